//! Tables, charts and diagrams as descriptions, and their text, CSV, SVG, PNG, JSON and HTML forms.
//! The command line and the workbench show the same ones.

pub mod chart;
pub mod comparison;
pub mod diagram;
mod figure;
mod html;
mod item;
pub mod json;
pub mod lifetime;
pub mod numbers;
pub mod overview;
pub mod redundancy;
pub mod schedule;
pub mod soft_errors;
pub mod table;
#[cfg(test)]
mod tests;

pub use html::{ReportPage, ReportSection};
pub use item::{EncodeError, ReportItem};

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

/// Control characters are not allowed in XML, and a terminal would obey them.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// Cuts `text` to `most` characters, marking the cut.
pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.to_owned()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// The same with the cut in the middle, as names in a hierarchy differ at their ends.
pub fn shortened_inside(text: &str, most: usize) -> String {
    let (length, start) = (text.chars().count(), most / 3);
    if length <= most {
        return text.to_owned();
    }
    text.chars()
        .take(start)
        .chain(['…'])
        .chain(text.chars().skip(length + start + 1 - most))
        .collect()
}

/// Whether `text` holds every word of `query`, in any case.
pub fn has_words(text: &str, query: &str) -> bool {
    query.is_empty() || {
        let text = text.to_lowercase();
        query
            .to_lowercase()
            .split_whitespace()
            .all(|word| text.contains(word))
    }
}

pub type Rgb = [u8; 3];

/// Okabe and Ito's palette, which stays distinct under colour blindness, without its yellow and black.
pub const PALETTE: [Rgb; 7] = [
    [0, 114, 178],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [86, 180, 233],
    [213, 94, 0],
    [128, 128, 128],
];
