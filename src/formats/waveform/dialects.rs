//! Rewrites two dialects of VCD that wellen refuses: times with decimals, and MyHDL's enumerations,
//! which are declared as reals and change as strings.

use std::collections::HashSet;

/// No time of 64 bits has more decimals than this.
const MAX_PLACES: usize = 20;

/// Splits a line such as `#2.5` into the digits before and after the point.
fn time_of(line: &str) -> Option<(&str, &str)> {
    let time = line.trim().strip_prefix('#')?;
    let (whole, decimals) = time.split_once('.').unwrap_or((time, ""));
    (!whole.is_empty()
        && whole
            .bytes()
            .chain(decimals.bytes())
            .all(|byte| byte.is_ascii_digit()))
    .then_some((whole, decimals))
}

/// Returns the code of the variable, if the line declares a real.
fn real_of(line: &str) -> Option<&str> {
    let mut words = line.split_whitespace();
    (words.next()? == "$var" && words.next()? == "real").then(|| words.nth(1))?
}

/// Returns the text in standard form, with the same lines, or `None` if it needs no change. Only the
/// order of the times matters to a profile, so the time scale stays as it is.
pub fn in_standard_form(text: &str) -> Option<String> {
    let places = text
        .lines()
        .filter_map(time_of)
        .map(|(_, decimals)| decimals.len())
        .max()
        .unwrap_or(0);
    let string_changes = text
        .lines()
        .filter(|line| line.trim_start().starts_with('s'));
    let strings: HashSet<&str> = string_changes
        .filter_map(|line| line.split_whitespace().nth(1))
        .collect();
    let is_enumeration = |line: &str| real_of(line).is_some_and(|code| strings.contains(code));
    if places == 0 && !text.lines().any(is_enumeration) {
        return None;
    }
    let standard = |line: &str| match time_of(line) {
        Some((whole, decimals)) => format!(
            "#{whole}{decimals}{}{}",
            "0".repeat(places.min(MAX_PLACES).saturating_sub(decimals.len())),
            &line[line.trim_end().len()..]
        ),
        None if is_enumeration(line) => line.replacen("real", "string", 1),
        None => line.to_owned(),
    };
    Some(text.split_inclusive('\n').map(standard).collect())
}
