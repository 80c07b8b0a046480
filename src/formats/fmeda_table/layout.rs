//! Finds the table of failure modes in a sheet: its header, which may take two rows, and its rows.

use super::FmedaError;
use super::headings::{Column, Field, is_a_subheading};
use crate::formats::component_table::{SKIP, TableChoices};
use crate::formats::sheet::{MAX_TITLE_ROWS, Row, Sheet, column_letters, key_of};

pub struct Layout<'a> {
    pub sheet: &'a Sheet,
    pub header: Row,
    pub columns: Vec<Column>,
    /// The index of the first of the sheet's rows below the header.
    first_row: usize,
}

/// Joins two rows of headings. A heading in the upper row also stands over the empty cells to its
/// right, as far as the lower row goes on.
fn joined(upper: &Row, lower: &Row) -> Row {
    let mut group = "";
    let heading = |column: usize| {
        if !upper.text(column).is_empty() || lower.text(column).is_empty() {
            group = upper.text(column);
        }
        format!("{group} {}", lower.text(column)).trim().to_owned()
    };
    Row {
        line: upper.line,
        cells: (0..upper.cells.len().max(lower.cells.len()))
            .map(heading)
            .collect(),
    }
}

/// Returns the tables of failure modes among the sheets, the one with the most known columns first.
pub fn layouts<'a>(sheets: &'a [Sheet], choices: &TableChoices) -> Vec<Layout<'a>> {
    let is_wanted = |sheet: &&Sheet| {
        let names = choices.sheet.as_deref().zip(sheet.name());
        names.is_none_or(|(wanted, name)| wanted.eq_ignore_ascii_case(name))
    };
    let layout = |sheet: &'a Sheet| {
        (0..sheet.rows.len().min(MAX_TITLE_ROWS))
            .find_map(|index| Layout::at(sheet, index, choices))
    };
    let mut layouts = Vec::from_iter(sheets.iter().filter(is_wanted).filter_map(layout));
    layouts.sort_by_key(|layout| std::cmp::Reverse(layout.columns.len()));
    layouts
}

impl<'a> Layout<'a> {
    /// Returns the table whose header has the column of failure modes in the row with this index.
    fn at(sheet: &'a Sheet, index: usize, choices: &TableChoices) -> Option<Self> {
        let row = &sheet.rows[index];
        let with = |header: Row, first_row: usize| Self::under(sheet, header, first_row, choices);
        let alone = with(row.clone(), index + 1);
        let mode = alone.all(Field::Mode).next()?.index;
        let goes_on = |next: &&Row| {
            next.text(mode).is_empty()
                && next.filled().all(|(_, text)| is_a_subheading(text))
                && next.filled().count() > 1
        };
        let layout = match sheet.rows.get(index + 1).filter(goes_on) {
            Some(next) => with(joined(row, next), index + 2),
            None if matches!(alone.check(), Err(FmedaError::TwoColumns { .. })) && index > 0 => {
                let grouped = with(joined(&sheet.rows[index - 1], row), index + 1);
                if grouped.check().is_ok() {
                    grouped
                } else {
                    alone
                }
            }
            None => alone,
        };
        let of_modes = [
            Field::Share,
            Field::SafeShare,
            Field::Alone,
            Field::Coverage,
            Field::LatentCoverage,
        ];
        (layout.has(&[Field::Mode]) && layout.has(&of_modes)).then_some(layout)
    }

    /// The user's words take the place of some headings.
    fn under(sheet: &'a Sheet, header: Row, first_row: usize, choices: &TableChoices) -> Self {
        let column = |(index, heading): (usize, &str)| {
            let is_meant =
                |given: &str| key_of(given) == key_of(heading) || given == column_letters(index);
            let chosen = choices.columns.iter().find(|(given, _)| is_meant(given));
            let heading = chosen.map_or(heading, |(_, meaning)| meaning);
            Column::of(index, heading).filter(|_| heading != SKIP)
        };
        Self {
            columns: header.filled().filter_map(column).collect(),
            sheet,
            header,
            first_row,
        }
    }

    /// Returns the rows below the header, without its repeats. A merged cell counts for each of its
    /// rows, unless it holds a rate or a share of one, which those rows divide among them.
    pub fn rows(&self) -> Vec<Row> {
        let (above, below) = self.sheet.rows.split_at(self.first_row);
        let is_repeat = |row: &&Row| {
            above
                .iter()
                .rev()
                .take(2)
                .any(|header| header.line >= self.header.line && header.cells == row.cells)
        };
        let mut rows = Vec::from_iter(below.iter().filter(|row| !is_repeat(row)).cloned());
        let is_divided = |column: &Column| {
            matches!(column.field, Field::PartFit | Field::ModeFit | Field::Share)
        };
        for merged in &self.sheet.merged {
            let start = rows.partition_point(|row| row.line < *merged.lines.start());
            let end = rows.partition_point(|row| row.line <= *merged.lines.end());
            let is_shared = self
                .columns
                .iter()
                .any(|column| column.index == merged.column && !is_divided(column));
            if let Some([first, others @ ..]) = rows.get_mut(start..end).filter(|_| is_shared) {
                for row in others {
                    row.cells
                        .resize(row.cells.len().max(merged.column + 1), String::new());
                    first
                        .text(merged.column)
                        .clone_into(&mut row.cells[merged.column]);
                }
            }
        }
        rows
    }

    pub fn all(&self, field: Field) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(move |column| column.field == field)
    }

    pub fn has(&self, fields: &[Field]) -> bool {
        self.columns
            .iter()
            .any(|column| fields.contains(&column.field))
    }

    /// Whether each row has a permanent and a transient rate side by side.
    pub fn has_kinds_side_by_side(&self) -> bool {
        let mut rates = self.all(Field::PartFit).chain(self.all(Field::ModeFit));
        rates.any(|column| column.transient == Some(true))
    }

    /// The column of a field for one kind of fault. A column that is only for that kind comes first.
    pub fn column(&self, field: Field, transient: bool) -> Option<&Column> {
        let is_own_rate = transient
            && self.has_kinds_side_by_side()
            && matches!(field, Field::PartFit | Field::ModeFit);
        let suits = |column: &&Column| match column.transient {
            Some(kind) => kind == transient || field == Field::Type,
            None => !is_own_rate,
        };
        let rank = |column: &&Column| {
            (
                column.transient != Some(transient),
                column.is_total,
                column.is_negated,
            )
        };
        self.all(field).filter(suits).min_by_key(rank)
    }

    /// Refuses a header that lacks a column, or leaves open what one means.
    pub fn check(&self) -> Result<(), FmedaError> {
        for (position, column) in self.columns.iter().enumerate() {
            let cell = self.header.address(column.index);
            let meaning = |column: &Column| {
                (
                    column.field,
                    column.transient,
                    column.is_total,
                    column.is_negated,
                )
            };
            let may_repeat =
                [Field::Part, Field::Mode, Field::Mechanism, Field::Result].contains(&column.field);
            let twin = self.columns[..position]
                .iter()
                .find(|other| meaning(other) == meaning(column));
            if let Some(first) = twin.filter(|_| !may_repeat) {
                let first = column_letters(first.index);
                return Err(FmedaError::TwoColumns {
                    cell,
                    first,
                    field: column.field.name(),
                });
            }
            if column.has_unclear_unit {
                let is_a_time = column.field == Field::TestInterval;
                let example = if is_a_time {
                    "Test interval (h)"
                } else {
                    "Failure rate (FIT)"
                };
                return Err(FmedaError::UnknownUnit { cell, example });
            }
        }
        let is_of_both = |column: &&Column| {
            column.is_total && column.transient.is_none() && self.has_kinds_side_by_side()
        };
        if let Some(total) = self.column(Field::PartFit, false).filter(is_of_both) {
            return Err(FmedaError::TotalOfBothKinds(
                self.header.address(total.index),
            ));
        }
        let needed = [&[Field::Part][..], &[Field::PartFit, Field::ModeFit]];
        match needed.into_iter().find(|fields| !self.has(fields)) {
            Some(fields) => Err(FmedaError::MissingColumn {
                line: self.header.line,
                field: fields[0].name(),
            }),
            None => Ok(()),
        }
    }
}
