//! The best design of a sweep, by meeting in the middle.
//!
//! Under several fine-grained limits few partial designs dominate others, and their number grows steeply with the
//! subsystems. Two halves have far fewer, and a k-d tree finds the best partner of each.

use super::front::EQUAL_HAZARD_RATIO;
use super::sweep::{AdmittedOption, PartialDesigns, Sweep, SweepError, SweepResult};
use super::table::{Bounds, COST, Genome, Quantity};
use crate::search::dominance::covers;

const LEAF_SIZE: usize = 8;

/// A half's partial designs as points: the bits of the hazard, which order as it does, then the loads.
struct Tree {
    dimensions: usize,
    points: Vec<i64>,
    /// Node n holds a range of these, and nodes 2n + 1 and 2n + 2 its halves.
    states: Vec<u32>,
    /// The least of each coordinate in each node.
    corners: Vec<i64>,
}

impl Tree {
    fn of(part: &PartialDesigns, width: usize) -> Self {
        let point = |(hazard, loads): (&f64, &[i64])| [&[hazard.to_bits() as i64], loads].concat();
        let (count, dimensions) = (part.hazards.len(), width + 1);
        let mut tree = Self {
            dimensions,
            points: part
                .hazards
                .iter()
                .zip(part.loads.chunks_exact(width))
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
            let (axis, middle) = (
                (node + 1).ilog2() as usize % self.dimensions,
                states.len() / 2,
            );
            states.select_nth_unstable_by_key(middle, |&state| self.point(state)[axis]);
            let (low, high) = states.split_at_mut(middle);
            self.split(2 * node + 1, low);
            self.split(2 * node + 2, high);
        }
    }

    /// The state within `room` that is least along `axis`. The room shrinks to below it.
    fn least(&self, node: usize, states: &[u32], room: &mut [i64], axis: usize) -> Option<u32> {
        if !covers(
            &self.corners[node * self.dimensions..][..self.dimensions],
            room,
        ) {
            return None;
        }
        if states.len() > LEAF_SIZE {
            let (low, high) = states.split_at(states.len() / 2);
            let first = self.least(2 * node + 1, low, room, axis);
            return self.least(2 * node + 2, high, room, axis).or(first);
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
    /// As [`Sweep::over`], but only with the design that is best in `goal`. Every subsystem must have an option.
    pub fn best_of_halves(
        &self,
        admitted: &[Vec<AdmittedOption>],
        goal: Quantity,
    ) -> Result<SweepResult, SweepError> {
        // Those whose choice is nearly free come last, as they multiply the partial designs most.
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
            || self.part(admitted, &even, &odd),
            || self.part(admitted, &odd, &even),
        );
        let (head, tail) = (head?, tail?);
        let tree = Tree::of(&tail, self.table.width());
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
            // Summed in another order, a hazard can fall on the other side of its bound.
            totals
                .within(self.bounds)
                .then_some(())
                .ok_or(SweepError::TooManyStates)?;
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

    fn best_pair(
        &self,
        head: &PartialDesigns,
        tail: &Tree,
        mut bounds: Bounds,
        goal: Quantity,
    ) -> Result<Option<(u32, u32)>, SweepError> {
        let (mut best, mut room) = (None, Vec::new());
        for (state, (hazard, loads)) in (0_u32..).zip(
            head.hazards
                .iter()
                .zip(head.loads.chunks_exact(self.table.width())),
        ) {
            if *hazard > bounds.max_hazard {
                break;
            }
            if state % 1024 == 0 && self.control.should_stop() {
                return Err(SweepError::Stopped);
            }
            room.clear();
            room.push((bounds.max_hazard - hazard).to_bits() as i64);
            room.extend(
                bounds
                    .max_loads
                    .iter()
                    .zip(loads)
                    .map(|(most, own)| most - own),
            );
            let axis = if let Quantity::Load(column) = goal {
                column + 1
            } else {
                0
            };
            let Some(partner) = tail.least(0, &tail.states, &mut room, axis) else {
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
