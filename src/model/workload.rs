//! A validated application on its platform, unrolled to the hyperperiod, with indices and whole
//! ticks.

use std::collections::HashMap;
use std::sync::Arc;

use super::application::{JOB_MARK, RELEASE_MARK};
use super::network::{Channel, Links, Sender};
use super::{Configuration, CopyRates, Detector, Job, SubsystemId, Vote};

pub const MAX_TASK_RELEASES: usize = 20_000;
pub const MAX_PROCESSORS: usize = 512;
/// No deadline, and no time in a schedule, lies more than this many hyperperiods ahead.
pub const MAX_HYPERPERIODS: f64 = 100.0;
/// A hyperperiod has at most 10 to this power ticks, and more than a tenth as many.
const HYPERPERIOD_DIGITS: i32 = 11;

pub type Ticks = i64;

#[derive(Clone, Debug, PartialEq)]
pub struct Workload {
    /// This is a power of ten, so that decimal times add up exactly.
    pub ticks_per_s: f64,
    pub hyperperiod: Ticks,
    /// The processors and accelerators, in the model's order.
    pub processors: Vec<Processor>,
    pub subsystem_names: Arc<[String]>,
    pub declared: Arc<Vec<DeclaredTask>>,
    /// The task releases in the list scheduler's order, which puts each after its predecessors.
    pub tasks: Arc<Vec<TaskRelease>>,
    /// The most slots of a task beyond its first on each processor.
    pub max_reexecutions: usize,
    pub jobs: usize,
    pub job_releases: usize,
    pub detectors: Vec<Detector>,
    /// -ln of the probability that one vote succeeds.
    pub voter_hazard: f64,
    /// For each declared task and each processor, the fault rates of its copies during an
    /// execution, if they are known.
    fault_rates: Arc<Vec<Vec<Option<CopyRates>>>>,
    pub(super) links: Arc<Links>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Processor {
    pub name: String,
    pub subsystem: SubsystemId,
    pub vote: Vote,
    /// The time to roll back before a retry.
    pub recovery: Ticks,
    /// Each degraded state has a copy of the workload, so the large parts are shared.
    pub sender: Arc<Sender>,
}

/// What all releases of a task share.
#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredTask {
    /// The task's plain name, or `qualified` if another job has a task of that name.
    pub name: String,
    /// The name in the form `Job/task`.
    pub qualified: String,
    /// The index of the task's job.
    pub job: usize,
    /// The worst-case execution time on each processor. It is `None` where the task cannot run, or
    /// is pinned elsewhere.
    pub wcet: Vec<Option<Ticks>>,
    /// The processors that can run the task.
    pub allowed: Vec<usize>,
    pub apart_from: Vec<usize>,
    /// The size of the task's message, which is that of its largest outgoing edge.
    pub bits: f64,
}

/// One release of a task.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskRelease {
    pub declared: usize,
    /// The index of the job release that this belongs to, counted through all jobs.
    pub job_release: usize,
    /// Which release of its job this is, counted from 1.
    pub number: usize,
    pub release: Ticks,
    pub deadline: Ticks,
    /// The latest start at which this task and its successors meet their deadlines, at mean
    /// execution times.
    pub latest_start: Ticks,
    /// The indices of the direct predecessors in [`Workload::tasks`].
    pub before: Vec<usize>,
    /// The indices of the direct successors in [`Workload::tasks`].
    pub after: Vec<usize>,
}

/// Returns the rates of each task on each host. An execution lasts as long as its slowest copy, so
/// a faster copy's rate is spread over that time.
fn fault_rates(configuration: Configuration, hosts: &[SubsystemId]) -> Vec<Vec<Option<CopyRates>>> {
    let model = configuration.model;
    let mut rates = vec![Vec::with_capacity(hosts.len()); model.application.task_count()];
    for &host in hosts {
        let groups = configuration.copy_groups(host);
        let rate_of = |part| configuration.transient_faults_per_s(host, part);
        let parts: Vec<_> = groups
            .iter()
            .map(|group| &model.components[group.component])
            .map(|part| {
                (
                    part,
                    rate_of(part),
                    configuration.clock_and_supply(host, part).0,
                )
            })
            .collect();
        for (of_task, (_, task)) in rates.iter_mut().zip(model.application.tasks()) {
            let hardware = parts.iter().map(|&(part, general, _)| {
                configuration
                    .task_faults_per_s(host, part, task)
                    .or(general)
            });
            let mut copy_rates = configuration.copy_rates(&groups, hardware.collect(), rate_of);
            if let Some(copy_rates) = copy_rates.as_mut().filter(|rates| rates.len() > 1) {
                let times = || {
                    parts
                        .iter()
                        .map(|(part, _, clock)| task.wcet_of(part).unwrap_or(0.0) / clock)
                };
                let slowest = times().fold(f64::MIN_POSITIVE, f64::max);
                for (rate, time) in copy_rates.iter_mut().zip(times()) {
                    *rate *= time / slowest;
                }
            }
            of_task.push(copy_rates);
        }
    }
    rates
}

impl Workload {
    /// Returns `None` if there are no tasks, or if the design leaves a task with no processor. The
    /// system must be valid.
    pub fn of(configuration: Configuration) -> Option<Self> {
        let model = configuration.model;
        let application = &model.application;
        let (hyperperiod_s, releases) = application
            .hyperperiod(MAX_TASK_RELEASES)
            .filter(|_| application.task_count() > 0)?;
        let hosts = model.processor_ids();
        let built_from: Vec<_> = model
            .subsystem_ids()
            .map(|subsystem| configuration.components(subsystem))
            .collect();
        let ticks_per_s = 10_f64.powi(HYPERPERIOD_DIGITS - hyperperiod_s.log10().ceil() as i32);
        let processor = |(&subsystem, sender): (&SubsystemId, Arc<Sender>)| Processor {
            name: model.subsystems[subsystem].name.clone(),
            subsystem,
            vote: configuration.vote(subsystem),
            recovery: 0,
            sender,
        };
        let links = Links::new(model, &built_from);
        let mut workload = Self {
            ticks_per_s,
            hyperperiod: (hyperperiod_s * ticks_per_s).round() as Ticks,
            processors: hosts
                .iter()
                .zip(links.senders(&hosts))
                .map(processor)
                .collect(),
            subsystem_names: model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.name.clone())
                .collect(),
            declared: Arc::default(),
            tasks: Arc::default(),
            jobs: application.jobs.len(),
            job_releases: 0,
            detectors: application.detectors.clone(),
            max_reexecutions: application.max_reexecutions as usize,
            voter_hazard: -(-application.voter_failure).ln_1p(),
            fault_rates: Arc::new(fault_rates(configuration, &hosts)),
            links: Arc::new(links),
        };
        for (index, &host) in hosts.iter().enumerate() {
            let clocks = built_from[host]
                .iter()
                .map(|part| configuration.clock_and_supply(host, part).0);
            workload.processors[index].recovery =
                workload.ticks(application.recovery_s / clocks.fold(f64::INFINITY, f64::min));
        }
        let mut name_counts: HashMap<&str, usize> = HashMap::new();
        for (_, task) in application.tasks() {
            *name_counts.entry(&task.name).or_default() += 1;
        }
        let numbered_jobs = application.jobs.iter().enumerate();
        let tasks = numbered_jobs
            .flat_map(|(index, job)| job.tasks.iter().map(move |task| (index, job, task)));
        for (job_index, job, task) in tasks {
            let wcet_on = |&host: &SubsystemId| {
                if !task.can_run_on(&model.subsystems[host], &built_from[host]) {
                    return None;
                }
                // The slowest copy sets the pace.
                let seconds = built_from[host].iter().filter_map(|part| {
                    Some(task.wcet_of(part)? / configuration.clock_and_supply(host, part).0)
                });
                Some(workload.ticks(seconds.fold(0.0, f64::max)).max(1))
            };
            let wcet: Vec<_> = hosts.iter().map(wcet_on).collect();
            let qualified = format!("{}{JOB_MARK}{}", job.name, task.name);
            Arc::make_mut(&mut workload.declared).push(DeclaredTask {
                name: if name_counts[task.name.as_str()] == 1 {
                    task.name.clone()
                } else {
                    qualified.clone()
                },
                qualified,
                job: job_index,
                allowed: (0..hosts.len())
                    .filter(|&processor| wcet[processor].is_some())
                    .collect(),
                wcet,
                apart_from: Vec::new(),
                bits: 0.0,
            });
        }
        let mut job_deadlines = Vec::new();
        for (index, (job, releases)) in application.jobs.iter().zip(releases).enumerate() {
            let first = application.task_number(index, 0);
            for (declared, task) in (first..).zip(&job.tasks) {
                for reference in &task.apart_from {
                    let other = application
                        .find_task(index, reference)
                        .map(|(job, task)| application.task_number(job, task))?;
                    let all = Arc::make_mut(&mut workload.declared);
                    all[declared].apart_from.push(other);
                    all[other].apart_from.push(declared);
                }
            }
            workload.unroll(job, first, releases, &mut job_deadlines)?;
        }
        workload.sort(&job_deadlines);
        Some(workload)
    }

    /// Adds every release of `job`, whose first task has the index `first` in `declared`.
    fn unroll(
        &mut self,
        job: &Job,
        first: usize,
        releases: usize,
        job_deadlines: &mut Vec<Ticks>,
    ) -> Option<()> {
        let count = job.tasks.len();
        let mut before = vec![Vec::new(); count];
        let mut after = vec![Vec::new(); count];
        for (edge, from, to) in job.links() {
            let bits = &mut Arc::make_mut(&mut self.declared)[first + from].bits;
            *bits = bits.max(job.edges[edge].bits);
            before[to].push(from);
            after[from].push(to);
        }
        let due: Vec<Ticks> = job
            .tasks
            .iter()
            .map(|task| self.ticks(task.deadline_s.unwrap_or(f64::INFINITY).min(job.due_s())))
            .collect();
        let mut latest_start = vec![0; count];
        for task in job.order().ok()?.into_iter().rev() {
            let declared = &self.declared[first + task];
            let mean = declared
                .wcet
                .iter()
                .flatten()
                .sum::<Ticks>()
                .checked_div(declared.allowed.len() as Ticks)?;
            latest_start[task] = after[task]
                .iter()
                .map(|&next| latest_start[next])
                .fold(due[task], Ticks::min)
                - mean;
        }
        for number in 0..releases {
            let release = self.hyperperiod * number as Ticks / releases as Ticks;
            let base = self.tasks.len();
            Arc::make_mut(&mut self.tasks).extend((0..count).map(|task| TaskRelease {
                declared: first + task,
                job_release: self.job_releases,
                number: number + 1,
                release,
                deadline: release + due[task],
                latest_start: release + latest_start[task],
                before: before[task].iter().map(|other| base + other).collect(),
                after: after[task].iter().map(|other| base + other).collect(),
            }));
            job_deadlines.push(release + self.ticks(job.due_s()));
            self.job_releases += 1;
        }
        Some(())
    }

    /// Sorts the task releases by earliest job deadline, and within a job by longest critical path.
    fn sort(&mut self, job_deadlines: &[Ticks]) {
        let mut numbered: Vec<(usize, TaskRelease)> =
            std::mem::take(Arc::make_mut(&mut self.tasks))
                .into_iter()
                .enumerate()
                .collect();
        numbered.sort_by_key(|(_, task)| {
            (
                job_deadlines[task.job_release],
                task.job_release,
                task.latest_start,
            )
        });
        let mut new_index = vec![0; numbered.len()];
        for (new, (old, _)) in numbered.iter().enumerate() {
            new_index[*old] = new;
        }
        for (_, mut task) in numbered {
            for other in task.before.iter_mut().chain(&mut task.after) {
                *other = new_index[*other];
            }
            Arc::make_mut(&mut self.tasks).push(task);
        }
    }

    /// Converts seconds to ticks. The result is capped so that no sum over all slots overflows. A
    /// time at the cap misses every deadline that validation allows.
    #[inline]
    pub fn ticks(&self, seconds: f64) -> Ticks {
        (seconds * self.ticks_per_s)
            .round()
            .min(MAX_HYPERPERIODS * 2.0 * self.hyperperiod as f64) as Ticks
    }

    pub fn seconds(&self, ticks: Ticks) -> f64 {
        ticks as f64 / self.ticks_per_s
    }

    pub fn periods_per_hour(&self) -> f64 {
        super::SECONDS_PER_HOUR / self.seconds(self.hyperperiod)
    }

    /// Adds the delay of each subsystem to every message that passes through it.
    pub fn delay_wires(&mut self, delays_s: &[f64]) {
        Arc::make_mut(&mut self.links).delays_s = delays_s.to_vec();
        for channel in self
            .processors
            .iter_mut()
            .flat_map(|processor| &mut Arc::make_mut(&mut processor.sender).channels)
        {
            channel.delay_s = self.links.delay_s(&channel.interconnects);
        }
    }

    /// Returns this workload with each processor at a share of its speed, or `None` if some task is
    /// left with no processor to run on.
    pub fn at_speeds(&self, speeds: &[f64]) -> Option<Self> {
        let mut slowed = self.clone();
        for declared in Arc::make_mut(&mut slowed.declared) {
            for (wcet, &speed) in declared
                .wcet
                .iter_mut()
                .zip(speeds)
                .filter(|(_, speed)| **speed != 1.0)
            {
                *wcet = wcet
                    .filter(|_| speed > 0.0)
                    .map(|wcet| self.ticks(self.seconds(wcet) / speed));
            }
            declared
                .allowed
                .retain(|&processor| speeds[processor] > 0.0);
            declared.allowed.first()?;
        }
        Some(slowed)
    }

    #[inline]
    pub fn declared(&self, task: usize) -> &DeclaredTask {
        &self.declared[self.tasks[task].declared]
    }

    /// Whether the task belongs to `job`. With no job, every task does.
    pub fn is_of_job(&self, task: usize, job: Option<usize>) -> bool {
        job.is_none_or(|job| self.declared(task).job == job)
    }

    pub fn label(&self, task: usize) -> String {
        match (&self.declared(task).name, self.tasks[task].number) {
            (name, 1) => name.clone(),
            (name, number) => format!("{name}{RELEASE_MARK}{number}"),
        }
    }

    /// The time to reserve for one execution. A processor that retries by itself needs room for the
    /// retry too.
    #[inline]
    pub fn duration(
        &self,
        task: usize,
        processor: usize,
        detector: Option<usize>,
    ) -> Option<Ticks> {
        let once = self.run_time(task, processor, detector)?;
        let Processor { vote, recovery, .. } = &self.processors[processor];
        Some(if vote.retried > 0.0 {
            2 * once + recovery
        } else {
            once
        })
    }

    /// Returns this workload with no processor retrying by itself, or `None` if none does.
    pub fn without_own_retries(&self) -> Option<Self> {
        self.processors
            .iter()
            .find(|processor| processor.vote.retried > 0.0)?;
        let mut plain = self.clone();
        for processor in &mut plain.processors {
            processor.vote.retried = 0.0;
        }
        Some(plain)
    }

    /// The time of one execution, with the detector's overhead.
    #[inline]
    pub fn run_time(
        &self,
        task: usize,
        processor: usize,
        detector: Option<usize>,
    ) -> Option<Ticks> {
        let wcet = self.declared(task).wcet[processor]?;
        Some(detector.map_or(wcet, |detector| {
            wcet + self.ticks(self.seconds(wcet) * self.detectors[detector].overhead)
        }))
    }

    /// The processors that may run some task at an unknown fault rate.
    pub fn unrated_processors(&self) -> Vec<usize> {
        let is_unrated = |&on: &usize| {
            let mut tasks = self.declared.iter().zip(self.fault_rates.iter());
            tasks.any(|(declared, rates)| declared.wcet[on].is_some() && rates[on].is_none())
        };
        (0..self.processors.len()).filter(is_unrated).collect()
    }

    /// Whether the model states any way in which an execution can be lost.
    pub fn can_have_faults(&self) -> bool {
        self.voter_hazard > 0.0
            || self.fault_rates.iter().flatten().any(Option::is_some)
            || self
                .processors
                .iter()
                .any(|processor| processor.vote.checker.is_some())
    }

    /// The fault rates of the processor's copies while they run the task, if they are known.
    pub fn fault_rates(&self, task: usize, processor: usize) -> Option<&CopyRates> {
        self.fault_rates[self.tasks[task].declared][processor].as_ref()
    }

    #[inline]
    pub fn channel(&self, from: usize, channel: usize) -> &Channel {
        &self.processors[from].sender.channels[channel]
    }

    /// The time that the task's message takes on the channel.
    #[inline]
    pub fn transfer(&self, task: usize, channel: &Channel) -> Ticks {
        self.ticks(self.declared(task).bits / channel.bits_per_s + channel.delay_s)
    }
}
