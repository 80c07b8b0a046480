//! What the flags of `optimize` ask for: changes to the model, and this shard's searches.

use super::CommandError;
use super::arguments::Optimize;
use crate::model::amount::hazard_of_reliability;
use crate::model::{AREA, Model, POWER, names};
use crate::study::{Metric, Settings, Study};

/// One search.
#[derive(Debug)]
pub struct PlannedSearch {
    pub settings: Settings,
    /// The swept limit, if it is tighter than the one that the results are saved under.
    pub tighter: Option<f64>,
}

pub fn loosest(arguments: &Optimize) -> Option<f64> {
    arguments.sweep.as_ref()?.1.iter().copied().reduce(f64::max)
}

/// Each seed under each swept limit, as far as they fall to this shard.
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
    let of_seed = |step: u32| {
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
        .flat_map(of_seed)
        .skip(first as usize)
        .step_by(shards as usize)
        .collect();
    match runs.len() {
        0 => Err(CommandError::bad_usage(
            "there are fewer searches than shards, and none for this one; raise --seeds",
        )),
        2.. if arguments.seconds.is_some() && evaluations.is_none() => {
            Err(CommandError::bad_usage(
                "the first of several searches would take all the --seconds; give --evaluations too",
            ))
        }
        _ => Ok(runs),
    }
}

/// `swept` is the value of the swept limit.
pub fn apply_flags(
    model: &mut Model,
    arguments: &Optimize,
    swept: Option<f64>,
) -> Result<(), CommandError> {
    let schedules = arguments.study.schedules();
    let is_of_lifetime = arguments.study == Study::Lifetime;
    let misuses = [
        (
            arguments.scheme.is_some() && !schedules,
            "--scheme needs --study schedule or --study platforms",
        ),
        (
            arguments.mttf_years.is_some() && !is_of_lifetime,
            "--mttf-years needs --study lifetime",
        ),
        (
            arguments.target.is_some() && is_of_lifetime,
            "the lifetime study's target is an MTTF; use --mttf-years",
        ),
        (
            arguments.target.is_some() && arguments.study == Study::Voltage,
            "the voltage study has no target; use --limit power_w=WATTS",
        ),
    ];
    if let Some((_, misuse)) = misuses.into_iter().find(|misuse| misuse.0) {
        return Err(CommandError::bad_usage(misuse));
    }
    model.lifetime.target_mttf_years = arguments.mttf_years.or(model.lifetime.target_mttf_years);
    model.application.scheme = arguments.scheme.unwrap_or(model.application.scheme);
    match arguments.target {
        Some(target) if schedules => {
            model.application.max_failure_per_hour =
                Some(-(-hazard_of_reliability(target) / model.mission_hours).exp_m1())
        }
        target => model.target = target.or(model.target),
    }
    let mut known = match arguments.study {
        Study::Redundancy => model.resource_names(),
        Study::Schedule | Study::Platforms => vec![Metric::FailurePerHour.key().to_owned()],
        Study::Lifetime => vec![AREA.to_owned()],
        Study::Voltage => vec![POWER.to_owned()],
    };
    let listed = known.join(", ");
    known.extend(
        [AREA, POWER]
            .map(str::to_owned)
            .into_iter()
            .filter(|_| arguments.study == Study::Redundancy),
    );
    let swept = arguments
        .sweep
        .as_ref()
        .map(|(name, _)| (name.clone(), swept));
    for (name, limit) in arguments.limits.iter().chain(&swept) {
        if !known.contains(name) {
            let remedy = names::suggestion(name, known.iter().map(String::as_str))
                .unwrap_or(format!("it can limit {listed}"));
            let remedy = if name == Metric::FailurePerHour.key() {
                "add --study schedule".to_owned()
            } else {
                remedy
            };
            let (study, path) = (arguments.study.name(), arguments.model.display());
            return Err(CommandError::bad_input(format!(
                "--limit {name}: the {study} study of {path} has no such resource; {remedy}"
            )));
        }
        match limit {
            _ if schedules => model.application.max_failure_per_hour = *limit,
            Some(limit) => drop(model.limits.insert(name.clone(), *limit)),
            None => drop(model.limits.remove(name)),
        }
    }
    Ok(())
}
