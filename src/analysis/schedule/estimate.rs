//! A quick estimate of each task's chance of failing, for the moves of a search.
//!
//! It takes one pass over the slots. It is exact for each task of a schedule that shares nothing.
//! Where tasks share slots or slack it can err either way, so no figure that is shown comes from
//! it.

use super::chance::Chance;
use super::slack::Segments;
use super::{Plan, Slot, voting};
use crate::model::{Scheme, Workload};

/// What one processor has of one task's result so far.
#[derive(Clone, Copy)]
struct Knowledge {
    not_computed: Chance,
    not_received: Chance,
    /// The number of slots and messages that may still bring the result.
    sources_left: u32,
}

impl Knowledge {
    fn unknown(&self) -> Chance {
        self.not_computed.and(self.not_received)
    }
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

    /// Returns each task's chance of having no result in a hyperperiod, although it gets its
    /// inputs. The list scheduler must have built the plan.
    pub fn weaknesses(&self, plan: &Plan) -> Vec<f64> {
        let mut weaknesses = vec![1.0; self.workload.tasks.len()];
        match plan.scheme {
            Scheme::NoSharing => {
                for (slot, task) in plan.entries() {
                    weaknesses[task] *= self.faults[self.index(task, slot.on)];
                }
            }
            Scheme::Voting => {
                for (task, (tie, wrong)) in voting::votes(self.workload, plan) {
                    weaknesses[task] = tie + wrong;
                }
            }
            Scheme::TtFs => self.with_shared_slack(plan, &mut weaknesses),
            Scheme::TtSp => self.with_shared_slots(plan, &mut weaknesses),
        }
        weaknesses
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

    fn with_shared_slots(&self, plan: &Plan, weaknesses: &mut [f64]) {
        let workload = self.workload;
        let processors = workload.processors.len();
        let nothing = Knowledge {
            not_computed: Chance::CERTAIN,
            not_received: Chance::CERTAIN,
            sources_left: 0,
        };
        let mut known = vec![nothing; self.faults.len()];
        for (slot, task) in plan.entries() {
            known[self.index(task, slot.on)].sources_left += 1;
        }
        let mut arrivals = Vec::with_capacity(processors * plan.messages.len());
        for message in &plan.messages {
            for on in (0..processors).filter(|&on| message.reaches(workload, on)) {
                known[self.index(message.task, on)].sources_left += 1;
            }
            arrivals.push(message);
        }
        arrivals.sort_unstable_by_key(|message| std::cmp::Reverse(message.end));
        for (position, index) in plan.slots_by_start().into_iter().enumerate() {
            let slot = &plan.slots[index];
            while let Some(message) = arrivals.pop_if(|message| message.end <= slot.start) {
                let empty = known[self.index(message.task, message.from)].not_computed;
                for on in (0..processors).filter(|&on| message.reaches(workload, on)) {
                    let listener = &mut known[self.index(message.task, on)];
                    listener.not_received = listener.not_received.and(empty);
                    listener.sources_left -= 1;
                }
            }
            self.run_slot(slot, 1 << (position % 64), &mut known);
        }
        for (weakness, of_task) in weaknesses.iter_mut().zip(known.chunks(processors)) {
            let nowhere = |all: Chance, here: &Knowledge| all.and(here.not_computed);
            *weakness = of_task.iter().fold(Chance::CERTAIN, nowhere).probability();
        }
    }

    /// A task misses its chance in the slot by a fault, by a missing input, or because a task of
    /// higher priority needs the slot.
    fn run_slot(&self, slot: &Slot, cause: u64, known: &mut [Knowledge]) {
        let mut taken = Chance::NEVER;
        for &task in &slot.tasks {
            // An input that can no longer come is the failure of the task that should give it.
            let inputs = self.workload.tasks[task]
                .before
                .iter()
                .map(|&before| &known[self.index(before, slot.on)]);
            let waiting = inputs
                .filter(|input| input.sources_left > 0)
                .map(Knowledge::unknown)
                .fold(Chance::NEVER, Chance::or);
            let here = &mut known[self.index(task, slot.on)];
            let wants_slot = here.unknown();
            let faulty = here
                .not_computed
                .and_fault(self.faults[self.index(task, slot.on)], cause);
            here.not_computed = here.not_computed.and(taken.or(waiting)).or(faulty);
            here.sources_left -= 1;
            if waiting.probability() < 1.0 {
                taken = taken.or(wants_slot);
            }
        }
    }
}
