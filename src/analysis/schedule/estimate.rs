//! A quick estimate of each task's chance of failing, for the moves of a search.
//!
//! It takes one pass over the slots. It is exact for each task of a schedule that shares nothing.
//! Where tasks share slots or slack it can err either way, so no figure that is shown comes from
//! it.

use super::chance::Chance;
use super::scheduler::{BuiltSchedule, Entry, Gene, Sharing, sort_by_time};
use super::slack::Segments;
use super::{Message, Plan, Slot, voting};
use crate::model::{Scheme, Workload};

/// What one processor has of one task's result so far.
#[derive(Clone, Copy)]
struct Knowledge {
    not_computed: Chance,
    not_received: Chance,
    /// The chance of both.
    unknown: Chance,
    /// The number of slots and messages that may still bring the result.
    sources_left: u32,
}

impl Knowledge {
    const NOTHING: Self = Self {
        not_computed: Chance::CERTAIN,
        not_received: Chance::CERTAIN,
        unknown: Chance::CERTAIN,
        sources_left: 0,
    };
}

/// Returns the probability of a fault in a slot that the list scheduler has sized for the task.
pub fn fault_probability(workload: &Workload, task: usize, on: usize) -> f64 {
    let slot = Slot {
        on,
        end: workload.duration(task, on, None).unwrap_or(0),
        ..Slot::default()
    };
    Plan::default().execution(workload, &slot, task).1
}

/// The memory that one estimate leaves to the next.
#[derive(Default)]
pub struct Scratch {
    sharing: Sharing,
    known: Vec<Knowledge>,
    arrivals: Vec<u64>,
    slots_left: Vec<u32>,
    pub weaknesses: Vec<f64>,
    /// The work of all estimates so far. Each task of a slot counts 1, and each message counts half
    /// the number of processors.
    pub work: u64,
}

pub struct Estimator<'a> {
    workload: &'a Workload,
    /// The probability of a fault for each task on each processor.
    faults: Vec<f64>,
}

impl<'a> Estimator<'a> {
    pub fn new(workload: &'a Workload) -> Self {
        let on_each = |task| {
            (0..workload.processors.len()).map(move |on| fault_probability(workload, task, on))
        };
        Self {
            workload,
            faults: (0..workload.tasks.len()).flat_map(on_each).collect(),
        }
    }

    fn index(&self, task: usize, on: usize) -> usize {
        task * self.workload.processors.len() + on
    }

    /// Returns the task's chance of failing if it shares no slot. That needs no schedule.
    pub fn unshared_weakness(&self, task: usize, gene: &Gene) -> f64 {
        let fault = |entry: &Entry| self.faults[self.index(task, entry.on.into())];
        gene.entries().iter().map(fault).product()
    }

    /// Returns each task's chance of having no result in a hyperperiod, although it gets its
    /// inputs.
    pub fn weaknesses(&self, built: &BuiltSchedule, genes: &[Gene]) -> Vec<f64> {
        let mut scratch = Scratch::default();
        self.estimate(built, genes, 0.0, &mut scratch, |_, _| true);
        scratch.weaknesses
    }

    /// Leaves the [`Self::weaknesses`] in `scratch`, and shows each task and its weakness to
    /// `goes_on`. Returns `false` as soon as that does. A weakness below `floor` is only rough.
    pub fn estimate(
        &self,
        built: &BuiltSchedule,
        genes: &[Gene],
        floor: f64,
        scratch: &mut Scratch,
        mut goes_on: impl FnMut(usize, f64) -> bool,
    ) -> bool {
        let workload = self.workload;
        let weaknesses = &mut scratch.weaknesses;
        weaknesses.clear();
        weaknesses.resize(workload.tasks.len(), 1.0);
        match built.scheme {
            Scheme::NoSharing => {
                for (task, gene) in genes.iter().enumerate() {
                    weaknesses[task] = self.unshared_weakness(task, gene);
                }
            }
            Scheme::Voting => {
                for (task, (tie, wrong)) in voting::votes(workload, &built.plan(workload, genes)) {
                    weaknesses[task] = tie + wrong;
                }
            }
            Scheme::TtFs => self.with_shared_slack(&built.plan(workload, genes), weaknesses),
            Scheme::TtSp => return self.with_shared_slots(built, floor, scratch, goes_on),
        }
        (0..)
            .zip(weaknesses)
            .all(|(task, weakness)| goes_on(task, *weakness))
    }

    /// A task fails on a processor if its own fault comes on top of enough to use up the slack.
    fn with_shared_slack(&self, plan: &Plan, weaknesses: &mut [f64]) {
        for segment in Segments::of(self.workload, plan).all {
            // `used[k]` is the chance that the tasks so far have had k faults.
            let mut used = vec![0.0; segment.slack.len() + 1];
            used[0] = 1.0;
            for slot in segment.normal.iter().map(|&index| &plan.slots[index]) {
                for &task in &slot.tasks {
                    let fault = self.faults[self.index(task, slot.on)];
                    for count in 1..used.len() {
                        used[count] += fault * used[count - 1];
                    }
                    weaknesses[task] *= (fault * used[segment.slack.len()]).min(1.0);
                }
            }
        }
    }

    fn with_shared_slots(
        &self,
        built: &BuiltSchedule,
        floor: f64,
        scratch: &mut Scratch,
        mut goes_on: impl FnMut(usize, f64) -> bool,
    ) -> bool {
        let workload = self.workload;
        let processors = workload.processors.len();
        let Scratch {
            sharing,
            known,
            arrivals,
            weaknesses,
            slots_left,
            work,
        } = scratch;
        sharing.share(workload, built);
        *work += (built.messages.len() * processors / 2) as u64;
        known.clear();
        known.extend(sharing.counts().map(|sources_left| Knowledge {
            sources_left,
            ..Knowledge::NOTHING
        }));
        let sources = |of_task: &[Knowledge]| of_task.iter().map(|on| on.sources_left).sum::<u32>();
        slots_left.clear();
        slots_left.extend(known.chunks(processors).map(sources));
        for &(slot, task) in &built.migrations {
            known[self.index(task, built.slots[slot].on())].sources_left += 1;
            slots_left[task] += 1;
        }
        let hearers = |message: &Message| {
            let channel = workload.channel(message.from, message.channel);
            channel.reaches_processor.iter()
        };
        for message in &built.messages {
            let of_task = &mut known[self.index(message.task, 0)..];
            for (listener, &hears) in of_task.iter_mut().zip(hearers(message)) {
                listener.sources_left += u32::from(hears);
            }
        }
        sort_by_time(arrivals, built.messages.iter().map(|message| message.end));
        let mut arrivals = arrivals
            .iter()
            .map(|&index| &built.messages[index as usize])
            .peekable();
        for (position, (index, tasks)) in sharing.by_start().enumerate() {
            let slot = &built.slots[index];
            while let Some(message) = arrivals.next_if(|message| message.end <= slot.start) {
                let empty = known[self.index(message.task, message.from)].not_computed;
                let of_task = &mut known[self.index(message.task, 0)..];
                for (listener, &hears) in of_task.iter_mut().zip(hearers(message)) {
                    if hears {
                        listener.not_received = listener.not_received.and(empty);
                        listener.unknown = listener.not_computed.and(listener.not_received);
                        listener.sources_left -= 1;
                    }
                }
            }
            self.run_slot(slot.on(), tasks.clone(), 1 << (position % 64), floor, known);
            for task in tasks {
                *work += 1;
                slots_left[task] -= 1;
                if slots_left[task] == 0 {
                    let of_task = &known[self.index(task, 0)..][..processors];
                    let nowhere = |all: Chance, here: &Knowledge| all.and(here.not_computed);
                    weaknesses[task] = of_task.iter().fold(Chance::CERTAIN, nowhere).probability();
                    if !goes_on(task, weaknesses[task]) {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// A task misses its chance in the slot by a fault, by a missing input, or because a task of
    /// higher priority needs the slot.
    #[inline(always)]
    fn run_slot(
        &self,
        on: usize,
        tasks: impl Iterator<Item = usize>,
        cause: u64,
        floor: f64,
        known: &mut [Knowledge],
    ) {
        let mut taken = Chance::NEVER;
        for task in tasks {
            let own = self.index(task, on);
            known[own].sources_left -= 1;
            if known[own].not_computed.probability() < floor {
                continue;
            }
            // An input that can no longer come is the failure of the task that should give it.
            let mut waiting = Chance::NEVER;
            for &before in &self.workload.tasks[task].before {
                let input = &known[self.index(before, on)];
                if input.sources_left > 0 && input.unknown.probability() >= floor {
                    waiting = waiting.or(input.unknown);
                }
            }
            let here = &mut known[own];
            let wants_slot = here.unknown;
            let faulty = here.not_computed.and_fault(self.faults[own], cause);
            here.not_computed = here.not_computed.and(taken.or(waiting)).or(faulty);
            here.unknown = here.not_computed.and(here.not_received);
            if waiting.probability() < 1.0 {
                taken = taken.or(wants_slot);
            }
        }
    }
}
