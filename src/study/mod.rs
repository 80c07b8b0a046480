//! Studies join an analysis to a search: encodings, moves and exact solvers.

pub mod campaigns;
mod front;
pub mod lifetime;
mod question;
pub mod redundancy;
mod results;
pub mod schedule;
pub mod voltage;

use crate::model::Model;
use crate::search::anneal::Annealing;
use crate::search::control::Control;
use crate::search::evolve::Evolution;
use crate::search::{Problem, Search};
pub use front::{Front, Measure, Preview, spread, verdict};
pub use question::{digest, fingerprint, question};
pub use results::Results;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
pub enum Study {
    /// Choose a component and a strategy for each subsystem
    #[default]
    Redundancy,
    /// Map and schedule the application against transient faults
    Schedule,
    /// Schedule on each number and type of processors, for the smallest platform that reaches the goal
    Platforms,
    /// Choose the cores for the longest life on the least area
    Lifetime,
    /// Choose each core's voltage level, for reliability against soft errors and power
    #[value(alias = "soft-errors")]
    Voltage,
}

impl Study {
    pub const ALL: [Self; 5] =
        [Self::Redundancy, Self::Schedule, Self::Platforms, Self::Lifetime, Self::Voltage];

    pub fn name(self) -> &'static str {
        match self {
            Self::Redundancy => "redundancy",
            Self::Schedule => "schedule",
            Self::Platforms => "platforms",
            Self::Lifetime => "lifetime",
            Self::Voltage => "voltage",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Redundancy => "Redundancy",
            Self::Schedule => "Schedule",
            Self::Platforms => "Platform sweep",
            Self::Lifetime => "Lifetime",
            Self::Voltage => "Soft errors",
        }
    }

    /// The study that a model which is opened is most likely for.
    pub fn suggested(model: &Model) -> Self {
        let saved = model
            .front
            .as_ref()
            .and_then(|front| Self::ALL.into_iter().find(|study| study.name() == front.study));
        saved.unwrap_or(match model.results {
            None if model.has_lifetime() => Self::Lifetime,
            None if model.application.task_count() > 0 => Self::Schedule,
            None if model.has_profiles() => Self::Voltage,
            _ => Self::Redundancy,
        })
    }

    /// The built-in example that shows this study, if `model` has no data for it.
    pub fn example_if_lacking(self, model: &Model) -> Option<usize> {
        match self {
            Self::Redundancy => None,
            Self::Voltage => (!model.has_profiles()).then_some(7),
            Self::Lifetime => (!model.has_lifetime()).then_some(5),
            Self::Schedule | Self::Platforms => (model.application.task_count() == 0).then_some(3),
        }
    }

    pub fn schedules(self) -> bool {
        matches!(self, Self::Schedule | Self::Platforms)
    }

    /// Searches a model that has no errors outside its schedule. The error says what the model lacks.
    pub fn propose(
        self,
        model: &Model,
        settings: Settings,
        control: &Control,
        preview: Preview,
    ) -> Result<Front, String> {
        let mut front = match self {
            Self::Redundancy => Err("the redundancy study has a front of its own kind".to_owned()),
            Self::Schedule => schedule::optimize(model, settings, control, preview),
            Self::Platforms => schedule::sweep_platforms(model, settings, control, preview),
            Self::Voltage => voltage::optimize(model, settings),
            Self::Lifetime => lifetime::optimize(model, settings, control, preview),
        }?;
        front.origin = digest(model, self);
        front.designs.truncate(if settings.best_only { 1 } else { usize::MAX });
        Ok(front)
    }
}

/// How to search.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
pub enum Method {
    /// Exact where that gives a proof, otherwise NSGA-II on top
    #[default]
    Auto,
    /// The whole Pareto front, proven
    Exact,
    /// Simulated annealing
    Anneal,
    /// NSGA-II
    Evolve,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Auto, Self::Exact, Self::Anneal, Self::Evolve];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Exact => "exact",
            Self::Anneal => "anneal",
            Self::Evolve => "evolve",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Auto => "Automatic",
            Self::Exact => "Exact",
            Self::Anneal => "Annealing",
            Self::Evolve => "NSGA-II",
        }
    }
}

pub const DEFAULT_SEED: u64 = 1;
pub const DEFAULT_EVALUATIONS: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Settings {
    pub method: Method,
    pub seed: u64,
    pub best_only: bool,
    /// The budget of a heuristic. Without one it runs until its time limit, or else for the default.
    pub evaluations: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Auto, seed: DEFAULT_SEED, best_only: false, evaluations: None }
    }
}

impl Settings {
    /// Annealing if `method` says so and otherwise NSGA-II, with its budget.
    fn heuristic<'a, P: Problem + 'a>(
        &self,
        method: Method,
        problem: &P,
        usual: u64,
        control: &Control,
    ) -> (Box<dyn Search<P> + 'a>, u64) {
        let search: Box<dyn Search<P>> = match method {
            Method::Anneal => Box::new(Annealing::new(problem, self.seed, self.evaluations.unwrap_or(usual))),
            _ => Box::new(Evolution::new(self.seed)),
        };
        (search, self.evaluations.unwrap_or(if control.has_time_limit() { u64::MAX } else { usual }))
    }
}
