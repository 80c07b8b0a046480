//! The parts of RON's syntax that the `ron` crate does not expose: the positions of tokens and
//! fields, and a readable layout.

mod comments;
mod layout;

pub use comments::with_comments_of;
pub use layout::tidy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn is_comment(&self) -> bool {
        self.text.starts_with("//") || self.text.starts_with("/*")
    }

    /// Returns +1 for an opening bracket, -1 for a closing bracket, and 0 for any other token.
    fn nesting(&self) -> i32 {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// Splits any text, valid or not, into strings, comments, words and punctuation.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let offset = text.len() - rest.len();
        let (token, after) = rest.split_at(token_length(rest)?);
        rest = after;
        Some(Token {
            text: token,
            offset,
        })
    })
}

fn token_length(rest: &str) -> Option<usize> {
    let is_word = |c: char| c.is_alphanumeric() || "_.+-".contains(c);
    let first = rest.chars().next()?;
    let length = if rest.starts_with("//") {
        rest.find('\n')
    } else if rest.starts_with("/*") {
        block_comment_length(rest.as_bytes())
    } else if first == '"' {
        let mut escaped = true;
        rest.bytes()
            .position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            })
            .map(|quote| quote + 1)
    } else if let Some(body) = rest
        .strip_prefix('r')
        .and_then(|r| r.trim_start_matches('#').strip_prefix('"'))
    {
        let opening = rest.len() - body.len();
        let closing = format!("\"{}", "#".repeat(opening - 2));
        body.find(&closing).map(|end| opening + end + closing.len())
    } else if is_word(first) {
        rest.find(|c| !is_word(c))
    } else {
        Some(first.len_utf8())
    };
    Some(length.unwrap_or(rest.len()))
}

fn block_comment_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        let change = match bytes.get(at..at + 2)? {
            b"/*" => 1,
            b"*/" => -1,
            _ => 0,
        };
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    Some(at)
}

/// A field or a list item, with the first token of its value and the items inside the value's
/// brackets. A list item has an empty name.
pub struct Item<'a> {
    pub name: &'a str,
    pub value: Token<'a>,
    pub items: Vec<Item<'a>>,
}

/// Returns the top-level fields of any text, valid or not, with their contents down to `max_depth`
/// levels of brackets.
pub fn outline(text: &str, max_depth: i32) -> Vec<Item<'_>> {
    let mut open: Vec<Vec<Item>> = Vec::new();
    let mut depth = 0;
    let mut previous = "";
    let close = |open: &mut Vec<Vec<_>>| {
        let items = open.pop().unwrap_or_default();
        if let Some(Item {
            items: children, ..
        }) = open.last_mut().and_then(|outer| outer.last_mut())
        {
            *children = items;
        }
    };
    for token in tokens(text).filter(|token| !token.is_comment()) {
        if let Some(items) = open
            .last_mut()
            .filter(|_| depth <= max_depth && token.nesting() >= 0)
        {
            match (previous, items.last_mut()) {
                (":", Some(item)) => (item.name, item.value) = (item.value.text, token),
                ("(" | "[" | "{" | ",", _) => items.push(Item {
                    name: "",
                    value: token,
                    items: Vec::new(),
                }),
                _ => {}
            }
        }
        match token.nesting() {
            1 if depth < max_depth => open.push(Vec::new()),
            -1 if depth == 1 => break,
            -1 if depth <= max_depth => close(&mut open),
            _ => {}
        }
        depth = (depth + token.nesting()).max(0);
        previous = token.text;
    }
    open.into_iter().next().unwrap_or_default()
}
