//! Functions: work that runs on a subsystem and keeps its data in memories.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub runs_on: String,
    /// Instructions or logic-block steps in one run.
    pub operations: f64,
    pub data: Vec<DataAccess>,
    pub min_reliability: Option<f64>,
    pub max_delay_s: Option<f64>,
    /// The instruction-set size or the logic blocks that its host must offer.
    pub min_capacity: Option<f64>,
    /// The bandwidth that each interconnect on the way to its data must offer.
    pub min_bandwidth_bits_per_s: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DataAccess {
    pub memory: String,
    /// Held in the memory, and moved once in each run.
    pub bytes: f64,
    /// Reads and writes in one run.
    pub accesses: f64,
}
