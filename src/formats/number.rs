//! Numbers as people type them, and the shortest text that gives a number back.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Why a typed text could not be read as a number.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NumberError {
    /// The value depends on whether the decimal mark is a point or a comma.
    #[error("\"{text}\" could be {} or {}; type one of those", exact(*.with_point), exact(*.with_comma))]
    Ambiguous {
        text: String,
        with_point: f64,
        with_comma: f64,
    },
    #[error("\"{text}\" is not a number; type one such as 0.99 or 1e-9")]
    NotANumber { text: String },
}

/// Returns the shortest text that reads back as `value`: `40`, `0.985`, `1e-20`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Rounds `value` up to four significant digits, so that a limit set to the result admits `value`.
pub fn at_least(value: f64) -> String {
    four_digits(value, 1.0)
}

/// Rounds `value` down to four significant digits, so that `value` reaches a target set to the
/// result.
pub fn at_most(value: f64) -> String {
    four_digits(value, -1.0)
}

fn four_digits(value: f64, direction: f64) -> String {
    let nearest = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let step = 10_f64.powf(value.abs().log10().floor() - 3.0);
    let is_on_wrong_side = direction * (nearest(value) - value) < 0.0;
    exact(nearest(if is_on_wrong_side {
        nearest(value) + direction * step
    } else {
        value
    }))
}

/// Reads `text` with the given decimal mark. The other mark, a space or an apostrophe may group
/// thousands, and a trailing `%` divides by 100.
pub fn read_with(text: &str, mark: DecimalMark) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let (text, shift) = text
        .strip_suffix('%')
        .map_or((text.as_str(), 0), |rest| (rest.trim_end(), -2));
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (decimal, grouping) = if mark == DecimalMark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let sign = if whole.starts_with('-') { "-" } else { "" };
    let unsigned = whole.strip_prefix(['-', '+']).unwrap_or(whole);
    let groups: Vec<&str> = unsigned
        .split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
        .collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
        && !((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && rest.iter().all(|g| g.len() == 3))
    {
        return None;
    }
    let whole = groups.concat();
    if whole.len() + fraction.len() == 0
        || !whole
            .chars()
            .chain(fraction.chars())
            .all(|c| c.is_ascii_digit())
    {
        return None;
    }
    // Moving the exponent, not dividing, keeps 99.9% equal to 0.999.
    let exponent = exponent.parse::<i32>().ok()?.checked_add(shift)?;
    format!("{sign}0{whole}.{fraction}0e{exponent}")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Reads a number typed into a field or a flag. A point is read as the decimal mark wherever it can
/// be. A comma may be the decimal mark or may group thousands.
pub fn read_typed(text: &str) -> Result<f64, NumberError> {
    match (
        read_with(text, DecimalMark::Point),
        read_with(text, DecimalMark::Comma),
    ) {
        (Some(with_point), Some(with_comma)) if with_point != with_comma && !text.contains('.') => {
            Err(NumberError::Ambiguous {
                text: text.trim().to_owned(),
                with_point,
                with_comma,
            })
        }
        (Some(value), _) | (None, Some(value)) => Ok(value),
        (None, None) => Err(NumberError::NotANumber {
            text: text.trim().to_owned(),
        }),
    }
}

/// Converts a time with a unit, such as `2 ms`, to a number of seconds. Any other text is returned
/// unchanged.
pub fn in_seconds(text: &str) -> String {
    let in_unit = |(unit, exponent): (&str, i32)| {
        Some(format!(
            "{:.14e}",
            read_typed(text.trim().strip_suffix(unit)?).ok()? * 10_f64.powi(exponent)
        ))
    };
    [("ms", -3), ("µs", -6), ("us", -6), ("ns", -9), ("s", 0)]
        .into_iter()
        .find_map(in_unit)
        .unwrap_or_else(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_numbers_take_exponents_commas_and_percent() {
        for (text, value) in [
            ("1e-9", 1e-9),
            ("0,99", 0.99),
            ("99.9%", 0.999),
            (" 1 100 ", 1100.0),
            ("1.125", 1.125),
            ("0,985", 0.985),
            ("1,234.5", 1234.5),
            (".5", 0.5),
            ("-2", -2.0),
        ] {
            assert_eq!(read_typed(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_malformed_numbers_are_refused() {
        let ambiguous = read_typed("1,100").unwrap_err();
        assert!(ambiguous.to_string().contains("1100 or 1.1"));
        for text in ["", "NaN", "inf", "1e999", "1.2.3", "1 2", "e5", "--1", "1e"] {
            assert!(read_typed(text).is_err(), "{text}");
        }
    }
}

#[test]
fn a_suggested_bound_is_rounded_to_its_safe_side() {
    let values = [2.643_394_4e-3, 2.5, 9.999_6, 1.000_04e-9, 0.0];
    assert_eq!(
        values.map(at_least),
        ["0.002644", "2.5", "10", "1.001e-9", "0"]
    );
    assert_eq!(
        values.map(at_most),
        ["0.002643", "2.5", "9.999", "1e-9", "0"]
    );
}
