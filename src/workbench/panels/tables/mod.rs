//! The panel below the canvas, and its tabs.

mod content;
pub mod questions;
mod rows;
mod safety;

use egui::{Align, Layout, Ui};

use super::empty::{explain, needs_a_search, needs_a_valid_model, reason};
use super::export;
use crate::formats::examples;
use crate::study::views::{self, TableTab};
use crate::workbench::action::{Action, FileAction};
use crate::workbench::commands::Command;
use crate::workbench::preferences::{DocumentChange, Preferences};
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};
use content::table_of;
use questions::Question;
pub use questions::SUMMARY_TAB;
pub use safety::METRICS_TAB;

/// Shows the row of questions, and returns the tab to show with all the tabs of its question.
fn choose(
    ui: &mut Ui,
    session: &Session,
    preferred: TableTab,
    actions: &mut Vec<Action>,
) -> (TableTab, Vec<(TableTab, String)>) {
    let tabs = questions::tabs(session);
    let tab = if tabs.contains(&preferred) {
        preferred
    } else {
        tabs[0]
    };
    let under = |question| {
        tabs.iter()
            .copied()
            .filter(move |&tab| Question::of(tab) == question)
    };
    let problems = super::problems::count(session);
    let titled = |question: Question| {
        let first = if question == Question::of(tab) {
            tab
        } else {
            under(question).next()?
        };
        Some(match question {
            Question::Problems if problems > 0 => (first, format!("Problems ({problems})")),
            _ => (first, question.title().to_owned()),
        })
    };
    let titles = Vec::from_iter(Question::ALL.into_iter().filter_map(titled));
    ui.horizontal_wrapped(|ui| super::tab_row(ui, &titles, tab, Preferences::show_table, actions));
    let siblings = under(Question::of(tab)).map(|tab| (tab, tab.title().to_owned()));
    (tab, siblings.collect())
}

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    use TableTab as T;
    let (tab, titles) = choose(ui, session, preferences.table_tab, actions);
    if tab == T::Problems {
        return super::problems::show(ui, session, actions);
    }
    let header = ui.horizontal_wrapped(|ui| {
        ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
        super::tab_row(ui, &titles, tab, Preferences::show_table, actions);
        ui.style_mut().override_text_style = None;
        let table = table_of(tab, session);
        let chart = match tab {
            T::Gantt => super::gantt::chart(session),
            T::Floorplan => super::floorplan::chart(session),
            _ => None,
        };
        let floorplan_file = || {
            views::item(session.assessed(), "floorplan", usize::MAX)
                .into_iter()
                .filter(|_| tab == T::Floorplan)
                .collect()
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            match (&table, chart) {
                (Some(table), _) => export::table_buttons(ui, table, actions),
                (_, Some(chart)) => export::chart_menu(ui, &chart, floorplan_file, actions),
                _ => {}
            }
        });
        table
    });
    match (tab, header.inner, session.shown()) {
        (_, Some(table), _) => rows::show(ui, tab, &table, session, actions),
        (T::Gantt, ..) => match (session.assessed().schedule(), super::gantt::chart(session)) {
            (Some(scheduled), Some(chart)) => {
                super::gantt::show(ui, session, scheduled, &chart, actions)
            }
            _ => explain(
                ui,
                &reason(session.assessed().schedule_result()),
                session,
                actions,
            ),
        },
        (T::Floorplan, ..) => match (
            session.assessed().lifetime_result(),
            super::floorplan::chart(session),
        ) {
            (Ok(lifetime_result), Some(chart)) => {
                super::floorplan::show(ui, session, lifetime_result, &chart, actions)
            }
            _ => explain(ui, &reason(session.item("heat-map")), session, actions),
        },
        (T::Item(_, "tasks"), ..) => widgets::empty_state(
            ui,
            "There are no tasks. Add the first, and paste the others from a spreadsheet.",
            |ui| {
                for command in [Command::AddTask, Command::Import] {
                    widgets::command(ui, command, ButtonStyle::Button, session, actions);
                }
            },
        ),
        (T::Item(_, name), ..) => explain(ui, &reason(session.item(name)), session, actions),
        (T::Registers, ..) => explain(ui, "", session, actions),
        (T::Campaign(_), ..) => widgets::empty_state(
            ui,
            "Inject upsets into a program, a design or a workload to see which of them make it fail.",
            |ui| {
                for command in [
                    Command::ProfileFirmware,
                    Command::ProfileDesign,
                    Command::RunWorkload,
                ] {
                    widgets::command(ui, command, ButtonStyle::Button, session, actions);
                }
            },
        ),
        (T::Library, ..) => widgets::empty_state(
            ui,
            "The library is empty. The palette has starter components.",
            |ui| {
                for command in [Command::AddComponent, Command::Import] {
                    widgets::command(ui, command, ButtonStyle::Button, session, actions);
                }
            },
        ),
        (_, _, None) | (T::Importance | T::Upgrades, ..) => {
            needs_a_valid_model(ui, session, actions)
        }
        (T::Functions, ..) => widgets::empty_state(
            ui,
            "A function runs on a processor, keeps its data in memories, \
             and can set requirements.",
            |ui| {
                widgets::command(
                    ui,
                    Command::AddFunction,
                    ButtonStyle::Button,
                    session,
                    actions,
                );
                if ui.button("Open an example with functions").clicked() {
                    let example = DocumentChange::Example(examples::SAFETY_CONTROLLER.position());
                    actions.push(FileAction::AskThenReplace(example).into());
                }
            },
        ),
        (T::Compare, ..) => widgets::empty_state(
            ui,
            "Pin a design, then preview or edit another to see the differences.",
            |ui| {
                widgets::named(
                    widgets::command(ui, Command::Pin, ButtonStyle::Button, session, actions),
                    "Pin this design",
                );
            },
        ),
        _ => needs_a_search(ui, session, actions),
    }
}
