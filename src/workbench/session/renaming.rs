//! Carries a card's new name into the results of a search, which would otherwise go stale.

use std::sync::Arc;

use crate::model::{Architecture, Design, Model};
use crate::workbench::edits::set_task_name;

pub struct Renaming {
    /// The task's number, or `None` for a subsystem.
    task: Option<usize>,
    pub old: String,
    pub new: String,
}

impl Renaming {
    /// Returns the renaming that turns `before` into `after`, if nothing else has changed.
    pub fn between(before: &Model, after: &Model) -> Option<Self> {
        fn subsystems(model: &Model) -> impl Iterator<Item = (Option<usize>, &String)> {
            model.subsystems.iter().map(|card| (None, &card.name))
        }
        fn tasks(model: &Model) -> impl Iterator<Item = (Option<usize>, &String)> {
            let tasks = model.application.tasks().enumerate();
            tasks.map(|(number, (_, task))| (Some(number), &task.name))
        }
        let ((task, old), (_, new)) = subsystems(before)
            .zip(subsystems(after))
            .chain(tasks(before).zip(tasks(after)))
            .find(|(old, new)| old.1 != new.1)?;
        let renaming = Self {
            task,
            old: old.clone(),
            new: new.clone(),
        };
        let renamed = renaming.applied_to(before.clone())?;
        (renamed.without_presentation() == after.without_presentation()).then_some(renaming)
    }

    /// Returns `None` if another card already has the new name.
    pub fn applied_to(&self, mut model: Model) -> Option<Model> {
        if let Some(number) = self.task {
            let (_, task) = model.application.tasks().nth(number)?;
            (task.name == self.old).then_some(())?;
            set_task_name(&mut model, number, &self.new).ok()?;
        } else if let Some(card) = (model.subsystems.iter()).position(|card| card.name == self.old)
        {
            (!model.names_a_member(&self.new)).then_some(())?;
            model.rename_subsystem(card, &self.new);
        }
        Some(model)
    }

    /// `searched` is the model that the design was found for, with the old name.
    pub fn apply_to_design(&self, design: &mut Design, searched: &Model) -> Option<()> {
        let mut model = match &design.architecture {
            Some(architecture) => architecture.applied_to(searched),
            None => searched.clone(),
        };
        model.schedule = design.schedule.take();
        let model = self.applied_to(model)?;
        if let Some(architecture) = &mut design.architecture {
            *architecture = Arc::new(Architecture {
                added_components: architecture.added_components.clone(),
                cores_needed: architecture.cores_needed,
                ..Architecture::drawn_in(&model)
            });
        }
        design.schedule = model.schedule;
        Some(())
    }
}
