//! Charts of reliability over time, and the axes that other charts share with them.

use crate::analysis::FAILURE_PROBABILITY;
use crate::analysis::redundancy::{EvaluatedAllocation, PlatformCurve};
use crate::analysis::survival::hours_to_failed;
use crate::model::{HOURS_PER_YEAR, SubsystemId};
use crate::report::chart::{Axis, Chart, Mark, ReferenceLine, Series};

const CURVE_POINTS: u32 = 80;
/// Subsystems are added until there are this many curves beside the platform's. The rest of the
/// palette is kept for the current and the previewed design.
const MAX_OTHER_CURVES: usize = 5;
/// A reliability curve ends when this share has failed.
pub(super) const FAILED_AT_END: f64 = 0.95;

pub(super) fn probability_axis(values: impl Iterator<Item = f64>) -> Axis {
    Axis::logarithmic(FAILURE_PROBABILITY, values)
}

/// An axis of time from zero, in hours or years.
pub struct TimeAxis {
    end_hours: f64,
    mission_hours: f64,
    /// The name of the unit, and its length in hours.
    unit: (&'static str, f64),
}

pub fn time_unit(longest_hours: f64) -> (&'static str, f64) {
    if longest_hours >= 2.0 * HOURS_PER_YEAR {
        ("years", HOURS_PER_YEAR)
    } else {
        ("hours", 1.0)
    }
}

impl TimeAxis {
    pub fn up_to(hours: f64, mission_hours: f64) -> Self {
        let end_hours = if hours.is_normal() {
            hours
        } else {
            mission_hours
        };
        Self {
            end_hours,
            mission_hours,
            unit: time_unit(end_hours),
        }
    }

    pub fn in_unit(&self, hours: f64) -> f64 {
        hours / self.unit.1
    }

    pub fn curve(&self, at: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
        let times = (0..=CURVE_POINTS)
            .map(|step| self.end_hours * f64::from(step) / f64::from(CURVE_POINTS));
        times
            .map(|hours| [hours / self.unit.1, at(hours)])
            .collect()
    }

    pub fn chart(&self, title: &str, series: Vec<Series>) -> Chart {
        Chart {
            title: title.to_owned(),
            x: Axis::linear(format!("Time ({})", self.unit.0)),
            y: Axis::linear("Reliability R(t)"),
            series,
            scale: None,
            rules: vec![ReferenceLine {
                name: "Mission".to_owned(),
                axis: 0,
                value: self.mission_hours / self.unit.1,
            }],
        }
    }
}

/// Charts R(t) of the platform, of the `others` for comparison, and of the `chosen` subsystems. If
/// none is chosen, the weakest subsystems are shown.
pub fn survival(
    allocation: &EvaluatedAllocation,
    chosen: &[SubsystemId],
    others: &[(&str, &EvaluatedAllocation)],
) -> Chart {
    let mission_hours = allocation.platform.mission_hours;
    let own = PlatformCurve::of(&allocation.platform, &allocation.allocation);
    let time = TimeAxis::up_to(
        hours_to_failed(&|hours| own.hazard(hours), FAILED_AT_END, mission_hours),
        mission_hours,
    );
    let mut series = Vec::new();
    let mut add = |name: &str, hazard: &dyn Fn(f64) -> f64| {
        series.push(Series::new(
            name,
            Mark::Line,
            series.len(),
            time.curve(|hours| (-hazard(hours)).exp()),
        ));
    };
    add("Platform", &|hours| own.hazard(hours));
    for (name, other) in others {
        let curve = PlatformCurve::of(&other.platform, &other.allocation);
        add(name, &|hours| curve.hazard(hours));
    }
    let shown = if chosen.is_empty() {
        allocation.weakest_first()
    } else {
        chosen.to_vec()
    };
    for id in shown
        .into_iter()
        .take(MAX_OTHER_CURVES.saturating_sub(others.len()))
    {
        add(allocation.name_of(id), &|hours| {
            allocation.hazard_of(id, hours)
        });
    }
    time.chart("Hardware reliability over time", series)
}
