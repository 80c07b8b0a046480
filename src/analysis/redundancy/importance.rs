//! The importance of each subsystem to the platform's reliability, and what to upgrade next.

use rayon::prelude::*;

use super::platform::chances;
use super::{AllocationFigures, functions, hazard, options, ticks};
use crate::analysis::safety;
use crate::model::{Platform, SubsystemId, SubsystemOption, with_ids};
use crate::probability::Probability;

/// An option counts as an upgrade only if its hazard is below this share of the present hazard, so
/// that a rounding error is not taken for a gain.
const MAX_HAZARD_RATIO: f64 = 1.0 - 1e-12;

/// A difference that is below this share of its terms has lost too many digits to be used.
const MIN_UNCANCELLED_SHARE: f64 = 1e-5;

/// The importance of one subsystem. A ratio of zero to zero is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Importance {
    /// The subsystem's share of the platform's failures. The shares add up to 1.
    pub share: Option<f64>,
    /// The derivative of the platform's reliability with respect to the subsystem's.
    pub birnbaum: f64,
    /// The factor by which the failure probability grows if the subsystem has failed.
    pub achievement_worth: f64,
    /// The factor by which the failure probability shrinks if the subsystem never fails.
    pub reduction_worth: Option<f64>,
}

/// What the platform makes of one subsystem, as hazards.
#[derive(Clone, Copy)]
struct Reliance {
    if_perfect: f64,
    if_failed: f64,
    /// -ln of the Birnbaum importance.
    unless_decisive: f64,
}

/// Returns the platform's hazard, and how it relies on each subsystem.
fn reliance(platform: &Platform, figures: &AllocationFigures) -> (f64, Vec<Reliance>) {
    let hazards = figures.hazards();
    let parts = chances(&hazards);
    let diagram = platform.logic().map(|logic| logic.diagram());
    let (groups, birnbaum) = diagram.map_or((Probability::WORKING, Vec::new()), |diagram| {
        diagram.birnbaum(&parts)
    });
    let in_series =
        || with_ids(&hazards).map(|(id, &hazard)| if platform.needs(id) { hazard } else { 0.0 });
    // Subtracting a hazard from the total would lose the small ones, so the others are summed.
    let running = |sum: &mut f64, hazard: f64| Some(std::mem::replace(sum, *sum + hazard));
    let after = Vec::from_iter(
        Vec::from_iter(in_series())
            .into_iter()
            .rev()
            .scan(0.0, running),
    );
    let others = in_series()
        .scan(0.0, running)
        .zip(after.iter().rev())
        .map(|(before, after)| before + after);
    let of_subsystem = |(id, others): (SubsystemId, f64)| {
        let Some(diagram) = diagram.filter(|_| !platform.needs(id)) else {
            let rest = others + groups.hazard();
            return Reliance {
                if_perfect: rest,
                if_failed: f64::INFINITY,
                unless_decisive: rest,
            };
        };
        let given = |state: Probability| {
            let gain = birnbaum[id] * state.lead_over(parts[id]);
            let moved = Probability {
                works: groups.works + gain,
                fails: groups.fails - gain,
            };
            if moved.works.min(moved.fails) >= MIN_UNCANCELLED_SHARE * gain.abs() {
                return others + moved.hazard();
            }
            let mut parts = parts.clone();
            parts[id] = state;
            others + diagram.probability(&parts).hazard()
        };
        Reliance {
            if_perfect: given(Probability::WORKING),
            if_failed: given(Probability::FAILED),
            unless_decisive: others - birnbaum[id].ln(),
        }
    };
    (
        in_series().sum::<f64>() + groups.hazard(),
        with_ids(others).map(of_subsystem).collect(),
    )
}

pub fn importance(platform: &Platform, figures: &AllocationFigures) -> Vec<Importance> {
    let (hazard, reliance) = reliance(platform, figures);
    let fails = |hazard| Probability::of_hazard(hazard).fails;
    let known = |ratio: f64| Some(ratio).filter(|ratio| !ratio.is_nan());
    let of_subsystem = |(&share, reliance): (&f64, Reliance)| Importance {
        share: known(share),
        birnbaum: Probability::of_hazard(reliance.unless_decisive).works,
        achievement_worth: known(fails(reliance.if_failed) / fails(hazard)).unwrap_or(1.0),
        reduction_worth: known(fails(hazard) / fails(reliance.if_perfect)),
    };
    figures
        .shares
        .iter()
        .zip(reliance)
        .map(of_subsystem)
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

/// A larger merit is better. An upgrade within the limits beats any that exceeds them, and then a
/// free upgrade beats any that has a cost.
pub fn upgrade_merit(within_limits: bool, gain: f64, extra_cost: f64) -> (bool, bool, f64) {
    let is_free = extra_cost <= 0.0;
    (
        within_limits,
        is_free,
        if is_free { gain } else { gain / extra_cost },
    )
}

impl Upgrade {
    fn merit(&self) -> (bool, bool, f64) {
        upgrade_merit(self.within_limits, self.gain, self.extra_cost)
    }
}

/// Returns each subsystem's best single change for its cost, best first. No upgrade raises the
/// number of unmet requirements of functions, memories and the safety level.
pub fn upgrades(
    platform: &Platform,
    allocation: &[SubsystemOption],
    figures: &AllocationFigures,
) -> Vec<Upgrade> {
    let (_, reliance) = reliance(platform, figures);
    let mut changed: Vec<SubsystemOption> = allocation.to_vec();
    let mut hazards = figures.hazards();
    let mut sums = Vec::from_iter(
        figures
            .safety
            .iter()
            .flat_map(|fmeda| fmeda.subsystems.clone()),
    );
    let has_requirements = !platform.functions.is_empty()
        || platform.asil().is_some()
        || platform
            .components
            .iter()
            .any(|part| part.stored_in.is_some());
    let unmet = |changed: &[SubsystemOption], hazards: &[f64]| {
        functions::unmet_count(platform, &Vec::from_iter(changed), hazards)
    };
    let unmet_now = unmet(allocation, &hazards);
    let goals_missed_now = platform
        .asil()
        .map(|asil| (asil, safety::missed_goals(asil, &sums)));
    let mut keeps_safety = |id: SubsystemId, option: &SubsystemOption| {
        goals_missed_now.as_ref().is_none_or(|(asil, missed_now)| {
            let own = std::mem::replace(&mut sums[id], safety::sums(platform, id, option));
            let missed = safety::missed_goals(*asil, &sums);
            sums[id] = own;
            missed.iter().all(|goal| missed_now.contains(goal))
        })
    };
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
            let new_hazard = hazard(platform, subsystem, &option, platform.mission_hours);
            let rest = reliance[subsystem].unless_decisive;
            if new_hazard >= now.hazard * MAX_HAZARD_RATIO
                || (rest.is_infinite() && !platform.needs(subsystem))
            {
                return None;
            }
            let extra = |resource: usize| {
                ticks(platform, subsystem, &option, resource) - now.ticks[resource]
            };
            let fits =
                |r: usize| limits[r].is_none_or(|limit| figures.total.ticks[r] + extra(r) <= limit);
            let gain = (-rest - new_hazard).exp() * -(new_hazard - now.hazard).exp_m1();
            let extra_cost = platform.resources[0].scale.amount(extra(0));
            let within_limits = (0..limits.len()).all(fits);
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
        let mut better = if has_requirements {
            Vec::from_iter(better)
        } else {
            Vec::from_iter(better.min_by(best_first))
        };
        better.sort_by(best_first);
        better
    };
    let candidates_by_subsystem: Vec<_> = (0..allocation.len())
        .into_par_iter()
        .map(SubsystemId)
        .map(candidates)
        .collect();
    let mut upgrades = Vec::new();
    for (subsystem, (better, now)) in
        with_ids(candidates_by_subsystem.into_iter().zip(&figures.subsystems))
    {
        upgrades.extend(better.into_iter().find(|upgrade| {
            !has_requirements || {
                changed[subsystem] = upgrade.option.clone();
                hazards[subsystem] =
                    hazard(platform, subsystem, &upgrade.option, platform.mission_hours);
                unmet(&changed, &hazards) <= unmet_now && keeps_safety(subsystem, &upgrade.option)
            }
        }));
        changed[subsystem] = allocation[subsystem].clone();
        hazards[subsystem] = now.hazard;
    }
    upgrades.sort_by(best_first);
    upgrades
}
