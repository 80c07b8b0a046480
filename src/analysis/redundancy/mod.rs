//! Reliability of a platform whose subsystems are in series. See docs/redundancy.md.

mod ageing_standby;
mod evaluation;
pub mod functions;
mod importance;
mod options;
mod standby;
mod subsystem;
#[cfg(test)]
mod tests;

pub use evaluation::{AllocationFigures, ReliabilityFigures, platform_hazard};
pub use importance::{Importance, Upgrade, importance, upgrades};
pub use options::options;
pub use subsystem::{hazard, ticks};
