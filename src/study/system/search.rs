//! Runs the steps of the whole-system search.

use super::blueprint::Blueprint;
use super::examiner::{Examiner, examined};
use super::figures::{self, COST, FAILURE};
use super::local::LocalSearch;
use super::problem::{Problem, RESOLUTION};
use crate::analysis::Requirement;
use crate::model::{Model, Platform};
use crate::report::numbers::{amount, probability};
use crate::search::control::JobControl;
use crate::search::dominance::lexicographic;
use crate::search::{Archive, Scored};
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::{Front, Method, NoteKind, SearchContext, SearchError};

/// The default number of estimates of the local search, times the size of the model.
const ESTIMATES_TIMES_SIZE: usize = 24_000;
const MIN_BUDGET: usize = 40;
const MAX_BUDGET: usize = 1500;
const MAX_BUDGET_WITH_WEAR: u64 = 1250;
/// The heuristic's default budget is that of the local search divided by this.
const LOCAL_SHARE: u64 = 5;
/// The exact method refuses a model with more designs than this.
const MAX_ENUMERATED: usize = 50_000;
/// The automatic method tries every design if there are at most this many.
const AUTO_ENUMERATED: usize = 400;
const DESIGNS_PER_BATCH: usize = 64;
/// The number of designs on a front times the size of the model.
const DESIGNS_TIMES_SIZE: usize = 800;
const MIN_DESIGNS: usize = 6;
const MAX_DESIGNS: usize = 60;
/// How often designs that miss a requirement in their full evaluation are replaced by the next
/// best.
const MAX_REPLACEMENTS: usize = 3;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error(
        "the exact method tries every design, and there are more than {MAX_ENUMERATED}; lock some choices, or choose NSGA-II (evolve) or annealing"
    )]
    TooManyDesigns,
    #[error(
        "the model has no data for the objective \"{0}\"; state {1}, or leave the objective out"
    )]
    UnknownObjective(&'static str, &'static str),
}

pub fn default_budget(model: &Model) -> u64 {
    let budget = (ESTIMATES_TIMES_SIZE / model.size()).clamp(MIN_BUDGET, MAX_BUDGET) as u64;
    // With wear-out an estimate needs temperatures and sampling, and takes far longer.
    if model.has_lifetime() {
        budget.min(MAX_BUDGET_WITH_WEAR)
    } else {
        budget
    }
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let SearchContext {
        system, settings, ..
    } = context;
    let model = &system.model;
    if let Some(&objective) = model
        .whole_system
        .objectives
        .iter()
        .find(|&&objective| !figures::is_known(objective, system))
    {
        return Err(SearchError::refused(Refusal::UnknownObjective(
            objective.name_and_title().0,
            figures::needed_data(objective),
        )));
    }
    let mut problem = Problem::new(system);
    front.goal = figures::goal(model);
    let all = match settings.method {
        Method::Exact => Some(
            problem
                .choices
                .all_blueprints(MAX_ENUMERATED)
                .ok_or_else(|| SearchError::refused(Refusal::TooManyDesigns))?,
        ),
        Method::Auto => problem.choices.all_blueprints(AUTO_ENUMERATED),
        Method::Anneal | Method::Evolve => None,
    };
    let mut examiner = Examiner::new(&problem, context, front.without_points());
    let mut checked = match all {
        _ if system.is_overtaken() => {
            front.summary.stopped = true;
            Vec::new()
        }
        Some(all) => try_every_design(&problem, &all, &mut examiner, front),
        None => search_heuristically(&mut problem, &mut examiner, front),
    };
    checked.extend(examiner.points([&problem.choices.drawn()]));
    if let Some(reason) = safety_obstacle(&problem, &checked, context.control) {
        front.summary.infeasibility = Some(reason);
        return Ok(());
    }
    let points = keep_best(checked, &mut front.summary);
    if points.is_empty() && !front.summary.stopped {
        let reason =
            "No design was found that is free of errors; run `check`, or unlock some choices.";
        front.summary.infeasibility = Some(reason.to_owned());
    }
    front.set_points(model, points);
    if let Some(own) = &examiner.own_figures {
        let text = format!(
            "Each summary compares with the design that the search started from, which fails its mission with {} and costs {}.",
            probability(own[FAILURE]),
            amount(own[COST])
        );
        front.summary.note(NoteKind::Remark, text);
    }
    Ok(())
}

/// Says what stands in the way of the safety level, if no design was found that reaches it within
/// the limit on cost. The exact solver can tell that far better than the nearest design can.
fn safety_obstacle(
    problem: &Problem,
    checked: &[CheckedPoint],
    control: &JobControl,
) -> Option<String> {
    let choices = &problem.choices;
    let is_in_the_way = |requirement: &Requirement| match requirement {
        Requirement::Limit(resource) => resource == crate::model::COST,
        other => matches!(other, Requirement::Safety(..)),
    };
    let all_miss = checked
        .iter()
        .all(|design| design.unmet.iter().any(is_in_the_way));
    let mut platform = Platform::clone(&choices.system.platform);
    platform
        .asil()
        .filter(|_| all_miss && !control.should_stop())?;
    // The solver knows neither the mission figure nor the mean power.
    platform.target = None;
    for resource in platform
        .resources
        .iter_mut()
        .filter(|resource| resource.is_power())
    {
        resource.limit = None;
    }
    let reason = choices
        .allocation_front(&platform, control)
        .summary
        .infeasibility?;
    Some(match choices.model.is_hardware_only() {
        true => reason,
        false => format!(
            "{reason} That holds for the drawn cores, levels and registers, and the search found no others that reach the level."
        ),
    })
}

fn try_every_design(
    problem: &Problem,
    all: &[Blueprint],
    examiner: &mut Examiner,
    front: &mut Front,
) -> Vec<CheckedPoint> {
    let control = examiner.context.control;
    front.summary.method = Method::Exact;
    let mut kept: Vec<CheckedPoint> = Vec::new();
    let (metrics, own) = (front.metrics.clone(), examiner.own_figures.clone());
    for batch in all
        .chunks(DESIGNS_PER_BATCH)
        .take_while(|_| !control.should_stop())
    {
        control.report(
            "Trying every design",
            front.summary.evaluations as f64 / all.len() as f64,
        );
        kept.extend(control.signal().filter_map(batch, |blueprint| {
            Some(examined(problem, blueprint, &metrics, own.as_deref())?.checked)
        }));
        front.summary.evaluations += batch.len() as u64;
        // Each design carries its schedule, so only those of the front so far are kept.
        let mut so_far = front.without_points();
        let points = keep_best(kept.clone(), &mut so_far.summary);
        so_far.set_points(problem.choices.model, points);
        kept.retain(|design| so_far.points.contains(&design.point));
        if let Some(show) = examiner.context.preview {
            show(so_far);
        }
    }
    front.summary.stopped = front.summary.evaluations < all.len() as u64;
    if !front.summary.stopped {
        // Other orders of the slots, and other floorplans, are not among the blueprints.
        let model = problem.choices.model;
        let is_whole =
            !problem.choices.may_schedule() && !model.has_lifetime() && !model.has_profiles();
        front.summary.proven_optimal = is_whole;
        front.summary.front_complete = is_whole;
        front.summary.note(
            NoteKind::Remark,
            format!(
                "All {} designs that the search can build were evaluated in full.",
                all.len()
            ),
        );
    }
    kept
}

fn search_heuristically(
    problem: &mut Problem,
    examiner: &mut Examiner,
    front: &mut Front,
) -> Vec<CheckedPoint> {
    let SearchContext {
        settings, control, ..
    } = examiner.context;
    let usual = default_budget(problem.choices.model);
    let budget = settings
        .evaluations
        .map_or(usual, |stated| stated.min(usual));
    let mut show = |leaders: &[Blueprint]| examiner.preview(problem, leaders);
    let local = LocalSearch::run(problem, budget, control, &mut show);
    let (leaders, known) = (local.leaders(), local.known());
    let mut found = Vec::from_iter(local.tried.into_iter().map(|tried| Scored {
        genome: tried.blueprint,
        score: tried.estimate.score,
    }));
    front.summary.evaluations = found.len() as u64;
    front.summary.stopped = control.should_stop();
    problem.starts.extend(leaders);
    // The chains of annealing begin with the first starts, and should begin with the best.
    problem.starts.rotate_left(1);
    problem.known = known;
    let problem = &*problem;
    if !front.summary.stopped {
        let show = |_: &_, archive: &mut Archive<Blueprint>| {
            examiner.preview(
                problem,
                &Vec::from_iter(
                    archive
                        .front()
                        .into_iter()
                        .map(|design| design.genome.clone()),
                ),
            );
        };
        let archive = front.summary.run_heuristic(
            problem,
            settings,
            usual / LOCAL_SHARE,
            control,
            |_| None,
            show,
        );
        found.extend(
            archive
                .front()
                .into_iter()
                .chain(archive.closest())
                .cloned(),
        );
    }
    // The user's own design has been evaluated, and no other has been found yet.
    if found.len() == 1 && problem.choices.system.is_overtaken() {
        return Vec::new();
    }
    control.report("Evaluating the front", 1.0);
    confirmed(problem, found, examiner)
}

/// Evaluates the best of the estimated designs in full. Those that then miss a requirement make way
/// for the designs behind them.
fn confirmed(
    problem: &Problem,
    mut found: Vec<Scored<Blueprint>>,
    examiner: &mut Examiner,
) -> Vec<CheckedPoint> {
    let mut chosen = Vec::new();
    for _ in 0..=MAX_REPLACEMENTS {
        let best = best_of(problem, &found, examiner.context.settings.best_only);
        examiner.examine(problem, &best);
        chosen.extend(best.iter().cloned());
        let fails =
            |blueprint: &Blueprint| best.contains(blueprint) && examiner.has_failed(blueprint);
        let count = found.len();
        found.retain(|design| !fails(&design.genome));
        if found.len() == count || examiner.context.control.should_stop() {
            break;
        }
    }
    examiner.worth_their_cost(&chosen)
}

/// Returns the front by the estimates, as coarse as it must be to be evaluated in full. If no
/// design meets the requirements, it is the front of those that come nearest.
fn best_of(problem: &Problem, found: &[Scored<Blueprint>], best_only: bool) -> Vec<Blueprint> {
    let least = found
        .iter()
        .map(|design| design.score.violation)
        .fold(f64::INFINITY, f64::min);
    let mut ranked = Vec::from_iter(
        found
            .iter()
            .filter(|design| design.score.violation == least),
    );
    // A design is compared with the cheaper ones, so that a tiny gain cannot justify a cost.
    let by_cost = |design: &Scored<Blueprint>| {
        [
            &[design.score.objectives[1 - problem.failure_index()]],
            &design.score.objectives[..],
        ]
        .concat()
    };
    ranked.sort_by(|a, b| {
        lexicographic(&by_cost(a), &by_cost(b)).then_with(|| a.genome.cmp(&b.genome))
    });
    let max_count =
        (DESIGNS_TIMES_SIZE / problem.choices.model.size()).clamp(MIN_DESIGNS, MAX_DESIGNS);
    let mut resolution = RESOLUTION / 2.0;
    loop {
        let mut kept: Vec<&Scored<Blueprint>> = Vec::new();
        for &design in &ranked {
            if !kept.iter().any(|other| {
                problem.beats(
                    &other.score.objectives,
                    &design.score.objectives,
                    resolution,
                )
            }) {
                kept.push(design);
            }
        }
        if kept.len() <= max_count || best_only {
            kept.sort_by(|a, b| lexicographic(&a.score.objectives, &b.score.objectives));
            kept.truncate(if best_only { MIN_DESIGNS } else { max_count });
            return kept
                .into_iter()
                .map(|design| design.genome.clone())
                .collect();
        }
        resolution *= 1.5;
    }
}

#[test]
fn designs_that_a_stop_leaves_out_do_not_count_as_failed() {
    use crate::formats::examples::ALL_STUDIES;
    use crate::stop::StopSignal;

    let system = &crate::testing::system(&ALL_STUDIES.model());
    let (problem, control) = (&Problem::new(system), &Default::default());
    let tried = LocalSearch::run(problem, 60, control, &mut |_| ()).tried;
    let found = Vec::from_iter(tried.into_iter().map(|tried| Scored {
        genome: tried.blueprint,
        score: tried.estimate.score,
    }));
    let context = SearchContext {
        system: &system.stopped_by(&StopSignal::overdue()),
        settings: Default::default(),
        control,
        preview: None,
    };
    control.stop();
    let blank = Front::new(
        super::STUDY,
        super::STUDY.objectives(system),
        context.settings,
    );
    let mut examiner = Examiner::new(problem, context, blank);
    assert!(!confirmed(problem, found, &mut examiner).is_empty());
    assert!(context.system.stop.has_left_out());
}
