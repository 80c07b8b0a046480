//! Gives a failure mode the safe share and the coverage that a campaign has measured.

use std::sync::Arc;

use crate::injection::{Evidence, Selection};
use crate::model::{FailureMode, Measured, Model, names};
use crate::report::safety::words;
use crate::report::soft_errors::campaign::Measurement;

#[derive(Debug, thiserror::Error)]
pub enum ModeError {
    #[error("the model has no transient failure mode \"{0}\"; {1}")]
    Unknown(String, String),
    #[error("several components have the failure mode \"{0}\"; name one, as in \"{1}\"")]
    Ambiguous(String, String),
}

/// Returns the counts of a campaign, unless its upsets are no even sample of single upsets.
pub fn measured_by(measurement: &Measurement) -> Option<Measured> {
    let findings = &measurement.findings;
    let outcomes = findings.report.outcomes;
    let is_even = matches!(
        findings.selection,
        Selection::Sampled | Selection::Exhaustive
    );
    (is_even && outcomes.runs() > 0).then(|| Measured {
        origin: measurement.title.clone(),
        masked: outcomes.masked,
        detected: outcomes.detected,
        failed: outcomes.failed().count,
        exhaustive: findings.selection == Selection::Exhaustive,
    })
}

/// The mode gets the low end of each interval, so that a small sample cannot flatter it.
pub fn take_shares(mode: &mut FailureMode, counts: &Measured) {
    let evidence = Evidence::of(
        counts.masked,
        counts.detected,
        counts.failed,
        counts.exhaustive,
    );
    mode.safe_share = evidence.safe_share.0;
    mode.coverage = evidence.coverage.0;
    mode.measured = Some(counts.clone());
}

/// A transient failure mode of a model.
pub struct ModePlace {
    component: usize,
    mode: usize,
}

impl ModePlace {
    /// Finds `MODE` or `COMPONENT/MODE`.
    pub fn find(model: &Model, reference: &str) -> Result<Self, ModeError> {
        let mut all = Vec::new();
        for (component, part) in model.components.iter().enumerate() {
            for (mode, stated) in part
                .failure_modes
                .iter()
                .enumerate()
                .filter(|(_, mode)| mode.transient)
            {
                let full_name = format!("{}/{}", part.name, stated.name);
                all.push((Self { component, mode }, stated.name.as_str(), full_name));
            }
        }
        let remedy = names::suggestion(
            reference,
            all.iter().flat_map(|(_, name, full)| [*name, full]),
        );
        all.retain(|(_, name, full_name)| *name == reference || full_name == reference);
        match (all.pop(), all.first()) {
            (Some((place, ..)), None) => Ok(place),
            (Some(_), Some((.., example))) => {
                Err(ModeError::Ambiguous(reference.to_owned(), example.clone()))
            }
            (None, _) => Err(ModeError::Unknown(
                reference.to_owned(),
                remedy.unwrap_or("add one to a component's failure_modes".to_owned()),
            )),
        }
    }

    /// Returns a note on what was set.
    pub fn take_shares(&self, model: &mut Model, counts: &Measured) -> String {
        let component = &mut model.components[self.component];
        let mode = &mut Arc::make_mut(&mut component.failure_modes)[self.mode];
        take_shares(mode, counts);
        format!(
            "Gave \"{}\" of {} a safe share of {} and a coverage of {}, from {}",
            mode.name,
            component.name,
            words::metric(mode.safe_share),
            words::metric(mode.coverage),
            words::measured(mode).unwrap_or_default()
        )
    }
}
