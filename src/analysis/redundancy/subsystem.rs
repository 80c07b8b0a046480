//! One subsystem under one option: its hazard over time and its resources.

use super::standby::Standby;
use super::upkeep::KeptCopies;
use crate::analysis::law::Law;
use crate::model::{ComponentId, FIT_HOURS, Platform, Strategy, SubsystemId, SubsystemOption};
use crate::probability::{Probability, k_of_different, k_of_n, scaled};

/// A dormancy is counted in this many steps, so that the power of warm spares stays a short
/// decimal.
const DORMANCY_STEPS: f64 = 1e9;

/// Returns the subsystem's hazard, -ln R, after `hours`.
pub fn hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    copies_hazard(platform, subsystem, option, hours)
        + common_hazard(platform, subsystem, option, hours)
        + checker_hazard(platform, subsystem, option, hours)
        + mechanisms_hazard(platform, subsystem, option, hours)
}

/// The permanent and the transient share of a part's own law that defeats the strategy: multi-bit
/// upsets, and failure modes that escape a code.
#[inline]
pub fn defeating_shares(platform: &Platform, strategy: &Strategy, part: ComponentId) -> [f64; 2] {
    let part = &platform.components[part];
    if !part.can_defeat_a_strategy() || !strategy.works_side_by_side() {
        return [0.0; 2];
    }
    let [permanent, transient] = if strategy.is_code() {
        part.escaping_shares
    } else {
        [0.0; 2]
    };
    [
        permanent,
        transient + (part.transient_share - transient) * part.multi_bit_share,
    ]
}

#[inline]
pub fn defeating_share(platform: &Platform, strategy: &Strategy, part: ComponentId) -> f64 {
    let [permanent, transient] = defeating_shares(platform, strategy, part);
    (permanent + transient).min(1.0)
}

/// The law of the faults that strike one copy of a part at a time.
#[inline(always)]
pub fn independent_law(
    platform: &Platform,
    subsystem: SubsystemId,
    strategy: &Strategy,
    part: ComponentId,
) -> Law {
    Law::of(platform, subsystem, part)
        .times(1.0 - platform.subsystems[subsystem].common_cause)
        .without_share(defeating_share(platform, strategy, part))
}

/// Returns the hazard of running out of copies that fail one by one.
#[inline]
pub fn copies_hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    let candidate = platform.candidate(subsystem, option);

    if platform.subsystems[subsystem].has_upkeep()
        && let Some(copies) = KeptCopies::of(platform, subsystem, option)
    {
        return copies.hazard(hours);
    }
    let independent_law = |part| independent_law(platform, subsystem, &candidate.strategy, part);
    let independent_hazard = |part: &ComponentId| match platform.components[*part].plain_fit() {
        // Most parts have only a constant rate, and building their laws would take most of the
        // time.
        Some(fit) => {
            let independent = 1.0 - platform.subsystems[subsystem].common_cause;
            scaled(
                platform.components[*part].hazard_factor * independent,
                scaled(fit / FIT_HOURS, hours),
            )
        }
        None => independent_law(*part).hazard(hours),
    };
    let unit = |copy: usize| {
        independent_hazard(&option.components[copy])
            + option.software.get(copy).map_or(0.0, independent_hazard)
    };
    let first_unit_parts = || {
        option
            .components
            .iter()
            .take(1)
            .chain(option.software.iter().take(1))
    };

    match candidate.strategy {
        Strategy::Single => unit(0),
        Strategy::Lockstep { .. } => 2.0 * unit(0),
        Strategy::Parity { .. } => candidate.strategy.bit_factor() * unit(0),
        Strategy::Tmr { .. } => k_of_n(2, 3, unit(0)),
        Strategy::KOutOfN { k, n, .. } => k_of_n(k, n, unit(0)),
        Strategy::Parallel { .. } if option.components.len() == 1 => unit(0),
        Strategy::Parallel { mix: false, .. } => k_of_n(1, option.components.len() as u32, unit(0)),
        Strategy::Parallel { .. } => {
            // Equal units are adjacent in the option, so their probability is computed once.
            let parts = |copy: usize| (option.components[copy], option.software.get(copy));
            let mut probability = Probability::FAILED;
            let each = (0..option.components.len()).map(|copy| {
                if copy == 0 || parts(copy) != parts(copy - 1) {
                    probability = Probability::of_hazard(unit(copy));
                }
                probability
            });
            each.fold(Probability::FAILED, Probability::or).hazard()
        }
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => {
            let standby = Standby {
                active,
                spares,
                switch_success,
                dormancy,
            };
            let laws: Vec<Law> = first_unit_parts()
                .map(|&part| independent_law(part))
                .collect();
            standby.hazard(&laws, platform.mission_hours, hours)
        }
        Strategy::Ecc { .. } => coded_hazard(&candidate.strategy, unit(0)),
        Strategy::RecoveryBlock { processors, .. } => {
            k_of_n(1, processors, independent_hazard(&option.components[0]))
                + versions_hazard(platform, subsystem, option, hours)
        }
        Strategy::NVersion { k, .. } => {
            let hardware = independent_hazard(&option.components[0]);
            k_of_different(
                k as usize,
                option
                    .software
                    .iter()
                    .map(|v| Probability::of_hazard(hardware + independent_hazard(v))),
            )
            .hazard()
        }
        Strategy::ReExecution { coverage } => first_unit_parts()
            .map(|part| {
                let coverage = if platform.subsystems[subsystem].lacks_retry_time {
                    0.0
                } else {
                    coverage
                };
                let retried = platform.components[*part].transient_share * coverage;
                // No retry undoes the wear that stands beside the part's own law.
                let wear = independent_law(*part).plain_portions().nth(1);
                scaled(1.0 - retried, independent_hazard(part))
                    + scaled(retried, wear.map_or(0.0, |wear| wear.hazard(hours)))
            })
            .sum(),
    }
}

/// Returns the hazard of a memory under a code, from the hazard that its data bits have together
/// without the code.
pub fn coded_hazard(strategy: &Strategy, plain_hazard: f64) -> f64 {
    let Strategy::Ecc {
        data_bits,
        check_bits,
        corrects,
        words,
        ..
    } = *strategy
    else {
        return plain_hazard;
    };
    let bits = data_bits + check_bits;
    let words = words as f64;
    words
        * k_of_n(
            bits - corrects,
            bits,
            plain_hazard / (words * f64::from(data_bits)),
        )
}

/// Returns the hazard of a recovery block losing all its software versions.
pub fn versions_hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    let independent = 1.0 - platform.subsystems[subsystem].common_cause;
    let hazard_of = |&part: &ComponentId| {
        Law::of(platform, subsystem, part)
            .times(independent)
            .hazard(hours)
    };
    parallel_hazard(option.software.iter().map(hazard_of))
}

/// Returns the hazard of a common cause, or of a fault that defeats the strategy.
#[inline]
pub fn common_hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    let beta = platform.subsystems[subsystem].common_cause;
    let mean = |parts: &[ComponentId]| {
        parts
            .iter()
            .map(|&part| Law::of(platform, subsystem, part).hazard(hours))
            .sum::<f64>()
            / parts.len().max(1) as f64
    };
    let by_cause = if beta > 0.0 {
        beta * (mean(&option.components) + mean(&option.software))
    } else {
        0.0
    };
    let mut by_upsets = 0.0;
    for &part in option
        .components
        .iter()
        .filter(|&&part| platform.components[part].can_defeat_a_strategy())
    {
        let strategy = &platform.candidate(subsystem, option).strategy;
        let share = (1.0 - beta) * defeating_share(platform, strategy, part);
        if share > 0.0 {
            by_upsets += share * Law::of(platform, subsystem, part).own_hazard(hours)
                / option.components.len() as f64;
        }
    }
    by_cause + by_upsets
}

#[inline]
pub fn checker_hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    if platform.subsystems[subsystem].has_upkeep()
        && let Some(copies) = KeptCopies::of_checker(platform, subsystem, option)
    {
        return copies.hazard(hours);
    }
    platform
        .candidate(subsystem, option)
        .checker
        .map_or(0.0, |(part, copies)| {
            k_of_n(
                copies.k,
                copies.n,
                Law::of(platform, subsystem, part).hazard(hours),
            )
        })
}

/// The checkers of the safety mechanisms are in series, as a strategy's checker is.
#[inline]
pub fn mechanisms_hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    platform
        .mechanism_checkers(subsystem, option)
        .fold(0.0, |sum, part| {
            sum + Law::of(platform, subsystem, part).hazard(hours)
        })
}

fn parallel_hazard(hazards: impl Iterator<Item = f64>) -> f64 {
    hazards
        .map(Probability::of_hazard)
        .fold(Probability::FAILED, Probability::or)
        .hazard()
}

/// How much of a resource the subsystem uses. Its power is that of being busy.
pub fn ticks(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    resource: usize,
) -> i64 {
    hardware_ticks(platform, subsystem, option, resource)
        + support_ticks(platform, subsystem, option, resource)
}

fn listed_ticks(
    platform: &Platform,
    subsystem: SubsystemId,
    parts: &[ComponentId],
    resource: usize,
) -> i64 {
    parts
        .iter()
        .map(|&part| platform.ticks_of(subsystem, part, resource))
        .sum()
}

/// Multiplies what the listed parts use by their number of copies.
fn of_all_copies(platform: &Platform, strategy: &Strategy, resource: usize, listed: i64) -> i64 {
    if let Some((data_bits, all_bits)) = strategy.word_bits() {
        return (i128::from(listed) * i128::from(all_bits) / i128::from(data_bits)) as i64;
    }
    match *strategy {
        Strategy::Standby { .. } if platform.resources[resource].is_power() => {
            let steps = (strategy.powered_copies() * DORMANCY_STEPS).round() as i128;
            (i128::from(listed) * steps / DORMANCY_STEPS as i128) as i64
        }
        _ => i64::from(strategy.copies_of_each()) * listed,
    }
}

fn hardware_ticks(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    resource: usize,
) -> i64 {
    let strategy = &platform.candidate(subsystem, option).strategy;
    of_all_copies(
        platform,
        strategy,
        resource,
        listed_ticks(platform, subsystem, &option.components, resource),
    )
}

/// How much of a resource the subsystem's software and checkers use.
pub fn support_ticks(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    resource: usize,
) -> i64 {
    let candidate = platform.candidate(subsystem, option);
    let listed = listed_ticks(platform, subsystem, &option.software, resource);
    let software = match candidate.strategy.versions() {
        Some(_) => listed,
        None => of_all_copies(platform, &candidate.strategy, resource, listed),
    };
    let checker = candidate.checker.map_or(0, |(part, copies)| {
        i64::from(copies.n) * platform.ticks_of(subsystem, part, resource)
    });
    let of_mechanisms = platform
        .mechanism_checkers(subsystem, option)
        .map(|part| platform.ticks_of(subsystem, part, resource));
    software + checker + of_mechanisms.sum::<i64>()
}
