//! A TGFF task graph as a job.

use std::collections::{BTreeMap, HashMap};

use super::blocks::{Block, Row};
use crate::formats::ReadError;
use crate::formats::imported::{ImportedApplication, task_name, times};
use crate::model::{Edge, Job, Task, names};

/// Figures for each task type or arc type. The key is the bit pattern of the type's number, which
/// is read as an f64.
pub type ByType<T> = BTreeMap<u64, T>;

/// The name of a processor type, with the seconds and the power of each task type that it can run.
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

/// Returns the index of the word that follows `keyword`. The search skips the first two words,
/// which are the keyword and the name of the row itself.
fn index_after(row: &Row, keyword: &str) -> Result<usize, ReadError> {
    let index = (2..row.words.len().saturating_sub(1))
        .step_by(2)
        .find(|&index| row.words[index].eq_ignore_ascii_case(keyword));
    index
        .map(|index| index + 1)
        .ok_or_else(|| row.error(format!("`{keyword}` and its value are missing; add them")))
}

fn task(
    row: &Row,
    context: &Context,
    imported: &mut ImportedApplication,
) -> Result<Task, ReadError> {
    let kind = row.number(index_after(row, "TYPE")?, "type")?;
    let mut task = Task {
        name: task_name(row.words[1]),
        ..Task::default()
    };
    for (processor, figures) in context.processors {
        let Some(&(time, power)) = figures.get(&kind.to_bits()) else {
            continue;
        };
        task.wcet_s.insert(processor.clone(), time);
        let component_power = imported.model.component(processor).map(|part| part.power_w);
        if let Some(power) = power
            && Some(power) != component_power
        {
            task.power_w.insert(processor.clone(), power);
        }
    }
    if task.wcet_s.is_empty() && !context.processors.is_empty() {
        return Err(row.error(format!(
            "no processor can run the task \"{}\" of type {kind}; give \
            that type a valid row in a processor table",
            row.words[1]
        )));
    }
    for mark in row
        .words
        .iter()
        .skip(2)
        .step_by(2)
        .filter(|mark| !mark.eq_ignore_ascii_case("TYPE"))
    {
        imported.note(format!(
            "Skipped the {} marks of tasks",
            mark.to_uppercase()
        ));
    }
    Ok(task)
}

/// Returns the number that ends a name such as `t0_12`, if the name is of this graph.
fn position_in(name: &str, graph: &Block) -> Option<usize> {
    name.strip_prefix(&format!("t{}_", graph.head.words.first()?))?
        .parse()
        .ok()
}

/// TGFF's `pack_schedule` numbers the tasks through all graphs, gives each its number as its type,
/// and yet numbers the ends of the arcs within each graph.
fn numbers_arcs_by_position(graph: &Block, tasks: &HashMap<&str, usize>) -> bool {
    let rows = |keyword: &'static str| graph.rows.iter().filter(move |row| row.words[0] == keyword);
    let ends = || {
        rows("ARC")
            .flat_map(|row| [3, 5].map(|word| row.words.get(word).copied().unwrap_or_default()))
    };
    let has_its_number = |row: &Row| {
        row.words.get(3).is_some_and(|kind| {
            position_in(row.words[1], graph).is_some_and(|number| kind.parse() == Ok(number))
        })
    };
    ends().any(|end| !tasks.contains_key(end))
        && ends().all(|end| position_in(end, graph).is_some_and(|position| position < tasks.len()))
        && rows("TASK").all(has_its_number)
}

pub fn job(
    block: &Block,
    context: &Context,
    imported: &mut ImportedApplication,
) -> Result<Job, ReadError> {
    let is = |row: &Row, keyword: &str| row.words[0].eq_ignore_ascii_case(keyword);
    let name = format!("Graph {}", block.head.words.first().unwrap_or(&"0"));
    let mut job = Job {
        name: names::fresh(&name, |name| {
            imported
                .model
                .application
                .jobs
                .iter()
                .any(|job| job.name == name)
        }),
        ..Job::default()
    };
    let mut task_indices = HashMap::new();
    for row in block.rows.iter().filter(|row| is(row, "TASK")) {
        job.tasks.push(task(row, context, imported)?);
        if task_indices
            .insert(row.words[1], job.tasks.len() - 1)
            .is_some()
        {
            return Err(row.error(format!(
                "the task \"{}\" is declared twice in this graph; rename one",
                row.words[1]
            )));
        }
    }
    let by_position = numbers_arcs_by_position(block, &task_indices);
    if by_position {
        imported.note(
            "The arcs name tasks by their place in the graph, as TGFF's pack_schedule writes them"
                .to_owned(),
        );
    }
    let find = |row: &Row, keyword: &str| {
        let name = row.words[index_after(row, keyword)?];
        let found = if by_position && keyword != "ON" {
            position_in(name, block)
        } else {
            task_indices.get(name).copied()
        };
        found.ok_or_else(|| {
            row.error(format!(
                "the task \"{name}\" is not declared in this graph; declare it, or correct the name"
            ))
        })
    };
    for row in block.rows.iter().filter(|row| !is(row, "TASK")) {
        if is(row, "PERIOD") {
            job.period_s = times(row.number(1, "period")?, context.time_unit_s);
        } else if is(row, "ARC") {
            let from = find(row, "FROM")?;
            let to = find(row, "TO")?;
            let kind = row.number(index_after(row, "TYPE")?, "type")?;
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
                via: Vec::new(),
            });
        } else if is(row, "HARD_DEADLINE") {
            let task = find(row, "ON")?;
            let due = times(
                row.number(index_after(row, "AT")?, "deadline")?,
                context.time_unit_s,
            );
            job.tasks[task].deadline_s = Some(
                job.tasks[task]
                    .deadline_s
                    .map_or(due, |earlier| earlier.min(due)),
            );
        } else if is(row, "SOFT_DEADLINE") {
            imported.note("Skipped the soft deadlines".to_owned());
        } else if is(row, "APERIODIC") {
            if row.words.len() > 1 {
                job.period_s = times(
                    row.number(1, "least time between releases")?,
                    context.time_unit_s,
                );
                imported.note(format!(
                    "{} is aperiodic, and repeats as often as it may",
                    job.name
                ));
            }
        } else {
            return Err(row.error(format!(
                "unknown keyword `{}`; expected PERIOD, TASK, ARC, HARD_DEADLINE or SOFT_DEADLINE",
                row.words[0]
            )));
        }
    }
    job.order()
        .map_err(|cycle| block.head.error(cycle.to_string()))?;
    job.lift_deadline();
    if job.period_s == 0.0 {
        job.period_s = job.deadline_s.ok_or_else(|| {
            block
                .head
                .error("the graph has neither a PERIOD nor a hard deadline; add one")
        })?;
        imported.note(format!(
            "{} has no period, and repeats at its deadline",
            job.name
        ));
    }
    Ok(job)
}
