//! The fields of the soft-error study: of the model, and of a processor's profile.

use std::sync::Arc;

use egui::Ui;

use crate::model::{Model, Profile, Range, Register, Subsystem, names};
use crate::report::has_words;
use crate::workbench::action::Action;
use crate::workbench::action::ProfileAction;
use crate::workbench::edits::{Edit, name_refusal};
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;

const MAX_CHOICES: usize = 200;

pub fn settings(ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
    let (mut form, mut own) = (Form::new(ui), model.soft_errors.unwrap_or_default());
    form.number(
        "Upsets per bit",
        "/cycle",
        &mut own.upsets_per_bit_cycle,
        Range::Probability,
    );
    form.number(
        "Observed",
        "cycles",
        &mut own.observed_cycles,
        Range::Positive,
    );
    form.optional(
        "Bits to harden",
        ("", "all"),
        &mut own.harden_bits,
        Range::NonNegative,
    );
    actions.extend(form.finish(|| Edit::plain("", move |model| model.soft_errors = Some(own))));
}

pub fn of_subsystem(
    form: &mut Form,
    session: &Session,
    subsystem: &mut Subsystem,
    actions: &mut Vec<Action>,
) {
    form.section("Soft errors");
    let Some(profile) = &mut subsystem.profile else {
        if form.ui.button("Add a profile").clicked() {
            let name = subsystem.name.clone();
            actions.push(
                Edit::plain("Add a profile", move |model| {
                    let cycles = model.soft_errors.unwrap_or_default().observed_cycles;
                    let first = Register {
                        name: "Register 1".to_owned(),
                        bits: 32,
                        active_cycles: cycles,
                        vulnerability: None,
                    };
                    model.attach_profile(
                        &name,
                        Profile {
                            busy_cycles: cycles,
                            registers: Arc::new(vec![first]),
                            ..Profile::default()
                        },
                        &mut Vec::new(),
                    );
                })
                .into(),
            );
        }
        return;
    };
    form.optional(
        "Least clock",
        ("MHz", "any"),
        &mut subsystem.min_mhz,
        Range::NonNegative,
    );
    form.optional(
        "Profiled",
        ("cycles", "the observed ones"),
        &mut profile.cycles,
        Range::Positive,
    );
    form.number(
        "Busy",
        "cycles",
        &mut profile.busy_cycles,
        Range::NonNegative,
    );
    form.optional(
        "Corrupting",
        ("share", "1 is assumed"),
        &mut profile.vulnerability,
        Range::Probability,
    );
    let (known, mut inspect) = (profile.registers.clone(), |index| {
        actions.push(Action::Profile(ProfileAction::Inspect(index)))
    });
    let index = session
        .profiling
        .register
        .min(known.len().saturating_sub(1));
    if let Some(shown) = known.get(index) {
        let fitting = known.iter().enumerate().filter(|(_, own)| {
            has_words(
                &format!("{} {}", subsystem.name, own.name),
                &session.profiling.view.filter,
            )
        });
        form.pick(
            "Register",
            &shown.name,
            fitting
                .take(MAX_CHOICES)
                .map(|(index, own)| (own.name.clone(), index)),
        )
        .into_iter()
        .for_each(&mut inspect);
        let mut own = shown.clone();
        form.scope(index, |form| {
            form.name("Its name", &mut own.name, |name| {
                name_refusal(name, index, known.iter().map(|other| &other.name))
            });
            form.count("Its bits", &mut own.bits, 1);
            form.number(
                "Active",
                "cycles",
                &mut own.active_cycles,
                Range::NonNegative,
            );
            form.optional(
                "Vulnerability",
                ("share", "1 is assumed"),
                &mut own.vulnerability,
                Range::Probability,
            );
        });
        if own != *shown {
            Arc::make_mut(&mut profile.registers)[index] = own;
        }
    }
    let buttons = [
        ("Add register", true),
        ("Remove register", !known.is_empty()),
        ("Remove profile", true),
    ];
    let clicked = form
        .ui
        .horizontal_wrapped(|ui| {
            buttons.map(|(label, is_enabled)| {
                ui.add_enabled(is_enabled, egui::Button::new(label))
                    .clicked()
            })
        })
        .inner;
    let Some(button) = clicked.iter().position(|&is_clicked| is_clicked) else {
        return;
    };
    match button {
        0 => {
            let name = names::fresh("Register 1", |name| {
                known.iter().any(|other| other.name == name)
            });
            Arc::make_mut(&mut profile.registers).push(Register {
                name,
                bits: 32,
                active_cycles: profile.busy_cycles,
                vulnerability: None,
            });
            inspect(known.len());
        }
        1 => drop(Arc::make_mut(&mut profile.registers).remove(index)),
        _ => (subsystem.profile, subsystem.min_mhz) = (None, None),
    }
    form.changed(buttons[button].0);
}
