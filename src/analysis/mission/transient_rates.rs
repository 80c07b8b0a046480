//! The rates at which transient faults spoil a result, in and outside the schedule.

use super::outcome::{Blame, CERTAIN, Cause};
use crate::analysis::redundancy::KeptCopies;
use crate::analysis::schedule::scheduler::Effort;
use crate::analysis::schedule::{Plan, ScheduleRisk, StateBudget};
use crate::analysis::transient::{loss_hazard, vote_window_s};
use crate::model::{
    Configuration, CopyRates, SECONDS_PER_HOUR, Scheme, SubsystemId, Vote, Workload,
};

/// The transient faults of a subsystem that runs no tasks, and votes at fixed intervals.
pub struct Unscheduled {
    pub rates: CopyRates,
    pub window_s: f64,
}

impl Unscheduled {
    /// Returns `None` if the subsystem runs tasks, or if no rate of it is known.
    pub fn of(configuration: Configuration, id: SubsystemId) -> Option<Self> {
        if configuration.runs_tasks(id) {
            return None;
        }
        let only_the_checker = || configuration.vote(id).checker.map(|_| CopyRates::new());
        Some(Self {
            rates: configuration
                .mean_copy_rates(id)
                .or_else(only_the_checker)?,
            window_s: vote_window_s(configuration, id),
        })
    }

    pub fn per_hour(&self, vote: &Vote) -> f64 {
        (loss_hazard(vote, &self.rates, self.window_s, true) * SECONDS_PER_HOUR / self.window_s)
            .min(CERTAIN)
    }
}

/// Returns the transient failures per hour that a scrubbed or repaired subsystem has because copies
/// are out of action, as a mean over the mission. `rate_under` gives the failures under a vote.
pub fn rate_while_weakened(
    configuration: Configuration,
    id: SubsystemId,
    rate_under: impl Fn(&Vote) -> f64,
) -> f64 {
    let Configuration {
        platform, design, ..
    } = configuration;
    if !platform.subsystems[id].has_upkeep() || !configuration.strategy(id).votes() {
        return 0.0;
    }
    let intact = configuration.vote(id);
    let intact_rate = rate_under(&intact);
    let hours = platform.mission_hours;
    let added = |kept: Option<KeptCopies>, weaken: &dyn Fn(&mut Vote, &[u32])| {
        let extra = |out: &[u32]| {
            let mut vote = intact.clone();
            weaken(&mut vote, out);
            (rate_under(&vote) - intact_rate).max(0.0)
        };
        kept.map_or(0.0, |kept| {
            (kept.hazard_with(hours, &extra) - kept.hazard(hours)).max(0.0)
        })
    };
    let option = &design.allocation[id];
    let of_copies = added(KeptCopies::of(platform, id, option), &|vote, out| {
        for (working, out) in vote.working.iter_mut().zip(out) {
            *working -= out;
        }
    });
    let of_checker = added(
        KeptCopies::of_checker(platform, id, option),
        &|vote, out| {
            if let Some((_, copies)) = &mut vote.checker {
                copies.n -= out[0];
            }
        },
    );
    ((of_copies + of_checker) / hours).min(CERTAIN)
}

/// Divides the failures of a plan among its processors, by how far they would fall if each were
/// free of faults. A task that must be hit on two processors so counts for both.
pub fn blame_by_processor(workload: &Workload, plan: &Plan, effort: Effort) -> Blame {
    let mut blame = Blame::default();
    let mut add =
        |on: usize, amount| blame.add(workload.processors[on].subsystem, Cause::Transient, amount);
    let runs_each_task_once =
        plan.entries().count() == workload.tasks.len() && plan.scheme != Scheme::TtFs;
    let mut exposure = vec![0.0; workload.processors.len()];
    for (slot, task) in plan.entries() {
        exposure[slot.on] += plan.execution(workload, slot, task).1;
    }
    let mut gains = vec![0.0; exposure.len()];
    if !runs_each_task_once && effort == Effort::Thorough {
        let whole = ScheduleRisk::of(workload, plan, StateBudget::SHARES).at_least_per_period;
        let mut changed = workload.clone();
        for on in (0..exposure.len()).filter(|&on| exposure[on] > 0.0) {
            let vote = std::mem::take(&mut changed.processors[on].vote);
            gains[on] =
                whole - ScheduleRisk::of(&changed, plan, StateBudget::SHARES).at_least_per_period;
            changed.processors[on].vote = vote;
        }
    }
    let amounts = if gains.iter().any(|&gain| gain > 0.0) {
        gains
    } else {
        exposure
    };
    for (on, amount) in amounts.into_iter().enumerate() {
        add(on, amount);
    }
    blame
}
