//! Reads the rows of an FMEDA sheet. A part's name and figures often stand only on its first row.

use std::collections::HashMap;

use super::FmedaError;
use super::cells::{Cells, is_blank, kinds_in};
use super::headings::{Column, Field};
use super::rates::is_sum;
use crate::formats::sheet::{CellAddress, Row};
use crate::model::FailureMode;

/// One failure mode as its row states it. Its share is not settled yet.
pub struct Record {
    pub mode: FailureMode,
    /// Whether its latent coverage follows from its doing no harm with a second fault.
    pub is_never_latent: bool,
    pub part_fit: Option<f64>,
    /// Whether the part's rate stands on this row, or on a row of its own just above.
    pub states_fit: bool,
    pub mode_fit: Option<f64>,
    pub share: Option<f64>,
    pub fit_cell: CellAddress,
    /// The cell of its share, or of its rate if the sheet has no shares.
    pub share_cell: CellAddress,
}

pub struct StatedRate {
    pub fit: f64,
    pub transient: bool,
    /// Whether a failure mode has a share of it.
    pub is_used: bool,
}

#[derive(Default)]
pub struct SheetPart {
    /// The texts of the columns that name it, from the left.
    pub names: Vec<String>,
    pub quantity: Option<f64>,
    pub is_related: Option<bool>,
    pub records: Vec<Record>,
    /// Each rate that was stated for the part, in the order of the rows.
    pub rates: Vec<StatedRate>,
    last_kind: Option<bool>,
}

pub struct Reader<'a> {
    cells: Cells<'a>,
    name_columns: Vec<&'a Column>,
    /// The fields whose column is of no use, as it is empty or holds something else.
    unused: Vec<Field>,
    names: Vec<String>,
    indices: HashMap<Vec<String>, usize>,
    pub parts: Vec<SheetPart>,
    pub skipped_lines: Vec<u64>,
    /// Whether an empty type repeats the one above. It means permanent if no cell ever says so.
    repeats_kinds: bool,
    /// The figures so far in each column of rates, by the column's index.
    rates_above: HashMap<usize, Vec<f64>>,
}

impl<'a> Reader<'a> {
    pub fn new(cells: Cells<'a>, rows: &[&Row]) -> Self {
        let layout = cells.layout;
        let texts = |column: &'a Column| {
            rows.iter()
                .map(|row| row.text(column.index))
                .filter(|text| !text.is_empty())
        };
        let mut name_columns = Vec::from_iter(layout.all(Field::Part));
        // A column of running numbers would make a part of each row.
        let has_words =
            |column: &&'a Column| texts(column).any(|text| text.parse::<f64>().is_err());
        if name_columns.iter().any(has_words) {
            name_columns.retain(has_words);
        }
        let is_unused = |field: &Field| {
            layout.all(*field).all(|column| match field {
                Field::Type if column.transient.is_none() => {
                    texts(column).all(|text| kinds_in(text).is_empty())
                }
                _ => texts(column).next().is_none(),
            })
        };
        Self {
            unused: [
                Field::Type,
                Field::Related,
                Field::Alone,
                Field::InCombination,
            ]
            .into_iter()
            .filter(is_unused)
            .collect(),
            names: vec![String::new(); name_columns.len()],
            name_columns,
            cells,
            indices: HashMap::new(),
            parts: Vec::new(),
            skipped_lines: Vec::new(),
            rates_above: HashMap::new(),
            repeats_kinds: layout
                .all(Field::Type)
                .flat_map(texts)
                .any(|text| kinds_in(text) == [false]),
        }
    }

    pub fn column(&self, field: Field, transient: bool) -> Option<&'a Column> {
        self.cells
            .layout
            .column(field, transient)
            .filter(|_| !self.unused.contains(&field))
    }

    /// Follows the names on the row. A new name on the left ends the names to its right.
    fn follow_names(&mut self, row: &Row) -> bool {
        let (mut has_name, mut has_changed) = (false, false);
        for (name, &column) in self.names.iter_mut().zip(&self.name_columns) {
            let text = self.cells.text(row, Some(column));
            has_name |= !text.is_empty();
            // Nobody can see that a space is a no-break one, or that a name wraps.
            let is_same = text.split_whitespace().eq(name.split_whitespace());
            if has_changed || !(text.is_empty() || is_same) {
                text.clone_into(name);
                has_changed = true;
            }
        }
        has_name
    }

    fn rates_on(&self, row: &Row) -> Vec<(usize, f64)> {
        let layout = self.cells.layout;
        let columns = layout.all(Field::PartFit).chain(layout.all(Field::ModeFit));
        let rate =
            |column: &Column| Some((column.index, self.cells.amount(row, Some(column)).ok()??));
        columns.filter_map(rate).collect()
    }

    /// A rate without a word beside it is a total only if some last rows above add up to it.
    fn check_bare_total(&self, row: &Row) -> Result<(), FmedaError> {
        if row
            .filled()
            .any(|(_, text)| text.starts_with(char::is_alphabetic))
        {
            return Ok(());
        }
        for (column, stated) in self.rates_on(row) {
            let above = self.rates_above.get(&column).into_iter().flatten().rev();
            let mut sums = above.scan(0.0, |sum, rate| {
                *sum += rate;
                Some(*sum)
            });
            if stated > 0.0 && !sums.any(|sum| is_sum(stated, sum)) {
                return Err(FmedaError::BareRate(row.address(column)));
            }
        }
        Ok(())
    }

    pub fn read(&mut self, row: &Row) -> Result<(), FmedaError> {
        let has_name = self.follow_names(row);
        let is_filled = |fields: &[Field]| {
            let mut columns = fields
                .iter()
                .flat_map(|&field| self.cells.layout.all(field));
            columns.any(|column| !is_blank(row.text(column.index)))
        };
        let has_mode = is_filled(&[Field::Mode]);
        let has_cover = is_filled(&[
            Field::Alone,
            Field::Coverage,
            Field::LatentCoverage,
            Field::SafeShare,
        ]);
        let has_rate = is_filled(&[Field::PartFit, Field::ModeFit]);
        let has_kind = self.column(Field::Type, false).is_some() && is_filled(&[Field::Type]);
        let starts_a_part =
            (has_name && is_filled(&[Field::Related])) || (has_rate && (has_name || has_kind));
        if !has_mode && !has_cover && !starts_a_part {
            self.skipped_lines.push(row.line);
            return self.check_bare_total(row);
        }
        for (column, rate) in self.rates_on(row) {
            self.rates_above.entry(column).or_default().push(rate);
        }
        if self.names.iter().all(String::is_empty) {
            return Err(FmedaError::Empty {
                cell: row.address(self.name_columns[0].index),
                field: Field::Part.name(),
            });
        }
        let index = *self
            .indices
            .entry(self.names.clone())
            .or_insert(self.parts.len());
        if index == self.parts.len() {
            let names = self.names.clone();
            self.parts.push(SheetPart {
                names,
                ..SheetPart::default()
            });
        }
        let mut part = std::mem::take(&mut self.parts[index]);
        let read = self.read_into(&mut part, row, has_mode || has_cover);
        self.parts[index] = part;
        read
    }

    fn read_into(
        &self,
        part: &mut SheetPart,
        row: &Row,
        is_a_mode: bool,
    ) -> Result<(), FmedaError> {
        let cells = &self.cells;
        let changed = |column: Option<&Column>| FmedaError::ChangesWithinPart {
            cell: row.address(column.map_or(0, |column| column.index)),
            field: column.map_or("", |column| column.field.name()),
        };
        let (related, quantity) = (
            self.column(Field::Related, false),
            self.column(Field::Quantity, false),
        );
        let answer = cells.answer(row, related)?;
        // On a part's first row, an empty cell means no.
        let unstated = related.is_none_or(|column| column.is_negated);
        let is_related = *part.is_related.get_or_insert(answer.unwrap_or(unstated));
        if answer.is_some_and(|answer| answer != is_related) {
            return Err(changed(related));
        }
        if let Some(count) = cells.amount(row, quantity)?
            && *part.quantity.get_or_insert(count) != count
        {
            return Err(changed(quantity));
        }
        part.last_kind = cells
            .kind(row, self.column(Field::Type, false))?
            .or(part.last_kind.filter(|_| self.repeats_kinds));
        let is_wide = cells.layout.has_kinds_side_by_side();
        let kinds = if is_wide {
            vec![false, true]
        } else {
            vec![part.last_kind.unwrap_or(false)]
        };
        for transient in kinds {
            let of_modes = self
                .column(Field::ModeFit, transient)
                .filter(|_| !is_a_mode);
            let stated = cells
                .amount(row, self.column(Field::PartFit, transient))?
                .or(cells.amount(row, of_modes)?);
            part.rates.extend(stated.map(|fit| StatedRate {
                fit,
                transient,
                is_used: false,
            }));
            if !is_a_mode {
                continue;
            }
            let has_rates = self.column(Field::PartFit, transient).is_some();
            let of_kind = part
                .rates
                .iter()
                .rposition(|rate| rate.transient == transient);
            let own = of_kind
                .or(part.rates.len().checked_sub(1).filter(|_| !is_wide))
                .filter(|_| has_rates);
            let rate = own.map(|index| &mut part.rates[index]);
            let record = self.record(row, transient, rate.as_deref())?;
            let has_share = record.share.is_some()
                || (record.states_fit && self.column(Field::Share, transient).is_none());
            if !is_wide || record.mode_fit.is_some() || (record.part_fit.is_some() && has_share) {
                rate.into_iter().for_each(|rate| rate.is_used = true);
                part.records.push(record);
            }
        }
        Ok(())
    }

    fn record(
        &self,
        row: &Row,
        transient: bool,
        rate: Option<&StatedRate>,
    ) -> Result<Record, FmedaError> {
        let cells = &self.cells;
        let column = |field| self.column(field, transient);
        let share_of = |field| cells.share(row, column(field));
        let answer = |field| {
            Ok::<_, FmedaError>(
                cells
                    .answer(row, column(field))?
                    .unwrap_or(column(field).is_none_or(|column| column.is_negated)),
            )
        };
        let (violates_alone, in_combination) =
            (answer(Field::Alone)?, answer(Field::InCombination)?);
        let mechanisms = cells
            .layout
            .all(Field::Mechanism)
            .map(|column| cells.text(row, Some(column)));
        let mut mechanisms = Vec::from_iter(mechanisms.filter(|text| !is_blank(text)));
        mechanisms.dedup();
        let name = cells.text(row, column(Field::Mode));
        let coverage = share_of(Field::Coverage)?.unwrap_or(0.0);
        // A fault that does no harm with a second one cannot be latent.
        let is_never_latent = !in_combination && coverage > 0.0;
        let stated_safe_share = share_of(Field::SafeShare)?.unwrap_or(0.0);
        let mode = FailureMode {
            transient,
            violates_alone,
            safe_share: if violates_alone || in_combination {
                stated_safe_share
            } else {
                1.0
            },
            mechanism: mechanisms.join("; "),
            coverage,
            latent_coverage: share_of(Field::LatentCoverage)?.unwrap_or(f64::from(is_never_latent)),
            test_interval_s: cells
                .amount(row, column(Field::TestInterval))?
                .filter(|&time| time > 0.0),
            second_fault_fit: cells.amount(row, column(Field::SecondFault))?,
            ..FailureMode::new(if name.is_empty() { "any" } else { name }, 1.0)
        };
        let cell = |fields: &[Field]| {
            row.address(
                fields
                    .iter()
                    .find_map(|&field| column(field))
                    .map_or(0, |column| column.index),
            )
        };
        Ok(Record {
            is_never_latent: is_never_latent
                && !transient
                && share_of(Field::LatentCoverage)?.is_none(),
            mode,
            part_fit: rate.map(|rate| rate.fit),
            states_fit: rate.is_some_and(|rate| !rate.is_used),
            mode_fit: cells.amount(row, column(Field::ModeFit))?,
            share: share_of(Field::Share)?,
            fit_cell: cell(&[Field::PartFit, Field::ModeFit]),
            share_cell: cell(&[Field::Share, Field::ModeFit, Field::PartFit]),
        })
    }
}

impl SheetPart {
    pub fn name(&self) -> String {
        let mut names = Vec::from_iter(
            self.names
                .iter()
                .map(String::as_str)
                .filter(|name| !name.is_empty()),
        );
        names.dedup();
        names.join(": ")
    }

    /// The permanent and the transient rate that no failure mode has a share of.
    pub fn unused_fits(&self) -> [f64; 2] {
        [false, true].map(|transient| {
            let unused = self
                .rates
                .iter()
                .filter(|rate| !rate.is_used && rate.transient == transient);
            unused.fold(0.0, |sum, rate| sum + rate.fit)
        })
    }
}
