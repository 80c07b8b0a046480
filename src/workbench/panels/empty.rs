//! What stands in a panel that has nothing to show, with the way to get something.

use egui::Ui;

use crate::model::Kind;
use crate::report::numbers::counted;
use crate::study::views::TableTab;
use crate::wording::sentence;

use crate::analysis::MissingInput;
use crate::workbench::action::Action;
use crate::workbench::action::FileAction;
use crate::workbench::commands::Command;
use crate::workbench::preferences::DocumentChange;
use crate::workbench::session::Session;
use crate::workbench::session::StudySearch;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn lacks(ui: &mut Ui, reason: &str, session: &Session, actions: &mut Vec<Action>) {
    let missing = session.study.missing_input(session.model());
    if let Some(missing @ MissingInput::Profiles) = missing {
        return widgets::empty_state(ui, &sentence(&missing.to_string()), |ui| {
            for command in [Command::RunWorkload, Command::Import] {
                widgets::command(ui, command, ButtonStyle::Button, session, actions);
            }
        });
    }
    if !session.study.can_search(&session.assessment) {
        return needs_a_valid_model(ui, session, actions);
    }
    if session.is_searching() {
        return widgets::empty_state(ui, "Searching…", |_| {});
    }
    widgets::empty_state(ui, reason, |ui| {
        match missing.map(|_| session.study.description().example.position()) {
            Some(example) => actions.extend(
                ui.button("Open an example")
                    .clicked()
                    .then(|| FileAction::Leave(DocumentChange::Example(example)).into()),
            ),
            None => drop(widgets::named(
                widgets::command(ui, Command::Optimize, ButtonStyle::Button, session, actions),
                "Optimize now",
            )),
        }
    });
}

pub fn needs_a_valid_model(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    if session.model().subsystems.is_empty() {
        return widgets::empty_state(
            ui,
            "Figures appear here once the platform has a subsystem.",
            |ui| {
                let add = Command::Add(Kind::Processor);
                widgets::named(
                    widgets::command(ui, add, ButtonStyle::Button, session, actions),
                    "Add a first processor",
                );
            },
        );
    }
    widgets::empty_state(
        ui,
        &format!(
            "There are no figures while the model has {}.",
            counted(session.error_count(), "error")
        ),
        |ui| {
            actions.extend(
                ui.button("Show the problems")
                    .clicked()
                    .then(|| Action::prefer(|p| p.table_tab = TableTab::Problems)),
            );
        },
    );
}

pub fn needs_a_search(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let infeasibility = session
        .search()
        .filter(|_| !session.is_stale)
        .and_then(StudySearch::infeasibility);
    let invitation = session.study.views().invitation;
    lacks(ui, infeasibility.unwrap_or(invitation), session, actions);
}
