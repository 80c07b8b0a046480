//! CSV as spreadsheets save it: any delimiter, a title above the header, and empty rows.

use std::fmt;

pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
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

/// Returns the header and the rows below it, using the first delimiter that yields a header. Empty
/// rows and repeats of the header are left out.
pub fn split(text: &str, is_header: impl Fn(&[String]) -> bool) -> Option<(Row, Vec<Row>)> {
    for delimiter in *b",;\t|" {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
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
        let mut rows = rows.skip_while(|row| !is_header(&row.cells));
        if let Some(header) = rows.next() {
            let is_data = |row: &Row| {
                row.cells.iter().any(|cell| !cell.is_empty()) && row.cells != header.cells
            };
            let rows = rows.filter(is_data).collect();
            return Some((header, rows));
        }
    }
    None
}

/// The position of a cell, which is displayed as a spreadsheet names it: `cell C2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellAddress {
    /// The column, counted from 0.
    pub column: usize,
    /// The line of the file, counted from 1.
    pub line: u64,
}

impl fmt::Display for CellAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let letter = |index: usize| char::from(b'A' + (index % 26) as u8);
        write!(formatter, "cell ")?;
        if self.column >= 26 {
            write!(formatter, "{}", letter(self.column / 26 - 1))?;
        }
        write!(formatter, "{}{}", letter(self.column), self.line)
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
