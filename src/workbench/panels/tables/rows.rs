//! A table with the buttons above it, and what its rows stand for in the model.

use std::sync::Arc;

use egui::{RichText, Ui};
use egui_phosphor::regular as icon;

use super::content::best_upgrades;
use super::safety;
use crate::analysis::redundancy::CutSet;
use crate::model::Variable;
use crate::report::diagram::Sheet;
use crate::report::mission::tables::{change_text, changed_part};
use crate::report::schedule::{InjectedFaults, likeliest_failures};
use crate::report::table::Table;
use crate::study::views::TableTab;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{CellBlock, Cells, Edit, fill_cells};
use crate::workbench::panels::registers;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::table::Editor;
use crate::workbench::widgets::{self, ButtonStyle};

const WORDS_HEIGHT: f32 = 44.0;
const EDITING_HINT: &str =
    "Double-click a cell to edit it, or click one and paste from a spreadsheet.";

fn lit(set: &CutSet) -> Selection {
    Selection::CutSet(set.subsystems.iter().map(|id| id.0).collect())
}

/// Returns the row that was clicked.
fn show_table(
    ui: &mut Ui,
    tab: TableTab,
    table: &Arc<Table>,
    selected: &[usize],
    session: &Session,
    actions: &mut Vec<Action>,
) -> Option<usize> {
    // Listing the registers takes time, so that waits for a click.
    let cells: fn(&Session) -> Cells = match tab {
        TableTab::Item(_, "tasks") => |_| Cells::Tasks,
        TableTab::Library => |_| Cells::Library,
        TableTab::Registers => registers::cells,
        TableTab::Fmeda => safety::cells,
        _ => return widgets::table::show(ui, table, selected, None),
    };
    let editor = Editor {
        text: &|row, heading| cells(session).text(session.model(), row, heading),
        enter: &mut |block: CellBlock| {
            let trial = fill_cells(cells(session), block.clone());
            actions.push(fill_cells(cells(session), block).into());
            (trial.change)(&mut session.model().clone()).is_ok()
        },
    };
    widgets::table::show(ui, table, selected, Some(editor))
}

pub fn show(
    ui: &mut Ui,
    tab: TableTab,
    table: &Arc<Table>,
    session: &Session,
    actions: &mut Vec<Action>,
) {
    let upgrades = (tab == TableTab::Upgrades)
        .then(|| session.shown_in_full())
        .map(|design| {
            let upgrades = best_upgrades(session, &design);
            (design, upgrades)
        });
    let clicked_upgrade = ui.id().with("clicked upgrade");
    let selected: Vec<usize> = match (tab, session.selection()) {
        (TableTab::Reliability | TableTab::Importance | TableTab::Item(_, "cores"), cards) => {
            cards.cards()
        }
        (TableTab::Upgrades, cards) => {
            // A subsystem can have several upgrades, so the row that was clicked goes first.
            let clicked: Option<usize> = ui.data(|data| data.get_temp(clicked_upgrade));
            let all = upgrades
                .iter()
                .flat_map(|(_, upgrades)| upgrades.iter().enumerate());
            let fitting = all.filter(|(row, upgrade)| {
                upgrade
                    .subsystem
                    .map_or(clicked == Some(*row), |id| cards.has_card(id.0))
            });
            Vec::from_iter(
                fitting
                    .map(|(row, _)| row)
                    .min_by_key(|&row| clicked != Some(row)),
            )
        }
        (TableTab::Functions, &Selection::Function(index))
        | (TableTab::Library, &Selection::Component(index)) => vec![index],
        (TableTab::CutSets, selection) => Vec::from_iter(
            session
                .cut_sets()
                .iter()
                .position(|set| lit(set) == *selection),
        ),
        (TableTab::Fmeda, _) => safety::selected_rows(session, table),
        (TableTab::Designs, _) => Vec::from_iter(session.previewed()),
        (TableTab::Item(_, "tasks"), tasks @ Selection::Tasks(_)) => tasks.drawn(),
        _ => Vec::new(),
    };
    let mut buttons = |commands: &[Command]| {
        ui.horizontal(|ui| {
            for &command in commands {
                widgets::command(ui, command, ButtonStyle::Button, session, actions);
            }
            if tab != TableTab::Functions {
                ui.add(egui::Label::new(RichText::new(EDITING_HINT).small().weak()).truncate());
            }
        });
    };
    match (tab, &upgrades) {
        (TableTab::Library, _) => buttons(&[Command::AddComponent, Command::Import]),
        (TableTab::Item(_, "tasks"), _) => buttons(&[Command::AddTask]),
        (TableTab::Registers, _) => buttons(&[]),
        (TableTab::Fmeda, _) => buttons(&[Command::ExportFmeda]),
        (TableTab::Functions, _) => buttons(&[Command::AddFunction]),
        (TableTab::Designs, _) => {
            // The table's last column has these words too, but seldom has room for them.
            let front = session.fresh_front().zip(session.previewed());
            let words = front.map(|(view, point)| &view.front.points[point].description);
            if let Some(words) = words.filter(|words| !words.is_empty()) {
                // A fixed height keeps the rows from moving under the pointer.
                let area = egui::ScrollArea::vertical()
                    .id_salt("words")
                    .auto_shrink(false);
                area.min_scrolled_height(0.0)
                    .max_height(WORDS_HEIGHT)
                    .show(ui, |ui| ui.label(RichText::new(words).small()));
            }
        }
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
        (_, Some((design, upgrades))) => {
            if let (Some(upgrade), Ok(system)) = (
                upgrades.get(selected.first().copied().unwrap_or(0)),
                design.system(),
            ) {
                ui.horizontal(|ui| {
                    if ui
                        .button(format!(
                            "Upgrade {}",
                            changed_part(upgrade, &system.platform)
                        ))
                        .clicked()
                    {
                        let mut model = upgrade.applied_to(&design.model, system);
                        Sheet::place_missing(&mut model);
                        actions.push(Edit::plain("Upgrade", |old| *old = model).into());
                    }
                    let change = egui::RichText::new(change_text(&upgrade.change)).weak();
                    ui.add(egui::Label::new(change).truncate());
                });
            }
        }
        _ => {}
    }
    let Some(row) = show_table(ui, tab, table, &selected, session, actions) else {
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
            preferences.show_table(TableTab::Gantt)
        }));
    }
    if tab == TableTab::Registers {
        registers::inspect_row(session, row, actions);
    }
    if matches!(tab, TableTab::Item(_, "timeline")) {
        actions.extend([
            Action::LifeStep((row + 1).min(table.rows.len() - 1)),
            Action::prefer(|preferences| preferences.show_table(TableTab::Floorplan)),
        ]);
    }
    actions.extend(match tab {
        TableTab::Item(_, "cores")
        | TableTab::Importance
        | TableTab::CutSets
        | TableTab::Upgrades
            if session.proposed().is_some() && session.study.frees(Variable::Architecture) =>
        {
            None
        }
        TableTab::Reliability | TableTab::Importance | TableTab::Item(_, "cores") => {
            Some(Action::Reveal(Selection::of_cards([row])))
        }
        TableTab::Upgrades => {
            ui.data_mut(|data| data.insert_temp(clicked_upgrade, row));
            upgrades.map(|(_, upgrades)| match upgrades[row].subsystem {
                Some(id) => Action::Reveal(Selection::of_cards([id.0])),
                None => Action::Select(Selection::Nothing),
            })
        }
        TableTab::Item(_, "soft-errors") => session
            .assessed()
            .cores()
            .ok()
            .map(|cores| Action::Reveal(Selection::of_cards([cores[row].subsystem.0]))),
        TableTab::CutSets => session
            .cut_sets()
            .get(row)
            .map(|set| Action::Reveal(lit(set))),
        TableTab::Fmeda => safety::card_of(session, row).map(Action::Reveal),
        TableTab::Functions => Some(Action::Select(Selection::Function(row))),
        TableTab::Library => Some(Action::Select(Selection::Component(row))),
        TableTab::Designs => Some(Action::Preview(Some(row))),
        TableTab::Item(_, "tasks") => {
            Some(Action::Reveal(Selection::on(Sheet::Application, [row])))
        }
        _ => None,
    });
}
