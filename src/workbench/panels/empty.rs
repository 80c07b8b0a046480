//! What stands in a panel that has nothing to show, with the way to get something.

use egui::Ui;

use super::TableTab;
use crate::model::Kind;
use crate::report::numbers::counted;
use crate::report::sentence;
use crate::study::Study;
use crate::study::voltage::NO_PROFILES;
use crate::workbench::actions::Action;
use crate::workbench::commands::Command;
use crate::workbench::files::{DocumentChange, FileAction};
use crate::workbench::search::StudySearch;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn lacks(ui: &mut Ui, reason: &str, session: &Session, actions: &mut Vec<Action>) {
    if session.study == Study::Voltage && !session.model().has_profiles() {
        return widgets::empty_state(ui, &sentence(NO_PROFILES), |ui| {
            for command in [Command::RunWorkload, Command::Import] {
                widgets::command(ui, command, ButtonStyle::Button, session, actions);
            }
        });
    }
    if session.current().is_none()
        || (session.study != Study::Redundancy && !session.own.can_be_searched())
    {
        return needs_a_valid_model(ui, session, actions);
    }
    if session.is_searching() {
        return widgets::empty_state(ui, "Searching…", |_| {});
    }
    widgets::empty_state(ui, reason, |ui| {
        match session.study.example_if_lacking(session.model()) {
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
    let invitation = match session.study {
        Study::Redundancy => "Optimize to see what reliability each budget buys.",
        Study::Schedule => "Optimize to see what reliability each amount of processor time buys.",
        Study::Lifetime => "Optimize to see what lifetime each square millimetre buys.",
        Study::Voltage => {
            "Optimize to choose each core's voltage level, for reliability against power."
        }
        Study::Platforms => {
            "Optimize to schedule the application on each number and type of processors."
        }
    };
    lacks(ui, infeasibility.unwrap_or(invitation), session, actions);
}
