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
    /// Where the positions of the slots that list the task begin and end in [`Sharing::uses`].
    uses: [u32; 2],
    /// The earliest time at which the task's result can be known on the processor.
    known_from: Ticks,
    /// A result after this time would miss the task's message.
    useful_until: Ticks,
}

const NOWHERE: TaskPlacement = TaskPlacement {
    first: u32::MAX,
    last: 0,
    uses: [0; 2],
    known_from: Ticks::MAX,
    useful_until: Ticks::MAX,
};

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
    uses: Vec<u32>,
    /// The tasks of all slots in the order of `slots`, and where those of each slot begin.
    tasks: Vec<u32>,
    starts: Vec<u32>,
    keys: Vec<u64>,
}

impl Sharing {
    /// Returns each slot's index and its tasks, highest priority first.
    pub fn by_start(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.by_start.iter().map(|&(index, position)| {
            let [from, to] = [position, position + 1].map(|at| self.starts[at as usize] as usize);
            (index as usize, &self.tasks[from..to])
        })
    }

    /// Returns for each task on each processor the number of slots that it may use there.
    /// A slot that it may migrate into does not count.
    pub fn counts(&self) -> impl Iterator<Item = u32> {
        let count = |placement: &TaskPlacement| placement.uses[1] - placement.uses[0];
        self.placements.iter().map(count)
    }

    /// Adds each task to the slots that it may share. The task whose first slot is earlier has the
    /// higher priority, so in a run with no fault every task keeps the slot that was built for it.
    pub fn share(&mut self, workload: &Workload, built: &BuiltSchedule) {
        let processors = workload.processors.len();
        self.sort(built, processors);
        self.place(workload, built);
        self.uses.clear();
        self.starts.clear();
        self.starts.resize(self.slots.len() + 2, 0);
        for task in 0..workload.tasks.len() {
            for on in 0..processors {
                if self.placements[task * processors + on].first != u32::MAX {
                    self.find_uses(workload, task, on);
                }
            }
        }
        self.list_tasks(built, processors);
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

    /// Finds the slots that the task may use on the processor.
    fn find_uses(&mut self, workload: &Workload, task: usize, on: usize) {
        let processors = workload.processors.len();
        let instance = &workload.tasks[task];
        let own = task * processors + on;
        let placement = self.placements[own];
        let (first, last) = (placement.first as usize, placement.last as usize);
        let known_from = |task: usize| self.placements[task * processors + on].known_from;
        let inputs = instance.before.iter().map(|&before| known_from(before));
        let ready = inputs.fold(instance.release, Ticks::max);
        let until = placement.useful_until.min(instance.deadline);
        // A shared slot is a retry, and needs time for the recovery. A slot before the task's own
        // would turn that one into a retry, for which it is too short.
        let recovery = workload.processors[on].recovery;
        let length = workload.duration(task, on, None).unwrap_or(0) + recovery;
        let lane_start = on.checked_sub(1).map_or(0, |other| self.lane_ends[other]) as usize;
        let lane_end = self.lane_ends[on] as usize;

        // Each position is written, and kept only if the task may use it. That saves the branches
        // that no processor could predict.
        let begin = self.uses.len();
        self.uses
            .resize(begin + 2 * MAX_SHARED_SLOTS + last - first + 2, 0);
        let uses = &mut self.uses[begin..];
        let mut count = 0;
        let mut long_enough = 0;
        let mut earliest_end = placement.known_from;
        let reach = if recovery > 0 { 0 } else { MAX_DISTANCE };
        for position in (lane_start.max(first.saturating_sub(reach))..first).rev() {
            let slot = &self.slots[position];
            if slot.start < ready || long_enough == MAX_SHARED_SLOTS {
                break;
            }
            let may_be_free = slot.task().map_or(0, known_from) <= slot.start;
            let is_used = (slot.length() >= length) & (slot.end <= until) & may_be_free;
            long_enough += usize::from(slot.length() >= length);
            earliest_end = earliest_end.min(if is_used { slot.end } else { Ticks::MAX });
            uses[count] = position as u32;
            count += usize::from(is_used);
        }
        for position in first..=last {
            let slot = &self.slots[position];
            let fits = (slot.start >= ready) & (slot.end <= until) & (slot.length() >= length);
            uses[count] = position as u32;
            count += usize::from(fits | (slot.task() == Some(task)));
        }
        let most = count + MAX_SHARED_SLOTS;
        for position in last + 1..lane_end.min(last + 1 + MAX_DISTANCE) {
            let slot = &self.slots[position];
            if slot.end > until || count == most {
                break;
            }
            uses[count] = position as u32;
            count += usize::from((slot.length() >= length) & (slot.start >= ready));
        }
        self.uses.truncate(begin + count);
        self.placements[own].known_from = earliest_end;
        self.placements[own].uses = [begin as u32, (begin + count) as u32];
    }

    /// Turns the slots of each task into the tasks of each slot.
    fn list_tasks(&mut self, built: &BuiltSchedule, processors: usize) {
        let position_of = |slot: usize| {
            let found = self.by_start.iter().find(|entry| entry.0 as usize == slot);
            found.map_or(0, |entry| entry.1)
        };
        let first_migration = self.uses.len();
        self.uses
            .extend(built.migrations.iter().map(|&(slot, _)| position_of(slot)));
        // The counts stand two places ahead, so that filling the lists leaves each start in place.
        for &position in &self.uses {
            self.starts[position as usize + 2] += 1;
        }
        for position in 2..self.starts.len() {
            self.starts[position] += self.starts[position - 1];
        }
        self.tasks.resize(self.uses.len(), 0);
        let mut list = |position: u32, task: usize| {
            let next = &mut self.starts[position as usize + 1];
            self.tasks[*next as usize] = task as u32;
            *next += 1;
        };
        for (position, slot) in (0..).zip(&self.slots) {
            let Some(task) = slot.task() else { continue };
            let placement = &self.placements[task * processors + slot.on()];
            if placement.first == position {
                let [from, to] = placement.uses.map(|at| at as usize);
                for &used in &self.uses[from..to] {
                    list(used, task);
                }
            }
        }
        // A task that may migrate here has the lowest priority, so it takes the slot only when no
        // other task needs it.
        for (&position, &(_, task)) in self.uses[first_migration..].iter().zip(&built.migrations) {
            list(position, task);
        }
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
