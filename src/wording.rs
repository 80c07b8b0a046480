//! Turns the clauses of error messages into sentences.

/// A clause of an error message as a sentence of its own.
pub fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .chain((!clause.ends_with('.')).then_some('.'))
        .collect()
}
