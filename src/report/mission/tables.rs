//! The mission's figures, its causes and its upgrades as tables.

use super::words;
use crate::analysis::mission::{Cause, Change, MissionFigures, MissionRisk, MissionUpgrade};
use crate::analysis::redundancy::{EvaluatedAllocation, importance};
use crate::analysis::{Metric, Requirement};
use crate::model::{AREA, COST, HOURS_PER_YEAR, POWER, Platform, with_ids};
use crate::report::numbers::{amount, counted, figure, percent, probability};
use crate::report::redundancy::tables::{gain_per_cost, within_limits};
use crate::report::table::{Cell, Table};

/// Returns the name and the cell of each figure that a design leads with. A cell is marked if its
/// figure misses a requirement.
pub fn leading_figures(mission: &MissionFigures) -> Vec<(String, Cell)> {
    let MissionFigures { risk, life, .. } = mission;

    let exceeds = |resource: &str| mission.misses(&Requirement::Limit(resource.to_owned()));
    let years = |hours: f64| Cell::number(hours / HOURS_PER_YEAR, figure);
    let mut rows = Vec::new();
    let mut add = |name: &str, cell: Cell| rows.push((name.to_owned(), cell));
    add(
        "Mission reliability",
        Cell::reliability(risk.probability()).marked(mission.misses(&Requirement::Target)),
    );
    add(
        &Metric::MissionUnreliability.title(),
        Cell::number(risk.probability().fails, probability),
    );
    if !risk.is_exact() {
        let [low, high] = risk.interval();
        add("Mission failure, low end", Cell::number(low, probability));
        add("Mission failure, high end", Cell::number(high, probability));
    }
    add(
        "Mission failure rate (FIT)",
        Cell::number(risk.fit(), figure),
    );
    add(
        &format!("Failure by {} alone", words::permanent_faults(risk)),
        Cell::number(risk.permanent_probability().fails, probability),
    );
    add(
        &Metric::MttfYears.title(),
        years(life.mttf_hours).marked(mission.misses(&Requirement::ServiceLife)),
    );
    if life.margin_hours > 0.0 {
        add("MTTF, plus or minus (years)", years(life.margin_hours));
    }
    if let Some(share) = mission.unavailability {
        add(
            "Unavailability of the hardware",
            Cell::number(share, probability),
        );
    }
    add(
        "Cost",
        Cell::number(mission.cost, amount).marked(exceeds(COST)),
    );
    if let Some(power_w) = mission.power_w {
        add(
            &Metric::MeanPower.title(),
            Cell::number(power_w, figure).marked(exceeds(POWER)),
        );
    }
    if let Some(area_mm2) = mission.area_mm2 {
        add(
            "Area (mm²)",
            Cell::number(area_mm2, figure).marked(exceeds(AREA)),
        );
    }
    add(
        "Unmet requirements",
        Cell::number(mission.unmet.len() as f64, amount).marked(!mission.unmet.is_empty()),
    );
    rows
}

/// The requirements that the design misses, and then what its figures assume and leave out.
pub fn remarks(mission: &MissionFigures, platform: &Platform) -> Vec<String> {
    let notes = words::notes(&mission.risk, platform);
    mission
        .unmet
        .iter()
        .map(words::unmet)
        .chain(notes)
        .collect()
}

/// Lists each subsystem's share of the mission's failures by cause, and its importance to the
/// hardware.
pub fn causes(risk: &MissionRisk, hardware: &EvaluatedAllocation) -> Table {
    let headings = [
        "Subsystem",
        "Share of failures",
        "Random",
        "Wear-out",
        "Transient",
        "Transient after a loss",
        "Birnbaum",
        "Achievement worth",
        "Reduction worth",
    ];
    let mut table = Table::new("Importance", headings);
    let shares = risk.shares(hardware.allocation.len());
    let totals = risk.total_shares(shares.len());
    for (id, importance) in with_ids(importance(&hardware.platform, &hardware.figures)) {
        let mut row = vec![
            Cell::text(hardware.name_of(id)),
            Cell::number(totals[id], percent),
        ];
        row.extend(shares[id].map(|share| Cell::number(share, percent)));
        row.extend(
            [
                Some(importance.birnbaum),
                Some(importance.achievement_worth),
                importance.reduction_worth,
            ]
            .map(|value| Cell::number(value, figure)),
        );
        table.rows.push(row);
    }
    let of_cause = |cause: usize| {
        Cell::number(
            shares
                .iter()
                .map(|by_cause| by_cause[cause])
                .sum::<f64>()
                .min(1.0),
            percent,
        )
    };
    let mut total = vec![Cell::text("All"), Cell::text("")];
    total.extend((0..Cause::ALL.len()).map(of_cause));
    total.resize(headings.len(), Cell::text(""));
    table.total = Some(total);
    table.notes.push(
        "The shares are of all the mission's failures. The last three columns cover only the \
         hardware: the probability that the subsystem decides whether it works, and the factors \
         by which its failure grows if the subsystem has failed, or shrinks if it never does."
            .to_owned(),
    );
    table
}

/// Says what an upgrade changes.
pub fn change_text(change: &Change) -> String {
    match change {
        Change::Option(choice) => format!("{}: {}", choice.label(), choice.parts()),
        Change::Level(level) => format!("Run at the level \"{level}\""),
        Change::Harden(registers, bits) => {
            format!("Harden {}, {bits} bits", counted(*registers, "register"))
        }
        Change::SpareCore => "Add a spare core like it".to_owned(),
        Change::Slot(task) => format!("Add a slot for \"{task}\""),
        Change::Retries => "Add retries wherever they fit".to_owned(),
    }
}

/// Names what an upgrade changes.
pub fn changed_part<'a>(upgrade: &MissionUpgrade, platform: &'a Platform) -> &'a str {
    upgrade
        .subsystem
        .map_or("Schedule", |id| &platform.subsystems[id].name)
}

pub fn upgrades(upgrades: &[MissionUpgrade], platform: &Platform) -> Table {
    let headings = [
        "Subsystem",
        "Change",
        "Extra cost",
        "Mission failure falls by",
        "Per cost",
        "Within limits",
    ];
    let mut table = Table::new("Best next upgrades", headings);
    for upgrade in upgrades {
        table.rows.push(vec![
            Cell::text(changed_part(upgrade, platform)),
            Cell::text(change_text(&upgrade.change)),
            Cell::number(upgrade.extra_cost, amount),
            Cell::number(upgrade.gain, probability),
            gain_per_cost(upgrade.gain, upgrade.extra_cost),
            within_limits(upgrade.within_limits),
        ]);
    }
    if upgrades.is_empty() {
        table
            .notes
            .push("No single change was found that makes this design more reliable.".to_owned());
    }
    table
}
