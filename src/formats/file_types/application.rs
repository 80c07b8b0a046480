//! The application and its schedule in a model file.

use std::collections::BTreeMap;

use super::convert::{file_enums, file_structs};
use super::serde_rules::{is_default, is_two, two, unique_keys};

file_structs! {
    struct Application {
        #[serde(default, skip_serializing_if = "is_default")]
        scheme: Scheme,
        #[serde(default, skip_serializing_if = "is_default")]
        max_failure_per_hour: Option<f64>,
        #[serde(default = "two", skip_serializing_if = "is_two")]
        max_replicas: u32,
        #[serde(default = "two", skip_serializing_if = "is_two")]
        max_reexecutions: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        tolerates_loss_of: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        on_loss: OnLoss,
        #[serde(default, skip_serializing_if = "is_default")]
        detectors: Vec<Detector>,
        #[serde(default, skip_serializing_if = "is_default")]
        voter_failure: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        recovery_s: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        jobs: Vec<Job>,
    }

    struct Detector {
        name: String,
        coverage: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        overhead: f64,
    }

    struct Job {
        name: String,
        period_s: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        deadline_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        max_failure_per_hour: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        tasks: Vec<Task>,
        #[serde(default, skip_serializing_if = "is_default")]
        edges: Vec<Edge>,
    }

    struct Task {
        name: String,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        wcet_s: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        power_w: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        failure_probability: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        deadline_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        pinned_to: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        apart_from: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        position: Option<(f32, f32)>,
    }

    struct Edge {
        from: String,
        to: String,
        #[serde(default, skip_serializing_if = "is_default")]
        bits: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        via: Vec<(f32, f32)>,
    }

    struct Schedule {
        scheme: Scheme,
        slots: Vec<StoredSlot>,
        #[serde(default, skip_serializing_if = "is_default")]
        messages: Vec<StoredMessage>,
        #[serde(default, skip_serializing_if = "is_default")]
        emergency: Vec<Emergency>,
    }

    struct StoredSlot {
        on: String,
        start_s: f64,
        end_s: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        tasks: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        slack: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        detector: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        takes_over: Vec<String>,
    }

    struct StoredMessage {
        task: String,
        from: String,
        #[serde(default, skip_serializing_if = "is_default")]
        to: Option<String>,
        start_s: f64,
        end_s: f64,
    }

    struct Emergency {
        lost: String,
        slots: Vec<StoredSlot>,
        #[serde(default, skip_serializing_if = "is_default")]
        messages: Vec<StoredMessage>,
    }
}

file_enums! {
    #[derive(Default)]
    enum Scheme {
        #[default]
        TtSp,
        TtFs,
        NoSharing,
        Voting,
    }

    #[derive(Default)]
    enum OnLoss {
        #[default]
        Migrate,
        Replicate,
    }
}

impl Default for Application {
    fn default() -> Self {
        Self {
            scheme: Scheme::default(),
            max_failure_per_hour: None,
            max_replicas: two(),
            max_reexecutions: two(),
            tolerates_loss_of: Vec::new(),
            on_loss: OnLoss::default(),
            detectors: Vec::new(),
            voter_failure: 0.0,
            recovery_s: 0.0,
            jobs: Vec::new(),
        }
    }
}
