//! Finds the design of least area, and improves its lifetime with the paper's Algorithm 2.

use rayon::prelude::*;

use super::candidate::Candidate;
use super::core_search::{CoreSearch, CoreSet};
use crate::analysis::lifetime::{
    ChipModel, DegradedStates, FailureStep, algorithm_1, end_of_life_hours,
};
use crate::model::{HOURS_PER_YEAR, SubsystemId, System};
use crate::search::control::JobControl;

/// Algorithm 2 stops when none of this many best moves raises the MTTF by [`MIN_GAIN`].
const MOVES_WITHOUT_GAIN: usize = 7;
/// The factor by which a move must raise the MTTF to be kept.
const MIN_GAIN: f64 = 1.01;
const MAX_MOVES: usize = 40;
/// The descent tries at most this many of a design's smaller neighbours, evenly spaced and smallest
/// first.
const MAX_NEIGHBOURS: usize = 600;
/// A neighbour must be smaller by this ratio, so that a rounding error is not taken for progress.
const SMALLER_AREA_RATIO: f64 = 1.0 - 1e-9;
/// The stand-in for a power density of 0 in a divisor.
const MIN_POWER_DENSITY: f64 = 1e-12;

/// Returns the set of cores of least area that a local search finds. The search adds cores to the
/// drawn set until the design works. It then descends by removing one or two cores and adding up to
/// two.
pub fn least_area(search: &CoreSearch, control: &JobControl) -> Option<CoreSet> {
    let replacement_types: Vec<usize> = (0..search.catalogue.len())
        .filter(|&kind| !search.catalogue[kind].is_low_voltage)
        .collect();
    let works = |cores: &CoreSet| search.built(cores).is_some();
    let drawn = search.drawn();
    let grown = (0..=search.max_cores() - drawn.types.len()).flat_map(|more| {
        let drawn = &drawn;
        (0..search.catalogue.len())
            .take(if more == 0 { 1 } else { usize::MAX })
            .map(move |kind| {
                (0..more).fold(drawn.clone(), |cores, _| cores.changed(None, Some(kind)))
            })
    });
    let grown = Vec::from_iter(grown);
    let mut best = if works(&drawn) {
        drawn.clone()
    } else {
        grown
            .into_par_iter()
            .find_first(|cores| !search.system.is_overtaken() && works(cores))?
    };
    while !control.should_stop() {
        let removed = |cores: &CoreSet| {
            let distinct = (0..cores.types.len())
                .filter(|&index| index == 0 || cores.types[index] != cores.types[index - 1]);
            distinct
                .map(|index| cores.changed(Some(index), None))
                .collect::<Vec<_>>()
        };
        let added = |cores: &CoreSet| {
            replacement_types
                .iter()
                .map(|&kind| cores.changed(None, Some(kind)))
                .chain([cores.clone()])
                .collect::<Vec<_>>()
        };
        let fewer: Vec<CoreSet> = removed(&best)
            .iter()
            .flat_map(|cores| removed(cores).into_iter().chain([cores.clone()]))
            .collect();
        let is_smaller = |cores: &CoreSet| {
            search.bare_area(cores) < search.bare_area(&best) * SMALLER_AREA_RATIO
        };
        let mut smaller: Vec<CoreSet> = fewer
            .iter()
            .flat_map(added)
            .filter(is_smaller)
            .flat_map(|cores| added(&cores))
            .filter(is_smaller)
            .collect();
        smaller.retain(|cores| cores.types.len() >= search.min_cores);
        // Among sets of equal area, the plain types come first.
        smaller.sort_by(|a, b| {
            search
                .bare_area(a)
                .total_cmp(&search.bare_area(b))
                .then_with(|| a.cmp(b))
        });
        smaller.dedup();
        let tried: Vec<&CoreSet> = crate::thinning::spread(smaller.len(), MAX_NEIGHBOURS)
            .into_iter()
            .map(|index| &smaller[index])
            .collect();
        let Some(better) = tried
            .into_par_iter()
            .find_first(|cores| !search.system.is_overtaken() && works(cores))
        else {
            break;
        };
        best = better.clone();
    }
    Some(best)
}

/// A design that Algorithm 2 has built, with its sequence of failures according to Algorithm 1.
struct VisitedDesign {
    cores: CoreSet,
    candidate: Candidate,
    steps: Vec<FailureStep>,
}

fn failure_steps(search: &CoreSearch, system: &System, chip: &ChipModel) -> Vec<FailureStep> {
    algorithm_1(
        &DegradedStates::new(system.as_stated(), chip, &search.tables),
        &search.tables,
    )
}

impl VisitedDesign {
    fn new(search: &CoreSearch, cores: CoreSet) -> Option<Self> {
        (!search.system.is_overtaken()).then_some(())?;
        let candidate = search
            .built(&cores)
            .filter(|candidate| search.excess(candidate) == 0.0)?;
        Some(Self {
            steps: failure_steps(search, &candidate.system, &candidate.chip),
            cores,
            candidate,
        })
    }

    /// Returns the sets of cores that result from reinforcing or swapping the core that fails
    /// first, or from adding a core. The move with the greatest relative gain (eq. 13) comes first.
    fn moves(&self, search: &CoreSearch) -> Vec<CoreSet> {
        let core_of = |step: &FailureStep| {
            let part = &self
                .candidate
                .system
                .as_stated()
                .first_component(step.subsystem)
                .name;
            Some((
                self.cores
                    .types
                    .iter()
                    .position(|&kind| search.catalogue[kind].part.name == *part)?,
                step.subsystem,
            ))
        };
        let (vulnerable, subsystem) = self
            .steps
            .iter()
            .find_map(core_of)
            .unwrap_or((0, SubsystemId(0)));
        let cores = CoreSet {
            is_balanced: search.model.application.task_count() > 0,
            ..self.cores.clone()
        };
        let kinds = 0..search.catalogue.len();
        let added = kinds
            .clone()
            .filter(|_| cores.types.len() < search.max_cores())
            .map(|kind| cores.changed(None, Some(kind)));
        let all: Vec<CoreSet> = kinds
            .map(|kind| cores.changed(Some(vulnerable), Some(kind)))
            .chain(added)
            .filter(|other| *other != self.cores)
            .collect();

        let gain = |cores: CoreSet| {
            (!search.system.is_overtaken()).then_some(())?;
            let Candidate { system, chip } = search.mapped(&cores)?;
            let density_change = chip.peak_power_density()
                / self
                    .candidate
                    .chip
                    .peak_power_density()
                    .max(MIN_POWER_DENSITY)
                - 1.0;
            // To isolate the gain from redundancy, all cores are held at the temperature of the
            // core that fails first.
            let redundancy_hours = end_of_life_hours(&failure_steps(
                search,
                &system,
                &chip.held_at(self.candidate.chip.initial.celsius[subsystem]),
            ));
            Some((
                (-density_change).exp() * redundancy_hours / search.bare_area(&cores),
                cores,
            ))
        };
        let mut ranked: Vec<(f64, CoreSet)> = all.into_par_iter().filter_map(gain).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().map(|(_, cores)| cores).collect()
    }
}

/// Runs Algorithm 2, and returns every design that it accepts, beginning with `start`.
pub fn algorithm_2(search: &CoreSearch, start: CoreSet, control: &JobControl) -> Vec<CoreSet> {
    let target_hours = search
        .model
        .lifetime
        .target_mttf_years
        .map_or(f64::INFINITY, |years| years * HOURS_PER_YEAR);
    let mut path = vec![start.clone()];
    let mut here = VisitedDesign::new(search, start);
    while let Some(current) = here.filter(|here| {
        end_of_life_hours(&here.steps) < target_hours
            && path.len() <= MAX_MOVES
            && !control.should_stop()
    }) {
        control.report(
            "Replacing the weakest cores",
            path.len() as f64 / MAX_MOVES as f64,
        );
        let mut tried = current
            .moves(search)
            .into_iter()
            .take(MOVES_WITHOUT_GAIN)
            .filter_map(|cores| VisitedDesign::new(search, cores));
        here = tried.find(|next| {
            end_of_life_hours(&next.steps) > MIN_GAIN * end_of_life_hours(&current.steps)
        });
        if let Some(next) = &here {
            path.push(next.cores.clone());
        }
    }
    path
}
