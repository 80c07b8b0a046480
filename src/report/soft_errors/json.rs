//! Soft-error figures and fault-injection campaigns as JSON.

use serde_json::{Value, json};

use crate::analysis::soft_error::{Pnr, ProfiledCore, system};
use crate::injection::{CoreReport, Report, Share};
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
            });
            joined(named, figures_json(core.register(register)))
        };
        let named = json!({
            "name": core.name,
            "level": core.level.name,
            "vulnerability": core.profile.vulnerability,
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

pub fn campaign_json(report: &Report) -> Value {
    let share = |share: Share| {
        json!({
            "count": share.count,
            "of": share.of,
            "interval": share.interval(),
        })
    };
    let core = |core: &CoreReport| {
        let registers = core.registers.iter().map(|register| {
            json!({
                "name": register.name,
                "bits": register.bits,
                "active_cycles": register.active_cycles,
                "vulnerability": register.vulnerability,
                "visible": share(register.visible),
            })
        });
        json!({
            "name": core.name,
            "busy_cycles": core.busy_cycles,
            "corrupting": share(core.corrupting),
            "registers": Value::from_iter(registers),
        })
    };
    let outcomes = report.outcomes;
    json!({
        "cycles": report.cycles,
        "outcomes": {
            "masked": outcomes.masked,
            "corrupt": outcomes.corrupt,
            "crashed": outcomes.crashed,
            "hung": outcomes.hung,
        },
        "failed": share(outcomes.failed()),
        "cores": Value::from_iter(report.cores.iter().map(core)),
    })
}
