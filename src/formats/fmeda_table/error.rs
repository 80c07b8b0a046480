//! Why an FMEDA sheet, or one of its rows, cannot be imported.

use crate::formats::sheet::CellAddress;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum FmedaError {
    #[error("there is no failure mode below the header; add the rows")]
    NoRows,
    #[error("row {line}: no heading names the {field}; add a column headed \"{field}\"")]
    MissingColumn { line: u64, field: &'static str },
    #[error(
        "{cell}: column {first} is also read as \"{field}\"; remove or skip one of the two, or give it another heading"
    )]
    TwoColumns {
        cell: CellAddress,
        first: String,
        field: &'static str,
    },
    #[error(
        "{cell}: the unit of this column is unclear; convert it if need be, and write a heading such as \"{example}\""
    )]
    UnknownUnit {
        cell: CellAddress,
        example: &'static str,
    },
    #[error(
        "{0}: this total may include the transient rate beside it; add a column headed \"Permanent FIT\""
    )]
    TotalOfBothKinds(CellAddress),
    #[error(
        "{0}: this rate has no part and is no sum of the rates above; name its part, or write \"Total\" there"
    )]
    BareRate(CellAddress),
    #[error("{cell}: the {field} is empty; fill it in")]
    Empty {
        cell: CellAddress,
        field: &'static str,
    },
    #[error("{cell}: the {field} \"{text}\" is not a number; write one such as 0.9")]
    NotANumber {
        cell: CellAddress,
        text: String,
        field: &'static str,
    },
    #[error(
        "{cell}: the mark in \"{text}\" could part decimals or thousands; write it without a thousands mark, or with another digit"
    )]
    Ambiguous { cell: CellAddress, text: String },
    #[error("{cell}: the {field} is {text}, but {refusal}")]
    OutOfRange {
        cell: CellAddress,
        text: String,
        field: &'static str,
        refusal: String,
    },
    #[error(
        "{cell}: the {field} is {text}, but must be between 0 and 1; write a share such as 0.9 or 90%"
    )]
    NoShare {
        cell: CellAddress,
        text: String,
        field: &'static str,
    },
    #[error(
        "{cell}: this coverage is above 1, while that in {other} is a fraction of 1; write them all with %"
    )]
    MixedScales {
        cell: CellAddress,
        other: CellAddress,
    },
    #[error("{cell}: \"{text}\" is no answer; write yes, no or X, or leave the cell empty")]
    NoAnswer { cell: CellAddress, text: String },
    #[error("{cell}: \"{text}\" is no type of fault; write permanent or transient")]
    NoKind { cell: CellAddress, text: String },
    #[error(
        "{cell}: \"{field}\" differs from the part's first row; make it the same, or split the part in two"
    )]
    ChangesWithinPart {
        cell: CellAddress,
        field: &'static str,
    },
    #[error(
        "{}: the shares of \"{part}\" add up to {percent} %; make them add up to 100 %",
        first.up_to(*last)
    )]
    Shares {
        first: CellAddress,
        last: CellAddress,
        part: String,
        percent: String,
    },
    #[error(
        "{cell}: the rates of \"{part}\" are neither one rate for the part nor its shares of one; state the part's rate once, or give each part its own name"
    )]
    RatesDisagree { cell: CellAddress, part: String },
    #[error(
        "the sheet was exported from a design with the subsystem \"{0}\", and already counts its strategies; import it into an empty model"
    )]
    OwnExport(String),
}
