//! What each tab of the panel of charts shows.

use std::sync::Arc;

use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::report::chart::Chart;
use crate::report::comparison::{CURRENT, PREVIEW, with_design_colours};
use crate::report::parallel::ParallelChart;
use crate::report::redundancy::tables;
use crate::report::redundancy::uncertainty::{interval, swings, tornado};
use crate::report::table::Table;
use crate::report::{lifetime, mission, overview, soft_errors};
use crate::study::views::ChartTab;
use crate::workbench::job_requests::{DrawCurves, JobRequest, NamedDesign};
use crate::workbench::memo::identity;
use crate::workbench::panels::registers;
use crate::workbench::session::{Session, ShownItem};

/// Returns the allocation whose failure rates were last sampled, and the result.
pub fn sampled(session: &Session) -> Option<(&Arc<EvaluatedAllocation>, &Arc<Uncertainty>)> {
    let sampling = session.sampling.as_ref()?;
    Some((&sampling.allocation, sampling.uncertainty.as_ref()?))
}

pub fn chart_of(context: &egui::Context, tab: ChartTab, session: &Session) -> Option<Arc<Chart>> {
    let caches = &session.caches;
    let coloured = |chart| with_design_colours(chart, &pinned_names(session), None);
    Some(match tab {
        ChartTab::Front => {
            let search = session.search()?.charted();
            let view = search.front_view()?;
            let key = (
                identity(search.output.as_ref()?),
                (session.front_axes, session.brushed.clone()),
                session.compared_key(),
            );
            caches.front_chart.get(key, || {
                let chart = coloured(view.chart(session.front_axes, &session.compared()));
                view.parallel().greyed(chart, &session.brushed)
            })
        }
        ChartTab::Objectives => return None,
        ChartTab::Convergence => {
            let search = session.search()?;
            let view = search.front_view()?;
            caches
                .convergence_chart
                .get(identity(search.output.as_ref()?), || view.convergence())
        }
        ChartTab::Mttf => {
            let search = session.search()?;
            let view = search.front_view()?;
            let output = search
                .output
                .as_ref()
                .filter(|output| !output.lifetimes.is_empty())?;
            caches
                .mttf_chart
                .get((identity(output), session.compared_key()), || {
                    coloured(view.mttf_chart(&output.lifetimes, &session.compared()))
                })
        }
        ChartTab::Causes => {
            let (figures, shown) = session.mission().zip(session.shown())?;
            caches.causes_chart.get(identity(&figures), || {
                mission::charts::causes(&figures.risk, &shown.platform)
            })
        }
        ChartTab::Survival => survival(context, session)?,
        ChartTab::LifetimeSurvival => {
            session.assessed().lifetime_result().ok()?;
            caches
                .lifetime_survival_chart
                .get(session.compared_key(), || {
                    coloured(lifetime_survival(session))
                })
        }
        ChartTab::Uncertainty => {
            let (allocation, uncertainty) = sampled(session)?;
            caches.tornado.get(identity(uncertainty), || {
                tornado(&allocation.platform, uncertainty)
            })
        }
        ChartTab::Pnr => registers::chart(session)?,
        ChartTab::FailureMap => session.profiling.map.as_ref()?.chart.clone(),
        ChartTab::Workloads => {
            let compared = session.profiling.compared.as_ref()?;
            caches.workloads_chart.get(identity(compared), || {
                soft_errors::charts::workloads(&compared.workloads)
            })
        }
        ChartTab::Item(name) => match session.item(name) {
            Ok(ShownItem::Chart(chart)) => chart,
            _ => return None,
        },
    })
}

/// Returns the front in parallel coordinates, if it has more objectives than two axes can show.
pub fn parallel(session: &Session) -> Option<Arc<ParallelChart>> {
    let search = session.search()?.charted();
    let (view, output) = search.front_view().zip(search.output.as_ref())?;
    let chart = (session.caches.parallel_chart).get(identity(output), || view.parallel());
    (chart.axes.len() > 2).then_some(chart)
}

fn pinned_names(session: &Session) -> Vec<String> {
    session.pinned.iter().map(|pin| pin.0.clone()).collect()
}

fn survival(context: &egui::Context, session: &Session) -> Option<Arc<Chart>> {
    session.shown()?;
    let model = session.model();
    let selected = match model.is_hardware_only() {
        true => session.selection().cards(),
        false => Vec::new(),
    };
    let key = (session.compared_key(), selected.clone());
    let request = || {
        let name = session.previewed().map_or(CURRENT, |_| PREVIEW);
        let current = session
            .previewed()
            .map(|_| (CURRENT.to_owned(), session.assessment.clone()));
        let others = current.into_iter().chain(session.pinned.iter().cloned());
        DrawCurves {
            shown: NamedDesign(name.to_owned(), session.shown_in_full()),
            others: others
                .map(|(name, design)| NamedDesign(name, design))
                .collect(),
            pinned: pinned_names(session),
            selected,
        }
    };
    // Subsystems in series are quick enough to draw within the frame.
    if model.is_hardware_only() && model.groups.is_empty() {
        let draw = || request().run(&Default::default(), &drop).map(Arc::new);
        return Option::clone(&session.caches.survival_chart.get(key, draw));
    }
    session.curves.get(context, key, request)
}

fn lifetime_survival(session: &Session) -> Chart {
    let designs = session.compared();
    let lives = designs.iter().filter_map(|(name, design)| {
        Some((*name, design.assessment()?.lifetime_result().ok()?.life))
    });
    lifetime::survival(&Vec::from_iter(lives), session.model().mission_hours)
}

/// Returns the tables that hold the figures of a chart, for export.
pub fn figures_of(tab: ChartTab, session: &Session) -> Vec<Table> {
    match (
        tab,
        session.shown(),
        sampled(session),
        &session.profiling.compared,
    ) {
        (ChartTab::Causes, Some(shown), ..) => Vec::from_iter(
            session
                .mission()
                .map(|figures| mission::tables::causes(&figures.risk, shown)),
        ),
        (ChartTab::Survival, ..) if !session.assessed().model.is_hardware_only() => {
            Vec::from_iter(overview::summary(session.assessed()))
        }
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
