//! Lists every option that a subsystem's candidates allow.

use crate::model::{CheckedSubsystem, ComponentId, StrategyId, SubsystemOption};

pub fn options(subsystem: &CheckedSubsystem) -> Vec<SubsystemOption> {
    let software: Vec<Option<ComponentId>> = if subsystem.software.is_empty() {
        vec![None]
    } else {
        subsystem.software.iter().copied().map(Some).collect()
    };
    let units: Vec<(ComponentId, Option<ComponentId>)> = subsystem
        .components
        .iter()
        .flat_map(|&hardware| software.iter().map(move |&s| (hardware, s)))
        .collect();
    let mut options = Vec::new();
    for (index, candidate) in subsystem.strategies.iter().enumerate() {
        let strategy = &candidate.strategy;
        let of_units = |chosen: &[usize]| SubsystemOption {
            strategy: StrategyId(index),
            components: chosen.iter().map(|&unit| units[unit].0).collect(),
            software: chosen.iter().filter_map(|&unit| units[unit].1).collect(),
            mechanisms: Vec::new(),
        };
        if let Some(versions) = strategy.versions() {
            for &hardware in &subsystem.components {
                selections(subsystem.software.len(), versions, false, |chosen| {
                    let software = chosen
                        .iter()
                        .map(|&version| subsystem.software[version])
                        .collect();
                    options.push(SubsystemOption {
                        strategy: StrategyId(index),
                        components: vec![hardware],
                        software,
                        mechanisms: Vec::new(),
                    });
                });
            }
            continue;
        }
        for copies in strategy.listed_components() {
            if strategy.mixes() {
                selections(units.len(), copies, true, |chosen| {
                    options.push(of_units(chosen))
                });
            } else {
                options.extend((0..units.len()).map(|unit| of_units(&vec![unit; copies])));
            }
        }
    }
    for (index, mechanism) in subsystem.mechanisms.iter().enumerate() {
        let first_fitted = if mechanism.stated.optional {
            options.extend_from_within(..);
            options.len() / 2
        } else {
            0
        };
        for option in &mut options[first_fitted..] {
            option.mechanisms.push(index);
        }
    }
    options
}

/// Visits each ascending selection of `size` indices below `count`. With `repeats`, an index may be
/// selected more than once.
fn selections(count: usize, size: usize, repeats: bool, mut visit: impl FnMut(&[usize])) {
    let stride = usize::from(!repeats);
    let mut chosen: Vec<usize> = (0..size).map(|position| position * stride).collect();
    loop {
        visit(&chosen);
        let can_grow =
            |&position: &usize| chosen[position] + (size - 1 - position) * stride + 1 < count;
        let Some(position) = (0..size).rev().find(can_grow) else {
            return;
        };
        chosen[position] += 1;
        for later in position + 1..size {
            chosen[later] = chosen[later - 1] + stride;
        }
    }
}
