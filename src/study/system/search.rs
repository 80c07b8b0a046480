//! Runs the steps of the whole-system search, and evaluates the designs of its front in full.

use std::collections::BTreeMap;
use std::time::Duration;

use web_time::Instant;

use super::blueprint::Blueprint;
use super::figures::{self, COST, FAILURE};
use super::local::LocalSearch;
use super::problem::{Problem, RESOLUTION};
use super::words;
use crate::analysis::{Evaluation, Metric, Wanted, evaluate};
use crate::model::{Lock, Model, Problem as ModelProblem, validate};
use crate::report::numbers::{amount, probability};
use crate::search::dominance::{covers, lexicographic};
use crate::search::{Archive, Scored};
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::{Front, Method, NoteKind, SearchContext, SearchError};
use crate::thinning::spread;

/// The default number of estimates of the local search, times the size of the model.
const ESTIMATES_TIMES_SIZE: usize = 24_000;
const MIN_BUDGET: usize = 40;
const MAX_BUDGET: usize = 1500;
const MAX_BUDGET_WITH_WEAR: u64 = 950;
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
/// A gain of more than this share counts, however wide the intervals are.
const MAX_MARGIN: f64 = 0.1;
const PREVIEW_INTERVAL: Duration = Duration::from_millis(400);
/// A preview evaluates at most this many further designs.
const DESIGNS_PER_PREVIEW: usize = 2;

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

#[derive(Clone)]
struct Examined {
    checked: CheckedPoint,
    /// Half the width of the mission failure's interval, as a share of that figure.
    margin: f64,
}

/// Evaluates blueprints in full, each only once.
struct Examiner<'a> {
    context: SearchContext<'a>,
    /// The front with no designs yet.
    blank: Front,
    /// The figures of the user's own design, if it has them.
    own_figures: Option<Vec<f64>>,
    examined: BTreeMap<Blueprint, Option<Examined>>,
    previewed_at: Option<Instant>,
}

/// Evaluates the blueprint with the floorplan that it gets. Returns `None` if it has an error.
fn evaluated(problem: &Problem, blueprint: &Blueprint) -> Option<Evaluation> {
    let system = problem.choices.assembled(blueprint)?;
    // Only what a change of cores can break has been checked so far.
    if validate(&system.model).iter().any(ModelProblem::is_error) {
        return None;
    }
    let mut evaluation = evaluate(
        &system,
        &problem.design(blueprint, &system).ok()?,
        Wanted::Everything,
    );
    problem.is_usable(&evaluation).then_some(())?;
    // A floorplan that had to move a pinned block would replace the user's pin.
    let planned = evaluation
        .chip()
        .filter(|chip| chip.outgrown_pins(&evaluation.design).is_empty());
    if let Some(blocks) = planned
        .map(|chip| chip.blocks.clone())
        .filter(|_| !system.model.locks(Lock::Floorplan))
    {
        evaluation.design.blocks = blocks;
    }
    Some(evaluation)
}

fn examined(
    problem: &Problem,
    blueprint: &Blueprint,
    metrics: &[Metric],
    own: Option<&[f64]>,
) -> Option<Examined> {
    let evaluation = evaluated(problem, blueprint)?;
    // After a stop this is the only design at work, so it can have both cores.
    if evaluation.system.is_overtaken() {
        rayon::join(
            || evaluation.mission_risk(),
            || {
                metrics
                    .contains(&Metric::MttfYears)
                    .then(|| evaluation.service_life())
            },
        );
    }
    let mut checked = CheckedPoint::of(&evaluation, String::new(), metrics)?;
    checked.point.description = words::summary(
        &problem.choices,
        blueprint,
        &evaluation,
        metrics,
        own.map(|own| [own, &checked.point.figures]),
    );
    let [low, high] = evaluation.mission_risk()?.interval();
    // `max` removes the NaN of a design that never fails.
    let margin = ((high - low) / (high + low)).max(0.0);
    Some(Examined { checked, margin })
}

impl<'a> Examiner<'a> {
    fn new(problem: &Problem, context: SearchContext<'a>, blank: Front) -> Self {
        let drawn = problem.choices.drawn();
        let own = examined(problem, &drawn, &blank.metrics, None);
        Self {
            context,
            blank,
            own_figures: own.as_ref().map(|own| own.checked.point.figures.clone()),
            examined: BTreeMap::from([(drawn, own)]),
            previewed_at: None,
        }
    }

    fn examine(&mut self, problem: &Problem, blueprints: &[Blueprint]) {
        let (metrics, own) = (&self.blank.metrics, self.own_figures.as_deref());
        let new = Vec::from_iter(
            blueprints
                .iter()
                .filter(|blueprint| !self.examined.contains_key(blueprint)),
        );
        let found = self.context.system.stop.filter_map(&new, |&blueprint| {
            Some((
                blueprint.clone(),
                examined(problem, blueprint, metrics, own),
            ))
        });
        self.examined.extend(found);
    }

    fn points<'b>(&self, blueprints: impl IntoIterator<Item = &'b Blueprint>) -> Vec<CheckedPoint> {
        blueprints
            .into_iter()
            .filter_map(|blueprint| Some(self.examined.get(blueprint)?.as_ref()?.checked.clone()))
            .collect()
    }

    /// Leaves out each design whose gain over a cheaper one is too small to matter, or to be sure
    /// of.
    fn worth_their_cost(&self, blueprints: &[Blueprint]) -> Vec<CheckedPoint> {
        let mut all = Vec::from_iter(
            blueprints
                .iter()
                .filter_map(|blueprint| self.examined.get(blueprint)?.as_ref()),
        );
        all.sort_by(|a, b| {
            let [a, b] = [a, b]
                .map(|design| [COST, FAILURE].map(|figure| design.checked.point.figures[figure]));
            lexicographic(&a, &b)
        });
        let key = |figures: &[f64]| {
            figures::minimized(&self.context.system.model, &self.blank.metrics, figures)
        };
        let mut kept: Vec<&Examined> = Vec::new();
        for design in all {
            let is_no_worse = |other: &&Examined| {
                let mut allowed = design.checked.point.figures.clone();
                allowed[FAILURE] *=
                    1.0 + (design.margin + other.margin).clamp(RESOLUTION / 2.0, MAX_MARGIN);
                other.checked.unmet == design.checked.unmet
                    && covers(&key(&other.checked.point.figures), &key(&allowed))
            };
            if !kept.iter().any(is_no_worse) {
                kept.push(design);
            }
        }
        kept.into_iter()
            .map(|design| design.checked.clone())
            .collect()
    }

    /// Shows the designs that have a full evaluation so far, and adds a few of the `leaders`.
    fn preview(&mut self, problem: &Problem, leaders: &[Blueprint]) {
        let is_due = self
            .previewed_at
            .is_none_or(|at| at.elapsed() >= PREVIEW_INTERVAL);
        let Some(show) = self.context.preview.filter(|_| is_due) else {
            return;
        };
        let new = Vec::from_iter(
            leaders
                .iter()
                .filter(|blueprint| !self.examined.contains_key(blueprint)),
        );
        let chosen = spread(new.len(), DESIGNS_PER_PREVIEW)
            .into_iter()
            .map(|index| new[index].clone());
        self.examine(problem, &Vec::from_iter(chosen));
        let mut front = self.blank.clone();
        let points = keep_best(
            self.points(self.examined.keys()),
            &mut front.summary.clone(),
        );
        front.set_points(problem.choices.model, points);
        show(front);
        self.previewed_at = Some(Instant::now());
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
        let fails = |blueprint: &Blueprint| {
            best.contains(blueprint)
                // A stop may have left the design out.
                && examiner.examined.get(blueprint).is_some_and(|design| {
                    design.as_ref().is_none_or(|design| !design.checked.unmet.is_empty())
                })
        };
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
