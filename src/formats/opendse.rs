//! OpenDSE specifications: an architecture, an application and the mappings between them.

use std::collections::{BTreeSet, HashMap};

use roxmltree::{Document, Node};

use super::ReadError;
use super::foreign::{ImportDefaults, ImportedApplication, task_name, times};
use crate::model::{Connection, Edge, Job, Kind, Subsystem, Task, names};

/// In the file's unit of time.
const DEFAULT_TIME: f64 = 1.0;
const DEFAULT_PERIOD: f64 = 100.0;
const COST: &[&str] = &["costs", "cost"];
const TIME: &[&str] = &["e", "wcet"];
const PERIOD: &[&str] = &["h", "period"];
const DEADLINE: &[&str] = &["deadline"];

fn error(node: Node, cause: impl Into<String>) -> ReadError {
    let place = node.document().text_pos_at(node.range().start);
    ReadError {
        line: place.row as usize,
        column: place.col as usize,
        cause: cause.into(),
    }
}

/// The elements at the end of `path`. The references inside routings are not among them.
fn at<'a>(root: Node<'a, 'a>, path: &[&str]) -> Vec<Node<'a, 'a>> {
    path.iter().fold(vec![root], |nodes, name| {
        nodes
            .iter()
            .flat_map(Node::children)
            .filter(|node| node.tag_name().name() == *name)
            .collect()
    })
}

fn required<'a>(node: Node<'a, 'a>, name: &str) -> Result<&'a str, ReadError> {
    node.attribute(name).ok_or_else(|| {
        error(
            node,
            format!("<{}> has no `{name}`; add it", node.tag_name().name()),
        )
    })
}

fn attribute<'a>(node: Node<'a, 'a>, names: &[&str]) -> Option<Node<'a, 'a>> {
    at(node, &["attributes", "attribute"])
        .into_iter()
        .find(|attribute| {
            attribute
                .attribute("name")
                .is_some_and(|name| names.contains(&name))
        })
}

/// A parameter such as `100 [100, 200] variant` counts with its current value.
fn figure(node: Node, names: &[&str]) -> Result<Option<f64>, ReadError> {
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
struct ElementsById<'a> {
    nodes: Vec<Node<'a, 'a>>,
    ids: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
    what: &'static str,
}

impl<'a> ElementsById<'a> {
    fn new(nodes: Vec<Node<'a, 'a>>, what: &'static str) -> Result<Self, ReadError> {
        let (mut ids, mut places) = (Vec::new(), HashMap::new());
        for (place, &node) in nodes.iter().enumerate() {
            ids.push(required(node, "id")?);
            if places.insert(ids[place], place).is_some() {
                return Err(error(
                    node,
                    format!(
                        "the {what} \"{}\" is declared twice; rename one",
                        ids[place]
                    ),
                ));
            }
        }
        Ok(Self {
            nodes,
            ids,
            places,
            what,
        })
    }

    fn named_by(&self, node: Node<'a, 'a>, name: &str) -> Result<usize, ReadError> {
        let id = required(node, name)?;
        self.places.get(id).copied().ok_or_else(|| {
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

struct Reader<'a> {
    root: Node<'a, 'a>,
    assumptions: &'a ImportDefaults,
    time_unit_s: f64,
    resources: ElementsById<'a>,
    /// The tasks, then the communications.
    processes: ElementsById<'a>,
    task_count: usize,
    foreign: ImportedApplication,
}

pub fn read(text: &str, assumptions: &ImportDefaults) -> Result<ImportedApplication, ReadError> {
    let document = Document::parse(text).map_err(|cause| ReadError {
        line: cause.pos().row as usize,
        column: cause.pos().col as usize,
        cause: format!(
            "this is not well-formed XML ({cause}); mend it, or check that the file was copied whole"
        ),
    })?;
    let root = document.root_element();
    let tasks = at(root, &["application", "task"]);
    if root.tag_name().name() != "specification" || tasks.is_empty() {
        return Err(error(
            root,
            "expected a <specification> with tasks; check that the file is from OpenDSE",
        ));
    }
    let mut foreign = ImportedApplication::default();
    let mut reader = Reader {
        root,
        assumptions,
        time_unit_s: foreign.assume(
            assumptions.time_unit_s,
            1e-3,
            "s for the file's unit of time",
            "--time-unit",
        ),
        resources: ElementsById::new(at(root, &["architecture", "resource"]), "resource")?,
        task_count: tasks.len(),
        processes: ElementsById::new(
            [tasks, at(root, &["application", "communication"])].concat(),
            "task",
        )?,
        foreign,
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
    skipped.extend(
        at(root, &["routings", "routing"])
            .first()
            .map(|_| "routings (messages take the shortest way)"),
    );
    skipped.extend(
        root.descendants()
            .any(|node| node.has_attribute("parameter"))
            .then_some("the alternatives of parameters"),
    );
    if !skipped.is_empty() {
        reader
            .foreign
            .note(format!("Skipped {}", Vec::from_iter(skipped).join(", ")));
    }
    Ok(reader.foreign)
}

impl Reader<'_> {
    fn seconds(&mut self, stated: Option<f64>, default: f64, what: &str) -> f64 {
        if stated.is_none() {
            self.foreign.note(format!(
                "Assumed the default of {} s where the file gives no {what}",
                times(default, self.time_unit_s)
            ));
        }
        times(stated.unwrap_or(default), self.time_unit_s)
    }

    /// Each resource gets a component of its own name, so a mapping is an entry of the WCET table.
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
        for mapping in at(self.root, &["mappings", "mapping"]) {
            let (task, resource) = (
                self.processes.named_by(mapping, "source")?,
                self.resources.named_by(mapping, "target")?,
            );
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

    /// A resource that runs no task, and is not marked as an ECU, is an interconnect.
    fn architecture(&mut self, tasks: &[Task]) -> Result<(), ReadError> {
        for (&node, &id) in self.resources.nodes.iter().zip(&self.resources.ids) {
            let is_ecu = attribute(node, &["TYPE"]).and_then(|kind| kind.text()) == Some("ECU");
            let kind = if is_ecu || tasks.iter().any(|task| task.wcet_s.contains_key(id)) {
                Kind::Processor
            } else {
                Kind::Interconnect
            };
            let mut part = self.foreign.component(id, kind, self.assumptions);
            part.cost = figure(node, COST)?.unwrap_or(0.0);
            part.bandwidth_bits_per_s =
                (kind == Kind::Interconnect).then(|| self.foreign.bandwidth(self.assumptions));
            self.foreign.model.components.push(part);
            self.foreign.model.subsystems.push(Subsystem {
                components: vec![id.to_owned()],
                ..Subsystem::new(id, kind)
            });
        }
        for link in at(self.root, &["architecture", "link"]) {
            let [from, to] = ["source", "destination"].map(|end| {
                let subsystem =
                    &mut self.foreign.model.subsystems[self.resources.named_by(link, end)?];
                let port = names::fresh(link.attribute("id").unwrap_or("p1"), |name| {
                    subsystem.ports.iter().any(|port| port == name)
                });
                subsystem.ports.push(port.clone());
                Ok((subsystem.name.clone(), port))
            });
            self.foreign.model.connections.push(Connection {
                from: from?,
                to: to?,
            });
            if link.attribute("orientation").or(link.attribute("type")) == Some("DIRECTED") {
                self.foreign
                    .note("Directed links were read as working both ways".to_owned());
            }
        }
        Ok(())
    }

    /// Each connected part of the application is a job. A communication becomes an edge to each of its receivers.
    fn jobs(&mut self, tasks: Vec<Task>) -> Result<(), ReadError> {
        let count = self.processes.nodes.len();
        let (mut successors, mut neighbours) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for dependency in at(self.root, &["application", "dependency"]) {
            let (from, to) = (
                self.processes.named_by(dependency, "source")?,
                self.processes.named_by(dependency, "destination")?,
            );
            if from.min(to) >= self.task_count {
                return Err(error(
                    dependency,
                    "this joins two communications; put a task between them",
                ));
            }
            successors[from].push(to);
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        let mut is_taken = vec![false; count];
        for first in 0..self.task_count {
            let (mut members, mut open) = (BTreeSet::new(), vec![first]);
            while let Some(next) = open.pop() {
                if !std::mem::replace(&mut is_taken[next], true) {
                    members.insert(next);
                    open.extend(&neighbours[next]);
                }
            }
            if !members.is_empty() {
                let job = self.job(&members, &tasks, &successors)?;
                self.foreign.model.application.jobs.push(job);
            }
        }
        Ok(())
    }

    fn job(
        &mut self,
        members: &BTreeSet<usize>,
        tasks: &[Task],
        successors: &[Vec<usize>],
    ) -> Result<Job, ReadError> {
        let is_own = |function: &Node| {
            self.processes
                .named_by(*function, "anchor")
                .is_ok_and(|anchor| members.contains(&anchor))
        };
        let function = at(self.root, &["application", "functions", "function"])
            .into_iter()
            .find(is_own);
        let name = function
            .and_then(|function| attribute(function, &["ID"])?.text())
            .unwrap_or("Job 1");
        let name = names::fresh(name, |name| {
            self.foreign
                .model
                .application
                .jobs
                .iter()
                .any(|job| job.name == name)
        });
        let (mut job, mut period) = (
            Job {
                name,
                ..Job::default()
            },
            None,
        );
        for &member in members.range(..self.task_count) {
            let node = self.processes.nodes[member];
            match (figure(node, PERIOD)?, period) {
                (Some(own), Some(known)) if own != known => {
                    return Err(error(
                        node,
                        format!(
                            "this task has the period {own}, and one that it depends on or feeds has {known}; make them equal"
                        ),
                    ));
                }
                (own, _) => period = period.or(own),
            }
            job.tasks.push(tasks[member].clone());
            for &next in &successors[member] {
                let time = if next < self.task_count {
                    None
                } else {
                    figure(self.processes.nodes[next], TIME)?
                };
                let bits = time.map_or(0.0, |time| {
                    times(
                        time,
                        self.time_unit_s * self.foreign.bandwidth(self.assumptions),
                    )
                });
                self.foreign.note(
                    if time.is_some() {
                        "Messages have the bits that take their time `e`"
                    } else {
                        "Messages with no time `e` have 0 bits"
                    }
                    .to_owned(),
                );
                let receivers = if next < self.task_count {
                    std::slice::from_ref(&next)
                } else {
                    &successors[next]
                };
                job.edges.extend(receivers.iter().map(|&to| Edge {
                    from: tasks[member].name.clone(),
                    to: tasks[to].name.clone(),
                    bits,
                }));
            }
        }
        job.period_s = self.seconds(period, DEFAULT_PERIOD, "period `h`");
        job.lift_deadline();
        let first = self.processes.nodes[members.first().copied().unwrap_or(0)];
        job.order().map_err(|cycle| error(first, cycle))?;
        Ok(job)
    }
}
