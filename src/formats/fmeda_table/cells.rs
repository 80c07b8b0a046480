//! Reads the numbers, shares and answers in the cells of an FMEDA sheet.

use super::FmedaError;
use super::headings::{Column, Field};
use super::layout::Layout;
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{Origin, Row, decimal_mark, key_of, unguarded};
use crate::model::Range;

const SHARES: [Field; 4] = [
    Field::Share,
    Field::SafeShare,
    Field::Coverage,
    Field::LatentCoverage,
];
const OTHER_NUMBERS: [Field; 5] = [
    Field::Quantity,
    Field::PartFit,
    Field::ModeFit,
    Field::TestInterval,
    Field::SecondFault,
];
/// No part fails this rarely in FIT, so such rates are per hour.
const MIN_LIKELY_FIT: f64 = 1e-4;

pub fn is_blank(text: &str) -> bool {
    ["", "-", "–", "—", "n/a", "na", "n.a.", "none"].contains(&text.to_lowercase().as_str())
}

fn answer_of(text: &str) -> Option<bool> {
    match text.to_lowercase().trim_end_matches('.') {
        "yes" | "y" | "x" | "true" | "1" | "ja" | "✓" | "✔" | "×" | "sr" => Some(true),
        "no" | "n" | "false" | "0" | "nein" | "nsr" => Some(false),
        _ => None,
    }
}

/// Returns, for each word that names a kind of fault, whether that is transient.
pub fn kinds_in(text: &str) -> Vec<bool> {
    let kind = |word: &str| match word {
        "transient" | "trans" | "t" | "soft" | "seu" | "set" | "upset" => Some(true),
        "permanent" | "perm" | "p" | "hard" => Some(false),
        _ => None,
    };
    let mut kinds = Vec::from_iter(key_of(text).split('_').filter_map(kind));
    kinds.dedup();
    kinds
}

pub struct Cells<'a> {
    pub layout: &'a Layout<'a>,
    mark: Option<DecimalMark>,
    /// The indices of the columns whose bare numbers are percent.
    percent_columns: Vec<usize>,
}

impl<'a> Cells<'a> {
    /// Settles the decimal mark and the scale of the shares from `rows`.
    pub fn new(
        layout: &'a Layout,
        rows: &[&Row],
        notes: &mut Vec<String>,
    ) -> Result<Self, FmedaError> {
        let is_numeric = |column: &&Column| {
            SHARES.contains(&column.field) || OTHER_NUMBERS.contains(&column.field)
        };
        let numeric = || layout.columns.iter().filter(is_numeric);
        let texts = numeric().flat_map(|column| rows.iter().map(|row| row.text(column.index)));
        // Where commas part the cells or the numbers are a workbook's, points are decimal marks.
        let has_points = matches!(
            layout.sheet.origin,
            Origin::Text { separator: b',' } | Origin::Workbook { .. }
        );
        let mark = decimal_mark(texts, |text, mark| read_with(text, mark).is_some());
        let mut cells = Self {
            layout,
            mark: mark.or(has_points.then_some(DecimalMark::Point)),
            percent_columns: Vec::new(),
        };
        for column in numeric() {
            let bare = rows
                .iter()
                .filter(|row| !row.text(column.index).ends_with('%'));
            let bare = Vec::from_iter(
                bare.filter_map(|&row| Some((row, cells.number(row, column).ok()??))),
            );
            cells.settle_scale(column, &bare, notes)?;
        }
        // Where one column counts in percent, so does each other whose heading says so.
        let has_percent = !cells.percent_columns.is_empty();
        for column in numeric().filter(|column| column.says_percent && column.field != Field::Share)
        {
            let mut bare = rows
                .iter()
                .filter(|row| !row.text(column.index).ends_with('%'));
            let is_open = !cells.percent_columns.contains(&column.index)
                && bare.any(|row| {
                    cells
                        .number(row, column)
                        .is_ok_and(|value| value > Some(0.0))
                });
            let heading = layout.header.text(column.index);
            if is_open && has_percent {
                notes.push(format!("Read the figures under \"{heading}\" as percent, like those of the other columns"));
                cells.percent_columns.push(column.index);
            } else if is_open && layout.sheet.name().is_none() {
                notes.push(format!(
                    "Read the figures under \"{heading}\" as fractions of 1, as none is larger"
                ));
            }
        }
        Ok(cells)
    }

    /// A workbook holds 0.9 for a cell that shows 90 %, so a heading with % settles nothing alone.
    fn settle_scale(
        &mut self,
        column: &Column,
        values: &[(&Row, f64)],
        notes: &mut Vec<String>,
    ) -> Result<(), FmedaError> {
        let header = &self.layout.header;
        let heading = header.text(column.index);
        let above_one = values.iter().find(|(_, value)| *value > 1.0);
        let fraction = values
            .iter()
            .find(|(_, value)| 0.0 < *value && *value < 1.0);
        let largest = values.iter().map(|(_, value)| *value).fold(0.0, f64::max);
        match (column.field, above_one, fraction) {
            (Field::PartFit | Field::ModeFit, ..) if column.factor.is_none() => {
                if 0.0 < largest && largest < MIN_LIKELY_FIT {
                    let (cell, example) = (header.address(column.index), "Failure rate (1/h)");
                    return Err(FmedaError::UnknownUnit { cell, example });
                }
                notes.push(format!("Read \"{heading}\" as FIT"));
            }
            (field, ..) if !SHARES.contains(&field) => {}
            (Field::Coverage | Field::LatentCoverage, Some(&(row, _)), Some(&(other, _)))
                if column.says_percent =>
            {
                let [cell, other] = [row, other].map(|row| row.address(column.index));
                return Err(FmedaError::MixedScales { cell, other });
            }
            // The sums of a part's shares will show whether they are percent.
            (field, Some(_), _)
                if column.says_percent || (field == Field::Share && largest > 2.0) =>
            {
                self.percent_columns.push(column.index);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn text<'r>(&self, row: &'r Row, column: Option<&Column>) -> &'r str {
        column.map_or("", |column| unguarded(row.text(column.index)))
    }

    fn number_in(&self, text: &str, row: &Row, column: &Column) -> Result<f64, FmedaError> {
        let cell = row.address(column.index);
        let marks = self
            .mark
            .map_or([DecimalMark::Point, DecimalMark::Comma], |mark| [mark; 2]);
        let shown = row.text(column.index).to_owned();
        match marks.map(|mark| read_with(text, mark)) {
            [Some(a), Some(b)] if a != b => Err(FmedaError::Ambiguous { cell, text: shown }),
            [Some(value), _] | [_, Some(value)] => Ok(value),
            [None, None] => Err(FmedaError::NotANumber {
                cell,
                text: shown,
                field: column.field.name(),
            }),
        }
    }

    fn number(&self, row: &Row, column: &Column) -> Result<Option<f64>, FmedaError> {
        let text = row.text(column.index);
        let has_unit = matches!(column.field, Field::PartFit | Field::ModeFit)
            && column.factor.is_none_or(|factor| factor == 1.0);
        let bare = text
            .strip_suffix("FIT")
            .filter(|_| has_unit)
            .unwrap_or(text);
        (!is_blank(text))
            .then(|| self.number_in(bare, row, column))
            .transpose()
    }

    /// Reads a rate, a time or a count, in the model's unit.
    pub fn amount(&self, row: &Row, column: Option<&Column>) -> Result<Option<f64>, FmedaError> {
        let Some((column, value)) = column.map(|column| (column, self.number(row, column))) else {
            return Ok(None);
        };
        let (cell, field) = (row.address(column.index), column.field.name());
        let text = row.text(column.index).to_owned();
        let value = value?
            .map(|value| crate::formats::imported::times(value, column.factor.unwrap_or(1.0)));
        match value.and_then(|value| Range::NonNegative.refusal(value)) {
            _ if text.ends_with('%') => Err(FmedaError::NotANumber { cell, text, field }),
            Some(refusal) => Err(FmedaError::OutOfRange {
                cell,
                text,
                field,
                refusal,
            }),
            None => Ok(value),
        }
    }

    pub fn share(&self, row: &Row, column: Option<&Column>) -> Result<Option<f64>, FmedaError> {
        let text = self.text(row, column);
        let Some(column) = column.filter(|_| !is_blank(text)) else {
            return Ok(None);
        };
        let is_bare_percent = self.percent_columns.contains(&column.index) && !text.ends_with('%');
        let is_word = column.field == Field::SafeShare && !text.contains(char::is_numeric);
        let share = match answer_of(text) {
            _ if is_word && text.eq_ignore_ascii_case("safe") => return Ok(Some(1.0)),
            _ if is_word && text.eq_ignore_ascii_case("dangerous") => return Ok(Some(0.0)),
            Some(answer) if is_word => f64::from(answer),
            _ if is_bare_percent => self.number_in(&format!("{text}%"), row, column)?,
            _ => self.number_in(text, row, column)?,
        };
        if !(0.0..=1.0).contains(&share) {
            return Err(FmedaError::NoShare {
                cell: row.address(column.index),
                text: text.to_owned(),
                field: column.field.name(),
            });
        }
        Ok(Some(if column.is_negated {
            1.0 - share
        } else {
            share
        }))
    }

    /// Returns `None` for an empty cell.
    pub fn answer(&self, row: &Row, column: Option<&Column>) -> Result<Option<bool>, FmedaError> {
        let text = self.text(row, column);
        let Some(column) = column.filter(|_| !text.is_empty()) else {
            return Ok(None);
        };
        let answer = answer_of(text).or(is_blank(text).then_some(false));
        let answer = answer.map(|answer| answer != column.is_negated);
        answer.map(Some).ok_or_else(|| FmedaError::NoAnswer {
            cell: row.address(column.index),
            text: text.to_owned(),
        })
    }

    /// Returns whether the row is of a transient fault, or `None` if its cell is empty.
    pub fn kind(&self, row: &Row, column: Option<&Column>) -> Result<Option<bool>, FmedaError> {
        let text = self.text(row, column);
        let Some(column) = column else {
            return Ok(None);
        };
        match (&kinds_in(text)[..], column.transient) {
            (&[transient], _) => Ok(Some(transient)),
            // A heading such as "Transient?" asks a question.
            ([], Some(asked)) => Ok(Some(
                self.answer(row, Some(column))?.unwrap_or(false) == asked,
            )),
            _ if text.is_empty() => Ok(None),
            _ => Err(FmedaError::NoKind {
                cell: row.address(column.index),
                text: text.to_owned(),
            }),
        }
    }
}
