//! OpenDSE specifications: an architecture, an application and the mappings between them.

mod jobs;
mod xml;

use std::collections::BTreeSet;

use roxmltree::Node;

use super::ReadError;
use super::imported::{ImportDefaults, ImportedApplication, task_name, times};
use super::xml::{error, parse};
use crate::model::{Connection, Kind, Subsystem, Task, names};
use xml::{ElementsById, attribute, elements_at, figure};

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
    let names = root
        .descendants()
        .filter(|node| node.tag_name().name() == "attribute")
        .filter_map(|node| node.attribute("name"));
    let mut skipped: BTreeSet<&str> = names
        .filter(|name| {
            ![COST, TIME, PERIOD, DEADLINE, &["ID", "TYPE"]]
                .concat()
                .contains(name)
        })
        .collect();
    if !elements_at(root, &["routings", "routing"]).is_empty() {
        skipped.insert("routings (messages take the shortest way)");
    }
    if root
        .descendants()
        .any(|node| node.has_attribute("parameter"))
    {
        skipped.insert("the alternatives of parameters");
    }
    if !skipped.is_empty() {
        reader
            .imported
            .note(format!("Skipped {}", Vec::from_iter(skipped).join(", ")));
    }
    Ok(reader.imported)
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

    /// Reads the resources and their links. A resource that runs no task, and is not marked as an
    /// ECU, is an interconnect.
    fn architecture(&mut self, tasks: &[Task]) -> Result<(), ReadError> {
        for (&node, &id) in self.resources.nodes.iter().zip(&self.resources.ids) {
            let is_ecu = attribute(node, &["TYPE"]).and_then(|kind| kind.text()) == Some("ECU");
            let kind = if is_ecu || tasks.iter().any(|task| task.wcet_s.contains_key(id)) {
                Kind::Processor
            } else {
                Kind::Interconnect
            };
            let mut part = self.imported.component(id, kind, self.defaults);
            part.cost = figure(node, COST)?.unwrap_or(0.0);
            part.bandwidth_bits_per_s =
                (kind == Kind::Interconnect).then(|| self.imported.bandwidth(self.defaults));
            self.imported.model.components.push(part);
            self.imported.model.subsystems.push(Subsystem {
                components: vec![id.to_owned()],
                ..Subsystem::new(id, kind)
            });
        }
        for link in elements_at(self.root, &["architecture", "link"]) {
            let [from, to] = ["source", "destination"].map(|end| {
                let subsystem =
                    &mut self.imported.model.subsystems[self.resources.named_by(link, end)?];
                let port = names::fresh(link.attribute("id").unwrap_or("p1"), |name| {
                    subsystem.ports.iter().any(|port| port == name)
                });
                subsystem.ports.push(port.clone());
                Ok((subsystem.name.clone(), port))
            });
            self.imported.model.connections.push(Connection {
                from: from?,
                to: to?,
            });
            if link.attribute("orientation").or(link.attribute("type")) == Some("DIRECTED") {
                self.imported
                    .note("Directed links were read as working both ways".to_owned());
            }
        }
        Ok(())
    }
}
