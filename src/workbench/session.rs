//! All that the views show: the document, and what follows from it.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::canvas::CanvasScene;
use super::document::Document;
use super::job::Job;
use super::profiling::Profiling;
use super::results::Sampling;
use super::search::StudySearch;
use super::selection::Selection;
use crate::model::{Model, Platform, Problem, Severity};
use crate::report::builder::ReportPage;
use crate::report::comparison::EvaluatedDesign;
use crate::report::diagram::Sheet;
use crate::report::front::FrontView;
use crate::report::redundancy::EvaluatedAllocation;
use crate::report::schedule::InjectedFaults;
use crate::report::{Assessment, ReportItem};
use crate::search::control::JobControl;
use crate::study::redundancy::chosen;
use crate::study::{Results, Study};

#[derive(Default)]
pub struct Session {
    pub document: Document,
    pub study: Study,
    /// Which drawing the canvas shows. The selection is never on the other one.
    pub sheet: Sheet,
    /// The document's problems and figures.
    pub own: Arc<Assessment>,
    pub scene: CanvasScene,
    /// Each study keeps its last search.
    pub searches: BTreeMap<Study, StudySearch>,
    /// Whether the selected study's search is of an older model.
    pub is_stale: bool,
    /// Indices into the dimensions of the front that is shown.
    pub front_axes: Option<[usize; 2]>,
    /// A design that is shown in place of the document's, and its place on the front.
    pub preview: Option<(usize, EvaluatedDesign)>,
    /// Designs that are kept for comparison, with their names.
    pub pinned: Vec<(String, Arc<Assessment>)>,
    /// Whether each edit searches anew, and the platform that was last searched so.
    pub is_live: bool,
    pub live_platform: Option<Arc<Platform>>,
    pub injection: InjectedFaults,
    pub profiling: Profiling,
    /// How many failures into its life the heat map shows the chip.
    pub life_step: usize,
    pub sampling: Option<Sampling>,
    /// The report that is being made, and where it goes.
    pub report: Option<Job<ReportPage>>,
    pub report_path: PathBuf,
    pub notice: Option<Notice>,
    pub changed_on_disk: bool,
    remembered: RefCell<HashMap<&'static str, Rc<dyn std::any::Any>>>,
}

/// A line in the status bar, until the next edit.
pub struct Notice {
    pub text: String,
    pub is_refusal: bool,
}

impl Session {
    pub fn of(document: Document) -> Self {
        let study = Study::suggested(document.model());
        let sheet = if study == Study::Schedule {
            Sheet::Application
        } else {
            Sheet::Platform
        };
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

    /// The document's own design, if the platform has no errors.
    pub fn current(&self) -> Option<&Arc<EvaluatedAllocation>> {
        self.own.allocation.as_ref()
    }

    /// The design on the canvas, in the tables and in the curves.
    pub fn shown(&self) -> Option<&Arc<EvaluatedAllocation>> {
        self.preview
            .as_ref()
            .map_or(self.current(), |preview| preview.1.allocation())
    }

    /// The preview, if it is of a study that changes the model.
    pub fn proposed(&self) -> Option<&Arc<Assessment>> {
        self.preview.as_ref()?.1.assessment()
    }

    /// The proposal that is previewed, or else the document.
    pub fn assessed(&self) -> &Arc<Assessment> {
        self.proposed().unwrap_or(&self.own)
    }

    /// The shown design in all studies. A redundancy preview is assessed only when this asks for it.
    pub fn shown_in_full(&self) -> Arc<Assessment> {
        let Some((_, EvaluatedDesign::Allocation(allocation))) = &self.preview else {
            return self.assessed().clone();
        };
        let assess = || {
            Arc::new(self.own.changed_to(
                chosen(self.model(), &allocation.platform, &allocation.design),
                &self.own,
            ))
        };
        Arc::clone(&self.remember("shown in full", assess))
    }

    pub fn problems(&self) -> &[Problem] {
        &self.own.problems
    }

    /// The place on the front of the design that is previewed.
    pub fn previewed(&self) -> Option<usize> {
        self.preview.as_ref().map(|preview| preview.0)
    }

    /// Whether the canvas shows other cards than the document has, which cannot be edited.
    pub fn previews_another_platform(&self) -> bool {
        let proposal = self
            .previewed()
            .and_then(|point| self.fresh_front()?.results.proposals()?.designs.get(point));
        self.sheet == Sheet::Platform
            && proposal.is_some_and(|proposal| proposal.change.subsystems.is_some())
    }

    /// The job that a new task would join: that of the selection, or else the last.
    pub fn active_job(&self) -> Option<usize> {
        let application = &self.model().application;
        match self.selection() {
            &Selection::Job(job) => Some(job),
            Selection::Tasks(tasks) => Some(application.locate_task(*tasks.first()?)?.0),
            _ => application.jobs.len().checked_sub(1),
        }
    }

    /// The selected study's, stale or not.
    pub fn search(&self) -> Option<&StudySearch> {
        self.searches.get(&self.study)
    }

    pub fn is_searching(&self) -> bool {
        self.search().is_some_and(|search| search.job.is_some())
    }

    /// The selected study's front, if it is of this model and its designs can be used.
    pub fn fresh_front(&self) -> Option<FrontView<'_>> {
        self.search().filter(|_| !self.is_stale)?.usable()
    }

    /// The current design, the previewed one and the pinned ones, each with its name.
    pub fn compared(&self) -> Vec<(&str, EvaluatedDesign)> {
        let preview = self
            .preview
            .iter()
            .map(|(_, design)| ("Preview", design.clone()));
        let pinned = self
            .pinned
            .iter()
            .map(|(name, design)| (name.as_str(), EvaluatedDesign::Whole(design.clone())));
        [("Current", EvaluatedDesign::Whole(self.own.clone()))]
            .into_iter()
            .chain(preview)
            .chain(pinned)
            .collect()
    }

    pub fn error_count(&self) -> usize {
        self.problems()
            .iter()
            .filter(|problem| problem.severity == Severity::Error)
            .count()
    }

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
            self.profiling.job.as_ref().map(|job| &job.control),
        ];
        searches.chain(others).flatten()
    }

    /// Brings all figures up to date after an edit. Moving a card evaluates nothing.
    pub fn refresh_from_document(&mut self) {
        let own = Arc::new(Assessment::of(self.document.model().clone(), &self.own));
        if own.schedule.as_ref().map(Arc::as_ptr) != self.own.schedule.as_ref().map(Arc::as_ptr) {
            self.injection = InjectedFaults::default();
        }
        self.own = own;
        self.profiling
            .follow(self.document.model(), self.own.can_be_searched());
        self.sheet = self.selection().sheet().unwrap_or(self.sheet);
        self.note_staleness();
        self.show_point(self.previewed());
    }

    pub fn note_staleness(&mut self) {
        self.is_stale = self
            .search()
            .is_some_and(|search| !search.answers(&self.own));
    }

    fn evaluate_point(&self, point: usize) -> Option<EvaluatedDesign> {
        let results = self.fresh_front()?.results;
        Some(match results {
            _ if point >= results.design_count() => return None,
            Results::Proposals(front) => {
                let model = front.designs[point].change.applied_to(self.model());
                EvaluatedDesign::Whole(Arc::new(self.own.changed_to(model, self.assessed())))
            }
            Results::Allocations(outcome) => {
                let (platform, design) = (self.current()?.platform.clone(), outcome.design(point));
                let known = self
                    .shown()
                    .filter(|known| known.platform == platform && known.design == design);
                EvaluatedDesign::Allocation(
                    known
                        .cloned()
                        .unwrap_or_else(|| Arc::new(EvaluatedAllocation::new(platform, design))),
                )
            }
        })
    }

    /// Previews a design of the front, or goes back to the current one.
    pub fn show_point(&mut self, point: Option<usize>) {
        if point != self.previewed() {
            (self.injection, self.life_step) = (InjectedFaults::default(), 0);
        }
        self.preview = point.and_then(|point| Some((point, self.evaluate_point(point)?)));
        if self.previews_another_platform() {
            self.document.select(Selection::Nothing);
        }
        self.scene = CanvasScene::of(self);
        self.forget();
    }

    /// After an edit that makes the preview one of another model. The board follows with the document.
    pub fn end_preview(&mut self) {
        if self.preview.take().is_some() {
            self.injection = InjectedFaults::default();
        }
    }

    /// A table or a chart of the assessment, or why there is none.
    pub fn item(&self, name: &'static str) -> Rc<Result<ReportItem, String>> {
        self.remember(name, || self.shown_in_full().item(name))
    }

    /// Builds a table or a chart once, not in every frame.
    pub fn remember<T: 'static>(&self, name: &'static str, build: impl FnOnce() -> T) -> Rc<T> {
        if let Some(known) = self
            .remembered
            .borrow()
            .get(name)
            .and_then(|known| known.clone().downcast().ok())
        {
            return known;
        }
        let built = Rc::new(build());
        self.remembered.borrow_mut().insert(name, built.clone());
        built
    }

    pub fn forget(&mut self) {
        self.remembered.get_mut().clear();
    }
}
