//! All that the list scheduler needs to build a schedule: the slots of each task, the order in
//! which it places the tasks, and when each processor begins.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use rand::Rng;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::built::BuiltSchedule;
use super::draft::build_in_order;
use super::gene::Gene;
use crate::model::{Scheme, Ticks, Workload};
use crate::random::Random;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Genome {
    pub genes: Vec<Gene>,
    /// Every task comes after its predecessors.
    pub order: Vec<usize>,
    /// With no offsets, each slot takes the first gap that fits. Otherwise the genome is
    /// *sequential*: each processor runs its slots in the order, and begins at its offset. The time
    /// before the offset stays free for the slots that reach into the next hyperperiod.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub offsets: Vec<Offset>,
}

/// A time in thousandths of the hyperperiod, so that it holds on any hardware.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Offset(pub u16);

impl Offset {
    const STEPS: i128 = 1000;

    /// Returns the last offset that is not after `time`.
    pub fn at(time: Ticks, workload: &Workload) -> Self {
        let steps =
            (i128::from(time) * Self::STEPS + Self::STEPS - 1) / i128::from(workload.hyperperiod);
        Self(steps.clamp(0, u16::MAX.into()) as u16)
    }

    pub fn ticks(self, workload: &Workload) -> Ticks {
        let period = workload.hyperperiod;
        let (steps, count) = (Self::STEPS as Ticks, Ticks::from(self.0));
        (period / steps).saturating_mul(count) + period % steps * count / steps
    }
}

/// How a genome differs from an earlier one.
pub struct Change {
    /// The tasks whose genes differ.
    tasks: SmallVec<[usize; 8]>,
    /// How many tasks at the start of the order are the same. Another offset leaves none.
    same_order: usize,
    /// A hash of what differs alone, so that the change is known again after others were made.
    pub hash: u64,
}

impl From<Vec<Gene>> for Genome {
    /// Keeps the workload's order.
    fn from(genes: Vec<Gene>) -> Self {
        Self {
            order: (0..genes.len()).collect(),
            offsets: Vec::new(),
            genes,
        }
    }
}

impl Genome {
    /// Gives each task one slot, on the processor that `mapping` names.
    pub fn of_mapping(mapping: &[usize]) -> Self {
        Vec::from_iter(mapping.iter().map(|&on| Gene::on(on))).into()
    }

    /// Unlike a clone, this keeps the memory that the genome has.
    pub fn copy_from(&mut self, other: &Self) {
        self.genes.clone_from(&other.genes);
        self.order.clone_from(&other.order);
        self.offsets.clone_from(&other.offsets);
    }

    pub fn is_sequential(&self) -> bool {
        !self.offsets.is_empty()
    }

    /// Whether each task can run where the genome puts it.
    pub fn can_run(&self, workload: &Workload) -> bool {
        let can_run = |(task, gene): (usize, &Gene)| {
            gene.hosts()
                .all(|on| workload.declared(task).allowed.contains(&on))
        };
        self.genes.iter().enumerate().all(can_run)
    }

    pub fn build(&self, workload: &Workload, scheme: Scheme) -> BuiltSchedule {
        let order = self.order.iter().copied();
        build_in_order(workload, scheme, &self.genes, order, &self.offsets)
    }

    /// Returns how the genome differs from `old`, or `None` if it does not.
    pub fn change_from(&self, old: &Self) -> Option<Change> {
        let mut hasher = FxHasher::default();
        let pairs = self.order.iter().zip(&old.order).enumerate();
        let mut places = pairs.filter(|(_, (own, theirs))| own != theirs);
        let ends = [places.next(), places.next_back()];
        ends.map(|end| end.map(|(_, tasks)| tasks))
            .hash(&mut hasher);
        let mut tasks = SmallVec::new();
        for (task, (own, theirs)) in self.genes.iter().zip(&old.genes).enumerate() {
            if own.key() != theirs.key() {
                (task, own.key(), theirs.key()).hash(&mut hasher);
                tasks.push(task);
            }
        }
        let mut first_place = ends[0].map(|(place, _)| place);
        if self.offsets != old.offsets {
            self.offsets.hash(&mut hasher);
            first_place = Some(0);
        }
        (first_place.is_some() || !tasks.is_empty()).then(|| Change {
            tasks,
            same_order: first_place.unwrap_or(self.order.len()),
            hash: hasher.finish(),
        })
    }

    /// Returns how many tasks at the start of the order keep their genes and their messages.
    pub fn placed_alike(&self, old: &Self, change: &Change, workload: &Workload) -> usize {
        let mut same = &self.order[..change.same_order];
        let mut end_at = |task: usize| {
            let place = same.iter().position(|&other| other == task);
            same = &same[..place.unwrap_or(same.len())];
        };
        for &task in &change.tasks {
            end_at(task);
            // A task's messages go to the processors of its successors.
            if !self.genes[task].hosts().eq(old.genes[task].hosts()) {
                workload.tasks[task]
                    .before
                    .iter()
                    .copied()
                    .for_each(&mut end_at);
            }
        }
        same.len()
    }

    /// Returns the genome with each task under the number that `numbers` gives it.
    pub fn renumbered(&self, numbers: &[usize]) -> Self {
        let mut genes = self.genes.clone();
        for (&number, &gene) in numbers.iter().zip(&self.genes) {
            genes[number] = gene;
        }
        Self {
            genes,
            order: self.order.iter().map(|&task| numbers[task]).collect(),
            offsets: self.offsets.clone(),
        }
    }

    pub fn position(&self, task: usize) -> usize {
        self.order
            .iter()
            .position(|&other| other == task)
            .unwrap_or(0)
    }

    /// Returns a random task whose place in the order is one of these distances from that of
    /// `task`.
    pub fn near(&self, task: usize, distances: RangeInclusive<i32>, random: &mut Random) -> usize {
        let position = self
            .position(task)
            .saturating_add_signed(random.random_range(distances) as isize);
        self.order[position.min(self.order.len() - 1)]
    }

    /// Moves the task to a random place in the order, most often a near one.
    pub fn shift(&mut self, workload: &Workload, task: usize, random: &mut Random) {
        let from = self.position(task);
        let reach = 1 + (random.random::<f64>().powi(2) * self.order.len() as f64) as usize;
        let to = if random.random() {
            from.saturating_sub(reach)
        } else {
            (from + reach).min(self.order.len() - 1)
        };
        self.carry(workload, task, to);
    }

    /// Moves the task past the one at the position `to`. The predecessors or successors that it
    /// passes move with it.
    pub fn carry(&mut self, workload: &Workload, task: usize, to: usize) {
        let from = self.position(task);
        let mut is_carried: SmallVec<[bool; 128]> = smallvec![false; self.order.len()];
        is_carried[task] = true;
        if to < from {
            let passed = &mut self.order[to..=from];
            for &other in passed.iter().rev() {
                is_carried[other] |= workload.tasks[other]
                    .after
                    .iter()
                    .any(|&next| is_carried[next]);
            }
            passed.sort_by_key(|&other| !is_carried[other]);
        } else {
            let passed = &mut self.order[from..=to];
            for &other in passed.iter() {
                is_carried[other] |= workload.tasks[other]
                    .before
                    .iter()
                    .any(|&last| is_carried[last]);
            }
            passed.sort_by_key(|&other| is_carried[other]);
        }
    }

    /// Puts each task that has come before one of its predecessors behind them.
    pub fn restore_order(&mut self, workload: &Workload) {
        let mut places = vec![0; self.order.len()];
        for (place, &task) in self.order.iter().enumerate() {
            places[task] = place;
        }
        self.order_by(workload, places);
    }

    /// Orders the tasks by their keys, but keeps each behind its predecessors.
    pub(super) fn order_by<K: Ord + Copy>(&mut self, workload: &Workload, mut keys: Vec<K>) {
        for (task, release) in workload.tasks.iter().enumerate() {
            keys[task] = release
                .before
                .iter()
                .map(|&before| keys[before])
                .fold(keys[task], K::max);
        }
        self.order.sort_unstable_by_key(|&task| (keys[task], task));
    }

    /// Orders the tasks so that each processor keeps the sequence of `runs`, which are pairs of a
    /// task and a processor by rising start. Otherwise the earlier task comes first.
    pub(super) fn order_as(
        &mut self,
        workload: &Workload,
        runs: impl Iterator<Item = (usize, usize)>,
    ) {
        let count = self.order.len();
        let mut last = vec![None; workload.processors.len()];
        let mut ahead = vec![SmallVec::<[(usize, Option<usize>); 2]>::new(); count];
        let mut waiting = VecDeque::with_capacity(count);
        for (task, on) in runs {
            if ahead[task].is_empty() {
                waiting.push_back(task);
            }
            if ahead[task].iter().all(|&(host, _)| host != on) {
                ahead[task].push((on, last[on].replace(task)));
            }
        }
        let mut places = vec![None; count];
        for place in 0..count {
            let is_placed = |task: usize| places[task].is_some();
            let is_next = |&task: &usize| {
                let on_hosts = ahead[task].iter().filter_map(|&(_, other)| other);
                on_hosts
                    .chain(workload.tasks[task].before.iter().copied())
                    .all(is_placed)
            };
            // Two processors may run two tasks in opposite sequences, which no order can keep.
            if let Some(task) = waiting.remove(waiting.iter().position(is_next).unwrap_or(0)) {
                places[task] = Some(place);
            }
        }
        self.order_by(workload, places);
    }

    /// Moves the task right behind `leader`, or as near as their edges allow.
    pub fn put_behind(&mut self, workload: &Workload, task: usize, leader: usize) {
        self.carry(workload, task, self.position(leader));
        self.carry(
            workload,
            task,
            self.position(leader).max(self.position(task)),
        );
    }
}
