//! Monte Carlo over the failures of a chip.

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::curve::hazard_index_of;
use super::degraded_states::{DegradedState, DegradedStates};
use crate::random::{Random, random};

const TRIALS_PER_STREAM: usize = 50;
const FIRST_ROUND: usize = 100;

/// One part in one trial.
#[derive(Clone, Default)]
struct PartState {
    hazard_index: f64,
    /// The place of its next event, and whether that is its end.
    next: (f64, bool),
    /// Its later events, the next one last.
    later: Vec<(f64, bool)>,
    /// Its age by the present stage's curve.
    age_hours: f64,
}

fn draw(stages: &DegradedStates, states: &mut [PartState], random: &mut Random) {
    for (state, part) in states.iter_mut().zip(&stages.parts) {
        let mut end = f64::INFINITY;
        state.later.clear();
        for unit in &part.units {
            // The gaps between the losses of n equal copies are exponential, at n, n - 1, … times one copy's rate.
            let mut hazard = 0.0;
            for left in (1..=unit.copies).rev() {
                hazard += random.sample::<f64, _>(Exp1) / (unit.share * f64::from(left));
                state
                    .later
                    .extend((unit.active && left > 1).then(|| (hazard_index_of(hazard), false)));
            }
            end = end.min(hazard);
        }
        (state.hazard_index, state.next) = (0.0, (hazard_index_of(end), true));
        if !state.later.is_empty() {
            state.later.push(state.next);
            state.later.sort_by(|a, b| b.0.total_cmp(&a.0));
            state.next = state.later.pop().unwrap_or(state.next);
        }
    }
}

/// The hours that the system has left from the start of `stage`.
fn remaining_hours(
    stages: &DegradedStates,
    stage: &DegradedState,
    states: &mut [PartState],
) -> f64 {
    let (mut wait, mut first) = (f64::INFINITY, None);
    for (index, (state, curve)) in states.iter_mut().zip(&stage.curves).enumerate() {
        let Some(curve) = curve else { continue };
        state.age_hours = curve.hours_at(state.hazard_index);
        let own = curve.hours_at(state.next.0) - state.age_hours;
        if own < wait {
            (wait, first) = (own, Some(index));
        }
    }
    let Some(first) = first else { return wait };
    let go_on = |next: &DegradedState, states: &mut [PartState]| {
        for (state, curve) in states.iter_mut().zip(&stage.curves) {
            state.hazard_index = curve.as_ref().map_or(state.hazard_index, |curve| {
                curve.hazard_index_at(state.age_hours + wait, state.hazard_index, state.next.0)
            });
        }
        states[first].next = states[first].later.pop().unwrap_or(states[first].next);
        remaining_hours(stages, next, states)
    };
    wait + stages
        .after(
            stage,
            stages.parts[first].subsystem,
            states[first].next.1,
            |next| go_on(next, states),
        )
        .unwrap_or(0.0)
}

/// The system's life in each trial. It stops short of `count` once more than `most_stages` stages have been worked out.
pub fn lives_hours(
    stages: &DegradedStates,
    count: usize,
    seed: u64,
    max_stages: usize,
) -> Vec<f64> {
    let mut lives = Vec::with_capacity(count);
    while lives.len() < count
        && (lives.is_empty() || stages.count() < max_stages.min(stages.capacity()))
    {
        let done = lives.len();
        lives.resize(count.min(done + done.max(FIRST_ROUND)), 0.0);
        lives[done..]
            .par_chunks_mut(TRIALS_PER_STREAM)
            .enumerate()
            .for_each(|(chunk, lives)| {
                let (mut random, mut states) = (
                    random(seed, (done / TRIALS_PER_STREAM + chunk) as u64),
                    vec![PartState::default(); stages.parts.len()],
                );
                for life in lives {
                    draw(stages, &mut states, &mut random);
                    *life = remaining_hours(stages, &stages.first, &mut states);
                }
            });
    }
    lives
}
