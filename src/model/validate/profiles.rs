//! Checks of register profiles, and of the figures that the soft-error estimate needs.

use super::{Element, Validator};
use crate::model::{Range, Subsystem, names};

pub(super) fn check(check: &mut Validator) {
    let model = check.model;
    if let Some(mut settings) = model.soft_errors {
        check.element = Element::Field("soft_errors");
        check.figure(
            "upsets_per_bit_cycle",
            settings.upsets_per_bit_cycle,
            Range::Probability,
        );
        check.figure("fit_per_mbit", settings.fit_per_mbit, Range::NonNegative);
        check.figure("flux_factor", settings.flux_factor, Range::NonNegative);
        match (settings.upsets_per_bit_cycle, settings.fit_per_mbit) {
            (None, None) => {
                check.error("soft_errors has no rate; state fit_per_mbit or upsets_per_bit_cycle")
            }
            (Some(_), Some(_)) => {
                check.error("soft_errors has both fit_per_mbit and upsets_per_bit_cycle; keep one")
            }
            _ => {}
        }
        for constant in settings.hardening.constants() {
            check.figure(constant.field, *constant.value, constant.range);
        }
        check.figure("observed_cycles", settings.observed_cycles, Range::Positive);
        check.figure("harden_bits", settings.harden_bits, Range::NonNegative);
    }
    for (index, component) in model.components.iter().enumerate() {
        check.element = Element::Component(index);
        check.figure(
            "capacitance_farads",
            component.capacitance_farads,
            Range::Positive,
        );
    }
    for (index, subsystem) in model.subsystems.iter().enumerate() {
        check.element = Element::Profile(index, None);
        check.figure("min_mhz", subsystem.min_mhz, Range::NonNegative);
        let Some(profile) = &subsystem.profile else {
            continue;
        };
        component_figures(check, subsystem);
        let Some(settings) = model.soft_errors else {
            check.error(
                "its profile needs a rate and a time; add `soft_errors: (upsets_per_bit_cycle: …, \
                 observed_cycles: …)`",
            );
            continue;
        };
        check.figure("cycles", profile.cycles, Range::Positive);
        check.figure("vulnerability", profile.vulnerability, Range::Probability);
        let cycles = profile.run_cycles(settings);
        let check_cycles = |check: &mut Validator, field: &str, value: f64| {
            check.figure(field, value, Range::NonNegative);
            if value > cycles {
                check.error(format!(
                    "{field} is {value}, more than the {cycles} cycles that were observed; lower \
                     it, or state the profile's `cycles`"
                ));
            }
        };
        check_cycles(check, "busy_cycles", profile.busy_cycles);
        let first_positions = names::index(profile.registers.iter().map(|register| &register.name));
        for (position, register) in profile.registers.iter().enumerate() {
            check.element = Element::Profile(index, Some(position));
            check.unique_name(
                &register.name,
                first_positions.len() == profile.registers.len()
                    || first_positions[register.name.as_str()] == position,
            );
            check.figure("bits", register.bits as f64, Range::Positive);
            check.figure("vulnerability", register.vulnerability, Range::Probability);
            check.figure("corrupting", register.corrupting, Range::Probability);
            check_cycles(check, "active_cycles", register.active_cycles);
        }
    }
}

/// Checks that the candidates of a subsystem with a profile state the figures that its estimate
/// needs.
pub(super) fn component_figures(check: &mut Validator, subsystem: &Subsystem) {
    for part in check
        .existing_components(&subsystem.components)
        .into_iter()
        .filter(|part| part.capacitance_farads.is_none() || part.levels.is_empty())
    {
        check.error(format!(
            "its profile needs the capacitance_farads and the levels of \"{}\"; state them",
            part.name
        ));
    }
}
