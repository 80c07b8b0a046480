//! Reads XML, with errors that name their line and column.

use roxmltree::{Document, Node};

use super::ReadError;

pub fn parse(text: &str) -> Result<Document<'_>, ReadError> {
    Document::parse(text).map_err(|cause| ReadError {
        line: cause.pos().row as usize,
        column: cause.pos().col as usize,
        cause: format!(
            "this is not well-formed XML ({cause}); mend it, or check that the file was \
             copied whole"
        ),
    })
}

pub fn error(node: Node, cause: impl Into<String>) -> ReadError {
    let position = node.document().text_pos_at(node.range().start);
    ReadError {
        line: position.row as usize,
        column: position.col as usize,
        cause: cause.into(),
    }
}

pub fn required<'a>(node: Node<'a, 'a>, name: &str) -> Result<&'a str, ReadError> {
    node.attribute(name).ok_or_else(|| {
        error(
            node,
            format!("<{}> has no `{name}`; add it", node.tag_name().name()),
        )
    })
}
