//! Reliability of a platform whose subsystems are in series. See docs/redundancy.md.

mod ageing_standby;
mod evaluated;
mod figures;
pub mod functions;
mod importance;
mod options;
mod standby;
mod subsystem;
#[cfg(test)]
mod tests;
pub mod uncertainty;

pub use evaluated::EvaluatedAllocation;
pub use figures::{AllocationFigures, ReliabilityFigures, platform_hazard, total_ticks};
pub use importance::{Importance, Upgrade, importance, upgrade_merit, upgrades};
pub use options::options;
pub use subsystem::{
    checker_hazard, coded_hazard, common_hazard, copies_hazard, hazard, support_ticks, ticks,
    versions_hazard,
};
