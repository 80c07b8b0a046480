//! Lists every pick that a subsystem's candidates allow.

use crate::model::{CheckedSubsystem, SubsystemOption};

pub fn options(subsystem: &CheckedSubsystem) -> Vec<SubsystemOption> {
    let software: Vec<Option<usize>> = if subsystem.software.is_empty() {
        vec![None]
    } else {
        subsystem.software.iter().copied().map(Some).collect()
    };
    let units: Vec<(usize, Option<usize>)> = subsystem
        .components
        .iter()
        .flat_map(|&hardware| software.iter().map(move |&s| (hardware, s)))
        .collect();
    let mut picks = Vec::new();
    for (index, candidate) in subsystem.strategies.iter().enumerate() {
        let strategy = &candidate.strategy;
        let of_units = |chosen: &[usize]| SubsystemOption {
            strategy: index,
            components: chosen.iter().map(|&unit| units[unit].0).collect(),
            software: chosen.iter().filter_map(|&unit| units[unit].1).collect(),
        };
        if let Some(versions) = strategy.versions() {
            for &hardware in &subsystem.components {
                selections(subsystem.software.len(), versions, false, |chosen| {
                    let software = chosen
                        .iter()
                        .map(|&version| subsystem.software[version])
                        .collect();
                    picks.push(SubsystemOption {
                        strategy: index,
                        components: vec![hardware],
                        software,
                    });
                });
            }
            continue;
        }
        for copies in strategy.listed_components() {
            if strategy.mixes() {
                selections(units.len(), copies, true, |chosen| {
                    picks.push(of_units(chosen))
                });
            } else {
                picks.extend((0..units.len()).map(|unit| of_units(&vec![unit; copies])));
            }
        }
    }
    picks
}

/// Visits each ascending selection of `size` indices below `count`.
fn selections(count: usize, size: usize, repeats: bool, mut visit: impl FnMut(&[usize])) {
    let stride = usize::from(!repeats);
    let mut chosen: Vec<usize> = (0..size).map(|place| place * stride).collect();
    loop {
        visit(&chosen);
        let can_grow = |&place: &usize| chosen[place] + (size - 1 - place) * stride + 1 < count;
        let Some(place) = (0..size).rev().find(can_grow) else {
            return;
        };
        chosen[place] += 1;
        for later in place + 1..size {
            chosen[later] = chosen[later - 1] + stride;
        }
    }
}
