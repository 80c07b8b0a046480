//! Ways between subsystems over the drawn connections.

use std::collections::{HashMap, VecDeque};

use super::{Kind, Model, SubsystemId};

/// The interconnects and wires between two subsystems.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub interconnects: Vec<SubsystemId>,
    pub connections: Vec<usize>,
}

pub struct Routes {
    /// For each subsystem: (neighbour, connection), in file order.
    neighbours: Vec<Vec<(SubsystemId, usize)>>,
    forwards: Vec<bool>,
}

impl Routes {
    pub fn new(model: &Model, subsystems: &HashMap<&str, SubsystemId>) -> Self {
        let mut neighbours = vec![Vec::new(); model.subsystems.len()];
        for (wire, connection) in model.connections.iter().enumerate() {
            if let [Some(&a), Some(&b)] =
                connection.ends().map(|end| subsystems.get(end.0.as_str()))
            {
                neighbours[a].push((b, wire));
                neighbours[b].push((a, wire));
            }
        }
        Self {
            neighbours,
            forwards: model
                .subsystems
                .iter()
                .map(|s| s.kind == Kind::Interconnect)
                .collect(),
        }
    }

    pub fn between(&self, from: SubsystemId, to: SubsystemId) -> Option<Route> {
        self.from(from).to(to)
    }

    /// The ways through the fewest interconnects; of equal ones, those whose wires come first in the file.
    pub fn from(&self, from: SubsystemId) -> RouteTree {
        let mut reached_by = vec![None; self.neighbours.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(here) = queue.pop_front() {
            for &(next, wire) in &self.neighbours[here] {
                if next != from && reached_by[next].is_none() {
                    reached_by[next] = Some((here, wire));
                    queue.extend(self.forwards[next].then_some(next));
                }
            }
        }
        RouteTree { from, reached_by }
    }
}

pub struct RouteTree {
    from: SubsystemId,
    /// For each subsystem: (the one before it, connection).
    reached_by: Vec<Option<(SubsystemId, usize)>>,
}

impl RouteTree {
    pub fn to(&self, to: SubsystemId) -> Option<Route> {
        self.reached_by[to]?;
        let mut route = Route::default();
        let mut here = to;
        while let Some((previous, wire)) = self.reached_by[here] {
            route.connections.push(wire);
            route
                .interconnects
                .extend((previous != self.from).then_some(previous));
            here = previous;
        }
        route.interconnects.reverse();
        Some(route)
    }
}
