//! Builds a front of allocations, which keeps each design as indices into the subsystems' options.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::table::{Bounds, Genome, OptionTable, Quantity, Totals};
use crate::analysis::Metric;
use crate::analysis::redundancy::platform::bounded_hazard;
use crate::analysis::redundancy::{hazard, ticks};
use crate::model::{Platform, SubsystemOption, with_ids};
use crate::probability::Probability;
use crate::search::dominance::{DominanceIndex, lexicographic, retain_front};
use crate::study::front::PointDesign;
use crate::study::{Front, Point, SearchSummary, Settings};

/// Hazards within this ratio count as equal, since sums in another order differ by as much.
pub(super) const EQUAL_HAZARD_RATIO: f64 = 1.0 + 1e-13;
const MIN_GENOMES_PER_TASK: usize = 64;

/// Returns the front's metrics: the failure probability, each resource with the cost first, and the
/// reliability.
pub(super) fn metrics(platform: &Platform) -> Vec<Metric> {
    let resources = platform
        .resources
        .iter()
        .map(|resource| Metric::Resource(resource.name.clone()));
    [Metric::Unreliability]
        .into_iter()
        .chain(resources)
        .chain([Metric::Reliability])
        .collect()
}

/// Returns the index of the goal in [`metrics`]: the cost if there is a target or an ASIL, and
/// otherwise the failure probability.
pub(super) fn goal_index(platform: &Platform) -> usize {
    usize::from(platform.minimizes_cost())
}

/// These methods read a point whose figures are in the order of [`metrics`].
impl Point {
    pub(super) fn probability(&self) -> Probability {
        Probability {
            fails: self.figures[0],
            works: self.figures[self.figures.len() - 1],
        }
    }

    pub(super) fn amounts(&self) -> &[f64] {
        &self.figures[1..self.figures.len() - 1]
    }

    pub(super) fn genome(&self) -> &[u32] {
        match &self.design {
            PointDesign::Indexed(genome) => genome,
            _ => &[],
        }
    }
}

pub(super) fn empty(
    platform: &Platform,
    settings: Settings,
    options: Vec<Vec<SubsystemOption>>,
) -> Front {
    let mut front = Front::new(super::STUDY, metrics(platform), settings);
    front.summary = SearchSummary::new(settings.method, settings.seed);
    front.goal = goal_index(platform);
    front.options = Arc::new(options);
    front
}

/// Computes each genome's figures as an evaluation does, so that the two agree to the last bit.
pub(super) fn points(
    platform: &Platform,
    options: &[Vec<SubsystemOption>],
    genomes: impl IntoIterator<Item = Genome>,
) -> Vec<Point> {
    let resources = 0..platform.resources.len();
    let cache: Vec<Vec<OnceLock<Totals>>> = options
        .iter()
        .map(|options| vec![OnceLock::new(); options.len()])
        .collect();
    let point = |genome: Genome| {
        let mut hazards = Vec::with_capacity(genome.len());
        let mut loads = vec![0; resources.len()];
        for (subsystem, &index) in with_ids(&genome) {
            let totals = cache[subsystem][index as usize].get_or_init(|| {
                let option = &options[subsystem][index as usize];
                Totals {
                    hazard: hazard(platform, subsystem, option, platform.mission_hours),
                    loads: resources
                        .clone()
                        .map(|resource| ticks(platform, subsystem, option, resource))
                        .collect(),
                }
            });
            hazards.push(totals.hazard);
            for (sum, load) in loads.iter_mut().zip(&totals.loads) {
                *sum += load;
            }
        }
        let Probability { works, fails } =
            Probability::of_hazard(bounded_hazard(platform, &hazards)[1]);
        let figures = [fails]
            .into_iter()
            .chain(platform.amounts(&loads))
            .chain([works])
            .collect();
        Point {
            figures,
            description: String::new(),
            design: PointDesign::Indexed(genome),
        }
    };
    Vec::from_iter(genomes)
        .into_par_iter()
        .with_min_len(MIN_GENOMES_PER_TASK)
        .map(point)
        .collect()
}

/// Returns the genomes within the bounds that are non-dominated in the hazard and the first `width`
/// columns, best first.
pub(super) fn front_of(
    table: &OptionTable,
    bounds: &Bounds,
    goal: Quantity,
    width: usize,
    genomes: impl IntoIterator<Item = Genome>,
) -> Vec<(Genome, Totals)> {
    let with_totals = Vec::from_iter(genomes)
        .into_par_iter()
        .with_min_len(MIN_GENOMES_PER_TASK)
        .map(|genome| (table.totals(&genome), genome));
    let mut points: Vec<(Genome, Totals)> = with_totals
        .filter(|(totals, _)| totals.within(bounds))
        .map(|(totals, genome)| (genome, totals))
        .collect();
    points.sort_by(|a, b| a.1.hazard.total_cmp(&b.1.hazard));
    let mut remaining = &mut points[..];
    while let Some((_, first)) = remaining.first() {
        // Beyond a hazard of 745 the reliability is 0, and all designs are equally bad.
        let equal_up_to = if (-first.hazard).exp() == 0.0 {
            f64::INFINITY
        } else {
            first.hazard * EQUAL_HAZARD_RATIO
        };
        let equal;
        (equal, remaining) = remaining
            .split_at_mut(remaining.partition_point(|(_, totals)| totals.hazard <= equal_up_to));
        equal.sort_by(|a, b| a.1.loads.cmp(&b.1.loads));
    }
    let mut seen = DominanceIndex::new(width);
    points.retain(|(_, totals)| seen.insert_if_uncovered(&totals.loads[..width]));
    if let Quantity::Load(column) = goal {
        points.sort_by_key(|(_, totals)| totals.loads[column]);
    }
    points
}

/// Merges fronts of allocations. The order of `fronts` does not matter.
pub(super) fn merge(fronts: &[&Front], platform: &Platform, merged: &mut Front) {
    let mut designs = Vec::new();
    for front in fronts {
        for point in &front.points {
            let chosen = front.options.iter().zip(point.genome());
            designs.push((
                chosen
                    .map(|(options, &index)| &options[index as usize])
                    .collect(),
                point,
            ));
        }
    }
    set_points(merged, platform, &designs);
}

/// Gives the front the non-dominated of these points, each of which holds a whole design.
pub(super) fn set_whole_points(front: &mut Front, platform: &Platform, points: Vec<Point>) {
    let designs = points.iter().filter_map(|point| match &point.design {
        PointDesign::Whole(design) => Some((design.allocation.iter().collect(), point)),
        _ => None,
    });
    set_points(front, platform, &Vec::from_iter(designs));
}

/// Gives the front the non-dominated designs, best first. Each comes as its options and the point
/// with its figures. Ties between equally good designs are broken by their options.
fn set_points(front: &mut Front, platform: &Platform, designs: &[(Vec<&SubsystemOption>, &Point)]) {
    let options_of = |subsystem: usize| {
        let used = designs.iter().map(|(options, _)| options[subsystem]);
        BTreeSet::from_iter(used).into_iter().cloned().collect()
    };
    let options: Vec<Vec<SubsystemOption>> =
        (0..platform.subsystems.len()).map(options_of).collect();
    let mut ranked = Vec::new();
    for (chosen, point) in designs {
        let index_of = |(options, chosen): (&Vec<SubsystemOption>, &&SubsystemOption)| {
            options.partition_point(|option| option < *chosen) as u32
        };
        // Sums in another order differ in their last digits, so those are rounded off.
        let hazard = format!("{:.11e}", point.probability().hazard())
            .parse()
            .unwrap_or(f64::INFINITY);
        let mut objectives = vec![hazard];
        for (index, resource) in platform.resources.iter().enumerate() {
            if index == 0 || resource.limit.is_some() {
                objectives.push(point.amounts()[index]);
            }
        }
        objectives.swap(0, goal_index(platform));
        let genome: Genome = options.iter().zip(chosen).map(index_of).collect();
        ranked.push((objectives, genome, point));
    }
    ranked.sort_by(|a, b| lexicographic(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
    retain_front(&mut ranked, |(objectives, ..)| objectives);
    let indexed = |(_, genome, point): (_, Genome, &&Point)| Point {
        figures: point.figures.clone(),
        description: String::new(),
        design: PointDesign::Indexed(genome),
    };
    front.points = ranked.into_iter().map(indexed).collect();
    front.options = Arc::new(options);
}
