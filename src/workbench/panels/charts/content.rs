//! What each tab of the panel of charts shows.

use std::rc::Rc;

use super::ChartTab;
use crate::report::chart::Chart;

use crate::report::redundancy::uncertainty::{interval, swings, tornado};
use crate::report::redundancy::{EvaluatedAllocation, charts, tables};
use crate::report::table::Table;
use crate::report::{ReportItem, lifetime, soft_errors};
use crate::study::redundancy::uncertainty::Uncertainty;
use crate::workbench::panels::registers;
use crate::workbench::session::Session;

pub fn sampled(session: &Session) -> Option<(&EvaluatedAllocation, &Uncertainty)> {
    let sampling = session.sampling.as_ref()?;
    Some((&sampling.allocation, sampling.uncertainty.as_ref()?))
}

pub fn chart_of(tab: ChartTab, session: &Session) -> Option<Rc<Chart>> {
    Some(match tab {
        ChartTab::First => return None,
        ChartTab::Front => {
            let front = session.search()?.charted()?;
            session.remember("front chart", || {
                front.chart(session.front_axes, &session.compared())
            })
        }
        ChartTab::Convergence => {
            let front = session.search()?.front_view()?;
            session.remember("convergence chart", || front.convergence())
        }
        ChartTab::Mttf => {
            let search = session.search()?;
            let (front, found) = (
                search.front_view()?,
                search
                    .found
                    .as_ref()
                    .filter(|found| !found.lifetimes.is_empty())?,
            );
            session.remember("mttf chart", || {
                front.mttf_chart(&found.lifetimes, &session.compared())
            })
        }
        ChartTab::Survival => {
            let shown = session.shown()?;
            let own = session
                .previewed()
                .and(session.current())
                .map(|current| ("Current design", &**current));
            let pinned = session
                .pinned
                .iter()
                .filter_map(|(name, design)| Some((name.as_str(), design.allocation.as_deref()?)));
            let others: Vec<_> = own.into_iter().chain(pinned).collect();
            session.remember("survival chart", || {
                charts::survival(shown, &session.selection().cards(), &others)
            })
        }
        ChartTab::Lives => {
            session.assessed().lifetime_result().ok()?;
            session.remember("lives", || {
                let designs = session.compared();
                let lives = designs.iter().filter_map(|(name, design)| {
                    Some((*name, design.assessment()?.lifetime_result().ok()?.life))
                });
                lifetime::survival(&Vec::from_iter(lives), session.model().mission_hours)
            })
        }
        ChartTab::Uncertainty => {
            let (allocation, uncertainty) = sampled(session)?;
            session.remember("tornado", || tornado(&allocation.platform, uncertainty))
        }
        ChartTab::Pnr => registers::chart(session)?,
        ChartTab::Workloads => {
            let compared = session.profiling.compared.as_ref()?;
            session.remember("workloads chart", || {
                soft_errors::charts::workloads(&compared.workloads)
            })
        }
        ChartTab::ReportItem(name) => match session.item(name).as_ref() {
            Ok(ReportItem::Chart(chart)) => Rc::new(chart.clone()),
            _ => return None,
        },
    })
}

/// The tables behind a chart.
pub fn figures_of(tab: ChartTab, session: &Session) -> Vec<Table> {
    match (
        tab,
        session.shown(),
        sampled(session),
        &session.profiling.compared,
    ) {
        (ChartTab::Survival, Some(shown), ..) => vec![tables::over_time(shown)],
        (ChartTab::Uncertainty, _, Some((allocation, uncertainty)), _) => {
            vec![
                interval(uncertainty),
                swings(&allocation.platform, uncertainty),
            ]
        }
        (ChartTab::Workloads, .., Some(compared)) => {
            vec![soft_errors::tables::workloads(&compared.workloads)]
        }
        _ => Vec::new(),
    }
}
