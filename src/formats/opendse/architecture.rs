//! Turns the resources and links of an OpenDSE specification into subsystems and wires.

use super::xml::{attribute, elements_at, figure};
use super::{COST, Reader};
use crate::formats::ReadError;
use crate::model::{Connection, FailureLaw, Kind, Subsystem, Task, names};

impl Reader<'_> {
    /// A resource that runs no task, and is not marked as an ECU, is an interconnect.
    pub(super) fn architecture(&mut self, tasks: &[Task]) -> Result<(), ReadError> {
        for (node, id) in self
            .resources
            .nodes
            .clone()
            .into_iter()
            .zip(self.resources.ids.clone())
        {
            let is_ecu = attribute(node, &["TYPE"]).and_then(|kind| kind.text()) == Some("ECU");
            let computes = is_ecu || tasks.iter().any(|task| task.wcet_s.contains_key(id));
            let kind = if computes {
                Kind::Processor
            } else {
                Kind::Interconnect
            };
            self.add_subsystem(id, kind, figure(node, COST)?.unwrap_or(0.0));
        }
        let wires = self.links()?;
        self.forward_through_processors(&wires);
        self.add_mapping_costs()
    }

    /// Adds a subsystem and its component, which have the same index.
    fn add_subsystem(&mut self, name: &str, kind: Kind, cost: f64) -> usize {
        let mut part = self.imported.component(name, kind, self.defaults);
        part.cost = cost;
        part.bandwidth_bits_per_s =
            (kind == Kind::Interconnect).then(|| self.imported.bandwidth(self.defaults));
        let model = &mut self.imported.model;
        model.subsystems.push(Subsystem {
            components: vec![part.name.clone()],
            ..Subsystem::new(&part.name, kind)
        });
        model.components.push(part);
        model.subsystems.len() - 1
    }

    fn computes(&self, subsystem: usize) -> bool {
        self.imported.model.subsystems[subsystem].kind.computes()
    }

    fn wire(&mut self, ends: [usize; 2], port: &str) {
        let model = &mut self.imported.model;
        let [from, to] = ends.map(|end| {
            let subsystem = &mut model.subsystems[end];
            let port = names::fresh(port, |name| subsystem.ports.iter().any(|port| port == name));
            subsystem.ports.push(port.clone());
            (subsystem.name.clone(), port)
        });
        model.connections.push(Connection {
            from,
            to,
            via: Vec::new(),
        });
    }

    /// Adds the links, and returns the ends of each wire. A wire costs nothing and takes no time, so
    /// a link that has a cost, or is all that lies between two processors, becomes an interconnect.
    fn links(&mut self) -> Result<Vec<[usize; 2]>, ReadError> {
        let mut wires = Vec::new();
        for link in elements_at(self.root, &["architecture", "link"]) {
            let id = link.attribute("id").unwrap_or("p1");
            let ends = [
                self.resources.named_by(link, "source")?,
                self.resources.named_by(link, "destination")?,
            ];
            let cost = figure(link, COST)?.unwrap_or(0.0);
            let first = wires.len();
            if cost > 0.0 || ends.iter().all(|&end| self.computes(end)) {
                let between = self.add_subsystem(id, Kind::Interconnect, cost);
                self.imported.model.components[between].failure = FailureLaw::Fit(0.0);
                self.imported.note("A link that has a cost or joins two processors became an interconnect that never fails".to_owned());
                wires.extend(ends.map(|end| [end, between]));
            } else {
                wires.push(ends);
            }
            for &ends in &wires[first..] {
                self.wire(ends, id);
            }
            if link.attribute("orientation").or(link.attribute("type")) == Some("DIRECTED") {
                self.imported
                    .note("Directed links were read as working both ways".to_owned());
            }
        }
        Ok(wires)
    }

    /// OpenDSE lets a route pass any resource, and a model only its interconnects. So interconnects
    /// that meet only at a processor are wired to each other.
    fn forward_through_processors(&mut self, wires: &[[usize; 2]]) {
        // Interconnects that reach each other have the same label.
        let mut labels = Vec::from_iter(0..self.imported.model.subsystems.len());
        let mut join = |[a, b]: [usize; 2]| {
            let (kept, dropped) = (labels[a], labels[b]);
            labels
                .iter_mut()
                .filter(|label| **label == dropped)
                .for_each(|label| *label = kept);
            kept != dropped
        };
        for &ends in wires
            .iter()
            .filter(|ends| ends.iter().all(|&end| !self.computes(end)))
        {
            join(ends);
        }
        for processor in self.imported.model.processors() {
            let other_end = |&[a, b]: &[usize; 2]| {
                (a == processor)
                    .then_some(b)
                    .or((b == processor).then_some(a))
            };
            let around = Vec::from_iter(wires.iter().filter_map(other_end));
            for pair in around
                .windows(2)
                .map(|pair| [pair[0], pair[1]])
                .filter(|&pair| join(pair))
            {
                self.wire(pair, "via");
                self.imported.note(format!(
                    "Messages may pass \"{}\", so its interconnects were wired to each other; they go on working if it fails",
                    self.resources.ids[processor]
                ));
            }
        }
    }

    /// Every task pays at least for its cheapest mapping, and that resource carries the cost.
    fn add_mapping_costs(&mut self) -> Result<(), ReadError> {
        let mut by_task: Vec<Vec<(f64, usize)>> = vec![Vec::new(); self.processes.nodes.len()];
        for mapping in elements_at(self.root, &["mappings", "mapping"]) {
            by_task[self.processes.named_by(mapping, "source")?].push((
                figure(mapping, COST)?.unwrap_or(0.0),
                self.resources.named_by(mapping, "target")?,
            ));
        }
        for mappings in &by_task[..self.task_count] {
            let Some(&(least, resource)) = mappings.iter().min_by(|a, b| a.0.total_cmp(&b.0))
            else {
                continue;
            };
            self.imported.model.components[resource].cost += least;
            if least > 0.0 {
                self.imported.note(
                    "The cost of each task's cheapest mapping was added to that resource"
                        .to_owned(),
                );
            }
            if mappings.iter().any(|mapping| mapping.0 > least) {
                self.imported.note(
                    "Skipped what a dearer mapping of a task costs beyond its cheapest".to_owned(),
                );
            }
        }
        Ok(())
    }
}
