//! The quantiles and the mean of a life, from its cumulative hazard as a function of time.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Times are searched between e^-LOG_SPAN and e^LOG_SPAN hours.
pub(super) const LOG_SPAN: f64 = 690.0;
/// Hardly any chip is left after this hazard, so later failures do not count among the causes.
pub const LAST_BLAMED_HAZARD: f64 = 8.0;
/// The relative error that the integration of a mean life aims for.
const RELATIVE_TOLERANCE: f64 = 1e-7;
const MAX_ROOT_ROUNDS: usize = 200;
/// How often the integration may halve a panel.
const MAX_PANEL_DEPTH: u32 = 30;

/// The mean time until permanent faults end the chip, with its spare cores and migrations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ServiceLife {
    pub mttf_hours: f64,
    /// Half the width of the 95 % confidence interval, or 0 if the MTTF is exact.
    pub margin_hours: f64,
}

impl ServiceLife {
    pub fn of_trials(lives_hours: &[f64]) -> Self {
        let count = lives_hours.len() as f64;
        let mttf_hours = lives_hours.iter().sum::<f64>() / count;
        if !mttf_hours.is_finite() {
            return Self::exact(mttf_hours);
        }
        let squares = lives_hours.iter().map(|life| (life - mttf_hours).powi(2));
        let variance = squares.sum::<f64>() / (count - 1.0);
        Self {
            mttf_hours,
            margin_hours: confidence_factor(lives_hours.len()) * (variance / count).sqrt(),
        }
    }

    pub fn exact(mttf_hours: f64) -> Self {
        Self {
            mttf_hours,
            margin_hours: 0.0,
        }
    }
}

/// Returns the time at which `hazard` reaches `level`, within the relative `tolerance`, or infinity
/// if it never does. The search starts at `near_hours`.
pub fn hours_to_hazard(
    hazard: &impl Fn(f64) -> f64,
    level: f64,
    near_hours: f64,
    tolerance: f64,
) -> f64 {
    let excess = |log_hours: f64| (hazard(log_hours.exp()) / level).ln();
    // Each end of the bracket is a pair of ln t and the excess at that time.
    let mut low = (near_hours.ln(), excess(near_hours.ln()));
    let mut high = low;
    let mut stride = 1.0;
    while low.1 >= 0.0 || high.1 < 0.0 {
        if high.1 < 0.0 {
            if high.0 >= LOG_SPAN {
                return f64::INFINITY;
            }
            let next = (high.0 + stride).min(LOG_SPAN);
            (low, high) = (high, (next, excess(next)));
        } else {
            if low.0 <= -LOG_SPAN {
                return 0.0;
            }
            let next = (low.0 - stride).max(-LOG_SPAN);
            (high, low) = (low, (next, excess(next)));
        }
        stride *= 2.0;
    }
    // Hazards are nearly straight on log-log axes, so the secant usually lands at once. Every third
    // round bisects, in case it does not.
    for round in 0..MAX_ROOT_ROUNDS {
        if high.0 - low.0 <= tolerance {
            break;
        }
        let share = low.1 / (low.1 - high.1);
        let share = if round % 3 != 2 && share > 0.0 && share < 1.0 {
            share
        } else {
            0.5
        };
        let at = (low.0 + share * (high.0 - low.0))
            .clamp(low.0 + tolerance / 2.0, high.0 - tolerance / 2.0);
        let point = (at, excess(at));
        if point.1 < 0.0 {
            low = point;
        } else {
            high = point;
        }
    }
    ((low.0 + high.0) / 2.0).exp()
}

/// Returns the time by which the share `failed` of a population has failed.
pub fn hours_to_failed(hazard: &impl Fn(f64) -> f64, failed: f64, near_hours: f64) -> f64 {
    hours_to_hazard(hazard, -(-failed).ln_1p(), near_hours, 1e-10)
}

/// The integral of R(t), to well within 1e-6 relative.
///
/// The integral is taken over ln t, in panels that widen away from the time at which the hazard is
/// 1, so the accuracy does not depend on the model's time scale.
pub fn mean_life_hours(hazard: &impl Fn(f64) -> f64, near_hours: f64) -> f64 {
    let typical_hours = hours_to_hazard(hazard, 1.0, near_hours, 0.1);
    if typical_hours == 0.0 || typical_hours == f64::INFINITY {
        return typical_hours;
    }
    // In units of the typical time the integral is at least 1/3.
    let integrand = |u: f64| (u - hazard(typical_hours * u.exp())).exp();
    let mut total = 0.0;
    let mut edge = 0.0_f64;
    let mut width = 1.5;
    loop {
        total += integrate(&integrand, edge - width, edge, RELATIVE_TOLERANCE, 0);
        edge -= width;
        width *= 2.0;
        // The integral below `edge` lies between `value` and `rest`, as R(t) lies between R at
        // `edge` and 1.
        let rest = edge.exp();
        let value = integrand(edge);
        if rest - value < RELATIVE_TOLERANCE / 10.0 {
            total += (rest + value) / 2.0;
            break;
        }
    }
    edge = 0.0;
    width = 1.0;
    while integrand(edge) > 1e-10 * total {
        if edge + typical_hours.ln() >= LOG_SPAN {
            // Some survive for ever, or for longer than a float can count.
            return f64::INFINITY;
        }
        total += integrate(
            &integrand,
            edge,
            edge + width,
            RELATIVE_TOLERANCE * total.max(1.0),
            0,
        );
        edge += width;
        width = (width * 1.25).min(4.0);
    }
    total * typical_hours
}

/// The mean of a rising function from time 0 to `hours`.
pub fn mean_until(rising: &impl Fn(f64) -> f64, hours: f64) -> f64 {
    integrate(
        &|share| rising(share * hours),
        0.0,
        1.0,
        RELATIVE_TOLERANCE * rising(hours),
        0,
    )
}

const INTERVALS: usize = 16;

/// Clenshaw-Curtis nodes on [0, 1], with the weights of the 17-point rule and of the 9-point rule
/// inside it.
static RULE: LazyLock<[(f64, f64, f64); INTERVALS + 1]> = LazyLock::new(|| {
    let weight = |node: usize, intervals: usize| {
        let n = intervals as f64;
        let angle = PI * node as f64 / n;
        let term = |j: usize| {
            let multiplicity = if 2 * j == intervals { 1.0 } else { 2.0 };
            multiplicity * (2.0 * j as f64 * angle).cos() / (4.0 * (j * j) as f64 - 1.0)
        };
        let end_share = if node == 0 || node == intervals {
            0.5
        } else {
            1.0
        };
        end_share / n * (1.0 - (1..=intervals / 2).map(term).sum::<f64>())
    };
    std::array::from_fn(|node| {
        let coarse = if node % 2 == 0 {
            weight(node / 2, INTERVALS / 2)
        } else {
            0.0
        };
        (
            (1.0 - (PI * node as f64 / INTERVALS as f64).cos()) / 2.0,
            weight(node, INTERVALS),
            coarse,
        )
    })
});

/// Integrates over a panel, and halves the panel until the fine and the coarse rule agree. The
/// rules include both ends, so a sharp fall of R(t) cannot hide at a panel's edge.
fn integrate(
    integrand: &impl Fn(f64) -> f64,
    from: f64,
    to: f64,
    tolerance: f64,
    depth: u32,
) -> f64 {
    let mut fine = 0.0;
    let mut coarse = 0.0;
    for &(node, fine_weight, coarse_weight) in RULE.iter() {
        let value = (to - from) * integrand(from + node * (to - from));
        fine += fine_weight * value;
        coarse += coarse_weight * value;
    }
    if depth < MAX_PANEL_DEPTH && (fine - coarse).abs() > tolerance.max(RELATIVE_TOLERANCE * fine) {
        let middle = (from + to) / 2.0;
        return integrate(integrand, from, middle, tolerance, depth + 1)
            + integrate(integrand, middle, to, tolerance, depth + 1);
    }
    fine
}

/// Works as [`hours_to_hazard`] does, in fewer steps if the answer is close to `near_hours`.
pub fn nearby_hours_to_hazard(
    hazard: &impl Fn(f64) -> f64,
    level: f64,
    near_hours: f64,
    tolerance: f64,
) -> f64 {
    const FIRST_STEP: f64 = 0.01;
    const MAX_SECANTS: usize = 4;
    let point = |log_hours: f64| (log_hours, (hazard(log_hours.exp()) / level).ln());
    let mut last = point(near_hours.ln());
    let mut next = last.0 - FIRST_STEP.copysign(last.1);
    for _ in 0..MAX_SECANTS {
        let before = std::mem::replace(&mut last, point(next));
        next = last.0 - last.1 * (last.0 - before.0) / (last.1 - before.1);
        // The secant's error is about the product of its last two steps.
        if ((next - last.0) * (next - before.0)).abs() <= tolerance / 10.0 {
            return next.exp();
        }
        if !next.is_finite() {
            break;
        }
    }
    hours_to_hazard(hazard, level, near_hours, tolerance)
}

/// Returns the 97.5th percentile of Student's t for a mean of `count` samples. From a hundred
/// samples up, it is that of the normal distribution.
pub fn confidence_factor(count: usize) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    const OF_FEW: [f64; 7] = [12.71, 4.31, 3.19, 2.78, 2.58, 2.45, 2.37];
    let freedom = count as f64 - 1.0;
    match OF_FEW.get(count.saturating_sub(2)) {
        Some(&factor) => factor,
        // These are the first terms of Fisher's expansion.
        None if count < 100 => NORMAL + 2.373 / freedom + 2.823 / freedom.powi(2),
        None => NORMAL,
    }
}
