//! The life of a platform whose groups are too large for a diagram, from seeded trials.

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::platform::{platform_hazard, subsystem_hazards};
use crate::analysis::survival::{ServiceLife, hours_to_hazard};
use crate::model::{Platform, SubsystemOption};
use crate::random::random;

const TRIALS: u64 = 4000;
/// The seed is fixed, so that a design's figures are always the same.
const SEED: u64 = 1;
/// The subsystems' hazards are tabulated at this many times, which span this ratio.
const TIMES: i32 = 1024;
const TIME_SPAN: f64 = 1e6;
/// The table ends at this multiple of the time at which the estimated hazard is the given one.
const END_FACTOR: f64 = 30.0;
const TYPICAL_HAZARD: f64 = 5.0;
/// While fewer trials than this have failed, they tell less than the diagram's estimate.
const MIN_FAILED: usize = 10;

pub struct SampledLife {
    /// In rising order.
    lives_hours: Vec<f64>,
}

impl SampledLife {
    /// Returns `None` if the platform fails at once, or may last for ever.
    pub fn of(platform: &Platform, allocation: &[SubsystemOption]) -> Option<Self> {
        let logic = platform.logic()?;
        let estimate = |hours| platform_hazard(platform, allocation, hours);
        let end =
            END_FACTOR * hours_to_hazard(&estimate, TYPICAL_HAZARD, platform.mission_hours, 0.1);
        end.is_normal().then_some(())?;
        let time = |step: f64| end * TIME_SPAN.powf(step / f64::from(TIMES) - 1.0);
        let table = Vec::from_iter(
            (0..TIMES).map(|step| subsystem_hazards(platform, allocation, time(step.into()))),
        );
        let life = |trial| {
            let mut random = random(SEED, trial);
            // A subsystem fails when its hazard reaches its own draw.
            let draws: Vec<f64> = allocation.iter().map(|_| random.sample(Exp1)).collect();
            let works = |hazards: &Vec<f64>| {
                let works = |part: usize| hazards[part] < draws[part];
                (0..draws.len()).all(|part| works(part) || !logic.needs(part))
                    && logic.has_enough(works)
            };
            time(table.partition_point(works) as f64 - 0.5)
        };
        let mut lives_hours: Vec<f64> = (0..TRIALS).into_par_iter().map(life).collect();
        lives_hours.sort_unstable_by(f64::total_cmp);
        Some(Self { lives_hours })
    }

    /// Returns `None` at a time that is too early for the trials to tell.
    pub fn hazard(&self, hours: f64) -> Option<f64> {
        let failed = self.lives_hours.partition_point(|&life| life <= hours);
        (failed >= MIN_FAILED).then(|| -(-(failed as f64) / TRIALS as f64).ln_1p())
    }

    pub fn life(&self) -> ServiceLife {
        ServiceLife::of_trials(&self.lives_hours)
    }
}
