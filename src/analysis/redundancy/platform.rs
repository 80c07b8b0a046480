//! The platform's hazard from those of its subsystems, in series or under its groups.

use super::sampled_life::SampledLife;
use super::subsystem::hazard;
use crate::analysis::survival::{
    LAST_BLAMED_HAZARD, ServiceLife, hours_to_hazard, mean_life_hours,
};
use crate::logic::Logic;
use crate::model::{Platform, SubsystemId, SubsystemOption, with_ids};
use crate::probability::Probability;

/// Failures are divided among the subsystems in this many periods, of which the first are shortest.
const BLAME_PERIODS: usize = 48;
/// A large diagram gets fewer periods: this number divided by its size.
const BLAME_WORK: usize = 4_000_000;
const MIN_BLAME_PERIODS: usize = 12;
/// A hazard that stands for certain failure, and keeps differences finite.
const CERTAIN_HAZARD: f64 = 700.0;

pub fn subsystem_hazards(
    platform: &Platform,
    allocation: &[SubsystemOption],
    hours: f64,
) -> Vec<f64> {
    with_ids(allocation)
        .map(|(id, option)| hazard(platform, id, option, hours))
        .collect()
}

pub fn chances(hazards: &[f64]) -> Vec<Probability> {
    hazards
        .iter()
        .copied()
        .map(Probability::of_hazard)
        .collect()
}

/// The hazard of the subsystems that are single points of failure.
fn series_hazard(logic: &Logic, hazards: &[f64]) -> f64 {
    hazards
        .iter()
        .enumerate()
        .filter(|&(part, _)| logic.needs(part))
        .map(|(_, hazard)| hazard)
        .sum()
}

/// The hazard of anything whose parts are the subsystems, or its upper bound if it is too large.
pub fn hazard_under(logic: &Logic, hazards: &[f64]) -> f64 {
    series_hazard(logic, hazards) + logic.bounds(&chances(hazards))[1].hazard()
}

/// Whether the groups are small enough for an exact diagram.
pub fn is_exact(platform: &Platform) -> bool {
    platform
        .logic()
        .is_none_or(|logic| logic.diagram().is_exact())
}

/// Returns the platform's hazard. It is a quick estimate if the groups are too large.
pub fn joint_hazard(platform: &Platform, hazards: &[f64]) -> f64 {
    match platform.logic() {
        Some(logic) => {
            series_hazard(logic, hazards) + logic.diagram().probability(&chances(hazards)).hazard()
        }
        None => hazards.iter().sum(),
    }
}

/// Returns the least and the greatest hazard that the platform can have. They are equal unless the
/// groups are too large, and then take seconds.
pub fn bounded_hazard(platform: &Platform, hazards: &[f64]) -> [f64; 2] {
    match platform.logic() {
        Some(logic) => logic
            .bounds(&chances(hazards))
            .map(|bound| series_hazard(logic, hazards) + bound.hazard()),
        None => [hazards.iter().sum(); 2],
    }
}

/// Returns [`joint_hazard`] after `hours`.
pub fn platform_hazard(platform: &Platform, allocation: &[SubsystemOption], hours: f64) -> f64 {
    match platform.logic() {
        Some(_) => joint_hazard(platform, &subsystem_hazards(platform, allocation, hours)),
        None => with_ids(allocation)
            .map(|(id, option)| hazard(platform, id, option, hours))
            .sum(),
    }
}

/// For each subsystem, by how much the platform's hazard grows with its own.
pub fn hazard_slopes(platform: &Platform, hazards: &[f64]) -> Vec<f64> {
    let Some(logic) = platform.logic() else {
        return vec![1.0; hazards.len()];
    };
    let chances = chances(hazards);
    let (whole, birnbaum) = logic.diagram().birnbaum(&chances);
    let slope = |id: SubsystemId| match platform.needs(id) {
        true => 1.0,
        false => birnbaum[id] * chances[id].works / whole.works.max(f64::MIN_POSITIVE),
    };
    platform.subsystem_ids().map(slope).collect()
}

/// Returns, for each subsystem, the probability that its failure is the one that fails the platform
/// within `hours` (Barlow and Proschan, Stochastic Processes Appl. 3(2), 1975). Only the
/// subsystems that count can fail.
pub fn decisive_failures(
    platform: &Platform,
    allocation: &[SubsystemOption],
    hours: f64,
    counts: impl Fn(SubsystemId) -> bool,
) -> Vec<f64> {
    let hazards_at = |hours| {
        let counted = |(id, option)| {
            if counts(id) {
                hazard(platform, id, option, hours).min(CERTAIN_HAZARD)
            } else {
                0.0
            }
        };
        Vec::from_iter(with_ids(allocation).map(counted))
    };
    let joint_at = |hours| joint_hazard(platform, &hazards_at(hours));
    let end = if joint_at(hours) > LAST_BLAMED_HAZARD {
        hours_to_hazard(&joint_at, LAST_BLAMED_HAZARD, hours, 0.01)
    } else {
        hours
    };
    let mut decisive = vec![0.0; allocation.len()];
    let (mut before, mut working) = (decisive.clone(), Probability::WORKING);
    let size = platform.logic().map_or(1, |logic| logic.diagram().size());
    let periods = (BLAME_WORK / size).clamp(MIN_BLAME_PERIODS, BLAME_PERIODS);
    for period in (1..=periods).map(|period| period as f64) {
        let [middle, after] =
            [period - 0.5, period].map(|at| hazards_at(end * (at / periods as f64).powi(2)));
        let slopes = hazard_slopes(platform, &middle);
        let added = Vec::from_iter(
            platform
                .subsystem_ids()
                .map(|id| slopes[id] * (after[id] - before[id]).max(0.0)),
        );
        let now = Probability::of_hazard(joint_hazard(platform, &after));
        let (failed, total) = (working.lead_over(now), added.iter().sum::<f64>());
        for (chance, added) in decisive.iter_mut().zip(added).filter(|_| total > 0.0) {
            *chance += failed * (added / total);
        }
        (before, working) = (after, now);
    }
    decisive
}

/// The platform's hazard over time.
pub struct PlatformCurve<'a> {
    platform: &'a Platform,
    allocation: &'a [SubsystemOption],
    /// Bounds take too long to work out at many times, so groups that are too large are simulated.
    sampled: Option<SampledLife>,
}

impl<'a> PlatformCurve<'a> {
    pub fn of(platform: &'a Platform, allocation: &'a [SubsystemOption]) -> Self {
        let sampled = (!is_exact(platform))
            .then(|| SampledLife::of(platform, allocation))
            .flatten();
        Self {
            platform,
            allocation,
            sampled,
        }
    }

    pub fn hazard(&self, hours: f64) -> f64 {
        let sampled = self
            .sampled
            .as_ref()
            .and_then(|sampled| sampled.hazard(hours));
        sampled.unwrap_or_else(|| platform_hazard(self.platform, self.allocation, hours))
    }

    pub fn life(&self) -> ServiceLife {
        match &self.sampled {
            Some(sampled) => sampled.life(),
            None => ServiceLife::exact(mean_life_hours(
                &|hours| self.hazard(hours),
                self.platform.mission_hours,
            )),
        }
    }
}
