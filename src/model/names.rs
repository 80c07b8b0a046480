//! Helpers for names: suggestions, fresh names and look-up.

use std::collections::HashMap;

const MAX_COMPARED_CHARS: usize = 200;
/// A name is suggested from this similarity up, on a scale from 0 to 1.
const MIN_SIMILARITY: f64 = 0.5;
const MIN_ABBREVIATION_LENGTH: usize = 3;
/// A name that starts with the typed text scores at least this, which is enough to be suggested.
const ABBREVIATION_SIMILARITY: f64 = 0.6;

/// Returns "did you mean …?" with the nearest known name, if that is near enough to suggest a
/// typing mistake.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // Names are cut short because the edit distance takes time and memory in proportion to the
    // product of their lengths.
    let comparable = |name: &str| {
        name.chars()
            .take(MAX_COMPARED_CHARS)
            .collect::<String>()
            .to_lowercase()
    };
    let typed = comparable(typed.trim());
    let similarity = |name: &str| {
        let name = comparable(name);
        let abbreviated = typed.len() >= MIN_ABBREVIATION_LENGTH && name.starts_with(&typed);
        strsim::normalized_damerau_levenshtein(&typed, &name).max(if abbreviated {
            ABBREVIATION_SIMILARITY
        } else {
            0.0
        })
    };
    let scored = known.into_iter().map(|name| (similarity(name), name));
    let (score, name) = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (score >= MIN_SIMILARITY).then(|| format!("did you mean \"{name}\"?"))
}

/// Returns the position of `name` or, failing that, of the only name that differs from it in case.
pub fn position_in_any_case<'a>(
    name: &str,
    known: impl Iterator<Item = &'a String> + Clone,
) -> Option<usize> {
    known.clone().position(|other| other == name).or_else(|| {
        let lower = name.to_lowercase();
        let mut alike = known
            .enumerate()
            .filter(|(_, other)| other.to_lowercase() == lower);
        alike
            .next()
            .filter(|_| alike.next().is_none())
            .map(|(position, _)| position)
    })
}

/// Returns `wanted` if it is free, or else its stem with the lowest free number from 2 up.
pub fn fresh(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    if !is_taken(wanted) {
        return wanted.to_owned();
    }
    let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
    let gap = if stem.len() == wanted.len() { " " } else { "" };
    (2..)
        .map(|number| format!("{stem}{gap}{number}"))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

/// Maps each name to the position where it first occurs.
pub fn index<'a>(names: impl IntoIterator<Item = &'a String>) -> HashMap<&'a str, usize> {
    let mut index = HashMap::new();
    for (position, name) in names.into_iter().enumerate() {
        index.entry(name.as_str()).or_insert(position);
    }
    index
}
