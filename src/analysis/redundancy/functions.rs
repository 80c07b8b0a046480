//! The reliability and the delay of each function, and the capacity that it needs.

use std::collections::BTreeSet;

use super::platform::hazard_under;
use crate::model::amount::hazard_of_reliability;
use crate::model::{
    CheckedFunction, ComponentId, Kind, Platform, Strategy, SubsystemId, SubsystemOption, with_ids,
};

/// A sum that equals its bound on paper may exceed it by a rounding error.
pub const ROUNDING_ALLOWANCE: f64 = 1.0 + 1e-12;

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionFigures {
    pub hazard: f64,
    /// The worst-case delay, or `None` if a component on the path states no delay or bandwidth.
    pub delay_s: Option<f64>,
    pub subsystems: Vec<SubsystemId>,
    pub connections: Vec<usize>,
    /// Whether the function can go round some interconnect of that route.
    pub has_detours: bool,
    /// The requirements that the design misses, by their field names.
    pub unmet: Vec<&'static str>,
}

/// The memories that hold the software of an option.
pub fn stores(platform: &Platform, option: &SubsystemOption) -> BTreeSet<SubsystemId> {
    option
        .software
        .iter()
        .filter_map(|&part| platform.components[part].stored_in)
        .collect()
}

/// The subsystems and connections that a function depends on when its software is in `stores`.
pub fn path(
    function: &CheckedFunction,
    stores: &BTreeSet<SubsystemId>,
) -> (BTreeSet<SubsystemId>, BTreeSet<usize>) {
    let mut subsystems = BTreeSet::from([function.host]);
    let mut connections = BTreeSet::new();
    for (memory, route) in function
        .data
        .iter()
        .chain(function.code.iter().filter(|code| stores.contains(&code.0)))
    {
        subsystems.extend(route.interconnects.iter().chain([memory]));
        connections.extend(&route.connections);
    }
    (subsystems, connections)
}

/// Returns the smallest capacity among the option's components, or `None` if none states a
/// capacity.
pub fn capacity(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
) -> Option<f64> {
    option
        .components
        .iter()
        .filter_map(|&part| platform.capacity_of(subsystem, part))
        .reduce(f64::min)
}

/// Returns what one subsystem adds to the worst-case delay of one run of the function.
pub fn delay_s(
    platform: &Platform,
    function: &CheckedFunction,
    subsystem: SubsystemId,
    option: &SubsystemOption,
) -> Option<f64> {
    let candidate = platform.candidate(subsystem, option);
    let delays = || {
        option
            .components
            .iter()
            .map(|&part| platform.delay_of(subsystem, part))
    };
    let slowest = delays().try_fold(0.0, |slowest, delay| Some(f64::max(slowest, delay?)));
    let checker_delay = candidate
        .checker
        .and_then(|(part, _)| platform.delay_of(subsystem, part))
        .unwrap_or(0.0);
    let times = |count: f64, each: Option<f64>| {
        if count == 0.0 {
            Some(0.0)
        } else {
            Some(count * each?)
        }
    };
    if subsystem == function.host {
        let attempts = match candidate.strategy {
            Strategy::ReExecution { .. } => 2,
            Strategy::RecoveryBlock { versions, .. } => versions,
            _ => 1,
        };
        return Some(
            f64::from(attempts) * (times(function.stated.operations, slowest)? + checker_delay),
        );
    }
    let mut total = 0.0;
    for (data, (memory, route)) in function.stated.data.iter().zip(&function.data) {
        if *memory == subsystem {
            total += times(data.accesses, slowest.map(|delay| delay + checker_delay))?;
        } else if route.interconnects.contains(&subsystem) {
            let all_state_bandwidth = option
                .components
                .iter()
                .all(|&part| platform.components[part].capacity.is_some());
            let bandwidth = capacity(platform, subsystem, option).filter(|_| all_state_bandwidth);
            total += data.accesses * (delays().flatten().fold(0.0, f64::max) + checker_delay);
            total += times(8.0 * data.bytes, bandwidth.map(f64::recip))?;
        }
    }
    Some(total)
}

/// Returns the capacity that a function asks of a subsystem, and the name of the field that asks
/// for it.
pub fn capacity_asked(
    function: &CheckedFunction,
    subsystem: SubsystemId,
) -> Option<(f64, &'static str)> {
    if subsystem == function.host {
        Some((function.stated.min_capacity?, "min_capacity"))
    } else {
        let on_the_way = function
            .data
            .iter()
            .any(|(_, route)| route.interconnects.contains(&subsystem));
        Some((
            function
                .stated
                .min_bandwidth_bits_per_s
                .filter(|_| on_the_way)?,
            "min_bandwidth_bits_per_s",
        ))
    }
}

/// The bytes that each subsystem must hold: all functions' data, and one copy of each piece of
/// `software`.
pub fn bytes_held(platform: &Platform, software: &BTreeSet<ComponentId>) -> Vec<f64> {
    let mut bytes = vec![0.0; platform.subsystems.len()];
    for function in &platform.functions {
        for (data, (memory, _)) in function.stated.data.iter().zip(&function.data) {
            bytes[*memory] += data.bytes;
        }
    }
    for part in software.iter().map(|&part| &platform.components[part]) {
        if let (Some(memory), Some(size)) = (part.stored_in, part.capacity) {
            bytes[memory] += size;
        }
    }
    bytes
}

/// Returns each memory that is too small, with the bytes that it must hold and its size in bytes.
pub fn overfull_memories(
    platform: &Platform,
    allocation: &[&SubsystemOption],
) -> Vec<(SubsystemId, f64, f64)> {
    let held = bytes_held(
        platform,
        &allocation
            .iter()
            .flat_map(|option| option.software.iter().copied())
            .collect(),
    );
    let memories = platform
        .subsystem_ids()
        .filter(|&id| platform.subsystems[id].kind == Kind::Memory);
    let sizes = memories.filter_map(|memory| {
        Some((
            memory,
            held[memory],
            capacity(platform, memory, allocation[memory])?,
        ))
    });
    sizes
        .filter(|(_, held, size)| *held > size * ROUNDING_ALLOWANCE)
        .collect()
}

/// Computes a function's figures. `hazards` holds each subsystem's hazard over the mission.
pub fn figures(
    platform: &Platform,
    function: &CheckedFunction,
    allocation: &[&SubsystemOption],
    hazards: &[f64],
) -> FunctionFigures {
    let stores = stores(platform, allocation[function.host]);
    let (subsystems, connections) = path(function, &stores);
    let logic = function.logic(&stores);
    let hazard = match logic {
        Some(logic) => {
            // A route through an interconnect that is too slow is of no use.
            let is_too_slow = |id: SubsystemId| {
                let offered = capacity(platform, id, allocation[id])
                    .filter(|_| platform.subsystems[id].kind == Kind::Interconnect);
                let bandwidths = offered.zip(function.stated.min_bandwidth_bits_per_s);
                bandwidths.is_some_and(|(offered, asked)| offered < asked)
            };
            let usable = with_ids(hazards).map(|(id, &hazard)| {
                if is_too_slow(id) {
                    f64::INFINITY
                } else {
                    hazard
                }
            });
            let hazard = hazard_under(logic, &Vec::from_iter(usable));
            // With no route that is fast enough, the missed bandwidth says so.
            if hazard.is_finite() {
                hazard
            } else {
                hazard_under(logic, hazards)
            }
        }
        None => subsystems.iter().map(|&subsystem| hazards[subsystem]).sum(),
    };
    let delay = subsystems
        .iter()
        .map(|&s| delay_s(platform, function, s, allocation[s]))
        .sum::<Option<f64>>();
    let mut unmet = Vec::new();
    if function
        .stated
        .min_reliability
        .is_some_and(|min| hazard > hazard_of_reliability(min) * ROUNDING_ALLOWANCE)
    {
        unmet.push("min_reliability");
    }
    if function
        .stated
        .max_delay_s
        .zip(delay)
        .is_some_and(|(max, delay)| delay > max * ROUNDING_ALLOWANCE)
    {
        unmet.push("max_delay_s");
    }
    for &subsystem in &subsystems {
        if let Some((asked, field)) = capacity_asked(function, subsystem)
            && capacity(platform, subsystem, allocation[subsystem])
                .is_some_and(|offered| offered < asked)
            && !unmet.contains(&field)
        {
            unmet.push(field);
        }
    }
    FunctionFigures {
        hazard,
        has_detours: logic.is_some_and(|logic| subsystems.iter().any(|id| !logic.needs(id.0))),
        delay_s: delay,
        subsystems: subsystems.into_iter().collect(),
        connections: connections.into_iter().collect(),
        unmet,
    }
}

/// How many requirements of functions, and memory sizes, the design misses.
pub fn unmet_count(platform: &Platform, allocation: &[&SubsystemOption], hazards: &[f64]) -> usize {
    let unmet = platform
        .functions
        .iter()
        .map(|function| figures(platform, function, allocation, hazards).unmet.len());
    unmet.sum::<usize>() + overfull_memories(platform, allocation).len()
}
