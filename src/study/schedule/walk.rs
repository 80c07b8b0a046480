//! A walk towards a schedule that reaches a target, with weights on what stands in its way.
//!
//! A schedule fails about as often as its weakest tasks, so its hazard is a staircase: a further
//! slot gains nothing until every weak task has one, and those slots rarely fit without other
//! changes. A search that only compares hazards therefore sticks on a step. The walk instead sets a
//! target below the best so far, and treats each late task and each task above the target as a
//! violation. A violation that lasts gains weight, until the walk gives up something else for it.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::encoding::Encoding;
use super::experience::Experience;
use super::moves::{Mover, REFILL};
use super::stretch::{Outcome, Spot, Stretch};
use crate::analysis::schedule::estimate::Estimator;
use crate::analysis::schedule::scheduler::{Gene, Genome};
use crate::search::{Random, Scored, SearchProblem};

// The figures here and in the walk's other files come from tuning on the examples and on E3S.
const TEMPERATURE: f64 = 0.15;
/// A move counts as a gain if the energy falls by more than this.
const LEAST_GAIN: f64 = 0.05;
/// The weights change after this many moves.
const MOVES_PER_REWEIGHTING: u64 = 50;
/// The probability that a move starts from a violation, and that it then steps to a further task.
const FOCUS_PROBABILITY: f64 = 0.88;
const STRAY_PROBABILITY: f64 = 0.2;
/// The probability that such a step goes to a neighbour in time, and not to one in the order.
const STRAY_BY_TIME_PROBABILITY: f64 = 0.57;
/// The probability that a random task competes with a further one. The longer of them wins.
const LONGER_PROBABILITY: f64 = 0.6;
/// The share of a polishing walk's moves that refill processors, if no slots are shared.
const REFILL_PROBABILITY: f64 = 0.4;
/// The probability that such a move first makes another change, which the refill then evens out.
const CHANGE_AND_REFILL_PROBABILITY: f64 = 0.15;
/// The work of a move counts each slot and message that is placed or estimated. It adds this much
/// for drawing the move, and this much for the rest if it is tried.
pub const WORK_PER_MOVE: u64 = 24;
const WORK_PER_TRIAL: u64 = 28;
const WORK_PER_REFILL_AND_TASK: u64 = 8;

/// The figures of the best schedule so far, which a walk tries to beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    /// The hazard in one hyperperiod.
    pub hazard: f64,
    pub processor_time: f64,
}

impl Record {
    pub const NONE: Self = Self {
        hazard: f64::INFINITY,
        processor_time: f64::INFINITY,
    };
}

/// Where a walk is, and the weights that it has learnt.
#[derive(Clone)]
pub struct Walk {
    pub genome: Genome,
    /// The weight of each task's lateness, of each task's weakness, and last that of the limits.
    pub weights: Vec<f64>,
}

impl From<Genome> for Walk {
    fn from(genome: Genome) -> Self {
        Self {
            weights: vec![1.0; 2 * genome.genes.len() + 1],
            genome,
        }
    }
}

/// How far beyond the record a walk aims.
#[derive(Clone, Copy)]
pub struct Ambition {
    /// The factor by which the hazard is to fall.
    pub hazard: f64,
    /// The factor by which the processor time is to fall, once the goal is reached.
    pub time: f64,
    /// Whether all weaknesses keep one high weight, so that even a small gain counts.
    pub polishes: bool,
    /// Whether the walk may ask for further shared attempts.
    pub adds_sharing: bool,
}

pub struct Walker<'a> {
    pub encoding: &'a Encoding<'a>,
    pub(super) estimator: Estimator<'a>,
    pub(super) mean_time: f64,
    /// The goals of the application and of each job as hazards in one hyperperiod. They are
    /// infinite where none is stated.
    pub(super) goal: f64,
    pub(super) job_goals: Vec<f64>,
    /// Whether the walks soon give up slots that nothing needs.
    pub(super) is_thrifty: bool,
}

impl<'a> Walker<'a> {
    pub fn new(encoding: &'a Encoding<'a>) -> Self {
        let Encoding {
            workload,
            application,
            ..
        } = encoding;
        let shortest = |task| {
            workload
                .declared(task)
                .wcet
                .iter()
                .flatten()
                .min()
                .map_or(1.0, |&wcet| wcet as f64)
        };
        let per_period = |goal: Option<f64>| {
            goal.map_or(f64::INFINITY, |goal| {
                -(-goal).ln_1p() / workload.periods_per_hour()
            })
        };
        Self {
            encoding,
            estimator: Estimator::new(workload),
            mean_time: (0..workload.tasks.len()).map(shortest).sum::<f64>()
                / workload.tasks.len() as f64,
            goal: per_period(application.max_failure_per_hour),
            job_goals: application
                .jobs
                .iter()
                .map(|job| per_period(job.max_failure_per_hour))
                .collect(),
            is_thrifty: true,
        }
    }

    /// A task's weakness as a share of the target, or of its job's goal if that is lower.
    pub(super) fn share(&self, task: usize, weakness: f64, target: f64) -> f64 {
        let goal = self.job_goals[self.encoding.workload.declared(task).job];
        weakness / target.min(goal).max(f64::MIN_POSITIVE)
    }

    /// Whether a goal is stated, and the record reaches it.
    pub(super) fn reaches_goal(&self, record: Record) -> bool {
        self.goal.is_finite() && record.hazard <= self.goal
    }

    /// Whether `one` is better than `other`. Short of the goal, its hazard must be lower by `factor`.
    pub(super) fn beats(&self, one: Record, other: Record, factor: f64) -> bool {
        if self.reaches_goal(other) {
            one.hazard <= self.goal && one.processor_time < other.processor_time
        } else {
            one.hazard * factor < other.hazard
        }
    }

    /// Walks on for `work`, or until a schedule `is_enough`. Returns the work that was done, and
    /// each schedule that broke the record.
    pub fn walk(
        &self,
        walk: &mut Walk,
        record: Record,
        ambition: Ambition,
        work: u64,
        is_enough: impl Fn(Record) -> bool,
        random: &mut Random,
    ) -> (u64, Vec<Scored<Genome>>) {
        let workload = self.encoding.workload;
        let mut stretch = Stretch::new(self, record, ambition);
        let (mut here, mut there) = (Spot::default(), Spot::default());
        stretch.visit(
            &walk.genome,
            0,
            &there,
            &mut here,
            &walk.weights,
            f64::INFINITY,
        );
        let mut next = walk.genome.clone();
        let mut energy = 0.0;
        let mut experience = Experience::default();
        let mut arranging = 0;
        for step in 0.. {
            if step % MOVES_PER_REWEIGHTING == 0 {
                if self.encoding.is_overtaken() {
                    break;
                }
                stretch.reweight(&here, &mut walk.weights);
                energy = here.energy(&walk.weights);
            }
            if stretch.work() >= work || is_enough(stretch.record) {
                break;
            }
            next.copy_from(&walk.genome);
            let (kind, may_break_record) = self.change(&mut next, &here, &mut stretch, random);
            let mut is_arranged = false;
            // Where deadlines bind, few refills can be arranged, and the walk needs its own time.
            if may_break_record && 2 * arranging <= stretch.work() {
                let (found, spent) = self.arrange(next.clone(), &here.weaknesses, work, random);
                stretch.count(spent);
                arranging += spent;
                if let Some(found) = found {
                    (next, is_arranged) = (found, true);
                }
            }
            let Some(change) = next.change_from(&walk.genome) else {
                continue;
            };
            let trial = experience.trial(kind, change.hash, random);
            if trial.is_none() && !is_arranged {
                continue;
            }
            stretch.count(WORK_PER_TRIAL);
            let same = next.placed_alike(&walk.genome, &change, workload);
            // The threshold is drawn first, so that most moves are refused after the quickest
            // checks.
            let threshold = match is_arranged {
                true => f64::INFINITY,
                false => energy - TEMPERATURE * random.random::<f64>().ln(),
            };
            let outcome = stretch.visit(&next, same, &here, &mut there, &walk.weights, threshold);
            let before = energy;
            if outcome == Outcome::Taken {
                std::mem::swap(&mut here, &mut there);
                energy = here.energy(&walk.weights);
            }
            if outcome != Outcome::Refused {
                std::mem::swap(&mut walk.genome, &mut next);
            }
            if let Some(trial) = trial {
                let is_gain = energy < before - LEAST_GAIN;
                experience.note(trial, outcome != Outcome::Refused, is_gain);
            }
        }
        (stretch.work(), stretch.found)
    }

    /// Makes a move from `here`. Returns its kind, and whether it is a refill that would break the
    /// record if it were in time.
    fn change(
        &self,
        genome: &mut Genome,
        here: &Spot,
        stretch: &mut Stretch,
        random: &mut Random,
    ) -> (usize, bool) {
        let task = self.focus(here, genome, random);
        let mut mover = Mover {
            encoding: self.encoding,
            genome,
            weaknesses: &here.weaknesses,
            lanes: &here.lanes,
            adds_sharing: stretch.ambition.adds_sharing,
            random,
        };
        let made = if stretch.fills() && mover.random.random_bool(REFILL_PROBABILITY) {
            if mover.random.random_bool(CHANGE_AND_REFILL_PROBABILITY) {
                mover.change(task);
            }
            stretch.count(WORK_PER_REFILL_AND_TASK * here.weaknesses.len() as u64);
            let lowers_hazard = |genes: &[Gene]| {
                let weakness = |(task, gene)| self.estimator.unshared_weakness(task, gene);
                stretch.lowers_hazard(genes.iter().enumerate().map(weakness).sum())
            };
            (REFILL, mover.refill(lowers_hazard))
        } else {
            (mover.change(task), false)
        };
        self.encoding.repair(genome, random);
        stretch.count(WORK_PER_MOVE);
        made
    }

    /// Returns the task that the next move is about. It is most often one that is late or weak, or
    /// one that is near such a task and so may be in its way.
    fn focus(&self, spot: &Spot, genome: &Genome, random: &mut Random) -> usize {
        let violating = spot.violating_task(random);
        let Some(mut task) = violating.filter(|_| random.random_bool(FOCUS_PROBABILITY)) else {
            return self.long_task(genome, random);
        };
        while random.random_bool(STRAY_PROBABILITY) {
            let before = self.encoding.workload.tasks[task].before.choose(random);
            task = match before {
                Some(&before) if random.random() => before,
                _ if random.random_bool(STRAY_BY_TIME_PROBABILITY) => {
                    spot.lanes.neighbour(task, random).unwrap_or(task)
                }
                _ => genome.near(task, -5..=2, random),
            };
        }
        task
    }

    /// Draws a task. Long tasks are likelier, as they decide how the rest can be arranged.
    fn long_task(&self, genome: &Genome, random: &mut Random) -> usize {
        let length = |task: usize| {
            let on = genome.genes[task].entries()[0].on;
            self.encoding.workload.duration(task, on.into(), None)
        };
        let mut task = random.random_range(0..genome.genes.len());
        while random.random_bool(LONGER_PROBABILITY) {
            let rival = random.random_range(0..genome.genes.len());
            task = std::cmp::max_by_key(rival, task, |&task| length(task));
        }
        task
    }
}
