//! The sheets of an Excel or OpenDocument workbook, as text.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{CellType, Data, Range, Reader, Sheets, open_workbook_auto_from_rs};

use super::merged_cells;
use super::number::exact;
use super::sheet::{Origin, Row, Sheet};
use crate::panics::catch_panic;

pub const EXTENSIONS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];
const UNCALCULATED: &str = "a formula with no saved result";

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
        let mut rows: Vec<Row> = Vec::new();
        for ((row, column), text) in texts(&mut workbook, &name)? {
            let line = u64::from(row) + 1;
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
            row.cells.resize(column as usize, String::new());
            row.cells.push(text);
        }
        sheets.push(Sheet {
            merged: merged_cells::of_sheet(&mut workbook, bytes, &name),
            origin: Origin::Workbook { sheet: name },
            rows,
        });
    }
    Ok(sheets)
}

/// Returns the text of each cell that is in use, by its row and its column.
fn texts(
    workbook: &mut Sheets<Cursor<&[u8]>>,
    name: &str,
) -> Result<BTreeMap<(u32, u32), String>, calamine::Error> {
    let mut texts = BTreeMap::new();
    // Some libraries write a formula without its result, which must not pass for an empty cell.
    if let Sheets::Xlsx(book) = workbook {
        let formulas = book.worksheet_formula(name)?;
        texts.extend(placed(&formulas).map(|(place, _)| (place, UNCALCULATED.to_owned())));
    }
    let values = workbook.worksheet_range(name)?;
    texts.extend(placed(&values).map(|(place, value)| (place, text_of(value))));
    Ok(texts)
}

fn placed<T: CellType>(range: &Range<T>) -> impl Iterator<Item = ((u32, u32), &T)> {
    let (top, left) = range.start().unwrap_or_default();
    let cells = range.used_cells();
    cells.map(move |(row, column, value)| ((top + row as u32, left + column as u32), value))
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
