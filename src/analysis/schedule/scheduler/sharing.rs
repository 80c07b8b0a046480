//! Greedy slot sharing under TT-SP: a task may also use the nearby slots that it fits into.

use crate::analysis::schedule::Plan;
use crate::model::{Ticks, Workload};

/// How many slots before its first slot and after its last slot a task may share. More would add
/// states to the analysis, and would help only in runs with that many faults.
const MAX_SHARED_SLOTS: usize = 8;
/// Slots that are too short do not count among those, but the look for them ends after this many.
const MAX_DISTANCE: usize = 32;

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

/// Returns the slots by processor, and on each processor by time.
fn slots_by_processor(plan: &Plan, processors: usize) -> Vec<usize> {
    let mut firsts = vec![0; processors + 1];
    for slot in &plan.slots {
        firsts[slot.on + 1] += 1;
    }
    for on in 0..processors {
        firsts[on + 1] += firsts[on];
    }
    let mut ends = firsts.clone();
    let mut order = vec![0; plan.slots.len()];
    // The builder places most slots after the others, so this insertion sort has little to do.
    for (index, slot) in plan.slots.iter().enumerate() {
        let mut position = ends[slot.on];
        ends[slot.on] += 1;
        while position > firsts[slot.on] && plan.slots[order[position - 1]].start > slot.start {
            order[position] = order[position - 1];
            position -= 1;
        }
        order[position] = index;
    }
    order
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
    let order = slots_by_processor(plan, processors);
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
            if placement.first == usize::MAX {
                continue;
            }
            let length = workload.duration(task, on, None).unwrap_or(0);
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
            let slot_at = |position: usize| &plan.slots[order[position]];
            let is_long_enough =
                |&position: &usize| slot_at(position).end - slot_at(position).start >= length;
            let earlier =
                (0..placement.first)
                    .rev()
                    .take(if recovery > 0 { 0 } else { MAX_DISTANCE });
            let earlier = earlier.take_while(|&position| {
                slot_at(position).on == on && slot_at(position).start >= ready
            });
            let first = earlier
                .filter(is_long_enough)
                .take(MAX_SHARED_SLOTS)
                .last()
                .unwrap_or(placement.first);
            let later = (placement.last + 1..order.len()).take(MAX_DISTANCE);
            let later = later.take_while(|&position| {
                slot_at(position).on == on && slot_at(position).end <= until
            });
            let last = later
                .filter(is_long_enough)
                .take(MAX_SHARED_SLOTS)
                .last()
                .unwrap_or(placement.last);
            for position in first..=last {
                let slot = &mut plan.slots[order[position]];
                let owner = owners[order[position]];

                let fits =
                    slot.start >= ready && slot.end <= until && slot.end - slot.start >= length;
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
