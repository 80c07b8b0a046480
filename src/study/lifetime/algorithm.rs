//! The least-area start, and the paper's Algorithm 2 from there.

use rayon::prelude::*;

use super::core_search::{Candidate, CoreSearch, CoreSet};
use crate::analysis::lifetime::{ChipModel, DegradedStates, FailureStep, algorithm_1, hours_of};
use crate::model::{HOURS_PER_YEAR, SubsystemId, System};
use crate::search::control::JobControl;

const MOVES_WITHOUT_GAIN: usize = 7;
const MIN_GAIN: f64 = 1.01;
const MAX_MOVES: usize = 40;
/// Of the smaller neighbours of a design, smallest first.
const MAX_NEIGHBOURS: usize = 600;

/// Descends from the drawn cores, grown until they suffice, by removing one or two and adding up to two.
pub fn least_area(designs: &CoreSearch, control: &JobControl) -> Option<CoreSet> {
    let lean: Vec<usize> = (0..designs.catalogue.len())
        .filter(|&kind| !designs.catalogue[kind].is_low_voltage)
        .collect();
    let works = |cores: &CoreSet| designs.built(cores).is_some();
    let drawn = designs.drawn();
    let grown = (0..=designs.most() - drawn.types.len()).flat_map(|more| {
        let drawn = &drawn;
        (0..designs.catalogue.len())
            .take(if more == 0 { 1 } else { usize::MAX })
            .map(move |kind| {
                (0..more).fold(drawn.clone(), |cores, _| cores.changed(None, Some(kind)))
            })
    });
    let mut best = grown
        .collect::<Vec<_>>()
        .into_par_iter()
        .find_first(works)?;
    while !control.should_stop() {
        let removed = |cores: &CoreSet| {
            let distinct = (0..cores.types.len())
                .filter(|&place| place == 0 || cores.types[place] != cores.types[place - 1]);
            distinct
                .map(|place| cores.changed(Some(place), None))
                .collect::<Vec<_>>()
        };
        let added = |cores: &CoreSet| {
            lean.iter()
                .map(|&kind| cores.changed(None, Some(kind)))
                .chain([cores.clone()])
                .collect::<Vec<_>>()
        };
        let fewer: Vec<CoreSet> = removed(&best)
            .iter()
            .flat_map(|cores| removed(cores).into_iter().chain([cores.clone()]))
            .collect();
        let is_smaller =
            |cores: &CoreSet| designs.bare_area(cores) < designs.bare_area(&best) * (1.0 - 1e-9);
        let mut smaller: Vec<CoreSet> = fewer
            .iter()
            .flat_map(added)
            .filter(is_smaller)
            .flat_map(|cores| added(&cores))
            .filter(is_smaller)
            .collect();
        smaller.retain(|cores| cores.types.len() >= designs.fewest);
        // Of equal areas, the plain types come first.
        smaller.sort_by(|a, b| {
            designs
                .bare_area(a)
                .total_cmp(&designs.bare_area(b))
                .then_with(|| a.cmp(b))
        });
        smaller.dedup();
        let tried: Vec<&CoreSet> = crate::thinning::spread(smaller.len(), MAX_NEIGHBOURS)
            .into_iter()
            .map(|index| &smaller[index])
            .collect();
        let Some(better) = tried.into_par_iter().find_first(|cores| works(cores)) else {
            break;
        };
        best = better.clone();
    }
    Some(best)
}

struct VisitedDesign {
    cores: CoreSet,
    candidate: Candidate,
    steps: Vec<FailureStep>,
}

fn steps_of(designs: &CoreSearch, system: &System, chip: &ChipModel) -> Vec<FailureStep> {
    algorithm_1(
        &DegradedStates::new(system.as_stated(), chip, &designs.tables),
        &designs.tables,
    )
}

impl VisitedDesign {
    fn to(designs: &CoreSearch, cores: CoreSet) -> Option<Self> {
        let candidate = designs
            .built(&cores)
            .filter(|candidate| candidate.die_area_mm2() <= designs.area_limit())?;
        Some(Self {
            steps: steps_of(designs, &candidate.system, &candidate.chip),
            cores,
            candidate,
        })
    }

    /// Reinforcing or swapping the core that fails first, or adding one; the greatest relative gain (eq. 13) first.
    fn moves(&self, designs: &CoreSearch) -> Vec<CoreSet> {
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
                    .position(|&kind| designs.catalogue[kind].part.name == *part)?,
                step.subsystem,
            ))
        };
        let (vulnerable, subsystem) = self
            .steps
            .iter()
            .find_map(core_of)
            .unwrap_or((0, SubsystemId(0)));
        let cores = CoreSet {
            is_balanced: designs.model.application.task_count() > 0,
            ..self.cores.clone()
        };
        let kinds = 0..designs.catalogue.len();
        let added = kinds
            .clone()
            .filter(|_| cores.types.len() < designs.most())
            .map(|kind| cores.changed(None, Some(kind)));
        let all: Vec<CoreSet> = kinds
            .map(|kind| cores.changed(Some(vulnerable), Some(kind)))
            .chain(added)
            .filter(|other| *other != self.cores)
            .collect();

        let gain = |cores: CoreSet| {
            let Candidate { system, chip } = designs.mapped(&cores)?;
            let change = chip.peak_power_density()
                / self.candidate.chip.peak_power_density().max(1e-12)
                - 1.0;
            // What redundancy alone gains: all cores stay at the vulnerable one's temperature.
            let redundancy = hours_of(&steps_of(
                designs,
                &system,
                &chip.held_at(self.candidate.chip.new.celsius[subsystem]),
            ));
            Some((
                (-change).exp() * redundancy / designs.bare_area(&cores),
                cores,
            ))
        };
        let mut ranked: Vec<(f64, CoreSet)> = all.into_par_iter().filter_map(gain).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().map(|(_, cores)| cores).collect()
    }
}

/// Every design that it keeps, from the start on.
pub fn algorithm_2(designs: &CoreSearch, start: CoreSet, control: &JobControl) -> Vec<CoreSet> {
    let target_hours = designs
        .model
        .lifetime
        .target_mttf_years
        .map_or(f64::INFINITY, |years| years * HOURS_PER_YEAR);
    let (mut path, mut here) = (vec![start.clone()], VisitedDesign::to(designs, start));
    while let Some(current) = here.filter(|here| {
        hours_of(&here.steps) < target_hours && path.len() <= MAX_MOVES && !control.should_stop()
    }) {
        control.report("Algorithm 2", path.len() as f64 / MAX_MOVES as f64);
        let mut tried = current
            .moves(designs)
            .into_iter()
            .take(MOVES_WITHOUT_GAIN)
            .filter_map(|cores| VisitedDesign::to(designs, cores));
        here = tried.find(|next| hours_of(&next.steps) > MIN_GAIN * hours_of(&current.steps));
        path.extend(here.as_ref().map(|next| next.cores.clone()));
    }
    path
}
