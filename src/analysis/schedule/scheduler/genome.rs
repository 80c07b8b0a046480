//! All that the list scheduler needs to build a schedule: the slots of each task, and the order in
//! which it places the tasks.

use std::ops::RangeInclusive;

use rand::Rng;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::builder::build_in_order;
use super::built::BuiltSchedule;
use super::gene::{Entry, Gene, Guest};
use crate::model::{Scheme, Workload};
use crate::random::Random;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Genome {
    pub genes: Vec<Gene>,
    /// Every task comes after its predecessors.
    pub order: Vec<usize>,
}

impl From<Vec<Gene>> for Genome {
    /// Keeps the workload's order.
    fn from(genes: Vec<Gene>) -> Self {
        Self {
            order: (0..genes.len()).collect(),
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
        build_in_order(workload, scheme, &self.genes, self.order.iter().copied())
    }

    /// Returns how many tasks at the start of the order get the same slots and messages as under
    /// `other`. It is the number of tasks only if the genomes are equal.
    pub fn placed_alike(&self, other: &Self, workload: &Workload) -> usize {
        let pairs = || self.order.iter().zip(&other.order);
        let differs = |(&own, &theirs): (&usize, &usize)| {
            own != theirs || self.genes[own] != other.genes[own]
        };
        let first = pairs().position(differs).unwrap_or(self.order.len());
        // A task's messages go to the processors of its successors.
        let has_moved = |&&task: &&usize| {
            let [own, theirs] = [self, other].map(|genome| &genome.genes[task]);
            own != theirs && !own.hosts().eq(theirs.hosts())
        };
        let moved = self.order[first..].iter().filter(has_moved);
        moved
            .flat_map(|&task| &workload.tasks[task].before)
            .fold(first, |first, &before| first.min(self.position(before)))
    }

    /// Returns the genome with each task under the number that `numbers` gives it.
    pub fn renumbered(&self, numbers: &[usize]) -> Self {
        let mut genes = self.genes.clone();
        for (&number, &gene) in numbers.iter().zip(&self.genes) {
            genes[number] = gene;
            genes[number].change(|_, entry| {
                let guest = entry.guest.task().and_then(|task| numbers.get(task));
                let guest = guest.map_or(Guest::NONE, |&number| Guest::of(number));
                Some(Entry { guest, ..entry })
            });
        }
        Self {
            genes,
            order: self.order.iter().map(|&task| numbers[task]).collect(),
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
