//! The figures, names and assumptions of the safety metrics in words.

use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::safety::{Credit, Faults, Fmeda, Goal, Part, Role, Row};
use crate::formats::number::{at_most, exact};
use crate::injection::Evidence;
use crate::model::{Asil, FailureMode, Model, Platform};
use crate::report::numbers::{self, amount, duration};
use crate::wording::listed;

/// Cuts a share off after this many decimals of a percent. The tiny addend only undoes the error
/// of the product.
pub(super) fn percent_cut(share: f64, decimals: i32) -> f64 {
    (share * 10_f64.powi(decimals + 2) + 10_f64.powi(decimals - 12)).floor() / 10_f64.powi(decimals)
}

/// Writes a metric. It is rounded down, so that it never seems to meet a goal that it misses.
pub fn metric(share: f64) -> String {
    format!("{:.2} %", percent_cut(share, 2))
}

/// Writes a stated share or a coverage, rounded down and with no trailing zeros.
pub fn share(share: f64) -> String {
    format!("{} %", amount(percent_cut(share, 3)))
}

/// Writes a PMHF so that it stays on its own side of every limit.
pub fn pmhf(fit: f64) -> String {
    let text = numbers::figure(fit);
    let limits = Asil::ALL.map(|asil| Goal::Pmhf.bound(asil));
    match text.parse() {
        Ok(shown) if fit < shown && limits.contains(&shown) => at_most(fit),
        _ => text,
    }
}

pub fn figure(goal: Goal, value: f64) -> String {
    match goal {
        Goal::Pmhf => format!("{} FIT", pmhf(value)),
        _ => metric(value),
    }
}

pub fn bound(goal: Goal, asil: Asil) -> String {
    match goal {
        Goal::Pmhf => format!("below {} FIT", exact(goal.bound(asil))),
        _ => format!("at least {}", share(goal.bound(asil))),
    }
}

pub fn reached(fmeda: &Fmeda) -> String {
    let level = fmeda.metrics.reached();
    level.map_or(format!("below {}", Asil::B), |asil| asil.to_string())
}

/// Names a part so that it differs from the other parts of its subsystem.
pub fn part(platform: &Platform, part: &Part) -> String {
    let of_role = match part.role {
        Role::Working | Role::Checker => None,
        Role::Spare => Some("spares"),
        Role::Mechanism(index) => Some(
            &*platform.subsystems[part.subsystem].mechanisms[index]
                .stated
                .name,
        ),
    };
    let of_faults = match part.faults {
        Faults::Stated | Faults::Assumed => None,
        Faults::Wear => Some("wear"),
        Faults::Upsets => Some("upsets"),
    };
    let name = &platform.components[part.component].name;
    match &Vec::from_iter(of_role.into_iter().chain(of_faults))[..] {
        [] => name.clone(),
        details => format!("{name} ({})", details.join(", ")),
    }
}

/// Names what gives the row its coverage and its latent coverage.
pub fn mechanisms(
    hardware: &EvaluatedAllocation,
    part: &Part,
    mode: &FailureMode,
    row: &Row,
) -> String {
    let (platform, id) = (&hardware.platform, part.subsystem);
    let name = |credit| match credit {
        Credit::Own => mode.mechanism.clone(),
        Credit::Strategy => platform
            .candidate(id, &hardware.allocation[id])
            .strategy
            .to_string(),
        Credit::Mechanism(index) => platform.subsystems[id].mechanisms[index]
            .stated
            .name
            .clone(),
    };
    let covers = (mode.violates_alone && row.cover.coverage > 0.0).then_some(row.cover.by);
    let finds = (row.cover.latent_coverage > 0.0).then_some(row.cover.latent_by);
    let mut names = Vec::from_iter(covers.into_iter().chain(finds).map(name));
    names.retain(|name| !name.is_empty());
    names.dedup();
    names.join("; ")
}

/// Says what the mode's campaign found, with the 95 % intervals of a sample.
pub fn measured(mode: &FailureMode) -> Option<String> {
    let counts = mode.measured.as_ref()?;
    let evidence = Evidence::of(
        counts.masked,
        counts.detected,
        counts.failed,
        counts.exhaustive,
    );
    let range = |(low, high): (f64, f64)| match counts.exhaustive {
        true => metric(low),
        false => format!("{} to {}", metric(low), metric(high)),
    };
    let runs = counts
        .masked
        .saturating_add(counts.detected)
        .saturating_add(counts.failed);
    let (extent, confidence) = match counts.exhaustive {
        true => ("all", ""),
        false => ("a sample of", " (95 % intervals)"),
    };
    let is_measured =
        |share: f64, (low, high): (f64, f64)| (low - 1e-9..=high + 1e-9).contains(&share);
    let change = match is_measured(mode.safe_share, evidence.safe_share)
        && is_measured(mode.coverage, evidence.coverage)
    {
        true => "",
        false => ", but the mode now states other figures",
    };
    Some(format!(
        "{}: of {extent} {runs} upsets, {} are masked, and {} of the others are detected{confidence}{change}",
        counts.origin,
        range(evidence.safe_share),
        range(evidence.coverage),
    ))
}

/// Says where a row's figures come from, unless the model simply states them.
pub fn origin(part: &Part, mode: &FailureMode) -> Option<String> {
    let text = match part.faults {
        Faults::Stated => return measured(mode),
        Faults::Assumed => "assumed, as the component states no failure modes",
        Faults::Wear => "the component's wear_out",
        Faults::Upsets => "the transient fault rate or the register profile",
    };
    Some(text.to_owned())
}

/// Names the row that takes most from the goal's metric, as a clause.
pub fn worst_row(platform: &Platform, fmeda: &Fmeda, goal: Goal) -> Option<String> {
    let (worst, index, fit) = fmeda.worst_row(goal)?;
    Some(format!(
        "chiefly from {} FIT of \"{}\" in {} of \"{}\"",
        numbers::figure(fit),
        worst.modes[index].name,
        part(platform, worst),
        platform.subsystems[worst.subsystem].name
    ))
}

/// Returns a sentence for each goal that the design misses.
pub fn misses(platform: &Platform, fmeda: &Fmeda) -> Vec<String> {
    let Some(asil) = platform.asil() else {
        return Vec::new();
    };
    let sentence = |goal: Goal| {
        Some(format!(
            "The {} is {} where {asil} needs {}, {}.",
            goal.name(),
            figure(goal, fmeda.metrics.figure(goal)?),
            bound(goal, asil),
            worst_row(platform, fmeda, goal)?
        ))
    };
    fmeda.metrics.missed(asil).filter_map(sentence).collect()
}

/// Says which components have only assumed failure modes, if any have.
pub fn assumed(platform: &Platform, fmeda: &Fmeda) -> Option<String> {
    let parts = fmeda
        .parts
        .iter()
        .filter(|part| part.faults == Faults::Assumed);
    let mut names = Vec::from_iter(parts.map(|part| &*platform.components[part.component].name));
    names.sort_unstable();
    names.dedup();
    (!names.is_empty()).then(|| {
        format!(
            "These state no failure modes, so all their faults count as dangerous: {}.",
            listed(&names)
        )
    })
}

pub fn assumptions(model: &Model, platform: &Platform, fmeda: &Fmeda) -> Vec<String> {
    let mut lines = vec![
        "The metrics follow ISO 26262-5 as open tools and vendors' reports apply it. Steadycore is \
         not a qualified tool, and the metrics are only one part of what a safety level demands."
            .to_owned(),
        format!(
            "Each rate is the mean over a life T of {} hours. Software is left out.",
            exact(model.mission_hours)
        ),
        "A level is reached if the SPFM of permanent faults, the SPFM of transient faults, the LFM \
         of permanent faults and the PMHF of all faults each meet its goal."
            .to_owned(),
        "The PMHF is the residual rate plus the dual-point failures. A mechanism of rate m, which \
         is tested every τ with the coverage L and covers the share K of a rate f, adds \
         f K m ((1 - L) T + L τ) / 2. A covered fault that stays hidden adds a term of the same \
         form. Editions of the standard differ here."
            .to_owned(),
        "Where several mechanisms cover a failure mode, only the best counts. A fault that is \
         reported is mended, or the chip goes to a safe state."
            .to_owned(),
        "Parallel copies, groups, spare cores and the schedule's replicas earn no coverage by \
         themselves."
            .to_owned(),
    ];
    lines.extend(model.safety.tolerant_time_s.map(|seconds| {
        format!(
            "A self-test covers a fault only if it runs at least every {}.",
            duration(seconds)
        )
    }));
    let unrelated = model
        .subsystems
        .iter()
        .filter(|subsystem| !subsystem.safety_related);
    let unrelated = Vec::from_iter(unrelated.map(|subsystem| subsystem.name.as_str()));
    if !unrelated.is_empty() {
        lines.push(format!(
            "These are not safety-related, and are left out: {}.",
            unrelated.join(", ")
        ));
    }
    lines.extend(assumed(platform, fmeda));
    if fmeda.parts.iter().any(|part| part.faults == Faults::Upsets) {
        lines.push(
            "The upsets of transient fault rates and register profiles count beside the failure \
             laws. A core that runs tasks is taken to run its most exposed task all the time."
                .to_owned(),
        );
    }
    for (one, index, _) in fmeda.rows() {
        let mode = &one.modes[index];
        let line = measured(mode).map(|origin| {
            let component = &platform.components[one.component].name;
            format!("\"{}\" of {component} was measured on {origin}.", mode.name)
        });
        lines.extend(line.filter(|line| !lines.contains(line)));
    }
    lines
}
