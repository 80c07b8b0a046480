//! The fields that the lifetime study adds to the model, to a subsystem and to a component.

use egui::{CollapsingHeader, Ui};

use crate::analysis::lifetime::{DEFAULT_TRIALS, WIRE_DELAY_S_PER_MM};
use crate::model::lifetime::{CELSIUS, SPEED_AFTER_LOSS};
use crate::model::{
    Block, Component, Constant, CoreUnit, Level, Model, Range, Subsystem, TRIALS, names,
};
use crate::workbench::action::Action;
use crate::workbench::edits::{Edit, name_refusal};
use crate::workbench::session::Session;
use crate::workbench::widgets::field;
use crate::workbench::widgets::form::Form;

fn optional_count(form: &mut Form, label: &str, hint: &str, value: &mut Option<u32>, range: Range) {
    let parse = |text: &str| {
        field::parse_optional_figure(text, range)?
            .map(|_| field::parse_whole(text, 0))
            .transpose()
    };
    *value = form
        .entry(
            label,
            ("", hint),
            &value.map(|count| count.to_string()).unwrap_or_default(),
            parse,
        )
        .unwrap_or(*value);
}

fn constants(form: &mut Form, title: &str, mut constants: Vec<Constant>) {
    form.nested(
        |ui, body| drop(CollapsingHeader::new(title).show_unindented(ui, body)),
        |form| {
            for constant in &mut constants {
                form.number(
                    constant.label,
                    constant.unit,
                    constant.value,
                    constant.range,
                );
            }
        },
    );
}

pub fn settings(ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
    let mut form = Form::new(ui);
    let mut settings = model.lifetime.clone();
    form.optional(
        "Target MTTF",
        ("years", "none: as long as possible"),
        &mut settings.target_mttf_years,
        Range::Positive,
    );
    if model.application.task_count() == 0 || settings.cores_needed.is_some() {
        optional_count(
            &mut form,
            "Cores needed",
            "all",
            &mut settings.cores_needed,
            Range::AtLeastOne,
        );
    }
    optional_count(
        &mut form,
        "Trials",
        &DEFAULT_TRIALS.to_string(),
        &mut settings.trials,
        TRIALS,
    );
    form.optional(
        "Wire delay",
        ("s/mm", &format!("{WIRE_DELAY_S_PER_MM:e} is assumed")),
        &mut settings.wire_delay_s_per_mm,
        Range::NonNegative,
    );
    constants(&mut form, "Package", settings.package.constants());
    constants(&mut form, "Wear mechanisms", settings.wear.constants());
    constants(
        &mut form,
        "Variants for the search",
        settings.variants.constants(),
    );
    actions.extend(form.finish(|| Edit::plain("", move |model| model.lifetime = settings)));
}

pub fn level(form: &mut Form, model: &Model, subsystem: &mut Subsystem) {
    let levels: Vec<&String> = model
        .built_from(subsystem)
        .into_iter()
        .flat_map(|part| &part.levels)
        .map(|level| &level.name)
        .collect();
    if let Some(shown) = subsystem
        .level
        .clone()
        .or(levels.first().map(|first| first.to_string()))
    {
        // The first level is the default, so choosing it stores no name.
        let mut options: Vec<(String, Option<String>)> = levels
            .iter()
            .enumerate()
            .map(|(index, &name)| (name.clone(), (index > 0).then(|| name.clone())))
            .collect();
        if levels.is_empty() {
            options.push(("None".to_owned(), None));
        }
        if let Some(level) = form.pick("Voltage level", &shown, options) {
            subsystem.level = level;
        }
    }
}

pub fn of_subsystem(form: &mut Form, session: &Session, card: usize, subsystem: &mut Subsystem) {
    let chip = session.assessment.chip();
    let hint = |figure: Option<f64>| {
        figure.map_or("not held".to_owned(), |figure| {
            format!("{figure:.2} as modelled")
        })
    };
    form.optional(
        "Temperature",
        (
            "°C",
            &hint(chip.and_then(|chip| chip.initial.celsius[card])),
        ),
        &mut subsystem.celsius,
        CELSIUS,
    );
    form.optional(
        "Fixed power",
        ("W", &hint(chip.map(|chip| chip.initial.power_w[card]))),
        &mut subsystem.power_w,
        Range::NonNegative,
    );
    let Some(planned) = chip.and_then(|chip| chip.blocks[card]).or(subsystem.block) else {
        return;
    };
    let mut block = planned;
    form.toggle("Pinned on the die", &mut block.pinned);
    if block.pinned {
        form.number("Left edge", "mm", &mut block.x_mm, Block::POSITION);
        form.number("Bottom edge", "mm", &mut block.y_mm, Block::POSITION);
        form.number("Width", "mm", &mut block.width_mm, Block::LENGTH);
        form.number("Height", "mm", &mut block.height_mm, Block::LENGTH);
    }
    if block != planned {
        subsystem.block = Some(block).filter(|block| block.pinned);
    }
}

pub fn of_component(form: &mut Form, model: &Model, component: &mut Component) {
    form.section("Voltage levels");
    form.optional(
        "Capacitance",
        ("F", "not stated"),
        &mut component.capacitance_farads,
        Range::Positive,
    );
    let levels_before = component.levels.clone();
    let new_level = |levels: &[Level]| Level {
        name: names::fresh("Level 1", |name| {
            levels.iter().any(|level| level.name == name)
        }),
        ..levels.last().cloned().unwrap_or(Level {
            name: String::new(),
            volts: 1.0,
            mhz: 200.0,
            upset_factor: 1.0,
        })
    };
    form.list(
        "level",
        &mut component.levels,
        new_level,
        |form, index, level| {
            form.name("Level", &mut level.name, |name| {
                name_refusal(name, index, levels_before.iter().map(|other| &other.name))
            });
            form.number("Supply", "V", &mut level.volts, Range::Positive);
            form.number("Clock", "MHz", &mut level.mhz, Range::Positive);
            form.number(
                "Upset factor",
                "",
                &mut level.upset_factor,
                Range::NonNegative,
            );
        },
    );
    form.section("Spares inside");
    let new_unit = |units: &[CoreUnit]| CoreUnit {
        name: format!("Unit {}", units.len() + 1),
        share: 0.25,
        copies: 2,
        active: false,
    };
    form.list("unit", &mut component.units, new_unit, |form, _, unit| {
        form.text("Unit", &mut unit.name);
        form.number(
            "Share of wear",
            "share",
            &mut unit.share,
            Range::Probability,
        );
        form.count("Copies", &mut unit.copies, 1);
        form.toggle("All copies are active", &mut unit.active);
    });
    if component.units.iter().any(|unit| unit.active) {
        form.optional(
            "Speed after a loss",
            ("share", &SPEED_AFTER_LOSS.to_string()),
            &mut component.speed_after_loss,
            Range::Probability,
        );
    }
    form.section("Variant");
    let bases = model.components.iter().filter(|other| {
        other.kind == component.kind && other.based_on.is_none() && other.name != component.name
    });
    let bases: Vec<&String> = bases.map(|other| &other.name).collect();
    form.pick_optional_name("Times based on", &mut component.based_on, bases);
    if component.based_on.is_some() || component.speed != 1.0 {
        form.number("Speed", "×", &mut component.speed, Range::Positive);
    }
}
