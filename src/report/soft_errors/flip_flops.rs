//! The results of a campaign on a design's flip-flops: by module, by bit, and over time.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::campaign::{ListedFault, Measurement, count, note_on_omitted_rows};
use crate::injection::{Details, Outcomes, RegisterReport, Selection, Tally};
use crate::report::chart::{Axis, Block, Chart, ColourScale, Mark, Series};
use crate::report::numbers::percent;
use crate::report::table::{Cell, Table};
use crate::rtl::Instance;

/// The registers that do not get a row of the map share its last one.
const MAX_MAP_ROWS: usize = 16;

pub struct DesignFacts {
    /// Where the design was found in the waveform.
    pub scope: String,
    pub gates: usize,
    pub instances: Vec<Instance>,
}

/// The share of upsets that fail, by register and time.
#[derive(Serialize, Deserialize)]
pub struct FailureMap {
    pub chart: Chart,
    /// The first upset that fails in each block of the chart that has an id.
    pub failures: Vec<ListedFault>,
}

fn sum<'a>(all: impl Iterator<Item = &'a Outcomes>) -> Outcomes {
    let mut sum = Outcomes::default();
    all.for_each(|&outcomes| sum.merge(outcomes));
    sum
}

impl Measurement {
    /// Listed upsets are no even sample, so their shares would mislead.
    pub(super) fn details(&self) -> Option<&Details> {
        let findings = &self.findings;
        let is_even =
            findings.selection != Selection::Listed && findings.report.outcomes.runs() > 0;
        findings.details.as_ref().filter(|_| is_even)
    }

    fn flip_flops(&self) -> &[RegisterReport] {
        &self.findings.report.cores[0].registers
    }

    /// Returns the bits of an instance, and the outcomes of their upsets.
    pub(super) fn of_instance(&self, instance: &Instance) -> (u64, Outcomes) {
        let registers = || {
            instance
                .registers
                .iter()
                .map(|&index| &self.flip_flops()[index])
        };
        let bits = registers().map(|register| register.bits).sum();
        (bits, sum(registers().map(|register| &register.outcomes)))
    }

    pub fn modules(&self) -> Option<Table> {
        let design = self.design.as_ref().filter(|_| self.details().is_some())?;
        let mut table = self.outcome_table("Outcomes by module", &["Instance", "Flip-flops"]);
        for instance in &design.instances {
            let (bits, outcomes) = self.of_instance(instance);
            (table.rows)
                .push(self.outcome_row([Cell::text(&instance.path), count(bits)], outcomes));
        }
        (table.notes).push("An instance includes those within it.".to_owned());
        Some(table)
    }

    /// Lists the bits with the most failures first.
    pub fn bits(&self, max_rows: usize) -> Option<Table> {
        let mut bits = Vec::new();
        for (register, details) in self.flip_flops().iter().zip(&self.details()?.registers) {
            bits.extend(
                (0..)
                    .zip(&details.bits)
                    .map(|(bit, tally)| (register, bit, tally)),
            );
        }
        bits.sort_by_key(|(.., tally)| Reverse(tally.outcomes.failed().count));
        let mut table = self.outcome_table(
            "Outcomes by bit",
            &["Register", "Bit", "First fails in cycle"],
        );
        for &(register, bit, tally) in bits.iter().take(max_rows) {
            let first = tally
                .first_failure
                .map_or(Cell::text(""), |(cycle, _)| count(cycle));
            (table.rows).push(self.outcome_row(
                [Cell::text(&register.name), count(bit), first],
                tally.outcomes,
            ));
        }
        table
            .notes
            .extend(note_on_omitted_rows(max_rows, bits.len()));
        Some(table)
    }

    /// The registers with the most failures are at the top.
    pub fn failure_map(&self) -> Option<FailureMap> {
        let details = self.details()?;
        let registers = self.flip_flops();
        let mut order = Vec::from_iter(0..registers.len());
        order.sort_by_key(|&index| Reverse(registers[index].outcomes.failed().count));
        let own_rows = if order.len() > MAX_MAP_ROWS {
            MAX_MAP_ROWS - 1
        } else {
            order.len()
        };
        let (worst, others) = order.split_at(own_rows);
        let rows = worst
            .chunks(1)
            .chain(Some(others).filter(|others| !others.is_empty()));
        let (mut names, mut blocks, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for (row, members) in rows.rev().enumerate() {
            let name = names.push_mut(match members {
                &[only] => registers[only].name.clone(),
                others => format!("{} others", others.len()),
            });
            for period in 0..details.registers[0].periods.len() {
                let tally = |index: usize| -> &Tally { &details.registers[index].periods[period] };
                let failed = sum(members.iter().map(|&index| &tally(index).outcomes)).failed();
                let Some(share) = failed.estimate() else {
                    continue;
                };
                let start = period as u64 * details.period;
                let end = (start + details.period).min(self.findings.report.cycles);
                let first = members
                    .iter()
                    .filter_map(|&index| Some((tally(index).first_failure?, index)))
                    .min();
                failures.extend(first.map(|((cycle, bit), index)| ListedFault {
                    cycle,
                    register: registers[index].name.clone(),
                    bit,
                }));
                blocks.push(Block {
                    corners: [
                        [start as f64, row as f64 - 0.5],
                        [end as f64, row as f64 + 0.5],
                    ],
                    label: String::new(),
                    tip: format!(
                        "{name}, cycles {start} to {}: {} of {} upsets fail ({})",
                        end - 1,
                        failed.count,
                        failed.of,
                        percent(share)
                    ),
                    id: first.map(|_| failures.len() - 1),
                    value: Some(100.0 * share),
                });
            }
        }
        let chart = Chart {
            title: format!("Upsets of {} that fail, by register and time", self.title),
            x: Axis::linear("Cycle of the upset"),
            y: Axis {
                categories: names,
                ..Axis::default()
            },
            series: vec![Series::of_blocks("", Mark::Blocks, 0, blocks)],
            rules: Vec::new(),
            scale: Some(ColourScale {
                unit: "% fail".to_owned(),
                low: 0.0,
                high: 100.0,
            }),
        };
        Some(FailureMap { chart, failures })
    }
}
