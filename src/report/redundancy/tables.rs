//! Tables about one design, a front, and a comparison of designs.

use super::Subject;
use crate::analysis::odds::Odds;
use crate::analysis::redundancy::{Importance, Summary, Upgrade};
use crate::formats::number::exact;
use crate::model::Platform;
use crate::report::numbers::{self, amount, figure, lifetime, percent, probability, resource_title};
use crate::report::table::{Cell, Table};
use crate::study::redundancy::Outcome;
use crate::study::redundancy::uncertainty::{DEFAULT_ERROR_FACTOR, Uncertainty};
use crate::study::spread;

fn with_resources(before: &[&str], platform: &Platform, after: &[&str]) -> Vec<String> {
    let owned = |headings: &[&str]| headings.iter().map(|&heading| heading.to_owned()).collect::<Vec<_>>();
    [owned(before), platform.resources.iter().map(|r| resource_title(&r.name)).collect(), owned(after)]
        .concat()
}

fn odds_and_amounts(odds: Odds, amounts: &[f64]) -> impl Iterator<Item = Cell> {
    let amounts = amounts.iter().map(|&value| Cell::number(value, amount));
    [Cell::reliability(odds), Cell::number(odds.fails, probability)].into_iter().chain(amounts)
}

pub fn subsystems(subject: &Subject) -> Table {
    let Subject { platform, design, evaluation } = subject;
    let headings = with_resources(
        &["Subsystem", "Strategy", "Reliability", "Failure prob."],
        platform,
        &["MTTF (h)", "FIT", "Built from"],
    );
    let row = |name: &str, strategy: String, parts: String, summary: &Summary| -> Vec<Cell> {
        let over_time = [summary.mttf_hours, summary.fit(platform.mission_hours)]
            .map(|value| Cell::number(value, figure));
        let figures = odds_and_amounts(summary.odds(), &summary.amounts).chain(over_time);
        [Cell::text(name), Cell::text(strategy)]
            .into_iter()
            .chain(figures)
            .chain([Cell::text(parts)])
            .collect()
    };
    let mut table = Table::new("Subsystems", headings);
    for (index, choice) in platform.choices(design).into_iter().enumerate() {
        table.rows.push(row(
            subject.name_of(index),
            choice.label(),
            choice.parts(),
            &evaluation.subsystems[index],
        ));
    }
    let mut total = row("Platform", String::new(), String::new(), &evaluation.total);
    total[2].marked = evaluation.misses_target;
    evaluation.exceeded.iter().for_each(|&resource| total[4 + resource].marked = true);
    Table { total: Some(total), notes: remarks(subject), ..table }
}

/// What the design misses, and what a reader might otherwise overlook.
pub fn remarks(subject: &Subject) -> Vec<String> {
    let Subject { platform, evaluation, .. } = subject;
    let mut remarks = Vec::new();
    for &index in &evaluation.exceeded {
        let resource = &platform.resources[index];
        let (used, limit) =
            (exact(evaluation.total.amounts[index]), exact(resource.limit.unwrap_or_default()));
        remarks.push(format!("This design's {} of {used} exceeds the limit of {limit}.", resource.name));
    }
    if let Some(target) = platform.target.filter(|_| evaluation.misses_target) {
        remarks.push(format!("This design misses the target reliability of {}.", exact(target)));
    }
    for (function, figures) in
        platform.functions.iter().zip(&evaluation.functions).filter(|(_, f)| !f.unmet.is_empty())
    {
        remarks.push(format!(
            "This design misses the {} of \"{}\".",
            requirement_names(&figures.unmet),
            function.stated.name
        ));
    }
    for &(memory, held, size) in &evaluation.overfull_memories {
        remarks.push(format!(
            "\"{}\" must hold {} bytes, but has {}.",
            subject.name_of(memory),
            exact(held),
            exact(size)
        ));
    }
    let shortened = &evaluation.shortened_lives;
    if !shortened.is_empty() {
        let change = |&(index, alone): &(usize, f64)| {
            format!(
                "{} (to {} from {})",
                subject.name_of(index),
                lifetime(evaluation.subsystems[index].mttf_hours),
                lifetime(alone)
            )
        };
        let named = change(&shortened[0]);
        let others =
            if shortened.len() > 1 { format!(" and {} more", shortened.len() - 1) } else { String::new() };
        remarks
            .push(format!("Redundancy raises mission reliability but lowers the MTTF of {named}{others}."));
    }
    remarks
}

fn requirement_names(fields: &[&str]) -> String {
    let name = |field: &&str| match *field {
        "min_reliability" => "reliability",
        "max_delay_s" => "delay",
        "min_capacity" => "capacity",
        _ => "bandwidth",
    };
    format!("required {}", fields.iter().map(name).collect::<Vec<_>>().join(" and "))
}

pub fn over_time(subject: &Subject) -> Table {
    let evaluation = &subject.evaluation;
    let row = |(name, hours): (&str, f64)| {
        vec![
            Cell::text(name),
            Cell::number(hours, figure),
            Cell::number(hours / crate::model::HOURS_PER_YEAR, figure),
        ]
    };
    let times = [
        ("Mission", subject.platform.mission_hours),
        ("1 % have failed", evaluation.hours_to_1_percent),
        ("10 % have failed", evaluation.hours_to_10_percent),
        ("MTTF", evaluation.total.mttf_hours),
    ];
    Table { rows: times.map(row).to_vec(), ..Table::new("Platform over time", ["Time", "Hours", "Years"]) }
}

pub fn importance(subject: &Subject, importance: &[Importance]) -> Table {
    let row = |(index, importance): (usize, &Importance)| {
        vec![
            Cell::text(subject.name_of(index)),
            Cell::number(importance.share, percent),
            Cell::number(importance.birnbaum, figure),
            Cell::number(importance.achievement_worth, figure),
            Cell::number(importance.reduction_worth, figure),
        ]
    };
    Table {
        rows: importance.iter().enumerate().map(row).collect(),
        notes: vec![
            "Birnbaum: the platform's reliability if the subsystem is perfect. The failure probability grows by the achievement worth if it has failed, and shrinks by the reduction worth if it never does.".to_owned(),
        ],
        ..Table::new("Importance", ["Subsystem", "Share of failures", "Birnbaum", "Risk achievement worth", "Risk reduction worth"])
    }
}

pub fn upgrades(subject: &Subject, upgrades: &[Upgrade]) -> Table {
    let row = |upgrade: &Upgrade| {
        let choice = subject.platform.choice(upgrade.subsystem, &upgrade.pick);
        let per_cost =
            if upgrade.extra_cost > 0.0 { upgrade.gain / upgrade.extra_cost } else { f64::INFINITY };
        vec![
            Cell::text(subject.name_of(upgrade.subsystem)),
            Cell::text(choice.label()),
            Cell::number(upgrade.extra_cost, amount),
            Cell::number(upgrade.gain, probability),
            Cell::number(
                per_cost,
                |value| if value.is_finite() { probability(value) } else { figure(value) },
            ),
            Cell::text(if upgrade.within_limits { "yes" } else { "no" }).marked(!upgrade.within_limits),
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
    let none = upgrades.is_empty().then(|| "No single change makes this design more reliable.".to_owned());
    Table {
        rows: upgrades.iter().map(row).collect(),
        notes: Vec::from_iter(none),
        ..Table::new("Best next upgrades", headings)
    }
}

pub fn functions(subject: &Subject) -> Table {
    let headings = ["Function", "Reliability", "Failure prob.", "Delay (s)", "Requirements", "Depends on"];
    let mut table = Table::new("Functions", headings);
    for (function, figures) in subject.platform.functions.iter().zip(&subject.evaluation.functions) {
        let odds = Odds::of_hazard(figures.hazard);
        let stated = &function.stated;
        let asked = [
            stated.min_reliability,
            stated.max_delay_s,
            stated.min_capacity,
            stated.min_bandwidth_bits_per_s,
        ];
        let verdict = match () {
            () if !figures.unmet.is_empty() => format!("misses the {}", requirement_names(&figures.unmet)),
            () if asked.iter().any(Option::is_some) => "met".to_owned(),
            () => "none".to_owned(),
        };
        table.rows.push(vec![
            Cell::text(&stated.name),
            Cell::reliability(odds).marked(figures.unmet.contains(&"min_reliability")),
            Cell::number(odds.fails, probability),
            Cell::number(figures.delay_s, probability).marked(figures.unmet.contains(&"max_delay_s")),
            Cell::text(verdict).marked(!figures.unmet.is_empty()),
            Cell::text(figures.subsystems.iter().map(|&s| subject.name_of(s)).collect::<Vec<_>>().join(", ")),
        ]);
    }
    if subject.evaluation.functions.iter().any(|figures| figures.delay_s.is_none()) {
        table.notes.push(
            "A delay is unknown where a component on the path states no delay or bandwidth.".to_owned(),
        );
    }
    table
}

pub fn front(platform: &Platform, outcome: &Outcome, most_rows: usize) -> Table {
    let names_strategies = platform.subsystems.len() <= 20;
    let last: &[&str] = if names_strategies { &["Strategies"] } else { &[] };
    let mut table = Table::new(
        "Pareto front",
        with_resources(&["Design", "Reliability", "Failure prob."], platform, last),
    );
    for index in spread(outcome.front.len(), most_rows) {
        let point = &outcome.front[index];
        let mut row = vec![Cell::number((index + 1) as f64, amount)];
        row.extend(odds_and_amounts(point.odds, &point.amounts));
        if names_strategies {
            let label = |(s, pick): (usize, &crate::model::Pick)| {
                platform.candidate(s, pick).strategy.label(pick.components.len())
            };
            row.push(Cell::text(
                outcome.design(index).iter().enumerate().map(label).collect::<Vec<_>>().join(" | "),
            ));
        }
        table.rows.push(row);
    }
    table.notes.push(format!("{}.", outcome.verdict()));
    if table.rows.len() < outcome.front.len() {
        table.notes.push(format!("{} of them are listed here, evenly spaced.", table.rows.len()));
    }
    table.notes.extend(outcome.notes.iter().cloned());
    table
}

/// Designs side by side. Cells that differ from the first design's are marked.
pub fn comparison(designs: &[(&str, &Subject)]) -> Table {
    let mut table = Table::new("Comparison", [""].into_iter().chain(designs.iter().map(|(name, _)| *name)));
    let mut add = |name: &str, cell: &dyn Fn(&Subject) -> Option<Cell>| {
        let cells: Vec<Cell> =
            designs.iter().map(|(_, s)| cell(s).unwrap_or(Cell::text(numbers::UNKNOWN))).collect();
        let marked = cells.iter().map(|cell| cell.clone().marked(cell.text != cells[0].text));
        table.rows.push([Cell::text(name)].into_iter().chain(marked).collect());
    };
    // Pinned designs may be of earlier versions of the model, so rows are matched by name.
    let all_names = |of: &dyn Fn(&Platform) -> Vec<String>| {
        let mut seen = std::collections::HashSet::new();
        designs
            .iter()
            .flat_map(|(_, s)| of(&s.platform))
            .filter(|name| seen.insert(name.clone()))
            .collect::<Vec<_>>()
    };
    add("Reliability", &|s| Some(Cell::reliability(s.evaluation.total.odds())));
    add("Failure prob.", &|s| Some(Cell::number(s.evaluation.total.odds().fails, probability)));
    add("MTTF (h)", &|s| Some(Cell::number(s.evaluation.total.mttf_hours, figure)));
    for name in all_names(&|platform| platform.resources.iter().map(|r| r.name.clone()).collect()) {
        add(&resource_title(&name), &|s| {
            Some(Cell::number(
                s.evaluation.total.amounts[s.platform.resources.iter().position(|r| r.name == name)?],
                amount,
            ))
        });
    }
    for name in all_names(&|platform| platform.subsystems.iter().map(|s| s.name.clone()).collect()) {
        add(&name, &|s| {
            let index = s.platform.subsystems.iter().position(|subsystem| subsystem.name == name)?;
            let choice = s.platform.choice(index, &s.design[index]);
            Some(Cell::text(format!("{}: {}", choice.label(), choice.parts())))
        });
    }
    table
}

pub fn uncertainty(uncertainty: &Uncertainty) -> Table {
    let [low, median, high] = uncertainty.percentiles;
    let figures = [
        ("At the stated rates", uncertainty.nominal),
        ("5th percentile", low),
        ("Median", median),
        ("95th percentile", high),
        ("Mean", uncertainty.mean),
    ];
    let mut table = Table::new("Uncertainty", ["Figure", "Failure prob."]);
    table.rows =
        figures.map(|(name, value)| vec![Cell::text(name), Cell::number(value, probability)]).to_vec();
    table.notes.push(format!(
        "This design is the best one in {} of {} samples (seed {}).",
        percent(uncertainty.stays_best),
        uncertainty.samples,
        uncertainty.seed
    ));
    if !uncertainty.is_best_at_nominal {
        table.notes.push(
            "It is not the proven best at the stated rates either; optimize to find that one.".to_owned(),
        );
    }
    if uncertainty.undecided > 0 {
        table.notes.push(format!(
            "In {} the best design is not proven.",
            numbers::counted(uncertainty.undecided, "sample")
        ));
    }
    if uncertainty.assumes_error_factor {
        table
            .notes
            .push(format!("An error factor of {DEFAULT_ERROR_FACTOR} is assumed where none is stated."));
    }
    table
}

pub fn swings(platform: &Platform, uncertainty: &Uncertainty) -> Table {
    let mut table = Table::new(
        "Sensitivity",
        ["Component", "Error factor", "Failure prob., rate low", "Failure prob., rate high"],
    );
    for swing in &uncertainty.swings {
        let ends = [swing.low, swing.high].map(|value| Cell::number(value, probability));
        let named = [Cell::text(&platform.parts[swing.part].name), Cell::number(swing.error_factor, amount)];
        table.rows.push([named, ends].concat());
    }
    table
}
