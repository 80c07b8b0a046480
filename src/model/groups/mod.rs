//! Groups, which say what the platform can do without.

mod checked;
mod networks;
mod second_routes;

use serde::{Deserialize, Serialize};

pub(super) use checked::{GroupTree, NestingFault};
pub use checked::{Groups, Member};
pub(super) use networks::{Condition, connected};
pub use second_routes::SecondRoutes;

use super::Model;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    /// The names of subsystems and of other groups.
    pub members: Vec<String>,
    /// How many members must work. The default is all.
    pub needs: Option<u32>,
    /// Whether those members must also reach each other over working interconnects.
    pub connected: bool,
    /// Whether the drawing shows one box in place of the members.
    pub collapsed: bool,
}

impl Group {
    pub fn needed(&self) -> usize {
        self.needs
            .map_or(self.members.len(), |needs| needs as usize)
    }

    /// Says what the group needs, as in "14 of 16, connected".
    pub fn rule(&self) -> String {
        let connected = if self.connected { ", connected" } else { "" };
        format!("{} of {}{connected}", self.needed(), self.members.len())
    }

    pub fn has_member(&self, name: &str) -> bool {
        self.members.iter().any(|member| member == name)
    }
}

impl Model {
    /// The names of the subsystems, and then of the groups. Both can be members, so no two of them
    /// may share a name.
    pub fn member_names(&self) -> impl Iterator<Item = &String> {
        let subsystems = self.subsystems.iter().map(|subsystem| &subsystem.name);
        subsystems.chain(self.groups.iter().map(|group| &group.name))
    }

    pub fn names_a_member(&self, name: &str) -> bool {
        self.member_names().any(|taken| taken == name)
    }

    pub fn is_in_a_group(&self, name: &str) -> bool {
        self.groups.iter().any(|group| group.has_member(name))
    }

    /// Whether the subsystem is in a group within a group. A search may not remove it, as its group
    /// would then seem to work without it.
    pub fn is_in_a_nested_group(&self, name: &str) -> bool {
        let holds_it = |group: &Group| group.has_member(name) && self.is_in_a_group(&group.name);
        self.groups.iter().any(holds_it)
    }

    /// Returns, for each group, the indices of the subsystems in it at any depth, and how many
    /// levels of groups lie inside it. The model may have errors.
    pub fn group_contents(&self) -> Vec<(Vec<usize>, usize)> {
        let tree = GroupTree::of(self);
        let mut contents = vec![(Vec::new(), 0); self.groups.len()];
        for &group in &tree.order {
            let (mut subsystems, mut depth) = (Vec::new(), 0);
            for &member in &tree.members[group] {
                match member {
                    Member::Subsystem(id) => subsystems.push(id.0),
                    Member::Group(inner) => {
                        subsystems.extend(&contents[inner].0);
                        depth = depth.max(contents[inner].1 + 1);
                    }
                }
            }
            subsystems.sort_unstable();
            subsystems.dedup();
            contents[group] = (subsystems, depth);
        }
        contents
    }
}
