//! Rebuilds the drawn platform with another set of cores.

use super::core_search::{CoreSearch, CoreSet, DrawnCore};
use crate::model::{Architecture, Component, Kind, Subsystem, SubsystemId, names};

/// Returns the name of the library's component, which its reinforced and voltage variants share.
fn family(part: &Component) -> &str {
    part.based_on.as_deref().unwrap_or(&part.name)
}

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
        architecture.tolerates_loss_of.clear();
        if model.application.task_count() == 0 {
            let drawn = model
                .subsystems
                .iter()
                .filter(|subsystem| subsystem.kind == Kind::Processor)
                .count();
            architecture.cores_needed.get_or_insert(drawn as u32);
        }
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
            swaps.push(Swap {
                subsystem,
                old_family: family(&self.catalogue[old].part),
                new_family: family(part),
            });
        }
        for part in wanted {
            self.add_core(&mut architecture, part);
        }

        // The profiles were measured with the work spread over the drawn cores, so they say nothing
        // about other cores.
        let keeps_profiles = cores.types.len() == self.drawn_cores.len()
            && swaps.iter().all(|swap| swap.old_family == swap.new_family);
        if !keeps_profiles {
            for &DrawnCore { subsystem, .. } in &self.drawn_cores {
                architecture.subsystems[subsystem].profile = None;
            }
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
            .contains(family(&self.catalogue[first.kind].part));
        let stem = if is_named_by_type {
            format!("{} 1", family(part))
        } else {
            template.name.clone()
        };
        let added = Subsystem {
            name: names::fresh(&stem, |name| architecture.has_subsystem(name)),
            position: None,
            profile: None,
            ports: Vec::new(),
            port_sides: Default::default(),
            ..template.rebuilt_with(part)
        };
        match self.bus_of(template) {
            Some(hub) => architecture.wiring().add(added, hub),
            None => architecture.subsystems.push(added),
        }
    }

    /// Returns the first interconnect that the core is wired to, or else the first that is drawn.
    fn bus_of(&self, core: &Subsystem) -> Option<usize> {
        let subsystems = &self.model.subsystems;
        let buses =
            || (0..subsystems.len()).filter(|&index| subsystems[index].kind == Kind::Interconnect);
        let is_wired = |&bus: &usize| {
            let pair = [&core.name, &subsystems[bus].name];
            let joins = |[a, b]: [&String; 2]| [a, b] == pair || [b, a] == pair;
            self.model
                .connections
                .iter()
                .any(|wire| joins([&wire.from.0, &wire.to.0]))
        };
        buses().find(is_wired).or(buses().next())
    }

    /// Renames a swapped core after its new type, if its name contains the old type and so would
    /// mislead.
    fn rename_by_type(&self, architecture: &mut Architecture, swap: Swap) {
        let name = &architecture.subsystems[swap.subsystem].name;
        if swap.old_family == swap.new_family
            || !name.contains(swap.old_family)
            || self.model.application.pins_a_task_to(name)
        {
            return;
        }
        let is_taken = |name: &str| {
            architecture.has_subsystem(name)
                || self.model.subsystems.iter().any(|drawn| drawn.name == name)
        };
        let fresh = names::fresh(&format!("{} 1", swap.new_family), is_taken);
        architecture.wiring().rename(swap.subsystem.0, &fresh);
    }
}
