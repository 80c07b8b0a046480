//! The mission's figures as JSON.

use serde_json::{Value, json};

use super::words;
use crate::analysis::mission::MissionFigures;
use crate::model::Platform;

pub fn json(mission: &MissionFigures, platform: &Platform) -> Value {
    let MissionFigures { risk, life, .. } = mission;
    let causes = risk.causes.iter().map(|part| {
        json!({
            "subsystem": platform.subsystems[part.subsystem].name,
            "cause": part.cause.name(),
            "share": part.share,
        })
    });
    json!({
        "reliability": risk.probability().works,
        "unreliability": risk.probability().fails,
        "interval": risk.interval(),
        "fit": risk.fit(),
        "permanent_unreliability": risk.permanent_probability().fails,
        "mttf_hours": life.mttf_hours,
        "mttf_hours_interval": ([-1.0, 1.0].map(|sign| life.mttf_hours + sign * life.margin_hours)),
        "power_w": mission.power_w,
        "area_mm2": mission.area_mm2,
        "causes": Value::from_iter(causes),
        "unmet": Value::from_iter(mission.unmet.iter().map(words::unmet)),
        "notes": words::notes(risk, platform),
    })
}
