//! The set of cores and its wiring, as a part of a design.

use serde::{Deserialize, Serialize};

use super::{Component, Connection, Kind, Model, Subsystem, Wiring};

/// The subsystems and connections that stand in for the drawn ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Architecture {
    /// Types of core that a search has derived. Each joins the library unless its name is already
    /// there.
    pub added_components: Vec<Component>,
    pub subsystems: Vec<Subsystem>,
    pub connections: Vec<Connection>,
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
            tolerates_loss_of: model.application.tolerates_loss_of.clone(),
            cores_needed: model.lifetime.cores_needed,
        }
    }

    /// In a model with no application, states that as many processors are needed as are drawn, so
    /// that an added core is a spare.
    pub fn keep_needed_cores(&mut self, model: &Model) {
        if model.application.task_count() == 0 {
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
        }
    }

    pub fn has_subsystem(&self, name: &str) -> bool {
        self.subsystems
            .iter()
            .any(|subsystem| subsystem.name == name)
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
        changed
            .application
            .tolerates_loss_of
            .clone_from(&self.tolerates_loss_of);
        changed.lifetime.cores_needed = self.cores_needed.or(model.lifetime.cores_needed);
        changed
    }
}
