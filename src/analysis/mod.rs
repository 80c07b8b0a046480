//! A checked platform and a design in, metrics out.

pub mod law;
pub mod lifetime;
pub mod probability;
pub mod redundancy;
pub mod schedule;
pub mod soft_error;
pub mod survival;
