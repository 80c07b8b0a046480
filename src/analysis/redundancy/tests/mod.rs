mod closed_forms;
mod functions;
mod simulation;

use crate::formats::testing::model;
use crate::model::Model;

/// One subsystem of "Part", with a mission of 100 hours. `fields` are the subsystem's; `library` adds components.
fn one_subsystem(kind: &str, part: &str, fields: &str, library: &str) -> Model {
    model(&format!(
        r#"mission_hours: 100,
        components: [(name: "Part", kind: {kind}, failure: {part}), {library}],
        subsystems: [(name: "S", kind: {kind}, components: ["Part"], {fields})]"#
    ))
}
