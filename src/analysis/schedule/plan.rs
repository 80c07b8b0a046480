//! A schedule as the analyses use it, with indices in place of names and ticks in place of seconds.

use smallvec::SmallVec;

use crate::model::{Scheme, Ticks, Workload};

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
    pub tasks: SmallVec<[usize; 2]>,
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

impl Message {
    pub fn reaches(&self, workload: &Workload, processor: usize) -> bool {
        workload.channel(self.from, self.channel).reaches_processor[processor]
    }
}

impl Plan {
    pub fn slots_by_start(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.slots.len()).collect();
        order.sort_unstable_by_key(|&slot| (self.slots[slot].start, self.slots[slot].on, slot));
        order
    }

    pub fn messages_by_task(&self, workload: &Workload) -> Vec<SmallVec<[usize; 2]>> {
        let mut by_task = vec![SmallVec::new(); workload.tasks.len()];
        for (index, message) in self.messages.iter().enumerate() {
            by_task[message.task].push(index);
        }
        by_task
    }

    /// Returns the duration of `task` in `slot`, and the probability that a fault hits that
    /// execution.
    pub fn execution(&self, workload: &Workload, slot: &Slot, task: usize) -> (Ticks, f64) {
        let duration = workload.duration(task, slot.on, slot.detector).unwrap_or(0);
        let votes = self.scheme == Scheme::Voting && !workload.tasks[task].before.is_empty();
        let hazard =
            workload.hazard(slot.on, duration) + if votes { workload.voter_hazard } else { 0.0 };
        (duration, -(-hazard).exp_m1())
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
