//! Finds the exact front of voltage levels, one core at a time.

use std::sync::Arc;

use super::{PNR, UNRELIABILITY};
use crate::analysis::lifetime::power::mean_power_w;
use crate::analysis::redundancy::functions::ROUNDING_ALLOWANCE;
use crate::analysis::soft_error::{Pnr, ProfiledCore, cores};
use crate::analysis::{Evaluation, Metric, Requirement, Wanted, evaluate};
use crate::formats::number::at_least;
use crate::model::{Design, Level, POWER, SubsystemId, System};
use crate::search::dominance::{lexicographic, retain_front};
use crate::study::requirements::{CheckedPoint, affordable_evaluations, keep_best};
use crate::study::{Front, Method, NoteKind};
use crate::thinning::spread;

/// Beyond this many partial designs the list is thinned, and the result is no longer proven.
const MAX_PARTIAL_DESIGNS: usize = 20_000;
/// A larger front is thinned to this many designs.
const MAX_DESIGNS: usize = 300;
/// A design's description names the levels of at most this many cores.
const MAX_DESCRIBED_CORES: usize = 12;

/// A choice of levels for the first few cores.
struct PartialDesign<'a> {
    /// The summed hazard and dynamic power of those cores, and the chip's mean power if it is
    /// limited.
    totals: [f64; 3],
    levels: Vec<&'a Level>,
}

struct LevelSearch<'a> {
    system: &'a Arc<System>,
    now: Evaluation,
    cores: Vec<ProfiledCore<'a>>,
    /// Whether every choice is evaluated, as a dominated one may be the only one that meets a
    /// deadline.
    tries_all: bool,
}

pub fn optimize(system: &Arc<System>, front: &mut Front) {
    let model = &system.model;
    let cores = cores(system.as_stated());
    let choices: f64 = cores
        .iter()
        .map(|core| core.part.levels.len() as f64)
        .product();
    let budget = affordable_evaluations(model).min(MAX_DESIGNS);
    let search = LevelSearch {
        system,
        now: evaluate(
            system,
            &system.current,
            Wanted::Metrics(&[Metric::MeanPower]),
        ),
        cores,
        tries_all: choices <= budget as f64,
    };
    front.summary.method = Method::Exact;
    front.summary.proven_optimal = true;
    let limit = model.limits.get(POWER);
    front.goal = if limit.is_none() { PNR } else { UNRELIABILITY };
    let Some(mut designs) = search.candidates(front) else {
        return;
    };

    // The mean power is exact with no application. With one, it is that of the current mapping.
    let has_tasks = model.application.task_count() > 0;
    let lowest_power = designs
        .iter()
        .map(|design| design.totals[2])
        .fold(f64::INFINITY, f64::min);
    if let Some(limit) = limit.filter(|_| !(search.tries_all && has_tasks)) {
        designs.retain(|design| design.totals[2] <= limit * ROUNDING_ALLOWANCE);
    }
    let rank = |design: &PartialDesign| front.study.rank(front, model, &design.figures());
    designs.sort_by(|a, b| lexicographic(&rank(a), &rank(b)));
    if designs.len() > budget {
        front.summary.note(
            NoteKind::Incomplete,
            format!("The front of {} designs was thinned evenly.", designs.len()),
        );
    }
    let kept = spread(designs.len(), budget);
    let check = |&index: &usize| search.checked(&designs[index], &front.metrics);
    let mut checked: Vec<CheckedPoint> = system.stop.filter_map(&kept, check);
    let best_holds =
        checked.len() == kept.len() && checked.first().is_none_or(|best| best.unmet.is_empty());
    if !search.tries_all && (!best_holds || (has_tasks && limit.is_some())) {
        front.summary.proven_optimal = false;
        front.summary.note(
            NoteKind::Unproven,
            "Not proven, as there are too many choices to check each against the requirements.",
        );
    }
    let is_buildable = kept.is_empty() || !checked.is_empty();
    checked.retain(|design| !design.unmet.contains(&Requirement::Limit(POWER.to_owned())));
    let points = keep_best(checked, &mut front.summary);
    if points.is_empty() {
        front.summary.infeasibility = Some(if is_buildable {
            format!(
                "No choice of levels meets the limit on the chip's mean power; raise it to {} W.",
                at_least(lowest_power)
            )
        } else {
            "Every choice of levels overheats the chip; improve the package.".to_owned()
        });
    }
    front.set_points(model, points);
}

impl<'a> LevelSearch<'a> {
    fn design(&self, levels: impl Iterator<Item = (SubsystemId, &'a Level)>) -> Design {
        let mut design = self.system.current.clone();
        for (core, level) in levels {
            design.levels[core] = self.system.level_id(core, &level.name);
        }
        design
    }

    /// The subsystem's mean power in `design`, or 0 if the power is not limited.
    fn limited_power_w(&self, design: &Design, id: SubsystemId) -> f64 {
        if !self.system.model.limits.contains_key(POWER) {
            return 0.0;
        }
        mean_power_w(
            self.system.tuned_for(design).with(design),
            id,
            self.now.operating_chip(),
        )
    }

    /// Returns `None`, and says why in the front's summary, if some core has no level that is fast
    /// enough.
    fn candidates(&self, front: &mut Front) -> Option<Vec<PartialDesign<'a>>> {
        let model = &self.system.model;
        let others = model
            .subsystem_ids()
            .filter(|&id| model.subsystems[id].profile.is_none());
        let others_w = others
            .map(|id| self.limited_power_w(&self.system.current, id))
            .sum();
        let mut designs = vec![PartialDesign {
            totals: [0.0, 0.0, others_w],
            levels: Vec::new(),
        }];
        for core in &self.cores {
            let min_mhz = model.subsystems[core.subsystem].min_mhz.unwrap_or(0.0);
            let fastest = core
                .part
                .levels
                .iter()
                .map(|level| level.mhz)
                .fold(0.0, f64::max);
            if fastest < min_mhz {
                front.summary.infeasibility = Some(format!(
                    "No level of \"{}\" reaches {min_mhz} MHz; lower its min_mhz to {fastest}, or \
                     add a faster level.",
                    core.name
                ));
                return None;
            }
            designs = self.extended(&designs, core, min_mhz, front);
        }
        Some(designs)
    }

    /// Extends each design by each level of `core` that is fast enough, and keeps the non-dominated
    /// designs.
    fn extended(
        &self,
        designs: &[PartialDesign<'a>],
        core: &ProfiledCore<'a>,
        min_mhz: f64,
        front: &mut Front,
    ) -> Vec<PartialDesign<'a>> {
        let with_totals = |level: &'a Level| {
            let Pnr { hazard, power_w } = core.at_level(level).system_contribution();
            let design = self.design([(core.subsystem, level)].into_iter());
            (
                level,
                [
                    hazard,
                    power_w,
                    self.limited_power_w(&design, core.subsystem),
                ],
            )
        };
        let options: Vec<_> = core
            .part
            .levels
            .iter()
            .filter(|level| level.mhz >= min_mhz)
            .map(with_totals)
            .collect();
        let mut grown: Vec<([f64; 3], &PartialDesign, &Level)> = Vec::new();
        for design in designs {
            for &(level, added) in &options {
                grown.push((
                    [0, 1, 2].map(|total| design.totals[total] + added[total]),
                    design,
                    level,
                ));
            }
        }
        front.summary.evaluations += grown.len() as u64;
        if !self.tries_all {
            retain_front(&mut grown, |(totals, ..)| totals);
        }
        if grown.len() > MAX_PARTIAL_DESIGNS && std::mem::take(&mut front.summary.proven_optimal) {
            front.summary.note(
                NoteKind::Unproven,
                "Not proven, as the proof needs more partial designs than the solver keeps.",
            );
        }
        let kept = spread(grown.len(), MAX_PARTIAL_DESIGNS)
            .into_iter()
            .map(|index| grown[index]);
        kept.map(|(totals, design, level)| PartialDesign {
            totals,
            levels: [&design.levels[..], &[level]].concat(),
        })
        .collect()
    }

    fn checked(&self, partial: &PartialDesign<'a>, metrics: &[Metric]) -> Option<CheckedPoint> {
        let chosen = || self.cores.iter().zip(partial.levels.iter().copied());
        let design = self.design(chosen().map(|(core, level)| (core.subsystem, level)));
        let described = chosen()
            .take(MAX_DESCRIBED_CORES)
            .map(|(core, level)| format!("{}: {}", core.name, level.name));
        let description = described.collect::<Vec<_>>().join(", ");
        let mut checked =
            CheckedPoint::evaluated(self.system, &design, description, &metrics[..PNR])?;
        // Cores that are never busy have no PNR, which the front shows as 0.
        checked.point.figures.push(partial.figures()[PNR]);
        Some(checked)
    }
}

impl PartialDesign<'_> {
    fn figures(&self) -> Vec<f64> {
        let [hazard, power_w, _] = self.totals;
        let pnr = Pnr { hazard, power_w };
        vec![
            pnr.probability().fails,
            power_w,
            pnr.per_watt().unwrap_or(0.0),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::soft_error::system;
    use crate::formats::examples::FOUR_CORE_DECODER;
    use crate::model::Model;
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
