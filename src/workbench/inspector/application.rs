//! The fields of the application as a whole, and of one job.

use egui::Ui;

use super::subsystem_names;
use crate::model::{
    Application, Detector, Kind, Model, OnLoss, REEXECUTIONS, REPLICAS, Range, Scheme, names,
};
use crate::report::numbers::{counted, duration};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Edit, name_refusal};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::{self, ButtonStyle, field};

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let model = session.model();
    let mut settings = Application::clone(&session.caches.application_settings.get(
        session.model_key(),
        || Application {
            jobs: Vec::new(),
            ..model.application.clone()
        },
    ));
    let mut form = Form::new(ui);
    let schemes = Scheme::ALL.map(|scheme| (scheme.title().to_owned(), scheme));
    settings.scheme = form
        .pick("Scheme", settings.scheme.title(), schemes)
        .unwrap_or(settings.scheme);
    form.optional(
        "Failure goal",
        ("per h", "none"),
        &mut settings.max_failure_per_hour,
        Range::Probability,
    );
    for (label, count, range) in [
        ("Most replicas", &mut settings.max_replicas, REPLICAS),
        (
            "Most spare slots",
            &mut settings.max_reexecutions,
            REEXECUTIONS,
        ),
    ] {
        let parse =
            |text: &str| field::parse_figure(text, range).and_then(|_| field::parse_whole(text, 0));
        *count = form
            .entry(label, ("a task", ""), &count.to_string(), parse)
            .unwrap_or(*count);
    }

    form.number(
        "Recovery",
        "s",
        &mut settings.recovery_s,
        Range::NonNegative,
    );

    form.section("Jobs");
    for (index, job) in model.application.jobs.iter().enumerate() {
        form.ui.horizontal(|ui| {
            if ui.link(&job.name).clicked() {
                actions.push(Action::Select(Selection::Job(index)));
            }
            ui.weak(format!(
                "{}, every {}",
                counted(job.tasks.len(), "task"),
                duration(job.period_s)
            ));
        });
    }
    widgets::command(
        form.ui,
        Command::AddJob,
        ButtonStyle::Button,
        session,
        actions,
    );

    form.section("Permanent faults");
    form.members(
        "Survive the loss of",
        &mut settings.tolerates_loss_of,
        subsystem_names(model, Kind::computes),
    );
    let title = |way| {
        if way == OnLoss::Migrate {
            "Migrate (virtual mapping)"
        } else {
            "Replicate (step-wise)"
        }
    };
    let ways = [OnLoss::Migrate, OnLoss::Replicate].map(|way| (title(way).to_owned(), way));
    settings.on_loss = form
        .pick("By", title(settings.on_loss), ways)
        .unwrap_or(settings.on_loss);

    form.section("Detectors, for voting");
    let detectors_before = &model.application.detectors;
    let new_detector = |detectors: &[Detector]| Detector {
        name: names::fresh("Detector 1", |name| {
            detectors.iter().any(|other| other.name == name)
        }),
        coverage: 0.9,
        overhead: 0.3,
    };
    form.list(
        "detector",
        &mut settings.detectors,
        new_detector,
        |form, index, detector| {
            form.name("Detector", &mut detector.name, |name| {
                name_refusal(
                    name,
                    index,
                    detectors_before.iter().map(|other| &other.name),
                )
            });
            form.number(
                "Coverage",
                "share",
                &mut detector.coverage,
                Range::Probability,
            );
            form.number(
                "Time overhead",
                "share",
                &mut detector.overhead,
                Range::NonNegative,
            );
        },
    );
    form.number(
        "Voter failure",
        "a vote",
        &mut settings.voter_failure,
        Range::Probability,
    );
    if model.schedule.is_some() && form.ui.button("Remove the schedule").clicked() {
        actions.push(Edit::plain("Remove the schedule", |model| model.schedule = None).into());
    }
    actions.extend(form.finish(|| Edit::plain("", |model| replace_settings(model, settings))));
}

/// Replaces everything in the application but its jobs. If the number of detectors is unchanged, a
/// new name at the same index counts as a renaming, and the schedule follows it.
fn replace_settings(model: &mut Model, settings: Application) {
    let old = std::mem::replace(&mut model.application, settings);
    let before = &old.detectors;
    let after = &model.application.detectors;
    for used in model
        .schedule
        .iter_mut()
        .flat_map(|schedule| &mut schedule.slots)
        .filter_map(|slot| slot.detector.as_mut())
    {
        if let Some(index) = before
            .iter()
            .position(|detector| detector.name == *used)
            .filter(|_| before.len() == after.len())
        {
            used.clone_from(&after[index].name);
        }
    }
    model.application.jobs = old.jobs;
}

pub fn job(ui: &mut Ui, model: &Model, index: usize, actions: &mut Vec<Action>) {
    let job = &model.application.jobs[index];
    let mut name = job.name.clone();
    let mut period_s = job.period_s;
    let mut deadline_s = job.deadline_s;
    let mut goal = job.max_failure_per_hour;
    let mut form = Form::new(ui);
    form.name("Name", &mut name, |name| {
        name_refusal(
            name,
            index,
            model.application.jobs.iter().map(|job| &job.name),
        )
    });
    form.number("Period", "s", &mut period_s, Range::Positive);
    form.optional(
        "Deadline",
        ("s", "the period"),
        &mut deadline_s,
        Range::Positive,
    );
    form.optional(
        "Failure goal",
        ("per h", "none"),
        &mut goal,
        Range::Probability,
    );
    form.fact(
        "Tasks",
        format!(
            "{}. A new task joins the job that is selected.",
            job.tasks.len()
        ),
    );
    actions.extend(form.finish(|| {
        Edit::plain("", move |model| {
            edits::rename_job(model, index, name);
            let job = &mut model.application.jobs[index];
            job.period_s = period_s;
            job.deadline_s = deadline_s;
            job.max_failure_per_hour = goal;
        })
    }));
}
