//! Turns the application graph of an OpenDSE specification into jobs.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::xml::{attribute, elements_at, figure};
use super::{DEFAULT_PERIOD, PERIOD, Reader, TIME};
use crate::formats::ReadError;
use crate::formats::imported::times;
use crate::formats::xml::error;
use crate::model::{Edge, Job, Task, names};

impl Reader<'_> {
    /// Makes a job of each connected part of the application. A communication becomes an edge to
    /// each of its receivers.
    pub(super) fn jobs(&mut self, tasks: Vec<Task>) -> Result<(), ReadError> {
        let count = self.processes.nodes.len();
        let mut successors = vec![Vec::new(); count];
        let mut neighbours = vec![Vec::new(); count];
        for dependency in elements_at(self.root, &["application", "dependency"]) {
            let from = self.processes.named_by(dependency, "source")?;
            let to = self.processes.named_by(dependency, "destination")?;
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
        let mut is_visited = vec![false; count];
        for first in 0..self.task_count {
            let mut members = BTreeSet::new();
            let mut open = vec![first];
            while let Some(next) = open.pop() {
                if !std::mem::replace(&mut is_visited[next], true) {
                    members.insert(next);
                    open.extend(&neighbours[next]);
                }
            }
            if !members.is_empty() {
                let job = self.job(&members, &tasks, &successors)?;
                self.imported.model.application.jobs.push(job);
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
        let is_anchored_here = |function: &Node| {
            self.processes
                .named_by(*function, "anchor")
                .is_ok_and(|anchor| members.contains(&anchor))
        };
        let function = elements_at(self.root, &["application", "functions", "function"])
            .into_iter()
            .find(is_anchored_here);
        let name = function
            .and_then(|function| attribute(function, &["ID"])?.text())
            .unwrap_or("Job 1");
        let name = names::fresh(name, |name| {
            self.imported
                .model
                .application
                .jobs
                .iter()
                .any(|job| job.name == name)
        });
        let mut job = Job {
            name,
            ..Job::default()
        };
        let mut period = None;
        for &member in members.range(..self.task_count) {
            let node = self.processes.nodes[member];
            match (figure(node, PERIOD)?, period) {
                (Some(stated), Some(job_period)) if stated != job_period => {
                    return Err(error(
                        node,
                        format!(
                            "this task has the period {stated}, and one that it depends on or \
                             feeds has {job_period}; make them equal"
                        ),
                    ));
                }
                (stated, _) => period = period.or(stated),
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
                        self.time_unit_s * self.imported.bandwidth(self.defaults),
                    )
                });
                self.imported.note(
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
                    via: Vec::new(),
                }));
            }
        }
        job.period_s = self.seconds(period, DEFAULT_PERIOD, "period `h`");
        job.lift_deadline();
        let first = self.processes.nodes[members.first().copied().unwrap_or(0)];
        job.order()
            .map_err(|cycle| error(first, cycle.to_string()))?;
        Ok(job)
    }
}
