//! A compiled formula. Its nodes are in order, so a probability is one loop, and the importance of
//! all parts is one loop back.

use super::bdd::Decision;
use super::bounds::{BoundedGate, Side};
use super::network_bound::STANDARD_WORK;
use crate::probability::Probability;
use crate::stop::StopSignal;

/// The two terminal nodes come before the parts.
pub(super) const FIRST_PART: usize = 2;

/// The nodes are numbered: failure, success, the parts, and then the decisions. A decision tests a
/// part, or the root of an independent module.
#[derive(Debug)]
pub struct DecisionDiagram {
    pub(super) parts: usize,
    pub(super) decisions: Vec<Decision>,
    pub(super) root: usize,
    /// In the order of their nodes.
    pub(super) bounded: Vec<BoundedGate>,
}

impl DecisionDiagram {
    /// If the diagram is not exact, it gives estimates, and only [`Self::bounds`] is certain.
    pub fn is_exact(&self) -> bool {
        self.bounded.is_empty()
    }

    /// The number of nodes, by which the time for a probability grows.
    pub fn size(&self) -> usize {
        self.first_decision() + self.decisions.len()
    }

    pub(super) fn first_decision(&self) -> usize {
        FIRST_PART + self.parts
    }

    fn start(&self, parts: &[Probability]) -> Vec<Probability> {
        let mut values = Vec::with_capacity(self.size());
        values.extend([Probability::FAILED, Probability::WORKING]);
        values.extend_from_slice(&parts[..self.parts]);
        values
    }

    /// Works out the nodes before `end`.
    fn fill(&self, values: &mut Vec<Probability>, end: usize) {
        let first = self.first_decision();
        for decision in &self.decisions[values.len() - first..end - first] {
            let test = values[decision.test as usize];
            let (works, fails) = (
                values[decision.works as usize],
                values[decision.fails as usize],
            );
            values.push(test.choose(works, fails));
        }
    }

    fn values(&self, parts: &[Probability]) -> Vec<Probability> {
        let mut values = self.start(parts);
        self.fill(&mut values, self.size());
        values
    }

    pub fn probability(&self, parts: &[Probability]) -> Probability {
        self.values(parts)[self.root]
    }

    /// Returns the probability at best and at worst.
    pub fn bounds(&self, parts: &[Probability], stop: &StopSignal) -> [Probability; 2] {
        self.bounds_within(parts, STANDARD_WORK / self.networks().max(1), stop)
    }

    fn networks(&self) -> usize {
        let is_network =
            |gate: &&BoundedGate| !matches!(gate.rule, super::formula::Rule::AtLeast(_));
        self.bounded.iter().filter(is_network).count()
    }

    pub(super) fn bounds_within(
        &self,
        parts: &[Probability],
        work: usize,
        stop: &StopSignal,
    ) -> [Probability; 2] {
        [Side::AtBest, Side::AtWorst].map(|side| {
            let mut values = self.start(parts);
            for gate in &self.bounded {
                self.fill(&mut values, gate.node + 1);
                values[gate.node] = gate.bound(side, &values, work, stop);
            }
            self.fill(&mut values, self.size());
            values[self.root]
        })
    }

    /// Returns the probability, and its derivative with respect to that of each part.
    pub fn birnbaum(&self, parts: &[Probability]) -> (Probability, Vec<f64>) {
        let values = self.values(parts);
        let mut slopes = vec![0.0; values.len()];
        slopes[self.root] = 1.0;
        for (index, decision) in self.decisions.iter().enumerate().rev() {
            let slope = slopes[self.first_decision() + index];
            let [test, works, fails] =
                [decision.test, decision.works, decision.fails].map(|node| node as usize);
            slopes[works] += slope * values[test].works;
            slopes[fails] += slope * values[test].fails;
            slopes[test] += slope * values[works].lead_over(values[fails]).max(0.0);
        }
        (
            values[self.root],
            slopes[FIRST_PART..self.first_decision()].to_vec(),
        )
    }
}
