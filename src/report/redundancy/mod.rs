//! The tables and charts of the redundancy study.

pub mod charts;
pub mod library;
pub mod tables;
pub mod uncertainty;
