//! All that the views show: the document, and what follows from it.

mod background;
mod caches;
mod curves;
mod groups;
mod renaming;
mod scene;
mod search;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::document::Document;
use super::job::Job;
use super::job_requests::{JobError, ProfileResult, WorkloadComparison};
use super::memo::{Identity, identity};
use super::selection::Selection;
use crate::analysis::Assessment;
use crate::analysis::mission::MissionFigures;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::model::{Design, Measured, Model, Problem, Severity, Variable};
use crate::profiling::{Campaign, DesignSetup};
use crate::report::ReportPage;
use crate::report::chart::Chart;
use crate::report::comparison::{CURRENT, EvaluatedDesign, PREVIEW};
use crate::report::diagram::Sheet;
use crate::report::parallel::Ranges;
use crate::report::schedule::InjectedFaults;
use crate::report::soft_errors::RegisterFilter;
use crate::report::soft_errors::campaign::{Build, ListedFault};
use crate::report::table::Table;
use crate::search::control::JobControl;
use crate::stop::StopSignal;
use crate::study::views::CampaignTab;
use crate::study::views::ItemError;
use crate::study::voltage::campaigns::ComparisonBasis;
use crate::study::{FrontView, Obstacle, StudyInputs, StudyRef};
pub use background::BackgroundEvaluation;
pub use caches::ShownItem;
use caches::{Caches, OfCompared};
use renaming::Renaming;
pub use scene::{CanvasScene, CardContent};
pub use search::StudySearch;

#[derive(Default)]
pub struct Session {
    pub document: Document,
    pub study: StudyRef,
    /// The drawing that the canvas shows. The selection is never on the other sheet.
    pub sheet: Sheet,
    /// The document's problems and figures.
    pub assessment: Arc<Assessment>,
    /// The assessment's problems, with each complaint about the schedule once.
    problems: Vec<Problem>,
    pub scene: CanvasScene,
    /// Each study keeps its last search.
    pub searches: BTreeMap<StudyRef, StudySearch>,
    /// Whether the selected study's search was run on an older model.
    pub is_stale: bool,
    /// The two dimensions of the front that the chart shows, as indices.
    pub front_axes: Option<[usize; 2]>,
    /// The ranges of the objectives in which the user looks for a design.
    pub brushed: Ranges,
    /// A design that is shown instead of the document's, with its index on the front.
    pub preview: Option<(usize, EvaluatedDesign)>,
    /// Designs that are kept for comparison, with their names.
    pub pinned: Vec<(String, Arc<Assessment>)>,
    /// Whether each edit starts a new search.
    pub is_live: bool,
    /// What the last live search was started for.
    pub live_inputs: Option<Arc<Option<StudyInputs>>>,
    pub injection: InjectedFaults,
    pub profiling: Profiling,
    /// The number of failures after which the heat map shows the chip.
    pub life_step: usize,
    pub sampling: Option<Sampling>,
    /// The job that is making the report.
    pub report: Option<Job<ReportPage>>,
    /// The file that the report will be written to.
    pub report_path: PathBuf,
    pub notice: Option<Notice>,
    pub changed_on_disk: bool,
    pub caches: Caches,
    pub curves: curves::Curves,
    pub background: BackgroundEvaluation,
}

#[derive(Default)]
pub struct Profiling {
    pub view: RegisterFilter,
    /// The page that the chart of registers shows.
    pub page: usize,
    /// The selected processor's register that the inspector shows.
    pub register: usize,
    /// The campaign that was started last.
    pub campaign: Option<Campaign>,
    /// The tables of the last campaign that has ended.
    pub tables: Vec<(CampaignTab, Arc<Table>)>,
    /// What a failure mode can take from that campaign.
    pub counts: Option<Measured>,
    /// If that campaign was on a design, the design with the bits of an upset, and its map.
    pub design: Option<(Box<DesignSetup>, u32)>,
    pub map: Option<ShownMap>,
    /// The programs and models that have been profiled since the document was opened.
    pub builds: Vec<Build>,
    pub compared: Option<Arc<WorkloadComparison>>,
    pub job: Option<Job<Result<ProfileResult, JobError>>>,
}

pub struct ShownMap {
    pub chart: Arc<Chart>,
    /// The upset that a click on each block offers.
    pub failures: Vec<ListedFault>,
}

/// The sampling of failure rates that shows how uncertain one design's figures are.
pub struct Sampling {
    pub allocation: Arc<EvaluatedAllocation>,
    pub job: Option<Job<Option<Uncertainty>>>,
    pub uncertainty: Option<Arc<Uncertainty>>,
}

/// A message that stays in the status bar until the next edit.
pub struct Notice {
    pub text: String,
    pub is_refusal: bool,
}

impl Session {
    pub fn of(document: Document) -> Self {
        let study = StudyRef::suggested(document.model(), document.records());
        let sheet = study.views().sheet;
        let mut session = Self {
            document,
            study,
            sheet,
            ..Self::default()
        };
        session.refresh_from_document();
        session
    }

    pub fn model(&self) -> &Model {
        self.document.model()
    }

    pub fn selection(&self) -> &Selection {
        self.document.selection()
    }

    /// Returns the document's design, if the platform has no errors.
    pub fn current(&self) -> Option<&Arc<EvaluatedAllocation>> {
        self.assessment.allocation()
    }

    /// Returns the design that the canvas, the tables and the curves show.
    pub fn shown(&self) -> Option<&Arc<EvaluatedAllocation>> {
        self.preview
            .as_ref()
            .map_or(self.current(), |preview| preview.1.allocation())
    }

    /// Returns the previewed design, unless it is an allocation of plain hardware.
    pub fn proposed(&self) -> Option<&Arc<Assessment>> {
        self.preview.as_ref()?.1.assessment()
    }

    /// Returns the [`Self::proposed`] design, or else the document's.
    pub fn assessed(&self) -> &Arc<Assessment> {
        self.proposed().unwrap_or(&self.assessment)
    }

    /// Returns the shown design with the figures of all studies. A previewed allocation is assessed
    /// in full only when this function is called.
    pub fn shown_in_full(&self) -> Arc<Assessment> {
        let (Some((_, EvaluatedDesign::Allocation(previewed))), Ok(system)) =
            (&self.preview, self.assessment.system())
        else {
            return self.assessed().clone();
        };
        self.caches
            .shown_in_full
            .get((identity(&self.assessment), identity(previewed)), || {
                let design = Design {
                    allocation: previewed.allocation.clone(),
                    ..system.current.clone()
                };
                let model = design.applied_to(self.model(), system, &[Variable::Allocation]);
                self.assessment
                    .changed_to(model, &self.assessment, &StopSignal::default())
            })
    }

    /// Returns the figures that the views lead with, for the shown design.
    pub fn mission(&self) -> Option<Arc<MissionFigures>> {
        let current = EvaluatedDesign::Whole(self.assessment.clone());
        let design = self.preview.as_ref().map_or(&current, |preview| &preview.1);
        Option::clone(
            &self
                .caches
                .mission
                .get(design.into(), || design.mission().map(Arc::new)),
        )
    }

    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn obstacles(&self, study: StudyRef) -> Arc<Vec<Obstacle>> {
        self.caches.obstacles(&self.assessment, study)
    }

    /// Returns why the chosen study's last search of this model did not start, if it did not.
    pub fn refusal(&self) -> Option<&str> {
        let search = self.search().filter(|_| !self.is_stale)?;
        Some(&search.refusal.as_ref()?.message)
    }

    /// Returns the index on the front of the design that is previewed.
    pub fn previewed(&self) -> Option<usize> {
        self.preview.as_ref().map(|preview| preview.0)
    }

    /// Whether the canvas shows a previewed platform instead of the document's. Its cards cannot be
    /// edited.
    pub fn previews_another_platform(&self) -> bool {
        self.sheet == Sheet::Platform
            && self.preview.is_some()
            && self.study.frees(Variable::Architecture)
    }

    /// Returns the job that a new task would join: the job of the selection, or else the last job.
    pub fn active_job(&self) -> Option<usize> {
        let application = &self.model().application;
        match self.selection() {
            &Selection::Job(job) => Some(job),
            Selection::Tasks(tasks) => Some(application.locate_task(*tasks.first()?)?.0),
            _ => application.jobs.len().checked_sub(1),
        }
    }

    /// Returns the selected study's search, even if it is stale.
    pub fn search(&self) -> Option<&StudySearch> {
        self.searches.get(&self.study)
    }

    pub fn is_searching(&self) -> bool {
        self.search().is_some_and(|search| search.job.is_some())
    }

    /// Returns the selected study's front, if it fits this model and its designs can be used.
    pub fn fresh_front(&self) -> Option<FrontView<'_>> {
        self.search().filter(|_| !self.is_stale)?.usable()
    }

    /// Returns the current, previewed and pinned designs, each with its name.
    pub fn compared(&self) -> Vec<(&str, EvaluatedDesign)> {
        let preview = self
            .preview
            .iter()
            .map(|(_, design)| (PREVIEW, design.clone()));
        let pinned = self
            .pinned
            .iter()
            .map(|(name, design)| (name.as_str(), EvaluatedDesign::Whole(design.clone())));
        [(CURRENT, EvaluatedDesign::Whole(self.assessment.clone()))]
            .into_iter()
            .chain(preview)
            .chain(pinned)
            .collect()
    }

    /// A cache key that changes with [`Self::compared`].
    pub fn compared_key(&self) -> OfCompared {
        self.compared()
            .iter()
            .map(|(name, design)| (name.to_string(), design.into()))
            .collect()
    }

    /// A cache key that changes with [`Self::model`].
    pub fn model_key(&self) -> Identity<Model> {
        identity(self.document.model())
    }

    /// Whether there are registers to chart, or the chosen study asks for some.
    pub fn has_registers(&self) -> bool {
        self.model().has_profiles() || self.study == crate::study::voltage::STUDY
    }

    pub fn error_count(&self) -> usize {
        self.problems()
            .iter()
            .filter(|problem| problem.severity == Severity::Error)
            .count()
    }

    /// Returns the control of each job that is running.
    pub fn running(&self) -> impl Iterator<Item = &Arc<JobControl>> {
        let searches = self
            .searches
            .values()
            .map(|search| search.job.as_ref().map(|job| &job.control));
        let others = [
            self.sampling
                .as_ref()
                .and_then(|sampling| sampling.job.as_ref())
                .map(|job| &job.control),
            self.report.as_ref().map(|job| &job.control),
            self.background.job.as_ref().map(|job| &job.control),
            self.background
                .preview
                .as_ref()
                .and_then(|preview| preview.job.as_ref())
                .map(|job| &job.control),
            self.profiling.job.as_ref().map(|job| &job.control),
        ];
        searches.chain(others).flatten()
    }

    /// A browser could not pass the full figures back from its worker.
    pub fn evaluates_in_background(&self) -> bool {
        self.model().is_large()
            && !(self.model().is_hardware_only() && self.model().groups.is_empty())
            && cfg!(not(target_arch = "wasm32"))
    }

    /// Replaces the hurried figures of the document's model.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn take_full_figures(&mut self, full: Arc<Assessment>) {
        self.background.completed = Some(full.model.clone());
        self.assessment = full;
        self.refresh_from_document();
    }

    /// Brings all figures up to date after an edit. Moving a card evaluates nothing.
    pub fn refresh_from_document(&mut self) {
        self.background.completed.take_if(|completed| {
            completed.without_presentation() != self.document.model().without_presentation()
        });
        let stop = if self.evaluates_in_background() && self.background.completed.is_none() {
            StopSignal::overdue()
        } else {
            StopSignal::default()
        };
        let assessment = Arc::new(Assessment::stopped_by(
            self.document.model().clone(),
            &self.assessment,
            &stop,
        ));
        if assessment.schedule().map(Arc::as_ptr) != self.assessment.schedule().map(Arc::as_ptr) {
            self.injection = InjectedFaults::default();
        }
        if !self.searches.is_empty()
            && let Some(renaming) = Renaming::between(&self.assessment.model, &assessment.model)
        {
            for search in self.searches.values_mut() {
                search.follow(&renaming, &assessment);
            }
        }
        self.problems = without_repeats(&assessment.problems);
        self.assessment = assessment;
        if self.assessment.can_be_searched() {
            self.profiling
                .compared
                .take_if(|compared| compared.basis != ComparisonBasis::of(&self.assessment));
        }
        self.sheet = self.selection().sheet().unwrap_or(self.sheet);
        self.update_staleness();
        self.show_point(self.previewed());
    }

    pub fn update_staleness(&mut self) {
        self.is_stale = self
            .search()
            .is_some_and(|search| !search.is_fresh_for(&self.assessment));
    }

    fn evaluate_point(&mut self, point: usize) -> Option<EvaluatedDesign> {
        let FrontView { front, system } = self.fresh_front()?;
        Some(if front.study.needs_only_hardware(self.model()) {
            let platform = &self.current()?.platform;
            EvaluatedDesign::Allocation(EvaluatedAllocation::reusing(
                self.shown(),
                platform,
                &front.allocation(point)?,
            ))
        } else {
            let model = front.applied_to(point, self.model(), system)?;
            EvaluatedDesign::Whole(Arc::new(self.assess_preview(model)))
        })
    }

    /// A large model gets rough figures until the background has the full ones.
    fn assess_preview(&mut self, model: Model) -> Assessment {
        let (mut earlier, mut stop) = (self.assessed().clone(), StopSignal::default());
        if self.evaluates_in_background() {
            match self.background.full_preview(&model) {
                Some(full) => earlier = full,
                None => stop = StopSignal::overdue(),
            }
        }
        self.assessment.changed_to(model, &earlier, &stop)
    }

    /// Previews a design of the front, or goes back to the current one.
    pub fn show_point(&mut self, point: Option<usize>) {
        if point != self.previewed() {
            self.injection = InjectedFaults::default();
            self.life_step = 0;
        }
        self.preview = point.and_then(|point| Some((point, self.evaluate_point(point)?)));
        if self.previews_another_platform() {
            self.document.select(Selection::Nothing);
        }
        self.scene = CanvasScene::of(self);
    }

    /// Drops the preview after an edit, as it belongs to the older model. The caller then rebuilds
    /// the canvas scene with [`Self::refresh_from_document`].
    pub fn end_preview(&mut self) {
        if self.preview.take().is_some() {
            self.injection = InjectedFaults::default();
        }
    }

    /// Returns the named table or chart of the shown design, or the reason why there is none.
    pub fn item(&self, name: &'static str) -> Result<ShownItem, ItemError> {
        self.caches.item(&self.shown_in_full(), name)
    }
}

/// Every slot of a deleted processor has the same error, in the schedule and in each emergency
/// schedule. Only a file has a line for each of them.
fn without_repeats(problems: &[Problem]) -> Vec<Problem> {
    let mut seen = HashSet::new();
    let mut distinct = Vec::new();
    for problem in problems {
        let complaint = problem.message.split_once(": ").map(|(_, rest)| rest);
        if !problem.element.is_of_schedule() || seen.insert(complaint) {
            distinct.push(problem.clone());
        }
    }
    distinct
}
