//! Says what keeps every design from a safety level.

use super::safety_loads::{option_sums, pmhf_terms, share_terms};
use crate::analysis::safety::{Fmeda, Goal, SafetyMetrics, Sums};
use crate::model::{Asil, Platform, SubsystemOption};
use crate::report::safety::words;

/// The method below settles within a few rounds, so this only guards against rounding errors.
const MAX_ROUNDS: usize = 50;

/// Returns the index of each subsystem's option with the least term.
fn least_options(terms: &[Vec<f64>]) -> Vec<usize> {
    let least = |terms: &Vec<f64>| (0..terms.len()).min_by(|&a, &b| terms[a].total_cmp(&terms[b]));
    terms.iter().filter_map(least).collect()
}

/// Returns the options that are best for one goal. For a share, Dinkelbach's method asks again and
/// again for a design that beats the best share so far.
fn best_options(sums: &[Vec<Sums>], goal: Goal, asil: Asil) -> Vec<usize> {
    if goal == Goal::Pmhf {
        return least_options(&pmhf_terms(sums));
    }
    let share_of = |chosen: &[usize]| {
        let total = sums
            .iter()
            .zip(chosen)
            .map(|(all, &index)| &all[index])
            .sum();
        SafetyMetrics::of(&total).figure(goal).unwrap_or(1.0)
    };
    let mut best = least_options(&share_terms(sums, goal, goal.bound(asil)));
    for _ in 0..MAX_ROUNDS {
        let next = least_options(&share_terms(sums, goal, share_of(&best)));
        if share_of(&next) <= share_of(&best) {
            break;
        }
        best = next;
    }
    best
}

/// Describes each goal that no choice among `options` meets, whatever the limits.
pub fn unreachable_goals(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Vec<String> {
    let Some(asil) = platform.asil() else {
        return Vec::new();
    };
    let sums = option_sums(platform, options);
    let described = |goal: Goal| {
        let chosen = options.iter().zip(best_options(&sums, goal, asil));
        let best = Vec::from_iter(chosen.map(|(all, index)| all[index].clone()));
        let fmeda = Fmeda::of(platform, &best).filter(|best| !best.metrics.meets(goal, asil))?;
        Some(format!(
            "the {} is at best {} where {asil} needs {}, {}",
            goal.name(),
            words::figure(goal, fmeda.metrics.figure(goal)?),
            words::bound(goal, asil),
            words::worst_row(platform, &fmeda, goal)?
        ))
    };
    Goal::ALL.into_iter().filter_map(described).collect()
}
