//! The workbench, driven with pointer and key events and no display.

mod cells;
mod comparing;
mod docking;
mod drawing;
mod driver;
mod files;
mod firmware;
mod groups;
mod hierarchy;
mod history;
mod images;
mod inspecting;
mod keys;
mod lifetime;
mod mission;
mod readiness;
mod results;
mod safety;
mod scheduling;
mod soft_errors;
mod tutorial;
mod verilog;
mod whole_system;
mod wiring;
