//! The figures that say how sure a result is. The redundancy study samples them, as each sample needs its solver.

use crate::model::ComponentId;

pub const DEFAULT_ERROR_FACTOR: f64 = 3.0;

/// All probabilities are of failure.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Uncertainty {
    pub seed: u64,
    pub samples: usize,
    /// Whether some component of the design got [`DEFAULT_ERROR_FACTOR`] because none is stated.
    pub assumes_error_factor: bool,
    pub nominal: f64,
    /// The 5th, 50th and 95th percentiles.
    pub percentiles: [f64; 3],
    pub mean: f64,
    /// The share of samples in which the design meets every requirement and no other design beats it.
    pub stays_best: f64,
    pub is_best_at_nominal: bool,
    /// Samples whose best design is not proven; they do not count towards `stays_best`.
    pub undecided: usize,
    /// Widest first.
    pub swings: Vec<Swing>,
}

/// The platform's failure probability with one component's rate divided and multiplied by its error factor.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Swing {
    pub part: ComponentId,
    pub error_factor: f64,
    pub low: f64,
    pub high: f64,
}
