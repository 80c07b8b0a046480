//! A schedule's reliability and timing.

use super::program::Program;
use super::slack::Segments;
use super::states::{self, StateBudget};
use super::{Plan, voting};
use crate::model::{FIT_HOURS, Scheme, Ticks, Workload};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScheduleFigures {
    pub risk: ScheduleRisk,
    pub timing: ScheduleTiming,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScheduleRisk {
    /// The probability that some job fails in one hyperperiod, or its upper bound if the analysis
    /// is not exact.
    pub per_period: f64,
    /// The lower bound of the probability that some job fails in one hyperperiod.
    pub at_least_per_period: f64,
    /// Under voting, the probabilities of a detected failure and of a silent corruption.
    pub detected_and_silent: Option<[f64; 2]>,
    periods_per_hour: f64,
}

impl ScheduleRisk {
    pub fn of(workload: &Workload, plan: &Plan, budget: StateBudget) -> Self {
        Self::of_tasks(workload, plan, None, budget)
    }

    /// Returns the risk that some release of the job with this index fails, whatever the other jobs
    /// do.
    pub fn of_job(workload: &Workload, plan: &Plan, job: usize, budget: StateBudget) -> Self {
        Self::of_tasks(workload, plan, Some(job), budget)
    }

    fn of_tasks(workload: &Workload, plan: &Plan, job: Option<usize>, budget: StateBudget) -> Self {
        let periods_per_hour = workload.periods_per_hour();
        if plan.scheme == Scheme::Voting {
            let voting::VotingFailures {
                detected,
                silent,
                either,
            } = voting::failures(workload, plan, job);
            let per_period = either.min(1.0);
            return Self {
                per_period,
                at_least_per_period: per_period,
                detected_and_silent: Some([detected, silent]),
                periods_per_hour,
            };
        }
        let bounds = states::failure(&Program::of(workload, plan, job), budget);
        Self {
            per_period: bounds.upper,
            at_least_per_period: bounds.lower,
            detected_and_silent: None,
            periods_per_hour,
        }
    }

    /// Returns -ln of the probability of an hour with no failure.
    pub fn hazard_per_hour(&self) -> f64 {
        -(-self.per_period).ln_1p() * self.periods_per_hour
    }

    pub fn per_hour(&self) -> f64 {
        -(-self.hazard_per_hour()).exp_m1()
    }

    /// Returns the numbers of detected unrecoverable failures and of silent data corruptions in 1e9
    /// hours.
    pub fn duf_and_sdc_fit(&self) -> Option<[f64; 2]> {
        self.detected_and_silent
            .map(|both| both.map(|probability| probability * self.periods_per_hour * FIT_HOURS))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ScheduleTiming {
    /// The longest time from a job's release to the latest end of one of its tasks.
    pub length: Ticks,
    /// The total length of all slots.
    pub processor_time: Ticks,
    /// The task that can be furthest past its deadline, and by how much.
    pub latest: Option<(usize, Ticks)>,
}

impl ScheduleTiming {
    pub fn of(workload: &Workload, plan: &Plan) -> Self {
        let ends = (plan.scheme == Scheme::TtFs)
            .then(|| Segments::of(workload, plan).latest_ends(workload, plan));
        let mut timing = Self::default();
        for (index, slot) in plan.slots.iter().enumerate() {
            let end = ends.as_ref().map_or(slot.end, |ends| ends[index]);
            timing.processor_time += slot.end - slot.start;
            for &task in &slot.tasks {
                timing.length = timing.length.max(end - workload.tasks[task].release);
                let lateness = end - workload.tasks[task].deadline;
                if lateness > timing.latest.map_or(0, |(_, worst)| worst) {
                    timing.latest = Some((task, lateness));
                }
            }
        }
        timing
    }
}

impl ScheduleFigures {
    pub fn of(workload: &Workload, plan: &Plan) -> Self {
        Self::within(workload, plan, StateBudget::FULL)
    }

    pub fn within(workload: &Workload, plan: &Plan, budget: StateBudget) -> Self {
        Self {
            risk: ScheduleRisk::of(workload, plan, budget),
            timing: ScheduleTiming::of(workload, plan),
        }
    }
}
