//! Computes the figures of a design. [`evaluate`] joins the analyses in the folders below.

mod assessment;
mod evaluation;
pub mod law;
pub mod lifetime;
mod metric;
pub mod mission;
pub mod redundancy;
mod requirement;
pub mod safety;
pub mod schedule;
pub mod soft_error;
pub mod survival;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod transient;
mod unavailable;

pub use assessment::{Assessment, LifetimeResult};
pub use evaluation::{Evaluation, Wanted, evaluate};
pub use metric::{FAILURE_PROBABILITY, Metric, resource_title};
pub use requirement::{Requirement, Unmet};
pub use unavailable::{MissingInput, Unavailable};
