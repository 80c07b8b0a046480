//! The one answer for a design: whether it survives its mission under permanent and transient
//! faults together, and what makes it fail. See docs/mission.md.

mod chain;
mod curve;
mod estimate;
mod figures;
mod notes;
mod outcome;
mod parts;
mod process;
mod risk;
mod sampler;
mod series;
#[cfg(test)]
mod tests;
mod transient_rates;
mod upgrades;

pub use figures::MissionFigures;
pub use notes::MissionNote;
pub use outcome::Cause;
pub use risk::{MissionModel, MissionRisk};
pub use upgrades::{Change, MissionUpgrade, upgrades};
