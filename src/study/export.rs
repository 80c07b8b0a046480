//! Records a design's figures in its file, and detects records that an edit has made wrong.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Front;
use crate::analysis::mission::MissionFigures;
use crate::analysis::{Assessment, Metric, Wanted, evaluate};
use crate::formats::model_file::ModelFile;
use crate::formats::records::{
    RELATIVE_TOLERANCE, RecordedMetrics, Records, SAMPLED_TOLERANCE, SavedDesigns,
};
use crate::model::{Element, Model, POWER, Problem, System, Variable};
use crate::stop::StopSignal;

/// Returns the model with every choice written out and the figures recorded. A schedule that no
/// longer fits the model is left out.
pub fn exported(assessment: &Assessment) -> ModelFile {
    let Ok(system) = assessment.system() else {
        return Model::clone(&assessment.model).into();
    };
    let mut design = system.current.clone();
    if let Some(chip) = assessment.chip() {
        let outgrown = chip.outgrown_pins(&design);
        // A pin is the user's, so a floorplan that had to move a pinned block is not stored.
        if outgrown.is_empty() {
            design.blocks.clone_from(&chip.blocks);
        }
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
            // Figures from a sampling that was cut short would not be found again.
            metrics: (!system.stop.has_cut_short())
                .then(|| recorded_metrics(assessment))
                .flatten()
                .filter(|_| !system.stop.has_cut_short()),
            ..Records::default()
        },
    }
}

/// Works as [`exported`] does, but analyses only whether the schedule fits.
pub fn exported_without_figures(mut model: Model, stop: &StopSignal) -> ModelFile {
    let fits = |system: Arc<System>| {
        let wanted = Wanted::Metrics(&[Metric::ScheduleLength]);
        evaluate(&system.stopped_by(stop), &system.current, wanted)
            .schedule
            .is_some()
    };
    if model.schedule.is_some() && !System::check(Arc::new(model.clone())).0.is_some_and(fits) {
        model.schedule = None;
    }
    model.into()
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
        // Plain hardware has no figures beside those above.
        studies: Metric::RECORDED
            .iter()
            .filter(|_| !assessment.model.is_hardware_only())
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
        && let Some(figure) = recorded_metrics(assessment)
            .map_or(Some("reliability".to_owned()), |now| {
                outdated_figure(recorded, &now, mission_margin(assessment))
            })
    {
        let message = format!(
            "the recorded metrics are not those of this design, whose {figure} differs; export it \
             again or remove them"
        );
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

/// The share by which another sampling of the same design's mission failure may differ.
fn mission_margin(assessment: &Assessment) -> f64 {
    let share = |mission: &MissionFigures| {
        let [low, high] = mission.risk.interval();
        (high - low) / mission.risk.probability().fails
    };
    // `max` also removes the NaN of a design that never fails.
    assessment
        .mission_result()
        .map_or(0.0, share)
        .max(RELATIVE_TOLERANCE)
}

/// Returns the key of the first recorded figure that the design does not have now.
fn outdated_figure(
    recorded: &RecordedMetrics,
    now: &RecordedMetrics,
    mission_margin: f64,
) -> Option<String> {
    let differ_by = |tolerance: f64, a: f64, b: f64| {
        a != b && !(1.0 - tolerance..1.0 + tolerance).contains(&(a / b))
    };
    let differ = |a, b| differ_by(RELATIVE_TOLERANCE, a, b);
    let of_hardware = [
        ("unreliability", recorded.unreliability, now.unreliability),
        ("reliability", recorded.reliability, now.reliability),
        ("mttf_hours", recorded.mttf_hours, now.mttf_hours),
    ];
    let of_hardware = of_hardware
        .into_iter()
        .find(|&(_, then, now)| differ(then, now));
    // The first release knew no power for a component that states only its capacitance.
    let resources = now.resources.keys().filter(|name| *name != POWER);
    let resource = resources
        .chain(recorded.resources.keys())
        .find(|&name| recorded.resources.get(name) != now.resources.get(name));
    let of_study = recorded
        .studies
        .iter()
        .find(|&(key, &figure)| match now.studies.get(key) {
            Some(&now) if key == Metric::MttfYears.key() && !recorded.has_mission() => {
                differ_by(SAMPLED_TOLERANCE, figure, now)
            }
            Some(&now) if key == Metric::MissionUnreliability.key() => {
                differ_by(mission_margin, figure, now)
            }
            Some(&now) => differ(figure, now),
            // The first release recorded an unknown rate as 0.
            None => figure != 0.0,
        });
    let named = resource.or(of_study.map(|(key, _)| key)).cloned();
    of_hardware.map(|(key, ..)| key.to_owned()).or(named)
}
