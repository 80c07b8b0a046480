//! Tables about an application and its schedule.

use std::collections::BTreeSet;

use crate::analysis::schedule::run::ExecutionOutcome;
use crate::analysis::schedule::tree::Scenario;
use crate::analysis::schedule::{CheckedSchedule, Plan, ScheduleFigures};
use crate::formats::number::exact;
use crate::model::{Model, Workload};
use crate::report::numbers::{amount, duration, figure, percent, probability};
use crate::report::table::{Cell, Table};

/// The heading of a column of execution times is this, and then the name of a component.
pub const WCET_HEADING: &str = "WCET on ";

const MAX_NAMED_TASKS: usize = 3;
/// If the bounds on the failure probability are relatively closer than this, the figure counts as
/// exact.
const EXACT_WITHIN: f64 = 1e-6;

/// Names the first few of `tasks`, and counts the rest.
pub(super) fn task_list(workload: &Workload, tasks: &[usize]) -> String {
    let names: Vec<String> = tasks
        .iter()
        .take(MAX_NAMED_TASKS)
        .map(|&task| workload.label(task))
        .collect();
    names.join(", ")
        + &if tasks.len() > MAX_NAMED_TASKS {
            format!(" and {} more", tasks.len() - MAX_NAMED_TASKS)
        } else {
            String::new()
        }
}

pub fn remarks(scheduled: &CheckedSchedule, model: &Model) -> Vec<String> {
    let workload = &scheduled.workload;
    let ScheduleFigures { risk, timing } = &scheduled.figures;
    let mut remarks = Vec::new();
    if let Some((task, lateness)) = timing.latest {
        remarks.push(format!(
            "{} can miss its deadline by {}.",
            workload.label(task),
            duration(workload.seconds(lateness))
        ));
    }
    if let Some(goal) = model
        .application
        .max_failure_per_hour
        .filter(|&goal| risk.per_hour() > goal)
    {
        remarks.push(format!(
            "This schedule misses the goal of {} per hour.",
            exact(goal)
        ));
    }
    if risk.at_least_per_period < risk.per_period * (1.0 - EXACT_WITHIN) {
        remarks.push(format!(
            "The figures are upper bounds: the true failure probability per period is at least {}.",
            probability(risk.at_least_per_period)
        ));
    }
    let name = |on: usize| &workload.processors[on].name;
    for on in scheduled.plan.unrated_processors(workload) {
        remarks.push(format!(
            "{} states no transient fault rate, so its faults are left out.",
            name(on)
        ));
    }
    for on in scheduled.plan.processors_short_of_retry_time(workload) {
        remarks.push(format!(
            "Some slots on {} are too short for its re-execution, which is not credited there.",
            name(on)
        ));
    }
    remarks
}

pub fn figures(scheduled: &CheckedSchedule, model: &Model) -> Table {
    let workload = &scheduled.workload;
    let ScheduleFigures { risk, timing } = &scheduled.figures;
    let time = |ticks| Cell::number(workload.seconds(ticks), duration);
    let known = scheduled.known_risk();
    let mut rows = vec![
        ("Scheme", Cell::text(scheduled.plan.scheme.title())),
        (
            "Failure per hour",
            Cell::number(known.map(|risk| risk.per_hour()), probability),
        ),
        (
            "Failure per period",
            Cell::number(known.map(|risk| risk.per_period), probability),
        ),
    ];
    if let Some([duf, sdc]) = risk.duf_and_sdc_fit() {
        rows.extend([
            ("Detected failures, DUF (FIT)", Cell::number(duf, figure)),
            ("Silent corruptions, SDC (FIT)", Cell::number(sdc, figure)),
        ]);
    }
    rows.extend([
        (
            "Deadlines",
            Cell::text(if scheduled.meets_deadlines() {
                "met"
            } else {
                "missed"
            })
            .marked(!scheduled.meets_deadlines()),
        ),
        ("Length", time(timing.length)),
        ("Processor time", time(timing.processor_time)),
        ("Hyperperiod", time(workload.hyperperiod)),
    ]);
    let tolerated: Vec<&str> = scheduled
        .emergencies
        .iter()
        .map(|(lost, _)| workload.processors[*lost].name.as_str())
        .collect();
    if !tolerated.is_empty() {
        rows.push(("Survives the loss of", Cell::text(tolerated.join(", "))));
    }
    let mut table = Table::of_figures("Schedule", rows);
    let jobs = &model.application.jobs;
    if jobs.len() > 1 && known.is_some() {
        for (job, risk) in jobs.iter().zip(scheduled.job_risks()) {
            let is_missed = job
                .max_failure_per_hour
                .is_some_and(|goal| risk.per_hour() > goal);
            table.rows.push(vec![
                Cell::text(format!("Failure per hour of {}", job.name)),
                Cell::number(risk.per_hour(), probability).marked(is_missed),
            ]);
        }
    }
    table.notes = remarks(scheduled, model);
    table.notes.push(
        "These figures cover transient faults on the new chip, with every copy working.".to_owned(),
    );
    table
}

/// Describes what a slot does besides running its tasks: slack, a detector, or taking over tasks.
pub(super) fn slot_remark(workload: &Workload, plan: &Plan, index: usize) -> String {
    let slot = &plan.slots[index];
    let migrants: Vec<usize> = plan
        .migrations
        .iter()
        .filter(|migration| migration.0 == index)
        .map(|migration| migration.1)
        .collect();
    let remarks = [
        slot.is_slack.then(|| "slack".to_owned()),
        slot.detector
            .map(|detector| format!("detector: {}", workload.detectors[detector].name)),
        (!migrants.is_empty()).then(|| format!("takes over {}", task_list(workload, &migrants))),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

/// Lists the slots and messages of the normal schedule, and then of each emergency schedule.
pub fn slots(scheduled: &CheckedSchedule) -> Table {
    let workload = &scheduled.workload;
    let mut table = Table::new(
        "Slots and messages",
        [
            "Schedule",
            "Kind",
            "On or from",
            "Start (s)",
            "End (s)",
            "Tasks, by priority",
            "Remark",
        ],
    );
    let name = |processor: usize| &workload.processors[processor].name;
    let emergencies = scheduled
        .emergencies
        .iter()
        .map(|(lost, plan)| (format!("without {}", name(*lost)), plan));
    for (title, plan) in [("normal".to_owned(), &scheduled.plan)]
        .into_iter()
        .chain(emergencies)
    {
        let mut add = |kind: &str, on: usize, times: [i64; 2], tasks: &[usize], remark: String| {
            let tasks = tasks
                .iter()
                .map(|&task| workload.label(task))
                .collect::<Vec<_>>()
                .join(", ");
            let [start, end] = times.map(|ticks| Cell::number(workload.seconds(ticks), amount));
            table.rows.push(vec![
                Cell::text(&title),
                Cell::text(kind),
                Cell::text(name(on)),
                start,
                end,
                Cell::text(tasks),
                Cell::text(remark),
            ]);
        };
        for (index, slot) in plan.slots.iter().enumerate() {
            add(
                "slot",
                slot.on,
                [slot.start, slot.end],
                &slot.tasks,
                slot_remark(workload, plan, index),
            );
        }
        for message in &plan.messages {
            let to = workload.channel(message.from, message.channel).to;
            add(
                "message",
                message.from,
                [message.start, message.end],
                &[message.task],
                to.map(|to| format!("to {}", name(to))).unwrap_or_default(),
            );
        }
    }
    table
}

pub fn scenarios(scheduled: &CheckedSchedule, scenarios: &[Scenario]) -> Table {
    let workload = &scheduled.workload;
    let mut table = Table::new(
        "Likeliest failures",
        ["Probability", "Share", "Faults", "Outcome"],
    );
    for Scenario {
        probability: chance,
        run,
    } in scenarios
    {
        let faults = run
            .executions
            .iter()
            .filter(|execution| execution.outcome != ExecutionOutcome::Right)
            .map(|execution| {
                let on = &workload.processors[scheduled.plan.slots[execution.slot].on].name;
                let unnoticed = if execution.outcome == ExecutionOutcome::Wrong {
                    " (undetected)"
                } else {
                    ""
                };
                format!("{} on {on}{unnoticed}", workload.label(execution.task))
            });
        let faults: Vec<String> = faults.collect();
        let runs = faults.chunk_by(|a, b| a == b).map(|run| {
            if run.len() > 1 {
                format!("{} ×{}", run[0], run.len())
            } else {
                run[0].clone()
            }
        });
        table.rows.push(vec![
            Cell::number(*chance, probability),
            Cell::number(
                (chance / scheduled.figures.risk.per_period).min(1.0),
                percent,
            ),
            Cell::text(runs.collect::<Vec<_>>().join(", ")),
            Cell::text(super::faults::verdict(workload, run)),
        ]);
    }
    table.notes.push(
        if scenarios.is_empty() {
            "No failure is among the likeliest runs."
        } else {
            "Probabilities are for one hyperperiod."
        }
        .to_owned(),
    );
    table
}

/// Lists each task with its WCET on every component that a processor of the platform may use.
pub fn tasks(model: &Model) -> Table {
    let components: BTreeSet<&String> = model
        .processors()
        .into_iter()
        .flat_map(|index| &model.subsystems[index].components)
        .collect();
    let times = components
        .iter()
        .map(|name| format!("{WCET_HEADING}{name}"));
    let headings = ["Task", "Job", "Period", "Deadline"]
        .map(str::to_owned)
        .into_iter()
        .chain(times)
        .chain(["Pinned to", "Apart from"].map(str::to_owned));
    let mut table = Table::new("Tasks", headings);
    for (job, task) in model.application.tasks() {
        let due = task
            .deadline_s
            .map_or(job.due_s(), |deadline| deadline.min(job.due_s()));
        let mut row = vec![
            Cell::text(&task.name),
            Cell::text(&job.name),
            Cell::number(job.period_s, duration),
            Cell::number(due, duration),
        ];
        row.extend(components.iter().map(|name| {
            let wcet_s = model.component(name).and_then(|part| task.wcet_of(part));
            Cell::number(wcet_s, duration)
        }));
        row.extend([&task.pinned_to, &task.apart_from].map(|names| Cell::text(names.join(", "))));
        table.rows.push(row);
    }
    table
}
