//! Reads the cells of one row of a table.

use super::columns::{Column, ColumnLayout};
use super::headings::{FIT, KIND, NAME, NOTE, QUANTITY};
use super::kinds::kind_of;
use super::{ComponentsError, TableChoices};
use crate::formats::imported::times;
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{CellAddress, Row, key_of, unguarded};
use crate::model::{AREA, COST, Component, Kind, POWER, names};

/// What people write for a figure that they do not have.
const NO_FIGURE: [&str; 7] = ["-", "–", "—", "n/a", "na", "n.a.", "tbd"];
const TOTAL_WORDS: [&str; 5] = ["total", "totals", "subtotal", "sum", "overall"];

#[derive(Clone, Copy)]
pub struct RowReader<'a> {
    pub layout: &'a ColumnLayout<'a>,
    pub row: &'a Row,
}

impl RowReader<'_> {
    pub fn cell(&self, key: &str) -> Option<(usize, &str)> {
        let index = self.layout.index_of(key)?;
        let is_figure = self.layout.columns[index]
            .field()
            .is_some_and(|field| !field.is_text());
        Some((index, self.row.text(index)))
            .filter(|(_, text)| !(text.is_empty() || (is_figure && lacks_figure(text))))
    }

    fn address(&self, key: &str) -> CellAddress {
        self.row.address(
            self.layout
                .index_of(key)
                .or(self.layout.index_of(NAME))
                .unwrap_or(0),
        )
    }

    pub fn name(&self) -> Result<&str, ComponentsError> {
        let name = self.cell(NAME).ok_or(ComponentsError::NoName {
            cell: self.address(NAME),
        })?;
        Ok(unguarded(name.1))
    }

    pub fn kind_text(&self) -> &str {
        self.cell(KIND).map_or("", |(_, text)| text)
    }

    /// Returns why the row is not a component, if it is not.
    pub fn reason_to_skip(&self) -> Option<&'static str> {
        let label = self
            .cell(NAME)
            .or(self.row.filled().next())
            .map_or("", |(_, text)| text);
        let key = key_of(label);
        let ends = [key.split('_').next(), key.split('_').next_back()];
        if kind_of(self.kind_text()).is_none()
            && ends.iter().flatten().any(|word| TOTAL_WORDS.contains(word))
        {
            Some("holds a total")
        } else if self.row.filled().count() == 1 {
            Some("holds a heading or a remark")
        } else if self.figure(QUANTITY) == Ok(Some(0.0)) {
            Some("has the quantity 0")
        } else {
            None
        }
    }

    /// Every filled cell needs a heading, except in the first column, which may number the rows.
    pub fn check_headings(&self) -> Result<(), ComponentsError> {
        let lacks_heading = |&(index, _): &(usize, &str)| {
            index > 0 && self.layout.headings.get(index).is_none_or(String::is_empty)
        };
        self.row
            .filled()
            .find(lacks_heading)
            .map_or(Ok(()), |(index, text)| {
                Err(ComponentsError::NoHeading {
                    cell: self.row.address(index),
                    text: text.to_owned(),
                })
            })
    }

    /// Returns `None` if the user has chosen to skip rows of this kind. `known` is the kind of the
    /// model's component of this name.
    pub fn kind(
        &self,
        choices: &TableChoices,
        known: Option<Kind>,
    ) -> Result<Option<Kind>, ComponentsError> {
        let text = self.kind_text();
        let chosen_for = |word: &str| {
            choices
                .kinds
                .iter()
                .rev()
                .find(|(chosen, _)| chosen.to_lowercase() == word.to_lowercase())
                .map(|(_, kind)| *kind)
        };
        let chosen = chosen_for(text).filter(|_| !text.is_empty());
        let kind = chosen
            .or(kind_of(text).or(known).map(Some))
            .or(chosen_for(""));
        kind.ok_or_else(|| match text {
            "" => ComponentsError::NoKind {
                cell: self.address(KIND),
            },
            _ => ComponentsError::UnknownKind {
                cell: self.address(KIND),
                text: text.to_owned(),
                suggestion: names::suggestion(text, Kind::ALL.map(Kind::name)),
            },
        })
    }

    pub fn figure(&self, key: &str) -> Result<Option<f64>, ComponentsError> {
        self.cell(key)
            .map(|(index, _)| self.number(index))
            .transpose()
    }

    /// Returns the figure in the field's own unit.
    fn number(&self, index: usize) -> Result<f64, ComponentsError> {
        let column = &self.layout.columns[index];
        let factor = column.field().and_then(|field| field.factor).unwrap_or(1.0);
        let cell = self.row.address(index);
        let text = self.row.text(index);
        let number = if column.holds(COST) {
            text.trim_matches(['$', '€', '£', '¥']).to_owned()
        } else if column.holds(FIT) && factor == 1.0 {
            text.trim_end_matches("FIT").to_owned()
        } else if self.layout.is_in_percent(index) && !text.ends_with('%') {
            format!("{text}%")
        } else {
            text.to_owned()
        };
        let by_separator =
            (self.layout.prefers_point() && !text.contains(',')).then_some(DecimalMark::Point);
        match (
            read_with(&number, DecimalMark::Point),
            read_with(&number, DecimalMark::Comma),
            self.layout.mark.or(by_separator),
        ) {
            (Some(with_point), Some(with_comma), None) if with_point != with_comma => {
                Err(ComponentsError::AmbiguousNumber {
                    cell,
                    text: text.to_owned(),
                    with_point,
                    with_comma,
                })
            }
            (_, Some(value), Some(DecimalMark::Comma))
            | (Some(value), ..)
            | (_, Some(value), _) => Ok(times(value, factor)),
            _ => Err(ComponentsError::NotANumber {
                cell,
                heading: self.layout.headings[index].clone(),
                text: text.to_owned(),
            }),
        }
    }

    /// The number of equal parts that the row stands for.
    pub fn quantity(&self) -> Result<f64, ComponentsError> {
        match self.figure(QUANTITY)?.unwrap_or(1.0) {
            count if count >= 1.0 && count.fract() == 0.0 => Ok(count),
            _ => Err(ComponentsError::NotAQuantity {
                cell: self.address(QUANTITY),
            }),
        }
    }

    /// Gives `part` the figures that the row states, other than its failure law.
    pub fn set_figures(&self, part: &mut Component) -> Result<(), ComponentsError> {
        let quantity = self.quantity()?;
        for (key, value, count) in [
            ("transient_share", &mut part.transient_share, 1.0),
            ("multi_bit_share", &mut part.multi_bit_share, 1.0),
            ("idle_power_w", &mut part.idle_power_w, quantity),
        ] {
            *value = self.figure(key)?.map_or(*value, |each| times(each, count));
        }
        for (key, value, count) in [
            ("error_factor", &mut part.error_factor, 1.0),
            (
                "transient_faults_per_s",
                &mut part.transient_faults_per_s,
                quantity,
            ),
            ("delay_s", &mut part.delay_s, 1.0),
            ("instructions", &mut part.instructions, 1.0),
            ("logic_blocks", &mut part.logic_blocks, quantity),
            ("size_bytes", &mut part.size_bytes, quantity),
            ("bandwidth_bits_per_s", &mut part.bandwidth_bits_per_s, 1.0),
        ] {
            *value = self.figure(key)?.map(|each| times(each, count)).or(*value);
        }
        let mut notes = Vec::new();
        for (index, text) in self.row.filled() {
            let resource = match self.layout.columns.get(index) {
                Some(Column::Field(field)) if [COST, AREA, POWER].contains(&field.key) => field.key,
                Some(Column::Resource(name)) => name,
                Some(column) if column.holds(NOTE) => {
                    notes.push(unguarded(text));
                    continue;
                }
                _ => continue,
            };
            if !lacks_figure(text) {
                part.set_amount(resource, times(self.number(index)?, quantity));
            }
        }
        if !notes.is_empty() {
            part.note = notes.join("; ");
        }
        if let Some((_, memory)) = self.cell("stored_in") {
            part.stored_in = Some(unguarded(memory).to_owned());
        }
        Ok(())
    }
}

fn lacks_figure(text: &str) -> bool {
    NO_FIGURE
        .iter()
        .any(|blank| text.eq_ignore_ascii_case(blank))
}
