//! A design's lifetime, by the paper's Algorithm 1 and by Monte Carlo.

use super::chip::{ChipCondition, ChipModel};
use super::curve::HAZARD_STEPS;
use super::degraded_states::{DegradedState, DegradedStates};
use super::trials::lives_hours;
use super::wear_tables::WearTables;
use crate::model::{Configuration, SubsystemId};

pub const DEFAULT_TRIALS: u32 = 10_000;
/// Stages times their size, where the model does not state its trials: a fraction of a second.
const DEFAULT_WORK: usize = 600_000;
/// The seed is fixed, so that a design's figures are always the same.
const TRIAL_SEED: u64 = 1;
const QUANTILES: usize = 200;
const NORMAL_97_5_PERCENT: f64 = 1.959_963_984_540_054;

/// One failure on Algorithm 1's way.
#[derive(Clone, Debug, PartialEq)]
pub struct FailureStep {
    pub hours: f64,
    pub subsystem: SubsystemId,
    /// Otherwise it only lost an active spare.
    pub is_fatal: bool,
    /// `None` if the system does not outlive it.
    pub after: Option<ChipCondition>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LifeEstimate {
    pub mttf_hours: f64,
    /// Half the width of the 95 % confidence interval.
    pub margin_hours: f64,
    pub trials: usize,
    /// The time by which each further 1/200 has failed.
    pub quantiles_hours: Vec<f64>,
    pub steps: Vec<FailureStep>,
    pub overheated: Vec<SubsystemId>,
}

impl LifeEstimate {
    /// The chip must meet its deadlines.
    pub fn of(configuration: Configuration, chip: &ChipModel, tables: &WearTables) -> Self {
        let model = configuration.model;
        let stages = DegradedStates::new(configuration, chip, tables);
        let max_stages = model.lifetime.trials.map_or(
            DEFAULT_WORK / (model.subsystems.len() + 4 * chip.new.hosts.len()),
            |_| usize::MAX,
        );
        let mut lives = lives_hours(
            &stages,
            model.lifetime.trials.unwrap_or(DEFAULT_TRIALS) as usize,
            TRIAL_SEED,
            max_stages,
        );
        let count = lives.len() as f64;
        let mttf_hours = lives.iter().sum::<f64>() / count;
        let variance = lives
            .iter()
            .map(|life| (life - mttf_hours).powi(2))
            .sum::<f64>()
            / (count - 1.0);
        lives.sort_unstable_by(f64::total_cmp);
        Self {
            mttf_hours,
            margin_hours: if mttf_hours.is_finite() {
                NORMAL_97_5_PERCENT * (variance / count).sqrt()
            } else {
                0.0
            },
            trials: lives.len(),
            quantiles_hours: (1..QUANTILES)
                .map(|step| lives[step * lives.len() / QUANTILES])
                .collect(),
            steps: algorithm_1(&stages, tables),
            overheated: stages.overheated(),
        }
    }

    pub fn hours_to_percent_failed(&self, percent: usize) -> f64 {
        self.quantiles_hours[percent * QUANTILES / 100 - 1]
    }

    pub fn algorithm_1_hours(&self) -> f64 {
        hours_of(&self.steps)
    }
}

pub fn hours_of(steps: &[FailureStep]) -> f64 {
    steps
        .last()
        .filter(|last| last.after.is_none())
        .map_or(f64::INFINITY, |last| last.hours)
}

/// Each part fails, or loses a spare, exactly when its age reaches the mean time of that event (the paper's eq. 9).
pub fn algorithm_1(stages: &DegradedStates, tables: &WearTables) -> Vec<FailureStep> {
    let mut events = Vec::new();
    for (index, part) in stages.parts.iter().enumerate() {
        for (unit, lost) in part.units.iter().flat_map(|unit| {
            (if unit.active { 1 } else { unit.copies }..=unit.copies).map(move |lost| (unit, lost))
        }) {
            events.push(Event {
                part: index,
                weights: tables.weights(unit, lost),
                is_fatal: lost == unit.copies,
            });
        }
    }
    let mut steps = Vec::new();
    walk(
        stages,
        &stages.first,
        &mut events,
        &mut vec![0.0; stages.parts.len()],
        &mut steps,
    );
    steps
}

struct Event {
    part: usize,
    weights: std::sync::Arc<[f64]>,
    is_fatal: bool,
}

fn walk(
    stages: &DegradedStates,
    stage: &DegradedState,
    events: &mut Vec<Event>,
    hazard_indices: &mut [f64],
    steps: &mut Vec<FailureStep>,
) {
    let wait = |(index, event): (usize, &Event)| {
        let curve = stage.curves[event.part].as_ref()?;
        Some((
            index,
            (curve.mean_hours(&event.weights) - curve.hours_at(hazard_indices[event.part]))
                .max(0.0),
        ))
    };
    let Some((first, wait)) = events
        .iter()
        .enumerate()
        .filter_map(wait)
        .min_by(|a, b| a.1.total_cmp(&b.1))
    else {
        return;
    };
    for (hazard_index, curve) in hazard_indices.iter_mut().zip(&stage.curves) {
        *hazard_index = curve.as_ref().map_or(*hazard_index, |curve| {
            curve.hazard_index_at(
                curve.hours_at(*hazard_index) + wait,
                *hazard_index,
                (HAZARD_STEPS - 1) as f64,
            )
        });
    }
    let Event { part, is_fatal, .. } = events.remove(first);
    let step = FailureStep {
        hours: wait + steps.last().map_or(0.0, |last| last.hours),
        subsystem: stages.parts[part].subsystem,
        is_fatal,
        after: None,
    };
    let outlived = stages.after(stage, step.subsystem, is_fatal, |next| {
        steps.push(FailureStep {
            after: Some(next.condition.clone()),
            ..step.clone()
        });
        walk(stages, next, events, hazard_indices, steps);
    });
    steps.extend(outlived.is_none().then_some(step));
}
