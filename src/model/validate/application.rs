//! Checks of the application: its settings, its task graphs and its hyperperiod.

use std::collections::HashSet;

use super::{Element, Validator, placement};
use crate::model::application::{JOB_MARK, RELEASE_MARK};
use crate::model::workload::{MAX_HYPERPERIODS, MAX_TASK_RELEASES};
use crate::model::{Job, Kind, Range, Scheme, Severity, names};

/// The schedule search encodes at most eight slots for a task, which replicas and re-executions
/// share.
pub const REPLICAS: Range = Range::Between(1.0, 4.0);
pub const REEXECUTIONS: Range = Range::Between(0.0, 4.0);
const MAX_DETECTORS: usize = 255;
/// How many periods the message about a long hyperperiod names.
const MAX_LISTED_PERIODS: usize = 12;
const COMPUTING: &[Kind] = &[Kind::Processor, Kind::Accelerator];

pub(super) fn check(check: &mut Validator) {
    let application = &check.model.application;
    let earlier_problems = check.problems.len();
    settings(check);
    let jobs = names::index(application.jobs.iter().map(|job| &job.name));
    for (index, job) in application.jobs.iter().enumerate() {
        check.element = Element::Job(index);
        check.unique_name(&job.name, jobs.get(job.name.as_str()) == Some(&index));
        check.figure("period_s", job.period_s, Range::Positive);
        check.figure("deadline_s", job.deadline_s, Range::Positive);
        check.figure(
            "max_failure_per_hour",
            job.max_failure_per_hour,
            Range::Probability,
        );
        if job.tasks.is_empty() {
            check.warning("it has no tasks; add one or remove the job");
        }
        tasks(check, index, job);
        edges(check, index, job);
    }
    if application.task_count() > 0
        && check.problems[earlier_problems..]
            .iter()
            .all(|problem| problem.severity != Severity::Error)
    {
        hyperperiod(check);
        placement::check(check, &placement::stated_components(check.model));
    }
}

fn settings(check: &mut Validator) {
    let application = &check.model.application;
    check.element = Element::Application;
    check.figure(
        "max_failure_per_hour",
        application.max_failure_per_hour,
        Range::Probability,
    );
    check.figure(
        "max_replicas",
        f64::from(application.max_replicas),
        REPLICAS,
    );
    check.figure(
        "max_reexecutions",
        f64::from(application.max_reexecutions),
        REEXECUTIONS,
    );
    check.figure(
        "voter_failure",
        application.voter_failure,
        Range::Probability,
    );
    check.figure("recovery_s", application.recovery_s, Range::NonNegative);
    check.listed_once("the processor", &application.tolerates_loss_of);
    for name in &application.tolerates_loss_of {
        check.subsystem("tolerates_loss_of", name, COMPUTING);
    }
    if !application.tolerates_loss_of.is_empty()
        && application.on_loss == crate::model::OnLoss::Replicate
        && application.max_replicas < 2
    {
        check.error("replicating against a loss needs two replicas; raise max_replicas");
    }
    check.listed_once(
        "the detector",
        &application
            .detectors
            .iter()
            .map(|detector| detector.name.clone())
            .collect::<Vec<_>>(),
    );
    for detector in &application.detectors {
        check.figure(
            &format!("the coverage of \"{}\"", detector.name),
            detector.coverage,
            Range::Probability,
        );
        check.figure(
            &format!("the overhead of \"{}\"", detector.name),
            detector.overhead,
            Range::NonNegative,
        );
    }
    if application.detectors.len() > MAX_DETECTORS {
        check.error(format!(
            "it has more than {MAX_DETECTORS} detectors; remove some"
        ));
    } else if application.scheme == Scheme::Voting && application.detectors.is_empty() {
        check
            .warning("there is no detector to choose from, so only the vote finds faults; add one");
    }
}

fn tasks(check: &mut Validator, job_index: usize, job: &Job) {
    let model = check.model;
    let tasks = names::index(job.tasks.iter().map(|task| &task.name));
    for (index, task) in job.tasks.iter().enumerate() {
        check.element = Element::Task(job_index, index);
        check.unique_name(&task.name, tasks.get(task.name.as_str()) == Some(&index));
        if task.name.contains([JOB_MARK, RELEASE_MARK]) {
            check.error(format!(
                "schedules use {JOB_MARK} and {RELEASE_MARK} to refer to tasks; rename it without \
                 them"
            ));
        }
        check.figure("deadline_s", task.deadline_s, Range::Positive);
        check.position(task.position);
        for (field, figures, range) in [
            ("wcet_s", &task.wcet_s, Range::NonNegative),
            ("power_w", &task.power_w, Range::NonNegative),
            (
                "failure_probability",
                &task.failure_probability,
                Range::Probability,
            ),
        ] {
            for (name, &figure) in figures {
                let kind = check
                    .existing_components([name])
                    .first()
                    .map(|part| part.kind)
                    .filter(|kind| kind.computes());
                match check
                    .subsystems
                    .get(name.as_str())
                    .and_then(|&index| model.subsystems[index].components.first())
                    .filter(|_| kind.is_none())
                {
                    Some(component) => check.error(format!(
                        "{field} is by component, and \"{name}\" is a subsystem; write \
                         \"{component}\""
                    )),
                    None => check.component("component", name, kind.unwrap_or(Kind::Processor)),
                }
                if range.refusal(figure).is_some() {
                    check.figure(&format!("{field} on \"{name}\""), figure, range);
                }
            }
        }
        for name in task.failure_probability.keys() {
            if model
                .component(name)
                .is_some_and(|part| part.kind.computes() && task.wcet_of(part).is_none())
            {
                check.warning(format!(
                    "it has a failure_probability on \"{name}\", but cannot run there; add a \
                     wcet_s, or remove it"
                ));
            }
        }
        for name in &task.pinned_to {
            check.subsystem("pinned_to", name, COMPUTING);
        }
        for reference in &task.apart_from {
            match model.application.find_task(job_index, reference) {
                Some(other) if other == (job_index, index) => {
                    check.error("it cannot be apart from itself; remove that")
                }
                Some(_) => {}
                None => {
                    let remedy = check.remedy(
                        reference,
                        job.tasks.iter().map(|task| task.name.as_str()),
                        "name a task of another job as Job/task",
                    );
                    check.error(format!(
                        "apart_from names the unknown task \"{reference}\"; {remedy}"
                    ));
                }
            }
        }
    }
}

fn edges(check: &mut Validator, job_index: usize, job: &Job) {
    let tasks = names::index(job.tasks.iter().map(|task| &task.name));
    let mut seen = HashSet::new();
    for (index, edge) in job.edges.iter().enumerate() {
        check.element = Element::Edge(job_index, index);
        check.figure("bits", edge.bits, Range::NonNegative);
        for name in [&edge.from, &edge.to]
            .into_iter()
            .filter(|name| !tasks.contains_key(name.as_str()))
        {
            let remedy = check.remedy(
                name,
                job.tasks.iter().map(|task| task.name.as_str()),
                "declare it",
            );
            check.error(format!(
                "\"{name}\" is not a task of \"{}\"; {remedy}",
                job.name
            ));
        }
        if !seen.insert((&edge.from, &edge.to)) {
            check.warning("it is drawn twice, and only the larger message counts; remove one");
        }
    }
    if let Err(cycle) = job.order() {
        check.element = Element::Job(job_index);
        check.error(cycle.to_string());
    }
}

fn hyperperiod(check: &mut Validator) {
    let application = &check.model.application;
    let Some((span_s, _)) = application.hyperperiod(MAX_TASK_RELEASES) else {
        check.element = Element::Application;
        let periods: Vec<String> = application
            .jobs
            .iter()
            .take(MAX_LISTED_PERIODS)
            .map(|job| format!("\"{}\" {} s", job.name, job.period_s))
            .collect();
        return check.error(format!(
            "the hyperperiod holds more than {MAX_TASK_RELEASES} task releases ({}); choose \
             periods that divide each other, or fewer tasks",
            periods.join(", ")
        ));
    };
    for (index, _) in application
        .jobs
        .iter()
        .enumerate()
        .filter(|(_, job)| job.due_s() > MAX_HYPERPERIODS * span_s)
    {
        check.element = Element::Job(index);
        check.error(format!(
            "its deadline is more than {MAX_HYPERPERIODS} hyperperiods away; lower deadline_s"
        ));
    }
}
