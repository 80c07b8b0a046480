//! Recorded figures, saved fronts and checkpoints in a model file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::application::Schedule;
use super::components::Component;
use super::convert::{FileType, file_structs};
use super::platform::{Choice, Connection, Group, Subsystem};
use super::serde_rules::{is_default, unique_keys};
use crate::formats::records::{self, ListedPoint, SavedDesigns};
use crate::model::Architecture;

file_structs! {
    struct Metrics {
        reliability: f64,
        unreliability: f64,
        mttf_hours: f64,
        #[serde(deserialize_with = "unique_keys")]
        resources: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        studies: BTreeMap<String, f64>,
    }

    struct SavedPoint {
        reliability: f64,
        unreliability: f64,
        #[serde(deserialize_with = "unique_keys")]
        resources: BTreeMap<String, f64>,
        design: Vec<usize>,
    }

    struct Checkpoint {
        plan_digest: String,
        runs_done: usize,
        runs: usize,
        #[serde(default, skip_serializing_if = "is_default")]
        shard: Option<(u32, u32)>,
        #[serde(default, skip_serializing_if = "is_default")]
        search: String,
        #[serde(default, skip_serializing_if = "is_default")]
        search_digest: String,
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedResults {
    method: String,
    seed: u64,
    proven_optimal: bool,
    front_complete: bool,
    model_digest: String,
    #[serde(default, skip_serializing_if = "is_default")]
    notes: Vec<String>,
    choices: Vec<Vec<Choice>>,
    front: Vec<SavedPoint>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedFront {
    study: String,
    method: String,
    seed: u64,
    proven_optimal: bool,
    model_digest: String,
    searched_digest: String,
    #[serde(default, skip_serializing_if = "is_default")]
    notes: Vec<String>,
    measures: Vec<String>,
    designs: Vec<Proposal>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proposal {
    #[serde(default, skip_serializing_if = "is_default")]
    summary: String,
    figures: Vec<f64>,
    change: Change,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    #[serde(default, skip_serializing_if = "is_default")]
    components: Vec<Component>,
    #[serde(default, skip_serializing_if = "is_default")]
    subsystems: Option<Vec<Subsystem>>,
    #[serde(default, skip_serializing_if = "is_default")]
    connections: Option<Vec<Connection>>,
    #[serde(default, skip_serializing_if = "is_default")]
    groups: Vec<Group>,
    #[serde(default, skip_serializing_if = "is_default")]
    tolerates_loss_of: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "is_default")]
    cores_needed: Option<u32>,
    #[serde(
        default,
        skip_serializing_if = "is_default",
        deserialize_with = "unique_keys"
    )]
    levels: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "is_default")]
    schedule: Option<Schedule>,
}

impl SavedResults {
    /// Only the redundancy study had this form, so the file does not name the study.
    pub fn into_working(self) -> records::SavedFront {
        records::SavedFront {
            study: "redundancy".to_owned(),
            method: self.method,
            seed: self.seed,
            proven_optimal: self.proven_optimal,
            front_complete: self.front_complete,
            model_digest: self.model_digest,
            searched_digest: None,
            notes: self.notes,
            has_current_figures: false,
            designs: SavedDesigns::Indexed {
                choices: self.choices.into_working(),
                points: self.front.into_working(),
            },
        }
    }

    pub fn from_working(front: &records::SavedFront) -> Option<Self> {
        let SavedDesigns::Indexed { choices, points } = &front.designs else {
            return None;
        };
        Some(Self {
            method: front.method.clone(),
            seed: front.seed,
            proven_optimal: front.proven_optimal,
            front_complete: front.front_complete,
            model_digest: front.model_digest.clone(),
            notes: front.notes.clone(),
            choices: FileType::from_working(choices),
            front: FileType::from_working(points),
        })
    }
}

impl SavedFront {
    pub fn into_working(self) -> records::SavedFront {
        records::SavedFront {
            study: self.study,
            method: self.method,
            seed: self.seed,
            proven_optimal: self.proven_optimal,
            front_complete: false,
            model_digest: self.model_digest,
            searched_digest: Some(self.searched_digest),
            notes: self.notes,
            has_current_figures: false,
            designs: SavedDesigns::Listed {
                metrics: self.measures,
                points: self.designs.into_working(),
            },
        }
    }

    pub fn from_working(front: &records::SavedFront) -> Option<Self> {
        let SavedDesigns::Listed { metrics, points } = &front.designs else {
            return None;
        };
        Some(Self {
            study: front.study.clone(),
            method: front.method.clone(),
            seed: front.seed,
            proven_optimal: front.proven_optimal,
            model_digest: front.model_digest.clone(),
            searched_digest: front.searched_digest.clone().unwrap_or_default(),
            notes: front.notes.clone(),
            measures: metrics.clone(),
            designs: FileType::from_working(points),
        })
    }
}

impl FileType for Proposal {
    type Working = ListedPoint;

    fn from_working(point: &ListedPoint) -> Self {
        let architecture = point.architecture.as_ref();
        let change = Change {
            components: architecture
                .map(|all| FileType::from_working(&all.added_components))
                .unwrap_or_default(),
            subsystems: architecture.map(|all| FileType::from_working(&all.subsystems)),
            connections: architecture.map(|all| FileType::from_working(&all.connections)),
            groups: architecture
                .map(|all| FileType::from_working(&all.groups))
                .unwrap_or_default(),
            tolerates_loss_of: architecture.map(|all| all.tolerates_loss_of.clone()),
            cores_needed: architecture.and_then(|all| all.cores_needed),
            levels: point.levels.clone(),
            schedule: FileType::from_working(&point.schedule),
        };
        Self {
            summary: point.description.clone(),
            figures: point.figures.clone(),
            change,
        }
    }

    /// The program has always written the fields of an architecture together.
    fn into_working(self) -> ListedPoint {
        let change = self.change;
        let architecture = change.subsystems.map(|subsystems| Architecture {
            added_components: change.components.into_working(),
            subsystems: subsystems.into_working(),
            connections: change.connections.unwrap_or_default().into_working(),
            groups: change.groups.into_working(),
            tolerates_loss_of: change.tolerates_loss_of.unwrap_or_default(),
            cores_needed: change.cores_needed,
        });
        ListedPoint {
            description: self.summary,
            figures: self.figures,
            architecture,
            levels: change.levels,
            schedule: change.schedule.into_working(),
        }
    }
}
