//! Settles single upsets with few runs. An upset that is overwritten is masked without a run. One
//! that is read acts as if it had come just before that read.

use std::cell::RefCell;

use rayon::prelude::*;

use super::Firmware;
use super::accesses::{Access, Accesses};
use super::runner::{Flip, Runner};
use crate::injection::{Outcome, Place, Trial};
use crate::search::control::JobControl;

/// The search for an upset's next access runs this many instructions at a time.
const SEARCH_STEP: u64 = 128;
/// One thread takes this many reads at a time.
const READS_PER_TASK: usize = 16;

pub fn read_trial(place: Place, reader: u32, outcome: Outcome) -> Trial {
    Trial {
        read: [place].into(),
        reader: Some(reader),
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
    pub(super) fn at_each_read<I: Sync, T: Send>(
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
            trials[index] = read_trial(flips[index].place, read.pc, outcome);
        }
        Some(trials)
    }
}
