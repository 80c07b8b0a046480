//! What a search found.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::table::{Bounds, Genome, Quantity, Table, Totals};
use crate::analysis::odds::Odds;
use crate::analysis::redundancy::{hazard, ticks};
use crate::model::{Design, Pick, Platform};
use crate::search::dominance::Coverage;
use crate::study::{Method, Settings};

/// Hazards this close count as equal: sums in another order differ by as much.
const EQUAL_HAZARDS: f64 = 1.0 + 1e-13;

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub method: Method,
    pub seed: u64,
    /// Best first. Empty if no design was found.
    pub front: Vec<Point>,
    /// Whether the first point is proven best or, with none, that no design meets the limits.
    pub proven_optimal: bool,
    pub front_complete: bool,
    pub stopped: bool,
    /// Designs scored by a heuristic, and partial designs kept by the exact solver.
    pub evaluations: u64,
    /// The evaluations after which the best design improved, and its failure probability, or its cost under a target.
    pub convergence: Vec<(u64, f64)>,
    pub notes: Vec<String>,
    /// With an empty front: what would have to change.
    pub shortfall: Option<String>,
    /// For each subsystem, the picks that genomes refer to.
    pub(super) picks: Arc<Vec<Vec<Pick>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub odds: Odds,
    /// One amount for each of the platform's resources.
    pub amounts: Vec<f64>,
    pub(super) genome: Genome,
}

impl Outcome {
    pub(super) fn empty(settings: Settings, picks: Vec<Vec<Pick>>) -> Self {
        Self {
            method: settings.method,
            seed: settings.seed,
            front: Vec::new(),
            proven_optimal: false,
            front_complete: false,
            stopped: false,
            evaluations: 0,
            convergence: Vec::new(),
            notes: Vec::new(),
            shortfall: None,
            picks: Arc::new(picks),
        }
    }

    /// Withdraws the proof, for a reason that the solver cannot know.
    pub fn qualify(&mut self, reason: String) {
        (self.proven_optimal, self.front_complete) = (false, false);
        self.notes.push(reason);
    }

    pub fn design(&self, point: usize) -> Design {
        self.picks
            .iter()
            .zip(&self.front[point].genome)
            .map(|(picks, &option)| picks[option as usize].clone())
            .collect()
    }

    /// Works out each genome's figures as an evaluation does, so the two agree to the last bit.
    pub(super) fn set_front(&mut self, platform: &Platform, genomes: impl IntoIterator<Item = Genome>) {
        let resources = 0..platform.resources.len();
        let known: Vec<Vec<OnceLock<Totals>>> =
            self.picks.iter().map(|picks| vec![OnceLock::new(); picks.len()]).collect();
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
                loads.iter_mut().zip(&own.loads).for_each(|(sum, load)| *sum += load);
            }
            Point { odds: Odds::of_hazard(sum), amounts: platform.amounts(&loads), genome }
        };
        self.front = Vec::from_iter(genomes).into_par_iter().with_min_len(64).map(point).collect();
    }

    pub fn verdict(&self) -> String {
        crate::study::verdict(
            self.front.len(),
            (self.proven_optimal, self.front_complete),
            self.stopped,
            self.method,
            self.seed,
        )
    }
}

/// The genomes within the bounds that are non-dominated in hazard and the first `width` columns, best first.
pub(super) fn front_of(
    table: &Table,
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
        let equal_up_to =
            if (-first.hazard).exp() == 0.0 { f64::INFINITY } else { first.hazard * EQUAL_HAZARDS };
        let equal;
        (equal, rest) = rest.split_at_mut(rest.partition_point(|(_, totals)| totals.hazard <= equal_up_to));
        equal.sort_by(|a, b| a.1.loads.cmp(&b.1.loads));
    }
    let mut seen = Coverage::new(width);
    points.retain(|(_, totals)| seen.insert_if_uncovered(&totals.loads[..width]));
    if let Quantity::Load(column) = goal {
        points.sort_by_key(|(_, totals)| totals.loads[column]);
    }
    points
}
