//! The tables, the Gantt chart and the JSON of a schedule.

mod gantt;
pub mod tables;

use serde_json::{Value, json};

use crate::analysis::schedule::tree::{self, Scenario};
use crate::analysis::schedule::{CheckedSchedule, ScheduleFigures};
use crate::model::{Model, Scheme};
pub use gantt::InjectedFaults;

const SCENARIOS: usize = 12;

pub fn likeliest_failures(scheduled: &CheckedSchedule) -> Vec<Scenario> {
    tree::likeliest_failures(&scheduled.workload, &scheduled.plan, SCENARIOS)
}

/// The scheme's name in JSON.
fn scheme_key(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::TtSp => "TtSp",
        Scheme::TtFs => "TtFs",
        Scheme::NoSharing => "NoSharing",
        Scheme::Voting => "Voting",
    }
}

pub fn json(scheduled: &CheckedSchedule, model: &Model) -> Value {
    let (workload, ScheduleFigures { risk, timing }) = (&scheduled.workload, &scheduled.figures);
    let mut all = json!({
        "scheme": scheme_key(scheduled.plan.scheme),
        "failure_per_period": risk.per_period,
        "failure_per_period_at_least": risk.at_least_per_period,
        "failure_per_hour": risk.per_hour(),
        "meets_deadlines": scheduled.meets_deadlines(),
        "meets_goal": model.application.max_failure_per_hour.is_none_or(|goal| risk.per_hour() <= goal),
        "hyperperiod_s": workload.seconds(workload.hyperperiod),
        "length_s": workload.seconds(timing.length),
        "processor_time_s": workload.seconds(timing.processor_time),
        "slots": scheduled.plan.slots.len(),
        "messages": scheduled.plan.messages.len(),
        "tolerates_loss_of": Value::from_iter(scheduled.emergencies.iter().map(|(lost, _)| workload.processors[*lost].name.as_str())),
        "notes": tables::remarks(scheduled, model),
    });
    if let Some([duf, sdc]) = risk.duf_and_sdc_fit() {
        (all["duf_fit"], all["sdc_fit"]) = (json!(duf), json!(sdc));
    }
    all
}
