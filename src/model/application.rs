//! The application: periodic jobs, each a graph of tasks, and how they are to be protected.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Component, Model, POWER, Subsystem};

/// The mark between a job's name and a task's name in a reference, as in `Video/IDCT`.
pub const JOB_MARK: char = '/';
/// The mark before the number of a later release within the hyperperiod, as in `IDCT#2`.
pub const RELEASE_MARK: char = '#';
/// The largest relative error of a period that is rounded to six digits.
const PERIOD_ROUNDING: f64 = 5e-6;
/// How far a job's number of releases may be from a whole number. The allowance is divided by the
/// number of longest periods in the hyperperiod.
const MAX_RELEASE_MISMATCH: f64 = 1e-3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Application {
    pub scheme: Scheme,
    /// The reliability goal. If it is set, the search minimizes processor time.
    pub max_failure_per_hour: Option<f64>,
    /// The largest number of processors that one task may run on.
    pub max_replicas: u32,
    /// How many further slots one task may have on the processors that run it.
    pub max_reexecutions: u32,
    /// The schedule must survive the permanent failure of any one of these processors.
    pub tolerates_loss_of: Vec<String>,
    pub on_loss: OnLoss,
    pub detectors: Vec<Detector>,
    /// The probability that the vote on a task's inputs goes wrong.
    pub voter_failure: f64,
    /// The time that a processor needs to roll back before it retries a task.
    pub recovery_s: f64,
    pub jobs: Vec<Job>,
}

impl Default for Application {
    fn default() -> Self {
        Self {
            scheme: Scheme::default(),
            max_failure_per_hour: None,
            max_replicas: 2,
            max_reexecutions: 2,
            tolerates_loss_of: Vec::new(),
            on_loss: OnLoss::default(),
            detectors: Vec::new(),
            voter_failure: 0.0,
            recovery_s: 0.0,
            jobs: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
pub enum Scheme {
    /// Several tasks share fixed slots by priority.
    #[default]
    TtSp,
    /// A task uses the slack at once after a fault.
    TtFs,
    /// Each slot belongs to one task.
    NoSharing,
    /// Replicas have imperfect detectors, and a vote decides.
    Voting,
}

impl Scheme {
    pub const ALL: [Self; 4] = [Self::TtSp, Self::TtFs, Self::NoSharing, Self::Voting];

    pub fn title(self) -> &'static str {
        match self {
            Self::TtSp => "TT-SP",
            Self::TtFs => "TT-FS",
            Self::NoSharing => "No sharing",
            Self::Voting => "Detectors and voting",
        }
    }
}

/// How a task survives the loss of its processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum OnLoss {
    /// Virtual mapping: the task moves into a slot that is slack until the loss.
    #[default]
    Migrate,
    /// The step-wise baseline: the task always runs on a second processor too.
    Replicate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Detector {
    pub name: String,
    /// The share of faults that the detector notices.
    pub coverage: f64,
    /// The time that the detector adds, as a share of the task's execution time.
    pub overhead: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    pub period_s: f64,
    /// The deadline, measured from the release. The default is the period.
    pub deadline_s: Option<f64>,
    /// The reliability goal of this job alone.
    pub max_failure_per_hour: Option<f64>,
    pub tasks: Vec<Task>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub name: String,
    /// The worst-case execution time by component. The task can run only on the listed components
    /// and on those that are based on them.
    pub wcet_s: BTreeMap<String, f64>,
    /// The task's power by component, where it differs from the component's general power.
    pub power_w: BTreeMap<String, f64>,
    /// The probability that a fault hits one execution, by component. It replaces the component's
    /// fault rate.
    pub failure_probability: BTreeMap<String, f64>,
    /// The deadline, measured from the job's release, if the task is due before its job is.
    pub deadline_s: Option<f64>,
    /// The only subsystems that may run the task. An empty list allows any.
    pub pinned_to: Vec<String>,
    /// The tasks that must not share a processor with this one. A task of another job is written as
    /// `Job/task`.
    pub apart_from: Vec<String>,
    pub position: Option<(f32, f32)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub from: String,
    pub to: String,
    pub bits: f64,
    /// The points on the canvas that its wire goes through.
    pub via: Vec<(f32, f32)>,
}

/// The names of tasks that wait for each other, with the first repeated at the end.
#[derive(Debug, thiserror::Error)]
#[error("the tasks form the cycle {}; remove one of these edges", .0.join(" → "))]
pub struct TaskCycle(Vec<String>);

impl Task {
    pub fn wcet_of(&self, part: &Component) -> Option<f64> {
        self.wcet_s
            .get(&part.name)
            .copied()
            .or_else(|| Some(self.wcet_s.get(part.based_on.as_ref()?)? / part.speed))
    }

    /// The task's figures that are keyed by the name of a component.
    pub fn figures_by_component(&mut self) -> [&mut BTreeMap<String, f64>; 3] {
        [
            &mut self.wcet_s,
            &mut self.power_w,
            &mut self.failure_probability,
        ]
    }

    pub fn runs_on(&self, model: &Model, component: &str) -> bool {
        model
            .component(component)
            .is_some_and(|part| self.wcet_of(part).is_some())
    }

    /// Returns the task's power on `part`. A variant with no figure for this task takes the figure
    /// of its base, scaled by the ratio of the two components' general powers.
    pub fn power_of(&self, model: &Model, part: &Component) -> f64 {
        let inherited = || {
            let base = model.component(part.based_on.as_ref()?)?;
            Some(
                self.power_w.get(&base.name)?
                    * if base.power_w > 0.0 {
                        part.power_w / base.power_w
                    } else {
                        1.0
                    },
            )
        };
        self.power_w
            .get(&part.name)
            .copied()
            .or_else(inherited)
            .unwrap_or(part.rated(POWER))
    }

    /// Whether a subsystem that is built from `components` may and can run this task.
    pub fn can_run_on(&self, subsystem: &Subsystem, components: &[&Component]) -> bool {
        (self.pinned_to.is_empty() || self.pinned_to.contains(&subsystem.name))
            && !components.is_empty()
            && components
                .iter()
                .all(|component| self.wcet_of(component).is_some())
    }
}

impl Job {
    pub fn due_s(&self) -> f64 {
        self.deadline_s.unwrap_or(self.period_s)
    }

    /// Makes the latest task deadline the job's deadline. If a task with no successor has no
    /// deadline, the job is due no earlier than the end of its period.
    pub fn lift_deadline(&mut self) {
        let is_sink_without_deadline = |task: &Task| {
            task.deadline_s.is_none() && self.edges.iter().all(|edge| edge.from != task.name)
        };
        let period = self
            .tasks
            .iter()
            .any(is_sink_without_deadline)
            .then_some(self.period_s)
            .filter(|&period| period > 0.0);
        let latest = self
            .tasks
            .iter()
            .filter_map(|task| task.deadline_s)
            .chain(period)
            .reduce(f64::max);
        for task in &mut self.tasks {
            if task.deadline_s == latest {
                task.deadline_s = None;
            }
        }
        self.deadline_s = latest.filter(|&latest| latest != self.period_s);
    }

    /// Returns (edge, source task, target task) as indices, for each edge whose two tasks exist.
    pub fn links(&self) -> Vec<(usize, usize, usize)> {
        let tasks = super::names::index(self.tasks.iter().map(|task| &task.name));
        let link = |(index, edge): (usize, &Edge)| {
            Some((
                index,
                *tasks.get(edge.from.as_str())?,
                *tasks.get(edge.to.as_str())?,
            ))
        };
        self.edges.iter().enumerate().filter_map(link).collect()
    }

    /// Returns the tasks in topological order, or else one cycle among them.
    pub fn order(&self) -> Result<Vec<usize>, TaskCycle> {
        let links = self.links();
        let count = self.tasks.len();
        let mut waiting = vec![0; count];
        let mut successors = vec![Vec::new(); count];
        for &(_, from, to) in &links {
            waiting[to] += 1;
            successors[from].push(to);
        }
        let mut order: Vec<usize> = (0..count).filter(|&task| waiting[task] == 0).collect();
        let mut done = 0;
        while let Some(&task) = order.get(done) {
            done += 1;
            for &next in &successors[task] {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    order.push(next);
                }
            }
        }
        let Some(stuck) = waiting.iter().position(|&count| count > 0) else {
            return Ok(order);
        };
        // Every stuck task waits for another, so walking back from one must close a cycle.
        let mut awaited = vec![stuck; count];
        for &(_, from, to) in &links {
            if waiting[from] > 0 {
                awaited[to] = from;
            }
        }
        let start = (0..count).fold(stuck, |task, _| awaited[task]);
        let mut cycle: Vec<usize> = std::iter::successors(Some(start), |&task| {
            Some(awaited[task]).filter(|&next| next != start)
        })
        .collect();
        cycle.reverse();
        let first = (0..cycle.len())
            .min_by_key(|&position| cycle[position])
            .unwrap_or(0);
        cycle.rotate_left(first);
        let names = cycle.iter().chain(cycle.first());
        Err(TaskCycle(
            names.map(|&task| self.tasks[task].name.clone()).collect(),
        ))
    }
}

/// Turns an index into the joined lists of all jobs into a job and an index within that job.
fn locate(lengths: impl Iterator<Item = usize>, mut index: usize) -> Option<(usize, usize)> {
    for (job, length) in lengths.enumerate() {
        if index < length {
            return Some((job, index));
        }
        index -= length;
    }
    None
}

/// Tasks and edges are numbered through all jobs.
impl Application {
    pub fn tasks(&self) -> impl Iterator<Item = (&Job, &Task)> {
        self.jobs
            .iter()
            .flat_map(|job| job.tasks.iter().map(move |task| (job, task)))
    }

    pub fn tasks_mut(&mut self) -> impl Iterator<Item = &mut Task> {
        self.jobs.iter_mut().flat_map(|job| &mut job.tasks)
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.jobs.iter_mut().flat_map(|job| &mut job.edges)
    }

    pub fn pins_a_task_to(&self, processor: &String) -> bool {
        self.tasks()
            .any(|(_, task)| task.pinned_to.contains(processor))
    }

    /// Whether a task is pinned to the processor, or its loss is to be tolerated.
    pub fn names_processor(&self, processor: &String) -> bool {
        self.pins_a_task_to(processor) || self.tolerates_loss_of.contains(processor)
    }

    /// Returns the settings and the jobs' goals, for a caller that has the tasks in a workload.
    pub fn without_tasks(&self) -> Self {
        let goal_of = |job: &Job| Job {
            max_failure_per_hour: job.max_failure_per_hour,
            ..Job::default()
        };
        Self {
            jobs: self.jobs.iter().map(goal_of).collect(),
            detectors: self.detectors.clone(),
            tolerates_loss_of: self.tolerates_loss_of.clone(),
            ..*self
        }
    }

    pub fn task_count(&self) -> usize {
        self.jobs.iter().map(|job| job.tasks.len()).sum()
    }

    pub fn edge_count(&self) -> usize {
        self.jobs.iter().map(|job| job.edges.len()).sum()
    }

    pub fn locate_task(&self, task: usize) -> Option<(usize, usize)> {
        locate(self.jobs.iter().map(|job| job.tasks.len()), task)
    }

    pub fn locate_edge(&self, edge: usize) -> Option<(usize, usize)> {
        locate(self.jobs.iter().map(|job| job.edges.len()), edge)
    }

    pub fn task_number(&self, job: usize, task: usize) -> usize {
        self.jobs[..job]
            .iter()
            .map(|job| job.tasks.len())
            .sum::<usize>()
            + task
    }

    pub fn edge_number(&self, job: usize, edge: usize) -> usize {
        self.jobs[..job]
            .iter()
            .map(|job| job.edges.len())
            .sum::<usize>()
            + edge
    }

    /// Returns the job and the task that `reference` names, when a task of job `from` states it.
    pub fn find_task(&self, from: usize, reference: &str) -> Option<(usize, usize)> {
        let (job, name) = match reference.rsplit_once(JOB_MARK) {
            Some((job, name)) => (self.jobs.iter().position(|other| other.name == job)?, name),
            None => (from, reference),
        };
        Some((
            job,
            self.jobs[job]
                .tasks
                .iter()
                .position(|task| task.name == name)?,
        ))
    }

    /// The inverse of [`Self::find_task`].
    pub fn reference(&self, from: usize, (job, task): (usize, usize)) -> String {
        let name = &self.jobs[job].tasks[task].name;
        if job == from {
            name.clone()
        } else {
            format!("{}{JOB_MARK}{name}", self.jobs[job].name)
        }
    }

    /// Returns the hyperperiod in seconds and the number of each job's releases in it, or `None` if
    /// it holds more than `max_tasks` task releases.
    ///
    /// A period may be a divisor rounded to six digits, as 0.000333333 is of 0.001.
    pub fn hyperperiod(&self, max_tasks: usize) -> Option<(f64, Vec<usize>)> {
        let longest = self.jobs.iter().map(|job| job.period_s).fold(0.0, f64::max);
        for multiple in 1..=max_tasks {
            let span = longest * multiple as f64;
            let releases = || self.jobs.iter().map(|job| span / job.period_s);
            let tasks: f64 = releases()
                .zip(&self.jobs)
                .map(|(count, job)| count.round() * job.tasks.len().max(1) as f64)
                .sum();
            if tasks > max_tasks as f64 {
                break;
            }
            if releases().all(|count| {
                (count - count.round()).abs()
                    <= (PERIOD_ROUNDING * count).min(MAX_RELEASE_MISMATCH / multiple as f64)
            }) {
                return Some((
                    span,
                    releases().map(|count| count.round() as usize).collect(),
                ));
            }
        }
        None
    }
}
