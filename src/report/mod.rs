//! Tables, charts and diagrams as data, and their text, CSV, SVG, PNG, JSON and HTML forms.
//! The command line and the workbench show the same values.

pub mod chart;
pub mod comparison;
pub mod diagram;
mod figure;
mod html;
mod item;
pub mod json;
#[cfg(not(target_arch = "wasm32"))]
mod lettering;
pub mod lifetime;
pub mod mission;
pub mod numbers;
pub mod overview;
mod palette;
pub mod parallel;
pub mod redundancy;
pub mod safety;
pub mod schedule;
pub mod soft_errors;
pub mod table;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

pub use html::{ReportPage, ReportSection};
pub use item::{EncodeError, ReportItem};
pub use palette::{PALETTE, Rgb};
pub use text::{escape, has_words, printable, shortened, shortened_inside};
