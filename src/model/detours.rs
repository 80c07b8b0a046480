//! The ways round a failed interconnect that a function may take.

use std::collections::BTreeSet;

use super::groups::{Condition, Groups, Member, connected};
use super::routes::Routes;
use super::{CheckedFunction, SubsystemId};
use crate::logic::{Formula, Logic};

/// A detour may use the interconnects next to the shortest route, and further ones while they are
/// no more than this. That keeps its diagram small, and errs on the safe side.
const MAX_RELAYS: usize = 25;
/// With more memories that may hold its software, a function is taken to need them all.
const MAX_STORES: usize = 3;

/// The condition that a function works, while its software is in some of `stores`.
#[derive(Clone, Debug, PartialEq)]
pub struct Detours {
    stores: BTreeSet<SubsystemId>,
    pub(super) logic: Logic,
}

fn near(
    routes: &Routes,
    shortest: &[SubsystemId],
    ends: [SubsystemId; 2],
) -> BTreeSet<SubsystemId> {
    let around = |ids: &BTreeSet<SubsystemId>| {
        let wired = ids.iter().flat_map(|&id| routes.wired_to(id));
        BTreeSet::from_iter(
            wired
                .chain(ids.iter().copied())
                .filter(|&id| routes.forwards(id)),
        )
    };
    let mut near = around(&shortest.iter().copied().chain(ends).collect());
    loop {
        let wider = around(&near);
        if wider.len() == near.len() || wider.len() > MAX_RELAYS {
            return near;
        }
        near = wider;
    }
}

impl CheckedFunction {
    /// A group around an interconnect of the route is the designer's claim that traffic can go
    /// round it. Without one, the list is empty.
    pub(super) fn find_detours(&self, groups: &Groups, routes: &Routes) -> Vec<Detours> {
        let mut hops = self
            .data
            .iter()
            .chain(&self.code)
            .flat_map(|(_, route)| &route.interconnects);
        if !hops.any(|&hop| groups.holds(hop)) {
            return Vec::new();
        }
        let all = Vec::from_iter(BTreeSet::from_iter(self.code.iter().map(|code| code.0)));
        let sets: Vec<BTreeSet<SubsystemId>> = if all.len() > MAX_STORES {
            vec![all.iter().copied().collect()]
        } else {
            let set = |bits: usize| {
                (0..all.len())
                    .filter(|bit| bits >> bit & 1 == 1)
                    .map(|bit| all[bit])
                    .collect()
            };
            (0..1 << all.len()).map(set).collect()
        };
        let detours = |stores: BTreeSet<SubsystemId>| {
            let mut formula = Formula::new(routes.subsystems());
            let code = self.code.iter().filter(|code| stores.contains(&code.0));
            let mut needed = vec![self.host.0];
            for (memory, route) in self.data.iter().chain(code) {
                let ends = [self.host, *memory];
                let near = near(routes, &route.interconnects, ends);
                let both = [Condition {
                    needs: 2,
                    members: ends.map(Member::Subsystem).into(),
                }];
                let way = connected(
                    &mut formula,
                    &routes.through(|id| near.contains(&id)),
                    &both,
                    0,
                );
                needed.extend(way.map(|way| way.0));
                let fixed = route
                    .interconnects
                    .iter()
                    .filter(|&&hop| !groups.holds(hop));
                needed.extend(fixed.map(|hop| hop.0));
            }
            formula.root = formula.all_of(needed);
            Detours {
                stores,
                logic: Logic::of(&formula),
            }
        };
        sets.into_iter().map(detours).collect()
    }

    /// The condition that the function works, if it may take another route than the shortest.
    pub fn logic(&self, stores: &BTreeSet<SubsystemId>) -> Option<&Logic> {
        let fitting = self
            .detours
            .iter()
            .find(|detours| detours.stores.is_superset(stores))?;
        Some(&fitting.logic)
    }
}
