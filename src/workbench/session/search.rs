//! One study's search: its job while it runs, what it has found, and whether the result still fits
//! the model.

use std::sync::Arc;

use super::renaming::Renaming;
use crate::analysis::Assessment;
use crate::model::{Model, System};
use crate::study::{Front, FrontView, StudyInputs, StudyRef};
use crate::workbench::job::Job;
use crate::workbench::job_requests::{JobError, SearchOutput};

pub struct StudySearch {
    study: StudyRef,
    pub system: Arc<System>,
    /// The study inputs that the front holds for: those that were searched, and those of the model
    /// after each design of the front that was applied since.
    fresh_for: Vec<StudyInputs>,
    /// The cards that the front's summaries call by an old name, each with that name and its new one.
    renamed: Vec<[String; 2]>,
    pub job: Option<Job<Result<SearchOutput, JobError>>>,
    pub output: Option<Arc<SearchOutput>>,
    /// The reason why the search could not start.
    pub refusal: Option<JobError>,
    /// The search before the last live edit. Its front stays in the chart until the new front has
    /// arrived.
    pub earlier: Option<Box<Self>>,
}

impl StudySearch {
    /// Returns `None` while the platform has errors.
    pub fn of(study: StudyRef, assessment: &Assessment) -> Option<Self> {
        Some(Self {
            study,
            system: assessment.system().ok()?.clone(),
            fresh_for: vec![study.inputs(assessment)?],
            renamed: Vec::new(),
            job: None,
            output: None,
            refusal: None,
            earlier: None,
        })
    }

    /// Keeps the front fresh for a model that one of its designs has changed.
    pub fn accept_inputs_of(&mut self, applied: &Assessment) {
        self.fresh_for.extend(self.study.inputs(applied));
    }

    /// Gives a finished search the new name, and keeps it fresh. The search stays as it is if one
    /// of its designs already uses that name. `renamed` is the document's new assessment.
    pub fn follow(&mut self, renaming: &Renaming, renamed: &Assessment) -> Option<()> {
        let inputs = self.fresh_for.iter().map(|inputs| match inputs {
            // These inputs hold no names.
            StudyInputs::Platform(_) => None,
            StudyInputs::Model(model) => {
                let model = renaming.applied_to(Model::clone(model))?;
                Some(StudyInputs::Model(Box::new(model)))
            }
        });
        let inputs = inputs.collect::<Option<_>>()?;
        let output = self.output.as_ref().filter(|_| self.job.is_none())?;
        let searched = &self.system.model;
        let model = Arc::new(renaming.applied_to(Model::clone(searched))?);
        let front = (output.front)
            .with_new_names(&model, |design| renaming.apply_to_design(design, searched))?;
        self.system = Assessment::of(model, renamed).system().ok()?.clone();
        self.fresh_for = inputs;
        let Renaming { old, new, .. } = renaming;
        match self.renamed.iter_mut().find(|[_, last]| last == old) {
            Some([_, last]) => last.clone_from(new),
            None => self.renamed.push([old.clone(), new.clone()]),
        }
        let lifetimes = output.lifetimes.clone();
        self.output = Some(Arc::new(SearchOutput { front, lifetimes }));
        Some(())
    }

    /// Returns a sentence for each old name that a design's summary still has.
    pub fn notes_on_names(&self) -> Vec<String> {
        let points = self.front().map_or(&[][..], |front| &front.points);
        let is_misnamed = |[old, new]: &&[String; 2]| {
            old != new && points.iter().any(|point| point.description.contains(old))
        };
        (self.renamed.iter())
            .filter(is_misnamed)
            .map(|[old, new]| format!("The card \"{old}\" is now called \"{new}\"."))
            .collect()
    }

    pub fn is_fresh_for(&self, assessment: &Assessment) -> bool {
        self.study
            .inputs(assessment)
            .is_some_and(|inputs| self.fresh_for.contains(&inputs))
    }

    pub fn front(&self) -> Option<&Front> {
        Some(&self.output.as_ref()?.front)
    }

    pub fn design_count(&self) -> usize {
        self.front().map_or(0, |front| front.points.len())
    }

    /// Returns the front so far, if it has a design.
    pub fn front_view(&self) -> Option<FrontView<'_>> {
        let front = self.front().filter(|front| !front.points.is_empty())?;
        Some(FrontView {
            front,
            system: &self.system,
        })
    }

    /// Returns the front, if its designs can be applied. While a search runs, its points hold only
    /// their figures, unless the study only allocates.
    pub fn usable(&self) -> Option<FrontView<'_>> {
        self.front_view()
            .filter(|_| self.study.only_allocates() || self.job.is_none())
    }

    /// Returns the search whose front the chart shows. That is the earlier search, until this
    /// search has ended or has found more than its best design.
    pub fn charted(&self) -> &Self {
        let is_growing = self.job.is_some() && self.design_count() <= 1;
        self.earlier
            .as_deref()
            .filter(|_| is_growing)
            .unwrap_or(self)
    }

    /// Returns the reason why the search has no design.
    pub fn infeasibility(&self) -> Option<&str> {
        match &self.refusal {
            Some(refusal) => Some(&refusal.message),
            None => self.front()?.summary.infeasibility.as_deref(),
        }
    }
}
