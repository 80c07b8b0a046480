//! A TGFF task graph as a job.

use std::collections::HashMap;

use super::blocks::{Block, Row};
use crate::formats::ReadError;
use crate::formats::foreign::{ImportedApplication, task_name, times};
use crate::model::{Edge, Job, Task, names};

/// Figures by task or arc type. Types are keyed by the bits of their number.
pub type ByType<T> = HashMap<u64, T>;

/// A type of processor's name, and its (time, power) for the task types that it can run.
pub type ProcessorType = (String, ByType<(f64, Option<f64>)>);

pub struct Context<'a> {
    pub time_unit_s: f64,
    pub processors: &'a [ProcessorType],
    pub quantities: Option<&'a ByType<f64>>,
}

pub fn is_graph(block: &Block) -> bool {
    block
        .rows
        .iter()
        .any(|row| row.words[0].eq_ignore_ascii_case("task"))
}

/// Where the value that follows `keyword` stands. The first two words are the row's own keyword and name.
fn after(row: &Row, keyword: &str) -> Result<usize, ReadError> {
    let place = (2..row.words.len().saturating_sub(1))
        .step_by(2)
        .find(|&place| row.words[place].eq_ignore_ascii_case(keyword));
    place
        .map(|place| place + 1)
        .ok_or_else(|| row.error(format!("`{keyword}` and its value are missing; add them")))
}

fn task(
    row: &Row,
    context: &Context,
    foreign: &mut ImportedApplication,
) -> Result<Task, ReadError> {
    let kind = row.number(after(row, "TYPE")?, "type")?;
    let mut task = Task {
        name: task_name(row.words[1]),
        ..Task::default()
    };
    for (processor, figures) in context.processors {
        let Some(&(time, power)) = figures.get(&kind.to_bits()) else {
            continue;
        };
        task.wcet_s
            .insert(processor.clone(), times(time, context.time_unit_s));
        let usual = foreign.model.component(processor).map(|part| part.power_w);
        task.power_w.extend(
            power
                .filter(|&power| Some(power) != usual)
                .map(|power| (processor.clone(), power)),
        );
    }
    if task.wcet_s.is_empty() && !context.processors.is_empty() {
        return Err(row.error(format!("no processor can run the task \"{}\" of type {kind}; give that type a valid row in a processor table", row.words[1])));
    }
    if after(row, "HOST").is_ok() {
        foreign.note("Skipped the HOST marks of tasks".to_owned());
    }
    Ok(task)
}

pub fn job(
    block: &Block,
    context: &Context,
    foreign: &mut ImportedApplication,
) -> Result<Job, ReadError> {
    let is = |row: &Row, keyword: &str| row.words[0].eq_ignore_ascii_case(keyword);
    let name = format!("Graph {}", block.head.words.first().unwrap_or(&"0"));
    let mut job = Job {
        name: names::fresh(&name, |name| {
            foreign
                .model
                .application
                .jobs
                .iter()
                .any(|job| job.name == name)
        }),
        ..Job::default()
    };
    let mut places = HashMap::new();
    for row in block.rows.iter().filter(|row| is(row, "TASK")) {
        job.tasks.push(task(row, context, foreign)?);
        if places.insert(row.words[1], job.tasks.len() - 1).is_some() {
            return Err(row.error(format!(
                "the task \"{}\" is declared twice in this graph; rename one",
                row.words[1]
            )));
        }
    }
    let find = |row: &Row, keyword: &str| {
        let name = row.words[after(row, keyword)?];
        places.get(name).copied().ok_or_else(|| {
            row.error(format!(
                "the task \"{name}\" is not declared in this graph; declare it, or correct the name"
            ))
        })
    };
    for row in block.rows.iter().filter(|row| !is(row, "TASK")) {
        if is(row, "PERIOD") {
            job.period_s = times(row.number(1, "period")?, context.time_unit_s);
        } else if is(row, "ARC") {
            let (from, to, kind) = (
                find(row, "FROM")?,
                find(row, "TO")?,
                row.number(after(row, "TYPE")?, "type")?,
            );
            let bits = context.quantities.map_or(Some(0.0), |quantities| {
                quantities.get(&kind.to_bits()).copied()
            });
            let bits = bits.ok_or_else(|| {
                row.error(format!(
                    "the arc type {kind} has no communication quantity; add it to that table"
                ))
            })?;
            job.edges.push(Edge {
                from: job.tasks[from].name.clone(),
                to: job.tasks[to].name.clone(),
                bits,
            });
        } else if is(row, "HARD_DEADLINE") {
            let (task, due) = (
                find(row, "ON")?,
                times(
                    row.number(after(row, "AT")?, "deadline")?,
                    context.time_unit_s,
                ),
            );
            job.tasks[task].deadline_s = Some(
                job.tasks[task]
                    .deadline_s
                    .map_or(due, |known| known.min(due)),
            );
        } else if is(row, "SOFT_DEADLINE") {
            foreign.note("Skipped the soft deadlines".to_owned());
        } else if !is(row, "APERIODIC") {
            return Err(row.error(format!(
                "unknown keyword `{}`; expected PERIOD, TASK, ARC, HARD_DEADLINE or SOFT_DEADLINE",
                row.words[0]
            )));
        }
    }
    job.order().map_err(|cycle| block.head.error(cycle))?;
    job.lift_deadline();
    if job.period_s == 0.0 {
        job.period_s = job.deadline_s.ok_or_else(|| {
            block
                .head
                .error("the graph has neither a PERIOD nor a hard deadline; add one")
        })?;
        foreign.note(format!(
            "{} has no period, and repeats at its deadline",
            job.name
        ));
    }
    Ok(job)
}
