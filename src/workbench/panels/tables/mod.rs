//! The panel below the canvas, and its tabs.

mod content;
mod rows;

use egui::{Align, Layout, Ui};

use super::empty::{lacks, needs_a_search, needs_a_valid_model};
use super::export;
use crate::study::Study;
use crate::workbench::actions::Action;
use crate::workbench::commands::Command;
use crate::workbench::files::{DocumentChange, FileAction};
use crate::workbench::preferences::Preferences;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};
use content::table_of;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TableTab {
    #[default]
    Reliability,
    Functions,
    Importance,
    Upgrades,
    Designs,
    Compare,
    Library,
    Problems,
    Gantt,
    Floorplan,
    Registers,
    Injection,
    /// One of the assessment's exhibits: its tab's title, and its name.
    ReportItem(&'static str, &'static str),
}

fn tabs_of(study: Study) -> Vec<TableTab> {
    use TableTab as T;
    let own: &[TableTab] = match study {
        Study::Redundancy => &[T::Reliability, T::Functions, T::Importance, T::Upgrades],
        Study::Schedule | Study::Platforms => &[
            T::Gantt,
            T::ReportItem("Figures", "schedule"),
            T::ReportItem("Failures", "scenarios"),
            T::ReportItem("Slots", "slots"),
            T::ReportItem("Tasks", "tasks"),
        ],
        Study::Voltage => &[
            T::ReportItem("Cores", "soft-errors"),
            T::Registers,
            T::ReportItem("Harden", "harden"),
            T::Injection,
        ],
        Study::Lifetime => &[
            T::Floorplan,
            T::ReportItem("Figures", "lifetime"),
            T::ReportItem("Cores", "cores"),
            T::ReportItem("Time line", "timeline"),
        ],
    };
    [
        own,
        &[
            T::Designs,
            T::ReportItem("Summary", "summary"),
            T::Compare,
            T::Library,
            T::Problems,
        ],
    ]
    .concat()
}

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    use TableTab as T;
    let title = |tab: TableTab| match tab {
        T::Problems if !session.problems().is_empty() => {
            (tab, format!("Problems ({})", session.problems().len()))
        }
        T::ReportItem(title, _) => (tab, title.to_owned()),
        _ => (tab, format!("{tab:?}")),
    };
    let titles: Vec<_> = tabs_of(session.study).into_iter().map(title).collect();
    let header = ui.horizontal_wrapped(|ui| {
        let tab = super::tab_row(
            ui,
            &titles,
            preferences.table_tab,
            |preferences, tab| preferences.table_tab = tab,
            actions,
        );
        let table = table_of(tab, session);
        let chart = match tab {
            T::Gantt => super::gantt::chart(session),
            T::Floorplan => super::floorplan::chart(session),
            _ => None,
        };
        let files = || {
            session
                .assessed()
                .item("floorplan")
                .into_iter()
                .filter(|_| tab == T::Floorplan)
                .collect()
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            match (&table, chart) {
                (Some(table), _) => export::table_buttons(ui, table, actions),
                (_, Some(chart)) => export::chart_menu(ui, &chart, files, actions),
                _ => {}
            }
        });
        (tab, table)
    });
    let (tab, table) = header.inner;
    match (tab, table, session.shown()) {
        (T::Problems, ..) => super::problems::show(ui, session, actions),
        (_, Some(table), _) => rows::show(ui, tab, &table, session, actions),
        (T::Gantt, ..) => match (session.assessed().scheduled(), super::gantt::chart(session)) {
            (Ok(scheduled), Some(chart)) => {
                super::gantt::show(ui, session, scheduled, &chart, actions)
            }
            (scheduled, _) => lacks(ui, &scheduled.err().unwrap_or_default(), session, actions),
        },
        (T::Floorplan, ..) => match (
            session.assessed().lifetime_result(),
            super::floorplan::chart(session),
        ) {
            (Ok(lifetime_result), Some(chart)) => {
                super::floorplan::show(ui, session, lifetime_result, &chart, actions)
            }
            _ => lacks(
                ui,
                session
                    .item("heat-map")
                    .as_ref()
                    .as_ref()
                    .err()
                    .map_or("", String::as_str),
                session,
                actions,
            ),
        },
        (T::ReportItem(_, name), ..) => lacks(
            ui,
            session
                .item(name)
                .as_ref()
                .as_ref()
                .err()
                .map_or("", String::as_str),
            session,
            actions,
        ),
        (T::Registers, ..) => lacks(ui, "", session, actions),
        (T::Injection, ..) => widgets::empty_state(
            ui,
            "Run a workload to see its outcomes, and each register's injected upsets beside its exact vulnerability.",
            |ui| {
                drop(widgets::command(
                    ui,
                    Command::RunWorkload,
                    ButtonStyle::Button,
                    session,
                    actions,
                ))
            },
        ),
        (T::Library, ..) => widgets::empty_state(
            ui,
            "The library is empty. The palette has starter components.",
            |ui| {
                [Command::AddComponent, Command::Import]
                    .into_iter()
                    .for_each(|c| {
                        drop(widgets::command(
                            ui,
                            c,
                            ButtonStyle::Button,
                            session,
                            actions,
                        ))
                    });
            },
        ),
        (_, _, None) => needs_a_valid_model(ui, session, actions),
        (T::Functions, ..) => widgets::empty_state(
            ui,
            "A function runs on a processor, keeps its data in memories, and can set requirements.",
            |ui| {
                widgets::command(
                    ui,
                    Command::AddFunction,
                    ButtonStyle::Button,
                    session,
                    actions,
                );
                actions.extend(
                    ui.button("Open an example with functions")
                        .clicked()
                        .then(|| FileAction::Leave(DocumentChange::Example(2)).into()),
                );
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
