//! The figures of a schedule as JSON.

use serde_json::{Value, json};

use super::tables;
use crate::analysis::schedule::{CheckedSchedule, ScheduleFigures};
use crate::model::{Model, Scheme};

/// Returns the scheme's name in JSON.
fn scheme_key(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::TtSp => "TtSp",
        Scheme::TtFs => "TtFs",
        Scheme::NoSharing => "NoSharing",
        Scheme::Voting => "Voting",
    }
}

pub fn json(scheduled: &CheckedSchedule, model: &Model) -> Value {
    let workload = &scheduled.workload;
    let ScheduleFigures { risk, timing } = &scheduled.figures;
    let goal = model.application.max_failure_per_hour;
    let tolerated = scheduled
        .emergencies
        .iter()
        .map(|(lost, _)| workload.processors[*lost].name.as_str());
    let known = scheduled.known_risk();
    let jobs = model
        .application
        .jobs
        .iter()
        .zip(scheduled.job_risks())
        .map(|(job, risk)| {
            let risk = known.and(Some(risk));
            json!({
                "name": job.name,
                "failure_per_period": risk.map(|risk| risk.per_period),
                "failure_per_hour": risk.map(|risk| risk.per_hour()),
            })
        });
    let mut object = json!({
        "scheme": scheme_key(scheduled.plan.scheme),
        "failure_per_period": known.map(|risk| risk.per_period),
        "failure_per_period_at_least": risk.at_least_per_period,
        "failure_per_hour": known.map(|risk| risk.per_hour()),
        "meets_deadlines": scheduled.meets_deadlines(),
        "meets_goal": goal.is_none_or(|goal| known.is_some_and(|risk| risk.per_hour() <= goal)),
        "hyperperiod_s": workload.seconds(workload.hyperperiod),
        "length_s": workload.seconds(timing.length),
        "processor_time_s": workload.seconds(timing.processor_time),
        "slots": scheduled.plan.slots.len(),
        "messages": scheduled.plan.messages.len(),
        "tolerates_loss_of": Value::from_iter(tolerated),
        "notes": tables::remarks(scheduled, model),
        "jobs": Value::from_iter(jobs),
    });
    if let Some([duf, sdc]) = risk.duf_and_sdc_fit() {
        object["duf_fit"] = json!(duf);
        object["sdc_fit"] = json!(sdc);
    }
    object
}
