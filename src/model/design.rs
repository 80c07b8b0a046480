//! A design: one answer to every choice that a model leaves open.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Architecture, Block, ComponentId, LevelId, Model, Schedule, StrategyId, System, with_ids,
};

/// The strategy, components and software of one subsystem. It is a [`super::Choice`] with ids in
/// place of names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SubsystemOption {
    pub strategy: StrategyId,
    pub components: Vec<ComponentId>,
    pub software: Vec<ComponentId>,
    /// The indices of all the mechanisms that are fitted, in rising order.
    pub mechanisms: Vec<usize>,
}

/// One option for each subsystem.
pub type Allocation = Vec<SubsystemOption>;

/// Every list has one entry for each subsystem. The ids are those of the [`System`] that the design
/// was made for, once that system has the design's architecture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Design {
    /// The cores and their wiring, if they are not the drawn ones.
    pub architecture: Option<Arc<Architecture>>,
    pub allocation: Allocation,
    /// A subsystem with no level runs at the first level of its component.
    pub levels: Vec<Option<LevelId>>,
    /// The indices of the hardened registers in each profile, in rising order.
    pub hardened: Vec<Vec<usize>>,
    /// The floorplan. The evaluation plans it again if a block is missing or has the wrong area.
    pub blocks: Vec<Option<Block>>,
    /// The schedule refers to tasks and processors by name, because all the other choices decide
    /// whether it fits.
    pub schedule: Option<Schedule>,
}

/// A part of a design that a study can set free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    Architecture,
    Allocation,
    Levels,
    Hardening,
    Floorplan,
    Schedule,
}

impl Design {
    /// Writes these variables into a copy of `model`, and leaves the model's other choices as they
    /// are.
    ///
    /// The model may have been edited since `system` was checked. Unless the architecture is among
    /// the variables, it must still have the same subsystems.
    pub fn applied_to(&self, model: &Model, system: &Arc<System>, variables: &[Variable]) -> Model {
        let mut changed = match &self.architecture {
            Some(architecture) if variables.contains(&Variable::Architecture) => {
                architecture.applied_to(model)
            }
            _ => model.clone(),
        };
        let system = system.for_design(self);
        for (id, subsystem) in with_ids(&mut changed.subsystems) {
            if variables.contains(&Variable::Allocation) {
                subsystem.chosen = Some(system.platform.choice(id, &self.allocation[id]));
            }
            // The voltage study leaves a subsystem with no profile alone, and so must its designs.
            let sets_level =
                subsystem.profile.is_some() || self.levels[id] != system.current.levels[id];
            if variables.contains(&Variable::Levels) && sets_level {
                subsystem.level = system.with(self).level_name(id).map(str::to_owned);
            }
            if let Some(profile) = &mut subsystem.profile
                && variables.contains(&Variable::Hardening)
            {
                profile.set_hardened(&self.hardened[id]);
            }
            if variables.contains(&Variable::Floorplan) {
                subsystem.block = self.blocks[id];
            }
        }
        // A schedule that was made for other cores must not outlive them.
        if variables.contains(&Variable::Schedule)
            && (self.schedule.is_some() || self.architecture.is_some())
        {
            changed.schedule.clone_from(&self.schedule);
        }
        changed
    }
}
