//! Adds one task's slots and messages to a draft, each at the earliest time that is free.
//!
//! The schedule is strict. A task's messages follow all its re-executions, and each slot of a
//! successor waits for all those messages, so a fault on one processor never moves anything on
//! another.

use super::built::BuiltSlot;
use super::draft::{Arrival, Draft, Finish};
use super::gene::{Entry, Gene};
use super::layout::{Layout, Shape};
use crate::analysis::schedule::Message;
use crate::model::{Scheme, SubsystemId, Ticks, Workload};

pub(super) struct Builder<'a, 'b> {
    pub workload: &'a Workload,
    pub genes: &'b [Gene],
    /// It is of use only under TT-SP.
    pub layout: &'b Layout,
    pub draft: &'b mut Draft<'a>,
}

impl<'a> Builder<'a, '_> {
    pub fn add(&mut self, task: usize) {
        let release = &self.workload.tasks[task];
        let gene = &self.genes[task];
        let first_arrival = self.draft.arrivals.len() as u32;
        let earlier_excess = self.draft.built.excess;
        self.draft.finishes.clear();
        if self.draft.built.scheme == Scheme::TtSp {
            for shapes in self.layout.of(task).chunk_by(|a, b| a.on() == b.on()) {
                let finish = self.add_shapes(task, shapes);
                self.draft.finishes.push(finish);
            }
        } else {
            for group in gene.groups() {
                let finish = self.add_slots(task, group);
                self.draft.finishes.push(finish);
            }
        }
        if let Some(target) = gene.moves_to.map(usize::from) {
            let end = self.reserve_migration(task, target);
            self.draft.finishes.push(Finish::at(target, end));
        }
        self.draft.listeners.clear();
        for &next in &release.after {
            let listeners = self.genes[next].hosts();
            listeners.for_each(|on| self.draft.listeners.push(on));
        }
        let mut latest = 0;
        for finish in 0..self.draft.finishes.len() {
            let finish = self.draft.finishes[finish];
            latest = latest.max(finish.latest);
            self.draft.arrivals.push(Arrival {
                at: finish.planned,
                reaches: &self.workload.processors[finish.on].sender.is_itself,
            });
            self.send(task, finish);
        }
        self.add_excess(latest - release.deadline);
        self.draft.outputs[task] = [first_arrival, self.draft.arrivals.len() as u32];
        let built = &mut self.draft.built;
        built.total_finish = built.total_finish.saturating_add(latest);
        if built.excess > earlier_excess {
            built.late.push((task, built.excess - earlier_excess));
        }
    }

    /// Adds the task's slots on one processor under TT-SP.
    #[inline(always)]
    fn add_shapes(&mut self, task: usize, shapes: &[Shape]) -> Finish {
        let on = shapes[0].on();
        let mut planned = self.ready(task, on);
        if shapes[0].follows {
            planned = planned.max(self.draft.lanes[on].free_from);
        }
        for (index, shape) in shapes.iter().enumerate() {
            if let Some(guest) = shape.guest() {
                planned = planned.max(self.first_ready(guest, on));
            }
            if index > 0 {
                self.draft.spare_slots.push(self.draft.built.slots.len());
            }
            planned = self.insert(on, planned, shape.length, Some(task), None);
        }
        self.draft.lanes[on].free_from = planned;
        Finish::at(on, planned)
    }

    /// Adds the task's slots on one processor under any other scheme.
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
            planned = self.insert(on, planned, length, Some(task), None);
            for _ in 1..group.len() {
                planned = self.insert(on, planned, recovery + length, Some(task), None);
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
    #[inline(always)]
    fn ready(&self, task: usize, on: usize) -> Ticks {
        let release = &self.workload.tasks[task];
        let mut ready = release.release;
        for &before in &release.before {
            for arrival in self.arrivals(before) {
                ready = ready.max(if arrival.reaches[on] { arrival.at } else { 0 });
            }
        }
        ready
    }

    /// Returns when the task is released and one result of each predecessor that is placed so far is
    /// on the processor.
    fn first_ready(&self, task: usize, on: usize) -> Ticks {
        let release = &self.workload.tasks[task];
        let first = |&before: &usize| {
            let here = self.arrivals(before).iter().filter(|one| one.reaches[on]);
            here.map(|arrival| arrival.at).min()
        };
        let inputs = release.before.iter().filter_map(first);
        inputs.fold(release.release, Ticks::max)
    }

    fn arrivals(&self, task: usize) -> &[Arrival<'a>] {
        let [from, to] = self.draft.outputs[task];
        &self.draft.arrivals[from as usize..to as usize]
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

    /// Returns the first start from `from` that lies behind the processor's slots.
    #[inline(always)]
    fn behind(&self, on: usize, from: Ticks) -> Ticks {
        let lane = &self.draft.lanes[on];
        from.max(lane.free_from).max(lane.offset)
    }

    /// Reserves the first time from `from` behind the processor's slots, and returns it. The time by
    /// which it reaches into the processor's next round is added to the excess.
    #[inline(always)]
    fn reserve_behind(&mut self, on: usize, from: Ticks, length: Ticks) -> Ticks {
        let start = self.behind(on, from);
        let lane = &mut self.draft.lanes[on];
        let repeats_at = *lane.first_start.get_or_insert(start) + self.workload.hyperperiod;
        lane.free_from = start + length;
        self.add_excess(start + length - repeats_at.max(start));
        start
    }

    /// Puts a slot into the first gap from `from`, or behind the others in a sequential draft.
    /// Returns its end.
    #[inline(always)]
    fn insert(
        &mut self,
        on: usize,
        from: Ticks,
        length: Ticks,
        task: Option<usize>,
        detector: Option<u8>,
    ) -> Ticks {
        let start = match self.draft.is_sequential {
            true => self.reserve_behind(on, from, length),
            false => self.reserve_earliest(&[self.workload.processors[on].subsystem], from, length),
        };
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
        let length = match task {
            Some(_) => min_length,
            None => min_length.max(lane.longest + self.workload.processors[on].recovery),
        };
        lane.ends_in_slack = task.is_none();
        let start = self.reserve_behind(on, from, length);
        let slot = BuiltSlot::new(on, start, start + length, task);
        self.draft.built.slots.push(slot);
        slot.end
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
        let fresh_start = match self.draft.is_sequential {
            true => self.behind(target, ready),
            false => timeline
                .earliest(ready, length, workload.hyperperiod)
                .unwrap_or(Ticks::MAX),
        };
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
    #[inline(always)]
    fn send(&mut self, task: usize, finish: Finish) {
        let workload = self.workload;
        let first = self.draft.arrivals.len();
        let sender = &*workload.processors[finish.on].sender;
        let hops = |channel: usize| sender.channels[channel].interconnects.len();
        loop {
            let sent = &self.draft.arrivals[first..];
            let mut longest = None;
            let mut are_several = false;
            for &listener in &self.draft.listeners {
                let Some(channel) = sender.channel_to[listener] else {
                    continue;
                };
                if longest == Some(channel) || sent.iter().any(|one| one.reaches[listener]) {
                    continue;
                }
                are_several |= longest.is_some();
                if longest.is_none_or(|other| hops(channel) >= hops(other)) {
                    longest = Some(channel);
                }
            }
            let Some(channel) = longest else {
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
            self.draft.arrivals.push(Arrival {
                at: start + length,
                reaches: &route.reaches_processor,
            });
            if !are_several {
                return;
            }
        }
    }
}
