//! The safety metrics and the failure modes as tables, sentences, JSON and a workbook.

pub mod tables;
pub mod words;
mod workbook;

use serde_json::{Value, json};

use crate::analysis::safety::{Fmeda, Goal};
use crate::model::{Asil, Platform};
pub use workbook::workbook;

pub fn json(platform: &Platform, fmeda: &Fmeda) -> Value {
    let Fmeda { metrics, total, .. } = fmeda;
    let modes = tables::largest_first(fmeda).into_iter();
    let rows = Vec::from_iter(fmeda.rows());
    let modes = modes.map(|index| {
        let (part, index, row) = rows[index];
        let mode = &part.modes[index];
        json!({
            "subsystem": platform.subsystems[part.subsystem].name,
            "part": words::part(platform, part),
            "failure_mode": mode.name,
            "transient": mode.transient,
            "fit": row.rate,
            "safe_share": mode.safe_share,
            "coverage": row.cover.coverage,
            "latent_coverage": row.cover.latent_coverage,
            "residual_fit": row.residual,
            "latent_fit": row.latent,
            "dual_point_fit": fmeda.dual_point_fit(part, index),
            "origin": words::origin(part, mode),
        })
    });
    let missed = platform
        .asil()
        .into_iter()
        .flat_map(|asil| metrics.missed(asil));
    json!({
        "spfm": metrics.spfm,
        "lfm": metrics.lfm,
        "pmhf_fit": metrics.pmhf_fit,
        "fit": total.rate_fit(),
        "residual_fit": total.residual_fit(),
        "latent_fit": total.latent,
        "dual_point_fit": total.dual_point_fit(),
        "permanent": {
            "spfm": metrics.permanent_spfm,
            "fit": total.permanent.rate,
            "residual_fit": total.permanent.residual,
        },
        "transient": {
            "spfm": metrics.transient_spfm,
            "fit": total.transient.rate,
            "residual_fit": total.transient.residual,
        },
        "asil": platform.asil().map(Asil::letter),
        "reached_asil": metrics.reached().map(Asil::letter),
        "missed": Value::from_iter(missed.map(Goal::name)),
        "failure_modes": Value::from_iter(modes),
    })
}
