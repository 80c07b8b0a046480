//! Temperature-aware lifetime: from mapping to power, heat and wear, and the search for MTTF against area.
//! See docs/lifetime.md.

mod algorithm;
mod catalogue;
mod chip;
mod designs;
mod life;
mod platform;
mod run;
mod stages;
mod tables;
#[cfg(test)]
mod tests;
mod trials;

pub use chip::{Chip, Condition, Tasks, WIRE_DELAY_S_PER_MM};
pub use life::{Life, Step, USUAL_TRIALS};
pub use run::optimize;
pub use tables::Tables;

pub const NO_WEAR: &str = "nothing in the model wears out; give a processor's component the WearOut law, an area and a power";

#[cfg(feature = "benchmarks")]
pub use designs::{Cores, Designs};
