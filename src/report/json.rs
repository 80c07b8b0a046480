//! The JSON that the commands print. Its keys are a stable interface. An infinite or unknown figure
//! is `null`.

use serde_json::{Map, Value, json};

use super::redundancy::{groups, tables};
use crate::analysis::Unmet;
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::analysis::redundancy::{EvaluatedAllocation, ReliabilityFigures, importance, upgrades};
use crate::model::{Model, Platform, SubsystemId, SubsystemOption, with_ids};
use crate::probability::Probability;

/// Returns an object with the keys of `a` and then the keys of `b`.
pub fn joined(mut a: Value, b: Value) -> Value {
    if let (Value::Object(a), Value::Object(b)) = (&mut a, b) {
        a.extend(b);
    }
    a
}

pub fn counts(model: &Model) -> Value {
    json!({
        "components": model.components.len(),
        "subsystems": model.subsystems.len(),
        "connections": model.connections.len(),
        "functions": model.functions.len(),
        "jobs": model.application.jobs.len(),
        "tasks": model.application.task_count(),
        "edges": model.application.edge_count(),
        "registers": model.register_count(),
    })
}

fn probability(probability: Probability) -> Value {
    json!({"reliability": probability.works, "unreliability": probability.fails})
}

/// Whole amounts are written without a fraction.
fn resources(platform: &Platform, amounts: &[f64]) -> Value {
    let number = |&amount: &f64| {
        if amount.fract() == 0.0 && amount < 1e15 {
            json!(amount as u64)
        } else {
            json!(amount)
        }
    };
    Value::Object(
        platform
            .resources
            .iter()
            .map(|r| r.name.clone())
            .zip(amounts.iter().map(number))
            .collect::<Map<_, _>>(),
    )
}

/// Describes one design on a front of allocations.
pub fn allocation_point(platform: &Platform, chance: Probability, amounts: &[f64]) -> Value {
    let mut object = probability(chance);
    object["resources"] = resources(platform, amounts);
    object
}

fn summary(platform: &Platform, summary: &ReliabilityFigures) -> Value {
    let rest = json!({
        "mttf_hours": summary.mttf_hours,
        "fit": summary.fit(platform.mission_hours),
        "resources": resources(platform, &summary.amounts),
    });
    joined(probability(summary.probability()), rest)
}

fn choice(platform: &Platform, subsystem: SubsystemId, option: &SubsystemOption) -> Value {
    let choice = platform.choice(subsystem, option);
    let strategy = match &choice.strategy {
        block @ crate::model::Strategy::RecoveryBlock { .. } => format!("{block:#}"),
        other => other.label(choice.components.len()),
    };
    let mut all = json!({
        "name": platform.subsystems[subsystem].name,
        "strategy": strategy,
        "components": choice.components,
        "software": choice.software,
    });
    if platform.safety.is_some() {
        all["mechanisms"] = json!(choice.mechanisms);
    }
    all
}

/// `unmet` has the requirements that the whole design misses.
pub fn evaluation(evaluated: &EvaluatedAllocation, unmet: &[Unmet]) -> Value {
    let EvaluatedAllocation {
        platform,
        allocation,
        figures,
    } = evaluated;
    let subsystems = with_ids(importance(platform, figures)).map(|(id, importance)| {
        let importance = json!({"importance": {
            "share": importance.share,
            "birnbaum": importance.birnbaum,
            "risk_achievement_worth": importance.achievement_worth,
            "risk_reduction_worth": importance.reduction_worth,
        }});
        joined(
            joined(
                choice(platform, id, &allocation[id]),
                summary(platform, &figures.subsystems[id]),
            ),
            importance,
        )
    });
    let functions = platform.functions.iter().zip(&figures.functions);
    let functions = functions.map(|(function, figures)| {
        let depends_on: Vec<&str> = figures
            .subsystems
            .iter()
            .map(|&id| evaluated.name_of(id))
            .collect();
        let name = json!({"name": function.stated.name});
        let chance = probability(Probability::of_hazard(figures.hazard));
        let rest = json!({
            "delay_s": figures.delay_s,
            "depends_on": depends_on,
            "unmet": figures.unmet,
        });
        joined(joined(name, chance), rest)
    });
    let upgrades = upgrades(platform, allocation, figures).into_iter();
    let upgrades = upgrades.map(|upgrade| {
        let rest = json!({
            "extra_cost": upgrade.extra_cost,
            "unreliability_gain": upgrade.gain,
            "within_limits": upgrade.within_limits,
        });
        joined(choice(platform, upgrade.subsystem, &upgrade.option), rest)
    });
    let rest = json!({
        "hours_to_1_percent_failed": figures.hours_to_1_percent,
        "hours_to_10_percent_failed": figures.hours_to_10_percent,
        "meets_requirements": unmet.is_empty(),
        "subsystems": Value::from_iter(subsystems),
        "functions": Value::from_iter(functions),
        "upgrades": Value::from_iter(upgrades),
        "notes": tables::remarks(evaluated, unmet),
    });
    let mut all = joined(summary(platform, &figures.total), rest);
    groups::add_json(evaluated, &mut all);
    all
}

pub fn uncertainty(platform: &Platform, uncertainty: &Uncertainty) -> Value {
    let swings = uncertainty.swings.iter().map(|swing| {
        json!({
            "component": platform.components[swing.part].name,
            "error_factor": swing.error_factor,
            "unreliability_low": swing.low,
            "unreliability_high": swing.high,
        })
    });
    let [p5, median, p95] = uncertainty.percentiles;
    json!({
        "seed": uncertainty.seed,
        "samples": uncertainty.samples,
        "unreliability": {"p5": p5, "median": median, "p95": p95, "mean": uncertainty.mean},
        "stays_best": uncertainty.stays_best,
        "undecided_samples": uncertainty.undecided,
        "tornado": Value::from_iter(swings),
    })
}
