//! Edits that make, change and remove groups.

use std::collections::BTreeSet;

use super::Edit;
use crate::model::{Group, Kind, Model, SecondRoutes, names};
use crate::workbench::selection::Selection;

/// Makes a group of the cards. A group that lies wholly among the
/// cards becomes a member in place of its own.
///
/// A box that is drawn around a mesh takes its routers too, but the group is to count its cores. So
/// several interconnects beside several other cards are left out.
pub fn group(mut cards: Vec<usize>) -> Edit {
    Edit::new("Group", move |model| {
        let is_end = |card: &usize| model.subsystems[*card].kind != Kind::Interconnect;
        let ends = cards.iter().filter(|card| is_end(card)).count();
        if ends > 1 && cards.len() - ends > 1 {
            cards.retain(is_end);
        }
        let contents = model.group_contents();
        let is_within = |&group: &usize| {
            let inside = &contents[group].0;
            !inside.is_empty()
                && inside.len() < cards.len()
                && inside.iter().all(|card| cards.contains(card))
        };
        let within = Vec::from_iter((0..contents.len()).filter(is_within));
        let is_nested = |name: &str| {
            within
                .iter()
                .any(|&outer| model.groups[outer].has_member(name))
        };
        let covered = BTreeSet::from_iter(within.iter().flat_map(|&group| &contents[group].0));
        let groups = within
            .iter()
            .map(|&group| &model.groups[group].name)
            .filter(|name| !is_nested(name));
        let loose = cards
            .iter()
            .filter(|card| !covered.contains(card))
            .map(|&card| &model.subsystems[card].name);
        let members = Vec::from_iter(groups.chain(loose).cloned());
        model.groups.push(Group {
            name: names::fresh("Group 1", |name| model.names_a_member(name)),
            // Spares are the designer's claim, so a new group needs all its members.
            needs: None,
            members,
            connected: false,
            collapsed: false,
        });
        Ok(Some(Selection::Group(model.groups.len() - 1)))
    })
}

pub fn replace_group(index: usize, new: Group) -> Edit {
    Edit::plain("Edit group", move |model| {
        model.rename_group(index, &new.name);
        model.groups[index] = new;
    })
}

pub fn set_collapsed(index: usize, collapsed: bool) -> Edit {
    let label = if collapsed { "Collapse" } else { "Expand" };
    Edit::plain(label, move |model| {
        model.groups[index].collapsed = collapsed
    })
    .cosmetic()
}

pub fn credit_routes(routes: SecondRoutes) -> Edit {
    Edit::new("Credit second routes", move |model| {
        model.groups = routes.groups;
        Ok(Some(Selection::Group(routes.group)))
    })
}

/// Takes the names out of every group. A group that is left empty goes too, and one that now needs
/// more members than it has shows as a problem.
pub(super) fn remove_members(model: &mut Model, mut gone: Vec<String>) {
    while !gone.is_empty() {
        let is_emptied = |group: &mut Group| {
            let before = group.members.len();
            group.members.retain(|member| !gone.contains(member));
            before > 0 && group.members.is_empty()
        };
        gone = Vec::from_iter(
            model
                .groups
                .extract_if(.., is_emptied)
                .map(|group| group.name),
        );
    }
}

/// Removes the group, and keeps its subsystems.
pub(super) fn ungroup(model: &mut Model, index: usize) {
    let name = model.groups.remove(index).name;
    if !model.names_a_member(&name) {
        remove_members(model, vec![name]);
    }
}
