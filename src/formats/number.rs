//! Numbers as people type them, and the shortest text that gives a number back.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// The shortest text that reads back as `value`: `40`, `0.985`, `1e-20`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Four digits that are not below `value`, for a limit that is to admit it.
pub fn at_least(value: f64) -> String {
    four_digits(value, 1.0)
}

/// Four digits that are not above `value`, for a target that it is to reach.
pub fn at_most(value: f64) -> String {
    four_digits(value, -1.0)
}

fn four_digits(value: f64, direction: f64) -> String {
    let nearest = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let step = 10_f64.powf(value.abs().log10().floor() - 3.0);
    let is_short = direction * (nearest(value) - value) < 0.0;
    exact(nearest(if is_short {
        nearest(value) + direction * step
    } else {
        value
    }))
}

/// Reads `text` with the given decimal mark. The other mark, a space or an apostrophe may group thousands,
/// and a trailing `%` divides by 100.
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

/// Reads a number typed into a field or a flag, where a point is a decimal point and a comma may be one.
pub fn read_typed(text: &str) -> Result<f64, String> {
    match (
        read_with(text, DecimalMark::Point),
        read_with(text, DecimalMark::Comma),
    ) {
        (Some(point), Some(comma)) if point != comma && !text.contains('.') => Err(format!(
            "\"{}\" could be {} or {}; type one of those",
            text.trim(),
            exact(point),
            exact(comma)
        )),
        (Some(value), _) | (None, Some(value)) => Ok(value),
        (None, None) => Err(format!(
            "\"{}\" is not a number; type one such as 0.99 or 1e-9",
            text.trim()
        )),
    }
}

/// `2 ms` as `0.002`. Any other text stays as it is.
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
        assert!(read_typed("1,100").unwrap_err().contains("1100 or 1.1"));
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
