//! The types of core that a search may use: the library's, and their reinforced and voltage variants.

use crate::analysis::lifetime::is_core;
use crate::model::{Component, CoreUnit, Model, names};
use crate::search::dominance::retain_front;

/// Beyond those that are drawn.
const MAX_LIBRARY_TYPES: usize = 8;

pub struct CoreType {
    pub part: Component,
    /// Its reinforced variant.
    pub reinforced: Option<usize>,
    /// Whether it only trades speed for less wear, and so cannot make a design smaller.
    pub is_low_voltage: bool,
}

fn short(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

fn variant(
    model: &Model,
    base: &Component,
    suffix: &str,
    [area, speed, power]: [f64; 3],
) -> Component {
    let name = format!("{} {suffix}", base.name);
    let derived = Component {
        name: names::fresh(&name, |name| {
            model
                .component(name)
                .is_some_and(|known| known.based_on.is_none())
        }),
        based_on: Some(base.based_on.clone().unwrap_or_else(|| base.name.clone())),
        speed: short(base.speed * speed),
        area_mm2: short(base.area_mm2 * area),
        power_w: short(base.power_w * power),
        idle_power_w: short(base.idle_power_w * power),
        note: "Derived by the lifetime search".to_owned(),
        ..base.clone()
    };
    // One that an earlier search has left in the library holds as it stands there.
    model.component(&derived.name).cloned().unwrap_or(derived)
}

/// Doubles the arithmetic units, the register file and the cache banks, as the paper does. Their shares of the wear are ours.
fn reinforced(model: &Model, base: &Component) -> Component {
    let more = model.lifetime.variants;
    let mut part = variant(
        model,
        base,
        "reinforced",
        [
            more.reinforced_area,
            more.reinforced_speed,
            more.reinforced_power,
        ]
        .map(|more| 1.0 + more),
    );
    let unit = |(name, share, active): (&str, f64, bool)| CoreUnit {
        name: name.to_owned(),
        share,
        copies: 2,
        active,
    };
    if part.units.is_empty() {
        part.units = [
            ("Arithmetic", 0.3, false),
            ("Registers", 0.2, false),
            ("Cache banks", 0.35, true),
        ]
        .map(unit)
        .into();
    }
    part
}

/// The drawn cores' candidates, and those of the library that no other beats in area, time, power and the tasks it can run.
fn base_types(model: &Model) -> Vec<&Component> {
    let drawn = model
        .subsystem_ids()
        .filter(|&id| is_core(model, id))
        .flat_map(|id| &model.subsystems[id].components);
    let mut types: Vec<&Component> = drawn.filter_map(|name| model.component(name)).collect();
    types.extend(
        types
            .clone()
            .iter()
            .filter_map(|part| model.component(part.based_on.as_ref()?)),
    );
    let merits = |part: &Component| {
        let times: Vec<f64> = model
            .application
            .tasks()
            .filter_map(|(_, task)| task.wcet_of(part))
            .collect();
        (!times.is_empty()).then(|| {
            [
                -(times.len() as f64),
                part.area_mm2,
                times.iter().sum(),
                part.power_w,
            ]
        })
    };
    let offered = model
        .components
        .iter()
        .filter(|part| part.area_mm2 > 0.0 && part.based_on.is_none());
    let mut others: Vec<([f64; 4], &Component)> = offered
        .filter_map(|part| Some((merits(part)?, part)))
        .collect();
    retain_front(&mut others, |other| &other.0);
    types.extend(
        others
            .into_iter()
            .take(MAX_LIBRARY_TYPES)
            .map(|other| other.1),
    );
    types
}

pub fn catalogue(model: &Model) -> Vec<CoreType> {
    let (variants, mut types) = (model.lifetime.variants, Vec::<CoreType>::new());
    let mut add = |part: Component, reinforced: Option<usize>, is_low_voltage: bool| {
        let known = types
            .iter()
            .position(|known| known.part.name == part.name)
            .unwrap_or(types.len());
        types.extend((known == types.len()).then_some(CoreType {
            part,
            reinforced,
            is_low_voltage,
        }));
        types[known].reinforced = types[known].reinforced.or(reinforced);
        known
    };
    for base in base_types(model) {
        // With no deadlines to meet, a lower voltage would cost nothing.
        let supplies = [variants.low_volts, variants.high_volts]
            .into_iter()
            .filter(|&volts| volts != variants.nominal_volts);
        let scaled = supplies
            .filter(|_| model.application.task_count() > 0 && base.based_on.is_none())
            .map(|volts| {
                let (speed, power) = variants.at(volts);
                (
                    variant(model, base, &format!("at {volts} V"), [1.0, speed, power]),
                    speed < 1.0,
                )
            });
        for (part, is_low_voltage) in [(base.clone(), false)].into_iter().chain(scaled) {
            add(part.clone(), None, is_low_voltage);
            let stronger = part
                .units
                .is_empty()
                .then(|| add(reinforced(model, &part), None, is_low_voltage));
            add(part, stronger, is_low_voltage);
        }
    }
    types
}
