//! The message in a panel that has nothing to show, with a button for the next step.

use egui::Ui;

use crate::analysis::MissingInput;
use crate::model::Kind;
use crate::report::numbers::counted;
use crate::study::views::TableTab;
use crate::wording::sentence;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::commands::Command;
use crate::workbench::preferences::DocumentChange;
use crate::workbench::session::{Session, StudySearch};
use crate::workbench::widgets::{self, ButtonStyle};

/// Says why a panel is empty. Missing profiles, errors in the model and a running search take
/// precedence over `reason`.
pub fn explain(ui: &mut Ui, reason: &str, session: &Session, actions: &mut Vec<Action>) {
    let missing = session.study.missing_input(session.model());
    if let Some(missing @ MissingInput::Profiles) = missing {
        return widgets::empty_state(ui, &sentence(&missing.to_string()), |ui| {
            for command in [
                Command::ProfileFirmware,
                Command::ProfileDesign,
                Command::RunWorkload,
                Command::Import,
            ] {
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
    if let Some(obstacle) = session.obstacles(session.study).first()
        && missing.is_none()
    {
        return widgets::empty_state(ui, &obstacle.message, |ui| lead_to_problems(ui, actions));
    }
    widgets::empty_state(ui, reason, |ui| {
        match missing.map(|_| session.study.description().example.position()) {
            Some(example) => {
                if ui.button("Open an example").clicked() {
                    actions
                        .push(FileAction::AskThenReplace(DocumentChange::Example(example)).into());
                }
            }
            None => {
                widgets::named(
                    widgets::command(ui, Command::Optimize, ButtonStyle::Button, session, actions),
                    "Optimize now",
                );
            }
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
        |ui| lead_to_problems(ui, actions),
    );
}

fn lead_to_problems(ui: &mut Ui, actions: &mut Vec<Action>) {
    if ui.button("Show the problems").clicked() {
        actions.push(Action::prefer(|preferences| {
            preferences.show_table(TableTab::Problems)
        }));
    }
}

pub fn needs_a_search(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let infeasibility = session
        .search()
        .filter(|_| !session.is_stale)
        .and_then(StudySearch::infeasibility);
    let invitation = session.study.views().invitation;
    explain(ui, infeasibility.unwrap_or(invitation), session, actions);
}

/// Returns the text of the error, or an empty string if there is no error.
pub fn reason<T>(result: Result<T, impl ToString>) -> String {
    result
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default()
}
