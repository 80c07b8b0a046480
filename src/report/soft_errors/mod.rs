//! The tables, charts and JSON of the soft-error study.

pub mod campaign;
mod campaign_json;
pub mod charts;
mod filter;
pub mod flip_flops;
mod json;
pub mod tables;

use crate::analysis::soft_error::ProfiledCore;
use crate::model::Register;
pub use campaign_json::{builds_json, campaign_json};
pub use filter::{RegisterFilter, RegisterOrder};
pub use json::json;

/// The index of a core, and the index of a register in that core.
pub type RegisterIndex = (usize, usize);

fn register_at<'a>(
    cores: &[ProfiledCore<'a>],
    (core, register): RegisterIndex,
) -> (ProfiledCore<'a>, &'a Register) {
    (cores[core], &cores[core].profile.registers[register])
}
