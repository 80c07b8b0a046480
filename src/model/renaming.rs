//! Renames an element together with every reference to it.

use super::{Mechanism, Model, Task};

/// Changes each reference to `old` into a reference to `new`.
pub fn follow<'a>(references: impl IntoIterator<Item = &'a mut String>, old: &str, new: &str) {
    for name in references {
        if *name == old {
            new.clone_into(name);
        }
    }
}

/// Whether the element at `index` is the first one called `name`. If two elements share a name,
/// references mean the first.
pub fn is_first<'a>(index: usize, name: &str, mut names: impl Iterator<Item = &'a String>) -> bool {
    names.position(|other| other == name) == Some(index)
}

impl Model {
    pub fn rename_subsystem(&mut self, index: usize, new: &str) {
        let old = self.subsystems[index].name.clone();
        if is_first(index, &old, self.subsystems.iter().map(|s| &s.name)) {
            follow(
                self.connections
                    .iter_mut()
                    .flat_map(|c| [&mut c.from.0, &mut c.to.0]),
                &old,
                new,
            );
            follow(
                self.components
                    .iter_mut()
                    .filter_map(|c| c.stored_in.as_mut()),
                &old,
                new,
            );
            follow(&mut self.application.tolerates_loss_of, &old, new);
            follow(
                self.groups.iter_mut().flat_map(|group| &mut group.members),
                &old,
                new,
            );
            follow(
                self.application
                    .tasks_mut()
                    .flat_map(|task| &mut task.pinned_to),
                &old,
                new,
            );
            follow(
                self.schedule
                    .iter_mut()
                    .flat_map(|schedule| schedule.processor_names_mut()),
                &old,
                new,
            );
            for function in &mut self.functions {
                follow(
                    function
                        .data
                        .iter_mut()
                        .map(|data| &mut data.memory)
                        .chain([&mut function.runs_on]),
                    &old,
                    new,
                );
            }
        }
        self.subsystems[index].name = new.to_owned();
    }

    pub fn rename_group(&mut self, index: usize, new: &str) {
        let old = std::mem::replace(&mut self.groups[index].name, new.to_owned());
        if !self.names_a_member(&old) {
            follow(
                self.groups.iter_mut().flat_map(|group| &mut group.members),
                &old,
                new,
            );
        }
    }

    /// Keeps a mode covered after it has been renamed. Its old name stays in a mechanism's list
    /// while another part of the subsystem has a mode of that name.
    pub fn follow_failure_mode(&mut self, component: &str, old: &str, new: &str) {
        for subsystem in &mut self.subsystems {
            let parts = subsystem
                .components
                .iter()
                .map(String::as_str)
                .chain(subsystem.checkers());
            let parts = Vec::from_iter(parts);
            if !parts.contains(&component) {
                continue;
            }
            let mut own = self
                .components
                .iter()
                .filter(|part| parts.contains(&&*part.name));
            let is_still_used =
                own.any(|part| part.failure_modes.iter().any(|mode| mode.name == old));
            for Mechanism { covers, .. } in &mut subsystem.mechanisms {
                if covers.iter().any(|name| name == old) {
                    covers.retain(|name| name != new && (is_still_used || name != old));
                    covers.push(new.to_owned());
                }
            }
        }
    }

    pub fn rename_component(&mut self, index: usize, new: &str) {
        let old = self.components[index].name.clone();
        if is_first(index, &old, self.components.iter().map(|c| &c.name)) {
            follow(
                self.components
                    .iter_mut()
                    .filter_map(|part| part.based_on.as_mut()),
                &old,
                new,
            );
            for figures in self
                .application
                .tasks_mut()
                .flat_map(Task::figures_by_component)
            {
                if let Some(figure) = figures.remove(&old) {
                    figures.insert(new.to_owned(), figure);
                }
            }
            for subsystem in &mut self.subsystems {
                follow(
                    subsystem
                        .components
                        .iter_mut()
                        .chain(&mut subsystem.software),
                    &old,
                    new,
                );
                follow(
                    subsystem
                        .strategies
                        .iter_mut()
                        .filter_map(|s| s.checker_mut()?.0.as_mut()),
                    &old,
                    new,
                );
                for mechanism in &mut subsystem.mechanisms {
                    follow(
                        mechanism.covers.iter_mut().chain(&mut mechanism.checker),
                        &old,
                        new,
                    );
                }
                if let Some(choice) = &mut subsystem.chosen {
                    let checker = choice
                        .strategy
                        .checker_mut()
                        .and_then(|(name, _)| name.as_mut());
                    follow(
                        choice
                            .components
                            .iter_mut()
                            .chain(&mut choice.software)
                            .chain(checker),
                        &old,
                        new,
                    );
                }
            }
        }
        self.components[index].name = new.to_owned();
    }
}
