//! Checks of failure modes and safety mechanisms.

use std::collections::HashSet;

use super::{Element, Validator};
use crate::model::safety::SHARE_TOLERANCE;
use crate::model::{Component, FailureMode, Kind, Mechanism, Range, Strategy, Subsystem};

pub(super) fn settings(check: &mut Validator) {
    let model = check.model;
    check.element = Element::Field("safety");
    check.figure(
        "tolerant_time_s",
        model.safety.tolerant_time_s,
        Range::Positive,
    );
    let is_unrelated = |subsystem: &Subsystem| !subsystem.safety_related;
    if !model.subsystems.is_empty()
        && model.subsystems.iter().all(is_unrelated)
        && model.has_safety()
    {
        check.error("no subsystem is safety-related, so the metrics would count nothing; mark one as safety_related");
    }
}

/// Warns of a mode that claims more than its campaign has shown.
fn measurement(check: &mut Validator, mode: &FailureMode) {
    let Some(counts) = &mode.measured else { return };
    let [masked, detected, failed] =
        [counts.masked, counts.detected, counts.failed].map(|count| count as f64);
    let exceeds =
        |share: f64, count: f64, others: f64| share - SHARE_TOLERANCE > count / (count + others);
    if exceeds(mode.safe_share, masked, detected + failed)
        || exceeds(mode.coverage, detected, failed)
    {
        check.warning(format!(
            "\"{}\" states more than was measured on {}; lower its safe_share and coverage, or remove `measured`",
            mode.name, counts.origin
        ));
    }
}

pub(super) fn failure_modes(check: &mut Validator, component: &Component) {
    let modes = &component.failure_modes;
    if modes.is_empty() {
        return;
    }
    if component.kind == Kind::Software {
        check.error("software has no failure modes in the hardware metrics; remove them");
    }
    let earlier_problems = check.problems.len();
    let mut names = HashSet::new();
    for mode in modes.iter() {
        let name = &mode.name;
        if name.trim().is_empty() {
            check.error("a failure mode has no name; give it one");
        } else if !names.insert(name) {
            check.error(format!(
                "the failure mode \"{name}\" is listed twice; rename one"
            ));
        }
        for (field, value, range) in [
            ("share", Some(mode.share), Range::Probability),
            ("safe_share", Some(mode.safe_share), Range::Probability),
            ("coverage", Some(mode.coverage), Range::Probability),
            (
                "latent_coverage",
                Some(mode.latent_coverage),
                Range::Probability,
            ),
            ("test_interval_s", mode.test_interval_s, Range::Positive),
            (
                "second_fault_fit",
                mode.second_fault_fit,
                Range::NonNegative,
            ),
        ] {
            if value.is_some_and(|value| range.refusal(value).is_some()) {
                check.figure(&format!("the {field} of \"{name}\""), value, range);
            }
        }
    }
    if check.problems.len() > earlier_problems {
        return;
    }
    for mode in modes.iter() {
        measurement(check, mode);
    }
    let rounded = |share: f64| (share * 1e9).round() / 1e9;
    let sum = component.share_of_modes(|_| true);
    let (stated, of_modes) = (component.transient_share, component.upset_share());
    if !component.has_whole_shares() {
        check.error(format!(
            "the shares of its failure modes add up to {}; make them add up to 1",
            rounded(sum)
        ));
    } else if stated != 0.0 && (stated - of_modes).abs() > SHARE_TOLERANCE {
        check.error(format!(
            "transient_share is {stated}, but its transient failure modes have {}; remove \
             transient_share",
            rounded(of_modes)
        ));
    }
}

pub(super) fn mechanisms(check: &mut Validator, subsystem: &Subsystem) {
    let names = Vec::from_iter(subsystem.mechanisms.iter().map(|m| m.name.clone()));
    check.listed_once("the mechanism", &names);
    for one in &subsystem.mechanisms {
        mechanism(check, subsystem, one);
    }
    let chosen = subsystem.chosen.iter().flat_map(|c| &c.mechanisms);
    for name in chosen.filter(|name| !subsystem.optional_mechanisms().any(|own| own == *name)) {
        check.error(format!(
            "the chosen mechanism \"{name}\" is not one of its optional mechanisms; remove it from \
             `chosen`"
        ));
    }
    let hides_faults = |strategy: &&Strategy| match **strategy {
        Strategy::Standby { switch_success, .. } => switch_success == 1.0,
        _ => strategy.masks_a_fault() && !strategy.is_code(),
    };
    if let Some(strategy) = subsystem.strategies.iter().find(hides_faults)
        && subsystem.common_cause == 0.0
        && subsystem.safety_related
        && check.model.safety.asil.is_some()
    {
        check.warning(format!(
            "with no common_cause, {strategy} counts as a coverage of 100 %; state the share of \
             the faults that strike all copies"
        ));
    }
}

fn mechanism(check: &mut Validator, subsystem: &Subsystem, mechanism: &Mechanism) {
    let name = &mechanism.name;
    if name.trim().is_empty() {
        check.error("a mechanism has no name; give it one");
    }
    let mut figure = |field: &str, value, range| {
        check.figure(&format!("the {field} of \"{name}\""), value, range);
    };
    figure("coverage", Some(mechanism.coverage), Range::Probability);
    let latent_coverage = Some(mechanism.latent_coverage);
    figure("latent_coverage", latent_coverage, Range::Probability);
    let interval = mechanism.test_interval_s;
    figure("test_interval_s", interval, Range::Positive);
    if mechanism.coverage > 0.0 && !mechanism.is_in_time(check.model.safety) {
        check.warning(format!(
            "\"{name}\" is not shown to run within the fault-tolerant time, so only its latent \
             coverage counts; state a tolerant_time_s under `safety` that is at least its interval"
        ));
    }
    if let Some(checker) = &mechanism.checker {
        check.component("checker", checker, Kind::Checker);
        let parts = check.existing_components([checker]);
        if parts.iter().any(|p| p.transient_faults_per_s.is_some()) {
            check.warning(format!(
                "the mission figure leaves out the transient_faults_per_s of \"{checker}\"; count \
                 those faults in its failure law"
            ));
        }
    }
    if mechanism.covers.is_empty() {
        return;
    }
    let checkers = Vec::from_iter(subsystem.checkers().map(str::to_owned));
    let parts = check.existing_components(subsystem.components.iter().chain(&checkers));
    let known = parts.iter().flat_map(|part| {
        let modes = part.failure_modes.iter().map(|mode| mode.name.as_str());
        modes.chain([part.name.as_str(), part.family()])
    });
    let known = Vec::from_iter(known);
    for covered in mechanism.covers.iter() {
        if !known.contains(&covered.as_str()) {
            let otherwise = "name one of those, or remove it from `covers`";
            let remedy = check.remedy(covered, known.iter().copied(), otherwise);
            check.warning(format!(
                "\"{name}\" covers \"{covered}\", which is no component or failure mode here; \
                 {remedy}"
            ));
        }
    }
}
