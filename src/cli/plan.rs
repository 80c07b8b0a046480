//! What the flags of `optimize` ask for: changes to the model, and this shard's searches.

use super::arguments::Optimize;
use super::outcome::CommandError;
use crate::analysis::{Assessment, Requirement, Unmet};
use crate::formats::digest::{self, PlannedRun};
use crate::formats::number::{at_least, at_most};
use crate::model::amount::hazard_of_reliability;
use crate::model::{AREA, Model, POWER, names, switch};
use crate::probability::Probability;
use crate::report::mission::words;
use crate::report::numbers::probability;
use crate::report::safety;
use crate::study::{
    Description, Front, FrontView, Limit, NoteKind, STUDIES, Settings, StudyRef, Target,
};

/// One of the searches that the command makes.
pub struct PlannedSearch {
    pub settings: Settings,
    /// The swept limit, if it is tighter than the one that the results are saved under.
    pub tighter: Option<f64>,
}

/// Returns the largest value of the swept limit.
pub fn loosest(arguments: &Optimize) -> Option<f64> {
    arguments.sweep.as_ref()?.1.iter().copied().reduce(f64::max)
}

/// Returns this shard's part of the searches. There is one search for each seed under each swept
/// limit.
pub fn runs(arguments: &Optimize) -> Result<Vec<PlannedSearch>, CommandError> {
    let &Optimize {
        method,
        seed,
        best_only,
        evaluations,
        ..
    } = arguments;
    let (first, shards) = arguments.shard.unwrap_or((0, 1));
    let limits: Vec<Option<f64>> = arguments.sweep.as_ref().map_or(vec![None], |(_, values)| {
        values
            .iter()
            .map(|&value| Some(value).filter(|_| Some(value) != loosest(arguments)))
            .collect()
    });
    let seeds = arguments
        .seeds
        .unwrap_or(shards.div_ceil(limits.len() as u32));
    let searches_of_seed = |step: u32| {
        limits.iter().map(move |&tighter| PlannedSearch {
            settings: Settings {
                method,
                seed: seed.wrapping_add(step.into()),
                best_only,
                evaluations,
            },
            tighter,
        })
    };
    let runs: Vec<PlannedSearch> = (0..seeds)
        .flat_map(searches_of_seed)
        .skip(first as usize)
        .step_by(shards as usize)
        .collect();
    match runs.len() {
        0 => Err(CommandError::bad_usage(
            "there are fewer searches than shards, and none for this one; raise --seeds",
        )),
        2.. if arguments.seconds.is_some() && evaluations.is_none() => {
            Err(CommandError::bad_usage(
                "the first of several searches would take all the --seconds; give --evaluations \
                 too",
            ))
        }
        _ => Ok(runs),
    }
}

/// Returns the digest by which `--resume` knows that a checkpoint belongs to this model and these
/// flags.
pub fn digest(model: &Model, study: StudyRef, searches: &[PlannedSearch]) -> String {
    let run = |&PlannedSearch { settings, tighter }: &PlannedSearch| PlannedRun {
        method: settings.method.name(),
        seed: settings.seed,
        best_only: settings.best_only,
        evaluations: settings.evaluations,
        tighter_limit: tighter,
    };
    digest::of_plan(
        model,
        &study.digest(model),
        study.name(),
        &Vec::from_iter(searches.iter().map(run)),
    )
}

/// Writes the flags into the model. `swept` is the value of the swept limit.
pub fn apply_flags(
    model: &mut Model,
    arguments: &Optimize,
    swept: Option<f64>,
) -> Result<(), CommandError> {
    if let Some(misuse) = misused_flag(arguments) {
        return Err(CommandError::bad_usage(misuse));
    }
    model.lifetime.target_mttf_years = arguments.mttf_years.or(model.lifetime.target_mttf_years);
    model.application.scheme = arguments.scheme.unwrap_or(model.application.scheme);
    model.target = arguments.target.or(model.target);
    model.safety.asil = arguments.asil.unwrap_or(model.safety.asil);
    apply_locks_and_objectives(model, arguments)?;
    let mut offered = model.resource_names();
    if arguments.study().description().takes_scheme {
        offered.push(Limit::FailurePerHour.name().to_owned());
    }
    let swept = arguments
        .sweep
        .as_ref()
        .map(|(name, _)| ("--sweep", name, swept));
    let limits = arguments
        .limits
        .iter()
        .map(|(name, value)| ("--limit", name, *value));
    for (flag, name, value) in limits.chain(swept) {
        check_limit(flag, name, &offered, arguments)?;
        match value {
            _ if name == Limit::FailurePerHour.name() => {
                model.application.max_failure_per_hour = value
            }
            Some(value) => _ = model.limits.insert(name.clone(), value),
            None => _ = model.limits.remove(name),
        }
    }
    if let Some(target) = arguments
        .target
        .filter(|_| arguments.study().description().target == Target::FailurePerHour)
    {
        // Transient faults alone must stay within the target, and a goal makes the search save
        // time.
        let per_hour =
            Probability::of_hazard(hazard_of_reliability(target) / model.mission_hours).fails;
        let goal = &mut model.application.max_failure_per_hour;
        *goal = Some(goal.map_or(per_hour, |stated| stated.min(per_hour)));
    }
    Ok(())
}

fn apply_locks_and_objectives(model: &mut Model, arguments: &Optimize) -> Result<(), CommandError> {
    for &objective in &arguments.objectives {
        switch(&mut model.whole_system.objectives, objective, true);
    }
    for (lock, name) in &arguments.locks {
        let Some(name) = name else {
            switch(&mut model.whole_system.locked, *lock, true);
            continue;
        };
        let Some(index) = model
            .subsystems
            .iter()
            .position(|subsystem| subsystem.name == *name)
        else {
            let drawn = model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.name.as_str());
            let remedy = names::suggestion(name, drawn).unwrap_or("name a drawn one".to_owned());
            return Err(CommandError::bad_input(format!(
                "--lock: {} has no subsystem \"{name}\"; {remedy}",
                arguments.model.display()
            )));
        };
        switch(&mut model.subsystems[index].locked, *lock, true);
    }
    Ok(())
}

/// Whether it takes an evaluation to know that the best design meets the bounds of the flags.
pub fn may_miss_a_flag(front: &Front, arguments: &Optimize) -> bool {
    let has_bound = arguments.target.is_some()
        || arguments.asil.is_some()
        || arguments.mttf_years.is_some()
        || !arguments.limits.is_empty()
        || arguments.sweep.is_some();
    has_bound
        && front
            .summary
            .notes
            .iter()
            .any(|note| note.kind == NoteKind::Unmet)
}

/// Says why the best design is no answer, if it misses a bound that a flag has asked for. What only
/// the file asks for is reported with the result instead.
pub fn missed_flag(best: &Assessment, view: FrontView, arguments: &Optimize) -> Option<String> {
    let is_limited = |limit: &str| {
        let swept = arguments.sweep.iter().map(|(name, _)| name);
        arguments
            .limits
            .iter()
            .map(|(name, _)| name)
            .chain(swept)
            .any(|name| name == limit)
    };
    let is_flagged = |unmet: &&Unmet| match &unmet.requirement {
        Requirement::Target => arguments.target.is_some(),
        Requirement::Safety(..) => arguments.asil.is_some(),
        Requirement::ServiceLife => arguments.mttf_years.is_some(),
        Requirement::FailurePerHour(None) => is_limited(Limit::FailurePerHour.name()),
        Requirement::Limit(resource) => is_limited(resource),
        _ => false,
    };
    best.unmet().iter().find(is_flagged)?;
    let nearest = view.front.nearest(view.system)?;
    let missed = nearest.unmet().iter().find(is_flagged)?;
    let risk = nearest.mission_risk()?;
    let nearest = match missed.requirement {
        Requirement::Target => format!(
            "The nearest fails its mission with {}, and with {} by permanent faults alone",
            probability(risk.probability().fails),
            probability(risk.permanent_probability().fails)
        ),
        Requirement::Safety(_, goal) => {
            let hardware = nearest.allocation.as_ref()?;
            format!(
                "The nearest has {}, {}",
                safety::words::figure(goal, missed.figures?[0]),
                safety::words::worst_row(
                    &hardware.platform,
                    hardware.figures.safety.as_ref()?,
                    goal
                )?
            )
        }
        Requirement::ServiceLife => {
            format!("The nearest lives {} years", at_most(missed.figures?[0]))
        }
        Requirement::FailurePerHour(_) => format!(
            "The nearest fails with {} per hour",
            at_least(missed.figures?[0])
        ),
        _ => format!("The nearest needs {}", at_least(missed.figures?[0])),
    };
    Some(format!(
        "The {} study found no design that meets {}. {nearest}; relax it, or try another study.",
        arguments.study().name(),
        words::requirement(&missed.requirement)
    ))
}

/// Returns the `--study` flag of each study that `fits` accepts.
fn study_flags(fits: impl Fn(&Description) -> bool) -> Vec<String> {
    let fitting = STUDIES.iter().filter(|study| fits(study.description()));
    fitting
        .map(|study| format!("--study {}", study.name()))
        .collect()
}

fn misused_flag(arguments: &Optimize) -> Option<String> {
    let &Description {
        target,
        takes_scheme,
        takes_locks,
        ..
    } = arguments.study().description();
    if arguments.scheme.is_some() && !takes_scheme {
        return Some(format!(
            "--scheme needs {}",
            study_flags(|study| study.takes_scheme).join(" or ")
        ));
    }
    if !takes_locks && (!arguments.locks.is_empty() || !arguments.objectives.is_empty()) {
        return Some(format!(
            "--lock and --objective need {}",
            study_flags(|study| study.takes_locks).join(" or ")
        ));
    }
    if arguments.mttf_years.is_some() && !target.includes(Target::MttfYears) {
        return Some(format!(
            "--mttf-years needs {}",
            study_flags(|study| study.target.includes(Target::MttfYears)).join(" or ")
        ));
    }
    None
}

fn check_limit(
    flag: &str,
    name: &str,
    offered: &[String],
    arguments: &Optimize,
) -> Result<(), CommandError> {
    let mut accepted: Vec<&str> = offered.iter().map(String::as_str).collect();
    // Area and power are built in, so they can be limited even if no component states them.
    accepted.extend([AREA, POWER]);
    if accepted.contains(&name) {
        return Ok(());
    }
    let remedy = if name == Limit::FailurePerHour.name() {
        format!("add {}", study_flags(|study| study.takes_scheme)[0])
    } else {
        names::suggestion(name, accepted).unwrap_or(format!("it can limit {}", offered.join(", ")))
    };
    Err(CommandError::bad_input(format!(
        "{flag} {name}: the {} study of {} has no such resource; {remedy}",
        arguments.study().name(),
        arguments.model.display()
    )))
}
