//! Certified bounds on a gate that is too large for a diagram.
//!
//! The inputs of a formula without negation are associated: the failure of one never makes that of
//! another less likely (Esary, Proschan and Walkup, Ann. Math. Statist. 38(5), 1967).

use super::formula::Rule;
use super::network_bound;
use crate::probability::Probability;
use crate::stop::StopSignal;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    AtBest,
    AtWorst,
}

/// A gate whose node in the diagram is only an estimate.
#[derive(Debug)]
pub struct BoundedGate {
    pub node: usize,
    pub rule: Rule,
    /// The node of each input.
    pub inputs: Vec<usize>,
    /// Whether the inputs share no part.
    pub has_independent_inputs: bool,
}

fn with_failure(fails: f64) -> Probability {
    let fails = fails.clamp(0.0, 1.0);
    Probability {
        works: 1.0 - fails,
        fails,
    }
}

fn all_work(inputs: &[Probability]) -> Probability {
    Probability::of_hazard(inputs.iter().map(|input| input.hazard()).sum())
}

impl BoundedGate {
    /// `values` has the same side's bound for each node, and the estimate for this gate.
    pub fn bound(
        &self,
        side: Side,
        values: &[Probability],
        work: usize,
        stop: &StopSignal,
    ) -> Probability {
        let mut inputs = Vec::from_iter(self.inputs.iter().map(|&input| values[input]));
        let estimate = values[self.node];
        let needs = match (&self.rule, side) {
            (Rule::AtLeast(_), _) if self.has_independent_inputs => return estimate,
            (Rule::AtLeast(needs), _) => *needs,
            // The estimate takes all working relays to reach each other.
            (Rule::Connected(_), Side::AtBest) if self.has_independent_inputs => return estimate,
            (Rule::Connected(_), Side::AtBest) => return with_failure(0.0),
            (Rule::Connected(network), Side::AtWorst) => {
                let threshold = network.threshold().filter(|_| self.has_independent_inputs);
                let swept = threshold.map(|threshold| {
                    network_bound::at_worst(network, &threshold, &inputs, work, stop)
                });
                let intact = all_work(&inputs);
                return swept
                    .filter(|swept| swept.hazard() < intact.hazard())
                    .unwrap_or(intact);
            }
        };
        inputs.sort_by(|a, b| b.fails.total_cmp(&a.fails));
        let fatal_losses = inputs.len() - needs + 1;
        match side {
            Side::AtBest => with_failure(
                inputs[..fatal_losses]
                    .iter()
                    .map(|input| input.fails)
                    .product(),
            ),
            Side::AtWorst => {
                // The second bound is Markov's inequality for the number of failed inputs.
                let safest = all_work(&inputs[fatal_losses - 1..]);
                let mean_losses: f64 = inputs.iter().map(|input| input.fails).sum();
                let by_mean = mean_losses / fatal_losses as f64;
                if by_mean < safest.fails {
                    with_failure(by_mean)
                } else {
                    safest
                }
            }
        }
    }
}
