//! Soft-error figures as JSON.

use serde_json::{Value, json};

use crate::analysis::soft_error::{Pnr, ProfiledCore, system};
use crate::model::Register;
use crate::report::json::joined;

fn figures_json(figures: Pnr) -> Value {
    let probability = figures.probability();
    json!({
        "reliability": probability.works,
        "unreliability": probability.fails,
        "power_w": figures.power_w,
        "pnr_per_w": figures.per_watt(),
    })
}

pub fn json(cores: &[ProfiledCore]) -> Value {
    let core = |core: &ProfiledCore| {
        let register = |register: &Register| {
            let named = json!({
                "name": register.name,
                "bits": register.bits,
                "vulnerability": register.vulnerability,
                "hardened": register.hardened,
                "corrupting": register.corrupting,
            });
            joined(named, figures_json(core.register(register)))
        };
        let named = json!({
            "name": core.name,
            "level": core.level.name,
            "vulnerability": core.vulnerability(),
        });
        let registers = Value::from_iter(core.profile.registers.iter().map(register));
        let mut object = joined(named, figures_json(core.core_figures()));
        object["registers"] = registers;
        object
    };
    let mut object = figures_json(system(cores));
    object["cores"] = Value::from_iter(cores.iter().map(core));
    object
}
