//! Standby redundancy. With constant rates its Markov chain has a closed form.

use super::ageing_standby::AgeingStandby;
use super::weibull_standby::WeibullStandby;
use crate::analysis::law::Law;
use crate::probability::{NEGLIGIBLE_TERM, Probability};

/// At other shapes, the times of a unit with the scale 1 could leave a float's range.
const USUAL_SHAPES: std::ops::Range<f64> = 0.3..50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standby {
    pub active: u32,
    pub spares: u32,
    pub switch_success: f64,
    pub dormancy: f64,
}

impl Standby {
    /// Returns the subsystem's hazard after `hours`. `unit` holds the laws of the parts that one
    /// unit needs.
    pub fn hazard(self, unit: &[Law], mission_hours: f64, hours: f64) -> f64 {
        let unit_hazard: f64 = unit.iter().map(|law| law.hazard(hours)).sum();
        if self.spares == 0
            || self.switch_success == 0.0
            || unit_hazard == 0.0
            || unit_hazard.is_infinite()
        {
            f64::from(self.active) * unit_hazard
        } else if unit.iter().all(|law| law.has_constant_rate()) {
            self.at_constant_rate(unit_hazard).hazard()
        } else if let [law] = unit
            && let Some(shape) = law
                .weibull_shape()
                .filter(|shape| USUAL_SHAPES.contains(shape))
        {
            WeibullStandby::shared(self, shape).hazard(unit_hazard)
        } else {
            AgeingStandby::shared(self, unit, mission_hours)
                .probability(hours)
                .hazard()
        }
    }

    /// With j spares left, the next unit is lost at the rate `active + j × dormancy`. These rates
    /// are equally spaced, so the probability of each number of losses is a product.
    fn at_constant_rate(self, unit_hazard: f64) -> Probability {
        let active = f64::from(self.active);
        let spares = f64::from(self.spares);
        let dormancy = self.dormancy;
        let exposure = if dormancy > 0.0 {
            -(-dormancy * unit_hazard).exp_m1() / dormancy
        } else {
            unit_hazard
        };
        let mut enough_spares = 0.0;
        let mut works = 0.0;
        let mut lost_in_switching = 0.0;
        let mut ln_paths = 0.0_f64;
        let mut ln_switches_succeed = 0.0_f64;
        for lost in (0..=self.spares).map(f64::from) {
            let rate = active + (spares - lost) * dormancy;
            let probability = (ln_paths - rate * unit_hazard).exp();
            enough_spares += probability;
            works += probability * ln_switches_succeed.exp();
            lost_in_switching -= probability * ln_switches_succeed.exp_m1();
            ln_paths += (rate * exposure / (lost + 1.0)).ln();
            ln_switches_succeed += (-active * (1.0 - self.switch_success) / rate).ln_1p();
        }
        // A failure probability above 0.1 loses no precision as a complement.
        if enough_spares < 0.9 {
            return Probability {
                works,
                fails: 1.0 - works,
            };
        }
        // The order of the rates does not change the total time of the losses, so the probability
        // of running out of spares is the tail of a negative binomial distribution.
        let mut term = (ln_paths - active * unit_hazard).exp();
        let mut out_of_spares = 0.0;
        let mut lost = spares + 1.0;
        while term > NEGLIGIBLE_TERM * out_of_spares {
            out_of_spares += term;
            term *= (active + lost * dormancy) * exposure / (lost + 1.0);
            lost += 1.0;
        }
        Probability {
            works,
            fails: out_of_spares + lost_in_switching,
        }
    }
}
