//! The fields of one component of the library.

use egui::{TextEdit, Ui, vec2};

use crate::model::{AREA, COST, Component, Element, FailureLaw, Kind, POWER, Range};
use crate::report::redundancy::library;
use crate::report::safety::words;
use crate::workbench::action::Action;
use crate::workbench::edits::{self, name_refusal};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::chart;
use crate::workbench::widgets::form::Form;

pub fn show(ui: &mut Ui, session: &Session, index: usize, actions: &mut Vec<Action>) {
    let model = session.model();
    let mut component = model.components[index].clone();
    let mut form = Form::new(ui);
    form.name("Name", &mut component.name, |name| {
        name_refusal(
            name,
            index,
            model.components.iter().map(|other| &other.name),
        )
    });
    if let Some(kind) = form.pick(
        "Kind",
        component.kind.name(),
        Kind::ALL.map(|kind| (kind.name().to_owned(), kind)),
    ) {
        component.set_kind(kind);
    }
    super::failure_law::show(&mut form, &mut component, model.mission_hours);
    form.number("Cost", "", &mut component.cost, Range::NonNegative);
    let is_valid = |element| {
        !session
            .problems()
            .iter()
            .any(|problem| problem.element == element)
    };
    if is_valid(Element::Component(index)) && is_valid(Element::Field("mission_hours")) {
        let laws: Vec<FailureLaw> = model.components[index].laws().collect();
        let curve = session
            .caches
            .law_curve
            .get((laws.clone(), model.mission_hours), || {
                library::law_curve(&laws, model.mission_hours)
            });
        form.ui
            .allocate_ui(vec2(form.ui.available_width(), 140.0), |ui| {
                chart::show(ui, &curve)
            });
    }
    super::safety::of_component(&mut form, session, &mut component);
    form.section("Other resources");
    resources(&mut form, session, &mut component);
    form.section("Quality of service");
    quality_of_service(&mut form, session, &mut component);
    if component.kind.computes() {
        super::lifetime::of_component(&mut form, model, &mut component);
    }
    form.section("More");
    // Failure modes state the transient share themselves.
    if component.failure_modes.is_empty() || component.transient_share != 0.0 {
        form.number(
            "Transient faults",
            "share",
            &mut component.transient_share,
            Range::Probability,
        );
    } else {
        form.fact("Transient faults", words::share(component.upset_share()));
    }
    if Kind::OF_SUBSYSTEMS.contains(&component.kind) || component.multi_bit_share != 0.0 {
        form.number(
            "Of those, multi-bit",
            "share",
            &mut component.multi_bit_share,
            Range::Probability,
        );
    }
    form.optional(
        "Transient rate",
        ("per s", "not stated"),
        &mut component.transient_faults_per_s,
        Range::NonNegative,
    );
    form.optional(
        "Error factor",
        ("", "the platform's"),
        &mut component.error_factor,
        Range::AtLeastOne,
    );
    form.text("Note", &mut component.note);
    form.section("Used in");
    let users = session
        .caches
        .component_users
        .get((session.model_key(), index), || {
            library::users(model)
                .remove(model.components[index].name.as_str())
                .unwrap_or_default()
        });
    form.ui.horizontal_wrapped(|ui| {
        for &card in users.iter() {
            if ui.link(&model.subsystems[card].name).clicked() {
                actions.push(Action::Reveal(Selection::of_cards([card])));
            }
        }
        if users.is_empty() {
            ui.weak("Nowhere yet. Drag it from the palette onto a card.");
        }
    });
    actions.extend(form.finish(|| edits::replace_component(index, component)));
}

fn resources(form: &mut Form, session: &Session, component: &mut Component) {
    form.number("Area", "mm²", &mut component.area_mm2, Range::NonNegative);
    form.number("Power", "W", &mut component.power_w, Range::NonNegative);
    if component.kind.computes() {
        form.number(
            "Idle power",
            "W",
            &mut component.idle_power_w,
            Range::NonNegative,
        );
    }
    let resource_names = session
        .caches
        .resource_names
        .get(session.model_key(), || session.model().resource_names());
    for name in resource_names
        .iter()
        .filter(|name| ![COST, AREA, POWER].contains(&name.as_str()))
    {
        let mut amount = component.uses.get(name).copied();
        form.scope("uses", |form| {
            form.optional(name, ("", "none"), &mut amount, Range::NonNegative)
        });
        match amount {
            Some(amount) => component.uses.insert(name.clone(), amount),
            None => component.uses.remove(name),
        };
    }
    let id = form.ui.id().with("new resource");
    let mut name: String = form.ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let adds = form.row("Another resource", |ui| {
        let field = ui.add(
            TextEdit::singleline(&mut name)
                .id(id)
                .hint_text("its name")
                .desired_width(ui.available_width() - 52.0),
        );
        let is_new = !name.trim().is_empty()
            && !resource_names
                .iter()
                .map(String::as_str)
                .chain([AREA, POWER])
                .any(|other| other == name.trim());
        let is_entered = crate::workbench::widgets::named(field, "Another resource").lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter));
        ui.add_enabled(is_new, egui::Button::new("Use")).clicked() || (is_new && is_entered)
    });
    if adds {
        component
            .uses
            .insert(std::mem::take(&mut name).trim().to_owned(), 0.0);
        form.changed("Add resource");
    }
    form.ui.data_mut(|data| data.insert_temp(id, name));
}

fn quality_of_service(form: &mut Form, session: &Session, component: &mut Component) {
    let (delay, capacity) = match component.kind {
        Kind::Processor => (Some("Instruction time"), Some(("Instruction set", "count"))),
        Kind::Accelerator => (Some("Logic-block time"), Some(("Logic blocks", "count"))),
        Kind::Memory => (Some("Access time"), Some(("Size", "bytes"))),
        Kind::Interconnect => (Some("Latency"), Some(("Bandwidth", "bit/s"))),
        Kind::Software => (None, Some(("Size", "bytes"))),
        Kind::Checker => (Some("Check time"), None),
    };
    if let Some(label) = delay {
        form.optional(
            label,
            ("s", "not stated"),
            &mut component.delay_s,
            Range::NonNegative,
        );
    }
    if let Some((label, unit)) = capacity {
        let mut capacity = component.capacity();
        form.optional(label, (unit, "not stated"), &mut capacity, Range::Positive);
        component.set_capacity(capacity);
    }
    if component.kind == Kind::Software {
        form.pick_optional_name(
            "Stored in",
            &mut component.stored_in,
            super::subsystem_names(session.model(), |kind| kind == Kind::Memory),
        );
    }
}
