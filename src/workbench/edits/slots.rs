//! Moves a slot or a message of the schedule, if the checker allows the result.

use std::sync::Arc;

use super::{Edit, EditError};
use crate::analysis::schedule::{CheckedSchedule, Plan, check, stored};
use crate::model::{Severity, Ticks, Workload};

/// An item that is dropped within this share of the schedule's length from an edge lines up with it.
const SNAP_SHARE: f64 = 0.01;

/// Returns the start that is `wanted`, or a nearby one at which the item touches something else.
fn snapped(workload: &Workload, others: &Plan, wanted: Ticks, length: Ticks) -> Ticks {
    let slots = others.slots.iter().flat_map(|slot| [slot.start, slot.end]);
    let messages = others
        .messages
        .iter()
        .flat_map(|sent| [sent.start, sent.end]);
    let busy = Vec::from_iter(slots.chain(messages));
    let reach = SNAP_SHARE * busy.iter().copied().max().unwrap_or(length) as f64;
    // A start that touches nothing has only the digits that a pointer can mean.
    let step = Ticks::pow(10, (reach as Ticks / 4).max(1).ilog10());
    let limits = workload
        .tasks
        .iter()
        .flat_map(|task| [task.release, task.deadline]);
    (busy.into_iter().chain(limits))
        .flat_map(|edge| [edge, edge - length])
        .filter(|&start| start >= 0 && (start - wanted).abs() as f64 <= reach)
        .min_by_key(|start| (start - wanted).abs())
        .unwrap_or(wanted.max(0) / step * step)
}

/// `item` counts the slots and then the messages. A slot also moves to the processor called `onto`.
pub fn move_in_schedule(
    scheduled: Arc<CheckedSchedule>,
    item: usize,
    by_s: f64,
    onto: Option<String>,
) -> Edit {
    Edit::new("Move in the schedule", move |model| {
        let workload = &scheduled.workload;
        let by = workload.ticks(by_s.abs()) * by_s.signum() as Ticks;
        let mut plan = scheduled.plan.clone();
        if let Some(index) = item.checked_sub(plan.slots.len()) {
            let mut message = plan.messages.remove(index);
            let length = message.end - message.start;
            message.start = snapped(workload, &plan, message.start + by, length);
            message.end = message.start + length;
            plan.messages.insert(index, message);
        } else {
            let mut slot = plan.slots.remove(item);
            let on = (workload.processors.iter())
                .position(|processor| Some(&processor.name) == onto.as_ref())
                .ok_or(EditError::SlotOffProcessors)?;
            let needed = |on| {
                let times = slot.tasks.iter();
                times
                    .filter_map(|&task| workload.duration(task, on, slot.detector))
                    .max()
            };
            // The slot keeps any room that it has beyond its tasks, as for a recovery.
            let longer = needed(on)
                .zip(needed(slot.on))
                .map_or(0, |(new, old)| new - old);
            let length = (slot.end - slot.start + longer).max(1);
            slot.start = snapped(workload, &plan, slot.start + by, length);
            (slot.on, slot.end) = (on, slot.start + length);
            plan.slots.insert(item, slot);
        }
        let mut findings = check(workload, &plan, None).into_iter();
        if let Some(error) = findings.find(|finding| finding.severity == Severity::Error) {
            // The remedy after the semicolon is for someone who edits the file.
            let fault = error
                .text
                .rsplit_once("; ")
                .map_or(&*error.text, |(fault, _)| fault);
            return Err(EditError::BreaksSchedule(fault.to_owned()));
        }
        model.schedule = Some(stored(workload, &plan, &scheduled.emergencies));
        Ok(None)
    })
}
