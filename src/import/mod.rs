//! Adds any imported file to a model, for the command line and the workbench.

mod default_platform;
mod hotspot;
#[cfg(test)]
mod tests;
pub mod waveform;

use std::io::Read;
use std::path::Path;

use crate::disk::{self, FileError};
use crate::firmware;
use crate::formats::component_table::TableChoices;
use crate::formats::imported::ImportDefaults;
use crate::formats::sheet::{self, Sheet};
use crate::formats::text::Decoded;
use crate::formats::{
    campaign_table, component_table, fmeda_table, open_psa, opendse, tgff, workbook,
};
use crate::model::{Model, validate};
use default_platform::default_platform;

pub const EXTENSIONS: &[&str] = &[
    "csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "tgff", "xml", "flp", "ptrace", "config",
    "vcd", "fst",
];
pub const FIRMWARE_EXTENSIONS: &[&str] = &["elf", "axf", "out"];
pub const DESIGN_EXTENSIONS: &[&str] = &["v", "sv", "json"];
/// How many of the resulting model's errors the notes repeat.
const MAX_LISTED_ERRORS: usize = 10;

pub struct Imported {
    pub model: Model,
    /// Notes on what was read, skipped and assumed.
    pub notes: Vec<String>,
}

/// What the user has said about a file, beside its content.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    pub defaults: ImportDefaults,
    pub table: TableChoices,
}

/// A file that has been read, by its format.
enum Content {
    HotSpot(String),
    FaultTree(String),
    OpenDse(String),
    Tgff(String),
    Table(Vec<Sheet>),
}

/// Reads the file, and returns a warning on its encoding too. HotSpot files and workbooks are known
/// by their extension. For other files the content decides the format, and failing that the
/// extension.
fn read(path: &Path) -> Result<(Content, Option<String>), FileError> {
    let extension = disk::extension(path);
    if is_program(path) {
        return Err(faults(
            path,
            &["this is a program; profile it with `steadycore inject`"],
        ));
    }
    if is_design(path) && !is_netlist(path) {
        return Err(faults(
            path,
            &["this is a design; profile it with `steadycore inject`"],
        ));
    }
    if workbook::EXTENSIONS.contains(&extension.as_str()) {
        let sheets =
            workbook::sheets(&disk::read_bytes(path)?).map_err(|error| faults(path, &[error]))?;
        return Ok((Content::Table(sheets), None));
    }
    let Decoded { text, warning } = disk::read_text(path)?;
    let first_line = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'));
    let markup = || text.trim_start_matches([' ', '\t']).to_owned();
    let content = match (
        extension.as_str(),
        first_line.and_then(|line| line.chars().next()),
    ) {
        ("flp" | "ptrace" | "config", _) => Content::HotSpot(text),
        ("csv" | "tsv", _) => Content::Table(sheet::of_text(&text)),
        (_, Some('<')) if open_psa::is_fault_tree(&text) => Content::FaultTree(markup()),
        (_, Some('@')) => Content::Tgff(text),
        (_, Some('<')) | ("xml", _) => Content::OpenDse(markup()),
        ("tgff", _) => Content::Tgff(text),
        _ => Content::Table(sheet::of_text(&text)),
    };
    Ok((content, warning))
}

/// Whether the file is named like Verilog or like a Yosys netlist.
pub fn is_design(path: &Path) -> bool {
    DESIGN_EXTENSIONS.contains(&disk::extension(path).as_str())
}

pub fn is_netlist(path: &Path) -> bool {
    disk::extension(path) == "json"
}

/// Whether the file is an ELF file, or is named like one.
pub fn is_program(path: &Path) -> bool {
    let mut start = [0; 4];
    // Looking into a pipe would use up its start.
    let can_be_read_again = cfg!(target_arch = "wasm32") || path.is_file();
    disk::extension(path) == FIRMWARE_EXTENSIONS[0]
        || (can_be_read_again
            && disk::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
            && firmware::is_elf(&start))
}

fn faults(path: &Path, errors: &[impl ToString]) -> FileError {
    FileError::Content(
        path.to_owned(),
        errors.iter().map(ToString::to_string).collect(),
    )
}

/// Returns the file's sheets, if it is a table of components.
#[cfg(feature = "workbench")]
pub fn component_sheets(path: &Path) -> Option<Vec<Sheet>> {
    match read(path).ok()?.0 {
        Content::Table(sheets)
            if campaign_table::listing(&sheets).is_none()
                && fmeda_table::layouts(&sheets, &TableChoices::default()).is_empty() =>
        {
            Some(sheets)
        }
        _ => None,
    }
}

/// Returns a copy of `into` with the file's content added.
pub fn import(path: &Path, into: &Model, options: &ImportOptions) -> Result<Imported, FileError> {
    let (content, warning) = read(path)?;
    let mut model = into.clone();
    let mut notes = Vec::from_iter(warning);
    let in_file = |error| FileError::Syntax(path.to_owned(), error);
    let mut application = match content {
        Content::HotSpot(text) => {
            hotspot::merge_into(&text, &disk::extension(path), &mut model, &mut notes)
                .map_err(in_file)?;
            return Ok(Imported { model, notes });
        }
        Content::Table(sheets) => {
            if let [first, others @ ..] = &fmeda_table::layouts(&sheets, &options.table)[..] {
                let read = fmeda_table::merge_into(first, others, &mut model);
                notes.extend(read.map_err(|errors| faults(path, &errors))?);
                return Ok(finished(Imported { model, notes }, path, into));
            }
            match campaign_table::listing(&sheets) {
                Some(listing) => campaign_table::merge_into(&listing, &mut model, &mut notes)
                    .map_err(|errors| faults(path, &errors))?,
                None => notes.extend(
                    component_table::merge_into(&sheets, &options.table, &mut model)
                        .map_err(|errors| faults(path, &errors))?,
                ),
            }
            return Ok(Imported { model, notes });
        }
        Content::FaultTree(text) => {
            notes.extend(open_psa::merge_into(&text, &mut model).map_err(in_file)?);
            return Ok(finished(Imported { model, notes }, path, into));
        }
        Content::OpenDse(text) => opendse::read(&text, &options.defaults).map_err(in_file)?,
        Content::Tgff(text) => tgff::read(&text, &options.defaults).map_err(in_file)?,
    };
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
