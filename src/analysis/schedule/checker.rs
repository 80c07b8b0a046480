//! Checks any schedule against the rules of its scheme. It shares no logic with the scheduler.

use std::collections::BTreeSet;

use super::plan::ROUNDING;
use super::run::{ExecutionOutcome, Simulator};
use super::slack::Segments;
use super::{Plan, ScheduleTiming};
use crate::model::{Scheme, Severity, Ticks, Workload};

const MAX_FINDINGS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub severity: Severity,
    /// The name of the list and the index of the item that the finding is about.
    pub item: Option<(&'static str, usize)>,
    pub text: String,
}

struct Checker<'a> {
    workload: &'a Workload,
    plan: &'a Plan,
    findings: Vec<Finding>,
}

/// Checks a plan, in which nothing may run on the `lost` processor. A missed deadline is only a
/// warning, as the figures still hold.
pub fn check(workload: &Workload, plan: &Plan, lost: Option<usize>) -> Vec<Finding> {
    let mut checker = Checker {
        workload,
        plan,
        findings: Vec::new(),
    };
    checker.check_slots(lost);
    checker.check_messages(lost);
    checker.check_mapping();
    checker.check_recovery();
    // After an error, the later checks would only repeat that error in other words.
    if checker.findings.is_empty() {
        checker.check_overlaps();
    }
    if checker.findings.is_empty() {
        checker.check_data_flow();
    }
    if let Some((task, lateness)) = ScheduleTiming::of(workload, plan)
        .latest
        .filter(|_| checker.findings.is_empty())
    {
        let text = format!(
            "\"{}\" can end {} s after its deadline; move its slots or optimize",
            workload.label(task),
            workload.seconds(lateness)
        );
        checker.findings.push(Finding {
            severity: Severity::Warning,
            item: None,
            text,
        });
    }
    checker.findings
}

impl Checker<'_> {
    fn error(&mut self, item: Option<(&'static str, usize)>, text: String) {
        if self.findings.len() < MAX_FINDINGS {
            let text = item.map_or(text.clone(), |item| {
                format!("{} {text}", self.describe(item))
            });
            self.findings.push(Finding {
                severity: Severity::Error,
                item,
                text,
            });
        }
    }

    fn describe(&self, (list, index): (&str, usize)) -> String {
        let workload = self.workload;
        let plan = self.plan;
        let name = |processor: usize| &workload.processors[processor].name;
        if list == "slots" {
            let slot = &plan.slots[index];
            format!(
                "the slot on \"{}\" from {} s to {} s",
                name(slot.on),
                workload.seconds(slot.start),
                workload.seconds(slot.end)
            )
        } else {
            let message = &plan.messages[index];
            format!(
                "the message of \"{}\" from \"{}\" at {} s",
                workload.label(message.task),
                name(message.from),
                workload.seconds(message.start)
            )
        }
    }

    fn check_slots(&mut self, lost: Option<usize>) {
        let workload = self.workload;
        let plan = self.plan;
        for (index, slot) in plan.slots.iter().enumerate() {
            let mut error = |text: String| self.error(Some(("slots", index)), text);
            let rules = [
                (
                    slot.end <= slot.start,
                    "must end after it starts; correct its times",
                ),
                (Some(slot.on) == lost, "is on the lost processor; move it"),
                (
                    slot.is_slack && plan.scheme != Scheme::TtFs,
                    "is slack, which only TtFs has; list its tasks instead",
                ),
                (
                    slot.is_slack && !slot.tasks.is_empty(),
                    "is slack, which serves all slots since the slack before it; remove its tasks",
                ),
                (
                    slot.tasks.len() > 1 && plan.scheme != Scheme::TtSp,
                    "is shared, which only TtSp allows; keep one task",
                ),
                (
                    slot.detector.is_some() && plan.scheme != Scheme::Voting,
                    "has a detector, which only Voting uses; remove it",
                ),
                (
                    slot.tasks.iter().collect::<BTreeSet<_>>().len() < slot.tasks.len(),
                    "lists a task twice; keep one",
                ),
            ];
            for (is_broken, text) in rules {
                if is_broken {
                    error(text.to_owned());
                }
            }
            for &task in &slot.tasks {
                let label = || workload.label(task);
                let release = workload.tasks[task].release;
                match workload.run_time(task, slot.on, slot.detector) {
                    None => error(format!(
                        "lists \"{}\", which has no wcet_s there or is pinned elsewhere; remove it",
                        label()
                    )),
                    Some(duration) if duration > slot.end - slot.start + ROUNDING => {
                        error(format!(
                            "is too short for \"{}\", which takes {} s; lengthen it",
                            label(),
                            workload.seconds(duration)
                        ))
                    }
                    Some(_) if slot.start + ROUNDING < release => error(format!(
                        "starts before \"{}\" is released at {} s; move it",
                        label(),
                        workload.seconds(release)
                    )),
                    Some(_) => {}
                }
            }
        }
    }

    /// Any slot of a task after its first on a processor may be a retry, which begins with a roll
    /// back. TT-FS retries in its slack instead, and voting never retries.
    fn check_recovery(&mut self) {
        let workload = self.workload;
        let plan = self.plan;
        if !matches!(plan.scheme, Scheme::TtSp | Scheme::NoSharing) {
            return;
        }
        let mut seen = BTreeSet::new();
        for index in plan.slots_by_start() {
            let slot = &plan.slots[index];
            let recovery = workload.processors[slot.on].recovery;
            for &task in slot.tasks.iter().filter(|_| recovery > 0) {
                let needed = workload.run_time(task, slot.on, None).unwrap_or(0) + recovery;
                if !seen.insert((task, slot.on)) && needed > slot.end - slot.start + ROUNDING {
                    let text = format!(
                        "is too short to retry \"{}\", which takes {} s with the recovery; \
                         lengthen it",
                        workload.label(task),
                        workload.seconds(needed)
                    );
                    self.error(Some(("slots", index)), text);
                }
            }
        }
    }

    fn check_messages(&mut self, lost: Option<usize>) {
        for (index, message) in self.plan.messages.iter().enumerate() {
            let needed = self.workload.transfer(
                message.task,
                self.workload.channel(message.from, message.channel),
            );
            if message.end < message.start || needed > message.end - message.start + ROUNDING {
                self.error(
                    Some(("messages", index)),
                    format!(
                        "is too short, as its bits take {} s; lengthen it",
                        self.workload.seconds(needed)
                    ),
                );
            } else if Some(message.from) == lost {
                self.error(
                    Some(("messages", index)),
                    "comes from the lost processor; remove it".to_owned(),
                );
            }
        }
    }

    fn check_mapping(&mut self) {
        let workload = self.workload;
        let mut hosts = vec![BTreeSet::new(); workload.declared.len()];
        let mut has_slot = vec![false; workload.tasks.len()];
        for slot in &self.plan.slots {
            for &task in &slot.tasks {
                has_slot[task] = true;
                hosts[workload.tasks[task].declared].insert(slot.on);
            }
        }
        for task in (0..has_slot.len()).filter(|&task| !has_slot[task]) {
            self.error(
                None,
                format!(
                    "\"{}\" has no slot; add one, or optimize",
                    workload.label(task)
                ),
            );
        }
        for (index, declared) in workload.declared.iter().enumerate() {
            for &other in declared.apart_from.iter().filter(|&&other| other > index) {
                if let Some(&shared) = hosts[index].intersection(&hosts[other]).next() {
                    let other = &workload.declared[other].name;
                    let shared = &workload.processors[shared].name;
                    self.error(
                        None,
                        format!(
                            "\"{}\" and \"{other}\" must be apart, but share \"{shared}\"; \
                             move one",
                            declared.name
                        ),
                    );
                }
            }
        }
    }

    /// Folds all times into one hyperperiod, so that an overlap with the next repetition shows too.
    fn check_overlaps(&mut self) {
        let workload = self.workload;
        let plan = self.plan;
        let period = workload.hyperperiod;
        let mut uses = Vec::new();
        for (index, slot) in plan.slots.iter().enumerate() {
            uses.push((
                workload.processors[slot.on].subsystem,
                slot.start,
                slot.end,
                ("slots", index),
            ));
        }
        for (index, message) in plan
            .messages
            .iter()
            .enumerate()
            .filter(|(_, message)| message.end > message.start)
        {
            let hops = &workload
                .channel(message.from, message.channel)
                .interconnects;
            uses.extend(
                hops.iter()
                    .map(|&hop| (hop, message.start, message.end, ("messages", index))),
            );
        }
        uses.sort_by_key(|&(subsystem, start, ..)| (subsystem, start % period));
        for on_subsystem in uses.chunk_by(|a, b| a.0 == b.0) {
            for (position, &(subsystem, start, end, item)) in on_subsystem.iter().enumerate() {
                let (_, next_start, next_end, next) =
                    on_subsystem[(position + 1) % on_subsystem.len()];
                let wrap = if position + 1 == on_subsystem.len() {
                    period
                } else {
                    0
                };
                if start % period + (end - start) > next_start % period + wrap {
                    let repeats = item == next || start >= next_end || next_start >= end;
                    let when = if repeats {
                        format!(
                            " when the schedule repeats after {} s",
                            workload.seconds(period)
                        )
                    } else {
                        String::new()
                    };
                    let place = if item.0 == "slots" {
                        String::new()
                    } else {
                        format!(" on \"{}\"", workload.subsystem_names[subsystem])
                    };
                    self.error(
                        Some(next),
                        format!(
                            "overlaps {}{place}{when}; move one of them",
                            self.describe(item)
                        ),
                    );
                }
            }
        }
    }

    fn check_data_flow(&mut self) {
        let workload = self.workload;
        let plan = self.plan;
        if matches!(plan.scheme, Scheme::TtFs | Scheme::Voting) {
            let segments = Segments::of(workload, plan);
            self.check_slack_sizes(&segments);
            self.check_strictness(&segments.latest_ends(workload, plan));
        } else if let Some(&task) = Simulator::new(workload, plan)
            .run(None, |_, _| ExecutionOutcome::Right)
            .unfinished
            .first()
        {
            let text = "never runs, even with no fault; give it a slot that starts after its \
                        inputs have been sent and have arrived";
            self.error(None, format!("\"{}\" {text}", workload.label(task)));
        }
    }

    fn check_slack_sizes(&mut self, segments: &Segments) {
        let workload = self.workload;
        let plan = self.plan;
        for segment in &segments.all {
            let served = segment.normal.iter().map(|&slot| &plan.slots[slot]);
            let durations = served.flat_map(|slot| {
                slot.tasks.iter().map(move |&task| {
                    (
                        plan.execution(workload, slot, task).0
                            + workload.processors[slot.on].recovery,
                        task,
                    )
                })
            });
            let Some((longest, task)) = durations.max() else {
                continue;
            };
            for &slack in segment.slack.iter().filter(|&&slack| {
                plan.slots[slack].end - plan.slots[slack].start + ROUNDING < longest
            }) {
                let text = format!(
                    "is too short to retry \"{}\", which takes {} s; lengthen it",
                    workload.label(task),
                    workload.seconds(longest)
                );
                self.error(Some(("slots", slack)), text);
            }
        }
    }

    /// Every slot must have the result of every slot of its predecessors, however late a retry
    /// makes it.
    fn check_strictness(&mut self, latest_ends: &[Ticks]) {
        let workload = self.workload;
        let plan = self.plan;
        let messages = plan.messages_by_task(workload);
        let mut slots_of = vec![Vec::new(); workload.tasks.len()];
        for (index, slot) in plan.slots.iter().enumerate() {
            for &task in &slot.tasks {
                slots_of[task].push(index);
            }
        }
        for (index, slot) in plan.slots.iter().enumerate() {
            for &before in slot
                .tasks
                .iter()
                .flat_map(|&task| &workload.tasks[task].before)
            {
                let is_in_time = |&source: &usize| {
                    let origin = &plan.slots[source];
                    let mut sent = messages[before]
                        .iter()
                        .map(|&message| &plan.messages[message]);
                    if origin.on == slot.on {
                        return origin.end <= slot.start;
                    }
                    sent.any(|m| {
                        m.from == origin.on
                            && m.start >= latest_ends[source]
                            && m.end <= slot.start
                            && m.reaches(workload, slot.on)
                    })
                };
                if let Some(source) = slots_of[before]
                    .iter()
                    .copied()
                    .find(|source| !is_in_time(source))
                {
                    let text = format!(
                        "may lack the result of \"{}\" on \"{}\", which can end at {} s; send it \
                         after that, and start this slot once it has arrived",
                        workload.label(before),
                        workload.processors[plan.slots[source].on].name,
                        workload.seconds(latest_ends[source])
                    );
                    self.error(Some(("slots", index)), text);
                }
            }
        }
    }
}
