//! Reliability of a platform under its failure laws. See docs/redundancy.md and docs/groups.md.

mod ageing_standby;
mod availability;
mod cut_sets;
mod evaluated;
mod figures;
pub mod functions;
mod importance;
mod markov;
mod options;
pub mod platform;
mod sampled_life;
mod standby;
mod subsystem;
#[cfg(test)]
mod tests;
pub mod uncertainty;
mod upkeep;
mod weibull_standby;

pub use cut_sets::{CutSet, cut_sets, group_probabilities};
pub use evaluated::EvaluatedAllocation;
pub use figures::{AllocationFigures, ReliabilityFigures, total_ticks};
pub use importance::{Importance, Upgrade, importance, upgrade_merit, upgrades};
pub use options::options;
pub use platform::{PlatformCurve, platform_hazard};
pub use subsystem::{
    checker_hazard, coded_hazard, common_hazard, copies_hazard, defeating_share, hazard,
    independent_law, mechanisms_hazard, support_ticks, ticks, versions_hazard,
};
pub use upkeep::KeptCopies;
