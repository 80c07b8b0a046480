//! Evaluates a large model in the background. Until that is done, the window shows figures from a
//! few trials, with their wider intervals.

use std::sync::Arc;

use super::Workbench;
use crate::analysis::Assessment;
use crate::workbench::job::{Job, Update};

impl Workbench {
    pub(super) fn poll_evaluation(&mut self) {
        let session = &mut self.session;
        let model = session.document.model().clone();
        let background = &mut session.background;
        let is_started = background.model.as_ref().is_some_and(|started| {
            Arc::ptr_eq(started, &model)
                || started.without_presentation() == model.without_presentation()
        });
        if is_started {
            background.model = Some(model);
        } else if background.haste.has_cut_short() {
            background.model = Some(model.clone());
            background.job = Some(Job::on_a_thread(&self.context, None, move |control, _| {
                let full = Assessment::stopped_by(model, &Assessment::default(), control.signal());
                full.compute_figures(|stage, fraction| control.report(stage, fraction));
                (!control.signal().has_cut_short()).then_some(full)
            }));
        } else {
            (background.model, background.job) = (None, None);
        }
        if let Some(Update::Finished(Some(full))) = Job::poll(&mut background.job) {
            session.take_full_figures(full);
        }
    }
}
