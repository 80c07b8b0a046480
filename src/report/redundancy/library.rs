//! The component library as tables, and a failure law as a curve.

use std::collections::HashMap;

use super::charts::{FAILED_AT_END, TimeAxis};
use crate::analysis::law::Law;
use crate::analysis::survival::hours_to_failed;
use crate::formats::number::exact;
use crate::model::{AREA, COST, Component, FailureLaw, Model, POWER};
use crate::report::chart::{Chart, Mark, Series};
use crate::report::numbers::{amount, resource_title};
use crate::report::table::{Cell, Table};

pub fn law_text(failure: FailureLaw) -> String {
    match failure {
        FailureLaw::Reliability(r) => format!("R = {}", exact(r)),
        FailureLaw::Fit(fit) => format!("{} FIT", exact(fit)),
        FailureLaw::MttfHours(hours) => format!("MTTF {} h", exact(hours)),
        FailureLaw::Weibull { shape, scale_hours } => {
            format!("Weibull {}, {} h", exact(shape), exact(scale_hours))
        }
        FailureLaw::WearOut {
            mttf_years,
            at_celsius,
            ..
        } => {
            format!(
                "Wear-out, {} years at {} °C",
                exact(mttf_years),
                exact(at_celsius)
            )
        }
        FailureLaw::Lognormal {
            median_hours,
            sigma,
        } => {
            format!("Lognormal {} h, {}", exact(median_hours), exact(sigma))
        }
    }
}

/// Returns, for each component's name, the indices of the subsystems that list the component.
pub fn users(model: &Model) -> HashMap<&str, Vec<usize>> {
    let mut users: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, subsystem) in model.subsystems.iter().enumerate() {
        let listed = subsystem
            .components
            .iter()
            .chain(&subsystem.software)
            .map(String::as_str);
        for name in listed.chain(subsystem.checkers()) {
            let users = users.entry(name).or_default();
            if users.last() != Some(&index) {
                users.push(index);
            }
        }
    }
    users
}

pub fn overview(model: &Model) -> Table {
    let resources = model.resource_names();
    let users = users(model);
    let headings = ["Component", "Kind", "Failure law"]
        .map(str::to_owned)
        .into_iter();
    let headings = headings
        .chain(resources.iter().map(|name| resource_title(name)))
        .chain(["Used in".to_owned(), "Note".to_owned()]);
    let row = |component: &Component| {
        let used_in = users
            .get(component.name.as_str())
            .into_iter()
            .flatten()
            .map(|&s| model.subsystems[s].name.as_str());
        let mut row = vec![
            Cell::text(&component.name),
            Cell::text(component.kind.name()),
            Cell::text(Vec::from_iter(component.laws().map(law_text)).join(" + ")),
        ];
        row.extend(
            resources
                .iter()
                .map(|name| Cell::number(component.amount(name), amount)),
        );
        row.extend([
            Cell::text(used_in.collect::<Vec<_>>().join(", ")),
            Cell::text(&component.note),
        ]);
        row
    };
    Table {
        rows: model.components.iter().map(row).collect(),
        ..Table::new("Components", headings)
    }
}

/// Lists every figure of every component, under the headings that the CSV import reads.
pub fn importable(model: &Model) -> Table {
    let custom_resources: Vec<String> = model
        .resource_names()
        .into_iter()
        .filter(|n| ![COST, AREA, POWER].contains(&n.as_str()))
        .collect();
    // The first release would read this column as a resource, so it is left out while it is unused.
    let has_multi_bit = model
        .components
        .iter()
        .any(|part| part.multi_bit_share != 0.0);
    let fields = |component: &Component| {
        let figures_of = |law| match law {
            FailureLaw::Reliability(r) => vec![("reliability", r)],
            FailureLaw::Fit(fit) => vec![("fit", fit)],
            FailureLaw::MttfHours(hours) => vec![("mttf_hours", hours)],
            FailureLaw::Weibull { shape, scale_hours } => {
                vec![("shape", shape), ("scale_hours", scale_hours)]
            }
            FailureLaw::Lognormal {
                median_hours,
                sigma,
            } => {
                vec![("median_hours", median_hours), ("sigma", sigma)]
            }
            FailureLaw::WearOut {
                mttf_years,
                at_celsius,
                sigma,
            } => {
                vec![
                    ("mttf_years", mttf_years),
                    ("at_celsius", at_celsius),
                    ("sigma", sigma),
                ]
            }
        };
        let law: Vec<(&str, f64)> = component.laws().flat_map(figures_of).collect();
        let of_law = |key| {
            (
                key,
                law.iter().find(|field| field.0 == key).map(|field| field.1),
            )
        };
        let figures = ([
            "reliability",
            "fit",
            "mttf_hours",
            "shape",
            "scale_hours",
            "median_hours",
            "sigma",
            "mttf_years",
            "at_celsius",
        ]
        .map(of_law)
        .into_iter())
        .chain([COST, AREA, POWER].map(|name| (name, Some(component.amount(name)))))
        .chain([
            ("idle_power_w", Some(component.idle_power_w)),
            ("transient_share", Some(component.upset_share())),
        ])
        .chain([("transient_faults_per_s", component.transient_faults_per_s)])
        .chain([
            ("error_factor", component.error_factor),
            ("delay_s", component.delay_s),
        ])
        .chain(component.capacities())
        .chain(has_multi_bit.then_some(("multi_bit_share", Some(component.multi_bit_share))));
        let text = |key: &str, text: &str| (key.to_owned(), Cell::text(text));
        [
            text("name", &component.name),
            text("kind", component.kind.name()),
        ]
        .into_iter()
        .chain(figures.map(|(key, value)| (key.to_owned(), Cell::number(value, exact))))
        .chain(custom_resources.iter().map(|name| {
            (
                format!("uses:{name}"),
                Cell::number(component.uses.get(name).copied(), exact),
            )
        }))
        .chain([
            text(
                "stored_in",
                component.stored_in.as_deref().unwrap_or_default(),
            ),
            text("note", &component.note),
        ])
        .unzip::<_, _, Vec<String>, Vec<Cell>>()
    };
    let headings = fields(&Component::new(
        "",
        crate::model::Kind::Checker,
        FailureLaw::Fit(0.0),
    ))
    .0;
    Table {
        rows: model.components.iter().map(|c| fields(c).1).collect(),
        ..Table::new("Components", headings)
    }
}

/// Charts the reliability of one failure law over time. The parameters of `failure` must be valid.
pub fn law_curve(laws: &[FailureLaw], mission_hours: f64) -> Chart {
    let laws = Vec::from_iter(laws.iter().map(|&law| Law::new(law, mission_hours)));
    let hazard = |hours| laws.iter().map(|law| law.hazard(hours)).sum::<f64>();
    let time = TimeAxis::up_to(
        hours_to_failed(&hazard, FAILED_AT_END, mission_hours),
        mission_hours,
    );
    let curve = Series::new(
        "Reliability",
        Mark::Line,
        0,
        time.curve(|hours| (-hazard(hours)).exp()),
    );
    time.chart("Failure law", vec![curve])
}
