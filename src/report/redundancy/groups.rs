//! The tables and the JSON of the groups, the cut sets and the time down.

use serde_json::{Value, json};

use crate::analysis::redundancy::platform::is_exact;
use crate::analysis::redundancy::{CutSet, EvaluatedAllocation, cut_sets, group_probabilities};
use crate::model::{HOURS_PER_YEAR, Member, Model, SecondRoutes, SubsystemId, with_ids};
use crate::probability::Probability;
use crate::report::numbers::{UNKNOWN, amount, figure, probability};
use crate::report::table::{Cell, Table};
use crate::wording::listed;

fn names<'a>(evaluated: &'a EvaluatedAllocation, ids: &[SubsystemId]) -> Vec<&'a str> {
    ids.iter().map(|&id| evaluated.name_of(id)).collect()
}

pub fn groups(evaluated: &EvaluatedAllocation) -> Option<Table> {
    let groups = &evaluated.platform.groups.as_ref()?.list;
    let mut table = Table::new(
        "Groups",
        [
            "Group",
            "Needs",
            "Reliability",
            "Failure prob.",
            "Members",
            "Through",
        ],
    );
    for (group, chance) in groups.iter().zip(group_probabilities(evaluated)) {
        let name_of = |member: &Member| match *member {
            Member::Subsystem(id) => evaluated.name_of(id),
            Member::Group(inner) => groups[inner].name.as_str(),
        };
        table.rows.push(vec![
            Cell::text(&group.name),
            Cell::text(&group.rule),
            chance.map_or(Cell::text(UNKNOWN), Cell::reliability),
            Cell::number(chance.map(|chance| chance.fails), probability),
            Cell::text(listed(&Vec::from_iter(group.members.iter().map(name_of)))),
            Cell::text(listed(&names(evaluated, &group.relays))),
        ]);
    }
    Some(table)
}

pub fn cut_set_table(evaluated: &EvaluatedAllocation, sets: &[CutSet]) -> Table {
    let row = |set: &CutSet| {
        let is_single = set.subsystems.len() == 1;
        vec![
            Cell::text(if is_single {
                "Single point of failure"
            } else {
                "Cut set"
            }),
            Cell::number(set.subsystems.len() as f64, amount),
            Cell::number(set.probability, probability),
            Cell::text(names(evaluated, &set.subsystems).join(", ")),
        ]
    };
    let mut table = Table::new("Cut sets", ["Kind", "Size", "All fail with", "Subsystems"]);
    table.rows.extend(sets.iter().map(row));
    table.notes.push(
        "The hardware fails if all subsystems of a row do. Every single point of failure is \
         listed, and then the smallest and the likeliest sets. Only the groups count here, \
         and no other spare cores."
            .to_owned(),
    );
    if !is_exact(&evaluated.platform) {
        table.notes.push(
            "The groups are too large to be exact, so likelier sets may be missing.".to_owned(),
        );
    }
    table
}

pub fn downtime(evaluated: &EvaluatedAllocation) -> Option<Table> {
    let unavailability = evaluated.figures.unavailability.as_ref()?;
    let row = |name: &str, repair_hours: Option<f64>, share: f64| {
        vec![
            Cell::text(name),
            Cell::number(repair_hours, amount),
            Cell::number(share, probability),
            Cell::number(share * HOURS_PER_YEAR, figure),
        ]
    };
    let of_subsystem = |(id, &share): (SubsystemId, &f64)| {
        row(
            evaluated.name_of(id),
            evaluated.platform.subsystems[id].repair_hours,
            share,
        )
    };
    Some(Table {
        rows: with_ids(&unavailability.subsystems)
            .map(of_subsystem)
            .collect(),
        total: Some(row("Platform", None, unavailability.total)),
        notes: vec![
            "The unavailability is the long-run share of the time down. A subsystem that is \
             not repaired counts with its mean over the mission, and a core counts as needed \
             unless a group spares it."
                .to_owned(),
        ],
        ..Table::new(
            "Time down",
            ["Subsystem", "Repair (h)", "Unavailability", "Hours a year"],
        )
    })
}

/// Says which second routes the wires give, that no group credits.
pub fn offer(model: &Model, routes: &SecondRoutes) -> String {
    let names = Vec::from_iter(
        routes
            .spared
            .iter()
            .map(|&id| model.subsystems[id].name.as_str()),
    );
    format!(
        "The wires give a way round {}, which these figures do not credit.",
        listed(&names)
    )
}

/// Adds the keys that only a model with groups or with repair has.
pub fn add_json(evaluated: &EvaluatedAllocation, all: &mut Value) {
    let figures = &evaluated.figures;
    if let Some(unavailability) = &figures.unavailability {
        all["unavailability"] = json!(unavailability.total);
        for (index, share) in unavailability.subsystems.iter().enumerate() {
            all["subsystems"][index]["unavailability"] = json!(share);
        }
    }
    let Some(groups) = &evaluated.platform.groups else {
        return;
    };
    let of_groups =
        groups
            .list
            .iter()
            .zip(group_probabilities(evaluated))
            .map(|(group, chance)| {
                json!({
                    "name": group.name,
                    "needs": group.needs,
                    "reliability": chance.map(|chance| chance.works),
                    "unreliability": chance.map(|chance| chance.fails),
                    "through": names(evaluated, &group.relays),
                })
            });
    let (single, larger): (Vec<_>, Vec<_>) = cut_sets(evaluated)
        .into_iter()
        .partition(|set| set.subsystems.len() == 1);
    let of_set = |set: &CutSet| {
        let subsystems = names(evaluated, &set.subsystems);
        json!({"subsystems": subsystems, "probability": set.probability})
    };
    all["unreliability_interval"] = json!(
        [figures.least_hazard, figures.total.hazard]
            .map(|hazard| Probability::of_hazard(hazard).fails)
    );
    all["groups"] = of_groups.collect();
    all["single_points_of_failure"] = single
        .iter()
        .map(|set| evaluated.name_of(set.subsystems[0]))
        .collect();
    all["cut_sets"] = larger.iter().map(of_set).collect();
    for (index, function) in figures.functions.iter().enumerate() {
        all["functions"][index]["has_detours"] = json!(function.has_detours);
    }
}
