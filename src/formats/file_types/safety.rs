//! Failure modes, safety mechanisms and the ASIL in a model file.

use super::convert::{file_enums, file_structs};
use super::serde_rules::{is_default, is_yes, yes};

file_enums! {
    enum Asil {
        B,
        C,
        D,
    }
}

file_structs! {
    #[derive(Default)]
    #[serde(default)]
    struct Safety {
        #[serde(skip_serializing_if = "is_default")]
        asil: Option<Asil>,
        #[serde(skip_serializing_if = "is_default")]
        tolerant_time_s: Option<f64>,
    }

    struct FailureMode {
        name: String,
        share: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        transient: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        safe_share: f64,
        #[serde(default = "yes", skip_serializing_if = "is_yes")]
        violates_alone: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        escapes_code: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        mechanism: String,
        #[serde(default, skip_serializing_if = "is_default")]
        coverage: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        latent_coverage: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        test_interval_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        second_fault_fit: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        measured: Option<Measured>,
    }

    struct Measured {
        origin: String,
        masked: u64,
        detected: u64,
        failed: u64,
        #[serde(default, skip_serializing_if = "is_default")]
        exhaustive: bool,
    }

    struct Mechanism {
        name: String,
        #[serde(default, skip_serializing_if = "is_default")]
        coverage: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        latent_coverage: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        test_interval_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        covers: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        checker: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        optional: bool,
    }
}
