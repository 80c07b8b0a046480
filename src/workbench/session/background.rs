//! The state of a large model's evaluation in the background.

use std::sync::Arc;

use crate::analysis::Assessment;
use crate::analysis::mission::MissionUpgrade;
use crate::model::Model;

use crate::workbench::job::Job;

/// The assessment and the upgrades, each once it is complete.
type FullFigures = (Option<Arc<Assessment>>, Option<Vec<MissionUpgrade>>);

#[derive(Default)]
#[cfg_attr(target_arch = "wasm32", expect(dead_code))]
pub struct BackgroundEvaluation {
    /// The model whose full figures the session holds.
    pub completed: Option<Arc<Model>>,
    /// The model that the last job was started for.
    pub model: Option<Arc<Model>>,
    pub job: Option<Job<FullFigures>>,
    /// The upgrades of the document's design, once the job has found them.
    pub upgrades: Option<Arc<Vec<MissionUpgrade>>>,
}
