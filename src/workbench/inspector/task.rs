//! The fields of one task, of several tasks and of an edge.

use std::collections::BTreeMap;

use egui::Ui;

use super::subsystem_names;
use crate::formats::number::exact;
use crate::model::{Kind, Model, Range, Task};
use crate::workbench::action::Action;
use crate::workbench::edits::{self, Edit};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::field;
use crate::workbench::widgets::form::Form;

/// Returns the names of the components that compute. Those that a subsystem uses come first.
fn component_names(model: &Model) -> Vec<String> {
    let mut names: Vec<String> = model
        .components
        .iter()
        .filter(|part| part.kind.computes())
        .map(|part| part.name.clone())
        .collect();
    names.sort_by_key(|name| {
        !model
            .subsystems
            .iter()
            .any(|subsystem| subsystem.components.contains(name))
    });
    names
}

fn set_figure(figures: &mut BTreeMap<String, f64>, name: &str, figure: Option<f64>) {
    figures.remove(name);
    if let Some(figure) = figure {
        figures.insert(name.to_owned(), figure);
    }
}

/// Shows a field for each of `components`, and for any other name that has a figure.
fn by_component(
    form: &mut Form,
    components: &[String],
    figures: &mut BTreeMap<String, f64>,
    unit_and_hint: (&str, &str),
    range: Range,
) {
    let other_names: Vec<String> = figures
        .keys()
        .filter(|name| !components.contains(name))
        .cloned()
        .collect();
    form.scope(unit_and_hint, |form| {
        for name in components.iter().chain(&other_names) {
            let mut figure = figures.get(name).copied();
            form.optional(name, unit_and_hint, &mut figure, range);
            set_figure(figures, name, figure);
        }
    });
}

pub fn show(ui: &mut Ui, session: &Session, tasks: &[usize], actions: &mut Vec<Action>) {
    let model = session.model();
    let application = &model.application;
    let components = session
        .caches
        .computing_components
        .get(session.model_key(), || component_names(model));
    let &[number] = tasks else {
        return several(ui, session, &components, tasks, actions);
    };
    let Some((job, index)) = application.locate_task(number) else {
        return;
    };
    let mut task = application.jobs[job].tasks[index].clone();
    let mut form = Form::new(ui);
    form.name("Name", &mut task.name, |name| {
        edits::task_name_refusal(model, number, name)
    });
    let new_job = form.pick(
        "Job",
        &application.jobs[job].name,
        application.jobs.iter().map(|job| job.name.clone()).zip(0..),
    );

    form.section("Worst-case execution time");
    by_component(
        &mut form,
        &components,
        &mut task.wcet_s,
        ("s", "cannot run there"),
        Range::NonNegative,
    );
    if components.is_empty() {
        form.ui.weak("Draw a processor on the platform first.");
    }
    form.section("Constraints");
    form.optional(
        "Deadline",
        ("s", "the job's"),
        &mut task.deadline_s,
        Range::Positive,
    );
    if form.row("", |ui| ui.link("Edit the job's period").clicked()) {
        actions.push(Action::Select(Selection::Job(job)));
    }
    form.members(
        "Pinned to",
        &mut task.pinned_to,
        subsystem_names(model, Kind::computes),
    );
    let locations = application
        .jobs
        .iter()
        .enumerate()
        .flat_map(|(index, job)| (0..job.tasks.len()).map(move |task| (index, task)));
    let others = locations
        .filter(|&other| other != (job, index))
        .map(|other| application.reference(job, other));
    let added = form.pick(
        "Keep apart from",
        "Choose a task",
        others
            .filter(|other| !task.apart_from.contains(other))
            .map(|other| (other.clone(), other)),
    );
    task.apart_from.extend(added);
    if !task.apart_from.is_empty() {
        form.members("Apart from", &mut task.apart_from, []);
    }
    form.section("Power while it runs");
    let runs_on: Vec<String> = components
        .iter()
        .filter(|name| task.wcet_s.contains_key(*name))
        .cloned()
        .collect();
    by_component(
        &mut form,
        &runs_on,
        &mut task.power_w,
        ("W", "the component's"),
        Range::NonNegative,
    );
    form.section("Probability of a fault in one run");
    by_component(
        &mut form,
        &runs_on,
        &mut task.failure_probability,
        ("prob.", "by the component's rate"),
        Range::Probability,
    );
    actions.extend(form.finish(|| {
        new_job.map_or_else(
            || edits::replace_task(number, task),
            |to| edits::move_task(number, to),
        )
    }));
}

fn several(
    ui: &mut Ui,
    session: &Session,
    components: &[String],
    numbers: &[usize],
    actions: &mut Vec<Action>,
) {
    let model = session.model();
    let tasks: Vec<&Task> = model
        .application
        .tasks()
        .enumerate()
        .filter(|(number, _)| numbers.binary_search(number).is_ok())
        .map(|(_, (_, task))| task)
        .collect();
    let mut form = Form::new(ui);
    form.section("Worst-case execution time of each");
    let mut wcet = None;
    for name in components {
        let first = tasks[0].wcet_s.get(name);
        let is_shared = tasks.iter().all(|task| task.wcet_s.get(name) == first);
        let current = first
            .filter(|_| is_shared)
            .map(|&seconds| exact(seconds))
            .unwrap_or_default();
        let hint = if is_shared {
            "cannot run there"
        } else {
            "they differ"
        };
        let typed = form.entry(name, ("s", hint), &current, |text| {
            field::parse_optional_figure(text, Range::Positive)
        });
        if let Some(seconds) = typed.flatten() {
            wcet = Some((name.clone(), seconds));
        }
    }
    let shared_pins: Vec<String> = tasks[0]
        .pinned_to
        .iter()
        .filter(|name| tasks.iter().all(|task| task.pinned_to.contains(name)))
        .cloned()
        .collect();
    let mut pins = shared_pins.clone();
    form.members(
        "Pinned to",
        &mut pins,
        subsystem_names(model, Kind::computes),
    );
    super::several::arrange_buttons(&mut form, session, actions);
    let numbers = numbers.to_vec();
    actions.extend(form.finish(|| {
        Edit::plain("", move |model| {
            for (_, task) in model
                .application
                .tasks_mut()
                .enumerate()
                .filter(|(number, _)| numbers.contains(number))
            {
                task.wcet_s.extend(wcet.clone());
                if pins != shared_pins {
                    task.pinned_to.clone_from(&pins);
                }
            }
        })
    }));
}

pub fn edge(ui: &mut Ui, model: &Model, number: usize, actions: &mut Vec<Action>) {
    let Some((job, index)) = model.application.locate_edge(number) else {
        return;
    };
    let names = || {
        model.application.jobs[job]
            .tasks
            .iter()
            .map(|task| &task.name)
    };
    let mut edge = model.application.jobs[job].edges[index].clone();
    let mut form = Form::new(ui);
    form.pick_name("From", &mut edge.from, names());
    form.pick_name("To", &mut edge.to, names());
    form.number("Message size", "bits", &mut edge.bits, Range::NonNegative);
    actions.extend(form.finish(|| {
        Edit::plain("", move |model| {
            model.application.jobs[job].edges[index] = edge
        })
    }));
}
