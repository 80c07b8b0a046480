//! Checks of groups: their members, their counts, their nesting and their wires.

use super::{Element, MAX_GROUPED, Validator};
use crate::model::groups::{GroupTree, Groups, NestingFault};
use crate::model::routes::Routes;
use crate::model::{Group, Problem, names};

/// The diagram of "k of n" has about k (n - k + 1) nodes.
const MAX_COUNTING_NODES: usize = 1_000_000;

pub(super) fn check(check: &mut Validator) {
    let model = check.model;
    if model.groups.is_empty() {
        return;
    }
    let earlier = check.problems.len();
    let groups = names::index(model.groups.iter().map(|group| &group.name));
    for (index, group) in model.groups.iter().enumerate() {
        check.element = Element::Group(index);
        let name = group.name.as_str();
        check.unique_name(
            name,
            groups.get(name) == Some(&index) && !check.subsystems.contains_key(name),
        );
        check.listed_once("member", &group.members);
        for member in &group.members {
            if !check.subsystems.contains_key(member.as_str())
                && !groups.contains_key(member.as_str())
            {
                let known = model.member_names().map(String::as_str);
                let remedy =
                    check.remedy(member, known, "name a subsystem or a group, or remove it");
                check.error(format!("unknown member \"{member}\"; {remedy}"));
            }
        }
        count(check, group);
    }
    nesting(check);
    if model.subsystems.len().max(model.groups.len()) > MAX_GROUPED {
        check.element = Element::Field("groups");
        check.error(format!(
            "a model with groups may have at most {MAX_GROUPED} subsystems, and as many \
             groups; split it"
        ));
    }
    if model.groups.iter().any(|group| group.connected)
        && !check.problems[earlier..].iter().any(Problem::is_error)
    {
        wires(check);
    }
}

fn count(check: &mut Validator, group: &Group) {
    let (needs, count) = (group.needed(), group.members.len());
    if count == 0 {
        check.error("it has no members; add some, or remove it");
    } else if needs == 0 || needs > count {
        check.error(format!(
            "needs is {needs}, but it has {count} members; choose from 1 to {count}"
        ));
    } else if needs * (count - needs + 1) > MAX_COUNTING_NODES {
        check.error(format!(
            "{needs} of {count} has too many ways to fail; split the group"
        ));
    }
}

fn nesting(check: &mut Validator) {
    let groups = &check.model.groups;
    for fault in GroupTree::of(check.model).faults {
        match fault {
            NestingFault::Cycle(cycle) => {
                check.element = Element::Group(cycle[0]);
                let quoted = |&group: &usize| format!("\"{}\"", groups[group].name);
                let names = Vec::from_iter(cycle.iter().chain(&cycle[..1]).map(quoted));
                check.error(format!(
                    "it contains itself, through the cycle {}; remove one of these members",
                    names.join(" → ")
                ));
            }
            NestingFault::TooDeep(group, limit) => {
                check.element = Element::Group(group);
                check.error(format!(
                    "groups may nest at most {limit} deep; merge some of those in it"
                ));
            }
        }
    }
}

fn wires(check: &mut Validator) {
    let model = check.model;
    let routes = Routes::new(model, &model.subsystem_ids_by_name());
    match Groups::of(model, &routes) {
        Ok(groups) => {
            for (id, group) in groups.left_behind {
                let group = &model.groups[group].name;
                check.element = Element::Subsystem(id.0);
                check.warning(format!(
                    "it is reached only through interconnects that \"{group}\" can do \
                     without, so the figures miss its being cut off; put it in a connected \
                     group with \"{group}\""
                ));
            }
        }
        Err(group) => {
            check.element = Element::Group(group);
            check.error(
                "too few of its members reach each other, even while everything works; \
                wire them directly or through interconnects, or turn `connected` off",
            );
        }
    }
}
