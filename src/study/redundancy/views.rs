//! The tabs, report sections and status line of the redundancy study.

use serde_json::Value;

use crate::analysis::redundancy::{cut_sets, importance, upgrades};
use crate::analysis::{Assessment, Unavailable};
use crate::model::{COST, SubsystemId, SubsystemOption, with_ids};
use crate::report::diagram::Sheet;
use crate::report::numbers::probability;
use crate::report::redundancy::fault_tree::fault_tree;
use crate::report::redundancy::uncertainty::{interval, swings, tornado};
use crate::report::redundancy::{charts, groups, tables};
use crate::report::table::Cell;
use crate::report::{ReportItem, json};
use crate::study::views::{
    ChartTab, FrontFormat, Item, LimitField, Section, ShownDesign, StatusFigure, TableTab, Views,
};
use crate::study::{FrontView, Limit};

/// The front's table lists the strategies only up to this many subsystems, as more would not fit in
/// a cell.
const MAX_LISTED_STRATEGIES: usize = 20;

pub const VIEWS: Views = Views {
    sheet: Sheet::Platform,
    editor: None,
    table_tabs: &[TableTab::Reliability, TableTab::Functions],
    chart_tabs: &[
        (ChartTab::Front, "Front"),
        (ChartTab::Mttf, "MTTF by cost"),
        (ChartTab::Convergence, "Convergence"),
        (ChartTab::Uncertainty, "How sure"),
    ],
    opening_chart: None,
    invitation: "Optimize to see what reliability each budget buys.",
    limit_field: LimitField {
        limit: Limit::Resource(COST),
        label: "Cost at most",
        caption: "Cost ≤",
    },
    status,
    front: FrontFormat {
        title: "Pareto front",
        headings,
        cells,
        json: point_json,
        can_be_proven_complete: true,
    },
    sections: &[DESIGN, STRUCTURE, OVER_TIME, OTHER_ALLOCATIONS, HOW_SURE],
    extra_items: &[
        Item::of_search("convergence", |report, _| {
            Ok(report.default_front()?.convergence().into())
        }),
        Item::of_design("fault-tree", |design, _| {
            Ok(ReportItem::FaultTree(fault_tree(
                design.model.title(),
                design.allocation_result()?,
            )?))
        }),
        Item::of_design("importance", |design, _| {
            let allocation = design.allocation_result()?;
            Ok(tables::importance(
                allocation,
                &importance(&allocation.platform, &allocation.figures),
            )
            .into())
        }),
        Item::of_design("upgrades", |design, _| {
            let allocation = design.allocation_result()?;
            let best = upgrades(
                &allocation.platform,
                &allocation.allocation,
                &allocation.figures,
            );
            Ok(tables::upgrades(allocation, &best).into())
        }),
    ],
    evaluate_tables: &[
        "subsystems",
        "groups",
        "cut-sets",
        "functions",
        "times",
        "downtime",
    ],
    best_design_tables: &["subsystems", "groups", "functions"],
    add_json,
};

const DESIGN: Section = Section {
    title: "Design",
    is_always_shown: true,
    items: &[
        Item::of_design("subsystems", |design, _| {
            Ok(tables::subsystems(design.allocation_result()?, design.unmet()).into())
        }),
        Item::of_design("functions", |design, _| {
            if design.model.functions.is_empty() {
                return Err(Unavailable::NoFunctions.into());
            }
            Ok(tables::functions(design.allocation_result()?).into())
        }),
    ],
};

const STRUCTURE: Section = Section {
    title: "Groups and repair",
    is_always_shown: false,
    items: &[
        Item::of_design("groups", |design, _| {
            Ok(groups::groups(design.allocation_result()?)
                .ok_or(Unavailable::NoGroups)?
                .into())
        }),
        Item::of_design("cut-sets", |design, _| {
            let allocation = design.allocation_result()?;
            allocation
                .platform
                .groups
                .as_ref()
                .ok_or(Unavailable::NoGroups)?;
            Ok(groups::cut_set_table(allocation, &cut_sets(allocation)).into())
        }),
        Item::of_design("downtime", |design, _| {
            Ok(groups::downtime(design.allocation_result()?)
                .ok_or(Unavailable::NoRepair)?
                .into())
        }),
    ],
};

const OVER_TIME: Section = Section {
    title: "Hardware over time",
    is_always_shown: true,
    items: &[
        Item::of_design("times", |design, _| {
            Ok(tables::over_time(design.allocation_result()?).into())
        }),
        Item::of_design("survival", |design, _| {
            Ok(charts::survival(design.allocation_result()?, &[], &[]).into())
        }),
    ],
};

const OTHER_ALLOCATIONS: Section = Section {
    title: "Other redundancy allocations",
    is_always_shown: true,
    items: &[
        Item::of_search("front-chart", |report, _| {
            Ok(report.default_front()?.chart(None, &report.marked()).into())
        }),
        Item::of_search("mttf", |report, _| {
            let front = report.default_front()?;
            Ok(front
                .mttf_chart(&front.mttf_samples(), &report.marked())
                .into())
        }),
        Item::of_search("front", |report, rows| {
            Ok(report.default_front()?.table(rows).into())
        }),
    ],
};

const HOW_SURE: Section = Section {
    title: "How sure",
    is_always_shown: true,
    items: &[
        Item::of_search("uncertainty", |report, _| {
            Ok(interval(report.uncertainty()?).into())
        }),
        Item::of_search("tornado", |report, _| {
            Ok(tornado(&report.assessment.system()?.platform, report.uncertainty()?).into())
        }),
        Item::of_search("sensitivity", |report, _| {
            Ok(swings(&report.assessment.system()?.platform, report.uncertainty()?).into())
        }),
    ],
};

fn add_json(assessment: &Assessment, all: &mut Value) {
    if let Some(allocation) = assessment.allocation() {
        *all = json::evaluation(allocation, assessment.unmet());
    }
}

fn lists_strategies(view: FrontView) -> bool {
    view.system.platform.subsystems.len() <= MAX_LISTED_STRATEGIES
}

fn headings(view: FrontView) -> Vec<String> {
    let last: &[&str] = if lists_strategies(view) {
        &["Strategies"]
    } else {
        &[]
    };
    tables::with_resources(
        &["Hardware reliability", "Failure prob."],
        &view.system.platform,
        last,
    )
}

fn cells(view: FrontView, index: usize) -> Vec<Cell> {
    let point = &view.front.points[index];
    let mut cells: Vec<Cell> =
        tables::probability_and_amounts(point.probability(), point.amounts()).collect();
    if lists_strategies(view) {
        let label = |(subsystem, option): (SubsystemId, &SubsystemOption)| {
            view.system.platform.choice(subsystem, option).label()
        };
        let labels: Vec<String> = with_ids(view.front.allocation(index).iter().flatten())
            .map(label)
            .collect();
        cells.push(Cell::text(labels.join(" | ")));
    }
    cells
}

fn point_json(view: FrontView, index: usize) -> Value {
    let point = &view.front.points[index];
    json::allocation_point(&view.system.platform, point.probability(), point.amounts())
}

fn status(shown: ShownDesign) -> Vec<StatusFigure> {
    let fails = shown.allocation.figures.total.probability().fails;
    let extent = if shown.allocation.platform.groups.is_some() {
        "alone"
    } else {
        "in series"
    };
    let figure = StatusFigure::new(
        format!("Hardware {extent} fails with {}", probability(fails)),
        false,
    );
    if shown.assessment.model.is_hardware_only() {
        Vec::new()
    } else {
        vec![figure]
    }
}
