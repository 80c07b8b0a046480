//! Which tasks run next to each other in a schedule. They compete for time and share their
//! retries, however far apart they are in the order of the genome.

use rand::Rng;

use crate::analysis::schedule::scheduler::BuiltSchedule;
use crate::model::{Ticks, Workload};
use crate::search::Random;

/// The probability that the look for a neighbour goes one run further.
const FURTHER_PROBABILITY: f64 = 0.4;

/// Slots of one task that follow each other on one processor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    pub on: usize,
    /// The start within the hyperperiod.
    pub start: Ticks,
    pub task: usize,
}

#[derive(Default)]
pub struct Lanes {
    /// All runs, by processor and start.
    runs: Vec<Run>,
}

impl Lanes {
    pub fn read(&mut self, workload: &Workload, built: &BuiltSchedule) {
        self.runs.clear();
        self.runs.extend(built.slots.iter().filter_map(|slot| {
            Some(Run {
                on: slot.on(),
                start: slot.start % workload.hyperperiod,
                task: slot.task()?,
            })
        }));
        self.runs.sort_unstable();
        self.runs.dedup_by_key(|run| (run.on, run.task));
    }

    /// Returns the runs of one processor by their start.
    pub fn lane(&self, on: usize) -> &[Run] {
        let first = self.runs.partition_point(|run| run.on < on);
        &self.runs[first..self.runs.partition_point(|run| run.on <= on)]
    }

    /// Draws one of the task's runs.
    pub fn run_of(&self, task: usize, random: &mut Random) -> Option<Run> {
        let (first, second) = self.runs.split_at(random.random_range(0..=self.runs.len()));
        let mut runs = second.iter().chain(first);
        runs.find(|run| run.task == task).copied()
    }

    /// Returns the task that is `distance` runs on from `time` on a processor. The schedule
    /// repeats, so the count goes round.
    pub fn task_near(&self, on: usize, time: Ticks, distance: isize) -> Option<usize> {
        let lane = self.lane(on);
        let index = lane.partition_point(|run| run.start < time) as isize + distance;
        Some(lane[index.checked_rem_euclid(lane.len() as isize)? as usize].task)
    }

    /// Draws a task that runs shortly before or after `task` on one of its processors.
    pub fn neighbour(&self, task: usize, random: &mut Random) -> Option<usize> {
        let own = self.run_of(task, random)?;
        let mut distance = 1;
        while random.random_bool(FURTHER_PROBABILITY) {
            distance += 1;
        }
        let direction = if random.random() { 1 } else { -1 };
        self.task_near(own.on, own.start, direction * distance)
    }
}
