//! What each tab of the panel of tables shows.

use std::rc::Rc;
use std::sync::Arc;

use super::TableTab;
use crate::analysis::redundancy::{Upgrade, importance, upgrades};

use crate::report::redundancy::{EvaluatedAllocation, library, tables};
use crate::report::table::Table;
use crate::report::{ReportItem, comparison};
use crate::workbench::panels::{STALE_MESSAGE, registers};
use crate::workbench::session::Session;

pub fn best_upgrades(session: &Session, shown: &EvaluatedAllocation) -> Rc<Vec<Upgrade>> {
    session.remember("upgrades", || {
        upgrades(&shown.platform, &shown.design, &shown.evaluation)
    })
}

pub fn table_of(tab: TableTab, session: &Session) -> Option<Arc<Table>> {
    let remember = |name, build: &dyn Fn() -> Table| {
        Some(Arc::clone(&session.remember(name, || Arc::new(build()))))
    };
    let of_shown = |name, build: &dyn Fn(&EvaluatedAllocation) -> Table| {
        session
            .shown()
            .and_then(|shown| remember(name, &|| build(shown)))
    };
    let model = session.model();
    match tab {
        TableTab::Reliability => of_shown("subsystems table", &tables::subsystems),
        TableTab::Functions if !model.functions.is_empty() => {
            of_shown("functions table", &tables::functions)
        }
        TableTab::Importance => of_shown("importance table", &|shown| {
            tables::importance(shown, &importance(&shown.evaluation))
        }),
        TableTab::Upgrades => of_shown("upgrades table", &|shown| {
            tables::upgrades(shown, &best_upgrades(session, shown))
        }),
        TableTab::ReportItem(title, name) => match session.item(name).as_ref() {
            Ok(ReportItem::Table(table)) => remember(title, &|| table.clone()),
            _ => None,
        },
        TableTab::Designs if !session.is_searching() => {
            let front = session.search()?.front_view()?;
            remember("front table", &|| {
                let table = front.table(usize::MAX);
                if session.is_stale {
                    Table {
                        notes: vec![STALE_MESSAGE.to_owned()],
                        ..table
                    }
                } else {
                    table
                }
            })
        }
        TableTab::Registers if session.assessed().cores().is_ok() => {
            remember("registers table", &|| registers::table(session))
        }
        TableTab::Injection => session
            .profiling
            .campaign
            .as_ref()
            .and_then(|upsets| remember("campaign", &|| upsets.clone())),
        TableTab::Compare if !session.pinned.is_empty() => remember("comparison", &|| {
            let name = if session.previewed().is_some() {
                "Preview"
            } else {
                "Current"
            };
            let (shown, pinned) = (
                session.shown_in_full(),
                session
                    .pinned
                    .iter()
                    .map(|(name, design)| (name.as_str(), &**design)),
            );
            comparison::table(&Vec::from_iter(pinned.chain([(name, &*shown)])))
        }),
        TableTab::Library if !model.components.is_empty() => {
            remember("library table", &|| library::overview(model))
        }
        _ => None,
    }
}
