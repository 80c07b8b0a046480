//! A validated model with indices in place of names: what analyses and searches take.

use std::collections::HashMap;

use super::amount::{DecimalScale, hazard_of_reliability};
use super::routes::{Route, Routes};
use super::{
    CheckerCopies, Choice, Component, FailureLaw, Function, Kind, Model, Problem, Strategy,
    Subsystem, names, validate,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Platform {
    pub mission_hours: f64,
    /// Cost comes first.
    pub resources: Vec<Resource>,
    pub parts: Vec<CheckedComponent>,
    pub subsystems: Vec<CheckedSubsystem>,
    pub functions: Vec<CheckedFunction>,
    pub target: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    pub name: String,
    pub scale: DecimalScale,
    pub limit: Option<f64>,
    /// Whether some amount has digits below one tick.
    pub rounded: bool,
}

impl Resource {
    pub fn limit_ticks(&self) -> Option<i64> {
        self.limit.map(|limit| self.scale.ticks(limit).0)
    }
}

/// A component of the library.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedComponent {
    pub name: String,
    /// `Reliability` and `MttfHours` are turned into `Fit`.
    pub failure: FailureLaw,
    /// Multiplies the hazard; other than 1 only in a what-if study.
    pub hazard_factor: f64,
    /// One amount for each resource.
    pub ticks: Vec<i64>,
    pub transient_share: f64,
    pub error_factor: Option<f64>,
    pub delay_s: Option<f64>,
    pub capacity: Option<f64>,
    pub stored_in: Option<usize>,
    /// (share, copies) of each redundant unit inside it.
    pub units: Vec<(f64, u32)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedSubsystem {
    pub name: String,
    pub kind: Kind,
    pub components: Vec<usize>,
    pub software: Vec<usize>,
    pub strategies: Vec<StrategyCandidate>,
    pub common_cause: f64,
    /// For each part that wears out, ln of each mechanism's median hours at this subsystem's temperature.
    pub wear: Vec<(usize, [f64; 4])>,
}

/// A candidate strategy with its checker looked up.
#[derive(Clone, Debug, PartialEq)]
pub struct StrategyCandidate {
    pub strategy: Strategy,
    pub checker: Option<(usize, CheckerCopies)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedFunction {
    pub stated: Function,
    pub host: usize,
    /// The memory of each of `stated.data`, and the way to it.
    pub data: Vec<(usize, Route)>,
    /// Each memory that stores a software candidate of the host, and the way to it.
    pub code: Vec<(usize, Route)>,
}

/// A [`Choice`] in indices: `strategy` into the subsystem's candidates, the others into the parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct SubsystemOption {
    pub strategy: usize,
    pub components: Vec<usize>,
    pub software: Vec<usize>,
}

/// One pick for each subsystem.
pub type Design = Vec<SubsystemOption>;

impl Platform {
    /// The platform and its current design, or every error that stands in the way.
    pub fn check(model: &Model) -> Result<(Self, Design), Vec<Problem>> {
        let mut errors = validate(model);
        errors.retain(|problem| problem.is_error() && problem.element.is_of_platform());
        if !errors.is_empty() {
            return Err(errors);
        }
        Self::index(model).ok_or(errors)
    }

    /// As [`Self::check`], but the application must be sound too.
    pub fn check_all(model: &Model) -> Option<(Self, Design)> {
        if validate(model).iter().any(Problem::is_error) {
            None
        } else {
            Self::index(model)
        }
    }

    /// Fails only on a model that validation refuses.
    fn index(model: &Model) -> Option<(Self, Design)> {
        let parts = names::index(model.components.iter().map(|c| &c.name));
        let places = names::index(model.subsystems.iter().map(|s| &s.name));
        let subsystems: Vec<_> = model
            .subsystems
            .iter()
            .map(|s| CheckedSubsystem::new(s, &parts))
            .collect::<Option<_>>()?;
        let mut resources: Vec<_> = model
            .resource_names()
            .into_iter()
            .map(|name| Resource::new(name, model, &subsystems))
            .collect();
        let routes = Routes::new(model, &places);
        let mut platform = Self {
            mission_hours: model.mission_hours,
            parts: model
                .components
                .iter()
                .map(|c| CheckedComponent::new(c, model, &mut resources, &places))
                .collect(),
            resources,
            subsystems,
            functions: Vec::new(),
            target: model.target,
        };
        platform.functions = model
            .functions
            .iter()
            .map(|f| platform.index_function(f, &places, &routes))
            .collect::<Option<_>>()?;
        let design = (model.subsystems.iter().enumerate())
            .map(|(index, subsystem)| platform.pick(index, &subsystem.choice()?))
            .collect::<Option<_>>()?;
        Some((platform, design))
    }

    fn index_function(
        &self,
        stated: &Function,
        places: &HashMap<&str, usize>,
        routes: &Routes,
    ) -> Option<CheckedFunction> {
        let host = *places.get(stated.runs_on.as_str())?;
        let reach = |memory: usize| Some((memory, routes.between(host, memory)?));
        let stores = self.subsystems[host]
            .software
            .iter()
            .filter_map(|&part| self.parts[part].stored_in);
        Some(CheckedFunction {
            stated: stated.clone(),
            host,
            data: stated
                .data
                .iter()
                .map(|d| reach(*places.get(d.memory.as_str())?))
                .collect::<Option<_>>()?,
            code: stores.map(reach).collect::<Option<_>>()?,
        })
    }

    /// The indices of `choice`, if it is one that the subsystem's candidates allow.
    pub fn pick(&self, subsystem: usize, choice: &Choice) -> Option<SubsystemOption> {
        let subsystem = self.subsystems.get(subsystem)?;
        let among = |names: &[String], candidates: &[usize]| -> Option<Vec<usize>> {
            names
                .iter()
                .map(|name| {
                    candidates
                        .iter()
                        .copied()
                        .find(|&p| self.parts[p].name == *name)
                })
                .collect()
        };
        if validate::choice_shape_error(choice, !subsystem.software.is_empty()).is_some() {
            return None;
        }
        Some(SubsystemOption {
            strategy: subsystem
                .strategies
                .iter()
                .position(|c| c.strategy == choice.strategy)?,
            components: among(&choice.components, &subsystem.components)?,
            software: among(&choice.software, &subsystem.software)?,
        })
    }

    /// Whether a search would give the same on both. Error factors play no part in one.
    pub fn has_same_search_inputs(&self, other: &Self) -> bool {
        let without_error_factors = |platform: &Self| {
            let parts = platform
                .parts
                .iter()
                .map(|part| CheckedComponent {
                    error_factor: None,
                    ..part.clone()
                })
                .collect();
            Self {
                parts,
                ..platform.clone()
            }
        };
        self == other || without_error_factors(self) == without_error_factors(other)
    }

    pub fn candidate(&self, subsystem: usize, pick: &SubsystemOption) -> &StrategyCandidate {
        &self.subsystems[subsystem].strategies[pick.strategy]
    }

    pub fn choice(&self, subsystem: usize, pick: &SubsystemOption) -> Choice {
        let names = |parts: &[usize]| {
            parts
                .iter()
                .map(|&part| self.parts[part].name.clone())
                .collect()
        };
        Choice {
            strategy: self.candidate(subsystem, pick).strategy.clone(),
            components: names(&pick.components),
            software: names(&pick.software),
        }
    }

    pub fn choices(&self, design: &[SubsystemOption]) -> Vec<Choice> {
        design
            .iter()
            .enumerate()
            .map(|(subsystem, pick)| self.choice(subsystem, pick))
            .collect()
    }

    pub fn amounts(&self, ticks: &[i64]) -> Vec<f64> {
        self.resources
            .iter()
            .zip(ticks)
            .map(|(resource, &ticks)| resource.scale.amount(ticks))
            .collect()
    }
}

impl Resource {
    fn new(name: String, model: &Model, subsystems: &[CheckedSubsystem]) -> Self {
        let amount = |part: usize| model.components[part].amount(&name);
        let largest = |parts: &[usize]| parts.iter().map(|&part| amount(part)).fold(0.0, f64::max);
        let dearest = |subsystem: &CheckedSubsystem| {
            let unit = largest(&subsystem.components) + largest(&subsystem.software);
            let of_candidate = |candidate: &StrategyCandidate| {
                let units = match candidate.strategy {
                    Strategy::Parallel { max, .. } => f64::from(max),
                    Strategy::Ecc {
                        data_bits,
                        check_bits,
                        ..
                    } => 1.0 + f64::from(check_bits) / f64::from(data_bits),
                    Strategy::RecoveryBlock {
                        versions,
                        processors,
                        ..
                    } => f64::from(versions.max(processors)),
                    ref other => f64::from(other.copies_of_each()),
                };
                units * unit
                    + candidate
                        .checker
                        .map_or(0.0, |(part, copies)| f64::from(copies.n) * amount(part))
            };
            subsystem
                .strategies
                .iter()
                .map(of_candidate)
                .fold(0.0, f64::max)
        };
        let scale = DecimalScale::covering(subsystems.iter().map(dearest).sum());
        Self {
            limit: model.limits.get(&name).copied(),
            name,
            scale,
            rounded: false,
        }
    }
}

impl CheckedComponent {
    fn new(
        component: &Component,
        model: &Model,
        resources: &mut [Resource],
        places: &HashMap<&str, usize>,
    ) -> Self {
        let count = |resource: &mut Resource| {
            let (ticks, exact) = resource.scale.ticks(component.amount(&resource.name));
            resource.rounded |= !exact;
            ticks
        };
        Self {
            name: component.name.clone(),
            failure: component.failure.normalized(model.mission_hours),
            hazard_factor: 1.0,
            ticks: resources.iter_mut().map(count).collect(),
            transient_share: component.transient_share,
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
                .and_then(|name| places.get(name).copied()),
        }
    }
}

impl FailureLaw {
    /// The same law with every constant hazard written as `Fit`.
    pub fn normalized(self, mission_hours: f64) -> Self {
        match self {
            Self::Reliability(r) => Self::Fit(hazard_of_reliability(r) / mission_hours * 1e9),
            Self::MttfHours(hours) => Self::Fit(1e9 / hours),
            other => other,
        }
    }
}

impl CheckedSubsystem {
    fn new(subsystem: &Subsystem, parts: &HashMap<&str, usize>) -> Option<Self> {
        let all = |names: &[String]| {
            names
                .iter()
                .map(|name| parts.get(name.as_str()).copied())
                .collect::<Option<_>>()
        };
        let candidate = |strategy: &Strategy| {
            let checker = match strategy.checker() {
                Some(name) => Some((
                    *parts.get(name)?,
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
        Some(Self {
            name: subsystem.name.clone(),
            kind: subsystem.kind,
            components: all(&subsystem.components)?,
            software: all(&subsystem.software)?,
            strategies: subsystem
                .strategies
                .iter()
                .map(candidate)
                .collect::<Option<_>>()?,
            common_cause: subsystem.common_cause,
            wear: Vec::new(),
        })
    }
}
