//! The set of cores and its wiring, as a part of a design.

use serde::{Deserialize, Serialize};

use super::{Component, Connection, Group, Kind, Model, Subsystem, SubsystemId, Wiring, names};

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

impl Model {
    /// Whether the loss of each of these cores is to be tolerated. That then holds for a core that
    /// a search adds, too.
    pub(crate) fn tolerates_loss_of_each(
        &self,
        mut cores: impl Iterator<Item = SubsystemId>,
    ) -> bool {
        let tolerated = &self.application.tolerates_loss_of;
        cores.all(|core| tolerated.contains(&self.subsystems[core].name))
    }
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

    /// Adds a core of this family beside the drawn core `template`: in its groups, on its bus, and
    /// named in the same way. The drawn subsystems must all still be there.
    pub fn add_core(
        &mut self,
        model: &Model,
        template: &Subsystem,
        core: Subsystem,
        family: &str,
        may_be_lost: bool,
    ) {
        let is_named_by_type = model
            .built_from(template)
            .first()
            .is_some_and(|part| template.name.contains(part.family()));
        let stem = if is_named_by_type {
            format!("{family} 1")
        } else {
            template.name.clone()
        };
        let added = Subsystem {
            name: names::fresh(&stem, |name| self.has_name(name)),
            position: None,
            block: None,
            locked: Vec::new(),
            ports: Vec::new(),
            port_sides: Default::default(),
            ..core
        };
        if may_be_lost {
            self.tolerates_loss_of.push(added.name.clone());
        }
        self.wiring()
            .join_groups(&added.name, model, &template.name);
        match model.bus_of(template) {
            Some(hub) => self.wiring().add(added, hub),
            None => self.subsystems.push(added),
        }
    }

    /// Renames a core after its new family, if its name contains the old one and so would mislead.
    pub fn rename_by_type(&mut self, model: &Model, index: usize, [old, new]: [&str; 2]) {
        let name = &self.subsystems[index].name;
        if old == new || !name.contains(old) || model.application.names_processor(name) {
            return;
        }
        let is_taken = |name: &str| self.has_name(name) || model.names_a_member(name);
        let fresh = names::fresh(&format!("{new} 1"), is_taken);
        self.wiring().rename(index, &fresh);
    }

    /// Returns `model` with this architecture. The drawing and the locks stay as the user has set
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
                subsystem.locked.clone_from(&drawn.locked);
            }
        }
        changed.connections.clone_from(&self.connections);
        for wire in &mut changed.connections {
            let mut drawn = model.connections.iter();
            if let Some(drawn) = drawn.find(|drawn| drawn.ends() == wire.ends()) {
                wire.via.clone_from(&drawn.via);
            }
        }
        changed.groups.clone_from(&self.groups);
        for (group, drawn) in changed.groups.iter_mut().zip(&model.groups) {
            group.collapsed = drawn.collapsed;
        }
        changed
            .application
            .tolerates_loss_of
            .clone_from(&self.tolerates_loss_of);
        changed.lifetime.cores_needed = self.cores_needed.or(model.lifetime.cores_needed);
        changed
    }
}
