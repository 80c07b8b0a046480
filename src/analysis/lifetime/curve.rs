//! Any failure law as a table, so that wear can be carried from one temperature to another.
//!
//! Wear is the hazard that has built up, which a change of temperature leaves as it is (the paper's
//! eqs. 10 to 12). A *hazard index* counts wear in equal steps of ln hazard, and a curve gives the
//! time at which each hazard index is reached.

use std::sync::{Arc, OnceLock};

use crate::analysis::survival::hours_to_hazard;
use crate::model::lifetime::{MAX_CELSIUS, MIN_CELSIUS};

pub const HAZARD_STEPS: usize = 512;
/// The hazard at index 1. Index 0 stands for no hazard.
const MIN_HAZARD: f64 = 1e-9;
/// The step in ln hazard from one index to the next. The last index then has a hazard of about
/// 3,000, which even a unit with a share of 0.01 does not outlive.
const LN_HAZARD_STEP: f64 = 0.0564;

pub fn hazard_index_of(hazard: f64) -> f64 {
    (1.0 + (hazard / MIN_HAZARD).ln() / LN_HAZARD_STEP).clamp(0.0, (HAZARD_STEPS - 1) as f64 - 1e-9)
}

pub fn hazard_at(hazard_index: f64) -> f64 {
    if hazard_index < 1.0 {
        0.0
    } else {
        MIN_HAZARD * (LN_HAZARD_STEP * (hazard_index - 1.0)).exp()
    }
}

/// One law at one temperature.
struct Row {
    /// The time at which the hazard is 1.
    typical_hours: f64,
    /// The time of each hazard index, divided by `typical_hours`.
    times: Box<[f64; HAZARD_STEPS]>,
}

impl Row {
    fn of(hazard: &impl Fn(f64) -> f64) -> Self {
        let typical_hours = hours_to_hazard(hazard, 1.0, 1e5, 1e-9);
        let mut times = Box::new([0.0; HAZARD_STEPS]);
        for hazard_index in (1..HAZARD_STEPS).filter(|_| typical_hours.is_normal()) {
            let near = typical_hours
                * if hazard_index > 1 {
                    times[hazard_index - 1]
                } else {
                    1.0
                };
            let hours = hours_to_hazard(
                hazard,
                hazard_at(hazard_index as f64),
                near.max(f64::MIN_POSITIVE),
                1e-6,
            );
            times[hazard_index] = (hours / typical_hours).clamp(times[hazard_index - 1], 1e100);
        }
        Self {
            typical_hours,
            times,
        }
    }
}

pub type HazardFunction = Box<dyn Fn(f64) -> f64>;

/// One law at every whole degree Celsius. Each degree's row is computed when it is first needed.
pub struct WearTable {
    at_celsius: Box<dyn Fn(Option<f64>) -> HazardFunction + Send + Sync>,
    /// One row for each degree, and a last row for a part with no temperature.
    rows: Vec<OnceLock<Arc<Row>>>,
}

impl WearTable {
    pub fn new(at_celsius: impl Fn(Option<f64>) -> HazardFunction + Send + Sync + 'static) -> Self {
        Self {
            at_celsius: Box::new(at_celsius),
            rows: (0..(MAX_CELSIUS - MIN_CELSIUS) as usize + 2)
                .map(|_| OnceLock::new())
                .collect(),
        }
    }

    fn row(&self, celsius: Option<f64>) -> &Arc<Row> {
        let index = celsius.map_or(self.rows.len() - 1, |celsius| {
            (celsius - MIN_CELSIUS) as usize
        });
        self.rows[index].get_or_init(|| Arc::new(Row::of(&(self.at_celsius)(celsius))))
    }

    /// Returns the curve at a temperature, or `None` if the part never fails. The nearest whole
    /// degree gives the curve's shape, and its time scale is interpolated between the two degrees
    /// around the temperature.
    pub fn curve(&self, celsius: Option<f64>) -> Option<WearCurve> {
        let celsius = celsius.map(|celsius| celsius.clamp(MIN_CELSIUS, MAX_CELSIUS));
        let [below, above] = [f64::floor, f64::ceil].map(|whole| self.row(celsius.map(whole)));
        let share = celsius.map_or(0.0, |celsius| celsius - celsius.floor());
        let hours = below.typical_hours.powf(1.0 - share) * above.typical_hours.powf(share);
        hours.is_finite().then(|| WearCurve {
            row: if share < 0.5 { below } else { above }.clone(),
            typical_hours: hours,
        })
    }
}

#[derive(Clone)]
pub struct WearCurve {
    row: Arc<Row>,
    typical_hours: f64,
}

impl WearCurve {
    #[inline]
    pub fn hours_at(&self, hazard_index: f64) -> f64 {
        let below = (hazard_index as usize).min(HAZARD_STEPS - 2);
        let from = self.row.times[below];
        let to = self.row.times[below + 1];
        self.typical_hours * (from + (to - from) * (hazard_index - below as f64))
    }

    /// Returns the hazard index at `hours`, which is known to lie between `min_index` and
    /// `max_index`.
    #[inline]
    pub fn hazard_index_at(&self, hours: f64, min_index: f64, max_index: f64) -> f64 {
        let time = hours / self.typical_hours;
        let first = (min_index as usize).min(HAZARD_STEPS - 2);
        let below = first
            + self.row.times[first + 1..=(max_index as usize).clamp(first, HAZARD_STEPS - 2)]
                .partition_point(|&reached| reached <= time);
        let from = self.row.times[below];
        let to = self.row.times[below + 1];
        // `max` also turns the NaN of a part that fails at once into a valid index.
        (below as f64 + (time - from) / (to - from))
            .max(min_index)
            .min(max_index)
    }

    /// Returns the mean time of an event. `weights` holds the event's probability of happening
    /// around each hazard index.
    pub fn mean_hours(&self, weights: &[f64]) -> f64 {
        self.typical_hours
            * self
                .row
                .times
                .iter()
                .zip(weights)
                .map(|(time, weight)| time * weight)
                .sum::<f64>()
    }
}
