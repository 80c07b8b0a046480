//! What each tab of the panel of tables shows.

use std::sync::Arc;

use crate::analysis::Assessment;
use crate::analysis::mission::{MissionUpgrade, upgrades};
use crate::report::comparison::{CURRENT, PREVIEW};
use crate::report::redundancy::{groups, library, tables};
use crate::report::table::Table;
use crate::report::{comparison, mission};
use crate::study::views::TableTab;
use crate::workbench::memo::identity;
use crate::workbench::panels::{STALE_MESSAGE, registers};
use crate::workbench::session::{Session, ShownItem};

const UPGRADES_FOLLOW: &str =
    "The upgrades of a large model are tried in the background, for the applied design.";

fn background_upgrades(session: &Session) -> Option<&Arc<Vec<MissionUpgrade>>> {
    session
        .background
        .upgrades
        .as_ref()
        .filter(|_| session.preview.is_none())
}

pub fn best_upgrades(session: &Session, design: &Arc<Assessment>) -> Arc<Vec<MissionUpgrade>> {
    if session.evaluates_in_background() {
        return background_upgrades(session).cloned().unwrap_or_default();
    }
    session.caches.upgrades.get(identity(design), || {
        design.evaluation_result().map(upgrades).unwrap_or_default()
    })
}

pub fn table_of(tab: TableTab, session: &Session) -> Option<Arc<Table>> {
    let caches = &session.caches;
    let model = session.model();
    Some(match (tab, session.shown()) {
        (TableTab::Reliability, Some(shown)) => {
            caches
                .subsystems_table
                .get((identity(shown), identity(session.assessed())), || {
                    tables::subsystems(
                        shown,
                        session
                            .mission()
                            .as_ref()
                            .map_or(&[], |mission| &mission.unmet),
                    )
                })
        }
        (TableTab::Functions, Some(shown)) if !model.functions.is_empty() => caches
            .functions_table
            .get(identity(shown), || tables::functions(shown)),
        (TableTab::Importance, Some(shown)) => {
            let figures = session.mission()?;
            caches.importance_table.get(identity(&figures), || {
                mission::tables::causes(&figures.risk, shown)
            })
        }
        (TableTab::CutSets, Some(shown)) => caches.cut_set_table.get(identity(shown), || {
            groups::cut_set_table(shown, &session.cut_sets())
        }),
        (TableTab::Upgrades, Some(shown)) => {
            session.mission()?;
            let design = session.shown_in_full();
            caches.upgrades_table.get(identity(&design), || {
                let mut table =
                    mission::tables::upgrades(&best_upgrades(session, &design), &shown.platform);
                if session.evaluates_in_background() && background_upgrades(session).is_none() {
                    table.notes = vec![UPGRADES_FOLLOW.to_owned()];
                }
                table
            })
        }
        (TableTab::Item(_, name), _) => match session.item(name) {
            Ok(ShownItem::Table(table)) => table,
            _ => return None,
        },
        (TableTab::Designs, _) if !session.is_searching() => front_table(session)?,
        (TableTab::Fmeda, _) => super::safety::table(session)?,
        (TableTab::Registers, _) => registers::table(session)?,
        (TableTab::Campaign(wanted), _) => {
            let mut tables = session.profiling.tables.iter();
            tables.find(|(tab, _)| *tab == wanted)?.1.clone()
        }
        (TableTab::Compare, _) if !session.pinned.is_empty() => caches
            .comparison_table
            .get(session.compared_key(), || comparison_table(session)),
        (TableTab::Library, _) if !model.components.is_empty() => caches
            .library_table
            .get(session.model_key(), || library::overview(model)),
        _ => return None,
    })
}

fn front_table(session: &Session) -> Option<Arc<Table>> {
    let search = session.search()?;
    let view = search.front_view()?;
    let key = (identity(search.output.as_ref()?), session.is_stale);
    Some(session.caches.front_table.get(key, || {
        let mut table = view.table(usize::MAX);
        table.notes.extend(search.notes_on_names());
        if session.is_stale {
            table.notes = vec![STALE_MESSAGE.to_owned()];
        }
        table
    }))
}

fn comparison_table(session: &Session) -> Table {
    let name = if session.previewed().is_some() {
        PREVIEW
    } else {
        CURRENT
    };
    let shown = session.shown_in_full();
    let pinned = session
        .pinned
        .iter()
        .map(|(name, design)| (name.as_str(), &**design));
    comparison::table(&Vec::from_iter(pinned.chain([(name, &*shown)])))
}
