//! The fields of one function.

use egui::Ui;

use super::subsystem_names;
use crate::model::{DataAccess, Kind, Range};
use crate::probability::Probability;
use crate::report::numbers;
use crate::workbench::action::Action;
use crate::workbench::edits::{Edit, name_refusal};
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;

pub fn show(ui: &mut Ui, session: &Session, index: usize, actions: &mut Vec<Action>) {
    let model = session.model();
    let memories = || subsystem_names(model, |kind| kind == Kind::Memory);
    let mut function = model.functions[index].clone();
    let mut form = Form::new(ui);
    form.name("Name", &mut function.name, |name| {
        name_refusal(name, index, model.functions.iter().map(|other| &other.name))
    });
    form.pick_name(
        "Runs on",
        &mut function.runs_on,
        subsystem_names(model, Kind::computes),
    );
    form.number(
        "Operations",
        "a run",
        &mut function.operations,
        Range::NonNegative,
    );
    if let Some(figures) = session.shown().map(|shown| &shown.figures.functions[index]) {
        let delay = figures.delay_s.map_or("unknown".to_owned(), |seconds| {
            format!("{} s", numbers::probability(seconds))
        });
        form.fact(
            "Now",
            format!(
                "R {}, delay {delay}",
                numbers::reliability(Probability::of_hazard(figures.hazard))
            ),
        );
    }
    form.section("Requirements");
    form.optional(
        "Least reliability",
        ("prob.", "none"),
        &mut function.min_reliability,
        Range::Probability,
    );
    form.optional(
        "Longest delay",
        ("s", "none"),
        &mut function.max_delay_s,
        Range::Positive,
    );
    let is_on_accelerator = subsystem_names(model, |kind| kind == Kind::Accelerator)
        .any(|name| *name == function.runs_on);
    let capacity_label = if is_on_accelerator {
        "Least logic blocks"
    } else {
        "Least instruction set"
    };
    form.optional(
        capacity_label,
        ("count", "none"),
        &mut function.min_capacity,
        Range::Positive,
    );
    form.optional(
        "Least bandwidth",
        ("bit/s", "none"),
        &mut function.min_bandwidth_bits_per_s,
        Range::Positive,
    );
    form.section("Data");
    let new_access = |_: &[DataAccess]| DataAccess {
        memory: memories().next().cloned().unwrap_or_default(),
        ..DataAccess::default()
    };
    form.list("data", &mut function.data, new_access, |form, _, data| {
        form.pick_name("Memory", &mut data.memory, memories());
        form.number("Size", "bytes", &mut data.bytes, Range::NonNegative);
        form.number("Accesses", "a run", &mut data.accesses, Range::NonNegative);
    });
    actions.extend(form.finish(|| Edit::plain("", move |model| model.functions[index] = function)));
}
