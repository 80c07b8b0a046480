//! Small helpers for text that people read: sentences, lists and the order of names.

/// The text with a capital first letter.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// A clause of an error message as a sentence of its own.
pub fn sentence(clause: &str) -> String {
    capitalized(clause) + if clause.ends_with('.') { "" } else { "." }
}

/// Lists the first few names, and says how many more there are.
pub fn listed(names: &[&str]) -> String {
    const MAX_NAMES: usize = 6;
    match names.split_at(names.len().min(MAX_NAMES)) {
        (all, []) => all.join(", "),
        (named, more) => format!("{} and {} more", named.join(", "), more.len()),
    }
}

pub fn no_font_for(character: char) -> String {
    let remedy = if cfg!(target_arch = "wasm32") {
        "the desktop program uses your fonts"
    } else {
        "install one, such as Noto Sans"
    };
    format!(
        "No font was found for some characters, such as U+{:04X}; {remedy}.",
        u32::from(character)
    )
}

/// Sorts `word[2]` before `word[10]`.
pub fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let parts = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let digits = |part: &[u8]| part.iter().filter(|byte| byte.is_ascii_digit()).count();
    parts.map(|part| (digits(part), part.to_vec())).collect()
}
