//! What is left of a stored schedule once processors or interconnects are lost, or if its late
//! results do not count.

use super::checker::check;
use super::run::{ExecutionOutcome, Simulator};
use super::{CheckedSchedule, Plan, ScheduleTiming};
use crate::model::Workload;

impl CheckedSchedule {
    /// Returns a stored plan that finishes every task in time without the processors that `is_lost`
    /// names. An emergency schedule for one of them goes before the normal schedule.
    pub fn plan_without(&self, is_lost: impl Fn(usize) -> bool) -> Option<Plan> {
        let emergencies = self.emergencies.iter().filter(|(lost, _)| is_lost(*lost));
        let mut plans = emergencies.map(|(_, plan)| plan).chain([&self.plan]);
        plans.find_map(|plan| {
            let mut plan = plan.clone();
            // The slots keep their places, because migrations refer to them by index.
            for slot in plan.slots.iter_mut().filter(|slot| is_lost(slot.on)) {
                slot.tasks.clear();
            }
            drop_late_entries(&self.workload, &mut plan);
            let run =
                Simulator::new(&self.workload, &plan).run(None, |_, _| ExecutionOutcome::Right);
            (!run.fails()).then_some(plan)
        })
    }
}

/// Returns the plan with its messages on the routes of `rerouted`, if all its times still hold
/// there.
pub fn on_other_routes(workload: &Workload, rerouted: &Workload, plan: &Plan) -> Option<Plan> {
    let mut moved = plan.clone();
    for message in &mut moved.messages {
        let reached = &workload
            .channel(message.from, message.channel)
            .reaches_processor;
        let channels = rerouted.processors[message.from]
            .sender
            .channels
            .iter()
            .enumerate();
        let reaching = channels.filter(|(_, channel)| {
            channel
                .reaches_processor
                .iter()
                .zip(reached.iter())
                .all(|(now, before)| now >= before)
        });
        message.channel = reaching
            .min_by_key(|(_, channel)| channel.interconnects.len())?
            .0;
    }
    check(rerouted, &moved, None).is_empty().then_some(moved)
}

/// A result after its deadline is no result, so a retry that comes too late protects nothing.
fn drop_late_entries(workload: &Workload, plan: &mut Plan) {
    for slot in &mut plan.slots {
        let end = slot.end;
        slot.tasks
            .retain(|task| end <= workload.tasks[*task].deadline);
    }
    // What is still late is late through the retries of TT-FS.
    while let Some((late, _)) = ScheduleTiming::of(workload, plan).latest {
        let slots = plan.entries().filter(|(_, task)| *task == late);
        let hosts: Vec<(usize, _)> = slots.map(|(slot, _)| (slot.on, slot.end)).collect();
        let serving = plan.slots.iter_mut().filter(|slot| {
            slot.is_slack
                && hosts
                    .iter()
                    .any(|&(on, end)| slot.on == on && slot.start >= end)
        });
        let Some(slack) = serving.min_by_key(|slot| slot.start) else {
            return;
        };
        slack.is_slack = false;
    }
}
