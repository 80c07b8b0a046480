//! The fields that the soft-error study adds to the model and to a processor.

use std::sync::Arc;

use egui::Ui;

use crate::model::{FLUX_PRESETS, Model, Profile, Range, SoftErrors, Subsystem, assumed_core};
use crate::report::has_words;
use crate::workbench::action::{Action, ProfileAction};
use crate::workbench::edits::{Edit, name_refusal};
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;

/// The most registers that the drop-down list offers.
const MAX_CHOICES: usize = 200;

pub fn settings(ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
    let mut form = Form::new(ui);
    let mut settings = model.soft_errors.unwrap_or_default();
    rate(&mut form, model, &mut settings);
    form.number(
        "Observed",
        "cycles",
        &mut settings.observed_cycles,
        Range::Positive,
    );
    form.optional(
        "Bits to harden",
        ("", "all"),
        &mut settings.harden_bits,
        Range::NonNegative,
    );
    for constant in settings.hardening.constants() {
        form.number(
            constant.label,
            constant.unit,
            constant.value,
            constant.range,
        );
    }
    actions
        .extend(form.finish(|| Edit::plain("", move |model| model.soft_errors = Some(settings))));
}

fn rate(form: &mut Form, model: &Model, settings: &mut SoftErrors) {
    let unit_name = |is_fit| {
        if is_fit {
            "FIT per Mbit"
        } else {
            "Upsets per bit and cycle"
        }
    };
    let is_fit = settings.fit_per_mbit.is_some();
    let units = [true, false].map(|is_fit| (unit_name(is_fit).to_owned(), is_fit));
    if let Some(to_fit) = form.pick("Rate in", unit_name(is_fit), units) {
        // The rate stays the same at the first level of the first profiled core.
        let profiled = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.profile.is_some());
        let level = profiled
            .flat_map(|subsystem| model.built_from(subsystem))
            .find_map(|part| part.levels.first());
        let per_upset = SoftErrors::fit_per_mbit_of(
            1.0,
            level.map_or(assumed_core("").levels[0].mhz, |level| level.mhz),
        );
        let fit = settings
            .fit_per_mbit
            .unwrap_or(settings.upsets_per_bit_cycle.unwrap_or(0.0) * per_upset);
        let rounded = |value: f64| format!("{value:.5e}").parse().unwrap_or(value);
        settings.fit_per_mbit = to_fit.then(|| rounded(fit));
        settings.upsets_per_bit_cycle = (!to_fit).then(|| rounded(fit / per_upset));
    }
    match &mut settings.fit_per_mbit {
        Some(fit) => form.number("Upsets per Mbit", "FIT", fit, Range::NonNegative),
        None => form.number(
            "Upsets per bit",
            "/cycle",
            settings.upsets_per_bit_cycle.get_or_insert(0.0),
            Range::Probability,
        ),
    }
    let place = FLUX_PRESETS
        .iter()
        .find(|(_, factor)| *factor == settings.flux_factor);
    let places = FLUX_PRESETS.map(|(name, factor)| (name.to_owned(), factor));
    settings.flux_factor = form
        .pick("Place", place.map_or("Other", |place| place.0), places)
        .unwrap_or(settings.flux_factor);
    form.number(
        "Flux factor",
        "×",
        &mut settings.flux_factor,
        Range::NonNegative,
    );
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
                    let mut profile = Profile {
                        busy_cycles: cycles,
                        ..Profile::default()
                    };
                    profile.add_register();
                    model.attach_profile(&name, profile, &mut Vec::new());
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
    let registers = profile.registers.clone();
    let mut inspect = |index| actions.push(Action::Profile(ProfileAction::Inspect(index)));
    let index = session
        .profiling
        .register
        .min(registers.len().saturating_sub(1));
    if let Some(shown) = registers.get(index) {
        let matching = registers.iter().enumerate().filter(|(_, register)| {
            has_words(
                &format!("{} {}", subsystem.name, register.name),
                &session.profiling.view.filter,
            )
        });
        let options = matching
            .take(MAX_CHOICES)
            .map(|(index, register)| (register.name.clone(), index));
        if let Some(chosen) = form.pick("Register", &shown.name, options) {
            inspect(chosen);
        }
        let mut register = shown.clone();
        form.scope(index, |form| {
            form.name("Its name", &mut register.name, |name| {
                name_refusal(name, index, registers.iter().map(|other| &other.name))
            });
            form.count("Its bits", &mut register.bits, 1);
            form.number(
                "Active",
                "cycles",
                &mut register.active_cycles,
                Range::NonNegative,
            );
            form.optional(
                "Vulnerability",
                ("share", "1 is assumed"),
                &mut register.vulnerability,
                Range::Probability,
            );
            form.optional(
                "Of it corrupting",
                ("share", "as the core"),
                &mut register.corrupting,
                Range::Probability,
            );
            form.toggle("Hardened", &mut register.hardened);
        });
        if register != *shown {
            Arc::make_mut(&mut profile.registers)[index] = register;
        }
    }
    let buttons = [
        ("Add register", true),
        ("Remove register", !registers.is_empty()),
        ("Remove profile", true),
    ];
    let [adds_register, removes_register, removes_profile] = form
        .ui
        .horizontal_wrapped(|ui| {
            buttons.map(|(label, is_enabled)| {
                ui.add_enabled(is_enabled, egui::Button::new(label))
                    .clicked()
            })
        })
        .inner;
    if adds_register {
        profile.add_register();
        inspect(registers.len());
        form.changed("Add register");
    } else if removes_register {
        Arc::make_mut(&mut profile.registers).remove(index);
        form.changed("Remove register");
    } else if removes_profile {
        subsystem.profile = None;
        subsystem.min_mhz = None;
        form.changed("Remove profile");
    }
}
