//! Builds a schedule from genes, by list scheduling of slots and messages.
//!
//! The schedule is strict. A task's messages follow all its re-executions, and each slot of a
//! successor waits for all those messages, so a fault on one processor never moves anything on
//! another.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::built::BuiltSchedule;
use super::gene::Gene;
use super::timeline::Timeline;
use crate::analysis::schedule::{Message, Plan, Slot};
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

struct Builder<'a> {
    workload: &'a Workload,
    genes: &'a [Gene],
    built: BuiltSchedule,
    /// The timeline of each subsystem.
    timelines: Vec<Timeline>,
    lanes: Vec<Lane>,
    finishes: Vec<Finish>,
    /// For each task, its range in `finishes` and its range in the plan's messages.
    outputs: Vec<(Range<usize>, Range<usize>)>,
    /// Slots that are idle in a run with no fault.
    spare_slots: Vec<usize>,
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
    let entries = genes.iter().map(|gene| gene.entries().len()).sum();
    let plan = Plan {
        scheme,
        slots: Vec::with_capacity(entries),
        messages: Vec::with_capacity(entries),
        migrations: Vec::new(),
    };
    let mut builder = Builder {
        workload,
        genes,
        built: BuiltSchedule {
            plan,
            excess: 0,
            late: Vec::new(),
            total_finish: 0,
        },
        timelines: vec![Timeline::default(); workload.subsystem_names.len()],
        lanes: vec![Lane::default(); workload.processors.len()],
        finishes: Vec::with_capacity(entries),
        outputs: vec![(0..0, 0..0); genes.len()],
        spare_slots: Vec::new(),
    };
    let mut slack_counts = if scheme == Scheme::TtFs {
        slack_counts(workload, order.clone().map(|task| &genes[task]))
    } else {
        Vec::new()
    };
    for task in order {
        builder.add(task, &mut slack_counts);
    }
    builder.built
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
    fn add(&mut self, task: usize, slack_counts: &mut Vec<Ticks>) {
        let workload = self.workload;
        let gene = &self.genes[task];
        let scheme = self.built.plan.scheme;
        let first_finish = self.finishes.len();
        let first_message = self.built.plan.messages.len();
        let earlier_excess = self.built.excess;
        for group in gene.groups() {
            let on = usize::from(group[0].on);
            let mut planned = self.ready(task, on);
            let mut delay = 0;
            let recovery = workload.processors[on].recovery;
            if let Some(slack) = slack_counts.pop() {
                let length = workload.duration(task, on, None).unwrap_or(0);
                planned = self.append(on, planned, length, Some(task));
                delay = slack * (self.lanes[on].longest + recovery);
                for _ in 1..group.len() {
                    self.append(on, planned, 0, None);
                }
            } else {
                for (repeat, entry) in group.iter().enumerate() {
                    let detector = (scheme == Scheme::Voting && !workload.detectors.is_empty())
                        .then_some(entry.detector.into());
                    if repeat > 0 && scheme == Scheme::TtSp {
                        self.spare_slots.push(self.built.plan.slots.len());
                    }
                    planned = self.insert(
                        Slot {
                            on,
                            start: planned,
                            tasks: smallvec![task],
                            detector,
                            ..Slot::default()
                        },
                        task,
                        if repeat > 0 && scheme != Scheme::Voting {
                            recovery
                        } else {
                            0
                        },
                    );
                }
            }
            self.finishes.push(Finish {
                on,
                planned,
                latest: planned + delay,
            });
        }
        if let Some(target) = gene.moves_to.map(usize::from) {
            let end = self.reserve_migration(task, target);
            self.finishes.push(Finish {
                on: target,
                planned: end,
                latest: end,
            });
        }
        let mut listeners: SmallVec<[usize; 8]> = SmallVec::new();
        for listener in workload.tasks[task]
            .after
            .iter()
            .flat_map(|&next| self.genes[next].hosts())
        {
            if !listeners.contains(&listener) {
                listeners.push(listener);
            }
        }
        let mut latest = 0;
        for finish in first_finish..self.finishes.len() {
            latest = latest.max(self.finishes[finish].latest);
            self.send(task, self.finishes[finish], &listeners);
        }
        self.outputs[task] = (
            first_finish..self.finishes.len(),
            first_message..self.built.plan.messages.len(),
        );
        self.built.total_finish = self.built.total_finish.saturating_add(latest);
        self.add_excess(latest - workload.tasks[task].deadline);
        let task_excess = self.built.excess - earlier_excess;
        if task_excess > 0 {
            self.built.late.push((task, task_excess));
        }
    }

    fn add_excess(&mut self, by: Ticks) {
        self.built.excess = self.built.excess.saturating_add(by.max(0));
    }

    /// Returns when the task is released and all the results of its predecessors are on the
    /// processor.
    fn ready(&self, task: usize, on: usize) -> Ticks {
        let mut ready = self.workload.tasks[task].release;
        for (finishes, messages) in self.workload.tasks[task]
            .before
            .iter()
            .map(|&before| self.outputs[before].clone())
        {
            let local = self.finishes[finishes]
                .iter()
                .filter(|finish| finish.on == on)
                .map(|finish| finish.planned);
            let sent = self.built.plan.messages[messages]
                .iter()
                .filter(|message| message.reaches(self.workload, on));
            ready = local
                .chain(sent.map(|message| message.end))
                .fold(ready, Ticks::max);
        }
        ready
    }

    /// Reserves the subsystems at the first time from `from` at which they are all free, and
    /// returns that time. If there is no such time, what the longest gap lacks is added to the
    /// excess.
    fn reserve_earliest(
        &mut self,
        subsystems: &[SubsystemId],
        from: Ticks,
        length: Ticks,
    ) -> Ticks {
        let period = self.workload.hyperperiod;
        let mut start = from;
        let mut agreed = 0;
        for &subsystem in subsystems.iter().cycle() {
            let Some(free) = self.timelines[subsystem]
                .earliest(start, length, period)
                .filter(|&free| free < from + period)
            else {
                self.add_excess((length - self.timelines[subsystem].longest_gap(period)).max(1));
                return from;
            };
            agreed = if free == start { agreed + 1 } else { 1 };
            start = free;
            if agreed == subsystems.len() {
                break;
            }
        }
        for &subsystem in subsystems {
            self.timelines[subsystem].reserve(start, length, period);
        }
        start
    }

    /// Puts a slot for `task` and a `recovery` before it into the first gap from its `start`, and
    /// returns its end.
    fn insert(&mut self, slot: Slot, task: usize, recovery: Ticks) -> Ticks {
        let length = recovery
            + self
                .workload
                .duration(task, slot.on, slot.detector)
                .unwrap_or(0);
        let start = self.reserve_earliest(
            &[self.workload.processors[slot.on].subsystem],
            slot.start,
            length,
        );
        self.built.plan.slots.push(Slot {
            start,
            end: start + length,
            ..slot
        });
        start + length
    }

    /// Puts a TT-FS slot after the processor's other slots, and returns its end. A slot with no
    /// task is slack.
    fn append(&mut self, on: usize, from: Ticks, min_length: Ticks, task: Option<usize>) -> Ticks {
        let lane = &mut self.lanes[on];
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
        self.built.plan.slots.push(Slot {
            on,
            start,
            end,
            tasks: task.into_iter().collect(),
            is_slack: task.is_none(),
            detector: None,
        });
        end
    }

    /// Finds the slot that `task` would move into, and returns its end.
    fn reserve_migration(&mut self, task: usize, target: usize) -> Ticks {
        let workload = self.workload;
        let plan = &self.built.plan;
        let ready = self.ready(task, target);
        let length = workload.duration(task, target, None).unwrap_or(0);
        // Tasks of different processors can wait for one slot, as only one processor is lost.
        let home = |task: usize| self.genes[task].entries()[0].on;
        let can_host = |&&index: &&usize| {
            let slot = &plan.slots[index];
            (slot.on == target && slot.start >= ready && slot.end - slot.start >= length)
                && !plan
                    .migrations
                    .iter()
                    .any(|&(taken, other)| taken == index && home(other) == home(task))
        };
        let timeline = &self.timelines[workload.processors[target].subsystem];
        let fresh_start = timeline
            .earliest(ready, length, workload.hyperperiod)
            .unwrap_or(Ticks::MAX);
        let combined = self
            .spare_slots
            .iter()
            .filter(can_host)
            .min_by_key(|&&index| plan.slots[index].end);
        let slot = combined
            .copied()
            .filter(|&index| plan.slots[index].start <= fresh_start)
            .unwrap_or_else(|| {
                let index = self.built.plan.slots.len();
                if self.built.plan.scheme == Scheme::TtFs {
                    self.append(target, ready, length, None);
                } else {
                    self.insert(
                        Slot {
                            on: target,
                            start: ready,
                            ..Slot::default()
                        },
                        task,
                        0,
                    );
                    self.spare_slots.push(index);
                }
                index
            });
        self.built.plan.migrations.push((slot, task));
        self.built.plan.slots[slot].end
    }

    /// Sends on the longest route first, as the processors along that route hear the message too.
    fn send(&mut self, task: usize, finish: Finish, listeners: &[usize]) {
        let workload = self.workload;
        let first = self.built.plan.messages.len();
        let sender = &workload.processors[finish.on].sender;
        loop {
            let sent = &self.built.plan.messages[first..];
            let unserved = listeners.iter().filter(|&&listener| {
                !sent
                    .iter()
                    .any(|message| message.reaches(workload, listener))
            });
            let channels_needed = unserved.filter_map(|&listener| sender.channel_to[listener]);
            let Some(channel) =
                channels_needed.max_by_key(|&channel| sender.channels[channel].interconnects.len())
            else {
                return;
            };
            let length = workload.transfer(task, &sender.channels[channel]);
            let start = self.reserve_earliest(
                &sender.channels[channel].interconnects,
                finish.latest,
                length,
            );
            self.built.plan.messages.push(Message {
                task,
                from: finish.on,
                channel,
                start,
                end: start + length,
            });
        }
    }
}
