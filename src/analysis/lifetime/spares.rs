//! Which losses a chip can outlive at all.

use super::chip::{ChipCondition, ChipModel};
use crate::analysis::schedule::Plan;
use crate::model::lifetime::SPEED_AFTER_LOSS;
use crate::model::{Configuration, Kind, Model, Strategy, SubsystemId};

/// Whether the subsystem is a core, which means that other processors can take over its work.
pub fn is_core(model: &Model, id: SubsystemId) -> bool {
    let subsystem = &model.subsystems[id];
    let runs_tasks = || {
        subsystem.components.iter().any(|name| {
            model
                .application
                .tasks()
                .any(|(_, task)| task.runs_on(model, name))
        })
    };
    let works = if model.application.task_count() == 0 {
        subsystem.kind == Kind::Processor
    } else {
        subsystem.kind.computes() && runs_tasks()
    };
    works
        && !model
            .functions
            .iter()
            .any(|function| function.runs_on == subsystem.name)
}

pub struct Spares {
    /// For each core, the share of its speed that is left after it loses an active unit.
    speed_after_loss: Vec<Option<f64>>,
    /// How many cores may fail, in a model with no application.
    pub spare_cores: Option<usize>,
}

impl Spares {
    pub fn of(configuration: Configuration) -> Self {
        let model = configuration.model;
        let has_tasks = model.application.task_count() > 0;
        // Only a deadline notices a slower core, and a redundant subsystem hides a slow copy.
        let after_loss = |id: SubsystemId| {
            let core = configuration.first_component(id);
            let can_slow = has_tasks
                && *configuration.strategy(id) == Strategy::Single
                && core.units.iter().any(|unit| unit.active && unit.copies > 1);
            if can_slow {
                core.speed_after_loss.unwrap_or(SPEED_AFTER_LOSS)
            } else {
                1.0
            }
        };
        let processors = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == Kind::Processor)
            .count();
        let needed = model
            .lifetime
            .cores_needed
            .map_or(processors, |needed| needed as usize);
        Self {
            speed_after_loss: model
                .subsystem_ids()
                .map(|id| is_core(model, id).then(|| after_loss(id)))
                .collect(),
            spare_cores: (!has_tasks).then(|| processors.saturating_sub(needed)),
        }
    }

    pub fn is_core(&self, subsystem: SubsystemId) -> bool {
        self.speed_after_loss[subsystem].is_some()
    }

    pub fn cores(&self) -> Vec<SubsystemId> {
        (0..self.speed_after_loss.len())
            .map(SubsystemId)
            .filter(|&id| self.is_core(id))
            .collect()
    }

    /// The share of its speed that the subsystem keeps at each loss of an active unit, if that is
    /// less than all.
    #[inline]
    pub fn slowdown(&self, subsystem: SubsystemId) -> Option<f64> {
        self.speed_after_loss[subsystem].filter(|&speed| speed < 1.0)
    }

    pub fn has_enough_cores(&self, speeds: &[f64]) -> bool {
        self.spare_cores
            .is_none_or(|spare| speeds.iter().filter(|&&speed| speed == 0.0).count() <= spare)
    }

    /// Returns the chip's condition and plan at these speeds of its cores, if it still does its
    /// job.
    pub fn working(
        &self,
        chip: &ChipModel,
        speeds: Vec<f64>,
    ) -> Option<(ChipCondition, Option<Plan>)> {
        let degraded = self
            .has_enough_cores(&speeds)
            .then(|| chip.degraded(speeds))?;
        degraded.filter(|(condition, _)| condition.overheated().is_none())
    }
}
