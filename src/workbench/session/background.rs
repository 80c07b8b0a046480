//! The state of a large model's evaluation in the background.

use std::sync::Arc;

use crate::analysis::Assessment;
use crate::analysis::mission::MissionUpgrade;
use crate::model::Model;

use crate::workbench::job::Job;

/// The assessment and the upgrades, each once it is complete.
type FullFigures = (Option<Arc<Assessment>>, Option<Vec<MissionUpgrade>>);

#[derive(Default)]
pub struct BackgroundEvaluation {
    /// The model whose full figures the session holds.
    pub completed: Option<Arc<Model>>,
    /// The model that the last job was started for.
    pub model: Option<Arc<Model>>,
    pub job: Option<Job<FullFigures>>,
    /// The upgrades of the document's design, once the job has found them.
    pub upgrades: Option<Arc<Vec<MissionUpgrade>>>,
    pub preview: Option<BackgroundPreview>,
}

/// The evaluation of the design that was last previewed.
pub struct BackgroundPreview {
    /// The document's model with that design.
    pub model: Model,
    pub job: Option<Job<Option<Arc<Assessment>>>>,
    pub full: Option<Arc<Assessment>>,
    pub is_started: bool,
}

impl BackgroundEvaluation {
    /// Returns the full figures of a previewed design. If there are none yet, it asks for them.
    pub fn full_preview(&mut self, model: &Model) -> Option<Arc<Assessment>> {
        self.preview.take_if(|preview| {
            preview.model.without_presentation() != model.without_presentation()
        });
        let preview = self.preview.get_or_insert_with(|| BackgroundPreview {
            model: model.clone(),
            job: None,
            full: None,
            is_started: false,
        });
        preview.full.clone()
    }
}
