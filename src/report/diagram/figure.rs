//! The figure on a subsystem's card.

use crate::analysis::mission::MissionRisk;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::model::{Model, SubsystemId};
use crate::report::numbers;

/// Returns the subsystem's share of the mission's failures. Plain hardware in series shows its
/// reliability instead, since nothing else can fail there.
pub fn card_figure(
    model: &Model,
    allocation: &EvaluatedAllocation,
    risk: Option<&MissionRisk>,
    id: SubsystemId,
) -> String {
    match risk.filter(|_| !model.is_hardware_only()) {
        Some(risk) => format!("{} of failures", numbers::percent(risk.share_of(id))),
        None => format!(
            "R {}",
            numbers::reliability(allocation.figures.subsystems[id].probability())
        ),
    }
}
