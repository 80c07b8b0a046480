//! An allocation together with its platform and its figures.

use std::sync::Arc;

use super::{AllocationFigures, hazard};
use crate::analysis::Metric;
use crate::model::{Allocation, Choice, Platform, SubsystemId};

/// The hardware's part of an evaluation, from which the tables and charts of reliability are made.
#[derive(Clone, Debug, PartialEq)]
pub struct EvaluatedAllocation {
    pub platform: Arc<Platform>,
    pub allocation: Allocation,
    pub figures: AllocationFigures,
}

impl EvaluatedAllocation {
    pub fn new(platform: Arc<Platform>, allocation: Allocation) -> Self {
        Self {
            figures: AllocationFigures::of(&platform, &allocation),
            platform,
            allocation,
        }
    }

    /// Returns `earlier` if it has the same platform and allocation, and otherwise evaluates them.
    pub fn reusing(
        earlier: Option<&Arc<Self>>,
        platform: &Arc<Platform>,
        allocation: &Allocation,
    ) -> Arc<Self> {
        match earlier {
            Some(same) if same.platform == *platform && same.allocation == *allocation => {
                same.clone()
            }
            _ => Arc::new(Self::new(platform.clone(), allocation.clone())),
        }
    }

    /// Returns `None` for a metric that the allocation does not decide alone.
    pub fn metric(&self, metric: &Metric) -> Option<f64> {
        match metric {
            Metric::Reliability => Some(self.figures.total.probability().works),
            Metric::Unreliability => Some(self.figures.total.probability().fails),
            Metric::Resource(name) => self.amount_of(name),
            _ => None,
        }
    }

    pub fn name_of(&self, subsystem: SubsystemId) -> &str {
        &self.platform.subsystems[subsystem].name
    }

    pub fn choice_of(&self, subsystem: SubsystemId) -> Choice {
        self.platform.choice(subsystem, &self.allocation[subsystem])
    }

    /// Returns the subsystem's hazard, -ln R, after `hours`.
    pub fn hazard_of(&self, subsystem: SubsystemId, hours: f64) -> f64 {
        hazard(
            &self.platform,
            subsystem,
            &self.allocation[subsystem],
            hours,
        )
    }

    pub fn amount_of(&self, resource: &str) -> Option<f64> {
        let index = self.platform.resource_index(resource)?;
        Some(self.figures.total.amounts[index])
    }

    /// Returns the subsystems in falling order of their share of the failures.
    pub fn weakest_first(&self) -> Vec<SubsystemId> {
        let hazard = |subsystem: SubsystemId| match self.platform.logic() {
            Some(_) => self.figures.shares[subsystem],
            None => self.figures.subsystems[subsystem].hazard,
        };
        let mut order: Vec<SubsystemId> = self.platform.subsystem_ids().collect();
        order.sort_by(|&a, &b| hazard(b).total_cmp(&hazard(a)));
        order
    }
}
