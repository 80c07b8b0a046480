//! Evaluates the designs of the whole-system search in full, and previews them.

use std::collections::BTreeMap;
use std::time::Duration;

use web_time::Instant;

use super::blueprint::Blueprint;
use super::figures::{self, COST, FAILURE};
use super::problem::{Problem, RESOLUTION};
use super::words;
use crate::analysis::{Evaluation, Metric, Wanted, evaluate};
use crate::model::{Lock, Problem as ModelProblem, validate};
use crate::search::dominance::{covers, lexicographic};
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::{Front, SearchContext};
use crate::thinning::spread;

/// A gain of more than this share counts, however wide the intervals are.
const MAX_MARGIN: f64 = 0.1;
const PREVIEW_INTERVAL: Duration = Duration::from_millis(400);
/// After a slow preview, the search goes on for this many times as long as that took.
const SEARCH_PER_PREVIEW: u32 = 8;
/// A preview evaluates at most this many further designs.
const DESIGNS_PER_PREVIEW: usize = 2;

#[derive(Clone)]
pub struct Examined {
    pub checked: CheckedPoint,
    /// Half the width of the mission failure's interval, as a share of that figure.
    margin: f64,
}

/// Evaluates blueprints in full, each only once.
pub struct Examiner<'a> {
    pub context: SearchContext<'a>,
    /// The front with no designs yet.
    blank: Front,
    /// The figures of the user's own design, if it has them.
    pub own_figures: Option<Vec<f64>>,
    examined: BTreeMap<Blueprint, Option<Examined>>,
    next_preview: Option<Instant>,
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

pub fn examined(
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
    pub fn new(problem: &Problem, context: SearchContext<'a>, blank: Front) -> Self {
        let drawn = problem.choices.drawn();
        let own = examined(problem, &drawn, &blank.metrics, None);
        Self {
            context,
            blank,
            own_figures: own.as_ref().map(|own| own.checked.point.figures.clone()),
            examined: BTreeMap::from([(drawn, own)]),
            next_preview: None,
        }
    }

    pub fn examine(&mut self, problem: &Problem, blueprints: &[Blueprint]) {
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

    /// Whether the design has an error or misses a requirement. One that a stop left out has not
    /// failed.
    pub fn has_failed(&self, blueprint: &Blueprint) -> bool {
        self.examined.get(blueprint).is_some_and(|design| {
            design
                .as_ref()
                .is_none_or(|design| !design.checked.unmet.is_empty())
        })
    }

    pub fn points<'b>(
        &self,
        blueprints: impl IntoIterator<Item = &'b Blueprint>,
    ) -> Vec<CheckedPoint> {
        blueprints
            .into_iter()
            .filter_map(|blueprint| Some(self.examined.get(blueprint)?.as_ref()?.checked.clone()))
            .collect()
    }

    /// Leaves out each design whose gain over a cheaper one is too small to matter, or to be sure
    /// of.
    pub fn worth_their_cost(&self, blueprints: &[Blueprint]) -> Vec<CheckedPoint> {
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
    pub fn preview(&mut self, problem: &Problem, leaders: &[Blueprint]) {
        let start = Instant::now();
        let is_due = self.next_preview.is_none_or(|at| start >= at);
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
        let pause = PREVIEW_INTERVAL.max(SEARCH_PER_PREVIEW * start.elapsed());
        self.next_preview = Some(Instant::now() + pause);
    }
}
