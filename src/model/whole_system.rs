//! What the user tells the whole-system search: the choices to leave alone, and the further
//! objectives.

use serde::{Deserialize, Serialize};

use super::{Model, Subsystem};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WholeSystem {
    pub locked: Vec<Lock>,
    /// The objectives beside the mission failure and the cost.
    pub objectives: Vec<Objective>,
}

/// A kind of choice that the search must leave as it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Lock {
    Components,
    Cores,
    Interconnect,
    Levels,
    Hardening,
    Schedule,
    Floorplan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Objective {
    Life,
    Power,
    Area,
    Pnr,
}

impl Lock {
    pub const ALL: [Self; 7] = [
        Self::Components,
        Self::Cores,
        Self::Interconnect,
        Self::Levels,
        Self::Hardening,
        Self::Schedule,
        Self::Floorplan,
    ];
    /// The choices that can be locked for one subsystem.
    pub const OF_SUBSYSTEMS: [Self; 4] =
        [Self::Components, Self::Cores, Self::Levels, Self::Hardening];

    /// The lock's name in commands, and what it holds.
    pub fn name_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::Components => ("components", "Components and strategies"),
            Self::Cores => ("cores", "Number and types of cores"),
            Self::Interconnect => ("interconnect", "Buses and links"),
            Self::Levels => ("levels", "Voltage levels"),
            Self::Hardening => ("hardening", "Hardened registers"),
            Self::Schedule => ("schedule", "Schedule"),
            Self::Floorplan => ("floorplan", "Floorplan"),
        }
    }
}

impl Objective {
    pub const ALL: [Self; 4] = [Self::Life, Self::Power, Self::Area, Self::Pnr];

    /// The objective's name in commands, and what it aims at.
    pub fn name_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::Life => ("life", "Long life"),
            Self::Power => ("power", "Low power"),
            Self::Area => ("area", "Small area"),
            Self::Pnr => ("pnr", "High reliability per watt (PNR)"),
        }
    }
}

/// Puts `item` into a list of locks or objectives, or takes it out. The list is kept sorted, so
/// that equal settings are saved alike.
pub fn switch<T: Ord>(list: &mut Vec<T>, item: T, is_on: bool) {
    list.retain(|other| *other != item);
    list.extend(is_on.then_some(item));
    list.sort_unstable();
}

impl Model {
    pub fn locks(&self, lock: Lock) -> bool {
        self.whole_system.locked.contains(&lock)
    }

    /// Whether the choice is locked for this subsystem, alone or with all others.
    pub fn locks_for(&self, subsystem: &Subsystem, lock: Lock) -> bool {
        self.locks(lock) || subsystem.locked.contains(&lock)
    }

    pub fn has_whole_system_settings(&self) -> bool {
        self.whole_system != WholeSystem::default()
            || self
                .subsystems
                .iter()
                .any(|subsystem| !subsystem.locked.is_empty())
    }

    pub fn clear_whole_system_settings(&mut self) {
        self.whole_system = WholeSystem::default();
        for subsystem in &mut self.subsystems {
            subsystem.locked.clear();
        }
    }
}
