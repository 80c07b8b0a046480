//! PNR beside reliability, the sweeps, and what hardening buys.

use super::{RegisterIndex, at};
use crate::analysis::probability::Probability;
use crate::analysis::soft_error::{Pnr, ProfiledCore, hardening, system};
use crate::model::SoftErrors;
use crate::report::chart::{Axis, Block, Chart, Mark, ReferenceLine, Series};
use crate::report::numbers::{figure, reliability};
use crate::thinning::spread;

/// One row for each, the first on top. A bar's id is its place among them.
fn bars(title: &str, rows: &[(String, Pnr)]) -> Chart {
    let longest = rows
        .iter()
        .filter_map(|(_, own)| own.per_watt())
        .fold(0.0, f64::max);
    let longest = if longest > 0.0 { longest } else { 1.0 };
    let (mut pnr, mut plain, mut beside) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (name, own)) in rows.iter().enumerate() {
        let y = (rows.len() - 1 - index) as f64;
        let said = own.per_watt().map_or("never active".to_owned(), figure);
        let tip = format!(
            "{name}\nPNR (1/W): {said}\nReliability: {}\nPower: {} mW",
            reliability(own.probability()),
            figure(own.power_w * 1e3)
        );
        let block = |from: f64, length: f64, label: String| Block {
            corners: [[from, y - 0.42], [from + length, y + 0.42]],
            label,
            tip: tip.clone(),
            id: Some(index),
            value: None,
        };
        match own.per_watt() {
            Some(length) if length >= 0.45 * longest => pnr.push(block(0.0, length, said)),
            // A figure that is cut short would mislead, so it stands beside a short bar.
            Some(length) => {
                pnr.push(block(0.0, length, String::new()));
                beside.push(block(length, longest - length, said));
            }
            None => beside.push(block(0.0, longest, said)),
        }
        plain.push(block(
            1.08 * longest,
            0.62 * longest * own.probability().works,
            reliability(own.probability()),
        ));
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
            Series::of_blocks("PNR", Mark::Blocks, 0, pnr),
            Series::of_blocks("Reliability, 0 to 1", Mark::Blocks, 2, plain),
            Series::of_blocks("", Mark::Frames, 6, beside),
        ],
        ..Chart::default()
    }
}

pub fn registers(cores: &[ProfiledCore], places: &[RegisterIndex]) -> Chart {
    let row = |&place: &RegisterIndex| {
        let (core, register) = at(cores, place);
        let name = if cores.len() > 1 {
            format!("{}: {}", core.name, register.name)
        } else {
            register.name.clone()
        };
        (name, core.register(register))
    };
    bars(
        "PNR of each register",
        &places.iter().map(row).collect::<Vec<_>>(),
    )
}

pub fn cores(cores: &[ProfiledCore]) -> Chart {
    let rows = cores.iter().map(|core| (core.name.to_owned(), core.own()));
    bars(
        "PNR of each core",
        &rows
            .chain([("System".to_owned(), system(cores))])
            .collect::<Vec<_>>(),
    )
}

/// The system with every core that has a level of that name at it.
pub fn levels(cores: &[ProfiledCore]) -> Chart {
    let mut rows: Vec<(String, Pnr)> = vec![("As chosen".to_owned(), system(cores))];
    for name in cores
        .iter()
        .flat_map(|core| &core.part.levels)
        .map(|level| &level.name)
    {
        if rows[1..].iter().all(|row| row.0 != *name) {
            let moved: Vec<ProfiledCore> = cores
                .iter()
                .map(|&core| ProfiledCore {
                    level: core
                        .part
                        .levels
                        .iter()
                        .find(|level| level.name == *name)
                        .unwrap_or(core.level),
                    ..core
                })
                .collect();
            rows.push((name.clone(), system(&moved)));
        }
    }
    bars("System PNR at each voltage level", &rows)
}

pub fn workloads(compared: &[(String, Pnr)]) -> Chart {
    bars("System PNR by workload and number of cores", compared)
}

/// Activity stays as profiled. The sweep runs until the system has all but surely failed.
pub fn over_time(cores: &[ProfiledCore]) -> Chart {
    let (all, observed) = (
        system(cores),
        cores
            .first()
            .map_or(SoftErrors::default(), |core| core.settings)
            .observed_cycles,
    );
    let longest = if all.hazard > 0.0 {
        (5.0 / all.hazard).clamp(10.0, 1e30)
    } else {
        1e6
    };
    let shortest = (longest / 1e4).min(0.1);
    let curve = |own: Pnr| -> Vec<[f64; 2]> {
        let factors =
            (0..=120).map(|step| shortest * (longest / shortest).powf(f64::from(step) / 120.0));
        factors
            .filter_map(|factor| {
                Some([
                    observed * factor,
                    Pnr {
                        hazard: own.hazard * factor,
                        ..own
                    }
                    .per_watt()?,
                ])
            })
            .collect()
    };
    let own = cores
        .iter()
        .take(6)
        .enumerate()
        .map(|(index, core)| Series::new(core.name, Mark::Line, index + 1, curve(core.own())));
    Chart {
        title: "PNR over the observation time".to_owned(),
        x: Axis {
            log: true,
            ..Axis::linear("Observed cycles")
        },
        y: Axis::linear("PNR (1/W)"),
        series: [Series::new("System", Mark::Line, 0, curve(all))]
            .into_iter()
            .chain(own)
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
    let points = spread(steps.len(), 500).into_iter().map(|index| {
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
