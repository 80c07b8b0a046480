//! Finds the best design of a sweep by meeting in the middle.
//!
//! Under several fine-grained limits, few partial designs dominate others, so their number grows
//! steeply with the number of subsystems. Each half of the platform has far fewer. A k-d tree then
//! finds, for each partial design of one half, the best partner in the other half.

use super::front::EQUAL_HAZARD_RATIO;
use super::sweep::{AdmittedOption, PartialDesigns, Sweep, SweepError, SweepResult};
use super::table::{Bounds, COST, Genome, Quantity};
use crate::search::dominance::covers;

const LEAF_SIZE: usize = 8;
const STATES_PER_STOP_CHECK: u32 = 1024;

/// A k-d tree of the partial designs of one half. A point's coordinates are the bits of the hazard,
/// which have the same order as the hazard, and then the loads.
struct KdTree {
    dimensions: usize,
    points: Vec<i64>,
    /// Node n holds a range of these states, and nodes 2n + 1 and 2n + 2 hold the halves of that
    /// range.
    states: Vec<u32>,
    /// The minimum of each coordinate over the points of each node.
    corners: Vec<i64>,
}

impl KdTree {
    fn of(partial_designs: &PartialDesigns, width: usize) -> Self {
        let point = |(hazard, loads): (&f64, &[i64])| [&[hazard.to_bits() as i64], loads].concat();
        let count = partial_designs.hazards.len();
        let dimensions = width + 1;
        let mut tree = Self {
            dimensions,
            points: partial_designs
                .hazards
                .iter()
                .zip(partial_designs.loads.chunks_exact(width))
                .flat_map(point)
                .collect(),
            states: Vec::new(),
            corners: vec![i64::MAX; 2 * count.div_ceil(LEAF_SIZE).next_power_of_two() * dimensions],
        };
        let mut states = Vec::from_iter(0..count as u32);
        tree.split(0, &mut states);
        Self { states, ..tree }
    }

    fn point(&self, state: u32) -> &[i64] {
        &self.points[state as usize * self.dimensions..][..self.dimensions]
    }

    fn split(&mut self, node: usize, states: &mut [u32]) {
        for axis in 0..self.dimensions {
            self.corners[node * self.dimensions + axis] = states
                .iter()
                .map(|&state| self.point(state)[axis])
                .min()
                .unwrap_or(i64::MAX);
        }
        if states.len() > LEAF_SIZE {
            let axis = (node + 1).ilog2() as usize % self.dimensions;
            let middle = states.len() / 2;
            states.select_nth_unstable_by_key(middle, |&state| self.point(state)[axis]);
            let (low, high) = states.split_at_mut(middle);
            self.split(2 * node + 1, low);
            self.split(2 * node + 2, high);
        }
    }

    /// Returns the state within `room` that is least along `axis`, and shrinks `room` to just below
    /// that state along `axis`.
    fn least_within(
        &self,
        node: usize,
        states: &[u32],
        room: &mut [i64],
        axis: usize,
    ) -> Option<u32> {
        if !covers(
            &self.corners[node * self.dimensions..][..self.dimensions],
            room,
        ) {
            return None;
        }
        if states.len() > LEAF_SIZE {
            let (low, high) = states.split_at(states.len() / 2);
            let first = self.least_within(2 * node + 1, low, room, axis);
            return self.least_within(2 * node + 2, high, room, axis).or(first);
        }
        let state = states
            .iter()
            .copied()
            .filter(|&state| covers(self.point(state), room))
            .min_by_key(|&state| self.point(state)[axis])?;
        room[axis] = self.point(state)[axis] - 1;
        Some(state)
    }
}

impl Sweep<'_> {
    /// Works like [`Sweep::over`], but finds only the design that is best in `goal`, followed by
    /// the equally good design that wins the tie-break. Every subsystem must have an admitted
    /// option.
    pub fn meet_in_the_middle(
        &self,
        admitted: &[Vec<AdmittedOption>],
        goal: Quantity,
    ) -> Result<SweepResult, SweepError> {
        // Subsystems whose second-best option has a small penalty come last, as they multiply the
        // partial designs most.
        let second_penalty = |subsystem: &usize| {
            let penalties = admitted[*subsystem].iter().map(|option| option.penalty);
            penalties
                .filter(|&penalty| penalty > 0.0)
                .reduce(f64::min)
                .unwrap_or(0.0)
                .to_bits()
        };
        let mut order = Vec::from_iter(0..admitted.len());
        order.sort_by_cached_key(|subsystem| {
            std::cmp::Reverse((admitted[*subsystem].len() == 1, second_penalty(subsystem)))
        });
        let [even, odd] =
            [0, 1].map(|first| Vec::from_iter(order.iter().copied().skip(first).step_by(2)));
        let (head, tail) = rayon::join(
            || self.partial_designs(admitted, &even, &odd),
            || self.partial_designs(admitted, &odd, &even),
        );
        let head = head?;
        let tail = tail?;
        let tree = KdTree::of(&tail, self.table.width());
        let genome_of = |(in_head, in_tail)| {
            let mut genome: Genome = admitted.iter().map(|options| options[0].option).collect();
            head.write_options(in_head, &mut genome);
            tail.write_options(in_tail, &mut genome);
            genome
        };
        let mut genomes = Vec::from_iter(
            self.best_pair(&head, &tree, self.bounds.clone(), goal)?
                .map(genome_of),
        );
        if let Some(totals) = genomes.first().map(|best| self.table.totals(best)) {
            // When it is summed in another order, a hazard can fall on the other side of its bound.
            if !totals.within(self.bounds) {
                return Err(SweepError::TooManyStates);
            }
            let mut as_good = self.bounds.clone();
            let tie_break = match goal {
                Quantity::Hazard => {
                    as_good.max_hazard = as_good.max_hazard.min(totals.hazard * EQUAL_HAZARD_RATIO);
                    COST
                }
                Quantity::Load(column) => {
                    as_good.max_loads[column] = totals.loads[column];
                    Quantity::Hazard
                }
            };
            genomes.extend(
                self.best_pair(&head, &tree, as_good, tie_break)?
                    .map(genome_of),
            );
        }
        Ok(SweepResult {
            genomes,
            covered_penalty: head.covered_penalty.min(tail.covered_penalty),
            states_kept: head.states_kept + tail.states_kept,
        })
    }

    /// Returns the states of `head` and `tail` that together are within the bounds and best in
    /// `goal`.
    fn best_pair(
        &self,
        head: &PartialDesigns,
        tail: &KdTree,
        mut bounds: Bounds,
        goal: Quantity,
    ) -> Result<Option<(u32, u32)>, SweepError> {
        let mut best = None;
        let mut room = Vec::new();
        for (state, (hazard, loads)) in (0_u32..).zip(
            head.hazards
                .iter()
                .zip(head.loads.chunks_exact(self.table.width())),
        ) {
            if *hazard > bounds.max_hazard {
                break;
            }
            if state % STATES_PER_STOP_CHECK == 0 && self.control.should_stop() {
                return Err(SweepError::Stopped);
            }
            room.clear();
            room.push((bounds.max_hazard - hazard).to_bits() as i64);
            room.extend(
                bounds
                    .max_loads
                    .iter()
                    .zip(loads)
                    .map(|(max_load, load)| max_load - load),
            );
            let axis = if let Quantity::Load(column) = goal {
                column + 1
            } else {
                0
            };
            let Some(partner) = tail.least_within(0, &tail.states, &mut room, axis) else {
                continue;
            };
            best = Some((state, partner));
            match goal {
                Quantity::Hazard => {
                    bounds.max_hazard = hazard + f64::from_bits(tail.point(partner)[0] as u64)
                }
                Quantity::Load(column) => bounds.max_loads[column] = loads[column] + room[axis],
            }
        }
        Ok(best)
    }
}
