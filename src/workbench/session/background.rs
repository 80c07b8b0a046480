//! The state of a large model's evaluation in the background.

use std::sync::Arc;
use std::time::Duration;

use crate::analysis::Assessment;
use crate::analysis::mission::MissionUpgrade;
use crate::model::Model;
use crate::stop::StopSignal;
use crate::workbench::job::Job;

/// The assessment and the upgrades, each once it is complete.
type FullFigures = (Option<Arc<Assessment>>, Option<Vec<MissionUpgrade>>);

#[cfg_attr(target_arch = "wasm32", expect(dead_code))]
pub struct BackgroundEvaluation {
    /// A signal that is always raised, for the evaluations that a frame waits for.
    pub haste: StopSignal,
    /// The model that the last job was started for.
    pub model: Option<Arc<Model>>,
    pub job: Option<Job<FullFigures>>,
    /// The upgrades of the document's design, once the job has found them.
    pub upgrades: Option<Arc<Vec<MissionUpgrade>>>,
}

impl Default for BackgroundEvaluation {
    fn default() -> Self {
        Self {
            haste: StopSignal::after(Duration::ZERO),
            model: None,
            job: None,
            upgrades: None,
        }
    }
}
