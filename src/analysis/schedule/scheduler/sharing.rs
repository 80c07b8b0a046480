//! Greedy slot sharing under TT-SP: a task may also use the nearby slots that it fits into.

use super::built::{BuiltSchedule, BuiltSlot};
use crate::model::{Ticks, Workload};

/// How many slots before its first slot and after its last slot a task may share. More would add
/// states to the analysis, and would help only in runs with that many faults.
const MAX_SHARED_SLOTS: usize = 8;
/// Slots that are too short do not count among those, but the look for them ends after this many.
const MAX_DISTANCE: usize = 32;
/// The bits of a sorting key that hold an index. They suffice for all slots of the largest workload.
const INDEX_BITS: u32 = 18;

/// A task on one processor.
#[derive(Clone, Copy)]
struct TaskPlacement {
    /// The positions of the first and the last slot that were built for the task, in the list of
    /// all slots by processor and time.
    first: u32,
    last: u32,
    /// The number of slots that list the task.
    uses: u32,
    /// The earliest time at which the task's result can be known on the processor.
    known_from: Ticks,
    /// A result after this time would miss the task's message.
    useful_until: Ticks,
}

const NOWHERE: TaskPlacement = TaskPlacement {
    first: u32::MAX,
    last: 0,
    uses: 0,
    known_from: Ticks::MAX,
    useful_until: Ticks::MAX,
};

/// A task in a slot, and the index of the link of the next task there.
#[derive(Clone, Copy, Default)]
struct Link {
    task: u32,
    next: u32,
}

/// The tasks of each slot. One value serves many schedules in turn, so that a search does not
/// allocate for each.
#[derive(Default)]
pub struct Sharing {
    /// The index of each slot and its position in `slots`, by rising start.
    by_start: Vec<(u32, u32)>,
    /// The slots by processor, and on each processor by time.
    slots: Vec<BuiltSlot>,
    /// Where each processor's slots end in `slots`.
    lane_ends: Vec<u32>,
    /// One for each task on each processor.
    placements: Vec<TaskPlacement>,
    /// The first links have no task, and lead to the first task of each of `slots`. A list ends
    /// where `next` is 0.
    links: Vec<Link>,
    /// For each slot, the index of its last link.
    last_links: Vec<u32>,
    keys: Vec<u64>,
}

impl Sharing {
    /// Returns each slot's index and its tasks, highest priority first.
    pub fn by_start(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = usize> + Clone)> {
        self.by_start.iter().map(move |&(index, position)| {
            let mut link = self.links[position as usize];
            let tasks = std::iter::from_fn(move || {
                link = self.links[std::num::NonZero::new(link.next)?.get() as usize];
                Some(link.task as usize)
            });
            (index as usize, tasks)
        })
    }

    /// Returns for each task on each processor the number of slots that it may use there.
    /// A slot that it may migrate into does not count.
    pub fn counts(&self) -> impl Iterator<Item = u32> {
        self.placements.iter().map(|placement| placement.uses)
    }

    /// Adds each task to the slots that it may share. The task whose first slot is earlier has the
    /// higher priority, so in a run with no fault every task keeps the slot that was built for it.
    pub fn share(&mut self, workload: &Workload, built: &BuiltSchedule) {
        let processors = workload.processors.len();
        self.sort(built, processors);
        self.place(workload, built);
        self.links.clear();
        self.links.resize(self.slots.len(), Link::default());
        self.last_links.clear();
        self.last_links.extend(0..self.slots.len() as u32);
        for position in 0..self.slots.len() {
            let slot = self.slots[position];
            if let Some(task) = slot.task()
                && self.placements[task * processors + slot.on()].first == position as u32
            {
                self.find_uses(workload, task, slot.on());
            }
        }
        // A task that may migrate here has the lowest priority, so it takes the slot only when no
        // other task needs it.
        for &(slot, task) in &built.migrations {
            let found = self.by_start.iter().find(|entry| entry.0 as usize == slot);
            self.list(found.map_or(0, |entry| entry.1 as usize), task);
        }
    }

    /// Adds the task to a slot, behind those that it has.
    #[inline(always)]
    fn list(&mut self, position: usize, task: usize) {
        let link = self.links.len() as u32;
        let last = std::mem::replace(&mut self.last_links[position], link);
        self.links[last as usize].next = link;
        let task = task as u32;
        self.links.push(Link { task, next: 0 });
    }

    fn sort(&mut self, built: &BuiltSchedule, processors: usize) {
        sort_by_time(&mut self.keys, built.slots.iter().map(|slot| slot.start));
        self.lane_ends.clear();
        self.lane_ends.resize(processors + 1, 0);
        for slot in &built.slots {
            self.lane_ends[slot.on() + 1] += 1;
        }
        for on in 0..processors {
            self.lane_ends[on + 1] += self.lane_ends[on];
        }
        self.slots.resize(built.slots.len(), BuiltSlot::default());
        self.by_start.clear();
        for &index in &self.keys {
            let slot = built.slots[index as usize];
            let position = self.lane_ends[slot.on()];
            self.lane_ends[slot.on()] += 1;
            self.slots[position as usize] = slot;
            self.by_start.push((index as u32, position));
        }
    }

    fn place(&mut self, workload: &Workload, built: &BuiltSchedule) {
        let processors = workload.processors.len();
        self.placements.clear();
        self.placements
            .resize(workload.tasks.len() * processors, NOWHERE);
        for (position, slot) in (0..).zip(&self.slots) {
            if let Some(task) = slot.task() {
                let placement = &mut self.placements[task * processors + slot.on()];
                placement.first = placement.first.min(position);
                placement.last = position;
                placement.known_from = placement.known_from.min(slot.end);
            }
        }
        for message in &built.messages {
            let of_task = &mut self.placements[message.task * processors..][..processors];
            let own = of_task[message.from];
            let channel = workload.channel(message.from, message.channel);
            for (placement, &hears) in of_task.iter_mut().zip(&*channel.reaches_processor) {
                let arrival = if hears { message.end } else { Ticks::MAX };
                placement.known_from = placement.known_from.min(arrival);
            }
            of_task[message.from] = TaskPlacement {
                useful_until: own.useful_until.min(message.start),
                ..own
            };
        }
    }

    /// Lists the task in the slots that it may use on the processor.
    #[inline(always)]
    fn find_uses(&mut self, workload: &Workload, task: usize, on: usize) {
        let processors = workload.processors.len();
        let instance = &workload.tasks[task];
        let own = task * processors + on;
        let placement = self.placements[own];
        let (first, last) = (placement.first as usize, placement.last as usize);
        let known_from =
            |all: &[TaskPlacement], task: usize| all[task * processors + on].known_from;
        let inputs = instance.before.iter();
        let inputs = inputs.map(|&before| known_from(&self.placements, before));
        let ready = inputs.fold(instance.release, Ticks::max);
        let until = placement.useful_until.min(instance.deadline);
        // A shared slot is a retry, and needs time for the recovery. A slot before the task's own
        // would turn that one into a retry, for which it is too short.
        let recovery = workload.processors[on].recovery;
        let length = workload.duration(task, on, None).unwrap_or(0) + recovery;
        let lane_start = on.checked_sub(1).map_or(0, |other| self.lane_ends[other]) as usize;
        let lane_end = self.lane_ends[on] as usize;

        let begin = self.links.len();
        let mut long_enough = 0;
        let mut earliest_end = placement.known_from;
        let reach = if recovery > 0 { 0 } else { MAX_DISTANCE };
        for position in (lane_start.max(first.saturating_sub(reach))..first).rev() {
            let slot = self.slots[position];
            if slot.start < ready || long_enough == MAX_SHARED_SLOTS {
                break;
            }
            if slot.length() < length {
                continue;
            }
            long_enough += 1;
            let free_from = slot
                .task()
                .map_or(0, |owner| known_from(&self.placements, owner));
            if slot.end <= until && free_from <= slot.start {
                earliest_end = earliest_end.min(slot.end);
                self.list(position, task);
            }
        }
        for position in first..=last {
            let slot = self.slots[position];
            let fits = slot.start >= ready && slot.end <= until && slot.length() >= length;
            if slot.task() == Some(task) || fits {
                self.list(position, task);
            }
        }
        let most = self.links.len() + MAX_SHARED_SLOTS;
        for position in last + 1..lane_end.min(last + 1 + MAX_DISTANCE) {
            let slot = self.slots[position];
            if slot.end > until || self.links.len() == most {
                break;
            }
            if slot.length() >= length && slot.start >= ready {
                self.list(position, task);
            }
        }
        self.placements[own].known_from = earliest_end;
        self.placements[own].uses = (self.links.len() - begin) as u32;
    }
}

/// Fills `indices` with the indices of the `times`, earliest first.
pub fn sort_by_time(indices: &mut Vec<u64>, times: impl Iterator<Item = Ticks>) {
    // Plain numbers sort fastest. Only a time far beyond every deadline is cut.
    let key = |(time, index)| (time as u64).min(u64::MAX >> INDEX_BITS) << INDEX_BITS | index;
    indices.clear();
    indices.extend(times.zip(0..).map(key));
    indices.sort_unstable();
    for key in indices {
        *key &= (1 << INDEX_BITS) - 1;
    }
}
