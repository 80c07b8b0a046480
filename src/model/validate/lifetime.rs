//! Checks of the package, the wear-out constants, variants, units, levels and blocks.

use super::{Element, Validator};
use crate::model::lifetime::{CELSIUS, MAX_UNITS};
use crate::model::{Block, Component, Range, Subsystem};

pub const TRIALS: Range = Range::Between(100.0, 1e7);
/// Shares that add up to 1 in decimal may add up to slightly more as floats.
const SHARE_TOLERANCE: f64 = 1e-9;

pub(super) fn check(check: &mut Validator) {
    let model = check.model;
    settings(check);
    for (index, component) in model.components.iter().enumerate() {
        check.element = Element::Component(index);
        core(check, component);
    }
    for (index, subsystem) in model.subsystems.iter().enumerate() {
        check.element = Element::Subsystem(index);
        subsystem_figures(check, subsystem);
    }
}

fn settings(check: &mut Validator) {
    let mut lifetime = check.model.lifetime.clone();
    check.element = Element::Field("lifetime");
    for constant in lifetime
        .package
        .constants()
        .into_iter()
        .chain(lifetime.wear.constants())
        .chain(lifetime.variants.constants())
    {
        check.figure(constant.field, *constant.value, constant.range);
    }
    check.figure(
        "target_mttf_years",
        lifetime.target_mttf_years,
        Range::Positive,
    );
    check.figure("trials", lifetime.trials.map(f64::from), TRIALS);
    check.figure(
        "wire_delay_s_per_mm",
        lifetime.wire_delay_s_per_mm,
        Range::NonNegative,
    );
    if lifetime.package.spreader_side_mm > lifetime.package.sink_side_mm {
        check.error("the spreader is larger than the sink; raise sink_side_mm");
    }
    let variants = lifetime.variants;
    if [
        variants.low_volts,
        variants.nominal_volts,
        variants.high_volts,
    ]
    .iter()
    .any(|&volts| volts <= variants.threshold_volts)
    {
        check.error("a supply of the variants is not above threshold_volts; raise it");
    }
    cores_needed(check);
}

pub(super) fn cores_needed(check: &mut Validator) {
    let model = check.model;
    if let Some(needed) = model.lifetime.cores_needed {
        let drawn = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == crate::model::Kind::Processor)
            .count();
        if drawn == 0 {
            check.error("cores_needed counts processors, and none is drawn; add one, or remove it");
        } else {
            check.figure(
                "cores_needed",
                f64::from(needed),
                Range::Between(1.0, drawn as f64),
            );
        }
        if model.application.task_count() > 0 {
            check.warning(
                "cores_needed has no effect, as the application's deadlines decide; remove it",
            );
        }
    }
}

pub(super) fn core(check: &mut Validator, component: &Component) {
    check.figure("speed", component.speed, Range::Between(1e-6, 1e6));
    check.figure(
        "speed_after_loss",
        component.speed_after_loss,
        Range::Between(0.01, 1.0),
    );
    match &component.based_on {
        Some(base) => {
            check.component("base", base, component.kind);
            if check
                .existing_components([base])
                .iter()
                .any(|base| base.based_on.is_some())
            {
                check.error(format!(
                    "\"{base}\" is based on another component itself; name that one"
                ));
            }
        }
        None if component.speed != 1.0 => {
            check.error("speed has no execution times to scale; state based_on, or remove it")
        }
        None => {}
    }
    for unit in &component.units {
        check.figure(
            &format!("the share of \"{}\"", unit.name),
            unit.share,
            Range::Between(0.01, 1.0),
        );
        check.figure(
            &format!("the copies of \"{}\"", unit.name),
            f64::from(unit.copies),
            Range::Between(1.0, 16.0),
        );
    }
    if component.units.len() > MAX_UNITS
        || component.units.iter().map(|unit| unit.share).sum::<f64>() > 1.0 + SHARE_TOLERANCE
    {
        check.error(format!(
            "it may have {MAX_UNITS} units, whose shares add up to at most 1; join some, or lower \
             their shares"
        ));
    }
    if !component.levels.is_empty() {
        check.listed_once(
            "the level",
            &component
                .levels
                .iter()
                .map(|level| level.name.clone())
                .collect::<Vec<_>>(),
        );
    }
    for level in &component.levels {
        check.figure(
            &format!("the volts of \"{}\"", level.name),
            level.volts,
            Range::Between(0.01, 100.0),
        );
        check.figure(
            &format!("the mhz of \"{}\"", level.name),
            level.mhz,
            Range::Between(1e-6, 1e6),
        );
        check.figure(
            &format!("the upset_factor of \"{}\"", level.name),
            level.upset_factor,
            Range::NonNegative,
        );
    }
}

fn subsystem_figures(check: &mut Validator, subsystem: &Subsystem) {
    check.figure("celsius", subsystem.celsius, CELSIUS);
    check.figure("power_w", subsystem.power_w, Range::NonNegative);
    if let Some(Block {
        x_mm,
        y_mm,
        width_mm,
        height_mm,
        ..
    }) = subsystem.block
    {
        for (field, value, range) in [
            ("x_mm", x_mm, Block::POSITION),
            ("y_mm", y_mm, Block::POSITION),
            ("width_mm", width_mm, Block::LENGTH),
            ("height_mm", height_mm, Block::LENGTH),
        ] {
            check.figure(field, value, range);
        }
    }
    if let Some(name) = &subsystem.level {
        let levels = || {
            check
                .existing_components(&subsystem.components)
                .into_iter()
                .flat_map(|part| &part.levels)
                .map(|level| level.name.as_str())
        };
        if levels().all(|level| level != name) {
            let remedy = check.remedy(name, levels(), "add it to its component's levels");
            check.error(format!("unknown level \"{name}\"; {remedy}"));
        }
    }
}
