//! The types of core that a search may use: the library's types, and their reinforced and voltage
//! variants.

use crate::analysis::lifetime::is_core;
use crate::model::{Component, CoreUnit, Level, Model, names};
use crate::search::dominance::retain_front;

/// The search takes at most this many types from the library, in addition to the drawn types.
const MAX_LIBRARY_TYPES: usize = 8;
/// The name of each unit that a reinforced core has twice, the unit's share of the wear, and
/// whether both copies are active. The shares are our assumption, not the paper's.
const DOUBLED_UNITS: [(&str, f64, bool); 3] = [
    ("Arithmetic", 0.3, false),
    ("Registers", 0.2, false),
    ("Cache banks", 0.35, true),
];

pub struct CoreType {
    pub part: Component,
    /// The index in the catalogue of this type's reinforced variant.
    pub reinforced: Option<usize>,
    /// Whether the type only trades speed for less wear, and so cannot make a design smaller.
    pub is_low_voltage: bool,
    /// Whether the type runs at another supply than its family.
    pub changes_supply: bool,
}

fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Derives a component from `base` by multiplying its area, speed and power by the given factors.
///
/// Its cost follows its area, and its C V² f follows its power. With a `supply` ratio, the speed
/// comes from the clock. With none, the clock stays and more capacitance switches.
fn variant(
    model: &Model,
    base: &Component,
    suffix: &str,
    [area, speed, power]: [f64; 3],
    supply: Option<f64>,
) -> Component {
    let level = |level: &Level| Level {
        volts: six_digits(level.volts * supply.unwrap_or(1.0)),
        mhz: six_digits(level.mhz * supply.map_or(1.0, |_| speed)),
        ..level.clone()
    };
    let name = format!("{} {suffix}", base.name);
    let derived = Component {
        name: names::fresh(&name, |name| {
            model
                .component(name)
                .is_some_and(|listed| listed.based_on.is_none())
        }),
        based_on: Some(base.family().to_owned()),
        cost: six_digits(base.cost * area),
        speed: six_digits(base.speed * speed),
        area_mm2: six_digits(base.area_mm2 * area),
        power_w: six_digits(base.power_w * power),
        idle_power_w: six_digits(base.idle_power_w * power),
        levels: base.levels.iter().map(level).collect(),
        capacitance_farads: base
            .capacitance_farads
            .map(|farads| six_digits(farads * supply.map_or(power, |_| 1.0))),
        delay_s: base.delay_s.map(|delay_s| six_digits(delay_s / speed)),
        note: "Derived by the lifetime search".to_owned(),
        ..base.clone()
    };
    // A variant that an earlier search left in the library is used as it stands there.
    model.component(&derived.name).cloned().unwrap_or(derived)
}

/// Returns the variant with doubled arithmetic units, register file and cache banks, as in the
/// paper.
fn reinforced(model: &Model, base: &Component) -> Component {
    let variants = model.lifetime.variants;
    let mut part = variant(
        model,
        base,
        "reinforced",
        [
            variants.reinforced_area,
            variants.reinforced_speed,
            variants.reinforced_power,
        ]
        .map(|increase| 1.0 + increase),
        None,
    );
    let unit = |(name, share, active): (&str, f64, bool)| CoreUnit {
        name: name.to_owned(),
        share,
        copies: 2,
        active,
    };
    if part.units.is_empty() {
        part.units = DOUBLED_UNITS.map(unit).into();
    }
    part
}

/// Returns the drawn cores' candidates, and the library's types that no other type dominates in
/// area, execution time, power and the number of tasks that it can run.
pub fn base_types(model: &Model) -> Vec<&Component> {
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
    let objectives = |part: &Component| {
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
        .filter_map(|part| Some((objectives(part)?, part)))
        .collect();
    retain_front(&mut others, |(objectives, _)| objectives);
    types.extend(
        others
            .into_iter()
            .take(MAX_LIBRARY_TYPES)
            .map(|(_, part)| part),
    );
    types
}

/// Returns each base type, followed by its variants.
pub fn catalogue(model: &Model, bases: Vec<&Component>) -> Vec<CoreType> {
    let variants = model.lifetime.variants;
    let mut types: Vec<CoreType> = Vec::new();
    // `is_slower` is stated only for a type at another supply.
    let mut add = |part: Component, reinforced: Option<usize>, is_slower: Option<bool>| {
        let index = types
            .iter()
            .position(|listed| listed.part.name == part.name)
            .unwrap_or(types.len());
        if index == types.len() {
            types.push(CoreType {
                part,
                reinforced,
                is_low_voltage: is_slower == Some(true),
                changes_supply: is_slower.is_some(),
            });
        }
        types[index].reinforced = types[index].reinforced.or(reinforced);
        index
    };
    for base in bases {
        // With no deadlines to meet, a lower voltage would cost nothing.
        let supplies = [variants.low_volts, variants.high_volts]
            .into_iter()
            .filter(|&volts| volts != variants.nominal_volts);
        let scaled = supplies
            .filter(|_| model.application.task_count() > 0 && base.based_on.is_none())
            .map(|volts| {
                let (speed, power) = variants.at(volts);
                (
                    variant(
                        model,
                        base,
                        &format!("at {volts} V"),
                        [1.0, speed, power],
                        Some(volts / variants.nominal_volts),
                    ),
                    Some(speed < 1.0),
                )
            });
        for (part, is_slower) in [(base.clone(), None)].into_iter().chain(scaled) {
            add(part.clone(), None, is_slower);
            let reinforced_index = part
                .units
                .is_empty()
                .then(|| add(reinforced(model, &part), None, is_slower));
            add(part, reinforced_index, is_slower);
        }
    }
    types
}
