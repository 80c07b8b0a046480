//! The tables of the redundancy study.

use crate::analysis::redundancy::platform::is_exact;
use crate::analysis::redundancy::{EvaluatedAllocation, Importance, ReliabilityFigures, Upgrade};
use crate::analysis::{Requirement, Unmet};
use crate::formats::number::exact;
use crate::model::{Platform, SubsystemId, with_ids};
use crate::probability::Probability;
use crate::report::mission::words;
use crate::report::numbers::{amount, figure, lifetime, percent, probability, resource_title};
use crate::report::table::{Cell, Table};

/// Returns the headings `before`, then a heading for each resource, then the headings `after`.
pub fn with_resources(before: &[&str], platform: &Platform, after: &[&str]) -> Vec<String> {
    let owned = |headings: &[&str]| {
        headings
            .iter()
            .map(|&heading| heading.to_owned())
            .collect::<Vec<_>>()
    };
    [
        owned(before),
        platform
            .resources
            .iter()
            .map(|r| resource_title(&r.name))
            .collect(),
        owned(after),
    ]
    .concat()
}

pub fn probability_and_amounts(chance: Probability, amounts: &[f64]) -> impl Iterator<Item = Cell> {
    let amounts = amounts.iter().map(|&value| Cell::number(value, amount));
    [
        Cell::reliability(chance),
        Cell::number(chance.fails, probability),
    ]
    .into_iter()
    .chain(amounts)
}

/// The columns of the subsystems table that are marked when a requirement is missed.
const RELIABILITY_COLUMN: usize = 2;
const FIRST_RESOURCE_COLUMN: usize = 4;

/// `unmet` has the requirements that the whole design misses.
pub fn subsystems(allocation: &EvaluatedAllocation, unmet: &[Unmet]) -> Table {
    let EvaluatedAllocation {
        platform, figures, ..
    } = allocation;
    let headings = with_resources(
        &["Subsystem", "Strategy", "Reliability", "Failure prob."],
        platform,
        &["MTTF (h)", "FIT", "Built from"],
    );
    let row =
        |name: &str, strategy: String, parts: String, summary: &ReliabilityFigures| -> Vec<Cell> {
            let over_time = [summary.mttf_hours, summary.fit(platform.mission_hours)]
                .map(|value| Cell::number(value, figure));
            let cells =
                probability_and_amounts(summary.probability(), &summary.amounts).chain(over_time);
            [Cell::text(name), Cell::text(strategy)]
                .into_iter()
                .chain(cells)
                .chain([Cell::text(parts)])
                .collect()
        };
    let mut table = Table::new("Subsystems", headings);
    for id in platform.subsystem_ids() {
        let choice = allocation.choice_of(id);
        table.rows.push(row(
            allocation.name_of(id),
            choice.label(),
            choice.parts(),
            &figures.subsystems[id],
        ));
    }
    let mut total = row("Platform", String::new(), String::new(), &figures.total);
    for missed in unmet {
        match &missed.requirement {
            Requirement::Target => total[RELIABILITY_COLUMN].marked = true,
            Requirement::Limit(name) => {
                if let Some(resource) = platform.resource_index(name) {
                    total[FIRST_RESOURCE_COLUMN + resource].marked = true;
                }
            }
            _ => {}
        }
    }
    let mut notes = remarks(allocation, unmet);
    notes.push(coverage(platform));
    Table {
        total: Some(total),
        notes,
        ..table
    }
}

/// Says what the figures of this study cover.
fn coverage(platform: &Platform) -> String {
    let needed = match &platform.groups {
        None => "with every subsystem needed",
        Some(_) if is_exact(platform) => "under the groups",
        Some(_) => {
            "under groups that are too large to be exact, so the platform's failure is an upper \
             bound and its times are sampled"
        }
    };
    format!(
        "These figures cover the failure laws over {} h, {needed}. The Summary adds transient \
         faults and spare cores.",
        exact(platform.mission_hours)
    )
}

/// Lists the requirements that the design misses, and what a reader might otherwise overlook.
pub fn remarks(allocation: &EvaluatedAllocation, unmet: &[Unmet]) -> Vec<String> {
    let figures = &allocation.figures;
    let mut remarks: Vec<String> = unmet.iter().map(words::unmet).collect();
    let shortened = &figures.shortened_lives;
    if !shortened.is_empty() {
        let change = |&(id, single_unit_hours): &(SubsystemId, f64)| {
            format!(
                "{} (to {} from {})",
                allocation.name_of(id),
                lifetime(figures.subsystems[id].mttf_hours),
                lifetime(single_unit_hours)
            )
        };
        let named = change(&shortened[0]);
        let others = if shortened.len() > 1 {
            format!(" and {} more", shortened.len() - 1)
        } else {
            String::new()
        };
        remarks.push(format!(
            "Redundancy raises mission reliability but lowers the MTTF of {named}{others}."
        ));
    }
    remarks
}

fn requirement_names(fields: &[&str]) -> String {
    let name = |field: &&str| words::function_requirement(field);
    format!(
        "required {}",
        fields.iter().map(name).collect::<Vec<_>>().join(" and ")
    )
}

pub fn over_time(allocation: &EvaluatedAllocation) -> Table {
    let figures = &allocation.figures;
    let row = |(name, hours): (&str, f64)| {
        vec![
            Cell::text(name),
            Cell::number(hours, figure),
            Cell::number(hours / crate::model::HOURS_PER_YEAR, figure),
        ]
    };
    let times = [
        ("Mission", allocation.platform.mission_hours),
        ("1 % have failed", figures.hours_to_1_percent),
        ("10 % have failed", figures.hours_to_10_percent),
        ("MTTF", figures.total.mttf_hours),
    ];
    Table {
        rows: times.map(row).to_vec(),
        notes: vec![coverage(&allocation.platform)],
        ..Table::new("Hardware over time", ["Time", "Hours", "Years"])
    }
}

pub fn importance(allocation: &EvaluatedAllocation, importance: &[Importance]) -> Table {
    let row = |(id, importance): (SubsystemId, &Importance)| {
        vec![
            Cell::text(allocation.name_of(id)),
            Cell::number(importance.share, percent),
            Cell::number(importance.birnbaum, figure),
            Cell::number(importance.achievement_worth, figure),
            Cell::number(importance.reduction_worth, figure),
        ]
    };
    Table {
        rows: with_ids(importance).map(row).collect(),
        notes: vec![
            "Birnbaum: the probability that the platform works if the subsystem does, and fails \
             if not. The failure probability grows by the achievement worth if it has failed, and \
             shrinks by the reduction worth if it never does."
                .to_owned(),
        ],
        ..Table::new(
            "Importance to the hardware",
            [
                "Subsystem",
                "Share of failures",
                "Birnbaum",
                "Risk achievement worth",
                "Risk reduction worth",
            ],
        )
    }
}

pub fn gain_per_cost(gain: f64, extra_cost: f64) -> Cell {
    if extra_cost > 0.0 {
        Cell::number(gain / extra_cost, probability)
    } else {
        Cell::number(f64::INFINITY, figure)
    }
}

pub fn within_limits(is_within: bool) -> Cell {
    Cell::text(if is_within { "yes" } else { "no" }).marked(!is_within)
}

pub fn upgrades(allocation: &EvaluatedAllocation, upgrades: &[Upgrade]) -> Table {
    let row = |upgrade: &Upgrade| {
        let choice = allocation
            .platform
            .choice(upgrade.subsystem, &upgrade.option);

        vec![
            Cell::text(allocation.name_of(upgrade.subsystem)),
            Cell::text(choice.label()),
            Cell::number(upgrade.extra_cost, amount),
            Cell::number(upgrade.gain, probability),
            gain_per_cost(upgrade.gain, upgrade.extra_cost),
            within_limits(upgrade.within_limits),
            Cell::text(choice.parts()),
        ]
    };
    let headings = [
        "Subsystem",
        "Change to",
        "Extra cost",
        "Failure falls by",
        "Per cost",
        "Within limits",
        "Built from",
    ];
    let note = upgrades
        .is_empty()
        .then(|| "No single change makes this design more reliable.".to_owned());
    Table {
        rows: upgrades.iter().map(row).collect(),
        notes: Vec::from_iter(note),
        ..Table::new("Best next upgrades of the hardware", headings)
    }
}

pub fn functions(allocation: &EvaluatedAllocation) -> Table {
    let headings = [
        "Function",
        "Reliability",
        "Failure prob.",
        "Delay (s)",
        "Requirements",
        "Depends on",
    ];
    let mut table = Table::new("Functions", headings);
    for (function, figures) in allocation
        .platform
        .functions
        .iter()
        .zip(&allocation.figures.functions)
    {
        let chance = Probability::of_hazard(figures.hazard);
        let stated = &function.stated;
        let requirements = [
            stated.min_reliability,
            stated.max_delay_s,
            stated.min_capacity,
            stated.min_bandwidth_bits_per_s,
        ];
        let verdict = if !figures.unmet.is_empty() {
            format!("misses the {}", requirement_names(&figures.unmet))
        } else if requirements.iter().any(Option::is_some) {
            "met".to_owned()
        } else {
            "none".to_owned()
        };
        table.rows.push(vec![
            Cell::text(&stated.name),
            Cell::reliability(chance).marked(figures.unmet.contains(&"min_reliability")),
            Cell::number(chance.fails, probability),
            Cell::number(figures.delay_s, probability)
                .marked(figures.unmet.contains(&"max_delay_s")),
            Cell::text(verdict).marked(!figures.unmet.is_empty()),
            Cell::text(
                figures
                    .subsystems
                    .iter()
                    .map(|&s| allocation.name_of(s))
                    .collect::<Vec<_>>()
                    .join(", ")
                    + if figures.has_detours {
                        ", or a detour"
                    } else {
                        ""
                    },
            ),
        ]);
    }
    if allocation
        .figures
        .functions
        .iter()
        .any(|figures| figures.delay_s.is_none())
    {
        table.notes.push(
            "A delay is unknown where a component on the path states no delay or bandwidth."
                .to_owned(),
        );
    }
    table
}
