//! Replacing an element so that everything that refers to it follows.

use super::{Edit, EditError};
use crate::model::renaming::{follow, is_first};
use crate::model::{Component, Model, Strategy, Subsystem};

/// Returns the reason why the item at `own_index` among `names` cannot be called `wanted`.
pub fn name_refusal<'a>(
    wanted: &str,
    own_index: usize,
    names: impl IntoIterator<Item = &'a String>,
) -> Option<EditError> {
    if wanted.is_empty() {
        return Some(EditError::EmptyName);
    }
    let is_taken = names
        .into_iter()
        .enumerate()
        .any(|(index, name)| index != own_index && name == wanted);
    is_taken.then(|| EditError::NameTaken(wanted.to_owned()))
}

/// Makes the stored choice fit the candidates again.
pub(super) fn reconcile(subsystem: &mut Subsystem) {
    if let Some(chosen) = &subsystem.chosen {
        let strategy = subsystem
            .strategies
            .iter()
            .find(|s| **s == chosen.strategy)
            .or(subsystem.strategies.first());
        subsystem.chosen = strategy.and_then(|strategy| subsystem.choice_under(strategy));
    }
}

/// Applies `change` to each candidate strategy and to the chosen strategy, so that the choice still
/// matches a candidate.
pub(super) fn change_strategies(subsystem: &mut Subsystem, change: impl Fn(&mut Strategy)) {
    for strategy in &mut subsystem.strategies {
        change(strategy);
    }
    if let Some(choice) = &mut subsystem.chosen {
        change(&mut choice.strategy);
    }
}

/// Replaces a subsystem. A new port, strategy or mechanism counts as a change of the old one at
/// the same index.
pub fn replace_subsystem(index: usize, mut new: Subsystem) -> Edit {
    Edit::plain("Edit subsystem", move |model| {
        model.rename_subsystem(index, &new.name);
        let old = &model.subsystems[index];
        let renamed = old.ports.iter().zip(new.ports.clone()).enumerate();
        for (_, (was, now)) in renamed
            .filter(|(port, (was, now))| *was != now && is_first(*port, was, old.ports.iter()))
        {
            let ends = model
                .connections
                .iter_mut()
                .flat_map(|c| [&mut c.from, &mut c.to]);
            follow(
                ends.filter(|end| end.0 == new.name).map(|end| &mut end.1),
                was,
                &now,
            );
            if let Some(side) = new.port_sides.remove(was) {
                new.port_sides.insert(now, side);
            }
        }
        if let Some(chosen) = new
            .chosen
            .as_mut()
            .filter(|_| old.strategies.len() == new.strategies.len())
            && let Some(place) = old
                .strategies
                .iter()
                .position(|strategy| *strategy == chosen.strategy)
        {
            chosen.strategy = new.strategies[place].clone();
        }
        if let Some(chosen) = new
            .chosen
            .as_mut()
            .filter(|_| old.mechanisms.len() == new.mechanisms.len())
        {
            for (was, now) in old.mechanisms.iter().zip(&new.mechanisms) {
                follow(&mut chosen.mechanisms, &was.name, &now.name);
            }
        }
        // A mechanism that becomes optional stays in the design.
        for now in new.mechanisms.clone().iter().filter(|now| now.optional) {
            if old
                .mechanisms
                .iter()
                .any(|was| was.name == now.name && !was.optional)
            {
                new.chosen = new.choice();
                new.chosen
                    .iter_mut()
                    .for_each(|chosen| chosen.mechanisms.push(now.name.clone()));
            }
        }
        new.port_sides.retain(|port, _| new.ports.contains(port));
        reconcile(&mut new);
        model.subsystems[index] = new;
    })
}

pub fn replace_component(index: usize, new: Component) -> Edit {
    Edit::plain("Edit component", move |model| {
        model.rename_component(index, &new.name);
        // A new level counts as the old level at the same index, renamed.
        let old = std::mem::replace(&mut model.components[index], new.clone());
        if old.failure_modes.len() == new.failure_modes.len() {
            for (was, now) in old
                .failure_modes
                .iter()
                .zip(new.failure_modes.iter())
                .filter(|(was, now)| was.name != now.name)
            {
                model.follow_failure_mode(&new.name, &was.name, &now.name);
            }
        }
        for subsystem in model
            .subsystems
            .iter_mut()
            .filter(|subsystem| subsystem.components.contains(&new.name))
        {
            let place = old
                .levels
                .iter()
                .position(|level| Some(&level.name) == subsystem.level.as_ref());
            if let Some(place) = place.filter(|&place| {
                !new.levels
                    .iter()
                    .any(|level| level.name == old.levels[place].name)
            }) {
                subsystem.level =
                    (old.levels.len() == new.levels.len()).then(|| new.levels[place].name.clone());
            }
        }
    })
}

/// Renames a card, or one of its ports.
pub fn rename(
    model: &Model,
    card: usize,
    port: Option<usize>,
    name: &str,
) -> Result<Edit, EditError> {
    let mut subsystem = model.subsystems[card].clone();
    let refusal = match port {
        Some(port) => name_refusal(name, port, &subsystem.ports),
        None => name_refusal(name, card, model.member_names()),
    };
    name.clone_into(port.map_or(&mut subsystem.name, |port| &mut subsystem.ports[port]));
    match refusal {
        Some(refusal) => Err(refusal),
        None => Ok(Edit {
            label: "Rename".to_owned(),
            ..replace_subsystem(card, subsystem)
        }),
    }
}
