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
    islands(check);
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

/// Warns of each part of the platform that no wire joins to the largest part. A model with no wires
/// at all is a plain list of subsystems, and a lone card's ports have warnings of their own.
fn islands(check: &mut Validator) {
    let subsystems = &check.model.subsystems;
    let mut neighbours = vec![Vec::new(); subsystems.len()];
    for wire in &check.model.connections {
        if let [Some(&from), Some(&to)] = wire.ends().map(|end| check.subsystems.get(&*end.0)) {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
    }
    let mut is_seen = vec![false; subsystems.len()];
    // Each island is its size and its first subsystem.
    let mut islands = Vec::new();
    for first in 0..subsystems.len() {
        let (mut waiting, mut size) = (vec![first], 0);
        while let Some(next) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[next], true) {
                size += 1;
                waiting.extend(&neighbours[next]);
            }
        }
        islands.extend((size > 0).then_some((size, first)));
    }
    islands.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
    let [(2.., mainland), ref others @ ..] = islands[..] else {
        return;
    };
    for &(size, first) in others {
        let who = match size {
            1 if !subsystems[first].ports.is_empty() => continue,
            1 => "it".to_owned(),
            _ => format!("its island of {size} subsystems"),
        };
        check.element = Element::Subsystem(first);
        check.warning(format!(
            "no wire joins {who} to \"{}\" and the rest of the platform; draw one if they \
             exchange data",
            subsystems[mainland].name
        ));
    }
}
