//! Failure laws as functions of time.

use std::f64::consts::{SQRT_2, TAU};

use super::lifetime::wear::calibrated_ln_median;
use crate::model::lifetime::MAX_UNITS;
use crate::model::{ComponentId, FailureLaw, Platform, SubsystemId};
use crate::probability::{Probability, k_of_n, scaled};

/// Above this standard score a series replaces `erfc`, which underflows a little further on.
const ASYMPTOTIC_SCORE: f64 = 30.0;
/// Four lognormal mechanisms in series spread over about this share of one mechanism's sigma.
const WEAR_WIDTH_PER_SIGMA: f64 = 0.65;

/// A failure law whose hazard is multiplied by `factor`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    shape: Shape,
    /// The wear that a part has beside its own law. The two hazards add.
    wear: Option<Shape>,
    factor: f64,
    /// A further factor on `shape` alone.
    own_factor: f64,
    /// The share of the hazard and the number of copies of each redundant unit inside the part. An
    /// unused entry has no copies.
    units: [(f64, u32); MAX_UNITS],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Constant {
        per_hour: f64,
    },
    Weibull {
        shape: f64,
        scale_hours: f64,
    },
    Lognormal {
        median_hours: f64,
        sigma: f64,
    },
    /// Lognormal mechanisms in series.
    Wear {
        ln_median_hours: [f64; 4],
        sigma: f64,
    },
}

impl Law {
    /// A part that wears out is taken to be at the temperature that its MTTF is stated for.
    #[inline(always)]
    pub fn new(failure: FailureLaw, mission_hours: f64) -> Self {
        let shape = match failure {
            FailureLaw::Fit(fit) => Shape::Constant {
                per_hour: fit / 1e9,
            },
            FailureLaw::Weibull { shape, scale_hours } => Shape::Weibull { shape, scale_hours },
            FailureLaw::Lognormal {
                median_hours,
                sigma,
            } => Shape::Lognormal {
                median_hours,
                sigma,
            },
            FailureLaw::WearOut {
                mttf_years, sigma, ..
            } => Shape::Wear {
                ln_median_hours: [calibrated_ln_median(mttf_years, sigma); 4],
                sigma,
            },
            constant => return Self::of_constant(constant, mission_hours),
        };
        Self::of_shape(shape)
    }

    #[cold]
    fn of_constant(failure: FailureLaw, mission_hours: f64) -> Self {
        Self::new(failure.normalized(mission_hours), mission_hours)
    }

    /// Returns the shape, if the hazard is a power of time.
    pub fn weibull_shape(&self) -> Option<f64> {
        match self.shape {
            Shape::Weibull { shape, .. }
                if self.wear.is_none() && self.units.iter().all(|unit| unit.1 == 0) =>
            {
                Some(shape)
            }
            _ => None,
        }
    }

    fn of_shape(shape: Shape) -> Self {
        Self {
            shape,
            wear: None,
            factor: 1.0,
            own_factor: 1.0,
            units: Default::default(),
        }
    }

    /// The part's law at the subsystem's temperature.
    #[inline(always)]
    pub fn of(platform: &Platform, subsystem: SubsystemId, part: ComponentId) -> Self {
        let heated = platform.subsystems[subsystem]
            .wear
            .iter()
            .find(|wear| wear.0 == part);
        let part = &platform.components[part];
        let heated_law = |failure: FailureLaw| match (failure, heated) {
            (FailureLaw::WearOut { sigma, .. }, Some(&(_, ln_median_hours))) => {
                Self::of_shape(Shape::Wear {
                    ln_median_hours,
                    sigma,
                })
            }
            _ => Self::new(failure, platform.mission_hours),
        };
        let mut law = heated_law(part.failure);
        law.wear = part.wear_out.map(|wear| heated_law(wear.law()).shape);
        for (unit, stated) in law.units.iter_mut().zip(&part.units) {
            *unit = *stated;
        }
        law.times(part.hazard_factor)
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            factor: self.factor * factor,
            ..self
        }
    }

    /// Takes `share` off the part's own law, and leaves the wear beside it whole.
    #[inline]
    pub fn without_share(self, share: f64) -> Self {
        Self {
            own_factor: self.own_factor * (1.0 - share),
            ..self
        }
    }

    /// The hazard of the part's own law, without the wear beside it.
    pub fn own_hazard(self, hours: f64) -> f64 {
        Self { wear: None, ..self }.hazard(hours)
    }

    pub fn has_constant_rate(self) -> bool {
        self.factor == 0.0
            || (matches!(self.shape, Shape::Constant { .. })
                && self.wear.is_none()
                && !self.has_units())
    }

    fn shapes(self) -> impl Iterator<Item = Shape> {
        [self.shape].into_iter().chain(self.wear)
    }

    /// Returns the part's own law and then the wear beside it, both without the redundant units.
    pub fn plain_portions(self) -> impl Iterator<Item = Self> {
        let factors = [self.factor * self.own_factor, self.factor];
        self.shapes()
            .zip(factors)
            .map(|(shape, factor)| Self::of_shape(shape).times(factor))
    }

    /// Whether the law's rate grows with age, at least at first.
    pub fn ages(self) -> bool {
        self.shapes().any(|shape| match shape {
            Shape::Constant { .. } => false,
            Shape::Weibull { shape, .. } => shape > 1.0,
            Shape::Lognormal { .. } | Shape::Wear { .. } => true,
        })
    }

    pub fn depends_on_heat(self) -> bool {
        self.shapes()
            .any(|shape| matches!(shape, Shape::Wear { .. }))
    }

    pub fn has_units(self) -> bool {
        self.units[0].1 > 0
    }

    #[inline]
    pub fn hazard(self, hours: f64) -> f64 {
        let plain = self.plain_hazard(hours);
        if self.has_units() {
            self.with_units(plain).0
        } else {
            plain
        }
    }

    /// The hazard that the part would have without its redundant units.
    fn plain_hazard(self, hours: f64) -> f64 {
        let hazard = scaled(self.own_factor, self.shape.hazard(hours))
            + self.wear.map_or(0.0, |wear| wear.hazard(hours));
        scaled(self.factor, hazard)
    }

    /// Returns the hazard of a part that needs only one copy of each unit, and the derivative of
    /// that hazard with respect to `plain`.
    fn with_units(self, plain: f64) -> (f64, f64) {
        let rest = (1.0 - self.units.iter().map(|unit| unit.0).sum::<f64>()).max(0.0);
        self.units.iter().filter(|unit| unit.1 > 0).fold(
            (scaled(rest, plain), rest),
            |(hazard, slope), &(share, copies)| {
                let unit_hazard = k_of_n(1, copies, share * plain);
                let copy = Probability::of_hazard(share * plain);
                let last_copy_fails = f64::from(copies)
                    * copy.fails.powi(copies as i32 - 1)
                    * (unit_hazard - share * plain).exp();
                (
                    hazard + unit_hazard,
                    slope
                        + share
                            * if unit_hazard.is_finite() {
                                last_copy_fails
                            } else {
                                1.0
                            },
                )
            },
        )
    }

    /// Returns the hazard and its derivative with respect to ln t.
    pub fn hazard_and_slope(self, hours: f64) -> (f64, f64) {
        let plain = self.plain_hazard(hours);
        let slope = if plain == 0.0 {
            0.0
        } else if self.wear.is_none() {
            self.shape
                .slope(hours, self.factor * self.own_factor, plain)
        } else {
            let slope_of = |law: Self| law.shape.slope(hours, law.factor, law.plain_hazard(hours));
            self.plain_portions().map(slope_of).sum()
        };
        let (hazard, by_plain) = if self.has_units() {
            self.with_units(plain)
        } else {
            (plain, 1.0)
        };
        (hazard, slope * by_plain)
    }

    /// The width in ln t over which the law changes markedly.
    pub fn log_width(self) -> f64 {
        let width = self
            .shapes()
            .map(Shape::log_width)
            .fold(f64::INFINITY, f64::min);
        width / f64::from(self.units.iter().map(|unit| unit.1).fold(1, u32::max)).sqrt()
    }
}

impl Shape {
    #[inline]
    fn hazard(self, hours: f64) -> f64 {
        match self {
            Self::Constant { per_hour } => scaled(per_hour, hours),
            Self::Weibull { shape, scale_hours } => (hours / scale_hours).powf(shape),
            Self::Lognormal {
                median_hours,
                sigma,
            } => normal_hazard((hours / median_hours).ln() / sigma),
            Self::Wear {
                ln_median_hours,
                sigma,
            } => standard_scores(hours, ln_median_hours, sigma)
                .map(normal_hazard)
                .sum(),
        }
    }

    /// Returns the derivative with respect to ln t of `hazard`, which is `factor` times this
    /// shape's.
    fn slope(self, hours: f64, factor: f64, hazard: f64) -> f64 {
        let of_lognormal = |z: f64, sigma: f64| {
            factor * (normal_hazard(z) - z * z / 2.0).exp() / (TAU.sqrt() * sigma)
        };
        match self {
            Self::Constant { .. } => hazard,
            Self::Weibull { shape, .. } => shape * hazard,
            Self::Lognormal {
                median_hours,
                sigma,
            } => of_lognormal((hours / median_hours).ln() / sigma, sigma),
            Self::Wear {
                ln_median_hours,
                sigma,
            } => standard_scores(hours, ln_median_hours, sigma)
                .map(|z| of_lognormal(z, sigma))
                .sum(),
        }
    }

    fn log_width(self) -> f64 {
        match self {
            Self::Constant { .. } => 1.0,
            Self::Weibull { shape, .. } => 1.0 / shape,
            Self::Lognormal { sigma, .. } => sigma,
            Self::Wear { sigma, .. } => WEAR_WIDTH_PER_SIGMA * sigma,
        }
    }
}

/// Returns how many sigmas past its median each mechanism is. Mechanisms that never strike are left
/// out.
fn standard_scores(hours: f64, ln_median_hours: [f64; 4], sigma: f64) -> impl Iterator<Item = f64> {
    let ln_hours = hours.ln();
    ln_median_hours
        .into_iter()
        .filter(|median| median.is_finite())
        .map(move |median| (ln_hours - median) / sigma)
}

/// -ln P(Z > z) for a standard normal Z.
pub fn normal_hazard(z: f64) -> f64 {
    if z > ASYMPTOTIC_SCORE {
        // This is the asymptotic series of Mills' ratio.
        let w = 1.0 / (z * z);
        return z * z / 2.0 + (z * TAU.sqrt()).ln()
            - (w * (-1.0 + w * (3.0 + w * (-15.0 + w * 105.0)))).ln_1p();
    }
    let tail = libm::erfc(z.abs() / SQRT_2) / 2.0;
    if z < 0.0 {
        Probability {
            works: 1.0 - tail,
            fails: tail,
        }
        .hazard()
    } else {
        -tail.ln()
    }
}
