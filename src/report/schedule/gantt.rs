//! The Gantt chart of a schedule, and of one run of it with injected faults.

use std::collections::{BTreeMap, BTreeSet};

use super::InjectedFaults;
use super::tables::slot_remark;
use crate::analysis::schedule::run::{Execution, ExecutionOutcome, SimulatedRun, Simulator};
use crate::analysis::schedule::{CheckedSchedule, Plan};
use crate::model::{Scheme, SubsystemId, Ticks, Workload};
use crate::report::chart::{Axis, BLOCK_HALF_HEIGHT, Block, Chart, Mark, ReferenceLine, Series};
use crate::report::numbers::{duration, time_unit};

const MAX_DEADLINES: usize = 24;

/// Returns the unit of the time axis, and how many of that unit make a second.
pub fn gantt_unit(scheduled: &CheckedSchedule) -> (&'static str, f64) {
    let end = scheduled.plan.slots.iter().map(|slot| slot.end).max();
    time_unit(scheduled.workload.seconds(end.unwrap_or(0)))
}

impl InjectedFaults {
    /// The ids of the chart's blocks count the slots, and then the messages.
    pub fn gantt(&self, scheduled: &CheckedSchedule) -> Chart {
        let workload = &scheduled.workload;
        let plan = self.plan(scheduled);
        let buses: BTreeSet<SubsystemId> = workload
            .processors
            .iter()
            .flat_map(|p| p.sender.channels[0].interconnects.iter())
            .copied()
            .collect();
        let rows: Vec<SubsystemId> = workload
            .processors
            .iter()
            .map(|processor| processor.subsystem)
            .chain(buses)
            .rev()
            .collect();
        let (unit, per_second) = gantt_unit(scheduled);
        let layout = GanttLayout {
            workload,
            plan,
            rows,
            units_per_tick: per_second / workload.ticks_per_s,
        };
        let run = (*self != Self::default()).then(|| self.run(scheduled));
        let mut series = run
            .as_ref()
            .map_or_else(|| layout.planned(), |run| layout.simulated(run));
        series.push(layout.messages(run.as_ref()));
        series.retain(|series| !series.blocks.is_empty());
        let lost = self.lost.map(|lost| workload.processors[lost].subsystem);
        let row_name = |&row: &SubsystemId| {
            workload.subsystem_names[row].clone() + if lost == Some(row) { " (lost)" } else { "" }
        };
        let deadlines: BTreeSet<Ticks> = workload.tasks.iter().map(|task| task.deadline).collect();
        let rule = |deadline: Ticks| ReferenceLine {
            name: "Deadline".to_owned(),
            axis: 0,
            value: deadline as f64 * layout.units_per_tick,
        };
        Chart {
            title: format!("Schedule ({})", scheduled.plan.scheme.title()),
            x: Axis::linear(format!("Time ({unit})")),
            y: Axis {
                categories: layout.rows.iter().map(row_name).collect(),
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
    /// The subsystem of each row, from the bottom up.
    rows: Vec<SubsystemId>,
    /// The length of a tick in the unit of the time axis.
    units_per_tick: f64,
}

impl GanttLayout<'_> {
    fn block(
        &self,
        subsystem: SubsystemId,
        [start, end]: [Ticks; 2],
        label: String,
        description: String,
    ) -> Block {
        let row = self
            .rows
            .iter()
            .position(|&row| row == subsystem)
            .unwrap_or(0) as f64;
        let [from, to] = [start, end].map(|ticks| duration(self.workload.seconds(ticks)));
        let corners = [
            [start as f64 * self.units_per_tick, row - BLOCK_HALF_HEIGHT],
            [end as f64 * self.units_per_tick, row + BLOCK_HALF_HEIGHT],
        ];
        Block {
            corners,
            label,
            tip: format!("{description}\n{from} to {to}"),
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
        let description = [
            tasks.join(", else "),
            slot_remark(self.workload, self.plan, index),
        ];
        let description = description
            .into_iter()
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join("\n");
        let subsystem = self.workload.processors[slot.on].subsystem;
        Block {
            id: Some(index),
            ..self.block(
                subsystem,
                [slot.start, slot.end],
                tasks.join(", "),
                description,
            )
        }
    }

    /// Draws the schedule as planned. A slot is labelled with the task that it runs when there is
    /// no fault.
    fn planned(&self) -> Vec<Series> {
        let fault_free =
            Simulator::new(self.workload, self.plan).run(None, |_, _| ExecutionOutcome::Right);
        let fault_free_tasks: BTreeMap<usize, usize> = fault_free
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
            let block = self.slot(index);
            let fault_free_task = fault_free_tasks.get(&index);
            let is_migration = self
                .plan
                .migrations
                .iter()
                .any(|migration| migration.0 == index);
            // This is an index into `kinds`.
            let kind = if is_migration {
                3
            } else if fault_free_task.is_some() {
                usize::from(slot.tasks.len() > 1)
            } else {
                2
            };
            series[kind].blocks.push(Block {
                label: fault_free_task.map_or(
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

    fn simulated(&self, run: &SimulatedRun) -> Vec<Series> {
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
                    let label = self.workload.label(execution.task);
                    let on = &self.workload.processors[self.plan.slots[execution.slot].on];
                    let description = format!("{label}: {}", name.to_lowercase());
                    Block {
                        id: Some(execution.slot),
                        ..self.block(
                            on.subsystem,
                            [execution.start, execution.end],
                            label,
                            description,
                        )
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

    /// Draws the messages. For a simulated run, only the messages that carry a result are drawn.
    fn messages(&self, run: Option<&SimulatedRun>) -> Series {
        let mut blocks = Vec::new();
        for (index, message) in self.plan.messages.iter().enumerate() {
            let produces_result = |execution: &Execution| {
                let has_result = execution.outcome == ExecutionOutcome::Right
                    || (execution.outcome == ExecutionOutcome::Wrong
                        && self.plan.scheme == Scheme::Voting);
                execution.task == message.task
                    && self.plan.slots[execution.slot].on == message.from
                    && has_result
                    && execution.end <= message.start
            };
            if run.is_none_or(|run| run.executions.iter().any(produces_result)) {
                let label = self.workload.label(message.task);
                let description = format!(
                    "The result of {label}, from {}",
                    self.workload.processors[message.from].name
                );
                let hops = &self
                    .workload
                    .channel(message.from, message.channel)
                    .interconnects;
                blocks.extend(hops.iter().map(|&hop| Block {
                    id: Some(self.plan.slots.len() + index),
                    ..self.block(
                        hop,
                        [message.start, message.end],
                        label.clone(),
                        description.clone(),
                    )
                }));
            }
        }
        Series::of_blocks("Message", Mark::Blocks, 1, blocks)
    }
}
