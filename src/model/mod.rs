//! The platform as the user describes it: plain data that refers to things by name.
//!
//! A [`Model`] may be half drawn or wrong. [`System::check`] turns a valid model into the form that
//! analyses take, and a [`Design`] holds every choice that the model leaves open.

pub mod amount;
mod application;
mod architecture;
mod component;
mod constants;
mod copies;
mod design;
mod detours;
mod fault_rates;
mod function;
mod groups;
mod ids;
pub mod lifetime;
pub mod names;
mod network;
mod platform;
mod platform_safety;
mod problem;
mod profile;
mod range;
pub mod renaming;
mod rerouting;
mod resource;
mod routes;
pub mod safety;
mod schedule;
mod strategy;
mod subsystem;
mod system;
mod tuning;
mod validate;
mod whole_system;
mod wiring;
mod workload;

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

pub use application::{
    Application, Detector, Edge, JOB_MARK, Job, OnLoss, RELEASE_MARK, Scheme, Task,
};
pub use architecture::Architecture;
pub use component::{AREA, COST, Component, FailureLaw, Kind, POWER, WearOut};
pub use constants::Constant;
pub use copies::{CopyGroup, Vote};
pub use design::{Allocation, Design, SubsystemOption, Variable};
pub use fault_rates::CopyRates;
pub use function::{DataAccess, Function};
pub use groups::{Group, Groups, Member, SecondRoutes};
pub use ids::{ComponentId, LevelId, StrategyId, SubsystemId, with_ids};
pub use lifetime::{Block, CoreUnit, Level, Lifetime, Package, Variants, Wear};
pub use platform::{
    CheckedComponent, CheckedFunction, CheckedSubsystem, Platform, StrategyCandidate,
};
pub use platform_safety::{CheckedMechanism, FurtherUpsets};
pub use problem::{Element, Problem, Severity};
pub use profile::{FLUX_PRESETS, Hardening, Profile, Register, SoftErrors, assumed_core};
pub use range::Range;
pub use routes::Routes;
pub use safety::{Asil, FailureMode, Measured, Mechanism, Safety};
pub use schedule::{Emergency, Schedule, StoredMessage, StoredSlot};
pub use strategy::{CheckerCopies, ECC_PRESETS, Strategy};
pub use subsystem::{Choice, Connection, PortRef, Side, Subsystem};
pub use system::{Configuration, System};
pub use validate::{REEXECUTIONS, REPLICAS, TRIALS, placement_problems, validate};
pub use whole_system::{Lock, Objective, WholeSystem, switch};
pub use wiring::Wiring;
pub use workload::{MAX_HYPERPERIODS, TaskRelease, Ticks, Workload};

pub const HOURS_PER_YEAR: f64 = 8760.0;
pub const SECONDS_PER_HOUR: f64 = 3600.0;
/// A FIT rate counts the failures in this many hours.
pub const FIT_HOURS: f64 = 1e9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub name: String,
    pub description: String,
    pub mission_hours: f64,
    pub components: Vec<Component>,
    pub subsystems: Vec<Subsystem>,
    pub connections: Vec<Connection>,
    pub groups: Vec<Group>,
    pub functions: Vec<Function>,
    pub application: Application,
    pub schedule: Option<Schedule>,
    pub lifetime: Lifetime,
    pub soft_errors: Option<SoftErrors>,
    pub whole_system: WholeSystem,
    pub safety: Safety,
    pub limits: BTreeMap<String, f64>,
    /// The least mission reliability. With a target, a search minimizes cost or processor time
    /// instead of maximizing reliability.
    pub target: Option<f64>,
    /// The error factor of every component that states none.
    pub error_factor: Option<f64>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            name: String::new(),
            description: String::new(),
            mission_hours: HOURS_PER_YEAR,
            components: Vec::new(),
            subsystems: Vec::new(),
            connections: Vec::new(),
            groups: Vec::new(),
            functions: Vec::new(),
            limits: BTreeMap::new(),
            target: None,
            error_factor: None,
            application: Application::default(),
            schedule: None,
            lifetime: Lifetime::default(),
            soft_errors: None,
            whole_system: WholeSystem::default(),
            safety: Safety::default(),
        }
    }
}

impl Model {
    pub fn title(&self) -> &str {
        if self.name.is_empty() {
            "Untitled platform"
        } else {
            &self.name
        }
    }

    /// Returns the model without the parts that no search or simulation reads: its name,
    /// description and notes, its drawing, the error factors, the budget for hardening, and the
    /// schedule, which belongs to the design.
    pub fn without_presentation(&self) -> Self {
        let mut model = Self {
            name: String::new(),
            description: String::new(),
            error_factor: None,
            schedule: None,
            ..self.clone()
        };
        if let Some(settings) = &mut model.soft_errors {
            settings.harden_bits = None;
        }
        for task in model.application.tasks_mut() {
            task.position = None;
        }
        for edge in model.application.edges_mut() {
            edge.via.clear();
        }
        for wire in &mut model.connections {
            wire.via.clear();
        }
        for group in &mut model.groups {
            group.collapsed = false;
        }
        for subsystem in &mut model.subsystems {
            subsystem.position = None;
            subsystem.port_sides.clear();
            subsystem.chosen = subsystem.choice();
        }
        for component in &mut model.components {
            component.note.clear();
            component.error_factor = None;
        }
        model
    }

    /// The subsystems that have a candidate or a checker whose life depends on its temperature.
    pub fn wearing_subsystems(&self) -> Vec<SubsystemId> {
        let wearing_names: Vec<&str> = self
            .components
            .iter()
            .filter(|part| part.wear_law().is_some())
            .map(|part| part.name.as_str())
            .collect();
        let has_wearing_part = |&id: &SubsystemId| {
            let subsystem = &self.subsystems[id];
            let listed = subsystem.components.iter().chain(&subsystem.software);
            let mut names = listed.map(String::as_str).chain(subsystem.checkers());
            names.any(|name| wearing_names.contains(&name))
        };
        self.subsystem_ids().filter(has_wearing_part).collect()
    }

    /// The ids that the subsystems have once the model is checked.
    pub fn subsystem_ids(&self) -> impl Iterator<Item = SubsystemId> + Clone + use<> {
        (0..self.subsystems.len()).map(SubsystemId)
    }

    /// Maps each subsystem's name to its id. If two subsystems share a name, the first one counts.
    pub fn subsystem_ids_by_name(&self) -> HashMap<&str, SubsystemId> {
        let mut ids = HashMap::new();
        for (id, subsystem) in with_ids(&self.subsystems) {
            ids.entry(subsystem.name.as_str()).or_insert(id);
        }
        ids
    }

    /// Whether the model states any input of the lifetime analysis.
    pub fn has_lifetime(&self) -> bool {
        self.lifetime.cores_needed.is_some()
            || self
                .subsystems
                .iter()
                .any(|subsystem| subsystem.block.is_some())
            || !self.wearing_subsystems().is_empty()
    }

    /// Whether the model states only hardware under its failure laws. The components, strategies
    /// and groups then decide all of its mission's figures.
    pub fn is_hardware_only(&self) -> bool {
        let says_more = |subsystem: &Subsystem| {
            subsystem.profile.is_some()
                || subsystem.power_w.is_some()
                || subsystem.min_mhz.is_some()
        };
        let has_transients = |part: &Component| part.transient_faults_per_s.is_some();
        self.application.task_count() == 0
            && self.lifetime.target_mttf_years.is_none()
            && !self.subsystems.iter().any(says_more)
            && !self.components.iter().any(has_transients)
            && !self.has_lifetime()
    }

    /// The number of subsystems and tasks, by which the time of an evaluation grows.
    pub fn size(&self) -> usize {
        (self.subsystems.len() + self.application.task_count()).max(1)
    }

    /// Up to this [size](Self::size), a search can afford its full effort.
    pub const SMALL_SIZE: usize = 40;

    /// Whether one evaluation may take longer than a user would wait for an edit.
    pub fn is_large(&self) -> bool {
        self.size() >= 100
    }

    /// Whether the model is large and has more than hardware, so that one more evaluation is costly.
    pub fn is_slow_to_evaluate(&self) -> bool {
        self.is_large() && !self.is_hardware_only()
    }

    /// Whether even a rough evaluation takes so long that a stop leaves time for only one.
    pub fn is_huge(&self) -> bool {
        self.size() >= 300
    }

    /// The indices of the subsystems that can run tasks.
    pub fn processors(&self) -> Vec<usize> {
        (0..self.subsystems.len())
            .filter(|&index| self.subsystems[index].kind.computes())
            .collect()
    }

    /// The ids of the subsystems that can run tasks.
    pub fn processor_ids(&self) -> Vec<SubsystemId> {
        self.processors().into_iter().map(SubsystemId).collect()
    }

    pub fn component(&self, name: &str) -> Option<&Component> {
        self.components
            .iter()
            .find(|component| component.name == name)
    }

    /// The components of the subsystem's current choice.
    pub fn built_from(&self, subsystem: &Subsystem) -> Vec<&Component> {
        let mut names = subsystem
            .choice()
            .map(|choice| choice.components)
            .unwrap_or_default();
        names.dedup();
        names
            .iter()
            .filter_map(|name| self.component(name))
            .collect()
    }

    /// Lists cost first, then area and power if a component uses them or a limit names them, and
    /// then the other resources that components use.
    pub fn resource_names(&self) -> Vec<String> {
        let in_use = |name: &str| {
            self.limits.contains_key(name) || self.components.iter().any(|c| c.rated(name) != 0.0)
        };
        let built_in = [COST, AREA, POWER];
        let others: std::collections::BTreeSet<&str> = self
            .components
            .iter()
            .flat_map(|c| c.uses.keys())
            .map(String::as_str)
            .collect();
        built_in
            .into_iter()
            .filter(|&name| name == COST || in_use(name))
            .chain(others.into_iter().filter(|name| !built_in.contains(name)))
            .map(str::to_owned)
            .collect()
    }
}
