//! Two walks that share their record, and that restart when they stall. They find the best
//! schedule, and annealing or NSGA-II then spreads the front behind it.

use rand::Rng;
use rayon::prelude::*;

use super::encoding::Encoding;
use super::island::Island;
use super::walk::{Ambition, Record, Walker};
use crate::analysis::schedule::bound::least_hazard_per_hour;
use crate::analysis::schedule::scheduler::Genome;
use crate::model::Scheme;
use crate::search::{Archive, Heuristic, Scored, State, random};

/// A bold walk aims at the next step of the staircase, where every task outlives one more fault.
const BOLD: Ambition = Ambition {
    hazard: 100.0,
    time: 1.1,
    polishes: false,
    adds_sharing: true,
};
/// A firm walk, such as a scout, and a modest one look for a better schedule on the same step.
const FIRM: Ambition = Ambition {
    hazard: 2.8,
    time: 1.03,
    polishes: false,
    adds_sharing: true,
};
const MODEST: Ambition = Ambition {
    hazard: 1.7,
    time: 1.01,
    polishes: false,
    adds_sharing: true,
};
/// A fine walk starts from the best schedule, and takes every gain that lies near it.
const FINE: Ambition = Ambition {
    hazard: 1.0,
    time: 1.001,
    polishes: true,
    adds_sharing: true,
};
/// One evaluation of the budget pays for this much work for each task, which takes about as long.
const WORK_PER_EVALUATION_AND_TASK: u64 = 92;
/// Under TT-SP an evaluation takes longer, and so pays for more.
const WORK_PER_SHARING_EVALUATION_AND_TASK: u64 = 145;
/// A walk restarts after this much work times the square of the tasks with no clear gain.
const PATIENCE: u64 = 8400;
const LEAST_PATIENCE: u64 = 3_400_000;
/// A gain is clear if the hazard falls by this factor.
const CLEAR_GAIN: f64 = 1.1;
/// The probability that a walk restarts from the best schedule, and not as a scout.
const RETURN_PROBABILITY: f64 = 0.5;
/// Sequential scouts catch up sooner, so more of them pay.
const SEQUENTIAL_RETURN_PROBABILITY: f64 = 0.25;
/// Shared attempts soon use up the idle time that a whole further slot needs. So if fewer than this
/// share of the best schedule's tasks have any, only one in this many sequential walks adds them.
const FEW_SHARING_TASKS: f64 = 0.35;
const LIVES_PER_SHARING_LIFE: u64 = 4;
/// The walks share their record after this much work, which takes some hundredths of a second.
const WORK_PER_STEP: u64 = 600_000;
/// The walks' share of the budget, in per cent.
const SHARE: u64 = 95;
/// The other heuristic gets at least this many evaluations for a front, or half of a small budget.
const LEAST_FOR_A_FRONT: u64 = 4000;
/// After this share of their budget, in per cent, no walk is bold.
const BOLD_SHARE: u64 = 40;
/// After this share no scout sets out.
const SCOUTING_SHARE: u64 = 84;
/// After this share they polish.
const ROUGH_SHARE: u64 = 90;
/// Near the lower bound only small gains are left. Each walk always polishes within its ratio here.
const NEAR_BOUND: [f64; 2] = [1.01, 1.5];
/// The [`Island::life`] of a walk that polishes.
const POLISHING: u64 = 1 << 40;
/// A record that falls by this factor at once is on a new step of the staircase.
const LONG_STEP: f64 = 10.0;
/// The walks' streams of random numbers begin here, far from those of the other heuristic.
const FIRST_STREAM: u64 = 1 << 62;
/// A record within this ratio of the lower bound cannot be beaten.
pub const BOUND_TOLERANCE: f64 = 1.0 + 1e-6;

pub struct Islands<'s, 'a> {
    walker: Walker<'s>,
    follower: Box<dyn Heuristic<Encoding<'a>> + 's>,
    seed: u64,
    /// The budget, and the walks' part of it. A search with more time repeats both parts.
    planned: u64,
    own_part: u64,
    /// The hazard in one hyperperiod at which the walks have nothing left to do.
    enough: f64,
    best_only: bool,
    islands: Vec<Island>,
    done: u64,
    /// The follower's part of `done`.
    followed: u64,
    /// Whether only a time limit ends the search.
    is_endless: bool,
}

impl<'s, 'a> Islands<'s, 'a> {
    /// `follower` makes the other heuristic for a budget.
    pub fn new(
        encoding: &'s Encoding<'a>,
        seed: u64,
        planned: u64,
        follower: impl FnOnce(u64) -> Box<dyn Heuristic<Encoding<'a>> + 's>,
    ) -> Self {
        let Encoding {
            workload,
            application,
            best_only,
            ..
        } = *encoding;
        let own_part = match best_only {
            true => planned / 100 * SHARE,
            false => (planned / 100 * SHARE).min(planned - LEAST_FOR_A_FRONT.min(planned / 2)),
        };
        // With a goal, the search goes on for the least processor time.
        let bound = least_hazard_per_hour(workload, application)
            .map(|bound| BOUND_TOLERANCE * bound.max(1e-299));
        let enough = match (bound, application.max_failure_per_hour) {
            (None, _) => f64::INFINITY,
            (Some(bound), None) => bound.max(encoding.enough_per_hour),
            (_, Some(_)) => 0.0,
        };
        let mut walker = Walker::new(encoding);
        // A slot that nothing needs now is often the one that a later move shares.
        walker.is_thrifty =
            application.scheme != Scheme::TtSp || application.max_failure_per_hour.is_some();
        Self {
            walker,
            follower: follower(planned - own_part),
            seed,
            planned,
            own_part,
            enough: enough / workload.periods_per_hour(),
            best_only,
            islands: Vec::new(),
            done: 0,
            followed: 0,
            is_endless: false,
        }
    }

    fn record(&self, archive: &Archive<Genome>) -> Record {
        archive
            .best_objectives()
            .and_then(|best| self.walker.encoding.record_of(best))
            .unwrap_or(Record::NONE)
    }

    /// Walks for at most `allowance` evaluations, and returns how many that took.
    fn walk(&mut self, allowance: u64, archive: &mut Archive<Genome>) -> u64 {
        let tasks = self.walker.encoding.workload.tasks.len() as u64;
        let per_evaluation = tasks
            * match self.walker.encoding.application.scheme {
                Scheme::TtSp => WORK_PER_SHARING_EVALUATION_AND_TASK,
                _ => WORK_PER_EVALUATION_AND_TASK,
            };
        let record = self.record(archive);
        let best = archive.best().map(|best| &best.genome);
        let mut islands = std::mem::take(&mut self.islands);
        let Self {
            walker,
            enough,
            seed,
            done,
            ..
        } = &*self;
        let stream = |index: usize| random(*seed, FIRST_STREAM + 4 * done + index as u64);
        if islands.is_empty() {
            let random = &mut stream(2);
            islands.push(Island::new(walker.start(best, random), 0));
            islands.push(Island::scout(walker.fresh_start(best, random), 0));
        }
        let work = WORK_PER_STEP.min(allowance.saturating_mul(per_evaluation) / 2);
        let patience = (PATIENCE * tasks * tasks).max(LEAST_PATIENCE);
        let is_enough = |record: Record| record.hazard <= *enough;
        let (progress, own_part) = (done % self.planned, self.own_part);
        let is_past = |share| progress >= own_part / 100 * share;
        let is_near_bound = NEAR_BOUND.map(|ratio| record.hazard < ratio * enough);
        let may_be_bold = !is_past(BOLD_SHARE) && !is_near_bound[1];
        let return_probability = match walker.starts_sequential() {
            true => SEQUENTIAL_RETURN_PROBABILITY,
            false => RETURN_PROBABILITY,
        };
        let sharing_tasks = best.map_or(0, |best| {
            best.genes.iter().filter(|gene| gene.shares()).count()
        });
        let sharing_pays = sharing_tasks as f64 >= FEW_SHARING_TASKS * tasks as f64;
        let advance = |(index, island): (usize, &mut Island)| {
            let random = &mut stream(index);
            let polishes = is_past(ROUGH_SHARE) || is_near_bound[index];
            if polishes != (island.life == POLISHING)
                || (polishes && island.stalled >= LEAST_PATIENCE)
            {
                let life = if polishes { POLISHING } else { 0 };
                *island = Island::new(walker.start(best, random), life);
            } else if island.stalled >= patience {
                *island = if is_past(SCOUTING_SHARE) || random.random_bool(return_probability) {
                    Island::new(walker.start(best, random), island.life + 1)
                } else {
                    Island::scout(walker.fresh_start(best, random), island.life + 1)
                };
            }
            let mut ambition = match (index, island.life % 2) {
                _ if polishes => FINE,
                _ if island.scouted.is_some() => FIRM,
                (0, 0) if may_be_bold => BOLD,
                (1, _) => MODEST,
                _ => FIRM,
            };
            if island.walk.genome.is_sequential() && !polishes && !sharing_pays {
                ambition.adds_sharing = (island.life + 1) % LIVES_PER_SHARING_LIFE == 0;
            }
            let to_beat = island.record_to_beat(record, walker);
            let (spent, found) =
                walker.walk(&mut island.walk, to_beat, ambition, work, is_enough, random);
            island.stalled += spent;
            let latest = found.last().map(|design| &design.score.objectives);
            if let Some(reached) = latest.and_then(|latest| walker.encoding.record_of(latest)) {
                if polishes || walker.beats(reached, to_beat, CLEAR_GAIN) {
                    island.stalled = 0;
                }
                island.scouted = island.scouted.and(Some(reached));
            }
            (spent, found)
        };
        let results: Vec<_> = islands.par_iter_mut().enumerate().map(advance).collect();
        self.islands = islands;
        let spent: u64 = results.iter().map(|(spent, _)| spent).sum();
        let found = Vec::from_iter(results.into_iter().flat_map(|(_, found)| found));
        for design in &found {
            archive.offer(design.clone());
        }

        // A long step forward leaves most to gain by small ones.
        if let Some(best) = archive
            .best()
            .filter(|_| self.record(archive).hazard * LONG_STEP < record.hazard)
        {
            self.islands[1] = Island::new(best.genome.clone().into(), 0);
        }
        self.follower.adopt(found);
        spent.div_ceil(per_evaluation).clamp(1, allowance)
    }
}

impl<'a> Heuristic<Encoding<'a>> for Islands<'_, 'a> {
    fn step(
        &mut self,
        problem: &Encoding<'a>,
        allowance: u64,
        archive: &mut Archive<Genome>,
    ) -> u64 {
        let left = self
            .own_part
            .saturating_sub(self.done % self.planned)
            .min(allowance);
        // The follower's first step gives the walks a record to beat.
        let spent = if self.done > 0 && left > 0 && self.record(archive).hazard > self.enough {
            self.walk(left, archive)
        } else {
            let spent = self.follower.step(problem, allowance, archive);
            self.followed += spent;
            spent
        };
        self.is_endless = allowance > self.planned;
        self.done += spent;
        spent
    }

    fn is_finished(&self, archive: &Archive<Genome>) -> bool {
        let is_settled = self.record(archive).hazard <= self.enough;
        let has_spread_the_front =
            !self.is_endless && self.followed >= self.planned - self.own_part;
        is_settled && (has_spread_the_front || (self.best_only && self.enough.is_finite()))
    }

    fn state(&self) -> State<Genome> {
        let mut state = self.follower.state();
        for island in &self.islands {
            state.genomes.push(island.walk.genome.clone());
            island.save(&mut state.figures);
        }
        state.figures.extend([
            self.islands.len() as f64,
            self.followed as f64,
            self.done as f64,
        ]);
        state
    }

    fn resume(&mut self, problem: &Encoding<'a>, mut state: State<Genome>) {
        let pop = |figures: &mut Vec<f64>| figures.pop().unwrap_or(0.0) as u64;
        self.done = pop(&mut state.figures);
        self.followed = pop(&mut state.figures);
        let count = pop(&mut state.figures) as usize;
        for genome in state
            .genomes
            .split_off(state.genomes.len().saturating_sub(count))
            .into_iter()
            .rev()
        {
            self.islands
                .insert(0, Island::resumed(genome, &mut state.figures));
        }
        self.follower.resume(problem, state);
    }

    fn adopt(&mut self, designs: Vec<Scored<Genome>>) {
        self.follower.adopt(designs);
    }
}

impl Walker<'_> {
    /// Searches on one thread and with a fixed seed, until a schedule's hazard per hour is at most
    /// `enough` or `work` is spent. Returns the safest schedule, if any meets the requirements.
    pub fn safest(&self, starts: &[Genome], enough: f64, work: u64) -> Option<Genome> {
        let Encoding {
            workload,
            application,
            ..
        } = self.encoding;
        let enough = enough.min(application.max_failure_per_hour.unwrap_or(f64::INFINITY))
            / workload.periods_per_hour();
        let is_enough = |record: Record| record.hazard <= enough.max(1e-299);
        let random = &mut random(0, 0);
        let mut record = Record::NONE;
        let mut best: Option<Genome> = None;
        let checks = starts.iter().map(|start| (Some(start), BOLD, 0));
        for (start, ambition, work) in
            checks.chain([(None, BOLD, work / 3 * 2), (None, MODEST, work / 3)])
        {
            let mut walk = self.start(start.or(best.as_ref()).or(starts.last()), random);
            if let Some(found) = self
                .walk(&mut walk, record, ambition, work, is_enough, random)
                .1
                .pop()
            {
                record = self.encoding.record_of(&found.score.objectives)?;
                best = Some(found.genome);
            }
            if is_enough(record) {
                break;
            }
        }
        best
    }
}
