//! Evaluates a large model and its previewed design in the background. Until that is done, the window
//! shows figures from a few trials, with their wider intervals.

use std::sync::Arc;

use super::Workbench;
use crate::analysis::Assessment;
use crate::analysis::mission::upgrades;
use crate::model::Model;
use crate::workbench::job::{Job, Update};
use crate::workbench::session::BackgroundEvaluation;

impl Workbench {
    pub(super) fn poll_evaluation(&mut self) {
        let session = &mut self.session;
        if !session.evaluates_in_background() {
            return session.background = BackgroundEvaluation::default();
        }
        let model = session.document.model().clone();
        let background = &mut session.background;
        let is_the_same = |started: Arc<Model>| {
            Arc::ptr_eq(&started, &model)
                || started.without_presentation() == model.without_presentation()
        };
        if !background
            .model
            .replace(model.clone())
            .is_some_and(is_the_same)
        {
            background.upgrades = None;
            background.job = Some(Job::on_a_thread(
                &self.context,
                None,
                move |control, post| {
                    control.report("Evaluating the design", 0.0);
                    let full = Arc::new(Assessment::stopped_by(
                        model,
                        &Assessment::default(),
                        control.signal(),
                    ));
                    full.compute_figures(|stage, fraction| control.report(stage, fraction));
                    if control.should_stop() {
                        return (None, None);
                    }
                    post((Some(full.clone()), None));
                    control.report("Trying upgrades", 0.8);
                    let found = full.evaluation_result().map(upgrades).unwrap_or_default();
                    (Some(full), Some(found).filter(|_| !control.should_stop()))
                },
            ));
        }
        if let Some(Update::Partial((Some(full), found)) | Update::Finished((Some(full), found))) =
            Job::poll(&mut background.job)
        {
            background.upgrades = found.map(Arc::new);
            session.take_full_figures(full);
        }
        self.poll_preview();
    }

    fn poll_preview(&mut self) {
        let session = &mut self.session;
        session
            .background
            .preview
            .take_if(|_| session.preview.is_none());
        let Some(preview) = &mut session.background.preview else {
            return;
        };
        if !std::mem::replace(&mut preview.is_started, true) {
            let (current, model) = (session.assessment.clone(), preview.model.clone());
            preview.job = Some(Job::on_a_thread(&self.context, None, move |control, _| {
                control.report("Evaluating the design", 0.0);
                let full = current.changed_to(model, &Assessment::default(), control.signal());
                full.compute_figures(|stage, fraction| control.report(stage, fraction));
                (!control.should_stop()).then(|| Arc::new(full))
            }));
        }
        if let Some(Update::Finished(full @ Some(_))) = Job::poll(&mut preview.job) {
            preview.full = full;
            session.show_point(session.previewed());
        }
    }
}
