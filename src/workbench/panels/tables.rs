//! The panel below the canvas: tables, and the list of problems.

use std::rc::Rc;
use std::sync::Arc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icon;

use super::needs_a_sound_model;
use crate::analysis::redundancy::{importance, upgrades};
use crate::report::diagram::Sheet;
use crate::report::redundancy::{Subject, library, tables};
use crate::report::schedule::{Injection, likeliest_failures};
use crate::report::table::Table;
use crate::report::{Exhibit, front, soft_errors};
use crate::study::Study;
use crate::workbench::actions::Action;
use crate::workbench::commands::Command;
use crate::workbench::files::{FileAction, Intent, Purpose};
use crate::workbench::preferences::Preferences;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, Look};
use crate::workbench::{edits, theme};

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
    Exhibit(&'static str, &'static str),
}

fn tabs_of(study: Study) -> Vec<TableTab> {
    use TableTab as T;
    let own: &[TableTab] = match study {
        Study::Redundancy => &[T::Reliability, T::Functions, T::Importance, T::Upgrades],
        Study::Schedule | Study::Platforms => &[
            T::Gantt,
            T::Exhibit("Figures", "schedule"),
            T::Exhibit("Failures", "scenarios"),
            T::Exhibit("Slots", "slots"),
            T::Exhibit("Tasks", "tasks"),
        ],
        Study::Voltage => {
            &[T::Exhibit("Cores", "soft-errors"), T::Registers, T::Exhibit("Harden", "harden"), T::Injection]
        }
        Study::Lifetime => &[
            T::Floorplan,
            T::Exhibit("Figures", "lifetime"),
            T::Exhibit("Cores", "cores"),
            T::Exhibit("Time line", "timeline"),
        ],
    };
    [own, &[T::Designs, T::Exhibit("Summary", "summary"), T::Compare, T::Library, T::Problems]].concat()
}

/// A table or a chart of the assessment, or why there is none.
pub(super) fn exhibit(session: &Session, name: &'static str) -> Rc<Result<Exhibit, String>> {
    session.remember(name, || session.assessed().exhibit(name))
}

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    use TableTab as T;
    let title = |tab: TableTab| match tab {
        T::Problems if !session.problems().is_empty() => {
            (tab, format!("Problems ({})", session.problems().len()))
        }
        T::Exhibit(title, _) => (tab, title.to_owned()),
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
        let files =
            || session.assessed().exhibit("floorplan").into_iter().filter(|_| tab == T::Floorplan).collect();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| match (&table, chart) {
            (Some(table), _) => export_buttons(ui, table, actions),
            (_, Some(chart)) => super::charts::export_menu(ui, &chart, files, actions),
            _ => {}
        });
        (tab, table)
    });
    let (tab, table) = header.inner;
    match (tab, table, session.shown()) {
        (T::Problems, ..) => problems(ui, session, actions),
        (_, Some(table), _) => rows(ui, tab, &table, session, actions),
        (T::Gantt, ..) => match (session.assessed().scheduled(), super::gantt::chart(session)) {
            (Ok(scheduled), Some(chart)) => super::gantt::show(ui, session, scheduled, &chart, actions),
            (scheduled, _) => super::lacks(ui, &scheduled.err().unwrap_or_default(), session, actions),
        },
        (T::Floorplan, ..) => match (session.assessed().aged(), super::floorplan::chart(session)) {
            (Ok(aged), Some(chart)) => super::floorplan::show(ui, session, aged, &chart, actions),
            _ => super::lacks(
                ui,
                exhibit(session, "heat-map").as_ref().as_ref().err().map_or("", String::as_str),
                session,
                actions,
            ),
        },
        (T::Exhibit(_, name), ..) => super::lacks(
            ui,
            exhibit(session, name).as_ref().as_ref().err().map_or("", String::as_str),
            session,
            actions,
        ),
        (T::Registers, ..) => super::lacks(ui, "", session, actions),
        (T::Injection, ..) => widgets::empty_state(
            ui,
            "Run a workload to see its outcomes, and each register's injected upsets beside its exact vulnerability.",
            |ui| drop(widgets::command(ui, Command::RunWorkload, Look::Button, session, actions)),
        ),
        (T::Library, ..) => {
            widgets::empty_state(ui, "The library is empty. The palette has starter components.", |ui| {
                [Command::AddComponent, Command::Import]
                    .into_iter()
                    .for_each(|c| drop(widgets::command(ui, c, Look::Button, session, actions)));
            })
        }
        (_, _, None) => needs_a_sound_model(ui, session, actions),
        (T::Functions, ..) => widgets::empty_state(
            ui,
            "A function runs on a processor, keeps its data in memories, and can set requirements.",
            |ui| {
                widgets::command(ui, Command::AddFunction, Look::Button, session, actions);
                actions.extend(
                    ui.button("Open an example with functions")
                        .clicked()
                        .then(|| FileAction::Leave(Intent::Example(2)).into()),
                );
            },
        ),
        (T::Compare, ..) => widgets::empty_state(
            ui,
            "Pin a design, then preview or edit another to see the differences.",
            |ui| {
                widgets::named(
                    widgets::command(ui, Command::Pin, Look::Button, session, actions),
                    "Pin this design",
                );
            },
        ),
        _ => super::charts::needs_a_search(ui, session, actions),
    }
}

pub(super) fn export_buttons(ui: &mut Ui, table: &Arc<Table>, actions: &mut Vec<Action>) {
    if widgets::icon_button(ui, icon::EXPORT, "Export table as CSV").clicked() {
        let exhibit = Exhibit::Table(widgets::table::as_shown(ui, table));
        actions.push(FileAction::Pick(Purpose::exhibit(&table.title, "csv", exhibit)).into());
    }
    if widgets::icon_button(ui, icon::COPY, "Copy table as CSV").clicked() {
        actions.push(Action::Copy(widgets::table::as_shown(ui, table).to_csv()));
    }
}

fn best_upgrades(session: &Session, shown: &Subject) -> Rc<Vec<crate::analysis::redundancy::Upgrade>> {
    session.remember("upgrades", || upgrades(&shown.platform, &shown.design, &shown.evaluation))
}

fn with_staleness(table: Table, is_stale: bool) -> Table {
    if is_stale { Table { notes: vec![super::charts::STALE.to_owned()], ..table } } else { table }
}

fn table_of(tab: TableTab, session: &Session) -> Option<Arc<Table>> {
    let remember =
        |name, build: &dyn Fn() -> Table| Some(Arc::clone(&session.remember(name, || Arc::new(build()))));
    let (model, shown) = (session.model(), session.shown());
    match tab {
        TableTab::Reliability => {
            shown.and_then(|shown| remember("subsystems table", &|| tables::subsystems(shown)))
        }
        TableTab::Functions => shown
            .filter(|_| !model.functions.is_empty())
            .and_then(|s| remember("functions table", &|| tables::functions(s))),
        TableTab::Importance => shown.and_then(|s| {
            remember("importance table", &|| tables::importance(s, &importance(&s.evaluation)))
        }),
        TableTab::Upgrades => shown
            .and_then(|s| remember("upgrades table", &|| tables::upgrades(s, &best_upgrades(session, s)))),
        TableTab::Exhibit(title, name) => match exhibit(session, name).as_ref() {
            Ok(Exhibit::Table(table)) => remember(title, &|| table.clone()),
            _ => None,
        },
        TableTab::Designs if session.study != Study::Redundancy => {
            let proposals = session
                .study_proposals()
                .filter(|proposals| !proposals.front.designs.is_empty() && !session.is_searching())?;
            remember("proposals table", &|| {
                with_staleness(front::table(&proposals.front, usize::MAX), proposals.is_stale)
            })
        }
        TableTab::Designs => {
            let found = session
                .found
                .as_ref()
                .filter(|found| !found.outcome.front.is_empty() && session.search.is_none())?;
            remember("front table", &|| {
                with_staleness(tables::front(&found.platform, &found.outcome, usize::MAX), session.is_stale)
            })
        }
        TableTab::Registers => session
            .assessed()
            .cores()
            .ok()
            .and_then(|_| remember("registers table", &|| super::registers::table(session))),
        TableTab::Injection => session.profiling.campaign.as_ref().and_then(|(title, report)| {
            remember("campaign", &|| soft_errors::tables::campaign(title, report))
        }),
        TableTab::Compare if session.pinned.is_empty() => None,
        TableTab::Compare => remember("comparison", &|| {
            let name = if session.previewed().is_some() { "Preview" } else { "Current" };
            let designs: Vec<_> =
                session.pinned_subjects().chain(shown.map(|shown| (name, shown.as_ref()))).collect();
            let own = shown.map(|_| Some(session.assessed().as_ref()).filter(|_| session.preview.is_none()));
            let assessments: Vec<_> =
                session.pinned.iter().map(|pin| pin.assessment.as_deref()).chain(own).collect();
            let mut table = tables::comparison(&designs);
            table.rows.splice(..0, front::comparison_rows(&assessments));
            table
        }),
        TableTab::Library if !model.components.is_empty() => {
            remember("library table", &|| library::overview(model))
        }
        TableTab::Library | TableTab::Problems | TableTab::Gantt | TableTab::Floorplan => None,
    }
}

fn rows(ui: &mut Ui, tab: TableTab, table: &Arc<Table>, session: &Session, actions: &mut Vec<Action>) {
    let upgrades = session
        .shown()
        .filter(|_| tab == TableTab::Upgrades)
        .map(|shown| (shown, best_upgrades(session, shown)));
    let selected: Vec<usize> = match (tab, session.selection()) {
        (TableTab::Reliability | TableTab::Importance | TableTab::Exhibit(_, "cores"), cards) => {
            cards.cards()
        }
        (TableTab::Upgrades, cards) => {
            let all = upgrades.iter().flat_map(|(_, upgrades)| upgrades.iter().enumerate());
            all.filter(|(_, upgrade)| cards.has_card(upgrade.subsystem)).map(|(row, _)| row).collect()
        }
        (TableTab::Functions, &Selection::Function(index))
        | (TableTab::Library, &Selection::Component(index)) => vec![index],
        (TableTab::Designs, _) => Vec::from_iter(session.previewed()),
        (TableTab::Exhibit(_, "tasks"), tasks @ Selection::Tasks(_)) => tasks.drawn(),
        _ => Vec::new(),
    };
    let mut buttons = |commands: &[Command]| {
        ui.horizontal(|ui| {
            commands
                .iter()
                .for_each(|&command| drop(widgets::command(ui, command, Look::Button, session, actions)))
        });
    };
    match (tab, &upgrades) {
        (TableTab::Library, _) => buttons(&[Command::AddComponent, Command::Import]),
        (TableTab::Functions, _) => buttons(&[Command::AddFunction]),
        (TableTab::Compare, _) => drop(ui.horizontal(|ui| {
            for (index, (name, _)) in session.pinned_subjects().enumerate() {
                let label = format!("Unpin {name}");
                actions.extend(
                    widgets::named(ui.button((icon::X, name)), &label)
                        .on_hover_text(&label)
                        .clicked()
                        .then_some(Action::Unpin(index)),
                );
            }
            ui.label(RichText::new("Underlined figures differ from the first column.").small().weak());
        })),
        (_, Some((shown, upgrades))) => {
            if let Some(upgrade) = upgrades.get(selected.first().copied().unwrap_or(0))
                && ui.button(format!("Upgrade {}", shown.name_of(upgrade.subsystem))).clicked()
            {
                let mut design = shown.design.clone();
                design[upgrade.subsystem] = upgrade.pick.clone();
                actions.push(edits::choose(shown.platform.choices(&design), "Upgrade").into());
            }
        }
        _ => {}
    }
    let Some(row) = widgets::table::show(ui, table, &selected) else { return };
    if let (TableTab::Exhibit(_, "scenarios"), Ok(scheduled)) = (tab, session.assessed().scheduled()) {
        actions.extend(
            likeliest_failures(scheduled)
                .get(row)
                .map(|scenario| Action::Inject(Injection::of_run(&scenario.run))),
        );
        actions.push(Action::prefer(|preferences| preferences.table_tab = TableTab::Gantt));
    }
    if tab == TableTab::Registers {
        super::registers::inspect_row(session, row, actions);
    }
    if matches!(tab, TableTab::Exhibit(_, "timeline")) {
        actions.extend([
            Action::LifeStep((row + 1).min(table.rows.len() - 1)),
            Action::prefer(|preferences| preferences.table_tab = TableTab::Floorplan),
        ]);
    }
    actions.extend(match tab {
        TableTab::Exhibit(_, "cores") if session.proposed.is_some() => None,
        TableTab::Reliability | TableTab::Importance | TableTab::Exhibit(_, "cores") => {
            Some(Action::Reveal(Selection::of_cards([row])))
        }
        TableTab::Upgrades => {
            upgrades.map(|(_, upgrades)| Action::Reveal(Selection::of_cards([upgrades[row].subsystem])))
        }
        TableTab::Exhibit(_, "soft-errors") => session
            .assessed()
            .cores()
            .ok()
            .map(|cores| Action::Reveal(Selection::of_cards([cores[row].subsystem]))),
        TableTab::Functions => Some(Action::Select(Selection::Function(row))),
        TableTab::Library => Some(Action::Select(Selection::Component(row))),
        TableTab::Designs => Some(Action::Preview(Some(row))),
        TableTab::Exhibit(_, "tasks") => Some(Action::Reveal(Selection::on(Sheet::Application, [row]))),
        _ => None,
    });
}

fn problems(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    if session.problems().is_empty() {
        return widgets::empty_state(ui, "The model has no problems.", |_| {});
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, 21.0, session.problems().len(), |ui, range| {
        for problem in &session.problems()[range] {
            let (icon, colour) = theme::colours(ui).severity(problem.severity);
            let row = Button::selectable(false, (RichText::new(icon).color(colour), &problem.message))
                .right_text("")
                .truncate();
            let response =
                ui.add(row.stroke(egui::Stroke::NONE).min_size(egui::vec2(ui.available_width(), 21.0)));
            if widgets::named(response, &problem.message).on_hover_text(&problem.message).clicked() {
                let sheet =
                    if problem.element.is_of_platform() { Sheet::Platform } else { Sheet::Application };
                actions.extend([
                    Command::Show(sheet).into(),
                    Action::Reveal(Selection::of_element(problem.element, session.model())),
                ]);
            }
        }
    });
}
