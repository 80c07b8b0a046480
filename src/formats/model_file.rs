//! Reads and writes the RON model file.

use ron::error::{Error, Position};
use ron::extensions::Extensions;

pub use super::model_lines::Lines;
use super::records::Records;
use super::ron_errors::explain;
pub use super::ron_syntax::with_comments_of;
use super::ron_syntax::{self, Item, Token};
use super::{ReadError, file_types};
use crate::model::Model;

/// The newest format version.
pub const FORMAT_VERSION: u32 = 2;

/// Everything that a model file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelFile {
    pub model: Model,
    pub records: Records,
}

impl From<Model> for ModelFile {
    fn from(model: Model) -> Self {
        Self {
            model,
            records: Records::default(),
        }
    }
}

impl ModelFile {
    pub fn read(text: &str) -> Result<Self, ReadError> {
        let (model, records) = parse(text)?.into_working();
        Ok(Self { model, records })
    }

    pub fn write(&self) -> String {
        write_with_records(&self.model, &self.records)
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads the model, and leaves out the records.
pub fn read(text: &str) -> Result<Model, ReadError> {
    ModelFile::read(text).map(|file| file.model)
}

fn parse(text: &str) -> Result<file_types::Model, ReadError> {
    check_version(text)?;
    let bare = bare_tmr_ends(text);
    let mut completed = String::with_capacity(text.len());
    let mut copied = 0;
    for &end in &bare {
        completed.extend([&text[copied..end], "()"]);
        copied = end;
    }
    completed += &text[copied..];
    options().from_str(&completed).map_err(|error| {
        let about_a_word = matches!(
            error.code,
            Error::NoSuchStructField { .. }
                | Error::NoSuchEnumVariant { .. }
                | Error::DuplicateStructField { .. }
                | Error::InvalidValueForType { .. }
                | Error::IntegerOutOfBounds
        );
        let mut offset = offset_of(
            &completed,
            if about_a_word {
                error.span.start
            } else {
                error.span.end
            },
        );
        // The offset must refer to the original text, which lacks the added brackets.
        for &end in &bare {
            offset -= offset.saturating_sub(end).min("()".len());
        }
        ReadError::at(text, offset, explain(&error.code, text, offset))
    })
}

pub fn write(model: &Model) -> String {
    write_with_records(model, &Records::default())
}

pub fn write_with_records(model: &Model, records: &Records) -> String {
    // Serializing fails only on nesting deeper than the model's types allow.
    ron_syntax::tidy(
        &options()
            .to_string(&file_types::Model::from_working(model, records))
            .expect("a model is plain data"),
    )
}

/// Whether any text, valid or not, has a checkpoint.
pub fn has_checkpoint(text: &str) -> bool {
    ron_syntax::outline(text, 1)
        .iter()
        .any(|field| field.name == "checkpoint")
}

/// Checks the format version. This comes before parsing, because a newer file would otherwise fail
/// on a field that this program does not know.
fn check_version(text: &str) -> Result<(), ReadError> {
    let fields = ron_syntax::outline(text, 1);
    let Some(Item { value, .. }) = fields.iter().find(|field| field.name == "version") else {
        return Ok(());
    };
    let cause = match value.text.parse::<u64>() {
        Ok(0) => format!("there is no format version 0; write `version: {FORMAT_VERSION}`"),
        Ok(version) if version > u64::from(FORMAT_VERSION) => format!(
            "the file has format version {version}, newer than the version {FORMAT_VERSION} that \
             this program reads; update Steadycore"
        ),
        _ => return Ok(()),
    };
    Err(ReadError::at(text, value.offset, cause))
}

/// Returns the end offset of each `Tmr` that has no brackets. Its fields are all optional, but RON
/// insists on `Tmr()`.
fn bare_tmr_ends(text: &str) -> Vec<usize> {
    let tokens: Vec<Token> = ron_syntax::tokens(text)
        .filter(|token| !token.is_comment())
        .collect();
    let bare = tokens
        .windows(2)
        .filter(|pair| pair[0].text == "Tmr" && pair[1].text != "(");
    bare.map(|pair| pair[0].offset + pair[0].text.len())
        .collect()
}

fn offset_of(text: &str, position: Position) -> usize {
    let line_start: usize = text
        .split_inclusive('\n')
        .take(position.line.saturating_sub(1))
        .map(str::len)
        .sum();
    let within = text[line_start..]
        .char_indices()
        .nth(position.col.saturating_sub(1));
    within.map_or(text.len(), |(offset, _)| line_start + offset)
}
