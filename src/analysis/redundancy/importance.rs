//! Which subsystems matter, and what to improve next.

use rayon::prelude::*;

use super::{AllocationFigures, functions, hazard, options, ticks};
use crate::analysis::probability::Probability;
use crate::model::{Platform, SubsystemOption};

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
fn hazards_of_the_rest(evaluation: &AllocationFigures) -> Vec<f64> {
    let hazards = || evaluation.subsystems.iter().map(|summary| summary.hazard);
    let running = |sum: &mut f64, hazard: f64| Some(std::mem::replace(sum, *sum + hazard));
    let after: Vec<f64> = hazards().rev().scan(0.0, running).collect();
    hazards()
        .scan(0.0, running)
        .zip(after.iter().rev())
        .map(|(before, after)| before + after)
        .collect()
}

pub fn importance(evaluation: &AllocationFigures) -> Vec<Importance> {
    let fails = evaluation.total.probability().fails;
    let ratio = |a: f64, b: f64| Some(a / b).filter(|ratio| !ratio.is_nan());
    (evaluation
        .subsystems
        .iter()
        .zip(hazards_of_the_rest(evaluation)))
    .map(|(summary, rest)| Importance {
        share: ratio(summary.hazard, evaluation.total.hazard),
        birnbaum: Probability::of_hazard(rest).works,
        achievement_worth: 1.0 / fails,
        reduction_worth: ratio(fails, Probability::of_hazard(rest).fails),
    })
    .collect()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Upgrade {
    pub subsystem: usize,
    pub pick: SubsystemOption,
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
    design: &[SubsystemOption],
    evaluation: &AllocationFigures,
) -> Vec<Upgrade> {
    let rest = hazards_of_the_rest(evaluation);
    let mut picks: Vec<SubsystemOption> = design.to_vec();
    let mut hazards: Vec<f64> = evaluation
        .subsystems
        .iter()
        .map(|summary| summary.hazard)
        .collect();
    let has_needs = !platform.functions.is_empty()
        || platform.parts.iter().any(|part| part.stored_in.is_some());
    let unmet = |picks: &[SubsystemOption], hazards: &[f64]| {
        functions::unmet_count(platform, &Vec::from_iter(picks), hazards)
    };
    let unmet_now = unmet(design, &hazards);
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
    let candidates = |subsystem: usize| {
        let now = &evaluation.subsystems[subsystem];
        let upgrade = |pick: SubsystemOption| {
            let then = hazard(platform, subsystem, &pick, platform.mission_hours);
            if then >= now.hazard * (1.0 - 1e-12) {
                return None;
            }
            let extra =
                |resource: usize| ticks(platform, subsystem, &pick, resource) - now.ticks[resource];
            let fits = |r: usize| {
                limits[r].is_none_or(|limit| evaluation.total.ticks[r] + extra(r) <= limit)
            };
            let gain = (-rest[subsystem] - then).exp() * -(then - now.hazard).exp_m1();
            let (extra_cost, within_limits) = (
                platform.resources[0].scale.amount(extra(0)),
                (0..limits.len()).all(fits),
            );
            Some(Upgrade {
                subsystem,
                pick,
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
        (0..design.len()).into_par_iter().map(candidates).collect(),
        Vec::new(),
    );
    for (subsystem, (better, now)) in all.into_iter().zip(&evaluation.subsystems).enumerate() {
        upgrades.extend(better.into_iter().find(|upgrade| {
            !has_needs || {
                picks[subsystem] = upgrade.pick.clone();
                hazards[subsystem] =
                    hazard(platform, subsystem, &upgrade.pick, platform.mission_hours);
                unmet(&picks, &hazards) <= unmet_now
            }
        }));
        (picks[subsystem], hazards[subsystem]) = (design[subsystem].clone(), now.hazard);
    }
    upgrades.sort_by(best_first);
    upgrades
}
