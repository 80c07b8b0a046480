//! The figures that every view of a design leads with.

use super::MissionRisk;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::survival::ServiceLife;
use crate::analysis::{Requirement, Unmet};
use crate::model::{AREA, POWER};

#[derive(Clone, Debug, PartialEq)]
pub struct MissionFigures {
    pub risk: MissionRisk,
    pub life: ServiceLife,
    /// The hardware's share of the time down, if something is repaired.
    pub unavailability: Option<f64>,
    pub cost: f64,
    /// The mean power, unless no part states a power.
    pub power_w: Option<f64>,
    /// The area of the die, or of the parts if there is no floorplan.
    pub area_mm2: Option<f64>,
    pub unmet: Vec<Unmet>,
}

impl MissionFigures {
    pub fn misses(&self, requirement: &Requirement) -> bool {
        self.unmet
            .iter()
            .any(|unmet| unmet.requirement == *requirement)
    }

    /// The figures of a design whose model states only hardware.
    pub fn of_hardware(evaluated: &EvaluatedAllocation) -> Self {
        let total = &evaluated.figures.total;
        Self {
            risk: MissionRisk::of_hardware(evaluated),
            life: evaluated.figures.life(),
            unavailability: evaluated
                .figures
                .unavailability
                .as_ref()
                .map(|shares| shares.total),
            cost: total.amounts[0],
            power_w: evaluated.amount_of(POWER),
            area_mm2: evaluated.amount_of(AREA),
            unmet: evaluated.unmet(),
        }
    }
}
