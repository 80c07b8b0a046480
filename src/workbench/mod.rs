//! The window. Views read the session and push actions, and only `app` carries the actions out.
//! docs/architecture.md has the map.

mod action;
mod app;
mod canvas;
mod commands;
mod dialogs;
mod dock;
mod document;
mod edits;
mod files;
mod inspector;
mod job;
mod job_requests;
mod keys;
mod memo;
mod pane;
mod panels;
mod preferences;
mod selection;
mod session;
#[cfg(test)]
mod tests;
mod theme;
#[cfg(target_arch = "wasm32")]
pub mod web;
mod widgets;
#[cfg(not(target_arch = "wasm32"))]
mod window;

#[cfg(feature = "benchmarks")]
pub use app::benchmark;
#[cfg(not(target_arch = "wasm32"))]
pub use window::open;
