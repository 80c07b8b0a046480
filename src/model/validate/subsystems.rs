//! Checks of subsystems: their candidates, their number of options and their stored choice.

use std::collections::HashSet;

use super::{Element, Validator, strategies};
use crate::model::Lock;
use crate::model::{Choice, Kind, Model, Range, Strategy, Subsystem};

/// Each subsystem's options are listed one by one, so their number is bounded.
const MAX_OPTIONS: f64 = 200_000.0;
const MAX_TOTAL_OPTIONS: f64 = 3_000_000.0;
const MAX_LISTED_COPIES: f64 = 40_000_000.0;

/// Checks the number of options of the whole model. Every strategy must already be valid.
fn all_options(check: &mut Validator) {
    let model = check.model;
    let listed = |subsystem: &Subsystem| -> f64 {
        subsystem
            .strategies
            .iter()
            .map(|strategy| {
                option_count(subsystem, strategy) * *strategy.listed_components().end() as f64
            })
            .sum()
    };
    if model.option_count() > MAX_TOTAL_OPTIONS
        || model.subsystems.iter().map(listed).sum::<f64>() > MAX_LISTED_COPIES
    {
        check.element = Element::Field("subsystems");
        check.error(format!(
            "the subsystems together allow more than {MAX_TOTAL_OPTIONS} options, or \
             {MAX_LISTED_COPIES} copies in them; lower `max`, turn `mix` off or list fewer \
             candidates"
        ));
    }
}

impl Model {
    /// Counts the options of all subsystems. The model's strategies must have no errors.
    pub fn option_count(&self) -> f64 {
        self.subsystems
            .iter()
            .flat_map(|subsystem| {
                subsystem
                    .strategies
                    .iter()
                    .map(move |strategy| option_count(subsystem, strategy))
            })
            .sum()
    }
}

pub(super) fn check(check: &mut Validator) {
    for (index, subsystem) in check.model.subsystems.iter().enumerate() {
        check.element = Element::Subsystem(index);
        check.unique_name(
            &subsystem.name,
            check.subsystems.get(subsystem.name.as_str()) == Some(&index),
        );
        candidates(check, subsystem);
        check.figure("common_cause", subsystem.common_cause, Range::Probability);
        check.position(subsystem.position);
        if !subsystem
            .locked
            .iter()
            .all(|lock| Lock::OF_SUBSYSTEMS.contains(lock))
        {
            check.error("only Components, Cores, Levels and Hardening can be locked for one subsystem; put the others in `whole_system`, or pin the block");
        }
        super::safety::mechanisms(check, subsystem);
        let earlier_problems = check.problems.len();
        for candidate in &subsystem.strategies {
            strategies::check(check, subsystem, candidate);
        }
        if check.problems[earlier_problems..]
            .iter()
            .all(|problem| problem.severity != super::Severity::Error)
        {
            super::upkeep::check(check, subsystem);
            let options: f64 = subsystem
                .strategies
                .iter()
                .map(|s| option_count(subsystem, s))
                .sum();
            if options > MAX_OPTIONS {
                check.error(format!(
                    "its candidates allow more than {MAX_OPTIONS} options; lower `max`, turn \
                     `mix` off, or list fewer candidates or optional mechanisms"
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

fn option_count(subsystem: &Subsystem, strategy: &Strategy) -> f64 {
    let choose = |n: usize, k: usize| {
        (0..k.min(n - k)).fold(1.0, |ways, i| ways * (n - i) as f64 / (i + 1) as f64)
    };
    let hardware = subsystem.components.len().max(1);
    let software = subsystem.software.len().max(1);
    let units = hardware * software;
    let sets_of_mechanisms = (subsystem.optional_mechanisms().count() as f64).exp2();
    let of_parts = match strategy.versions() {
        Some(versions) => hardware as f64 * choose(software, versions),
        None if strategy.mixes() => strategy
            .listed_components()
            .map(|n| choose(units + n - 1, n))
            .sum(),
        None => (units * strategy.listed_components().count()) as f64,
    };
    of_parts * sets_of_mechanisms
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
    // A lack of candidate versions is already reported for the strategy.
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

/// Says why the lists of `choice` do not have the shape that its strategy needs, if they do not.
pub(in crate::model) fn choice_shape_error(choice: &Choice, has_software: bool) -> Option<String> {
    let Choice {
        strategy,
        components,
        software,
        ..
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
