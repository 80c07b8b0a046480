//! Redundancy allocation: a pick for each subsystem, within the limits. See docs/redundancy.md.

mod encoding;
mod grid;
mod infeasibility;
mod meet_in_the_middle;
mod merge;
mod optimum;
mod outcome;
mod relaxation;
mod run;
mod saved;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
pub mod uncertainty;

pub use outcome::{Outcome, Point};
pub use run::optimize;
pub use saved::{chosen, exported, record_problems};
pub use table::cost_span;
