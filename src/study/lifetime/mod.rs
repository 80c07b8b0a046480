//! Temperature-aware lifetime: from mapping to power, heat and wear, and the search for MTTF against area.
//! See docs/lifetime.md.

mod algorithm;
mod catalogue;
mod chip;
mod core_search;
mod life;
mod platform;
mod run;
mod stages;
mod tables;
#[cfg(test)]
mod tests;
mod trials;

pub use chip::{ChipCondition, ChipModel, MappingSource, WIRE_DELAY_S_PER_MM};
pub use life::{DEFAULT_TRIALS, FailureStep, LifeEstimate};
pub use run::optimize;
pub use tables::WearTables;

pub const NO_WEAR: &str = "nothing in the model wears out; give a processor's component the WearOut law, an area and a power";

#[cfg(feature = "benchmarks")]
pub use core_search::{CoreSearch, CoreSet};
