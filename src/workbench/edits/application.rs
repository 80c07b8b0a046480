//! Edits of jobs, tasks and edges. Separations and the schedule follow a task that is renamed or
//! moved.

use std::collections::BTreeSet;

use super::references::name_refusal;
use super::{Edit, EditError};
use crate::model::{Application, Edge, JOB_MARK, Job, Model, RELEASE_MARK, Task, names};
use crate::report::diagram::{Point, Sheet};
use crate::workbench::selection::Selection;

const NEW_PERIOD_S: f64 = 0.1;
const NEW_WCET_S: f64 = 0.001;

/// The index of a job, and the index of a task within that job.
type TaskIndex = (usize, usize);

fn is_unique(application: &Application, name: &str) -> bool {
    application
        .tasks()
        .filter(|(_, task)| task.name == name)
        .count()
        == 1
}

/// Fixes the references to tasks after the application has changed from `old`. `moved` says where
/// each old task is now. A schedule that loses a task is dropped.
pub(super) fn follow_tasks(
    model: &mut Model,
    old: &Application,
    moved: impl Fn(TaskIndex) -> Option<TaskIndex>,
) {
    let new = model.application.clone();
    for (job, old_job) in old.jobs.iter().enumerate() {
        for task in 0..old_job.tasks.len() {
            let Some((new_job, new_task)) = moved((job, task)) else {
                continue;
            };
            let apart_from = &mut model.application.jobs[new_job].tasks[new_task].apart_from;
            apart_from.retain_mut(|reference| {
                let Some(other) = old.find_task(job, reference) else {
                    return true;
                };
                let Some(other) = moved(other) else {
                    return false;
                };
                *reference = new.reference(new_job, other);
                true
            });
        }
    }
    let relabel = |label: &mut String| {
        let (name, release) = label.split_at(label.find(RELEASE_MARK).unwrap_or(label.len()));
        let Some(old_index) = (0..old.jobs.len()).find_map(|job| old.find_task(job, name)) else {
            return Some(());
        };
        let (job, task) = moved(old_index)?;
        // No job has the index `usize::MAX`, so an ambiguous name gets its job's name in front.
        let from = if is_unique(&new, &new.jobs[job].tasks[task].name) {
            job
        } else {
            usize::MAX
        };
        *label = new.reference(from, (job, task)) + release;
        Some(())
    };
    model
        .schedule
        .take_if(|schedule| schedule.task_names_mut().try_for_each(relabel).is_none());
}

fn new_job(application: &mut Application) -> usize {
    let name = names::fresh("Job 1", |name| {
        application.jobs.iter().any(|job| job.name == name)
    });
    let period_s = application
        .jobs
        .last()
        .map_or(NEW_PERIOD_S, |job| job.period_s);
    application.jobs.push(Job {
        name,
        period_s,
        ..Job::default()
    });
    application.jobs.len() - 1
}

pub fn add_job() -> Edit {
    Edit::new("Add job", |model| {
        Ok(Some(Selection::Job(new_job(&mut model.application))))
    })
}

/// Adds a task, with a WCET for every component of the drawn processors.
pub fn add_task(job: Option<usize>, corner: Point) -> Edit {
    Edit::new("Add task", move |model| {
        let drawn = model
            .processors()
            .into_iter()
            .flat_map(|index| model.subsystems[index].components.clone());
        let wcet_s = drawn.map(|name| (name, NEW_WCET_S)).collect();
        let application = &mut model.application;
        let job = job.unwrap_or_else(|| new_job(application));
        let name = names::fresh("Task 1", |name| {
            application.tasks().any(|(_, task)| task.name == name)
        });
        application.jobs[job].tasks.push(Task {
            name,
            wcet_s,
            position: Some(corner.into()),
            ..Task::default()
        });
        Ok(Some(Selection::on(
            Sheet::Application,
            [application.task_number(job, application.jobs[job].tasks.len() - 1)],
        )))
    })
}

pub fn connect_tasks(from: usize, to: usize) -> Edit {
    Edit::new("Connect", move |model| {
        let [from, to] = [from, to].map(|task| {
            model
                .application
                .locate_task(task)
                .ok_or(EditError::TaskGone)
        });
        let (job, from) = from?;
        let (other_job, to) = to?;
        if job != other_job {
            return Err(EditError::EdgeBetweenJobs);
        }
        let added = Selection::Edge(model.application.edge_number(job + 1, 0));
        let job = &mut model.application.jobs[job];
        let from = job.tasks[from].name.clone();
        let to = job.tasks[to].name.clone();
        if job
            .edges
            .iter()
            .any(|edge| edge.from == from && edge.to == to)
        {
            return Err(EditError::TasksConnected);
        }
        let was_acyclic = job.order().is_ok();
        job.edges.push(Edge {
            from,
            to,
            bits: 0.0,
            via: Vec::new(),
        });
        if was_acyclic && job.order().is_err() {
            Err(EditError::Cycle)
        } else {
            Ok(Some(added))
        }
    })
}

pub fn task_name_refusal(model: &Model, task: usize, name: &str) -> Option<EditError> {
    if name.contains([JOB_MARK, RELEASE_MARK]) {
        return Some(EditError::MarkInTaskName);
    }
    let (job, task) = model.application.locate_task(task)?;
    name_refusal(
        name,
        task,
        model.application.jobs[job]
            .tasks
            .iter()
            .map(|task| &task.name),
    )
}

/// Changes a task's name in its job and on its edges.
pub(super) fn rename_in(job: &mut Job, task: usize, name: &str) {
    let old = std::mem::replace(&mut job.tasks[task].name, name.to_owned());
    if job.tasks[..task].iter().all(|earlier| earlier.name != old) {
        for edge in &mut job.edges {
            for end in [&mut edge.from, &mut edge.to] {
                if *end == old {
                    name.clone_into(end);
                }
            }
        }
    }
}

pub fn replace_task(number: usize, new: Task) -> Edit {
    Edit::new("Edit task", move |model| {
        let old = model.application.clone();
        let (job, task) = old.locate_task(number).ok_or(EditError::TaskGone)?;
        let is_renamed = old.jobs[job].tasks[task].name != new.name;
        rename_in(&mut model.application.jobs[job], task, &new.name);
        model.application.jobs[job].tasks[task] = new;
        if is_renamed {
            follow_tasks(model, &old, Some);
        }
        Ok(None)
    })
}

pub fn rename_task(model: &Model, number: usize, name: &str) -> Result<Edit, EditError> {
    let (_, task) = model
        .application
        .tasks()
        .nth(number)
        .ok_or(EditError::TaskGone)?;
    if let Some(refusal) = task_name_refusal(model, number, name) {
        return Err(refusal);
    }
    Ok(Edit {
        label: "Rename".to_owned(),
        ..replace_task(
            number,
            Task {
                name: name.to_owned(),
                ..task.clone()
            },
        )
    })
}

/// Renames a task in a model other than the document's.
pub fn set_task_name(model: &mut Model, number: usize, name: &str) -> Result<(), EditError> {
    (rename_task(model, number, name)?.change)(model).map(drop)
}

pub fn rename_job(model: &mut Model, job: usize, name: String) {
    let old = model.application.clone();
    if old.jobs[job].name != name {
        model.application.jobs[job].name = name;
        follow_tasks(model, &old, Some);
    }
}

pub fn move_task(number: usize, to: usize) -> Edit {
    Edit::new("Move to another job", move |model| {
        let old = model.application.clone();
        let (job, index) = old.locate_task(number).ok_or(EditError::TaskGone)?;
        if job == to {
            return Ok(None);
        }
        let jobs = &mut model.application.jobs;
        let mut task = jobs[job].tasks.remove(index);
        if jobs[job]
            .edges
            .iter()
            .any(|edge| edge.from == task.name || edge.to == task.name)
        {
            return Err(EditError::TaskHasEdges);
        }
        task.name = names::fresh(&task.name, |name| {
            jobs[to].tasks.iter().any(|other| other.name == name)
        });
        let arrived = (to, jobs[to].tasks.len());
        jobs[to].tasks.push(task);
        follow_tasks(model, &old, |(j, t)| {
            Some(if (j, t) == (job, index) {
                arrived
            } else {
                (j, t - usize::from(j == job && t > index))
            })
        });
        Ok(Some(Selection::on(
            Sheet::Application,
            [model.application.task_number(arrived.0, arrived.1)],
        )))
    })
}

/// Deletes tasks with their edges. A job that loses its last task is deleted too.
pub(super) fn delete_tasks(model: &mut Model, gone: &BTreeSet<usize>, gone_job: Option<usize>) {
    let old = model.application.clone();
    let mut new_indices = Vec::new();
    let mut jobs = Vec::new();
    for (index, job) in old.jobs.iter().enumerate() {
        let mut kept = Job {
            tasks: Vec::new(),
            ..job.clone()
        };
        for task in &job.tasks {
            let stays = !gone.contains(&new_indices.len()) && gone_job != Some(index);
            new_indices.push(stays.then_some((jobs.len(), kept.tasks.len())));
            if stays {
                kept.tasks.push(task.clone());
            }
        }
        let is_gone = |name: &String| {
            job.tasks.iter().any(|task| task.name == *name)
                && kept.tasks.iter().all(|task| task.name != *name)
        };
        kept.edges
            .retain(|edge| !is_gone(&edge.from) && !is_gone(&edge.to));
        if gone_job != Some(index) && (job.tasks.is_empty() || !kept.tasks.is_empty()) {
            jobs.push(kept);
        }
    }
    model.application.jobs = jobs;
    follow_tasks(model, &old, |(job, task)| {
        new_indices[old.task_number(job, task)]
    });
}
