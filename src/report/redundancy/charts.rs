//! Reliability over time, and the MTTF along a front.

use crate::analysis::redundancy::EvaluatedAllocation;

use crate::analysis::redundancy::platform_hazard;
use crate::analysis::survival::hours_to_failed;

use crate::model::{HOURS_PER_YEAR, SubsystemId};
use crate::report::chart::{Axis, Chart, Mark, ReferenceLine, Series};

use crate::analysis::FAILURE_PROBABILITY;

const CURVE_POINTS: u32 = 80;
const MAX_CURVES: usize = 5;

pub(super) fn probability_axis(values: impl Iterator<Item = f64>) -> Axis {
    Axis::logarithmic(FAILURE_PROBABILITY, values)
}

/// Time from zero, in hours or years.
pub struct TimeAxis {
    end_hours: f64,
    mission_hours: f64,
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

/// R(t) of the platform, of the `chosen` subsystems or else the weakest, and of `others` for comparison.
pub fn survival(
    allocation: &EvaluatedAllocation,
    chosen: &[SubsystemId],
    others: &[(&str, &EvaluatedAllocation)],
) -> Chart {
    let mission_hours = allocation.platform.mission_hours;
    let of_platform =
        |s: &EvaluatedAllocation, hours| platform_hazard(&s.platform, &s.allocation, hours);
    let time = TimeAxis::up_to(
        hours_to_failed(&|hours| of_platform(allocation, hours), 0.95, mission_hours),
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
    for (name, allocation) in [("Platform", allocation)].iter().chain(others) {
        add(name, &|hours| of_platform(allocation, hours));
    }
    let shown = if chosen.is_empty() {
        allocation.weakest_first()
    } else {
        chosen.to_vec()
    };
    for id in shown
        .into_iter()
        .take((MAX_CURVES + 1).saturating_sub(others.len()))
    {
        add(allocation.name_of(id), &|hours| {
            allocation.hazard_of(id, hours)
        });
    }
    time.chart("Reliability over time", series)
}
