//! Recorded figures, saved fronts and checkpoints in a version 1 file.

use std::collections::BTreeMap;

use super::application::Schedule;
use super::components::Component;
use super::convert::file_structs;
use super::platform::{Choice, Connection, Subsystem};
use super::serde_rules::{is_default, unique_keys};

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

    struct SavedResults {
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

    struct SavedPoint {
        reliability: f64,
        unreliability: f64,
        #[serde(deserialize_with = "unique_keys")]
        resources: BTreeMap<String, f64>,
        design: Vec<usize>,
    }

    struct SavedFront {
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

    struct Proposal {
        #[serde(default, skip_serializing_if = "is_default")]
        summary: String,
        figures: Vec<f64>,
        change: Change,
    }

    struct Change {
        #[serde(default, skip_serializing_if = "is_default")]
        components: Vec<Component>,
        #[serde(default, skip_serializing_if = "is_default")]
        subsystems: Option<Vec<Subsystem>>,
        #[serde(default, skip_serializing_if = "is_default")]
        connections: Option<Vec<Connection>>,
        #[serde(default, skip_serializing_if = "is_default")]
        tolerates_loss_of: Option<Vec<String>>,
        #[serde(default, skip_serializing_if = "is_default")]
        cores_needed: Option<u32>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        levels: BTreeMap<String, String>,
        #[serde(default, skip_serializing_if = "is_default")]
        schedule: Option<Schedule>,
    }
}
