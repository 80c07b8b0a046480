//! Finds routes between subsystems over the drawn connections.

use std::collections::{HashMap, VecDeque};

use super::{Kind, Model, SubsystemId, with_ids};

/// The interconnects and wires between two subsystems.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub interconnects: Vec<SubsystemId>,
    pub connections: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Routes {
    /// The (neighbour, connection) pairs of each subsystem, in file order.
    neighbours: Vec<Vec<(SubsystemId, usize)>>,
    /// For each subsystem, whether a route may pass through it.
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

    pub fn subsystems(&self) -> usize {
        self.forwards.len()
    }

    pub fn forwards(&self, id: SubsystemId) -> bool {
        self.forwards[id]
    }

    /// The other subsystems that a wire joins to this one, in rising order.
    pub fn wired_to(&self, id: SubsystemId) -> Vec<SubsystemId> {
        let mut wired = Vec::from_iter(self.neighbours[id].iter().map(|&(next, _)| next));
        wired.retain(|&next| next != id);
        wired.sort_unstable();
        wired.dedup();
        wired
    }

    /// Whether the wires close a loop, without which there is no second route.
    pub fn has_cycle(&self) -> bool {
        let mut is_seen = vec![false; self.subsystems()];
        let mut waiting =
            Vec::from_iter((0..self.subsystems()).map(|start| (None, SubsystemId(start))));
        while let Some((from, here)) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[here], true) {
                let onward = self
                    .wired_to(here)
                    .into_iter()
                    .filter(|&next| Some(next) != from);
                waiting.extend(onward.map(|next| (Some(here), next)));
            } else if from.is_some() {
                return true;
            }
        }
        false
    }

    /// Returns these routes with only the interconnects that are kept.
    pub fn through(&self, is_kept: impl Fn(SubsystemId) -> bool) -> Self {
        let forwards = with_ids(&self.forwards).map(|(id, &forwards)| forwards && is_kept(id));
        Self {
            neighbours: self.neighbours.clone(),
            forwards: forwards.collect(),
        }
    }

    pub fn between(&self, from: SubsystemId, to: SubsystemId) -> Option<Route> {
        self.from(from).to(to)
    }

    /// Finds the routes through the fewest interconnects. In a tie, the route whose wires come
    /// first in the file wins.
    pub fn from(&self, from: SubsystemId) -> RouteTree {
        let mut reached_by = vec![None; self.neighbours.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(here) = queue.pop_front() {
            for &(next, wire) in &self.neighbours[here] {
                if next != from && reached_by[next].is_none() {
                    reached_by[next] = Some((here, wire));
                    if self.forwards[next] {
                        queue.push_back(next);
                    }
                }
            }
        }
        RouteTree { from, reached_by }
    }
}

/// The shortest routes from one subsystem to all others.
pub struct RouteTree {
    from: SubsystemId,
    /// For each subsystem, the previous subsystem on its route and the connection between the two.
    reached_by: Vec<Option<(SubsystemId, usize)>>,
}

impl RouteTree {
    pub fn to(&self, to: SubsystemId) -> Option<Route> {
        self.reached_by[to]?;
        let mut route = Route::default();
        let mut here = to;
        while let Some((previous, wire)) = self.reached_by[here] {
            route.connections.push(wire);
            if previous != self.from {
                route.interconnects.push(previous);
            }
            here = previous;
        }
        route.interconnects.reverse();
        Some(route)
    }
}
