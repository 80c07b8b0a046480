//! The fields of the model as a whole, and of a connection.

use egui::Ui;

use crate::analysis::Metric;
use crate::analysis::redundancy::uncertainty::DEFAULT_ERROR_FACTOR;
use crate::model::{Model, POWER, Range};
use crate::report::numbers::resource_title;
use crate::workbench::action::Action;
use crate::workbench::edits::{self, Edit};
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let model = session.model();
    let mut name = model.name.clone();
    let mut description = model.description.clone();
    let mut mission_hours = model.mission_hours;
    let mut target = model.target;
    let mut safety = model.safety;
    let mut error_factor = model.error_factor;
    let mut form = Form::new(ui);
    form.text("Name", &mut name);
    form.number("Mission time", "hours", &mut mission_hours, Range::Positive);
    form.section("What to optimize for");
    form.optional(
        "Target reliability",
        ("", "none: as high as possible"),
        &mut target,
        Range::Probability,
    );
    super::safety::settings(&mut form, model, &mut safety);
    let resources = session
        .caches
        .limited_resources
        .get(session.model_key(), || {
            let mut names = model.resource_names();
            for name in model.limits.keys() {
                if !names.contains(name) {
                    names.push(name.clone());
                }
            }
            names
        });
    let mut changed_limit = None;
    for resource in resources.iter() {
        let mut limit = model.limits.get(resource).copied();
        let title = match resource.as_str() {
            POWER if !model.is_hardware_only() => Metric::MeanPower.title(),
            name => resource_title(name),
        };
        form.optional(
            &format!("{title} limit"),
            ("", "no limit"),
            &mut limit,
            Range::NonNegative,
        );
        if limit != model.limits.get(resource).copied() {
            changed_limit = Some(edits::set_limit(resource.clone(), limit));
        }
    }
    form.section("About the figures");
    form.optional(
        "Error factor",
        ("", &format!("{DEFAULT_ERROR_FACTOR} is assumed")),
        &mut error_factor,
        Range::AtLeastOne,
    );
    form.paragraph("Description", &mut description);
    actions.extend(form.finish(|| {
        changed_limit.unwrap_or(Edit::plain("", move |model| {
            model.name = name;
            model.description = description;
            model.mission_hours = mission_hours;
            model.target = target;
            model.safety = safety;
            model.error_factor = error_factor;
        }))
    }));
}

pub fn connection(ui: &mut Ui, model: &Model, index: usize, actions: &mut Vec<Action>) {
    let mut connection = model.connections[index].clone();
    let mut form = Form::new(ui);
    for (label, end) in [
        ("One end", &mut connection.from),
        ("Other end", &mut connection.to),
    ] {
        let ports = model.subsystems.iter().flat_map(|subsystem| {
            let name = &subsystem.name;
            subsystem
                .ports
                .iter()
                .map(move |port| (format!("{name}.{port}"), (name.clone(), port.clone())))
        });
        if let Some(port) = form.pick(label, &format!("{}.{}", end.0, end.1), ports) {
            *end = port;
        }
    }
    actions.extend(
        form.finish(|| Edit::plain("", move |model| model.connections[index] = connection)),
    );
}
