//! The table of the safety metrics, and the table of the failure modes.

use super::words;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::safety::{Fmeda, Goal};
use crate::model::{FailureMode, Model, Platform};
use crate::report::numbers::{UNKNOWN, amount, figure};
use crate::report::table::{Cell, Table};
use crate::wording::capitalized;

pub const FAILURE_MODE: &str = "Failure mode";
pub const PART_FIT: &str = "Part FIT";
pub const SHARE: &str = "Share";
pub const TYPE: &str = "Type";
pub const SAFE_SHARE: &str = "Safe share";
pub const ALONE: &str = "Violates alone";
pub const COVERAGE: &str = "Coverage";
pub const LATENT_COVERAGE: &str = "Latent coverage";

fn goal_cell(platform: &Platform, fmeda: &Fmeda, goal: Goal) -> Cell {
    let format = if goal == Goal::Pmhf {
        words::pmhf
    } else {
        words::metric
    };
    let is_missed = platform
        .asil()
        .is_some_and(|asil| !fmeda.metrics.meets(goal, asil));
    Cell::number(fmeda.metrics.figure(goal), format).marked(is_missed)
}

/// The rows that a summary and a comparison have about safety.
pub fn leading_figures(platform: &Platform, fmeda: &Fmeda) -> Vec<(String, Cell)> {
    let row = |goal: Goal| {
        let unit = if goal == Goal::Pmhf { " (FIT)" } else { "" };
        (
            capitalized(goal.name()) + unit,
            goal_cell(platform, fmeda, goal),
        )
    };
    let is_missed = platform.asil() > fmeda.metrics.reached();
    let level = Cell::text(words::reached(fmeda)).marked(is_missed);
    let level = ("Safety level of the metrics".to_owned(), level);
    [level].into_iter().chain(Goal::ALL.map(row)).collect()
}

pub fn metrics(platform: &Platform, fmeda: &Fmeda) -> Table {
    let Fmeda { total, metrics, .. } = fmeda;
    let cell = |goal| goal_cell(platform, fmeda, goal);
    let fit = |value: f64| Cell::number(value, figure);
    let none = || Cell::text(UNKNOWN);
    let spfm = Cell::number(metrics.spfm, words::metric);
    let (permanent, transient) = (total.permanent, total.transient);
    let rows = [
        (
            "SPFM",
            [cell(Goal::PermanentSpfm), cell(Goal::TransientSpfm), spfm],
            Some(Goal::PermanentSpfm),
        ),
        (
            "LFM",
            [cell(Goal::Lfm), none(), cell(Goal::Lfm)],
            Some(Goal::Lfm),
        ),
        (
            "PMHF (FIT)",
            [
                fit(fmeda.pmhf_by_kind(false)),
                fit(fmeda.pmhf_by_kind(true)),
                cell(Goal::Pmhf),
            ],
            Some(Goal::Pmhf),
        ),
        (
            "All faults (FIT)",
            [permanent.rate, transient.rate, total.rate_fit()].map(fit),
            None,
        ),
        (
            "Residual (FIT)",
            [permanent.residual, transient.residual, total.residual_fit()].map(fit),
            None,
        ),
        (
            "Latent (FIT)",
            [fit(total.latent), none(), fit(total.latent)],
            None,
        ),
    ];
    let headings = ["Metric", "Permanent", "Transient", "Together"].map(String::from);
    let of_goal = platform.asil().map(|asil| format!("{asil} needs"));
    let mut table = Table::new("Safety metrics", headings.into_iter().chain(of_goal));
    for (name, cells, goal) in rows {
        let needed = |asil| {
            Cell::text(
                goal.map(|goal| words::bound(goal, asil))
                    .unwrap_or_default(),
            )
        };
        let row = [Cell::text(name)].into_iter().chain(cells);
        table
            .rows
            .push(row.chain(platform.asil().map(needed)).collect());
    }
    table.notes.push(match metrics.reached() {
        Some(asil) => format!("These metrics meet the goals of {asil}."),
        None => "These metrics meet the goals of no level from ASIL B up.".to_owned(),
    });
    table.notes.extend(words::misses(platform, fmeda));
    table.notes.extend(words::assumed(platform, fmeda));
    table
}

/// Returns the indices of the rows by their share of the residual or of the latent rate, whichever
/// is larger.
pub fn largest_first(fmeda: &Fmeda) -> Vec<usize> {
    let total = &fmeda.total;
    let share = |part: f64, whole: f64| if part > 0.0 { part / whole } else { 0.0 };
    let weights = fmeda.rows().map(|(.., row)| {
        let weight = share(row.residual, total.residual_fit()).max(share(row.latent, total.latent));
        (weight, row.rate)
    });
    let weights = Vec::from_iter(weights);
    let mut order = Vec::from_iter(0..weights.len());
    order.sort_by(|&a, &b| {
        weights[b]
            .0
            .total_cmp(&weights[a].0)
            .then(weights[b].1.total_cmp(&weights[a].1))
    });
    order
}

pub fn kind_word(mode: &FailureMode) -> &'static str {
    if mode.transient {
        "transient"
    } else {
        "permanent"
    }
}

pub fn yes_or_no(is_true: bool) -> &'static str {
    if is_true { "yes" } else { "no" }
}

const MODE_HEADINGS: [&str; 6] = [SHARE, TYPE, SAFE_SHARE, ALONE, COVERAGE, LATENT_COVERAGE];

fn mode_cells(mode: &FailureMode, coverage: f64, latent_coverage: f64) -> [Cell; 6] {
    [
        Cell::number(mode.share, words::share),
        Cell::text(kind_word(mode)),
        Cell::number(mode.safe_share, words::share),
        Cell::text(yes_or_no(mode.violates_alone)),
        Cell::number(mode.violates_alone.then_some(coverage), words::share),
        Cell::number((!mode.transient).then_some(latent_coverage), words::share),
    ]
}

/// The rows are in the order of [`Fmeda::rows`], and are shown with the largest first.
pub fn failure_modes(hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> Table {
    let first = [
        "Subsystem",
        "Part",
        FAILURE_MODE,
        "Residual FIT",
        "Latent FIT",
        PART_FIT,
        "Copies",
    ];
    let last = ["Mechanism", "Origin"];
    let mut table = Table::new("FMEDA", [&first[..], &MODE_HEADINGS, &last].concat());
    for (part, index, row) in fmeda.rows() {
        let mode = &part.modes[index];
        let mut cells = vec![
            Cell::text(hardware.name_of(part.subsystem)),
            Cell::text(words::part(&hardware.platform, part)),
            Cell::text(&mode.name),
            Cell::number(row.residual, figure),
            Cell::number(row.latent, figure),
            Cell::number(part.fit, figure),
            Cell::number(part.copies, amount),
        ];
        cells.extend(mode_cells(
            mode,
            row.cover.coverage,
            row.cover.latent_coverage,
        ));
        cells.push(Cell::text(words::mechanisms(hardware, part, mode, row)));
        cells.push(Cell::text(words::origin(part, mode).unwrap_or_default()));
        table.rows.push(cells);
    }
    let mut total = ["Total", "", ""].map(Cell::text).to_vec();
    total.extend(
        [fmeda.total.residual_fit(), fmeda.total.latent].map(|fit| Cell::number(fit, figure)),
    );
    total.resize(table.headings.len(), Cell::default());
    Table {
        total: Some(total),
        shown_order: largest_first(fmeda),
        ..table
    }
}

/// Lists the failure modes as the components state them, for a model whose errors prevent figures.
pub fn stated_modes(model: &Model) -> Table {
    let mut table = Table::new(
        "Failure modes",
        [&["Part", FAILURE_MODE][..], &MODE_HEADINGS].concat(),
    );
    for component in &model.components {
        let is_whole = component.has_whole_shares();
        for mode in component.failure_modes.iter() {
            let mut cells = mode_cells(mode, mode.coverage, mode.latent_coverage);
            cells[0].marked = !is_whole;
            let names = [&component.name, &mode.name].map(Cell::text);
            table.rows.push(names.into_iter().chain(cells).collect());
        }
    }
    table.notes.push("There are no figures while the model has errors. The shares of each part must add up to 100 %.".to_owned());
    table
}
