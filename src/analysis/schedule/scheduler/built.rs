//! A schedule as the builder leaves it: its measures for a search, and the plans that follow from it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::gene::Gene;
use super::sharing::Sharing;
use crate::analysis::schedule::{Message, Plan, Slot};
use crate::model::{Scheme, Ticks, Workload};

/// A slot before it is shared. A search builds millions, so it is small and has no list of tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
pub struct BuiltSlot {
    pub start: Ticks,
    pub end: Ticks,
    on: u32,
    task: Option<u32>,
    pub detector: Option<u8>,
}

impl BuiltSlot {
    pub(super) fn new(on: usize, start: Ticks, end: Ticks, task: Option<usize>) -> Self {
        Self {
            start,
            end,
            on: on as u32,
            task: task.map(|task| task as u32),
            detector: None,
        }
    }

    pub fn on(&self) -> usize {
        self.on as usize
    }

    /// Slack and a slot that waits for a migration have no task.
    pub fn task(&self) -> Option<usize> {
        self.task.map(|task| task as usize)
    }

    pub fn length(&self) -> Ticks {
        self.end - self.start
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct BuiltSchedule {
    pub scheme: Scheme,
    pub slots: Vec<BuiltSlot>,
    pub messages: Vec<Message>,
    /// See [`Plan::migrations`].
    pub migrations: Vec<(usize, usize)>,
    /// The sum of the tasks' lateness and of the time that found no room. The plan is valid only if
    /// this is zero.
    pub excess: Ticks,
    /// The tasks that add to `excess`, and how much each adds.
    pub late: Vec<(usize, Ticks)>,
    /// The sum of the times at which the tasks end at the latest.
    pub total_finish: Ticks,
}

impl BuiltSchedule {
    pub(super) fn empty(scheme: Scheme, capacity: usize) -> Self {
        Self {
            scheme,
            slots: Vec::with_capacity(capacity),
            messages: Vec::with_capacity(capacity),
            migrations: Vec::new(),
            excess: 0,
            late: Vec::new(),
            total_finish: 0,
        }
    }

    /// Unlike a clone, this keeps the memory that the schedule has.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.slots.clone_from(&other.slots);
        self.messages.clone_from(&other.messages);
        self.migrations.clone_from(&other.migrations);
        self.late.clone_from(&other.late);
        (self.excess, self.total_finish) = (other.excess, other.total_finish);
    }

    /// The first task that adds the most to `excess`, and how much it adds.
    pub fn worst(&self) -> Option<(usize, Ticks)> {
        self.late
            .iter()
            .rev()
            .copied()
            .max_by_key(|&(_, excess)| excess)
    }

    /// The number of slots and messages.
    pub fn size(&self) -> usize {
        self.slots.len() + self.messages.len()
    }

    /// A hash of the slots and messages, whatever the order in which they were placed.
    pub fn fingerprint(&self) -> u64 {
        // Small numbers share one word, as each further word slows every move of a search.
        let hash = |start: Ticks, end: Ticks, task: usize, on: usize| {
            FxBuildHasher.hash_one((start, end, task << 16 | on))
        };
        let slots = self.slots.iter().map(|slot| {
            let detector = slot.detector.map_or(0, usize::from);
            hash(
                slot.start,
                slot.end,
                slot.task().map_or(0, |task| task + 1) << 8 | detector,
                slot.on(),
            )
        });
        let messages = self.messages.iter();
        let messages = messages.map(|message| hash(message.start, -1, message.task, message.from));
        // The hash is nearly linear, so a plain sum could miss that two tasks have swapped slots.
        slots.chain(messages).fold(0, |sum, hash| {
            sum.wrapping_add(hash.wrapping_mul(hash >> 32 | 1))
        })
    }

    /// The total length of all slots.
    pub fn processor_time(&self) -> Ticks {
        self.slots.iter().map(BuiltSlot::length).sum()
    }

    /// By how much the slots of each processor exceed the hyperperiod, in total.
    pub fn overload(&self, workload: &Workload) -> Ticks {
        let mut loads: SmallVec<[Ticks; 16]> = smallvec![0; workload.processors.len()];
        for slot in &self.slots {
            loads[slot.on()] += slot.length();
        }
        loads
            .iter()
            .map(|load| (load - workload.hyperperiod).max(0))
            .sum()
    }

    fn unshared_slots(&self) -> Vec<Slot> {
        let unshared = |slot: &BuiltSlot| Slot {
            on: slot.on(),
            start: slot.start,
            end: slot.end,
            tasks: slot.task().into_iter().collect(),
            is_slack: self.scheme == Scheme::TtFs && slot.task.is_none(),
            detector: slot.detector.map(usize::from),
        };
        self.slots.iter().map(unshared).collect()
    }

    /// Returns the plan that runs while all processors work.
    pub fn plan(&self, workload: &Workload, genes: &[Gene]) -> Plan {
        let mut plan = Plan {
            scheme: self.scheme,
            slots: self.unshared_slots(),
            messages: self.messages.clone(),
            migrations: self.migrations.clone(),
        };
        if plan.scheme == Scheme::TtSp {
            let mut sharing = Sharing::default();
            sharing.share(workload, self);
            for (index, tasks) in sharing.by_start() {
                let slot = &mut plan.slots[index];
                slot.tasks = tasks.collect();
                // A slot may have been widened for a task that does not share it after all.
                let length = |&task: &usize| workload.duration(task, slot.on, None);
                if let Some(longest) = slot.tasks.iter().filter_map(length).max() {
                    let needed = workload.processors[slot.on].recovery + longest;
                    slot.end = slot.end.min(slot.start + needed);
                }
            }
        } else if !plan.migrations.is_empty() {
            plan.messages
                .retain(|message| genes[message.task].moves_to != Some(message.from as u16));
        }
        plan
    }

    /// Returns the plan that runs without the `lost` processor. No slot moves, and that processor's
    /// tasks take the slots that wait for them.
    pub fn emergency(&self, workload: &Workload, genes: &[Gene], lost: usize) -> Plan {
        let has_lost_its_home = |task: usize| usize::from(genes[task].entries()[0].on) == lost;
        let mut slots = self.unshared_slots();
        if genes.iter().any(Gene::shares) {
            for (slot, usual) in slots.iter_mut().zip(self.plan(workload, genes).slots) {
                slot.end = usual.end;
            }
        }
        for &(slot, task) in self
            .migrations
            .iter()
            .filter(|&&(_, task)| has_lost_its_home(task))
        {
            slots[slot].tasks = smallvec![task];
        }
        slots.retain(|slot| slot.on != lost && !slot.tasks.is_empty());
        for slot in &mut slots {
            slot.is_slack = false;
            slot.detector = None;
        }
        let is_sent = |message: &&Message| {
            message.from != lost
                && (genes[message.task].moves_to != Some(message.from as u16)
                    || has_lost_its_home(message.task))
        };
        Plan {
            scheme: Scheme::TtSp,
            slots,
            messages: self.messages.iter().filter(is_sent).copied().collect(),
            migrations: Vec::new(),
        }
    }
}
