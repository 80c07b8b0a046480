//! The workbench, driven with pointer and key events and no display.

mod comparing;
mod docking;
mod drawing;
mod driver;
mod files;
mod groups;
mod history;
mod inspecting;
mod keys;
mod lifetime;
mod mission;
mod readiness;
mod results;
mod scheduling;
mod soft_errors;
mod whole_system;
