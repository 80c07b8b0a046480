//! File formats: reading bytes into a model, and writing a model out. No code here touches a file.

#[cfg(test)]
mod application_tests;
pub mod campaign_table;
pub mod component_table;
pub mod examples;
mod file_types;
pub mod fmeda_table;
pub mod hotspot;
pub mod imported;
mod merged_cells;
pub mod model_file;
mod model_lines;
pub mod number;
pub mod open_psa;
pub mod opendse;
pub mod records;
mod ron_errors;
mod ron_syntax;
pub mod sheet;
#[cfg(test)]
mod soft_error_tests;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
pub mod text;
pub mod tgff;
pub mod waveform;
pub mod workbook;
mod xml;

pub use file_types::digest;

/// Why a text could not be read, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
pub struct ReadError {
    pub line: usize,
    pub column: usize,
    pub cause: String,
}

impl ReadError {
    pub fn at(text: &str, offset: usize, cause: impl Into<String>) -> Self {
        let before = &text[..offset];
        let column = before
            .rsplit('\n')
            .next()
            .map_or(0, |line| line.chars().count())
            + 1;
        Self {
            line: before.matches('\n').count() + 1,
            column,
            cause: cause.into(),
        }
    }
}
