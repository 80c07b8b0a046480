//! The ranges that figures must lie in. Validation, importers and input fields share them.

/// Figures stay between these two bounds, so that their products stay in the range of `f64`.
const LARGEST: f64 = 1e30;
const SMALLEST: f64 = 1e-30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Probability,
    NonNegative,
    Positive,
    AtLeastOne,
    Between(f64, f64),
}

impl Range {
    pub const WEIBULL_SHAPE: Self = Self::Between(0.05, 1000.0);
    pub const LOGNORMAL_SIGMA: Self = Self::Between(0.001, 10.0);

    /// Says why `value` is out of range, as in "must be between 0 and 1", or returns `None` if it
    /// is in range.
    pub fn refusal(self, value: f64) -> Option<String> {
        let (low, high) = match self {
            Self::Probability => (0.0, 1.0),
            Self::NonNegative => (0.0, LARGEST),
            Self::Positive => (SMALLEST, LARGEST),
            Self::AtLeastOne => (1.0, 1e6),
            Self::Between(low, high) => (low, high),
        };
        Some(match self {
            _ if (low..=high).contains(&value) => return None,
            _ if !value.is_finite() => "must be a finite number".to_owned(),
            Self::NonNegative if value < 0.0 => "must not be negative".to_owned(),
            Self::Positive if value <= 0.0 => "must be above 0".to_owned(),
            Self::AtLeastOne if value < 1.0 => "must be at least 1".to_owned(),
            Self::Probability | Self::Between(..) => format!("must be between {low} and {high}"),
            _ if value < low => format!("must be at least {low:e}"),
            _ => format!("must be at most {high:e}"),
        })
    }
}
