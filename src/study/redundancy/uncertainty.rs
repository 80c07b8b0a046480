//! How sure a result is when each failure rate is known only to within an error factor.
//!
//! A component's hazard is multiplied by a lognormal factor, whose median is 1 and whose 95th
//! percentile is the error factor. All copies of a component share the factor, and different
//! components are independent.

use std::collections::BTreeSet;

use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::optimum::best;
use super::sweep::MAX_STATES;
use super::table::{CERTAIN_FAILURE_HAZARD, Column, OptionTable, Quantity};
use crate::analysis::redundancy::platform::{joint_hazard, subsystem_hazards};
use crate::analysis::redundancy::uncertainty::{DEFAULT_ERROR_FACTOR, Swing, Uncertainty};
use crate::analysis::redundancy::{functions, hazard, ticks, total_ticks};
use crate::analysis::safety;
use crate::model::{ComponentId, Platform, SubsystemId, SubsystemOption, with_ids};
use crate::probability::Probability;
use crate::search::control::JobControl;
use crate::search::random;

pub const DEFAULT_SAMPLES: u32 = 500;
const NORMAL_95TH_PERCENTILE: f64 = 1.644_853_626_951_472_2;
/// The number of samples that are solved in parallel between two checks for a stop.
const SAMPLES_PER_BATCH: usize = 16;
/// A proof under groups can take seconds, so each sample gets a small share of that effort.
const MAX_STATES_UNDER_GROUPS: usize = MAX_STATES / 200;
/// A rival must be safer by this ratio, so that a rounding error does not make it the better
/// design.
const SAFER_HAZARD_RATIO: f64 = 1.0 - 1e-12;

fn error_factor(platform: &Platform, part: ComponentId) -> f64 {
    platform.components[part]
        .error_factor
        .unwrap_or(DEFAULT_ERROR_FACTOR)
}

fn mission_hazards(platform: &Platform, allocation: &[SubsystemOption]) -> Vec<f64> {
    subsystem_hazards(platform, allocation, platform.mission_hours)
}

/// Returns the failure probabilities with each component's hazard divided and multiplied by its
/// error factor, with the widest swing first.
fn swings(platform: &Platform, allocation: &[SubsystemOption]) -> Vec<Swing> {
    let nominal = mission_hazards(platform, allocation);
    let parts: Vec<BTreeSet<ComponentId>> = with_ids(allocation)
        .map(|(id, option)| platform.parts(id, option).collect())
        .collect();
    let mut varied = platform.clone();
    let swing = |&part: &ComponentId| {
        let error_factor = error_factor(platform, part);
        let [low, high] = [1.0 / error_factor, error_factor].map(|factor| {
            varied.components[part].hazard_factor = factor;
            let hazard_of = |id: SubsystemId| {
                if parts[id].contains(&part) {
                    hazard(&varied, id, &allocation[id], varied.mission_hours)
                } else {
                    nominal[id]
                }
            };
            Probability::of_hazard(joint_hazard(
                platform,
                &Vec::from_iter(platform.subsystem_ids().map(hazard_of)),
            ))
            .fails
        });
        varied.components[part].hazard_factor = 1.0;
        Swing {
            part,
            error_factor,
            low,
            high,
        }
    };
    let mut swings: Vec<Swing> = parts
        .iter()
        .flatten()
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(swing)
        .collect();
    swings.sort_by(|a, b| (b.high - b.low).total_cmp(&(a.high - a.low)));
    swings
}

/// Whether another option for one subsystem makes the design safer within the limits. That settles
/// most samples of a large platform with no search.
fn has_better_neighbour(
    table: &OptionTable,
    allocation: &[SubsystemOption],
    hazards: &[f64],
) -> bool {
    let platform = table.platform;
    if table.logic.is_some()
        || table.goal != Quantity::Hazard
        || !platform.functions.is_empty()
        || table.is_relaxed
    {
        return false;
    }
    let resources = table.columns.iter().filter_map(|column| match *column {
        Column::Resource(resource) => Some(resource),
        _ => None,
    });
    let rooms = Vec::from_iter(
        resources
            .zip(&table.bounds.max_loads)
            .map(|(resource, max)| (resource, max - total_ticks(platform, allocation, resource))),
    );
    let least_gain = hazards.iter().sum::<f64>() * (1.0 - SAFER_HAZARD_RATIO);
    with_ids(allocation).any(|(id, chosen): (SubsystemId, _)| {
        let fits = |option| {
            table
                .loads(id.0, option)
                .iter()
                .zip(&rooms)
                .all(|(load, &(resource, room))| {
                    load - ticks(platform, id, chosen, resource) <= room
                })
        };
        table.options(id.0).any(|option| {
            table.value(id.0, option, Quantity::Hazard)
                < hazards[id].min(CERTAIN_FAILURE_HAZARD) - least_gain
                && fits(option)
        })
    })
}

/// Returns the design's hazard and whether the design is the best. The verdict is `None` if it is
/// not proven either way.
fn hazard_and_verdict(
    platform: &Platform,
    allocation: &[SubsystemOption],
    control: &JobControl,
) -> (f64, Option<bool>) {
    let hazards = mission_hazards(platform, allocation);
    let hazard = joint_hazard(platform, &hazards);
    let total = |resource: usize| total_ticks(platform, allocation, resource);
    let table = OptionTable::new(platform);
    let is_allowed = hazard <= table.bounds.max_hazard
        && platform
            .resources
            .iter()
            .enumerate()
            .all(|(index, resource)| {
                resource
                    .limit_ticks()
                    .is_none_or(|limit| total(index) <= limit)
            })
        && functions::unmet_count(platform, &Vec::from_iter(allocation), &hazards) == 0
        && safety::reaches_its_level(platform, &Vec::from_iter(allocation));
    if !is_allowed {
        return (hazard, Some(false));
    }
    if has_better_neighbour(&table, allocation, &hazards) {
        return (hazard, Some(false));
    }
    let max_states = if table.logic.is_some() {
        MAX_STATES_UNDER_GROUPS
    } else {
        MAX_STATES
    };
    let rival = best(&table, &table.bounds, table.goal, max_states, control);
    let beats = |genome: &&Vec<u32>| match table.goal {
        Quantity::Hazard => table.totals(genome).hazard < hazard * SAFER_HAZARD_RATIO,
        Quantity::Load(column) => table.totals(genome).loads[column] < total(0),
    };
    match rival.genome.as_ref().filter(beats) {
        Some(better) => (
            hazard,
            table.meets_all_requirements(better).then_some(false),
        ),
        None => (hazard, rival.proven.then_some(true)),
    }
}

/// Samples the failure rates. Returns `None` if the job was stopped before the first batch of
/// samples was done.
pub fn assess(
    platform: &Platform,
    allocation: &[SubsystemOption],
    samples: u32,
    seed: u64,
    control: &JobControl,
) -> Option<Uncertainty> {
    let sample = |&stream: &u64| {
        let mut random = random(seed, stream);
        let mut varied = platform.clone();
        for part in (0..varied.components.len()).map(ComponentId) {
            let z: f64 = random.sample(StandardNormal);
            varied.components[part].hazard_factor =
                error_factor(platform, part).powf(z / NORMAL_95TH_PERCENTILE);
        }
        hazard_and_verdict(&varied, allocation, control)
    };
    let (nominal, is_best) = hazard_and_verdict(platform, allocation, control);
    let mut judged = Vec::new();
    for batch in Vec::from_iter(0..u64::from(samples)).chunks(SAMPLES_PER_BATCH) {
        control.report(
            "Sampling failure rates",
            judged.len() as f64 / f64::from(samples),
        );
        let batch: Vec<_> = batch
            .par_iter()
            .filter(|_| !control.signal().is_raised())
            .map(sample)
            .collect();
        if control.should_stop() {
            break;
        }
        judged.extend(batch);
    }
    let mut failures: Vec<f64> = judged
        .iter()
        .map(|&(hazard, _)| Probability::of_hazard(hazard).fails)
        .collect();
    failures.sort_by(f64::total_cmp);
    let last = failures.len().checked_sub(1)?;
    let percentile = |share: f64| {
        let rank = share * last as f64;
        let below = failures[rank as usize];
        let above = failures[rank.ceil() as usize];
        below + rank.fract() * (above - below)
    };
    let count = |verdict: Option<bool>| judged.iter().filter(|sample| sample.1 == verdict).count();
    let swings = swings(platform, allocation);
    Some(Uncertainty {
        seed,
        samples: judged.len(),
        assumes_error_factor: swings
            .iter()
            .any(|swing| platform.components[swing.part].error_factor.is_none()),
        nominal: Probability::of_hazard(nominal).fails,
        percentiles: [0.05, 0.5, 0.95].map(percentile),
        mean: failures.iter().sum::<f64>() / judged.len() as f64,
        stays_best: count(Some(true)) as f64 / judged.len() as f64,
        is_best_at_nominal: is_best == Some(true),
        undecided: count(None),
        swings,
    })
}
