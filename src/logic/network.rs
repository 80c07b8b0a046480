//! Terminals that must reach each other through working relays.

use super::formula::{Formula, Input, Rule};

/// Only relays pass traffic on. The network works while some working terminals that all reach each
/// other are enough.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// Which terminals are enough. Its parts are the terminals, and it has no network.
    pub enough: Formula,
    /// For each terminal, the relays that it is wired to, in rising order.
    pub homes: Vec<Vec<usize>>,
    /// For each terminal, the terminals that it is wired to.
    pub peers: Vec<Vec<usize>>,
    /// For each relay, the relays that it is wired to.
    pub links: Vec<Vec<usize>>,
}

/// The condition that the weights of the terminals add up to `needs`.
pub(super) struct Threshold {
    pub weights: Vec<usize>,
    pub needs: usize,
}

impl Network {
    pub(super) fn terminals(&self) -> usize {
        self.homes.len()
    }

    /// Whether each terminal has at most one wire, which leads to a relay. Two terminals that reach
    /// a third then reach each other.
    pub(super) fn has_single_homes(&self) -> bool {
        self.homes.iter().all(|homes| homes.len() <= 1) && self.peers.iter().all(Vec::is_empty)
    }

    /// Numbers the islands of working relays. Returns each relay's island, and their count.
    fn islands(&self, relay_works: impl Fn(usize) -> bool) -> (Vec<Option<usize>>, usize) {
        let mut islands = vec![None; self.links.len()];
        let mut count = 0;
        let mut waiting = Vec::new();
        for start in 0..self.links.len() {
            if islands[start].is_some() || !relay_works(start) {
                continue;
            }
            islands[start] = Some(count);
            waiting.push(start);
            while let Some(relay) = waiting.pop() {
                for &next in &self.links[relay] {
                    if islands[next].is_none() && relay_works(next) {
                        islands[next] = Some(count);
                        waiting.push(next);
                    }
                }
            }
            count += 1;
        }
        (islands, count)
    }

    /// `inputs` says whether each terminal works, and then each relay.
    pub fn holds(&self, inputs: &[bool]) -> bool {
        let works = |input: usize| inputs[input];
        if !self.enough.holds(works) {
            return false;
        }
        let (islands, count) = self.islands(|relay| works(self.terminals() + relay));
        let islands_of = |terminal: usize| {
            self.homes[terminal]
                .iter()
                .filter_map(|&home| islands[home])
        };
        let is_on = |terminal, island| islands_of(terminal).any(|own| own == island);
        let is_enough = |island| self.enough.holds(|one| works(one) && is_on(one, island));
        if (0..count).any(is_enough) {
            return true;
        }
        let reaches = |a: usize, b: usize| {
            self.peers[a].contains(&b) || islands_of(a).any(|island| is_on(b, island))
        };
        let is_wired = |one: usize| !self.peers[one].is_empty() || reaches(one, one);
        let candidates = (0..self.terminals()).map(|one| works(one) && is_wired(one));
        !self.has_single_homes() && self.has_enough_among(candidates.collect(), 0, &reaches)
    }

    /// Whether some of the candidates that all reach each other are enough. The candidates before
    /// `first` reach all others.
    fn has_enough_among(
        &self,
        mut candidates: Vec<bool>,
        first: usize,
        reaches: &impl Fn(usize, usize) -> bool,
    ) -> bool {
        for kept in first..candidates.len() {
            let can_stay = |other: usize| other <= kept || reaches(kept, other);
            let others = 0..candidates.len();
            if !candidates[kept] || others.clone().all(|one| !candidates[one] || can_stay(one)) {
                continue;
            }
            if !self.enough.holds(|one| candidates[one]) {
                return false;
            }
            let with_it = others.map(|one| candidates[one] && can_stay(one)).collect();
            if self.has_enough_among(with_it, kept + 1, reaches) {
                return true;
            }
            candidates[kept] = false;
        }
        self.enough.holds(|one| candidates[one])
    }

    /// Writes `enough` as a threshold, if it needs some terminals and at most one "k of n" of
    /// others.
    pub(super) fn threshold(&self) -> Option<Threshold> {
        let mut needed = Vec::new();
        let mut counted: Option<(&[Input], usize)> = None;
        let mut waiting = vec![self.enough.root];
        while let Some(input) = waiting.pop() {
            match self.enough.gate(input) {
                None => needed.push(input),
                Some(gate) if gate.needs_all() => waiting.extend(&gate.inputs),
                Some(gate) => match (&gate.rule, counted) {
                    (Rule::AtLeast(needs), None) => {
                        counted = Some((&gate.inputs, gate.inputs.len() - needs));
                    }
                    _ => return None,
                },
            }
        }
        let (counted, tolerated) = counted.unwrap_or((&[], 0));
        let mut weights = vec![0; self.terminals()];
        for &terminal in counted {
            *weights.get_mut(terminal)? += 1;
        }
        for terminal in needed {
            weights[terminal] = tolerated + 1;
        }
        let total: usize = weights.iter().sum();
        (total < usize::from(u16::MAX)).then(|| Threshold {
            needs: total - tolerated,
            weights,
        })
    }
}
