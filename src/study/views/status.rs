//! The figures of the status bar.

use crate::analysis::mission::MissionFigures;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::{Assessment, Requirement};
use crate::model::{AREA, COST, Model, POWER};
use crate::report::mission::words;
use crate::report::numbers::{amount, counted, figure, probability, reliability};
use crate::report::safety;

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

/// If the ends of the interval are further apart than this ratio, one figure would mislead.
const MAX_HIDDEN_SPREAD: f64 = 2.0;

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
    let [low, high] = mission.risk.interval();
    let headline = if high > MAX_HIDDEN_SPREAD * low {
        format!(
            "The mission fails with {} to {}",
            probability(low),
            probability(high)
        )
    } else {
        format!(
            "Mission reliability {}, fails with {}",
            reliability(chance),
            probability(chance.fails)
        )
    };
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

/// The level that the metrics reach, if the model has any.
pub fn safety_status(hardware: &EvaluatedAllocation) -> Option<StatusFigure> {
    let fmeda = hardware.figures.safety.as_ref()?;
    let reached = safety::words::reached(fmeda);
    let missed = hardware
        .platform
        .asil()
        .filter(|&asil| Some(asil) > fmeda.metrics.reached());
    Some(match missed {
        Some(asil) => StatusFigure::new(format!("Metrics miss {asil}"), true),
        None => StatusFigure::new(format!("Metrics: {reached}"), false),
    })
}

#[test]
fn a_wide_interval_takes_the_place_of_the_headline_figure() {
    let headline = |side, needs| {
        let model = std::sync::Arc::new(crate::synthetic::mesh(side, needs));
        let stop = crate::stop::StopSignal::overdue();
        let rough = Assessment::stopped_by(model, &Assessment::default(), &stop);
        let figures = mission_status(rough.mission_result().unwrap(), &rough.model);
        figures[0].text.clone()
    };
    assert!(headline(3, 7).starts_with("Mission reliability 0."));
    let wide = headline(11, 60);
    assert!(
        wide.starts_with("The mission fails with") && wide.contains(" to "),
        "{wide}"
    );
}
