//! The exact reliability against permanent faults, where a design's structure allows a formula.

use super::chip::ChipModel;
use super::spares::Spares;
use crate::analysis::probability::{Probability, k_of_different};
use crate::analysis::redundancy::{hazard, platform_hazard};
use crate::model::{Configuration, SubsystemId};

/// Every set of lost cores is scheduled, so there may be only this many cores.
const MAX_TABULATED_CORES: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Structure {
    /// The chip outlives no loss of a core.
    Series,
    /// Any `needed` of the cores will do.
    Enough {
        cores: Vec<SubsystemId>,
        needed: usize,
    },
    /// `works` has an entry for each set of lost cores, whose index has a bit for each core.
    Table {
        cores: Vec<SubsystemId>,
        works: Vec<bool>,
    },
    /// The parts do not fail independently, as a loss changes speeds or temperatures, or there are
    /// too many cores to tabulate.
    General,
}

/// Whether the subsystem's wear follows the temperature that the thermal model gives it.
pub fn follows_heat(configuration: Configuration, chip: &ChipModel, id: SubsystemId) -> bool {
    let Configuration {
        model,
        platform,
        design,
    } = configuration;
    let option = &design.allocation[id];
    let checker = platform.candidate(id, option).checker.map(|(part, _)| part);
    let mut parts = option
        .components
        .iter()
        .chain(&option.software)
        .copied()
        .chain(checker);
    chip.blocks[id].is_some()
        && model.subsystems[id].celsius.is_none()
        && parts.any(|part| platform.components[part].wear_law().is_some())
}

impl Structure {
    pub fn of(configuration: Configuration, chip: &ChipModel) -> Self {
        let spares = Spares::of(configuration);
        let cores = spares.cores();
        let works_without =
            |lost: &[SubsystemId]| spares.working(chip, chip.speeds_without(lost)).is_some();
        if cores.iter().any(|&core| spares.slowdown(core).is_some()) {
            return Self::General;
        }
        if spares.spare_cores == Some(0) || !cores.iter().any(|&core| works_without(&[core])) {
            return Self::Series;
        }
        if configuration
            .model
            .subsystem_ids()
            .any(|id| follows_heat(configuration, chip, id))
        {
            return Self::General;
        }
        if let Some(spare) = spares.spare_cores {
            return Self::Enough {
                needed: cores.len().saturating_sub(spare),
                cores,
            };
        }
        if cores.len() > MAX_TABULATED_CORES {
            return Self::General;
        }
        let mut works = vec![true];
        for set in 1..1_usize << cores.len() {
            let bits = || (0..cores.len()).filter(move |bit| set >> bit & 1 == 1);
            let is_reached = bits().any(|bit| works[set ^ (1 << bit)]);
            works.push(is_reached && works_without(&Vec::from_iter(bits().map(|bit| cores[bit]))));
        }
        Self::Table { cores, works }
    }

    /// Returns the design's hazard after `hours`, or `None` for [`Self::General`].
    pub fn hazard(&self, configuration: Configuration, hours: f64) -> Option<f64> {
        let Configuration {
            platform, design, ..
        } = configuration;
        let hazard_of = |id: SubsystemId| hazard(platform, id, &design.allocation[id], hours);
        let chance = |&core: &SubsystemId| Probability::of_hazard(hazard_of(core));
        let (cores, enough) = match self {
            Self::General => return None,
            Self::Series => return Some(platform_hazard(platform, &design.allocation, hours)),
            Self::Enough { cores, needed } => {
                (cores, k_of_different(*needed, cores.iter().map(chance)))
            }
            Self::Table { cores, works } => (
                cores,
                tabulated(works, &Vec::from_iter(cores.iter().map(chance))),
            ),
        };
        let others = platform
            .subsystem_ids()
            .filter(|id| cores.binary_search(id).is_err());
        Some(enough.hazard() + others.map(hazard_of).sum::<f64>())
    }
}

/// The last core has the highest bit, so it halves the table.
fn tabulated(works: &[bool], cores: &[Probability]) -> Probability {
    let Some((last, others)) = cores.split_last() else {
        return if works[0] {
            Probability::of_hazard(0.0)
        } else {
            Probability::FAILED
        };
    };
    let (with, without) = works.split_at(works.len() / 2);
    let [with, without] = [with, without].map(|half| tabulated(half, others));
    Probability {
        works: last.works * with.works + last.fails * without.works,
        fails: last.works * with.fails + last.fails * without.fails,
    }
}
