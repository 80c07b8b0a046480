//! The lines above a chart, which say what the chart shows and how far to trust it.

use egui::{ComboBox, Label, RichText, Ui};

use super::content::sampled;
use crate::report::mission::words;
use crate::report::numbers::{figure, lifetime, probability};
use crate::report::redundancy::uncertainty::interval;
use crate::study::views::ChartTab;
use crate::study::{Note, NoteKind};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::memo::identity;
use crate::workbench::panels::STALE_MESSAGE;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};

fn small(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small());
}

fn warning(ui: &mut Ui, text: &str) {
    ui.label(
        RichText::new(text)
            .small()
            .color(ui.visuals().warn_fg_color),
    );
}

/// Shows the verdict and the notes on one line, so that they leave the panel to the chart. Its
/// tooltip has them whole.
fn folded(ui: &mut Ui, verdict: String, notes: &[&Note]) {
    let notes = notes.iter().map(|note| note.text.as_str());
    let texts = Vec::from_iter([verdict.as_str()].into_iter().chain(notes));
    let line = format!("{} {}", egui_phosphor::regular::INFO, texts.join(" "));
    let label = Label::new(RichText::new(line).small()).truncate();
    let label = ui.add(label.show_tooltip_when_elided(false));
    widgets::glossary::explain(label.on_hover_text(texts.join("\n\n")), &verdict);
}

pub fn show(ui: &mut Ui, tab: ChartTab, session: &Session, actions: &mut Vec<Action>) {
    match (tab, session.shown(), sampled(session)) {
        (ChartTab::LifetimeSurvival, ..) => small(ui, "Pin a design to keep its curve here."),
        (ChartTab::Survival, ..) if session.curves.is_updating() => warning(
            ui,
            "These curves are of the design before. New ones follow.",
        ),
        (ChartTab::Causes, ..) => of_mission(ui, session),
        (ChartTab::Survival, ..) if !session.assessed().model.is_hardware_only() => {
            of_mission(ui, session)
        }
        (ChartTab::Survival, Some(shown), _) => {
            let figures = &shown.figures;
            let [first, tenth, mean] = [
                figures.hours_to_1_percent,
                figures.hours_to_10_percent,
                figures.total.mttf_hours,
            ]
            .map(lifetime);
            let fit = figure(figures.total.fit(shown.platform.mission_hours));
            small(
                ui,
                format!(
                    "1 % have failed after {first}, 10 % after {tenth}. \
                     MTTF {mean}; {fit} FIT over the mission."
                ),
            );
        }
        (ChartTab::Uncertainty, shown, Some((allocation, uncertainty))) => {
            let [low, _, high] = uncertainty.percentiles.map(probability);
            small(
                ui,
                format!("The hardware fails with {low} to {high} in 90 % of the samples."),
            );
            small(
                ui,
                &*session
                    .caches
                    .uncertainty_notes
                    .get(identity(uncertainty), || {
                        interval(uncertainty).notes.join(" ")
                    }),
            );
            let is_fresh = shown.is_some_and(|shown| {
                *session
                    .caches
                    .is_sampling_fresh
                    .get([shown, allocation].map(identity), || shown == allocation)
            });
            if !is_fresh {
                ui.horizontal(|ui| {
                    warning(ui, "Stale: these samples are of another design.");
                    widgets::command(ui, Command::Sample, ButtonStyle::Button, session, actions);
                });
            }
        }
        _ if session.is_stale => warning(ui, STALE_MESSAGE),
        _ => of_front(ui, tab, session, actions),
    }
}

fn of_mission(ui: &mut Ui, session: &Session) {
    let Some(mission) = session.mission() else {
        return;
    };
    let risk = &mission.risk;
    let [low, high] = risk.interval().map(probability);
    let interval = if low == high {
        String::new()
    } else {
        format!(" ({low} to {high})")
    };
    let [all, permanent] =
        [risk.probability(), risk.permanent_probability()].map(|chance| probability(chance.fails));
    let part = match permanent == all {
        true => String::new(),
        false => format!(
            ", or {permanent} by {} alone",
            words::permanent_faults(risk)
        ),
    };
    let mission = lifetime(risk.hours);
    small(
        ui,
        format!("The probability of failure in {mission} is {all}{interval}{part}."),
    );
}

fn of_front(ui: &mut Ui, tab: ChartTab, session: &Session, actions: &mut Vec<Action>) {
    let Some(view) = session
        .search()
        .and_then(|search| search.front_view().or(search.charted().front_view()))
    else {
        return;
    };
    let summary = &view.front.summary;
    let (unmet, others): (Vec<_>, Vec<_>) =
        (summary.notes.iter()).partition(|note| note.kind == NoteKind::Unmet);
    let unmet = unmet.iter().map(|note| &note.text);
    for text in summary.infeasibility.iter().chain(unmet) {
        warning(ui, text);
    }
    let verdict = match session.is_searching() {
        true => "Searching…".to_owned(),
        false => format!("{}.", view.front.verdict()),
    };
    folded(ui, verdict, &others);
    let titles = view.axis_titles();
    if tab == ChartTab::Front && titles.len() > 2 {
        axis_choice(ui, &titles, view.axes(session.front_axes), actions);
    }
}

fn axis_choice(ui: &mut Ui, titles: &[String], current: [usize; 2], actions: &mut Vec<Action>) {
    let mut axes = current;
    ui.horizontal(|ui| {
        // A long title in the first list would otherwise push the second, and the chart with it,
        // out of the panel.
        let half = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        for (axis, label) in axes.iter_mut().zip(["Across", "Up"]) {
            ui.scope(|ui| {
                ui.set_max_width(half);
                ui.weak(label);
                let list = ComboBox::from_id_salt(label)
                    .width(0.0)
                    .truncate()
                    .show_index(ui, axis, titles.len(), |index| &titles[index]);
                widgets::named(list, &format!("Axis {}", label.to_lowercase()));
            });
        }
    });
    if axes != current {
        actions.push(Action::FrontAxes(axes));
    }
}
