//! What a study declares. The command line, the workbench and the report know a study only through
//! the [`Study`] trait.

use std::error::Error;
use std::sync::Arc;

use super::front::{self, Preview};
use super::views::Views;
use super::{Front, Obstacle, Point, Settings};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples::Example;
use crate::formats::records::SavedDesigns;
use crate::model::{Model, System, Variable};
use crate::search::control::JobControl;

pub trait Study: Sync {
    fn description(&self) -> &'static Description;

    fn views(&self) -> &'static Views;

    /// Returns the input that the model lacks for this study, if any.
    fn missing_input(&self, model: &Model) -> Option<MissingInput>;

    /// Returns what else would make the search refuse a valid system that has the study's input.
    fn further_obstacles(&self, _: &System) -> Vec<Obstacle> {
        Vec::new()
    }

    /// Whether a model that has this study's inputs should open in it.
    fn suits(&self, _: &Model) -> bool {
        true
    }

    /// Clears the parts of the model that this study ignores or chooses itself, so that a front
    /// stays fresh when those parts change. Saved fronts hold a digest of what is left, so a
    /// released study must keep clearing the same parts.
    fn clear_unused_inputs(&self, model: &mut Model);

    /// Returns the metrics of each design on the front. A chart of the front has the first metric
    /// on its y axis and the second on its x axis.
    fn objectives(&self, system: &System) -> Vec<Metric>;

    /// Fills `front`, which starts with no designs. The caller has already checked
    /// [`Self::missing_input`]. The designs must pass through `requirements::keep_best`.
    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError>;

    /// Returns a design's sort key. The best design has the smallest key. By default the first
    /// objective decides, or the second objective if the model bounds the first.
    fn rank(&self, front: &Front, model: &Model, figures: &[f64]) -> Vec<f64> {
        front.default_rank(model, figures)
    }

    /// Returns the ranked points that stay on the front. By default, the non-dominated points stay.
    fn select(&self, front: &Front, _: &Model, ranked: Vec<Point>) -> Vec<Point> {
        Front::non_dominated(ranked, |figures| front.minimized(figures))
    }

    /// Fills the empty front `merged` from the points of all `fronts`. The order of `fronts` must
    /// not affect the result.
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
    /// The design variables that the study searches. All other variables keep their values.
    pub variables: &'static [Variable],

    pub target: Target,
    /// Whether the study schedules against faults, and so takes a fault-tolerance scheme.
    pub takes_scheme: bool,
    /// Whether the study reads the locks and the further objectives of a model.
    pub takes_locks: bool,
    /// A model opens in the highest-priority study for which the model has data.
    pub priority: u8,
    /// A built-in model that has the data for this study.
    pub example: &'static Example,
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

/// The kind of target that a study can be asked to reach at the least expense.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    MissionReliability,
    /// A reliability over the mission, which also bounds the application's failure probability per
    /// hour.
    FailurePerHour,
    MttfYears,
    /// The mission reliability and the MTTF.
    Either,
    None,
}

impl Target {
    pub fn includes(self, other: Self) -> bool {
        self == other || self == Self::Either
    }
}

#[derive(Clone, Copy)]
pub struct SearchContext<'a> {
    /// The search starts from this system's current design.
    pub system: &'a Arc<System>,
    pub settings: Settings,
    pub control: &'a JobControl,
    pub preview: Preview<'a>,
}

/// The reason why a search cannot start. A search that runs and finds no design says so in its
/// summary instead.
#[derive(Clone, Debug, thiserror::Error)]
pub enum SearchError {
    #[error("{0}")]
    Missing(MissingInput),
    #[error("the model has errors; run `check`")]
    InvalidModel,
    /// A reason that is specific to one study.
    #[error("{0}")]
    Refused(Arc<dyn Error + Send + Sync>),
}

impl SearchError {
    pub fn refused(reason: impl Error + Send + Sync + 'static) -> Self {
        Self::Refused(Arc::new(reason))
    }
}
