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
    /// For each subsystem, the least capacity that its components must offer.
    pub capacities: Vec<f64>,
    /// Whether some choice of software requires more than these common requirements.
    pub depends_on_software: bool,
}

impl CommonRequirements {
    pub fn common_to(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Self {
        let mut depends_on_software = false;
        let path_of = |function: &CheckedFunction| {
            let stores = options[function.host]
                .iter()
                .map(|option| functions::stores(platform, option));
            functions::path(function, &intersection(stores, &mut depends_on_software)).0
        };
        let paths = platform.functions.iter().map(path_of).collect();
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
            .flat_map(|options| {
                intersection(
                    options.iter().map(stored_software),
                    &mut depends_on_software,
                )
            })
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
            capacities,
            depends_on_software,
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
