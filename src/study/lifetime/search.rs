//! Runs the steps of the lifetime search: the descent to the least area, Algorithm 2, a heuristic,
//! and the full simulation of the front.

use rayon::prelude::*;

use super::algorithm::{algorithm_2, least_area};
use super::core_search::{CoreSearch, CoreSet};
use super::{DIE_AREA, MTTF_YEARS};
use crate::analysis::{Metric, Wanted, evaluate};
use crate::formats::number::{at_least, at_most};
use crate::study::{Front, Method, NoteKind, Point, SearchContext, SearchError};
use crate::thinning::spread;

const DEFAULT_BUDGET: u64 = 1500;
const MAX_SMALL_DESIGNS: usize = 40;
const MAX_LARGE_DESIGNS: usize = MAX_SMALL_DESIGNS / 2;
/// A design counts as small up to this multiple of the start's area.
const SMALL_AREA_RATIO: f64 = 1.5;
/// The gain in MTTF is reported for these shares of extra area over the start, as in the paper's
/// Table I.
const EXTRA_AREA_SHARES: [f64; 3] = [0.05, 0.1, 0.25];

#[derive(Debug, thiserror::Error)]
#[error("the lifetime study has no exact method; choose NSGA-II (evolve) or annealing")]
struct NoExactMethod;

/// Evaluates a set of cores in full for the front, as the search ranks by only a few trials.
fn evaluated_point(search: &CoreSearch, cores: &CoreSet, metrics: &[Metric]) -> Option<Point> {
    let candidate = search.built(cores)?;
    let design = candidate.design();
    let evaluation = evaluate(&candidate.system, &design, Wanted::Metrics(metrics));
    evaluation.life_with(&search.tables)?;
    let figures = metrics
        .iter()
        .map(|metric| evaluation.metric(metric))
        .collect::<Option<_>>()?;
    Some(Point::new(design, search.describe(cores), figures))
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let control = context.control;
    if context.settings.method == Method::Exact {
        return Err(SearchError::refused(NoExactMethod));
    }
    let mut search = CoreSearch::new(context.system).map_err(SearchError::refused)?;
    front.goal = search.goal();
    control.report("Finding the least area", 0.0);
    let Some(start) = least_area(&search, control) else {
        front.summary.infeasibility = Some(
            "No set of cores was found that meets the deadlines, fits the spreader and stays \
             cool enough; raise the deadlines, or improve the package."
                .to_owned(),
        );
        return Ok(());
    };
    search.starts = vec![start.clone()];
    search.starts = algorithm_2(&search, start, control);
    let goal = search.goal();
    let mut found = search.starts.clone();
    search.starts.push(search.drawn());
    let figures_of =
        |objectives: &[f64]| Some(vec![(-objectives[goal]).exp(), objectives[1 - goal]]);
    // The scores hold only the MTTF and the area, so the previews do too.
    let metrics = front.metrics.clone();
    front.metrics.truncate(2);
    let archive = front.run_heuristic(&search, context, DEFAULT_BUDGET, figures_of);

    control.report("Simulating the front", 1.0);
    let all = archive.front();
    let start_area = search.bare_area(&found[0]);
    // The study is about small designs, so more small designs than large designs are kept.
    let (small, large): (Vec<_>, Vec<_>) = all
        .iter()
        .partition(|design| search.bare_area(&design.genome) <= SMALL_AREA_RATIO * start_area);
    for (part, max_count) in [(small, MAX_SMALL_DESIGNS), (large, MAX_LARGE_DESIGNS)] {
        found.extend(
            spread(part.len(), max_count)
                .into_iter()
                .map(|index| part[index])
                .map(|design: &crate::search::Scored<CoreSet>| design.genome.clone()),
        );
    }
    found.extend(archive.closest().map(|closest| closest.genome.clone()));
    let points: Vec<Point> = found
        .par_iter()
        .filter_map(|cores| evaluated_point(&search, cores, &metrics))
        .collect();
    front.metrics = metrics;
    conclude(&search, points, front);
    Ok(())
}

/// Puts the points that meet the target and the area limit on the front, and adds the notes. The
/// first of `points` is the design of least area.
fn conclude(search: &CoreSearch, points: Vec<Point>, front: &mut Front) {
    let target = search.model.lifetime.target_mttf_years.unwrap_or(0.0);
    let limit = search.area_limit();
    let best_within = |area: f64| {
        points
            .iter()
            .filter(|design| design.figures[DIE_AREA] <= area)
            .map(|design| design.figures[MTTF_YEARS])
            .reduce(f64::max)
    };
    if let Some(&[years, area, _]) = points
        .first()
        .map(|start| &start.figures[..])
        .filter(|_| target == 0.0)
    {
        let gain = |extra: f64| {
            format!(
                "{:+.0} % within {:.0} %",
                100.0 * (best_within(area * (1.0 + extra)).unwrap_or(years) / years - 1.0),
                100.0 * extra
            )
        };
        front.summary.note(
            NoteKind::Remark,
            format!(
                "The least-area start has {years:.2} years on {area:.2} mm². MTTF gains {} more \
                 area.",
                EXTRA_AREA_SHARES.map(gain).join(", ")
            ),
        );
    }
    let least_area = points
        .iter()
        .map(|design| design.figures[DIE_AREA])
        .fold(f64::INFINITY, f64::min);
    let infeasibility = match best_within(limit) {
        None => format!(
            "No design was found within the area limit. The smallest needs {} mm²; raise the \
             limit to that.",
            at_least(least_area)
        ),
        Some(years) => format!(
            "No design was found that reaches the target. The best lives {} years; lower the \
             target to that, or allow more area.",
            at_most(years)
        ),
    };
    let meeting = points
        .into_iter()
        .filter(|design| design.figures[MTTF_YEARS] >= target && design.figures[DIE_AREA] <= limit);
    front.set_points(search.model, meeting.collect());
    front.summary.infeasibility = front.points.is_empty().then_some(infeasibility);
    if search.model.application.task_count() > 0 {
        front.summary.note(
            NoteKind::Remark,
            "Each design has a schedule of its own, with no protection against transient faults.",
        );
    }
}
