//! The counts of a user's injection campaign, as a table.

mod merge;
mod records;

use super::sheet::{CellAddress, Listing};
use crate::model::Model;
pub use records::listing;
use records::{ColumnLayout, Record};

const MAX_CORES: usize = 1024;
const MAX_ERRORS: usize = 100;

/// Why a campaign's table, or one of its rows, cannot be imported.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum CampaignError {
    #[error("there is no row below the header; add the registers")]
    NoRows,
    #[error("it names more than {MAX_CORES} cores; check the column `core`")]
    TooManyCores,
    #[error("{cell}: a second column gives the {key}; keep one")]
    DuplicateColumn {
        cell: CellAddress,
        key: &'static str,
    },
    #[error("{cell}: unknown column \"{heading}\"; did you mean \"{nearest}\"?")]
    MisspeltColumn {
        cell: CellAddress,
        heading: String,
        nearest: &'static str,
    },
    #[error(
        "{cell}: it has no heading above it; add one, or put quotes around cells that hold the \
         separator"
    )]
    NoHeading { cell: CellAddress },
    #[error(
        "{cell}: \"{text}\" could be {with_point} or {with_comma}; write it without a thousands \
         mark"
    )]
    AmbiguousCount {
        cell: CellAddress,
        text: String,
        with_point: f64,
        with_comma: f64,
    },
    #[error("{cell}: \"{text}\" is not a count; write a whole number from 0 up")]
    NotACount { cell: CellAddress, text: String },
    #[error("row {line}: the {key} is empty; fill it in")]
    EmptyName { line: u64, key: &'static str },
    #[error(
        "row {line}: \"{register}\" has more {part_key} errors ({part}) than {whole_key} ones \
         ({whole}); correct the counts"
    )]
    PartExceedsWhole {
        line: u64,
        register: String,
        part_key: &'static str,
        part: f64,
        whole_key: &'static str,
        whole: f64,
    },
    #[error(
        "row {line}: \"{register}\" has {part_key} errors, but no count of {whole_key} ones; add it"
    )]
    PartWithoutWhole {
        line: u64,
        register: String,
        part_key: &'static str,
        whole_key: &'static str,
    },
    #[error(
        "row {line}: \"{register}\" has injected errors, but no count of visible ones; add it, \
         even if it is 0"
    )]
    NoVisibleCount { line: u64, register: String },
    #[error("row {line}: \"{register}\" of \"{core}\" is in row {first_line} too; add the two up")]
    DuplicateRegister {
        line: u64,
        first_line: u64,
        core: String,
        register: String,
    },
    #[error(
        "row {line}: \"{register}\" has {bits} bits here and {model_bits} in the model; correct \
         one of them"
    )]
    SizeMismatch {
        line: u64,
        register: String,
        bits: f64,
        model_bits: u64,
    },
    #[error("row {line}: \"{core}\" has no register \"{register}\"; {}", .suggestion.as_deref().unwrap_or(UNKNOWN_REGISTER_REMEDY))]
    UnknownRegister {
        line: u64,
        core: String,
        register: String,
        suggestion: Option<String>,
    },
}

const UNKNOWN_REGISTER_REMEDY: &str =
    "give its bits and active cycles, or import into the model that has it";

/// Adds the counts to the profiles of the cores that the rows name, or lists the faulty rows.
/// After an error, `model` may hold a part of the counts.
pub fn merge_into(
    listing: &Listing,
    model: &mut Model,
    notes: &mut Vec<String>,
) -> Result<(), Vec<CampaignError>> {
    if listing.rows.is_empty() {
        return Err(vec![CampaignError::NoRows]);
    }
    let layout = ColumnLayout::new(listing, notes).map_err(|error| vec![error])?;
    let mut errors = Vec::new();
    let mut by_core: Vec<Vec<Record>> = Vec::new();
    for row in &listing.rows {
        let record = match layout.record(row) {
            Ok(record) => record,
            Err(error) => {
                errors.push(error);
                continue;
            }
        };
        match by_core
            .iter_mut()
            .find(|records| records[0].core == record.core)
        {
            Some(records) => records.push(record),
            None => by_core.push(vec![record]),
        }
        if by_core.len() > MAX_CORES {
            return Err(vec![CampaignError::TooManyCores]);
        }
    }
    for records in &by_core {
        merge::merge_core(records, model, notes, &mut errors);
    }
    errors.truncate(MAX_ERRORS);
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}
