//! Keeping the redundancy optimum up to date while the model is edited.

use super::Workbench;
use super::results::Found;
use crate::search::control::Control;
use crate::study::redundancy::optimize;
use crate::study::{Method, Settings, Study};

/// What a frame can spare for a proof.
const SECONDS_IN_A_FRAME: f64 = 0.012;
/// Listing the options cannot be cut short, so a larger model goes to the background at once.
const MOST_OPTIONS_IN_A_FRAME: f64 = 10_000.0;

impl Workbench {
    /// Runs once a frame, however many edits there were.
    pub(super) fn follow_live(&mut self) {
        let session = &mut self.session;
        let Some(current) =
            session.current.clone().filter(|_| session.is_live && session.study == Study::Redundancy)
        else {
            return;
        };
        if session.live_platform.as_ref().is_some_and(|asked| asked.asks_the_same_as(&current.platform)) {
            return;
        }
        session.live_platform = Some(current.platform.clone());
        session.search = None;
        let earlier =
            session.found.take().filter(|found| found.outcome.front.len() > 1).or(session.earlier.take());
        let is_small = session.model().option_count() <= MOST_OPTIONS_IN_A_FRAME;
        let at_once = is_small.then(|| {
            let settings = Settings { method: Method::Exact, best_only: true, ..Settings::default() };
            let mut outcome = optimize(
                &current.platform,
                &current.design,
                settings,
                &Control::for_seconds(Some(SECONDS_IN_A_FRAME)),
                None,
            );
            let is_proven = outcome.proven_optimal;
            session.own.heat_remark().into_iter().for_each(|remark| outcome.qualify(remark));
            is_proven.then(|| Found { platform: current.platform.clone(), outcome, lifetimes: Vec::new() })
        });
        self.search_redundancy(current, at_once.flatten());
        self.session.earlier = earlier;
        self.session.show_point(Some(0));
    }
}
