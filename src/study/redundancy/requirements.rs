//! Finds the requirements on the subsystems that hold whichever software is chosen.

use std::collections::BTreeSet;

use crate::analysis::redundancy::functions::{self, ROUNDING_ALLOWANCE};
use crate::model::{
    CheckedFunction, ComponentId, Kind, Platform, SubsystemId, SubsystemOption, with_ids,
};

/// The requirements that functions and software put on the subsystems under every choice of
/// software.
pub struct CommonRequirements {
    /// For each function, the subsystems that the function depends on.
    pub paths: Vec<BTreeSet<SubsystemId>>,
    /// For each function, those of them that it cannot go round.
    pub needed: Vec<BTreeSet<SubsystemId>>,
    /// For each subsystem, the least capacity that its components must offer.
    pub capacities: Vec<f64>,
    /// Whether some choice of software, or a detour, requires more than these common requirements.
    pub is_relaxed: bool,
}

impl CommonRequirements {
    pub fn common_to(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Self {
        let mut is_relaxed = false;
        let path_of = |function: &CheckedFunction| {
            let stores = options[function.host]
                .iter()
                .map(|option| functions::stores(platform, option));
            functions::path(function, &intersection(stores, &mut is_relaxed)).0
        };
        let paths: Vec<BTreeSet<SubsystemId>> = platform.functions.iter().map(path_of).collect();
        let needed_by = |(function, path): (&CheckedFunction, &BTreeSet<SubsystemId>)| {
            let mut needed = path.clone();
            if function.logic(&BTreeSet::new()).is_some()
                && function.stated.min_reliability.is_some()
            {
                needed.retain(|&id| platform.subsystems[id].kind != Kind::Interconnect);
                is_relaxed = true;
            }
            needed
        };
        let needed = platform
            .functions
            .iter()
            .zip(&paths)
            .map(needed_by)
            .collect();
        let is_stored = |&part: &ComponentId| {
            platform.components[part]
                .stored_in
                .and(platform.components[part].capacity)
                .is_some()
        };
        let stored_software =
            |option: &SubsystemOption| option.software.iter().copied().filter(is_stored).collect();
        let software = options
            .iter()
            .flat_map(|options| intersection(options.iter().map(stored_software), &mut is_relaxed))
            .collect();
        let mut capacities = functions::bytes_held(platform, &software);
        for (subsystem, capacity) in with_ids(&mut capacities) {
            *capacity = if platform.subsystems[subsystem].kind == Kind::Memory {
                *capacity / ROUNDING_ALLOWANCE
            } else {
                let asked = platform
                    .functions
                    .iter()
                    .filter_map(|function| functions::capacity_asked(function, subsystem));
                asked.map(|(asked, _)| asked).fold(0.0, f64::max)
            };
        }
        Self {
            paths,
            needed,
            capacities,
            is_relaxed,
        }
    }
}

/// Returns what all the sets share, and sets `differ` if they are not all equal.
fn intersection<T: Ord + Clone>(
    sets: impl Iterator<Item = BTreeSet<T>>,
    differ: &mut bool,
) -> BTreeSet<T> {
    let common = sets.reduce(|common, next| {
        *differ |= common != next;
        &common & &next
    });
    common.unwrap_or_default()
}
