//! Sweeps a network one relay at a time. The *frontier* is the relays so far that are wired to one
//! still to come, and all that matters of the past is which of them reach each other.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::Network;

/// One relay of the sweep.
pub struct Step {
    pub relay: usize,
    /// The terminals whose first home is this relay.
    pub terminals: Vec<usize>,
    /// The places in the frontier of the earlier relays that it is wired to.
    pub wired: Vec<usize>,
    /// The places that stay in the frontier after this step. The relay's own place is the last.
    pub staying: Vec<usize>,
    /// How many relays of the frontier are wired to no earlier one in it. Each can start an island.
    loose: usize,
}

/// Returns the relays in breadth-first order from `start`, and then those out of its reach.
fn breadth_first(links: &[Vec<usize>], start: usize) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; links.len()];
    for first in [start].into_iter().chain(0..links.len()) {
        let mut queue = VecDeque::from([first]);
        while let Some(relay) = queue.pop_front() {
            if !std::mem::replace(&mut is_seen[relay], true) {
                order.push(relay);
                queue.extend(&links[relay]);
            }
        }
    }
    order
}

/// Returns the relays in depth-first order, which keeps the frontier of a tree small.
fn depth_first(links: &[Vec<usize>]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; links.len()];
    let mut waiting = Vec::from_iter((0..links.len()).rev());
    while let Some(relay) = waiting.pop() {
        if !std::mem::replace(&mut is_seen[relay], true) {
            order.push(relay);
            waiting.extend(&links[relay]);
        }
    }
    order
}

fn steps_in(network: &Network, order: &[usize]) -> Vec<Step> {
    let links = &network.links;
    let mut terminals = vec![Vec::new(); links.len()];
    for (terminal, homes) in network.homes.iter().enumerate() {
        if let Some(&home) = homes.first() {
            terminals[home].push(terminal);
        }
    }
    let mut links_to_come: Vec<usize> = links.iter().map(Vec::len).collect();
    let mut positions = vec![0; links.len()];
    for (position, &relay) in order.iter().enumerate() {
        positions[relay] = position;
    }
    let mut frontier: Vec<usize> = Vec::new();
    let step = |&relay: &usize| {
        let is_wired = |&place: &usize| links[relay].contains(&frontier[place]);
        let wired = (0..frontier.len()).filter(is_wired).collect();
        for &other in &links[relay] {
            links_to_come[other] -= 1;
        }
        frontier.push(relay);
        let stays = |&place: &usize| links_to_come[frontier[place]] > 0;
        let staying: Vec<usize> = (0..frontier.len()).filter(stays).collect();
        frontier = staying.iter().map(|&place| frontier[place]).collect();
        let is_before = |a: usize, b: usize| positions[a] < positions[b] && links_to_come[a] > 0;
        let is_loose = |&&own: &&usize| !links[own].iter().any(|&other| is_before(other, own));
        Step {
            loose: frontier.iter().filter(is_loose).count(),
            relay,
            terminals: std::mem::take(&mut terminals[relay]),
            wired,
            staying,
        }
    };
    order.iter().map(step).collect()
}

/// Returns the steps in the one of a few orders that keeps the frontier smallest, and in the fewest
/// pieces.
pub fn steps(network: &Network) -> Vec<Step> {
    let links = &network.links;
    let Some(corner) = (0..links.len()).min_by_key(|&relay| links[relay].len()) else {
        return Vec::new();
    };
    let from_corner = breadth_first(links, corner);
    let orders = [
        Vec::from_iter(0..links.len()),
        breadth_first(links, from_corner[links.len() - 1]),
        from_corner,
        depth_first(links),
    ];
    let effort = |steps: &Vec<Step>| -> f64 {
        let states = |step: &Step| ((step.staying.len() + step.loose) as f64).exp();
        steps.iter().map(states).sum()
    };
    let candidates = orders.iter().map(|order| steps_in(network, order));
    candidates
        .min_by(|a, b| effort(a).total_cmp(&effort(b)))
        .unwrap_or_default()
}

/// The islands of working relays that touch the frontier.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Islands {
    /// For each place of the frontier, its island counted from 1, or 0 if its relay has failed.
    places: SmallVec<[u16; 20]>,
    /// The weight of the terminals on each island.
    pub weights: SmallVec<[u16; 8]>,
}

/// The derived clone copies one entry at a time, which would take much of a sweep's time.
impl Clone for Islands {
    fn clone(&self) -> Self {
        Self {
            places: SmallVec::from_slice(&self.places),
            weights: SmallVec::from_slice(&self.weights),
        }
    }
}

impl Islands {
    /// Adds the step's relay to the frontier.
    pub fn enter(&mut self, step: &Step, works: bool) {
        if !works {
            return self.places.push(0);
        }
        let mut own = 0;
        for &place in &step.wired {
            let other = self.places[place];
            if own == 0 {
                own = other;
            } else if other != 0 && other != own {
                let moved = std::mem::take(&mut self.weights[usize::from(other) - 1]);
                let weight = &mut self.weights[usize::from(own) - 1];
                *weight = weight.saturating_add(moved);
                for island in self.places.iter_mut().filter(|island| **island == other) {
                    *island = own;
                }
            }
        }
        if own == 0 {
            self.weights.push(0);
            own = self.weights.len() as u16;
        }
        self.places.push(own);
    }

    /// The weight on the island of the relay that entered last, if that relay works.
    pub fn newest_weight(&mut self) -> Option<&mut u16> {
        let island = usize::from(*self.places.last()?).checked_sub(1)?;
        self.weights.get_mut(island)
    }

    /// Ends the step, and numbers the islands anew so that equal states look alike. `close` gets
    /// the weight of each island that can grow no more.
    pub fn leave(&self, step: &Step, mut close: impl FnMut(u16)) -> Self {
        let mut left = Self::default();
        let mut numbers: SmallVec<[u16; 8]> = smallvec::smallvec![0; self.weights.len() + 1];
        for &place in &step.staying {
            let island = usize::from(self.places[place]);
            if island != 0 && numbers[island] == 0 {
                left.weights.push(self.weights[island - 1]);
                numbers[island] = left.weights.len() as u16;
            }
            left.places.push(numbers[island]);
        }
        for (&weight, &number) in self.weights.iter().zip(&numbers[1..]) {
            if number == 0 {
                close(weight);
            }
        }
        left
    }

    pub fn total_weight(&self) -> usize {
        self.weights.iter().map(|&weight| usize::from(weight)).sum()
    }
}
