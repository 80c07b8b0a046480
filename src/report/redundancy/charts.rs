//! Charts about one design and about a front.

use super::Subject;
use crate::analysis::odds::Odds;
use crate::analysis::redundancy::{hazard, platform_hazard};
use crate::analysis::survival::{hours_to_failed, mean_life_hours};
use crate::model::amount::hazard_of_reliability;
use crate::model::{HOURS_PER_YEAR, Platform};
use crate::report::chart::{Axis, Chart, Mark, Rule, Series};
use crate::report::numbers::{amount, resource_title};
use crate::study::redundancy::Outcome;
use crate::study::redundancy::uncertainty::Uncertainty;
use crate::study::spread;

const FAILURE_PROBABILITY: &str = "Failure probability";
const CURVE_POINTS: u32 = 80;
const MOST_CURVES: usize = 5;
const MOST_BARS: usize = 10;

/// What an axis of the front shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    Failure,
    Resource(usize),
}

impl Objective {
    pub const DEFAULT_AXES: [Self; 2] = [Self::Resource(0), Self::Failure];

    /// Failure first, then the resources.
    pub fn numbered(number: usize) -> Self {
        number.checked_sub(1).map_or(Self::Failure, Self::Resource)
    }

    pub fn title(self, platform: &Platform) -> String {
        match self {
            Self::Failure => FAILURE_PROBABILITY.to_owned(),
            Self::Resource(index) => resource_title(&platform.resources[index].name),
        }
    }

    fn of(self, odds: Odds, amounts: &[f64]) -> f64 {
        match self {
            Self::Failure => odds.fails,
            Self::Resource(index) => amounts[index],
        }
    }

    fn rule(self, platform: &Platform, axis: usize) -> Option<Rule> {
        let (name, value) = match self {
            Self::Failure => {
                ("Target".to_owned(), Odds::of_hazard(hazard_of_reliability(platform.target?)).fails)
            }
            Self::Resource(index) => {
                let limit = platform.resources[index].limit?;
                (format!("Limit {}", amount(limit)), limit)
            }
        };
        Some(Rule { name, axis, value })
    }
}

fn probability_axis(values: impl Iterator<Item = f64>) -> Axis {
    Axis::logarithmic(FAILURE_PROBABILITY, values)
}

/// `marked` designs are drawn over the front, each under its name.
pub fn front(
    platform: &Platform,
    outcome: &Outcome,
    axes: [Objective; 2],
    marked: &[(&str, &Subject)],
) -> Chart {
    let points =
        outcome.front.iter().map(|point| axes.map(|axis| axis.of(point.odds, &point.amounts))).collect();
    let mut series = vec![Series {
        designs: (0..outcome.front.len()).collect(),
        ..Series::new("Front", Mark::Dots, 0, points)
    }];
    for (index, (name, subject)) in marked.iter().enumerate() {
        let total = &subject.evaluation.total;
        series.push(Series::new(
            *name,
            Mark::Highlight,
            index + 1,
            vec![axes.map(|axis| axis.of(total.odds(), &total.amounts))],
        ));
    }
    let [x, y] = [0, 1].map(|axis| match axes[axis] {
        Objective::Failure => {
            probability_axis(series.iter().flat_map(|s| &s.points).map(|point| point[axis]))
        }
        resource => Axis::linear(resource.title(platform)),
    });
    let rules = (0..2).filter_map(|axis| axes[axis].rule(platform, axis)).collect();
    Chart { title: "Pareto front".to_owned(), x, y, series, rules, scale: None }
}

/// Time from zero, in hours or years.
pub struct TimeAxis {
    end_hours: f64,
    mission_hours: f64,
    unit: (&'static str, f64),
}

fn time_unit(longest_hours: f64) -> (&'static str, f64) {
    if longest_hours >= 2.0 * HOURS_PER_YEAR { ("years", HOURS_PER_YEAR) } else { ("hours", 1.0) }
}

impl TimeAxis {
    pub fn up_to(hours: f64, mission_hours: f64) -> Self {
        let end_hours = if hours.is_normal() { hours } else { mission_hours };
        Self { end_hours, mission_hours, unit: time_unit(end_hours) }
    }

    pub fn curve(&self, at: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
        let times = (0..=CURVE_POINTS).map(|step| self.end_hours * f64::from(step) / f64::from(CURVE_POINTS));
        times.map(|hours| [hours / self.unit.1, at(hours)]).collect()
    }

    pub fn chart(&self, title: &str, series: Vec<Series>) -> Chart {
        Chart {
            title: title.to_owned(),
            x: Axis::linear(format!("Time ({})", self.unit.0)),
            y: Axis::linear("Reliability R(t)"),
            series,
            scale: None,
            rules: vec![Rule {
                name: "Mission".to_owned(),
                axis: 0,
                value: self.mission_hours / self.unit.1,
            }],
        }
    }
}

/// R(t) of the platform, of the `chosen` subsystems or else the weakest, and of `others` for comparison.
pub fn survival(subject: &Subject, chosen: &[usize], others: &[(&str, &Subject)]) -> Chart {
    let mission_hours = subject.platform.mission_hours;
    let of_platform = |s: &Subject, hours| platform_hazard(&s.platform, &s.design, hours);
    let time = TimeAxis::up_to(
        hours_to_failed(&|hours| of_platform(subject, hours), 0.95, mission_hours),
        mission_hours,
    );
    let mut series = Vec::new();
    let mut add = |name: &str, hazard: &dyn Fn(f64) -> f64| {
        series.push(Series::new(name, Mark::Line, series.len(), time.curve(|hours| (-hazard(hours)).exp())));
    };
    for (name, subject) in [("Platform", subject)].iter().chain(others) {
        add(name, &|hours| of_platform(subject, hours));
    }
    let shown = if chosen.is_empty() { subject.weakest_first() } else { chosen.to_vec() };
    for index in shown.into_iter().take((MOST_CURVES + 1).saturating_sub(others.len())) {
        add(subject.name_of(index), &|hours| hazard(&subject.platform, index, &subject.design[index], hours));
    }
    time.chart("Reliability over time", series)
}

/// The MTTF of evenly spaced designs of the front: as many as take a fraction of a second.
pub fn front_lifetimes(platform: &Platform, outcome: &Outcome) -> Vec<(usize, f64)> {
    let mttf = |index: usize| {
        let design = outcome.design(index);
        (index, mean_life_hours(&|hours| platform_hazard(platform, &design, hours), platform.mission_hours))
    };
    spread(outcome.front.len(), (3000 / platform.subsystems.len()).clamp(12, 200))
        .into_iter()
        .map(mttf)
        .collect()
}

pub fn mttf_against_cost(
    platform: &Platform,
    outcome: &Outcome,
    lifetimes: &[(usize, f64)],
    marked: &[(&str, &Subject)],
) -> Chart {
    let (unit, unit_hours) =
        time_unit(lifetimes.iter().map(|life| life.1).filter(|h| h.is_finite()).fold(0.0, f64::max));
    let points = lifetimes
        .iter()
        .map(|&(index, hours)| [outcome.front[index].amounts[0], hours / unit_hours])
        .collect();
    let name = if lifetimes.len() < outcome.front.len() {
        format!("{} of the front", lifetimes.len())
    } else {
        "Front".to_owned()
    };
    let mut series = vec![Series {
        designs: lifetimes.iter().map(|life| life.0).collect(),
        ..Series::new(name, Mark::Dots, 0, points)
    }];
    for (index, (name, subject)) in marked.iter().enumerate() {
        let total = &subject.evaluation.total;
        series.push(Series::new(
            *name,
            Mark::Highlight,
            index + 1,
            vec![[total.amounts[0], total.mttf_hours / unit_hours]],
        ));
    }
    Chart {
        title: "MTTF along the front".to_owned(),
        x: Axis::linear("Cost"),
        y: Axis::linear(format!("MTTF ({unit})")),
        series,
        rules: Vec::from_iter(Objective::Resource(0).rule(platform, 0)),
        scale: None,
    }
}

/// A staircase through `(evaluations, best so far)`, up to the search's last evaluation.
pub fn convergence(history: &[(u64, f64)], evaluations: u64, y: Axis) -> Chart {
    let ends = history.iter().skip(1).map(|step| step.0).chain([evaluations]);
    let steps =
        history.iter().zip(ends).flat_map(|(&(from, best), to)| [[from as f64, best], [to as f64, best]]);
    let improvements = history.iter().map(|&(at, best)| [at as f64, best]).collect();
    Chart {
        title: "Convergence".to_owned(),
        x: Axis::linear("Designs examined"),
        y,
        series: vec![
            Series::new("Best so far", Mark::Line, 0, steps.collect()),
            Series::new("Improvement", Mark::Dots, 1, improvements),
        ],
        rules: Vec::new(),
        scale: None,
    }
}

pub fn convergence_of(platform: &Platform, outcome: &Outcome) -> Chart {
    let figures = outcome.convergence.iter().map(|step| step.1);
    let y = if platform.target.is_some() { Axis::linear("Cost") } else { probability_axis(figures) };
    convergence(&outcome.convergence, outcome.evaluations, y)
}

pub fn tornado(platform: &Platform, uncertainty: &Uncertainty) -> Chart {
    let swings: Vec<_> = uncertainty.swings.iter().take(MOST_BARS).rev().collect();
    let bars = |end: fn(&crate::study::redundancy::uncertainty::Swing) -> f64| {
        let bar = |(row, swing): (usize, &&_)| [[uncertainty.nominal, row as f64], [end(swing), row as f64]];
        swings.iter().enumerate().flat_map(bar).collect()
    };
    Chart {
        title: "Tornado: one failure rate at a time".to_owned(),
        x: probability_axis(swings.iter().map(|swing| swing.low)),
        y: Axis {
            categories: swings.iter().map(|swing| platform.parts[swing.part].name.clone()).collect(),
            ..Axis::default()
        },
        series: vec![
            Series::new("Rate ÷ error factor", Mark::Bars, 0, bars(|swing| swing.low)),
            Series::new("Rate × error factor", Mark::Bars, 1, bars(|swing| swing.high)),
        ],
        rules: vec![Rule { name: "Stated rates".to_owned(), axis: 0, value: uncertainty.nominal }],
        scale: None,
    }
}
