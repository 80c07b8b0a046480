//! Carries the comments of a hand-written file over to the text that is saved in its place.
//!
//! A comment belongs to the item that ends before it on its line, or else to the item after it. That
//! item is found again by its field's name, or in a list by its own name or its position. If it is
//! gone, the comment moves to the item that held it.

use std::collections::BTreeMap;
use std::iter::Peekable;

use super::{Token, tokens};

/// A field, an entry of a map or an item of a list.
#[derive(Default)]
struct Node<'a> {
    /// The name of the field, which is empty in a list.
    key: &'a str,
    /// The value, if it has no brackets.
    word: &'a str,
    start: usize,
    end: usize,
    children: Vec<Node<'a>>,
}

impl Node<'_> {
    /// What tells this item from the others in its list.
    fn identity(&self) -> &str {
        let name = self.children.iter().find(|child| child.key == "name");
        name.map_or(self.word, |name| name.word)
    }

    /// Returns the child of `new` that stands for this node's child at `index`.
    fn counterpart<'n>(&self, index: usize, new: &'n Node<'n>) -> Option<&'n Node<'n>> {
        let old = &self.children[index];
        if !old.key.is_empty() {
            return new.children.iter().find(|child| child.key == old.key);
        }
        let has_identity =
            |node: &Node, wanted: &str| !wanted.is_empty() && node.identity() == wanted;
        let same = new
            .children
            .iter()
            .find(|child| has_identity(child, old.identity()));
        // An item in the same place that has a new name was renamed.
        let is_new = |child: &&Node| {
            !self
                .children
                .iter()
                .any(|other| has_identity(other, child.identity()))
        };
        same.or_else(|| new.children.get(index).filter(is_new))
    }
}

/// Reads the items up to the next closing bracket.
fn items<'a>(tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>) -> Vec<Node<'a>> {
    let mut all = Vec::new();
    while let Some(first) = tokens.peek().filter(|token| token.nesting() >= 0) {
        let mut node = Node {
            start: first.offset,
            end: first.offset,
            ..Node::default()
        };
        while let Some(mut token) =
            tokens.next_if(|token| token.nesting() >= 0 && token.text != ",")
        {
            if token.nesting() > 0 {
                node.children = items(tokens);
                node.word = "";
                token = tokens.next().unwrap_or(token);
            } else if token.text == ":" {
                node.key = node.word;
            } else {
                node.word = token.text;
            }
            node.end = token.offset + token.text.len();
        }
        tokens.next_if(|token| token.text == ",");
        all.push(node);
    }
    all
}

/// Returns a node around the whole text, which has no end.
fn tree(text: &str) -> Node<'_> {
    Node {
        end: usize::MAX,
        children: items(&mut tokens(text).filter(|token| !token.is_comment()).peekable()),
        ..Node::default()
    }
}

/// Where a comment goes in the new text, by an offset on the line in question.
enum Place {
    Above(usize),
    Beside(usize),
    End,
}

fn place(old_text: &str, comment: usize, old: &Node, new: &Node) -> Place {
    let next = old.children.partition_point(|child| child.end <= comment);
    let is_on_its_line = |offset: usize| !old_text[offset..comment].contains('\n');
    let own = Place::Above(new.start);
    if old
        .children
        .get(next)
        .is_some_and(|child| child.start < comment)
    {
        return old.counterpart(next, new).map_or(own, |inner| {
            place(old_text, comment, &old.children[next], inner)
        });
    }
    match next.checked_sub(1) {
        Some(last) if is_on_its_line(old.children[last].end) => old
            .counterpart(last, new)
            .map_or(own, |item| Place::Beside(item.end)),
        None if old.end < usize::MAX && is_on_its_line(old.start) => Place::Beside(new.start),
        _ if next < old.children.len() => old
            .counterpart(next, new)
            .map_or(own, |item| Place::Above(item.start)),
        _ if old.end == usize::MAX => Place::End,
        _ => Place::Above(new.end.saturating_sub(1)),
    }
}

/// Returns `new_text`, which must be laid out by [`super::tidy`], with the comments of `old_text`.
/// `old_text` must be valid RON.
pub fn with_comments_of(old_text: &str, new_text: String) -> String {
    let comments: Vec<Token> = tokens(old_text).filter(Token::is_comment).collect();
    if comments.is_empty() {
        return new_text;
    }
    let (old, new) = (tree(old_text), tree(&new_text));
    let line_ends = Vec::from_iter(new_text.match_indices('\n').map(|(offset, _)| offset));
    let line_of = |offset: usize| line_ends.partition_point(|&end| end < offset);
    let mut above: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    let mut beside = BTreeMap::new();
    for comment in comments {
        let text = comment.text.trim_end();
        match place(old_text, comment.offset, &old, &new) {
            Place::Above(offset) => above.entry(line_of(offset)).or_default().push(text),
            // A line has room for one comment at its end, so the earlier one moves up.
            Place::Beside(offset) => above
                .entry(line_of(offset))
                .or_default()
                .extend(beside.insert(line_of(offset), text)),
            Place::End => above.entry(line_ends.len()).or_default().push(text),
        }
    }
    let mut joined = String::new();
    for (number, line) in new_text.split('\n').enumerate() {
        let code = line.trim_start();
        let deeper = if code.starts_with([')', ']', '}']) {
            "    "
        } else {
            ""
        };
        for comment in above.get(&number).into_iter().flatten() {
            joined.extend([&line[..line.len() - code.len()], deeper, comment, "\n"]);
        }
        joined += line;
        joined.extend(
            beside
                .get(&number)
                .into_iter()
                .flat_map(|comment| [" ", comment]),
        );
        joined += if line.is_empty() { "" } else { "\n" };
    }
    joined
}
