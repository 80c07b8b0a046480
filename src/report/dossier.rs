//! Everything that can be said about one design, gathered into the report's sections.

use std::cell::OnceCell;
use std::sync::Arc;

use super::comparison::Appraisal;
use super::front::Listing;
use super::redundancy::uncertainty::{interval, swings, tornado};
use super::redundancy::{Subject, charts, library, tables};
use super::{Assessment, Exhibit, Section, diagram, html, soft_errors};
use crate::analysis::redundancy::{importance, upgrades};
use crate::formats::number::exact;
use crate::search::control::Control;
use crate::study::redundancy::uncertainty::{Uncertainty, assess};
use crate::study::{Results, Settings, Study, campaigns};

const MOST_FRONT_ROWS: usize = 40;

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

pub fn exhibit_names() -> impl Iterator<Item = &'static str> {
    CONTENTS
        .iter()
        .chain(FURTHER_CONTENTS)
        .flat_map(|(_, names)| names.iter().copied())
        .chain(EXTRAS)
}

/// The whole report. Drawing it is a step of its own, as a web worker cannot measure text.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Page {
    title: String,
    subtitle: String,
    sections: Vec<Section>,
}

impl Page {
    pub fn html(&self) -> Result<String, String> {
        html::page(&self.title, &self.subtitle, &self.sections)
    }
}

/// Searches and sampling run when an exhibit first needs them, unless their results are given.
pub struct Dossier<'a> {
    assessment: Arc<Assessment>,
    settings: Settings,
    samples: u32,
    control: &'a Control,
    allocations: OnceCell<Result<Results, String>>,
    proposals: Option<Results>,
    uncertainty: OnceCell<Option<Uncertainty>>,
}

impl<'a> Dossier<'a> {
    pub fn new(
        assessment: Arc<Assessment>,
        known: Vec<Results>,
        settings: Settings,
        samples: u32,
        control: &'a Control,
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
        results.account().shortfall.clone().map_or(Ok(results), Err)
    }

    /// The error says why the model has no such exhibit.
    pub fn exhibit(&self, name: &str, most_rows: usize) -> Result<Exhibit, String> {
        let subject @ Subject {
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
            [("This design", Appraisal::Whole(self.assessment.clone()))],
        );
        let listed = |results| Listing {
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
            "diagram" => Exhibit::Drawing(diagram::svg(model, Some(subject))),
            "assumptions" => Exhibit::Statements(self.assumptions()),
            "library" => Exhibit::Table(library::overview(model)),
            "components" => Exhibit::Table(library::importable(model)),
            "subsystems" => Exhibit::Table(tables::subsystems(subject)),
            "functions" if platform.functions.is_empty() => {
                return Err("The model states no functions.".to_owned());
            }
            "functions" => Exhibit::Table(tables::functions(subject)),
            "times" => Exhibit::Table(tables::over_time(subject)),
            "survival" => Exhibit::Chart(charts::survival(subject, &[], &[])),
            "importance" => Exhibit::Table(tables::importance(subject, &importance(evaluation))),
            "upgrades" => Exhibit::Table(tables::upgrades(
                subject,
                &upgrades(platform, design, evaluation),
            )),
            "front" => Exhibit::Table(front()?.table(most_rows)),
            "front-chart" => Exhibit::Chart(front()?.chart(None, &marked)),
            "mttf" => Exhibit::Chart(front()?.mttf_chart(
                &charts::front_lifetimes(platform, self.allocations()?),
                &marked,
            )),
            "convergence" => Exhibit::Chart(front()?.convergence()),
            "uncertainty" => Exhibit::Table(interval(uncertainty()?)),
            "tornado" => Exhibit::Chart(tornado(platform, uncertainty()?)),
            "sensitivity" => Exhibit::Table(swings(platform, uncertainty()?)),
            "designs" => Exhibit::Table(proposed()?.table(most_rows)),
            "designs-chart" => Exhibit::Chart(proposed()?.chart(None, &marked)),
            "workloads" => Exhibit::Table(soft_errors::tables::workloads(&compared()?)),
            "workloads-chart" => Exhibit::Chart(soft_errors::charts::workloads(&compared()?)),
            other => return self.assessment.exhibit_within(other, most_rows),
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

    pub fn page(&self) -> Page {
        let section = |&(title, names): &(&'static str, &[&'static str])| {
            let exhibit = |&name: &&'static str| {
                self.exhibit(name, MOST_FRONT_ROWS)
                    .unwrap_or_else(|reason| Exhibit::Statements(vec![reason]))
            };
            let mut exhibits: Vec<_> = names.iter().map(exhibit).collect();
            exhibits.dedup();
            Section {
                title: title.to_owned(),
                exhibits,
            }
        };
        let mut sections: Vec<Section> = CONTENTS.iter().map(section).collect();
        for &(title, names) in FURTHER_CONTENTS {
            let exhibits: Vec<_> = names
                .iter()
                .filter_map(|name| self.exhibit(name, MOST_FRONT_ROWS).ok())
                .collect();
            sections.extend((!exhibits.is_empty()).then_some(Section {
                title: title.to_owned(),
                exhibits,
            }));
        }
        let searched = self.proposals.as_ref().or(self.allocations().ok());
        let seed = searched.map_or(self.settings.seed, |results| results.account().seed);
        let subtitle = format!(
            "Reliability report by Steadycore {}, seed {seed}",
            env!("CARGO_PKG_VERSION")
        );
        Page {
            title: self.assessment.model.title().to_owned(),
            subtitle,
            sections,
        }
    }
}
