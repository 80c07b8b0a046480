//! The components, subsystems and functions of a checked model, with ids in place of names.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::amount::hazard_of_reliability;
use super::detours::Detours;
use super::resource::Resource;
use super::routes::{Route, Routes};
use super::tuning::{self, TunedComponent};
use super::{
    Allocation, CheckedMechanism, CheckerCopies, Choice, Component, ComponentId, FIT_HOURS,
    FailureLaw, FailureMode, Function, FurtherUpsets, Groups, Kind, Model, Safety, Strategy,
    StrategyId, Subsystem, SubsystemId, SubsystemOption, WearOut, names, validate, with_ids,
};
use crate::logic::Logic;
use crate::stop::StopSignal;

#[derive(Clone, Debug, PartialEq)]
pub struct Platform {
    pub mission_hours: f64,
    /// Cost comes first.
    pub resources: Vec<Resource>,
    pub components: Vec<CheckedComponent>,
    pub subsystems: Vec<CheckedSubsystem>,
    /// A platform with no groups is in series.
    pub groups: Option<Arc<Groups>>,
    pub functions: Vec<CheckedFunction>,
    pub target: Option<f64>,
    /// This is `None` if the model has no input of the safety metrics.
    pub safety: Option<Safety>,
}

impl CheckedComponent {
    /// The FIT rate, if that is all there is to the part's failure.
    #[inline]
    pub fn plain_fit(&self) -> Option<f64> {
        let is_plain =
            self.wear_out.is_none() && self.units.is_empty() && !self.can_defeat_a_strategy();
        match self.failure {
            FailureLaw::Fit(fit) if is_plain => Some(fit),
            _ => None,
        }
    }

    /// Whether some of its faults get past a code or a vote.
    #[inline]
    pub fn can_defeat_a_strategy(&self) -> bool {
        self.multi_bit_share > 0.0 || self.escaping_shares != [0.0; 2]
    }

    /// The wear that depends on temperature, whether it is the failure law or stands beside it.
    pub fn wear_law(&self) -> Option<WearOut> {
        self.failure.wear().or(self.wear_out)
    }
}

/// A component of the library.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedComponent {
    pub name: String,
    /// `Reliability` and `MttfHours` are turned into `Fit`.
    pub failure: FailureLaw,
    pub wear_out: Option<WearOut>,
    /// A factor on the hazard. It differs from 1 only in the uncertainty analysis.
    pub hazard_factor: f64,
    /// The amount that the component uses of each resource, in that resource's ticks.
    pub ticks: Vec<i64>,
    pub transient_share: f64,
    pub multi_bit_share: f64,
    /// The permanent and the transient share of the law that is in modes which escape a code.
    pub escaping_shares: [f64; 2],
    pub failure_modes: Arc<Vec<FailureMode>>,
    /// The component that this one is a variant of.
    pub based_on: Option<String>,
    pub error_factor: Option<f64>,
    pub delay_s: Option<f64>,
    pub capacity: Option<f64>,
    pub stored_in: Option<SubsystemId>,
    /// The (hazard share, copies) of each redundant unit inside the component.
    pub units: Vec<(f64, u32)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedSubsystem {
    pub name: String,
    pub kind: Kind,
    pub components: Vec<ComponentId>,
    pub software: Vec<ComponentId>,
    pub strategies: Vec<StrategyCandidate>,
    pub common_cause: f64,
    pub scrub_hours: Option<f64>,
    pub repair_hours: Option<f64>,
    pub mechanisms: Vec<CheckedMechanism>,
    pub safety_related: bool,
    /// The list is filled only in a model that has safety metrics.
    pub further_upsets: Vec<FurtherUpsets>,
    /// For each component that wears out, the ln of each mechanism's median life in hours at this
    /// subsystem's temperature.
    pub wear: Vec<(ComponentId, [f64; 4])>,
    /// The candidates whose figures this subsystem's level or hardened registers change.
    pub tuned: Vec<TunedComponent>,
    /// Whether some slot on this subsystem has no room for its own re-execution.
    pub lacks_retry_time: bool,
}

/// A candidate strategy with its checker looked up.
#[derive(Clone, Debug, PartialEq)]
pub struct StrategyCandidate {
    pub strategy: Strategy,
    pub checker: Option<(ComponentId, CheckerCopies)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedFunction {
    pub stated: Function,
    pub host: SubsystemId,
    /// The memory of each entry of `stated.data`, and the route to that memory.
    pub data: Vec<(SubsystemId, Route)>,
    /// Each memory that stores a software candidate of the host, and the route to that memory.
    pub code: Vec<(SubsystemId, Route)>,
    /// The list is empty if the function keeps to those routes.
    pub detours: Vec<Detours>,
}

impl Platform {
    /// Replaces names with ids. This fails only on a model that validation refuses.
    pub(super) fn index(model: &Model) -> Option<(Self, Allocation)> {
        let components = names::index(model.components.iter().map(|c| &c.name));
        let ids = model.subsystem_ids_by_name();
        let subsystems: Vec<_> = model
            .subsystems
            .iter()
            .map(|s| CheckedSubsystem::new(s, &components))
            .collect::<Option<_>>()?;
        let mut resources: Vec<_> = model
            .resource_names()
            .into_iter()
            .map(|name| Resource::new(name, model, &subsystems))
            .collect();
        let routes = Routes::new(model, &ids);
        let groups = match model.groups[..] {
            [] => None,
            _ => Some(Arc::new(Groups::of(model, &routes).ok()?)),
        };
        let mut platform = Self {
            mission_hours: model.mission_hours,
            components: model
                .components
                .iter()
                .map(|c| CheckedComponent::new(c, model, &mut resources, &ids))
                .collect(),
            resources,
            subsystems,
            groups,
            functions: Vec::new(),
            target: model.target,
            safety: model.has_safety().then_some(model.safety),
        };
        for (id, subsystem) in with_ids(&model.subsystems) {
            platform.subsystems[id].tuned =
                tuning::tuned_components(model, subsystem, &platform, id);
        }
        platform.functions = model
            .functions
            .iter()
            .map(|f| platform.index_function(f, &ids, &routes))
            .collect::<Option<_>>()?;
        let allocation = with_ids(&model.subsystems)
            .map(|(id, subsystem)| platform.option_of(id, &subsystem.choice()?))
            .collect::<Option<_>>()?;
        Some((platform, allocation))
    }

    fn index_function(
        &self,
        stated: &Function,
        ids: &HashMap<&str, SubsystemId>,
        routes: &Routes,
    ) -> Option<CheckedFunction> {
        let host = *ids.get(stated.runs_on.as_str())?;
        let reach = |memory: SubsystemId| Some((memory, routes.between(host, memory)?));
        let stores = self.subsystems[host]
            .software
            .iter()
            .filter_map(|&part| self.components[part].stored_in);
        let mut function = CheckedFunction {
            stated: stated.clone(),
            host,
            data: stated
                .data
                .iter()
                .map(|d| reach(*ids.get(d.memory.as_str())?))
                .collect::<Option<_>>()?,
            code: stores.map(reach).collect::<Option<_>>()?,
            detours: Vec::new(),
        };
        if let Some(groups) = &self.groups {
            function.detours = function.find_detours(groups, routes);
        }
        Some(function)
    }

    /// The logic of the groups, unless the platform needs every subsystem.
    #[inline]
    pub fn logic(&self) -> Option<&Logic> {
        Some(&self.groups.as_ref()?.logic).filter(|logic| !logic.needs_all())
    }

    /// Lets `stop` cut the work on large groups short.
    pub(super) fn listen_to(&mut self, stop: &StopSignal) {
        if let Some(groups) = &mut self.groups {
            Arc::make_mut(groups).logic.listen_to(stop);
        }
        for detours in self
            .functions
            .iter_mut()
            .flat_map(|function| &mut function.detours)
        {
            detours.logic.listen_to(stop);
        }
    }

    /// Whether the subsystem is a single point of failure of the hardware.
    #[inline]
    pub fn needs(&self, id: SubsystemId) -> bool {
        self.groups
            .as_ref()
            .is_none_or(|groups| groups.logic.needs(id.0))
    }

    pub fn resource_index(&self, name: &str) -> Option<usize> {
        self.resources
            .iter()
            .position(|resource| resource.name == name)
    }

    pub fn subsystem_ids(&self) -> impl Iterator<Item = SubsystemId> + Clone + use<> {
        (0..self.subsystems.len()).map(SubsystemId)
    }

    /// Returns `choice` with ids in place of names, if the subsystem's candidates allow it.
    pub fn option_of(&self, subsystem: SubsystemId, choice: &Choice) -> Option<SubsystemOption> {
        let subsystem = self.subsystems.get(subsystem.0)?;
        let among = |names: &[String], candidates: &[ComponentId]| -> Option<Vec<ComponentId>> {
            names
                .iter()
                .map(|name| {
                    candidates
                        .iter()
                        .copied()
                        .find(|&p| self.components[p].name == *name)
                })
                .collect()
        };
        if validate::choice_shape_error(choice, !subsystem.software.is_empty()).is_some() {
            return None;
        }
        let is_fitted = |&index: &usize| {
            let mechanism = &subsystem.mechanisms[index].stated;
            !mechanism.optional || choice.mechanisms.contains(&mechanism.name)
        };
        let is_known = |name: &String| subsystem.mechanisms.iter().any(|m| m.stated.name == *name);
        choice.mechanisms.iter().all(is_known).then_some(())?;
        Some(SubsystemOption {
            mechanisms: (0..subsystem.mechanisms.len()).filter(is_fitted).collect(),
            strategy: StrategyId(
                subsystem
                    .strategies
                    .iter()
                    .position(|c| c.strategy == choice.strategy)?,
            ),
            components: among(&choice.components, &subsystem.components)?,
            software: among(&choice.software, &subsystem.software)?,
        })
    }

    /// Whether a search would give the same result on both platforms. Searches ignore error
    /// factors.
    pub fn has_same_search_inputs(&self, other: &Self) -> bool {
        let without_error_factors = |platform: &Self| {
            let components = platform
                .components
                .iter()
                .map(|part| CheckedComponent {
                    error_factor: None,
                    ..part.clone()
                })
                .collect();
            Self {
                components,
                ..platform.clone()
            }
        };
        self == other || without_error_factors(self) == without_error_factors(other)
    }

    pub fn candidate(
        &self,
        subsystem: SubsystemId,
        option: &SubsystemOption,
    ) -> &StrategyCandidate {
        &self.subsystems[subsystem].strategies[option.strategy]
    }

    pub fn choice(&self, subsystem: SubsystemId, option: &SubsystemOption) -> Choice {
        let names = |components: &[ComponentId]| {
            components
                .iter()
                .map(|&part| self.components[part].name.clone())
                .collect()
        };
        let fitted = self.mechanisms(subsystem, option).map(|m| &m.stated);
        Choice {
            mechanisms: fitted
                .filter(|m| m.optional)
                .map(|m| m.name.clone())
                .collect(),
            strategy: self.candidate(subsystem, option).strategy.clone(),
            components: names(&option.components),
            software: names(&option.software),
        }
    }

    pub fn amounts_by_name(&self, amounts: &[f64]) -> BTreeMap<String, f64> {
        let names = self.resources.iter().map(|resource| resource.name.clone());
        names.zip(amounts.iter().copied()).collect()
    }

    pub fn amounts(&self, ticks: &[i64]) -> Vec<f64> {
        self.resources
            .iter()
            .zip(ticks)
            .map(|(resource, &ticks)| resource.scale.amount(ticks))
            .collect()
    }
}

impl CheckedComponent {
    fn new(
        component: &Component,
        model: &Model,
        resources: &mut [Resource],
        ids: &HashMap<&str, SubsystemId>,
    ) -> Self {
        let count = |resource: &mut Resource| {
            let (ticks, exact) = resource
                .scale
                .ticks(tuning::rated(component, &resource.name));
            resource.rounded |= !exact;
            ticks
        };
        Self {
            name: component.name.clone(),
            failure: component.failure.normalized(model.mission_hours),
            wear_out: component.wear_out,
            hazard_factor: 1.0,
            ticks: resources.iter_mut().map(count).collect(),
            transient_share: component.upset_share(),
            escaping_shares: [false, true].map(|transient| {
                component.share_of_modes(|mode| mode.escapes_code && mode.transient == transient)
            }),
            failure_modes: component.failure_modes.clone(),
            based_on: component.based_on.clone(),
            multi_bit_share: component.multi_bit_share,
            error_factor: component.error_factor.or(model.error_factor),
            units: component
                .units
                .iter()
                .map(|unit| (unit.share, unit.copies))
                .collect(),
            delay_s: component.delay_s,
            capacity: component.capacity(),
            stored_in: component
                .stored_in
                .as_deref()
                .and_then(|name| ids.get(name).copied()),
        }
    }
}

impl FailureLaw {
    /// Returns this law, with a constant hazard written as `Fit`.
    pub fn normalized(self, mission_hours: f64) -> Self {
        match self {
            Self::Reliability(r) => Self::Fit(hazard_of_reliability(r) / mission_hours * FIT_HOURS),
            Self::MttfHours(hours) => Self::Fit(FIT_HOURS / hours),
            other => other,
        }
    }
}

impl CheckedSubsystem {
    /// Whether the subsystem is scrubbed or repaired.
    #[inline]
    pub fn has_upkeep(&self) -> bool {
        self.scrub_hours.is_some() || self.repair_hours.is_some()
    }

    /// Every component, software and checker that an option of this subsystem can use.
    pub fn candidate_parts(&self) -> impl Iterator<Item = ComponentId> {
        let checkers = self
            .strategies
            .iter()
            .filter_map(|candidate| Some(candidate.checker?.0));
        self.components
            .iter()
            .chain(&self.software)
            .copied()
            .chain(checkers)
            .chain(self.mechanisms.iter().filter_map(|m| m.checker))
    }

    fn new(subsystem: &Subsystem, components: &HashMap<&str, usize>) -> Option<Self> {
        let ids_of = |names: &[String]| {
            names
                .iter()
                .map(|name| components.get(name.as_str()).copied().map(ComponentId))
                .collect::<Option<_>>()
        };
        let candidate = |strategy: &Strategy| {
            let checker = match strategy.checker() {
                Some(name) => Some((
                    ComponentId(*components.get(name)?),
                    strategy
                        .checker_copies()
                        .unwrap_or(CheckerCopies { k: 1, n: 1 }),
                )),
                None => None,
            };
            Some(StrategyCandidate {
                strategy: strategy.clone(),
                checker,
            })
        };
        let mechanism = |stated: &super::Mechanism| {
            let checker = match &stated.checker {
                Some(name) => Some(ComponentId(*components.get(name.as_str())?)),
                None => None,
            };
            let stated = stated.clone();
            Some(CheckedMechanism { stated, checker })
        };
        Some(Self {
            mechanisms: subsystem
                .mechanisms
                .iter()
                .map(mechanism)
                .collect::<Option<_>>()?,
            safety_related: subsystem.safety_related,
            further_upsets: Vec::new(),
            name: subsystem.name.clone(),
            kind: subsystem.kind,
            components: ids_of(&subsystem.components)?,
            software: ids_of(&subsystem.software)?,
            strategies: subsystem
                .strategies
                .iter()
                .map(candidate)
                .collect::<Option<_>>()?,
            common_cause: subsystem.common_cause,
            scrub_hours: subsystem.scrub_hours,
            repair_hours: subsystem.repair_hours,
            wear: Vec::new(),
            lacks_retry_time: false,
            tuned: Vec::new(),
        })
    }
}
