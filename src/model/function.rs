//! Functions: work that runs on a subsystem and keeps its data in memories.

use serde::{Deserialize, Serialize};

use super::serde_rules::is_default;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Function {
    pub name: String,
    pub runs_on: String,
    /// Instructions or logic-block steps in one run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub operations: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub data: Vec<Data>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub min_reliability: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_delay_s: Option<f64>,
    /// The instruction-set size or the logic blocks that its host must offer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub min_capacity: Option<f64>,
    /// The bandwidth that each interconnect on the way to its data must offer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub min_bandwidth_bits_per_s: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Data {
    pub memory: String,
    /// Held in the memory, and moved once in each run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bytes: f64,
    /// Reads and writes in one run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub accesses: f64,
}
