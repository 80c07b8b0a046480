//! Decimal arithmetic on what users typed, so that 0.1 + 0.2 meets a limit of 0.3.

/// Totals stay below 10^18, which leaves an `i64` room for one more addition.
const DIGITS: i32 = 18;

/// Counts one resource in whole ticks of 10^-decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecimalScale {
    decimals: i32,
}

impl DecimalScale {
    /// Returns the finest scale that can count up to `largest_total`.
    pub fn covering(largest_total: f64) -> Self {
        let whole_digits = if largest_total > 0.0 {
            largest_total.log10().floor() as i32 + 1
        } else {
            0
        };
        Self {
            decimals: DIGITS - whole_digits,
        }
    }

    /// Returns the ticks in a finite, non-negative `amount`, rounded down, and whether the
    /// conversion was exact.
    pub fn ticks(self, amount: f64) -> (i64, bool) {
        let (digits, exponent) = decimal_parts(amount);
        let shift = exponent + self.decimals;
        let power = 10_i64.checked_pow(shift.unsigned_abs());
        match power {
            _ if digits == 0 => (0, true),
            Some(power) if shift < 0 => (digits / power, digits % power == 0),
            None if shift < 0 => (0, false),
            _ => (
                power
                    .and_then(|power| digits.checked_mul(power))
                    .unwrap_or(i64::MAX),
                true,
            ),
        }
    }

    pub fn amount(self, ticks: i64) -> f64 {
        let mut digits = ticks;
        let mut decimals = self.decimals;
        // These steps strip the trailing zeros, of which an `i64` has at most 18.
        for zeros in [8, 8, 4, 2, 1] {
            if decimals >= zeros && digits % 10_i64.pow(zeros as u32) == 0 {
                digits /= 10_i64.pow(zeros as u32);
                decimals -= zeros;
            }
        }
        // If the digits and the power of ten are both exact as floats, one division rounds just as
        // parsing the decimal would.
        if digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS && (0..=DIGITS).contains(&decimals) {
            return digits as f64 / 10_i64.pow(decimals as u32) as f64;
        }
        format!("{digits}e{}", -decimals)
            .parse()
            .unwrap_or(f64::NAN)
    }
}

/// Returns the shortest decimal that reads back as `value`, as digits × 10^exponent.
fn decimal_parts(value: f64) -> (i64, i32) {
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    let fraction_digits = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len() as i32);
    (
        mantissa.replace('.', "").parse().unwrap_or(0),
        exponent.parse().unwrap_or(0) - fraction_digits,
    )
}

/// Returns -ln of a reliability that the user typed. The complement is taken in decimal, so a
/// reliability of 0.999999999999 means a failure probability of exactly 1e-12.
pub fn hazard_of_reliability(reliability: f64) -> f64 {
    if reliability >= 1.0 {
        return 0.0;
    }
    if reliability < 0.5 {
        return -reliability.ln();
    }
    let (digits, exponent) = decimal_parts(reliability);
    let whole = 10_i64.pow(exponent.unsigned_abs());
    -(-((whole - digits) as f64) / whole as f64).ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tenths_add_up_exactly() {
        let scale = DecimalScale::covering(12.0);
        assert_eq!(scale.ticks(0.1).0 + scale.ticks(0.2).0, scale.ticks(0.3).0);
        assert_eq!(scale.amount(scale.ticks(0.1).0 + scale.ticks(0.2).0), 0.3);
    }

    #[test]
    fn an_amount_is_the_nearest_float_to_its_decimal() {
        let all = [
            0,
            1,
            -7,
            123_456_789,
            (1 << 53) + 1,
            999_999_999_999_999_999_i64,
        ];
        for ticks in all.into_iter().flat_map(|digits| {
            (0..19).filter_map(move |zeros| digits.checked_mul(10_i64.pow(zeros)))
        }) {
            for decimals in -5..40 {
                assert_eq!(
                    Ok(DecimalScale { decimals }.amount(ticks)),
                    format!("{ticks}e{}", -decimals).parse()
                );
            }
        }
    }

    #[test]
    fn rounding_is_reported_and_huge_limits_saturate() {
        assert_eq!(DecimalScale::covering(1e15).ticks(1e-9), (0, false));
        assert_eq!(DecimalScale::covering(1.0).ticks(1e300).0, i64::MAX);
    }

    #[test]
    fn twelve_nines_fail_with_one_in_a_trillion() {
        assert!((hazard_of_reliability(0.999_999_999_999) / 1e-12 - 1.0).abs() < 1e-11);
    }
}
