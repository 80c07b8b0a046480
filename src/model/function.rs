//! Functions: work that runs on a subsystem and keeps its data in memories.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub runs_on: String,
    /// The number of instructions or logic-block steps in one run.
    pub operations: f64,
    pub data: Vec<DataAccess>,
    pub min_reliability: Option<f64>,
    pub max_delay_s: Option<f64>,
    /// The instruction-set size or the number of logic blocks that the host must offer.
    pub min_capacity: Option<f64>,
    /// The bandwidth that each interconnect on the route to the data must offer.
    pub min_bandwidth_bits_per_s: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DataAccess {
    pub memory: String,
    /// The size of the data, which the memory holds and each run moves once.
    pub bytes: f64,
    /// The number of reads and writes in one run.
    pub accesses: f64,
}
