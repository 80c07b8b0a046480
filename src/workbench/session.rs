//! All that the views show: the document, and what follows from it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::canvas::Board;
use super::document::Document;
use super::job::Job;
use super::profiling::Profiling;
use super::results::{Found, Pin, Proposals, Sampled};
use super::selection::Selection;
use crate::model::{Model, Platform, Problem, Severity};
use crate::report::Assessment;
use crate::report::diagram::Sheet;
use crate::report::redundancy::Subject;
use crate::report::schedule::Injection;
use crate::study::{Front, Study, question};

use crate::search::control::Control;

#[derive(Default)]
pub struct Session {
    pub document: Document,
    pub study: Study,
    /// Which drawing the canvas shows. The selection is never on the other one.
    pub sheet: Sheet,
    /// The document's problems and figures.
    pub own: Arc<Assessment>,
    /// What a study other than redundancy has found.
    pub proposals: Option<Proposals>,
    /// One of those that is shown in place of the document's design, and its place on the front.
    pub proposed: Option<(usize, Arc<Assessment>)>,
    pub proposing: Option<Job<Result<Front, String>>>,
    pub injection: Injection,
    pub profiling: Profiling,
    /// How many failures into its life the heat map shows the chip.
    pub life_step: usize,
    /// The document's own design, if the model has no errors.
    pub current: Option<Arc<Subject>>,
    /// A design of the front that is shown in place of the current one, and its place on the front.
    pub preview: Option<(usize, Arc<Subject>)>,
    pub board: Board,
    pub found: Option<Found>,
    /// Whether each edit searches anew, and the platform that was last searched so.
    pub is_live: bool,
    pub live_platform: Option<Arc<Platform>>,
    /// The front before the last live edit. It stays in the chart until the new one is there.
    pub earlier: Option<Found>,
    /// Whether `found` is of an older model.
    pub is_stale: bool,
    /// Indices into the measures of the front that is shown.
    pub front_axes: Option<[usize; 2]>,
    pub sampled: Option<Sampled>,
    pub pinned: Vec<Pin>,
    pub search: Option<Job<Found>>,
    pub sampling: Option<Job<Option<Sampled>>>,
    /// Ends with what to tell the user.
    pub writing: Option<Job<Result<String, String>>>,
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
        let sheet = if study == Study::Schedule { Sheet::Application } else { Sheet::Platform };
        let mut session = Self { document, study, sheet, ..Self::default() };
        session.follow_document();
        session
    }

    pub fn model(&self) -> &Model {
        self.document.model()
    }

    pub fn selection(&self) -> &Selection {
        self.document.selection()
    }

    /// The design on the canvas, in the tables and in the curves.
    pub fn shown(&self) -> Option<&Arc<Subject>> {
        self.preview.as_ref().map(|(_, subject)| subject).or(self.assessed().subject.as_ref())
    }

    /// The proposal that is previewed, or else the document.
    pub fn assessed(&self) -> &Arc<Assessment> {
        self.proposed.as_ref().map_or(&self.own, |(_, proposed)| proposed)
    }

    pub fn problems(&self) -> &[Problem] {
        &self.own.problems
    }

    /// The place on the front of the design that is previewed.
    pub fn previewed(&self) -> Option<usize> {
        self.preview.as_ref().map(|preview| preview.0).or(self.proposed.as_ref().map(|proposed| proposed.0))
    }

    /// Whether the canvas shows other cards than the document has, which cannot be edited.
    pub fn previews_another_platform(&self) -> bool {
        let proposal =
            self.proposed.as_ref().and_then(|(point, _)| self.proposals.as_ref()?.front.designs.get(*point));
        self.sheet == Sheet::Platform && proposal.is_some_and(|proposal| proposal.change.subsystems.is_some())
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

    pub fn is_searching(&self) -> bool {
        self.search.is_some() || self.proposing.is_some()
    }

    /// What the selected study has found, stale or not.
    pub fn study_proposals(&self) -> Option<&Proposals> {
        self.proposals.as_ref().filter(|proposals| proposals.front.study == self.study)
    }

    /// The same, once it is complete, if it is of this model.
    pub fn fresh_proposals(&self) -> Option<&Front> {
        self.study_proposals()
            .filter(|proposals| !proposals.is_stale && self.proposing.is_none())
            .map(|proposals| &proposals.front)
    }

    /// The current design, the previewed one and the pinned ones, each with its name.
    pub fn compared(&self) -> Vec<(&str, &Assessment)> {
        let preview = self.proposed.iter().map(|(_, proposed)| ("Preview", proposed.as_ref()));
        let pinned =
            self.pinned.iter().filter_map(|pin| Some((pin.name.as_str(), pin.assessment.as_deref()?)));
        [("Current", self.own.as_ref())].into_iter().chain(preview).chain(pinned).collect()
    }

    pub fn pinned_subjects(&self) -> impl Iterator<Item = (&str, &Subject)> {
        self.pinned.iter().map(|pin| (pin.name.as_str(), pin.subject.as_ref()))
    }

    pub fn error_count(&self) -> usize {
        self.problems().iter().filter(|problem| problem.severity == Severity::Error).count()
    }

    /// The results, if they are of this model and hold a design.
    pub fn fresh_front(&self) -> Option<&Found> {
        self.found.as_ref().filter(|found| !self.is_stale && !found.outcome.front.is_empty())
    }

    pub fn running(&self) -> impl Iterator<Item = &Arc<Control>> {
        let controls = [
            self.search.as_ref().map(|job| &job.control),
            self.proposing.as_ref().map(|job| &job.control),
            self.sampling.as_ref().map(|job| &job.control),
            self.writing.as_ref().map(|job| &job.control),
            self.profiling.job.as_ref().map(|job| &job.control),
        ];
        controls.into_iter().flatten()
    }

    /// Brings all figures up to date after an edit. Moving a card evaluates nothing.
    pub fn follow_document(&mut self) {
        let own = Arc::new(Assessment::of(self.document.model().clone(), &self.own));
        if own.schedule.as_ref().map(Arc::as_ptr) != self.own.schedule.as_ref().map(Arc::as_ptr) {
            self.injection = Injection::default();
        }
        (self.current, self.own) = (own.subject.clone(), own);
        self.profiling.follow(self.document.model(), self.own.can_be_searched());
        self.sheet = self.selection().sheet().unwrap_or(self.sheet);
        self.follow_results();
    }

    pub fn follow_results(&mut self) {
        let is_of_this_model = |found: &Found| {
            self.current.as_ref().is_some_and(|now| now.platform.asks_the_same_as(&found.platform))
        };
        self.is_stale = self.found.as_ref().is_some_and(|found| !is_of_this_model(found));
        if let Some(proposals) = &mut self.proposals {
            proposals.is_stale =
                !proposals.questions.contains(&question(self.document.model(), proposals.front.study));
        }
        self.show_point(self.previewed());
    }

    /// Previews a design of the front, or goes back to the current one.
    pub fn show_point(&mut self, point: Option<usize>) {
        if point != self.previewed() {
            (self.injection, self.life_step) = (Injection::default(), 0);
        }
        let known = self.assessed().clone();
        self.proposed = point.and_then(|point| {
            let model = self.fresh_proposals()?.designs.get(point)?.change.applied_to(self.model());
            Some((point, Arc::new(Assessment::of(Arc::new(model), &known))))
        });
        if self.previews_another_platform() {
            self.document.select(Selection::Nothing);
        }
        let known = self.preview.take().map(|(_, subject)| subject);
        self.preview = point.filter(|_| self.study == Study::Redundancy).and_then(|point| {
            let outcome = &self.fresh_front().filter(|found| point < found.outcome.front.len())?.outcome;
            let (platform, design) = (self.current.as_ref()?.platform.clone(), outcome.design(point));
            let known = known.filter(|known| known.platform == platform && known.design == design);
            Some((point, known.unwrap_or_else(|| Arc::new(Subject::new(platform, design)))))
        });
        self.board = Board::of(self);
        self.forget();
    }

    /// After an edit that makes the preview one of another model. The board follows with the document.
    pub fn end_preview(&mut self) {
        if self.previewed().is_some() {
            (self.preview, self.proposed, self.injection) = (None, None, Injection::default());
        }
    }

    /// Builds a table or a chart once, not in every frame.
    pub fn remember<T: 'static>(&self, name: &'static str, build: impl FnOnce() -> T) -> Rc<T> {
        if let Some(known) =
            self.remembered.borrow().get(name).and_then(|known| known.clone().downcast().ok())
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
