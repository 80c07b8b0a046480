//! A decision diagram with one layer for each part, for a search that settles one part at a time.

use rustc_hash::FxHashMap;

use super::bdd::{FAILS, WORKS};
use super::diagram::FIRST_PART;
use super::{Formula, SizeLimits, compile};
use crate::stop::StopSignal;

/// The state, in every layer, of a system that has failed.
pub const FAILED: u32 = 0;
const MAX_STATES: usize = 1_000_000;

#[derive(Clone, Debug)]
pub struct Layer {
    pub part: usize,
    /// For each state, the state of the next layer if the part works, and if it fails.
    pub next: Vec<[u32; 2]>,
}

impl Layer {
    /// Whether the parts of this layer and of the one after it can change places.
    pub fn commutes_with(&self, later: &Self) -> bool {
        let commutes = |&[works, fails]: &[u32; 2]| {
            later.next[works as usize][1] == later.next[fails as usize][0]
        };
        self.next.iter().all(commutes)
    }
}

/// The first layer starts in state 1, and after the last layer the system works in state 1.
#[derive(Clone, Debug)]
pub struct Layers(pub Vec<Layer>);

impl Layers {
    /// Returns `None` if the formula is too large. It must hold while all parts work.
    pub fn of(formula: &Formula, stop: &StopSignal) -> Option<Self> {
        let (diagram, order) = compile::flat_diagram(formula, SizeLimits::STANDARD, stop);
        diagram.is_exact().then_some(())?;
        let mut nodes = vec![FAILS, diagram.root as u32];
        let mut layers = Vec::new();
        let mut total = 0;
        for part in order {
            let mut later = vec![FAILS];
            let mut states = FxHashMap::from_iter([(FAILS, FAILED)]);
            let tested = (FIRST_PART + part) as u32;
            let mut state_of = |node| {
                *states.entry(node).or_insert_with(|| {
                    later.push(node);
                    later.len() as u32 - 1
                })
            };
            let branches = |&node: &u32| {
                let index = (node as usize).checked_sub(diagram.first_decision());
                match index.map(|index| diagram.decisions[index]) {
                    Some(decision) if decision.test == tested => [decision.works, decision.fails],
                    None if node == tested => [WORKS, FAILS],
                    _ => [node; 2],
                }
            };
            let next = nodes
                .iter()
                .map(|node| branches(node).map(&mut state_of))
                .collect();
            layers.push(Layer { part, next });
            total += nodes.len();
            (total <= MAX_STATES).then_some(())?;
            nodes = later;
        }
        Some(Self(layers))
    }

    /// Puts the needed parts and the factors in series. A part that is neither changes nothing.
    pub(super) fn in_series(needed: &[bool], factors: &[&Self]) -> Self {
        let of_factors = || factors.iter().flat_map(|factor| &factor.0);
        let mut is_alone = vec![true; needed.len()];
        for layer in of_factors() {
            is_alone[layer.part] = false;
        }
        let alone = (0..needed.len())
            .filter(|&part| is_alone[part])
            .map(|part| Layer {
                part,
                next: vec![[FAILED; 2], [1, if needed[part] { FAILED } else { 1 }]],
            });
        Self(alone.chain(of_factors().cloned()).collect())
    }
}
