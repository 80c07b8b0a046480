//! Rebuilds a schedule from genes: list scheduling of slots and messages.
//!
//! The schedule is strict. A task's messages follow all its re-executions, and each of its successors' slots
//! waits for all of them, so a fault on one processor never moves anything on another.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::gene::Gene;
use super::sharing;
use super::timeline::Timeline;
use crate::analysis::schedule::{Message, Plan, Slot};
use crate::model::{Scheme, SubsystemId, Ticks, Workload};

pub struct BuiltSchedule {
    /// Each slot has its own task only, and a slot that waits for a migration has none.
    plan: Plan,
    /// The tasks' lateness, and the time that found no room, added up. The plan is valid only at zero.
    pub excess: Ticks,
    /// The task that adds the most to that.
    pub worst: Option<(usize, Ticks)>,
}

/// A task on one of its processors.
#[derive(Clone, Copy)]
struct Finish {
    on: usize,
    /// When the next task there may start.
    planned: Ticks,
    /// When its result is certain, with all retries.
    latest: Ticks,
}

/// One processor under TT-FS, where slots only ever follow each other.
#[derive(Clone, Copy, Default)]
struct Lane {
    first_start: Option<Ticks>,
    free_from: Ticks,
    /// Of the tasks that the next slack will serve.
    longest: Ticks,
    ends_in_slack: bool,
}

struct Builder<'a> {
    workload: &'a Workload,
    genes: &'a [Gene],
    built: BuiltSchedule,
    /// By subsystem.
    timelines: Vec<Timeline>,
    lanes: Vec<Lane>,
    finishes: Vec<Finish>,
    /// For each task so far, its finishes and its messages.
    outputs: Vec<(Range<usize>, Range<usize>)>,
    /// Slots that are idle in a run with no fault.
    spare_slots: Vec<usize>,
}

pub fn build(workload: &Workload, scheme: Scheme, genes: &[Gene]) -> BuiltSchedule {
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
            worst: None,
        },
        timelines: vec![Timeline::default(); workload.subsystem_names.len()],
        lanes: vec![Lane::default(); workload.processors.len()],
        finishes: Vec::with_capacity(entries),
        outputs: Vec::with_capacity(genes.len()),
        spare_slots: Vec::new(),
    };
    let mut slack_counts = if scheme == Scheme::TtFs {
        slack_counts(workload, genes)
    } else {
        Vec::new()
    };
    (0..genes.len()).for_each(|task| builder.add(task, &mut slack_counts));
    builder.built
}

/// For each task and processor, last first: how many slack slots will end its segment.
fn slack_counts(workload: &Workload, genes: &[Gene]) -> Vec<Ticks> {
    // For each processor: the slack slots that come next, and whether a normal slot comes before them.
    let (mut ahead, mut counts) = (vec![(0, false); workload.processors.len()], Vec::new());
    let add_slack = |(count, is_served): &mut (Ticks, bool), more: Ticks| {
        *count = more + if std::mem::take(is_served) { 0 } else { *count };
    };
    for gene in genes.iter().rev() {
        gene.moves_to
            .into_iter()
            .for_each(|target| add_slack(&mut ahead[usize::from(target)], 1));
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
        let (workload, gene, scheme) = (self.workload, &self.genes[task], self.built.plan.scheme);
        let (first_finish, first_message, known_excess) = (
            self.finishes.len(),
            self.built.plan.messages.len(),
            self.built.excess,
        );
        for group in gene.groups() {
            let on = usize::from(group[0].on);
            let mut planned = self.ready(task, on);
            let mut delay = 0;
            if let Some(slack) = slack_counts.pop() {
                let length = workload.duration(task, on, None).unwrap_or(0);
                planned = self.append(on, planned, length, Some(task));
                delay = slack * self.lanes[on].longest;
                for _ in 1..group.len() {
                    self.append(on, planned, 0, None);
                }
            } else {
                for (repeat, entry) in group.iter().enumerate() {
                    let detector = (scheme == Scheme::Voting && !workload.detectors.is_empty())
                        .then_some(entry.detector.into());
                    self.spare_slots.extend(
                        (repeat > 0 && scheme == Scheme::TtSp)
                            .then_some(self.built.plan.slots.len()),
                    );
                    planned = self.insert(
                        Slot {
                            on,
                            start: planned,
                            tasks: smallvec![task],
                            detector,
                            ..Slot::default()
                        },
                        task,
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
        self.outputs.push((
            first_finish..self.finishes.len(),
            first_message..self.built.plan.messages.len(),
        ));
        self.exceed(latest - workload.tasks[task].deadline);
        let own = self.built.excess - known_excess;
        if own > self.built.worst.map_or(0, |(_, most)| most) {
            self.built.worst = Some((task, own));
        }
    }

    fn exceed(&mut self, by: Ticks) {
        self.built.excess = self.built.excess.saturating_add(by.max(0));
    }

    /// When all results of the task's predecessors are on the processor.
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

    /// The first time from `from` at which all the subsystems are free, which it takes.
    fn take(&mut self, subsystems: &[SubsystemId], from: Ticks, length: Ticks) -> Ticks {
        let (period, mut start, mut agreed) = (self.workload.hyperperiod, from, 0);
        for &subsystem in subsystems.iter().cycle() {
            let Some(free) = self.timelines[subsystem]
                .earliest(start, length, period)
                .filter(|&free| free < from + period)
            else {
                self.exceed(length);
                return from;
            };
            (agreed, start) = (if free == start { agreed + 1 } else { 1 }, free);
            if agreed == subsystems.len() {
                break;
            }
        }
        subsystems
            .iter()
            .for_each(|&subsystem| self.timelines[subsystem].reserve(start, length, period));
        start
    }

    /// Puts a slot for `task` into the first gap from its `start`, and returns its end.
    fn insert(&mut self, slot: Slot, task: usize) -> Ticks {
        let length = self
            .workload
            .duration(task, slot.on, slot.detector)
            .unwrap_or(0);
        let start = self.take(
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

    /// Puts a TT-FS slot after all others, and returns its end. With no task it is slack.
    fn append(
        &mut self,
        on: usize,
        from: Ticks,
        least_length: Ticks,
        task: Option<usize>,
    ) -> Ticks {
        let lane = &mut self.lanes[on];
        if task.is_some() {
            lane.longest = least_length.max(if lane.ends_in_slack { 0 } else { lane.longest });
        }
        let start = from.max(lane.free_from);
        let end = start
            + if task.is_some() {
                least_length
            } else {
                least_length.max(lane.longest)
            };
        let repeats_at = *lane.first_start.get_or_insert(start) + self.workload.hyperperiod;
        (lane.free_from, lane.ends_in_slack) = (end, task.is_none());
        self.exceed(end - repeats_at.max(start));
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
        let (workload, plan, ready) = (self.workload, &self.built.plan, self.ready(task, target));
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
                    );
                    self.spare_slots.push(index);
                }
                index
            });
        self.built.plan.migrations.push((slot, task));
        self.built.plan.slots[slot].end
    }

    /// Sends on the longest way first, as the processors along it hear that message too.
    fn send(&mut self, task: usize, finish: Finish, listeners: &[usize]) {
        let (workload, first) = (self.workload, self.built.plan.messages.len());
        let sender = &workload.processors[finish.on].sender;
        loop {
            let sent = &self.built.plan.messages[first..];
            let unserved = listeners.iter().filter(|&&listener| {
                !sent
                    .iter()
                    .any(|message| message.reaches(workload, listener))
            });
            let ways = unserved.filter_map(|&listener| sender.channel_to[listener]);
            let Some(channel) =
                ways.max_by_key(|&channel| sender.channels[channel].interconnects.len())
            else {
                return;
            };
            let length = workload.transfer(task, &sender.channels[channel]);
            let start = self.take(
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

impl BuiltSchedule {
    /// What runs while all processors work.
    pub fn into_plan(self, workload: &Workload, genes: &[Gene]) -> Plan {
        let mut plan = self.plan;
        if plan.scheme == Scheme::TtSp {
            sharing::share(workload, &mut plan);
        } else if !plan.migrations.is_empty() {
            plan.messages
                .retain(|message| genes[message.task].moves_to != Some(message.from as u8));
        }
        plan
    }

    /// What runs without the `lost` processor: no slot moves, and its tasks take the slots that wait for them.
    pub fn emergency(&self, genes: &[Gene], lost: usize) -> Plan {
        let has_lost_its_home = |task: usize| usize::from(genes[task].entries()[0].on) == lost;
        let mut slots = self.plan.slots.clone();
        for &(slot, task) in self
            .plan
            .migrations
            .iter()
            .filter(|&&(_, task)| has_lost_its_home(task))
        {
            slots[slot].tasks = smallvec![task];
        }
        slots.retain(|slot| slot.on != lost && !slot.tasks.is_empty());
        slots
            .iter_mut()
            .for_each(|slot| (slot.is_slack, slot.detector) = (false, None));
        let is_sent = |message: &&Message| {
            message.from != lost
                && (genes[message.task].moves_to != Some(message.from as u8)
                    || has_lost_its_home(message.task))
        };
        Plan {
            scheme: Scheme::TtSp,
            slots,
            messages: self.plan.messages.iter().filter(is_sent).copied().collect(),
            migrations: Vec::new(),
        }
    }
}
