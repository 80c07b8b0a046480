//! Adds and removes subsystems together with their wires.

use std::collections::BTreeMap;

use super::{Connection, Group, Kind, Model, Subsystem, names};

/// The subsystems, connections and groups of a model or of an architecture.
pub struct Wiring<'a> {
    pub(super) subsystems: &'a mut Vec<Subsystem>,
    pub(super) connections: &'a mut Vec<Connection>,
    pub(super) groups: &'a mut Vec<Group>,
}

impl Connection {
    pub fn joins(&self, one: &Subsystem, other: &Subsystem) -> bool {
        let ends = [&self.from.0, &self.to.0];
        ends == [&one.name, &other.name] || ends == [&other.name, &one.name]
    }
}

impl Model {
    /// Returns the first interconnect that the core is wired to, or else the first that is drawn.
    pub fn bus_of(&self, core: &Subsystem) -> Option<usize> {
        let subsystems = &self.subsystems;
        let buses =
            || (0..subsystems.len()).filter(|&index| subsystems[index].kind == Kind::Interconnect);
        let is_wired = |&bus: &usize| {
            self.connections
                .iter()
                .any(|wire| wire.joins(core, &subsystems[bus]))
        };
        buses().find(is_wired).or(buses().next())
    }

    pub fn wiring(&mut self) -> Wiring<'_> {
        Wiring {
            subsystems: &mut self.subsystems,
            connections: &mut self.connections,
            groups: &mut self.groups,
        }
    }
}

impl Wiring<'_> {
    /// Adds `subsystem` with one port, wired to a new port of the subsystem at `hub`.
    pub fn add(&mut self, mut subsystem: Subsystem, hub: usize) {
        let hub = &mut self.subsystems[hub];
        let port = names::fresh("p1", |name| hub.ports.iter().any(|port| port == name));
        hub.ports.push(port.clone());
        subsystem.ports = vec!["bus".to_owned()];
        subsystem.port_sides = BTreeMap::new();
        self.connections.push(Connection {
            from: (subsystem.name.clone(), "bus".to_owned()),
            to: (hub.name.clone(), port),
            via: Vec::new(),
        });
        self.subsystems.push(subsystem);
    }

    /// Joins two subsystems through new ports.
    pub fn connect(&mut self, ends: [usize; 2]) {
        let [from, to] = ends.map(|end| {
            let Subsystem { name, ports, .. } = &mut self.subsystems[end];
            let port = names::fresh("p1", |name| ports.iter().any(|port| port == name));
            ports.push(port.clone());
            (name.clone(), port)
        });
        self.connections.push(Connection {
            from,
            to,
            via: Vec::new(),
        });
    }

    /// Makes `name` a member of each group in which `model` has the subsystem `like`.
    pub fn join_groups(&mut self, name: &str, model: &Model, like: &str) {
        for (group, drawn) in self.groups.iter_mut().zip(&model.groups) {
            if drawn.has_member(like) {
                group.members.push(name.to_owned());
            }
        }
    }

    /// Removes the subsystem from its groups, with its wires and the ports that only they used.
    pub fn remove(&mut self, index: usize) {
        let removed = self.subsystems.remove(index).name;
        for group in self.groups.iter_mut() {
            group.members.retain(|member| *member != removed);
        }
        let ends_there = |wire: &mut Connection| wire.ends().iter().any(|end| end.0 == removed);
        let cut: Vec<Connection> = self.connections.extract_if(.., ends_there).collect();
        for end in cut.iter().flat_map(Connection::ends) {
            if self
                .connections
                .iter()
                .any(|wire| wire.ends().contains(&end))
            {
                continue;
            }
            for peer in self.subsystems.iter_mut().filter(|peer| peer.name == end.0) {
                peer.ports.retain(|port| *port != end.1);
                peer.port_sides.remove(&end.1);
            }
        }
    }

    /// Renames a subsystem to which only wires and groups refer.
    pub fn rename(&mut self, index: usize, new: &str) {
        let old = std::mem::replace(&mut self.subsystems[index].name, new.to_owned());
        let ends = self
            .connections
            .iter_mut()
            .flat_map(|wire| [&mut wire.from.0, &mut wire.to.0]);
        super::renaming::follow(
            ends.chain(self.groups.iter_mut().flat_map(|group| &mut group.members)),
            &old,
            new,
        );
    }
}
