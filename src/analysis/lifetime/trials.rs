//! Monte Carlo trials of a chip's failures.

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::curve::{WearCurve, hazard_index_of};
use super::degraded_states::{DegradedState, DegradedStates};
use crate::analysis::schedule::scheduler::Effort;
use crate::random::{Random, random};

/// Each chunk of this many trials has a random stream, so the result does not depend on the
/// threads.
const TRIALS_PER_STREAM: usize = 50;
/// The trials of the first round. Each later round doubles the total.
const FIRST_ROUND: usize = 100;
const FIRST_ROUND_OF_LARGE_CHIP: usize = 40;
const MAX_PARTS_OF_SMALL_CHIP: usize = 100;
const MAX_PARTS_OF_SMALL_CHIP_FOR_RANKING: usize = 24;
/// A leap takes one loss for this many parts.
const PARTS_PER_LEAP: usize = 24;
/// A confidence interval needs this many trials, so not even a stop prevents them.
const MIN_TRIALS: usize = 2;

/// One part in one trial.
#[derive(Clone, Default)]
struct PartState {
    hazard_index: f64,
    /// The hazard index of the part's next event, and whether that event is the part's failure.
    next: (f64, bool),
    /// The part's later events, with the earliest last.
    later: Vec<(f64, bool)>,
    /// The part's age on the curve of the present degraded state.
    age_hours: f64,
}

fn draw_events(states: &DegradedStates, part_states: &mut [PartState], random: &mut Random) {
    for (part_state, part) in part_states.iter_mut().zip(&states.parts) {
        let mut end = f64::INFINITY;
        part_state.later.clear();
        for unit in &part.units {
            // The gaps between the losses of n equal copies are exponential, at n, n - 1, … times
            // one copy's rate.
            let mut hazard = 0.0;
            for left in (1..=unit.copies).rev() {
                hazard += random.sample::<f64, _>(Exp1) / (unit.share * f64::from(left));
                if unit.active && left > 1 {
                    part_state.later.push((hazard_index_of(hazard), false));
                }
            }
            end = end.min(hazard);
        }
        part_state.hazard_index = 0.0;
        part_state.next = (hazard_index_of(end), true);
        if !part_state.later.is_empty() {
            part_state.later.push(part_state.next);
            part_state.later.sort_by(|a, b| b.0.total_cmp(&a.0));
            part_state.next = part_state.later.pop().unwrap_or(part_state.next);
        }
    }
}

/// Takes a trial of a large chip through its first losses, `leap` at a time, and through fewer as
/// the end comes near. One loss among so many cores changes little, and a mapping for fewer cores
/// shows that more would have done. Returns the trial's life.
fn life_in_leaps(states: &DegradedStates, part_states: &mut [PartState], mut leap: usize) -> f64 {
    let mut state = states.first.clone();
    let mut hours = 0.0;
    while leap > 1 {
        let wait = |(index, (part, curve)): (usize, (&PartState, &Option<WearCurve>))| {
            let curve = curve.as_ref()?;
            Some((
                curve.hours_at(part.next.0) - curve.hours_at(part.hazard_index),
                index,
            ))
        };
        let mut events = Vec::from_iter(
            part_states
                .iter()
                .zip(&state.curves)
                .enumerate()
                .filter_map(wait),
        );
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let is_loss = |&&(wait, index): &&(f64, usize)| {
            wait.is_finite()
                && part_states[index].next.1
                && states.can_lose(states.parts[index].subsystem)
        };
        let count = events.iter().take(leap).take_while(is_loss).count();
        let Some(&(wait, _)) = events[..count].last() else {
            break;
        };
        let Some(next) = states.without(
            &state,
            events[..count]
                .iter()
                .map(|&(_, index)| states.parts[index].subsystem),
        ) else {
            leap = count / 2;
            continue;
        };
        for (part, curve) in part_states.iter_mut().zip(&state.curves) {
            if let Some(curve) = curve {
                part.hazard_index = curve.hazard_index_at(
                    curve.hours_at(part.hazard_index) + wait,
                    part.hazard_index,
                    part.next.0,
                );
            }
        }
        hours += wait;
        state = next;
    }
    hours + remaining_hours(states, &state, part_states)
}

/// Returns the hours that the system has left from the start of `state`.
fn remaining_hours(
    states: &DegradedStates,
    state: &DegradedState,
    part_states: &mut [PartState],
) -> f64 {
    let mut wait = f64::INFINITY;
    let mut first = None;
    for (index, (part_state, curve)) in part_states.iter_mut().zip(&state.curves).enumerate() {
        let Some(curve) = curve else { continue };
        part_state.age_hours = curve.hours_at(part_state.hazard_index);
        let part_wait = curve.hours_at(part_state.next.0) - part_state.age_hours;
        if part_wait < wait {
            wait = part_wait;
            first = Some(index);
        }
    }
    let Some(first) = first else { return wait };
    let continue_from = |next: &DegradedState, part_states: &mut [PartState]| {
        for (part_state, curve) in part_states.iter_mut().zip(&state.curves) {
            part_state.hazard_index = curve.as_ref().map_or(part_state.hazard_index, |curve| {
                curve.hazard_index_at(
                    part_state.age_hours + wait,
                    part_state.hazard_index,
                    part_state.next.0,
                )
            });
        }
        part_states[first].next = part_states[first]
            .later
            .pop()
            .unwrap_or(part_states[first].next);
        remaining_hours(states, next, part_states)
    };
    wait + states
        .after(
            state,
            states.parts[first].subsystem,
            part_states[first].next.1,
            |next| continue_from(next, part_states),
        )
        .unwrap_or(0.0)
}

/// Returns the system's life in each trial. It stops short of `count` trials after a round that
/// fills the cache of degraded states or brings their number to `max_states`, or soon after a stop.
pub fn lives_hours(
    states: &DegradedStates,
    count: usize,
    seed: u64,
    max_states: usize,
) -> Vec<f64> {
    // A trial of a large chip passes through so many states that the first round must be short. Its
    // lives scatter far less than those of a small chip.
    let is_large = states.parts.len()
        > if states.chip.effort == Effort::Quick {
            MAX_PARTS_OF_SMALL_CHIP_FOR_RANKING
        } else {
            MAX_PARTS_OF_SMALL_CHIP
        };
    let (per_stream, first_round) = if is_large {
        (1, FIRST_ROUND_OF_LARGE_CHIP)
    } else {
        (TRIALS_PER_STREAM, FIRST_ROUND)
    };
    let patience = states.stop.patience();
    let mut lives = Vec::with_capacity(count);
    while lives.len() < count
        && (lives.is_empty() || states.count() < max_states.min(states.capacity()))
    {
        let done = lives.len();
        let end = count.min(done + done.max(first_round));
        let of_stream = |first: usize| {
            let mut random = random(seed, (first / per_stream) as u64);
            let mut part_states = vec![PartState::default(); states.parts.len()];
            let trials = (first..end.min(first + per_stream))
                .take_while(|&trial| trial < MIN_TRIALS || !patience.is_spent());
            Vec::from_iter(trials.map(|_| {
                draw_events(states, &mut part_states, &mut random);
                if is_large {
                    life_in_leaps(
                        states,
                        &mut part_states,
                        states.parts.len() / PARTS_PER_LEAP,
                    )
                } else {
                    remaining_hours(states, &states.first, &mut part_states)
                }
            }))
        };
        lives.par_extend(
            (done..end)
                .into_par_iter()
                .step_by(per_stream)
                .flat_map_iter(of_stream),
        );
        if lives.len() < end {
            break;
        }
    }
    lives
}
