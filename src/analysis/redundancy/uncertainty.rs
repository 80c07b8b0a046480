//! The results of the uncertainty analysis. The redundancy study draws the samples, as each sample
//! needs that study's solver.

use crate::model::ComponentId;

pub const DEFAULT_ERROR_FACTOR: f64 = 3.0;

/// How uncertain failure rates affect a design. All the probabilities are probabilities of failure.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Uncertainty {
    pub seed: u64,
    pub samples: usize,
    /// Whether some component of the design states no error factor, and so got
    /// [`DEFAULT_ERROR_FACTOR`].
    pub assumes_error_factor: bool,
    pub nominal: f64,
    /// The 5th, 50th and 95th percentiles.
    pub percentiles: [f64; 3],
    pub mean: f64,
    /// The share of samples in which the design meets every requirement and no other design beats
    /// it.
    pub stays_best: f64,
    pub is_best_at_nominal: bool,
    /// The number of samples whose best design is not proven. They do not count towards
    /// `stays_best`.
    pub undecided: usize,
    /// The swing of each component, widest first.
    pub swings: Vec<Swing>,
}

/// The platform's failure probability with one component's rate divided and multiplied by its error
/// factor.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Swing {
    pub part: ComponentId,
    pub error_factor: f64,
    pub low: f64,
    pub high: f64,
}
