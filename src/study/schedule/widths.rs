//! The moves that widen a slot for a longer task, and that narrow it again.
//!
//! A task can share only the slots that it fits into. Widening the retry of the task before it gives
//! it a further attempt, and takes only the difference of their lengths.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::lanes::Run;
use super::moves::Mover;
use crate::analysis::schedule::scheduler::protection::may_retry;
use crate::analysis::schedule::scheduler::{Entry, Guest};

/// A move draws one of these distances from the task's run to the widened one. A run is a task's
/// slots in a row, and -1 is the run just before.
const DISTANCES: [isize; 6] = [-1, -1, -1, -1, -2, 1];
/// The probability that the task gets a wide slot on each of its processors.
const EVERYWHERE_PROBABILITY: f64 = 0.5;
/// The probability that it gives up a retry of its own for that.
const GIVE_UP_PROBABILITY: f64 = 0.7;
/// The probability that the shorter task gets a new wide slot, and keeps its present ones narrow.
const FURTHER_SLOT_PROBABILITY: f64 = 0.4;

impl Mover<'_> {
    /// Widens a slot near the task for it, on one of its processors or on each.
    pub(super) fn widen(&mut self, task: usize) -> Option<()> {
        let &distance = DISTANCES.choose(self.random)?;
        let gives_up = self.random.random_bool(GIVE_UP_PROBABILITY);
        if self.random.random_bool(EVERYWHERE_PROBABILITY) {
            for run in self.lanes.runs_of(task) {
                self.widen_near(run, distance, gives_up);
            }
            return Some(());
        }
        let run = self.lanes.run_of(task, self.random)?;
        self.widen_near(run, distance, gives_up)
    }

    /// Widens a slot of the task that is `distance` runs away. If the guest `gives_up` a retry of its
    /// own for that, the schedule gets shorter.
    fn widen_near(&mut self, run: Run, distance: isize, gives_up: bool) -> Option<()> {
        let (guest, on) = (run.task, run.on as u16);
        let host = self.lanes.task_near(run.on, run.start, distance)?;
        let length = |task| self.encoding.workload.duration(task, run.on, None);
        if length(host) >= length(guest) || self.a_plain_slot_would_do(host, run) {
            return None;
        }
        let entries = self.genome.genes[host].entries();
        let &last = entries.iter().rfind(|entry| entry.on == on)?;
        // The only slot of a task is never free for a guest.
        let adds = entries.len() == 1
            || last.guest == Guest::of(guest)
            || self.random.random_bool(FURTHER_SLOT_PROBABILITY);
        self.edit(host, |gene| {
            if adds {
                gene.add(last);
            }
            gene.widen(on, Guest::of(guest));
        });
        let own = self.genome.genes[guest].entries();
        let retry = own
            .windows(2)
            .position(|pair| pair[0].on == on && pair[1].on == on);
        if let Some(retry) = retry.filter(|_| gives_up) {
            self.edit(guest, |gene| gene.remove(retry));
        }
        Some(())
    }

    /// A task that sends no message can share the slots after its own. A further slot of the guest
    /// then serves both, if the guest may have one.
    fn a_plain_slot_would_do(&self, host: usize, run: Run) -> bool {
        let (tasks, genes) = (&self.encoding.workload.tasks, &self.genome.genes);
        let is_here = |&next: &usize| genes[next].hosts().all(|on| on == run.on);
        may_retry(self.encoding.application, &genes[run.task])
            && tasks[host].after.iter().all(is_here)
    }

    /// Narrows a wide slot. Half of the time, the look for one begins at the task.
    pub(super) fn narrow(&mut self, task: usize) -> Option<()> {
        let first = if self.random.random() {
            task
        } else {
            self.any_task()
        };
        let genes = &self.genome.genes;
        let (host, on) = (first..genes.len()).chain(0..first).find_map(|host| {
            let wide = genes[host]
                .entries()
                .iter()
                .find(|entry| entry.guest != Guest::NONE)?;
            Some((host, wide.on))
        })?;
        self.genome.genes[host].widen(on, Guest::NONE);
        Some(())
    }

    /// Narrows each slot whose guest has left the processor.
    pub(super) fn narrow_unused(&mut self) {
        let genes = &mut self.genome.genes;
        for host in 0..genes.len() {
            for slot in 0..genes[host].entries().len() {
                let Entry { on, guest, .. } = genes[host].entries()[slot];
                let guest = guest.task().and_then(|task| genes.get(task));
                if guest.is_some_and(|gene| gene.entries().iter().all(|entry| entry.on != on)) {
                    genes[host].widen(on, Guest::NONE);
                }
            }
        }
    }
}
