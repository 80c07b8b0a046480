//! Starting searches and samplings, and taking in what they find.

use std::sync::Arc;
use std::time::Duration;

use super::Workbench;
use super::job::{Job, Update};
use super::panels::{ChartTab, TableTab};
use super::searches;
use crate::model::{Model, Platform};
use crate::report::redundancy::{Subject, charts};
use crate::report::{Assessment, sentence};
use crate::study::redundancy::Outcome;
use crate::study::redundancy::uncertainty::{DEFAULT_SAMPLES, Uncertainty, assess};
use crate::study::{Front, Study, question};

const PROGRESS_REFRESH: Duration = Duration::from_millis(100);

pub struct Found {
    pub platform: Arc<Platform>,
    pub outcome: Outcome,
    /// MTTF along the front; empty until the search has ended.
    pub lifetimes: Vec<(usize, f64)>,
}

impl Found {
    pub fn finished(platform: Arc<Platform>, outcome: Outcome) -> Self {
        Self { lifetimes: charts::front_lifetimes(&platform, &outcome), platform, outcome }
    }
}

pub struct Proposals {
    pub front: Front,
    /// The model that was searched, and that model with each design that has been applied since.
    pub questions: Vec<Model>,
    pub is_stale: bool,
}

impl Proposals {
    pub fn new(front: Front, model: &Model) -> Self {
        Self { questions: vec![question(model, front.study)], front, is_stale: false }
    }
}

/// A design that is kept for comparison.
pub struct Pin {
    pub name: String,
    pub subject: Arc<Subject>,
    /// `None` for a preview of the redundancy study, which the other studies have not seen.
    pub assessment: Option<Arc<Assessment>>,
}

pub struct Sampled {
    pub subject: Arc<Subject>,
    pub uncertainty: Uncertainty,
}

impl Workbench {
    pub(super) fn start_search(&mut self) {
        let is_sound = self.session.study == Study::Redundancy || self.session.own.can_be_searched();
        let Some(current) = self.session.current.clone().filter(|_| is_sound) else {
            self.preferences.table_tab = TableTab::Problems;
            return self.refuse("Mend the errors in the Problems list, then optimize.");
        };
        let (settings, study) = (self.preferences.search, self.session.study);
        if !matches!(self.preferences.chart_tab, ChartTab::Mttf | ChartTab::Convergence) {
            self.preferences.chart_tab = ChartTab::Front;
        }
        (self.session.front_axes, self.session.notice) = (None, None);
        if study != Study::Redundancy {
            let model = self.session.document.model().clone();
            self.session.proposals = Some(Proposals::new(Front::empty(study, settings), &model));
            self.session.show_point(None);
            self.session.proposing = Some(searches::propose(&self.context, &self.preferences, model, study));
            return;
        }
        self.search_redundancy(current, None);
    }

    /// `known` is shown until the search has more.
    pub(super) fn search_redundancy(&mut self, current: Arc<Subject>, known: Option<Found>) {
        (self.session.found, self.session.earlier) = (known, None);
        self.session.follow_results();
        self.session.search =
            Some(searches::allocate(&self.context, &self.preferences, self.session.own.clone(), current));
    }

    pub(super) fn start_sampling(&mut self) {
        let Some(subject) = self.session.shown().cloned() else { return };
        let seed = self.preferences.search.seed;
        self.preferences.chart_tab = ChartTab::Uncertainty;
        self.session.sampling = Some(Job::start(&self.context, None, move |control, _| {
            Some(Sampled {
                uncertainty: assess(&subject.platform, &subject.design, DEFAULT_SAMPLES, seed, control)?,
                subject,
            })
        }));
    }

    pub(super) fn poll_jobs(&mut self) {
        self.poll_profiling();
        let session = &mut self.session;
        let mut failures = Vec::new();
        match Job::poll(&mut session.search) {
            Some(Update::Partial(found)) => {
                let is_first = session.found.replace(found).is_none();
                if is_first {
                    session.follow_results()
                } else {
                    session.forget()
                }
                if session.is_live && session.study == Study::Redundancy {
                    session.show_point(Some(0));
                }
            }
            Some(Update::Finished(found)) => {
                session.found = Some(found);
                session.follow_results();
                if session.study == Study::Redundancy {
                    session.show_point(Some(0));
                }
            }
            Some(Update::Failed(cause)) => failures.push(cause),
            None => {}
        }
        match (Job::poll(&mut session.proposing), &mut session.proposals) {
            (Some(Update::Partial(Ok(front)) | Update::Finished(Ok(front))), Some(proposals)) => {
                proposals.front = front;
                if session.fresh_proposals().is_some() {
                    session.show_point(Some(0))
                } else {
                    session.forget()
                }
            }
            (Some(Update::Finished(Err(lack))), Some(proposals)) => {
                proposals.front.shortfall = Some(sentence(&lack));
                session.forget();
            }
            (Some(Update::Failed(cause)), _) => failures.push(cause),
            _ => {}
        }
        match Job::poll(&mut session.sampling) {
            Some(Update::Finished(sampled)) => {
                session.sampled = sampled;
                session.forget();
            }
            Some(Update::Failed(cause)) => failures.push(cause),
            _ => {}
        }
        match Job::poll(&mut session.writing) {
            Some(Update::Finished(Ok(done))) => self.inform(done),
            Some(Update::Finished(Err(cause)) | Update::Failed(cause)) => failures.push(cause),
            _ => {}
        }
        failures.into_iter().for_each(|cause| self.alert("The job failed", cause));
        if self.session.running().next().is_some() {
            self.context.request_repaint_after(PROGRESS_REFRESH);
        }
    }
}
