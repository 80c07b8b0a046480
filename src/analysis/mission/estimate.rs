//! Turns batches of sampled paths into a hazard with its confidence interval.

use super::sampler::{MIN_BATCHES, NEGLIGIBLE_SHARE};
use crate::analysis::survival::confidence_factor;

/// The probabilities that paths have found.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub fails: f64,
    pub works: f64,
    pub fails_permanently: f64,
    pub works_permanently: f64,
    /// The part of `works_permanently` in which a transient fault has spoilt a result.
    pub spoilt: f64,
}

/// Returns the hazard that transient faults add, and its confidence interval. It is a ratio of two
/// sums over the same paths, so most of their errors cancel.
pub fn transient_hazard(batches: &[Tally]) -> (f64, [f64; 2]) {
    let mean = |of: fn(&Tally) -> f64| batches.iter().map(of).sum::<f64>() / batches.len() as f64;
    let lasting = mean(|tally| tally.works_permanently).max(f64::MIN_POSITIVE);
    let [clean, spoilt] =
        [mean(|tally| tally.works), mean(|tally| tally.spoilt)].map(|sum| sum / lasting);
    estimate(batches, |tally| {
        let linearized =
            |ratio: f64, own: f64| ratio + (own - ratio * tally.works_permanently) / lasting;
        (
            linearized(clean, tally.works),
            linearized(spoilt, tally.spoilt),
        )
    })
}

/// Returns the hazard and its confidence interval. `chances` gives a batch's probabilities of
/// working and of failing. The smaller of the two is the one that is known more precisely.
pub fn estimate(batches: &[Tally], chances: impl Fn(&Tally) -> (f64, f64)) -> (f64, [f64; 2]) {
    let count = batches.len() as f64;
    let is_reliable = batches.iter().map(|batch| chances(batch).1).sum::<f64>() < 0.5 * count;
    let values = || {
        batches
            .iter()
            .map(&chances)
            .map(|(works, fails)| if is_reliable { fails } else { works })
    };
    let mean = values().sum::<f64>() / count;
    // The values are scaled first, as the square of a tiny probability would underflow.
    let scale = mean.max(f64::MIN_POSITIVE);
    let variance = values()
        .map(|value| ((value - mean) / scale).powi(2))
        .sum::<f64>()
        / (count - 1.0);
    let margin =
        scale * confidence_factor(batches.len().min(MIN_BATCHES)) * (variance / count).sqrt()
            + NEGLIGIBLE_SHARE * mean;
    let [low, middle, high] =
        [mean - margin, mean, mean + margin].map(|value| value.clamp(0.0, 1.0));
    if is_reliable {
        let hazard = |fails: f64| -(-fails).ln_1p();
        (hazard(middle), [low, high].map(hazard))
    } else {
        (-middle.ln(), [-high.ln(), -low.ln()])
    }
}
