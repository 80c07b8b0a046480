//! The little of RON's syntax that the `ron` crate does not expose: where things stand, and tidy layout.

use super::number;

const LINE_WIDTH: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn is_comment(&self) -> bool {
        self.text.starts_with("//") || self.text.starts_with("/*")
    }

    /// +1 for an opening bracket, -1 for a closing one.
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
    let (mut depth, mut at) = (1, 2);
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

/// A field or a list item: its value's first token, and what stands in its brackets.
pub struct Item<'a> {
    pub name: &'a str,
    pub value: Token<'a>,
    pub items: Vec<Item<'a>>,
}

/// The top-level fields of any text, valid or not, with what they hold down to `deepest` brackets.
pub fn outline(text: &str, deepest: i32) -> Vec<Item<'_>> {
    let mut open: Vec<Vec<Item>> = Vec::new();
    let (mut depth, mut previous) = (0, "");
    let close = |open: &mut Vec<Vec<_>>| {
        let items = open.pop().unwrap_or_default();
        if let Some(Item { items: own, .. }) = open.last_mut().and_then(|outer| outer.last_mut()) {
            *own = items;
        }
    };
    for token in tokens(text).filter(|token| !token.is_comment()) {
        if let Some(items) = open
            .last_mut()
            .filter(|_| depth <= deepest && token.nesting() >= 0)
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
            1 if depth < deepest => open.push(Vec::new()),
            -1 if depth == 1 => break,
            -1 if depth <= deepest => close(&mut open),
            _ => {}
        }
        (depth, previous) = ((depth + token.nesting()).max(0), token.text);
    }
    open.into_iter().next().unwrap_or_default()
}

/// Lays compact RON out for reading and diffing: a group stays on one line if it fits.
pub fn tidy(compact: &str) -> String {
    let tokens: Vec<Token> = tokens(compact).collect();
    let mut out = String::new();
    write_item(&tokens, 0, &mut out);
    out + "\n"
}

fn one_line(tokens: &[Token]) -> String {
    let mut line = String::new();
    for token in tokens {
        // Whole numbers, such as a seed, may not fit an f64 and stay as they are.
        match token.text.parse() {
            Ok(value) if token.text.contains('.') => line += &number::exact(value),
            _ => line += token.text,
        }
        if matches!(token.text, "," | ":") {
            line.push(' ');
        }
    }
    line
}

fn write_item(item: &[Token], depth: usize, out: &mut String) {
    let indent = "    ".repeat(depth);
    let line = one_line(item);
    let Some(open) = item.iter().position(|token| token.nesting() > 0) else {
        return out.push_str(&(indent + &line));
    };
    let inside = &item[open + 1..item.len() - 1];
    let is_top_level_list = depth == 1 && item[open].text == "[";
    let is_number_list = inside
        .iter()
        .all(|t| t.text == "," || t.text.starts_with(|c: char| c.is_ascii_digit()));
    let fits = indent.len() + line.chars().count() < LINE_WIDTH;
    if is_number_list || (fits && depth > 0 && !is_top_level_list) {
        return out.push_str(&(indent + &line));
    }
    out.push_str(&format!("{indent}{}\n", one_line(&item[..=open])));
    let mut nesting = 0;
    let is_separator = |token: &Token| {
        nesting += token.nesting();
        nesting == 0 && token.text == ","
    };
    for inner in inside.split(is_separator).filter(|inner| !inner.is_empty()) {
        write_item(inner, depth + 1, out);
        out.push_str(",\n");
    }
    out.push_str(&(indent + item[item.len() - 1].text));
}
