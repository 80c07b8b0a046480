//! The cells of the table of tasks.

use anyhow::{Context, Result, bail, ensure};

use super::{apply, figure};
use crate::formats::number::{exact, in_seconds};
use crate::model::{Job, Model, Range};
use crate::report::diagram::{GRID, Sheet};
use crate::report::numbers::duration;
use crate::report::schedule::tables::WCET_HEADING;
use crate::workbench::edits::application::{
    add_task, move_task, rename_job, replace_task, set_task_name,
};
use crate::workbench::edits::name_refusal;

/// New tasks stand in rows of this many, so that they fit into the view.
const TASKS_IN_A_ROW: usize = 4;

pub fn text(model: &Model, row: usize, heading: &str) -> Option<String> {
    let (job, task) = model.application.tasks().nth(row)?;
    let time = |seconds: Option<f64>| seconds.map(|time| exact(time) + " s").unwrap_or_default();
    Some(match heading {
        "Task" => task.name.clone(),
        "Job" => job.name.clone(),
        "Period" => time(Some(job.period_s)),
        "Deadline" => time(task.deadline_s),
        "Pinned to" => task.pinned_to.join(", "),
        "Apart from" => task.apart_from.join(", "),
        other => time(task.wcet_s.get(other.strip_prefix(WCET_HEADING)?).copied()),
    })
}

/// Adds a task to the last job, beside the last task or below all tasks.
pub fn add(model: &mut Model) -> Result<usize> {
    let sheet = Sheet::Application;
    let corners = sheet.corners(model);
    let pitch = sheet.card_size().map(|length| length + 4.0 * GRID);
    let [left, bottom] = [
        corners.iter().map(|at| at[0]).reduce(f32::min),
        corners.iter().map(|at| at[1]).reduce(f32::max),
    ]
    .map(Option::unwrap_or_default);
    let last_row = Vec::from_iter(corners.iter().filter(|at| at[1] + pitch[1] > bottom));
    let corner = match last_row.iter().map(|at| at[0]).reduce(f32::max) {
        Some(right) if last_row.len() < TASKS_IN_A_ROW => [right + pitch[0], bottom],
        _ => [left, bottom + pitch[1]],
    };
    apply(
        add_task(model.application.jobs.len().checked_sub(1), corner),
        model,
    )?;
    Ok(corners.len())
}

pub fn set(model: &mut Model, rows: &mut [usize], heading: &str, text: &str) -> Result<()> {
    let (job, index) = (model.application.locate_task(rows[0])).context("that task is gone")?;
    let time = |range| {
        (!text.is_empty())
            .then(|| figure(&in_seconds(text), range))
            .transpose()
    };
    let names = || {
        let names = text
            .split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty());
        names.map(str::to_owned).collect()
    };
    let mut task = model.application.jobs[job].tasks[index].clone();
    match heading {
        "Task" => return Ok(set_task_name(model, rows[0], text)?),
        "Job" => return set_job(model, rows, job, text),
        "Period" => {
            model.application.jobs[job].period_s = figure(&in_seconds(text), Range::Positive)?
        }
        "Deadline" => {
            let (deadline, due) = (time(Range::Positive)?, model.application.jobs[job].due_s());
            ensure!(
                deadline.is_none_or(|deadline| deadline <= due),
                "its job is due after {}; type at most that",
                duration(due)
            );
            task.deadline_s = deadline.filter(|&deadline| deadline < due);
        }
        "Pinned to" => task.pinned_to = names(),
        "Apart from" => task.apart_from = names(),
        other => {
            let name = other.strip_prefix(WCET_HEADING).unwrap_or(other);
            ensure!(
                model.component(name).is_some(),
                "only the preview has \"{name}\"; apply it first"
            );
            task.wcet_s.remove(name);
            (task.wcet_s).extend(time(Range::NonNegative)?.map(|time| (name.to_owned(), time)));
        }
    }
    apply(replace_task(rows[0], task), model)
}

/// Moves the task to the job with this name. A new name renames a job of one task, and else makes a
/// new job.
fn set_job(model: &mut Model, rows: &mut [usize], job: usize, name: &str) -> Result<()> {
    if let Some(refusal) = name_refusal(name, 0, []) {
        bail!(refusal);
    }
    let jobs = &mut model.application.jobs;
    let to = match jobs.iter().position(|other| other.name == name) {
        Some(to) => to,
        None if jobs[job].tasks.len() == 1 => {
            rename_job(model, job, name.to_owned());
            return Ok(());
        }
        None => {
            jobs.push(Job {
                name: name.to_owned(),
                period_s: jobs[job].period_s,
                ..Job::default()
            });
            jobs.len() - 1
        }
    };
    let old = rows[0];
    apply(move_task(old, to), model)?;
    let new = model.application.task_number(to + 1, 0) - 1;
    for row in rows.iter_mut() {
        *row -= usize::from(*row > old);
        *row += usize::from(*row >= new);
    }
    rows[0] = new;
    Ok(())
}
