//! The failure probabilities of replicas with imperfect detectors and a majority vote on their
//! results. The work is linear in the number of tasks.

use super::Plan;
use crate::model::Workload;

/// The probabilities of failure in one hyperperiod.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VotingFailures {
    /// Some task has no majority.
    pub detected: f64,
    /// In some job a wrong result wins a vote, and no task of that job lacks a majority.
    pub silent: f64,
    pub either: f64,
}

/// Returns the probabilities of a tie and of a wrong majority. `replicas` holds each replica's
/// fault probability and coverage, and `leads` is scratch space.
pub(super) fn vote(replicas: &[(f64, f64)], leads: &mut Vec<f64>) -> (f64, f64) {
    // `leads[middle + d]` is the probability that the right results are d votes ahead.
    let middle = replicas.len() + 1;
    leads.clear();
    leads.resize(2 * middle + 1, 0.0);
    leads[middle] = 1.0;
    for (seen, &(fault, coverage)) in replicas.iter().enumerate() {
        let right = 1.0 - fault;
        let detected = fault * coverage;
        let wrong = fault * (1.0 - coverage);
        let mut below = 0.0;
        for lead in middle - seen - 1..=middle + seen + 1 {
            let here = leads[lead];
            leads[lead] = below * right + here * detected + leads[lead + 1] * wrong;
            below = here;
        }
    }
    (leads[middle], leads[..middle].iter().sum())
}

/// Returns the probability of either of two independent events. Only positive terms enter, so small
/// probabilities keep their precision.
fn or(a: f64, b: f64) -> f64 {
    a + (1.0 - a) * b
}

/// Returns each task with the probabilities of a tie and of a wrong majority among its replicas.
pub(super) fn votes(workload: &Workload, plan: &Plan) -> Vec<(usize, (f64, f64))> {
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
    let mut task_replicas = Vec::new();
    let mut leads = Vec::new();
    let vote_of = |of_task: &[(usize, (f64, f64))]| {
        task_replicas.clear();
        task_replicas.extend(of_task.iter().map(|replica| replica.1));
        (of_task[0].0, vote(&task_replicas, &mut leads))
    };
    replicas.chunk_by(|a, b| a.0 == b.0).map(vote_of).collect()
}

/// With a `job`, only the tasks of that job count.
pub fn failures(workload: &Workload, plan: &Plan, job: Option<usize>) -> VotingFailures {
    let mut votes = votes(workload, plan);
    votes.retain(|&(task, _)| workload.is_of_job(task, job));
    // Each release of a job has two probabilities: that some task has no majority, and that all
    // have a majority but some majority is wrong.
    let mut jobs = vec![(0.0, 0.0); workload.job_releases];
    for (task, (tie, wrong)) in votes {
        let (detected, silent) = &mut jobs[workload.tasks[task].job_release];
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
