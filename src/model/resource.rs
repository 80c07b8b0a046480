//! A resource of a checked model, whose amounts are counted in whole ticks.

use super::amount::DecimalScale;
use super::{
    CheckedSubsystem, ComponentId, Model, POWER, Strategy, StrategyCandidate, Subsystem, tuning,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    pub name: String,
    pub scale: DecimalScale,
    pub limit: Option<f64>,
    /// Whether some amount has digits below one tick.
    pub rounded: bool,
}

impl Resource {
    pub fn is_power(&self) -> bool {
        self.name == POWER
    }

    pub fn limit_ticks(&self) -> Option<i64> {
        self.limit.map(|limit| self.scale.ticks(limit).0)
    }

    pub(super) fn new(name: String, model: &Model, subsystems: &[CheckedSubsystem]) -> Self {
        let largest_use = |(subsystem, stated): (&CheckedSubsystem, &Subsystem)| {
            let amount =
                |part: ComponentId| tuning::amount(model, stated, &model.components[part], &name);
            let largest = |components: &[ComponentId]| {
                components
                    .iter()
                    .map(|&part| amount(part))
                    .fold(0.0, f64::max)
            };
            let unit = largest(&subsystem.components) + largest(&subsystem.software);
            let of_candidate = |candidate: &StrategyCandidate| {
                let units = match candidate.strategy {
                    Strategy::Parallel { max, .. } => f64::from(max),
                    Strategy::RecoveryBlock {
                        versions,
                        processors,
                        ..
                    } => f64::from(versions.max(processors)),
                    ref other => f64::from(other.copies_of_each()) * other.bit_factor(),
                };
                units * unit
                    + candidate
                        .checker
                        .map_or(0.0, |(part, copies)| f64::from(copies.n) * amount(part))
            };
            let checkers = subsystem.mechanisms.iter().filter_map(|m| m.checker);
            let of_strategies = subsystem.strategies.iter().map(of_candidate);
            of_strategies.fold(0.0, f64::max) + checkers.map(amount).sum::<f64>()
        };
        let scale = DecimalScale::covering(
            subsystems
                .iter()
                .zip(&model.subsystems)
                .map(largest_use)
                .sum(),
        );
        Self {
            limit: model.limits.get(&name).copied(),
            name,
            scale,
            rounded: false,
        }
    }
}
