//! The tables and charts of the redundancy study.

pub mod charts;
pub mod library;
pub mod tables;
pub mod uncertainty;

use std::sync::Arc;

use crate::analysis::redundancy::AllocationFigures;
use crate::model::{Design, Platform};

/// An evaluated design: what most tables and charts are about.
#[derive(Clone, Debug, PartialEq)]
pub struct EvaluatedAllocation {
    pub platform: Arc<Platform>,
    pub design: Design,
    pub evaluation: AllocationFigures,
}

impl EvaluatedAllocation {
    pub fn new(platform: Arc<Platform>, design: Design) -> Self {
        Self {
            evaluation: AllocationFigures::of(&platform, &design),
            platform,
            design,
        }
    }

    pub fn name_of(&self, subsystem: usize) -> &str {
        &self.platform.subsystems[subsystem].name
    }

    pub fn amount_of(&self, resource: &str) -> Option<f64> {
        Some(
            self.evaluation.total.amounts[self
                .platform
                .resources
                .iter()
                .position(|own| own.name == resource)?],
        )
    }

    /// Subsystems from the likeliest to fail to the least.
    pub fn weakest_first(&self) -> Vec<usize> {
        let hazard = |subsystem: usize| self.evaluation.subsystems[subsystem].hazard;
        let mut order: Vec<usize> = (0..self.design.len()).collect();
        order.sort_by(|&a, &b| hazard(b).total_cmp(&hazard(a)));
        order
    }
}
