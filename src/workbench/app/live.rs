//! Keeping the redundancy optimum up to date while the model is edited.

use std::sync::Arc;

use super::Workbench;
use crate::search::control::JobControl;
use crate::study::{Method, SearchContext, Settings};
use crate::workbench::memo::identity;
use crate::workbench::session::StudySearch;

/// The time that a frame can spare for the exact search.
const SECONDS_PER_FRAME: f64 = 0.012;
/// Listing the options cannot be cut short, so a model with more options than this is searched only
/// in the background.
const MAX_OPTIONS_PER_FRAME: f64 = 10_000.0;

impl Workbench {
    /// Starts a new search if the model has changed. This runs once a frame, however many edits
    /// there were.
    pub(super) fn update_live_search(&mut self) {
        let session = &mut self.session;
        if !session.is_live
            || !session.study.only_allocates()
            || !session.study.can_search(&session.assessment)
        {
            return;
        }
        let key = (identity(&session.assessment), session.study);
        let inputs = session
            .caches
            .study_inputs
            .get(key, || session.study.inputs(&session.assessment));
        if session
            .live_inputs
            .as_ref()
            .is_some_and(|searched| Arc::ptr_eq(searched, &inputs) || *searched == inputs)
        {
            session.live_inputs = Some(inputs);
            return;
        }
        let Some(mut search) = StudySearch::of(session.study, &session.assessment) else {
            return;
        };
        session.live_inputs = Some(inputs);
        search.earlier = session
            .searches
            .remove(&session.study)
            .and_then(|mut last| {
                let before = last.earlier.take();
                last.job = None;
                Some(Box::new(last))
                    .filter(|last| last.design_count() > 1)
                    .or(before)
            });
        if session.model().is_hardware_only()
            && session.model().option_count() <= MAX_OPTIONS_PER_FRAME
        {
            let settings = Settings {
                method: Method::Exact,
                best_only: true,
                ..Settings::default()
            };
            let control = &JobControl::for_seconds(Some(SECONDS_PER_FRAME));
            let context = SearchContext {
                system: &search.system,
                settings,
                control,
                preview: None,
            };
            let proven = session
                .study
                .optimize(context)
                .ok()
                .filter(|front| !front.summary.stopped);
            search.output = proven.map(|front| Arc::new(front.into()));
        }
        self.start_search_job(search);
    }
}
