//! The fields of the safety metrics: the level, a component's failure modes and a subsystem's
//! mechanisms.

use std::sync::Arc;

use egui::RichText;
use egui_phosphor::regular as icon;

use super::fold::Fold;
use crate::model::{
    Asil, Component, FailureMode, Kind, Measured, Mechanism, Model, Range, Safety, Subsystem,
    names, switch,
};
use crate::profiling::failure_mode::take_shares;
use crate::report::safety::words;
use crate::workbench::edits::name_refusal;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, form::Form};

const MAX_LISTED_MODES: usize = 50;
const NO_LEVEL: &str = "None";

pub fn settings(form: &mut Form, model: &Model, safety: &mut Safety) {
    let name = |asil: Option<Asil>| asil.map_or(NO_LEVEL.to_owned(), |asil| asil.to_string());
    let levels = [None].into_iter().chain(Asil::ALL.map(Some));
    if let Some(asil) = form.pick(
        "Safety level",
        &name(safety.asil),
        levels.map(|asil| (name(asil), asil)),
    ) {
        safety.asil = asil;
    }
    if model.has_safety() || safety.tolerant_time_s.is_some() {
        form.optional(
            "Tolerant time",
            ("s", "not stated"),
            &mut safety.tolerant_time_s,
            Range::Positive,
        );
    }
}

fn button(form: &mut Form, glyph: &str, label: &str) -> bool {
    let is_clicked = widgets::named(form.ui.button((glyph, label)), label).clicked();
    if is_clicked {
        form.changed(label);
    }
    is_clicked
}

fn mode_rows(form: &mut Form, mode: &mut FailureMode, last_campaign: Option<&Measured>) {
    form.number("Share", "share", &mut mode.share, Range::Probability);
    form.toggle("Transient", &mut mode.transient);
    form.number(
        "Safe share",
        "share",
        &mut mode.safe_share,
        Range::Probability,
    );
    form.toggle("Can violate the goal alone", &mut mode.violates_alone);
    form.toggle("Escapes ECC and parity", &mut mode.escapes_code);
    form.text("Own mechanism", &mut mode.mechanism);
    form.number("Coverage", "share", &mut mode.coverage, Range::Probability);
    if !mode.transient {
        form.number(
            "Latent coverage",
            "share",
            &mut mode.latent_coverage,
            Range::Probability,
        );
    }
    form.optional(
        "Tested every",
        ("s", "at once"),
        &mut mode.test_interval_s,
        Range::Positive,
    );
    form.optional(
        "Second fault",
        ("FIT", "from the design"),
        &mut mode.second_fault_fit,
        Range::NonNegative,
    );
    if let Some(origin) = words::measured(mode) {
        form.ui.label(
            RichText::new(format!("Measured on {origin}."))
                .small()
                .weak(),
        );
    }
    if mode.measured.is_some() && button(form, icon::X, "Forget the measurement") {
        mode.measured = None;
    }
    if let Some(counts) = last_campaign.filter(|_| mode.transient)
        && button(form, icon::LIGHTNING, "Take the last campaign's shares")
    {
        take_shares(mode, counts);
    }
}

pub fn of_component(form: &mut Form, session: &Session, component: &mut Component) {
    if component.kind == Kind::Software && component.failure_modes.is_empty() {
        return;
    }
    form.section("Failure modes");
    let modes = component.failure_modes.clone();
    for (index, before) in modes.iter().enumerate().take(MAX_LISTED_MODES) {
        let mut mode = before.clone();
        let title = format!("{}, {}", mode.name, words::share(mode.share));
        let fold = Fold {
            id: ("failure mode", index),
            title,
            has_rows: true,
        };
        let is_removed = fold.show(form, |form| {
            form.name("Mode name", &mut mode.name, |name| {
                name_refusal(name, index, modes.iter().map(|other| &other.name))
            });
            mode_rows(form, &mut mode, session.profiling.counts.as_ref());
        });
        if is_removed {
            Arc::make_mut(&mut component.failure_modes).remove(index);
        } else if mode != *before {
            component.stated_modes(true)[index] = mode;
        }
    }
    if modes.len() > MAX_LISTED_MODES {
        form.ui
            .weak(format!("The FMEDA table has all {} modes.", modes.len()));
    }
    if button(form, icon::PLUS, "Add failure mode") {
        let left = (1.0 - component.share_of_modes(|_| true)).max(0.0);
        // The first click only writes out the modes that were assumed.
        let all = component.stated_modes(true);
        if !modes.is_empty() {
            let name = names::fresh("Mode 1", |name| modes.iter().any(|mode| mode.name == name));
            all.push(FailureMode::new(name, (left * 1e9).round() / 1e9));
        }
    }
}

fn mechanism_rows(form: &mut Form, model: &Model, mechanism: &mut Mechanism, coverable: &[String]) {
    form.number(
        "Coverage",
        "share",
        &mut mechanism.coverage,
        Range::Probability,
    );
    form.number(
        "Latent coverage",
        "share",
        &mut mechanism.latent_coverage,
        Range::Probability,
    );
    form.optional(
        "Runs every",
        ("s", "all the time"),
        &mut mechanism.test_interval_s,
        Range::Positive,
    );
    let checkers = model
        .components
        .iter()
        .filter(|part| part.kind == Kind::Checker);
    form.pick_optional_name(
        "Checker",
        &mut mechanism.checker,
        checkers.map(|part| &part.name),
    );
    form.members("Covers only", &mut mechanism.covers, coverable);
    form.toggle("A search may leave it out", &mut mechanism.optional);
}

/// The names of the subsystem's hardware and of its failure modes.
fn coverable(model: &Model, subsystem: &Subsystem) -> Vec<String> {
    let parts = subsystem
        .components
        .iter()
        .map(String::as_str)
        .chain(subsystem.checkers());
    let mut names: Vec<String> = Vec::new();
    for part in parts.filter_map(|name| model.component(name)) {
        let modes = part
            .failure_modes
            .iter()
            .take(MAX_LISTED_MODES)
            .map(|mode| &mode.name);
        for name in [&part.name].into_iter().chain(modes) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
    }
    names
}

/// Shows a box to tick for each optional mechanism.
pub fn fitted(form: &mut Form, subsystem: &Subsystem, chosen: &mut Vec<String>) {
    for name in subsystem.optional_mechanisms() {
        let mut is_fitted = chosen.contains(name);
        form.toggle(&format!("With {name}"), &mut is_fitted);
        if is_fitted != chosen.contains(name) {
            switch(chosen, name.clone(), is_fitted);
        }
    }
}

pub fn of_subsystem(form: &mut Form, model: &Model, subsystem: &mut Subsystem) {
    form.section("Safety mechanisms");
    let coverable = coverable(model, subsystem);
    let taken = Vec::from_iter(
        subsystem
            .mechanisms
            .iter()
            .map(|mechanism| mechanism.name.clone()),
    );
    let mut index = 0;
    subsystem.mechanisms.retain_mut(|mechanism| {
        let fold = Fold {
            id: ("mechanism", index),
            title: mechanism.name.clone(),
            has_rows: true,
        };
        let is_removed = fold.show(form, |form| {
            form.name("Mechanism name", &mut mechanism.name, |name| {
                name_refusal(name, index, &taken)
            });
            mechanism_rows(form, model, mechanism, &coverable);
        });
        index += 1;
        !is_removed
    });
    let fresh = |wanted| names::fresh(wanted, |name| taken.iter().any(|other| other == name));
    // The figures start at 0, as a made-up coverage would pass for a result.
    if button(form, icon::PLUS, "Add mechanism") {
        subsystem
            .mechanisms
            .push(Mechanism::new(fresh("Mechanism 1"), 0.0, 0.0));
    }
    if button(form, icon::PLUS, "Add periodic self-test") {
        subsystem.mechanisms.push(Mechanism {
            test_interval_s: Some(
                model
                    .safety
                    .tolerant_time_s
                    .unwrap_or(crate::model::SECONDS_PER_HOUR),
            ),
            ..Mechanism::new(fresh("Self-test"), 0.0, 0.0)
        });
    }
    if model.has_safety() || !subsystem.safety_related {
        form.toggle("Safety-related", &mut subsystem.safety_related);
    }
}
