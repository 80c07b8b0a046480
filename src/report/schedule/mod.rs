//! The tables, the Gantt chart and the JSON of a schedule.

mod faults;
mod gantt;
mod json;
pub mod tables;

use crate::analysis::schedule::CheckedSchedule;
use crate::analysis::schedule::tree::{self, Scenario};
pub use faults::InjectedFaults;
#[cfg(feature = "workbench")]
pub use gantt::gantt_unit;
pub use json::json;

const MAX_SCENARIOS: usize = 12;

pub fn likeliest_failures(scheduled: &CheckedSchedule) -> Vec<Scenario> {
    tree::likeliest_failures(&scheduled.workload, &scheduled.plan, MAX_SCENARIOS)
}
