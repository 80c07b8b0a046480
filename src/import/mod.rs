//! Adds any imported file to a model, for the command line and the workbench.

mod default_platform;
mod hotspot;
#[cfg(test)]
mod tests;
pub mod waveform;

use std::path::Path;

use crate::disk::{self, FileError};
use crate::formats::imported::ImportDefaults;
use crate::formats::{campaign_csv, components_csv, open_psa, opendse, tgff};
use crate::model::{Model, validate};
use default_platform::default_platform;

pub const EXTENSIONS: &[&str] = &[
    "csv", "tsv", "txt", "tgff", "xml", "flp", "ptrace", "config", "vcd", "fst",
];
/// How many of the resulting model's errors the notes repeat.
const MAX_LISTED_ERRORS: usize = 10;

pub struct Imported {
    pub model: Model,
    /// Notes on what was read, skipped and assumed.
    pub notes: Vec<String>,
}

/// Returns a copy of `into` with the file's content added. HotSpot files are known by their
/// extension. For other files the content decides the format, and failing that the extension.
pub fn import(
    path: &Path,
    into: &Model,
    assumptions: &ImportDefaults,
) -> Result<Imported, FileError> {
    let decoded = disk::read_text(path)?;
    let text = &decoded.text;
    let extension = disk::extension(path);
    let mut model = into.clone();
    let mut notes = Vec::from_iter(decoded.warning.clone());
    if ["flp", "ptrace", "config"].contains(&extension.as_str()) {
        hotspot::merge_into(text, &extension, &mut model, &mut notes)
            .map_err(|error| FileError::Syntax(path.to_owned(), error))?;
        return Ok(Imported { model, notes });
    }
    let first_line = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))
        .unwrap_or_default();
    let is_table = ["csv", "tsv"].contains(&extension.as_str());
    if first_line.starts_with('<') && !is_table && open_psa::is_fault_tree(text) {
        let read = open_psa::merge_into(text.trim_start_matches([' ', '\t']), &mut model);
        notes.extend(read.map_err(|error| FileError::Syntax(path.to_owned(), error))?);
        return Ok(finished(Imported { model, notes }, path, into));
    }
    let application = match extension.as_str() {
        _ if first_line.starts_with('<') && !is_table => Some(opendse::read(
            text.trim_start_matches([' ', '\t']),
            assumptions,
        )),
        _ if first_line.starts_with('@') && !is_table => Some(tgff::read(text, assumptions)),
        "xml" => Some(opendse::read(text, assumptions)),
        "tgff" => Some(tgff::read(text, assumptions)),
        _ => None,
    };
    if application.is_none() && campaign_csv::is_campaign(text) {
        campaign_csv::merge_into(text, &mut model, &mut notes).map_err(|errors| {
            FileError::Content(
                path.to_owned(),
                errors.iter().map(ToString::to_string).collect(),
            )
        })?;
        return Ok(Imported { model, notes });
    }
    let Some(application) = application else {
        let components = components_csv::read(text).map_err(|errors| {
            FileError::Content(
                path.to_owned(),
                errors.iter().map(ToString::to_string).collect(),
            )
        })?;
        notes.extend(
            components
                .notes
                .iter()
                .cloned()
                .chain([components.merge_into(&mut model)]),
        );
        return Ok(Imported { model, notes });
    };
    let mut application = application.map_err(|error| FileError::Syntax(path.to_owned(), error))?;
    application.merge_into(&mut model);
    notes.extend(application.notes);
    if !application.processor_types.is_empty() {
        notes.extend(default_platform(&mut model, &application.processor_types));
    }
    Ok(finished(Imported { model, notes }, path, into))
}

/// Names a new model after its file, and notes the errors that are left.
fn finished(mut imported: Imported, path: &Path, into: &Model) -> Imported {
    if *into == Model::default() {
        imported.model.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
    }
    let problems = validate(&imported.model);
    let errors = problems
        .iter()
        .filter(|problem| problem.is_error())
        .take(MAX_LISTED_ERRORS);
    imported
        .notes
        .extend(errors.map(|error| format!("Still to fix: {}", error.message)));
    imported
}
