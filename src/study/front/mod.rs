//! The designs that a search of any study found, with their figures.

mod charts;
mod corrections;
mod ranking;
mod saved;
mod view;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::requirements::{missed_by, shortfall};
use super::{Method, SearchContext, SearchSummary, Settings, StudyRef};
use crate::analysis::{Metric, Wanted, evaluate};
use crate::model::{Allocation, Design, Model, SubsystemOption, System};
use crate::search::{Archive, SearchProblem};
pub(super) use saved::{listed_designs, restore_listed_designs};
pub use view::FrontView;

/// A callback that is given the front as it grows. The points have their figures, but may have no
/// design yet.
pub type Preview<'a> = Option<&'a dyn Fn(Front)>;

/// The result of a search. The ids in its designs belong to the system that was searched.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Front {
    pub study: StudyRef,
    /// The metrics that each point has figures for.
    pub metrics: Vec<Metric>,
    /// The index of the metric that the search optimizes first.
    pub goal: usize,
    /// The best design comes first.
    pub points: Vec<Point>,
    pub summary: SearchSummary,
    /// For each subsystem, the options that [`PointDesign::Indexed`] refers to.
    pub(super) options: Arc<Vec<Vec<SubsystemOption>>>,
    /// The digest of the searched model. It is set for studies whose designs can change that
    /// digest.
    searched_digest: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// One figure for each of the front's metrics.
    pub figures: Vec<f64>,
    /// A short description of the design.
    pub description: String,
    pub(super) design: PointDesign,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::study) enum PointDesign {
    /// The search is still running, and has reported only the point's figures.
    Pending,
    Whole(Box<Design>),
    /// The current design, with an index into the front's options for each subsystem. This form is
    /// compact, as a front can hold thousands of allocations.
    Indexed(Vec<u32>),
}

impl Point {
    pub(super) fn new(design: Design, description: String, figures: Vec<f64>) -> Self {
        Self {
            figures,
            description,
            design: PointDesign::Whole(Box::new(design)),
        }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum NoDesign {
    /// The text says what would have to change.
    #[error("{0}")]
    Infeasible(String),
    #[error("The search was stopped before it had a design.")]
    Stopped,
}

impl Front {
    pub(super) fn new(study: StudyRef, metrics: Vec<Metric>, settings: Settings) -> Self {
        let method = if settings.method == Method::Auto {
            Method::Evolve
        } else {
            settings.method
        };
        Self {
            study,
            metrics,
            goal: 0,
            points: Vec::new(),
            summary: SearchSummary::new(method, settings.seed),
            options: Arc::default(),
            searched_digest: None,
        }
    }

    pub(super) fn without_points(&self) -> Self {
        Self {
            study: self.study,
            metrics: self.metrics.clone(),
            goal: self.goal,
            points: Vec::new(),
            summary: self.summary.clone(),
            options: self.options.clone(),
            searched_digest: self.searched_digest.clone(),
        }
    }

    /// Returns the design of a point, or `None` if there is no such point or its design is pending.
    pub fn design(&self, point: usize, system: &System) -> Option<Design> {
        match &self.points.get(point)?.design {
            PointDesign::Pending => None,
            PointDesign::Whole(design) => Some(Design::clone(design)),
            PointDesign::Indexed(_) => Some(Design {
                allocation: self.allocation(point)?,
                ..system.current.clone()
            }),
        }
    }

    /// Returns only the allocation of [`Self::design`], which is quicker than building the design.
    pub fn allocation(&self, point: usize) -> Option<Allocation> {
        match &self.points.get(point)?.design {
            PointDesign::Pending => None,
            PointDesign::Whole(design) => Some(design.allocation.clone()),
            PointDesign::Indexed(indices) => {
                let chosen = self.options.iter().zip(indices);
                Some(
                    chosen
                        .map(|(options, &index)| options[index as usize].clone())
                        .collect(),
                )
            }
        }
    }

    /// Returns `model` with the choices that the study made for this point. The front must be fresh
    /// for the model.
    pub fn applied_to(&self, point: usize, model: &Model, system: &Arc<System>) -> Option<Model> {
        Some(self.design(point, system)?.applied_to(
            model,
            system,
            self.study.description().variables,
        ))
    }

    /// Returns the system's model with the best design.
    pub fn best_model(&self, system: &Arc<System>) -> Result<Model, NoDesign> {
        match &self.summary.infeasibility {
            Some(reason) => Err(NoDesign::Infeasible(reason.clone())),
            None => self
                .applied_to(0, &system.model, system)
                .ok_or(NoDesign::Stopped),
        }
    }

    /// Returns this front for `renamed`, which is the searched model with other names. `rename`
    /// gives those names to a design, or returns `None` if it cannot.
    pub fn with_new_names(
        &self,
        renamed: &Model,
        rename: impl Fn(&mut Design) -> Option<()>,
    ) -> Option<Self> {
        let mut front = self.clone();
        for point in &mut front.points {
            if let PointDesign::Whole(design) = &mut point.design {
                rename(design)?;
            }
        }
        front.record_origin(renamed);
        Some(front)
    }

    pub fn verdict(&self) -> String {
        self.summary.verdict(self.points.len())
    }

    pub(super) fn record_origin(&mut self, searched: &Model) {
        self.searched_digest = (!self.study.only_allocates()).then(|| self.study.digest(searched));
    }

    /// Returns the study and the digest of the searched model. Fronts can be merged only if they
    /// have the same origin. `saved_model` is the model that the front was saved with.
    pub fn origin(&self, saved_model: &Model) -> (StudyRef, String) {
        (
            self.study,
            self.searched_digest
                .clone()
                .unwrap_or_else(|| self.study.digest(saved_model)),
        )
    }

    /// Turns a front that was found under a tighter limit into a front of `model`. Its proofs are
    /// withdrawn, as they say nothing about the looser limit.
    pub fn adopt_looser_limits(&mut self, model: &Model) {
        self.summary.withdraw_proofs();
        self.record_origin(model);
    }

    /// Merges fronts of one origin, whatever their order. Returns `None` if `all` is empty.
    pub fn merged(all: &[Self], system: &Arc<System>) -> Option<Self> {
        let is_feasible = |front: &&Self| front.summary.infeasibility.is_none();
        if all.len() == 1 || !all.iter().any(|front| is_feasible(&front)) {
            return all.last().cloned();
        }
        // One search may have met a requirement that another could not, and then only it counts.
        let missed_by_best = |front: &Self| {
            let design = front
                .design(0, system)
                .filter(|_| is_feasible(&front) && !system.model.is_hardware_only())?;
            Some(missed_by(&evaluate(system, &design, Wanted::Everything)))
        };
        let missed = Vec::from_iter(all.iter().map(missed_by_best));
        let least = missed.iter().flatten().min_by_key(|unmet| shortfall(unmet));
        let counted = all
            .iter()
            .zip(&missed)
            .filter(|(_, unmet)| unmet.is_none() || unmet.as_ref() == least);
        let counted = Vec::from_iter(counted.map(|(front, _)| front));
        let feasible = Vec::from_iter(counted.iter().copied().filter(is_feasible));
        let mut merged = feasible[0].without_points();
        feasible[0].study.merge(&feasible, system, &mut merged);
        merged.summary =
            SearchSummary::merged(&Vec::from_iter(counted.iter().map(|front| &front.summary)));
        Some(merged)
    }

    /// Runs annealing or NSGA-II, and shows previews. `figures` turns a design's objectives into
    /// its figures in this front's metrics, or returns `None` for a design that does not belong on
    /// the front.
    pub(super) fn run_heuristic<P: SearchProblem>(
        &mut self,
        problem: &P,
        context: SearchContext,
        default_budget: u64,
        figures: impl Fn(&[f64]) -> Option<Vec<f64>>,
    ) -> Archive<P::Genome> {
        let blank = self.without_points();
        let show = |summary: &SearchSummary, archive: &mut Archive<P::Genome>| {
            let Some(preview) = context.preview else {
                return;
            };
            let found = archive
                .front()
                .into_iter()
                .filter_map(|design| figures(&design.score.objectives));
            let point = |figures| Point {
                figures,
                description: String::new(),
                design: PointDesign::Pending,
            };
            preview(Self {
                points: found.map(point).collect(),
                summary: summary.clone(),
                ..blank.clone()
            });
        };
        let goal_figure = |best: &[f64]| Some(figures(best)?[blank.goal]);
        self.summary.run_heuristic(
            problem,
            context.settings,
            default_budget,
            context.control,
            goal_figure,
            show,
        )
    }
}
