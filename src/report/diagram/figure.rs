//! The figure on each subsystem's card.

use crate::analysis::mission::MissionRisk;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::model::Model;
use crate::report::numbers;

/// Returns each subsystem's share of the mission's failures. Plain hardware shows its
/// reliability instead, since nothing else can fail there.
pub fn card_figures(
    model: &Model,
    allocation: &EvaluatedAllocation,
    risk: Option<&MissionRisk>,
) -> Vec<String> {
    let subsystems = &allocation.figures.subsystems;
    match risk.filter(|_| !model.is_hardware_only()) {
        Some(risk) => risk
            .total_shares(subsystems.len())
            .into_iter()
            .map(|share| format!("{} of failures", numbers::percent(share)))
            .collect(),
        None => subsystems
            .iter()
            .map(|figures| format!("R {}", numbers::reliability(figures.probability())))
            .collect(),
    }
}
