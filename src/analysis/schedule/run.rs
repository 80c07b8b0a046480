//! Simulates one run of a schedule with given faults. The simulator follows the clock, and shares
//! no logic with the analysis of probabilities.

use smallvec::SmallVec;

use super::Plan;
use super::slack::Segments;
use crate::model::{Scheme, Ticks, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExecutionOutcome {
    Right,
    /// A fault was detected, and there is no result.
    Detected,
    /// A fault slipped past the detector.
    Wrong,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Execution {
    pub slot: usize,
    /// The number of earlier attempts in the same TT-FS slot.
    pub attempt: usize,
    pub task: usize,
    pub start: Ticks,
    pub end: Ticks,
    pub fault_probability: f64,
    pub coverage: f64,
    pub outcome: ExecutionOutcome,
}

impl Execution {
    pub fn probability_of(&self, outcome: ExecutionOutcome) -> f64 {
        match outcome {
            ExecutionOutcome::Right => 1.0 - self.fault_probability,
            ExecutionOutcome::Detected => self.fault_probability * self.coverage,
            ExecutionOutcome::Wrong => self.fault_probability * (1.0 - self.coverage),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SimulatedRun {
    pub executions: Vec<Execution>,
    /// Tasks with no result.
    pub unfinished: Vec<usize>,
    /// Tasks whose wrong result won the vote.
    pub corrupted: Vec<usize>,
}

impl SimulatedRun {
    pub fn fails(&self) -> bool {
        !self.unfinished.is_empty() || !self.corrupted.is_empty()
    }
}

pub struct Simulator<'a> {
    workload: &'a Workload,
    plan: &'a Plan,
    order: Vec<usize>,
    messages: Vec<SmallVec<[usize; 2]>>,
    segments: Segments,
}

/// For each task, the processor and the time of each success.
type Successes = Vec<SmallVec<[(usize, Ticks); 2]>>;

impl<'a> Simulator<'a> {
    pub fn new(workload: &'a Workload, plan: &'a Plan) -> Self {
        Self {
            workload,
            plan,
            order: plan.slots_by_start(),
            messages: plan.messages_by_task(workload),
            segments: Segments::of(workload, plan),
        }
    }

    fn is_known(&self, successes: &Successes, task: usize, processor: usize, now: Ticks) -> bool {
        successes[task].iter().any(|&(origin, end)| {
            let mut sent = self.messages[task]
                .iter()
                .map(|&message| &self.plan.messages[message]);
            origin == processor
                || sent.any(|m| {
                    m.from == origin
                        && m.start >= end
                        && m.end <= now
                        && m.reaches(self.workload, processor)
                })
        })
    }

    /// Runs the schedule once. `outcome_of` decides the outcome of each execution, and is also
    /// given the number of executions before it. Nothing runs on the `lost` processor.
    pub fn run(
        &self,
        lost: Option<usize>,
        mut outcome_of: impl FnMut(usize, &Execution) -> ExecutionOutcome,
    ) -> SimulatedRun {
        let (workload, plan) = (self.workload, self.plan);
        let mut run = SimulatedRun::default();
        let mut successes: Successes = vec![SmallVec::new(); workload.tasks.len()];
        // A task's lead is its number of right results less its number of wrong results.
        let mut leads = vec![0_i64; workload.tasks.len()];
        let mut free_from = vec![0; workload.processors.len()];
        let mut slack_left: Vec<usize> = self
            .segments
            .all
            .iter()
            .map(|segment| segment.slack.len())
            .collect();
        for &index in self
            .order
            .iter()
            .filter(|&&index| Some(plan.slots[index].on) != lost)
        {
            let slot = &plan.slots[index];
            let mut start = slot.start.max(free_from[slot.on]);
            let is_known = |task: usize| self.is_known(&successes, task, slot.on, start);
            let has_inputs = |task: usize| {
                workload.tasks[task]
                    .before
                    .iter()
                    .all(|&before| is_known(before))
            };
            let is_pending = |&&task: &&usize| match plan.scheme {
                Scheme::Voting => true,
                Scheme::TtFs => {
                    has_inputs(task) && !successes[task].iter().any(|success| success.0 == slot.on)
                }
                Scheme::TtSp | Scheme::NoSharing => has_inputs(task) && !is_known(task),
            };
            let Some(&task) = slot.tasks.iter().find(is_pending) else {
                continue;
            };
            let (duration, fault_probability) = plan.execution(workload, slot, task);
            let coverage = plan.coverage(workload, slot);
            let slack = &mut slack_left[self.segments.of_slot[index]];
            for attempt in 0.. {
                let end = start + duration;
                let mut execution = Execution {
                    slot: index,
                    attempt,
                    task,
                    start,
                    end,
                    fault_probability,
                    coverage,
                    outcome: ExecutionOutcome::Right,
                };
                execution.outcome = outcome_of(run.executions.len(), &execution);
                run.executions.push(execution);
                start = end;
                free_from[slot.on] = end;
                match execution.outcome {
                    ExecutionOutcome::Right => {
                        successes[task].push((
                            slot.on,
                            if plan.scheme == Scheme::TtFs {
                                end
                            } else {
                                slot.end
                            },
                        ));
                        leads[task] += 1;
                    }
                    ExecutionOutcome::Wrong => leads[task] -= 1,
                    ExecutionOutcome::Detected if *slack > 0 => {
                        *slack -= 1;
                        start += workload.processors[slot.on].recovery;
                        continue;
                    }
                    ExecutionOutcome::Detected => {}
                }
                break;
            }
        }
        run.unfinished = (0..leads.len()).filter(|&task| leads[task] == 0).collect();
        run.corrupted = (0..leads.len()).filter(|&task| leads[task] < 0).collect();
        run
    }
}
