//! OpenDSE specifications: an architecture, an application and the mappings between them.

mod architecture;
mod jobs;
mod xml;

use std::collections::BTreeSet;

use roxmltree::Node;

use super::ReadError;
use super::imported::{ImportDefaults, ImportedApplication, task_name, times};
use super::xml::{error, parse};
use crate::model::Task;
use xml::{ElementsById, elements_at, figure};

/// The execution time and the period that are assumed where the file gives none, in the file's unit
/// of time.
const DEFAULT_TIME: f64 = 1.0;
const DEFAULT_PERIOD: f64 = 100.0;

// The attribute names under which each figure may be given.
const COST: &[&str] = &["costs", "cost"];
const TIME: &[&str] = &["e", "wcet"];
const PERIOD: &[&str] = &["h", "period"];
const DEADLINE: &[&str] = &["deadline"];

struct Reader<'a> {
    root: Node<'a, 'a>,
    defaults: &'a ImportDefaults,
    time_unit_s: f64,
    resources: ElementsById<'a>,
    /// The tasks, followed by the communications. The first `task_count` entries are the tasks.
    processes: ElementsById<'a>,
    task_count: usize,
    imported: ImportedApplication,
}

pub fn read(text: &str, defaults: &ImportDefaults) -> Result<ImportedApplication, ReadError> {
    let document = parse(text)?;
    let root = document.root_element();
    let tasks = elements_at(root, &["application", "task"]);
    if root.tag_name().name() != "specification" || tasks.is_empty() {
        return Err(error(
            root,
            "expected a <specification> with tasks; check that the file is from OpenDSE, or is an \
             Open-PSA fault tree",
        ));
    }
    let mut imported = ImportedApplication::default();
    let mut reader = Reader {
        root,
        defaults,
        time_unit_s: imported.assume(
            defaults.time_unit_s,
            1e-3,
            "s for the file's unit of time",
            "--time-unit",
        ),
        resources: ElementsById::new(elements_at(root, &["architecture", "resource"]), "resource")?,
        task_count: tasks.len(),
        processes: ElementsById::new(
            [tasks, elements_at(root, &["application", "communication"])].concat(),
            "task",
        )?,
        imported,
    };
    let tasks = reader.tasks()?;
    reader.architecture(&tasks)?;
    reader.jobs(tasks)?;
    let mut skipped: BTreeSet<String> = root.descendants().filter_map(unread_attribute).collect();
    let is_of_message = |mapping: &Node| {
        reader
            .processes
            .named_by(*mapping, "source")
            .is_ok_and(|source| source >= reader.task_count)
    };
    if elements_at(root, &["mappings", "mapping"])
        .iter()
        .any(is_of_message)
    {
        skipped.insert("the mappings of communications".to_owned());
    }
    if !elements_at(root, &["routings", "routing"]).is_empty() {
        skipped.insert("routings (messages take the shortest way)".to_owned());
    }
    if root
        .descendants()
        .any(|node| node.has_attribute("parameter"))
    {
        skipped.insert("the alternatives of parameters".to_owned());
    }
    if !skipped.is_empty() {
        reader
            .imported
            .note(format!("Skipped {}", Vec::from_iter(skipped).join(", ")));
    }
    Ok(reader.imported)
}

/// Names the node, if it is an attribute that is not read on its kind of element.
fn unread_attribute(node: Node) -> Option<String> {
    let name = node
        .attribute("name")
        .filter(|_| node.tag_name().name() == "attribute")?;
    let owner = node.parent()?.parent()?.tag_name().name();
    let read: &[&[&str]] = match owner {
        "resource" | "link" => &[COST],
        "task" => &[TIME, PERIOD, DEADLINE],
        "communication" => &[TIME, PERIOD],
        "mapping" => &[TIME, COST],
        _ => &[],
    };
    let is_among = |lists: &[&[&str]]| lists.iter().any(|names| names.contains(&name));
    if is_among(read) || ["ID", "TYPE"].contains(&name) {
        None
    } else if is_among(&[COST, TIME, PERIOD, DEADLINE]) {
        Some(format!("the {name} of each {owner}"))
    } else {
        Some(name.to_owned())
    }
}

impl Reader<'_> {
    fn seconds(&mut self, stated: Option<f64>, default: f64, what: &str) -> f64 {
        if stated.is_none() {
            self.imported.note(format!(
                "Assumed the default of {} s where the file gives no {what}",
                times(default, self.time_unit_s)
            ));
        }
        times(stated.unwrap_or(default), self.time_unit_s)
    }

    /// Reads the tasks. Each resource gets a component with the same name, so a mapping becomes an
    /// entry in the WCET table of its task.
    fn tasks(&mut self) -> Result<Vec<Task>, ReadError> {
        let mut tasks = Vec::new();
        for (&node, id) in self.processes.nodes[..self.task_count]
            .iter()
            .zip(&self.processes.ids)
        {
            let deadline_s =
                figure(node, DEADLINE)?.map(|deadline| times(deadline, self.time_unit_s));
            tasks.push(Task {
                name: task_name(id),
                deadline_s,
                ..Task::default()
            });
        }
        for mapping in elements_at(self.root, &["mappings", "mapping"]) {
            let task = self.processes.named_by(mapping, "source")?;
            let resource = self.resources.named_by(mapping, "target")?;
            let stated = figure(mapping, TIME)?.or(figure(self.processes.nodes[task], TIME)?);
            if let Some(task) = tasks.get_mut(task) {
                task.wcet_s.insert(
                    self.resources.ids[resource].to_owned(),
                    self.seconds(stated, DEFAULT_TIME, "execution time `e`"),
                );
            }
        }
        match tasks.iter().position(|task| task.wcet_s.is_empty()) {
            Some(task) => Err(error(
                self.processes.nodes[task],
                format!(
                    "no processor can run the task \"{}\"; add a <mapping> for it",
                    tasks[task].name
                ),
            )),
            None => Ok(tasks),
        }
    }
}
