//! Rebuilds the drawn platform with another set of cores.

use super::core_search::{CoreSearch, CoreSet, DrawnCore};
use crate::model::{Architecture, Subsystem, SubsystemId};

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
            swaps.push((
                subsystem.0,
                [self.catalogue[old].part.family(), part.family()],
            ));
        }
        let template = &model.subsystems[self.drawn_cores[0].subsystem];
        let may_be_lost =
            model.tolerates_loss_of_each(self.drawn_cores.iter().map(|core| core.subsystem));
        for part in wanted {
            let core = Subsystem {
                profile: model.profile_for(part).cloned(),
                ..template.rebuilt_with(part)
            };
            architecture.add_core(model, template, core, part.family(), may_be_lost);
        }

        for (index, families) in swaps {
            architecture.rename_by_type(model, index, families);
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
}
