//! The paper's Algorithm 1, which gives one time line of failures from the parts' mean lives.

use super::chip::ChipCondition;
use super::curve::HAZARD_STEPS;
use super::degraded_states::{DegradedState, DegradedStates};
use super::wear_tables::WearTables;
use crate::model::SubsystemId;
use crate::stop::Patience;

/// One failure in the time line of Algorithm 1.
#[derive(Clone, Debug, PartialEq)]
pub struct FailureStep {
    pub hours: f64,
    pub subsystem: SubsystemId,
    /// Whether the subsystem has failed, and not only lost an active spare.
    pub is_fatal: bool,
    /// The chip's condition after the failure, or `None` if the system does not outlive it.
    pub after: Option<ChipCondition>,
}

/// Returns the time of the step that ends the system, or infinity if no step does.
pub fn end_of_life_hours(steps: &[FailureStep]) -> f64 {
    steps
        .last()
        .filter(|last| last.after.is_none())
        .map_or(f64::INFINITY, |last| last.hours)
}

/// Each part fails, or loses a spare, exactly when its age reaches the mean time of that event (the
/// paper's eq. 9). A stop may end the time line early.
pub fn algorithm_1(states: &DegradedStates, tables: &WearTables) -> Vec<FailureStep> {
    let mut events = Vec::new();
    for (index, part) in states.parts.iter().enumerate() {
        for unit in &part.units {
            // The loss of a passive spare changes nothing, so only the last copy's loss is an
            // event.
            let first_loss = if unit.active { 1 } else { unit.copies };
            for lost in first_loss..=unit.copies {
                events.push(Event {
                    part: index,
                    weights: tables.weights(unit, lost),
                    is_fatal: lost == unit.copies,
                });
            }
        }
    }
    let mut steps = Vec::new();
    walk(
        &states.stop.patience(),
        states,
        &states.first,
        &mut events,
        &mut vec![0.0; states.parts.len()],
        &mut steps,
    );
    steps
}

struct Event {
    part: usize,
    weights: std::sync::Arc<[f64]>,
    is_fatal: bool,
}

/// Takes the earliest event in `state`, ages all parts to its time, and goes on in the next state.
fn walk(
    patience: &Patience,
    states: &DegradedStates,
    state: &DegradedState,
    events: &mut Vec<Event>,
    hazard_indices: &mut [f64],
    steps: &mut Vec<FailureStep>,
) {
    let wait = |(index, event): (usize, &Event)| {
        let curve = state.curves[event.part].as_ref()?;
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
    for (hazard_index, curve) in hazard_indices.iter_mut().zip(&state.curves) {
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
        subsystem: states.parts[part].subsystem,
        is_fatal,
        after: None,
    };
    let outlived = states.after(state, step.subsystem, is_fatal, |next| {
        steps.push(FailureStep {
            after: Some(next.condition.clone()),
            ..step.clone()
        });
        if !patience.is_spent() {
            walk(patience, states, next, events, hazard_indices, steps);
        }
    });
    if outlived.is_none() {
        steps.push(step);
    }
}
