//! The whole system as a problem for the heuristics. It ranks blueprints by quick estimates.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rand::Rng;
use rand::seq::IndexedRandom;

use super::blueprint::{Blueprint, Scheduling};
use super::choices::Choices;
use super::figures::{FAILURE, further_objectives, goal};
use super::scheduling::Scheduler;
use crate::analysis::lifetime::is_core;
use crate::analysis::redundancy::platform::{joint_hazard, subsystem_hazards};
use crate::analysis::redundancy::total_ticks;
use crate::analysis::schedule::bound::least_hazard_per_hour;
use crate::analysis::{Evaluation, Metric, Requirement, Unmet, Wanted, evaluate};
use crate::model::{Design, Lock, POWER, System};
use crate::probability::Probability;
use crate::search::dominance::covers;
use crate::search::{Random, Score, SearchProblem};

/// A design must lower the failure probability by this share to count as better.
pub const RESOLUTION: f64 = 0.01;
/// The work of the first search for a design's schedule. See [`Scheduler::search`].
pub const QUICK_WORK: u64 = 50_000;
/// The violations of a design that is late, and of one that cannot be built or has an error.
const LATE: f64 = 1e3;
const UNUSABLE: f64 = 1e6;
/// The logarithm of a figure is kept within this, so that 0 and infinity are finite objectives.
const MAX_LN: f64 = 700.0;
/// With a cost weight of 1, a relative change in cost counts this many times as much as the same
/// relative change in the hazard.
const LN_COST_SCALE: f64 = 20.0;
const HAZARD_WEIGHT: f64 = 1e-6;
const MAX_CACHED: usize = 20_000;
/// The probability that a mutation ends after each of its moves.
const LAST_MOVE_PROBABILITY: f64 = 0.6;

pub struct Problem<'a> {
    pub choices: Choices<'a>,
    pub starts: Vec<Blueprint>,
    /// The objectives of the starts. A blueprint that cannot beat them is not worth an estimate.
    pub known: Vec<Vec<f64>>,
    estimates: Mutex<BTreeMap<Blueprint, Estimate>>,
}

/// A blueprint's hardware, and the best that any schedule could make of it.
pub struct Prospect {
    pub system: Arc<System>,
    pub best_case: Score,
    /// The hazard that neither spare cores nor a schedule nor a cooler die can remove.
    fixed_hazard: f64,
}

#[derive(Clone)]
pub struct Estimate {
    pub score: Score,
    /// The share of the hazard that comes from transient faults in the new chip's schedule.
    pub scheduled_share: f64,
}

fn ln(figure: f64) -> f64 {
    figure.ln().clamp(-MAX_LN, MAX_LN)
}

/// Grows with the factor by which the requirement is missed.
fn violation(unmet: &Unmet) -> f64 {
    match (&unmet.requirement, unmet.figures) {
        (Requirement::Deadlines, _) => LATE,
        (Requirement::Target, Some([fails, target])) => {
            1.0 + (ln(fails) - ln(1.0 - target)).abs() / MAX_LN
        }
        (_, Some([figure, bound])) => 1.0 + (ln(figure) - ln(bound)).abs() / MAX_LN,
        (_, None) => 1.0,
    }
}

impl<'a> Problem<'a> {
    pub fn new(system: &'a Arc<System>) -> Self {
        let choices = Choices::new(system);
        Self {
            starts: vec![choices.drawn()],
            choices,
            known: Vec::new(),
            estimates: Mutex::default(),
        }
    }

    /// The index of the logarithm of the failure probability among the objectives. The cost is the
    /// other of the first two.
    pub fn failure_index(&self) -> usize {
        usize::from(goal(self.choices.model) != FAILURE)
    }

    fn score_with(
        &self,
        hazard: f64,
        cost: f64,
        further: impl Fn(&Metric) -> f64,
        violation: f64,
    ) -> Score {
        // The small second term still tells apart designs that are all but sure to fail.
        let failure = ln(Probability::of_hazard(hazard).fails) + HAZARD_WEIGHT * ln(hazard);
        let mut objectives = vec![failure, cost];
        objectives.swap(0, self.failure_index());
        objectives.extend(further_objectives(self.choices.model).map(|metric| further(&metric)));
        Score {
            objectives,
            violation,
        }
    }

    fn failed(&self, violation: f64) -> Estimate {
        Estimate {
            score: self.score_with(f64::INFINITY, 0.0, |_| 0.0, violation),
            scheduled_share: 1.0,
        }
    }

    /// Whether `better` is as good as `other` in every objective, or within `resolution` of it in
    /// those that are logarithms.
    pub fn beats(&self, better: &[f64], other: &[f64], resolution: f64) -> bool {
        let cost_index = 1 - self.failure_index();
        let allowed = |(index, value): (usize, &f64)| {
            if index == cost_index {
                *value
            } else {
                value + resolution
            }
        };
        covers(
            better,
            &Vec::from_iter(other.iter().enumerate().map(allowed)),
        )
    }

    pub fn prospect(&self, blueprint: &Blueprint) -> Option<Prospect> {
        let system = self.choices.assembled(blueprint)?;
        let System {
            model,
            platform,
            current,
            ..
        } = &*system;
        let mut hazards = subsystem_hazards(platform, &current.allocation, model.mission_hours);
        let may_fall = model
            .subsystem_ids()
            .filter(|&id| is_core(model, id) && !model.is_hardware_only());
        for id in may_fall.chain(model.wearing_subsystems()) {
            hazards[id] = 0.0;
        }
        let fixed_hazard = joint_hazard(platform, &hazards);
        let mut violation = 0.0;
        for (index, resource) in platform.resources.iter().enumerate() {
            let ticks = total_ticks(platform, &current.allocation, index);
            // The limit on power bounds the mean, which only the schedule gives.
            if let Some(limit) = resource
                .limit_ticks()
                .filter(|&limit| ticks > limit && resource.name != POWER)
            {
                violation += 1.0 + (ln(ticks as f64) - ln(limit as f64)) / MAX_LN;
            }
        }
        let per_hour = match Scheduler::new(&system).filter(|_| violation == 0.0) {
            Some(scheduler) => least_hazard_per_hour(&scheduler.workload, &model.application),
            None => Some(0.0),
        };
        let cost =
            platform.resources[0]
                .scale
                .amount(total_ticks(platform, &current.allocation, 0));
        let hazard = fixed_hazard + model.mission_hours * per_hour.unwrap_or(f64::INFINITY);
        let violation = if per_hour.is_some() {
            violation
        } else {
            2.0 * LATE
        };
        Some(Prospect {
            best_case: self.score_with(hazard, cost, |_| -MAX_LN, violation),
            system,
            fixed_hazard,
        })
    }

    /// Whether the hardware may meet the requirements and beat the `known` objectives.
    pub fn is_promising(&self, prospect: &Prospect, known: &[Vec<f64>]) -> bool {
        let Score {
            objectives,
            violation,
        } = &prospect.best_case;
        *violation == 0.0
            && !known
                .iter()
                .any(|known| self.beats(known, objectives, RESOLUTION))
    }

    /// Gives a blueprint whose schedule is open a schedule.
    pub fn settle(&self, blueprint: &mut Blueprint, prospect: &Prospect, work: u64) {
        if let Scheduling::Open(earlier) = &blueprint.scheduling
            && let Some(scheduler) = Scheduler::new(&prospect.system)
        {
            let enough =
                RESOLUTION / 2.0 * prospect.fixed_hazard / self.choices.model.mission_hours;
            blueprint.scheduling = Scheduling::Found(scheduler.search(
                earlier.as_ref(),
                blueprint.spreads_heat,
                enough,
                work,
            ));
        }
    }

    /// Returns the blueprint's design on its hardware, or its violation if it has no schedule.
    pub fn design(&self, blueprint: &Blueprint, system: &System) -> Result<Design, f64> {
        let schedule = match &blueprint.scheduling {
            Scheduling::AsDrawn => self.choices.model.schedule.clone(),
            Scheduling::Open(_) => return Err(UNUSABLE),
            Scheduling::Found(genome) => {
                let scheduler = Scheduler::new(system).ok_or(UNUSABLE)?;

                Some(
                    scheduler
                        .schedule(genome)
                        .map_err(|lateness| LATE + lateness.min(LATE))?,
                )
            }
        };
        Ok(Design {
            schedule,
            ..system.current.clone()
        })
    }

    /// Whether the design has no error, and keeps a floorplan that is locked.
    pub fn is_usable(&self, evaluation: &Evaluation) -> bool {
        let drawn = || self.choices.system.current.blocks.iter().flatten();
        let keeps_floorplan = !self.choices.model.locks(Lock::Floorplan)
            || evaluation
                .chip()
                .is_none_or(|chip| drawn().all(|block| chip.blocks.contains(&Some(*block))));
        evaluation.is_valid()
            && keeps_floorplan
            && evaluation.design.schedule.is_some() == evaluation.schedule.is_some()
    }

    pub fn estimate(&self, blueprint: &Blueprint, prospect: &Prospect) -> Estimate {
        let cache = || {
            self.estimates
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(known) = cache().get(blueprint) {
            return known.clone();
        }
        let estimate = match self.design(blueprint, &prospect.system) {
            Ok(design) => self
                .estimate_of(&evaluate(&prospect.system, &design, Wanted::Estimates))
                .unwrap_or_else(|| self.failed(UNUSABLE)),
            Err(violation) => self.failed(violation),
        };
        if cache().len() < MAX_CACHED {
            cache().insert(blueprint.clone(), estimate.clone());
        }
        estimate
    }

    fn estimate_of(&self, evaluation: &Evaluation) -> Option<Estimate> {
        self.is_usable(evaluation).then_some(())?;
        let risk = evaluation.mission_risk()?;
        let further = |metric: &Metric| match (evaluation.metric(metric), metric.is_maximized()) {
            (Some(figure), true) => -ln(figure),
            (Some(figure), false) => ln(figure),
            (None, _) => MAX_LN,
        };
        let scheduled = evaluation.operating_chip().and_then(|chip| chip.risk());
        let violation = evaluation.unmet().iter().map(violation).sum();
        Some(Estimate {
            score: self.score_with(
                risk.hazard,
                evaluation.metric(&Metric::Cost)?,
                further,
                violation,
            ),
            scheduled_share: scheduled.map_or(0.0, |scheduled| {
                (scheduled.hazard_per_hour() * risk.hours / risk.hazard).min(1.0)
            }),
        })
    }

    /// Makes one random move, if one of the drawn kind is possible.
    fn moved(&self, blueprint: &Blueprint, random: &mut Random) -> Option<Blueprint> {
        let choices = &self.choices;
        let index = random.random_range(0..blueprint.parts.len());
        let part = blueprint.parts[index];
        let others = match random.random_range(0..12) {
            0..=2 => choices.other_options(part),
            3..=4 => choices.other_types(part),
            5 => choices.other_levels(part),
            6 => choices.other_hardenings(part),
            7 => return choices.with_fewer_cores(blueprint).choose(random).cloned(),
            8 => {
                return choices.with_core(
                    blueprint,
                    random
                        .random_range(0..choices.types.len().max(1))
                        .min(choices.types.len().checked_sub(1)?),
                );
            }
            9 => {
                return Some(choices.with_further(
                    blueprint,
                    *choices.further_interconnects(blueprint).choose(random)?,
                ));
            }
            10 => return choices.other_layouts(blueprint).choose(random).cloned(),
            _ => return self.rescheduled(blueprint, random),
        };
        Some(choices.with_part(blueprint, index, *others.choose(random)?))
    }

    /// The search for a schedule sees only the new chip. This move lets the heuristics find one
    /// that is cooler, or that outlives more losses.
    fn rescheduled(&self, blueprint: &Blueprint, random: &mut Random) -> Option<Blueprint> {
        let Scheduling::Found(genome) = &blueprint.scheduling else {
            return None;
        };
        let system = self.choices.assembled(blueprint)?;
        let genome = Scheduler::new(&system)?.mutated(genome, random)?;
        Some(Blueprint {
            scheduling: Scheduling::Found(genome),
            ..blueprint.clone()
        })
    }
}

impl SearchProblem for Problem<'_> {
    type Genome = Blueprint;

    fn starts(&self) -> Vec<Blueprint> {
        self.starts.clone()
    }

    /// Few wholly random designs would meet the requirements, so this changes one of the starts.
    fn random(&self, random: &mut Random) -> Blueprint {
        let mut blueprint = self.starts[random.random_range(0..self.starts.len())].clone();
        self.mutate(&mut blueprint, random);
        blueprint
    }

    fn mutate(&self, blueprint: &mut Blueprint, random: &mut Random) {
        /// A model may leave next to nothing to choose.
        const MAX_TRIES: usize = 30;
        for _ in 0..MAX_TRIES {
            if let Some(moved) = self
                .moved(blueprint, random)
                .filter(|moved| moved != blueprint)
            {
                *blueprint = moved;
                if random.random_bool(LAST_MOVE_PROBABILITY) {
                    return;
                }
            }
        }
    }

    /// The child has the cores of `a`. It takes some choices for the drawn subsystems from `b`.
    fn cross(&self, a: &Blueprint, b: &Blueprint, random: &mut Random) -> Blueprint {
        let mut child = a.clone();
        for (index, own) in a
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| !part.is_added)
        {
            let theirs = b
                .parts
                .iter()
                .find(|other| !other.is_added && other.like == own.like);
            if let Some(&theirs) = theirs.filter(|_| random.random()) {
                child = self.choices.with_part(&child, index, theirs);
            }
        }
        child
    }

    fn repair(&self, blueprint: &mut Blueprint, _: &mut Random) {
        if matches!(blueprint.scheduling, Scheduling::Open(_))
            && let Some(prospect) = self
                .prospect(blueprint)
                .filter(|prospect| self.is_promising(prospect, &self.known))
        {
            self.settle(blueprint, &prospect, QUICK_WORK);
        }
    }

    /// A blueprint that cannot beat the starts gets the worst hazard.
    fn score(&self, blueprint: &Blueprint) -> Score {
        if self.choices.system.is_overtaken() {
            return self.failed(UNUSABLE).score;
        }
        match self.prospect(blueprint) {
            None => self.failed(UNUSABLE).score,
            Some(prospect)
                if self.starts.contains(blueprint) || self.is_promising(&prospect, &self.known) =>
            {
                self.estimate(blueprint, &prospect).score
            }
            Some(Prospect { best_case, .. }) => {
                let cost = best_case.objectives[1 - self.failure_index()];
                self.score_with(
                    f64::INFINITY,
                    cost,
                    |_| MAX_LN,
                    best_case.violation.max(f64::MIN_POSITIVE),
                )
            }
        }
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let hazard = score.objectives[self.failure_index()];
        let cost = LN_COST_SCALE * score.objectives[1 - self.failure_index()].ln_1p();
        let (goal, other) = if self.failure_index() == 0 {
            (hazard, cost)
        } else {
            (cost, hazard)
        };
        goal + cost_weight * (other + LN_COST_SCALE * score.objectives[2..].iter().sum::<f64>())
    }

    fn is_overtaken(&self) -> bool {
        self.choices.system.is_overtaken()
    }

    fn neighbourhood(&self) -> usize {
        let Choices {
            options,
            types,
            cores,
            ..
        } = &self.choices;
        options.iter().map(Vec::len).sum::<usize>() + types.len() * (cores.len() + 1)
    }
}
