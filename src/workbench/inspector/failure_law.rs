//! The fields of a component's failure law.

use crate::analysis::law::Law;
use crate::model::lifetime::CELSIUS;
use crate::model::{Component, FIT_HOURS, FailureLaw, HOURS_PER_YEAR, Kind, Range, WearOut};
use crate::workbench::widgets::form::Form;

/// The hazard at the end of the mission that is assumed if a law has no finite mean life.
const FALLBACK_HAZARD: f64 = 1e-3;
/// A converted figure may be off by this share, so that a law gets its own figure back.
const ROUNDING: f64 = 1e-5;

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

fn mean_life_hours(failure: FailureLaw, mission_hours: f64) -> f64 {
    match failure {
        FailureLaw::Weibull { shape, scale_hours } => scale_hours * libm::tgamma(1.0 + 1.0 / shape),
        FailureLaw::Lognormal {
            median_hours,
            sigma,
        } => median_hours * (sigma * sigma / 2.0).exp(),
        FailureLaw::WearOut { mttf_years, .. } => mttf_years * HOURS_PER_YEAR,
        constant => mission_hours / Law::new(constant, mission_hours).hazard(mission_hours),
    }
}

/// Returns the value with the fewest digits that is at most `tolerance` away.
fn rounded_within(value: f64, tolerance: f64) -> f64 {
    (0..17)
        .filter_map(|decimals| format!("{value:.decimals$e}").parse().ok())
        .find(|short: &f64| (short - value).abs() <= tolerance)
        .unwrap_or(value)
}

/// Returns a law of each kind with the mean life of `failure`. Equal reliabilities would not do: a
/// part that wears out hardly fails in a short mission, so its constant rate would be near zero.
fn equivalent_laws(failure: FailureLaw, mission_hours: f64) -> [FailureLaw; 6] {
    let hours = Some(mean_life_hours(failure, mission_hours))
        .filter(|hours| hours.is_normal())
        .unwrap_or(mission_hours / FALLBACK_HAZARD);
    let rounded = |value: f64| rounded_within(value, ROUNDING * value);
    let hazard = mission_hours / hours;
    let reliability = (-hazard).exp();
    [
        FailureLaw::Reliability(rounded_within(reliability, ROUNDING * hazard * reliability)),
        FailureLaw::Fit(rounded(FIT_HOURS / hours)),
        FailureLaw::MttfHours(rounded(hours)),
        FailureLaw::Weibull {
            shape: 1.0,
            scale_hours: rounded(hours),
        },
        FailureLaw::Lognormal {
            median_hours: rounded(hours / 0.5_f64.exp()),
            sigma: 1.0,
        },
        WearOut {
            mttf_years: rounded(hours / HOURS_PER_YEAR),
            ..WearOut::DEFAULT
        }
        .law(),
    ]
}

pub fn show(form: &mut Form, component: &mut Component, mission_hours: f64) {
    let failure = &mut component.failure;
    // A component has one wear-out, so that law would discard the figures of the wear beside it.
    let laws = equivalent_laws(*failure, mission_hours)
        .into_iter()
        .filter(|law| law.wear().is_none() || component.wear_out.is_none())
        .map(|law| (law_name(law).to_owned(), law));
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
            form.number("At", "°C", at_celsius, CELSIUS);
            form.number("Sigma", "", sigma, Range::LOGNORMAL_SIGMA);
        }
    }
    wear_beside(form, component);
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
        form.number("Wear-out at", "°C", &mut wear.at_celsius, CELSIUS);
        form.number(
            "Wear-out sigma",
            "",
            &mut wear.sigma,
            Range::LOGNORMAL_SIGMA,
        );
    }
}

#[test]
fn a_law_gets_its_figure_back_from_every_other_law() {
    for fit in [0.02, 250.0, 917.0, 12_345.0] {
        for law in equivalent_laws(FailureLaw::Fit(fit), 8760.0) {
            let back = equivalent_laws(law, 8760.0)[1];
            assert_eq!(back, FailureLaw::Fit(fit), "by way of {law:?}");
        }
    }
    // Thirty years of 8,760 hours are 3,805.2 failures in 1e9 hours.
    let [_, fit, ..] = equivalent_laws(WearOut::DEFAULT.law(), 8760.0);
    assert_eq!(fit, FailureLaw::Fit(3805.2));
}
