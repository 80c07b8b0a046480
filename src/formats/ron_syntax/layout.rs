//! The layout of saved RON files.

use super::{Token, tokens};
use crate::formats::number;

const LINE_WIDTH: usize = 120;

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
        // A whole number, such as a seed, may not fit an f64, so it is copied unchanged.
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
