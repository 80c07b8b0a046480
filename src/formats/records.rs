//! What a model file carries beside the model: recorded figures, fronts and a checkpoint. No
//! analysis reads these.

use std::collections::BTreeMap;

use crate::model::{Architecture, Choice, Schedule};

/// How far a recorded figure may differ from the computed one, as a share of it. The file may have
/// been saved on a machine whose mathematical functions round differently.
pub const RELATIVE_TOLERANCE: f64 = 1e-6;

/// The first release sampled every MTTF, so a recorded one may be off by this share.
pub const SAMPLED_TOLERANCE: f64 = 0.03;
/// The key of the mission's failure probability among the recorded figures. The first release had
/// no such figure.
pub const MISSION_KEY: &str = "mission_unreliability";
/// The name of the whole-system study, whose fronts the first release cannot read.
pub const SYSTEM_STUDY: &str = "system";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Records {
    pub metrics: Option<RecordedMetrics>,
    /// A version 1 file holds at most one front in each of the two forms of [`SavedDesigns`].
    pub fronts: Vec<SavedFront>,
    pub checkpoint: Option<Checkpoint>,
}

/// The figures of an exported design.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedMetrics {
    pub reliability: f64,
    pub unreliability: f64,
    pub mttf_hours: f64,
    pub resources: BTreeMap<String, f64>,
    /// The figures of the schedule, the lifetime and the soft errors, by the key of each metric.
    pub studies: BTreeMap<String, f64>,
}

impl RecordedMetrics {
    pub fn has_mission(&self) -> bool {
        self.studies.contains_key(MISSION_KEY)
    }
}

/// A front with names in place of ids.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedFront {
    pub study: String,
    pub method: String,
    pub seed: u64,
    pub proven_optimal: bool,
    pub front_complete: bool,
    /// A digest of the model in the file, which reveals a later edit.
    pub model_digest: String,
    /// A digest of the model before the best design was written into it, which shows whether two
    /// fronts come from one model. It is `None` where the best design leaves the digest as it was.
    pub searched_digest: Option<String>,
    pub notes: Vec<String>,
    pub designs: SavedDesigns,
    /// Whether the file shows that the figures are not the first release's, some of which were
    /// wrong.
    pub has_current_figures: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SavedDesigns {
    /// The compact form for allocations, of which a front can have thousands.
    Indexed {
        /// For each subsystem, the choices that the front uses.
        choices: Vec<Vec<Choice>>,
        points: Vec<IndexedPoint>,
    },
    Listed {
        /// The keys of the metrics that each point has figures for.
        metrics: Vec<String>,
        points: Vec<ListedPoint>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct IndexedPoint {
    pub reliability: f64,
    pub unreliability: f64,
    pub resources: BTreeMap<String, f64>,
    /// For each subsystem, an index into that subsystem's list of choices.
    pub design: Vec<usize>,
}

/// The figures of one design, and the choices that its study made.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedPoint {
    pub description: String,
    pub figures: Vec<f64>,
    /// The architecture's subsystems hold the floorplan too.
    pub architecture: Option<Architecture>,
    /// The name of each chosen level, keyed by the name of its subsystem.
    pub levels: BTreeMap<String, String>,
    pub schedule: Option<Schedule>,
}

/// How far an `optimize` command has come.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checkpoint {
    /// A digest of the model and the flags.
    pub plan_digest: String,
    pub runs_done: usize,
    pub runs: usize,
    /// The number of this shard, counted from 1, and the number of shards.
    pub shard: Option<(u32, u32)>,
    /// The state of the next run's search. Only the version of the program that wrote it can use
    /// it.
    pub search: String,
    /// A digest of that state and that version.
    pub search_digest: String,
}
