//! The status bar: the shown design's figures, messages, and the progress of a job.

use egui::{Align, Color32, Label, Layout, ProgressBar, Response, RichText, Sense, Ui};

use super::tables::{METRICS_TAB, SUMMARY_TAB};
use crate::model::Severity;
use crate::report::mission::tables::remarks;
use crate::report::numbers::counted;
use crate::study::views::{ShownDesign, StatusFigure, TableTab, mission_status, safety_status};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::memo::identity;
use crate::workbench::session::Session;
use crate::workbench::theme;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    ui.horizontal(|ui| {
        figures(ui, session, actions);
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
                    preferences.show_table(TableTab::Problems)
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

fn figures(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    let Some(allocation) = session.shown() else {
        return;
    };
    if session.previewed().is_some() {
        ui.colored_label(colours.accent, "Preview");
        ui.separator();
    }
    let assessment = session.assessed();
    let key = (identity(assessment), identity(allocation), session.study);
    let of_study = session.caches.study_status.get(key, || {
        (session.study.views().status)(ShownDesign {
            allocation,
            assessment,
        })
    });
    if let Some(mission) = session.mission() {
        for figure in mission_status(&mission, &assessment.model) {
            let label = show_figure(ui, &figure, colours.text).on_hover_ui(|ui| {
                for remark in remarks(&mission, &allocation.platform) {
                    ui.label(remark);
                }
                ui.weak("Click for the Summary.");
            });
            if label.clicked() {
                actions.push(Action::prefer(|preferences| {
                    preferences.show_table(SUMMARY_TAB)
                }));
            }
        }
    }
    if safety_status(allocation)
        .is_some_and(|figure| show_figure(ui, &figure, colours.text).clicked())
    {
        actions.push(Action::prefer(|preferences| {
            preferences.show_table(METRICS_TAB)
        }));
    }
    // A refusal needs the room of the study's figures.
    let is_refusing = (session.notice.as_ref()).is_some_and(|notice| notice.is_refusal);
    for figure in of_study.iter().filter(|_| !is_refusing) {
        show_figure(ui, figure, colours.weak);
    }
}

fn show_figure(ui: &mut Ui, figure: &StatusFigure, colour: Color32) -> Response {
    let colour = if figure.is_missed {
        theme::colours(ui).error
    } else {
        colour
    };
    let label = ui.add(
        Label::new(RichText::new(&figure.text).color(colour))
            .selectable(false)
            .sense(Sense::click()),
    );
    ui.separator();
    widgets::glossary::explain(label, &figure.text)
}
