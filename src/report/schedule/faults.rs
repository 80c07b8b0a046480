//! Faults that the user injects into a schedule, and what a run with those faults does.

use std::collections::BTreeMap;

use super::tables::task_list;
use crate::analysis::schedule::run::{ExecutionOutcome, SimulatedRun, Simulator};
use crate::analysis::schedule::{CheckedSchedule, Plan};
use crate::model::Workload;
use crate::report::numbers::counted;

/// Faults that the user has asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InjectedFaults {
    /// For each slot with a fault, the outcomes of its first attempts. Later attempts succeed.
    faults: BTreeMap<usize, Vec<ExecutionOutcome>>,
    /// The index of the processor that has failed for good, if any.
    pub lost: Option<usize>,
}

pub(super) fn verdict(workload: &Workload, run: &SimulatedRun) -> String {
    match (&run.unfinished[..], &run.corrupted[..]) {
        ([], []) => "every task succeeds".to_owned(),
        ([], wrong) => format!(
            "a wrong result of {} goes unnoticed",
            task_list(workload, wrong)
        ),
        (missing, _) => format!("no result of {}", task_list(workload, missing)),
    }
}

impl InjectedFaults {
    pub fn of_run(run: &SimulatedRun) -> Self {
        let mut injection = Self::default();
        for execution in run
            .executions
            .iter()
            .filter(|execution| execution.outcome != ExecutionOutcome::Right)
        {
            injection
                .faults
                .entry(execution.slot)
                .or_default()
                .push(execution.outcome);
        }
        injection
    }

    pub fn without(lost: Option<usize>) -> Self {
        Self {
            lost,
            ..Self::default()
        }
    }

    fn emergency<'a>(&self, scheduled: &'a CheckedSchedule) -> Option<&'a Plan> {
        scheduled
            .emergencies
            .iter()
            .find(|(lost, _)| Some(*lost) == self.lost)
            .map(|(_, plan)| plan)
    }

    pub fn plan<'a>(&self, scheduled: &'a CheckedSchedule) -> &'a Plan {
        self.emergency(scheduled).unwrap_or(&scheduled.plan)
    }

    pub(super) fn run(&self, scheduled: &CheckedSchedule) -> SimulatedRun {
        let outcome = |slot, attempt: usize| {
            self.faults
                .get(&slot)
                .and_then(|faults| faults.get(attempt))
                .copied()
        };
        Simulator::new(&scheduled.workload, self.plan(scheduled)).run(self.lost, |_, next| {
            outcome(next.slot, next.attempt).unwrap_or(ExecutionOutcome::Right)
        })
    }

    /// Returns the faults after a click on `slot`. Each click gives the slot its next possible
    /// fault, and a click after the last clears the slot.
    pub fn clicked(&self, scheduled: &CheckedSchedule, slot: usize) -> Self {
        let mut next = self.clone();
        let last = self
            .run(scheduled)
            .executions
            .into_iter()
            .rfind(|execution| execution.slot == slot);
        let mut faults = next.faults.remove(&slot).unwrap_or_default();
        match last {
            Some(last) if last.outcome == ExecutionOutcome::Right => {
                faults.push(if last.coverage > 0.0 {
                    ExecutionOutcome::Detected
                } else {
                    ExecutionOutcome::Wrong
                })
            }
            Some(last) if last.outcome == ExecutionOutcome::Detected && last.coverage < 1.0 => {
                faults = vec![ExecutionOutcome::Wrong]
            }
            _ => faults.clear(),
        }
        if !faults.is_empty() {
            next.faults.insert(slot, faults);
        }
        next
    }

    /// Returns a sentence on what happens with these faults, and whether the run fails.
    pub fn narrative(&self, scheduled: &CheckedSchedule) -> (String, bool) {
        let run = self.run(scheduled);
        let faults = run
            .executions
            .iter()
            .filter(|execution| execution.outcome != ExecutionOutcome::Right)
            .count();
        let loss = match (self.lost, self.emergency(scheduled)) {
            (None, _) => "",
            (_, Some(_)) => " in the emergency schedule",
            (_, None) => " and no emergency schedule",
        };
        let hint = if self.lost.is_some() && self.emergency(scheduled).is_none() {
            " Tick \"Survive the loss of\" and optimize."
        } else {
            ""
        };
        (
            format!(
                "With {}{loss}: {}.{hint}",
                counted(faults, "fault"),
                verdict(&scheduled.workload, &run)
            ),
            run.fails(),
        )
    }
}
