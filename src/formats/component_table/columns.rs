//! Finds the table in a file, and works out what each column holds and the decimal mark.

use super::headings::{self, FIT, Field, KIND, MTTF, NAME, NOTE, QUANTITY};
use super::{ComponentsError, SKIP, TableChoices};
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{
    CellAddress, Listing, Origin, Row, Sheet, column_letters, decimal_mark, key_of,
};
use crate::model::HOURS_PER_YEAR;

#[derive(PartialEq)]
pub enum Column {
    Field(Field),
    /// The amount of a resource that the user has named.
    Resource(String),
    Skipped,
    /// The heading is not known, and the user has not said what it means.
    Unknown,
}

pub struct ColumnLayout<'a> {
    pub listing: Listing<'a>,
    /// The headings, each with its unit if the table has a row of units.
    pub headings: Vec<String>,
    pub columns: Vec<Column>,
    /// The decimal mark, if the numbers in the table settle it.
    pub mark: Option<DecimalMark>,
}

pub fn is_number(text: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma]
        .into_iter()
        .any(|mark| read_with(text, mark).is_some())
}

impl Column {
    fn named(heading: &str) -> Self {
        match heading.split_once(':') {
            Some((prefix, resource)) if key_of(prefix) == "uses" => {
                Self::Resource(resource.trim().to_owned())
            }
            _ if heading == SKIP => Self::Skipped,
            _ => headings::field(heading).map_or(Self::Unknown, Self::Field),
        }
    }

    pub fn field(&self) -> Option<Field> {
        match self {
            Self::Field(field) => Some(*field),
            _ => None,
        }
    }

    pub fn holds(&self, key: &str) -> bool {
        self.field().is_some_and(|field| field.key == key)
    }
}

/// Whether a choice of the user, which gives a heading or a column's letter, is about this column.
fn is_about(chosen: &str, header: &Row, index: usize) -> bool {
    let is_heading = |heading: &str| heading.to_lowercase() == chosen.to_lowercase();
    is_heading(header.text(index))
        || (chosen == column_letters(index) && !header.cells.iter().any(|cell| is_heading(cell)))
}

impl TableChoices {
    fn meaning(&self, header: &Row, index: usize) -> Option<&str> {
        let mut choices = self.columns.iter().rev();
        choices
            .find(|(chosen, _)| is_about(chosen, header, index))
            .map(|(_, meaning)| meaning.as_str())
    }
}

/// Returns the table whose header has the most known headings. If no heading is known, the header
/// is the first of the widest rows that hold only text.
pub fn find<'a>(sheets: &'a [Sheet], choices: &TableChoices) -> Option<Listing<'a>> {
    let score = |row: &Row| {
        let is_known = |&(_, text): &(usize, &str)| {
            Column::named(text) != Column::Unknown
                || choices.columns.iter().any(|(chosen, _)| chosen == text)
        };
        let is_header = row.filled().count() > 1 && !row.filled().any(|(_, text)| is_number(text));
        is_header.then(|| (row.filled().filter(is_known).count(), row.filled().count()))
    };
    let listing = |sheet: &'a Sheet| {
        // A header has rows of figures below it, and no header comes after those.
        let has_figures =
            |row: &Row| row.filled().count() > 1 && row.filled().any(|(_, text)| is_number(text));
        let first_named = sheet
            .rows
            .iter()
            .position(|row| score(row).is_some_and(|(known, _)| known > 1));
        let (above, below) = sheet.rows.split_at(first_named.unwrap_or(0));
        let candidates = above
            .iter()
            .chain(below.iter().take_while(|row| !has_figures(row)));
        let best = candidates.filter_map(score).max()?;
        Some((best, sheet.listing(|row| score(row) == Some(best))?))
    };
    let wanted = sheets
        .iter()
        .filter(|sheet| choices.sheet.is_none() || sheet.name() == choices.sheet.as_deref());
    wanted
        .filter_map(listing)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, listing)| listing)
}

impl<'a> ColumnLayout<'a> {
    /// Reads the headings. [`Self::settle`] then checks them.
    pub fn new(mut listing: Listing<'a>, choices: &TableChoices) -> Self {
        let header = listing.header;
        let with_unit = |index: usize, units: &Row| {
            format!(
                "{} ({})",
                header.text(index),
                units.text(index).trim_matches(['(', ')', '[', ']'])
            )
        };
        let is_row_of_units = |row: &&Row| {
            let is_unit =
                |(index, text): (usize, &str)| match Column::named(header.text(index)).field() {
                    Some(field) if field.is_text() => {
                        ["", "unit", "units", "text"].contains(&key_of(text).as_str())
                    }
                    _ => !is_number(text),
                };
            row.filled().all(is_unit) && row.filled().any(|(index, _)| index > 0)
        };
        let units = listing.rows.first().copied().filter(is_row_of_units);
        listing.rows.drain(..usize::from(units.is_some()));
        let heading = |index: usize| {
            let is_text = headings::field(header.text(index))
                .is_some_and(|field| field.is_text() || field.key == QUANTITY);
            match units.filter(|units| !is_text && !["", "-"].contains(&units.text(index))) {
                Some(units) => with_unit(index, units),
                None => header.text(index).to_owned(),
            }
        };
        let headings = Vec::from_iter((0..header.cells.len()).map(heading));
        let column = |(index, heading): (usize, &String)| match (
            choices.meaning(header, index),
            Column::named(heading),
        ) {
            // The user's choice of a name or a kind wins over any heading.
            (Some(meaning), _) => Column::named(meaning),
            (None, Column::Field(field)) => Column::Field(Field {
                rank: field.rank + 1,
                ..field
            }),
            (None, other) => other,
        };
        let mut columns: Vec<Column> = headings.iter().enumerate().map(column).collect();
        for key in [NAME, KIND, FIT] {
            let ranks = columns
                .iter()
                .filter_map(Column::field)
                .filter(|field| field.key == key)
                .map(|field| field.rank);
            let best = ranks.min().unwrap_or(0);
            for column in columns.iter_mut().filter(|column| {
                column
                    .field()
                    .is_some_and(|field| field.key == key && field.rank > best)
            }) {
                *column = Column::Skipped;
            }
        }
        Self {
            listing,
            headings,
            columns,
            mark: None,
        }
    }

    pub fn index_of(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.holds(key))
    }

    pub fn filled_cells(&self, index: usize) -> impl Iterator<Item = &str> {
        self.listing
            .rows
            .iter()
            .map(move |row| row.text(index))
            .filter(|text| !text.is_empty())
    }

    /// Gives every column a meaning and a unit, and finds the decimal mark.
    pub fn settle(
        &mut self,
        choices: &TableChoices,
        notes: &mut Vec<String>,
    ) -> Result<(), ComponentsError> {
        let header = self.listing.header;
        for (chosen, meaning) in &choices.columns {
            if !(0..header.cells.len()).any(|index| is_about(chosen, header, index)) {
                return Err(ComponentsError::NoSuchColumn {
                    heading: chosen.clone(),
                    line: header.line,
                });
            }
            if Column::named(meaning) == Column::Unknown {
                return Err(ComponentsError::NoSuchField {
                    meaning: meaning.clone(),
                });
            }
        }
        self.index_of(NAME).ok_or(ComponentsError::NoHeader)?;
        for index in 0..self.columns.len() {
            let cell = header.address(index);
            self.columns[index] = self.settled(index, cell, notes)?;
            let key = match &self.columns[index] {
                Column::Field(field)
                    if field.key != NOTE && self.index_of(field.key) < Some(index) =>
                {
                    field.key
                }
                Column::Resource(name) if self.columns[..index].contains(&self.columns[index]) => {
                    name
                }
                _ => continue,
            };
            return Err(ComponentsError::DuplicateColumn {
                cell,
                key: key.to_owned(),
            });
        }
        let is_numeric = |&index: &usize| {
            self.columns[index]
                .field()
                .map_or(self.columns[index] != Column::Skipped, |field| {
                    !field.is_text()
                })
        };
        let numbers = (0..self.columns.len())
            .filter(is_numeric)
            .flat_map(|index| self.filled_cells(index));
        self.mark = decimal_mark(numbers, |text, mark| read_with(text, mark).is_some());
        Ok(())
    }

    fn settled(
        &self,
        index: usize,
        cell: CellAddress,
        notes: &mut Vec<String>,
    ) -> Result<Column, ComponentsError> {
        let heading = &self.headings[index];
        let mut note = |what: &str| notes.push(format!("{cell}: the column \"{heading}\" {what}"));
        let key = key_of(heading);
        let has_numbers = self.filled_cells(index).any(is_number);
        Ok(match &self.columns[index] {
            Column::Field(field)
                if field.key == "mttf_years"
                    && self.index_of("at_celsius").is_none()
                    && has_numbers =>
            {
                note(
                    "has no column at_celsius beside it, so it was read as a constant failure rate",
                );
                Column::Field(Field {
                    key: MTTF,
                    factor: Some(HOURS_PER_YEAR),
                    ..*field
                })
            }
            Column::Field(field)
                if field.factor.is_none() && ["mtbf", "mttf"].contains(&key.as_str()) =>
            {
                note("has no unit, and was read as hours");
                Column::Field(Field {
                    factor: Some(1.0),
                    ..*field
                })
            }
            Column::Field(field) if field.factor.is_none() => {
                return Err(ComponentsError::NoUnit {
                    cell,
                    heading: heading.clone(),
                    key: field.key,
                });
            }
            Column::Field(field) => Column::Field(*field),
            Column::Resource(name) => Column::Resource(name.clone()),
            Column::Unknown if has_numbers && !key.is_empty() => {
                // A typing error or another unit must not silently turn a field into a resource.
                if let Some(nearest) = headings::resembled(&key) {
                    return Err(ComponentsError::MisspeltColumn {
                        cell,
                        heading: heading.clone(),
                        key,
                        nearest,
                    });
                }
                note(&format!("was read as the resource \"{key}\""));
                Column::Resource(key)
            }
            Column::Unknown | Column::Skipped => {
                if self.filled_cells(index).next().is_some() {
                    note("was skipped");
                }
                Column::Skipped
            }
        })
    }

    /// Whether a lone point is a decimal point. A program that separates cells with commas does not
    /// group thousands with points.
    pub fn prefers_point(&self) -> bool {
        self.listing.sheet.origin == Origin::Text { separator: b',' }
    }

    /// Whether the column holds percentages with no sign. A workbook stores a cell that it shows
    /// as 99 % as 0.99.
    pub fn is_in_percent(&self, index: usize) -> bool {
        let is_share = ["reliability", "transient_share", "multi_bit_share"]
            .iter()
            .any(|key| self.columns[index].holds(key));
        let is_fraction = |text: &str| text.parse().is_ok_and(|value: f64| value <= 1.0);
        is_share
            && self.headings[index].contains('%')
            && !(self.listing.sheet.name().is_some() && self.filled_cells(index).all(is_fraction))
    }
}
