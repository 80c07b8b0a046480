//! A design's main figures, and the assumptions behind them.

use super::mission::tables::{leading_figures, remarks};
use super::table::{Cell, Table};
use crate::analysis::{Assessment, Metric, Unavailable};
use crate::formats::number::exact;
use crate::model::Model;

/// The figures of single studies that follow the mission's in a summary or a comparison.
const STUDY_METRICS: &[Metric] = &[
    Metric::HottestCelsius,
    Metric::FailurePerHour,
    Metric::DufFit,
    Metric::SdcFit,
    Metric::ProcessorTime,
    Metric::ScheduleLength,
    Metric::Pnr,
];

/// Returns the name and the cell of each of the design's main figures.
pub fn main_figures(assessment: &Assessment) -> Result<Vec<(String, Cell)>, Unavailable> {
    let row = |metric: &Metric| {
        Some((
            metric.title(),
            Cell::metric(metric, assessment.metric(metric)?),
        ))
    };
    let mut rows = leading_figures(assessment.mission_result()?);
    rows.extend(STUDY_METRICS.iter().filter_map(row));
    Ok(rows)
}

pub fn summary(assessment: &Assessment) -> Result<Table, Unavailable> {
    let rows = main_figures(assessment)?;
    let mut notes = vec![format!(
        "The mission lasts {} h. Its figures cover permanent and transient faults, and the MTTF \
         permanent ones.",
        exact(assessment.model.mission_hours)
    )];
    notes.extend(remarks(
        assessment.mission_result()?,
        &assessment.system()?.platform,
    ));
    Ok(Table {
        notes,
        ..Table::of_figures(
            "Summary",
            rows.iter()
                .map(|(name, cell)| (name.as_str(), cell.clone())),
        )
    })
}

pub fn assumptions(model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    if !model.description.is_empty() {
        lines.push(model.description.clone());
    }
    lines.push(format!(
        "The mission lasts {} hours, and nothing is repaired. A year is 8,760 hours.",
        exact(model.mission_hours)
    ));
    lines.push(
        "The platform works while all its subsystems do, except for the cores that it can do \
         without. Each unit either works or has failed, and one spoilt result fails the mission."
            .to_owned(),
    );
    lines.push(
        "Units fail independently, apart from a stated common-cause share. \
         A reliability, FIT rate or MTTF means a constant failure rate."
            .to_owned(),
    );
    for subsystem in model
        .subsystems
        .iter()
        .filter(|subsystem| subsystem.common_cause > 0.0)
    {
        lines.push(format!(
            "{} has a common-cause share of {}.",
            subsystem.name,
            exact(subsystem.common_cause)
        ));
    }
    for (name, limit) in &model.limits {
        lines.push(format!("The limit on {name} is {}.", exact(*limit)));
    }
    if let Some(target) = model.target {
        lines.push(format!(
            "The target for the mission's reliability is {}.",
            exact(target)
        ));
    }
    lines
}
