//! Figures that a file carries for its reader. They are never an input to an analysis.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Choice, Component, Connection, Model, Schedule, Subsystem};

/// The figures of an exported design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedMetrics {
    pub reliability: f64,
    pub unreliability: f64,
    pub mttf_hours: f64,
    pub resources: BTreeMap<String, f64>,
    /// The headline figures of the other studies.
    pub studies: BTreeMap<String, f64>,
}

/// A saved front of the redundancy study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedResults {
    pub method: String,
    pub seed: u64,
    pub proven_optimal: bool,
    pub front_complete: bool,
    /// A digest of the model that was searched, to notice a later edit.
    pub model_digest: String,
    pub notes: Vec<String>,
    /// For each subsystem, the choices that the front uses.
    pub choices: Vec<Vec<Choice>>,
    pub front: Vec<SavedPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedPoint {
    pub reliability: f64,
    pub unreliability: f64,
    pub resources: BTreeMap<String, f64>,
    /// For each subsystem, an index into its `choices`.
    pub design: Vec<usize>,
}

/// A saved front of any other study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedFront {
    pub study: String,
    pub method: String,
    pub seed: u64,
    pub proven_optimal: bool,
    pub model_digest: String,
    /// Of the model before the best design changed it, so that results of one model can be merged.
    pub searched_digest: String,
    pub notes: Vec<String>,
    /// What each design's figures are.
    pub measures: Vec<String>,
    pub designs: Vec<Proposal>,
}

/// How far an `optimize` command has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// A digest of the model and the flags.
    pub plan_digest: String,
    pub runs_done: usize,
    pub runs: usize,
    /// Which shard it is, counted from 1, and of how many.
    pub shard: Option<(u32, u32)>,
    /// The state of the next run's search. Only the version of the program that wrote it can use it.
    pub search: String,
    /// Of that state and that version.
    pub search_digest: String,
}

/// A design that a study proposes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub summary: String,
    pub figures: Vec<f64>,
    pub change: Change,
}

/// The parts of the model that a design replaces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    /// Added where the model has none of that name.
    pub components: Vec<Component>,
    pub subsystems: Option<Vec<Subsystem>>,
    pub connections: Option<Vec<Connection>>,
    pub tolerates_loss_of: Option<Vec<String>>,
    pub cores_needed: Option<u32>,
    /// By subsystem.
    pub levels: BTreeMap<String, String>,
    pub schedule: Option<Schedule>,
}

impl Change {
    /// What turns `base` into `changed`, a model with another platform.
    pub fn of_platform(base: &Model, changed: &Model) -> Self {
        Self {
            components: changed
                .components
                .iter()
                .filter(|part| base.component(&part.name).is_none())
                .cloned()
                .collect(),
            subsystems: Some(changed.subsystems.clone()),
            connections: Some(changed.connections.clone()),
            tolerates_loss_of: Some(changed.application.tolerates_loss_of.clone()),
            cores_needed: changed.lifetime.cores_needed,
            levels: BTreeMap::new(),
            schedule: changed.schedule.clone(),
        }
    }

    /// Cards keep the places that the user has given them.
    pub fn applied_to(&self, model: &Model) -> Model {
        let mut changed = model.clone();
        changed.clear_records();
        changed.components.extend(
            self.components
                .iter()
                .filter(|part| model.component(&part.name).is_none())
                .cloned(),
        );
        if let Some(subsystems) = &self.subsystems {
            let placed = |new: &Subsystem| Subsystem {
                position: model
                    .subsystems
                    .iter()
                    .find(|old| old.name == new.name)
                    .map_or(new.position, |old| old.position),
                ..new.clone()
            };
            changed.subsystems = subsystems.iter().map(placed).collect();
        }
        self.connections
            .iter()
            .for_each(|wires| changed.connections.clone_from(wires));
        self.tolerates_loss_of
            .iter()
            .for_each(|names| changed.application.tolerates_loss_of.clone_from(names));
        changed.lifetime.cores_needed = self.cores_needed.or(changed.lifetime.cores_needed);
        changed.subsystems.iter_mut().for_each(|subsystem| {
            subsystem.level = self
                .levels
                .get(&subsystem.name)
                .cloned()
                .or(subsystem.level.take())
        });
        changed.schedule = self.schedule.clone().or(changed.schedule);
        changed
    }
}
