//! Checks of the parameters of each fault-tolerance strategy.

use super::{MAX_COPIES, Validator};
use crate::model::{CheckerCopies, Component, FailureLaw, Kind, Range, Strategy, Subsystem, Task};

const MAX_WORD_BITS: u32 = 1 << 20;
/// The numerical method for ageing spares is verified only within these three limits.
const MAX_AGEING_SPARES: u32 = 16;
const AGEING_SHAPE: Range = Range::Between(0.3, 20.0);
const AGEING_SIGMA: Range = Range::Between(0.05, 3.0);
/// A perfect code meets the Hamming bound exactly, so rounding must not refuse it.
const HAMMING_TOLERANCE: f64 = 1e-9;

fn count_in_range(
    check: &mut Validator,
    strategy: &Strategy,
    field: &str,
    value: u32,
    min: u32,
    max: u32,
) {
    if !(min..=max).contains(&value) {
        check.error(format!(
            "{strategy}: {field} is {value}, but must be between {min} and {max}"
        ));
    }
}

fn ordered_counts(
    check: &mut Validator,
    strategy: &Strategy,
    (low_field, low): (&str, u32),
    (high_field, high): (&str, u32),
) {
    count_in_range(check, strategy, high_field, high, 1, MAX_COPIES);
    if low > high {
        check.error(format!(
            "{strategy}: {low_field} = {low} is greater than {high_field} = {high}; lower \
             {low_field} or raise {high_field}"
        ));
    } else {
        count_in_range(check, strategy, low_field, low, 1, MAX_COPIES);
    }
}

pub(super) fn check(check: &mut Validator, subsystem: &Subsystem, strategy: &Strategy) {
    if !strategy.suits(subsystem.kind) {
        check.error(format!(
            "{strategy} suits only {}; remove it",
            strategy.suited_kinds()
        ));
    }
    if let Some(name) = strategy.checker() {
        check.component("checker", name, Kind::Checker);
    }
    if let Some(CheckerCopies { k, n }) = strategy.checker_copies() {
        ordered_counts(check, strategy, ("the checker's k", k), ("its n", n));
        if strategy.checker().is_none() {
            check.error(format!(
                "{strategy}: checker_copies has no checker to copy; name one"
            ));
        }
    }
    if let Some(versions) = strategy
        .versions()
        .filter(|&versions| versions > subsystem.software.len())
    {
        check.error(format!(
            "{strategy} needs {versions} different software versions, but has {}; attach more \
             software",
            subsystem.software.len()
        ));
    }
    match *strategy {
        Strategy::Single | Strategy::Tmr { .. } => {}
        Strategy::KOutOfN { k, n, .. } | Strategy::NVersion { k, n, .. } => {
            ordered_counts(check, strategy, ("k", k), ("n", n))
        }
        Strategy::Parallel { min, max, .. } => {
            ordered_counts(check, strategy, ("min", min), ("max", max))
        }
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => {
            count_in_range(check, strategy, "active", active, 1, MAX_COPIES);
            count_in_range(check, strategy, "spares", spares, 0, MAX_COPIES);
            check.figure(
                &format!("{strategy}: switch_success"),
                switch_success,
                Range::Probability,
            );
            check.figure(
                &format!("{strategy}: dormancy"),
                dormancy,
                Range::Probability,
            );
            ageing_spares(check, subsystem, strategy, spares);
        }
        Strategy::Ecc {
            data_bits,
            check_bits,
            corrects,
            words,
            ..
        } => {
            count_in_range(check, strategy, "data_bits", data_bits, 1, MAX_WORD_BITS);
            count_in_range(check, strategy, "check_bits", check_bits, 0, MAX_WORD_BITS);
            check.figure(&format!("{strategy}: words"), words as f64, Range::Positive);
            if !hamming_bound_allows(data_bits, check_bits, corrects) {
                check.error(format!(
                    "{strategy}: no code corrects {corrects} errors with {check_bits} check bits; \
                     lower `corrects` or add check bits"
                ));
            }
        }
        Strategy::RecoveryBlock {
            versions,
            processors,
            ..
        } => {
            count_in_range(check, strategy, "versions", versions, 1, MAX_COPIES);
            count_in_range(check, strategy, "processors", processors, 1, MAX_COPIES);
        }
        Strategy::Lockstep { coverage, .. } => {
            check.figure(
                &format!("{strategy}: coverage"),
                coverage,
                Range::Probability,
            );
        }
        Strategy::Parity {
            data_bits,
            coverage,
            ..
        } => {
            count_in_range(check, strategy, "data_bits", data_bits, 1, MAX_WORD_BITS);
            check.figure(
                &format!("{strategy}: coverage"),
                coverage,
                Range::Probability,
            );
        }
        Strategy::ReExecution { coverage } => {
            check.figure(
                &format!("{strategy}: coverage"),
                coverage,
                Range::Probability,
            );
            let parts = parts_of(check, subsystem);
            let has_transients = |part: &&Component| {
                let has_stated_probability =
                    |(_, task): (_, &Task)| task.failure_probability.contains_key(&part.name);
                part.upset_share() > 0.0
                    || part.transient_faults_per_s.is_some()
                    || check.model.application.tasks().any(has_stated_probability)
            };
            if !parts.is_empty() && subsystem.profile.is_none() && !parts.iter().any(has_transients)
            {
                check.warning(
                    "Re-execution changes nothing, as no candidate has a transient_share or \
                     transient_faults_per_s; state one",
                );
            }
        }
    }
}

fn parts_of<'a>(check: &Validator<'a>, subsystem: &Subsystem) -> Vec<&'a Component> {
    check.existing_components(subsystem.components.iter().chain(&subsystem.software))
}

fn ageing_spares(check: &mut Validator, subsystem: &Subsystem, strategy: &Strategy, spares: u32) {
    let parts = parts_of(check, subsystem);
    for (part, law) in parts
        .iter()
        .flat_map(|&part| part.laws().map(move |law| (part, law)))
    {
        let (field, value, range) = match law {
            FailureLaw::Weibull { shape, .. } => ("shape", shape, AGEING_SHAPE),
            FailureLaw::Lognormal { sigma, .. } | FailureLaw::WearOut { sigma, .. } => {
                ("sigma", sigma, AGEING_SIGMA)
            }
            _ if !part.units.is_empty() => ("shape", 1.0, AGEING_SHAPE),
            _ => continue,
        };
        check.figure(
            &format!("{strategy}: the {field} of \"{}\"", part.name),
            value,
            range,
        );
        count_in_range(
            check,
            strategy,
            &format!("with the ageing \"{}\", spares", part.name),
            spares,
            0,
            MAX_AGEING_SPARES,
        );
    }
}

/// Whether such a code can exist. Each correctable error pattern needs a distinct syndrome.
fn hamming_bound_allows(data_bits: u32, check_bits: u32, corrects: u32) -> bool {
    if corrects > check_bits.min(MAX_WORD_BITS) / 2 {
        return false;
    }
    let bits = f64::from(data_bits) + f64::from(check_bits);
    let mut ln_term = 0.0_f64;
    let mut ln_patterns = 0.0_f64;
    for errors in (1..=corrects).map(f64::from) {
        ln_term += ((bits - errors + 1.0) / errors).ln();
        ln_patterns = ln_term + (ln_patterns - ln_term).exp().ln_1p();
    }
    ln_patterns <= f64::from(check_bits) * std::f64::consts::LN_2 + HAMMING_TOLERANCE
}
