//! Keeping the redundancy optimum up to date while the model is edited.

use super::Workbench;
use super::search::StudySearch;
use crate::report::redundancy::EvaluatedAllocation;
use crate::search::control::JobControl;

use crate::study::{Method, Settings, Study};

/// What a frame can spare for a proof.
const SECONDS_PER_FRAME: f64 = 0.012;
/// Listing the options cannot be cut short, so a larger model goes to the background at once.
const MAX_OPTIONS_PER_FRAME: f64 = 10_000.0;

impl Workbench {
    /// Runs once a frame, however many edits there were.
    pub(super) fn update_live_search(&mut self) {
        let session = &mut self.session;
        let is_asked = |now: &EvaluatedAllocation| {
            session
                .live_platform
                .as_ref()
                .is_some_and(|asked| asked.has_same_search_inputs(&now.platform))
        };
        if !session.is_live
            || session.study != Study::Redundancy
            || session.current().is_some_and(|now| is_asked(now))
        {
            return;
        }
        let Some(mut search) = StudySearch::of(session.study, &session.own) else {
            return;
        };
        session.live_platform = Some(search.platform.clone());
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
        if session.model().option_count() <= MAX_OPTIONS_PER_FRAME
            && let Ok(start) = session.own.start()
        {
            let settings = Settings {
                method: Method::Exact,
                best_only: true,
                ..Settings::default()
            };
            let at_once = session.study.search(
                &start,
                settings,
                &JobControl::for_seconds(Some(SECONDS_PER_FRAME)),
                None,
            );
            search.found = at_once
                .ok()
                .filter(|results| !results.summary().stopped)
                .map(Into::into);
        }
        self.launch(search);
    }
}
