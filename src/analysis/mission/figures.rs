//! The figures that every view of a design leads with.

use super::MissionRisk;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::{Requirement, Unmet};
use crate::model::{AREA, POWER};

/// The mean time until permanent faults end the chip, with its spare cores and migrations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ServiceLife {
    pub mttf_hours: f64,
    /// Half the width of the 95 % confidence interval, or 0 if the MTTF is exact.
    pub margin_hours: f64,
}

impl ServiceLife {
    pub fn exact(mttf_hours: f64) -> Self {
        Self {
            mttf_hours,
            margin_hours: 0.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MissionFigures {
    pub risk: MissionRisk,
    pub life: ServiceLife,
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
            risk: MissionRisk::of_hardware(&evaluated.platform, &evaluated.allocation),
            life: ServiceLife::exact(total.mttf_hours),
            cost: total.amounts[0],
            power_w: evaluated.amount_of(POWER),
            area_mm2: evaluated.amount_of(AREA),
            unmet: evaluated.unmet(),
        }
    }
}
