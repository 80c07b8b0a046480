//! The tabs, report sections and status line of the lifetime study.

use serde_json::{Value, json};

use crate::analysis::{Assessment, LifetimeResult, Unavailable};
use crate::model::AREA;
use crate::report::diagram::Sheet;
use crate::report::{ReportItem, lifetime};
use crate::study::Limit;
use crate::study::views::{
    ChartTab, Editor, FrontFormat, Item, LimitField, Section, ShownDesign, StatusFigure, TableTab,
    Views,
};

pub const VIEWS: Views = Views {
    sheet: Sheet::Platform,
    editor: Some(Editor::Lifetime),
    table_tabs: &[
        TableTab::Floorplan,
        TableTab::Item("Figures", "lifetime"),
        TableTab::Item("Cores", "cores"),
        TableTab::Item("Time line", "timeline"),
    ],
    chart_tabs: &[
        (ChartTab::Front, "Front"),
        (ChartTab::LifetimeSurvival, "Wear-out"),
        (ChartTab::Convergence, "Convergence"),
    ],
    opening_chart: None,
    invitation: "Optimize to see what lifetime each square millimetre buys.",
    limit_field: LimitField {
        limit: Limit::Resource(AREA),
        label: "Die area at most",
        caption: "Area (mm²) ≤",
    },
    status,
    front: FrontFormat::PLAIN,
    sections: &[LIFETIME],
    extra_items: &[Item::of_design("floorplan", |design, _| {
        Ok(ReportItem::Floorplan(with_die(design)?.floorplan_file()))
    })],
    evaluate_tables: &["lifetime", "cores", "timeline"],
    best_design_tables: &["lifetime", "cores"],
    add_json,
};

const LIFETIME: Section = Section {
    title: "Lifetime",
    is_always_shown: false,
    items: &[
        Item::of_design("lifetime", |design, _| {
            Ok(design.lifetime_result()?.figures().into())
        }),
        Item::of_design("heat-map", |design, _| {
            Ok(with_die(design)?.heat_map(0).into())
        }),
        Item::of_design("cores", |design, _| {
            Ok(design.lifetime_result()?.cores().into())
        }),
        Item::of_design("timeline", |design, _| {
            Ok(design.lifetime_result()?.timeline().into())
        }),
        Item::of_design("lifetime-survival", |design, _| {
            let curves = [("This design", design.lifetime_result()?.life)];
            Ok(lifetime::survival(&curves, design.model.mission_hours).into())
        }),
    ],
};

fn with_die(assessment: &Assessment) -> Result<LifetimeResult<'_>, Unavailable> {
    let result = assessment.lifetime_result()?;
    result.chip.die().map(|_| result).ok_or(Unavailable::NoDie)
}

fn add_json(assessment: &Assessment, all: &mut Value) {
    if assessment.model.has_lifetime() {
        all["lifetime"] = match assessment.lifetime_result() {
            Ok(result) => result.json(),
            Err(reason) => json!({"error": reason.to_string()}),
        };
    }
}

fn status(shown: ShownDesign) -> Vec<StatusFigure> {
    let hottest = shown
        .assessment
        .chip()
        .and_then(|chip| chip.initial.hottest());
    let text = hottest.map(|(id, celsius)| {
        format!(
            "Hottest: {} at {celsius:.1} °C",
            shown.allocation.name_of(id)
        )
    });
    Vec::from_iter(text.map(|text| StatusFigure::new(text, false)))
}
