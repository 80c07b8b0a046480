//! Turns plans into the schedule that a model stores, which has names and seconds.

use super::Plan;
use crate::model::{Emergency, Schedule, StoredMessage, StoredSlot, Workload};

/// Returns the plans as a model stores them, with the slots and messages in order of time.
pub fn stored(workload: &Workload, plan: &Plan, emergencies: &[(usize, Plan)]) -> Schedule {
    let name = |processor: usize| workload.processors[processor].name.clone();
    let lists = |plan: &Plan| {
        let mut slots: Vec<StoredSlot> = (plan.slots.iter())
            .map(|slot| StoredSlot {
                on: name(slot.on),
                start_s: workload.seconds(slot.start),
                end_s: workload.seconds(slot.end),
                tasks: slot
                    .tasks
                    .iter()
                    .map(|&task| workload.label(task))
                    .collect(),
                slack: slot.is_slack,
                detector: slot
                    .detector
                    .map(|detector| workload.detectors[detector].name.clone()),
                takes_over: Vec::new(),
            })
            .collect();
        for &(slot, task) in &plan.migrations {
            slots[slot].takes_over.push(workload.label(task));
        }
        let mut messages: Vec<StoredMessage> = (plan.messages.iter())
            .map(|message| StoredMessage {
                task: workload.label(message.task),
                from: name(message.from),
                to: workload.channel(message.from, message.channel).to.map(name),
                start_s: workload.seconds(message.start),
                end_s: workload.seconds(message.end),
            })
            .collect();
        slots.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        messages.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        (slots, messages)
    };
    let emergency = |(lost, plan): &(usize, Plan)| {
        let (slots, messages) = lists(plan);
        Emergency {
            lost: name(*lost),
            slots,
            messages,
        }
    };
    let (slots, messages) = lists(plan);
    Schedule {
        scheme: plan.scheme,
        slots,
        messages,
        emergency: emergencies.iter().map(emergency).collect(),
    }
}
