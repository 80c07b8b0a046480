//! Repeats a cluster of cards, with its wires to the rest of the platform.

use super::Edit;
use super::arrange::GAP;
use super::clipboard::{excerpt, insert};
use crate::model::{Model, names};
use crate::report::diagram::{Sheet, bounds_of};
use crate::workbench::selection::Selection;

/// Adds copies of the cards until there are `count` clusters, which stand in a grid.
pub fn repeat(cards: Vec<usize>, count: usize) -> Edit {
    Edit::new("Repeat", move |model| {
        let cluster = excerpt(model, &Selection::of_cards(cards.clone()));
        let diagram = Sheet::Platform.diagram(&cluster);
        let (Some([low, high]), Some([corner, _])) = (
            bounds_of(
                diagram
                    .cards
                    .iter()
                    .map(|card| card.own_bounds())
                    .chain(diagram.bounds()),
            ),
            bounds_of(diagram.cards.iter().map(|card| card.own_bounds())),
        ) else {
            return Ok(None);
        };
        let columns = if count <= 4 {
            count
        } else {
            (count - 1).isqrt() + 1
        };
        let original = model.clone();
        for copy in 1..count {
            let cell = [copy % columns, copy / columns];
            let at = [0, 1].map(|i| corner[i] + cell[i] as f32 * (high[i] - low[i] + 2.0 * GAP));
            let [first, first_group] = [model.subsystems.len(), model.groups.len()];
            insert(model, cluster.clone(), Some(at), None);
            let new_names = (model.subsystems[first..]
                .iter()
                .map(|card| card.name.clone()))
            .chain(
                model.groups[first_group..]
                    .iter()
                    .map(|group| group.name.clone()),
            );
            let twins = Vec::from_iter(cluster.member_names().cloned().zip(new_names));
            copy_outer_wires(model, &original, &twins);
            join_outer_groups(model, &original, &twins);
        }
        Ok(None)
    })
}

fn twin_of<'a>(twins: &'a [(String, String)], name: &String) -> Option<&'a String> {
    twins
        .iter()
        .find(|pair| pair.0 == *name)
        .map(|pair| &pair.1)
}

/// Wires the copy to a new port of each card outside the cluster that the original is wired to.
fn copy_outer_wires(model: &mut Model, original: &Model, twins: &[(String, String)]) {
    for mut wire in original.connections.iter().cloned() {
        let (inner, twin, outer) = match [&wire.from.0, &wire.to.0].map(|end| twin_of(twins, end)) {
            [Some(twin), None] => (&mut wire.from, twin, &mut wire.to),
            [None, Some(twin)] => (&mut wire.to, twin, &mut wire.from),
            _ => continue,
        };
        let Some(peer) = model
            .subsystems
            .iter_mut()
            .find(|card| card.name == outer.0)
        else {
            continue;
        };
        inner.0.clone_from(twin);
        outer.1 = names::fresh(&outer.1, |name| peer.ports.iter().any(|port| port == name));
        peer.ports.push(outer.1.clone());
        wire.via.clear();
        model.connections.push(wire);
    }
}

/// Puts the copy into each outer group of the original. Spares are the designer's claim, so the
/// group then needs as many more members as it gains.
fn join_outer_groups(model: &mut Model, original: &Model, twins: &[(String, String)]) {
    for (group, before) in model.groups.iter_mut().zip(&original.groups) {
        if twin_of(twins, &before.name).is_none() {
            for twin in before
                .members
                .iter()
                .filter_map(|member| twin_of(twins, member))
            {
                group.members.push(twin.clone());
                group.needs = group.needs.map(|needs| needs.saturating_add(1));
            }
        }
    }
}
