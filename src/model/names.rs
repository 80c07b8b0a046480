//! Helpers for names: suggestions, fresh names and look-up.

use std::collections::HashMap;

/// "did you mean …?" for the nearest known name, if one is near enough to be a slip.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // The distance takes time and memory by the product of the lengths.
    let start = |name: &str| name.chars().take(200).collect::<String>().to_lowercase();
    let typed = start(typed.trim());
    let nearness = |name: &str| {
        let name = start(name);
        let abbreviated = typed.len() >= 3 && name.starts_with(&typed);
        strsim::normalized_damerau_levenshtein(&typed, &name).max(if abbreviated {
            0.6
        } else {
            0.0
        })
    };
    let scored = known.into_iter().map(|name| (nearness(name), name));
    let (score, name) = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (score >= 0.5).then(|| format!("did you mean \"{name}\"?"))
}

/// `wanted` if it is free, else the same stem with the next free number.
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

/// Where each name first stands.
pub fn index<'a>(names: impl IntoIterator<Item = &'a String>) -> HashMap<&'a str, usize> {
    let mut index = HashMap::new();
    for (position, name) in names.into_iter().enumerate() {
        index.entry(name.as_str()).or_insert(position);
    }
    index
}
