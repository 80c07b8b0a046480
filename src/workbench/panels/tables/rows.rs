//! A table with the buttons above it, and what its rows stand for in the model.

use std::sync::Arc;

use egui::{RichText, Ui};
use egui_phosphor::regular as icon;

use super::content::best_upgrades;
use crate::report::diagram::Sheet;
use crate::report::schedule::{InjectedFaults, likeliest_failures};
use crate::report::table::Table;
use crate::study::views::TableTab;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits;
use crate::workbench::panels::registers;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(
    ui: &mut Ui,
    tab: TableTab,
    table: &Arc<Table>,
    session: &Session,
    actions: &mut Vec<Action>,
) {
    let upgrades = session
        .shown()
        .filter(|_| tab == TableTab::Upgrades)
        .map(|shown| (shown, best_upgrades(session, shown)));
    let selected: Vec<usize> = match (tab, session.selection()) {
        (TableTab::Reliability | TableTab::Importance | TableTab::Item(_, "cores"), cards) => {
            cards.cards()
        }
        (TableTab::Upgrades, cards) => {
            let all = upgrades
                .iter()
                .flat_map(|(_, upgrades)| upgrades.iter().enumerate());
            all.filter(|(_, upgrade)| cards.has_card(upgrade.subsystem.0))
                .map(|(row, _)| row)
                .collect()
        }
        (TableTab::Functions, &Selection::Function(index))
        | (TableTab::Library, &Selection::Component(index)) => vec![index],
        (TableTab::Designs, _) => Vec::from_iter(session.previewed()),
        (TableTab::Item(_, "tasks"), tasks @ Selection::Tasks(_)) => tasks.drawn(),
        _ => Vec::new(),
    };
    let mut buttons = |commands: &[Command]| {
        ui.horizontal(|ui| {
            for &command in commands {
                widgets::command(ui, command, ButtonStyle::Button, session, actions);
            }
        });
    };
    match (tab, &upgrades) {
        (TableTab::Library, _) => buttons(&[Command::AddComponent, Command::Import]),
        (TableTab::Functions, _) => buttons(&[Command::AddFunction]),
        (TableTab::Compare, _) => {
            ui.horizontal(|ui| {
                for (index, (name, _)) in session.pinned.iter().enumerate() {
                    let label = format!("Unpin {name}");
                    let button = widgets::named(ui.button((icon::X, name)), &label);
                    if button.on_hover_text(&label).clicked() {
                        actions.push(Action::Unpin(index));
                    }
                }
                ui.label(
                    RichText::new("Underlined figures differ from the first column.")
                        .small()
                        .weak(),
                );
            });
        }
        (_, Some((shown, upgrades))) => {
            if let Some(upgrade) = upgrades.get(selected.first().copied().unwrap_or(0))
                && ui
                    .button(format!("Upgrade {}", shown.name_of(upgrade.subsystem)))
                    .clicked()
            {
                let mut allocation = shown.allocation.clone();
                allocation[upgrade.subsystem] = upgrade.option.clone();
                actions.push(edits::choose(shown.platform.choices(&allocation), "Upgrade").into());
            }
        }
        _ => {}
    }
    let Some(row) = widgets::table::show(ui, table, &selected) else {
        return;
    };
    if let (TableTab::Item(_, "scenarios"), Ok(scheduled)) =
        (tab, session.assessed().schedule_result())
    {
        actions.extend(
            likeliest_failures(scheduled)
                .get(row)
                .map(|scenario| Action::Inject(InjectedFaults::of_run(&scenario.run))),
        );
        actions.push(Action::prefer(|preferences| {
            preferences.table_tab = TableTab::Gantt
        }));
    }
    if tab == TableTab::Registers {
        registers::inspect_row(session, row, actions);
    }
    if matches!(tab, TableTab::Item(_, "timeline")) {
        actions.extend([
            Action::LifeStep((row + 1).min(table.rows.len() - 1)),
            Action::prefer(|preferences| preferences.table_tab = TableTab::Floorplan),
        ]);
    }
    actions.extend(match tab {
        TableTab::Item(_, "cores") if session.proposed().is_some() => None,
        TableTab::Reliability | TableTab::Importance | TableTab::Item(_, "cores") => {
            Some(Action::Reveal(Selection::of_cards([row])))
        }
        TableTab::Upgrades => upgrades
            .map(|(_, upgrades)| Action::Reveal(Selection::of_cards([upgrades[row].subsystem.0]))),
        TableTab::Item(_, "soft-errors") => session
            .assessed()
            .cores()
            .ok()
            .map(|cores| Action::Reveal(Selection::of_cards([cores[row].subsystem.0]))),
        TableTab::Functions => Some(Action::Select(Selection::Function(row))),
        TableTab::Library => Some(Action::Select(Selection::Component(row))),
        TableTab::Designs => Some(Action::Preview(Some(row))),
        TableTab::Item(_, "tasks") => {
            Some(Action::Reveal(Selection::on(Sheet::Application, [row])))
        }
        _ => None,
    });
}
