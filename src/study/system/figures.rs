//! The figures of each design on the front, and which of them are objectives.

use crate::analysis::Metric;
use crate::model::{AREA, Model, Objective, POWER, System};

// The indices of the two figures that every front has.
pub const FAILURE: usize = 0;
pub const COST: usize = 1;

pub fn metric_of(objective: Objective) -> Metric {
    match objective {
        Objective::Life => Metric::MttfYears,
        Objective::Power => Metric::MeanPower,
        Objective::Area => Metric::ChipArea,
        Objective::Pnr => Metric::Pnr,
    }
}

/// Whether the model has the data for this objective's figure.
pub fn is_known(objective: Objective, system: &System) -> bool {
    let is_stated = |resource| system.platform.resource_index(resource).is_some();
    match objective {
        Objective::Life => true,
        Objective::Power => is_stated(POWER),
        Objective::Area => is_stated(AREA),
        Objective::Pnr => system.model.has_profiles(),
    }
}

pub fn needed_data(objective: Objective) -> &'static str {
    match objective {
        Objective::Life => "a failure law",
        Objective::Power => "the components' power_w",
        Objective::Area => "the components' area_mm2",
        Objective::Pnr => "a register profile",
    }
}

/// The PNR is listed only if it is an objective, and the other figures wherever they are known.
pub fn metrics(system: &System) -> Vec<Metric> {
    let is_listed = |&objective: &Objective| {
        is_known(objective, system)
            && (objective != Objective::Pnr
                || system.model.whole_system.objectives.contains(&objective))
    };
    let further = Objective::ALL.into_iter().filter(is_listed).map(metric_of);
    [Metric::MissionUnreliability, Metric::Cost]
        .into_iter()
        .chain(further)
        .collect()
}

/// The metrics of the objectives that the user has added to the mission failure and the cost.
pub fn further_objectives(model: &Model) -> impl Iterator<Item = Metric> {
    let is_chosen = |objective: &Objective| model.whole_system.objectives.contains(objective);
    Objective::ALL.into_iter().filter(is_chosen).map(metric_of)
}

/// The index of the figure that is optimized first: the cost if the model has a target or an ASIL to reach.
pub fn goal(model: &Model) -> usize {
    if model.minimizes_cost() {
        COST
    } else {
        FAILURE
    }
}

/// Returns the objectives among the figures as values to minimize, with the goal first.
pub fn minimized(model: &Model, metrics: &[Metric], figures: &[f64]) -> Vec<f64> {
    let mut key = vec![figures[FAILURE], figures[COST]];
    key.swap(0, goal(model));
    for objective in further_objectives(model) {
        let sign = if objective.is_maximized() { -1.0 } else { 1.0 };
        let index = metrics.iter().position(|metric| *metric == objective);
        key.extend(index.map(|index| sign * figures[index]));
    }
    key
}
