//! The panel below the canvas, and its tabs.

mod content;
mod rows;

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

pub const SUMMARY_TAB: TableTab = TableTab::Item("Summary", "summary");
/// The tabs that every study has. They follow the tabs that are particular to the study.
const SHARED_TABS: &[TableTab] = &[
    TableTab::Designs,
    SUMMARY_TAB,
    TableTab::Importance,
    TableTab::CutSets,
    TableTab::Upgrades,
    TableTab::Compare,
    TableTab::Library,
    TableTab::Problems,
];

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    use TableTab as T;
    let problems = super::problems::count(session);
    let title = |tab: TableTab| match tab {
        T::Problems if problems > 0 => (tab, format!("Problems ({problems})")),
        _ => (tab, tab.title().to_owned()),
    };
    let own = session.study.views().table_tabs;
    let tabs = own
        .iter()
        .chain(SHARED_TABS.iter().filter(|tab| !own.contains(tab)));
    // Without groups, every subsystem is a cut set by itself.
    let is_shown = |tab: &TableTab| *tab != T::CutSets || !session.model().groups.is_empty();
    let titles: Vec<_> = tabs.copied().filter(is_shown).map(title).collect();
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
        (tab, table)
    });
    let (tab, table) = header.inner;
    match (tab, table, session.shown()) {
        (T::Problems, ..) => super::problems::show(ui, session, actions),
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
        (T::Item(_, name), ..) => explain(ui, &reason(session.item(name)), session, actions),
        (T::Registers, ..) => explain(ui, "", session, actions),
        (T::Injection, ..) => widgets::empty_state(
            ui,
            "Run a workload to see its outcomes, and each register's injected upsets \
             beside its exact vulnerability.",
            |ui| {
                widgets::command(
                    ui,
                    Command::RunWorkload,
                    ButtonStyle::Button,
                    session,
                    actions,
                );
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
