//! The component library in a model file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::convert::{file_enums, file_structs};
use super::safety::FailureMode;
use super::serde_rules::{is_default, is_one, one, unique_keys};

file_structs! {
    struct Component {
        name: String,
        kind: Kind,
        failure: Failure,
        #[serde(default, skip_serializing_if = "is_default")]
        wear_out: Option<WearOut>,
        #[serde(default, skip_serializing_if = "is_default")]
        cost: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        area_mm2: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        power_w: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        idle_power_w: f64,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        uses: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        transient_share: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        multi_bit_share: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        transient_faults_per_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        error_factor: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        delay_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        instructions: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        logic_blocks: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        size_bytes: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        bandwidth_bits_per_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        based_on: Option<String>,
        #[serde(default = "one", skip_serializing_if = "is_one")]
        speed: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        units: Vec<Unit>,
        #[serde(default, skip_serializing_if = "is_default")]
        speed_after_loss: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        levels: Vec<Level>,
        #[serde(default, skip_serializing_if = "is_default")]
        capacitance_farads: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        stored_in: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        note: String,
        #[serde(default, skip_serializing_if = "is_default")]
        failure_modes: Arc<Vec<FailureMode>>,
    }

    struct WearOut {
        mttf_years: f64,
        at_celsius: f64,
        #[serde(default = "default_sigma")]
        sigma: f64,
    }

    struct Unit {
        name: String,
        share: f64,
        copies: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        active: bool,
    }

    struct Level {
        name: String,
        volts: f64,
        mhz: f64,
        #[serde(default = "one", skip_serializing_if = "is_one")]
        upset_factor: f64,
    }
}

file_enums! {
    enum Kind {
        Processor,
        Accelerator,
        Memory,
        Interconnect,
        Software,
        Checker,
    }

    enum Failure {
        Reliability(probability: f64),
        Fit(fit: f64),
        MttfHours(hours: f64),
        Weibull {
            shape: f64,
            scale_hours: f64,
        },
        Lognormal {
            median_hours: f64,
            sigma: f64,
        },
        WearOut {
            mttf_years: f64,
            at_celsius: f64,
            #[serde(default = "default_sigma")]
            sigma: f64,
        },
    }
}

fn default_sigma() -> f64 {
    0.5
}
