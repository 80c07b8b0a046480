//! Builds the hardware that a blueprint describes.

use std::sync::Arc;

use super::blueprint::{Blueprint, FurtherInterconnect, Part};
use super::choices::Choices;
use crate::model::{Architecture, Lock, Subsystem, System, names};

impl Choices<'_> {
    /// Returns the part as a subsystem, which still has the name and the ports of the drawn one.
    pub fn built(&self, part: &Part) -> Subsystem {
        let mut subsystem = self.subsystem(part).clone();
        if part.option != 0 {
            subsystem.chosen = Some(self.system.platform.choice(part.like, self.option(part)));
        }
        if let Some(kind) = part.core_type {
            subsystem = Subsystem {
                block: subsystem.block,
                ..subsystem.rebuilt_with(&self.types[kind])
            };
        }
        if let Some(level) = part
            .level
            .and_then(|level| self.component(part).levels.get(level))
        {
            subsystem.level = Some(level.name.clone());
        }
        subsystem.profile = self.profile(part).cloned();
        if let (Some(count), Some(profile)) = (part.hardened, &mut subsystem.profile) {
            let mut registers =
                Vec::from_iter(self.hardening_order(part).iter().copied().take(count));
            registers.sort_unstable();
            profile.set_hardened(&registers);
        }
        subsystem
    }

    /// The subsystems are in the order of the parts, and a further interconnect comes last.
    fn architecture(&self, blueprint: &Blueprint) -> Option<Architecture> {
        let model = self.model;
        let mut architecture = Architecture::drawn_in(model);
        let may_be_lost = model.tolerates_loss_of_each(self.cores.iter().copied());
        for part in &blueprint.parts {
            self.keeps_locked_level(part).then_some(())?;
            let component = self.component(part);
            if model.component(&component.name).is_none()
                && !architecture.added_components.contains(component)
            {
                architecture.added_components.push(component.clone());
            }
            if part.is_added {
                architecture.keep_needed_cores(model);
                architecture.add_core(
                    model,
                    self.subsystem(part),
                    self.built(part),
                    component.family(),
                    may_be_lost,
                );
            } else {
                architecture.subsystems[part.like] = self.built(part);
            }
        }
        for part in blueprint
            .parts
            .iter()
            .filter(|part| !part.is_added && part.core_type.is_some())
        {
            let drawn = self.system.as_stated().first_component(part.like);
            architecture.rename_by_type(
                model,
                part.like.0,
                [drawn.family(), self.component(part).family()],
            );
        }
        let stays = |id| {
            blueprint
                .parts
                .iter()
                .any(|part| !part.is_added && part.like == id)
        };
        let removed = Vec::from_iter(model.subsystem_ids().filter(|&id| !stays(id)));
        for id in removed.iter().rev() {
            architecture.wiring().remove(id.0);
        }
        if (blueprint.replans || !removed.is_empty()) && !model.locks(Lock::Floorplan) {
            for subsystem in &mut architecture.subsystems {
                subsystem.block = subsystem.block.filter(|block| block.pinned);
            }
        }
        if let Some(further) = blueprint.further {
            self.add_interconnect(&mut architecture, further)?;
        }
        Some(architecture)
    }

    fn add_interconnect(
        &self,
        architecture: &mut Architecture,
        further: FurtherInterconnect,
    ) -> Option<()> {
        let bus = &self.model.subsystems[self.bus?];
        let is_wired = |subsystem: &Subsystem| {
            architecture
                .connections
                .iter()
                .any(|wire| wire.joins(bus, subsystem))
        };
        let added = architecture.subsystems.len();
        let (stem, ends) = match further {
            FurtherInterconnect::Bus => (
                bus.name.as_str(),
                Vec::from_iter(
                    (0..added).filter(|&index| is_wired(&architecture.subsystems[index])),
                ),
            ),
            FurtherInterconnect::Link(first, second) => ("Link", vec![first, second]),
        };
        architecture.subsystems.push(Subsystem {
            name: names::fresh(stem, |name| architecture.has_name(name)),
            position: None,
            block: None,
            locked: Vec::new(),
            ports: Vec::new(),
            port_sides: Default::default(),
            ..bus.clone()
        });
        for end in ends {
            architecture.wiring().connect([end, added]);
        }
        // Of two equally short routes, messages take the one whose wires come first.
        if further != FurtherInterconnect::Bus {
            architecture.connections.rotate_right(2);
        }
        Some(())
    }

    /// Returns the hardware, or `None` if it cannot be built or cannot run every task.
    pub fn assembled(&self, blueprint: &Blueprint) -> Option<Arc<System>> {
        let system = self
            .system
            .with_architecture(self.architecture(blueprint)?)?;
        let Some(routes) = blueprint.further.and_then(|_| system.model.second_routes()) else {
            // A second bus that no traffic can move to would only add its own failures.
            return (blueprint.further != Some(FurtherInterconnect::Bus)).then_some(system);
        };
        let wired = system.current.architecture.as_deref()?.clone();
        self.system.with_architecture(Architecture {
            groups: routes.groups,
            ..wired
        })
    }
}
