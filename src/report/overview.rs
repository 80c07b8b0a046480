//! A design's main figures, and the assumptions behind them.

use super::numbers::{amount, figure};
use super::table::{Cell, Table};
use crate::analysis::{Assessment, Metric, Unavailable};
use crate::formats::number::exact;
use crate::model::{HOURS_PER_YEAR, Model};

pub fn summary(assessment: &Assessment) -> Result<Table, Unavailable> {
    let total = &assessment.allocation_result()?.figures.total;
    let hardware = [
        ("Cost", Cell::number(total.amounts[0], amount)),
        (
            "Mission reliability",
            Cell::reliability(total.probability()),
        ),
        (
            "Platform MTTF (years)",
            Cell::number(total.mttf_hours / HOURS_PER_YEAR, figure),
        ),
    ];
    let row = |metric: &Metric| {
        Some((
            metric.title(),
            Cell::metric(metric, assessment.metric(metric)?),
        ))
    };
    let others: Vec<(String, Cell)> = Metric::RECORDED.iter().filter_map(row).collect();
    let others = others
        .iter()
        .map(|(title, cell)| (title.as_str(), cell.clone()));
    Ok(Table::of_figures(
        "Summary",
        hardware.into_iter().chain(others),
    ))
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
        "The platform works while all its subsystems do. Each unit either works or has failed."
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
            "The target reliability is {}, at the least cost.",
            exact(target)
        ));
    }
    lines
}
