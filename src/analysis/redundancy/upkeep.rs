//! Copies that are scrubbed or repaired, as a Markov chain. See docs/groups.md.

use std::collections::HashMap;

use super::markov::Matrix;
use super::standby::Standby;
use super::subsystem::{defeating_shares, independent_law, versions_hazard};
use crate::analysis::law::Law;
use crate::analysis::survival::hours_to_hazard;
use crate::model::{ComponentId, Platform, Strategy, SubsystemId, SubsystemOption};
use crate::probability::{Probability, scaled};

/// Rates that change with age are held constant within this many periods, and twice as many.
const AGEING_PERIODS: u32 = 16;
/// Between two scrubs the hazard lags behind its chord. From this many scrubs on the chord is
/// taken, but for the mission's end, as the MTTF's integration would otherwise trace every tooth.
const SMOOTH_FROM_SCRUBS: f64 = 64.0;
/// A repair is quick if it takes at most this share of a copy's typical life.
const QUICK_REPAIR_SHARE: f64 = 0.01;
/// Caps that keep the matrices finite. No result can tell a larger amount from these.
const MAX_HAZARD: f64 = 1e250;
const MAX_SCRUBS: f64 = 1e250;

/// Equal copies.
#[derive(Clone)]
struct Pool {
    copies: u32,
    /// The law of each part of a copy, and the share of its own hazard that a scrub clears.
    parts: Vec<(Law, f64)>,
}

/// For each pool, how many copies have failed for good, and how many are upset.
type State = Vec<[u32; 2]>;

/// The rate per hour at which something else fails the subsystem, from how many copies of each
/// pool are out of action.
pub type ExtraRate<'a> = &'a dyn Fn(&[u32]) -> f64;

#[derive(Clone)]
pub struct KeptCopies<'a> {
    pools: Vec<Pool>,
    /// How many copies may be out of action.
    tolerated: u32,
    standby: Option<Standby>,
    scrub_hours: Option<f64>,
    repair_hours: Option<f64>,
    mission_hours: f64,
    /// How many such sets of copies are in series, which for a memory is its words.
    words: f64,
    /// What one copy has of the parts' hazards, which for a memory is one bit's share.
    share_of_a_copy: f64,
    /// The upsets per hour that the parts have beside their laws.
    upsets_per_hour: f64,
    /// A recovery block also needs one of its versions, which no upkeep mends.
    versions: Option<(&'a Platform, SubsystemId, &'a SubsystemOption)>,
}

impl<'a> KeptCopies<'a> {
    fn new(platform: &Platform, subsystem: SubsystemId, pools: Vec<Pool>, tolerated: u32) -> Self {
        Self {
            pools,
            tolerated,
            standby: None,
            scrub_hours: platform.subsystems[subsystem].scrub_hours,
            repair_hours: platform.subsystems[subsystem].repair_hours,
            mission_hours: platform.mission_hours,
            words: 1.0,
            share_of_a_copy: 1.0,
            upsets_per_hour: 0.0,
            versions: None,
        }
    }

    /// Returns `None` if the subsystem's upkeep can do nothing for the option's copies.
    pub fn of(
        platform: &'a Platform,
        subsystem: SubsystemId,
        option: &'a SubsystemOption,
    ) -> Option<Self> {
        let strategy = &platform.candidate(subsystem, option).strategy;
        let part = |part: ComponentId| {
            let [defeating_faults, defeating_upsets] = defeating_shares(platform, strategy, part);
            let cleared = (platform.components[part].transient_share - defeating_upsets)
                / (1.0 - (defeating_faults + defeating_upsets)).max(f64::MIN_POSITIVE);
            (
                independent_law(platform, subsystem, strategy, part),
                cleared,
            )
        };
        let pools = option.copy_groups(strategy).into_iter().map(|group| Pool {
            copies: group.copies,
            parts: [group.component]
                .into_iter()
                .chain(group.software)
                .map(part)
                .collect(),
        });
        let pools = Vec::from_iter(pools);
        let running: u32 = pools.iter().map(|pool| pool.copies).sum();
        let mut kept = Self::new(
            platform,
            subsystem,
            pools,
            running - strategy.needed_copies(),
        );
        match *strategy {
            Strategy::Standby {
                active,
                spares,
                switch_success,
                dormancy,
            } => {
                kept.standby = Some(Standby {
                    active,
                    spares,
                    switch_success,
                    dormancy,
                });
                (kept.tolerated, kept.scrub_hours) = (spares, None);
                kept.pools[0].copies += spares;
                // A spare that waits is younger than the clock, which the chain cannot follow.
                (dormancy == 1.0 || kept.has_constant_rates()).then_some(())?;
            }
            // No repair replaces one bit.
            Strategy::Ecc {
                data_bits,
                check_bits,
                corrects,
                words,
                ..
            } => {
                (kept.tolerated, kept.repair_hours) = (corrects, None);
                kept.pools[0].copies = data_bits + check_bits;
                kept.words = words as f64;
                kept.share_of_a_copy = 1.0 / (kept.words * f64::from(data_bits));
            }
            Strategy::RecoveryBlock { .. } => kept.versions = Some((platform, subsystem, option)),
            _ => {}
        }
        kept.if_it_helps()
    }

    /// The same for the copies of the option's checker.
    pub fn of_checker(
        platform: &Platform,
        subsystem: SubsystemId,
        option: &SubsystemOption,
    ) -> Option<Self> {
        let (part, copies) = platform.candidate(subsystem, option).checker?;
        let pool = Pool {
            copies: copies.n,
            parts: vec![(
                Law::of(platform, subsystem, part),
                platform.components[part].transient_share,
            )],
        };
        Self::new(platform, subsystem, vec![pool], copies.n - copies.k).if_it_helps()
    }

    fn laws(&self) -> impl Iterator<Item = Law> {
        self.pools
            .iter()
            .flat_map(|pool| &pool.parts)
            .map(|part| part.0)
    }

    fn has_constant_rates(&self) -> bool {
        self.laws().all(Law::has_constant_rate)
    }

    fn if_it_helps(self) -> Option<Self> {
        (self.tolerated > 0 && self.scrub_hours.or(self.repair_hours).is_some()).then_some(self)
    }

    /// Adds upsets that strike the data of one copy, or of the whole memory, at this rate.
    pub fn with_upsets(self, upsets_per_hour: f64) -> Self {
        Self {
            upsets_per_hour,
            ..self
        }
    }

    /// Leaves only the upsets of [`Self::with_upsets`].
    pub fn without_laws(mut self) -> Self {
        for pool in &mut self.pools {
            pool.parts.clear();
        }
        self
    }

    /// Returns the hazard, -ln R, of running out of copies within `hours`.
    pub fn hazard(&self, hours: f64) -> f64 {
        self.hazard_with(hours, &|_| 0.0)
    }

    pub fn hazard_with(&self, hours: f64, extra: ExtraRate) -> f64 {
        let of_versions = self.versions.map_or(0.0, |(platform, subsystem, option)| {
            versions_hazard(platform, subsystem, option, hours)
        });
        let hazard = if self.has_constant_rates() {
            Chain::new(self, extra, Vec::new()).hazard(hours, 1, 1)
        } else {
            self.ageing_hazard(hours, extra)
        };
        scaled(self.words, hazard) + of_versions
    }

    fn ageing_hazard(&self, hours: f64, extra: ExtraRate) -> f64 {
        // The rate of many laws falls to nothing at a great age, so that a repaired copy would last
        // for ever. Past its typical life, it fails at least once in each such life.
        let least_rate = |law: Law| match self.repair_hours {
            Some(_) if law.hazard(hours) > 1.0 => {
                hours_to_hazard(&|age| law.hazard(age), 1.0, hours, 1e-9).recip()
            }
            _ => 0.0,
        };
        let least_rates = Vec::from_iter(self.laws().map(least_rate));
        // Under a slow repair, the raised rates could outweigh what it gains.
        let is_slow = |&rate: &f64| rate * self.repair_hours.unwrap_or(0.0) > QUICK_REPAIR_SHARE;
        let may_lose = least_rates.iter().any(is_slow);
        let chain = Chain::new(self, extra, least_rates);
        // A rate that falls with age is steepest at the start, and needs short periods there.
        let grading = if self.laws().all(|law| law.ages() || law.has_constant_rate()) {
            1
        } else {
            3
        };
        let [coarse, fine] =
            [1, 2].map(|times| chain.hazard(hours, times * AGEING_PERIODS, grading));
        // The error falls fourfold when the periods are halved.
        let hazard = if (fine - coarse).is_finite() {
            (fine + (fine - coarse) / 3.0).max(fine / 2.0)
        } else {
            fine
        };
        match may_lose {
            true => hazard.min(
                Self {
                    repair_hours: None,
                    ..self.clone()
                }
                .ageing_hazard(hours, extra),
            ),
            false => hazard,
        }
    }

    /// Returns the permanent and the transient hazard that one copy of each pool has collected.
    /// `least_rates` has each law's least mean rate past the hazard 1, or is empty.
    fn collected(&self, hours: f64, least_rates: &[f64]) -> Vec<[f64; 2]> {
        let mut least_rates = least_rates.iter();
        let of_pool = |pool: &Pool| {
            let (mut all, mut cleared) =
                (self.upsets_per_hour * hours, self.upsets_per_hour * hours);
            for &(law, share) in &pool.parts {
                let hazard = law.hazard(hours);
                let least = least_rates
                    .next()
                    .filter(|_| hazard > 1.0)
                    .map_or(0.0, |rate| rate * hours);
                all += hazard.max(least).min(MAX_HAZARD);
                cleared += share * law.own_hazard(hours).min(MAX_HAZARD);
            }
            let cleared = if self.scrub_hours.is_some() {
                cleared
            } else {
                0.0
            };
            [(all - cleared).max(0.0), cleared].map(|hazard| hazard * self.share_of_a_copy)
        };
        self.pools.iter().map(of_pool).collect()
    }
}

/// The states in which the subsystem works. A last state, which has no entry, is its failure.
struct Chain<'a> {
    copies: &'a KeptCopies<'a>,
    states: Vec<State>,
    indices: HashMap<State, usize>,
    extra_rates: Vec<f64>,
    least_rates: Vec<f64>,
}

fn out_of_action(state: &State) -> impl Iterator<Item = u32> {
    state.iter().map(|[failed, upset]| failed + upset)
}

impl<'a> Chain<'a> {
    fn new(copies: &'a KeptCopies, extra: ExtraRate, least_rates: Vec<f64>) -> Self {
        let mut states: Vec<State> = vec![Vec::new()];
        for pool in &copies.pools {
            let extended = |start: &State| {
                let room = pool
                    .copies
                    .min(copies.tolerated - out_of_action(start).sum::<u32>());
                let most_upset = move |failed| {
                    if copies.scrub_hours.is_some() {
                        room - failed
                    } else {
                        0
                    }
                };
                let counts = (0..=room)
                    .flat_map(|failed| (0..=most_upset(failed)).map(move |upset| [failed, upset]));
                Vec::from_iter(counts.map(|count| [&start[..], &[count]].concat()))
            };
            states = states.iter().flat_map(extended).collect();
        }
        Self {
            copies,
            least_rates,
            indices: states.iter().cloned().zip(0..).collect(),
            extra_rates: states
                .iter()
                .map(|state| extra(&Vec::from_iter(out_of_action(state))))
                .collect(),
            states,
        }
    }

    fn index_of(&self, state: &State) -> usize {
        self.indices
            .get(state)
            .copied()
            .unwrap_or(self.states.len())
    }

    /// The transition within `hours` with no scrub. `rates` has the permanent and the transient
    /// rate per hour of one copy of each pool.
    fn transition(&self, rates: &[[f64; 2]], hours: f64) -> Matrix {
        let failure = self.states.len();
        let mut hazards = Matrix::zero(failure + 1);
        let repairs = self.copies.repair_hours.map_or(0.0, f64::recip);
        for (from, state) in self.states.iter().enumerate() {
            let mut add =
                |to, rate: f64| hazards.add(from, to, scaled(rate, hours).min(MAX_HAZARD));
            let mut changed = state.clone();
            add(failure, self.extra_rates[from]);
            for (pool, (&[failed, upset], &[permanent, transient])) in
                state.iter().zip(rates).enumerate()
            {
                let mut sound = f64::from(self.copies.pools[pool].copies - failed - upset);
                if let Some(standby) = self.copies.standby {
                    let active = f64::from(standby.active);
                    add(failure, active * (1.0 - standby.switch_success) * permanent);
                    sound = active * standby.switch_success + (sound - active) * standby.dormancy;
                }
                let changes = [
                    ([1, 0], sound * permanent),
                    ([0, 1], sound * transient),
                    ([1, -1], f64::from(upset) * permanent),
                    ([-1, 0], f64::from(failed) * repairs),
                    ([0, -1], f64::from(upset) * repairs),
                ];
                for (change, rate) in changes.into_iter().filter(|change| change.1 > 0.0) {
                    changed[pool] = [
                        failed.saturating_add_signed(change[0]),
                        upset.saturating_add_signed(change[1]),
                    ];
                    add(self.index_of(&changed), rate);
                }
                changed[pool] = [failed, upset];
            }
        }
        hazards.exponential()
    }

    fn scrub(&self) -> Matrix {
        let failure = self.states.len();
        let mut scrub = Matrix::zero(failure + 1);
        scrub.add(failure, failure, 1.0);
        for (from, state) in self.states.iter().enumerate() {
            scrub.add(
                from,
                self.index_of(&state.iter().map(|&[failed, _]| [failed, 0]).collect()),
                1.0,
            );
        }
        scrub
    }

    /// Holds the rates at their mean within each of the `periods`, which end at the powers
    /// `grading` of equal steps.
    fn hazard(&self, hours: f64, periods: u32, grading: i32) -> f64 {
        let mut chances = vec![0.0; self.states.len() + 1];
        chances[0] = 1.0;
        let (mut start, mut before) = (0.0, self.copies.collected(0.0, &[]));
        for period in 1..=periods {
            let end = hours * (f64::from(period) / f64::from(periods)).powi(grading);
            if end <= start {
                continue;
            }
            let after = self.copies.collected(end, &self.least_rates);
            let mean = |(after, before): (&[f64; 2], &[f64; 2])| {
                [0, 1].map(|kind| (after[kind] - before[kind]).max(0.0) / (end - start))
            };
            let rates = Vec::from_iter(after.iter().zip(&before).map(mean));
            chances = match self.copies.scrub_hours {
                Some(interval) => self.scrubbed(chances, &rates, [start, end], interval, hours),
                None => self.transition(&rates, end - start).applied_to(&chances),
            };
            (start, before) = (end, after);
        }
        let (works, fails) = chances.split_at(self.states.len());
        Probability {
            works: works.iter().sum(),
            fails: fails[0],
        }
        .hazard()
    }

    /// Takes the chances from `start` to `end`, on the way to `hours`.
    fn scrubbed(
        &self,
        chances: Vec<f64>,
        rates: &[[f64; 2]],
        [start, end]: [f64; 2],
        interval: f64,
        hours: f64,
    ) -> Vec<f64> {
        let scrub = self.scrub();
        let whole_interval = || self.transition(rates, interval).then(&scrub);
        let [from, to] = [start, end].map(|time| (time / interval).min(MAX_SCRUBS));
        if hours >= SMOOTH_FROM_SCRUBS * interval && hours != self.copies.mission_hours {
            let (whole, count) = (whole_interval(), to - from);
            let before = whole.repeated(count.floor(), chances);
            let after = whole.applied_to(&before);
            let between = |(before, after): (&f64, f64)| {
                before * (1.0 - count.fract()) + after * count.fract()
            };
            return before.iter().zip(after).map(between).collect();
        }
        let lasting = |share: f64, chances: &[f64]| {
            self.transition(rates, share * interval).applied_to(chances)
        };
        if from.floor() == to.floor() {
            return lasting(to - from, &chances);
        }
        let first = scrub.applied_to(&lasting(1.0 - from.fract(), &chances));
        let last = whole_interval().repeated(to.floor() - from.floor() - 1.0, first);
        lasting(to.fract(), &last)
    }
}
