//! Tests of the redundancy analysis, and the model that they share.

mod closed_forms;
mod functions;
mod groups;
mod simulation;
mod upkeep;

use crate::formats::testing::model;
use crate::model::Model;

/// Builds a model with one subsystem of the component "Part" and a mission of 100 hours. `fields`
/// are further fields of the subsystem, and `library` lists further components.
fn one_subsystem(kind: &str, part: &str, fields: &str, library: &str) -> Model {
    model(&format!(
        r#"mission_hours: 100,
        components: [(name: "Part", kind: {kind}, failure: {part}), {library}],
        subsystems: [(name: "S", kind: {kind}, components: ["Part"], {fields})]"#
    ))
}
