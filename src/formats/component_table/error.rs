//! Why a table of components cannot be imported.

use crate::formats::sheet::CellAddress;
use crate::model::Kind;

/// Why a table of components, or one of its rows, cannot be imported.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ComponentsError {
    #[error(
        "no header row was found; it needs a column `name` and a failure rate such as `fit` \
         (--column HEADING=name), or for a campaign `core` and `register`"
    )]
    NoHeader,
    #[error("there is a header but no component below it")]
    NoRows,
    #[error("{cell}: a second column gives the {key}; skip one (--column HEADING=skip)")]
    DuplicateColumn { cell: CellAddress, key: String },
    /// The heading resembles a built-in column, but may be misspelt or in another unit.
    #[error(
        "{cell}: unknown column \"{heading}\"; write \"{nearest}\" if that is its meaning and \
         unit, or \"uses:{key}\" for a resource of your own (--column)"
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
    #[error("{cell}: the name is empty; fill it in or remove the row")]
    NoName { cell: CellAddress },
    #[error("{cell}: the row states no kind; choose one (--kind KIND), or add a column `kind`")]
    NoKind { cell: CellAddress },
    #[error(
        "{cell}: the column \"{heading}\" has no known unit; say which it has (--column \
         \"{heading}={key}\", or a heading such as \"λ (1/h)\" or \"MTBF (years)\")"
    )]
    NoUnit {
        cell: CellAddress,
        heading: String,
        key: &'static str,
    },
    #[error("{cell}: the quantity is not a whole number from 0 up; correct it")]
    NotAQuantity { cell: CellAddress },
    #[error(
        "row {line} has no heading \"{heading}\"; give --column a heading or a column's letter"
    )]
    NoSuchColumn { heading: String, line: u64 },
    #[error(
        "--column: \"{meaning}\" is not a field; write one such as name, kind, fit, mttf_hours, \
         quantity or cost, or uses:RESOURCE, or skip"
    )]
    NoSuchField { meaning: String },
    #[error("there is no sheet \"{name}\"; the sheets are: {known}")]
    NoSuchSheet { name: String, known: String },
    #[error(
        "row {line}: \"{name}\" ages, so several in series have no such law; give each a row of its own"
    )]
    AgeingQuantity { line: u64, name: String },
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
    #[error("{cell}: unknown kind \"{text}\"; {} (--kind \"{text}=KIND\")", .suggestion.clone().unwrap_or_else(list_of_kinds))]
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
    format!("choose one of {}", Kind::ALL.map(Kind::name).join(", "))
}

impl ComponentsError {
    /// The message without its flag, for a dialog that has a list in place of the flag.
    #[cfg(feature = "workbench")]
    pub fn for_dialog(&self) -> String {
        if *self == Self::NoHeader {
            return "choose `name` for the column that holds the names".to_owned();
        }
        let text = self.to_string();
        match text.split_once(" (--") {
            Some((before, flag)) => format!(
                "{before}{}",
                flag.rsplit_once(')').map_or("", |(_, after)| after)
            ),
            None => text,
        }
    }
}
