//! Turns a schedule's run-time rules into steps that read and set yes-or-no facts. The module
//! `states` computes the failure probability from these steps.

use super::Plan;
use super::slack::Segments;
use crate::model::{Scheme, Workload};

/// A step lists its arrivals, then its options, and then the facts that it requires. Of the
/// options, only the first that can run does run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// If this fact holds, the facts of the `Spreads` that follow become true.
    Arrives(usize),
    Spreads(usize),
    /// Starts an option: an execution, with its probability of a fault.
    Runs(f64),
    /// The option can run only if this fact holds.
    Needs(usize),
    /// The option can run only if this fact does not hold.
    Unless(usize),
    /// The option can run only if this fact does not hold, and running makes the fact true.
    Spends(usize),
    /// This fact becomes true if the option succeeds.
    Gives(usize),
    /// The schedule has failed unless this fact holds.
    Requires(usize),
    EndsStep,
}

pub struct Program {
    pub ops: Vec<Instruction>,
    pub facts: usize,
}

/// Numbers the facts.
struct Facts {
    tasks: usize,
    processors: usize,
}

impl Facts {
    /// The fact that the task has succeeded on some processor.
    fn done(&self, task: usize) -> usize {
        task
    }

    /// The fact that the task's result is known on the processor.
    fn known(&self, task: usize, processor: usize) -> usize {
        self.tasks + task * self.processors + processor
    }

    /// The fact that a message carries a result or, under TT-FS, that a slack slot is used up.
    fn message_or_slack(&self, index: usize) -> usize {
        self.tasks * (1 + self.processors) + index
    }
}

impl Program {
    /// With a `job`, only the tasks of that job are required.
    pub fn of(workload: &Workload, plan: &Plan, job: Option<usize>) -> Self {
        let facts = Facts {
            tasks: workload.tasks.len(),
            processors: workload.processors.len(),
        };
        let order = plan.slots_by_start();
        let mut last_slot = vec![usize::MAX; facts.tasks];
        for &index in &order {
            for &task in &plan.slots[index].tasks {
                last_slot[task] = index;
            }
        }
        let end_step = |ops: &mut Vec<Instruction>, index: usize| {
            let last_chances = plan.slots[index]
                .tasks
                .iter()
                .filter(|&&task| last_slot[task] == index && workload.is_of_job(task, job));
            ops.extend(
                last_chances
                    .map(|&task| Instruction::Requires(facts.done(task)))
                    .chain([Instruction::EndsStep]),
            );
        };
        let ops = match plan.scheme {
            Scheme::TtFs => flexible_slack(workload, plan, &order, &facts, end_step),
            _ => static_priority(workload, plan, &order, &facts, end_step),
        };
        Self {
            ops,
            facts: facts.message_or_slack(plan.slots.len().max(plan.messages.len())),
        }
    }
}

fn static_priority(
    workload: &Workload,
    plan: &Plan,
    order: &[usize],
    facts: &Facts,
    end_step: impl Fn(&mut Vec<Instruction>, usize),
) -> Vec<Instruction> {
    let messages = plan.messages_by_task(workload);
    let mut arrivals: Vec<usize> = (0..plan.messages.len()).collect();
    arrivals.sort_unstable_by_key(|&message| std::cmp::Reverse(plan.messages[message].end));
    let mut ops = Vec::with_capacity(24 * order.len());
    for &index in order {
        let slot = &plan.slots[index];
        while let Some(arrived) =
            arrivals.pop_if(|message| plan.messages[*message].end <= slot.start)
        {
            let message = &plan.messages[arrived];
            let listeners =
                (0..facts.processors).filter(|&processor| message.reaches(workload, processor));
            ops.push(Instruction::Arrives(facts.message_or_slack(arrived)));
            ops.extend(
                listeners
                    .map(|processor| Instruction::Spreads(facts.known(message.task, processor))),
            );
        }
        for &task in &slot.tasks {
            let known = facts.known(task, slot.on);
            ops.extend([
                Instruction::Runs(plan.execution(workload, slot, task).1),
                Instruction::Unless(known),
            ]);
            ops.extend(
                workload.tasks[task]
                    .before
                    .iter()
                    .map(|&before| Instruction::Needs(facts.known(before, slot.on))),
            );
            let carries = |&&message: &&usize| {
                plan.messages[message].from == slot.on && plan.messages[message].start >= slot.end
            };
            ops.extend([
                Instruction::Gives(known),
                Instruction::Gives(facts.done(task)),
            ]);
            ops.extend(
                messages[task]
                    .iter()
                    .filter(carries)
                    .map(|&message| Instruction::Gives(facts.message_or_slack(message))),
            );
        }
        end_step(&mut ops, index);
    }
    ops
}

/// The checker has made sure that inputs arrive in the worst case, so only slack and success
/// matter.
fn flexible_slack(
    workload: &Workload,
    plan: &Plan,
    order: &[usize],
    facts: &Facts,
    end_step: impl Fn(&mut Vec<Instruction>, usize),
) -> Vec<Instruction> {
    let segments = Segments::of(workload, plan);
    let mut ops = Vec::new();
    for &index in order {
        let slot = &plan.slots[index];
        let Some(&task) = slot.tasks.first() else {
            continue;
        };
        let known = facts.known(task, slot.on);
        let attempt = [
            Instruction::Runs(plan.execution(workload, slot, task).1),
            Instruction::Unless(known),
            Instruction::Gives(known),
            Instruction::Gives(facts.done(task)),
        ];
        let slack = &segments.all[segments.of_slot[index]].slack;
        ops.extend(attempt);
        for _retry in slack {
            ops.push(Instruction::EndsStep);
            ops.extend(slack.iter().flat_map(|&spare| {
                attempt
                    .into_iter()
                    .chain([Instruction::Spends(facts.message_or_slack(spare))])
            }));
        }
        end_step(&mut ops, index);
    }
    ops
}
