//! Escaping, shortening and searching the text that users see.

/// Makes text safe inside HTML and SVG, in content and in attributes.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            other => escaped.push(other),
        }
    }
    escaped
}

/// Replaces control characters with spaces, as XML forbids them and a terminal would obey them.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// Cuts `text` to `max_chars` characters, and marks the cut with an ellipsis.
pub fn shortened(text: &str, max_chars: usize) -> String {
    if text.chars().count() <= max_chars {
        text.to_owned()
    } else {
        text.chars().take(max_chars - 1).chain(['…']).collect()
    }
}

/// Shortens `text` by a cut in the middle, because names in a hierarchy differ at their ends.
pub fn shortened_inside(text: &str, max_chars: usize) -> String {
    let length = text.chars().count();
    let head = max_chars / 3;
    if length <= max_chars {
        return text.to_owned();
    }
    text.chars()
        .take(head)
        .chain(['…'])
        .chain(text.chars().skip(length + head + 1 - max_chars))
        .collect()
}

/// Returns whether `text` holds every word of `query`, ignoring case.
pub fn has_words(text: &str, query: &str) -> bool {
    query.is_empty() || {
        let text = text.to_lowercase();
        query
            .to_lowercase()
            .split_whitespace()
            .all(|word| text.contains(word))
    }
}
