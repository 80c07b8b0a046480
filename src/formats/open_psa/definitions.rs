//! Finds the definitions in an Open-PSA file, and refuses what a static fault tree does not have.

use std::collections::HashMap;

use roxmltree::Node;

use crate::formats::ReadError;
use crate::formats::xml::{error, required};
use crate::model::names;

pub type Element<'a> = Node<'a, 'a>;

/// Gates and events share one set of names, and parameters have another.
#[derive(Default)]
pub struct Definitions<'a> {
    /// The gates and events, in the order of the file.
    pub events: Vec<Element<'a>>,
    by_name: HashMap<&'a str, usize>,
    pub parameters: HashMap<&'a str, Element<'a>>,
}

pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// The child elements that carry meaning, and not only a description.
pub fn contents<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element
        .children()
        .filter(|child| child.is_element() && !["label", "attributes"].contains(&tag(*child)))
}

/// Returns the one formula or expression of a definition.
pub fn only_content<'a>(definition: Element<'a>, what: &str) -> Result<Element<'a>, ReadError> {
    match Vec::from_iter(contents(definition))[..] {
        [only] => Ok(only),
        _ => Err(error(
            definition,
            format!(
                "\"{}\" must have exactly one {what}; give it one",
                required(definition, "name")?
            ),
        )),
    }
}

impl<'a> Definitions<'a> {
    pub fn of(root: Element<'a>) -> Result<Self, ReadError> {
        let mut definitions = Self::default();
        let mut waiting = vec![root];
        while let Some(element) = waiting.pop() {
            let refused = |what: &str, remedy: &str| {
                Err(error(
                    element,
                    format!(
                        "<{}> is {what}, which cannot be imported; {remedy}",
                        tag(element)
                    ),
                ))
            };
            let is_new = match tag(element) {
                "opsa-mef" | "define-fault-tree" | "define-component" | "model-data" => {
                    waiting.extend(Vec::from_iter(contents(element)).into_iter().rev());
                    true
                }
                "define-gate" | "define-basic-event" | "define-house-event" => {
                    definitions.events.push(element);
                    definitions
                        .by_name
                        .insert(required(element, "name")?, definitions.events.len() - 1)
                        .is_none()
                }
                "define-parameter" => definitions
                    .parameters
                    .insert(required(element, "name")?, element)
                    .is_none(),
                "define-event-tree"
                | "define-initiating-event"
                | "define-initiating-event-group"
                | "define-rule" => {
                    return refused("part of an event tree", "keep only the fault trees");
                }
                "include" => {
                    return refused(
                        "a link to another file",
                        "copy that file's definitions into this one",
                    );
                }
                "define-CCF-group" => {
                    return refused(
                        "a common-cause group",
                        "write its shared failure as a basic event of its own",
                    );
                }
                _ => return refused("no part of a static fault tree", "remove it"),
            };
            if !is_new {
                return Err(error(
                    element,
                    format!(
                        "\"{}\" is defined twice; rename one of them",
                        required(element, "name")?
                    ),
                ));
            }
        }
        Ok(definitions)
    }

    /// Returns the index in `events` of what the reference names.
    pub fn find(&self, reference: Element<'a>) -> Result<usize, ReadError> {
        let name = required(reference, "name")?;
        // A reference from another tree may start with the path of its target.
        let own_name = name.rsplit('.').next().unwrap_or(name);
        self.by_name
            .get(name)
            .or(self.by_name.get(own_name))
            .copied()
            .ok_or_else(|| {
                let is_alike = |event: &&Element| {
                    tag(reference) == "event" || tag(**event).ends_with(tag(reference))
                };
                let known = self
                    .events
                    .iter()
                    .filter(is_alike)
                    .filter_map(|event| event.attribute("name"));
                let remedy = names::suggestion(name, known)
                    .unwrap_or("define it, or copy its definition into this file".to_owned());
                error(reference, format!("\"{name}\" is not defined; {remedy}"))
            })
    }
}
