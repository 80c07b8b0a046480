//! Finds the exact front of voltage levels, one core at a time.

use super::{PNR, UNRELIABILITY};
use crate::analysis::redundancy::functions::ROUNDING_ALLOWANCE;
use crate::analysis::soft_error::{Pnr, ProfiledCore, cores};
use crate::formats::number::at_least;
use crate::model::{Level, POWER, System};
use crate::search::dominance::{lexicographic, retain_front};
use crate::study::{Front, Method, NoteKind, Point};
use crate::thinning::spread;

/// Beyond this many partial designs the list is thinned, and the result is no longer proven.
const MAX_PARTIAL_DESIGNS: usize = 20_000;
/// A larger front is thinned to this many designs.
const MAX_DESIGNS: usize = 300;
/// A design's description names the levels of at most this many cores.
const MAX_DESCRIBED_CORES: usize = 12;

/// A choice of levels for the first few cores.
struct PartialDesign<'a> {
    /// The summed hazard and power of those cores.
    totals: [f64; 2],
    levels: Vec<&'a Level>,
}

pub fn optimize(system: &System, front: &mut Front) {
    let model = &system.model;
    let cores = cores(system.as_stated());
    front.summary.method = Method::Exact;
    front.summary.proven_optimal = true;
    let mut designs = vec![PartialDesign {
        totals: [0.0; 2],
        levels: Vec::new(),
    }];
    for core in &cores {
        let min_mhz = model.subsystems[core.subsystem].min_mhz.unwrap_or(0.0);
        if core.part.levels.iter().all(|level| level.mhz < min_mhz) {
            let fastest = core
                .part
                .levels
                .iter()
                .map(|level| level.mhz)
                .fold(0.0, f64::max);
            front.summary.infeasibility = Some(format!(
                "No level of \"{}\" reaches {min_mhz} MHz; lower its min_mhz to {fastest}, or \
                 add a faster level.",
                core.name
            ));
            return;
        }
        designs = extended(&designs, core, min_mhz, front);
    }

    let limit = model.limits.get(POWER);
    let lowest_power = designs.last().map_or(0.0, PartialDesign::power_w);
    designs
        .retain(|design| limit.is_none_or(|limit| design.power_w() <= limit * ROUNDING_ALLOWANCE));
    if designs.is_empty() {
        front.summary.infeasibility = Some(format!(
            "No choice of levels meets the limit on power; raise it to {} W.",
            at_least(lowest_power)
        ));
    }
    if designs.len() > MAX_DESIGNS {
        front.summary.note(
            NoteKind::Incomplete,
            format!("The front of {} designs was thinned evenly.", designs.len()),
        );
    }
    front.goal = if limit.is_none() { PNR } else { UNRELIABILITY };
    let mut ranked: Vec<_> = designs
        .iter()
        .map(|design| (front.study.rank(front, model, &design.figures()), design))
        .collect();
    ranked.sort_by(|a, b| lexicographic(&a.0, &b.0));
    let kept = spread(ranked.len(), MAX_DESIGNS).into_iter();
    front.points = kept
        .map(|index| ranked[index].1.point(system, &cores))
        .collect();
}

/// Extends each design by each level of `core` that is fast enough, and keeps the non-dominated
/// designs.
fn extended<'a>(
    designs: &[PartialDesign<'a>],
    core: &ProfiledCore<'a>,
    min_mhz: f64,
    front: &mut Front,
) -> Vec<PartialDesign<'a>> {
    let options: Vec<(&Level, Pnr)> = core
        .part
        .levels
        .iter()
        .filter(|level| level.mhz >= min_mhz)
        .map(|level| (level, ProfiledCore { level, ..*core }.system_contribution()))
        .collect();
    let mut grown: Vec<([f64; 2], &PartialDesign, &Level)> = Vec::new();
    for design in designs {
        let [hazard, power_w] = design.totals;
        for &(level, added) in &options {
            grown.push((
                [hazard + added.hazard, power_w + added.power_w],
                design,
                level,
            ));
        }
    }
    front.summary.evaluations += grown.len() as u64;
    retain_front(&mut grown, |(totals, ..)| totals);
    front.summary.proven_optimal &= grown.len() <= MAX_PARTIAL_DESIGNS;
    let kept = spread(grown.len(), MAX_PARTIAL_DESIGNS)
        .into_iter()
        .map(|index| grown[index]);
    kept.map(|(totals, design, level)| PartialDesign {
        totals,
        levels: [&design.levels[..], &[level]].concat(),
    })
    .collect()
}

impl PartialDesign<'_> {
    fn power_w(&self) -> f64 {
        self.totals[1]
    }

    fn figures(&self) -> Vec<f64> {
        let [hazard, power_w] = self.totals;
        let pnr = Pnr { hazard, power_w };
        vec![
            pnr.probability().fails,
            power_w,
            pnr.per_watt().unwrap_or(0.0),
        ]
    }

    fn point(&self, system: &System, cores: &[ProfiledCore]) -> Point {
        let chosen = || cores.iter().zip(&self.levels);
        let mut design = system.current.clone();
        for (core, level) in chosen() {
            design.levels[core.subsystem] = system.level_id(core.subsystem, &level.name);
        }
        let described = chosen()
            .take(MAX_DESCRIBED_CORES)
            .map(|(core, level)| format!("{}: {}", core.name, level.name));
        Point::new(
            design,
            described.collect::<Vec<_>>().join(", "),
            self.figures(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::soft_error::system;
    use crate::formats::examples::FOUR_CORE_DECODER;
    use crate::model::{Model, SubsystemId};
    use crate::study::Settings;
    use crate::study::voltage::STUDY;
    use crate::testing;

    fn system_pnr(model: &Model) -> Pnr {
        system(&cores(testing::system(model).as_stated()))
    }

    #[test]
    fn the_front_is_that_of_trying_every_choice_within_the_least_clocks() {
        let mut model = FOUR_CORE_DECODER.model();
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
        let hosts: Vec<SubsystemId> = cores(testing::system(&model).as_stated())
            .iter()
            .map(|core| core.subsystem)
            .collect();
        model.subsystems[hosts[2]].min_mhz = Some(100.0);
        let mut all_choices = Vec::new();
        for choice in (0..81_usize).filter(|choice| choice / 9 % 3 != 2) {
            let mut tried = model.clone();
            for core in 0..4 {
                let level =
                    ["nominal", "half speed", "third"][choice / 3_usize.pow(core as u32) % 3];
                tried.subsystems[hosts[core]].level = Some(level.into());
            }
            all_choices.push(system_pnr(&tried));
        }
        let is_dominated = |pnr: &&Pnr| {
            all_choices.iter().any(|other| {
                other != *pnr && other.hazard <= pnr.hazard && other.power_w <= pnr.power_w
            })
        };
        let (front, searched) = STUDY.front_of(&model, Settings::default());
        assert_eq!(
            front.points.len(),
            all_choices.iter().filter(|pnr| !is_dominated(pnr)).count()
        );
        assert_eq!(
            Some(front.points[0].figures[PNR]),
            all_choices
                .iter()
                .filter_map(|pnr| pnr.per_watt())
                .reduce(f64::max)
        );
        assert!(front.points.iter().enumerate().all(|(index, design)| {
            system_pnr(&front.applied_to(index, &model, &searched).unwrap()).power_w
                == design.figures[1]
        }));

        model.subsystems[hosts[2]].min_mhz = Some(300.0);
        assert!(
            STUDY
                .front_of(&model, Settings::default())
                .0
                .summary
                .infeasibility
                .unwrap()
                .contains("lower its min_mhz to 200")
        );
    }
}
