//! Which losses a chip can outlive at all.

use super::chip::{ChipCondition, ChipModel};
use crate::analysis::schedule::Plan;
use crate::logic::Logic;
use crate::model::lifetime::SPEED_AFTER_LOSS;
use crate::model::{Configuration, Groups, Kind, Model, Strategy, SubsystemId};
use std::sync::Arc;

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
    /// For each subsystem, whether its loss uses up one of those.
    uses_a_spare: Vec<bool>,
    /// The groups, if they can do without some subsystem.
    logic: Option<Logic>,
    groups: Option<Arc<Groups>>,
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
        // The groups alone decide on their own spare cores, unless the model states a number too.
        let is_counted = |id: SubsystemId| {
            model.subsystems[id].kind == Kind::Processor
                && (configuration.platform.needs(id) || model.lifetime.cores_needed.is_some())
        };
        Self {
            speed_after_loss: model
                .subsystem_ids()
                .map(|id| is_core(model, id).then(|| after_loss(id)))
                .collect(),
            uses_a_spare: model.subsystem_ids().map(is_counted).collect(),
            logic: configuration.platform.logic().cloned(),
            groups: configuration.platform.groups.clone(),
            spare_cores: (!has_tasks).then(|| processors.saturating_sub(needed)),
        }
    }

    pub fn is_core(&self, subsystem: SubsystemId) -> bool {
        self.speed_after_loss[subsystem].is_some()
    }

    /// Whether the groups can do without the subsystem.
    #[inline]
    pub fn is_spared(&self, subsystem: SubsystemId) -> bool {
        self.logic
            .as_ref()
            .is_some_and(|logic| !logic.needs(subsystem.0))
    }

    /// Whether the chip may outlive the loss of the subsystem.
    #[inline]
    pub fn can_lose(&self, subsystem: SubsystemId) -> bool {
        let insists = |groups: &Arc<Groups>| groups.insists_on(subsystem);
        self.is_spared(subsystem)
            || (self.is_core(subsystem) && !self.groups.as_ref().is_some_and(insists))
    }

    /// The subsystems that the chip [can lose](Self::can_lose).
    pub fn losable(&self) -> Vec<SubsystemId> {
        (0..self.speed_after_loss.len())
            .map(SubsystemId)
            .filter(|&id| self.can_lose(id))
            .collect()
    }

    /// The share of its speed that the subsystem keeps at each loss of an active unit, if that is
    /// less than all.
    #[inline]
    pub fn slowdown(&self, subsystem: SubsystemId) -> Option<f64> {
        self.speed_after_loss[subsystem].filter(|&speed| speed < 1.0)
    }

    fn has_enough_cores(&self, speeds: &[f64]) -> bool {
        let lost = speeds
            .iter()
            .zip(&self.uses_a_spare)
            .filter(|&(&speed, &counts)| counts && speed == 0.0);
        self.spare_cores.is_none_or(|spare| lost.count() <= spare)
    }

    /// Whether the cores and the groups' members that are left are enough, whatever the deadlines.
    pub fn has_enough(&self, speeds: &[f64]) -> bool {
        self.has_enough_cores(speeds)
            && self
                .logic
                .as_ref()
                .is_none_or(|logic| logic.has_enough(|part| speeds[part] > 0.0))
    }

    /// Returns the speeds with a 0 for each spare that has nothing to do. The first subsystems that
    /// are enough do the work, and the cores of an application always do.
    pub fn in_use(&self, mut speeds: Vec<f64>) -> Vec<f64> {
        for id in self.losable().into_iter().rev() {
            if speeds[id] == 0.0 || (self.spare_cores.is_none() && self.is_core(id)) {
                continue;
            }
            let speed = std::mem::take(&mut speeds[id]);
            if !self.has_enough(&speeds) {
                speeds[id] = speed;
                if self.logic.is_none() {
                    break;
                }
            }
        }
        speeds
    }

    /// Whether more than the groups decides if the chip outlives the subsystem's loss.
    pub fn asks_more_than_groups(&self, configuration: Configuration, id: SubsystemId) -> bool {
        match self.spare_cores {
            Some(_) => self.uses_a_spare[id],
            None if configuration.model.subsystems[id].kind == Kind::Interconnect => {
                configuration.model.application.edge_count() > 0
            }
            None => configuration.runs_tasks(id),
        }
    }

    /// Returns the chip's condition and plan at these speeds of its cores, if it still does its
    /// job.
    pub fn working(
        &self,
        chip: &ChipModel,
        speeds: Vec<f64>,
    ) -> Option<(ChipCondition, Option<Plan>)> {
        let degraded = self.has_enough(&speeds).then(|| chip.degraded(speeds))?;
        degraded.filter(|(condition, _)| condition.overheated().is_none())
    }
}
