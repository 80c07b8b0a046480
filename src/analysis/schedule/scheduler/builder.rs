//! Builds a schedule from genes, by list scheduling of slots and messages.
//!
//! The schedule is strict. A task's messages follow all its re-executions, and each slot of a
//! successor waits for all those messages, so a fault on one processor never moves anything on
//! another.

use super::built::{BuiltSchedule, BuiltSlot};
use super::gene::{Entry, Gene};
use super::timeline::Timeline;
use crate::analysis::schedule::Message;
use crate::model::{Scheme, SubsystemId, Ticks, Workload};

/// When a task ends on one of its processors.
#[derive(Clone, Copy)]
struct Finish {
    on: usize,
    /// When the next task on that processor may start.
    planned: Ticks,
    /// When the task ends at the latest, with all retries.
    latest: Ticks,
}

/// One processor under TT-FS, where a new slot always goes after the existing slots.
#[derive(Clone, Copy, Default)]
struct Lane {
    first_start: Option<Ticks>,
    free_from: Ticks,
    /// The longest duration among the tasks that the next slack will serve.
    longest: Ticks,
    ends_in_slack: bool,
}

/// A schedule with the first tasks of an order in it.
#[derive(Clone)]
pub(super) struct Draft {
    pub built: BuiltSchedule,
    /// The timeline of each subsystem.
    timelines: Vec<Timeline>,
    lanes: Vec<Lane>,
    finishes: Vec<Finish>,
    /// For each task, where its finishes and then its messages begin and end.
    outputs: Vec<[u32; 4]>,
    /// Slots that are idle in a run with no fault.
    spare_slots: Vec<usize>,
    /// Under TT-FS, see [`slack_counts`].
    slack_counts: Vec<Ticks>,
}

impl Draft {
    pub fn new(workload: &Workload, scheme: Scheme) -> Self {
        let tasks = workload.tasks.len();
        let lanes = if scheme == Scheme::TtFs {
            workload.processors.len()
        } else {
            0
        };
        Self {
            built: BuiltSchedule::empty(scheme, 2 * tasks),
            timelines: vec![Timeline::default(); workload.subsystem_names.len()],
            lanes: vec![Lane::default(); lanes],
            finishes: Vec::with_capacity(2 * tasks),
            outputs: vec![[0; 4]; tasks],
            spare_slots: Vec::new(),
            slack_counts: Vec::new(),
        }
    }

    /// Unlike a clone, this keeps the memory that the draft has.
    pub fn copy_from(&mut self, other: &Self) {
        self.built.copy_from(&other.built);
        for (own, theirs) in self.timelines.iter_mut().zip(&other.timelines) {
            own.copy_from(theirs);
        }
        self.lanes.clone_from(&other.lanes);
        self.finishes.clone_from(&other.finishes);
        self.outputs.clone_from(&other.outputs);
        self.spare_slots.clone_from(&other.spare_slots);
    }

    pub fn timeline(&self, subsystem: SubsystemId) -> &Timeline {
        &self.timelines[subsystem]
    }

    /// Prepares an empty draft for the tasks of `order`.
    pub fn begin(
        &mut self,
        workload: &Workload,
        genes: &[Gene],
        order: impl DoubleEndedIterator<Item = usize>,
    ) {
        if self.built.scheme == Scheme::TtFs {
            self.slack_counts = slack_counts(workload, order.map(|task| &genes[task]));
        }
    }

    /// Adds the slots and messages of a task whose predecessors are in the draft.
    pub fn add(&mut self, workload: &Workload, genes: &[Gene], task: usize) {
        let mut builder = Builder {
            workload,
            genes,
            draft: self,
        };
        builder.add(task);
    }
}

struct Builder<'a> {
    workload: &'a Workload,
    genes: &'a [Gene],
    draft: &'a mut Draft,
}

/// Places the tasks in the workload's order.
pub fn build(workload: &Workload, scheme: Scheme, genes: &[Gene]) -> BuiltSchedule {
    build_in_order(workload, scheme, genes, 0..genes.len())
}

/// `order` must list each task after its predecessors.
pub fn build_in_order(
    workload: &Workload,
    scheme: Scheme,
    genes: &[Gene],
    order: impl DoubleEndedIterator<Item = usize> + Clone,
) -> BuiltSchedule {
    let mut draft = Draft::new(workload, scheme);
    draft.begin(workload, genes, order.clone());
    for task in order {
        draft.add(workload, genes, task);
    }
    draft.built
}

/// Returns, for each task on each of its processors, how many slack slots will end its segment. The
/// list is in reverse order, so that the builder can pop from it.
fn slack_counts<'a>(
    workload: &Workload,
    genes: impl DoubleEndedIterator<Item = &'a Gene>,
) -> Vec<Ticks> {
    // For each processor, `ahead` holds the number of slack slots that come next, and whether a
    // normal slot comes before them.
    let mut ahead = vec![(0, false); workload.processors.len()];
    let mut counts = Vec::new();
    let add_slack = |(count, is_served): &mut (Ticks, bool), more: Ticks| {
        *count = more + if std::mem::take(is_served) { 0 } else { *count };
    };
    for gene in genes.rev() {
        if let Some(target) = gene.moves_to {
            add_slack(&mut ahead[usize::from(target)], 1);
        }
        for group in gene.entries().chunk_by(|a, b| a.on == b.on).rev() {
            let ahead = &mut ahead[usize::from(group[0].on)];
            if group.len() > 1 {
                add_slack(ahead, group.len() as Ticks - 1);
            }
            ahead.1 = true;
            counts.push(ahead.0);
        }
    }
    counts
}

impl Builder<'_> {
    fn add(&mut self, task: usize) {
        let workload = self.workload;
        let gene = &self.genes[task];
        let first_finish = self.draft.finishes.len();
        let first_message = self.draft.built.messages.len();
        let earlier_excess = self.draft.built.excess;
        for group in gene.groups() {
            let finish = self.add_slots(task, group);
            self.draft.finishes.push(finish);
        }
        if let Some(target) = gene.moves_to.map(usize::from) {
            let end = self.reserve_migration(task, target);
            self.draft.finishes.push(Finish {
                on: target,
                planned: end,
                latest: end,
            });
        }
        let mut latest = 0;
        for finish in first_finish..self.draft.finishes.len() {
            let finish = self.draft.finishes[finish];
            latest = latest.max(finish.latest);
            self.send(task, finish);
        }
        self.add_excess(latest - workload.tasks[task].deadline);
        let Draft {
            built,
            finishes,
            outputs,
            ..
        } = &mut *self.draft;
        outputs[task] = [
            first_finish,
            finishes.len(),
            first_message,
            built.messages.len(),
        ]
        .map(|index| index as u32);
        built.total_finish = built.total_finish.saturating_add(latest);
        if built.excess > earlier_excess {
            built.late.push((task, built.excess - earlier_excess));
        }
    }

    /// Adds the task's slots on one processor.
    fn add_slots(&mut self, task: usize, group: &[Entry]) -> Finish {
        let workload = self.workload;
        let scheme = self.draft.built.scheme;
        let on = usize::from(group[0].on);
        let mut planned = self.ready(task, on);
        let mut delay = 0;
        let recovery = workload.processors[on].recovery;
        let length = workload.duration(task, on, None).unwrap_or(0);
        if let Some(slack) = self.draft.slack_counts.pop() {
            planned = self.append(on, planned, length, Some(task));
            delay = slack * (self.draft.lanes[on].longest + recovery);
            for _ in 1..group.len() {
                self.append(on, planned, 0, None);
            }
        } else if scheme == Scheme::Voting {
            for entry in group {
                let detector = (!workload.detectors.is_empty()).then_some(entry.detector);
                let length = workload.duration(task, on, detector.map(usize::from));
                planned = self.insert(on, planned, length.unwrap_or(0), Some(task), detector);
            }
        } else {
            let for_guest = |entry: &Entry| {
                let guest = entry.guest.task();
                let guest =
                    guest.filter(|&guest| scheme == Scheme::TtSp && guest < workload.tasks.len());
                let needed = guest.and_then(|guest| workload.duration(guest, on, None));
                needed.map_or(0, |needed| recovery + needed)
            };
            let first = length.max(for_guest(&group[0]));
            planned = self.insert(on, planned, first, Some(task), None);
            for entry in &group[1..] {
                if scheme == Scheme::TtSp {
                    self.draft.spare_slots.push(self.draft.built.slots.len());
                }
                let retry = (recovery + length).max(for_guest(entry));
                planned = self.insert(on, planned, retry, Some(task), None);
            }
        }
        Finish {
            on,
            planned,
            latest: planned + delay,
        }
    }

    fn add_excess(&mut self, by: Ticks) {
        let built = &mut self.draft.built;
        built.excess = built.excess.saturating_add(by.max(0));
    }

    /// Returns when the task is released and all the results of its predecessors are on the
    /// processor.
    fn ready(&self, task: usize, on: usize) -> Ticks {
        let release = &self.workload.tasks[task];
        let mut ready = release.release;
        for &before in &release.before {
            let [first_finish, finishes_end, first_message, messages_end] =
                self.draft.outputs[before].map(|index| index as usize);
            for finish in &self.draft.finishes[first_finish..finishes_end] {
                ready = ready.max(if finish.on == on { finish.planned } else { 0 });
            }
            for message in &self.draft.built.messages[first_message..messages_end] {
                if message.end > ready && message.reaches(self.workload, on) {
                    ready = message.end;
                }
            }
        }
        ready
    }

    /// Reserves the subsystems at the first time from `from` at which they are all free, and
    /// returns that time. If there is no such time, what the longest gap lacks is added to the
    /// excess.
    #[inline(always)]
    fn reserve_earliest(
        &mut self,
        subsystems: &[SubsystemId],
        from: Ticks,
        length: Ticks,
    ) -> Ticks {
        let period = self.workload.hyperperiod;
        match subsystems {
            &[only] => self.draft.timelines[only].reserve_earliest(from, length, period),
            _ => None,
        }
        .unwrap_or_else(|| self.reserve_together(subsystems, from, length))
    }

    fn reserve_together(
        &mut self,
        subsystems: &[SubsystemId],
        from: Ticks,
        length: Ticks,
    ) -> Ticks {
        let period = self.workload.hyperperiod;
        let mut start = from;
        let mut agreed = 0;
        for &subsystem in subsystems.iter().cycle() {
            let timeline = &self.draft.timelines[subsystem];
            let Some(free) = timeline
                .earliest(start, length, period)
                .filter(|&free| free < from + period)
            else {
                self.add_excess((length - timeline.longest_gap(period)).max(1));
                return from;
            };
            agreed = if free == start { agreed + 1 } else { 1 };
            start = free;
            if agreed == subsystems.len() {
                break;
            }
        }
        for &subsystem in subsystems {
            self.draft.timelines[subsystem].reserve(start, length, period);
        }
        start
    }

    /// Puts a slot into the first gap from `from`, and returns its end.
    #[inline(always)]
    fn insert(
        &mut self,
        on: usize,
        from: Ticks,
        length: Ticks,
        task: Option<usize>,
        detector: Option<u8>,
    ) -> Ticks {
        let start = self.reserve_earliest(&[self.workload.processors[on].subsystem], from, length);
        let mut slot = BuiltSlot::new(on, start, start + length, task);
        slot.detector = detector;
        self.draft.built.slots.push(slot);
        slot.end
    }

    /// Puts a TT-FS slot after the processor's other slots, and returns its end. A slot with no
    /// task is slack.
    fn append(&mut self, on: usize, from: Ticks, min_length: Ticks, task: Option<usize>) -> Ticks {
        let lane = &mut self.draft.lanes[on];
        if task.is_some() {
            lane.longest = min_length.max(if lane.ends_in_slack { 0 } else { lane.longest });
        }
        let start = from.max(lane.free_from);
        let end = start
            + if task.is_some() {
                min_length
            } else {
                min_length.max(lane.longest + self.workload.processors[on].recovery)
            };
        let repeats_at = *lane.first_start.get_or_insert(start) + self.workload.hyperperiod;
        lane.free_from = end;
        lane.ends_in_slack = task.is_none();
        self.add_excess(end - repeats_at.max(start));
        let slot = BuiltSlot::new(on, start, end, task);
        self.draft.built.slots.push(slot);
        end
    }

    /// Finds the slot that `task` would move into, and returns its end.
    fn reserve_migration(&mut self, task: usize, target: usize) -> Ticks {
        let workload = self.workload;
        let built = &self.draft.built;
        let ready = self.ready(task, target);
        let length = workload.duration(task, target, None).unwrap_or(0);
        // Tasks of different processors can wait for one slot, as only one processor is lost.
        let home = |task: usize| self.genes[task].entries()[0].on;
        let can_host = |&&index: &&usize| {
            let slot = &built.slots[index];
            (slot.on() == target && slot.start >= ready && slot.length() >= length)
                && !built
                    .migrations
                    .iter()
                    .any(|&(taken, other)| taken == index && home(other) == home(task))
        };
        let timeline = &self.draft.timelines[workload.processors[target].subsystem];
        let fresh_start = timeline
            .earliest(ready, length, workload.hyperperiod)
            .unwrap_or(Ticks::MAX);
        let combined = self
            .draft
            .spare_slots
            .iter()
            .filter(can_host)
            .min_by_key(|&&index| built.slots[index].end);
        let slot = combined
            .copied()
            .filter(|&index| built.slots[index].start <= fresh_start)
            .unwrap_or_else(|| {
                let index = self.draft.built.slots.len();
                if self.draft.built.scheme == Scheme::TtFs {
                    self.append(target, ready, length, None);
                } else {
                    self.insert(target, ready, length, None, None);
                    self.draft.spare_slots.push(index);
                }
                index
            });
        self.draft.built.migrations.push((slot, task));
        self.draft.built.slots[slot].end
    }

    /// Sends the task's result to the processors of its successors. The longest route comes first,
    /// as the processors along that route hear the message too.
    fn send(&mut self, task: usize, finish: Finish) {
        let workload = self.workload;
        let first = self.draft.built.messages.len();
        let sender = &*workload.processors[finish.on].sender;
        loop {
            let sent = &self.draft.built.messages[first..];
            let mut longest: Option<(usize, usize)> = None;
            let mut are_several = false;
            for &next in &workload.tasks[task].after {
                let gene = &self.genes[next];
                let listeners = gene.entries().iter().map(|entry| entry.on);
                for listener in listeners.chain(gene.moves_to).map(usize::from) {
                    let hears = |message: &Message| {
                        sender.channels[message.channel].reaches_processor[listener]
                    };
                    let Some(channel) = sender.channel_to[listener] else {
                        continue;
                    };
                    if longest.is_some_and(|(_, same)| same == channel) || sent.iter().any(hears) {
                        continue;
                    }
                    are_several |= longest.is_some();
                    let hops = sender.channels[channel].interconnects.len();
                    if longest.is_none_or(|(most, _)| hops >= most) {
                        longest = Some((hops, channel));
                    }
                }
            }
            let Some((_, channel)) = longest else {
                return;
            };
            let route = &sender.channels[channel];
            let length = workload.transfer(task, route);
            let start = self.reserve_earliest(&route.interconnects, finish.latest, length);
            self.draft.built.messages.push(Message {
                task,
                from: finish.on,
                channel,
                start,
                end: start + length,
            });
            if !are_several {
                return;
            }
        }
    }
}
