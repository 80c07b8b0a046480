//! The objectives and the locks of the whole-system search.

use egui::Ui;

use crate::model::{Lock, Model, Objective, Subsystem, switch};
use crate::workbench::action::Action;
use crate::workbench::edits::Edit;
use crate::workbench::widgets::form::Form;

/// Shows a check box for whether `item` is in the list.
fn toggle<T: Copy + Ord>(form: &mut Form, label: &str, list: &mut Vec<T>, item: T) {
    let was_on = list.contains(&item);
    let mut is_on = was_on;
    form.toggle(label, &mut is_on);
    if is_on != was_on {
        switch(list, item, is_on);
    }
}

pub fn settings(ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
    let mut settings = model.whole_system.clone();
    let mut form = Form::new(ui);
    form.section("Beside failure and cost, aim at");
    for objective in Objective::ALL {
        toggle(
            &mut form,
            objective.name_and_title().1,
            &mut settings.objectives,
            objective,
        );
    }
    form.section("Lock, so that Optimize keeps");
    for lock in Lock::ALL {
        toggle(
            &mut form,
            lock.name_and_title().1,
            &mut settings.locked,
            lock,
        );
    }
    actions.extend(form.finish(|| Edit::plain("", move |model| model.whole_system = settings)));
}

pub fn of_subsystem(form: &mut Form, subsystem: &mut Subsystem) {
    form.section("Lock, so that Optimize keeps");
    let locks = [
        (Lock::Components, "Its component and strategy", true),
        (
            Lock::Cores,
            "This core and its type",
            subsystem.kind.computes(),
        ),
        (Lock::Levels, "Its voltage level", true),
        (
            Lock::Hardening,
            "Its hardened registers",
            subsystem.profile.is_some(),
        ),
    ];
    for (lock, label, applies) in locks {
        if applies || subsystem.locked.contains(&lock) {
            toggle(form, label, &mut subsystem.locked, lock);
        }
    }
}
