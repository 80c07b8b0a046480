//! The tables and charts of the redundancy study.

pub mod charts;
pub mod fault_tree;
pub mod groups;
pub mod library;
pub mod tables;
pub mod uncertainty;
