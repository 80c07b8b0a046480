//! Turns the RON parser's errors into messages that name a remedy.

use ron::error::Error;

use super::ron_syntax;
use crate::model::names;

/// A message quotes at most this much of the text that was found.
const MAX_QUOTED_CHARS: usize = 30;

/// Explains an error that the parser met at `offset` in `text`.
pub fn explain(error: &Error, text: &str, offset: usize) -> String {
    let unknown = |what: &str, found: &str, known: &[&str]| {
        let remedy = names::suggestion(found, known.iter().copied());
        format!(
            "unknown {what} `{found}`; {}",
            remedy.unwrap_or_else(|| format!("expected one of {}", known.join(", ")))
        )
    };
    let mut code = ron_syntax::tokens(text)
        .filter(|token| !token.is_comment())
        .peekable();
    if code.peek().is_none() {
        return "the file is empty; a model starts with `(version: 1, mission_hours: 8760, …)`"
            .to_owned();
    }
    let here = code
        .find(|token| token.offset + token.text.len() > offset)
        .map(|token| token.text);
    let found: String = here
        .unwrap_or_default()
        .chars()
        .take(MAX_QUOTED_CHARS)
        .collect();
    let starts_with_digit = found.starts_with(|c: char| c.is_ascii_digit());
    let mut before = ron_syntax::tokens(text).take_while(|token| token.offset < offset);
    let has_open_string =
        before.any(|token| token.text.starts_with('"') && token.text.contains('\n'));
    match error {
        Error::NoSuchStructField {
            expected, found, ..
        } => unknown("field", found, expected),
        Error::NoSuchEnumVariant {
            expected,
            found,
            outer,
        } => unknown(
            &outer.as_deref().unwrap_or("name").to_lowercase(),
            found,
            expected,
        ),
        Error::MissingStructField { field, .. } => {
            format!("the field `{field}` is missing before this point; add it")
        }
        Error::DuplicateStructField { field, .. } => {
            format!("the field `{field}` is given twice; keep one")
        }
        Error::Message(message) => message.clone(),
        Error::ExpectedStringEnd => "a string is not closed; add its closing `\"`".to_owned(),
        _ if here.is_none() => {
            "the file ends too early; close every bracket, or check that it was copied whole"
                .to_owned()
        }
        Error::ExpectedComma
            if here.is_some_and(|token| !text[offset..].starts_with(token))
                && starts_with_digit =>
        {
            if found.ends_with(char::is_alphabetic) {
                format!(
                    "expected a number with no unit, found `{found}`; write it in the unit that \
                     ends the field's name, such as 0.01 for 10 ms"
                )
            } else {
                format!("expected a whole number from 0 up, found `{found}`")
            }
        }
        Error::ExpectedComma if has_open_string => {
            "a string on an earlier line or this one is not closed; add its closing `\"`".to_owned()
        }
        Error::ExpectedArray => format!("expected a list in square brackets, found `{found}`"),
        Error::ExpectedComma => format!("expected `,` or a closing bracket before `{found}`"),
        Error::ExpectedString => {
            format!("expected a name in straight double quotes, found `{found}`")
        }
        Error::ExpectedFloat => format!("expected a number such as 0.99 or 1e-9, found `{found}`"),
        Error::ExpectedInteger | Error::IntegerOutOfBounds => {
            format!("expected a whole number from 0 up, found `{found}`")
        }
        Error::ExpectedIdentifier | Error::SuggestRawIdentifier(_) if starts_with_digit => {
            format!(
                "expected a name, found `{found}`; write decimals with a point, and a law around \
                 its figure, as in Reliability(0.99)"
            )
        }
        Error::ExpectedIdentifier => format!("expected a name without quotes, found `{found}`"),
        Error::ExpectedStructLikeEnd => {
            format!("expected `)`, found `{found}`; write decimals with a point, as in 0.99")
        }
        other => format!("{other}, near `{found}`"),
    }
}
