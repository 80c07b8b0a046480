//! Estimates the outcome of a process whose past matters, or whose states are too many to list.
//!
//! Plain trials would hardly ever see a failure. So each path is *forced* to lose another part
//! before the time is up, and carries the probability of that as its weight. Transient faults and
//! losses that end the mission are not drawn at all: their probability is added in closed form
//! between the losses. Every path so gives an estimate above zero, and their mean is unbiased.

use std::collections::HashMap;
use std::rc::Rc;

use rand::Rng;
use rand::seq::SliceRandom;

use super::estimate::{Tally, estimate, transient_hazard};
use super::outcome::{Blame, Outcome};
use super::process::{Losses, Process, State};
use crate::analysis::survival::{hours_to_hazard, nearby_hours_to_hazard};
use crate::probability::Probability;
use crate::random::{Random, random};
use crate::stop::Patience;

/// The seed is fixed, so that a design's figures are always the same.
const SEED: u64 = 1;
/// Paths are stratified within a batch, so the interval comes from the spread of the batches.
const PATHS_PER_BATCH: usize = 16;
const PATHS_PER_BATCH_OF_LARGE_CHIP: usize = 4;
pub const MIN_BATCHES: usize = 8;
/// Fewer are enough to rank designs, as every design gets the same random numbers.
const RANKING_BATCHES: usize = 2;
/// Sampling stops once the margins are these shares of the total and of the permanent figure.
const WANTED_MARGINS: [f64; 2] = [2e-3, 1e-2];
/// The wanted half-width of a reliability's interval on a curve. It is a few pixels of a chart.
const MARGIN_OF_CURVE: f64 = 0.01;
/// It also stops after this many evaluations of a law, or states times sources.
const MAX_EVALUATIONS: usize = 600_000;
const MAX_STATE_WORK: usize = 60_000;
/// Up to this many sources, each state's fatal losses are all found, and need not be drawn.
const MAX_CLASSIFIED_SOURCES: usize = 24;
/// A path ends when all that could follow is below this share of what it has found.
pub const NEGLIGIBLE_SHARE: f64 = 1e-5;
const NEGLIGIBLE_SHARE_OF_BLAME: f64 = 1e-4;
/// The share of draws that ignore the parts' rates, so that a rare but grave loss is seen too.
const EVEN_SHARE_AT_FIRST_LOSS: f64 = 0.25;
const EVEN_SHARE_LATER: f64 = 0.05;
/// The share of a hasty path's draws that head for the next failure of a whole subsystem.
const DIRECT_SHARE: f64 = 0.9;
const PILOT_PATHS: usize = 4;
/// The relative error of a drawn time, in a full evaluation and in a rough one.
const TIME_TOLERANCE: f64 = 1e-5;
const ROUGH_TIME_TOLERANCE: f64 = 2e-3;

/// What a sampling is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Full,
    /// Only the first few batches are drawn.
    Rough,
    /// The reliability is drawn on a linear axis, so only its absolute error matters.
    OfCurve,
    /// The sampling is rough, and only the total and its causes matter. The permanent figure may be far
    /// smaller, and would need far longer paths.
    OfBlame,
}

/// The sources that can strike in a state, each with its number of exposed parts.
#[derive(Default)]
struct Threats {
    fatal: Vec<(usize, f64)>,
    /// The chip outlives these losses, or that has not been worked out.
    open: Vec<(usize, f64)>,
}

struct Sampler<'a, 'p> {
    process: &'p Process<'a>,
    hours: f64,
    precision: Precision,
    patience: Patience<'a>,
    time_tolerance: f64,
    random: Random,
    threats: HashMap<Losses, Rc<Threats>>,
    /// How many losses a path that matters has. Half of the paths draw their losses early enough to
    /// leave time for that many, and prefer the losses that bring a subsystem nearest to failing.
    depth: usize,
    evaluations: std::cell::Cell<usize>,
    blame: Blame,
}

/// One path on its way through the states.
struct Path<'a> {
    state: Rc<State<'a>>,
    hours_left: f64,
    /// Each source's age on the state's curve, and its hazard at that age.
    ages: Vec<(f64, f64)>,
    /// The probability of the losses so far, over that of drawing them without haste.
    weight: f64,
    /// The probability of drawing them with haste, over that of drawing them without.
    haste_ratio: f64,
    /// The hazard of the transient faults so far.
    transient_hazard: f64,
    tally: Tally,
}

impl Path<'_> {
    /// Half of all paths are drawn with haste, so the weight is over the mean of both ways.
    fn balanced_weight(&self) -> f64 {
        2.0 * self.weight / (1.0 + self.haste_ratio)
    }
}

pub fn solve(process: &Process, hours: f64, precision: Precision) -> Outcome {
    let patience = process.patience();
    let mut sampler = Sampler {
        patience,
        process,
        hours,
        precision,
        time_tolerance: if process.is_for_ranking() || precision == Precision::OfBlame {
            ROUGH_TIME_TOLERANCE
        } else {
            TIME_TOLERANCE
        },
        random: random(SEED, 0),
        threats: HashMap::new(),
        depth: 0,
        evaluations: Default::default(),
        blame: Blame::default(),
    };

    let pilots = (0..PILOT_PATHS)
        .take_while(|&path| path == 0 || !patience.is_spent())
        .map(|path| {
            sampler
                .walk([(path as f64 + 0.5) / PILOT_PATHS as f64; 2], true)
                .1
        });
    sampler.depth = pilots.max().unwrap_or(0);
    sampler.blame = Blame::default();
    let batches_at_once = if process.is_for_ranking() {
        RANKING_BATCHES
    } else {
        MIN_BATCHES
    };
    let mut batches = Vec::new();
    loop {
        batches.push(sampler.batch());
        let is_stopped = batches.len() >= RANKING_BATCHES && patience.is_spent();
        if batches.len() % batches_at_once != 0 && !is_stopped {
            continue;
        }
        let total = estimate(&batches, |tally| (tally.works, tally.fails));
        let permanent = estimate(&batches, |tally| {
            (tally.works_permanently, tally.fails_permanently)
        });
        let mut estimates = [total, permanent].into_iter().zip(WANTED_MARGINS);
        let is_precise = estimates.all(|((hazard, [_, high]), margin)| {
            let [fails, most] = [hazard, high].map(|hazard| Probability::of_hazard(hazard).fails);
            match precision {
                Precision::Full => most <= fails * (1.0 + margin),
                Precision::OfCurve => most <= fails + MARGIN_OF_CURVE,
                Precision::Rough | Precision::OfBlame => true,
            }
        });
        let is_spent = sampler.evaluations.get() > MAX_EVALUATIONS
            || process.effort() * process.parts.sources.len() > MAX_STATE_WORK;
        if is_precise || is_spent || is_stopped {
            return Outcome {
                hazard: total.0,
                bounds: total.1,
                permanent: permanent.0,
                transient: transient_hazard(&batches),
                is_sampled: true,
                blame: sampler.blame,
            };
        }
    }
}

impl<'a> Sampler<'a, '_> {
    fn is_small(&self) -> bool {
        self.process.parts.sources.len() <= MAX_CLASSIFIED_SOURCES
    }

    fn batch(&mut self) -> Tally {
        let count = if self.patience.is_spent() {
            2
        } else if self.is_small() {
            PATHS_PER_BATCH
        } else {
            PATHS_PER_BATCH_OF_LARGE_CHIP
        };
        let mut mean = Tally::default();
        for is_hasty in [false, true] {
            let strata = count / 2;
            let mut part_strata: Vec<usize> = (0..strata).collect();
            part_strata.shuffle(&mut self.random);
            for (time_stratum, part_stratum) in part_strata.into_iter().enumerate() {
                let draws = [time_stratum, part_stratum]
                    .map(|stratum| (stratum as f64 + self.random.random::<f64>()) / strata as f64);
                let (tally, _) = self.walk(draws, is_hasty);
                mean.fails += tally.fails / count as f64;
                mean.spoilt += tally.spoilt / count as f64;
                mean.works += tally.works / count as f64;
                mean.fails_permanently += tally.fails_permanently / count as f64;
                mean.works_permanently += tally.works_permanently / count as f64;
            }
        }
        mean
    }

    fn threats(&mut self, state: &State) -> Rc<Threats> {
        if let Some(known) = self.threats.get(&state.losses) {
            return known.clone();
        }
        let process = self.process;
        let classifies = self.is_small() || self.threats.is_empty();
        let mut threats = Threats::default();
        for (index, source) in process.parts.sources.iter().enumerate() {
            let parts = process.exposed(state, source);
            if parts == 0 {
                continue;
            }
            let is_fatal = process.is_always_fatal(source)
                || (classifies
                    && !self.patience.is_spent()
                    && process.after(state, source.pool).is_none());
            if is_fatal {
                &mut threats.fatal
            } else {
                &mut threats.open
            }
            .push((index, f64::from(parts)));
        }
        self.threats
            .entry(state.losses.clone())
            .or_insert(Rc::new(threats))
            .clone()
    }

    /// The hazard that the source's parts collect in the next `hours`.
    fn added(&self, path: &Path, (source, parts): (usize, f64), hours: f64) -> f64 {
        self.evaluations.set(self.evaluations.get() + 1);
        let (age, hazard) = path.ages[source];
        parts * (path.state.curves[source].quick_hazard(age + hours) - hazard).max(0.0)
    }

    /// Follows one path, whose first loss has the given draws for its time and its part. Returns
    /// what the path found, and its number of losses.
    fn walk(&mut self, first_draws: [f64; 2], is_hasty: bool) -> (Tally, usize) {
        let mut path = Path {
            state: self.process.first_state(),
            hours_left: self.hours,
            ages: vec![(0.0, 0.0); self.process.parts.sources.len()],
            weight: 1.0,
            haste_ratio: 1.0,
            transient_hazard: 0.0,
            tally: Tally::default(),
        };
        let mut losses = 0;
        let mut draws = first_draws;
        while self
            .lose_next_part(&mut path, losses, draws, is_hasty)
            .is_some()
        {
            losses += 1;
            draws = [self.random.random(), self.random.random()];
        }
        (path.tally, losses)
    }

    /// Takes the path to its next state, or returns `None` if it ends.
    fn lose_next_part(
        &mut self,
        path: &mut Path<'a>,
        losses: usize,
        [time_draw, part_draw]: [f64; 2],
        is_hasty: bool,
    ) -> Option<()> {
        let threats = self.threats(&path.state);
        let open_hazard = |sampler: &Self, path: &Path, hours: f64| {
            threats
                .open
                .iter()
                .map(|&threat| sampler.added(path, threat, hours))
                .sum::<f64>()
        };
        let until_the_end = open_hazard(self, path, path.hours_left);
        let another_loss = Probability::of_hazard(until_the_end);

        let weight = path.balanced_weight() * another_loss.works;
        let (fatal, transient) = self.tally_stay(path, &threats, weight, path.hours_left);
        path.tally.works += weight * (-fatal - transient - path.transient_hazard).exp();
        path.tally.works_permanently += weight * (-fatal).exp();
        path.tally.spoilt += weight
            * (-fatal).exp()
            * Probability::of_hazard(transient + path.transient_hazard).fails;
        path.weight *= another_loss.fails;
        let negligible = match self.precision {
            Precision::OfBlame => NEGLIGIBLE_SHARE_OF_BLAME * path.tally.fails,
            _ => {
                NEGLIGIBLE_SHARE
                    * path
                        .tally
                        .fails_permanently
                        .min(path.tally.works_permanently)
            }
        };
        (path.balanced_weight() > negligible).then_some(())?;

        // If n more losses must fit, and losses are rare, the next comes like the first of n.
        let haste =
            ((self.depth + 1).saturating_sub(losses) as f64 / (1.0 + until_the_end)).max(1.0);
        let quantile = if is_hasty {
            1.0 - (1.0 - time_draw).powf(haste.recip())
        } else {
            time_draw
        };
        path.haste_ratio *= haste * (1.0 - quantile).powf(haste - 1.0);
        let level = (-(-quantile * another_loss.fails).ln_1p()).max(f64::MIN_POSITIVE);
        let wait = hours_to_hazard(
            &|hours| open_hazard(self, path, hours.min(2.0 * path.hours_left)),
            level,
            path.hours_left,
            self.time_tolerance,
        )
        .min(path.hours_left);
        let (fatal, transient) = self.tally_stay(path, &threats, path.balanced_weight(), wait);
        path.weight *= (-fatal).exp();
        path.transient_hazard += transient;

        let even_share = if losses == 0 {
            EVEN_SHARE_AT_FIRST_LOSS
        } else {
            EVEN_SHARE_LATER
        };
        let source = &self.process.parts.sources
            [self.draw_source(path, &threats, wait, part_draw, even_share, is_hasty)];
        let weight = path.balanced_weight();
        (weight > 0.0).then_some(())?;
        let Some(next) = self.process.after(&path.state, source.pool) else {
            let unspoiled = weight * (-path.transient_hazard).exp();
            path.tally.fails += unspoiled;
            path.tally.fails_permanently += weight;
            self.blame
                .add_permanent(source.subsystem, source.ageing_share, unspoiled);
            return None;
        };
        self.enter(path, self.process.state(&next), wait);
        Some(())
    }

    /// Adds the failures of staying in the state for `hours`. Returns the fatal and the transient
    /// hazard of that stay.
    fn tally_stay(
        &mut self,
        path: &mut Path,
        threats: &Threats,
        weight: f64,
        hours: f64,
    ) -> (f64, f64) {
        let hazards: Vec<f64> = threats
            .fatal
            .iter()
            .map(|&threat| self.added(path, threat, hours))
            .collect();
        let fatal: f64 = hazards.iter().sum();
        let transient = path.state.transient_rate * hours;
        let failed = weight
            * (-path.transient_hazard).exp()
            * Probability::of_hazard(fatal + transient).fails;
        path.tally.fails += failed;
        path.tally.fails_permanently += weight * Probability::of_hazard(fatal).fails;
        if failed > 0.0 {
            let share = |hazard: f64| failed * (hazard / (fatal + transient));
            self.blame
                .add_like(&path.state.transient_blame, share(transient));
            for (&(source, _), hazard) in threats.fatal.iter().zip(hazards) {
                let source = &self.process.parts.sources[source];
                self.blame
                    .add_permanent(source.subsystem, source.ageing_share, share(hazard));
            }
        }
        (fatal, transient)
    }

    /// Draws the source of a loss after `wait` hours, and corrects the path's weight for the draw.
    fn draw_source(
        &self,
        path: &mut Path,
        threats: &Threats,
        wait: f64,
        draw: f64,
        even_share: f64,
        is_hasty: bool,
    ) -> usize {
        let span =
            2.0 * TIME_TOLERANCE * (self.hours - path.hours_left + wait).max(f64::MIN_POSITIVE);
        let rate_of = |&threat: &(usize, f64)| {
            (self.added(path, threat, wait + span)
                - self.added(path, threat, (wait - span).max(0.0)))
            .max(0.0)
        };
        let rates: Vec<f64> = threats.open.iter().map(rate_of).collect();
        // Where losses are rare, nearly all failures come by the fewest losses. Drawing by rate
        // alone would spend the paths on spare units and copies, and never meet those failures.
        let directed = |(&(source, _), rate): (&(usize, f64), &f64)| match self
            .process
            .losses_to_spare(&path.state, source)
        {
            0 => *rate,
            more => {
                rate * self
                    .added(path, (source, 1.0), path.hours_left)
                    .min(1.0)
                    .powi(more as i32)
            }
        };
        let mut direct: Vec<f64> = threats.open.iter().zip(&rates).map(directed).collect();
        if !direct.iter().sum::<f64>().is_normal() {
            direct.clone_from(&rates);
        }
        let [total, direct_total] =
            [&rates, &direct].map(|all| all.iter().sum::<f64>().max(f64::MIN_POSITIVE));
        let possible = rates.iter().filter(|&&rate| rate > 0.0).count() as f64;
        let mut reached = 0.0;
        let (mut drawn, mut weight, mut haste_ratio) = (threats.open[0].0, 1.0, 1.0);
        for index in (0..rates.len()).filter(|&index| rates[index] > 0.0) {
            let share = rates[index] / total;
            let chance_of = |share: f64| (1.0 - even_share) * share + even_share / possible;
            let plain = chance_of(share);
            let hasty = chance_of(share + DIRECT_SHARE * (direct[index] / direct_total - share));
            (drawn, weight, haste_ratio) = (threats.open[index].0, share / plain, hasty / plain);
            reached += if is_hasty { hasty } else { plain };
            if draw < reached {
                break;
            }
        }
        path.weight *= weight;
        path.haste_ratio *= haste_ratio;
        drawn
    }

    /// Ages every part by `wait` hours, and carries its wear over to the next state's temperatures.
    fn enter(&self, path: &mut Path<'a>, next: Rc<State<'a>>, wait: f64) {
        let is_reheated = !Rc::ptr_eq(&path.state.curves, &next.curves);
        for (index, source) in self.process.parts.sources.iter().enumerate() {
            if self.process.exposed(&next, source) == 0 {
                continue;
            }
            let mut age = path.ages[index].0 + wait;
            let hazard = path.state.curves[index].quick_hazard(age);
            let on_next_curve = |hours: f64| {
                self.evaluations.set(self.evaluations.get() + 1);
                next.curves[index].quick_hazard(hours)
            };
            if is_reheated && source.depends_on_heat && hazard > 0.0 {
                age = Some(nearby_hours_to_hazard(
                    &on_next_curve,
                    hazard,
                    age,
                    self.time_tolerance,
                ))
                .filter(|age| age.is_finite())
                .unwrap_or(age);
            }
            path.ages[index] = (age, on_next_curve(age));
        }
        path.hours_left -= wait;
        path.state = next;
    }
}
