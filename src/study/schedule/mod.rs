//! Fault-tolerant mapping and scheduling. See docs/scheduling.md.

mod builder;
mod default_platform;
mod encoding;
mod gene;
mod greedy;
pub mod mapping;
mod platforms;
mod run;
mod sharing;
#[cfg(test)]
mod tests;
mod timeline;

pub use default_platform::default_platform;
pub use platforms::sweep as sweep_platforms;
pub use run::optimize;

pub const NO_TASKS: &str =
    "the model has no tasks; draw them on the Application canvas, or import a TGFF or OpenDSE file";

#[cfg(feature = "benchmarks")]
pub use encoding::Encoding;
