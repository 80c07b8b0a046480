//! Runs the steps of the lifetime search: the descent to the least area, Algorithm 2, a heuristic,
//! and the full simulation of the front.

use super::algorithm::{algorithm_2, least_area};
use super::core_search::{CoreSearch, CoreSet};
use super::{DIE_AREA, MTTF_YEARS};
use crate::analysis::{Metric, Requirement, Wanted, evaluate};
use crate::formats::number::{at_least, at_most};
use crate::model::{AREA, Architecture, Design, Model, System};
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::{Front, Method, NoteKind, Point, SearchContext, SearchError};
use crate::thinning::spread;

const DEFAULT_BUDGET: usize = 1500;
/// A larger model gets a smaller budget and a thinner front, down to this share.
const MIN_EFFORT_SHARE: f64 = 0.1;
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
fn evaluated_point(
    search: &CoreSearch,
    cores: &CoreSet,
    metrics: &[Metric],
) -> Option<CheckedPoint> {
    let candidate = search.built(cores)?;
    let evaluation = evaluate(&candidate.system, &candidate.design(), Wanted::Everything);
    evaluation.service_life_with(&search.tables)?;
    CheckedPoint::of(&evaluation, search.describe(cores), metrics)
}

/// The drawn cores with their stored schedule, which may be the only design that reaches a goal.
fn drawn_point(system: &System, metrics: &[Metric]) -> Option<CheckedPoint> {
    let drawn = system.with_architecture(Architecture::drawn_in(&system.model))?;
    let mut design = Design {
        schedule: Some(system.current.schedule.clone()?),
        ..drawn.current.clone()
    };
    let evaluation = evaluate(&drawn, &design, Wanted::Metrics(&[Metric::DieArea]));
    let chip = evaluation
        .chip()
        .filter(|_| evaluation.schedule.is_some())?;
    if chip.outgrown_pins(&design).is_empty() {
        design.blocks.clone_from(&chip.blocks);
    }
    CheckedPoint::evaluated(
        &drawn,
        &design,
        "The drawn cores, with their schedule".to_owned(),
        metrics,
    )
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let control = context.control;
    if context.settings.method == Method::Exact {
        return Err(SearchError::refused(NoExactMethod));
    }
    let mut search = CoreSearch::new(context.system).map_err(SearchError::refused)?;
    front.goal = search.goal();
    for name in &search.left_out {
        let text = format!("The candidate \"{name}\" has no area, so the search leaves it out.");
        front.summary.note(NoteKind::Remark, text);
    }
    control.report("Finding the least area", 0.0);
    let Some(start) = least_area(&search, control) else {
        if control.should_stop() {
            front.summary.stopped = true;
            return Ok(());
        }
        front.summary.infeasibility = Some(
            "No set of cores was found that meets the deadlines, also after each tolerated loss, \
             fits the spreader and stays cool enough; raise the deadlines, or improve the package."
                .to_owned(),
        );
        return Ok(());
    };
    search.starts = vec![start.clone()];
    search.adopt_limits(&start);
    search.starts = algorithm_2(&search, start, control);
    let goal = search.goal();
    // A design's states grow in number and in size with the model.
    let effort = (Model::SMALL_SIZE as f64 / search.model.size() as f64)
        .powi(5)
        .clamp(MIN_EFFORT_SHARE, 1.0);
    let affordable = |count: usize| (count as f64 * effort).round() as usize;
    let steps = spread(search.starts.len(), affordable(MAX_SMALL_DESIGNS + 1));
    let mut found = Vec::from_iter(steps.into_iter().map(|step| search.starts[step].clone()));
    search.starts.push(search.drawn());
    let figures_of =
        |objectives: &[f64]| Some(vec![(-objectives[goal]).exp(), objectives[1 - goal]]);
    // The scores hold only the MTTF and the area, so the previews do too.
    let metrics = front.metrics.clone();
    front.metrics.truncate(2);
    let budget = affordable(DEFAULT_BUDGET) as u64;
    let archive = front.run_heuristic(&search, context, budget, figures_of);

    control.report("Simulating the front", 1.0);
    let all = archive.front();
    let start_area = search.bare_area(&found[0]);
    // The study is about small designs, so more small designs than large designs are kept.
    let (small, large): (Vec<_>, Vec<_>) = all
        .iter()
        .partition(|design| search.bare_area(&design.genome) <= SMALL_AREA_RATIO * start_area);
    for (part, max_count) in [(small, MAX_SMALL_DESIGNS), (large, MAX_LARGE_DESIGNS)] {
        found.extend(
            spread(part.len(), affordable(max_count))
                .into_iter()
                .map(|index| part[index])
                .map(|design: &crate::search::Scored<CoreSet>| design.genome.clone()),
        );
    }
    found.extend(archive.closest().map(|closest| closest.genome.clone()));
    let stop = &context.system.stop;
    // There is time for only one design, and that should be the best.
    let is_hurried = stop.is_overdue();
    if let Some(best) = archive.best().filter(|_| is_hurried) {
        found.insert(0, best.genome.clone());
    }
    let mut points: Vec<CheckedPoint> =
        stop.filter_map(&found, |cores| evaluated_point(&search, cores, &metrics));
    points.extend(
        (!stop.is_overdue())
            .then(|| drawn_point(context.system, &metrics))
            .flatten(),
    );
    front.metrics = metrics;
    conclude(&search, points, !is_hurried, front);
    Ok(())
}

/// Puts the points that meet the target and the area limit on the front, and adds the notes. With
/// `has_start`, the first of `checked` is the design of least area.
fn conclude(
    search: &CoreSearch,
    mut checked: Vec<CheckedPoint>,
    has_start: bool,
    front: &mut Front,
) {
    let start = checked
        .first()
        .filter(|_| has_start)
        .map(|start| start.point.figures.clone());

    let target = search.model.lifetime.target_mttf_years.unwrap_or(0.0);
    let limit = search.area_limit();
    let best_within = |points: &[Point], area: f64| {
        points
            .iter()
            .filter(|design| design.figures[DIE_AREA] <= area)
            .map(|design| design.figures[MTTF_YEARS])
            .reduce(f64::max)
    };
    let all: Vec<Point> = checked.iter().map(|design| design.point.clone()).collect();
    let least_area = all
        .iter()
        .map(|design| design.figures[DIE_AREA])
        .fold(f64::INFINITY, f64::min);
    let infeasibility = match best_within(&all, limit) {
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
    let own = [
        Requirement::ServiceLife,
        Requirement::Limit(AREA.to_owned()),
    ];
    checked.retain(|design| {
        !own.iter()
            .any(|requirement| design.unmet.contains(requirement))
    });
    let points = keep_best(checked, &mut front.summary);
    if let Some(&[years, area, _]) = start.as_deref().filter(|_| target == 0.0) {
        let gain = |extra: f64| {
            let best = best_within(&points, area * (1.0 + extra)).unwrap_or(years);
            format!(
                "{:.0} % more area adds {:.0} %",
                100.0 * extra,
                100.0 * (best / years - 1.0)
            )
        };
        front.summary.note(
            NoteKind::Remark,
            format!(
                "The smallest first design lives {years:.2} years on {area:.2} mm². To that life, \
                 up to {}.",
                EXTRA_AREA_SHARES.map(gain).join(", ")
            ),
        );
    }
    front.set_points(search.model, points);
    front.summary.infeasibility = front.points.is_empty().then_some(infeasibility);
    if search.model.application.task_count() > 0 {
        front.summary.note(
            NoteKind::Remark,
            "Each new set of cores has a schedule of its own, with retries only where they fit.",
        );
    }
}
