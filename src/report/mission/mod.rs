//! The tables, charts, sentences and JSON of a design's mission.

pub mod charts;
mod json;
pub mod tables;
pub mod words;

pub use json::json;
