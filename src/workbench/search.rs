//! One study's search: its job while it runs, what it has found, and whether that still fits the model.

use std::sync::Arc;

use super::job::Job;
use super::job_requests::SearchOutput;
use crate::model::{Model, Platform};
use crate::report::Assessment;
use crate::report::front::FrontView;
use crate::study::{Results, Study, study_inputs};

pub struct StudySearch {
    study: Study,
    model: Arc<Model>,
    pub platform: Arc<Platform>,
    /// What the model asked, and what it asked with each proposal that has been applied since.
    answered_inputs: Vec<Model>,
    pub job: Option<Job<Result<SearchOutput, String>>>,
    pub found: Option<SearchOutput>,
    /// What the model lacks for this study.
    pub lack: Option<String>,
    /// The search before the last live edit. Its front stays in the chart until the new one is there.
    pub earlier: Option<Box<Self>>,
}

impl StudySearch {
    /// `None` while the platform has errors.
    pub fn of(study: Study, own: &Assessment) -> Option<Self> {
        let platform = own.allocation.as_ref()?.platform.clone();
        let mut search = Self {
            study,
            model: own.model.clone(),
            platform,
            answered_inputs: Vec::new(),
            job: None,
            found: None,
            lack: None,
            earlier: None,
        };
        search.accept_inputs_of(&own.model);
        Some(search)
    }

    /// The other designs of a front still apply to a model that one of them has changed.
    pub fn accept_inputs_of(&mut self, model: &Model) {
        self.answered_inputs
            .extend((self.study != Study::Redundancy).then(|| study_inputs(model, self.study)));
    }

    pub fn answers(&self, own: &Assessment) -> bool {
        match self.study {
            Study::Redundancy => own
                .allocation
                .as_ref()
                .is_some_and(|now| now.platform.has_same_search_inputs(&self.platform)),
            study => self
                .answered_inputs
                .contains(&study_inputs(&own.model, study)),
        }
    }

    pub fn results(&self) -> Option<&Results> {
        self.found.as_ref().map(|found| &found.results)
    }

    pub fn design_count(&self) -> usize {
        self.results().map_or(0, Results::design_count)
    }

    /// The front so far, if it has a design.
    pub fn front_view(&self) -> Option<FrontView<'_>> {
        let results = self.results().filter(|_| self.design_count() > 0)?;
        Some(FrontView {
            results,
            model: &self.model,
            platform: &self.platform,
        })
    }

    /// The same, if its designs can be used. A running search's proposals have only their figures.
    pub fn usable(&self) -> Option<FrontView<'_>> {
        self.front_view()
            .filter(|_| self.study == Study::Redundancy || self.job.is_none())
    }

    pub fn charted(&self) -> Option<FrontView<'_>> {
        let is_growing = self.job.is_some() && self.design_count() <= 1;
        self.earlier
            .as_deref()
            .filter(|_| is_growing)
            .unwrap_or(self)
            .front_view()
    }

    /// Why there is no design.
    pub fn infeasibility(&self) -> Option<&str> {
        self.lack
            .as_deref()
            .or_else(|| self.results()?.summary().infeasibility.as_deref())
    }
}
