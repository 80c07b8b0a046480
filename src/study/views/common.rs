//! The report items that all studies share.

use super::{Item, Section};
use crate::analysis::mission::upgrades;
use crate::report::redundancy::library;
use crate::report::{ReportItem, diagram, mission, overview, safety};

/// The names of the tables that `evaluate` leads with.
pub const MISSION_TABLES: &[&str] = &["summary", "causes"];
pub const SAFETY_TABLES: &[&str] = &["safety", "failure-modes"];
pub const UPGRADES_TABLE: &str = "mission-upgrades";

pub const OPENING_SECTIONS: &[Section] = &[
    Section {
        title: "Mission",
        is_always_shown: true,
        items: &[
            Item::of_design("summary", |design, _| Ok(overview::summary(design)?.into())),
            Item::of_design("causes-chart", |design, _| {
                Ok(mission::charts::causes(
                    &design.mission_result()?.risk,
                    &design.system()?.platform,
                )
                .into())
            }),
            Item::of_design("causes", |design, _| {
                Ok(mission::tables::causes(
                    &design.mission_result()?.risk,
                    design.allocation_result()?,
                )
                .into())
            }),
            Item::of_design(UPGRADES_TABLE, |design, _| {
                let found = upgrades(design.evaluation_result()?);
                if design.system()?.stop.is_overdue() && !design.model.is_hardware_only() {
                    return Err(super::ItemError::SamplingStopped);
                }
                Ok(mission::tables::upgrades(&found, &design.system()?.platform).into())
            }),
            Item::of_design("mission-survival", |design, _| {
                Ok(mission::charts::survival(design.evaluation_result()?, &[]).into())
            }),
        ],
    },
    Section {
        title: "Safety",
        is_always_shown: false,
        items: &[
            Item::of_design("safety", |design, _| {
                let (hardware, fmeda) = design.safety_result()?;
                Ok(safety::tables::metrics(&hardware.platform, fmeda).into())
            }),
            Item::of_design("failure-modes", |design, rows| {
                let (hardware, fmeda) = design.safety_result()?;
                Ok(safety::tables::failure_modes(hardware, fmeda)
                    .in_shown_order(rows)
                    .into())
            }),
            Item::of_design("safety-assumptions", |design, _| {
                let (hardware, fmeda) = design.safety_result()?;
                let lines = safety::words::assumptions(&design.model, &hardware.platform, fmeda);
                Ok(ReportItem::Statements(lines))
            }),
        ],
    },
    Section {
        title: "Platform",
        is_always_shown: true,
        items: &[Item::of_design("diagram", |design, _| {
            Ok(ReportItem::Drawing(diagram::svg(
                &design.model,
                Some(design.allocation_result()?),
                design.mission_result().ok().map(|mission| &mission.risk),
            )))
        })],
    },
    Section {
        title: "Assumptions",
        is_always_shown: true,
        items: &[
            Item::of_design("assumptions", |design, _| {
                Ok(ReportItem::Statements(overview::assumptions(&design.model)))
            }),
            Item::of_design("library", |design, _| {
                Ok(library::overview(&design.model).into())
            }),
        ],
    },
];

pub const CLOSING_SECTIONS: &[Section] = &[Section {
    title: "Designs of the search",
    is_always_shown: false,
    items: &[
        Item::of_search("designs-chart", |report, _| {
            Ok(report.given_front()?.chart(None, &report.marked()).into())
        }),
        Item::of_search("designs", |report, rows| {
            Ok(report.given_front()?.table(rows).into())
        }),
    ],
}];

pub const EXTRA_ITEMS: &[Item] = &[
    Item::of_design("components", |design, _| {
        Ok(library::importable(&design.model).into())
    }),
    Item::of_design("fmeda", |design, _| {
        let (hardware, fmeda) = design.safety_result()?;
        Ok(ReportItem::Workbook(safety::workbook(
            &design.model,
            hardware,
            fmeda,
        )))
    }),
];
