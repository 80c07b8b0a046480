//! Designs and fronts as parts of a model file.

use std::collections::BTreeMap;

use super::outcome::Outcome;
use crate::analysis::redundancy::AllocationFigures;
use crate::model::{
    Element, Model, Platform, Problem, RecordedMetrics, SavedPoint, SavedResults, Severity,
    SubsystemOption,
};
use crate::study::study_inputs::{EDITED, digest};
use crate::study::{Method, SearchSummary, Study};

fn by_name(platform: &Platform, amounts: &[f64]) -> BTreeMap<String, f64> {
    platform
        .resources
        .iter()
        .map(|resource| resource.name.clone())
        .zip(amounts.iter().copied())
        .collect()
}

/// `model` with `design` as its current one.
pub fn chosen(model: &Model, platform: &Platform, design: &[SubsystemOption]) -> Model {
    let mut model = model.clone();
    for (subsystem, choice) in model.subsystems.iter_mut().zip(platform.choices(design)) {
        subsystem.chosen = Some(choice);
    }
    model.clear_records();
    model
}

/// `model` with every choice made and the platform's metrics recorded.
pub fn exported(model: &Model, platform: &Platform, design: &[SubsystemOption]) -> Model {
    let total = AllocationFigures::of(platform, design).total;
    let mut model = chosen(model, platform, design);
    model.metrics = Some(RecordedMetrics {
        reliability: total.probability().works,
        unreliability: total.probability().fails,
        mttf_hours: total.mttf_hours,
        resources: by_name(platform, &total.amounts),
        studies: BTreeMap::new(),
    });
    model
}

/// Warnings about recorded figures that a later edit has made wrong.
/// `studies` holds the other studies' figures as they are now.
pub fn record_problems(
    model: &Model,
    platform: &Platform,
    design: &[SubsystemOption],
    studies: &BTreeMap<String, f64>,
) -> Vec<Problem> {
    let warning = |field, message: &str| Problem {
        severity: Severity::Warning,
        element: Element::Field(field),
        message: message.to_owned(),
    };
    let metrics = model.metrics.iter().filter(|metrics| {
        is_outdated(
            metrics,
            platform,
            &AllocationFigures::of(platform, design),
            studies,
        )
    });
    let metrics = metrics.map(|_| {
        warning(
            "metrics",
            "the recorded metrics are not those of this design; export it again or remove them",
        )
    });
    metrics
        .chain(
            Outcome::restored(model, platform)
                .and_then(Result::err)
                .map(|cause| warning("results", cause)),
        )
        .collect()
}

fn is_outdated(
    metrics: &RecordedMetrics,
    platform: &Platform,
    evaluation: &AllocationFigures,
    studies: &BTreeMap<String, f64>,
) -> bool {
    let differ = |a: f64, b: f64| a != b && !(1.0 - 1e-6..1.0 + 1e-6).contains(&(a / b));
    let total = &evaluation.total;
    differ(metrics.unreliability, total.probability().fails)
        || differ(metrics.reliability, total.probability().works)
        || differ(metrics.mttf_hours, total.mttf_hours)
        || metrics
            .studies
            .iter()
            .any(|(key, &recorded)| studies.get(key).is_none_or(|&now| differ(recorded, now)))
        || metrics.resources != by_name(platform, &total.amounts)
}

impl Outcome {
    /// `model` with the whole front attached.
    pub fn saved_in(&self, model: Model, platform: &Platform) -> Model {
        let mut used: Vec<Vec<u32>> = vec![Vec::new(); self.picks.len()];
        let mut front = Vec::new();
        for point in &self.front {
            let index_in = |(used, &option): (&mut Vec<u32>, &u32)| {
                used.iter()
                    .position(|&known| known == option)
                    .unwrap_or_else(|| {
                        used.push(option);
                        used.len() - 1
                    })
            };
            front.push(SavedPoint {
                reliability: point.probability.works,
                unreliability: point.probability.fails,
                resources: by_name(platform, &point.amounts),
                design: used.iter_mut().zip(&point.genome).map(index_in).collect(),
            });
        }
        let choices_of = |(subsystem, used): (usize, &Vec<u32>)| {
            used.iter()
                .map(|&option| platform.choice(subsystem, &self.picks[subsystem][option as usize]))
                .collect()
        };
        let results = SavedResults {
            method: self.summary.method.name().to_owned(),
            seed: self.summary.seed,
            proven_optimal: self.summary.proven_optimal,
            front_complete: self.summary.front_complete,
            model_digest: digest(&model, Study::Redundancy),
            notes: self.summary.notes.clone(),
            choices: used.iter().enumerate().map(choices_of).collect(),
            front,
        };
        Model {
            results: Some(results),
            ..model
        }
    }

    /// The front that `model` carries, with its figures worked out anew.
    pub fn restored(model: &Model, platform: &Platform) -> Option<Result<Self, &'static str>> {
        let saved = model.results.as_ref()?;
        let restore = || {
            let picks_of = |(subsystem, choices): (usize, &Vec<_>)| {
                choices
                    .iter()
                    .map(|c| platform.pick(subsystem, c))
                    .collect()
            };
            let picks: Vec<Vec<SubsystemOption>> = saved
                .choices
                .iter()
                .enumerate()
                .map(picks_of)
                .collect::<Option<_>>()?;
            let fits = |point: &SavedPoint| {
                point.design.len() == picks.len()
                    && point
                        .design
                        .iter()
                        .zip(&picks)
                        .all(|(&i, picks)| i < picks.len())
            };
            if saved.model_digest != digest(model, Study::Redundancy)
                || picks.len() != platform.subsystems.len()
                || !saved.front.iter().all(fits)
            {
                return None;
            }
            let summary = SearchSummary {
                proven_optimal: saved.proven_optimal,
                front_complete: saved.front_complete,
                notes: saved.notes.clone(),
                ..SearchSummary::new(Method::named(&saved.method)?, saved.seed)
            };
            let mut outcome = Self::empty(summary, picks);
            outcome.set_front(
                platform,
                saved
                    .front
                    .iter()
                    .map(|p| p.design.iter().map(|&i| i as u32).collect()),
            );
            let as_recorded = |(point, saved): (&super::outcome::Point, &SavedPoint)| {
                (point.probability.fails - saved.unreliability).abs() <= 1e-6 * saved.unreliability
                    && by_name(platform, &point.amounts) == saved.resources
            };
            outcome
                .front
                .iter()
                .zip(&saved.front)
                .all(as_recorded)
                .then_some(outcome)
        };
        Some(restore().ok_or(EDITED))
    }
}
