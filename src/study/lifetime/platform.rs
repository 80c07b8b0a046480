//! The drawn platform, rebuilt with a design's cores.

use super::core_search::{CoreSearch, CoreSet};
use crate::model::{Component, Kind, Model, Subsystem, names};

/// The name of the library's component, for a reinforced core or one at another voltage too.
fn family(part: &Component) -> &str {
    part.based_on.as_deref().unwrap_or(&part.name)
}

impl CoreSearch<'_> {
    /// The model with these cores. Drawn cards keep their wires as far as they can; new ones join the first one's bus.
    pub(super) fn platform(&self, cores: &CoreSet) -> Model {
        let mut model = Model {
            schedule: None,
            ..self.model.clone()
        };
        model.clear_records();
        model.application.tolerates_loss_of.clear();
        if model.application.task_count() == 0 {
            let all = model
                .subsystems
                .iter()
                .filter(|subsystem| subsystem.kind == Kind::Processor)
                .count();
            model.lifetime.cores_needed.get_or_insert(all as u32);
        }
        for part in cores.types.iter().map(|&kind| &self.catalogue[kind].part) {
            model
                .components
                .extend(model.component(&part.name).is_none().then(|| part.clone()));
        }
        let (staying, leaving) = self.slots.split_at(self.slots.len().min(cores.types.len()));
        let mut wanted = cores.types.clone();
        let mut take = |kind: usize| {
            wanted
                .iter()
                .position(|&other| other == kind)
                .map(|place| wanted.remove(place))
        };
        let swapped: Vec<_> = staying
            .iter()
            .filter(|slot| take(slot.1).is_none())
            .collect();
        let (mut wanted, mut swaps) = (
            wanted.into_iter().map(|kind| &self.catalogue[kind].part),
            Vec::new(),
        );
        for (&(index, old), part) in swapped.into_iter().zip(&mut wanted) {
            model.subsystems[index] = model.subsystems[index].rebuilt_with(part);
            swaps.push((index, (family(&self.catalogue[old].part), family(part))));
        }
        let like = &self.model.subsystems[self.slots[0].0];
        let peers = || {
            self.model
                .connections
                .iter()
                .flat_map(|wire| [wire.ends(), [&wire.to, &wire.from]])
                .filter(|ends| ends[0].0 == like.name)
        };
        let buses = || {
            (0..self.model.subsystems.len())
                .filter(|&index| self.model.subsystems[index].kind == Kind::Interconnect)
        };
        let hub = buses()
            .find(|&bus| peers().any(|ends| ends[1].0 == self.model.subsystems[bus].name))
            .or(buses().next());
        for part in wanted {
            let is_named_by_type = like
                .name
                .contains(family(&self.catalogue[self.slots[0].1].part));
            let name = names::fresh(
                &if is_named_by_type {
                    format!("{} 1", family(part))
                } else {
                    like.name.clone()
                },
                |name| model.subsystems.iter().any(|known| known.name == name),
            );
            let added = Subsystem {
                name,
                position: None,
                profile: None,
                ports: Vec::new(),
                port_sides: Default::default(),
                ..like.rebuilt_with(part)
            };
            match hub {
                Some(hub) => model.add_wired(added, hub),
                None => model.subsystems.push(added),
            }
        }
        if !self.keeps_profiles(cores, &swaps) {
            self.slots
                .iter()
                .for_each(|slot| model.subsystems[slot.0].profile = None);
        }
        swaps
            .into_iter()
            .for_each(|(index, families)| self.rename_by_type(&mut model, index, families));
        let mut gone: Vec<usize> = leaving.iter().map(|slot| slot.0).collect();
        gone.sort_unstable();
        gone.into_iter()
            .rev()
            .for_each(|index| model.remove_wired(index));
        model
            .subsystems
            .iter_mut()
            .for_each(|subsystem| _ = subsystem.block.take_if(|block| !block.pinned));
        model
    }

    /// A core that is named after the type that it had would mislead, so it is named after the one that it has.
    fn rename_by_type(&self, model: &mut Model, index: usize, (old, new): (&str, &str)) {
        let name = &model.subsystems[index].name;
        if old == new || !name.contains(old) || model.application.pins_a_task_to(name) {
            return;
        }
        let is_taken = |name: &str| {
            self.model
                .subsystems
                .iter()
                .chain(&model.subsystems)
                .any(|known| known.name == name)
        };
        let fresh = names::fresh(&format!("{new} 1"), is_taken);
        model.rename_subsystem(index, &fresh);
    }

    /// Profiles were taken with the work spread over the drawn cores, and say nothing of others.
    fn keeps_profiles(&self, cores: &CoreSet, swaps: &[(usize, (&str, &str))]) -> bool {
        cores.types.len() == self.slots.len() && swaps.iter().all(|(_, (old, new))| old == new)
    }
}
