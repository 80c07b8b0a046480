//! Records a design's figures in its file, and detects records that an edit has made wrong.

use std::collections::BTreeMap;

use super::Front;
use crate::analysis::{Assessment, Metric};
use crate::formats::model_file::ModelFile;
use crate::formats::records::{RELATIVE_TOLERANCE, RecordedMetrics, Records, SavedDesigns};
use crate::model::{Element, Model, Problem, Variable};

/// Returns the model with every choice written out and the figures recorded. A schedule that no
/// longer fits the model is left out.
pub fn exported(assessment: &Assessment) -> ModelFile {
    let Ok(system) = assessment.system() else {
        return Model::clone(&assessment.model).into();
    };
    let mut design = system.current.clone();
    if let Some(chip) = assessment.chip() {
        design.blocks.clone_from(&chip.blocks);
    }
    let mut model = design.applied_to(
        &assessment.model,
        system,
        &[Variable::Allocation, Variable::Floorplan],
    );
    if assessment.schedule().is_none() {
        model.schedule = None;
    }
    ModelFile {
        model,
        records: Records {
            metrics: recorded_metrics(assessment),
            ..Records::default()
        },
    }
}

fn recorded_metrics(assessment: &Assessment) -> Option<RecordedMetrics> {
    let allocation = assessment.allocation()?;
    let total = &allocation.figures.total;
    let recorded = |metric: &Metric| Some((metric.key().to_owned(), assessment.metric(metric)?));
    Some(RecordedMetrics {
        reliability: total.probability().works,
        unreliability: total.probability().fails,
        mttf_hours: total.mttf_hours,
        resources: allocation.platform.amounts_by_name(&total.amounts),
        studies: Metric::RECORDED
            .iter()
            .filter_map(recorded)
            .collect::<BTreeMap<_, _>>(),
    })
}

/// Returns a warning for each record that does not match the assessed model.
pub fn record_problems(assessment: &Assessment, records: &Records) -> Vec<Problem> {
    let Ok(system) = assessment.system() else {
        return Vec::new();
    };
    let mut problems = Vec::new();
    if let Some(recorded) = &records.metrics
        && recorded_metrics(assessment).is_none_or(|now| is_outdated(recorded, &now))
    {
        let message =
            "the recorded metrics are not those of this design; export it again or remove them";
        problems.push(Problem::warning(Element::Field("metrics"), message));
    }
    for saved in &records.fronts {
        if let Err(stale) = Front::restored(saved, &assessment.model, system) {
            let field = match saved.designs {
                SavedDesigns::Indexed { .. } => "results",
                SavedDesigns::Listed { .. } => "front",
            };
            problems.push(Problem::warning(Element::Field(field), stale.to_string()));
        }
    }
    problems
}

fn is_outdated(recorded: &RecordedMetrics, now: &RecordedMetrics) -> bool {
    let differ = |a: f64, b: f64| {
        a != b && !(1.0 - RELATIVE_TOLERANCE..1.0 + RELATIVE_TOLERANCE).contains(&(a / b))
    };
    differ(recorded.unreliability, now.unreliability)
        || differ(recorded.reliability, now.reliability)
        || differ(recorded.mttf_hours, now.mttf_hours)
        || recorded.resources != now.resources
        || recorded
            .studies
            .iter()
            .any(|(key, &figure)| now.studies.get(key).is_none_or(|&now| differ(figure, now)))
}
