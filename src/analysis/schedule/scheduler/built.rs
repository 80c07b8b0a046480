//! A schedule as the builder leaves it: its measures for a search, and the plans that follow from it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::gene::Gene;
use super::sharing;
use crate::analysis::schedule::{Message, Plan};
use crate::model::{Scheme, Ticks, Workload};

pub struct BuiltSchedule {
    /// The plan before slots are shared. Each slot holds one task, except that slack and a slot
    /// that waits for a migration hold none.
    pub(super) plan: Plan,
    /// The sum of the tasks' lateness and of the time that found no room. The plan is valid only if
    /// this is zero.
    pub excess: Ticks,
    /// The tasks that add to `excess`, and how much each adds.
    pub late: Vec<(usize, Ticks)>,
    /// The sum of the times at which the tasks end at the latest.
    pub total_finish: Ticks,
}

impl BuiltSchedule {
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
        self.plan.slots.len() + self.plan.messages.len()
    }

    /// A hash of the slots and messages, whatever the order in which they were placed.
    pub fn fingerprint(&self) -> u64 {
        let slots = self.plan.slots.iter().map(|slot| {
            FxBuildHasher.hash_one((slot.start, slot.on, slot.tasks.first(), slot.detector))
        });
        let messages = self
            .plan
            .messages
            .iter()
            .map(|message| FxBuildHasher.hash_one((message.start, message.task, message.from)));
        slots.chain(messages).fold(0, |sum, hash| {
            sum.wrapping_add(hash.wrapping_mul(hash >> 32 | 1))
        })
    }

    /// The total length of all slots.
    pub fn processor_time(&self) -> Ticks {
        self.plan
            .slots
            .iter()
            .map(|slot| slot.end - slot.start)
            .sum()
    }

    /// By how much the slots of each processor exceed the hyperperiod, in total.
    pub fn overload(&self, workload: &Workload) -> Ticks {
        let mut loads: SmallVec<[Ticks; 16]> = smallvec![0; workload.processors.len()];
        for slot in &self.plan.slots {
            loads[slot.on] += slot.end - slot.start;
        }
        loads
            .iter()
            .map(|load| (load - workload.hyperperiod).max(0))
            .sum()
    }

    /// Returns the plan that runs while all processors work.
    pub fn into_plan(self, workload: &Workload, genes: &[Gene]) -> Plan {
        let mut plan = self.plan;
        if plan.scheme == Scheme::TtSp {
            sharing::share(workload, &mut plan);
        } else if !plan.migrations.is_empty() {
            plan.messages
                .retain(|message| genes[message.task].moves_to != Some(message.from as u16));
        }
        plan
    }

    /// Returns the plan that runs without the `lost` processor. No slot moves, and that processor's
    /// tasks take the slots that wait for them.
    pub fn emergency(&self, genes: &[Gene], lost: usize) -> Plan {
        let has_lost_its_home = |task: usize| usize::from(genes[task].entries()[0].on) == lost;
        let mut slots = self.plan.slots.clone();
        for &(slot, task) in self
            .plan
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
            messages: self.plan.messages.iter().filter(is_sent).copied().collect(),
            migrations: Vec::new(),
        }
    }
}
