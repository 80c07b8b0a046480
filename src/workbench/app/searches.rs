//! Starting searches and samplings, and taking in what they find.

use std::sync::Arc;
use std::time::Duration;

use super::Workbench;
use crate::study::views::{ChartTab, TableTab};
use crate::study::{Front, FrontView, STUDIES, StudyRef};
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::{JobError, Optimize, Sample, SearchOutput};
use crate::workbench::pane::Pane;
use crate::workbench::session::{Sampling, StudySearch};

const PROGRESS_REFRESH: Duration = Duration::from_millis(100);

impl Workbench {
    pub(super) fn start_search(&mut self) {
        self.session.brushed.clear();
        let session = &mut self.session;
        let can_search = session.study.can_search(&session.assessment);
        let Some(search) =
            StudySearch::of(session.study, &session.assessment).filter(|_| can_search)
        else {
            self.preferences.show_table(TableTab::Problems);
            return self.refuse("Fix the errors in the Problems list, then optimize.");
        };
        if let Some(obstacle) = session.obstacles(session.study).first() {
            self.preferences.show_table(TableTab::Problems);
            return self.refuse(&obstacle.message);
        }
        let watched = self.preferences.chart_tabs.get(&Pane::Front).copied();
        let watched = watched.filter(|&tab| tab == ChartTab::Convergence);
        self.preferences
            .show_chart(watched.unwrap_or(ChartTab::Front));
        session.front_axes = None;
        session.notice = None;
        self.start_search_job(search);
    }

    /// Starts the job of `search`, and makes it the selected study's search. Any output that
    /// `search` already has is shown until the job posts a newer one.
    pub(super) fn start_search_job(&mut self, search: StudySearch) {
        let session = &mut self.session;
        let preferences = &self.preferences;
        let request = Optimize {
            assessment: session.assessment.clone(),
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

    /// Shows the fronts that the document's file carries.
    pub(super) fn restore_results(&mut self) {
        let assessment = self.session.assessment.clone();
        let Ok(system) = assessment.system() else {
            return;
        };
        for saved in &self.session.document.records().clone().fronts {
            match Front::restored(saved, &assessment.model, system) {
                Ok(front) => {
                    let study = front.study;
                    let Some(mut search) = StudySearch::of(study, &assessment) else {
                        continue;
                    };
                    let lifetimes = FrontView {
                        front: &front,
                        system,
                    }
                    .mttf_samples();
                    search.output = Some(Arc::new(SearchOutput { front, lifetimes }));
                    self.session.searches.insert(study, search);
                }
                Err(stale) => self.refuse(format!("Note: {stale}.")),
            }
        }
    }

    pub(super) fn start_sampling(&mut self) {
        let Some(allocation) = self.session.shown().cloned() else {
            return;
        };
        let request = Sample {
            assessment: self.session.assessed().clone(),
            allocation: allocation.allocation.clone(),
            seed: self.preferences.search.seed,
        };
        self.preferences.show_chart(ChartTab::Uncertainty);
        self.session.sampling = Some(Sampling {
            allocation,
            job: Some(Job::start(&self.context, None, request)),
            uncertainty: None,
        });
    }

    pub(super) fn poll_jobs(&mut self) {
        self.poll_profiling();
        self.find_fonts();
        self.poll_report();
        let mut failures: Vec<JobError> = STUDIES
            .iter()
            .filter_map(|&study| self.poll_search(study))
            .collect();
        failures.extend(self.poll_sampling());
        // A search that has just ended has a design to evaluate.
        #[cfg(not(target_arch = "wasm32"))]
        self.poll_evaluation();
        for failure in failures {
            self.alert("The job failed", failure.message);
        }
        if self.session.running().next().is_some() {
            self.context.request_repaint_after(PROGRESS_REFRESH);
        }
    }

    /// Returns why the job failed, if it did.
    fn poll_search(&mut self, study: StudyRef) -> Option<JobError> {
        let session = &mut self.session;
        let search = session.searches.get_mut(&study)?;
        let mut failure = None;
        match Job::poll(&mut search.job)? {
            Update::Partial(Ok(found)) | Update::Finished(Ok(found)) => {
                search.output = Some(Arc::new(found))
            }
            Update::Partial(Err(refusal)) | Update::Finished(Err(refusal)) => {
                search.output = None;
                search.refusal = Some(refusal);
            }
            Update::Failed(cause) => {
                search.output = None;
                failure = Some(cause);
            }
        }
        let shows_best = search.job.is_none() || (session.is_live && study.only_allocates());
        if study == session.study && shows_best {
            session.show_point(Some(0));
            if session.previews_another_platform() {
                self.canvas.fit();
            }
        }
        failure
    }

    fn poll_sampling(&mut self) -> Option<JobError> {
        let sampling = self.session.sampling.as_mut()?;
        match Job::poll(&mut sampling.job)? {
            Update::Partial(uncertainty) | Update::Finished(uncertainty) => {
                sampling.uncertainty = uncertainty.map(Arc::new)
            }
            Update::Failed(cause) => return Some(cause),
        }
        None
    }
}
