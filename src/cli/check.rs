//! The `check` command.

use std::path::Path;

use serde_json::{Value, json};

use super::outcome::{CommandError, Output};
use super::source::ModelSource;
use crate::disk::FileError;
use crate::model::{Model, Severity};
use crate::report::numbers::counted;
use crate::report::{json, printable};

pub fn check(path: &Path, wants_json: bool) -> Result<Output, CommandError> {
    let source = ModelSource::read(path).map_err(|error| {
        let mut problem = json!({"severity": "error", "message": error.to_string(), "line": null});
        if let FileError::Syntax(_, place) = &error {
            problem = json::joined(problem, json!({"line": place.line, "column": place.column}));
        }
        let output = json!({"problems": [problem], "counts": json::counts(&Model::default())});
        CommandError::from(error).printing(wants_json.then_some(Output::Json(output)))
    })?;
    let model = &source.model;
    let problems = source.problems();
    let errors = problems
        .iter()
        .filter(|located| located.problem.severity == Severity::Error)
        .count();
    let mut lines: Vec<String> = problems
        .iter()
        .map(|problem| printable(&source.describe(problem)))
        .collect();
    let sizes = [
        (model.components.len(), "component"),
        (model.subsystems.len(), "subsystem"),
        (model.connections.len(), "connection"),
    ];
    let further = [
        (model.application.task_count(), "task"),
        (model.register_count(), "register"),
    ];
    lines.push(format!(
        "{}: {}, {} in {}\n",
        path.display(),
        counted(errors, "error"),
        counted(problems.len() - errors, "warning"),
        sizes
            .into_iter()
            .chain(further.into_iter().filter(|(count, _)| *count > 0))
            .map(|(count, noun)| counted(count, noun))
            .collect::<Vec<_>>()
            .join(", ")
    ));
    let as_json = wants_json.then(|| {
        let listed = problems.iter().map(|located| {
            json!({
                "severity": located.problem.severity.name(),
                "message": located.problem.message,
                "line": located.line,
            })
        });
        Output::Json(json!({"problems": Value::from_iter(listed), "counts": json::counts(model)}))
    });
    if errors > 0 {
        return Err(CommandError::bad_input(lines.join("\n")).printing(as_json));
    }
    Ok(as_json.unwrap_or(Output::Text(lines.join("\n"))))
}
