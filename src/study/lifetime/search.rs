//! The lifetime search from start to front.

use rayon::prelude::*;

use super::algorithm::{algorithm_2, least_area};
use super::core_search::{CoreSearch, CoreSet};
use crate::analysis::{Metric, Wanted, evaluate};
use crate::formats::number::{at_least, at_most};
use crate::study::{Front, Method, NoteKind, Point, SearchContext, SearchError};
use crate::thinning::spread;

const DEFAULT_BUDGET: u64 = 1500;
const MAX_DESIGNS: usize = 40;
/// Shares of the start's area, as in the paper's Table I.
const AREA_BOUNDS: [f64; 3] = [0.05, 0.1, 0.25];

#[derive(Debug, thiserror::Error)]
#[error("the lifetime study has no exact method; choose NSGA-II (evolve) or annealing")]
struct NoExactMethod;

/// The search ranks by a few trials, and the front shows the full evaluation.
fn evaluated_point(designs: &CoreSearch, cores: &CoreSet, metrics: &[Metric]) -> Option<Point> {
    let candidate = designs.built(cores)?;
    let design = candidate.design();
    let evaluation = evaluate(&candidate.system, &design, Wanted::Metrics(metrics));
    evaluation.life_with(&designs.tables)?;
    let figures = metrics
        .iter()
        .map(|metric| evaluation.metric(metric))
        .collect::<Option<_>>()?;
    Some(Point::new(design, designs.describe(cores), figures))
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let control = context.control;
    if context.settings.method == Method::Exact {
        return Err(SearchError::refused(NoExactMethod));
    }
    let mut designs = CoreSearch::new(context.system).map_err(SearchError::refused)?;
    front.goal = designs.goal();
    control.report("Finding the least area", 0.0);
    let Some(start) = least_area(&designs, control) else {
        front.summary.infeasibility = Some("No set of cores was found that meets the deadlines, fits the spreader and stays cool enough; raise the deadlines, or improve the package.".to_owned());
        return Ok(());
    };
    designs.seeds = vec![start.clone()];
    designs.seeds = algorithm_2(&designs, start, control);
    let (goal, mut found) = (designs.goal(), designs.seeds.clone());
    designs.seeds.push(designs.drawn());
    let sketch = |objectives: &[f64]| Some(vec![(-objectives[goal]).exp(), objectives[1 - goal]]);
    // The scores hold only the MTTF and the area, so the previews do too.
    let metrics = front.metrics.clone();
    front.metrics.truncate(2);
    let archive = front.run_heuristic(&designs, context, DEFAULT_BUDGET, sketch);

    control.report("Simulating the front", 1.0);
    let (all, start_area) = (archive.front(), designs.bare_area(&found[0]));
    // Small designs are what the study is about, so all within half as much area again are kept.
    let (small, large): (Vec<_>, Vec<_>) = all
        .iter()
        .partition(|design| designs.bare_area(&design.genome) <= 1.5 * start_area);
    for (part, most) in [(small, MAX_DESIGNS), (large, MAX_DESIGNS / 2)] {
        found.extend(
            spread(part.len(), most)
                .into_iter()
                .map(|index| part[index])
                .map(|design: &crate::search::Scored<CoreSet>| design.genome.clone()),
        );
    }
    found.extend(archive.closest().map(|closest| closest.genome.clone()));
    let points: Vec<Point> = found
        .par_iter()
        .filter_map(|cores| evaluated_point(&designs, cores, &metrics))
        .collect();
    front.metrics = metrics;
    conclude(&designs, points, front);
    Ok(())
}

/// The first of `points` is the least-area start.
fn conclude(designs: &CoreSearch, points: Vec<Point>, front: &mut Front) {
    let (target, limit) = (
        designs.model.lifetime.target_mttf_years.unwrap_or(0.0),
        designs.area_limit(),
    );
    let best_within = |area: f64| {
        points
            .iter()
            .filter(|design| design.figures[1] <= area)
            .map(|design| design.figures[0])
            .reduce(f64::max)
    };
    if let Some(&[years, area, _]) = points
        .first()
        .map(|start| &start.figures[..])
        .filter(|_| target == 0.0)
    {
        let gain = |more: f64| {
            format!(
                "{:+.0} % within {:.0} %",
                100.0 * (best_within(area * (1.0 + more)).unwrap_or(years) / years - 1.0),
                100.0 * more
            )
        };
        front.summary.note(NoteKind::Remark, format!("The least-area start has {years:.2} years on {area:.2} mm². MTTF gains {} more area.",
            AREA_BOUNDS.map(gain).join(", ")
        ));
    }
    let least_area = points
        .iter()
        .map(|design| design.figures[1])
        .fold(f64::INFINITY, f64::min);
    let infeasibility = match best_within(limit) {
        None => format!(
            "No design was found within the area limit. The smallest needs {} mm²; raise the limit to that.",
            at_least(least_area)
        ),
        Some(years) => format!(
            "No design was found that reaches the target. The best lives {} years; lower the target to that, or allow more area.",
            at_most(years)
        ),
    };
    let meeting = points
        .into_iter()
        .filter(|design| design.figures[0] >= target && design.figures[1] <= limit);
    front.set_points(designs.model, meeting.collect());
    front.summary.infeasibility = front.points.is_empty().then_some(infeasibility);
    if designs.model.application.task_count() > 0 {
        front.summary.note(
            NoteKind::Remark,
            "Each design has a schedule of its own, with no protection against transient faults.",
        );
    }
}
