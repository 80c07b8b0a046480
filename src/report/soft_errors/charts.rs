//! Charts of PNR beside the failure probability, of PNR by voltage level and over time, and of the gain from
//! hardening.

use super::{RegisterIndex, register_at};
use crate::analysis::soft_error::{Pnr, ProfiledCore, hardening, system};
use crate::model::SoftErrors;
use crate::probability::Probability;
use crate::report::chart::{Axis, BLOCK_HALF_HEIGHT, Block, Chart, Mark, ReferenceLine, Series};
use crate::report::numbers::{figure, probability, reliability};
use crate::thinning::spread;

/// The room for the label after a PNR bar and after a failure bar, as multiples of the longest PNR
/// bar. It is enough in a narrow panel.
const LABEL_ROOM: [f64; 2] = [0.9, 1.4];
/// The length of the longest failure bar, as a multiple of the longest PNR bar.
const FAILURE_BAR_LENGTH: f64 = 0.5;
/// The sweep over time ends at this hazard, where the system's reliability is below 1 %.
const FINAL_HAZARD: f64 = 5.0;
const CURVE_STEPS: i32 = 120;
/// With the system's curve, this many curves use up the palette.
const MAX_CORE_CURVES: usize = 6;
const MAX_HARDENING_POINTS: usize = 500;

/// Draws a PNR bar and a failure bar for each row, with the first row on top. A bar's id is the
/// index of its row. Reliabilities lie too near 1 to tell apart, so the second bar is the logarithm
/// of the failure probability, from a tenth of the smallest one.
fn bars(title: &str, rows: &[(String, Pnr)]) -> Chart {
    let longest = rows
        .iter()
        .filter_map(|(_, figures)| figures.per_watt())
        .fold(0.0, f64::max);
    let longest = if longest > 0.0 { longest } else { 1.0 };
    let decades =
        |figures: &Pnr| Some(figures.probability().fails.log10()).filter(|d| d.is_finite());
    let all_decades = || rows.iter().filter_map(|(_, figures)| decades(figures));
    let floor = all_decades().fold(0.0, f64::min) - 1.0;
    let span = all_decades().fold(floor + 1.0, f64::max) - floor;
    let [mut pnr_bars, mut failure_bars, mut labels] = [const { Vec::new() }; 3];
    for (index, (name, figures)) in rows.iter().enumerate() {
        let y = (rows.len() - 1 - index) as f64;
        let label = figures.per_watt().map_or("never active".to_owned(), figure);
        let tip = format!(
            "{name}\nPNR (1/W): {label}\nReliability: {}\nPower: {} mW",
            reliability(figures.probability()),
            figure(figures.power_w * 1e3)
        );
        let block = |from: f64, length: f64, label: String| Block {
            corners: [
                [from, y - BLOCK_HALF_HEIGHT],
                [from + length, y + BLOCK_HALF_HEIGHT],
            ],
            label,
            tip: tip.clone(),
            id: Some(index),
            value: None,
        };
        let pnr = figures.per_watt().unwrap_or(0.0);
        let start = (1.0 + LABEL_ROOM[0]) * longest;
        let share = decades(figures).map_or(0.0, |decades| (decades - floor) / span);
        let failure = FAILURE_BAR_LENGTH * longest * share;
        let fails = probability(figures.probability().fails);
        pnr_bars.push(block(0.0, pnr, String::new()));
        failure_bars.push(block(start, failure, String::new()));
        labels.extend([
            block(pnr, LABEL_ROOM[0] * longest, label),
            block(start + failure, LABEL_ROOM[1] * longest, fails),
        ]);
    }
    Chart {
        title: title.to_owned(),
        x: Axis {
            last_tick: Some(longest),
            ..Axis::linear("PNR (1/W)")
        },
        y: Axis {
            categories: rows.iter().rev().map(|(name, _)| name.clone()).collect(),
            ..Axis::default()
        },
        series: vec![
            Series::of_blocks("PNR", Mark::Blocks, 0, pnr_bars),
            Series::of_blocks("Failure prob. (log)", Mark::Blocks, 5, failure_bars),
            Series::of_blocks("", Mark::Labels, 6, labels),
        ],
        ..Chart::default()
    }
}

pub fn registers(cores: &[ProfiledCore], indices: &[RegisterIndex]) -> Chart {
    let row = |&index: &RegisterIndex| {
        let (core, register) = register_at(cores, index);
        let name = if cores.len() > 1 {
            format!("{}: {}", core.name, register.name)
        } else {
            register.name.clone()
        };
        (name, core.register(register))
    };
    bars(
        "PNR of each register",
        &indices.iter().map(row).collect::<Vec<_>>(),
    )
}

pub fn cores(cores: &[ProfiledCore]) -> Chart {
    let rows = cores
        .iter()
        .map(|core| (core.name.to_owned(), core.core_figures()));
    bars(
        "PNR of each core",
        &rows
            .chain([("System".to_owned(), system(cores))])
            .collect::<Vec<_>>(),
    )
}

/// Charts the system's PNR for each name of a voltage level. Every core that has a level of that
/// name runs at it, and the other cores keep their chosen level.
pub fn levels(cores: &[ProfiledCore]) -> Chart {
    let mut rows: Vec<(String, Pnr)> = vec![("As chosen".to_owned(), system(cores))];
    for name in cores
        .iter()
        .flat_map(|core| &core.part.levels)
        .map(|level| &level.name)
    {
        if rows[1..].iter().all(|row| row.0 != *name) {
            let at_level: Vec<ProfiledCore> = cores
                .iter()
                .map(|&core| {
                    let named = core.part.levels.iter().find(|level| level.name == *name);
                    core.at_level(named.unwrap_or(core.level))
                })
                .collect();
            rows.push((name.clone(), system(&at_level)));
        }
    }
    bars("System PNR at each voltage level", &rows)
}

pub fn workloads(compared: &[(String, Pnr)]) -> Chart {
    bars("System PNR by workload and number of cores", compared)
}

/// Charts PNR over the observation time, until the system has almost surely failed. The activity
/// stays as it was profiled.
pub fn over_time(cores: &[ProfiledCore]) -> Chart {
    let whole_system = system(cores);
    let observed = cores
        .first()
        .map_or(SoftErrors::default(), |core| core.settings)
        .observed_cycles;
    let longest = if whole_system.hazard > 0.0 {
        (FINAL_HAZARD / whole_system.hazard).clamp(10.0, 1e30)
    } else {
        1e6
    };
    let shortest = (longest / 1e4).min(0.1);
    let curve = |figures: Pnr| -> Vec<[f64; 2]> {
        let factors = (0..=CURVE_STEPS).map(|step| {
            shortest * (longest / shortest).powf(f64::from(step) / f64::from(CURVE_STEPS))
        });
        factors
            .filter_map(|factor| {
                Some([
                    observed * factor,
                    Pnr {
                        hazard: figures.hazard * factor,
                        ..figures
                    }
                    .per_watt()?,
                ])
            })
            .collect()
    };
    let core_curves = cores
        .iter()
        .take(MAX_CORE_CURVES)
        .enumerate()
        .map(|(index, core)| {
            Series::new(core.name, Mark::Line, index + 1, curve(core.core_figures()))
        });
    Chart {
        title: "PNR over the observation time".to_owned(),
        x: Axis {
            log: true,
            ..Axis::linear("Observed cycles")
        },
        y: Axis::linear("PNR (1/W)"),
        series: [Series::new("System", Mark::Line, 0, curve(whole_system))]
            .into_iter()
            .chain(core_curves)
            .collect(),
        rules: vec![ReferenceLine {
            name: "Observed".to_owned(),
            axis: 0,
            value: observed,
        }],
        scale: None,
    }
}

pub fn harden(cores: &[ProfiledCore]) -> Chart {
    let steps = hardening(cores, f64::INFINITY);
    let points = spread(steps.len(), MAX_HARDENING_POINTS)
        .into_iter()
        .map(|index| {
            [
                steps[index].bits_so_far as f64,
                Probability::of_hazard(steps[index].hazard_left).fails,
            ]
        });
    let budget = cores.first().and_then(|core| core.settings.harden_bits);
    Chart {
        title: "What hardening buys".to_owned(),
        x: Axis::linear("Hardened bits"),
        y: Axis::linear("Soft-error failure prob."),
        series: vec![Series::new(
            "Best registers first",
            Mark::Line,
            0,
            [[0.0, system(cores).probability().fails]]
                .into_iter()
                .chain(points)
                .collect(),
        )],
        rules: Vec::from_iter(budget.map(|value| ReferenceLine {
            name: "Budget".to_owned(),
            axis: 0,
            value,
        })),
        scale: None,
    }
}
