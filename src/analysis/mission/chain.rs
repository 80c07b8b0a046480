//! Solves a process as a Markov chain, which it is while no loss changes a temperature.
//!
//! A loss is never undone, so each state depends only on those before it, and is integrated by
//! itself. That keeps the digits of a tiny probability. Within a step, the rates are constant and
//! the inflow is linear in time, which stays stable however fast transient faults drain a state.

use std::collections::HashMap;
use std::rc::Rc;

use super::outcome::{Blame, Outcome};
use super::process::{Losses, Process, State};
use crate::probability::Probability;

const MAX_STATES: usize = 400;
/// States beyond those solved are left out once they could add only this share to the result.
const NEGLIGIBLE_SHARE: f64 = 1e-8;
/// If the states run out, a gap of up to this share is still narrower than sampling would give.
const ACCEPTABLE_SHARE: f64 = 2e-3;
const MIN_STEPS: usize = 8;
/// The number of steps times the number of transitions in the finest solution.
const MAX_WORK: usize = 400_000;
/// The steps are halved until two solutions differ by less than this share.
const TOLERANCE_AT_CONSTANT_RATES: f64 = 1e-8;
const TOLERANCE_WITH_AGEING: f64 = 1e-5;

/// The failure of one part.
struct Transition {
    source: usize,
    parts: f64,
    /// The index of the next state, or `None` if the mission fails.
    to: Option<usize>,
}

/// The states up to some number of losses. The last of them may have no transitions worked out yet.
struct Chain<'a, 'p> {
    process: &'p Process<'a>,
    losses: Vec<Losses>,
    indices: HashMap<Losses, usize>,
    /// The states that have been worked out, which are the first of `losses`.
    states: Vec<(Rc<State<'a>>, Vec<Transition>)>,
    /// The indices of `states`, each after all that lead to it.
    order: Vec<usize>,
}

struct Solution {
    /// `works` includes `unknown`.
    probability: Probability,
    /// The probability of reaching a state that has not been worked out.
    unknown: f64,
    blame: Blame,
}

impl Solution {
    fn bounds(&self) -> [f64; 2] {
        let Probability { works, fails } = self.probability;
        let worst = Probability {
            works: (works - self.unknown).max(0.0),
            fails: fails + self.unknown,
        };
        [self.probability.hazard(), worst.hazard()]
    }
}

/// Returns `None` if the states that matter are too many.
pub fn solve(process: &Process, hours: f64) -> Option<Outcome> {
    let first = process.first_state().losses.clone();
    let mut chain = Chain {
        process,
        indices: HashMap::from([(first.clone(), 0)]),
        losses: vec![first],
        states: Vec::new(),
        order: Vec::new(),
    };
    loop {
        chain.work_out_next_losses();
        if chain.states.len() == chain.losses.len() {
            break;
        }
        let rough = chain.integrate(hours, chain.first_steps(), false);
        let is_within = |share: f64| rough.unknown <= share * rough.probability.fails;
        if is_within(NEGLIGIBLE_SHARE) {
            break;
        }
        if chain.losses.len() > MAX_STATES {
            is_within(ACCEPTABLE_SHARE).then_some(())?;
            break;
        }
    }
    let mut outcome = chain.converged(hours, true);
    let has_transients = chain
        .states
        .iter()
        .any(|(state, _)| state.transient_rate > 0.0);
    outcome.permanent = if has_transients {
        chain.converged(hours, false).hazard
    } else {
        outcome.hazard
    };
    outcome.derive_transient();
    Some(outcome)
}

impl Chain<'_, '_> {
    fn work_out_next_losses(&mut self) {
        let process = self.process;
        for index in self.states.len()..self.losses.len() {
            let state = process.state(&self.losses[index]);
            let mut transitions = Vec::new();
            for (source, failing) in process.parts.sources.iter().enumerate() {
                let parts = process.exposed(&state, failing);
                if parts == 0 {
                    continue;
                }
                let to = process.after(&state, failing.pool).map(|losses| {
                    *self.indices.entry(losses).or_insert_with_key(|losses| {
                        self.losses.push(losses.clone());
                        self.losses.len() - 1
                    })
                });
                transitions.push(Transition {
                    source,
                    parts: f64::from(parts),
                    to,
                });
            }
            self.states.push((state, transitions));
        }
        self.order = (0..self.states.len()).collect();
        self.order
            .sort_by_cached_key(|&index| self.losses[index].iter().sum::<u32>());
    }

    /// With fewer steps than losses, no probability would reach the last states.
    fn first_steps(&self) -> usize {
        let mut depths = vec![0; self.losses.len()];
        for &index in &self.order {
            for to in self.states[index]
                .1
                .iter()
                .filter_map(|transition| transition.to)
            {
                depths[to] = depths[to].max(depths[index] + 1);
            }
        }
        depths.into_iter().fold(MIN_STEPS, usize::max)
    }

    fn converged(&self, hours: f64, with_transients: bool) -> Outcome {
        let is_constant = self
            .process
            .parts
            .sources
            .iter()
            .all(|source| source.has_constant_rate);
        let tolerance = if is_constant {
            TOLERANCE_AT_CONSTANT_RATES
        } else {
            TOLERANCE_WITH_AGEING
        };
        let transitions: usize = self
            .states
            .iter()
            .map(|(_, transitions)| transitions.len() + 1)
            .sum();
        let mut steps = self.first_steps();
        let mut coarse = self.integrate(hours, steps, with_transients).bounds()[0];
        loop {
            steps *= 2;
            let fine = self.integrate(hours, steps, with_transients);
            let [low, high] = fine.bounds();
            let change = if low.is_finite() && coarse.is_finite() {
                low - coarse
            } else {
                0.0
            };
            if change.abs() <= tolerance * low || 2 * steps * transitions > MAX_WORK {
                // With ageing the error falls fourfold with each halving, so a third of the change
                // is still to come.
                let hazard = if is_constant {
                    low
                } else {
                    (low + change / 3.0).max(0.0)
                };
                let bounds = [(low - change.abs()).max(0.0), high + change.abs()];
                return Outcome {
                    bounds,
                    ..Outcome::exact(hazard, 0.0, fine.blame)
                };
            }
            coarse = low;
        }
    }

    fn integrate(&self, hours: f64, steps: usize, with_transients: bool) -> Solution {
        let curves = &self.states[0].0.curves;
        // Short steps at the start resolve a law that is steep there, and a state that drains fast.
        let time = |step: usize| hours * (step as f64 / steps as f64).powi(2);
        let mut reached = vec![0.0; curves.len()];
        let mut added = vec![0.0; curves.len()];
        let mut present = vec![0.0; self.states.len()];
        present[0] = 1.0;
        let mut inflows = vec![Flow::default(); self.states.len()];
        let mut failed_by_source = vec![0.0; curves.len()];
        let mut failed_by_transient = vec![0.0; self.states.len()];
        let mut unknown = 0.0;
        for step in 0..steps {
            for (source, curve) in curves.iter().enumerate() {
                added[source] = (curve.hazard(time(step + 1)) - reached[source]).max(0.0);
                reached[source] += added[source];
            }
            for &index in &self.order {
                let (state, transitions) = &self.states[index];
                let transient = if with_transients {
                    state.transient_rate * (time(step + 1) - time(step))
                } else {
                    0.0
                };
                let hazard_of =
                    |transition: &Transition| transition.parts * added[transition.source];
                let leaving = transient + transitions.iter().map(hazard_of).sum::<f64>();
                let stay = advance(
                    &mut present[index],
                    std::mem::take(&mut inflows[index]),
                    leaving,
                );
                failed_by_transient[index] += transient * stay.amount;
                for transition in transitions {
                    let hazard = hazard_of(transition);
                    match transition.to.map(|to| inflows.get_mut(to)) {
                        None => failed_by_source[transition.source] += hazard * stay.amount,
                        Some(None) => unknown += hazard * stay.amount,
                        Some(Some(inflow)) => {
                            inflow.amount += hazard * stay.amount;
                            inflow.lateness += hazard * stay.lateness;
                        }
                    }
                }
            }
        }
        let mut blame = Blame::default();
        for (source, &failed) in self.process.parts.sources.iter().zip(&failed_by_source) {
            blame.add_permanent(source.subsystem, source.ageing_share, failed);
        }
        for ((state, _), &failed) in self.states.iter().zip(&failed_by_transient) {
            blame.add_like(&state.transient_blame, failed);
        }
        let probability = Probability {
            works: present.iter().sum::<f64>() + unknown,
            fails: blame.total(),
        };
        Solution {
            probability,
            unknown,
            blame,
        }
    }
}

/// A quantity that is spread over one step, whose time runs from 0 to 1.
#[derive(Clone, Copy, Default)]
struct Flow {
    amount: f64,
    /// The integral of the quantity times the time since the middle of the step.
    lateness: f64,
}

/// Takes a state's probability through one step, in which the state is left with the hazard
/// `leaving`. Returns the probability's spread over that step.
fn advance(present: &mut f64, inflow: Flow, leaving: f64) -> Flow {
    let phi = phi_functions(leaving);
    let at_start = inflow.amount - 6.0 * inflow.lateness;
    let slope = 12.0 * inflow.lateness;
    let integral =
        |order: usize| *present * phi[order] + at_start * phi[order + 1] + slope * phi[order + 2];
    let [end, amount, weighted_by_time_left] = [0, 1, 2].map(integral);
    *present = end.max(0.0);
    Flow {
        amount: amount.max(0.0),
        lateness: amount / 2.0 - weighted_by_time_left,
    }
}

/// Returns φ₀ to φ₄ of exponential integrators at -x, where φₖ(z) is the sum of zⁿ / (n + k)!.
fn phi_functions(x: f64) -> [f64; 5] {
    const INVERSE_FACTORIALS: [f64; 5] = [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0];
    let mut phi = [0.0; 5];
    // Each direction of the recurrence is stable on one side of 1.
    if x < 1.0 {
        let mut term = INVERSE_FACTORIALS[4];
        let mut divisor = 5.0;
        while term.abs() > f64::EPSILON * phi[4] {
            phi[4] += term;
            term *= -x / divisor;
            divisor += 1.0;
        }
        for order in (0..4).rev() {
            phi[order] = INVERSE_FACTORIALS[order] - x * phi[order + 1];
        }
    } else {
        phi[0] = (-x).exp();
        for order in 0..4 {
            phi[order + 1] = (INVERSE_FACTORIALS[order] - phi[order]) / x;
        }
    }
    phi
}
