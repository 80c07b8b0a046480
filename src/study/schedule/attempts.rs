//! The moves that change the attempts which a task gets in other tasks' slots under TT-SP.
//!
//! Such attempts are cheap, so they soon use up all idle time. A walk therefore takes them away
//! about as often as it adds them.

use rand::Rng;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::moves::Mover;
use crate::analysis::schedule::scheduler::{Entry, Gene};

/// The probability that a move applies to each of the task's processors, and not only to one.
const EVERYWHERE_PROBABILITY: f64 = 0.5;
/// The probability that a new shared attempt replaces a retry, and that a retry replaces one.
const FOR_A_RETRY_PROBABILITY: f64 = 0.38;
const TO_A_RETRY_PROBABILITY: f64 = 0.2;
/// The probability that the look for an attempt to take away begins at a random task.
const ANYWHERE_PROBABILITY: f64 = 0.9;
/// The probability that a task is spread over the processors of another task.
const BORROWED_HOSTS_PROBABILITY: f64 = 0.5;
/// The probability that a further successor is spread over the same processors.
const SUCCESSOR_PROBABILITY: f64 = 0.45;

impl Mover<'_> {
    /// Gives the task one more shared attempt.
    pub(super) fn share_more(&mut self, task: usize) {
        let replaced = usize::from(self.random.random_bool(FOR_A_RETRY_PROBABILITY));
        self.change_attempts(task, |slots, shared| {
            (slots > replaced).then(|| (slots - replaced, shared + 1))
        });
    }

    /// Takes a shared attempt from the task.
    pub(super) fn share_less(&mut self, task: usize) {
        let added = usize::from(self.random.random_bool(TO_A_RETRY_PROBABILITY));
        self.change_attempts(task, |slots, shared| {
            Some((slots + added, shared.checked_sub(1)?))
        });
    }

    /// Draws a task that has shared attempts, now and then one near `task`.
    pub(super) fn sharing_task(&mut self, task: usize) -> Option<usize> {
        let first = match self.random.random_bool(ANYWHERE_PROBABILITY) {
            true => self.any_task(),
            false => task,
        };
        let genes = &self.genome.genes;
        let mut tasks = (first..genes.len()).chain(0..first);
        tasks.find(|&task| genes[task].shares())
    }

    /// `change` turns the numbers of slots and of shared attempts on a processor into new ones.
    fn change_attempts(&mut self, task: usize, change: impl Fn(usize, u8) -> Option<(usize, u8)>) {
        let is_everywhere = self.random.random_bool(EVERYWHERE_PROBABILITY);
        let drawn = self.any_slot(task).1.on;
        let old = self.genome.genes[task];
        self.edit(task, |gene| {
            for group in old.groups() {
                let Entry { on, shared, .. } = group[0];
                let new = change(group.len(), shared).filter(|_| is_everywhere || on == drawn);
                if let Some((slots, shared)) = new {
                    gene.set_attempts(on, slots, shared);
                }
            }
        });
    }

    /// Deals the attempts of the task and of some successors out evenly to other processors. Each
    /// keeps their number, and so stays about as safe as it was.
    pub(super) fn respread(&mut self, mut task: usize) {
        let hosts = self.new_hosts(task);
        loop {
            let groups = self.genome.genes[task].groups();
            let attempts: usize = groups
                .map(|group| group.len() + usize::from(group[0].shared))
                .sum();
            let entry = |(index, &on): (usize, &u16)| Entry {
                on,
                detector: 0,
                shared: ((attempts - index).div_ceil(hosts.len()) - 1) as u8,
            };
            let entries = (0..attempts).zip(&hosts).map(entry);
            self.edit(task, |gene| *gene = Gene::of(entries));
            match self.encoding.workload.tasks[task].after.choose(self.random) {
                Some(&next) if self.random.random_bool(SUCCESSOR_PROBABILITY) => task = next,
                _ => return,
            }
        }
    }

    fn new_hosts(&mut self, task: usize) -> SmallVec<[u16; 4]> {
        if self.random.random_bool(BORROWED_HOSTS_PROBABILITY) {
            let other = self.any_task();
            let groups = self.genome.genes[other].groups();
            return groups.map(|group| group[0].on).collect();
        }
        let mut hosts = SmallVec::new();
        if self.random.random() {
            hosts.push(self.any_slot(task).1.on);
        }
        let most = self.encoding.application.max_replicas as usize;
        for _ in hosts.len()..self.random.random_range(1..=most) {
            let on = self.any_processor(task);
            if !hosts.contains(&on) {
                hosts.push(on);
            }
        }
        hosts
    }
}
