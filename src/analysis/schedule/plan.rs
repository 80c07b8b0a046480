//! A schedule as the analyses use it, with indices in place of names and ticks in place of seconds.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use crate::analysis::transient::loss_hazard;
use crate::model::{Scheme, Ticks, Workload};

/// A time that is not a whole number of ticks may be rounded in the other direction than the times
/// that add up to it, so comparisons allow this difference.
pub(super) const ROUNDING: Ticks = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub scheme: Scheme,
    /// The slots, in any order.
    pub slots: Vec<Slot>,
    pub messages: Vec<Message>,
    /// The slot and the task of each migration. The task moves into the slot when its processor is
    /// lost.
    pub migrations: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slot {
    pub on: usize,
    pub start: Ticks,
    pub end: Ticks,
    /// The slot's tasks, highest priority first. A slack slot has no tasks, as it serves the
    /// segment before it.
    pub tasks: SmallVec<[usize; 4]>,
    pub is_slack: bool,
    pub detector: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Message {
    pub task: usize,
    pub from: usize,
    /// An index into the sender's channels.
    pub channel: usize,
    pub start: Ticks,
    pub end: Ticks,
}

impl Slot {
    /// The time that the task takes with its processor's own retry, if this slot is that long.
    fn time_with_retry(&self, workload: &Workload, task: usize) -> Option<Ticks> {
        let duration = workload.duration(task, self.on, self.detector)?;
        (duration <= self.end - self.start + 2 * ROUNDING).then_some(duration)
    }
}

impl Message {
    #[inline]
    pub fn reaches(&self, workload: &Workload, processor: usize) -> bool {
        workload.channel(self.from, self.channel).reaches_processor[processor]
    }
}

impl Plan {
    pub fn slots_by_start(&self) -> Vec<usize> {
        // A search sorts millions of plans, and plain numbers sort fastest.
        let key = |(index, slot): (usize, &Slot)| {
            i128::from(slot.start) << 64 | (slot.on as i128) << 32 | index as i128
        };
        let mut keys = Vec::from_iter(self.slots.iter().enumerate().map(key));
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32 as usize).collect()
    }

    pub fn messages_by_task(&self, workload: &Workload) -> Vec<SmallVec<[usize; 2]>> {
        let mut by_task = vec![SmallVec::new(); workload.tasks.len()];
        for (index, message) in self.messages.iter().enumerate() {
            by_task[message.task].push(index);
        }
        by_task
    }

    /// Returns the time that `task` can take in `slot`, and the probability that this execution is
    /// lost to faults. A processor retries by itself only in a slot that has room for that.
    pub fn execution(&self, workload: &Workload, slot: &Slot, task: usize) -> (Ticks, f64) {
        let once = workload.run_time(task, slot.on, slot.detector).unwrap_or(0);
        let vote = &workload.processors[slot.on].vote;
        let with_retry = (vote.retried > 0.0)
            .then(|| slot.time_with_retry(workload, task))
            .flatten();
        let rates = workload
            .fault_rates(task, slot.on)
            .map_or(&[][..], |rates| rates);
        let in_processor = loss_hazard(vote, rates, workload.seconds(once), with_retry.is_some());
        let votes = self.scheme == Scheme::Voting && !workload.tasks[task].before.is_empty();
        let hazard = in_processor + if votes { workload.voter_hazard } else { 0.0 };
        (with_retry.unwrap_or(once), -(-hazard).exp_m1())
    }

    /// Every task in every slot that lists it.
    pub fn entries(&self) -> impl Iterator<Item = (&Slot, usize)> {
        self.slots
            .iter()
            .flat_map(|slot| slot.tasks.iter().map(move |&task| (slot, task)))
    }

    /// The processors that run some task at an unknown fault rate, in rising order.
    pub fn unrated_processors(&self, workload: &Workload) -> Vec<usize> {
        let unrated = self
            .entries()
            .filter(|(slot, task)| workload.fault_rates(*task, slot.on).is_none());
        BTreeSet::from_iter(unrated.map(|(slot, _)| slot.on))
            .into_iter()
            .collect()
    }

    /// Whether the fault rate of any execution is known.
    pub fn has_a_fault_rate(&self, workload: &Workload) -> bool {
        self.entries()
            .any(|(slot, task)| workload.fault_rates(task, slot.on).is_some())
    }

    /// The processors that would retry by themselves, but lack the time in some slot.
    pub fn processors_short_of_retry_time(&self, workload: &Workload) -> Vec<usize> {
        let short = self.entries().filter(|(slot, task)| {
            workload.processors[slot.on].vote.retried > 0.0
                && slot.time_with_retry(workload, *task).is_none()
        });
        BTreeSet::from_iter(short.map(|(slot, _)| slot.on))
            .into_iter()
            .collect()
    }

    /// Returns the share of a slot's faults that are detected.
    pub fn coverage(&self, workload: &Workload, slot: &Slot) -> f64 {
        match (self.scheme, slot.detector) {
            (Scheme::Voting, detector) => {
                detector.map_or(0.0, |detector| workload.detectors[detector].coverage)
            }
            _ => 1.0,
        }
    }
}
