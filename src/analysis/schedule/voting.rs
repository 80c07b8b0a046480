//! Replicas with imperfect detectors, and a majority vote on their results. Linear in the tasks.

use super::Plan;
use crate::model::Workload;

/// Probabilities in one hyperperiod.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VotingFailures {
    /// Some task has no majority.
    pub detected: f64,
    /// In some job a wrong result wins a vote, and no task of that job lacks a majority.
    pub silent: f64,
    pub either: f64,
}

/// The probabilities of a tie and of a wrong majority, from each replica's (fault probability, coverage).
/// `leads` is scratch space.
pub(super) fn vote(replicas: &[(f64, f64)], leads: &mut Vec<f64>) -> (f64, f64) {
    // leads[middle + d]: the right results are d ahead.
    let middle = replicas.len() + 1;
    leads.clear();
    leads.resize(2 * middle + 1, 0.0);
    leads[middle] = 1.0;
    for (seen, &(fault, coverage)) in replicas.iter().enumerate() {
        let (right, silent, wrong) = (1.0 - fault, fault * coverage, fault * (1.0 - coverage));
        let mut below = 0.0;
        for lead in middle - seen - 1..=middle + seen + 1 {
            let here = leads[lead];
            leads[lead] = below * right + here * silent + leads[lead + 1] * wrong;
            below = here;
        }
    }
    (leads[middle], leads[..middle].iter().sum())
}

/// The probability of either of two independent events. Only positive terms enter, so small ones keep their digits.
fn or(a: f64, b: f64) -> f64 {
    a + (1.0 - a) * b
}

pub fn verdicts(workload: &Workload, plan: &Plan) -> VotingFailures {
    let mut replicas = Vec::with_capacity(plan.slots.len());
    for slot in &plan.slots {
        replicas.extend(slot.tasks.iter().map(|&task| {
            (
                task,
                (
                    plan.execution(workload, slot, task).1,
                    plan.coverage(workload, slot),
                ),
            )
        }));
    }
    replicas.sort_by_key(|&(task, ..)| task);
    // For each release of a job: no majority somewhere; and else a wrong one somewhere.
    let mut jobs = vec![(0.0, 0.0); workload.job_releases];
    let (mut own, mut leads) = (Vec::new(), Vec::new());
    for of_task in replicas.chunk_by(|a, b| a.0 == b.0) {
        own.clear();
        own.extend(of_task.iter().map(|replica| replica.1));
        let (tie, wrong) = vote(&own, &mut leads);
        let (detected, silent) = &mut jobs[workload.tasks[of_task[0].0].job_release];
        *silent = *silent * (1.0 - tie) + (1.0 - *detected - *silent) * wrong;
        *detected = or(*detected, tie);
    }
    jobs.into_iter()
        .fold(VotingFailures::default(), |all, (detected, silent)| {
            VotingFailures {
                detected: or(all.detected, detected),
                silent: or(all.silent, silent),
                either: or(all.either, detected + silent),
            }
        })
}
