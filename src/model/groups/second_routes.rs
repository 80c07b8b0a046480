//! Finds the second routes that the wires give, but that no group credits yet.

use super::{Group, Groups, Member};
use crate::model::routes::Routes;
use crate::model::validate::MAX_GROUPED;
use crate::model::{Kind, Model, SubsystemId, names};

/// An offer to credit second routes. It is never taken by itself, as only the designer knows
/// whether traffic can be rerouted.
#[derive(Clone, Debug, PartialEq)]
pub struct SecondRoutes {
    /// The model's groups with the credit.
    pub groups: Vec<Group>,
    /// The index of the group that gives it.
    pub group: usize,
    /// The interconnects that would no longer be single points of failure.
    pub spared: Vec<SubsystemId>,
}

impl Model {
    /// The model's platform must have no errors.
    pub fn second_routes(&self) -> Option<SecondRoutes> {
        let is_interconnect = |id: &SubsystemId| self.subsystems[*id].kind == Kind::Interconnect;
        let interconnects = Vec::from_iter(self.subsystem_ids().filter(is_interconnect));
        if interconnects.is_empty() || self.subsystems.len() > MAX_GROUPED {
            return None;
        }
        let routes = Routes::new(self, &self.subsystem_ids_by_name());
        routes.has_cycle().then_some(())?;
        let now = Groups::of(self, &routes).ok()?;
        let contents = self.group_contents();
        let is_end = |id: SubsystemId| !is_interconnect(&id) && !routes.wired_to(id).is_empty();
        let name_of = |member: &Member| match *member {
            Member::Subsystem(id) => is_end(id).then(|| self.subsystems[id].name.clone()),
            Member::Group(group) => {
                let has_ends = contents[group]
                    .0
                    .iter()
                    .all(|&index| is_end(SubsystemId(index)));
                has_ends.then(|| self.groups[group].name.clone())
            }
        };
        let members = Vec::from_iter(now.outermost.iter().filter_map(name_of));
        let mut changed = Model {
            subsystems: self.subsystems.clone(),
            groups: self.groups.clone(),
            ..Model::default()
        };
        let only_group = self
            .groups
            .iter()
            .position(|group| members == [group.name.as_str()]);
        let group = only_group.unwrap_or(self.groups.len());
        if only_group.is_none() {
            (members.len() > 1).then_some(())?;
            let name = names::fresh("Network", |name| self.names_a_member(name));
            changed.groups.push(Group {
                name,
                members,
                ..Group::default()
            });
        }
        changed.groups[group].connected = true;
        let credited = Groups::of(&changed, &routes).ok()?;
        let is_spared = |id: &SubsystemId| now.logic.needs(id.0) && !credited.logic.needs(id.0);
        let spared = Vec::from_iter(interconnects.into_iter().filter(is_spared));
        (!spared.is_empty()).then_some(SecondRoutes {
            groups: changed.groups,
            group,
            spared,
        })
    }
}
