//! Finds elements and attributes in OpenDSE's XML, with errors that name their line and column.

use std::collections::HashMap;

use roxmltree::Node;

use crate::formats::ReadError;
use crate::formats::xml::{error, required};

/// Returns the elements at the end of `path`. Routings repeat tags such as `resource` as
/// references, so a search of all descendants would find too many.
pub fn elements_at<'a>(root: Node<'a, 'a>, path: &[&str]) -> Vec<Node<'a, 'a>> {
    path.iter().fold(vec![root], |nodes, name| {
        nodes
            .iter()
            .flat_map(Node::children)
            .filter(|node| node.tag_name().name() == *name)
            .collect()
    })
}

/// Returns the `<attribute>` element of `node` that has one of `names`.
pub fn attribute<'a>(node: Node<'a, 'a>, names: &[&str]) -> Option<Node<'a, 'a>> {
    elements_at(node, &["attributes", "attribute"])
        .into_iter()
        .find(|attribute| {
            attribute
                .attribute("name")
                .is_some_and(|name| names.contains(&name))
        })
}

/// Reads a numeric attribute. A parameter such as `100 [100, 200] variant` gives its current value,
/// which is the first word.
pub fn figure(node: Node, names: &[&str]) -> Result<Option<f64>, ReadError> {
    let read = |attribute: Node| {
        let word = attribute
            .text()
            .and_then(|text| text.split_whitespace().next())
            .unwrap_or_default();
        let number = word
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite() && *value >= 0.0);
        number.ok_or_else(|| {
            error(
                attribute,
                format!("`{word}` is not a number from 0 up; write one such as 0.5"),
            )
        })
    };
    attribute(node, names).map(read).transpose()
}

/// Elements of one kind, found by their id.
pub struct ElementsById<'a> {
    pub nodes: Vec<Node<'a, 'a>>,
    pub ids: Vec<&'a str>,
    indices: HashMap<&'a str, usize>,
    what: &'static str,
}

impl<'a> ElementsById<'a> {
    pub fn new(nodes: Vec<Node<'a, 'a>>, what: &'static str) -> Result<Self, ReadError> {
        let mut ids = Vec::new();
        let mut indices = HashMap::new();
        for (index, &node) in nodes.iter().enumerate() {
            ids.push(required(node, "id")?);
            if indices.insert(ids[index], index).is_some() {
                return Err(error(
                    node,
                    format!(
                        "the {what} \"{}\" is declared twice; rename one",
                        ids[index]
                    ),
                ));
            }
        }
        Ok(Self {
            nodes,
            ids,
            indices,
            what,
        })
    }

    /// Returns the index of the element whose id is in the XML attribute `name` of `node`.
    pub fn named_by(&self, node: Node<'a, 'a>, name: &str) -> Result<usize, ReadError> {
        let id = required(node, name)?;
        self.indices.get(id).copied().ok_or_else(|| {
            error(
                node,
                format!(
                    "the {} \"{id}\" is not declared; declare it, or correct the name",
                    self.what
                ),
            )
        })
    }
}
