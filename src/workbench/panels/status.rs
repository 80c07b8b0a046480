//! The status bar: the shown design's figures, messages, and the progress of a job.

use egui::{Align, Label, Layout, ProgressBar, RichText, Ui};

use crate::analysis::soft_error::Pnr;
use crate::model::Severity;
use crate::report::numbers::{counted, figure};
use crate::study::StudyRef;
use crate::study::views::{ShownDesign, StatusFigure, TableTab};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::memo::identity;
use crate::workbench::session::Session;
use crate::workbench::theme;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    ui.horizontal(|ui| {
        figures(ui, session);
        let problems = &session.assessed().problems;
        if let Some(worst) = problems
            .first()
            .filter(|_| !session.model().subsystems.is_empty())
        {
            let (icon, colour) = colours.severity(worst.severity);
            let count = if worst.severity == Severity::Error {
                problems.iter().filter(|problem| problem.is_error()).count()
            } else {
                problems.len()
            };
            let text = RichText::new(format!("{icon} {}", counted(count, worst.severity.name())))
                .color(colour);
            if ui
                .add(egui::Button::new(text).frame_when_inactive(false))
                .clicked()
            {
                actions.push(Action::prefer(|preferences| {
                    preferences.table_tab = TableTab::Problems
                }));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(progress) = session.running().next().map(|control| control.progress()) {
                widgets::named(
                    widgets::command(ui, Command::Stop, ButtonStyle::Button, session, actions),
                    "Stop the job",
                );
                ui.add(
                    ProgressBar::new(progress.fraction as f32)
                        .desired_width(140.0)
                        .desired_height(8.0)
                        .fill(colours.accent),
                );
                ui.weak(progress.stage);
            } else if let Some(notice) = &session.notice {
                let colour = if notice.is_refusal {
                    colours.error
                } else {
                    colours.weak
                };
                ui.add(Label::new(RichText::new(&notice.text).color(colour)).truncate());
            }
        });
    });
}

fn figures(ui: &mut Ui, session: &Session) {
    let colours = theme::colours(ui);
    let Some(allocation) = session.shown() else {
        return;
    };
    if session.previewed().is_some() {
        ui.colored_label(colours.accent, "Preview");
        ui.separator();
    }
    let shown = ShownDesign {
        allocation,
        assessment: session.assessed(),
        system_pnr: system_pnr(session),
    };
    let pnr = shown.system_pnr.map(|system| match system.per_watt() {
        Some(pnr) => format!("System PNR {} per W", figure(pnr)),
        None => "No system PNR, as no core is ever busy".to_owned(),
    });
    let of_study = [session.study, StudyRef::default()]
        .into_iter()
        .find_map(|study| (study.views().status)(shown));
    let all = pnr
        .map(|text| StatusFigure::new(text, false))
        .into_iter()
        .chain(of_study.unwrap_or_default());
    for StatusFigure { text, is_missed } in all {
        ui.colored_label(
            if is_missed {
                colours.error
            } else {
                colours.text
            },
            text,
        );
        ui.separator();
    }
}

fn system_pnr(session: &Session) -> Option<Pnr> {
    // This check comes first, as assessing a previewed allocation in full takes time.
    if !session.assessed().model.has_profiles() {
        return None;
    }
    let design = session.shown_in_full();
    *session
        .caches
        .system_pnr
        .get(identity(&design), || design.system_pnr())
}
