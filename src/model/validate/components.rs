//! Checks of the component library.

use super::{Element, Validator};
use crate::model::{AREA, COST, FailureLaw, Kind, POWER, Range};

/// Checks the components from index `first` on.
pub(super) fn check(check: &mut Validator, first: usize) {
    for (index, component) in check.model.components.iter().enumerate().skip(first) {
        check.element = Element::Component(index);
        check.unique_name(
            &component.name,
            check.components.get(component.name.as_str()) == Some(&index),
        );
        failure(check, component.failure);
        if let Some(wear) = component.wear_out {
            failure(check, wear.law());
            if component.failure.wear().is_some() {
                check.error(
                    "its wear is stated twice; remove wear_out, or make `failure` the \
                    rate of its random failures, such as Fit(100)",
                );
            }
        }
        for resource in [COST, AREA, POWER] {
            check.figure(resource, component.amount(resource), Range::NonNegative);
        }
        for (resource, &amount) in &component.uses {
            check.figure(resource, amount, Range::NonNegative);
            if [COST, AREA, POWER].contains(&resource.as_str()) {
                check.error(format!(
                    "\"{resource}\" is built in; write `{resource}: {amount}` outside `uses`"
                ));
            } else if resource.trim().is_empty() {
                check.error("a resource in `uses` has no name; give it one");
            }
        }
        check.figure(
            "transient_share",
            component.transient_share,
            Range::Probability,
        );
        check.figure(
            "transient_faults_per_s",
            component.transient_faults_per_s,
            Range::NonNegative,
        );
        check.figure(
            "multi_bit_share",
            component.multi_bit_share,
            Range::Probability,
        );
        if component.multi_bit_share > 0.0 && !Kind::OF_SUBSYSTEMS.contains(&component.kind) {
            check.error(format!(
                "{} has no multi_bit_share; state it on the hardware that it serves",
                component.kind.with_article()
            ));
        }
        super::safety::failure_modes(check, component);
        check.figure("idle_power_w", component.idle_power_w, Range::NonNegative);
        check.figure("error_factor", component.error_factor, Range::AtLeastOne);
        check.figure("delay_s", component.delay_s, Range::NonNegative);
        if component.kind == Kind::Software && component.delay_s.is_some() {
            check.error("software has no delay_s; state it on the processor");
        }
        for (field, value) in component.capacities() {
            check.figure(field, value, Range::Positive);
            if value.is_some() && component.kind.capacity_field() != Some(field) {
                let remedy = component
                    .kind
                    .capacity_field()
                    .map_or("remove it".to_owned(), |f| format!("use {f}"));
                check.error(format!(
                    "{} has no {field}; {remedy}",
                    component.kind.with_article()
                ));
            }
        }
        match &component.stored_in {
            Some(memory) if component.kind == Kind::Software => {
                check.subsystem("stored_in", memory, &[Kind::Memory]);
            }
            Some(_) => check.error("only software is stored in a memory; remove stored_in"),
            None => {}
        }
    }
}

fn failure(check: &mut Validator, failure: FailureLaw) {
    match failure {
        FailureLaw::Reliability(r) => check.figure("the reliability", r, Range::Probability),
        FailureLaw::Fit(fit) => check.figure("the FIT rate", fit, Range::NonNegative),
        FailureLaw::MttfHours(hours) => check.figure("the MTTF", hours, Range::Positive),
        FailureLaw::Weibull { shape, scale_hours } => {
            check.figure("shape", shape, Range::WEIBULL_SHAPE);
            check.figure("scale_hours", scale_hours, Range::Positive);
        }
        FailureLaw::Lognormal {
            median_hours,
            sigma,
        } => {
            check.figure("median_hours", median_hours, Range::Positive);
            check.figure("sigma", sigma, Range::LOGNORMAL_SIGMA);
        }
        FailureLaw::WearOut {
            mttf_years,
            at_celsius,
            sigma,
        } => {
            check.figure("mttf_years", mttf_years, Range::Positive);
            check.figure("at_celsius", at_celsius, crate::model::lifetime::CELSIUS);
            check.figure("sigma", sigma, Range::LOGNORMAL_SIGMA);
            let off_celsius = check.model.lifetime.wear.cycling_off_celsius;
            if at_celsius <= off_celsius {
                check.error(format!(
                    "thermal cycling cannot be calibrated at {at_celsius} °C; state the MTTF \
                     above cycling_off_celsius, {off_celsius} °C"
                ));
            }
        }
    }
}
