//! Finds the line of a model file on which an element stands, so that a problem can name it.

use super::ron_syntax::{self, Item};
use crate::model::Element;

/// The depth of the most deeply nested elements, such as a task in a job of the application.
const OUTLINE_DEPTH: i32 = 5;

/// The outline of a model file, with the offset at which each line ends.
pub struct Lines<'a> {
    fields: Vec<Item<'a>>,
    line_ends: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        Self {
            fields: ron_syntax::outline(text, OUTLINE_DEPTH),
            line_ends: text.match_indices('\n').map(|m| m.0).collect(),
        }
    }

    /// Returns the element's line. If the file omits the element, returns the line of the nearest
    /// item that would enclose it.
    pub fn line_of(&self, element: Element) -> Option<usize> {
        let of_job =
            |job, list, index| vec![("application", None), ("jobs", Some(job)), (list, index)];
        let path = match element {
            Element::Field(name) => vec![(name, None)],
            Element::Component(index) => vec![("components", Some(index))],
            Element::Subsystem(index) => vec![("subsystems", Some(index))],
            Element::Connection(index) => vec![("connections", Some(index))],
            Element::Group(index) => vec![("groups", Some(index))],
            Element::Function(index) => vec![("functions", Some(index))],
            Element::Profile(index, register) => {
                vec![
                    ("subsystems", Some(index)),
                    ("profile", None),
                    ("registers", register),
                ]
            }
            Element::Application => vec![("application", None)],
            Element::Job(job) => of_job(job, "name", None),
            Element::Task(job, task) => of_job(job, "tasks", Some(task)),
            Element::Edge(job, edge) => of_job(job, "edges", Some(edge)),
            Element::Schedule(emergency, item) => {
                let inner = emergency
                    .map(|index| ("emergency", index))
                    .into_iter()
                    .chain(item);
                [("schedule", None)]
                    .into_iter()
                    .chain(inner.map(|(list, index)| (list, Some(index))))
                    .collect()
            }
        };
        let mut items = &self.fields;
        let mut offset = None;
        for (name, index) in path {
            let Some(field) = items.iter().find(|item| item.name == name) else {
                break;
            };
            let item = index
                .and_then(|index| field.items.get(index))
                .unwrap_or(field);
            items = &item.items;
            offset = Some(item.value.offset);
        }
        offset.map(|offset| self.line_ends.partition_point(|&end| end < offset) + 1)
    }
}
