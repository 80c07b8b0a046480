//! Settles single upsets with few runs. An upset that is overwritten is masked without a run. One
//! that is read acts as if it had come just before that read, as do all others of the same bit
//! since the access before.

use std::cell::RefCell;

use rayon::prelude::*;

use super::Firmware;
use super::accesses::{Access, Accesses};
use super::runner::{Flip, Runner};
use crate::injection::{Findings, Outcome, Outcomes, Place, Trial, flip_mask};
use crate::search::control::JobControl;

/// The search for an upset's next access runs this many instructions at a time.
const SEARCH_STEP: u64 = 128;
/// One thread takes this many reads at a time.
const READS_PER_TASK: usize = 16;
/// An exhaustive campaign collects the reads of this many instructions at a time.
const CYCLES_PER_ROUND: u64 = 2048;

fn read_trial(place: Place, read: Access, outcome: Outcome) -> Trial {
    Trial {
        read: [place].into(),
        reader: Some(read.pc),
        ..Trial::ending(outcome)
    }
}

/// Returns the index of each flip that is read, with the access that reads it, in order of time.
fn first_reads(runner: &mut Runner, flips: &[Flip]) -> Option<Vec<(usize, Access)>> {
    let reference = runner.reference;
    let mut candidates = Vec::new();
    for (index, flip) in flips.iter().enumerate() {
        let cell = reference.cells.of(flip.cell);
        let cell = cell.filter(|&cell| flip.cycle < reference.dead_from[cell]);
        candidates.extend(cell.map(|cell| (flip.cycle, cell, index)));
    }
    candidates.sort_unstable_by(|a, b| b.cmp(a));
    // The flips that wait for an access to one cell form a list: each holds the index of the next.
    let firsts = RefCell::new(vec![None::<u32>; reference.cells.count()]);
    let nexts = RefCell::new(vec![None::<u32>; flips.len()]);
    let waiting = std::cell::Cell::new(0);
    let mut reads = Vec::new();
    let mut monitor = Accesses::to(|access: Access| {
        let cell = reference.cells.of(access.cell);
        let mut next = cell.and_then(|cell| firsts.borrow_mut()[cell].take());
        while let Some(index) = next {
            reads.extend(access.is_read.then_some((index as usize, access)));
            waiting.set(waiting.get() - 1);
            next = nexts.borrow()[index as usize];
        }
    });
    loop {
        let now = runner.machine.cycle;
        match (waiting.get(), candidates.last()) {
            (0, None) => return Some(reads),
            (0, Some(&(cycle, ..))) => runner.seek(cycle)?,
            (_, next) => {
                let pause = next.map_or(u64::MAX, |next| next.0).min(now + SEARCH_STEP);
                // Each waiting flip has an access ahead, so the program's end settles the last.
                let _ = runner.run_until(pause, &mut monitor)?;
            }
        }
        while let Some((_, cell, index)) = candidates.pop_if(|next| next.0 == runner.machine.cycle)
        {
            nexts.borrow_mut()[index] = firsts.borrow_mut()[cell].replace(index as u32);
            waiting.set(waiting.get() + 1);
        }
    }
}

impl Firmware {
    /// Calls `work` for each item on all threads, with a machine just before the item's read.
    fn at_each_read<I: Sync, T: Send>(
        &self,
        reads: &[(I, Access)],
        control: &JobControl,
        work: impl Fn(&mut Runner, &I, Access) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        let task = |reads: &[(I, Access)]| {
            self.with_runner(control, |runner| {
                let at_read = |(item, read): &(I, Access)| {
                    runner.seek(read.cycle)?;
                    work(runner, item, *read)
                };
                reads.iter().map(at_read).collect::<Option<Vec<T>>>()
            })
        };
        let results: Option<Vec<Vec<T>>> = reads.par_chunks(READS_PER_TASK).map(task).collect();
        Some(results?.into_iter().flatten().collect())
    }

    /// Returns one trial for each flip.
    pub(super) fn pruned_trials(&self, flips: &[Flip], control: &JobControl) -> Option<Vec<Trial>> {
        let reads = self.with_runner(control, |runner| first_reads(runner, flips))?;
        let outcomes = self.at_each_read(&reads, control, |runner, &index, read| {
            runner.pruned_run(read.cell, flips[index].mask)
        })?;
        let mut trials = vec![Trial::ending(Outcome::Masked); flips.len()];
        for (&(index, read), outcome) in reads.iter().zip(outcomes) {
            trials[index] = read_trial(flips[index].place, read, outcome);
        }
        Some(trials)
    }

    /// Adds every upset to the findings, with one run for each bit of each read.
    pub(super) fn exhaust(
        &self,
        adjacent_bits: u32,
        findings: &mut Findings,
        control: &JobControl,
    ) -> Option<()> {
        let (survey, reference) = (&self.survey, &self.reference);
        let mut untouched_from = vec![0; reference.cells.count()];
        for start in (0..survey.cycles).step_by(CYCLES_PER_ROUND as usize) {
            control.report("Injecting every upset", start as f64 / survey.cycles as f64);
            let mut reads = Vec::new();
            let mut monitor = Accesses::to(|access: Access| {
                let Some(cell) = reference.cells.of(access.cell) else {
                    return;
                };
                let until = access.cycle + 1;
                let cycles = until - std::mem::replace(&mut untouched_from[cell], until);
                if let Some(owner) = reference.owners[cell].filter(|_| access.is_read && cycles > 0)
                {
                    reads.push(((Self::place(owner as usize), cycles), access));
                }
            });
            self.with_runner(control, |runner| {
                runner.seek(start)?;
                runner
                    .run_until(start + CYCLES_PER_ROUND, &mut monitor)
                    .map(drop)
            })?;
            let counts = self.at_each_read(&reads, control, |runner, &(_, cycles), read| {
                let mut outcomes = Outcomes::default();
                let width = read.cell.width();
                for bit in 0..width {
                    let mask = flip_mask(width, bit, adjacent_bits) as u32;
                    outcomes.add(runner.pruned_run(read.cell, mask)?, cycles);
                }
                Some(outcomes)
            })?;
            for (&((place, _), read), outcomes) in reads.iter().zip(counts) {
                for outcome in Outcome::ALL {
                    let trial = read_trial(place, read, outcome);
                    findings.add([place].into_iter(), &trial, outcomes.count(outcome));
                }
            }
        }
        for (place, register) in self.report.places() {
            let unread = register.bits * survey.cycles - findings.report.register(place).visible.of;
            findings.add([place].into_iter(), &Trial::ending(Outcome::Masked), unread);
        }
        Some(())
    }
}
