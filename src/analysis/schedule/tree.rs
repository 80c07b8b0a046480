//! The tree of fault scenarios: the paper's bounded analysis, and the likeliest ways to fail.

use std::collections::BinaryHeap;

use super::Plan;
use super::run::{Execution, ExecutionOutcome, SimulatedRun, Simulator};
use super::states::ProbabilityBounds;
use crate::model::Workload;

/// The limits on the work of [`bounded`] and of [`likeliest_failures`], in scenarios times slots.
const MAX_TREE_WORK: usize = 400_000_000;
const MAX_SCENARIO_WORK: usize = 1_500_000;

/// The executions of a run that faults hit, each with its number in the run, in rising order.
type Faults = Vec<(usize, ExecutionOutcome)>;

fn replay(simulator: &Simulator, faults: &Faults) -> SimulatedRun {
    simulator.run(None, |number, _| {
        faults
            .iter()
            .find(|fault| fault.0 == number)
            .map_or(ExecutionOutcome::Right, |fault| fault.1)
    })
}

fn probability(executions: &[Execution]) -> f64 {
    executions
        .iter()
        .map(|execution| execution.probability_of(execution.outcome))
        .product()
}

/// Returns each fault that can follow the last of `faults`, with the probability of the run up to
/// and including that fault.
fn further_faults(run: &SimulatedRun, faults: &Faults) -> Vec<((usize, ExecutionOutcome), f64)> {
    let first = faults.last().map_or(0, |fault| fault.0 + 1);
    let mut so_far = probability(&run.executions[..first]);
    let mut further = Vec::new();
    for (number, execution) in run.executions.iter().enumerate().skip(first) {
        further.extend(
            [ExecutionOutcome::Detected, ExecutionOutcome::Wrong].map(|outcome| {
                (
                    (number, outcome),
                    so_far * execution.probability_of(outcome),
                )
            }),
        );
        so_far *= execution.probability_of(ExecutionOutcome::Right);
    }
    further.retain(|&(_, mass)| mass > 0.0);
    further
}

/// Returns bounds on the failure probability, or `None` if there are too many scenarios to visit.
/// The upper bound counts every scenario with more than `max_faults` faults as failing, as the
/// paper does.
pub fn bounded(workload: &Workload, plan: &Plan, max_faults: usize) -> Option<ProbabilityBounds> {
    let simulator = Simulator::new(workload, plan);
    let mut failed = 0.0;
    let mut dropped = 0.0;
    let mut work = 0;
    let mut open = vec![Faults::new()];
    while let Some(faults) = open.pop() {
        work += plan.slots.len();
        if work > MAX_TREE_WORK {
            return None;
        }
        let run = replay(&simulator, &faults);
        if run.fails() {
            failed += probability(&run.executions);
        }
        for (fault, mass) in further_faults(&run, &faults) {
            if faults.len() < max_faults {
                open.push([&faults[..], &[fault]].concat());
            } else {
                dropped += mass;
            }
        }
    }
    Some(ProbabilityBounds {
        lower: failed,
        upper: failed + dropped,
    })
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// The probability that a run matches this run up to its last fault.
    pub probability: f64,
    pub run: SimulatedRun,
}

/// Up to `count` failing scenarios, likeliest first. A large schedule may give fewer.
pub fn likeliest_failures(workload: &Workload, plan: &Plan, count: usize) -> Vec<Scenario> {
    let simulator = Simulator::new(workload, plan);
    // Non-negative floats order as their bits do.
    let mut open = BinaryHeap::from([(1.0_f64.to_bits(), Faults::new())]);
    let mut found = Vec::new();
    for _ in 0..MAX_SCENARIO_WORK / plan.slots.len().max(1) {
        let Some((bits, faults)) = open.pop().filter(|_| found.len() < count) else {
            break;
        };
        let run = replay(&simulator, &faults);
        if run.fails() {
            found.push(Scenario {
                probability: f64::from_bits(bits),
                run,
            });
        } else {
            open.extend(
                further_faults(&run, &faults)
                    .into_iter()
                    .map(|(fault, mass)| (mass.to_bits(), [&faults[..], &[fault]].concat())),
            );
        }
    }
    found
}
