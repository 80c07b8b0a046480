//! The tabs and the JSON of the whole-system study. The other studies' report sections already
//! cover its designs.

use serde_json::{Value, json};

use crate::analysis::Metric;
use crate::model::COST;
use crate::report::diagram::Sheet;
use crate::study::views::{ChartTab, Editor, FrontFormat, LimitField, TableTab, Views};
use crate::study::{FrontView, Limit};

pub const VIEWS: Views = Views {
    sheet: Sheet::Platform,
    editor: Some(Editor::WholeSystem),
    table_tabs: &[
        TableTab::Designs,
        TableTab::Reliability,
        TableTab::Gantt,
        TableTab::Floorplan,
    ],
    chart_tabs: &[(ChartTab::Front, "Front"), (ChartTab::Mttf, "MTTF by cost")],
    opening_chart: None,
    invitation: "Optimize to make every choice at once, and see what reliability each budget buys.",
    limit_field: LimitField {
        limit: Limit::Resource(COST),
        label: "Cost at most",
        caption: "Cost ≤",
    },
    status: |_| Vec::new(),
    front: FrontFormat {
        json: point_json,
        ..FrontFormat::PLAIN
    },
    sections: &[],
    extra_items: &[],
    evaluate_tables: &[],
    best_design_tables: &["causes", "subsystems"],
    add_json: |_, _| {},
};

/// A figure that the model has no data for is `null`.
fn point_json(view: FrontView, index: usize) -> Value {
    let point = &view.front.points[index];
    let figure = |metric: Metric| {
        let position = view
            .front
            .metrics
            .iter()
            .position(|listed| *listed == metric);
        position.map(|position| point.figures[position])
    };
    json!({
        "unreliability": figure(Metric::MissionUnreliability),
        "cost": figure(Metric::Cost),
        "mttf_years": figure(Metric::MttfYears),
        "power_w": figure(Metric::MeanPower),
        "area_mm2": figure(Metric::ChipArea),
        "pnr_per_w": figure(Metric::Pnr),
        "summary": point.description,
    })
}
