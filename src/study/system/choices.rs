//! What the model and its locks leave for the search to choose.

use std::sync::Arc;

use super::blueprint::{Blueprint, FurtherInterconnect, Part, Scheduling};
use crate::analysis::lifetime::is_core;
use crate::analysis::redundancy::options;
use crate::analysis::soft_error::{cores, hardening};
use crate::model::{
    Component, Design, Kind, Lock, Model, Platform, Profile, Subsystem, SubsystemId,
    SubsystemOption, System, Workload,
};
use crate::search::control::JobControl;
use crate::search::dominance::retain_front;
use crate::study::lifetime::catalogue::{base_types, catalogue};
use crate::study::{Front, redundancy};

/// A design may have this many cores more than are drawn.
const MAX_ADDED_CORES: usize = 4;
/// At most this many types join the search because they are fast for their cost.
const MAX_CHEAP_TYPES: usize = 8;

pub struct Choices<'a> {
    pub system: &'a Arc<System>,
    pub model: &'a Model,
    /// The types of core. A type's variants follow it.
    pub types: Vec<Component>,
    /// For each type, whether it runs at another supply than its family.
    changes_supply: Vec<bool>,
    /// The options of each drawn subsystem, beginning with the drawn one.
    pub options: Vec<Vec<SubsystemOption>>,
    /// For each drawn subsystem, its registers in the order in which they are best hardened.
    hardening_orders: Vec<Vec<usize>>,
    /// The drawn cores that others may join or replace.
    pub cores: Vec<SubsystemId>,
    pub min_cores: usize,
    pub max_cores: usize,
    /// The interconnect that a further one is a copy of.
    pub bus: Option<SubsystemId>,
    /// Whether the model states any way in which an execution of a task can be lost.
    pub has_transient_faults: bool,
}

/// Returns the library's types that no other beats in the tasks that it can run, cost and time.
fn cheap_types(model: &Model) -> Vec<&Component> {
    let keyed = |part| {
        let times = Vec::from_iter(
            model
                .application
                .tasks()
                .filter_map(|(_, task)| task.wcet_of(part)),
        );
        let key = [-(times.len() as f64), part.cost, times.iter().sum()];
        (!times.is_empty() && part.based_on.is_none()).then_some((key, part))
    };
    let mut types = Vec::from_iter(model.components.iter().filter_map(keyed));
    retain_front(&mut types, |(key, _)| key);
    types
        .into_iter()
        .take(MAX_CHEAP_TYPES)
        .map(|(_, part)| part)
        .collect()
}

/// A figure that is not stated is unknown, and would look like a saving. So a type must state what
/// the drawn cores state.
fn is_comparable(model: &Model, drawn: &[&Component], part: &Component) -> bool {
    let has_rate = |part: &Component| {
        part.transient_faults_per_s.is_some() || model.profile_for(part).is_some()
    };
    let states = |figure: &dyn Fn(&Component) -> bool| {
        figure(part) || !drawn.iter().all(|part| figure(part))
    };
    states(&has_rate)
        && states(&|part| part.cost > 0.0)
        && states(&|part| part.area_mm2 > 0.0)
        && states(&|part| part.power_w > 0.0)
}

/// Returns each type, and whether it runs at another supply than its family.
fn core_types(system: &System, cores: &[SubsystemId]) -> Vec<(Component, bool)> {
    let model = &*system.model;
    let drawn = Vec::from_iter(
        cores
            .iter()
            .map(|&core| system.as_stated().first_component(core)),
    );
    let mut bases = base_types(model);
    bases.extend(cheap_types(model));
    bases.retain(|part| is_comparable(model, &drawn, part));
    let mut types: Vec<_> = match model.has_lifetime() {
        true => catalogue(model, bases)
            .into_iter()
            .map(|kind| (kind.part, kind.changes_supply))
            .collect(),
        false => bases
            .into_iter()
            .map(|part| (part.clone(), false))
            .collect(),
    };
    let mut names = std::collections::BTreeSet::new();
    types.retain(|(part, _)| names.insert(part.name.clone()));
    types
}

fn hardening_orders(system: &Arc<System>) -> Vec<Vec<usize>> {
    let mut orders = vec![Vec::new(); system.model.subsystems.len()];
    let plain = Design {
        hardened: orders.clone(),
        ..system.current.clone()
    };
    let tuned = system.tuned_for(&plain);
    for core in cores(tuned.with(&plain)) {
        orders[core.subsystem] = hardening(&[core], f64::INFINITY)
            .iter()
            .map(|step| step.index)
            .collect();
    }
    orders
}

impl<'a> Choices<'a> {
    pub fn new(system: &'a Arc<System>) -> Self {
        let model = &*system.model;
        let has_tasks = model.application.task_count() > 0;
        // With neither tasks nor the lifetime's data, nothing says that one processor can stand in
        // for another.
        let may_vary = |&id: &SubsystemId| {
            (has_tasks || model.has_lifetime())
                && is_core(model, id)
                && !model.is_in_a_nested_group(&model.subsystems[id].name)
        };
        let cores = Vec::from_iter(model.subsystem_ids().filter(may_vary));
        let options_of = |id: SubsystemId| {
            let drawn = &system.current.allocation[id];
            let mut all = vec![drawn.clone()];
            if !model.locks_for(&model.subsystems[id], Lock::Components) {
                all.extend(
                    options(&system.platform.subsystems[id])
                        .into_iter()
                        .filter(|option| option != drawn),
                );
            }
            all
        };
        let processors = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == Kind::Processor)
            .count();
        let spare = model
            .lifetime
            .cores_needed
            .map_or(0, |needed| processors.saturating_sub(needed as usize));
        let (fewer, more) = match (model.locks(Lock::Cores) || cores.is_empty(), has_tasks) {
            (true, _) => (0, 0),
            (false, true) => (cores.len() - 1, MAX_ADDED_CORES),
            (false, false) => (spare.min(cores.len() - 1), MAX_ADDED_CORES),
        };
        let first_end = cores.first().map_or(model.subsystems.first(), |&core| {
            Some(&model.subsystems[core])
        });
        let (types, changes_supply) = core_types(system, &cores).into_iter().unzip();
        Self {
            system,
            model,
            types,
            changes_supply,
            options: model.subsystem_ids().map(options_of).collect(),
            hardening_orders: hardening_orders(system),
            min_cores: cores.len() - fewer,
            max_cores: cores.len() + more,
            bus: first_end
                .and_then(|end| model.bus_of(end))
                .map(SubsystemId)
                .filter(|_| !model.locks(Lock::Interconnect)),
            has_transient_faults: Workload::of(system.as_stated())
                .is_some_and(|workload| workload.can_have_faults()),
            cores,
        }
    }

    /// The exact solver's front for the drawn subsystems, of which the locked ones stay as they are.
    pub fn allocation_front(&self, platform: &Platform, control: &JobControl) -> Front {
        let is_allowed = |id: SubsystemId, option: &SubsystemOption| match &self.options[id][..] {
            [only] => option == only,
            _ => true,
        };
        let current = &self.system.current.allocation;
        control.quietly(|| redundancy::optimize_among(platform, current, &is_allowed, control))
    }

    /// The user's own design.
    pub fn drawn(&self) -> Blueprint {
        Blueprint {
            parts: self.model.subsystem_ids().map(Part::drawn).collect(),
            further: None,
            replans: false,
            spreads_heat: false,
            scheduling: Scheduling::AsDrawn,
        }
    }

    pub fn subsystem(&self, part: &Part) -> &'a Subsystem {
        &self.model.subsystems[part.like]
    }

    pub fn option(&self, part: &Part) -> &SubsystemOption {
        &self.options[part.like][part.option]
    }

    /// The component of the part's first copy.
    pub fn component(&self, part: &Part) -> &Component {
        match part.core_type {
            Some(kind) => &self.types[kind],
            None => &self.model.components[self.option(part).components[0]],
        }
    }

    /// An added core, or one of another family, takes the profile of a drawn core of its family.
    pub fn profile(&self, part: &Part) -> Option<&'a Profile> {
        let drawn = self.system.as_stated().first_component(part.like);
        let is_new = part.is_added
            || (part.core_type.is_some() && self.component(part).family() != drawn.family());
        match is_new {
            true => self.model.profile_for(self.component(part)),
            false => self.subsystem(part).profile.as_ref(),
        }
    }

    pub fn hardening_order(&self, part: &Part) -> &[usize] {
        let profile = self.profile(part);
        let owner = self
            .model
            .subsystems
            .iter()
            .position(|drawn| profile.is_some() && drawn.profile.as_ref() == profile);
        owner.map_or(&[], |owner| &self.hardening_orders[owner])
    }

    /// An added core has only the locks of the whole model.
    pub fn is_locked(&self, part: &Part, lock: Lock) -> bool {
        match part.is_added {
            true => self.model.locks(lock),
            false => self.model.locks_for(self.subsystem(part), lock),
        }
    }

    /// A type at another supply would get round a lock on the level.
    pub fn keeps_locked_level(&self, part: &Part) -> bool {
        !self.is_locked(part, Lock::Levels)
            || part.core_type.is_none_or(|kind| !self.changes_supply[kind])
    }

    pub fn is_core(&self, part: &Part) -> bool {
        self.cores.contains(&part.like)
    }

    pub fn core_count(&self, blueprint: &Blueprint) -> usize {
        blueprint
            .parts
            .iter()
            .filter(|part| self.is_core(part))
            .count()
    }

    pub fn may_retype(&self, part: &Part) -> bool {
        self.is_core(part)
            && !self.is_locked(part, Lock::Cores)
            && !self.is_locked(part, Lock::Components)
    }

    pub fn may_remove(&self, part: &Part) -> bool {
        let drawn = self.subsystem(part);
        part.is_added
            || (self.is_core(part)
                && !self.model.locks(Lock::Cores)
                && drawn.locked.is_empty()
                && !self.model.application.names_processor(&drawn.name))
    }

    pub fn may_schedule(&self) -> bool {
        self.model.application.task_count() > 0 && !self.model.locks(Lock::Schedule)
    }

    pub fn may_replan(&self) -> bool {
        !self.model.locks(Lock::Floorplan)
            && self
                .system
                .current
                .blocks
                .iter()
                .flatten()
                .any(|block| !block.pinned)
    }

    /// Every further interconnect that the blueprint can have. A link is only worth its cost where
    /// there are messages.
    pub fn further_interconnects(&self, blueprint: &Blueprint) -> Vec<Option<FurtherInterconnect>> {
        let mut all = vec![None];
        all.extend(self.bus.map(|_| Some(FurtherInterconnect::Bus)));
        let cores = Vec::from_iter(
            (0..blueprint.parts.len()).filter(|&index| self.is_core(&blueprint.parts[index])),
        );
        if self.bus.is_some() && self.model.application.edge_count() > 0 && cores.len() > 2 {
            for (position, &first) in cores.iter().enumerate() {
                all.extend(
                    cores[position + 1..]
                        .iter()
                        .map(|&second| Some(FurtherInterconnect::Link(first, second))),
                );
            }
        }
        all
    }
}

impl Part {
    pub fn drawn(like: SubsystemId) -> Self {
        Self {
            is_added: false,
            like,
            core_type: None,
            option: 0,
            level: None,
            hardened: None,
        }
    }
}
