//! Checks of ports and connections.

use std::collections::HashSet;

use super::{Element, Validator};
use crate::model::Kind;

pub(super) fn check(check: &mut Validator) {
    let model = check.model;
    let mut wires = HashSet::new();
    let mut wired = HashSet::new();
    for (index, connection) in model.connections.iter().enumerate() {
        check.element = Element::Connection(index);
        for (name, port) in connection.ends() {
            wired.insert((name, port));
            let Some(subsystem) = check.subsystem("an end", name, &Kind::ALL) else {
                continue;
            };
            let ports = &model.subsystems[subsystem].ports;
            if !ports.contains(port) {
                let remedy = check.remedy(
                    port,
                    ports.iter().map(String::as_str),
                    "add it to its ports",
                );
                check.error(format!("\"{name}\" has no port \"{port}\"; {remedy}"));
            }
        }
        let mut ends = connection.ends();
        ends.sort();
        if connection.from == connection.to {
            check.error("it joins a port to itself; remove it");
        } else if !wires.insert(ends) {
            check.warning("it is drawn twice; remove one");
        }
    }
    for (index, subsystem) in model.subsystems.iter().enumerate() {
        check.element = Element::Subsystem(index);
        check.listed_once("port", &subsystem.ports);
        for port in &subsystem.ports {
            if port.trim().is_empty() {
                check.error("a port has no name; give it one");
            } else if !wired.contains(&(&subsystem.name, port)) {
                check.warning(format!(
                    "port \"{port}\" is not connected; wire it or remove it"
                ));
            }
        }
        for port in subsystem
            .port_sides
            .keys()
            .filter(|port| !subsystem.ports.contains(port))
        {
            let remedy = check.remedy(
                port,
                subsystem.ports.iter().map(String::as_str),
                "remove the entry",
            );
            check.error(format!(
                "port_sides names the unknown port \"{port}\"; {remedy}"
            ));
        }
    }
}
