//! The reliability, lives and resources of one allocation, and the requirements that it misses.

use rayon::prelude::*;

use super::availability::Unavailability;
use super::functions::{self, FunctionFigures};
use super::platform::{PlatformCurve, bounded_hazard, decisive_failures};
use super::subsystem::{hazard, ticks};
use crate::analysis::law::Law;
use crate::analysis::safety::Fmeda;
use crate::analysis::survival::{ServiceLife, hours_to_failed, mean_life_hours};
use crate::model::{FIT_HOURS, Platform, Strategy, SubsystemId, SubsystemOption, with_ids};
use crate::probability::Probability;

/// Smaller platforms are evaluated on the calling thread, because in the thread pool they would
/// queue behind a running search.
const MIN_PARALLEL_SUBSYSTEMS: usize = 600;
/// A platform whose decision diagram has this many nodes uses the pool, however few its subsystems.
const MIN_PARALLEL_NODES: usize = 50_000;
/// An MTTF counts as longer only beyond this ratio, which is above the error of its integration.
const MIN_LONGER_MTTF_RATIO: f64 = 1.0 + 1e-5;

/// The figures that a subsystem and the platform both have.
#[derive(Clone, Debug, PartialEq)]
pub struct ReliabilityFigures {
    /// The hazard, -ln R, over the mission.
    pub hazard: f64,
    pub mttf_hours: f64,
    /// The use of each resource, in whole steps of the resource's scale.
    pub ticks: Vec<i64>,
    pub amounts: Vec<f64>,
}

impl ReliabilityFigures {
    pub fn probability(&self) -> Probability {
        Probability::of_hazard(self.hazard)
    }

    /// The constant rate, in FIT, that would give the same mission reliability.
    pub fn fit(&self, mission_hours: f64) -> f64 {
        self.hazard / mission_hours * FIT_HOURS
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct AllocationFigures {
    pub total: ReliabilityFigures,
    pub subsystems: Vec<ReliabilityFigures>,
    /// Where the groups are too large to be exact, `total` has the upper bound on the hazard, and
    /// this is the lower bound.
    pub least_hazard: f64,
    /// Half the width of the 95 % confidence interval of the MTTF, which is then sampled.
    pub mttf_margin_hours: f64,
    /// Each subsystem's share of the platform's failures. They add up to 1, or are all NaN.
    pub shares: Vec<f64>,
    pub unavailability: Option<Unavailability>,
    pub safety: Option<Fmeda>,
    pub hours_to_1_percent: f64,
    pub hours_to_10_percent: f64,
    pub functions: Vec<FunctionFigures>,
    /// Each memory that is too small, with the bytes that it must hold and its size in bytes.
    pub overfull_memories: Vec<(SubsystemId, f64, f64)>,
    /// Subsystems whose redundancy raises mission reliability but lowers MTTF, with the MTTF of one
    /// unit.
    pub shortened_lives: Vec<(SubsystemId, f64)>,
}

/// How much of a resource the whole platform uses.
pub fn total_ticks(platform: &Platform, allocation: &[SubsystemOption], resource: usize) -> i64 {
    with_ids(allocation)
        .map(|(subsystem, option)| ticks(platform, subsystem, option, resource))
        .sum()
}

impl AllocationFigures {
    pub fn life(&self) -> ServiceLife {
        ServiceLife {
            mttf_hours: self.total.mttf_hours,
            margin_hours: self.mttf_margin_hours,
        }
    }

    pub fn hazards(&self) -> Vec<f64> {
        self.subsystems
            .iter()
            .map(|summary| summary.hazard)
            .collect()
    }

    pub fn of(platform: &Platform, allocation: &[SubsystemOption]) -> Self {
        let mission = platform.mission_hours;
        let summary = |over_time: &dyn Fn(f64) -> f64, ticks: Vec<i64>| ReliabilityFigures {
            hazard: over_time(mission),
            mttf_hours: mean_life_hours(&over_time, mission),
            amounts: platform.amounts(&ticks),
            ticks,
        };
        let resources = 0..platform.resources.len();
        let of_subsystem = |(id, option): (SubsystemId, &SubsystemOption)| {
            let used = resources
                .clone()
                .map(|resource| ticks(platform, id, option, resource))
                .collect();
            summary(&|hours| hazard(platform, id, option, hours), used)
        };
        let of_platform = || {
            let curve = PlatformCurve::of(platform, allocation);
            let over_time = |hours| curve.hazard(hours);
            (
                curve.life(),
                [0.01, 0.1].map(|failed| hours_to_failed(&over_time, failed, mission)),
            )
        };
        let decisive = || {
            platform
                .logic()
                .map(|_| decisive_failures(platform, allocation, mission, |_| true))
        };
        let nodes = platform.logic().map_or(0, |logic| logic.diagram().size());
        let ((life, quantiles), (subsystems, decisive)): (_, (Vec<ReliabilityFigures>, _)) =
            if allocation.len() < MIN_PARALLEL_SUBSYSTEMS && nodes < MIN_PARALLEL_NODES {
                (
                    of_platform(),
                    (with_ids(allocation).map(of_subsystem).collect(), decisive()),
                )
            } else {
                rayon::join(of_platform, || {
                    let each = Vec::from_iter(with_ids(allocation)).into_par_iter();
                    (each.map(of_subsystem).collect(), decisive())
                })
            };
        let hazards: Vec<f64> = subsystems.iter().map(|summary| summary.hazard).collect();
        let options: Vec<&SubsystemOption> = allocation.iter().collect();

        let [least_hazard, hazard] = bounded_hazard(platform, &hazards);
        let ticks = Vec::from_iter(
            resources
                .clone()
                .map(|resource| total_ticks(platform, allocation, resource)),
        );
        let total = ReliabilityFigures {
            hazard,
            mttf_hours: life.mttf_hours,
            amounts: platform.amounts(&ticks),
            ticks,
        };
        let blame = decisive.unwrap_or_else(|| hazards.clone());
        let all_blame: f64 = blame.iter().sum();
        Self {
            least_hazard,
            mttf_margin_hours: life.margin_hours,
            shares: blame.iter().map(|blame| blame / all_blame).collect(),
            unavailability: Unavailability::of(platform, allocation),
            safety: Fmeda::of(platform, allocation),
            hours_to_1_percent: quantiles[0],
            hours_to_10_percent: quantiles[1],
            functions: platform
                .functions
                .iter()
                .map(|f| functions::figures(platform, f, &options, &hazards))
                .collect(),
            overfull_memories: functions::overfull_memories(platform, &options),
            shortened_lives: with_ids(allocation)
                .filter_map(|(id, option)| {
                    Some((
                        id,
                        longer_life_alone(platform, id, option, &subsystems[id])?,
                    ))
                })
                .collect(),

            total,
            subsystems,
        }
    }
}

/// Returns the MTTF of one unprotected unit, if that unit outlives the subsystem on average
/// although it is less likely to survive the mission.
fn longer_life_alone(
    platform: &Platform,
    subsystem: SubsystemId,
    option: &SubsystemOption,
    protected: &ReliabilityFigures,
) -> Option<f64> {
    if matches!(
        platform.candidate(subsystem, option).strategy,
        Strategy::Single | Strategy::Parallel { .. }
    ) {
        return None;
    }
    let mission = platform.mission_hours;
    let parts = option
        .components
        .iter()
        .take(1)
        .chain(option.software.first());
    let laws: Vec<Law> = parts
        .map(|&part| Law::of(platform, subsystem, part))
        .collect();
    let alone = |hours| laws.iter().map(|law| law.hazard(hours)).sum::<f64>();
    if alone(mission) <= protected.hazard {
        return None;
    }
    let constant = laws.iter().all(|law| law.has_constant_rate());
    let mttf_hours = if constant {
        mission / alone(mission)
    } else {
        mean_life_hours(&alone, mission)
    };
    (mttf_hours > protected.mttf_hours * MIN_LONGER_MTTF_RATIO).then_some(mttf_hours)
}
