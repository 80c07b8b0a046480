//! The platform as the user describes it: plain data that refers to things by name.
//!
//! A [`Model`] may be half drawn or wrong. [`Platform::check`] turns a sound one into the indexed form
//! that analyses take.

pub mod amount;
mod application;
mod checked;
mod component;
mod function;
pub mod lifetime;
pub mod names;
mod network;
mod profile;
mod range;
mod record;
pub mod renaming;
mod routes;
mod schedule;
mod strategy;
mod subsystem;
mod validate;
mod workload;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use application::{
    Application, Detector, Edge, JOB_MARK, Job, OnLoss, RELEASE_MARK, Scheme, Task,
};
pub use checked::{CheckedFunction, CheckedSubsystem, Design, Platform, SubsystemOption};
pub use component::{AREA, COST, Component, FailureLaw, Kind, POWER};
pub use function::{DataAccess, Function};
pub use lifetime::{Block, CoreUnit, Level, Lifetime, Package, Variants, Wear};
pub use profile::{Profile, Register, SoftErrors, assumed_core};
pub use range::Range;
pub use record::{
    Change, Checkpoint, Proposal, RecordedMetrics, SavedFront, SavedPoint, SavedResults,
};
pub use schedule::{Emergency, Schedule, StoredMessage, StoredSlot};
pub use strategy::{CheckerCopies, ECC_PRESETS, Strategy};
pub use subsystem::{Choice, Connection, PortRef, Side, Subsystem};
pub use validate::{Element, Problem, REEXECUTIONS, REPLICAS, Severity, TRIALS, validate};
pub use workload::{MAX_HYPERPERIODS, Ticks, Workload};

pub const FORMAT_VERSION: u32 = 1;
pub const HOURS_PER_YEAR: f64 = 8760.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub version: u32,
    pub name: String,
    pub description: String,
    pub mission_hours: f64,
    pub components: Vec<Component>,
    pub subsystems: Vec<Subsystem>,
    pub connections: Vec<Connection>,
    pub functions: Vec<Function>,
    pub application: Application,
    pub schedule: Option<Schedule>,
    pub lifetime: Lifetime,
    pub soft_errors: Option<SoftErrors>,
    pub limits: BTreeMap<String, f64>,
    /// With a target reliability, the search minimizes cost instead of maximizing reliability.
    pub target: Option<f64>,
    /// The error factor of every component that states none.
    pub error_factor: Option<f64>,
    pub metrics: Option<RecordedMetrics>,
    pub results: Option<SavedResults>,
    pub front: Option<SavedFront>,
    pub checkpoint: Option<Checkpoint>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            version: FORMAT_VERSION,
            name: String::new(),
            description: String::new(),
            mission_hours: HOURS_PER_YEAR,
            components: Vec::new(),
            subsystems: Vec::new(),
            connections: Vec::new(),
            functions: Vec::new(),
            limits: BTreeMap::new(),
            target: None,
            error_factor: None,
            metrics: None,
            results: None,
            front: None,
            checkpoint: None,
            application: Application::default(),
            schedule: None,
            lifetime: Lifetime::default(),
            soft_errors: None,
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

    /// Drops the figures that an edit would make those of another design or model.
    pub fn clear_records(&mut self) {
        (self.metrics, self.results, self.front, self.checkpoint) = (None, None, None, None);
    }

    /// The subsystems that have a candidate or a checker whose life depends on its temperature.
    pub fn wearing(&self) -> Vec<usize> {
        let wears: Vec<&str> = self
            .components
            .iter()
            .filter(|part| matches!(part.failure, FailureLaw::WearOut { .. }))
            .map(|part| part.name.as_str())
            .collect();
        let has_one = |&index: &usize| {
            let Subsystem {
                components,
                software,
                strategies,
                ..
            } = &self.subsystems[index];
            let mut names = components
                .iter()
                .chain(software)
                .map(String::as_str)
                .chain(strategies.iter().filter_map(Strategy::checker));
            names.any(|name| wears.contains(&name))
        };
        (0..self.subsystems.len()).filter(has_one).collect()
    }

    /// Whether the lifetime study has anything to say about it.
    pub fn has_lifetime(&self) -> bool {
        self.lifetime.cores_needed.is_some()
            || self
                .subsystems
                .iter()
                .any(|subsystem| subsystem.block.is_some())
            || !self.wearing().is_empty()
    }

    /// The subsystems that can run tasks.
    pub fn processors(&self) -> Vec<usize> {
        (0..self.subsystems.len())
            .filter(|&index| self.subsystems[index].kind.computes())
            .collect()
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

    /// Adds `subsystem` with one port, wired to a new port of the subsystem at `hub`.
    pub fn add_wired(&mut self, mut subsystem: Subsystem, hub: usize) {
        let hub = &mut self.subsystems[hub];
        let port = names::fresh("p1", |name| hub.ports.iter().any(|port| port == name));
        hub.ports.push(port.clone());
        (subsystem.ports, subsystem.port_sides) = (vec!["bus".to_owned()], BTreeMap::new());
        self.connections.push(Connection {
            from: (subsystem.name.clone(), "bus".to_owned()),
            to: (hub.name.clone(), port),
        });
        self.subsystems.push(subsystem);
    }

    /// Removes the subsystem with its wires, and the ports that only those used.
    pub fn remove_wired(&mut self, index: usize) {
        let gone = self.subsystems.remove(index).name;
        let cut: Vec<Connection> = self
            .connections
            .extract_if(.., |wire| wire.ends().iter().any(|end| end.0 == gone))
            .collect();
        for end in cut.iter().flat_map(Connection::ends).filter(|end| {
            !self
                .connections
                .iter()
                .any(|wire| wire.ends().contains(end))
        }) {
            for peer in self.subsystems.iter_mut().filter(|peer| peer.name == end.0) {
                peer.ports.retain(|port| *port != end.1);
                peer.port_sides.remove(&end.1);
            }
        }
    }

    /// Cost, then each other resource that a component uses or, if built in, that a limit names.
    pub fn resource_names(&self) -> Vec<String> {
        let in_use = |name: &str| {
            self.limits.contains_key(name) || self.components.iter().any(|c| c.amount(name) != 0.0)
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
