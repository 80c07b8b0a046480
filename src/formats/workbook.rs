//! The sheets of an Excel or OpenDocument workbook, as text.

use std::io::Cursor;

use calamine::{Data, Reader, open_workbook_auto_from_rs};

use super::number::exact;
use super::sheet::{Origin, Row, Sheet};
use crate::panics::catch_panic;

pub const EXTENSIONS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];

#[derive(Debug, thiserror::Error)]
#[error(
    "it is not a whole workbook, or it has a password ({0}); save it again as .xlsx, .ods or CSV"
)]
pub struct DamagedWorkbook(String);

/// Returns every sheet. A formula gives the value that was saved with it.
pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, DamagedWorkbook> {
    catch_panic(|| read(bytes))
        .map_err(|panic| DamagedWorkbook(panic.to_string()))?
        .map_err(|error| DamagedWorkbook(error.to_string()))
}

fn read(bytes: &[u8]) -> Result<Vec<Sheet>, calamine::Error> {
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes))?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut rows: Vec<Row> = Vec::new();
        for (row, column, value) in range.used_cells() {
            let line = u64::from(top) + row as u64 + 1;
            let text = text_of(value);
            if text.is_empty() {
                continue;
            }
            let row = match rows.last_mut() {
                Some(last) if last.line == line => last,
                _ => rows.push_mut(Row {
                    line,
                    cells: Vec::new(),
                }),
            };
            row.cells.resize(left as usize + column, String::new());
            row.cells.push(text);
        }
        sheets.push(Sheet {
            origin: Origin::Workbook { sheet: name },
            rows,
        });
    }
    Ok(sheets)
}

fn text_of(value: &Data) -> String {
    match value {
        Data::Float(number) => {
            let text = exact(*number);
            let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
            // With exactly three decimals, the point could be taken for a thousands mark.
            let has_three_decimals = digits
                .split_once('.')
                .is_some_and(|(_, decimals)| decimals.len() == 3);
            if has_three_decimals {
                format!("{digits}0{exponent}")
            } else {
                text
            }
        }
        // A date is stored as a number of days, which must not pass for a figure.
        Data::DateTime(_) => "a date".to_owned(),
        other => other.to_string().trim().to_owned(),
    }
}
