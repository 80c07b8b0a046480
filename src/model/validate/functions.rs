//! Checks of functions: their references, their paths and the figures that their requirements need.

use std::collections::BTreeSet;

use super::{Element, Validator};
use crate::model::routes::{Route, Routes};
use crate::model::{Function, Kind, Range, SubsystemId, names};

pub(super) fn check(check: &mut Validator) {
    let model = check.model;
    if model.functions.is_empty() {
        return;
    }
    let routes = Routes::new(model, &model.subsystem_ids_by_name());
    let functions = names::index(model.functions.iter().map(|f| &f.name));
    for (index, function) in model.functions.iter().enumerate() {
        check.element = Element::Function(index);
        check.unique_name(
            &function.name,
            functions.get(function.name.as_str()) == Some(&index),
        );
        check.figure("operations", function.operations, Range::NonNegative);
        check.figure(
            "min_reliability",
            function.min_reliability,
            Range::Probability,
        );
        check.figure("max_delay_s", function.max_delay_s, Range::Positive);
        check.figure("min_capacity", function.min_capacity, Range::Positive);
        check.figure(
            "min_bandwidth_bits_per_s",
            function.min_bandwidth_bits_per_s,
            Range::Positive,
        );
        paths(check, function, &routes);
    }
}

fn paths(check: &mut Validator, function: &Function, routes: &Routes) {
    let model = check.model;
    let host = check
        .subsystem(
            "runs_on",
            &function.runs_on,
            &[Kind::Processor, Kind::Accelerator],
        )
        .map(SubsystemId);
    let timed = function.max_delay_s.is_some();
    let mut needs = BTreeSet::new();
    for data in &function.data {
        check.figure("bytes", data.bytes, Range::NonNegative);
        check.figure("accesses", data.accesses, Range::NonNegative);
        let memory = check
            .subsystem("the memory", &data.memory, &[Kind::Memory])
            .map(SubsystemId);
        let (Some(host), Some(memory)) = (host, memory) else {
            continue;
        };
        if timed && data.accesses > 0.0 {
            needs.insert((memory, Need::Delay));
        }
        let needs_bandwidth =
            function.min_bandwidth_bits_per_s.is_some() || (timed && data.bytes > 0.0);
        if let Some(route) =
            required_route(check, routes, host, memory, "its data").filter(|_| needs_bandwidth)
        {
            needs.extend(route.interconnects.iter().map(|&hop| (hop, Need::Capacity)));
        }
    }
    let Some(host) = host else { return };
    let stores: BTreeSet<SubsystemId> = check
        .existing_components(&model.subsystems[host].software)
        .into_iter()
        .filter_map(|software| {
            check
                .subsystems
                .get(software.stored_in.as_deref()?)
                .copied()
        })
        .map(SubsystemId)
        .filter(|&store| model.subsystems[store].kind == Kind::Memory)
        .collect();
    for store in stores {
        required_route(check, routes, host, store, "its software");
    }
    if timed && function.operations > 0.0 {
        needs.insert((host, Need::Delay));
    }
    if function.min_capacity.is_some() {
        needs.insert((host, Need::Capacity));
    }
    for (subsystem, need) in needs {
        for component in check.existing_components(&model.subsystems[subsystem].components) {
            let (field, value) = match need {
                Need::Delay => ("delay_s", component.delay_s),
                Need::Capacity => (
                    component.kind.capacity_field().unwrap_or("capacity"),
                    component.capacity(),
                ),
            };
            if value.is_none() {
                check.error(format!(
                    "its requirements need the {field} of \"{}\"; state it",
                    component.name
                ));
            }
        }
    }
}

/// A figure that a subsystem's components must state for a function's requirements to be checked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Delay,
    Capacity,
}

fn required_route(
    check: &mut Validator,
    routes: &Routes,
    host: SubsystemId,
    memory: SubsystemId,
    holding: &str,
) -> Option<Route> {
    let route = routes.between(host, memory);
    if route.is_none() {
        let [host, memory] = [host, memory].map(|index| &check.model.subsystems[index].name);
        check.error(format!(
            "no path leads from \"{host}\" to \"{memory}\", which holds {holding}; wire them \
             directly or through interconnects"
        ));
    }
    route
}
