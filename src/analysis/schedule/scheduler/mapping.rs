//! Schedules with no redundancy, in which each task has one processor. The lifetime analysis runs
//! these schedules.

use std::borrow::Cow;

use rand::Rng;

use super::draft::build;
use super::exhaustive;
use super::gene::Gene;
use super::greedy::earliest_finish;
use crate::analysis::schedule::{Plan, StateBudget};
use crate::model::{Scheme, Ticks, Workload};
use crate::random::random;

/// How many random moves of a task may be tried to repair an invalid greedy mapping.
const REPAIR_MOVES: usize = 120;

/// The hill climb after a loss is left out above this many tasks, as it would run for the last
/// state of every trial.
const MAX_CLIMBED_TASKS: usize = 40;

/// How hard to look for a mapping where the greedy one fails, and how precisely to analyse it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// This is enough to rank the designs of a search.
    Quick,
    /// Small cases are searched exhaustively.
    Thorough,
}

impl Effort {
    /// Returns the budget of an analysis that a thorough evaluation gives `thorough`.
    pub fn budget(self, thorough: StateBudget) -> StateBudget {
        match self {
            Self::Quick => StateBudget::RANKING,
            Self::Thorough => thorough,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TaskMapping {
    /// Each task's processor.
    pub mapping: Vec<usize>,
    pub plan: Plan,
    /// The excess is zero if the schedule meets its deadlines and keeps apart all tasks that must
    /// be apart.
    excess: Ticks,
}

fn collides(workload: &Workload, mapping: &[usize], task: usize, processor: usize) -> bool {
    let apart = &workload.declared(task).apart_from;
    !apart.is_empty()
        && workload
            .tasks
            .iter()
            .zip(mapping)
            .any(|(other, &on)| on == processor && apart.contains(&other.declared))
}

impl TaskMapping {
    /// Schedules the mapping. Processors that retry by themselves get the time for it, unless the
    /// deadlines can be met only without.
    pub fn of(workload: &Workload, mapping: Vec<usize>) -> Self {
        let mapped = Self::scheduled(workload, mapping);
        let plain = (!mapped.is_valid())
            .then(|| workload.without_own_retries())
            .flatten();
        match plain {
            Some(plain) => Self::scheduled(&plain, mapped.mapping),
            None => mapped,
        }
    }

    fn scheduled(workload: &Workload, mapping: Vec<usize>) -> Self {
        let genes: Vec<Gene> = mapping.iter().map(|&on| Gene::on(on)).collect();
        let built = build(workload, Scheme::NoSharing, &genes);
        let collisions = (0..mapping.len())
            .filter(|&task| collides(workload, &mapping, task, mapping[task]))
            .count();
        Self {
            excess: built
                .excess
                .saturating_add(collisions as Ticks * workload.hyperperiod),
            plan: built.plan(workload, &genes),
            mapping,
        }
    }

    /// Wraps a schedule that is known to meet its deadlines.
    pub fn given(mapping: Vec<usize>, plan: Plan) -> Self {
        Self {
            mapping,
            plan,
            excess: 0,
        }
    }

    pub fn is_valid(&self) -> bool {
        self.excess == 0
    }

    pub fn greedy(workload: &Workload) -> Self {
        Self::of(
            workload,
            earliest_finish(workload, 1)
                .iter()
                .map(|gene| gene.entries()[0].on.into())
                .collect(),
        )
    }

    pub fn moved(&self, workload: &Workload, task: usize, to: usize) -> Self {
        let mut mapping = self.mapping.clone();
        mapping[task] = to;
        Self::of(workload, mapping)
    }

    /// Returns the greedy mapping or, if that is not valid, the best mapping of a further search.
    pub fn find(workload: &Workload, effort: Effort) -> Self {
        let climbed = Self::climbed(workload);
        if climbed.is_valid() || effort == Effort::Quick {
            return climbed;
        }
        exhaustive::search(workload).unwrap_or(climbed)
    }

    /// Returns the best mapping of a short hill climb from the greedy mapping.
    fn climbed(workload: &Workload) -> Self {
        let mut best = Self::greedy(workload);
        let mut random = random(0, 0);
        let min_work: Ticks = (0..workload.tasks.len())
            .filter_map(|task| workload.declared(task).wcet.iter().flatten().min())
            .sum();
        let usable = exhaustive::usable_processors(workload);
        let has_a_chance = usable > 1 && min_work / usable as Ticks <= workload.hyperperiod;
        for _ in (0..REPAIR_MOVES).filter(|_| has_a_chance) {
            if best.is_valid() {
                break;
            }
            let task = random.random_range(0..workload.tasks.len());
            let allowed = &workload.declared(task).allowed;
            best = std::cmp::min_by_key(
                best.moved(
                    workload,
                    task,
                    allowed[random.random_range(0..allowed.len())],
                ),
                best,
                |mapped| mapped.excess,
            );
        }
        best
    }

    /// Migrates tasks as the paper does, once the processors run at the shares `speeds` of their
    /// speed. Returns the mapping, and the execution time of each task under it.
    ///
    /// Tasks leave in order of rising slack: all the tasks of a failed processor, and as many as
    /// needed of a slowed processor. If the result is not valid, all tasks are mapped anew.
    pub fn migrated(
        &self,
        workload: &Workload,
        speeds: &[f64],
        effort: Effort,
    ) -> Option<(Self, Vec<Ticks>)> {
        // A copy of the workload is costly, and is needed only if some processor is slowed.
        let slowed = &match speeds.iter().all(|&speed| speed == 0.0 || speed == 1.0) {
            true => Cow::Borrowed(workload),
            false => Cow::Owned(workload.at_speeds(speeds)?),
        };
        let with_times = |mapped: Self| {
            let times = mapped
                .mapping
                .iter()
                .enumerate()
                .map(|(task, &on)| slowed.declared(task).wcet[on].unwrap_or(0))
                .collect();
            (mapped, times)
        };
        let mut starts = vec![Ticks::MAX; self.mapping.len()];
        for slot in &self.plan.slots {
            for &task in &slot.tasks {
                starts[task] = starts[task].min(slot.start);
            }
        }
        let mut leaving: Vec<usize> = (0..self.mapping.len())
            .filter(|&task| speeds[self.mapping[task]] < 1.0)
            .collect();
        leaving.sort_by_key(|&task| {
            (
                speeds[self.mapping[task]] > 0.0,
                slowed.tasks[task].latest_start.saturating_sub(starts[task]),
            )
        });
        let mut mapping = self.mapping.clone();
        let mut loads = vec![0; speeds.len()];
        let time = |task: usize, on: usize| slowed.declared(task).wcet[on].unwrap_or(0);
        for (task, &on) in mapping.iter().enumerate() {
            loads[on] += time(task, on);
        }
        for task in leaving {
            let from = mapping[task];
            if let Some(valid) = (speeds[from] > 0.0)
                .then(|| Self::of(slowed, mapping.clone()))
                .filter(Self::is_valid)
            {
                return Some(with_times(valid));
            }
            // The processor with the least sum of load and execution time is always Pareto-optimal
            // in those two figures.
            let others = slowed
                .declared(task)
                .allowed
                .iter()
                .copied()
                .filter(|&on| on != from && speeds[on] > 0.0);
            let to = others
                .min_by_key(|&on| {
                    (
                        collides(slowed, &mapping, task, on),
                        loads[on] + time(task, on),
                    )
                })
                .or((speeds[from] > 0.0).then_some(from))?;
            loads[from] -= time(task, from);
            loads[to] += time(task, to);
            mapping[task] = to;
        }
        let anew = || {
            let slowed = &workload.at_speeds(speeds)?;
            Some(
                if effort == Effort::Thorough && slowed.tasks.len() <= MAX_CLIMBED_TASKS {
                    Self::find(slowed, effort)
                } else {
                    Self::greedy(slowed)
                },
            )
        };
        Some(Self::of(slowed, mapping))
            .filter(Self::is_valid)
            .or_else(|| anew().filter(Self::is_valid))
            .map(with_times)
    }
}
