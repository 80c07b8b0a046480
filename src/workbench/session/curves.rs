//! The curves of reliability over time. Each point can take a whole evaluation, so a job draws them.

use std::cell::RefCell;
use std::sync::Arc;

use super::caches::OfCompared;
use crate::report::chart::Chart;
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::DrawCurves;

/// The compared designs, and the selected subsystems.
type Key = (OfCompared, Vec<usize>);

#[derive(Default)]
pub struct Curves(RefCell<State>);

#[derive(Default)]
struct State {
    /// What the last job was started for.
    key: Option<Key>,
    job: Option<Job<Option<Chart>>>,
    chart: Option<Arc<Chart>>,
}

impl Curves {
    /// Returns the newest chart, which is that of an earlier key while [`Self::is_updating`]. One job
    /// runs at a time, however quickly the user edits.
    pub fn get(
        &self,
        context: &egui::Context,
        key: Key,
        request: impl FnOnce() -> DrawCurves,
    ) -> Option<Arc<Chart>> {
        let state = &mut *self.0.borrow_mut();
        match Job::poll(&mut state.job) {
            Some(Update::Finished(chart)) => state.chart = chart.map(Arc::new),
            Some(Update::Failed(_)) => state.chart = None,
            Some(Update::Partial(_)) | None => {}
        }
        if state.job.is_none() && state.key.as_ref() != Some(&key) {
            state.job = Some(Job::start(context, None, request()));
            state.key = Some(key);
        }
        state.chart.clone()
    }

    pub fn is_updating(&self) -> bool {
        self.0.borrow().job.is_some()
    }
}
