//! The bounds that the schedule search works towards, beside the deadlines.

use std::sync::Arc;

use crate::analysis::{Wanted, evaluate};
use crate::model::amount::hazard_of_reliability;
use crate::model::{Model, POWER, System};
use crate::probability::Probability;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Goals {
    pub max_failure_per_hour: Option<f64>,
    pub max_power_w: Option<f64>,
    /// Whether the model has a target that the search cannot see.
    pub has_unchecked_targets: bool,
    /// A search for the safest schedule may end at this hazard per hour.
    pub enough_per_hour: f64,
    /// Whether the summary is to say what holds the best schedule back.
    pub explains: bool,
}

impl Goals {
    /// Only the application's own goal.
    pub fn stated(model: &Model) -> Self {
        Self {
            max_failure_per_hour: model.application.max_failure_per_hour,
            max_power_w: None,
            enough_per_hour: 0.0,
            explains: true,
            has_unchecked_targets: model.target.is_some()
                || model.lifetime.target_mttf_years.is_some(),
        }
    }

    /// Adds the limit on power, and tightens the goal to what permanent faults leave of the target.
    pub fn strict(system: &Arc<System>) -> Self {
        let model = &system.model;
        let left_per_hour = || {
            // Emergency schedules would lower the permanent hazard, by an amount not yet known.
            let target = model
                .target
                .filter(|_| model.application.tolerates_loss_of.is_empty())?;
            let permanent = evaluate(system, &system.current, Wanted::Everything)
                .mission_risk()?
                .permanent_hazard;
            let left = hazard_of_reliability(target) - permanent;
            (left > 0.0).then(|| Probability::of_hazard(left / model.mission_hours).fails)
        };
        let stated = Self::stated(model);
        Self {
            max_failure_per_hour: stated
                .max_failure_per_hour
                .map(|goal| goal.min(left_per_hour().unwrap_or(goal))),
            max_power_w: model.limits.get(POWER).copied(),
            ..stated
        }
    }
}
