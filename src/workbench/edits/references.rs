//! Replacing an element so that everything that refers to it follows.

use super::{Edit, EditError};
use crate::model::renaming::{follow, is_first};
use crate::model::{Component, Model, Subsystem};

/// Why the item at `own` among `names` cannot be called `wanted`.
pub fn name_refusal<'a>(
    wanted: &str,
    own: usize,
    names: impl IntoIterator<Item = &'a String>,
) -> Option<EditError> {
    if wanted.is_empty() {
        return Some(EditError::EmptyName);
    }
    let is_taken = names
        .into_iter()
        .enumerate()
        .any(|(index, name)| index != own && name == wanted);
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

/// Changes strategies in place. If the chosen one changes, it stays the chosen one.
pub(super) fn change_strategies(
    subsystem: &mut Subsystem,
    change: impl Fn(&mut crate::model::Strategy),
) {
    subsystem
        .strategies
        .iter_mut()
        .chain(subsystem.chosen.as_mut().map(|choice| &mut choice.strategy))
        .for_each(change);
}

/// Ports and strategies that stand at the same place count as the same one, changed.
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
        new.port_sides.retain(|port, _| new.ports.contains(port));
        reconcile(&mut new);
        model.subsystems[index] = new;
    })
}

pub fn replace_component(index: usize, new: Component) -> Edit {
    Edit::plain("Edit component", move |model| {
        model.rename_component(index, &new.name);
        // A level that stands at the same place counts as the same one, renamed.
        let old = std::mem::replace(&mut model.components[index], new.clone());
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
        None => name_refusal(name, card, model.subsystems.iter().map(|s| &s.name)),
    };
    name.clone_into(port.map_or(&mut subsystem.name, |port| &mut subsystem.ports[port]));
    refusal.map_or_else(
        || {
            Ok(Edit {
                label: "Rename".to_owned(),
                ..replace_subsystem(card, subsystem)
            })
        },
        Err,
    )
}
