//! The feasible, non-dominated designs that a search has met.

use super::dominance::{lexicographic, retain_front};
use super::{Scored, State};

/// A front with more designs than this is thinned evenly. The best design always stays.
const CAPACITY: usize = 10_000;

pub struct Archive<G> {
    /// A front of `settled` designs, followed by designs that have not been compared with it yet.
    designs: Vec<Scored<G>>,
    settled: usize,
    /// The best feasible design.
    best: Option<Scored<G>>,
    /// The infeasible design with the smallest violation.
    closest: Option<Scored<G>>,
}

impl<G> Default for Archive<G> {
    fn default() -> Self {
        Self {
            designs: Vec::new(),
            settled: 0,
            best: None,
            closest: None,
        }
    }
}

impl<G: Clone> Archive<G> {
    pub fn offer(&mut self, design: Scored<G>) {
        if design.score.violation > 0.0 {
            if self
                .closest
                .as_ref()
                .is_none_or(|closest| design.score.violation < closest.score.violation)
            {
                self.closest = Some(design);
            }
            return;
        }
        if self.best.as_ref().is_none_or(|best| {
            lexicographic(&design.score.objectives, &best.score.objectives).is_lt()
        }) {
            self.best = Some(design.clone());
        }
        self.designs.push(design);
        if self.designs.len() >= 2 * self.settled + 1000 {
            retain_front(&mut self.designs, |design| &design.score.objectives);
            let stride = self.designs.len().div_ceil(CAPACITY);
            self.designs = std::mem::take(&mut self.designs)
                .into_iter()
                .step_by(stride)
                .collect();
            self.settled = self.designs.len();
        }
    }

    pub(super) fn state(&self) -> State<G> {
        let genomes = self
            .front()
            .into_iter()
            .chain(&self.closest)
            .map(|design| design.genome.clone())
            .collect();
        State {
            count: self.settled as u64,
            genomes,
            figures: Vec::new(),
        }
    }

    pub(super) fn resumed(settled: usize, designs: Vec<Scored<G>>) -> Self {
        let mut archive = Self {
            settled,
            ..Self::default()
        };
        for design in designs {
            archive.offer(design);
        }
        archive
    }

    pub fn closest(&self) -> Option<&Scored<G>> {
        self.closest.as_ref()
    }

    pub fn best(&self) -> Option<&Scored<G>> {
        self.best.as_ref()
    }

    pub fn best_objectives(&self) -> Option<&[f64]> {
        Some(&self.best()?.score.objectives)
    }

    /// Returns the front, best design first. The archive is not changed, so showing the front
    /// cannot affect the result of a search.
    pub fn front(&self) -> Vec<&Scored<G>> {
        let mut front: Vec<&Scored<G>> = self.designs.iter().collect();
        retain_front(&mut front, |design| &design.score.objectives);
        front
    }
}
