//! Helpers for tests that evaluate a model.

use super::redundancy::EvaluatedAllocation;
use crate::model::Model;
use crate::testing::system;

/// Evaluates the stated allocation, with each component at the temperature of its law.
pub fn allocation(model: &Model) -> EvaluatedAllocation {
    let system = system(model);
    EvaluatedAllocation::new(system.platform.clone(), system.current.allocation.clone())
}
