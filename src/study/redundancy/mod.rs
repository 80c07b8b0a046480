//! Redundancy allocation: a pick for each subsystem, within the limits. See docs/redundancy.md.

mod best;
mod encoding;
mod grid;
mod halves;
mod merge;
mod outcome;
mod relaxation;
mod run;
mod saved;
mod shortfall;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
pub mod uncertainty;

pub use outcome::{Outcome, Point};
pub use run::optimize;
pub use saved::{chosen, exported, record_problems};
pub use table::cost_span;
