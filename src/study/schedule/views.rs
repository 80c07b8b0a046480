//! The tabs, report sections and status line of the schedule study.

use serde_json::Value;

use crate::analysis::{Assessment, MissingInput, Requirement};
use crate::model::Model;
use crate::report::ReportItem;
use crate::report::diagram::{self, Sheet};
use crate::report::numbers::{duration, probability};
use crate::report::schedule::{self, InjectedFaults, tables};
use crate::study::Limit;
use crate::study::views::{
    ChartTab, FrontFormat, Item, LimitField, Section, ShownDesign, StatusFigure, TableTab, Views,
};

pub const VIEWS: Views = Views {
    sheet: Sheet::Application,
    editor: None,
    table_tabs: &[
        TableTab::Gantt,
        TableTab::Item("Figures", "schedule"),
        TableTab::Item("Failures", "scenarios"),
        TableTab::Item("Slots", "slots"),
        TableTab::Item("Tasks", "tasks"),
    ],
    chart_tabs: &[
        (ChartTab::Front, "Front"),
        (ChartTab::Convergence, "Convergence"),
    ],
    opening_chart: None,
    invitation: "Optimize to see what reliability each amount of processor time buys.",
    limit_field: LimitField {
        limit: Limit::FailurePerHour,
        label: "Failure per hour at most",
        caption: "Failure per hour ≤",
    },
    status,
    front: FrontFormat::PLAIN,
    sections: &[APPLICATION, SCHEDULE],
    extra_items: &[],
    evaluate_tables: &["schedule", "scenarios"],
    best_design_tables: &["schedule"],
    add_json,
};

const APPLICATION: Section = Section {
    title: "Application",
    is_always_shown: false,
    items: &[
        Item::of_design("task-graph", |design, _| {
            Ok(ReportItem::Drawing(diagram::task_svg(with_tasks(design)?)))
        }),
        Item::of_design("tasks", |design, _| {
            Ok(tables::tasks(with_tasks(design)?).into())
        }),
    ],
};

const SCHEDULE: Section = Section {
    title: "Schedule",
    is_always_shown: false,
    items: &[
        Item::of_design("schedule", |design, _| {
            Ok(tables::figures(design.schedule_result()?, &design.model).into())
        }),
        Item::of_design("gantt", |design, _| {
            Ok(InjectedFaults::default()
                .gantt(design.schedule_result()?)
                .into())
        }),
        Item::of_design("scenarios", |design, _| {
            let checked = design.schedule_result()?;
            Ok(tables::scenarios(checked, &schedule::likeliest_failures(checked)).into())
        }),
        Item::of_design("slots", |design, _| {
            Ok(tables::slots(design.schedule_result()?).into())
        }),
    ],
};

fn with_tasks(assessment: &Assessment) -> Result<&Model, MissingInput> {
    super::STUDY
        .missing_input(&assessment.model)
        .map_or(Ok(&assessment.model), Err)
}

fn add_json(assessment: &Assessment, all: &mut Value) {
    if let Some(checked) = assessment.schedule() {
        all["schedule"] = schedule::json(checked, &assessment.model);
    }
}

fn status(shown: ShownDesign) -> Vec<StatusFigure> {
    let Some(checked) = shown.assessment.schedule() else {
        return Vec::new();
    };
    let misses_goal = shown.assessment.misses(&Requirement::FailurePerHour(None));
    let per_hour = checked.known_risk().map(|risk| {
        StatusFigure::new(
            format!(
                "Transient failure {} per hour",
                probability(risk.per_hour())
            ),
            misses_goal,
        )
    });
    let is_late = !checked.meets_deadlines();
    let length = duration(checked.workload.seconds(checked.figures.timing.length));
    let verdict = if is_late { "late" } else { "in time" };
    per_hour
        .into_iter()
        .chain([StatusFigure::new(
            format!("Length {length}, {verdict}"),
            is_late,
        )])
        .collect()
}
