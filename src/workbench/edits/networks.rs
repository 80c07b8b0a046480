//! Generates cores on a bus, a ring, a mesh or a torus.

use super::Edit;
use super::clipboard::insert;
use super::library::adopt;
use super::structure::starter_subsystem;
use crate::model::{Component, Connection, Group, Kind, Model, Side, Strategy, Subsystem};
use crate::report::diagram::Point;

pub const MAX_CORES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topology {
    Bus,
    Ring,
    Mesh,
    Torus,
}

impl Topology {
    pub const ALL: [Self; 4] = [Self::Bus, Self::Ring, Self::Mesh, Self::Torus];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bus => "bus",
            Self::Ring => "ring",
            Self::Mesh => "mesh",
            Self::Torus => "torus",
        }
    }

    pub fn has_rows(self) -> bool {
        matches!(self, Self::Mesh | Self::Torus)
    }

    /// The least number of cores in a line that makes this shape.
    pub fn min_length(self) -> usize {
        match self {
            Self::Bus => 1,
            Self::Mesh => 2,
            Self::Ring | Self::Torus => 3,
        }
    }
}

#[derive(Clone)]
pub struct Network {
    pub topology: Topology,
    pub columns: usize,
    /// A bus and a ring have one row.
    pub rows: usize,
    /// How many cores may fail or be cut off.
    pub spares: usize,
    pub core: Component,
    pub interconnect: Component,
}

impl Network {
    pub fn cores(&self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    fn name(&self, noun: &str, index: usize) -> String {
        match self.topology.has_rows() {
            true => format!(
                "{noun} {}-{}",
                index / self.columns + 1,
                index % self.columns + 1
            ),
            false => format!("{noun} {}", index + 1),
        }
    }

    /// Adds the cores and then the interconnects to `part`, which has the model's components.
    fn build(&self, part: &mut Model) {
        let is_bus = self.topology == Topology::Bus;
        let count = self.cores();
        let hubs = if is_bus { 1 } else { count };
        let cores = (0..count).map(|index| (self.name("Core", index), &self.core));
        let noun = if is_bus { "Bus" } else { "Router" };
        let interconnects = (0..hubs).map(|index| (self.name(noun, index), &self.interconnect));
        for (name, component) in cores.chain(interconnects) {
            let mut subsystem = Subsystem {
                components: vec![adopt(part, component)],
                ..starter_subsystem(part, name, component.kind)
            };
            // The search under a connected group slows down with each candidate. Spares stand in
            // for the redundancy of cores there.
            subsystem.strategies.retain(|strategy| match strategy {
                Strategy::Single => true,
                Strategy::Tmr { .. } => is_bus || component.kind == Kind::Interconnect,
                _ => is_bus,
            });
            part.subsystems.push(subsystem);
        }
        for core in 0..count {
            match is_bus {
                true => join(part, (core, "bus"), (count, &format!("p{}", core + 1))),
                false => join(part, (core, "noc"), (count + core, "core")),
            }
        }
        for router in (0..count).filter(|_| !is_bus) {
            self.link(part, router);
        }
        if self.spares > 0 || !is_bus {
            part.groups.push(Group {
                name: "Cores".to_owned(),
                members: (0..count).map(|core| self.name("Core", core)).collect(),
                needs: Some((count - self.spares) as u32),
                connected: !is_bus,
                collapsed: false,
            });
        }
    }

    /// Joins a router to the next in its row, and to the next in its column.
    fn link(&self, part: &mut Model, router: usize) {
        let (row, column) = (router / self.columns, router % self.columns);
        let ports = match self.topology {
            Topology::Ring => ["next", "prev"],
            _ => ["e", "w"],
        };
        let east = row * self.columns + (column + 1) % self.columns;
        let south = (row + 1) % self.rows * self.columns + column;
        for (other, names, sides) in [
            (east, ports, [Side::Right, Side::Left]),
            (south, ["s", "n"], [Side::Bottom, Side::Top]),
        ] {
            let wraps = other <= router;
            if other == router || (wraps && self.topology == Topology::Mesh) {
                continue;
            }
            let ends = [router, other].map(|index| self.cores() + index);
            join(part, (ends[0], names[0]), (ends[1], names[1]));
            // The link that closes a line of a torus leaves on the outside.
            for end in (0..2).filter(|_| wraps && self.topology == Topology::Torus) {
                let fixed = &mut part.subsystems[ends[end]].port_sides;
                fixed.insert(names[end].to_owned(), sides[end]);
            }
        }
    }
}

fn join(part: &mut Model, from: (usize, &str), to: (usize, &str)) {
    let [from, to] = [from, to].map(|(card, port)| {
        part.subsystems[card].ports.push(port.to_owned());
        (part.subsystems[card].name.clone(), port.to_owned())
    });
    part.connections.push(Connection {
        from,
        to,
        via: Vec::new(),
    });
}

/// Adds the network in the free place that is nearest to `corner`.
pub fn add_network(network: Network, corner: Point) -> Edit {
    Edit::new(format!("Add {}", network.topology.name()), move |model| {
        let mut part = Model {
            mission_hours: model.mission_hours,
            components: model.components.clone(),
            ..Model::default()
        };
        network.build(&mut part);
        // The model has its own components already, and gets only the starters that are used.
        let used = crate::report::redundancy::library::users(&part);
        let added = part.components[model.components.len()..].iter();
        let added = added.filter(|component| used.contains_key(component.name.as_str()));
        model.components.extend(added.cloned());
        part.components.clear();
        Ok(Some(insert(model, part, Some(corner), None)))
    })
}
