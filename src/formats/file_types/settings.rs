//! The settings of the analyses and of the whole-system search in a model file.
//!
//! The defaults are written out here because a file that omits a figure must mean the same in every
//! release.

use super::convert::{file_enums, file_structs};
use super::serde_rules::{is_default, is_one, one};

file_enums! {
    enum Lock {
        Components,
        Cores,
        Interconnect,
        Levels,
        Hardening,
        Schedule,
        Floorplan,
    }

    enum Objective {
        Life,
        Power,
        Area,
        Pnr,
    }
}

file_structs! {
    #[derive(Default)]
    #[serde(default)]
    struct WholeSystem {
        #[serde(skip_serializing_if = "is_default")]
        locked: Vec<Lock>,
        #[serde(skip_serializing_if = "is_default")]
        objectives: Vec<Objective>,
    }

    #[derive(Default)]
    #[serde(default)]
    struct Lifetime {
        #[serde(skip_serializing_if = "is_default")]
        cores_needed: Option<u32>,
        #[serde(skip_serializing_if = "is_default")]
        target_mttf_years: Option<f64>,
        #[serde(skip_serializing_if = "is_default")]
        trials: Option<u32>,
        #[serde(skip_serializing_if = "is_default")]
        wire_delay_s_per_mm: Option<f64>,
        #[serde(skip_serializing_if = "is_default")]
        package: Package,
        #[serde(skip_serializing_if = "is_default")]
        wear: Wear,
        #[serde(skip_serializing_if = "is_default")]
        variants: Variants,
    }

    struct SoftErrors {
        #[serde(default, skip_serializing_if = "is_default")]
        upsets_per_bit_cycle: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        fit_per_mbit: Option<f64>,
        #[serde(default = "one", skip_serializing_if = "is_one")]
        flux_factor: f64,
        #[serde(default = "default_observed_cycles")]
        observed_cycles: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        harden_bits: Option<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        hardening: Hardening,
    }

    #[serde(default)]
    struct Hardening {
        residual: f64,
        cost_per_bit: f64,
        area_mm2_per_bit: f64,
        power_w_per_bit: f64,
    }

    #[serde(default)]
    struct Package {
        ambient_celsius: f64,
        convection_k_per_w: f64,
        die_thickness_mm: f64,
        die_w_per_m_k: f64,
        interface_thickness_mm: f64,
        interface_w_per_m_k: f64,
        spreader_side_mm: f64,
        spreader_thickness_mm: f64,
        spreader_w_per_m_k: f64,
        sink_side_mm: f64,
        sink_thickness_mm: f64,
        sink_w_per_m_k: f64,
    }

    #[serde(default)]
    struct Wear {
        electromigration_ev: f64,
        stress_ev: f64,
        stress_exponent: f64,
        stress_free_kelvin: f64,
        cycling_exponent: f64,
        cycling_off_celsius: f64,
        breakdown_a: f64,
        breakdown_b: f64,
        breakdown_x: f64,
        breakdown_y: f64,
        breakdown_z: f64,
    }

    #[serde(default)]
    struct Variants {
        reinforced_area: f64,
        reinforced_speed: f64,
        reinforced_power: f64,
        nominal_volts: f64,
        low_volts: f64,
        high_volts: f64,
        threshold_volts: f64,
        alpha: f64,
    }
}

fn default_observed_cycles() -> f64 {
    2e9
}

impl Default for Hardening {
    fn default() -> Self {
        Self {
            residual: 0.01,
            cost_per_bit: 1e-3,
            area_mm2_per_bit: 5e-6,
            power_w_per_bit: 1e-6,
        }
    }
}

impl Default for Package {
    fn default() -> Self {
        Self {
            ambient_celsius: 45.0,
            convection_k_per_w: 0.1,
            die_thickness_mm: 0.15,
            die_w_per_m_k: 130.0,
            interface_thickness_mm: 0.02,
            interface_w_per_m_k: 4.0,
            spreader_side_mm: 30.0,
            spreader_thickness_mm: 1.0,
            spreader_w_per_m_k: 400.0,
            sink_side_mm: 60.0,
            sink_thickness_mm: 6.9,
            sink_w_per_m_k: 400.0,
        }
    }
}

impl Default for Wear {
    fn default() -> Self {
        Self {
            electromigration_ev: 0.9,
            stress_ev: 0.9,
            stress_exponent: 2.5,
            stress_free_kelvin: 500.0,
            cycling_exponent: 2.35,
            cycling_off_celsius: 25.0,
            breakdown_a: 78.0,
            breakdown_b: 0.081,
            breakdown_x: 0.759,
            breakdown_y: -66.8,
            breakdown_z: -8.37e-4,
        }
    }
}

impl Default for Variants {
    fn default() -> Self {
        Self {
            reinforced_area: 0.24,
            reinforced_speed: 0.25,
            reinforced_power: 0.25,
            nominal_volts: 1.8,
            low_volts: 1.28,
            high_volts: 2.5,
            threshold_volts: 0.48,
            alpha: 1.3,
        }
    }
}
