//! Starting searches and samplings, and taking in what they find.

use std::sync::Arc;
use std::time::Duration;

use super::Workbench;
use super::job::{Job, Update};
use super::job_requests::{Optimize, Sample, SearchOutput};
use super::panels::{ChartTab, TableTab};
use super::search::StudySearch;
use crate::report::redundancy::EvaluatedAllocation;
use crate::report::redundancy::charts::front_lifetimes;
use crate::report::sentence;
use crate::study::redundancy::uncertainty::Uncertainty;
use crate::study::{Results, Study};

const PROGRESS_REFRESH: Duration = Duration::from_millis(100);

/// How sure one design's figures are.
pub struct Sampling {
    pub allocation: Arc<EvaluatedAllocation>,
    pub job: Option<Job<Option<Uncertainty>>>,
    pub uncertainty: Option<Uncertainty>,
}

impl Workbench {
    pub(super) fn start_search(&mut self) {
        let session = &mut self.session;
        let is_sound = session.study == Study::Redundancy || session.own.can_be_searched();
        let Some(search) = StudySearch::of(session.study, &session.own).filter(|_| is_sound) else {
            self.preferences.table_tab = TableTab::Problems;
            return self.refuse("Mend the errors in the Problems list, then optimize.");
        };
        if !matches!(
            self.preferences.chart_tab,
            ChartTab::Mttf | ChartTab::Convergence
        ) {
            self.preferences.chart_tab = ChartTab::Front;
        }
        (session.front_axes, session.notice) = (None, None);
        self.launch(search);
    }

    /// Makes it the selected study's search. What it has found already is shown until its job has more.
    pub(super) fn launch(&mut self, search: StudySearch) {
        let (session, preferences) = (&mut self.session, &self.preferences);
        let request = Optimize {
            own: session.own.clone(),
            study: session.study,
            settings: preferences.search,
        };
        let job = Some(Job::start(
            &self.context,
            preferences.search_seconds,
            request,
        ));
        session
            .searches
            .entry(session.study)
            .insert_entry(search)
            .get_mut()
            .job = job;
        session.is_stale = false;
        session.show_point(Some(0));
    }

    /// Shows the fronts that the model's file carries.
    pub(super) fn restore_results(&mut self) {
        let own = self.session.own.clone();
        let Some(platform) = own
            .allocation
            .as_ref()
            .map(|allocation| &allocation.platform)
        else {
            return;
        };
        for restored in Results::restored(&own.model, platform) {
            match restored {
                Ok(results) => {
                    let study = results.study();
                    let Some(mut search) = StudySearch::of(study, &own) else {
                        continue;
                    };
                    search.found = Some(SearchOutput {
                        lifetimes: front_lifetimes(platform, &results),
                        results,
                    });
                    self.session.searches.insert(study, search);
                }
                Err(cause) => self.refuse(format!("Note: {cause}.")),
            }
        }
    }

    pub(super) fn start_sampling(&mut self) {
        let Some(allocation) = self.session.shown().cloned() else {
            return;
        };
        let request = Sample {
            own: self.session.assessed().clone(),
            design: allocation.design.clone(),
            seed: self.preferences.search.seed,
        };
        self.preferences.chart_tab = ChartTab::Uncertainty;
        self.session.sampling = Some(Sampling {
            allocation,
            job: Some(Job::start(&self.context, None, request)),
            uncertainty: None,
        });
    }

    pub(super) fn poll_jobs(&mut self) {
        self.poll_profiling();
        self.poll_report();
        let searched = Study::ALL.map(|study| self.poll_search(study));
        for cause in searched.into_iter().chain([self.poll_sampling()]).flatten() {
            self.alert("The job failed", cause);
        }
        if self.session.running().next().is_some() {
            self.context.request_repaint_after(PROGRESS_REFRESH);
        }
    }

    /// Returns why the job failed, if it did.
    fn poll_search(&mut self, study: Study) -> Option<String> {
        let session = &mut self.session;
        let (search, mut failure) = (session.searches.get_mut(&study)?, None);
        match Job::poll(&mut search.job)? {
            Update::Partial(Ok(found)) | Update::Finished(Ok(found)) => search.found = Some(found),
            Update::Partial(Err(lack)) | Update::Finished(Err(lack)) => {
                (search.found, search.lack) = (None, Some(sentence(&lack)))
            }
            Update::Failed(cause) => (search.found, failure) = (None, Some(cause)),
        }
        let shows_best = search.job.is_none() || (session.is_live && study == Study::Redundancy);
        if study == session.study && shows_best {
            session.show_point(Some(0));
        } else {
            session.forget();
        }
        failure
    }

    fn poll_sampling(&mut self) -> Option<String> {
        let sampling = self.session.sampling.as_mut()?;
        match Job::poll(&mut sampling.job)? {
            Update::Partial(uncertainty) | Update::Finished(uncertainty) => {
                sampling.uncertainty = uncertainty
            }
            Update::Failed(cause) => return Some(cause),
        }
        self.session.forget();
        None
    }
}
