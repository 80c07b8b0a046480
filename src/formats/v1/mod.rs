//! Format version 1 of the model file, as it was released.
//!
//! These types are frozen. Saved files hold digests of their text, so even the order of the fields and the rules
//! for omitting them must stay. Something new in the model goes into a new format version.

mod application;
mod components;
mod convert;
mod platform;
mod records;
mod serde_rules;
mod settings;

use std::collections::BTreeMap;

use application::{Application, Schedule};
use components::Component;
pub use convert::FileType;
use convert::file_structs;
use platform::{Connection, Function, Subsystem};
use records::{Checkpoint, Metrics, SavedFront, SavedResults};
use serde_rules::{is_default, unique_keys};
use settings::{Lifetime, SoftErrors};

/// The model's types, under the names that they have in this format.
mod working {
    pub use crate::model::{
        CheckerCopies as Copies, CoreUnit as Unit, DataAccess as Data, FailureLaw as Failure,
        RecordedMetrics as Metrics, *,
    };
}

file_structs! {
    struct Model {
        version: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        name: String,
        #[serde(default, skip_serializing_if = "is_default")]
        description: String,
        mission_hours: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        components: Vec<Component>,
        #[serde(default, skip_serializing_if = "is_default")]
        subsystems: Vec<Subsystem>,
        #[serde(default, skip_serializing_if = "is_default")]
        connections: Vec<Connection>,
        #[serde(default, skip_serializing_if = "is_default")]
        functions: Vec<Function>,
        #[serde(default, skip_serializing_if = "is_default")]
        application: Application,
        #[serde(default, skip_serializing_if = "is_default")]
        schedule: Option<Schedule>,
        #[serde(default, skip_serializing_if = "is_default")]
        lifetime: Lifetime,
        #[serde(default, skip_serializing_if = "is_default")]
        soft_errors: Option<SoftErrors>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        limits: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        target: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        error_factor: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        metrics: Option<Metrics>,
        #[serde(default, skip_serializing_if = "is_default")]
        results: Option<SavedResults>,
        #[serde(default, skip_serializing_if = "is_default")]
        front: Option<SavedFront>,
        #[serde(default, skip_serializing_if = "is_default")]
        checkpoint: Option<Checkpoint>,
    }
}
