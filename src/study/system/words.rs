//! Says in words what a design changes, and what that buys.

use std::borrow::Borrow;

use super::blueprint::{Blueprint, FurtherInterconnect, Part, Scheduling};
use super::choices::Choices;
use super::figures::{COST, FAILURE, further_objectives};
use crate::analysis::{Evaluation, Metric};
use crate::model::{Profile, Subsystem, SubsystemId};
use crate::report::numbers::{amount, counted, factor, figure};
use crate::wording::sentence;

/// From this factor on, a change is given as a factor and not in per cent.
const MIN_FACTOR: f64 = 2.0;

/// `figures` has those of the user's own design, and then those of this one.
pub fn summary(
    choices: &Choices,
    blueprint: &Blueprint,
    evaluation: &Evaluation,
    metrics: &[Metric],
    figures: Option<[&[f64]; 2]>,
) -> String {
    let changes = changes(choices, blueprint, evaluation);
    if changes.is_empty() {
        return "The starting design, unchanged.".to_owned();
    }
    let changes = sentence(&changes.join("; "));
    let Some([own, new]) = figures else {
        return changes;
    };
    let mut effects = vec![
        failure_effect(own[FAILURE], new[FAILURE]),
        cost_effect(new[COST] - own[COST]),
    ];
    for objective in further_objectives(choices.model) {
        let index = metrics.iter().position(|metric| *metric == objective);
        effects.extend(index.map(|index| further_effect(&objective, own[index], new[index])));
    }
    format!("{changes} It {}.", joined(&effects))
}

/// Joins the items as in "a, b and c".
fn joined<T: Borrow<str>>(items: &[T]) -> String {
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("{} and {}", others.join(", "), last.borrow())
        }
        _ => items.join(""),
    }
}

fn failure_effect(own: f64, new: f64) -> String {
    let percent = 100.0 * (new / own - 1.0).abs();
    if new == own || percent < 0.05 {
        "fails about as often".to_owned()
    } else if new == 0.0 {
        "never fails".to_owned()
    } else if own == 0.0 {
        "can fail".to_owned()
    } else if own / new >= MIN_FACTOR {
        format!("fails {} times less often", factor(own / new))
    } else if new / own >= MIN_FACTOR {
        format!("fails {} times as often", factor(new / own))
    } else {
        format!(
            "fails {percent:.1} % {} often",
            if new < own { "less" } else { "more" }
        )
    }
}

fn cost_effect(extra: f64) -> String {
    let difference = amount(extra.abs());
    match extra.partial_cmp(&0.0) {
        Some(std::cmp::Ordering::Greater) => format!("costs {difference} more"),
        Some(std::cmp::Ordering::Less) => format!("costs {difference} less"),
        _ => "costs the same".to_owned(),
    }
}

fn further_effect(metric: &Metric, own: f64, new: f64) -> String {
    let (verb, unit) = match metric {
        Metric::MttfYears => ("lives", "years"),
        Metric::MeanPower => ("draws", "W"),
        Metric::Pnr => ("has a PNR of", "per W"),
        _ => ("takes", "mm²"),
    };
    let [own, new] = [own, new].map(figure);
    match own == new {
        true => format!("still {verb} {new} {unit}"),
        false => format!("{verb} {new} {unit} instead of {own}"),
    }
}

/// Says how the built subsystem differs from the drawn one, apart from its type.
fn settings(choices: &Choices, part: &Part, built: &Subsystem) -> Vec<String> {
    let drawn = choices.subsystem(part);
    let mut settings = Vec::new();
    if let (Some(before), Some(after)) = (drawn.choice(), built.choice())
        && (before.label(), &before.software) != (after.label(), &after.software)
    {
        settings.push(match after.software.is_empty() {
            true => after.label(),
            false => format!("{} with {}", after.label(), after.software.join(", ")),
        });
    }
    let component = choices.component(part);
    let level_of = |subsystem: &Subsystem| component.level(subsystem.level.as_deref());
    settings.extend(
        level_of(built)
            .filter(|&level| Some(level) != level_of(drawn))
            .map(|level| format!("the level \"{}\"", level.name)),
    );
    let hardened = |profile: Option<&Profile>| profile.map(Profile::hardened).unwrap_or_default();
    let registers = hardened(built.profile.as_ref());
    if registers != hardened(choices.profile(part)) {
        settings.push(match registers.len() {
            0 => "plain registers".to_owned(),
            count => counted(count, "hardened register"),
        });
    }
    settings
}

fn changes(choices: &Choices, blueprint: &Blueprint, evaluation: &Evaluation) -> Vec<String> {
    let model = choices.model;
    let built = &evaluation.system.model.subsystems;
    // Each change, with the names of the subsystems that it applies to.
    let mut changed: Vec<(String, Vec<String>)> = Vec::new();
    let mut added: Vec<(String, usize)> = Vec::new();
    for (part, subsystem) in blueprint.parts.iter().zip(built) {
        let drawn = choices.subsystem(part);
        let mut details = settings(choices, part, subsystem);
        let components = |subsystem: &Subsystem| {
            let mut names = subsystem
                .choice()
                .map(|choice| choice.components)
                .unwrap_or_default();
            names.dedup();
            names
        };
        if part.is_added {
            details.insert(0, choices.component(part).name.clone());
            *entry(&mut added, details.join(" with ")) += 1;
            continue;
        }
        if components(subsystem) != components(drawn) {
            details.insert(0, components(subsystem).join(" and "));
        }
        if !details.is_empty() {
            let name = match drawn.name == subsystem.name {
                true => drawn.name.clone(),
                false => format!("{} (now {})", drawn.name, subsystem.name),
            };
            entry(&mut changed, details.join(", ")).push(name);
        }
    }
    let mut changes = Vec::from_iter(
        changed
            .iter()
            .map(|(change, names)| format!("changes {} to {change}", joined(names))),
    );
    let stays = |id: SubsystemId| {
        blueprint
            .parts
            .iter()
            .any(|part| !part.is_added && part.like == id)
    };
    let removed = Vec::from_iter(
        model
            .subsystem_ids()
            .filter(|&id| !stays(id))
            .map(|id| model.subsystems[id].name.as_str()),
    );
    if !removed.is_empty() {
        changes.push(format!("removes {}", joined(&removed)));
    }
    changes.extend(
        added
            .iter()
            .map(|(core, count)| format!("adds {count} × {core}")),
    );
    changes.extend(blueprint.further.map(|further| match further {
        FurtherInterconnect::Bus => "adds a second bus that traffic can move to".to_owned(),
        FurtherInterconnect::Link(first, second) => format!(
            "adds a link from {} to {}",
            built[first].name, built[second].name
        ),
    }));
    if blueprint.scheduling != Scheduling::AsDrawn {
        changes.push("has a new schedule".to_owned());
    }
    let drawn_blocks = &choices.system.current.blocks;
    if drawn_blocks
        .iter()
        .flatten()
        .any(|&block| !evaluation.design.blocks.contains(&Some(block)))
    {
        changes.push("has a new floorplan".to_owned());
    }
    changes
}

/// Returns the value of `key` in a list that keeps its order.
fn entry<T: Default>(list: &mut Vec<(String, T)>, key: String) -> &mut T {
    let index = list
        .iter()
        .position(|(listed, _)| *listed == key)
        .unwrap_or_else(|| {
            list.push((key, T::default()));
            list.len() - 1
        });
    &mut list[index].1
}
