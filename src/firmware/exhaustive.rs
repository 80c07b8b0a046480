//! Settles every upset with one run for each bit of each read, at most. All upsets of a bit between
//! two accesses end alike. If the instruction that reads one leaves no other trace of it, as a
//! branch that goes the same way does, it ends as those before the next access do.

use std::collections::BTreeMap;

use super::Firmware;
use super::accesses::{Access, Accesses};
use super::pruning::read_trial;
use super::runner::Runner;
use crate::injection::{Findings, Outcome, Place, Trial, flip_mask};
use crate::search::control::JobControl;

/// The reads of this many instructions are collected at a time.
const CYCLES_PER_ROUND: u64 = 2048;
const MAX_WIDTH: usize = 32;

/// The cycles before a read, since the access before it.
struct Interval {
    cell: usize,
    place: Place,
    first_cycle: u64,
}

/// The outcome of each bit's upset, or `None` if the upset only stays where it is.
type Verdicts = [Option<Outcome>; MAX_WIDTH];

/// The upsets of one cell that have been read, and whose outcome is still open.
struct OpenUpsets {
    place: Place,
    /// The cycle after the last read. An interval that starts later follows a write.
    next_cycle: u64,
    /// The number of cycles for each bit, by the address of the instruction that first read them.
    by_reader: BTreeMap<u32, [u64; MAX_WIDTH]>,
}

impl OpenUpsets {
    fn settle(&mut self, verdicts: Verdicts, findings: &mut Findings) {
        self.by_reader.retain(|&reader, counts| {
            for (count, verdict) in counts.iter_mut().zip(verdicts) {
                if let Some(outcome) = verdict.filter(|_| *count > 0) {
                    let trial = read_trial(self.place, reader, outcome);
                    findings.add([self.place].into_iter(), &trial, std::mem::take(count));
                }
            }
            counts.iter().any(|&count| count > 0)
        });
    }

    fn overwrite(&mut self, findings: &mut Findings) {
        self.settle([Some(Outcome::Masked); MAX_WIDTH], findings);
    }
}

fn verdicts(runner: &mut Runner, read: Access, adjacent_bits: u32) -> Option<Verdicts> {
    let width = read.cell.width();
    let expected = runner.quiet_step(read.cell, 0);
    let mut verdicts = [None; MAX_WIDTH];
    for (verdict, bit) in verdicts.iter_mut().zip(0..width) {
        let mask = flip_mask(width, bit, adjacent_bits) as u32;
        if expected.is_none() || runner.quiet_step(read.cell, mask) != expected {
            *verdict = Some(runner.pruned_run(read.cell, mask)?);
        }
    }
    Some(verdicts)
}

impl Firmware {
    /// Returns the reads in the round that begins at `start`. `untouched_from` holds the cycle after
    /// each cell's last access.
    fn reads_of_round(
        &self,
        start: u64,
        untouched_from: &mut [u64],
        control: &JobControl,
    ) -> Option<Vec<(Interval, Access)>> {
        let mut reads = Vec::new();
        let mut monitor = Accesses::to(|access: Access| {
            let Some(cell) = self.reference.cells.of(access.cell) else {
                return;
            };
            let first_cycle = std::mem::replace(&mut untouched_from[cell], access.cycle + 1);
            let is_exposed = access.is_read && first_cycle <= access.cycle;
            if let Some(owner) = self.reference.owners[cell].filter(|_| is_exposed) {
                let place = Self::place(owner as usize);
                reads.push((
                    Interval {
                        cell,
                        place,
                        first_cycle,
                    },
                    access,
                ));
            }
        });
        self.with_runner(control, |runner| {
            runner.seek(start)?;
            runner
                .run_until(start + CYCLES_PER_ROUND, &mut monitor)
                .map(drop)
        })?;
        Some(reads)
    }

    pub(super) fn exhaust(
        &self,
        adjacent_bits: u32,
        findings: &mut Findings,
        control: &JobControl,
    ) -> Option<()> {
        let cycles = self.survey.cycles;
        let mut untouched_from = vec![0; self.reference.cells.count()];
        let mut open = BTreeMap::new();
        for start in (0..cycles).step_by(CYCLES_PER_ROUND as usize) {
            control.report("Injecting every upset", start as f64 / cycles as f64);
            let reads = self.reads_of_round(start, &mut untouched_from, control)?;
            let all_verdicts = self.at_each_read(&reads, control, |runner, _, read| {
                verdicts(runner, read, adjacent_bits)
            })?;
            for ((interval, read), verdicts) in reads.iter().zip(all_verdicts) {
                let upsets = open.entry(interval.cell).or_insert_with(|| OpenUpsets {
                    place: interval.place,
                    next_cycle: 0,
                    by_reader: BTreeMap::new(),
                });
                if std::mem::replace(&mut upsets.next_cycle, read.cycle + 1) != interval.first_cycle
                {
                    upsets.overwrite(findings);
                }
                let counts = upsets.by_reader.entry(read.pc).or_default();
                for count in &mut counts[..read.cell.width() as usize] {
                    *count += read.cycle + 1 - interval.first_cycle;
                }
                upsets.settle(verdicts, findings);
            }
        }
        for upsets in open.values_mut() {
            upsets.overwrite(findings);
        }
        for (place, register) in self.report.places() {
            let unread = register.bits * cycles - findings.report.register(place).visible.of;
            findings.add([place].into_iter(), &Trial::ending(Outcome::Masked), unread);
        }
        Some(())
    }
}
