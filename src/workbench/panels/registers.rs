//! The PNR of each register, as pages of bars and as a table. Both use the same filter and order.

use std::sync::Arc;

use egui::{ComboBox, RichText, TextEdit, Ui};
use egui_phosphor::regular as icon;

use crate::analysis::Assessment;
use crate::report::chart::Chart;
use crate::report::soft_errors::{RegisterFilter, RegisterIndex, RegisterOrder, charts, tables};
use crate::report::table::Table;
use crate::workbench::action::{Action, ProfileAction};
use crate::workbench::edits::Cells;
use crate::workbench::memo::{Identity, identity};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets;

const BARS_PER_PAGE: usize = 10;

fn key(session: &Session) -> (Identity<Assessment>, RegisterFilter) {
    (identity(session.assessed()), session.profiling.view.clone())
}

/// Returns the registers that pass the filter, in the chosen order.
fn listed_registers(session: &Session) -> Arc<Vec<RegisterIndex>> {
    session.caches.registers.get(key(session), || {
        session
            .profiling
            .view
            .matching_registers(&session.assessed().cores().unwrap_or_default())
    })
}

/// Returns the rows on the page that the chart shows.
fn page(session: &Session) -> std::ops::Range<usize> {
    let count = listed_registers(session).len();
    let first = session
        .profiling
        .page
        .min(count.saturating_sub(1) / BARS_PER_PAGE)
        * BARS_PER_PAGE;
    first..count.min(first + BARS_PER_PAGE)
}

pub fn chart(session: &Session) -> Option<Arc<Chart>> {
    let cores = session.assessed().cores().ok()?;
    Some(
        session
            .caches
            .registers_chart
            .get((key(session), page(session)), || {
                charts::registers(&cores, &listed_registers(session)[page(session)])
            }),
    )
}

pub fn table(session: &Session) -> Option<Arc<Table>> {
    let cores = session.assessed().cores().ok()?;
    Some(session.caches.registers_table.get(key(session), || {
        tables::registers(&cores, &listed_registers(session), usize::MAX)
    }))
}

/// Returns what the rows of the table stand for.
pub fn cells(session: &Session) -> Cells {
    let cores = session.assessed().cores().unwrap_or_default();
    let place = |&(core, register): &RegisterIndex| (cores[core].name.to_owned(), register);
    Cells::Registers(listed_registers(session).iter().map(place).collect())
}

/// Shows the register of a table row in the inspector.
pub fn inspect_row(session: &Session, row: usize, actions: &mut Vec<Action>) {
    let (Ok(cores), Some(&(core, register))) = (
        session.assessed().cores(),
        listed_registers(session).get(row),
    ) else {
        return;
    };
    actions.extend([
        Action::Reveal(Selection::of_cards([cores[core].subsystem.0])),
        Action::Profile(ProfileAction::Inspect(register)),
    ]);
}

pub fn inspect_bar(session: &Session, bar: usize, actions: &mut Vec<Action>) {
    inspect_row(session, page(session).start + bar, actions);
}

pub fn controls(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let mut view = session.profiling.view.clone();
    let rows = page(session);
    let count = listed_registers(session).len();
    let mut page_number = rows.start / BARS_PER_PAGE;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        widgets::named(
            ui.add(
                TextEdit::singleline(&mut view.filter)
                    .hint_text("Filter")
                    .desired_width(76.0),
            ),
            "Filter registers",
        );
        let orders = ComboBox::from_id_salt("order")
            .selected_text(view.order.title())
            .width(104.0)
            .show_ui(ui, |ui| {
                for order in RegisterOrder::ALL {
                    ui.selectable_value(&mut view.order, order, order.title());
                }
            });
        widgets::named(orders.response, "Order of registers");
        ui.add_enabled_ui(rows.start > 0, |ui| {
            page_number -= usize::from(
                widgets::icon_button(ui, icon::CARET_LEFT, "Earlier registers").clicked(),
            )
        });
        ui.add_enabled_ui(rows.end < count, |ui| {
            page_number += usize::from(
                widgets::icon_button(ui, icon::CARET_RIGHT, "Later registers").clicked(),
            )
        });
        let position = if count == 0 {
            "none fits".to_owned()
        } else {
            format!("{}–{} of {count}", rows.start + 1, rows.end)
        };
        ui.add(egui::Label::new(RichText::new(position).small()).truncate());
    });
    if view != session.profiling.view {
        actions.push(Action::Profile(ProfileAction::Show(view, 0)));
    } else if page_number != rows.start / BARS_PER_PAGE {
        actions.push(Action::Profile(ProfileAction::Show(view, page_number)));
    }
}
