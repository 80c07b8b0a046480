//! The checked form of a model, which analyses and searches take together with a design.

use std::sync::Arc;

use super::{
    Architecture, Component, Design, Level, LevelId, Model, Platform, Problem, Profile, Subsystem,
    SubsystemId, Variable, validate,
};
use crate::stop::StopSignal;

/// A model whose platform has no errors.
#[derive(Clone, Debug)]
pub struct System {
    /// Analyses read figures and requirements from the model, but take every choice from a
    /// [`Design`].
    pub model: Arc<Model>,
    pub platform: Arc<Platform>,
    /// The design that the model states.
    pub current: Design,
    /// Whether the application and the register profiles are also free of errors. If they are not,
    /// only the platform's figures can be computed.
    pub is_valid: bool,
    /// Cuts the samplings of an evaluation short.
    pub stop: StopSignal,
}

impl System {
    /// Returns the system and all of the model's problems. The system is `None` if the platform has
    /// an error.
    pub fn check(model: Arc<Model>) -> (Option<Arc<Self>>, Vec<Problem>) {
        let problems = validate(&model);
        let errors = || problems.iter().filter(|problem| problem.is_error());
        if errors().any(|error| error.element.is_of_platform()) {
            return (None, problems);
        }
        let is_valid = errors().next().is_none();
        (Self::index(model, None, is_valid).map(Arc::new), problems)
    }

    /// Returns the system if the model has no error at all.
    pub fn of_valid(model: Model) -> Option<Arc<Self>> {
        Self::check(Arc::new(model))
            .0
            .filter(|system| system.is_valid)
    }

    fn index(
        model: Arc<Model>,
        architecture: Option<Arc<Architecture>>,
        is_valid: bool,
    ) -> Option<Self> {
        let (mut platform, allocation) = Platform::index(&model)?;
        let level_of =
            |subsystem: &Subsystem| level_id(&model, subsystem, subsystem.level.as_ref()?);
        let current = Design {
            architecture,
            allocation,
            levels: model.subsystems.iter().map(level_of).collect(),
            hardened: model
                .subsystems
                .iter()
                .map(|subsystem| {
                    subsystem
                        .profile
                        .as_ref()
                        .map(Profile::hardened)
                        .unwrap_or_default()
                })
                .collect(),
            blocks: model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.block)
                .collect(),
            schedule: model.schedule.clone(),
        };
        for id in model
            .subsystem_ids()
            .filter(|_| platform.safety.is_some())
            .collect::<Vec<_>>()
        {
            let configuration = Configuration {
                model: &model,
                platform: &platform,
                design: &current,
                stop: &StopSignal::default(),
            };
            platform.subsystems[id].further_upsets = configuration.further_upsets(id);
        }
        Some(Self {
            model,
            platform: Arc::new(platform),
            current,
            is_valid,
            stop: StopSignal::default(),
        })
    }

    /// Returns this system with another stop signal, which the systems derived from it share.
    pub fn stopped_by(&self, stop: &StopSignal) -> Arc<Self> {
        self.clone().sharing(stop)
    }

    /// Whether a search should give up the step that was under way at a stop. The steps on a small
    /// model are short, and are finished so that the search can resume as if it had never stopped.
    pub fn is_overtaken(&self) -> bool {
        self.model.size() > Model::SMALL_SIZE && self.stop.is_pressing()
    }

    fn sharing(mut self, stop: &StopSignal) -> Arc<Self> {
        self.stop = if self.model.is_huge() {
            stop.urgent()
        } else {
            stop.clone()
        };
        if self.platform.groups.is_some() {
            Arc::make_mut(&mut self.platform).listen_to(&self.stop);
        }
        Arc::new(self)
    }

    /// Returns this system with other cores and no schedule, or `None` if those cores cannot be
    /// built or cannot run the application. Only what a change of cores can break is checked, as a
    /// search asks for thousands of these.
    pub fn with_architecture(&self, architecture: Architecture) -> Option<Arc<Self>> {
        let model = self.model_with(&architecture);
        if !self.is_valid || !validate::cores_fit(&model, self.model.components.len()) {
            return None;
        }
        Self::index(Arc::new(model), Some(Arc::new(architecture)), true)
            .map(|system| system.sharing(&self.stop))
    }

    /// Returns the system that the design's ids refer to: this one, with the design's architecture.
    pub fn for_design(self: &Arc<Self>, design: &Design) -> Arc<Self> {
        match &design.architecture {
            Some(architecture) if design.architecture != self.current.architecture => {
                let model = Arc::new(self.model_with(architecture));
                let system = Self::index(model, Some(architecture.clone()), self.is_valid);
                system
                    .expect("a design gets its architecture from `with_architecture`")
                    .sharing(&self.stop)
            }
            _ => self.clone(),
        }
    }

    /// Returns the system that analyses need for the design. Levels and hardened registers change
    /// the figures of components, so it has the design's as well as its architecture.
    pub fn tuned_for(self: &Arc<Self>, design: &Design) -> Arc<Self> {
        let system = self.for_design(design);
        if design.levels == system.current.levels && design.hardened == system.current.hardened {
            return system;
        }
        let model = design.applied_to(
            &system.model,
            &system,
            &[Variable::Levels, Variable::Hardening],
        );
        let tuned = Self::index(
            Arc::new(model),
            design.architecture.clone(),
            system.is_valid,
        );
        tuned
            .expect("levels and hardening change no name")
            .sharing(&self.stop)
    }

    fn model_with(&self, architecture: &Architecture) -> Model {
        Model {
            schedule: None,
            ..architecture.applied_to(&self.model)
        }
    }

    /// Pairs this system with a design, which must have this system's architecture. See
    /// [`Self::for_design`].
    pub fn with<'a>(&'a self, design: &'a Design) -> Configuration<'a> {
        debug_assert!(design.architecture == self.current.architecture);
        Configuration {
            model: &self.model,
            platform: &self.platform,
            design,
            stop: &self.stop,
        }
    }

    /// Pairs this system with the design that its model states.
    pub fn as_stated(&self) -> Configuration<'_> {
        self.with(&self.current)
    }

    pub fn level_id(&self, subsystem: SubsystemId, name: &str) -> Option<LevelId> {
        level_id(&self.model, &self.model.subsystems[subsystem], name)
    }
}

/// Lists the levels of all of a subsystem's candidates. A level is chosen by name for every
/// candidate at once, so a [`LevelId`] is a position in this list.
fn level_names<'a>(model: &'a Model, subsystem: &'a Subsystem) -> impl Iterator<Item = &'a str> {
    let candidates = subsystem
        .components
        .iter()
        .filter_map(|name| model.component(name));
    candidates
        .flat_map(|component| &component.levels)
        .map(|level| level.name.as_str())
}

fn level_id(model: &Model, subsystem: &Subsystem, name: &str) -> Option<LevelId> {
    level_names(model, subsystem)
        .position(|offered| offered == name)
        .map(LevelId)
}

/// A system under one design. This is the input of an analysis.
#[derive(Clone, Copy)]
pub struct Configuration<'a> {
    pub model: &'a Model,
    pub platform: &'a Platform,
    pub design: &'a Design,
    pub stop: &'a StopSignal,
}

impl<'a> Configuration<'a> {
    /// The components that the subsystem is built from. Adjacent equal copies count once.
    pub fn components(self, subsystem: SubsystemId) -> Vec<&'a Component> {
        let runs = self.design.allocation[subsystem]
            .components
            .chunk_by(|a, b| a == b);
        runs.map(|run| &self.model.components[run[0]]).collect()
    }

    /// Whether the design has the inputs of the lifetime analysis.
    pub fn has_die(self) -> bool {
        self.model.has_lifetime() || self.design.blocks.iter().any(Option::is_some)
    }

    /// The component of the subsystem's first copy.
    pub fn first_component(self, subsystem: SubsystemId) -> &'a Component {
        &self.model.components[self.design.allocation[subsystem].components[0]]
    }

    pub fn level_name(self, subsystem: SubsystemId) -> Option<&'a str> {
        let level = self.design.levels[subsystem]?;
        level_names(self.model, &self.model.subsystems[subsystem]).nth(level.0)
    }

    /// The level that `component` runs at in the subsystem.
    pub fn level(self, subsystem: SubsystemId, component: &'a Component) -> Option<&'a Level> {
        component.level(self.level_name(subsystem))
    }

    /// The component's clock and supply voltage in the subsystem, each as a ratio to that of its
    /// first level.
    pub fn clock_and_supply(self, subsystem: SubsystemId, component: &'a Component) -> (f64, f64) {
        self.level(subsystem, component)
            .map_or((1.0, 1.0), |level| {
                let first = &component.levels[0];
                (level.mhz / first.mhz, level.volts / first.volts)
            })
    }
}
