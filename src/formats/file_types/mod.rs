//! The model file's types, for every format version.
//!
//! Each version only adds fields, which are left out while they have their defaults. So one set of
//! types reads all versions, and a model that uses nothing new is written exactly as before.
//!
//! What a released version has is frozen. Saved files hold digests of their text, so even the order
//! of the fields and the rules for omitting them must stay. A new field must be listed in
//! `version`.

mod application;
mod components;
mod convert;
pub mod digest;
mod platform;
mod records;
mod safety;
mod serde_rules;
mod settings;
mod version;

use std::collections::BTreeMap;

use application::{Application, Schedule};
use components::Component;
use convert::FileType;
use platform::{Connection, Function, Group, Subsystem};
use records::{Checkpoint, Metrics, SavedFront, SavedResults};
use safety::Safety;
use serde_rules::{is_default, unique_keys};
use settings::{Lifetime, SoftErrors, WholeSystem};

use super::records::{RecordedMetrics, Records};
use crate::model;

/// The model's types, under the names that they have in this file format.
mod working {
    pub use crate::formats::records::{
        Checkpoint, IndexedPoint as SavedPoint, RecordedMetrics as Metrics,
    };
    pub use crate::model::{
        CheckerCopies as Copies, CoreUnit as Unit, DataAccess as Data, FailureLaw as Failure, *,
    };
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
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
    groups: Vec<Group>,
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
    #[serde(default, skip_serializing_if = "is_default")]
    whole_system: WholeSystem,
    #[serde(default, skip_serializing_if = "is_default")]
    safety: Safety,
    #[serde(
        default,
        skip_serializing_if = "is_default",
        deserialize_with = "unique_keys"
    )]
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

impl Model {
    pub fn from_working(model: &model::Model, records: &Records) -> Self {
        let model::Model {
            name,
            description,
            mission_hours,
            components,
            subsystems,
            connections,
            groups,
            functions,
            application,
            schedule,
            lifetime,
            soft_errors,
            whole_system,
            safety,
            limits,
            target,
            error_factor,
        } = model;
        Self {
            version: version::needed_by(model, records),
            name: FileType::from_working(name),
            description: FileType::from_working(description),
            mission_hours: FileType::from_working(mission_hours),
            components: FileType::from_working(components),
            subsystems: FileType::from_working(subsystems),
            connections: FileType::from_working(connections),
            groups: FileType::from_working(groups),
            functions: FileType::from_working(functions),
            application: FileType::from_working(application),
            schedule: FileType::from_working(schedule),
            lifetime: FileType::from_working(lifetime),
            soft_errors: FileType::from_working(soft_errors),
            whole_system: FileType::from_working(whole_system),
            safety: FileType::from_working(safety),
            limits: FileType::from_working(limits),
            target: FileType::from_working(target),
            error_factor: FileType::from_working(error_factor),
            metrics: FileType::from_working(&records.metrics),
            results: records.fronts.iter().find_map(SavedResults::from_working),
            front: records.fronts.iter().find_map(SavedFront::from_working),
            checkpoint: FileType::from_working(&records.checkpoint),
        }
    }

    pub fn into_working(self) -> (model::Model, Records) {
        let model = model::Model {
            name: self.name.into_working(),
            description: self.description.into_working(),
            mission_hours: self.mission_hours.into_working(),
            components: self.components.into_working(),
            subsystems: self.subsystems.into_working(),
            connections: self.connections.into_working(),
            groups: self.groups.into_working(),
            functions: self.functions.into_working(),
            application: self.application.into_working(),
            schedule: self.schedule.into_working(),
            lifetime: self.lifetime.into_working(),
            soft_errors: self.soft_errors.into_working(),
            whole_system: self.whole_system.into_working(),
            safety: self.safety.into_working(),
            limits: self.limits.into_working(),
            target: self.target.into_working(),
            error_factor: self.error_factor.into_working(),
        };
        let results = self.results.map(SavedResults::into_working);
        let mut records = Records {
            metrics: self.metrics.into_working(),
            fronts: results
                .into_iter()
                .chain(self.front.map(SavedFront::into_working))
                .collect(),
            checkpoint: self.checkpoint.into_working(),
        };
        let has_mission = records
            .metrics
            .as_ref()
            .is_some_and(RecordedMetrics::has_mission);
        for front in &mut records.fronts {
            front.has_current_figures = has_mission;
        }
        (model, records)
    }
}
