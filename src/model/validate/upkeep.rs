//! Checks of a subsystem's scrubbing and repair.

use super::Validator;
use crate::model::{Component, FailureLaw, Range, Strategy, Subsystem};

/// Scrubbing and repair are solved with matrices of this many rows at most.
const MAX_STATES: f64 = 64.0;

/// Counts, or for mixed copies bounds, the states in which the subsystem works.
fn states(subsystem: &Subsystem, strategy: &Strategy) -> f64 {
    // A copy that is out of action has failed for good or, under scrubbing, is only upset.
    let of_pool = |out: u32| match subsystem.scrub_hours {
        Some(_) => (f64::from(out) + 1.0) * (f64::from(out) + 2.0) / 2.0,
        None => f64::from(out) + 1.0,
    };
    let of_copies = match *strategy {
        Strategy::Single | Strategy::ReExecution { .. } => 1.0,
        Strategy::Standby { spares, .. } if subsystem.repair_hours.is_some() => {
            f64::from(spares) + 1.0
        }
        Strategy::Standby { .. } => 1.0,
        Strategy::Ecc { corrects, .. } => of_pool(corrects),
        Strategy::NVersion { k, n, .. } => {
            let ways = |ways: &mut f64, out: u32| {
                *ways *= f64::from(n - out) / f64::from(out + 1) * (of_pool(1) - 1.0);
                Some(*ways)
            };
            1.0 + (0..n.saturating_sub(k)).scan(1.0, ways).sum::<f64>()
        }
        Strategy::Parallel {
            max, mix: false, ..
        } => of_pool(max.saturating_sub(1)),
        Strategy::Parallel { max, .. } => {
            let units = subsystem.components.len() * subsystem.software.len().max(1);
            let pools = (units as u32).clamp(1, max.max(1));
            (0..pools)
                .map(|pool| of_pool((max + pool) / pools))
                .product()
        }
        _ => of_pool(
            strategy
                .copies_of_each()
                .saturating_sub(strategy.needed_copies()),
        ),
    };
    let of_checker = strategy
        .checker_copies()
        .map_or(1.0, |copies| of_pool(copies.n.saturating_sub(copies.k)));
    of_copies.max(of_checker)
}

/// The subsystem's strategies must have no errors.
pub(super) fn check(check: &mut Validator, subsystem: &Subsystem) {
    check.figure("scrub_hours", subsystem.scrub_hours, Range::Positive);
    check.figure("repair_hours", subsystem.repair_hours, Range::Positive);
    if subsystem.scrub_hours.or(subsystem.repair_hours).is_none() {
        return;
    }
    for strategy in subsystem
        .strategies
        .iter()
        .filter(|strategy| states(subsystem, strategy) > MAX_STATES)
    {
        check.error(format!(
            "{strategy} has more than {MAX_STATES} states under scrubbing or repair; give it \
             fewer spare copies, or turn `mix` off"
        ));
    }
    let parts = check.existing_components(subsystem.components.iter().chain(&subsystem.software));
    let has_young_spare = |strategy: &Strategy| {
        matches!(
            strategy,
            Strategy::Standby {
                dormancy: ..1.0,
                spares: 1..,
                ..
            }
        )
    };
    let ages = |part: &&Component| {
        let is_constant = matches!(part.failure.normalized(1.0), FailureLaw::Fit(_));
        !is_constant || part.wear_out.is_some() || !part.units.is_empty()
    };
    if subsystem.repair_hours.is_some()
        && subsystem.strategies.iter().any(has_young_spare)
        && parts.iter().any(ages)
    {
        check.warning(
            "the reliability of cold or warm spares that age is that without repair; state a \
             constant failure rate to have repair credited",
        );
    }
    if subsystem.scrub_hours.is_none() {
        return;
    }
    let has_code = subsystem.strategies.iter().any(Strategy::is_code);
    let has_upsets = parts.iter().any(|part| {
        part.upset_share() > 0.0 || (has_code && part.transient_faults_per_s.is_some())
    });
    if !subsystem
        .strategies
        .iter()
        .any(Strategy::works_side_by_side)
    {
        check.warning(
            "scrubbing changes nothing, as no strategy hides an upset until then; add ECC or TMR",
        );
    } else if !has_upsets {
        check
            .warning("scrubbing changes nothing, as no candidate has a transient_share; state one");
    } else if parts.iter().all(|part| part.multi_bit_share == 0.0) {
        check.warning(
            "with no multi_bit_share, scrubbing looks far better than it is; state the share \
             of the upsets that defeats the code or the vote",
        );
    }
}
