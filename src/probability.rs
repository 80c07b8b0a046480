//! Probabilities that keep their precision both near 0 and near 1.
//!
//! A *hazard* here is always cumulative: it is -ln of the probability of working. The hazards of
//! parts in series add.

/// A series ends at a term below this share of its sum, which an `f64` could no longer add.
pub const NEGLIGIBLE_TERM: f64 = 1e-18;
/// A binomial coefficient with more factors than this is computed from the log-gamma function.
const MAX_PRODUCT_FACTORS: u32 = 30;

/// A probability and its complement. Both are stored, so that the smaller keeps its precision.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Probability {
    pub works: f64,
    pub fails: f64,
}

impl Probability {
    pub const FAILED: Self = Self {
        works: 0.0,
        fails: 1.0,
    };

    pub const WORKING: Self = Self {
        works: 1.0,
        fails: 0.0,
    };

    pub fn of_hazard(hazard: f64) -> Self {
        if hazard < 0.5 {
            let fails = -(-hazard).exp_m1();
            Self {
                works: 1.0 - fails,
                fails,
            }
        } else {
            let works = (-hazard).exp();
            Self {
                works,
                fails: 1.0 - works,
            }
        }
    }

    pub fn hazard(self) -> f64 {
        if self.fails < 0.5 {
            -(-self.fails).ln_1p()
        } else {
            -self.works.ln()
        }
    }

    /// Returns the probability of a system that has `if_works` while this part works, and
    /// `if_fails` once it has failed.
    #[inline]
    pub fn choose(self, if_works: Self, if_fails: Self) -> Self {
        Self {
            works: self.works * if_works.works + self.fails * if_fails.works,
            fails: self.works * if_works.fails + self.fails * if_fails.fails,
        }
    }

    /// Returns by how much this is likelier to work than `other`, from the more precise side.
    pub fn lead_over(self, other: Self) -> f64 {
        if self.fails < 0.5 {
            other.fails - self.fails
        } else {
            self.works - other.works
        }
    }

    /// Combines two independent parts in parallel: the pair works if either part does.
    pub fn or(self, other: Self) -> Self {
        Self {
            works: self.works + self.fails * other.works,
            fails: self.fails * other.fails,
        }
    }
}

/// Returns `factor × hazard`, except that zero times infinity is zero and not NaN.
pub fn scaled(factor: f64, hazard: f64) -> f64 {
    if factor == 0.0 || hazard == 0.0 {
        0.0
    } else {
        factor * hazard
    }
}

/// The hazard of a group that works while `k` of its `n` equal units do.
pub fn k_of_n(k: u32, n: u32, unit_hazard: f64) -> f64 {
    if k == n || unit_hazard == 0.0 || unit_hazard == f64::INFINITY {
        return f64::from(n) * unit_hazard;
    }
    let Probability { works, fails } = Probability::of_hazard(unit_hazard);
    let tolerated = n - k;
    let total = f64::from(n);
    let ln_exactly = |failed: u32| {
        ln_choose(n, failed) + f64::from(failed) * fails.ln() - f64::from(n - failed) * unit_hazard
    };
    // The smaller tail of the binomial is summed outwards, in units of its largest term.
    let tail = |ratios: &mut dyn Iterator<Item = f64>| {
        let mut term = 1.0;
        let mut sum = 1.0;
        for ratio in ratios {
            term *= ratio;
            sum += term;
            if term < NEGLIGIBLE_TERM * sum {
                break;
            }
        }
        sum
    };
    if f64::from(tolerated + 1) > (total + 1.0) * fails {
        let mut ratios = (tolerated + 1..n)
            .map(f64::from)
            .map(|j| (total - j) / (j + 1.0) * fails / works);
        -(-ln_exactly(tolerated + 1).exp() * tail(&mut ratios)).ln_1p()
    } else {
        let mut ratios = (1..=tolerated)
            .rev()
            .map(f64::from)
            .map(|j| j / (total - j + 1.0) * works / fails);
        -(ln_exactly(tolerated) + tail(&mut ratios).ln())
    }
}

fn ln_choose(n: u32, k: u32) -> f64 {
    let k = k.min(n - k);
    if k <= MAX_PRODUCT_FACTORS {
        return (0..k)
            .fold(1.0, |ways, i| ways * f64::from(n - i) / f64::from(i + 1))
            .ln();
    }
    let ln_factorial = |m: u32| libm::lgamma(f64::from(m) + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}

/// Returns the probability that at least `k` of these unequal units work.
pub fn k_of_different(k: usize, units: impl Iterator<Item = Probability>) -> Probability {
    // `working[j]` is the probability that exactly j of the units so far work. The last entry
    // collects k or more.
    let mut working = vec![0.0; k + 1];
    working[0] = 1.0;
    for unit in units {
        for j in (0..k).rev() {
            working[j + 1] += working[j] * unit.works;
            working[j] *= unit.fails;
        }
    }
    Probability {
        works: working[k],
        fails: working[..k].iter().sum(),
    }
}
