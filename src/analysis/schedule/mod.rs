//! Transient faults in time-triggered schedules. See docs/scheduling.md.

pub mod bound;
mod chance;
mod checked;
mod checker;
pub mod estimate;
mod fallback;
mod figures;
mod plan;
mod program;
pub mod run;
pub mod scheduler;
mod slack;
mod states;
mod stored;
#[cfg(test)]
mod tests;
pub mod tree;
mod voting;

pub use checked::CheckedSchedule;
#[cfg(feature = "workbench")]
pub use checker::check;
pub use fallback::on_other_routes;
pub use figures::{ScheduleFigures, ScheduleRisk, ScheduleTiming};
pub use plan::{Message, Plan, Slot};
pub use states::StateBudget;
pub use stored::stored;
