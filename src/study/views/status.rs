//! The figures of the status bar.

use crate::analysis::mission::MissionFigures;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::{Assessment, Requirement};
use crate::model::{AREA, COST, Model, POWER};
use crate::report::mission::words;
use crate::report::numbers::{amount, counted, figure, probability, reliability};

/// The design that the window shows, which comes from the document or from a front.
#[derive(Clone, Copy)]
pub struct ShownDesign<'a> {
    pub allocation: &'a EvaluatedAllocation,
    /// The design's assessment. While plain hardware is previewed, this is still the document's.
    pub assessment: &'a Assessment,
}

#[derive(Clone)]
pub struct StatusFigure {
    pub text: String,
    /// Whether the figure misses a requirement.
    pub is_missed: bool,
}

impl StatusFigure {
    pub fn new(text: String, is_missed: bool) -> Self {
        Self { text, is_missed }
    }
}

/// The figures that the status bar leads with, in every study.
pub fn mission_status(mission: &MissionFigures, model: &Model) -> Vec<StatusFigure> {
    let limited = |resource: &str, text: String, unit: &str| {
        let is_exceeded = mission.misses(&Requirement::Limit(resource.to_owned()));
        let verb = if is_exceeded { "exceeds" } else { "of" };
        let limit = model
            .limits
            .get(resource)
            .map(|&limit| format!(" {verb} {}", amount(limit)));
        StatusFigure::new(
            format!("{text}{}{unit}", limit.unwrap_or_default()),
            is_exceeded,
        )
    };
    let chance = mission.risk.probability();
    let headline = format!(
        "Mission reliability {}, fails with {}",
        reliability(chance),
        probability(chance.fails)
    );
    let mut figures = vec![
        StatusFigure::new(headline, mission.misses(&Requirement::Target)),
        StatusFigure::new(
            format!("MTTF {}", words::service_life(mission.life)),
            mission.misses(&Requirement::ServiceLife),
        ),
        limited(COST, format!("Cost {}", amount(mission.cost)), ""),
    ];
    figures.extend(
        mission
            .power_w
            .map(|watts| limited(POWER, figure(watts), " W")),
    );
    figures.extend(
        mission
            .area_mm2
            .map(|area| limited(AREA, figure(area), " mm²")),
    );
    if !mission.unmet.is_empty() {
        figures.push(StatusFigure::new(
            format!("{} unmet", counted(mission.unmet.len(), "requirement")),
            true,
        ));
    }
    figures
}
