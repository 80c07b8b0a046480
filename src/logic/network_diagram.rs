//! The exact decision diagram of a network.

use rustc_hash::FxHashMap;

use super::Network;
use super::bdd::{Bdd, FAILS, Node, STOP_INTERVAL, TooLarge, WORKS};
use super::formula::{Formula, Rule};
use super::frontier::{Islands, steps};
use super::network::Threshold;

/// The general method tries at most this many sets of terminals.
const MAX_SETS: usize = 50_000;
/// It is not tried at all with more relays, as it would only run into the limit on nodes.
const MAX_RELAYS_BY_SETS: usize = 64;

/// `inputs` has the diagram of each terminal, and then of each relay.
pub fn build(
    bdd: &mut Bdd,
    network: &Network,
    inputs: &[Node],
    max_states: usize,
) -> Result<Node, TooLarge> {
    match network.threshold().filter(|_| network.has_single_homes()) {
        Some(threshold) => by_sweep(bdd, network, &threshold, inputs, max_states),
        None if network.links.len() > MAX_RELAYS_BY_SETS || max_states == 0 => Err(TooLarge),
        None => BySets::new(bdd, network, inputs)?.with_classes_from(0, WORKS),
    }
}

/// Returns the diagram of a formula that has no network, from the diagrams of its parts.
pub fn of_formula(bdd: &mut Bdd, formula: &Formula, parts: Vec<Node>) -> Result<Node, TooLarge> {
    let mut nodes = parts;
    while let Some(gate) = formula.gate(nodes.len()) {
        let inputs = Vec::from_iter(gate.inputs.iter().map(|&input| nodes[input]));
        let Rule::AtLeast(needs) = gate.rule else {
            unreachable!("networks do not nest");
        };
        nodes.push(bdd.at_least(needs, &inputs)?);
    }
    Ok(nodes[formula.root])
}

/// The states of the next level, which are numbered after the two terminal nodes.
struct NextStates {
    merges: bool,
    merged: FxHashMap<Islands, Node>,
    listed: Vec<Islands>,
}

impl NextStates {
    fn new(merges: bool, earlier_states: usize) -> Self {
        let mut next = Self {
            merges,
            merged: FxHashMap::default(),
            listed: Vec::new(),
        };
        match merges {
            true => next.merged.reserve(earlier_states / 2),
            false => next.listed.reserve(2 * earlier_states),
        }
        next
    }

    fn number(&mut self, state: Islands) -> Node {
        let number = (2 + self.merged.len() + self.listed.len()) as Node;
        if self.merges {
            return *self.merged.entry(state).or_insert(number);
        }
        self.listed.push(state);
        number
    }

    fn into_list(mut self) -> Vec<Islands> {
        self.listed
            .resize_with(self.listed.len() + self.merged.len(), Islands::default);
        for (state, number) in self.merged {
            self.listed[number as usize - 2] = state;
        }
        self.listed
    }
}

fn by_sweep(
    bdd: &mut Bdd,
    network: &Network,
    Threshold { weights, needs }: &Threshold,
    inputs: &[Node],
    max_states: usize,
) -> Result<Node, TooLarge> {
    let steps = steps(network);
    let terminals = steps.iter().flat_map(|step| &step.terminals);
    let mut weight_to_come: usize = terminals.map(|&terminal| weights[terminal]).sum();
    let mut states = vec![Islands::default()];
    let mut total_states = 0;
    // Each level has what it tests, and where each of its states leads if that works or fails.

    let mut levels: Vec<(Node, Vec<[Node; 2]>)> = Vec::new();
    for step in &steps {
        let mut tests = vec![None];
        tests.extend(step.terminals.iter().map(Some));
        for (position, terminal) in tests.iter().enumerate() {
            let test = inputs[terminal.map_or(network.terminals() + step.relay, |&own| own)];
            let weight = terminal.map_or(0, |&terminal| weights[terminal]);
            weight_to_come -= weight;
            let is_last = position + 1 == tests.len();
            // Few states become equal as a relay enters, so those are merged one level later.
            let mut next = NextStates::new(is_last || position > 0, states.len());
            let mut after = |mut state: Islands, works: bool| {
                if terminal.is_none() {
                    state.enter(step, works);
                }
                if let Some(own) = state.newest_weight().filter(|_| works) {
                    *own += weight as u16;
                    if usize::from(*own) >= *needs {
                        return WORKS;
                    }
                }
                if is_last {
                    state = state.leave(step, |_| {});
                }
                if state.total_weight() + weight_to_come < *needs {
                    return FAILS;
                }
                next.number(state)
            };
            let branches = |mut state: Islands| {
                if test == WORKS || (terminal.is_some() && state.newest_weight().is_none()) {
                    return [after(state, true); 2];
                }
                [after(state.clone(), true), after(state, false)]
            };
            levels.push((test, states.into_iter().map(branches).collect()));
            total_states += next.merged.len();
            // A level this wide is followed by many like it, so there is no use in going on.
            if total_states > max_states || 10 * next.merged.len() > max_states {
                return Err(TooLarge);
            }
            if total_states > STOP_INTERVAL && bdd.stop.is_pressing() {
                return Err(TooLarge);
            }
            states = next.into_list();
        }
    }
    let mut nodes = vec![FAILS, WORKS, FAILS];
    for (test, branches) in levels.into_iter().rev() {
        let mut earlier = vec![FAILS, WORKS];
        for [works, fails] in branches {
            earlier.push(bdd.choose(test, nodes[works as usize], nodes[fails as usize])?);
        }
        nodes = earlier;
    }
    Ok(nodes[2])
}

/// The method for any network: it joins the conditions of every set of terminals that could be
/// enough. Terminals with the same wires form a class, and are taken or left together.
struct BySets<'a> {
    bdd: &'a mut Bdd,
    network: &'a Network,
    inputs: &'a [Node],
    class_of: Vec<usize>,
    /// For each class and each class up to it, whether the two reach each other.
    reach: Vec<Vec<Node>>,
    is_taken: Vec<bool>,
    sets: usize,
}

impl<'a> BySets<'a> {
    fn new(bdd: &'a mut Bdd, network: &'a Network, inputs: &'a [Node]) -> Result<Self, TooLarge> {
        let Network { homes, peers, .. } = network;
        let mut firsts: Vec<usize> = Vec::new();
        let mut class_of = Vec::new();
        for terminal in 0..network.terminals() {
            let is_alike = |&first: &usize| {
                homes[first] == homes[terminal]
                    && peers[first].is_empty()
                    && peers[terminal].is_empty()
            };
            class_of.push(firsts.iter().position(is_alike).unwrap_or(firsts.len()));
            if class_of[terminal] == firsts.len() {
                firsts.push(terminal);
            }
        }
        let mut reach = Vec::new();
        for (class, &from) in firsts.iter().enumerate() {
            let reached = reached_relays(bdd, network, &inputs[network.terminals()..], from)?;
            let reaches = |&to: &usize| {
                if peers[from].contains(&to) || (to == from && !peers[from].is_empty()) {
                    return Ok(WORKS);
                }
                bdd.at_least(
                    1,
                    &Vec::from_iter(homes[to].iter().map(|&home| reached[home])),
                )
            };
            reach.push(
                firsts[..=class]
                    .iter()
                    .map(reaches)
                    .collect::<Result<_, _>>()?,
            );
        }
        Ok(Self {
            bdd,
            network,
            inputs,
            class_of,
            is_taken: vec![true; firsts.len()],
            reach,
            sets: 0,
        })
    }

    /// Tries the classes from `class` on. `connected` says whether the earlier classes that are
    /// taken reach each other.
    fn with_classes_from(&mut self, class: usize, connected: Node) -> Result<Node, TooLarge> {
        let is_taken = |terminal: usize| self.is_taken[self.class_of[terminal]];
        if connected == FAILS || !self.network.enough.holds(is_taken) {
            return Ok(FAILS);
        }
        if class == self.is_taken.len() {
            let input = |terminal| {
                if is_taken(terminal) {
                    self.inputs[terminal]
                } else {
                    FAILS
                }
            };
            let inputs = (0..self.network.terminals()).map(input).collect();
            self.sets += 1;
            if self.sets > MAX_SETS {
                return Err(TooLarge);
            }
            let enough = of_formula(self.bdd, &self.network.enough, inputs)?;
            return self.bdd.and(connected, enough);
        }
        let mut with_class = connected;
        for other in (0..=class).filter(|&other| self.is_taken[other]) {
            with_class = self.bdd.and(with_class, self.reach[class][other])?;
        }
        let taken = self.with_classes_from(class + 1, with_class)?;
        self.is_taken[class] = false;
        let left = self.with_classes_from(class + 1, connected)?;
        self.is_taken[class] = true;
        self.bdd.or(taken, left)
    }
}

/// Returns, for each relay, whether it works and the terminal reaches it.
fn reached_relays(
    bdd: &mut Bdd,
    network: &Network,
    relays: &[Node],
    terminal: usize,
) -> Result<Vec<Node>, TooLarge> {
    let mut reached = vec![FAILS; relays.len()];
    let mut waiting = std::collections::VecDeque::new();
    for &home in &network.homes[terminal] {
        reached[home] = relays[home];
        waiting.push_back(home);
    }
    while let Some(relay) = waiting.pop_front() {
        for &next in &network.links[relay] {
            let through = bdd.and(reached[relay], relays[next])?;
            let wider = bdd.or(reached[next], through)?;
            if std::mem::replace(&mut reached[next], wider) != wider && !waiting.contains(&next) {
                waiting.push_back(next);
            }
        }
    }
    Ok(reached)
}
