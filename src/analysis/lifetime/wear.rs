//! The four mechanisms of wear-out, by temperature and voltage.

use std::cell::Cell;

use crate::analysis::law::normal_hazard;
use crate::analysis::survival::mean_life_hours;
use crate::model::lifetime::{Wear, ZERO_CELSIUS_K};
use crate::model::{ComponentId, Configuration, FailureLaw, HOURS_PER_YEAR, Platform, SubsystemId};

pub const MECHANISMS: [&str; 4] = [
    "electromigration",
    "stress migration",
    "thermal cycling",
    "dielectric breakdown",
];
const BOLTZMANN_EV_PER_K: f64 = 8.617_333_262e-5;

/// Returns ln of the median life, in hours, that each of four equal mechanisms in series must have
/// to give this MTTF.
pub fn calibrated_ln_median(mttf_years: f64, sigma: f64) -> f64 {
    thread_local! {
        // The ratio is an integral, and every part of a model usually has the same sigma.
        static LAST: Cell<(f64, f64)> = const { Cell::new((0.0, 0.0)) };
    }
    if LAST.get().0 != sigma {
        let ratio = mean_life_hours(&|time: f64| 4.0 * normal_hazard(time.ln() / sigma), 1.0);
        LAST.set((sigma, ratio));
    }
    let mean_over_median = LAST.get().1;
    (mttf_years * HOURS_PER_YEAR / mean_over_median).ln()
}

/// Returns ln of each mechanism's life, up to a constant. `supply` is the voltage divided by the
/// core's nominal voltage.
fn ln_lives(wear: &Wear, celsius: f64, supply: f64) -> [f64; 4] {
    let kelvin = celsius + ZERO_CELSIUS_K;
    let energy = BOLTZMANN_EV_PER_K * kelvin;
    let swing = celsius - wear.cycling_off_celsius;
    [
        wear.electromigration_ev / energy,
        wear.stress_ev / energy
            - wear.stress_exponent * (wear.stress_free_kelvin - kelvin).abs().ln(),
        if swing > 0.0 {
            -wear.cycling_exponent * swing.ln()
        } else {
            f64::INFINITY
        },
        (wear.breakdown_x + wear.breakdown_y / kelvin + wear.breakdown_z * kelvin) / energy
            - (wear.breakdown_a - wear.breakdown_b * kelvin) * supply.ln(),
    ]
}

/// Returns ln of each mechanism's median life in hours, or `None` if the law is not a wear-out law.
/// If `celsius` is `None`, the part is at the temperature that the law is stated for.
pub fn ln_median_hours(
    law: FailureLaw,
    wear: &Wear,
    celsius: Option<f64>,
    supply: f64,
) -> Option<[f64; 4]> {
    let FailureLaw::WearOut {
        mttf_years,
        at_celsius,
        sigma,
    } = law
    else {
        return None;
    };
    let here = ln_lives(wear, celsius.unwrap_or(at_celsius), supply);
    let stated = ln_lives(wear, at_celsius, 1.0);
    let median = calibrated_ln_median(mttf_years, sigma);
    Some(std::array::from_fn(|mechanism| {
        median + here[mechanism] - stated[mechanism]
    }))
}

/// Returns the platform with each component that wears out at its subsystem's temperature and
/// voltage.
pub fn at_temperatures(configuration: Configuration, celsius: &[Option<f64>]) -> Platform {
    let model = configuration.model;
    let mut platform = configuration.platform.clone();
    for subsystem_id in model.wearing_subsystems() {
        let subsystem = &mut platform.subsystems[subsystem_id];
        let medians = |id: ComponentId| {
            let component = &model.components[id];
            let (_, supply) = configuration.clock_and_supply(subsystem_id, component);
            Some((
                id,
                ln_median_hours(
                    component.wear_law()?.law(),
                    &model.lifetime.wear,
                    celsius[subsystem_id],
                    supply,
                )?,
            ))
        };
        subsystem.wear = subsystem.candidate_parts().filter_map(medians).collect();
    }
    platform
}

/// Returns the mechanism with the shortest life among these parts of the subsystem. Returns `None`
/// if no part wears out, or if all four mechanisms tie.
pub fn leading_mechanism(
    platform: &Platform,
    subsystem: SubsystemId,
    parts: &[ComponentId],
) -> Option<&'static str> {
    let wearing_subsystems = platform.subsystems[subsystem].wear.iter().filter(|wear| {
        parts.contains(&wear.0)
            && wear
                .1
                .iter()
                .any(|median| (median - wear.1[0]).abs() > 1e-9)
    });
    wearing_subsystems
        .flat_map(|wear| wear.1.into_iter().zip(MECHANISMS))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|leading| leading.1)
}

/// The sigma of the lognormal law that has the same first two moments (the paper's eq. 8).
pub fn fitted_sigma(hazard: &impl Fn(f64) -> f64, mttf_hours: f64) -> f64 {
    mean_life_hours(&|square: f64| hazard(mttf_hours * square.sqrt()), 1.0)
        .ln()
        .max(0.0)
        .sqrt()
}
