//! Turns a connected group and the drawn wires into a network of the logic.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Member;
use crate::logic::{Formula, Input, Network};
use crate::model::SubsystemId;
use crate::model::routes::Routes;

/// What a group needs of its members.
pub struct Condition {
    pub needs: usize,
    pub members: Vec<Member>,
}

/// Subsystems that are needed together and sit on the same interconnects.
struct Terminal {
    subsystems: Vec<SubsystemId>,
    homes: Vec<SubsystemId>,
}

struct Builder<'a> {
    routes: &'a Routes,
    conditions: &'a [Condition],
    terminals: Vec<Terminal>,
    /// The index of each member that is a terminal, and `None` for a group that spans several.
    placed: FxHashMap<Member, Option<usize>>,
}

/// Adds the gate that works while the subsystems that meet the condition `group` all reach each
/// other. Returns it with the interconnects on the ways between them, or `None` if it never works.
pub fn connected(
    formula: &mut Formula,
    routes: &Routes,
    conditions: &[Condition],
    group: usize,
) -> Option<(Input, Vec<SubsystemId>)> {
    let mut builder = Builder {
        routes,
        conditions,
        terminals: Vec::new(),
        placed: FxHashMap::default(),
    };
    for &member in &conditions[group].members {
        builder.place(member);
    }
    let mut enough = Formula::new(builder.terminals.len());
    enough.root = builder.gate(&mut enough, group, &mut FxHashMap::default());
    let relays = builder.relays();
    // A subsystem that is enough by itself has nobody to reach.
    let (mut ways, mut others) = (Vec::new(), Vec::new());
    for (index, terminal) in builder.terminals.iter().enumerate() {
        match terminal.subsystems[..] {
            [only] if enough.holds(|other| other == index) => ways.push(only.0),
            _ => others.push(index),
        }
    }
    if enough.holds(|terminal| others.binary_search(&terminal).is_ok()) {
        let network = builder.network(enough, &relays);
        let own_parts = |terminal: &Terminal| {
            let parts = terminal
                .subsystems
                .iter()
                .filter(|&&id| !routes.forwards(id));
            formula.all_of(parts.map(|id| id.0).collect())
        };
        let mut inputs = Vec::from_iter(builder.terminals.iter().map(own_parts));
        inputs.extend(relays.iter().map(|id| id.0));
        if network.holds(&vec![true; inputs.len()]) {
            ways.push(formula.connected(Arc::new(network), inputs));
        }
    }
    (!ways.is_empty()).then(|| (formula.at_least(1, ways), relays))
}

impl Builder<'_> {
    fn homes_of(&self, id: SubsystemId) -> Vec<SubsystemId> {
        if self.routes.forwards(id) {
            return vec![id];
        }
        self.routes
            .wired_to(id)
            .into_iter()
            .filter(|&next| self.routes.forwards(next))
            .collect()
    }

    /// Returns the member as one terminal, if it needs all its subsystems and each of them has one
    /// wire, to the same interconnect.
    fn as_tile(&self, member: Member) -> Option<Terminal> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut waiting = vec![member];
        let mut tile = Terminal {
            subsystems: Vec::new(),
            homes: Vec::new(),
        };
        while let Some(next) = waiting.pop() {
            match next {
                _ if !seen.insert(next) => {}
                Member::Group(group) => {
                    let Condition { needs, members } = &self.conditions[group];
                    (*needs == members.len()).then(|| waiting.extend(members))?;
                }
                Member::Subsystem(id) => {
                    let homes = self.homes_of(id);
                    let has_one_wire =
                        self.routes.forwards(id) || self.routes.wired_to(id).len() == 1;
                    let fits = tile.homes.is_empty() || tile.homes == homes;
                    (has_one_wire && fits && homes.len() == 1).then_some(())?;
                    tile.subsystems.push(id);
                    tile.homes = homes;
                }
            }
        }
        Some(tile)
    }

    fn place(&mut self, member: Member) {
        if self.placed.contains_key(&member) {
            return;
        }
        let terminal = match member {
            Member::Subsystem(id) => Some(Terminal {
                subsystems: vec![id],
                homes: self.homes_of(id),
            }),
            Member::Group(_) => self.as_tile(member),
        };
        // A group of one subsystem is that subsystem, and there is no way from it to itself.
        if let (Member::Group(_), Some(&[only])) =
            (member, terminal.as_ref().map(|tile| &tile.subsystems[..]))
        {
            self.place(Member::Subsystem(only));
            self.placed
                .insert(member, self.placed[&Member::Subsystem(only)]);
            return;
        }
        self.placed
            .insert(member, terminal.is_some().then_some(self.terminals.len()));
        match (terminal, member) {
            (None, Member::Group(group)) => {
                for &inner in &self.conditions[group].members {
                    self.place(inner);
                }
            }
            (terminal, _) => self.terminals.extend(terminal),
        }
    }

    fn gate(
        &self,
        enough: &mut Formula,
        group: usize,
        built: &mut FxHashMap<usize, Input>,
    ) -> Input {
        if let Some(&gate) = built.get(&group) {
            return gate;
        }
        let Condition { needs, members } = &self.conditions[group];
        let input_of = |member: &Member| match (self.placed[member], member) {
            (None, Member::Group(inner)) => Some(self.gate(enough, *inner, built)),
            (terminal, _) => terminal,
        };
        let inputs = members.iter().filter_map(input_of).collect();
        let gate = enough.at_least(*needs, inputs);
        built.insert(group, gate);
        gate
    }

    /// Returns the interconnects on a way between two terminals, or inside one, in rising order.
    ///
    /// If a hub is joined to all terminals, such a way closes a cycle through the hub.
    fn relays(&self) -> Vec<SubsystemId> {
        let subsystems = self.routes.subsystems();
        let mut graph = vec![Vec::new(); subsystems];
        for id in (0..subsystems)
            .map(SubsystemId)
            .filter(|&id| self.routes.forwards(id))
        {
            let wired = self.routes.wired_to(id).into_iter();
            graph[id].extend(
                wired
                    .filter(|&next| self.routes.forwards(next))
                    .map(|next| next.0),
            );
        }
        let hub = subsystems + self.terminals.len();
        for (vertex, terminal) in (subsystems..).zip(&self.terminals) {
            graph.push(
                terminal
                    .homes
                    .iter()
                    .map(|home| home.0)
                    .chain([hub])
                    .collect(),
            );
            for &home in &terminal.homes {
                graph[home].push(vertex);
            }
        }
        graph.push((subsystems..hub).collect());
        let mut is_relay = on_a_cycle_through(&graph, hub);
        for terminal in &self.terminals {
            if terminal.subsystems.len() > 1 || self.routes.forwards(terminal.subsystems[0]) {
                is_relay[terminal.homes[0]] = true;
            }
        }
        (0..subsystems)
            .filter(|&vertex| is_relay[vertex])
            .map(SubsystemId)
            .collect()
    }

    fn network(&self, enough: Formula, relays: &[SubsystemId]) -> Network {
        let numbered = |ids: &[SubsystemId]| {
            Vec::from_iter(ids.iter().filter_map(|id| relays.binary_search(id).ok()))
        };
        let peers_of = |terminal: &Terminal| {
            let is_end = |id: &SubsystemId| !self.routes.forwards(*id);
            let own = terminal.subsystems.iter().copied().filter(is_end);
            let wired = own.flat_map(|id| self.routes.wired_to(id)).filter(is_end);
            wired
                .filter_map(|id| *self.placed.get(&Member::Subsystem(id))?)
                .collect()
        };
        Network {
            enough,
            homes: self
                .terminals
                .iter()
                .map(|terminal| numbered(&terminal.homes))
                .collect(),
            peers: self.terminals.iter().map(peers_of).collect(),
            links: relays
                .iter()
                .map(|&id| numbered(&self.routes.wired_to(id)))
                .collect(),
        }
    }
}

/// Says of each vertex whether it shares a biconnected component with `hub` (Hopcroft and Tarjan,
/// Commun. ACM 16(6), 1973).
fn on_a_cycle_through(graph: &[Vec<usize>], hub: usize) -> Vec<bool> {
    // The time at which the walk finds each vertex, and the earliest that its subtree is joined to.
    let mut found = vec![0; graph.len()];
    let mut earliest = vec![usize::MAX; graph.len()];
    let mut tree_edges = Vec::new();
    let mut path = vec![(hub, 0)];
    found[hub] = 1;
    while let Some((vertex, visited)) = path.pop() {
        let Some(&next) = graph[vertex].get(visited) else {
            if let Some(&(parent, _)) = path.last() {
                earliest[parent] = earliest[parent].min(earliest[vertex]);
            }
            continue;
        };
        path.push((vertex, visited + 1));
        if found[next] == 0 {
            tree_edges.push((vertex, next));
            found[next] = tree_edges.len() + 1;
            path.push((next, 0));
        } else {
            earliest[vertex] = earliest[vertex].min(found[next]);
        }
    }
    let mut is_on_cycle = vec![false; graph.len()];
    for (parent, child) in tree_edges {
        is_on_cycle[child] =
            parent == hub || (is_on_cycle[parent] && earliest[child] < found[parent]);
    }
    is_on_cycle
}
