//! Standby redundancy for units that age.
//!
//! Each active position draws spares until it gets a live spare, independently of the other
//! positions. The subsystem works while all the draws together do not exceed the spares. With the
//! dormancy d, a spare with life L that is drawn at time τ has aged by dτ, so the next draw is at
//! max(τ, (1 - d)τ + L). The density of each draw's time is tabulated over ln t, from the density
//! of the draw before it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::standby::Standby;
use crate::analysis::law::Law;
use crate::analysis::survival::{LOG_SPAN, hours_to_hazard};
use crate::probability::Probability;

/// A probability below e to this power counts as zero, as it is close to underflowing.
const LN_MIN_PROBABILITY: f64 = -700.0;
/// The number of table points that each interpolation uses.
const STENCIL: usize = 6;
const CACHED_TABLES: usize = 64;

pub struct AgeingStandby {
    standby: Standby,
    unit: Vec<Law>,
    mission_hours: f64,
    first_log_hours: f64,
    log_step: f64,
    /// The quadrature over τ in (0, t).
    nodes: Vec<Node>,
    /// For each draw, ln of the density of its time over ln t, if all switches were perfect.
    draws: Vec<Vec<f64>>,
    /// The densities of `draws`, weighted by the probability that every switch so far has
    /// succeeded. The list is empty if switches never fail.
    switched_draws: Vec<Vec<f64>>,
}

struct Node {
    /// The ratio τ / t.
    share: f64,
    ln_share: f64,
    /// The age at t of a spare drawn at τ, divided by t.
    age_share: f64,
    /// The step in ln τ.
    weight: f64,
}

/// Interpolates evenly spaced values by Newton's forward differences. `place` counts steps from the
/// first.
#[inline]
pub fn interpolated<const N: usize>(mut differences: [f64; N], place: f64) -> f64 {
    let mut sum = 0.0;
    let mut binomial = 1.0;
    for order in 0..N {
        sum += binomial * differences[0];
        binomial *= (place - order as f64) * (1.0 / (order + 1) as f64);
        for i in 0..N - 1 - order {
            differences[i] = differences[i + 1] - differences[i];
        }
    }
    sum
}

impl AgeingStandby {
    /// A table takes milliseconds to build and an MTTF asks for it hundreds of times, so recent
    /// tables are cached.
    pub fn shared(standby: Standby, unit: &[Law], mission_hours: f64) -> Arc<Self> {
        static RECENT: Mutex<VecDeque<Arc<AgeingStandby>>> = Mutex::new(VecDeque::new());
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let is_wanted = |t: &&Arc<Self>| {
            t.standby == standby && t.unit == unit && t.mission_hours == mission_hours
        };
        if let Some(cached) = recent().iter().find(is_wanted) {
            return cached.clone();
        }
        let table = Arc::new(Self::new(standby, unit, mission_hours));
        let mut recent = recent();
        recent.push_front(table.clone());
        recent.truncate(CACHED_TABLES);
        table
    }

    pub fn new(standby: Standby, unit: &[Law], mission_hours: f64) -> Self {
        let hazard = |hours: f64| unit.iter().map(|law| law.hazard(hours)).sum::<f64>();
        let log_hours_to = |level: f64| {
            hours_to_hazard(&hazard, level, mission_hours, 0.01)
                .ln()
                .clamp(-LOG_SPAN, LOG_SPAN)
        };
        let narrowest = unit.iter().map(|law| law.log_width()).fold(1.0, f64::min);
        let widest = unit.iter().map(|law| law.log_width()).fold(1.0, f64::max);
        let units = f64::from(standby.spares + 1);
        let log_step = narrowest / (6.0 * units.powf(0.25));
        let first_log_hours = log_hours_to((1e-10 * hazard(mission_hours)).clamp(1e-60, 1e-12));
        let points =
            ((log_hours_to(50.0) + units.ln() - first_log_hours) / log_step) as usize + STENCIL;

        // The trapezoid rule over y = logit(τ / t) resolves both ends and converges exponentially.
        let step = 0.6 * narrowest / units.sqrt();
        let half = (22.0 * widest / step) as i32;
        let node = |y: f64| {
            let share = 1.0 / (1.0 + (-y).exp());
            let rest = 1.0 / (1.0 + y.exp());
            Node {
                share,
                ln_share: share.ln(),
                age_share: rest + standby.dormancy * share,
                weight: rest * step,
            }
        };
        let mut table = Self {
            standby,
            unit: unit.to_vec(),
            mission_hours,
            first_log_hours,
            log_step,
            nodes: (-half..=half).map(|i| node(f64::from(i) * step)).collect(),
            draws: Vec::new(),
            switched_draws: Vec::new(),
        };
        table.tabulate(points);
        table
    }

    fn tabulate(&mut self, points: usize) {
        let log_hours = Vec::from_iter(
            (0..points).map(|point| self.first_log_hours + point as f64 * self.log_step),
        );
        let stored = |density: f64| density.ln().max(LN_MIN_PROBABILITY);
        let first = Vec::from_iter(
            log_hours
                .iter()
                .map(|at| stored(self.life_density(at.exp()))),
        );
        let switch_success = self.standby.switch_success;
        self.switched_draws
            .extend((switch_success < 1.0).then(|| first.clone()));
        self.draws.push(first);
        for draw in 0..self.standby.spares as usize - 1 {
            let next = |ways: &[[f64; 2]], switch_success: f64| {
                Vec::from_iter(
                    ways.iter()
                        .map(|[was_dead, fails_now]| stored(was_dead + switch_success * fails_now)),
                )
            };
            let mut ways = self.ways_to_draw_again(&self.draws[draw], &log_hours);
            self.draws.push(next(&ways, 1.0));
            if switch_success < 1.0 {
                // No switch comes before the first draw, so its ways are the same.
                if draw > 0 {
                    ways = self.ways_to_draw_again(&self.switched_draws[draw], &log_hours);
                }
                self.switched_draws.push(next(&ways, switch_success));
            }
        }
    }

    /// Returns two densities of the draw after `before`, at each point: that the spare was dead, and
    /// that it was live and fails now.
    fn ways_to_draw_again(&self, before: &[f64], log_hours: &[f64]) -> Vec<[f64; 2]> {
        let at_point = |(ln_density, log_hours): (&f64, &f64)| {
            let hours = log_hours.exp();
            let fails_now = |node: &Node| {
                let drawn = node.weight * self.interpolate(before, log_hours + node.ln_share);
                if drawn > 0.0 {
                    drawn * self.life_density(node.age_share * hours) / node.age_share
                } else {
                    0.0
                }
            };
            [
                ln_density.exp() * self.unit_probability(self.standby.dormancy * hours).fails,
                self.nodes.iter().map(fails_now).sum(),
            ]
        };
        before.iter().zip(log_hours).map(at_point).collect()
    }

    fn unit_probability(&self, hours: f64) -> Probability {
        Probability::of_hazard(self.unit.iter().map(|law| law.hazard(hours)).sum())
    }

    /// The density of one unit's life over ln t.
    fn life_density(&self, hours: f64) -> f64 {
        let parts = self.unit.iter().map(|law| law.hazard_and_slope(hours));
        let (hazard, slope) = parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        if hazard > -LN_MIN_PROBABILITY {
            0.0
        } else {
            slope * (-hazard).exp()
        }
    }

    fn interpolate(&self, ln_density: &[f64], log_hours: f64) -> f64 {
        let at = (log_hours - self.first_log_hours) / self.log_step;
        let ln_value = if at < 0.0 {
            // Below the table a density is a power of t.
            ln_density[0] + at * (ln_density[1] - ln_density[0]).max(0.0)
        } else if at >= (ln_density.len() - 1) as f64 {
            LN_MIN_PROBABILITY
        } else {
            let start = (at as usize)
                .saturating_sub(STENCIL / 2 - 1)
                .min(ln_density.len() - STENCIL);
            let around: [f64; STENCIL] = std::array::from_fn(|i| ln_density[start + i]);
            if around.contains(&LN_MIN_PROBABILITY) {
                return 0.0;
            }
            interpolated(around, at - start as f64)
        };
        if ln_value <= LN_MIN_PROBABILITY {
            0.0
        } else {
            ln_value.exp()
        }
    }

    pub fn probability(&self, hours: f64) -> Probability {
        let spares = self.standby.spares as usize;
        let first = self.unit_probability(hours);
        // For one position, `running[m]` is the probability that it runs on its m-th spare if all
        // switches are perfect, and `switched[m]` also requires that its switches have succeeded.
        // `past[m]` is the probability that it needs more than m spares.
        let mut running = vec![0.0; spares + 1];
        let mut switched = vec![0.0; spares + 1];
        let mut past = vec![0.0; spares + 1];
        running[0] = first.works;
        switched[0] = first.works;
        past[0] = first.fails;
        let log_hours = hours.ln();
        for node in self.nodes.iter().filter(|node| node.share > 0.0) {
            let spare = self.unit_probability(node.age_share * hours);
            let drawn = |density: &[f64]| {
                node.weight * self.interpolate(density, log_hours + node.ln_share)
            };
            for (draw, density) in self.draws.iter().enumerate() {
                let plain = drawn(density);
                running[draw + 1] += plain * spare.works;
                past[draw + 1] += plain * spare.fails;
                let weighted = self
                    .switched_draws
                    .get(draw)
                    .map_or(plain, |density| drawn(density));
                switched[draw + 1] += self.standby.switch_success * weighted * spare.works;
            }
        }
        // The positions are added one by one. Only positive terms enter `fails`, so a tiny failure
        // probability keeps its precision.
        let mut used = vec![0.0; spares + 1];
        used[0] = 1.0;
        let mut fails = 0.0;
        for _ in 0..self.standby.active {
            let mut next = vec![0.0; spares + 1];
            for (so_far, probability) in used.iter().enumerate() {
                fails += probability * past[spares - so_far];
                for more in 0..=spares - so_far {
                    next[so_far + more] += probability * switched[more];
                    fails += probability * (running[more] - switched[more]).max(0.0);
                }
            }
            used = next;
        }
        // Long after the table's end the quadrature finds no mass, so only `works` is right there.
        let works = used.iter().sum();
        Probability {
            works,
            fails: if works < 0.5 { 1.0 - works } else { fails },
        }
    }
}
