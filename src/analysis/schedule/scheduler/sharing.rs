//! Greedy slot sharing under TT-SP: a task may also use the slots near its own that it fits.

use crate::analysis::schedule::Plan;
use crate::model::{Ticks, Workload};

/// How many slots before its first and after its last a task looks at. More would add states to the analysis, and
/// help only in runs with that many faults.
const MAX_SHARED_SLOTS: usize = 8;

/// A task on one processor.
#[derive(Clone, Copy)]
struct TaskPlacement {
    /// Where its first and last own slots stand among the processor's.
    first: usize,
    last: usize,
    /// The earliest that its result can be there.
    known_from: Ticks,
    /// A result after this would miss its message or its deadline.
    useful_until: Ticks,
}

/// The task with the earlier own slot has the higher priority, so with no fault none is ever pushed out of its own.
pub fn share(workload: &Workload, plan: &mut Plan) {
    let processors = workload.processors.len();
    let nowhere = TaskPlacement {
        first: usize::MAX,
        last: 0,
        known_from: Ticks::MAX,
        useful_until: Ticks::MAX,
    };
    let mut stays = vec![nowhere; workload.tasks.len() * processors];
    let mut order = plan.slots_by_start();
    order.sort_by_key(|&slot| plan.slots[slot].on);
    for (place, slot) in order.iter().map(|&slot| &plan.slots[slot]).enumerate() {
        for &task in &slot.tasks {
            let stay = &mut stays[task * processors + slot.on];
            (stay.first, stay.last, stay.known_from) =
                (stay.first.min(place), place, stay.known_from.min(slot.end));
        }
    }
    for message in &plan.messages {
        for (on, stay) in stays[message.task * processors..][..processors]
            .iter_mut()
            .enumerate()
        {
            if on == message.from {
                stay.useful_until = stay.useful_until.min(message.start);
            } else if message.reaches(workload, on) {
                stay.known_from = stay.known_from.min(message.end);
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
            let stay = stays[task * processors + on];
            let Some(length) = workload
                .duration(task, on, None)
                .filter(|_| stay.first != usize::MAX)
            else {
                continue;
            };
            let inputs = instance
                .before
                .iter()
                .map(|&before| stays[before * processors + on].known_from);
            let (ready, until) = (
                inputs.fold(instance.release, Ticks::max),
                stay.useful_until.min(instance.deadline),
            );
            for place in stay.first.saturating_sub(MAX_SHARED_SLOTS)
                ..order.len().min(stay.last + MAX_SHARED_SLOTS + 1)
            {
                let (slot, owner) = (&mut plan.slots[order[place]], owners[order[place]]);
                let fits = slot.on == on
                    && slot.start >= ready
                    && slot.end <= until
                    && slot.end - slot.start >= length;
                let may_be_free = || {
                    owner
                        .is_none_or(|owner| stays[owner * processors + on].known_from <= slot.start)
                };
                if fits && owner != Some(task) && (place > stay.first || may_be_free()) {
                    slot.tasks.push(task);
                    let known_from = &mut stays[task * processors + on].known_from;
                    *known_from = slot.end.min(*known_from);
                }
            }
        }
    }
    for slot in &mut plan.slots {
        slot.tasks
            .sort_unstable_by_key(|&task| stays[task * processors + slot.on].first);
    }
    // Last in line, a task that may move here takes the slot only when nothing else needs it.
    for &(slot, task) in &plan.migrations {
        plan.slots[slot].tasks.push(task);
    }
}
