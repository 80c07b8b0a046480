//! Steadycore: a workbench for reliability-aware MPSoC design.
//!
//! The README describes the model file and the commands. [`injection`] is for injecting faults into
//! a model of your own.

// Parts of the engine serve only the workbench, or only the commands. Dead code is still refused in
// the full build.
#![cfg_attr(
    any(not(feature = "workbench"), target_arch = "wasm32"),
    allow(dead_code, unused_imports)
)]

mod analysis;
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub mod benchmarks;
#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(not(target_arch = "wasm32"))]
mod cli;
mod disk;
mod firmware;
#[cfg(not(target_arch = "wasm32"))]
mod fonts;
mod formats;
mod import;
pub mod injection;
mod logic;
mod model;
mod panics;
mod probability;
mod profiling;
mod random;
mod recent;
mod report;
mod rtl;
mod search;
mod stop;
mod study;
#[cfg(any(test, feature = "benchmarks"))]
#[cfg_attr(not(feature = "benchmarks"), allow(dead_code))]
mod synthetic;
#[cfg(test)]
mod testing;
mod thinning;
mod wording;
#[cfg(feature = "workbench")]
mod workbench;
mod workloads;

#[cfg(not(target_arch = "wasm32"))]
pub use cli::run_command_line;
#[cfg(target_arch = "wasm32")]
pub use workbench::web::run_command_line;
