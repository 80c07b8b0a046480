//! A voltage level for each core: the exact front of reliability against power.

use super::{Front, Method, Metric, Settings, Study, spread};
use crate::analysis::soft_error::{Pnr, ProfiledCore, cores};
use crate::formats::number::at_least;
use crate::model::{Change, Level, Model, POWER, Proposal};
use crate::search::dominance::{lexicographic, retain_front};

pub const NO_PROFILES: &str = "no processor has a profile of its registers; run a workload, or import a waveform or a campaign's CSV";
const MAX_PARTIAL_DESIGNS: usize = 20_000;
const MAX_DESIGNS: usize = 300;

/// The best design has the highest PNR or, under a limit on power, the highest reliability.
pub fn optimize(model: &Model, settings: Settings) -> Result<Front, String> {
    let cores = Some(cores(model))
        .filter(|cores| !cores.is_empty())
        .ok_or(NO_PROFILES)?;
    let metrics = [Metric::UpsetFailure, Metric::DynamicPower, Metric::Pnr];
    let mut front = Front::new(
        Study::Voltage,
        Settings {
            method: Method::Exact,
            ..settings
        },
        &metrics,
    );
    front.summary.proven_optimal = true;
    let mut partial: Vec<([f64; 2], Vec<&Level>)> = vec![([0.0; 2], Vec::new())];
    for core in &cores {
        let least = model.subsystems[core.subsystem].min_mhz.unwrap_or(0.0);
        let options: Vec<(&Level, Pnr)> = core
            .part
            .levels
            .iter()
            .filter(|level| level.mhz >= least)
            .map(|level| (level, ProfiledCore { level, ..*core }.system_contribution()))
            .collect();
        if options.is_empty() {
            let fastest = core
                .part
                .levels
                .iter()
                .map(|level| level.mhz)
                .fold(0.0, f64::max);
            front.summary.infeasibility = Some(format!(
                "No level of \"{}\" reaches {least} MHz; lower its min_mhz to {fastest}, or add a faster level.",
                core.name
            ));
            return Ok(front);
        }
        let mut grown: Vec<([f64; 2], usize, &Level)> = Vec::new();
        for (index, ([hazard, power_w], _)) in partial.iter().enumerate() {
            grown.extend(
                options.iter().map(|&(level, own)| {
                    ([hazard + own.hazard, power_w + own.power_w], index, level)
                }),
            );
        }
        front.summary.evaluations += grown.len() as u64;
        retain_front(&mut grown, |design| &design.0);
        front.summary.proven_optimal &= grown.len() <= MAX_PARTIAL_DESIGNS;
        let kept = spread(grown.len(), MAX_PARTIAL_DESIGNS)
            .into_iter()
            .map(|index| grown[index]);
        partial = kept
            .map(|(sums, before, level)| (sums, [&partial[before].1[..], &[level]].concat()))
            .collect();
    }
    let (limit, least_power) = (
        model.limits.get(POWER),
        partial.last().map_or(0.0, |thriftiest| thriftiest.0[1]),
    );
    partial.retain(|([_, power_w], _)| limit.is_none_or(|limit| *power_w <= limit * (1.0 + 1e-12)));
    let figures = |[hazard, power_w]: [f64; 2]| {
        let pnr = Pnr { hazard, power_w };
        vec![
            pnr.probability().fails,
            power_w,
            pnr.per_watt().unwrap_or(0.0),
        ]
    };
    let mut ranked: Vec<_> = partial
        .iter()
        .map(|design| (front.standing(model, &figures(design.0)), design))
        .collect();
    ranked.sort_by(|a, b| lexicographic(&a.0, &b.0));
    front.goal = if limit.is_none() { 2 } else { 0 };
    front.summary.notes.extend(
        (partial.len() > MAX_DESIGNS)
            .then(|| format!("The front of {} designs was thinned evenly.", partial.len())),
    );
    for (sums, levels) in spread(partial.len(), MAX_DESIGNS)
        .into_iter()
        .map(|index| ranked[index].1)
    {
        let named = || {
            cores
                .iter()
                .zip(levels)
                .map(|(core, level)| (core.name.to_owned(), level.name.clone()))
        };
        front.designs.push(Proposal {
            summary: named()
                .take(12)
                .map(|(core, level)| format!("{core}: {level}"))
                .collect::<Vec<_>>()
                .join(", "),
            figures: figures(*sums),
            change: Change {
                levels: named().collect(),
                ..Change::default()
            },
        });
    }
    front.summary.infeasibility = front.designs.is_empty().then(|| {
        format!(
            "No choice of levels meets the limit on power; raise it to {} W.",
            at_least(least_power)
        )
    });
    Ok(front)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::soft_error::system;
    use crate::testing::example;

    #[test]
    fn the_front_is_that_of_trying_every_choice_within_the_least_clocks() {
        let mut model = example(7);
        model
            .components
            .iter_mut()
            .find(|part| !part.levels.is_empty())
            .unwrap()
            .levels
            .push(Level {
                name: "third".into(),
                volts: 0.55,
                mhz: 66.7,
                upset_factor: 9.0,
            });
        let hosts: Vec<usize> = cores(&model).iter().map(|core| core.subsystem).collect();
        model.subsystems[hosts[2]].min_mhz = Some(100.0);
        let mut every = Vec::new();
        for choice in (0..81_usize).filter(|choice| choice / 9 % 3 != 2) {
            let mut tried = model.clone();
            (0..4).for_each(|core| {
                tried.subsystems[hosts[core]].level = Some(
                    ["nominal", "half speed", "third"][choice / 3_usize.pow(core as u32) % 3]
                        .into(),
                )
            });
            every.push(system(&cores(&tried)));
        }
        let beaten = |own: &&Pnr| {
            every.iter().any(|other| {
                other != *own && other.hazard <= own.hazard && other.power_w <= own.power_w
            })
        };
        let front = optimize(&model, Settings::default()).unwrap();
        assert_eq!(
            front.designs.len(),
            every.iter().filter(|own| !beaten(own)).count()
        );
        assert_eq!(
            Some(front.designs[0].figures[2]),
            every
                .iter()
                .filter_map(|own| own.per_watt())
                .reduce(f64::max)
        );
        assert!(front.designs.iter().all(|design| {
            system(&cores(&design.change.applied_to(&model))).power_w == design.figures[1]
        }));

        model.subsystems[hosts[2]].min_mhz = Some(300.0);
        assert!(
            optimize(&model, Settings::default())
                .unwrap()
                .summary
                .infeasibility
                .unwrap()
                .contains("lower its min_mhz to 200")
        );
    }
}
