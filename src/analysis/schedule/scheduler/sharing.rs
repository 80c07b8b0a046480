//! Greedy slot sharing under TT-SP: a task may also use the nearby slots that it fits into.

use crate::analysis::schedule::Plan;
use crate::model::{Ticks, Workload};

/// How many slots before its first slot and after its last slot a task may share. More would add
/// states to the analysis, and would help only in runs with that many faults.
const MAX_SHARED_SLOTS: usize = 8;

/// A task on one processor.
#[derive(Clone, Copy)]
struct TaskPlacement {
    /// The positions of the first and the last slot that were built for the task, in the list of
    /// all slots by processor and time.
    first: usize,
    last: usize,
    /// The earliest time at which the task's result can be known on the processor.
    known_from: Ticks,
    /// A result after this time would miss the task's message.
    useful_until: Ticks,
}

/// Adds each task to the slots that it may share. The task whose first slot is earlier has the
/// higher priority, so in a run with no fault every task keeps the slot that was built for it.
pub fn share(workload: &Workload, plan: &mut Plan) {
    let processors = workload.processors.len();
    let nowhere = TaskPlacement {
        first: usize::MAX,
        last: 0,
        known_from: Ticks::MAX,
        useful_until: Ticks::MAX,
    };
    let mut placements = vec![nowhere; workload.tasks.len() * processors];
    let mut order = plan.slots_by_start();
    order.sort_by_key(|&slot| plan.slots[slot].on);
    for (position, slot) in order.iter().map(|&slot| &plan.slots[slot]).enumerate() {
        for &task in &slot.tasks {
            let placement = &mut placements[task * processors + slot.on];
            placement.first = placement.first.min(position);
            placement.last = position;
            placement.known_from = placement.known_from.min(slot.end);
        }
    }
    for message in &plan.messages {
        for (on, placement) in placements[message.task * processors..][..processors]
            .iter_mut()
            .enumerate()
        {
            if on == message.from {
                placement.useful_until = placement.useful_until.min(message.start);
            } else if message.reaches(workload, on) {
                placement.known_from = placement.known_from.min(message.end);
            }
        }
    }
    let owners: Vec<Option<usize>> = plan
        .slots
        .iter()
        .map(|slot| slot.tasks.first().copied())
        .collect();
    for (task, instance) in workload.tasks.iter().enumerate() {
        for on in 0..processors {
            let placement = placements[task * processors + on];
            let Some(length) = workload
                .duration(task, on, None)
                .filter(|_| placement.first != usize::MAX)
            else {
                continue;
            };
            let inputs = instance
                .before
                .iter()
                .map(|&before| placements[before * processors + on].known_from);
            let ready = inputs.fold(instance.release, Ticks::max);
            let until = placement.useful_until.min(instance.deadline);
            // A shared slot is a retry, and needs time for the recovery. A slot before the task's
            // own would turn that one into a retry, for which it is too short.
            let recovery = workload.processors[on].recovery;
            let length = length + recovery;
            let reach_back = if recovery > 0 { 0 } else { MAX_SHARED_SLOTS };
            for position in placement.first.saturating_sub(reach_back)
                ..order.len().min(placement.last + MAX_SHARED_SLOTS + 1)
            {
                let slot = &mut plan.slots[order[position]];
                let owner = owners[order[position]];
                let fits = slot.on == on
                    && slot.start >= ready
                    && slot.end <= until
                    && slot.end - slot.start >= length;
                let may_be_free = || {
                    owner.is_none_or(|owner| {
                        placements[owner * processors + on].known_from <= slot.start
                    })
                };
                if fits && owner != Some(task) && (position > placement.first || may_be_free()) {
                    slot.tasks.push(task);
                    let known_from = &mut placements[task * processors + on].known_from;
                    *known_from = slot.end.min(*known_from);
                }
            }
        }
    }
    for slot in &mut plan.slots {
        slot.tasks
            .sort_unstable_by_key(|&task| placements[task * processors + slot.on].first);
    }
    // A task that may migrate here has the lowest priority, so it takes the slot only when no other
    // task needs it.
    for &(slot, task) in &plan.migrations {
        plan.slots[slot].tasks.push(task);
    }
}
