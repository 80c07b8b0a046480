//! One subsystem under one option: its hazard over time and its resources.

use super::standby::Standby;
use crate::analysis::law::Law;
use crate::analysis::probability::{Probability, k_of_different, k_of_n, scaled};
use crate::model::{ComponentId, Platform, Strategy, SubsystemId, SubsystemOption};

/// Returns the subsystem's hazard, -ln R, after `hours`.
pub fn hazard(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> f64 {
    let candidate = platform.candidate(subsystem, option);
    let beta = platform.subsystems[subsystem].common_cause;
    let law = |part: ComponentId| Law::of(platform, subsystem, part);
    // The share 1 - β of each part's hazard strikes one copy at a time.
    let independent_law = |part: ComponentId| law(part).times(1.0 - beta);
    let independent_hazard = |part: &ComponentId| independent_law(*part).hazard(hours);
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

    let independent = match candidate.strategy {
        Strategy::Single => unit(0),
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
        Strategy::Ecc {
            data_bits,
            check_bits,
            corrects,
            words,
            ..
        } => {
            let bits = data_bits + check_bits;
            let words = words as f64;
            words
                * k_of_n(
                    bits - corrects,
                    bits,
                    unit(0) / (words * f64::from(data_bits)),
                )
        }
        Strategy::RecoveryBlock { processors, .. } => {
            k_of_n(1, processors, independent_hazard(&option.components[0]))
                + parallel_hazard(option.software.iter().map(independent_hazard))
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
                scaled(
                    1.0 - platform.components[*part].transient_share * coverage,
                    independent_hazard(part),
                )
            })
            .sum(),
    };
    let mean = |parts: &[ComponentId]| {
        parts
            .iter()
            .map(|&part| law(part).hazard(hours))
            .sum::<f64>()
            / parts.len().max(1) as f64
    };
    let common = if beta > 0.0 {
        beta * (mean(&option.components) + mean(&option.software))
    } else {
        0.0
    };
    let checker = candidate.checker.map_or(0.0, |(part, copies)| {
        k_of_n(copies.k, copies.n, law(part).hazard(hours))
    });
    independent + common + checker
}

fn parallel_hazard(hazards: impl Iterator<Item = f64>) -> f64 {
    hazards
        .map(Probability::of_hazard)
        .fold(Probability::FAILED, Probability::or)
        .hazard()
}

/// How much of a resource the subsystem uses.
pub fn ticks(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    resource: usize,
) -> i64 {
    let candidate = platform.candidate(subsystem, option);
    let sum = |parts: &[ComponentId]| {
        parts
            .iter()
            .map(|&part| platform.components[part].ticks[resource])
            .sum::<i64>()
    };
    let hardware = sum(&option.components);
    let software = sum(&option.software);
    let copies = i64::from(candidate.strategy.copies_of_each());
    let units = match candidate.strategy {
        Strategy::Ecc {
            data_bits,
            check_bits,
            ..
        } => {
            (i128::from(hardware) * i128::from(data_bits + check_bits) / i128::from(data_bits))
                as i64
        }
        Strategy::RecoveryBlock { .. } | Strategy::NVersion { .. } => copies * hardware + software,
        _ => copies * (hardware + software),
    };
    units
        + candidate
            .checker
            .map_or(0, |(part, copies)| i64::from(copies.n) * sum(&[part]))
}
