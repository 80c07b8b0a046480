//! The front that a redundancy search found.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::table::{Bounds, Genome, OptionTable, Quantity, Totals};
use crate::analysis::probability::Probability;
use crate::analysis::redundancy::{hazard, ticks};
use crate::model::{Design, Platform, SubsystemOption};
use crate::search::dominance::DominanceIndex;
use crate::study::SearchSummary;

/// Hazards this close count as equal: sums in another order differ by as much.
pub(super) const EQUAL_HAZARD_RATIO: f64 = 1.0 + 1e-13;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// Best first. Empty if no design was found.
    pub front: Vec<Point>,
    /// Its convergence is in failure probability, or in cost under a target.
    pub summary: SearchSummary,
    /// For each subsystem, the picks that genomes refer to.
    pub(super) picks: Arc<Vec<Vec<SubsystemOption>>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub probability: Probability,
    /// One amount for each of the platform's resources.
    pub amounts: Vec<f64>,
    pub(super) genome: Genome,
}

impl Outcome {
    pub(super) fn empty(summary: SearchSummary, picks: Vec<Vec<SubsystemOption>>) -> Self {
        Self {
            front: Vec::new(),
            summary,
            picks: Arc::new(picks),
        }
    }

    pub fn design(&self, point: usize) -> Design {
        self.picks
            .iter()
            .zip(&self.front[point].genome)
            .map(|(picks, &option)| picks[option as usize].clone())
            .collect()
    }

    /// Works out each genome's figures as an evaluation does, so the two agree to the last bit.
    pub(super) fn set_front(
        &mut self,
        platform: &Platform,
        genomes: impl IntoIterator<Item = Genome>,
    ) {
        let resources = 0..platform.resources.len();
        let known: Vec<Vec<OnceLock<Totals>>> = self
            .picks
            .iter()
            .map(|picks| vec![OnceLock::new(); picks.len()])
            .collect();
        let point = |genome: Genome| {
            let (mut sum, mut loads) = (0.0, vec![0; resources.len()]);
            for (subsystem, &option) in genome.iter().enumerate() {
                let own = known[subsystem][option as usize].get_or_init(|| {
                    let pick = &self.picks[subsystem][option as usize];
                    Totals {
                        hazard: hazard(platform, subsystem, pick, platform.mission_hours),
                        loads: resources
                            .clone()
                            .map(|resource| ticks(platform, subsystem, pick, resource))
                            .collect(),
                    }
                });
                sum += own.hazard;
                loads
                    .iter_mut()
                    .zip(&own.loads)
                    .for_each(|(sum, load)| *sum += load);
            }
            Point {
                probability: Probability::of_hazard(sum),
                amounts: platform.amounts(&loads),
                genome,
            }
        };
        self.front = Vec::from_iter(genomes)
            .into_par_iter()
            .with_min_len(64)
            .map(point)
            .collect();
    }
}

/// The genomes within the bounds that are non-dominated in hazard and the first `width` columns, best first.
pub(super) fn front_of(
    table: &OptionTable,
    bounds: &Bounds,
    goal: Quantity,
    width: usize,
    genomes: impl IntoIterator<Item = Genome>,
) -> Vec<(Genome, Totals)> {
    let with_totals = Vec::from_iter(genomes)
        .into_par_iter()
        .with_min_len(64)
        .map(|genome| (table.totals(&genome), genome));
    let mut points: Vec<(Genome, Totals)> = with_totals
        .filter(|(totals, _)| totals.within(bounds))
        .map(|(totals, genome)| (genome, totals))
        .collect();
    points.sort_by(|a, b| a.1.hazard.total_cmp(&b.1.hazard));
    let mut rest = &mut points[..];
    while let Some((_, first)) = rest.first() {
        // Beyond a hazard of 745 the reliability is 0, and all designs are equally bad.
        let equal_up_to = if (-first.hazard).exp() == 0.0 {
            f64::INFINITY
        } else {
            first.hazard * EQUAL_HAZARD_RATIO
        };
        let equal;
        (equal, rest) =
            rest.split_at_mut(rest.partition_point(|(_, totals)| totals.hazard <= equal_up_to));
        equal.sort_by(|a, b| a.1.loads.cmp(&b.1.loads));
    }
    let mut seen = DominanceIndex::new(width);
    points.retain(|(_, totals)| seen.insert_if_uncovered(&totals.loads[..width]));
    if let Quantity::Load(column) = goal {
        points.sort_by_key(|(_, totals)| totals.loads[column]);
    }
    points
}
