//! A design's main figures, and the assumptions behind them.

use super::mission::tables::{leading_figures, remarks};
use super::redundancy::groups;
use super::safety;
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
    if let Ok((hardware, fmeda)) = assessment.safety_result() {
        rows.extend(safety::tables::leading_figures(&hardware.platform, fmeda));
    }
    rows.extend(STUDY_METRICS.iter().filter_map(row));
    Ok(rows)
}

pub fn summary(assessment: &Assessment) -> Result<Table, Unavailable> {
    let rows = main_figures(assessment)?;
    let of_mttf = if assessment.mission_result()?.risk.has_upsets_in_laws() {
        "those of the failure laws"
    } else {
        "permanent ones"
    };
    let mut notes = vec![format!(
        "The mission lasts {} h. Its figures cover permanent and transient faults, and the MTTF \
         {of_mttf}.",
        exact(assessment.model.mission_hours)
    )];
    notes.extend(remarks(
        assessment.mission_result()?,
        &assessment.system()?.platform,
    ));
    notes.extend(assessment.model.second_routes().map(|routes| {
        format!(
            "{} A connected group does, if traffic can be rerouted.",
            groups::offer(&assessment.model, &routes)
        )
    }));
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
    let is_repaired = model
        .subsystems
        .iter()
        .any(|subsystem| subsystem.repair_hours.is_some());
    let repair = if is_repaired {
        ""
    } else {
        ", and nothing is repaired"
    };
    lines.push(format!(
        "The mission lasts {} hours{repair}. A year is 8,760 hours.",
        exact(model.mission_hours)
    ));
    let needed = if model.groups.is_empty() {
        "all its subsystems do"
    } else {
        "all subsystems and groups that are in no group do"
    };
    lines.push(format!(
        "The platform works while {needed}, except for the cores that it can do without. Each \
         unit either works or has failed, and one spoilt result fails the mission."
    ));
    for group in model.groups.iter().filter(|group| group.connected) {
        lines.push(format!(
            "Traffic within {} can take any route that still works.",
            group.name
        ));
    }
    for subsystem in &model.subsystems {
        let name = &subsystem.name;
        lines.extend(
            subsystem
                .scrub_hours
                .map(|hours| format!("{name} is scrubbed every {} h.", exact(hours))),
        );
        lines.extend(subsystem.repair_hours.map(|hours| {
            format!(
                "A failed copy of {name} is repaired in {} h on average.",
                exact(hours)
            )
        }));
    }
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
