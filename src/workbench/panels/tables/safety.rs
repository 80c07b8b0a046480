//! The table of failure modes, and what its rows stand for in the model.

use std::sync::Arc;

use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::safety::Fmeda;
use crate::report::safety::tables;
use crate::report::table::Table;
use crate::study::views::TableTab;
use crate::workbench::edits::{Cells, ModeRow};
use crate::workbench::memo::identity;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;

pub const METRICS_TAB: TableTab = TableTab::Item("Safety", "safety");

fn shown(session: &Session) -> Option<(&Arc<EvaluatedAllocation>, &Fmeda)> {
    let hardware = session.shown()?;
    Some((hardware, hardware.figures.safety.as_ref()?))
}

/// While the model has errors the stated modes are shown, so that their shares can be put right.
pub fn table(session: &Session) -> Option<Arc<Table>> {
    let caches = &session.caches;
    let table = match shown(session) {
        Some((hardware, fmeda)) => caches.fmeda_table.get(identity(hardware), || {
            tables::failure_modes(hardware, fmeda)
        }),
        None => caches.modes_table.get(session.model_key(), || {
            tables::stated_modes(session.model())
        }),
    };
    Some(table).filter(|table| !table.rows.is_empty())
}

pub fn cells(session: &Session) -> Cells {
    Cells::FailureModes(match shown(session) {
        Some((hardware, fmeda)) => ModeRow::of_design(hardware, fmeda),
        None => ModeRow::of_model(session.model()),
    })
}

/// The rows of the selected cards, in the order in which they are shown.
pub fn selected_rows(session: &Session, table: &Table) -> Vec<usize> {
    let cards = session.selection().cards();
    let Some((_, fmeda)) = shown(session).filter(|_| !cards.is_empty()) else {
        return Vec::new();
    };
    let owners = Vec::from_iter(fmeda.rows().map(|(part, ..)| part.subsystem.0));
    let rows = table.shown_order.iter().copied();
    rows.filter(|&row| cards.contains(&owners[row])).collect()
}

pub fn card_of(session: &Session, row: usize) -> Option<Selection> {
    let (part, ..) = shown(session)?.1.rows().nth(row)?;
    (!session.previews_another_platform()).then(|| Selection::of_cards([part.subsystem.0]))
}
