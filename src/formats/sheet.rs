//! Tables as people keep them: with any separator, a title above the header, and empty rows.

use std::fmt;
use std::ops::RangeInclusive;

use super::number::DecimalMark;

/// The header is sought among this many rows.
pub const MAX_TITLE_ROWS: usize = 200;

#[derive(Clone)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
    /// Returns the column and the text of each cell that is not empty.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells
            .iter()
            .map(String::as_str)
            .enumerate()
            .filter(|(_, text)| !text.is_empty())
    }

    /// Returns the text in a column, which is empty beyond the end of the row.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn address(&self, column: usize) -> CellAddress {
        CellAddress {
            column,
            line: self.line,
        }
    }
}

/// Normalizes a heading for comparison: `MTTF (hours)` becomes `mttf_hours`.
pub fn key_of(heading: &str) -> String {
    let lower = heading.to_lowercase();
    lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// One sheet of a workbook, or one way to split a text into cells. Empty rows are left out.
pub struct Sheet {
    pub origin: Origin,
    pub rows: Vec<Row>,
    pub merged: Vec<MergedCell>,
}

/// A cell that takes up several lines. Its text is in the first.
pub struct MergedCell {
    pub column: usize,
    pub lines: RangeInclusive<u64>,
}

#[derive(PartialEq)]
pub enum Origin {
    Text { separator: u8 },
    Workbook { sheet: String },
}

/// A header with the rows below it. Repeats of the header are left out.
pub struct Listing<'a> {
    pub sheet: &'a Sheet,
    pub header: &'a Row,
    pub rows: Vec<&'a Row>,
}

/// Splits the text at each separator that it holds.
pub fn of_text(text: &str) -> Vec<Sheet> {
    let split = |separator: u8| {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let rows = reader.records().map_while(Result::ok).map(|record| {
            // The `csv` crate gives a record the position of the first empty line before it.
            let (line, byte) = record
                .position()
                .map_or((0, 0), |at| (at.line(), at.byte() as usize));
            let blank_lines = text.as_bytes()[byte..]
                .iter()
                .take_while(|&&b| b == b'\n')
                .count() as u64;
            Row {
                line: line + blank_lines,
                cells: record.iter().map(|cell| cell.trim().to_owned()).collect(),
            }
        });
        Sheet {
            origin: Origin::Text { separator },
            merged: Vec::new(),
            rows: rows.filter(|row| row.filled().next().is_some()).collect(),
        }
    };
    let separators = b",;\t|".iter().copied();
    separators
        .filter(|separator| text.as_bytes().contains(separator))
        .map(split)
        .collect()
}

impl Sheet {
    /// The sheet's name, if it is in a workbook.
    pub fn name(&self) -> Option<&str> {
        match &self.origin {
            Origin::Text { .. } => None,
            Origin::Workbook { sheet } => Some(sheet),
        }
    }

    /// Returns the first row that `is_header` accepts, with the rows below it.
    pub fn listing(&self, is_header: impl Fn(&Row) -> bool) -> Option<Listing<'_>> {
        let index = self.rows.iter().take(MAX_TITLE_ROWS).position(is_header)?;
        let header = &self.rows[index];
        let rows = self.rows[index + 1..]
            .iter()
            .filter(|row| row.cells != header.cells);
        Some(Listing {
            sheet: self,
            header,
            rows: rows.collect(),
        })
    }
}

/// Returns the decimal mark that the texts settle. `is_valid` says whether a text can be read with
/// a mark.
pub fn decimal_mark<'a>(
    texts: impl Iterator<Item = &'a str>,
    is_valid: impl Fn(&str, DecimalMark) -> bool,
) -> Option<DecimalMark> {
    let mut needed = texts.filter_map(|text| {
        match (
            is_valid(text, DecimalMark::Point),
            is_valid(text, DecimalMark::Comma),
        ) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    });
    needed
        .next()
        .filter(|&first| needed.all(|mark| mark == first))
}

/// Returns a column's name in a spreadsheet: A for the first, and AA after Z.
pub fn column_letters(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.to_string(),
        before => format!("{}{letter}", column_letters(before - 1)),
    }
}

/// The position of a cell, which is displayed as a spreadsheet names it: `cell C2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellAddress {
    /// The column, counted from 0.
    pub column: usize,
    /// The line of the file, counted from 1.
    pub line: u64,
}

impl CellAddress {
    /// Names the cells from this one to `last`.
    pub fn up_to(self, last: Self) -> String {
        if self == last {
            self.to_string()
        } else {
            format!("{self} to {last}")
        }
    }
}

impl fmt::Display for CellAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "cell {}{}",
            column_letters(self.column),
            self.line
        )
    }
}

/// The characters that make a spreadsheet read a cell as a formula.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Removes the apostrophe that Steadycore's exports put before a name that would otherwise be read
/// as a formula.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_STARTS))
        .unwrap_or(cell)
}
