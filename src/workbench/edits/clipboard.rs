//! Copy, paste and duplicate. The clipboard holds a small model file, so copying works between
//! windows.

use super::application::{delete_tasks, follow_tasks, rename_in};
use super::arrange::find_room;
use super::{Edit, EditError};
use crate::formats::model_file;
use crate::model::{Component, FailureLaw, Function, Model, names};
use crate::report::diagram::{Point, Sheet};
use crate::report::redundancy::library::users;
use crate::workbench::selection::Selection;

/// The least mission reliability that is converted to a failure rate, as zero has no finite rate.
const MIN_RELIABILITY: f64 = 1e-300;

/// Returns the selected tasks in their jobs, with the edges among them and the components that they
/// have WCETs for.
fn excerpt_of_tasks(model: &Model, tasks: &std::collections::BTreeSet<usize>) -> Model {
    let mut excerpt = Model {
        mission_hours: model.mission_hours,
        ..Model::default()
    };
    excerpt.application.jobs.clone_from(&model.application.jobs);
    delete_tasks(
        &mut excerpt,
        &(0..model.application.task_count())
            .filter(|task| !tasks.contains(task))
            .collect(),
        None,
    );
    let is_used = |part: &&Component| {
        excerpt
            .application
            .tasks()
            .any(|(_, task)| task.wcet_s.contains_key(&part.name))
    };
    Model {
        components: model.components.iter().filter(is_used).cloned().collect(),
        ..excerpt
    }
}

/// Returns the selected cards as a model, with their components, and the wires and groups among
/// them.
pub(super) fn excerpt(model: &Model, selection: &Selection) -> Model {
    if let Selection::Tasks(tasks) = selection {
        return excerpt_of_tasks(model, tasks);
    }
    let cards = selection.cards();
    let subsystems = cards
        .iter()
        .map(|&card| model.subsystems[card].clone())
        .collect();
    let mut excerpt = Model {
        mission_hours: model.mission_hours,
        subsystems,
        ..Model::default()
    };
    let is_inside = |name: &String| {
        excerpt
            .subsystems
            .iter()
            .any(|subsystem| subsystem.name == *name)
    };
    let connections = model
        .connections
        .iter()
        .filter(|wire| is_inside(&wire.from.0) && is_inside(&wire.to.0))
        .cloned()
        .collect();
    let used = users(&excerpt);
    excerpt.components = model
        .components
        .iter()
        .filter(|component| used.contains_key(component.name.as_str()))
        .cloned()
        .collect();
    // A group comes along if all its subsystems do.
    let is_whole = |(inside, _): &(Vec<usize>, usize)| {
        !inside.is_empty() && inside.iter().all(|card| cards.contains(card))
    };
    let groups = model.groups.iter().zip(model.group_contents());
    let groups = groups
        .filter(|(_, contents)| is_whole(contents))
        .map(|(group, _)| group.clone())
        .collect();
    Model {
        connections,
        groups,
        ..excerpt
    }
}

pub fn copied(model: &Model, selection: &Selection) -> String {
    model_file::write(&excerpt(model, selection))
}

/// Pastes at `pointer`, or else beside the originals. Tasks join `job`, unless they come from
/// several jobs.
pub fn paste(text: String, pointer: Option<Point>, job: Option<usize>) -> Edit {
    Edit::new("Paste", move |model| {
        let excerpt = model_file::read(&text).map_err(EditError::Clipboard)?;
        Ok(Some(insert(model, excerpt, pointer, job)))
    })
}

pub fn duplicate(selection: Selection) -> Edit {
    Edit::new("Duplicate", move |model| {
        Ok(Some(match selection {
            Selection::Component(index) => {
                let name = names::fresh(&model.components[index].name, |name| {
                    model.components.iter().any(|c| c.name == name)
                });
                model.components.push(Component {
                    name,
                    ..model.components[index].clone()
                });
                Selection::Component(model.components.len() - 1)
            }
            Selection::Function(index) => {
                let name = names::fresh(&model.functions[index].name, |name| {
                    model.functions.iter().any(|f| f.name == name)
                });
                model.functions.push(Function {
                    name,
                    ..model.functions[index].clone()
                });
                Selection::Function(model.functions.len() - 1)
            }
            cards => {
                let job = cards
                    .drawn()
                    .first()
                    .and_then(|&task| Some(model.application.locate_task(task)?.0));
                insert(model, excerpt(model, &cards), None, job)
            }
        }))
    })
}

/// Returns a free name for the subsystem or group at `index` of the excerpt's member names.
fn fresh_member_name(model: &Model, excerpt: &Model, index: usize) -> String {
    let others = || {
        excerpt
            .member_names()
            .enumerate()
            .filter(|&(other, _)| other != index)
    };
    let wanted = excerpt.member_names().nth(index).map_or("", String::as_str);
    names::fresh(wanted, |name| {
        model.names_a_member(name) || others().any(|(_, other)| other == name)
    })
}

/// Adds the excerpt under fresh names. Its subsystems and groups go to the ends of the lists.
pub(super) fn insert(
    model: &mut Model,
    mut excerpt: Model,
    pointer: Option<Point>,
    job: Option<usize>,
) -> Selection {
    for component in &mut excerpt.components {
        // The same mission reliability would mean another failure rate under another mission time.
        if excerpt.mission_hours != model.mission_hours
            && matches!(
                component.failure,
                FailureLaw::Reliability(MIN_RELIABILITY..)
            )
        {
            component.failure = component.failure.normalized(excerpt.mission_hours);
        }
        component.stored_in.take_if(|memory| {
            !model
                .subsystems
                .iter()
                .chain(&excerpt.subsystems)
                .any(|s| s.name == *memory)
        });
    }
    let component_names: Vec<String> = model
        .components
        .iter()
        .chain(&excerpt.components)
        .map(|part| part.name.clone())
        .collect();
    for orphan in excerpt.components.iter_mut().filter(|part| {
        part.based_on
            .as_ref()
            .is_some_and(|base| !component_names.contains(base))
    }) {
        orphan.based_on = None;
        orphan.speed = 1.0;
    }
    excerpt
        .components
        .retain(|component| !model.components.contains(component));
    for index in 0..excerpt.components.len() {
        let others = || {
            model
                .components
                .iter()
                .chain(&excerpt.components[..index])
                .chain(&excerpt.components[index + 1..])
        };
        let name = names::fresh(&excerpt.components[index].name, |name| {
            others().any(|other| other.name == name)
        });
        excerpt.rename_component(index, &name);
    }
    for index in 0..excerpt.subsystems.len() {
        let name = fresh_member_name(model, &excerpt, index);
        excerpt.rename_subsystem(index, &name);
    }
    for index in 0..excerpt.groups.len() {
        let name = fresh_member_name(model, &excerpt, excerpt.subsystems.len() + index);
        excerpt.rename_group(index, &name);
    }
    let sheet = if excerpt.subsystems.is_empty() {
        Sheet::Application
    } else {
        Sheet::Platform
    };
    find_room(sheet, &mut excerpt, model, pointer);
    model.components.append(&mut excerpt.components);
    if sheet == Sheet::Application {
        return insert_tasks(model, excerpt, job);
    }
    let first = model.subsystems.len();
    for subsystem in &mut excerpt.subsystems {
        subsystem.block = None;
    }
    model.subsystems.append(&mut excerpt.subsystems);
    model.connections.append(&mut excerpt.connections);
    model.groups.append(&mut excerpt.groups);
    Selection::of_cards(first..model.subsystems.len())
}

fn insert_tasks(model: &mut Model, mut excerpt: Model, job: Option<usize>) -> Selection {
    let old = excerpt.application.clone();
    let job = job.filter(|_| old.jobs.len() == 1);
    let mut task_names: Vec<String> = model
        .application
        .tasks()
        .map(|(_, task)| task.name.clone())
        .collect();
    let mut job_names: Vec<String> = model
        .application
        .jobs
        .iter()
        .map(|job| job.name.clone())
        .collect();
    for pasted in &mut excerpt.application.jobs {
        pasted.name = names::fresh(&pasted.name, |name| {
            job_names.iter().any(|other| other == name)
        });
        job_names.push(pasted.name.clone());
        for task in 0..pasted.tasks.len() {
            let later = pasted.tasks[task + 1..].iter().map(|later| &later.name);
            let name = names::fresh(&pasted.tasks[task].name, |name| {
                task_names
                    .iter()
                    .chain(later.clone())
                    .any(|other| other == name)
            });
            rename_in(pasted, task, &name);
            pasted.tasks[task].pinned_to.retain(|name| {
                model
                    .subsystems
                    .iter()
                    .any(|subsystem| subsystem.name == *name)
            });
            task_names.push(name);
        }
    }
    follow_tasks(&mut excerpt, &old, Some);
    let application = &mut model.application;
    let first = application.task_number(job.map_or(application.jobs.len(), |job| job + 1), 0);
    for mut pasted in excerpt.application.jobs {
        match job {
            Some(job) => {
                application.jobs[job].tasks.append(&mut pasted.tasks);
                application.jobs[job].edges.append(&mut pasted.edges);
            }
            None => application.jobs.push(pasted),
        }
    }
    Selection::on(Sheet::Application, first..first + old.task_count())
}
