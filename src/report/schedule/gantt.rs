//! The Gantt chart of a schedule, and of one run of it with injected faults.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::{slot_remark, some_of};
use crate::analysis::schedule::run::{ExecutionOutcome, SimulatedRun, Simulator};
use crate::analysis::schedule::{CheckedSchedule, Plan};
use crate::model::{Scheme, SubsystemId, Ticks, Workload};
use crate::report::chart::{Axis, Block, Chart, Mark, ReferenceLine, Series};
use crate::report::numbers::{duration, time_unit};

const MAX_DEADLINES: usize = 24;

/// Faults that the user has asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InjectedFaults {
    /// For a slot, the outcome of each attempt in it. Later attempts succeed.
    faults: BTreeMap<usize, Vec<ExecutionOutcome>>,
    pub lost: Option<usize>,
}

pub(super) fn verdict(workload: &Workload, run: &SimulatedRun) -> String {
    match (&run.unfinished[..], &run.corrupted[..]) {
        ([], []) => "every task succeeds".to_owned(),
        ([], wrong) => format!(
            "a wrong result of {} goes unnoticed",
            some_of(workload, wrong)
        ),
        (missing, _) => format!("no result of {}", some_of(workload, missing)),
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

    fn plan<'a>(&self, scheduled: &'a CheckedSchedule) -> &'a Plan {
        self.emergency(scheduled).unwrap_or(&scheduled.plan)
    }

    fn run(&self, scheduled: &CheckedSchedule) -> SimulatedRun {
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

    /// The next fault in the slot; after the last that it can have, none.
    pub fn clicked(&self, scheduled: &CheckedSchedule, slot: usize) -> Self {
        let (mut next, last) = (
            self.clone(),
            self.run(scheduled)
                .executions
                .into_iter()
                .rfind(|execution| execution.slot == slot),
        );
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
        next.faults
            .extend((!faults.is_empty()).then_some((slot, faults)));
        next
    }

    /// What happens, and whether that is a failure.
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
                crate::report::numbers::counted(faults, "fault"),
                verdict(&scheduled.workload, &run)
            ),
            run.fails(),
        )
    }

    pub fn gantt(&self, scheduled: &CheckedSchedule) -> Chart {
        let (workload, plan) = (&scheduled.workload, self.plan(scheduled));
        let buses: BTreeSet<SubsystemId> = workload
            .processors
            .iter()
            .flat_map(|p| &p.sender.channels[0].interconnects)
            .copied()
            .collect();
        let rows: Vec<SubsystemId> = workload
            .processors
            .iter()
            .map(|processor| processor.subsystem)
            .chain(buses)
            .rev()
            .collect();
        let (unit, per_second) = time_unit(
            workload.seconds(
                scheduled
                    .plan
                    .slots
                    .iter()
                    .map(|slot| slot.end)
                    .max()
                    .unwrap_or(0),
            ),
        );
        let sheet = GanttLayout {
            workload,
            plan,
            rows,
            per_tick: per_second / workload.ticks_per_s,
        };
        let run = (*self != Self::default()).then(|| self.run(scheduled));
        let mut series = run
            .as_ref()
            .map_or_else(|| sheet.planned(), |run| sheet.happened(run));
        series.push(sheet.messages(run.as_ref()));
        series.retain(|series| !series.blocks.is_empty());
        let lost = self.lost.map(|lost| workload.processors[lost].subsystem);
        let row_name = |&row: &SubsystemId| {
            workload.subsystem_names[row].clone() + if lost == Some(row) { " (lost)" } else { "" }
        };
        let deadlines: BTreeSet<Ticks> = workload.tasks.iter().map(|task| task.deadline).collect();
        let rule = |deadline: Ticks| ReferenceLine {
            name: "Deadline".to_owned(),
            axis: 0,
            value: deadline as f64 * sheet.per_tick,
        };
        Chart {
            title: format!("Schedule ({})", scheduled.plan.scheme.title()),
            x: Axis::linear(format!("Time ({unit})")),
            y: Axis {
                categories: sheet.rows.iter().map(row_name).collect(),
                ..Axis::default()
            },
            series,
            rules: deadlines
                .into_iter()
                .take(MAX_DEADLINES)
                .map(rule)
                .collect(),
            scale: None,
        }
    }
}

struct GanttLayout<'a> {
    workload: &'a Workload,
    plan: &'a Plan,
    /// Subsystems, from the bottom up.
    rows: Vec<SubsystemId>,
    per_tick: f64,
}

impl GanttLayout<'_> {
    fn block(
        &self,
        subsystem: SubsystemId,
        [start, end]: [Ticks; 2],
        label: String,
        about: String,
    ) -> Block {
        let row = self
            .rows
            .iter()
            .position(|&row| row == subsystem)
            .unwrap_or(0) as f64;
        let [from, to] = [start, end].map(|ticks| duration(self.workload.seconds(ticks)));
        let corners = [
            [start as f64 * self.per_tick, row - 0.42],
            [end as f64 * self.per_tick, row + 0.42],
        ];
        Block {
            corners,
            label,
            tip: format!("{about}\n{from} to {to}"),
            id: None,
            value: None,
        }
    }

    fn slot(&self, index: usize) -> Block {
        let slot = &self.plan.slots[index];
        let tasks: Vec<String> = slot
            .tasks
            .iter()
            .map(|&task| self.workload.label(task))
            .collect();
        let about = [
            tasks.join(", else "),
            slot_remark(self.workload, self.plan, index),
        ];
        let about = about
            .into_iter()
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join("\n");
        let subsystem = self.workload.processors[slot.on].subsystem;
        Block {
            id: Some(index),
            ..self.block(subsystem, [slot.start, slot.end], tasks.join(", "), about)
        }
    }

    /// A slot is labelled with the task that it runs when there is no fault.
    fn planned(&self) -> Vec<Series> {
        let calm =
            Simulator::new(self.workload, self.plan).run(None, |_, _| ExecutionOutcome::Right);
        let usual: BTreeMap<usize, usize> = calm
            .executions
            .iter()
            .map(|execution| (execution.slot, execution.task))
            .collect();
        let kinds = [
            ("Task", Mark::Blocks, 0),
            ("Shared slot", Mark::Blocks, 2),
            ("Slack", Mark::Frames, 2),
            ("Migration", Mark::Frames, 3),
        ];
        let mut series =
            kinds.map(|(name, mark, colour)| Series::of_blocks(name, mark, colour, Vec::new()));
        for (index, slot) in self.plan.slots.iter().enumerate() {
            let (block, usual) = (self.slot(index), usual.get(&index));
            let kind = match usual {
                _ if self
                    .plan
                    .migrations
                    .iter()
                    .any(|migration| migration.0 == index) =>
                {
                    3
                }
                Some(_) => usize::from(slot.tasks.len() > 1),
                None => 2,
            };
            series[kind].blocks.push(Block {
                label: usual.map_or(
                    if slot.tasks.len() == 1 {
                        block.label
                    } else {
                        String::new()
                    },
                    |&task| self.workload.label(task),
                ),
                ..block
            });
        }
        series.into()
    }

    fn happened(&self, run: &SimulatedRun) -> Vec<Series> {
        let slots = (0..self.plan.slots.len()).map(|index| Block {
            label: String::new(),
            ..self.slot(index)
        });
        let mut series = vec![Series::of_blocks("Slot", Mark::Frames, 6, slots.collect())];
        for (outcome, name, colour) in [
            (ExecutionOutcome::Right, "Succeeds", 0),
            (ExecutionOutcome::Detected, "Fault", 5),
            (ExecutionOutcome::Wrong, "Undetected fault", 3),
        ] {
            let blocks = run
                .executions
                .iter()
                .filter(|execution| execution.outcome == outcome)
                .map(|execution| {
                    let (label, on) = (
                        self.workload.label(execution.task),
                        &self.workload.processors[self.plan.slots[execution.slot].on],
                    );
                    let about = format!("{label}: {}", name.to_lowercase());
                    Block {
                        id: Some(execution.slot),
                        ..self.block(on.subsystem, [execution.start, execution.end], label, about)
                    }
                });
            series.push(Series::of_blocks(
                name,
                Mark::Blocks,
                colour,
                blocks.collect(),
            ));
        }
        series
    }

    /// In a run, only those that carry a result.
    fn messages(&self, run: Option<&SimulatedRun>) -> Series {
        let mut blocks = Vec::new();
        for message in &self.plan.messages {
            let gives_it = |e: &crate::analysis::schedule::run::Execution| {
                let has_result = e.outcome == ExecutionOutcome::Right
                    || (e.outcome == ExecutionOutcome::Wrong && self.plan.scheme == Scheme::Voting);
                e.task == message.task
                    && self.plan.slots[e.slot].on == message.from
                    && has_result
                    && e.end <= message.start
            };
            if run.is_none_or(|run| run.executions.iter().any(gives_it)) {
                let label = self.workload.label(message.task);
                let about = format!(
                    "The result of {label}, from {}",
                    self.workload.processors[message.from].name
                );
                let hops = &self
                    .workload
                    .channel(message.from, message.channel)
                    .interconnects;
                blocks.extend(hops.iter().map(|&hop| {
                    self.block(
                        hop,
                        [message.start, message.end],
                        label.clone(),
                        about.clone(),
                    )
                }));
            }
        }
        Series::of_blocks("Message", Mark::Blocks, 1, blocks)
    }
}
