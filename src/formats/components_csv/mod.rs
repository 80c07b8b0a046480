//! Components from a CSV file, as spreadsheets save it.

mod columns;
mod rows;

use super::sheet::CellAddress;
use crate::model::{Component, Element, Kind, Model, Severity, validate};
use columns::ColumnLayout;

#[derive(Debug, PartialEq)]
pub struct ImportedComponents {
    pub components: Vec<Component>,
    /// Notes for the user on what was skipped or assumed.
    pub notes: Vec<String>,
}

/// Why a table of components, or one of its rows, cannot be imported.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ComponentsError {
    #[error(
        "no header row was found; it needs the columns `name`, `kind` and a failure law such as \
         `fit`, or for a campaign `core` and `register`"
    )]
    NoHeader,
    #[error("there is a header but no component below it")]
    NoRows,
    #[error("{cell}: a second column gives the {key}; keep one")]
    DuplicateColumn { cell: CellAddress, key: String },
    /// The heading resembles a built-in column, but may be misspelt or in another unit.
    #[error(
        "{cell}: unknown column \"{heading}\"; write \"{nearest}\" if that is its meaning and \
         unit, or \"uses:{key}\" for a resource of your own"
    )]
    MisspeltColumn {
        cell: CellAddress,
        heading: String,
        key: String,
        nearest: &'static str,
    },
    #[error(
        "{cell}: \"{text}\" has no heading above it; add one, or put quotes around cells that \
         hold the separator"
    )]
    NoHeading { cell: CellAddress, text: String },
    #[error("{cell}: the {key} is empty; fill it in or remove the row")]
    EmptyCell {
        cell: CellAddress,
        key: &'static str,
    },
    #[error(
        "{cell}: \"{text}\" could be {with_point} or {with_comma}; write it without a thousands \
         mark, or with a fourth decimal"
    )]
    AmbiguousNumber {
        cell: CellAddress,
        text: String,
        with_point: f64,
        with_comma: f64,
    },
    #[error(
        "{cell}: the {heading} \"{text}\" is not a number; write one such as 0.99 or 1e-9, with \
         no unit"
    )]
    NotANumber {
        cell: CellAddress,
        heading: String,
        text: String,
    },
    #[error("{cell}: unknown kind \"{text}\"; {}", .suggestion.clone().unwrap_or_else(list_of_kinds))]
    UnknownKind {
        cell: CellAddress,
        text: String,
        suggestion: Option<String>,
    },
    #[error("{cell}: the reliability \"{text}\" is above 1; add % if it is a percentage")]
    ReliabilityAboveOne { cell: CellAddress, text: String },
    #[error(
        "row {line}: \"{name}\" has an unclear wear-out law; fill in both mttf_years and \
         at_celsius and leave median_hours empty, or use mttf_hours"
    )]
    PartialWearOutLaw { line: u64, name: String },
    #[error(
        "row {line}: \"{name}\" needs exactly one failure law; fill in reliability, fit, \
         mttf_hours, shape with scale_hours, or median_hours with sigma"
    )]
    NotOneFailureLaw { line: u64, name: String },
    /// The row was read, but the model's validation refuses the component.
    #[error("row {line}: {message}")]
    Invalid { line: u64, message: String },
}

fn list_of_kinds() -> String {
    format!("write one of {}", Kind::ALL.map(Kind::name).join(", "))
}

/// Reads every component, or lists the faulty rows.
pub fn read(text: &str) -> Result<ImportedComponents, Vec<ComponentsError>> {
    let (header, rows) =
        columns::header_and_rows(text).ok_or_else(|| vec![ComponentsError::NoHeader])?;
    let mut notes = Vec::new();
    let layout = ColumnLayout::new(header, &rows, &mut notes).map_err(|error| vec![error])?;
    let mut model = Model::default();
    let mut errors = Vec::new();
    let mut lines = Vec::new();
    for row in &rows {
        match rows::component(&layout, row) {
            Ok(component) => {
                model.components.push(component);
                lines.push(row.line);
            }
            Err(error) => errors.push(error),
        }
    }
    let components = model.components.clone();
    // `stored_in` may name a memory of the model that the components are imported into, so it
    // cannot be validated here.
    for component in &mut model.components {
        component.stored_in = None;
    }
    for problem in validate(&model) {
        if let (Element::Component(index), Severity::Error) = (problem.element, problem.severity) {
            errors.push(ComponentsError::Invalid {
                line: lines[index],
                message: problem.message,
            });
        }
    }
    if rows.is_empty() {
        errors.push(ComponentsError::NoRows);
    }
    if errors.is_empty() {
        Ok(ImportedComponents { components, notes })
    } else {
        Err(errors)
    }
}

impl ImportedComponents {
    /// Adds the components to `model`, replacing any component of the same name. Returns a summary
    /// for the user.
    pub fn merge_into(&self, model: &mut Model) -> String {
        let mut replaced = Vec::new();
        for component in &self.components {
            match model
                .components
                .iter_mut()
                .find(|existing| existing.name == component.name)
            {
                Some(existing) => {
                    replaced.push(component.name.as_str());
                    // A table has no columns for these fields, so they keep their values.
                    let Component {
                        based_on,
                        speed,
                        units,
                        speed_after_loss,
                        levels,
                        capacitance_farads,
                        ..
                    } = existing.clone();
                    *existing = Component {
                        based_on,
                        speed,
                        units,
                        speed_after_loss,
                        levels,
                        capacitance_farads,
                        ..component.clone()
                    };
                }
                None => model.components.push(component.clone()),
            }
        }
        let added = self.components.len() - replaced.len();
        let summary = format!(
            "Added {added} component{}",
            if added == 1 { "" } else { "s" }
        );
        if replaced.is_empty() {
            summary
        } else {
            format!("{summary} and replaced {}", replaced.join(", "))
        }
    }
}
