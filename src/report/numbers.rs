//! How figures are written for people.

use std::collections::HashSet;

pub use crate::analysis::resource_title;
use crate::formats::number::exact;
use crate::model::HOURS_PER_YEAR;
use crate::probability::Probability;

pub const INFINITE: &str = "∞";
pub const UNKNOWN: &str = "–";
/// The largest four-digit value below 1. Values are held to it so that they do not round up to 1.
const JUST_BELOW_ONE: f64 = 0.9999;

/// Writes a reliability with at least six decimals, and with enough to show two digits of the
/// failure probability. Nothing below 1 prints as 1.
pub fn reliability(chance: Probability) -> String {
    match chance.fails {
        0.0 => "1".to_owned(),
        fails if fails < 1e-11 => format!("1 - {}", probability(fails)),
        _ if chance.works < 1e-3 => probability(chance.works),
        fails => format!(
            "{:.*}",
            (2.0 - fails.log10()).max(6.0) as usize,
            chance.works
        ),
    }
}

/// Writes four digits in scientific notation. Nothing below 1 prints as 1.
pub fn probability(value: f64) -> String {
    match value {
        0.0 | 1.0 => exact(value),
        _ => format!(
            "{:.3e}",
            if value < 1.0 {
                value.min(JUST_BELOW_ONE)
            } else {
                value
            }
        ),
    }
}

/// Writes four significant digits, or all the digits before the point of a value below a million.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        f64::INFINITY if value < 0.0 => format!("-{INFINITE}"),
        f64::INFINITY => INFINITE.to_owned(),
        size if (1e-3..1e6).contains(&size) => {
            let value = if value < 1.0 {
                value.min(JUST_BELOW_ONE)
            } else {
                value
            };
            format!(
                "{:.*}",
                (3.0 - size.log10().floor()).max(0.0) as usize,
                value
            )
        }
        _ => format!("{value:.3e}"),
    }
}

/// Writes values that are all rounded to `text` in its notation, with the fewest further decimals
/// that tell them apart. Values that agree in ten digits count as equal.
pub fn told_apart(text: &str, values: &[f64]) -> Vec<String> {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, ""));
    let shown = digits.split_once('.').map_or(0, |(_, rest)| rest.len());
    let write = |decimals: usize| {
        Vec::from_iter(values.iter().map(|value| match exponent {
            "" => format!("{value:.decimals$}"),
            _ => format!("{value:.decimals$e}"),
        }))
    };
    let distinct = |texts: &[String]| HashSet::<&String>::from_iter(texts).len();
    let wanted = distinct(&Vec::from_iter(values.iter().map(|&value| amount(value))));
    (shown + 1..shown + 10)
        .take_while(|_| wanted > 1)
        .map(write)
        .find(|texts| distinct(texts) >= wanted)
        .unwrap_or_else(|| vec![text.to_owned(); values.len()])
}

/// Writes a resource amount as it was typed if that is short, and otherwise to ten digits.
pub fn amount(value: f64) -> String {
    exact(format!("{value:.9e}").parse().unwrap_or(value))
}

/// Writes a ratio with three digits, as in "15.2" or "1.30e6".
pub fn factor(ratio: f64) -> String {
    let rounded = format!("{ratio:.2e}");
    rounded
        .parse()
        .ok()
        .filter(|&ratio| ratio < 1e6)
        .map_or(rounded, amount)
}

pub fn percent(share: f64) -> String {
    match share {
        0.0 | 1.0 => format!("{} %", share * 100.0),
        ..0.0005 => "< 0.1 %".to_owned(),
        _ => format!("{:.1} %", share.min(0.999) * 100.0),
    }
}

pub fn lifetime(hours: f64) -> String {
    match hours {
        f64::INFINITY => INFINITE.to_owned(),
        HOURS_PER_YEAR.. => format!("{} years", figure(hours / HOURS_PER_YEAR)),
        _ => format!("{} h", figure(hours)),
    }
}

/// Returns the unit that suits a time of this size, and how many of that unit make a second.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    [("s", 1.0), ("ms", 1e3), ("µs", 1e6)]
        .into_iter()
        .find(|(_, per_second)| seconds * per_second >= 1.0 || seconds == 0.0)
        .unwrap_or(("ns", 1e9))
}

pub fn duration(seconds: f64) -> String {
    let (unit, per_second) = time_unit(seconds);
    format!(
        "{} {unit}",
        amount(
            format!("{:.3e}", seconds * per_second)
                .parse()
                .unwrap_or(seconds)
        )
    )
}

/// Writes a count with its noun, as in "1 problem" and "2 problems".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
