//! Monte Carlo over the failures of a chip.

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::stages::{Stage, Stages};
use crate::analysis::lifetime::curve::place_of;
use crate::search::{Random, random};

const TRIALS_A_STREAM: usize = 50;
const FIRST_ROUND: usize = 100;

/// One part in one trial.
#[derive(Clone, Default)]
struct Fate {
    place: f64,
    /// The place of its next event, and whether that is its end.
    next: (f64, bool),
    /// Its later events, the next one last.
    later: Vec<(f64, bool)>,
    /// Its age by the present stage's curve.
    age_hours: f64,
}

fn draw(stages: &Stages, fates: &mut [Fate], random: &mut Random) {
    for (fate, part) in fates.iter_mut().zip(&stages.parts) {
        let mut end = f64::INFINITY;
        fate.later.clear();
        for unit in &part.units {
            // The gaps between the losses of n equal copies are exponential, at n, n - 1, … times one copy's rate.
            let mut hazard = 0.0;
            for left in (1..=unit.copies).rev() {
                hazard += random.sample::<f64, _>(Exp1) / (unit.share * f64::from(left));
                fate.later
                    .extend((unit.active && left > 1).then(|| (place_of(hazard), false)));
            }
            end = end.min(hazard);
        }
        (fate.place, fate.next) = (0.0, (place_of(end), true));
        if !fate.later.is_empty() {
            fate.later.push(fate.next);
            fate.later.sort_by(|a, b| b.0.total_cmp(&a.0));
            fate.next = fate.later.pop().unwrap_or(fate.next);
        }
    }
}

/// The hours that the system has left from the start of `stage`.
fn remaining_hours(stages: &Stages, stage: &Stage, fates: &mut [Fate]) -> f64 {
    let (mut wait, mut first) = (f64::INFINITY, None);
    for (index, (fate, curve)) in fates.iter_mut().zip(&stage.curves).enumerate() {
        let Some(curve) = curve else { continue };
        fate.age_hours = curve.hours_at(fate.place);
        let own = curve.hours_at(fate.next.0) - fate.age_hours;
        if own < wait {
            (wait, first) = (own, Some(index));
        }
    }
    let Some(first) = first else { return wait };
    let go_on = |next: &Stage, fates: &mut [Fate]| {
        for (fate, curve) in fates.iter_mut().zip(&stage.curves) {
            fate.place = curve.as_ref().map_or(fate.place, |curve| {
                curve.place_at(fate.age_hours + wait, fate.place, fate.next.0)
            });
        }
        fates[first].next = fates[first].later.pop().unwrap_or(fates[first].next);
        remaining_hours(stages, next, fates)
    };
    wait + stages
        .after(
            stage,
            stages.parts[first].subsystem,
            fates[first].next.1,
            |next| go_on(next, fates),
        )
        .unwrap_or(0.0)
}

/// The system's life in each trial. It stops short of `count` once more than `most_stages` stages have been worked out.
pub fn lives_hours(stages: &Stages, count: usize, seed: u64, most_stages: usize) -> Vec<f64> {
    let mut lives = Vec::with_capacity(count);
    while lives.len() < count
        && (lives.is_empty() || stages.count() < most_stages.min(stages.capacity()))
    {
        let done = lives.len();
        lives.resize(count.min(done + done.max(FIRST_ROUND)), 0.0);
        lives[done..]
            .par_chunks_mut(TRIALS_A_STREAM)
            .enumerate()
            .for_each(|(chunk, lives)| {
                let (mut random, mut fates) = (
                    random(seed, (done / TRIALS_A_STREAM + chunk) as u64),
                    vec![Fate::default(); stages.parts.len()],
                );
                for life in lives {
                    draw(stages, &mut fates, &mut random);
                    *life = remaining_hours(stages, &stages.first, &mut fates);
                }
            });
    }
    lives
}
