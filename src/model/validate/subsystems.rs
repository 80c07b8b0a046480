//! Checks of subsystems: their candidates, strategies and stored choice.

use std::collections::HashSet;

use super::{Element, MAX_COPIES, Validator};
use crate::model::{
    CheckerCopies, Choice, Component, FailureLaw, Kind, Model, Range, Strategy, Subsystem,
};

/// Each subsystem's options are listed one by one, so their number is bounded.
const MAX_OPTIONS: f64 = 200_000.0;
const MAX_TOTAL_OPTIONS: f64 = 3_000_000.0;
const MAX_LISTED_COPIES: f64 = 40_000_000.0;
const MAX_WORD_BITS: u32 = 1 << 20;
/// The numerical method for ageing spares is verified within these.
const MAX_AGEING_SPARES: u32 = 16;
const AGEING_SHAPE: Range = Range::Between(0.3, 20.0);
const AGEING_SIGMA: Range = Range::Between(0.05, 3.0);

/// Each subsystem's strategies have passed their checks.
fn all_options(check: &mut Validator) {
    let model = check.model;
    let listed = |subsystem: &Subsystem| -> f64 {
        subsystem
            .strategies
            .iter()
            .map(|own| option_count(subsystem, own) * *own.listed_components().end() as f64)
            .sum()
    };
    if model.option_count() > MAX_TOTAL_OPTIONS
        || model.subsystems.iter().map(listed).sum::<f64>() > MAX_LISTED_COPIES
    {
        check.element = Element::Field("subsystems");
        check.error(format!("the subsystems together allow more than {MAX_TOTAL_OPTIONS} options, or {MAX_LISTED_COPIES} copies in them; lower `max`, turn `mix` off or list fewer candidates"));
    }
}

impl Model {
    /// Of a model whose strategies have no errors.
    pub fn option_count(&self) -> f64 {
        self.subsystems
            .iter()
            .flat_map(|subsystem| {
                subsystem
                    .strategies
                    .iter()
                    .map(move |own| option_count(subsystem, own))
            })
            .sum()
    }
}

pub(super) fn check(check: &mut Validator) {
    for (index, subsystem) in check.model.subsystems.iter().enumerate() {
        check.element = Element::Subsystem(index);
        check.own_name(
            &subsystem.name,
            check.subsystems.get(subsystem.name.as_str()) == Some(&index),
        );
        candidates(check, subsystem);
        check.figure("common_cause", subsystem.common_cause, Range::Probability);
        check.position(subsystem.position);
        let known = check.problems.len();
        for candidate in &subsystem.strategies {
            strategy(check, subsystem, candidate);
        }
        if check.problems[known..]
            .iter()
            .all(|problem| problem.severity != super::Severity::Error)
        {
            let options: f64 = subsystem
                .strategies
                .iter()
                .map(|s| option_count(subsystem, s))
                .sum();
            if options > MAX_OPTIONS {
                check.error(format!(
                    "its candidates allow more than {MAX_OPTIONS} options; lower `max`, turn `mix` off or list fewer candidates"
                ));
            }
        }
        if let Some(choice) = &subsystem.chosen {
            chosen(check, subsystem, choice);
        }
    }
    if !check.problems.iter().any(super::Problem::is_error) {
        all_options(check);
    }
}

fn candidates(check: &mut Validator, subsystem: &Subsystem) {
    if Kind::OF_SUBSYSTEMS.contains(&subsystem.kind) {
        for name in &subsystem.components {
            check.component("component", name, subsystem.kind);
        }
    } else {
        check.error(format!(
            "{} is a kind of component only; choose Processor, Accelerator, Memory or Interconnect",
            subsystem.kind.name()
        ));
    }
    if subsystem.components.is_empty() {
        check.error("it has no component; attach one");
    }
    if subsystem.strategies.is_empty() {
        check.error("it has no strategy; add one, such as Single");
    }
    for name in &subsystem.software {
        check.component("software", name, Kind::Software);
    }
    if subsystem.kind != Kind::Processor && !subsystem.software.is_empty() {
        check.error("only a processor runs software; remove the software");
    }
    check.listed_once("component", &subsystem.components);
    check.listed_once("software", &subsystem.software);
}

fn count(
    check: &mut Validator,
    strategy: &Strategy,
    field: &str,
    value: u32,
    least: u32,
    most: u32,
) {
    if !(least..=most).contains(&value) {
        check.error(format!(
            "{strategy}: {field} is {value}, but must be between {least} and {most}"
        ));
    }
}

fn ordered(
    check: &mut Validator,
    strategy: &Strategy,
    (low_field, low): (&str, u32),
    (high_field, high): (&str, u32),
) {
    count(check, strategy, high_field, high, 1, MAX_COPIES);
    if low > high {
        check.error(format!(
            "{strategy}: {low_field} = {low} is greater than {high_field} = {high}; lower {low_field} or raise {high_field}"
        ));
    } else {
        count(check, strategy, low_field, low, 1, MAX_COPIES);
    }
}

fn strategy(check: &mut Validator, subsystem: &Subsystem, strategy: &Strategy) {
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
        ordered(check, strategy, ("the checker's k", k), ("its n", n));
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
            "{strategy} needs {versions} different software versions, but has {}; attach more software",
            subsystem.software.len()
        ));
    }
    match *strategy {
        Strategy::Single | Strategy::Tmr { .. } => {}
        Strategy::KOutOfN { k, n, .. } | Strategy::NVersion { k, n, .. } => {
            ordered(check, strategy, ("k", k), ("n", n))
        }
        Strategy::Parallel { min, max, .. } => ordered(check, strategy, ("min", min), ("max", max)),
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => {
            count(check, strategy, "active", active, 1, MAX_COPIES);
            count(check, strategy, "spares", spares, 0, MAX_COPIES);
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
            count(check, strategy, "data_bits", data_bits, 1, MAX_WORD_BITS);
            count(check, strategy, "check_bits", check_bits, 0, MAX_WORD_BITS);
            check.figure(&format!("{strategy}: words"), words as f64, Range::Positive);
            if !hamming_bound_allows(data_bits, check_bits, corrects) {
                check.error(format!(
                    "{strategy}: no code corrects {corrects} errors with {check_bits} check bits; lower `corrects` or add check bits"
                ));
            }
        }
        Strategy::RecoveryBlock {
            versions,
            processors,
            ..
        } => {
            count(check, strategy, "versions", versions, 1, MAX_COPIES);
            count(check, strategy, "processors", processors, 1, MAX_COPIES);
        }
        Strategy::ReExecution { coverage } => {
            check.figure(
                &format!("{strategy}: coverage"),
                coverage,
                Range::Probability,
            );
            let parts = parts_of(check, subsystem);
            if !parts.is_empty() && parts.iter().all(|part| part.transient_share == 0.0) {
                check.warning(
                    "Re-execution changes nothing, as no candidate has a transient_share; state one",
                );
            }
        }
    }
}

fn parts_of<'a>(check: &Validator<'a>, subsystem: &Subsystem) -> Vec<&'a Component> {
    check.known_components(subsystem.components.iter().chain(&subsystem.software))
}

fn ageing_spares(check: &mut Validator, subsystem: &Subsystem, strategy: &Strategy, spares: u32) {
    for part in parts_of(check, subsystem) {
        let (field, value, range) = match part.failure {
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
        count(
            check,
            strategy,
            &format!("with the ageing \"{}\", spares", part.name),
            spares,
            0,
            MAX_AGEING_SPARES,
        );
    }
}

/// Each correctable error pattern needs a syndrome of its own.
fn hamming_bound_allows(data_bits: u32, check_bits: u32, corrects: u32) -> bool {
    if corrects > check_bits.min(MAX_WORD_BITS) / 2 {
        return false;
    }
    let bits = f64::from(data_bits) + f64::from(check_bits);
    let (mut ln_term, mut ln_patterns) = (0.0_f64, 0.0_f64);
    for errors in (1..=corrects).map(f64::from) {
        ln_term += ((bits - errors + 1.0) / errors).ln();
        ln_patterns = ln_term + (ln_patterns - ln_term).exp().ln_1p();
    }
    ln_patterns <= f64::from(check_bits) * std::f64::consts::LN_2 + 1e-9
}

fn option_count(subsystem: &Subsystem, strategy: &Strategy) -> f64 {
    let choose = |n: usize, k: usize| {
        (0..k.min(n - k)).fold(1.0, |ways, i| ways * (n - i) as f64 / (i + 1) as f64)
    };
    let (hardware, software) = (
        subsystem.components.len().max(1),
        subsystem.software.len().max(1),
    );
    let units = hardware * software;
    match strategy.versions() {
        Some(versions) => hardware as f64 * choose(software, versions),
        None if strategy.mixes() => strategy
            .listed_components()
            .map(|n| choose(units + n - 1, n))
            .sum(),
        None => (units * strategy.listed_components().count()) as f64,
    }
}

fn chosen(check: &mut Validator, subsystem: &Subsystem, choice: &Choice) {
    const REMEDY: &str = "correct `chosen`, or remove it to take the first candidates";
    if !subsystem.strategies.contains(&choice.strategy) {
        check.error(format!(
            "the chosen strategy {} is not one of its strategies; {REMEDY}",
            choice.strategy
        ));
    }
    for (names, candidates) in [
        (&choice.components, &subsystem.components),
        (&choice.software, &subsystem.software),
    ] {
        if let Some(name) = names.iter().find(|name| !candidates.contains(name)) {
            check.error(format!(
                "the chosen \"{name}\" is not one of its candidates; {REMEDY}"
            ));
        }
    }
    // Too few candidate versions is already reported for the strategy.
    let lacks_versions = choice
        .strategy
        .versions()
        .is_some_and(|versions| versions > subsystem.software.len());
    if !lacks_versions
        && let Some(fault) = choice_shape_error(choice, !subsystem.software.is_empty())
    {
        check.error(format!("{fault}; {REMEDY}"));
    }
}

/// Why the lists of `choice` do not have the shape that its strategy asks for.
pub(in crate::model) fn choice_shape_error(choice: &Choice, has_software: bool) -> Option<String> {
    let Choice {
        strategy,
        components,
        software,
    } = choice;
    let distinct = |names: &[String]| names.iter().collect::<HashSet<_>>().len();
    let wanted = strategy
        .versions()
        .unwrap_or(if has_software { components.len() } else { 0 });
    if !strategy.listed_components().contains(&components.len()) {
        Some(format!(
            "{strategy} cannot have {} chosen components",
            components.len()
        ))
    } else if software.len() != wanted {
        Some(format!(
            "{strategy} needs {wanted} chosen software, not {}",
            software.len()
        ))
    } else if strategy.versions().is_some() {
        (distinct(software) < wanted)
            .then(|| format!("{strategy} needs different software versions"))
    } else {
        let mixed = distinct(components) > 1 || distinct(software) > 1;
        (mixed && !strategy.mixes())
            .then(|| format!("{strategy} does not mix different candidates"))
    }
}
