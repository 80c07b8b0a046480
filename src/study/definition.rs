//! What a study declares. The command line, the workbench and the report know a study only through this.

use std::error::Error;
use std::sync::Arc;

use super::front::{self, Preview};
use super::views::Views;
use super::{Front, Note, Point, Settings};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples::Example;
use crate::formats::records::SavedDesigns;
use crate::model::{Model, System, Variable};
use crate::search::control::JobControl;

pub trait Study: Sync {
    fn description(&self) -> &'static Description;

    fn views(&self) -> &'static Views;

    /// What the model lacks for this study, if anything.
    fn missing_input(&self, model: &Model) -> Option<MissingInput>;

    /// Clears the parts of the model that this study ignores or chooses itself. A front stays fresh when those change.
    /// Saved fronts hold a digest of what is left, so a released study must keep clearing the same parts.
    fn clear_unused_inputs(&self, model: &mut Model);

    /// The figures of each design on the front. The first is charted up, against the second.
    fn objectives(&self, system: &System) -> Vec<Metric>;

    /// Fills `front`, which comes with no designs. The model has what [`Self::missing_input`] asks for.
    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError>;

    /// Notes on what the model states and this study's designs do not heed.
    fn ignored_requirements(&self, _: &Model) -> Vec<Note> {
        Vec::new()
    }

    /// The best design has the smallest key. By default the first objective decides, and under a goal for it the second.
    fn rank(&self, front: &Front, model: &Model, figures: &[f64]) -> Vec<f64> {
        front.default_rank(model, figures)
    }

    /// Which of the ranked points stay on the front. By default, those that no other dominates.
    fn select(&self, front: &Front, ranked: Vec<Point>) -> Vec<Point> {
        front.non_dominated(ranked)
    }

    /// Sets the points of `merged`, which has none yet, from those of all `fronts`, whatever their order.
    fn merge(&self, fronts: &[&Front], system: &System, merged: &mut Front) {
        merged.set_points(
            &system.model,
            fronts
                .iter()
                .flat_map(|front| front.points.clone())
                .collect(),
        );
    }

    fn save_designs(&self, front: &Front, system: &Arc<System>) -> SavedDesigns {
        front::listed_designs(front, system)
    }

    /// Fills `front` from a file. Returns `None` if the designs do not fit the system.
    fn restore_designs(
        &self,
        saved: &SavedDesigns,
        system: &System,
        front: &mut Front,
    ) -> Option<()> {
        front::restore_listed_designs(saved, system, front)
    }
}

pub struct Description {
    /// The study's name in commands and files.
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub title: &'static str,
    /// One line for `--help`.
    pub help: &'static str,
    /// The choices that the study sets free. It holds all others.
    pub variables: &'static [Variable],
    /// The limits that its search applies.
    pub limits: Limits,
    pub target: Target,
    /// Whether it schedules against faults, and so takes a scheme.
    pub takes_scheme: bool,
    /// A model opens in the study with the highest priority among those that it has the data for.
    pub priority: u8,
    /// A built-in model that has the data for it.
    pub example: &'static Example,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Limits {
    EveryResource,
    Only(Limit),
}

/// An upper bound that a model can state.
#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    Resource(&'static str),
    FailurePerHour,
}

impl Limit {
    /// The limit's name in `--limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Resource(name) => name,
            Self::FailurePerHour => "failure_per_hour",
        }
    }

    pub fn value(self, model: &Model) -> Option<f64> {
        match self {
            Self::Resource(name) => model.limits.get(name).copied(),
            Self::FailurePerHour => model.application.max_failure_per_hour,
        }
    }
}

/// What a study can be told to reach at the least expense.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    MissionReliability,
    /// A reliability over the mission, which becomes the application's goal for each hour.
    FailurePerHour,
    MttfYears,
    /// The study has no target. The text is the flag to use instead.
    None(&'static str),
}

#[derive(Clone, Copy)]
pub struct SearchContext<'a> {
    /// The search starts from this system's current design.
    pub system: &'a Arc<System>,
    pub settings: Settings,
    pub control: &'a JobControl,
    pub preview: Preview<'a>,
}

/// Why a search cannot start. A search that runs and finds no design says so in its summary instead.
#[derive(Clone, Debug, thiserror::Error)]
pub enum SearchError {
    #[error("{0}")]
    Missing(MissingInput),
    #[error("the model has errors; run `check`")]
    InvalidModel,
    /// A reason of the study's own.
    #[error("{0}")]
    Refused(Arc<dyn Error + Send + Sync>),
}

impl SearchError {
    pub fn refused(reason: impl Error + Send + Sync + 'static) -> Self {
        Self::Refused(Arc::new(reason))
    }
}
