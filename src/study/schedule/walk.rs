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
use crate::analysis::schedule::estimate::Estimator;
use crate::analysis::schedule::scheduler::Genome;
use crate::search::{Random, Scored, SearchProblem};

// Energies are in units of one task's mean time of lateness. The figures come from tuning on
// generated task graphs and on those of E3S.
const TEMPERATURE: f64 = 0.15;
/// Slots and their ends have a small price, which keeps room free for the next change.
const TIME_WEIGHT: f64 = 0.03;
const FINISH_WEIGHT: f64 = 0.02;
const LATENESS_WEIGHT: f64 = 1.5;
/// Any lateness counts this much more, or a walk would rest on one that is too small to outweigh
/// anything.
const LEAST_LATENESS: f64 = 0.8;
/// A slot that finds no room lacks only a little, so the processors' excess time counts too.
const OVERLOAD_WEIGHT: f64 = 2.5;
const WEAKNESS_WEIGHT: f64 = 0.7;
/// A task above the target counts with this power of the logarithm of its excess.
const WEAKNESS_EXPONENT: f64 = 0.7;
/// A task below this share of the target does not count at all.
const NEGLIGIBLE_SHARE: f64 = 0.03;
/// A power of 1 % above its limit counts as a violation of 1.
const POWER_WEIGHT: f64 = 100.0;
/// After this many moves, each violation's weight rises, and every weight falls back towards 1.
const MOVES_PER_REWEIGHTING: u64 = 32;
const WEIGHT_RISE: f64 = 0.25;
/// A weight also grows by this share of itself, up to a limit, so that no violation can last for
/// ever.
const WEIGHT_GROWTH: f64 = 0.02;
const MAX_WEIGHT: f64 = 1e4;
const WEIGHT_DECAY: f64 = 0.01;
/// The probability that a move starts from a violation, and that it then steps to a further task.
const FOCUS_PROBABILITY: f64 = 0.6;
const STRAY_PROBABILITY: f64 = 0.5;
/// The work of a move counts its slots and messages, and this much for everything else. It counts
/// once to build the schedule, and again to estimate it.
const WORK_PER_MOVE: u64 = 16;
/// The analysis of a schedule takes about as long as this many moves.
const MOVES_PER_ANALYSIS: u64 = 12;

/// The figures of the best schedule so far, which a walk tries to beat.
#[derive(Clone, Copy, PartialEq)]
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
}

/// A schedule as a walk sees it.
#[derive(Clone)]
struct Spot {
    fingerprint: u64,
    /// The energy that no weight applies to.
    base: f64,
    processor_time: f64,
    /// The violations, each with the index of its weight.
    violations: Vec<(usize, f64)>,
    /// Whether every slot fits, and every task is in time and apart from those it must be.
    fits: bool,
    /// Each task's estimated hazard.
    weaknesses: Vec<f64>,
    /// By how much the power exceeds its limit.
    excess_power: f64,
}

impl Spot {
    fn energy(&self, weights: &[f64]) -> f64 {
        self.base
            + self
                .violations
                .iter()
                .map(|&(index, size)| weights[index] * size)
                .sum::<f64>()
    }
}

pub struct Walker<'a> {
    pub encoding: &'a Encoding<'a>,
    estimator: Estimator<'a>,
    mean_time: f64,
    /// The goals of the application and of each job as hazards in one hyperperiod. They are
    /// infinite where none is stated.
    goal: f64,
    job_goals: Vec<f64>,
}

/// One stretch of a walk.
struct Stretch<'a, 'w> {
    walker: &'w Walker<'a>,
    ambition: Ambition,
    record: Record,
    found: Vec<Scored<Genome>>,
    work: u64,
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
        let mut stretch = Stretch {
            walker: self,
            ambition,
            record,
            found: Vec::new(),
            work: 0,
        };
        let Some(mut here) = stretch.visit(&walk.genome, None, &walk.weights, f64::INFINITY) else {
            return (work, stretch.found);
        };
        let mut energy = 0.0;
        for step in 0.. {
            if stretch.work >= work || is_enough(stretch.record) || self.encoding.is_overtaken() {
                break;
            }
            if step % MOVES_PER_REWEIGHTING == 0 {
                stretch.reweight(&here, &mut walk.weights);
                energy = here.energy(&walk.weights);
            }
            let mut next = walk.genome.clone();
            let task = stretch.focus(&here, &next, random);
            self.encoding
                .step(&mut next, task, &here.weaknesses, random);
            self.encoding.repair(&mut next, random);
            stretch.work += 1;
            // The threshold is drawn first, so that most moves are refused after the quickest
            // checks.
            let threshold = energy - TEMPERATURE * random.random::<f64>().ln();
            if let Some(spot) = (next != walk.genome)
                .then(|| stretch.visit(&next, Some(&here), &walk.weights, threshold))
                .flatten()
            {
                energy = spot.energy(&walk.weights);
                (here, walk.genome) = (spot, next);
            }
        }
        (stretch.work, stretch.found)
    }
}

impl Stretch<'_, '_> {
    fn has_reached_goal(&self) -> bool {
        self.record.hazard <= self.walker.goal && self.walker.goal.is_finite()
    }

    fn target(&self) -> f64 {
        let beyond = self.record.hazard / self.ambition.hazard;
        if self.walker.goal.is_finite() {
            beyond.max(self.walker.goal)
        } else {
            beyond
        }
    }

    /// The task's hazard as a share of the target, or of its job's goal if that is lower.
    fn share(&self, spot: &Spot, task: usize, target: f64) -> f64 {
        let job = self.walker.encoding.workload.declared(task).job;
        spot.weaknesses[task]
            / target
                .min(self.walker.job_goals[job])
                .max(f64::MIN_POSITIVE)
    }

    fn misses_a_job_goal(&self, spot: &Spot) -> bool {
        let workload = self.walker.encoding.workload;
        let misses = |(job, &goal): (usize, &f64)| {
            let tasks =
                (0..spot.weaknesses.len()).filter(|&task| workload.declared(task).job == job);
            goal.is_finite() && tasks.map(|task| spot.weaknesses[task]).sum::<f64>() > goal
        };
        self.walker.job_goals.iter().enumerate().any(misses)
    }

    /// Returns the genome's spot, unless its energy is above `threshold` and it breaks no record.
    fn visit(
        &mut self,
        genome: &Genome,
        from: Option<&Spot>,
        weights: &[f64],
        threshold: f64,
    ) -> Option<Spot> {
        let Walker {
            encoding,
            estimator,
            mean_time,
            ..
        } = self.walker;
        let (workload, count) = (encoding.workload, genome.genes.len());
        let built = encoding.build(genome);
        let processor_time = built.processor_time() as f64;
        let late = built
            .late
            .iter()
            .map(|&(task, excess)| (task, excess as f64 / mean_time));
        let colliding = encoding.collisions(&genome.genes).map(|task| (task, 1.0));
        let mut violations = Vec::from_iter(
            late.chain(colliding)
                .map(|(task, size)| (task, LATENESS_WEIGHT * (size + LEAST_LATENESS))),
        );
        let overload = built.overload(workload) as f64 / mean_time;
        violations.extend((overload > 0.0).then_some((2 * count, OVERLOAD_WEIGHT * overload)));
        let mut spot = Spot {
            fingerprint: built.fingerprint(),
            base: (TIME_WEIGHT * processor_time
                + FINISH_WEIGHT * built.total_finish as f64 / count as f64)
                / mean_time,
            processor_time,
            fits: violations.is_empty(),
            violations,
            weaknesses: Vec::new(),
            excess_power: 0.0,
        };
        let move_work = WORK_PER_MOVE + built.size() as u64;
        self.work += move_work;
        if spot.energy(weights) > threshold {
            return None;
        }
        // Many changes of the order move no slot.
        if let Some(same) = from.filter(|from| from.fingerprint == spot.fingerprint) {
            return Some(same.clone());
        }
        let plan = built.into_plan(workload, &genome.genes);
        self.work += move_work;
        spot.weaknesses = estimator.weaknesses(&plan);
        if let Some((power, limit)) = &encoding.power_limit {
            self.work += 2 * move_work;
            spot.excess_power = (power.total_w(workload, &plan) / limit - 1.0).max(0.0);
        }
        let breaks_record = self.may_break_record(&spot) && {
            self.work += MOVES_PER_ANALYSIS * move_work;
            self.confirm(genome, &mut spot)
        };
        self.add_violations(&mut spot);
        (breaks_record || spot.energy(weights) <= threshold).then_some(spot)
    }

    fn may_break_record(&self, spot: &Spot) -> bool {
        let hazard: f64 = spot.weaknesses.iter().sum();
        let is_better = match self.has_reached_goal() {
            true => hazard <= self.walker.goal && spot.processor_time < self.record.processor_time,
            false => hazard < (1.0 - 1e-6) * self.record.hazard,
        };
        is_better && spot.fits && spot.excess_power == 0.0 && !self.misses_a_job_goal(spot)
    }

    /// Analyses the schedule, and corrects its estimate. Returns whether it breaks the record.
    fn confirm(&mut self, genome: &Genome, spot: &mut Spot) -> bool {
        let encoding = self.walker.encoding;
        let score = encoding.score(genome);
        let Some(figures) = encoding
            .record_of(&score.objectives)
            .filter(|_| score.violation == 0.0)
        else {
            return false;
        };
        let estimate: f64 = spot.weaknesses.iter().sum();
        for weakness in spot.weaknesses.iter_mut().filter(|_| estimate > 0.0) {
            *weakness *= figures.hazard / estimate;
        }
        let is_better = match self.has_reached_goal() {
            true => figures.hazard <= self.walker.goal,
            false => figures.hazard < self.record.hazard,
        };
        if is_better {
            self.record = figures;
            self.found.push(Scored {
                genome: genome.clone(),
                score,
            });
        }
        is_better
    }

    fn add_violations(&self, spot: &mut Spot) {
        let (count, target) = (spot.weaknesses.len(), self.target());
        for task in 0..count {
            let size = match self.share(spot, task, target) {
                share if share < NEGLIGIBLE_SHARE => continue,
                share if share < 1.0 => share,
                share => (1.0 + share.ln()).powf(WEAKNESS_EXPONENT),
            };
            spot.violations.push((count + task, WEAKNESS_WEIGHT * size));
        }
        let time_limit = if self.has_reached_goal() {
            self.record.processor_time / self.ambition.time
        } else {
            f64::INFINITY
        };
        let over_limits = (spot.processor_time - time_limit).max(0.0) / self.walker.mean_time
            + POWER_WEIGHT * spot.excess_power;
        if over_limits > 0.0 {
            spot.violations.push((2 * count, over_limits));
        }
    }

    fn reweight(&self, spot: &Spot, weights: &mut [f64]) {
        let (count, target) = (spot.weaknesses.len(), self.target());
        for weight in weights.iter_mut() {
            *weight += WEIGHT_DECAY * (1.0 - *weight);
        }
        let is_too_weak =
            spot.weaknesses.iter().sum::<f64>() > target || self.misses_a_job_goal(spot);
        for &(index, _) in &spot.violations {
            weights[index] += (WEIGHT_RISE + WEIGHT_GROWTH * weights[index].min(MAX_WEIGHT))
                * match index.checked_sub(count).filter(|&task| task < count) {
                    Some(task) if is_too_weak => self.share(spot, task, target).min(1.0),
                    Some(_) => 0.0,
                    None => 1.0,
                };
        }
    }

    /// Returns the task that the next move is about. It is most often one that is late or weak, or
    /// one that comes shortly before such a task and so may be in its way.
    fn focus(&self, spot: &Spot, genome: &Genome, random: &mut Random) -> usize {
        let count = genome.genes.len();
        let drawn = spot.violations.choose_weighted(random, |&(index, size)| {
            if index < count { 1.0 } else { size.min(1.0) }
        });
        let Some(mut task) = drawn
            .ok()
            .map(|&(index, _)| index)
            .filter(|&index| index < 2 * count && random.random_bool(FOCUS_PROBABILITY))
            .map(|index| index % count)
        else {
            return random.random_range(0..count);
        };
        while random.random_bool(STRAY_PROBABILITY) {
            let before = self.walker.encoding.workload.tasks[task]
                .before
                .choose(random);
            task = before
                .copied()
                .filter(|_| random.random())
                .unwrap_or_else(|| genome.near(task, -5..=2, random));
        }
        task
    }
}
