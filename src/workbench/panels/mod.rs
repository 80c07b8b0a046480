//! The panels around the canvas.

mod budget;
mod charts;
mod floorplan;
mod gantt;
mod registers;
mod sidebar;
mod status;
mod tables;
mod toolbar;

pub use charts::{ChartTab, show as charts};
pub use sidebar::{SideTab, focus_search, show as sidebar};
pub use status::show as status;
pub use tables::{TableTab, show as tables};
pub use toolbar::show as toolbar;

use super::actions::Action;
use super::session::Session;
use super::widgets;
use crate::report::numbers::counted;

/// Draws a row of tabs and returns the one to show: the preferred one if it is among them, or else the first.
fn tab_row<T: Copy + PartialEq + 'static>(
    ui: &mut egui::Ui,
    tabs: &[(T, String)],
    preferred: T,
    prefer: fn(&mut super::Preferences, T),
    actions: &mut Vec<Action>,
) -> T {
    let current = if tabs.iter().any(|tab| tab.0 == preferred) { preferred } else { tabs[0].0 };
    actions.extend(
        widgets::tabs(ui, current, tabs)
            .map(|tab| Action::prefer(move |preferences| prefer(preferences, tab))),
    );
    current
}

/// Stands in a panel that the model has no data for, with the way to get some.
fn lacks(ui: &mut egui::Ui, reason: &str, session: &Session, actions: &mut Vec<Action>) {
    if session.study == crate::study::Study::Voltage && !session.model().has_profiles() {
        return widgets::empty_state(
            ui,
            &crate::report::sentence(crate::study::voltage::NO_PROFILES),
            |ui| {
                for command in [super::commands::Command::RunWorkload, super::commands::Command::Import] {
                    widgets::command(ui, command, widgets::Look::Button, session, actions);
                }
            },
        );
    }
    if session.current.is_none()
        || (session.study != crate::study::Study::Redundancy && !session.own.can_be_searched())
    {
        return needs_a_sound_model(ui, session, actions);
    }
    if session.is_searching() {
        return widgets::empty_state(ui, "Searching…", |_| {});
    }
    widgets::empty_state(ui, reason, |ui| match session.study.example_if_lacking(session.model()) {
        Some(example) => actions.extend(
            ui.button("Open an example")
                .clicked()
                .then(|| super::FileAction::Leave(super::Intent::Example(example)).into()),
        ),
        None => drop(widgets::named(
            widgets::command(ui, super::commands::Command::Optimize, widgets::Look::Button, session, actions),
            "Optimize now",
        )),
    });
}

/// Stands in a panel whose figures need a model without errors.
fn needs_a_sound_model(ui: &mut egui::Ui, session: &Session, actions: &mut Vec<Action>) {
    if session.model().subsystems.is_empty() {
        return widgets::empty_state(ui, "Figures appear here once the platform has a subsystem.", |ui| {
            let add = super::commands::Command::Add(crate::model::Kind::Processor);
            widgets::named(
                widgets::command(ui, add, widgets::Look::Button, session, actions),
                "Add a first processor",
            );
        });
    }
    widgets::empty_state(
        ui,
        &format!("There are no figures while the model has {}.", counted(session.error_count(), "error")),
        |ui| {
            actions.extend(
                ui.button("Show the problems")
                    .clicked()
                    .then(|| Action::prefer(|p| p.table_tab = TableTab::Problems)),
            );
        },
    );
}
