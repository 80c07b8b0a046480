//! Rebuilds the drawn platform with another set of cores.

use super::core_search::{CoreSearch, CoreSet, DrawnCore};
use crate::model::{Architecture, Component, Subsystem, SubsystemId, names};

/// A drawn core that gets another type.
struct Swap<'a> {
    subsystem: SubsystemId,
    old_family: &'a str,
    new_family: &'a str,
}

impl CoreSearch<'_> {
    /// Returns the architecture with these cores. Drawn cores keep their wires as far as they can,
    /// and new cores join the first core's bus.
    pub(super) fn architecture(&self, cores: &CoreSet) -> Architecture {
        let model = self.model;
        let mut architecture = Architecture::drawn_in(model);
        architecture.keep_needed_cores(model);
        for run in cores.types.chunk_by(|a, b| a == b) {
            let part = &self.catalogue[run[0]].part;
            if model.component(&part.name).is_none() {
                architecture.added_components.push(part.clone());
            }
        }

        let (staying, leaving) = self
            .drawn_cores
            .split_at(self.drawn_cores.len().min(cores.types.len()));
        let mut wanted = cores.types.clone();
        let mut unmatched = Vec::new();
        for &DrawnCore { subsystem, kind } in staying {
            match wanted.iter().position(|&other| other == kind) {
                Some(position) => _ = wanted.remove(position),
                None => unmatched.push((subsystem, kind)),
            }
        }
        let mut wanted = wanted.into_iter().map(|kind| &self.catalogue[kind].part);
        let mut swaps = Vec::new();
        for ((subsystem, old), part) in unmatched.into_iter().zip(&mut wanted) {
            architecture.subsystems[subsystem] = model.subsystems[subsystem].rebuilt_with(part);
            if self.catalogue[old].part.family() != part.family() {
                architecture.subsystems[subsystem].profile = model.profile_for(part).cloned();
            }
            swaps.push(Swap {
                subsystem,
                old_family: self.catalogue[old].part.family(),
                new_family: part.family(),
            });
        }
        for part in wanted {
            self.add_core(&mut architecture, part);
        }

        for swap in swaps {
            self.rename_by_type(&mut architecture, swap);
        }
        let mut removed: Vec<SubsystemId> = leaving.iter().map(|core| core.subsystem).collect();
        removed.sort_unstable();
        for subsystem in removed.into_iter().rev() {
            architecture.wiring().remove(subsystem.0);
        }
        for subsystem in &mut architecture.subsystems {
            subsystem.block = subsystem.block.filter(|block| block.pinned);
        }
        architecture
    }

    /// Adds a core that is a copy of the first drawn core, and is named in the same way.
    fn add_core(&self, architecture: &mut Architecture, part: &Component) {
        let first = self.drawn_cores[0];
        let template = &self.model.subsystems[first.subsystem];
        let is_named_by_type = template
            .name
            .contains(self.catalogue[first.kind].part.family());
        let stem = if is_named_by_type {
            format!("{} 1", part.family())
        } else {
            template.name.clone()
        };
        let added = Subsystem {
            name: names::fresh(&stem, |name| architecture.has_name(name)),
            position: None,
            profile: self.model.profile_for(part).cloned(),
            ports: Vec::new(),
            port_sides: Default::default(),
            ..template.rebuilt_with(part)
        };
        let tolerated = &self.model.application.tolerates_loss_of;
        if self
            .drawn_cores
            .iter()
            .all(|core| tolerated.contains(&self.model.subsystems[core.subsystem].name))
        {
            architecture.tolerates_loss_of.push(added.name.clone());
        }
        architecture
            .wiring()
            .join_groups(&added.name, self.model, &template.name);
        match self.model.bus_of(template) {
            Some(hub) => architecture.wiring().add(added, hub),
            None => architecture.subsystems.push(added),
        }
    }

    /// Renames a swapped core after its new type, if its name contains the old type and so would
    /// mislead.
    fn rename_by_type(&self, architecture: &mut Architecture, swap: Swap) {
        let name = &architecture.subsystems[swap.subsystem].name;
        if swap.old_family == swap.new_family
            || !name.contains(swap.old_family)
            || self.model.application.names_processor(name)
        {
            return;
        }
        let is_taken = |name: &str| {
            architecture.has_name(name)
                || self.model.subsystems.iter().any(|drawn| drawn.name == name)
        };
        let fresh = names::fresh(&format!("{} 1", swap.new_family), is_taken);
        architecture.wiring().rename(swap.subsystem.0, &fresh);
    }
}
