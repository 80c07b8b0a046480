//! The tabs, report sections and status line of the soft-error study.

use serde_json::Value;

use super::campaigns::{self, ComparisonBasis};
use crate::analysis::soft_error::{Pnr, system};
use crate::analysis::{Assessment, Unavailable};
use crate::model::POWER;
use crate::report::diagram::Sheet;
use crate::report::numbers::figure;
use crate::report::soft_errors::{self, RegisterFilter, charts, tables};
use crate::study::Limit;
use crate::study::views::{
    CampaignTab, ChartTab, Editor, FrontFormat, Item, LimitField, ReportBuilder, Section,
    ShownDesign, StatusFigure, TableTab, Views,
};

/// The exported chart of registers has room for this many bars.
const MAX_BARS: usize = 24;

pub const VIEWS: Views = Views {
    sheet: Sheet::Platform,
    editor: Some(Editor::SoftErrors),
    table_tabs: &[
        TableTab::Item("Cores", "soft-errors"),
        TableTab::Registers,
        TableTab::Item("Harden", "harden"),
        TableTab::Campaign(CampaignTab::Outcomes),
    ],
    chart_tabs: &[
        (ChartTab::Pnr, "PNR of each register"),
        (ChartTab::Item("pnr-cores"), "PNR of each core"),
        (ChartTab::Item("pnr-levels"), "PNR by voltage level"),
        (ChartTab::Item("pnr-time"), "PNR over time"),
        (ChartTab::Workloads, "PNR by workload"),
        (ChartTab::Item("harden-chart"), "Gain from hardening"),
        (ChartTab::Front, "Front"),
    ],
    opening_chart: Some(ChartTab::Pnr),
    invitation: "Optimize to choose each core's voltage level, for reliability against power.",
    limit_field: LimitField {
        limit: Limit::Resource(POWER),
        label: "Mean power at most",
        caption: "Power (W) ≤",
    },
    status,
    front: FrontFormat::PLAIN,
    sections: &[SOFT_ERRORS],
    extra_items: &[
        Item::of_search("workloads", |report, _| {
            Ok(tables::workloads(&compared_workloads(report)?).into())
        }),
        Item::of_search("workloads-chart", |report, _| {
            Ok(charts::workloads(&compared_workloads(report)?).into())
        }),
    ],
    evaluate_tables: &["soft-errors", "registers"],
    best_design_tables: &["soft-errors"],
    add_json,
};

const SOFT_ERRORS: Section = Section {
    title: "Soft errors",
    is_always_shown: false,
    items: &[
        Item::of_design("soft-errors", |design, _| {
            Ok(tables::cores(&design.cores()?).into())
        }),
        Item::of_design("pnr-cores", |design, _| {
            Ok(charts::cores(&design.cores()?).into())
        }),
        Item::of_design("pnr", |design, _| {
            let cores = design.cores()?;
            let mut registers = RegisterFilter::default().matching_registers(&cores);
            registers.truncate(MAX_BARS);
            Ok(charts::registers(&cores, &registers).into())
        }),
        Item::of_design("registers", |design, rows| {
            let cores = design.cores()?;
            Ok(tables::registers(
                &cores,
                &RegisterFilter::default().matching_registers(&cores),
                rows,
            )
            .into())
        }),
        Item::of_design("pnr-levels", |design, _| {
            Ok(charts::levels(&design.cores()?).into())
        }),
        Item::of_design("pnr-time", |design, _| {
            Ok(charts::over_time(&design.cores()?).into())
        }),
        Item::of_design("harden-chart", |design, _| {
            Ok(charts::harden(&design.cores()?).into())
        }),
        Item::of_design("harden", |design, rows| {
            Ok(tables::harden(&design.cores()?, rows).into())
        }),
    ],
};

fn compared_workloads(report: &ReportBuilder) -> Result<Vec<(String, Pnr)>, Unavailable> {
    report.assessment.cores()?;
    Ok(campaigns::compare(
        &ComparisonBasis::of(&report.assessment),
        report.settings.seed,
        report.control,
    ))
}

fn add_json(assessment: &Assessment, all: &mut Value) {
    if let Ok(cores) = assessment.cores() {
        all["soft_errors"] = soft_errors::json(&cores);
    }
}

fn status(shown: ShownDesign) -> Vec<StatusFigure> {
    let cores = shown.assessment.cores().unwrap_or_default();
    let Some(first) = cores.first() else {
        return Vec::new();
    };
    let text = match system(&cores).per_watt() {
        Some(pnr) => format!(
            "System PNR {} per W over {}",
            figure(pnr),
            tables::observation(first)
        ),
        None => "No system PNR, as no core is ever busy".to_owned(),
    };
    vec![StatusFigure::new(text, false)]
}
