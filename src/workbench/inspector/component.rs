//! The fields of one component of the library.

use egui::{TextEdit, Ui, vec2};

use crate::analysis::law::Law;
use crate::model::{
    AREA, COST, Component, Element, FIT_HOURS, FailureLaw, Kind, POWER, Range, WearOut,
};
use crate::report::redundancy::library;
use crate::workbench::action::Action;
use crate::workbench::edits::{self, name_refusal};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::chart;
use crate::workbench::widgets::form::Form;

/// The hazard at the end of the mission that is assumed if a law's hazard is zero or out of range.
const FALLBACK_HAZARD: f64 = 1e-3;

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
    let capacity = component.capacity();
    if let Some(kind) = form.pick(
        "Kind",
        component.kind.name(),
        Kind::ALL.map(|kind| (kind.name().to_owned(), kind)),
    ) {
        let keeps_capacity = kind.capacity_field() == component.kind.capacity_field();
        component.kind = kind;
        component.set_capacity(capacity.filter(|_| keeps_capacity));
        component.stored_in.take_if(|_| kind != Kind::Software);
        component.delay_s.take_if(|_| kind == Kind::Software);
    }
    failure_law(&mut form, &mut component.failure, model.mission_hours);
    wear_beside(&mut form, &mut component);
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
    form.section("Other resources");
    resources(&mut form, session, &mut component);
    form.section("Quality of service");
    quality_of_service(&mut form, session, &mut component);
    if component.kind.computes() {
        super::lifetime::of_component(&mut form, model, &mut component);
    }
    form.section("More");
    form.number(
        "Transient faults",
        "share",
        &mut component.transient_share,
        Range::Probability,
    );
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

fn law_name(failure: FailureLaw) -> &'static str {
    match failure {
        FailureLaw::Reliability(_) => "Mission reliability",
        FailureLaw::Fit(_) => "FIT rate",
        FailureLaw::MttfHours(_) => "MTTF",
        FailureLaw::Weibull { .. } => "Weibull",
        FailureLaw::Lognormal { .. } => "Lognormal",
        FailureLaw::WearOut { .. } => "Wear-out",
    }
}

/// Returns a law of each kind to replace `failure`. The first four give the same reliability at the
/// end of the mission. The lognormal law has the median life of the exponential laws among them,
/// and wear-out has its default figures.
fn equivalent_laws(failure: FailureLaw, mission_hours: f64) -> [FailureLaw; 6] {
    let hazard = Some(Law::new(failure, mission_hours).hazard(mission_hours))
        .filter(|hazard| hazard.is_normal())
        .unwrap_or(FALLBACK_HAZARD);
    let rounded = |value: f64| format!("{value:.5e}").parse().unwrap_or(value);
    let mttf_hours = mission_hours / hazard;
    // The decimals keep about five significant digits of the probability of failure.
    let decimals = (5.0 - hazard.log10()).clamp(6.0, 16.0) as usize;
    [
        FailureLaw::Reliability(
            format!("{:.decimals$}", (-hazard).exp())
                .parse()
                .unwrap_or(1.0),
        ),
        FailureLaw::Fit(rounded(FIT_HOURS / mttf_hours)),
        FailureLaw::MttfHours(rounded(mttf_hours)),
        FailureLaw::Weibull {
            shape: 1.0,
            scale_hours: rounded(mttf_hours),
        },
        FailureLaw::Lognormal {
            median_hours: rounded(mttf_hours * std::f64::consts::LN_2),
            sigma: 1.0,
        },
        FailureLaw::DEFAULT_WEAR,
    ]
}

fn failure_law(form: &mut Form, failure: &mut FailureLaw, mission_hours: f64) {
    let laws = equivalent_laws(*failure, mission_hours).map(|law| (law_name(law).to_owned(), law));
    *failure = form
        .pick("Failure law", law_name(*failure), laws)
        .filter(|law| law_name(*law) != law_name(*failure))
        .unwrap_or(*failure);
    match failure {
        FailureLaw::Reliability(reliability) => {
            form.number("Reliability", "prob.", reliability, Range::Probability)
        }
        FailureLaw::Fit(fit) => form.number("Failure rate", "FIT", fit, Range::NonNegative),
        FailureLaw::MttfHours(hours) => form.number("Mean life", "hours", hours, Range::Positive),
        FailureLaw::Weibull { shape, scale_hours } => {
            form.number("Shape", "", shape, Range::WEIBULL_SHAPE);
            form.number("Scale", "hours", scale_hours, Range::Positive);
        }
        FailureLaw::Lognormal {
            median_hours,
            sigma,
        } => {
            form.number("Median life", "hours", median_hours, Range::Positive);
            form.number("Sigma", "", sigma, Range::LOGNORMAL_SIGMA);
        }
        FailureLaw::WearOut {
            mttf_years,
            at_celsius,
            sigma,
        } => {
            form.number("Mean life", "years", mttf_years, Range::Positive);
            form.number("At", "°C", at_celsius, crate::model::lifetime::CELSIUS);
            form.number("Sigma", "", sigma, Range::LOGNORMAL_SIGMA);
        }
    }
}

/// Shows the wear that a component can have beside its random failures.
fn wear_beside(form: &mut Form, component: &mut Component) {
    if component.failure.wear().is_some() {
        component.wear_out = None;
        return;
    }
    if component.kind == Kind::Software && component.wear_out.is_none() {
        return;
    }
    let mut wears = component.wear_out.is_some();
    form.toggle("It also wears out", &mut wears);
    component.wear_out = wears.then(|| component.wear_out.unwrap_or(WearOut::DEFAULT));
    if let Some(wear) = &mut component.wear_out {
        form.number(
            "Wear-out life",
            "years",
            &mut wear.mttf_years,
            Range::Positive,
        );
        form.number(
            "Wear-out at",
            "°C",
            &mut wear.at_celsius,
            crate::model::lifetime::CELSIUS,
        );
        form.number(
            "Wear-out sigma",
            "",
            &mut wear.sigma,
            Range::LOGNORMAL_SIGMA,
        );
    }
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
