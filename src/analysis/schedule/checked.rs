//! Reads a stored schedule, which has names and seconds, into plans, and checks them.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::checker::check;
use super::scheduler::Effort;
use super::{Message, Plan, ScheduleFigures, ScheduleRisk, Slot, StateBudget};
use crate::model::{
    Element, MAX_HYPERPERIODS, Problem, RELEASE_MARK, Schedule, Scheme, Severity, StoredMessage,
    StoredSlot, Ticks, Workload, names,
};

/// A suggestion scans every name, so only this many problems of a schedule get a suggestion.
const MAX_SUGGESTIONS: usize = 100;

/// A schedule that has passed the checker, with its figures.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedSchedule {
    pub workload: Workload,
    pub plan: Plan,
    /// Each processor that may be lost, and the plan that runs without it.
    pub emergencies: Vec<(usize, Plan)>,
    pub figures: ScheduleFigures,
    job_risks: OnceLock<Vec<ScheduleRisk>>,
    job_budget: StateBudget,
}

impl CheckedSchedule {
    /// Adds the schedule's problems to `problems`, and returns `None` if any of them is an error.
    /// `earlier` is reused if it has the same workload and plans.
    pub fn check(
        workload: Workload,
        schedule: &Schedule,
        tolerated: &[String],
        earlier: Option<&Arc<Self>>,
        effort: Effort,
        problems: &mut Vec<Problem>,
    ) -> Option<Arc<Self>> {
        let first_problem = problems.len();
        let mut reader = Reader::new(&workload, problems);
        let plan = reader.plan(schedule.scheme, &schedule.slots, &schedule.messages, None);
        let mut emergencies: Vec<(usize, Plan)> = Vec::new();
        for (index, emergency) in schedule.emergency.iter().enumerate() {
            reader.emergency = Some((index, &emergency.lost));
            match reader.processor(&emergency.lost) {
                Ok(lost) if emergencies.iter().all(|other| other.0 != lost) => {
                    let plan = reader.plan(
                        Scheme::TtSp,
                        &emergency.slots,
                        &emergency.messages,
                        Some(lost),
                    );
                    emergencies.push((lost, plan));
                }
                Ok(_) => reader.report(
                    Severity::Error,
                    None,
                    "this processor already has an emergency schedule; keep only one",
                ),
                Err(cause) => reader.report(Severity::Error, None, &cause.to_string()),
            }
        }
        reader.emergency = None;
        for name in tolerated.iter().filter(|name| {
            !schedule
                .emergency
                .iter()
                .any(|emergency| emergency.lost == **name)
        }) {
            reader.report(
                Severity::Warning,
                None,
                &format!("nothing is planned for the loss of \"{name}\"; optimize again"),
            );
        }
        if problems[first_problem..].iter().any(Problem::is_error) {
            return None;
        }
        let same = earlier.filter(|earlier| {
            earlier.plan == plan
                && earlier.emergencies == emergencies
                && earlier.workload == workload
        });
        Some(same.cloned().unwrap_or_else(|| {
            Arc::new(Self {
                figures: ScheduleFigures::within(
                    &workload,
                    &plan,
                    effort.budget(StateBudget::FULL),
                ),
                job_budget: effort.budget(StateBudget::REPEATED),
                workload,
                plan,
                emergencies,
                job_risks: OnceLock::new(),
            })
        }))
    }

    /// The schedule's risk, unless no fault rate is stated for any of its executions.
    pub fn known_risk(&self) -> Option<ScheduleRisk> {
        let risk = self.figures.risk;
        (risk.per_period > 0.0 || self.plan.has_a_fault_rate(&self.workload)).then_some(risk)
    }

    /// The risk of each job. It is computed when it is first asked for.
    pub fn job_risks(&self) -> &[ScheduleRisk] {
        let count = self.workload.jobs;
        let of_job = |job| match count {
            1 => self.figures.risk,
            _ => ScheduleRisk::of_job(&self.workload, &self.plan, job, self.job_budget),
        };
        self.job_risks
            .get_or_init(|| (0..count).map(of_job).collect())
    }

    pub fn meets_deadlines(&self) -> bool {
        self.figures.timing.latest.is_none()
    }
}

/// Why a slot or a message of the stored schedule cannot be read.
#[derive(Debug, thiserror::Error)]
enum ReferenceError {
    #[error("unknown {kind} \"{name}\"; {remedy}")]
    Unknown {
        kind: &'static str,
        name: String,
        remedy: String,
    },
    #[error("the time {seconds} s must be between 0 and {latest} s; correct it")]
    TimeOutOfRange { seconds: f64, latest: f64 },
    #[error("no way leads from \"{from}\" to \"{to}\"; wire them")]
    NoRoute { from: String, to: String },
}

struct Reader<'a> {
    workload: &'a Workload,
    /// Each task's index, by its plain or qualified name and the number of its release.
    tasks: HashMap<(&'a str, usize), usize>,
    /// The index and the lost processor of the emergency schedule that is being read.
    emergency: Option<(usize, &'a str)>,
    problems: &'a mut Vec<Problem>,
}

impl<'a> Reader<'a> {
    fn new(workload: &'a Workload, problems: &'a mut Vec<Problem>) -> Self {
        let names = |task: usize| {
            let declared = workload.declared(task);
            [&declared.name, &declared.qualified]
                .map(|name| ((name.as_str(), workload.tasks[task].number), task))
        };
        Self {
            workload,
            tasks: (0..workload.tasks.len()).flat_map(names).collect(),
            emergency: None,
            problems,
        }
    }

    fn report(&mut self, severity: Severity, item: Option<(&'static str, usize)>, text: &str) {
        let whose = self.emergency.map_or("schedule".to_owned(), |(_, lost)| {
            format!("schedule without \"{lost}\"")
        });
        let element = Element::Schedule(self.emergency.map(|(index, _)| index), item);
        self.problems.push(Problem {
            severity,
            element,
            message: format!("{whose}: {text}"),
        });
    }

    fn unknown<'n>(
        &self,
        kind: &'static str,
        name: &str,
        valid_names: impl Iterator<Item = &'n str>,
        default_remedy: &str,
    ) -> ReferenceError {
        let suggestion = (self.problems.len() < MAX_SUGGESTIONS)
            .then(|| names::suggestion(name, valid_names))
            .flatten();
        ReferenceError::Unknown {
            kind,
            name: name.to_owned(),
            remedy: suggestion.unwrap_or_else(|| default_remedy.to_owned()),
        }
    }

    fn processor(&self, name: &str) -> Result<usize, ReferenceError> {
        let known = || {
            self.workload
                .processors
                .iter()
                .map(|processor| processor.name.as_str())
        };
        known().position(|known| known == name).ok_or_else(|| {
            self.unknown(
                "processor",
                name,
                known(),
                "name a drawn one, or optimize again",
            )
        })
    }

    fn task(&self, label: &str) -> Result<usize, ReferenceError> {
        let (name, number) = label
            .rsplit_once(RELEASE_MARK)
            .map_or((label, 1), |(name, number)| {
                (name, number.parse().unwrap_or(0))
            });
        self.tasks.get(&(name, number)).copied().ok_or_else(|| {
            let known = self
                .workload
                .declared
                .iter()
                .map(|declared| declared.name.as_str())
                .filter(|known| *known != name);
            self.unknown(
                "task",
                label,
                known,
                "write it as task, Job/task or task#2, or optimize again",
            )
        })
    }

    fn time(&self, seconds: f64) -> Result<Ticks, ReferenceError> {
        let latest = (MAX_HYPERPERIODS + 1.0) * self.workload.seconds(self.workload.hyperperiod);
        let refusal = || ReferenceError::TimeOutOfRange { seconds, latest };
        (0.0..=latest)
            .contains(&seconds)
            .then(|| self.workload.ticks(seconds))
            .ok_or_else(refusal)
    }

    fn add_slot(&self, plan: &mut Plan, slot: &StoredSlot) -> Result<(), ReferenceError> {
        let detectors = || {
            self.workload
                .detectors
                .iter()
                .map(|detector| detector.name.as_str())
        };
        let detector = |name: &String| {
            detectors().position(|known| known == name).ok_or_else(|| {
                self.unknown("detector", name, detectors(), "add it to the application")
            })
        };
        for task in &slot.takes_over {
            plan.migrations.push((plan.slots.len(), self.task(task)?));
        }
        plan.slots.push(Slot {
            on: self.processor(&slot.on)?,
            start: self.time(slot.start_s)?,
            end: self.time(slot.end_s)?,
            tasks: slot
                .tasks
                .iter()
                .map(|task| self.task(task))
                .collect::<Result<_, _>>()?,
            is_slack: slot.slack,
            detector: slot.detector.as_ref().map(detector).transpose()?,
        });
        Ok(())
    }

    fn message(&self, message: &StoredMessage) -> Result<Message, ReferenceError> {
        let from = self.processor(&message.from)?;
        let channel_to = |to: &String| {
            let channel = self.workload.processors[from].sender.channel_to[self.processor(to)?];
            channel.ok_or_else(|| ReferenceError::NoRoute {
                from: message.from.clone(),
                to: to.clone(),
            })
        };
        let channel = message.to.as_ref().map_or(Ok(0), channel_to)?;
        Ok(Message {
            task: self.task(&message.task)?,
            from,
            channel,
            start: self.time(message.start_s)?,
            end: self.time(message.end_s)?,
        })
    }

    fn plan(
        &mut self,
        scheme: Scheme,
        slots: &[StoredSlot],
        messages: &[StoredMessage],
        lost: Option<usize>,
    ) -> Plan {
        let mut plan = Plan {
            scheme,
            ..Plan::default()
        };
        let earlier_problems = self.problems.len();
        for (index, slot) in slots.iter().enumerate() {
            if let Err(cause) = self.add_slot(&mut plan, slot) {
                self.report(Severity::Error, Some(("slots", index)), &cause.to_string());
            }
        }
        for (index, message) in messages.iter().enumerate() {
            match self.message(message) {
                Ok(message) => plan.messages.push(message),
                Err(cause) => self.report(
                    Severity::Error,
                    Some(("messages", index)),
                    &cause.to_string(),
                ),
            }
        }
        if self.problems.len() == earlier_problems {
            for finding in check(self.workload, &plan, lost) {
                self.report(finding.severity, finding.item, &finding.text);
            }
        }
        plan
    }
}
