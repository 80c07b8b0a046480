//! The set of cores and its wiring, as a part of a design.

use serde::{Deserialize, Serialize};

use super::{Component, Connection, Group, Kind, Model, Subsystem, Wiring};

/// The subsystems and connections that stand in for the drawn ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Architecture {
    /// Types of core that a search has derived. Each joins the library unless its name is already
    /// there.
    pub added_components: Vec<Component>,
    pub subsystems: Vec<Subsystem>,
    pub connections: Vec<Connection>,
    pub groups: Vec<Group>,
    /// This requirement names cores and `cores_needed` counts them, so both change with the cores.
    pub tolerates_loss_of: Vec<String>,
    pub cores_needed: Option<u32>,
}

impl Architecture {
    pub fn drawn_in(model: &Model) -> Self {
        Self {
            added_components: Vec::new(),
            subsystems: model.subsystems.clone(),
            connections: model.connections.clone(),
            groups: model.groups.clone(),
            tolerates_loss_of: model.application.tolerates_loss_of.clone(),
            cores_needed: model.lifetime.cores_needed,
        }
    }

    /// In a model with no application, states that as many processors are needed as are drawn, so
    /// that an added core is a spare. A group that counts processors says so itself.
    pub fn keep_needed_cores(&mut self, model: &Model) {
        let is_counted = |subsystem: &Subsystem| {
            let counts_it =
                |group: &Group| group.needs.is_some() && group.has_member(&subsystem.name);
            subsystem.kind == Kind::Processor
                && (model.groups.iter().any(counts_it)
                    || model.is_in_a_nested_group(&subsystem.name))
        };
        if model.application.task_count() == 0 && !model.subsystems.iter().any(is_counted) {
            let drawn = model
                .subsystems
                .iter()
                .filter(|subsystem| subsystem.kind == Kind::Processor);
            self.cores_needed.get_or_insert(drawn.count() as u32);
        }
    }

    pub fn wiring(&mut self) -> Wiring<'_> {
        Wiring {
            subsystems: &mut self.subsystems,
            connections: &mut self.connections,
            groups: &mut self.groups,
        }
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.subsystems
            .iter()
            .any(|subsystem| subsystem.name == name)
            || self.groups.iter().any(|group| group.name == name)
    }

    /// Returns `model` with this architecture. Cards keep the positions that the user has given
    /// them.
    pub fn applied_to(&self, model: &Model) -> Model {
        let mut changed = model.clone();
        let is_new = |component: &&Component| model.component(&component.name).is_none();
        changed
            .components
            .extend(self.added_components.iter().filter(is_new).cloned());
        changed.subsystems.clone_from(&self.subsystems);
        for subsystem in &mut changed.subsystems {
            if let Some(drawn) = model
                .subsystems
                .iter()
                .find(|drawn| drawn.name == subsystem.name)
            {
                subsystem.position = drawn.position;
            }
        }
        changed.connections.clone_from(&self.connections);
        changed.groups.clone_from(&self.groups);
        changed
            .application
            .tolerates_loss_of
            .clone_from(&self.tolerates_loss_of);
        changed.lifetime.cores_needed = self.cores_needed.or(model.lifetime.cores_needed);
        changed
    }
}
