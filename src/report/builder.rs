//! Everything that can be said about one design, gathered into the report's sections.

use std::cell::OnceCell;
use std::sync::Arc;

use super::comparison::EvaluatedDesign;
use super::front::FrontView;
use super::redundancy::uncertainty::{interval, swings, tornado};
use super::redundancy::{EvaluatedAllocation, charts, library, tables};
use super::{Assessment, ReportItem, ReportSection, diagram, html, soft_errors};
use crate::analysis::redundancy::{importance, upgrades};
use crate::formats::number::exact;
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::{Uncertainty, assess};
use crate::study::{Results, Settings, Study, campaigns};

const MAX_FRONT_ROWS: usize = 40;

/// Each section's title and the names of its exhibits.
const CONTENTS: &[(&str, &[&str])] = &[
    ("Platform", &["summary", "diagram"]),
    ("Assumptions", &["assumptions", "library"]),
    ("Design", &["subsystems", "functions"]),
    ("Over time", &["times", "survival"]),
    ("Why", &["importance", "upgrades"]),
    (
        "Other redundancy allocations",
        &["front-chart", "mttf", "front"],
    ),
    ("How sure", &["uncertainty", "tornado", "sensitivity"]),
];
/// Sections that stand only where the model has data for them.
const FURTHER_CONTENTS: &[(&str, &[&str])] = &[
    ("Application", &["task-graph", "tasks"]),
    ("Schedule", &["schedule", "gantt", "scenarios", "slots"]),
    (
        "Lifetime",
        &[
            "lifetime",
            "heat-map",
            "cores",
            "timeline",
            "lifetime-survival",
        ],
    ),
    (
        "Soft errors",
        &[
            "soft-errors",
            "pnr-cores",
            "pnr",
            "registers",
            "pnr-levels",
            "pnr-time",
            "harden-chart",
            "harden",
        ],
    ),
    ("Designs of the search", &["designs-chart", "designs"]),
];
/// Exhibits that are exported only on their own.
const EXTRAS: [&str; 5] = [
    "components",
    "convergence",
    "floorplan",
    "workloads",
    "workloads-chart",
];

pub fn item_names() -> impl Iterator<Item = &'static str> {
    CONTENTS
        .iter()
        .chain(FURTHER_CONTENTS)
        .flat_map(|(_, names)| names.iter().copied())
        .chain(EXTRAS)
}

/// The whole report. Drawing it is a step of its own, as a web worker cannot measure text.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct ReportPage {
    title: String,
    subtitle: String,
    sections: Vec<ReportSection>,
}

impl ReportPage {
    pub fn html(&self) -> Result<String, String> {
        html::page(&self.title, &self.subtitle, &self.sections)
    }
}

/// Searches and sampling run when an exhibit first needs them, unless their results are given.
pub struct ReportBuilder<'a> {
    assessment: Arc<Assessment>,
    settings: Settings,
    samples: u32,
    control: &'a JobControl,
    allocations: OnceCell<Result<Results, String>>,
    proposals: Option<Results>,
    uncertainty: OnceCell<Option<Uncertainty>>,
}

impl<'a> ReportBuilder<'a> {
    pub fn new(
        assessment: Arc<Assessment>,
        known: Vec<Results>,
        settings: Settings,
        samples: u32,
        control: &'a JobControl,
    ) -> Self {
        let (mut allocations, mut proposals): (Vec<_>, Vec<_>) = known
            .into_iter()
            .partition(|results| results.study() == Study::Redundancy);
        let allocations = allocations
            .pop()
            .map_or_else(OnceCell::new, |known| Ok(known).into());
        Self {
            assessment,
            settings,
            samples,
            control,
            allocations,
            proposals: proposals.pop(),
            uncertainty: OnceCell::new(),
        }
    }

    fn allocations(&self) -> Result<&Results, String> {
        let search = || {
            Study::Redundancy.search(&self.assessment.start()?, self.settings, self.control, None)
        };
        let results = self.allocations.get_or_init(search).as_ref()?;
        results
            .summary()
            .infeasibility
            .clone()
            .map_or(Ok(results), Err)
    }

    /// The error says why the model has no such exhibit.
    pub fn item(&self, name: &str, max_rows: usize) -> Result<ReportItem, String> {
        let allocation @ EvaluatedAllocation {
            platform,
            design,
            evaluation,
        } = self.assessment.evaluated()?.as_ref();
        let uncertainty = || {
            let assessed = self.uncertainty.get_or_init(|| {
                assess(
                    platform,
                    design,
                    self.samples,
                    self.settings.seed,
                    self.control,
                )
            });
            assessed
                .as_ref()
                .ok_or_else(|| "The sampling was stopped before it had a result.".to_owned())
        };
        let (model, marked) = (
            &self.assessment.model,
            [(
                "This design",
                EvaluatedDesign::Whole(self.assessment.clone()),
            )],
        );
        let listed = |results| FrontView {
            results,
            model,
            platform,
        };
        let front = || self.allocations().map(listed);
        let proposed = || {
            self.proposals
                .as_ref()
                .map(listed)
                .ok_or("The model carries no front; save one with `optimize --study … --save`.")
        };
        let compared = || {
            self.assessment
                .cores()
                .map(|_| campaigns::compare(model, self.settings.seed, self.control))
        };
        Ok(match name {
            "diagram" => ReportItem::Drawing(diagram::svg(model, Some(allocation))),
            "assumptions" => ReportItem::Statements(self.assumptions()),
            "library" => ReportItem::Table(library::overview(model)),
            "components" => ReportItem::Table(library::importable(model)),
            "subsystems" => ReportItem::Table(tables::subsystems(allocation)),
            "functions" if platform.functions.is_empty() => {
                return Err("The model states no functions.".to_owned());
            }
            "functions" => ReportItem::Table(tables::functions(allocation)),
            "times" => ReportItem::Table(tables::over_time(allocation)),
            "survival" => ReportItem::Chart(charts::survival(allocation, &[], &[])),
            "importance" => {
                ReportItem::Table(tables::importance(allocation, &importance(evaluation)))
            }
            "upgrades" => ReportItem::Table(tables::upgrades(
                allocation,
                &upgrades(platform, design, evaluation),
            )),
            "front" => ReportItem::Table(front()?.table(max_rows)),
            "front-chart" => ReportItem::Chart(front()?.chart(None, &marked)),
            "mttf" => ReportItem::Chart(front()?.mttf_chart(
                &charts::front_lifetimes(platform, self.allocations()?),
                &marked,
            )),
            "convergence" => ReportItem::Chart(front()?.convergence()),
            "uncertainty" => ReportItem::Table(interval(uncertainty()?)),
            "tornado" => ReportItem::Chart(tornado(platform, uncertainty()?)),
            "sensitivity" => ReportItem::Table(swings(platform, uncertainty()?)),
            "designs" => ReportItem::Table(proposed()?.table(max_rows)),
            "designs-chart" => ReportItem::Chart(proposed()?.chart(None, &marked)),
            "workloads" => ReportItem::Table(soft_errors::tables::workloads(&compared()?)),
            "workloads-chart" => ReportItem::Chart(soft_errors::charts::workloads(&compared()?)),
            other => return self.assessment.item_within(other, max_rows),
        })
    }

    fn assumptions(&self) -> Vec<String> {
        let model = &self.assessment.model;
        let mut lines =
            Vec::from_iter((!model.description.is_empty()).then(|| model.description.clone()));
        lines.push(format!(
            "The mission lasts {} hours, and nothing is repaired. A year is 8,760 hours.",
            exact(model.mission_hours)
        ));
        lines.push(
            "The platform works while all its subsystems do. Each unit either works or has failed."
                .to_owned(),
        );
        lines.push("Units fail independently, apart from a stated common-cause share. A reliability, FIT rate or MTTF means a constant failure rate.".to_owned());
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
        lines.extend(
            model
                .limits
                .iter()
                .map(|(name, limit)| format!("The limit on {name} is {}.", exact(*limit))),
        );
        lines.extend(model.target.map(|target| {
            format!(
                "The target reliability is {}, at the least cost.",
                exact(target)
            )
        }));
        lines
    }

    pub fn page(&self) -> ReportPage {
        let section = |&(title, names): &(&'static str, &[&'static str])| {
            let item = |&name: &&'static str| {
                self.item(name, MAX_FRONT_ROWS)
                    .unwrap_or_else(|reason| ReportItem::Statements(vec![reason]))
            };
            let mut items: Vec<_> = names.iter().map(item).collect();
            items.dedup();
            ReportSection {
                title: title.to_owned(),
                items,
            }
        };
        let mut sections: Vec<ReportSection> = CONTENTS.iter().map(section).collect();
        for &(title, names) in FURTHER_CONTENTS {
            let items: Vec<_> = names
                .iter()
                .filter_map(|name| self.item(name, MAX_FRONT_ROWS).ok())
                .collect();
            sections.extend((!items.is_empty()).then_some(ReportSection {
                title: title.to_owned(),
                items,
            }));
        }
        let searched = self.proposals.as_ref().or(self.allocations().ok());
        let seed = searched.map_or(self.settings.seed, |results| results.summary().seed);
        let subtitle = format!(
            "Reliability report by Steadycore {}, seed {seed}",
            env!("CARGO_PKG_VERSION")
        );
        ReportPage {
            title: self.assessment.model.title().to_owned(),
            subtitle,
            sections,
        }
    }
}
