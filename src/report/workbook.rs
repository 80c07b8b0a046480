//! A workbook with live formulas as data, and its .xlsx and CSV forms.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Formula, Worksheet, XlsxError};
use serde::{Deserialize, Serialize};

use super::table::{Cell, csv_text};
use super::{printable, shortened};
use crate::formats::number::exact;

/// A spreadsheet's cell holds 32,767 units of UTF-16, and a character may take two.
const MAX_CELL_CHARS: usize = 16_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Workbook {
    pub sheets: Vec<WorkbookSheet>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkbookSheet {
    pub name: String,
    /// The width of each column, in characters.
    pub widths: Vec<f64>,
    /// The number of rows that stay in view.
    pub frozen_rows: u32,
    pub rows: Vec<Vec<Entry>>,
}

/// How a number is shown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Style {
    Plain,
    Percent,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Entry {
    Heading(String),
    /// A text is never run as a formula, whatever it starts with.
    Text(String),
    Number(f64, Style),
    /// A formula with its result, for programs that show a workbook without calculating it.
    Formula(String, Box<Entry>),
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn formula(formula: String, result: Self) -> Self {
        Self::Formula(formula, Box::new(result))
    }

    fn cell(&self) -> Cell {
        match self {
            Self::Heading(text) | Self::Text(text) => Cell::text(text),
            Self::Number(value, _) => Cell::number(*value, exact),
            Self::Formula(_, result) => result.cell(),
        }
    }

    fn format(&self) -> Format {
        match self {
            Self::Heading(_) => Format::new().set_bold().set_text_wrap(),
            Self::Text(_) | Self::Number(_, Style::Plain) => Format::new(),
            Self::Number(_, Style::Percent) => Format::new().set_num_format("0.00##%"),
            Self::Formula(_, result) => result.format(),
        }
    }

    fn write(&self, sheet: &mut Worksheet, row: u32, column: u16) -> Result<(), XlsxError> {
        let format = &self.format();
        match self {
            Self::Heading(text) | Self::Text(text) => {
                let text = printable(&shortened(text, MAX_CELL_CHARS));
                sheet.write_string_with_format(row, column, text, format)
            }
            Self::Number(value, _) => sheet.write_number_with_format(row, column, *value, format),
            Self::Formula(formula, result) => {
                let formula = Formula::new(formula).set_result(result.cell().text);
                sheet.write_formula_with_format(row, column, formula, format)
            }
        }
        .map(drop)
    }
}

impl Workbook {
    pub fn xlsx(&self) -> Result<Vec<u8>, XlsxError> {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        // A fixed date gives the same file for the same model.
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for stated in &self.sheets {
            let sheet = workbook.add_worksheet().set_name(&stated.name)?;
            sheet.set_freeze_panes(stated.frozen_rows, 0)?;
            for (column, &width) in (0..).zip(&stated.widths) {
                sheet.set_column_width(column, width)?;
            }
            for (row, entries) in (0..).zip(&stated.rows) {
                for (column, entry) in (0..).zip(entries) {
                    entry.write(sheet, row, column)?;
                }
            }
        }
        workbook.save_to_buffer()
    }

    /// Writes the values of the first sheet.
    pub fn csv(&self) -> String {
        let rows = self.sheets.iter().take(1).flat_map(|sheet| &sheet.rows);
        let width = rows.clone().map(Vec::len).max().unwrap_or(0);
        csv_text(rows.map(|entries| {
            let mut cells = Vec::from_iter(entries.iter().map(Entry::cell));
            cells.resize(width, Cell::default());
            cells
        }))
    }
}
