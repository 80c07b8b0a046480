//! Subsystems, connections, groups and functions in a model file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::components::Kind;
use super::convert::{file_enums, file_structs};
use super::safety::Mechanism;
use super::serde_rules::{is_default, is_one, is_yes, one, unique_keys, yes};
use super::settings::Lock;

file_structs! {
    struct Subsystem {
        name: String,
        kind: Kind,
        #[serde(default, skip_serializing_if = "is_default")]
        components: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        software: Vec<String>,
        #[serde(default = "only_single", skip_serializing_if = "is_only_single")]
        strategies: Vec<Strategy>,
        #[serde(default, skip_serializing_if = "is_default")]
        common_cause: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        scrub_hours: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        repair_hours: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        mechanisms: Vec<Mechanism>,
        #[serde(default = "yes", skip_serializing_if = "is_yes")]
        safety_related: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        chosen: Option<Choice>,
        #[serde(default, skip_serializing_if = "is_default")]
        level: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        min_mhz: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        celsius: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        power_w: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        block: Option<Block>,
        #[serde(default, skip_serializing_if = "is_default")]
        locked: Vec<Lock>,
        #[serde(default, skip_serializing_if = "is_default")]
        ports: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default", deserialize_with = "unique_keys")]
        port_sides: BTreeMap<String, Side>,
        #[serde(default, skip_serializing_if = "is_default")]
        position: Option<(f32, f32)>,
        #[serde(default, skip_serializing_if = "is_default")]
        profile: Option<Profile>,
    }

    struct Choice {
        strategy: Strategy,
        components: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        software: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        mechanisms: Vec<String>,
    }

    struct Copies {
        k: u32,
        n: u32,
    }

    struct Block {
        x_mm: f64,
        y_mm: f64,
        width_mm: f64,
        height_mm: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        pinned: bool,
    }

    struct Profile {
        #[serde(default, skip_serializing_if = "is_default")]
        cycles: Option<f64>,
        busy_cycles: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        vulnerability: Option<f64>,
        #[serde(default)]
        registers: Arc<Vec<Register>>,
    }

    struct Register {
        name: String,
        bits: u64,
        active_cycles: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        vulnerability: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        corrupting: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        hardened: bool,
    }

    struct Connection {
        from: (String, String),
        to: (String, String),
        #[serde(default, skip_serializing_if = "is_default")]
        via: Vec<(f32, f32)>,
    }

    struct Group {
        name: String,
        members: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        needs: Option<u32>,
        #[serde(default, skip_serializing_if = "is_default")]
        connected: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        collapsed: bool,
    }

    struct Function {
        name: String,
        runs_on: String,
        #[serde(default, skip_serializing_if = "is_default")]
        operations: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        data: Vec<Data>,
        #[serde(default, skip_serializing_if = "is_default")]
        min_reliability: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        max_delay_s: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        min_capacity: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        min_bandwidth_bits_per_s: Option<f64>,
    }

    struct Data {
        memory: String,
        #[serde(default, skip_serializing_if = "is_default")]
        bytes: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        accesses: f64,
    }
}

file_enums! {
    enum Strategy {
        Single,
        Tmr {
            #[serde(default, skip_serializing_if = "is_default")]
            voter: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        KOutOfN {
            k: u32,
            n: u32,
            #[serde(default, skip_serializing_if = "is_default")]
            voter: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        Parallel {
            #[serde(default = "one")]
            min: u32,
            max: u32,
            #[serde(default, skip_serializing_if = "is_default")]
            mix: bool,
        },
        Standby {
            #[serde(default = "one")]
            active: u32,
            spares: u32,
            #[serde(default = "one", skip_serializing_if = "is_one")]
            switch_success: f64,
            #[serde(default, skip_serializing_if = "is_default")]
            dormancy: f64,
        },
        Ecc {
            data_bits: u32,
            check_bits: u32,
            corrects: u32,
            words: u64,
            #[serde(default, skip_serializing_if = "is_default")]
            decoder: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        RecoveryBlock {
            versions: u32,
            processors: u32,
            #[serde(default, skip_serializing_if = "is_default")]
            tester: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        NVersion {
            k: u32,
            n: u32,
            #[serde(default, skip_serializing_if = "is_default")]
            voter: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        ReExecution {
            coverage: f64,
        },
        Lockstep {
            coverage: f64,
            #[serde(default, skip_serializing_if = "is_default")]
            comparator: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
        Parity {
            data_bits: u32,
            coverage: f64,
            #[serde(default, skip_serializing_if = "is_default")]
            checker: Option<String>,
            #[serde(default, skip_serializing_if = "is_default")]
            checker_copies: Option<Copies>,
        },
    }

    enum Side {
        Top,
        Right,
        Bottom,
        Left,
    }
}

fn only_single() -> Vec<Strategy> {
    vec![Strategy::Single]
}

fn is_only_single(strategies: &[Strategy]) -> bool {
    strategies == [Strategy::Single]
}
