//! The groups of a checked model, and the logic that they give the platform.

use super::networks::{Condition, connected};
use crate::logic::{Formula, Input, Logic};
use crate::model::routes::Routes;
use crate::model::{Model, SubsystemId, names};

/// Groups are compiled by recursion, so their depth is bounded.
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    Subsystem(SubsystemId),
    Group(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum NestingFault {
    /// Each of these groups is in the one before it, and the first is in the last.
    Cycle(Vec<usize>),
    /// The group, and the greatest depth allowed.
    TooDeep(usize, usize),
}

/// How the groups nest. Unknown members are left out.
pub struct GroupTree {
    pub members: Vec<Vec<Member>>,
    /// Each group comes after its members, but for the members that close a cycle.
    pub order: Vec<usize>,
    pub faults: Vec<NestingFault>,
}

impl GroupTree {
    pub fn of(model: &Model) -> Self {
        let subsystems = model.subsystem_ids_by_name();
        let groups = names::index(model.groups.iter().map(|group| &group.name));
        let find = |name: &String| match subsystems.get(name.as_str()) {
            Some(&id) => Some(Member::Subsystem(id)),
            None => groups.get(name.as_str()).copied().map(Member::Group),
        };
        let members = model
            .groups
            .iter()
            .map(|group| group.members.iter().filter_map(find).collect());
        let mut tree = Self {
            members: members.collect(),
            order: Vec::new(),
            faults: Vec::new(),
        };
        tree.sort();
        tree
    }

    fn sort(&mut self) {
        let mut depths: Vec<Option<usize>> = vec![None; self.members.len()];
        let mut is_entered = vec![false; self.members.len()];
        for start in 0..self.members.len() {
            // Each entry is a group, and how many of its members have been visited.
            let mut path = Vec::from_iter((!is_entered[start]).then_some((start, 0)));
            while let Some((group, visited)) = path.pop() {
                is_entered[group] = true;
                let Some(&member) = self.members[group].get(visited) else {
                    let inner = self.members[group]
                        .iter()
                        .filter_map(|member| match member {
                            Member::Group(inner) => depths[*inner],
                            Member::Subsystem(_) => None,
                        });
                    depths[group] = Some(1 + inner.max().unwrap_or(0));
                    if depths[group] == Some(MAX_DEPTH + 1) {
                        self.faults.push(NestingFault::TooDeep(group, MAX_DEPTH));
                    }
                    self.order.push(group);
                    continue;
                };
                path.push((group, visited + 1));
                match member {
                    Member::Group(inner) if !is_entered[inner] => path.push((inner, 0)),
                    Member::Group(inner) if depths[inner].is_none() => {
                        let cycle = path
                            .iter()
                            .map(|step| step.0)
                            .skip_while(|&one| one != inner);
                        self.faults.push(NestingFault::Cycle(cycle.collect()));
                    }
                    _ => {}
                }
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedGroup {
    pub name: String,
    pub members: Vec<Member>,
    pub needs: usize,
    pub connected: bool,
    /// What the group needs, in words.
    pub rule: String,
    /// The interconnects that lie on a way between the members of a connected group.
    pub relays: Vec<SubsystemId>,
    input: Input,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Groups {
    pub list: Vec<CheckedGroup>,
    /// The subsystems and groups that are in no group. The platform needs them all.
    pub outermost: Vec<Member>,
    pub logic: Logic,
    /// Each subsystem that is in no connected group, but hangs on interconnects that one can do
    /// without, with that group.
    pub left_behind: Vec<(SubsystemId, usize)>,
    /// For each subsystem, whether it lies in a group that states how many members it needs.
    is_counted: Vec<bool>,
    formula: Formula,
}

impl Groups {
    /// The groups' members, counts and nesting must be valid. The error is the first connected
    /// group whose members do not reach each other even while everything works.
    pub(in crate::model) fn of(model: &Model, routes: &Routes) -> Result<Self, usize> {
        let tree = GroupTree::of(model);
        let condition = |(group, members): (&super::Group, &Vec<Member>)| Condition {
            needs: group.needed(),
            members: members.clone(),
        };
        let conditions = Vec::from_iter(model.groups.iter().zip(&tree.members).map(condition));
        let mut formula = Formula::new(model.subsystems.len());
        let mut built = vec![(formula.always(), Vec::new()); conditions.len()];
        let input_of = |built: &[(Input, Vec<SubsystemId>)], member| match member {
            Member::Subsystem(id) => id.0,
            Member::Group(group) => built[group].0,
        };
        for &group in &tree.order {
            let Condition { needs, members } = &conditions[group];
            built[group] = if model.groups[group].connected {
                connected(&mut formula, routes, &conditions, group).ok_or(group)?
            } else {
                let inputs = members.iter().map(|&member| input_of(&built, member));
                (formula.at_least(*needs, inputs.collect()), Vec::new())
            };
        }
        let relays = built
            .iter()
            .flat_map(|(_, relays)| relays)
            .map(|&id| Member::Subsystem(id));
        let inside =
            rustc_hash::FxHashSet::from_iter(tree.members.iter().flatten().copied().chain(relays));
        let all = (model.subsystem_ids().map(Member::Subsystem))
            .chain((0..built.len()).map(Member::Group));
        let outermost = Vec::from_iter(all.filter(|member| !inside.contains(member)));
        formula.root = formula.all_of(
            outermost
                .iter()
                .map(|&member| input_of(&built, member))
                .collect(),
        );
        let checked =
            |((group, condition), (input, relays)): ((&super::Group, Condition), _)| CheckedGroup {
                name: group.name.clone(),
                members: condition.members,
                needs: condition.needs,
                connected: group.connected,
                rule: group.rule(),
                relays,
                input,
            };
        let (mut is_counted, mut is_connected) =
            (vec![false; formula.parts()], vec![false; formula.parts()]);
        for (group, (inside, _)) in model.groups.iter().zip(model.group_contents()) {
            for index in inside {
                is_counted[index] |= group.needs.is_some();
                is_connected[index] |= group.connected;
            }
        }
        let mut groups = Self {
            left_behind: Vec::new(),
            is_counted,
            list: model
                .groups
                .iter()
                .zip(conditions)
                .zip(built)
                .map(checked)
                .collect(),
            outermost,
            logic: Logic::of(&formula),
            formula,
        };
        groups.left_behind = groups.find_left_behind(routes, &is_connected);
        Ok(groups)
    }

    fn find_left_behind(
        &self,
        routes: &Routes,
        is_connected: &[bool],
    ) -> Vec<(SubsystemId, usize)> {
        let of_groups = self.list.iter().enumerate();
        let relays = Vec::from_iter(
            of_groups
                .flat_map(|(index, group)| group.relays.iter().map(move |&relay| (relay, index))),
        );
        let is_needed = |id: SubsystemId| self.logic.needs(id.0);
        let sure_routes = routes.through(is_needed);
        let hanging = |id: SubsystemId| {
            let tree = sure_routes.from(id);
            let reached =
                Vec::from_iter(relays.iter().filter(|(relay, _)| tree.to(*relay).is_some()));
            (!reached.iter().any(|(relay, _)| is_needed(*relay)))
                .then_some((id, reached.first()?.1))
        };
        let ends = (0..is_connected.len())
            .map(SubsystemId)
            .filter(|&id| !is_connected[id] && !routes.forwards(id) && !relays.is_empty());
        ends.filter_map(hanging).collect()
    }

    /// Whether a stated `needs` rules out the loss of the subsystem. Without one, a group of cores
    /// asks no more than a series does, in which their tasks may migrate.
    pub fn insists_on(&self, id: SubsystemId) -> bool {
        self.is_counted[id] && self.logic.needs(id.0)
    }

    /// The condition that one group works. Its parts are the subsystems.
    pub fn formula_of(&self, group: usize) -> Formula {
        let mut formula = self.formula.clone();
        formula.root = self.list[group].input;
        formula
    }

    /// Whether a group holds the subsystem, as a member or as a relay.
    pub fn holds(&self, id: SubsystemId) -> bool {
        !self.outermost.contains(&Member::Subsystem(id))
    }
}
