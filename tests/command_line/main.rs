//! The program as scripts use it: output, files and exit statuses.

mod cluster;
mod firmware;
mod groups;
mod keeping;
mod lifetime;
mod mission;
mod outside;
mod program;
mod redundancy;
mod safety;
mod schedule;
mod snapshots;
mod soft_errors;
mod system;
mod systemc;
mod verilog;
