//! The exact reliability against permanent faults, where a design's structure allows a formula.

use super::chip::ChipModel;
use super::spares::Spares;
use crate::analysis::redundancy::{hazard, platform_hazard};
use crate::model::{Configuration, SubsystemId};
use crate::probability::{Probability, k_of_different};

/// Every set of lost cores is scheduled, so there may be only this many cores.
const MAX_TABULATED_CORES: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Structure {
    /// The chip outlives just the losses that its groups allow, and so none if it has no groups.
    Hardware,
    /// Any `needed` of the cores will do.
    Enough {
        cores: Vec<SubsystemId>,
        needed: usize,
    },
    /// `works` has an entry for each set of lost cores and members of groups, whose index has a bit
    /// for each of them.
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
        ..
    } = configuration;
    let mut parts = platform.parts(id, &design.allocation[id]);
    chip.blocks[id].is_some()
        && model.subsystems[id].celsius.is_none()
        && parts.any(|part| platform.components[part].wear_law().is_some())
}

impl Structure {
    pub fn of(configuration: Configuration, chip: &ChipModel) -> Self {
        let spares = Spares::of(configuration);
        let cores = spares.losable();
        let works_without =
            |lost: &[SubsystemId]| spares.working(chip, chip.speeds_without(lost)).is_some();
        if configuration
            .model
            .subsystem_ids()
            .any(|id| spares.slowdown(id).is_some())
        {
            return Self::General;
        }
        let has_groups = configuration.platform.logic().is_some();
        let differs_from_hardware = |&id: &SubsystemId| match spares.is_spared(id) {
            true => spares.asks_more_than_groups(configuration, id),
            false => spares.spare_cores != Some(0) && works_without(&[id]),
        };
        let is_hardware = !cores.iter().any(differs_from_hardware);
        if is_hardware && !has_groups {
            return Self::Hardware;
        }
        if configuration
            .model
            .subsystem_ids()
            .any(|id| follows_heat(configuration, chip, id))
        {
            return Self::General;
        }
        if is_hardware {
            return Self::Hardware;
        }
        if let Some(spare) = spares.spare_cores.filter(|_| !has_groups) {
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
            Self::Hardware => return Some(platform_hazard(platform, &design.allocation, hours)),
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
            Probability::WORKING
        } else {
            Probability::FAILED
        };
    };
    let (with, without) = works.split_at(works.len() / 2);
    last.choose(tabulated(with, others), tabulated(without, others))
}
