//! Which subsystems matter, and what to improve next.

use rayon::prelude::*;

use super::{AllocationFigures, functions, hazard, options, ticks};
use crate::analysis::probability::Probability;
use crate::model::{Platform, SubsystemId, SubsystemOption, with_ids};

/// A ratio of zero to zero is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Importance {
    /// The subsystem's hazard over the platform's. The shares add up to 1.
    pub share: Option<f64>,
    /// The derivative of the platform's reliability by the subsystem's.
    pub birnbaum: f64,
    /// The factor by which the failure probability grows if the subsystem has failed.
    pub achievement_worth: f64,
    /// The factor by which it shrinks if the subsystem never fails.
    pub reduction_worth: Option<f64>,
}

/// For each subsystem, the hazard of all the others. Subtracting from the total would lose small ones.
fn hazards_of_the_rest(figures: &AllocationFigures) -> Vec<f64> {
    let hazards = || figures.subsystems.iter().map(|summary| summary.hazard);
    let running = |sum: &mut f64, hazard: f64| Some(std::mem::replace(sum, *sum + hazard));
    let after: Vec<f64> = hazards().rev().scan(0.0, running).collect();
    hazards()
        .scan(0.0, running)
        .zip(after.iter().rev())
        .map(|(before, after)| before + after)
        .collect()
}

pub fn importance(figures: &AllocationFigures) -> Vec<Importance> {
    let fails = figures.total.probability().fails;
    let ratio = |a: f64, b: f64| Some(a / b).filter(|ratio| !ratio.is_nan());
    (figures.subsystems.iter().zip(hazards_of_the_rest(figures)))
        .map(|(summary, rest)| Importance {
            share: ratio(summary.hazard, figures.total.hazard),
            birnbaum: Probability::of_hazard(rest).works,
            achievement_worth: 1.0 / fails,
            reduction_worth: ratio(fails, Probability::of_hazard(rest).fails),
        })
        .collect()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Upgrade {
    pub subsystem: SubsystemId,
    pub option: SubsystemOption,
    pub extra_cost: f64,
    /// By how much the platform's failure probability falls.
    pub gain: f64,
    pub within_limits: bool,
}

impl Upgrade {
    /// Larger is better. An upgrade that fits the limits beats one that does not, and a free one a paid one.
    fn merit(&self) -> (bool, bool, f64) {
        let is_free = self.extra_cost <= 0.0;
        (
            self.within_limits,
            is_free,
            if is_free {
                self.gain
            } else {
                self.gain / self.extra_cost
            },
        )
    }
}

/// Each subsystem's best single change for its cost, best first. None breaks a further requirement of a function.
pub fn upgrades(
    platform: &Platform,
    allocation: &[SubsystemOption],
    figures: &AllocationFigures,
) -> Vec<Upgrade> {
    let rest = hazards_of_the_rest(figures);
    let mut changed: Vec<SubsystemOption> = allocation.to_vec();
    let mut hazards: Vec<f64> = figures
        .subsystems
        .iter()
        .map(|summary| summary.hazard)
        .collect();
    let has_needs = !platform.functions.is_empty()
        || platform
            .components
            .iter()
            .any(|part| part.stored_in.is_some());
    let unmet = |changed: &[SubsystemOption], hazards: &[f64]| {
        functions::unmet_count(platform, &Vec::from_iter(changed), hazards)
    };
    let unmet_now = unmet(allocation, &hazards);
    let limits: Vec<Option<i64>> = platform
        .resources
        .iter()
        .map(|resource| resource.limit_ticks())
        .collect();
    let best_first = |a: &Upgrade, b: &Upgrade| {
        b.merit()
            .partial_cmp(&a.merit())
            .unwrap_or(std::cmp::Ordering::Equal)
    };
    let candidates = |subsystem: SubsystemId| {
        let now = &figures.subsystems[subsystem];
        let upgrade = |option: SubsystemOption| {
            let then = hazard(platform, subsystem, &option, platform.mission_hours);
            if then >= now.hazard * (1.0 - 1e-12) {
                return None;
            }
            let extra = |resource: usize| {
                ticks(platform, subsystem, &option, resource) - now.ticks[resource]
            };
            let fits =
                |r: usize| limits[r].is_none_or(|limit| figures.total.ticks[r] + extra(r) <= limit);
            let gain = (-rest[subsystem] - then).exp() * -(then - now.hazard).exp_m1();
            let (extra_cost, within_limits) = (
                platform.resources[0].scale.amount(extra(0)),
                (0..limits.len()).all(fits),
            );
            Some(Upgrade {
                subsystem,
                option,
                extra_cost,
                gain,
                within_limits,
            })
        };
        let better = options(&platform.subsystems[subsystem])
            .into_iter()
            .filter_map(upgrade);
        let mut better = if has_needs {
            Vec::from_iter(better)
        } else {
            Vec::from_iter(better.min_by(best_first))
        };
        better.sort_by(best_first);
        better
    };
    let (all, mut upgrades): (Vec<_>, _) = (
        (0..allocation.len())
            .into_par_iter()
            .map(SubsystemId)
            .map(candidates)
            .collect(),
        Vec::new(),
    );
    for (subsystem, (better, now)) in with_ids(all.into_iter().zip(&figures.subsystems)) {
        upgrades.extend(better.into_iter().find(|upgrade| {
            !has_needs || {
                changed[subsystem] = upgrade.option.clone();
                hazards[subsystem] =
                    hazard(platform, subsystem, &upgrade.option, platform.mission_hours);
                unmet(&changed, &hazards) <= unmet_now
            }
        }));
        (changed[subsystem], hazards[subsystem]) = (allocation[subsystem].clone(), now.hazard);
    }
    upgrades.sort_by(best_first);
    upgrades
}
