//! Judges the schedules that a walk comes to: their energy, and whether they break the record.

use rand::Rng;

use super::lanes::Lanes;
use super::walk::{Ambition, Record, Walker};
use crate::analysis::schedule::estimate::Scratch;
use crate::analysis::schedule::scheduler::{BuiltSchedule, Genome, Rebuilder};
use crate::model::Scheme;
use crate::search::{Random, Scored, SearchProblem};

// Times count in units of a task's mean length.
/// Slots, their time and their ends have a price, which keeps room free for the next change.
const SLOT_WEIGHT: f64 = 0.23;
const TIME_WEIGHT: f64 = 0.15;
const FINISH_WEIGHT: f64 = 0.4;
const LATENESS_WEIGHT: f64 = 1.2;
/// Any lateness counts this much more, or a walk would rest on one that is too small to outweigh
/// anything.
const LEAST_LATENESS: f64 = 1.6;
/// A slot that finds no room lacks only a little, so the processors' excess time counts too.
const OVERLOAD_WEIGHT: f64 = 1.8;
const WEAKNESS_WEIGHT: f64 = 0.5;
/// A task above the target counts with this power of the logarithm of its excess.
const WEAKNESS_EXPONENT: f64 = 0.5;
/// A task below this share of the target does not count at all.
const NEGLIGIBLE_SHARE: f64 = 0.025;
/// A power of 1 % above its limit counts as a violation of 1.
const POWER_WEIGHT: f64 = 100.0;
/// At each reweighting, each violation's weight rises, and every weight falls back towards 1.
const WEIGHT_RISE: f64 = 0.9;
const WEIGHT_DECAY: f64 = 0.005;
/// A weight also grows by this share of itself, up to a limit, so that no violation can last for
/// ever.
const WEIGHT_GROWTH: f64 = 0.028;
const MAX_WEIGHT: f64 = 140.0;
/// The weight of every weakness in a walk that polishes. One that fills the processors gains by its
/// refills, and must roam more freely between them.
const POLISH_WEIGHT: f64 = 70.0;
const FILL_WEIGHT: f64 = 12.0;
/// Idle time is of use only in one piece, so a walk that fills pays this for each further piece.
const GAP_WEIGHT: f64 = 0.7;
/// A walk that polishes or that is not thrifty pays only this share of the slots' price.
const LOW_PRICE_SHARE: f64 = 0.45;
/// A move is refused early unless it would be taken if it mended this share of the weakness, or
/// this many times that of the weakest task.
const HOPE_SHARE: f64 = 0.12;
const HOPE_TASKS: f64 = 1.4;
/// During the estimate, the same holds for this share of the weakness that is still to come.
const ESTIMATE_HOPE_SHARE: f64 = 0.4;
/// A weakness below this share of the target need not be estimated any further.
const FLOOR_SHARE: f64 = 1e-4;
/// An estimate within this share of one that proved too hopeful is not analysed.
const VAIN_SHARE: f64 = 0.01;
/// The power and the analysis of a schedule take about this much work for each slot and message.
const WORK_PER_POWER: u64 = 3;
const WORK_PER_ANALYSIS: u64 = 60;

/// A schedule as a walk sees it.
#[derive(Default)]
pub(super) struct Spot {
    fingerprint: u64,
    /// The energy that no weight applies to.
    base: f64,
    processor_time: f64,
    /// The violations, each with the index of its weight.
    violations: Vec<(usize, f64)>,
    /// Whether every slot fits, and every task is in time and apart from those it must be.
    fits: bool,
    /// Each task's estimated hazard.
    pub weaknesses: Vec<f64>,
    /// The violation of each task by its weakness.
    sizes: Vec<f64>,
    /// By how much the power exceeds its limit.
    excess_power: f64,
    pub lanes: Lanes,
}

impl Spot {
    pub fn energy(&self, weights: &[f64]) -> f64 {
        self.base
            + self
                .violations
                .iter()
                .map(|&(index, size)| weights[index] * size)
                .sum::<f64>()
    }

    /// Draws a task that is late or weak. Returns `None` if the draw falls on a limit instead.
    pub fn violating_task(&self, random: &mut Random) -> Option<usize> {
        let count = self.weaknesses.len();
        let chance =
            |&(index, size): &(usize, f64)| if index < count { 1.0 } else { size.min(1.0) };
        let mut left = random.random::<f64>() * self.violations.iter().map(chance).sum::<f64>();
        let &(index, _) = self.violations.iter().find(|violation| {
            left -= chance(violation);
            left < 0.0
        })?;
        (index < 2 * count).then_some(index % count)
    }
}

/// One stretch of a walk.
pub(super) struct Stretch<'a, 'w> {
    walker: &'w Walker<'a>,
    pub ambition: Ambition,
    pub record: Record,
    /// Each schedule that broke the record.
    pub found: Vec<Scored<Genome>>,
    work: u64,
    /// The latest estimate that promised a record, which the analysis then did not confirm.
    vain_estimate: f64,
    rebuilder: Rebuilder<'a>,
    scratch: Scratch,
}

/// Where a move led.
#[derive(PartialEq)]
pub(super) enum Outcome {
    Refused,
    /// The genome differs, but the schedule does not.
    Same,
    Taken,
}

/// What a move may still gain from the tasks' weaknesses.
#[derive(Clone, Copy)]
struct Hope {
    /// The weighted weakness before the move, of the tasks that are not yet estimated anew.
    weakness: f64,
    worst: f64,
}

impl Hope {
    fn at(spot: &Spot, weights: &[f64]) -> Self {
        let weighted = spot.sizes.iter().zip(&weights[spot.sizes.len()..]);
        let weighted = weighted.map(|(size, weight)| size * weight);
        let (weakness, worst) =
            weighted.fold((0.0, 0.0), |(sum, worst), one| (sum + one, one.max(worst)));
        Self { weakness, worst }
    }

    /// The energy that remains of the weakness if a move mends `share` of it.
    fn remainder(self, share: f64) -> f64 {
        (self.weakness - (share * self.weakness).max(HOPE_TASKS * self.worst)).max(0.0)
    }
}

impl Ambition {
    /// The violation of a task whose hazard is this share of its target.
    fn size_of(self, share: f64) -> f64 {
        WEAKNESS_WEIGHT
            * match share {
                share if share < NEGLIGIBLE_SHARE && !self.polishes => 0.0,
                share if share < 1.0 => share,
                share => (1.0 + share.ln()).powf(WEAKNESS_EXPONENT),
            }
    }
}

impl<'a, 'w> Stretch<'a, 'w> {
    pub fn new(walker: &'w Walker<'a>, record: Record, ambition: Ambition) -> Self {
        let encoding = walker.encoding;
        Self {
            walker,
            ambition,
            record,
            found: Vec::new(),
            work: 0,
            vain_estimate: f64::NAN,
            rebuilder: Rebuilder::new(encoding.workload, encoding.application.scheme),
            scratch: Scratch::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.rebuilder.placed + self.scratch.work
    }

    pub fn count(&mut self, work: u64) {
        self.work += work;
    }

    /// Whether the walk fills the processors to the brim, which pays only if no slots are shared.
    pub fn fills(&self) -> bool {
        self.ambition.polishes && self.walker.encoding.application.scheme == Scheme::NoSharing
    }

    /// Whether this hazard would be a new record, and one that still counts.
    pub fn lowers_hazard(&self, hazard: f64) -> bool {
        !self.has_reached_goal() && hazard < (1.0 - 1e-6) * self.record.hazard
    }

    pub fn has_reached_goal(&self) -> bool {
        self.walker.reaches_goal(self.record)
    }

    /// Once the goal is reached, what is left to polish is the processor time.
    fn polishes_hazard(&self) -> bool {
        self.ambition.polishes && !self.has_reached_goal()
    }

    fn target(&self) -> f64 {
        let beyond = self.record.hazard / self.ambition.hazard;
        if self.walker.goal.is_finite() {
            beyond.max(self.walker.goal)
        } else {
            beyond
        }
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

    /// Leaves the genome's spot in `spot`, unless its energy is above `threshold` and it breaks no
    /// record. Its first `same` tasks are placed as at `from`.
    pub fn visit(
        &mut self,
        genome: &Genome,
        same: usize,
        from: &Spot,
        spot: &mut Spot,
        weights: &[f64],
        threshold: f64,
    ) -> Outcome {
        let room = threshold - Hope::at(from, weights).remainder(HOPE_SHARE);
        if !self.place(genome, same, spot, weights, room - from.base) || spot.energy(weights) > room
        {
            return Outcome::Refused;
        }
        // Many changes of the order move no slot.
        spot.fingerprint = self.rebuilder.latest().fingerprint();
        if spot.fingerprint == from.fingerprint && threshold.is_finite() {
            self.rebuilder.accept();
            return Outcome::Same;
        }
        if !self.estimate(genome, from, spot, weights, threshold) {
            return Outcome::Refused;
        }
        let breaks_record = self.may_break_record(spot) && self.confirm(genome, spot);
        self.add_violations(spot);
        if !breaks_record && spot.energy(weights) > threshold {
            return Outcome::Refused;
        }
        spot.lanes
            .read(self.walker.encoding.workload, self.rebuilder.latest());
        self.rebuilder.accept();
        Outcome::Taken
    }

    /// Builds the schedule, and leaves in `spot` what follows from its times. Returns `false` as
    /// soon as its lateness alone has more energy than `room`.
    fn place(
        &mut self,
        genome: &Genome,
        same: usize,
        spot: &mut Spot,
        weights: &[f64],
        room: f64,
    ) -> bool {
        let Walker {
            encoding,
            mean_time,
            ..
        } = *self.walker;
        let count = genome.genes.len();
        let lateness = |excess: f64| LATENESS_WEIGHT * (excess / mean_time + LEAST_LATENESS);
        let is_too_late = |built: &BuiltSchedule| {
            let weighted = |&(task, excess): &(usize, _)| weights[task] * lateness(excess as f64);
            built.late.iter().map(weighted).sum::<f64>() > room
        };
        let Some(built) = self.rebuilder.build(genome, same, is_too_late) else {
            return false;
        };
        let late = built
            .late
            .iter()
            .map(|&(task, excess)| (task, excess as f64));
        let colliding = encoding
            .collisions(&genome.genes)
            .map(|task| (task, mean_time));
        let overload = built.overload(encoding.workload) as f64 / mean_time;
        spot.violations.clear();
        spot.violations.extend(
            late.chain(colliding)
                .map(|(task, excess)| (task, lateness(excess))),
        );
        spot.violations
            .extend((overload > 0.0).then_some((2 * count, OVERLOAD_WEIGHT * overload)));
        spot.fits = spot.violations.is_empty();
        spot.processor_time = built.processor_time() as f64;
        let mean_finish = built.total_finish as f64 / count as f64;
        spot.base = SLOT_WEIGHT * built.size() as f64
            + (TIME_WEIGHT * spot.processor_time + FINISH_WEIGHT * mean_finish) / mean_time;
        if self.polishes_hazard() || !self.walker.is_thrifty {
            spot.base *= LOW_PRICE_SHARE;
            if self.fills() {
                spot.base += GAP_WEIGHT * self.rebuilder.further_gaps() as f64;
            }
        }
        true
    }

    /// Leaves the weaknesses and the power of the latest schedule in `spot`. Returns `false` as
    /// soon as the schedule has no hope of staying below `threshold` or of breaking the record.
    fn estimate(
        &mut self,
        genome: &Genome,
        from: &Spot,
        spot: &mut Spot,
        weights: &[f64],
        threshold: f64,
    ) -> bool {
        let Walker {
            encoding,
            estimator,
            job_goals,
            ..
        } = self.walker;
        let (workload, count) = (encoding.workload, genome.genes.len());
        let (target, built) = (self.target(), self.rebuilder.latest());
        let (mut energy, mut hazard) = (spot.energy(weights), 0.0);
        let mut hope = Hope::at(from, weights);
        let to_beat = spot.fits.then_some(self.record.hazard.max(target));
        spot.sizes.resize(count, 0.0);
        let goes_on = |task: usize, weakness: f64| {
            let weight = weights[count + task];
            spot.sizes[task] = self
                .ambition
                .size_of(self.walker.share(task, weakness, target));
            hazard += weakness;
            energy += weight * spot.sizes[task];
            hope.weakness -= weight * from.sizes.get(task).unwrap_or(&0.0);
            energy + hope.remainder(ESTIMATE_HOPE_SHARE) <= threshold
                || to_beat.is_some_and(|to_beat| hazard <= to_beat)
        };
        let floor = FLOOR_SHARE * job_goals.iter().copied().fold(target, f64::min);
        let floor = if floor.is_finite() { floor } else { 0.0 };
        self.work += built.size() as u64;
        if !estimator.estimate(built, &genome.genes, floor, &mut self.scratch, goes_on) {
            return false;
        }
        spot.weaknesses.clone_from(&self.scratch.weaknesses);
        if let Some((power, limit)) = &encoding.power_limit {
            self.work += WORK_PER_POWER * built.size() as u64;
            let plan = built.plan(workload, &genome.genes);
            spot.excess_power = (power.total_w(workload, &plan) / limit - 1.0).max(0.0);
        }
        true
    }

    /// The ranking analysis gives an upper bound, so the record's own schedule and its many equals
    /// all seem to break it.
    fn is_vain(&self, estimate: f64) -> bool {
        (1.0 - VAIN_SHARE..1.0 + VAIN_SHARE).contains(&(estimate / self.vain_estimate))
            && !self.ambition.polishes
    }

    fn may_break_record(&self, spot: &Spot) -> bool {
        let hazard: f64 = spot.weaknesses.iter().sum();
        let is_better = match self.has_reached_goal() {
            true => hazard <= self.walker.goal && spot.processor_time < self.record.processor_time,
            false => self.lowers_hazard(hazard) && !self.is_vain(hazard),
        };
        is_better && spot.fits && spot.excess_power == 0.0 && !self.misses_a_job_goal(spot)
    }

    /// Analyses the schedule, and corrects its estimate. Returns whether it breaks the record.
    fn confirm(&mut self, genome: &Genome, spot: &mut Spot) -> bool {
        let encoding = self.walker.encoding;
        self.work += WORK_PER_ANALYSIS * self.rebuilder.latest().size() as u64;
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
        } else {
            self.vain_estimate = estimate;
        }
        let target = self.target();
        for (task, (size, &weakness)) in spot.sizes.iter_mut().zip(&spot.weaknesses).enumerate() {
            *size = self
                .ambition
                .size_of(self.walker.share(task, weakness, target));
        }
        is_better
    }

    fn add_violations(&self, spot: &mut Spot) {
        let count = spot.weaknesses.len();
        let weak = (count..).zip(spot.sizes.iter().copied());
        spot.violations.extend(weak.filter(|&(_, size)| size > 0.0));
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

    /// Raises the weight of each violation at the spot.
    pub fn reweight(&self, spot: &Spot, weights: &mut [f64]) {
        let (count, target) = (spot.weaknesses.len(), self.target());
        for weight in weights.iter_mut() {
            *weight += WEIGHT_DECAY * (1.0 - *weight);
        }
        let is_too_weak =
            spot.weaknesses.iter().sum::<f64>() > target || self.misses_a_job_goal(spot);
        for &(index, _) in &spot.violations {
            weights[index] += (WEIGHT_RISE + WEIGHT_GROWTH * weights[index].min(MAX_WEIGHT))
                * match index.checked_sub(count).filter(|&task| task < count) {
                    Some(task) if is_too_weak => self
                        .walker
                        .share(task, spot.weaknesses[task], target)
                        .min(1.0),
                    Some(_) => 0.0,
                    None => 1.0,
                };
        }
        if self.polishes_hazard() {
            weights[count..2 * count].fill(match self.fills() {
                true => FILL_WEIGHT,
                false => POLISH_WEIGHT,
            });
        }
    }
}
