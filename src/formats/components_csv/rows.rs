//! Reads one row of a table as a component.

use super::ComponentsError;
use super::columns::{Column, ColumnLayout};
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{Row, unguarded};
use crate::model::{AREA, COST, Component, FailureLaw, Kind, POWER, WearOut, names};

struct RowReader<'a> {
    layout: &'a ColumnLayout,
    row: &'a Row,
}

pub fn component(layout: &ColumnLayout, row: &Row) -> Result<Component, ComponentsError> {
    let reader = RowReader { layout, row };
    reader.check_headings()?;
    let (_, name) = reader.required("name")?;
    let kind = reader.kind()?;
    let (failure, wear_out) = reader.failure_law(name)?;
    let notes: Vec<&str> = reader
        .filled_cells()
        .filter(|&(index, _)| layout.has_key(index, "note"))
        .map(|(_, text)| unguarded(text))
        .collect();
    let mut component = Component {
        transient_share: reader.figure("transient_share")?.unwrap_or(0.0),
        multi_bit_share: reader.figure("multi_bit_share")?.unwrap_or(0.0),
        error_factor: reader.figure("error_factor")?,
        transient_faults_per_s: reader.figure("transient_faults_per_s")?,
        idle_power_w: reader.figure("idle_power_w")?.unwrap_or(0.0),
        delay_s: reader.figure("delay_s")?,
        instructions: reader.figure("instructions")?,
        logic_blocks: reader.figure("logic_blocks")?,
        size_bytes: reader.figure("size_bytes")?,
        bandwidth_bits_per_s: reader.figure("bandwidth_bits_per_s")?,
        stored_in: reader
            .cell("stored_in")
            .map(|(_, memory)| unguarded(memory).to_owned()),
        note: notes.join("; "),
        wear_out,
        ..Component::new(unguarded(name), kind, failure)
    };
    for (index, _) in reader.filled_cells() {
        match &layout.columns[index] {
            Column::BuiltIn(name @ (COST | AREA | POWER)) => {
                component.set_amount(name, reader.number(index)?)
            }
            Column::Resource(name) => component.set_amount(name, reader.number(index)?),
            _ => {}
        }
    }
    Ok(component)
}

impl RowReader<'_> {
    /// Returns the column index and the text of each cell that is not empty.
    fn filled_cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.row
            .cells
            .iter()
            .map(String::as_str)
            .enumerate()
            .filter(|(_, text)| !text.is_empty())
    }

    /// Every filled cell needs a heading, except in the first column, which may number the rows.
    fn check_headings(&self) -> Result<(), ComponentsError> {
        for (index, text) in self.filled_cells() {
            if index > 0 && self.layout.headings.get(index).is_none_or(String::is_empty) {
                return Err(ComponentsError::NoHeading {
                    cell: self.row.address(index),
                    text: text.to_owned(),
                });
            }
        }
        Ok(())
    }

    fn cell(&self, key: &str) -> Option<(usize, &str)> {
        self.filled_cells()
            .find(|&(index, _)| self.layout.has_key(index, key))
    }

    fn required(&self, key: &'static str) -> Result<(usize, &str), ComponentsError> {
        self.cell(key).ok_or_else(|| {
            let index = (0..self.layout.columns.len())
                .find(|&index| self.layout.has_key(index, key))
                .unwrap_or(0);
            ComponentsError::EmptyCell {
                cell: self.row.address(index),
                key,
            }
        })
    }

    fn figure(&self, key: &str) -> Result<Option<f64>, ComponentsError> {
        self.cell(key)
            .map(|(index, _)| self.number(index))
            .transpose()
    }

    fn number(&self, index: usize) -> Result<f64, ComponentsError> {
        let heading = &self.layout.headings[index];
        let cell = self.row.address(index);
        let text = &self.row.cells[index];
        let bare = if self.layout.has_key(index, COST) {
            text.trim_matches(['$', '€', '£', '¥'])
        } else {
            text
        };
        let number = if heading.contains('%') && !bare.ends_with('%') {
            format!("{bare}%")
        } else {
            bare.to_owned()
        };
        match (
            read_with(&number, DecimalMark::Point),
            read_with(&number, DecimalMark::Comma),
            self.layout.mark,
        ) {
            (Some(with_point), Some(with_comma), None) if with_point != with_comma => {
                Err(ComponentsError::AmbiguousNumber {
                    cell,
                    text: text.clone(),
                    with_point,
                    with_comma,
                })
            }
            (_, Some(value), Some(DecimalMark::Comma))
            | (Some(value), ..)
            | (_, Some(value), _) => Ok(value),
            _ => Err(ComponentsError::NotANumber {
                cell,
                heading: heading.clone(),
                text: text.clone(),
            }),
        }
    }

    fn kind(&self) -> Result<Kind, ComponentsError> {
        let (index, text) = self.required("kind")?;
        Kind::ALL
            .into_iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| ComponentsError::UnknownKind {
                cell: self.row.address(index),
                text: text.to_owned(),
                suggestion: names::suggestion(text, Kind::ALL.map(Kind::name)),
            })
    }

    /// Returns the row's law, and the wear that stands beside it.
    fn failure_law(&self, name: &str) -> Result<(FailureLaw, Option<WearOut>), ComponentsError> {
        let line = self.row.line;
        let wear = [self.figure("mttf_years")?, self.figure("at_celsius")?];
        let mut figures = [
            self.figure("reliability")?,
            self.figure("fit")?,
            self.figure("mttf_hours")?,
            self.figure("shape")?,
            self.figure("scale_hours")?,
            self.figure("median_hours")?,
            self.figure("sigma")?,
        ];
        let wear = match wear {
            [None, None] => None,
            // A lognormal law and wear-out would both need the one column of sigmas.
            [Some(mttf_years), Some(at_celsius)] if self.figure("median_hours")?.is_none() => {
                Some(WearOut {
                    mttf_years,
                    at_celsius,
                    sigma: figures
                        .last_mut()
                        .and_then(Option::take)
                        .unwrap_or(WearOut::DEFAULT.sigma),
                })
            }
            _ => {
                return Err(ComponentsError::PartialWearOutLaw {
                    line,
                    name: name.to_owned(),
                });
            }
        };
        let law = match figures {
            [None, None, None, None, None, None, None] if let Some(wear) = wear => {
                return Ok((wear.law(), None));
            }
            [Some(r), None, None, None, None, None, None] => FailureLaw::Reliability(r),
            [None, Some(fit), None, None, None, None, None] => FailureLaw::Fit(fit),
            [None, None, Some(hours), None, None, None, None] => FailureLaw::MttfHours(hours),
            [None, None, None, Some(shape), Some(scale_hours), None, None] => {
                FailureLaw::Weibull { shape, scale_hours }
            }
            [
                None,
                None,
                None,
                None,
                None,
                Some(median_hours),
                Some(sigma),
            ] => FailureLaw::Lognormal {
                median_hours,
                sigma,
            },
            _ => {
                return Err(ComponentsError::NotOneFailureLaw {
                    line,
                    name: name.to_owned(),
                });
            }
        };
        if let FailureLaw::Reliability(reliability) = law
            && reliability > 1.0
            && let Some((index, text)) = self.cell("reliability")
        {
            return Err(ComponentsError::ReliabilityAboveOne {
                cell: self.row.address(index),
                text: text.to_owned(),
            });
        }
        Ok((law, wear))
    }
}
