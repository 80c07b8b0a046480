//! Registers, cores and hardening as tables.

use super::{RegisterIndex, register_at};
use crate::analysis::soft_error::{Pnr, ProfiledCore, hardening, system};
use crate::model::SoftErrors;
use crate::probability::Probability;
use crate::report::numbers::{amount, duration, figure, percent, probability};
use crate::report::table::{Cell, Table};

const FIGURE_HEADINGS: [&str; 3] = ["PNR (1/W)", "Reliability", "Power (mW)"];

fn figures(pnr: Pnr) -> [Cell; 3] {
    let cell = pnr.per_watt().map_or(Cell::text("never active"), |value| {
        Cell::number(value, figure)
    });
    [
        cell,
        Cell::reliability(pnr.probability()),
        Cell::number(pnr.power_w * 1e3, figure),
    ]
}

fn vulnerability(share: Option<f64>) -> Cell {
    let mut cell = Cell::number(share.unwrap_or(1.0), figure);
    if share.is_none() {
        cell.text = "1, assumed".to_owned();
    }
    cell
}

fn count(count: u64) -> Cell {
    Cell::number(count as f64, amount)
}

fn share_of(part: f64, whole: f64) -> Cell {
    Cell::number(
        (whole > 0.0).then(|| (part / whole).clamp(0.0, 1.0)),
        percent,
    )
}

/// Adds a note if the table shows fewer than all `count` rows.
fn note_omitted_rows(table: &mut Table, count: usize) {
    if table.rows.len() < count {
        table.notes.push(format!(
            "These are the first {} of {count}; export the table for all.",
            table.rows.len()
        ));
    }
}

pub fn registers(cores: &[ProfiledCore], indices: &[RegisterIndex], max_rows: usize) -> Table {
    let rest = [
        "Bits",
        "Activity",
        "Vulnerability",
        "Share of failures",
        "Hardened",
    ];
    let mut table = Table::new(
        "Registers",
        ["Core", "Register"]
            .into_iter()
            .chain(FIGURE_HEADINGS)
            .chain(rest),
    );
    let hazard = system(cores).hazard;
    for (core, register) in indices
        .iter()
        .take(max_rows)
        .map(|&index| register_at(cores, index))
    {
        let rest = [
            count(register.bits),
            Cell::number(core.activity(register.active_cycles), percent),
            vulnerability(register.vulnerability),
            share_of(core.hazard_contribution(register), hazard),
            Cell::text(if register.hardened { "yes" } else { "no" }),
        ];
        table.rows.push(
            [core.name, &register.name]
                .map(Cell::text)
                .into_iter()
                .chain(figures(core.register(register)))
                .chain(rest)
                .collect(),
        );
    }
    table.notes.push(
        "A register's reliability counts every upset, and its power is its core's, by \
         activity; so registers do not add up to their core."
            .to_owned(),
    );
    note_omitted_rows(&mut table, indices.len());
    table
}

/// The time that a PNR is for.
pub fn observation(core: &ProfiledCore) -> String {
    let cycles = core.settings.observed_cycles;
    format!(
        "{cycles:e} cycles ({} at {} MHz)",
        duration(cycles / (core.level.mhz * 1e6)),
        amount(core.level.mhz)
    )
}

pub fn cores(cores: &[ProfiledCore]) -> Table {
    let rest = ["Bits", "Busy", "Vulnerability", "Share of failures"];
    let mut table = Table::new(
        "Soft errors",
        ["Core", "Level"]
            .into_iter()
            .chain(FIGURE_HEADINGS)
            .chain(rest),
    );
    let whole_system = system(cores);
    let bits = |core: &ProfiledCore| {
        core.profile
            .registers
            .iter()
            .map(|register| register.bits as f64)
            .sum::<f64>()
    };
    for core in cores {
        let rest = [
            Cell::number(bits(core), amount),
            Cell::number(core.activity(core.profile.busy_cycles), percent),
            vulnerability(core.vulnerability()),
            share_of(core.system_contribution().hazard, whole_system.hazard),
        ];
        table.rows.push(
            [core.name, &core.level.name]
                .map(Cell::text)
                .into_iter()
                .chain(figures(core.core_figures()))
                .chain(rest)
                .collect(),
        );
    }
    let rest = [
        Cell::number(cores.iter().map(bits).sum::<f64>(), amount),
        Cell::text(""),
        Cell::text(""),
        Cell::text(""),
    ];
    table.total = Some(
        ["System", ""]
            .map(Cell::text)
            .into_iter()
            .chain(figures(whole_system))
            .chain(rest)
            .collect(),
    );
    table.notes.extend(cores.first().map(|core| {
        format!(
            "These figures cover upsets over {}, at {} FIT per Mbit on {}. A core counts the \
             upsets that are read, and the system those that corrupt an output. Each counts the \
             dynamic power of all copies, and their vote after each profiled run.",
            observation(core),
            figure(SoftErrors::fit_per_mbit_of(
                core.settings.upsets_per_cycle(core.level),
                core.level.mhz
            )),
            core.name
        )
    }));
    table
}

/// Lists the registers to harden within the model's budget of bits. Without a budget, it lists
/// every register that can cause a failure.
pub fn harden(cores: &[ProfiledCore], max_rows: usize) -> Table {
    let headings = [
        "Core",
        "Register",
        "Bits",
        "Bits so far",
        "Failure prob. left",
        "Failures removed",
    ];
    let mut table = Table::new("Registers to harden first", headings);
    let before = system(cores);
    let budget = cores.first().and_then(|core| core.settings.harden_bits);
    let steps = hardening(cores, budget.unwrap_or(f64::INFINITY));
    for step in steps.iter().take(max_rows) {
        let left = Probability::of_hazard(step.hazard_left).fails;
        table.rows.push(vec![
            Cell::text(step.core.name),
            Cell::text(&step.register.name),
            count(step.register.bits),
            count(step.bits_so_far),
            Cell::number(left, probability),
            share_of(
                before.probability().fails - left,
                before.probability().fails,
            ),
        ]);
    }
    table.notes.push(match (budget, steps.last()) {
        (Some(budget), Some(last)) => format!(
            "Hardening {} of at most {} bits takes the failure probability from {} to {}.",
            last.bits_so_far,
            amount(budget),
            probability(before.probability().fails),
            probability(Probability::of_hazard(last.hazard_left).fails)
        ),
        (Some(budget), None) => {
            format!(
                "No register that can cause a failure fits into {} bits.",
                amount(budget)
            )
        }
        (None, _) => "State the bits to harden to see the choice for that budget.".to_owned(),
    });
    table.notes.extend(cores.first().map(|core| {
        let hardening = core.settings.hardening;
        format!(
            "A hardened register keeps {} of its upsets. Each bit costs {}, {} mm² and {} W.",
            percent(hardening.residual),
            amount(hardening.cost_per_bit),
            amount(hardening.area_mm2_per_bit),
            amount(hardening.power_w_per_bit)
        )
    }));
    note_omitted_rows(&mut table, steps.len());
    table
}

pub fn workloads(compared: &[(String, Pnr)]) -> Table {
    let mut table = Table::new("Workloads", ["Workload"].into_iter().chain(FIGURE_HEADINGS));
    table.rows = compared
        .iter()
        .map(|(title, pnr)| {
            [Cell::text(title)]
                .into_iter()
                .chain(figures(*pnr))
                .collect()
        })
        .collect();
    table
}
