//! The coverage that a failure mode gets from its component, the strategy and the mechanisms.
//!
//! Two mechanisms often miss the same faults, so coverages are never multiplied. The best counts.

use super::{Faults, Part, Role};
use crate::model::{
    FailureMode, Mechanism, Platform, SECONDS_PER_HOUR, Strategy, StrategyCandidate,
    SubsystemOption,
};

/// Where a coverage comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Credit {
    /// The failure mode states it.
    Own,
    Strategy,
    /// The subsystem's mechanism with this index.
    Mechanism(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cover {
    pub coverage: f64,
    pub by: Credit,
    pub latent_coverage: f64,
    pub latent_by: Credit,
    /// The time between two checks that find or clear a fault, or 0 if that happens at once.
    pub test_hours: f64,
}

/// What one means of protection does for a mode.
#[derive(Clone, Copy)]
struct Offer {
    by: Credit,
    coverage: f64,
    latent_coverage: f64,
    test_hours: f64,
    /// Whether it reports only faults that it covers. A test looks at all of them.
    sees_only_its_own: bool,
}

/// Whether one copy of the strategy's checker is outvoted by the others.
fn outvotes_a_checker(candidate: &StrategyCandidate) -> bool {
    candidate
        .checker
        .is_some_and(|(_, copies)| 2 <= copies.k && copies.k < copies.n)
}

fn is_masked(candidate: &StrategyCandidate, role: Role) -> bool {
    match role {
        Role::Working => candidate.strategy.masks_a_fault(),
        Role::Checker => outvotes_a_checker(candidate),
        Role::Spare | Role::Mechanism(_) => false,
    }
}

/// See [`Part::partner_share`]. For the copies of a checker, this is an upper bound.
pub fn partner_share(candidate: &StrategyCandidate, role: Role) -> f64 {
    match (&candidate.strategy, role) {
        _ if !is_masked(candidate, role) => 0.0,
        (_, Role::Checker) => 1.0,
        (&Strategy::Ecc { words, .. }, _) => (words as f64).recip(),
        (voting, _) => 1.0 - f64::from(voting.running_copies()).recip(),
    }
}

fn of_strategy(
    platform: &Platform,
    candidate: &StrategyCandidate,
    part: &Part,
    mode: &FailureMode,
) -> Option<Offer> {
    let subsystem = &platform.subsystems[part.subsystem];
    let strategy = &candidate.strategy;
    let has_check_bits = part.role == Role::Working && strategy.word_bits().is_some();
    (mode.violates_alone && !(has_check_bits && mode.escapes_code)).then_some(())?;
    let multi_bit = if mode.transient {
        platform.components[part.component].multi_bit_share
    } else {
        0.0
    };
    let independent = (1.0 - subsystem.common_cause) * (1.0 - multi_bit);
    let offer = |coverage, latent_coverage, test_hours| Offer {
        by: Credit::Strategy,
        coverage,
        latent_coverage,
        test_hours,
        sees_only_its_own: true,
    };
    if is_masked(candidate, part.role) {
        // A fault waits for half an interval on average, and for a whole repair.
        let repair = subsystem
            .repair_hours
            .filter(|_| !has_check_bits)
            .map(|hours| 2.0 * hours);
        let until_cleared = [repair, subsystem.scrub_hours].into_iter().flatten();
        return Some(match (mode.transient, repair) {
            // As in the mission figure, such an upset lasts until the next vote, unless it is stored.
            (true, _) if part.faults == Faults::Upsets && !has_check_bits => {
                offer(independent, 0.0, 0.0)
            }
            (true, _) => offer(
                independent,
                0.0,
                until_cleared.fold(platform.mission_hours, f64::min),
            ),
            (false, Some(hours)) => offer(independent, 1.0, hours),
            (false, None) => offer(independent, 0.0, 0.0),
        });
    }
    (part.role == Role::Working).then_some(())?;
    let detected = match *strategy {
        Strategy::Lockstep { coverage, .. } | Strategy::Parity { coverage, .. } => {
            coverage * independent
        }
        Strategy::KOutOfN {
            k: 2..,
            voter: Some(_),
            ..
        }
        | Strategy::NVersion {
            k: 2..,
            voter: Some(_),
            ..
        } => independent,
        Strategy::Standby {
            spares: 1..,
            switch_success,
            ..
        } if !mode.transient => switch_success * independent,
        Strategy::ReExecution { coverage } if mode.transient => coverage,
        _ => return None,
    };
    Some(offer(detected, 1.0, 0.0))
}

fn reaches(platform: &Platform, mechanism: &Mechanism, part: &Part, mode: &FailureMode) -> bool {
    let is_test = mechanism.test_interval_s.is_some();
    // An upset is gone before the next test, and only a test makes a spare work.
    if (is_test && mode.transient) || (!is_test && part.role == Role::Spare) {
        return false;
    }
    let component = &platform.components[part.component];
    let is_named = |name: &String| {
        *name == mode.name || *name == component.name || Some(name) == component.based_on.as_ref()
    };
    match mechanism.covers[..] {
        [] => matches!(part.role, Role::Working | Role::Spare),
        _ => mechanism.covers.iter().any(is_named),
    }
}

pub fn of(platform: &Platform, option: &SubsystemOption, part: &Part, mode: &FailureMode) -> Cover {
    let hours = |interval_s: Option<f64>| interval_s.unwrap_or(0.0) / SECONDS_PER_HOUR;
    let own = Offer {
        by: Credit::Own,
        coverage: mode.coverage,
        latent_coverage: mode.latent_coverage,
        test_hours: hours(mode.test_interval_s),
        sees_only_its_own: mode.violates_alone && mode.coverage > 0.0,
    };
    let of_mechanism = |&index: &usize| {
        let mechanism = &platform.subsystems[part.subsystem].mechanisms[index].stated;
        let is_in_time = mechanism.is_in_time(platform.safety.unwrap_or_default());
        reaches(platform, mechanism, part, mode).then(|| Offer {
            by: Credit::Mechanism(index),
            coverage: if is_in_time { mechanism.coverage } else { 0.0 },
            latent_coverage: mechanism.latent_coverage,
            test_hours: hours(mechanism.test_interval_s),
            sees_only_its_own: mechanism.test_interval_s.is_none() && mechanism.coverage > 0.0,
        })
    };
    let by_strategy = of_strategy(
        platform,
        platform.candidate(part.subsystem, option),
        part,
        mode,
    );
    let others = by_strategy
        .into_iter()
        .chain(option.mechanisms.iter().filter_map(of_mechanism));
    let best_by = |merit: &dyn Fn(&Offer) -> (f64, f64)| {
        others.clone().fold(own, |best, next| {
            if merit(&next) > merit(&best) {
                next
            } else {
                best
            }
        })
    };
    let best = best_by(&|offer| (offer.coverage, 0.0));
    // The latent coverage is a share of the faults that are not residual.
    let not_residual = if mode.violates_alone {
        best.coverage
    } else {
        1.0
    };
    let found = |offer: &Offer| match offer.sees_only_its_own && offer.coverage < not_residual {
        true => offer.latent_coverage * offer.coverage / not_residual,
        false => offer.latent_coverage,
    };
    let finder = match mode.transient {
        // An upset stays for as long as anything hides it.
        true => best_by(&|offer| (offer.test_hours, 0.0)),
        false => best_by(&|offer| (found(offer), -offer.test_hours)),
    };
    Cover {
        coverage: best.coverage,
        by: best.by,
        latent_coverage: if mode.transient { 0.0 } else { found(&finder) },
        latent_by: finder.by,
        test_hours: finder.test_hours,
    }
}
