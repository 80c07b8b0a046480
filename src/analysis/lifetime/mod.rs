//! Derives a design's power, temperatures, wear and life from its mapping. See docs/lifetime.md.

mod chip;
pub mod curve;
mod degraded_states;
mod failure_steps;
pub mod floorplan;
mod layout;
mod life;
pub mod power;
mod spares;
mod structure;
#[cfg(test)]
mod tests;
pub mod thermal;
mod trials;
pub mod wear;
mod wear_tables;

pub use chip::{ChipCondition, ChipModel, MappingSource, WIRE_DELAY_S_PER_MM};
pub use degraded_states::DegradedStates;
pub use failure_steps::{FailureStep, algorithm_1, end_of_life_hours};
pub use life::{DEFAULT_TRIALS, LifeEstimate, RANKING_STATES, RANKING_TRIALS};
pub use spares::{Spares, is_core};
pub use structure::{Structure, follows_heat};
pub use trials::lives_hours;
pub use wear_tables::WearTables;
