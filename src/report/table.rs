//! A table of figures, and its text and CSV forms.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::shortened;
use super::{numbers, printable};
use crate::analysis::Metric;
use crate::formats::number::exact;
use crate::formats::sheet::FORMULA_STARTS;
use crate::probability::Probability;
use crate::wording::natural_key;

/// A longer cell is cut short in the terminal, where every row of its column would be as wide.
const MAX_PRINTED_CHARS: usize = 400;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Table {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// The row of totals, which stays last when the rows are sorted.
    pub total: Option<Vec<Cell>>,
    pub notes: Vec<String>,
    /// The order of the rows in the window until the user sorts them, unless it is their own. A row
    /// then keeps its index when an edit moves it.
    pub shown_order: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Cell {
    pub text: String,
    /// The unrounded figure behind the text.
    pub value: Option<f64>,
    /// Whether the cell is highlighted, as for a missed requirement or a difference between
    /// designs.
    pub marked: bool,
    /// A second sort key, for reliabilities so near to 1 that `value` cannot tell them apart.
    tie_break: f64,
}

impl Cell {
    pub fn metric(metric: &Metric, value: f64) -> Self {
        let format = if metric.is_logarithmic() {
            numbers::probability
        } else if metric.is_amount() {
            numbers::amount
        } else {
            numbers::figure
        };
        Self::number(value, format)
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn number(value: impl Into<Option<f64>>, format: fn(f64) -> String) -> Self {
        let value = value.into();
        Self {
            value,
            ..Self::text(value.map_or(numbers::UNKNOWN.to_owned(), format))
        }
    }

    pub fn reliability(probability: Probability) -> Self {
        Self {
            value: Some(probability.works),
            tie_break: -probability.fails,
            ..Self::text(numbers::reliability(probability))
        }
    }

    /// Whether the text is just the value, and has no other unit or words. A reliability does not
    /// count, as its failure probability stands beside it.
    fn is_a_rounded_value(&self) -> bool {
        let shown = self.value.zip(self.text.parse::<f64>().ok());
        self.tie_break == 0.0
            && shown.is_some_and(|(value, shown)| (shown - value).abs() <= 1e-3 * value.abs())
    }

    pub fn marked(self, marked: bool) -> Self {
        Self { marked, ..self }
    }

    pub fn order(&self, other: &Self) -> Ordering {
        let key = |cell: &Self| natural_key(&cell.text.to_lowercase());
        let by_value = (self.value, self.tie_break).partial_cmp(&(other.value, other.tie_break));
        by_value
            .unwrap_or(Ordering::Equal)
            .then_with(|| key(self).cmp(&key(other)))
    }
}

impl Table {
    pub fn new<H: Into<String>>(title: &str, headings: impl IntoIterator<Item = H>) -> Self {
        Self {
            title: title.to_owned(),
            headings: headings.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Adds digits to the figures of a column that differ, but are rounded to the same text.
    pub fn tell_figures_apart(&mut self) {
        for column in 0..self.headings.len() {
            let mut alike: HashMap<String, Vec<&mut Cell>> = HashMap::new();
            let cells = self.rows.iter_mut().filter_map(|row| row.get_mut(column));
            for cell in cells.filter(|cell| cell.is_a_rounded_value()) {
                alike.entry(cell.text.clone()).or_default().push(cell);
            }
            for (text, cells) in alike {
                let values = Vec::from_iter(cells.iter().filter_map(|cell| cell.value));
                let longer = numbers::told_apart(&text, &values);
                for (cell, text) in cells.into_iter().zip(longer) {
                    cell.text = text;
                }
            }
        }
    }

    /// Builds a table with one named figure in each row.
    pub fn of_figures<'a>(title: &str, figures: impl IntoIterator<Item = (&'a str, Cell)>) -> Self {
        Self {
            rows: figures
                .into_iter()
                .map(|(name, cell)| vec![Cell::text(name), cell])
                .collect(),
            ..Self::new(title, ["Figure", "Value"])
        }
    }

    pub fn all_rows(&self) -> impl Iterator<Item = &Vec<Cell>> {
        self.rows.iter().chain(&self.total)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.all_rows().any(|row| row[column].value.is_some())
    }

    pub fn to_text(&self) -> String {
        let texts = |row: &Vec<Cell>| {
            row.iter()
                .map(|cell| printable(&shortened(&cell.text, MAX_PRINTED_CHARS)))
                .collect::<Vec<_>>()
        };
        let headings: Vec<String> = self
            .headings
            .iter()
            .map(|heading| printable(&shortened(heading, MAX_PRINTED_CHARS)))
            .collect();
        let rows: Vec<Vec<String>> = [headings]
            .into_iter()
            .chain(self.all_rows().map(texts))
            .collect();
        let columns: Vec<(usize, bool)> = (0..self.headings.len())
            .map(|column| {
                (
                    rows.iter()
                        .map(|row| row[column].chars().count())
                        .max()
                        .unwrap_or(0),
                    self.is_numeric(column),
                )
            })
            .collect();
        let rule = columns
            .iter()
            .map(|(width, _)| "-".repeat(*width))
            .collect::<Vec<_>>()
            .join("  ");
        let mut lines = vec![printable(&self.title)];
        for (index, row) in rows.iter().enumerate() {
            if index == 1 || (self.total.is_some() && index == rows.len() - 1) {
                lines.push(rule.clone());
            }
            let pad = |(text, &(width, is_numeric)): (&String, &(usize, bool))| {
                if is_numeric {
                    format!("{text:>width$}")
                } else {
                    format!("{text:<width$}")
                }
            };
            lines.push(
                row.iter()
                    .zip(&columns)
                    .map(pad)
                    .collect::<Vec<_>>()
                    .join("  ")
                    .trim_end()
                    .to_owned(),
            );
        }
        lines.extend(self.notes.iter().map(|note| printable(note)));
        lines.join("\n") + "\n"
    }

    /// Returns the table with its rows in [`Self::shown_order`], and only the first `max_rows`.
    pub fn in_shown_order(self, max_rows: usize) -> Self {
        let order = self.shown_order.iter().take(max_rows);
        let mut notes = self.notes;
        if self.rows.len() > max_rows {
            notes.push(format!(
                "These are the first {max_rows} of {} rows.",
                self.rows.len()
            ));
        }
        Self {
            rows: order.map(|&row| self.rows[row].clone()).collect(),
            shown_order: Vec::new(),
            notes,
            ..self
        }
    }

    pub fn to_csv(&self) -> String {
        let headings = self.headings.iter().map(Cell::text).collect();
        csv_text([headings].into_iter().chain(self.all_rows().cloned()))
    }
}

/// Writes rows of equal length as CSV, with all the digits of each figure. Text that a spreadsheet
/// would run as a formula gets a leading apostrophe.
pub(super) fn csv_text(rows: impl Iterator<Item = Vec<Cell>>) -> String {
    let field = |cell: Cell| match cell.value {
        Some(f64::INFINITY) => "infinite".to_owned(),
        Some(value) => exact(value),
        None if cell.text == numbers::UNKNOWN => String::new(),
        None if cell
            .text
            .trim_start_matches(' ')
            .starts_with(FORMULA_STARTS) =>
        {
            format!("'{}", cell.text)
        }
        None => cell.text,
    };
    // All text is quoted, so a name with a semicolon stays in one cell even if the spreadsheet
    // splits at semicolons.
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.into_iter().map(field))
            .expect("rows are equally long, and writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
