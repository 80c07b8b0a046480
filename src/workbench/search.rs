//! One study's search: its job while it runs, what it has found, and whether that still fits the model.

use std::sync::Arc;

use super::errands::Found;
use super::job::Job;
use crate::model::{Model, Platform};
use crate::report::Assessment;
use crate::report::front::Listing;
use crate::study::{Results, Study, question};

pub struct Search {
    study: Study,
    model: Arc<Model>,
    pub platform: Arc<Platform>,
    /// What the model asked, and what it asked with each proposal that has been applied since.
    questions: Vec<Model>,
    pub job: Option<Job<Result<Found, String>>>,
    pub found: Option<Found>,
    /// What the model lacks for this study.
    pub lack: Option<String>,
    /// The search before the last live edit. Its front stays in the chart until the new one is there.
    pub earlier: Option<Box<Self>>,
}

impl Search {
    /// `None` while the platform has errors.
    pub fn of(study: Study, own: &Assessment) -> Option<Self> {
        let platform = own.subject.as_ref()?.platform.clone();
        let mut search = Self {
            study,
            model: own.model.clone(),
            platform,
            questions: Vec::new(),
            job: None,
            found: None,
            lack: None,
            earlier: None,
        };
        search.also_answers(&own.model);
        Some(search)
    }

    /// The other designs of a front still apply to a model that one of them has changed.
    pub fn also_answers(&mut self, model: &Model) {
        self.questions
            .extend((self.study != Study::Redundancy).then(|| question(model, self.study)));
    }

    pub fn answers(&self, own: &Assessment) -> bool {
        match self.study {
            Study::Redundancy => own
                .subject
                .as_ref()
                .is_some_and(|now| now.platform.asks_the_same_as(&self.platform)),
            study => self.questions.contains(&question(&own.model, study)),
        }
    }

    pub fn results(&self) -> Option<&Results> {
        self.found.as_ref().map(|found| &found.results)
    }

    pub fn design_count(&self) -> usize {
        self.results().map_or(0, Results::design_count)
    }

    /// The front so far, if it has a design.
    pub fn listing(&self) -> Option<Listing<'_>> {
        let results = self.results().filter(|_| self.design_count() > 0)?;
        Some(Listing {
            results,
            model: &self.model,
            platform: &self.platform,
        })
    }

    /// The same, if its designs can be used. A running search's proposals have only their figures.
    pub fn usable(&self) -> Option<Listing<'_>> {
        self.listing()
            .filter(|_| self.study == Study::Redundancy || self.job.is_none())
    }

    pub fn charted(&self) -> Option<Listing<'_>> {
        let is_growing = self.job.is_some() && self.design_count() <= 1;
        self.earlier
            .as_deref()
            .filter(|_| is_growing)
            .unwrap_or(self)
            .listing()
    }

    /// Why there is no design.
    pub fn shortfall(&self) -> Option<&str> {
        self.lack
            .as_deref()
            .or_else(|| self.results()?.account().shortfall.as_deref())
    }
}
