//! Floorplan, heat and wear. See docs/lifetime.md.

pub mod curve;
pub mod floorplan;
#[cfg(test)]
mod tests;
pub mod thermal;
pub mod wear;
