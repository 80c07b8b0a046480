//! The mean power of each subsystem under a mapping of tasks.

use super::ChipModel;
use crate::analysis::redundancy::{support_ticks, ticks};
use crate::analysis::schedule::Plan;
use crate::analysis::schedule::run::{Execution, ExecutionOutcome, Simulator};
use crate::analysis::schedule::scheduler::TaskMapping;
use crate::model::{
    Component, ComponentId, Configuration, POWER, SubsystemId, Task, TaskRelease, Ticks, Workload,
    with_ids,
};

/// Each try builds a schedule, so their number bounds the time that balancing takes.
const MAX_BALANCING_TRIES: usize = 150;
/// Balancing minimizes the sum of the power densities raised to this exponent, so that the densest
/// core counts most.
const DENSITY_EXPONENT: i32 = 4;

/// One execution of a task in a run without faults.
pub struct TaskRun {
    pub task: usize,
    pub processor: usize,
    pub duration: Ticks,
}

/// One run of each task, on the processor that `mapping` gives it.
pub fn runs_of(workload: &Workload, mapping: &[usize]) -> Vec<TaskRun> {
    let run = |(task, &processor): (usize, &usize)| TaskRun {
        task,
        processor,
        duration: workload.declared(task).wcet[processor].unwrap_or(0),
    };
    mapping.iter().enumerate().map(run).collect()
}

/// The executions of the plan's run with no fault.
pub fn runs_without_faults(workload: &Workload, plan: &Plan) -> Vec<TaskRun> {
    let simulated = Simulator::new(workload, plan).run(None, |_, _| ExecutionOutcome::Right);
    let run_of = |execution: &Execution| {
        let slot = &plan.slots[execution.slot];
        TaskRun {
            task: execution.task,
            processor: slot.on,
            duration: workload
                .run_time(execution.task, slot.on, slot.detector)
                .unwrap_or(0),
        }
    };
    simulated.executions.iter().map(run_of).collect()
}

/// How much of the named resource each subsystem uses.
pub fn amounts(configuration: Configuration, name: &str) -> Vec<f64> {
    let Configuration {
        platform, design, ..
    } = configuration;
    let Some(resource) = platform.resource_index(name) else {
        return vec![0.0; design.allocation.len()];
    };
    let scale = platform.resources[resource].scale;
    let amount = |(subsystem, option)| scale.amount(ticks(platform, subsystem, option, resource));
    with_ids(&design.allocation).map(amount).collect()
}

/// Returns the mean power of one subsystem if it runs, once each, the tasks that it has on
/// `mapped`, which may be the chip of another design.
pub fn mean_power_w(
    configuration: Configuration,
    id: SubsystemId,
    mapped: Option<&ChipModel>,
) -> f64 {
    let PowerDraw { base_w, busy_w } = PowerDraw::of(configuration, id);
    let work = mapped.and_then(|chip| Some((&chip.work.as_ref()?.0, &chip.initial.hosts)));
    let Some((workload, hosts)) = work.filter(|_| !busy_w.is_empty()) else {
        return base_w;
    };
    let tasks: Vec<&Task> = configuration
        .model
        .application
        .tasks()
        .map(|(_, task)| task)
        .collect();
    let parts = configuration.components(id);
    let extra_joules = |(release, _): (&TaskRelease, _)| {
        let time = |part: &&Component| {
            Some(tasks[release.declared].wcet_of(part)? / part.clock(configuration.level_name(id)))
        };
        (busy_w[release.declared] - base_w) * parts.iter().filter_map(time).fold(0.0, f64::max)
    };
    let hosted = workload
        .tasks
        .iter()
        .zip(hosts)
        .filter(|(_, host)| **host == id);
    base_w + hosted.map(extra_joules).sum::<f64>() / workload.seconds(workload.hyperperiod)
}

#[derive(Clone, Debug)]
struct PowerDraw {
    /// The power between tasks or, for a subsystem that runs no tasks, at all times.
    base_w: f64,
    /// The power while each declared task runs.
    busy_w: Vec<f64>,
}

impl PowerDraw {
    fn constant(base_w: f64) -> Self {
        Self {
            base_w,
            busy_w: Vec::new(),
        }
    }

    fn of(configuration: Configuration, id: SubsystemId) -> Self {
        let Configuration {
            model,
            platform,
            design,
            ..
        } = configuration;
        let subsystem = &model.subsystems[id];
        let option = &design.allocation[id];
        if let Some(fixed_w) = subsystem.power_w {
            return Self::constant(fixed_w);
        }
        let watts = |ticks: fn(_, _, _, _) -> i64| {
            let resource = platform.resource_index(POWER);
            resource.map_or(0.0, |power| {
                platform.resources[power]
                    .scale
                    .amount(ticks(platform, id, option, power))
            })
        };
        let runs_tasks = configuration.runs_tasks(id);
        if !runs_tasks && subsystem.profile.is_none() {
            return Self::constant(watts(ticks));
        }
        // Software and checkers are taken to draw their power at all times.
        let support_w = watts(support_ticks);
        let level = configuration.level_name(id);
        let copies = configuration.strategy(id).powered_copies();
        let part_of = |&part: &ComponentId| {
            let part = &model.components[part];
            (
                part,
                copies * part.power_factor(level),
                model.hardening_price(subsystem, part, POWER),
            )
        };
        let parts: Vec<_> = option.components.iter().map(part_of).collect();
        let base_w = support_w
            + parts
                .iter()
                .map(|(part, factor, _)| factor * part.idle_power_w)
                .sum::<f64>();
        if !runs_tasks {
            let busy = configuration.busy_share(id);
            return Self::constant(busy * watts(ticks) + (1.0 - busy) * base_w);
        }
        let while_running = |(_, task): (_, &Task)| {
            let time = |part: &Component| task.wcet_of(part).unwrap_or(0.0) / part.clock(level);
            let slowest = parts
                .iter()
                .map(|(part, ..)| time(part))
                .fold(f64::MIN_POSITIVE, f64::max);
            // A faster copy idles until the slowest has finished.
            let of_part = |&(part, factor, hardening_w): &(&Component, f64, f64)| {
                let busy = time(part) / slowest;
                factor
                    * (busy * (task.power_of(model, part) + hardening_w)
                        + (1.0 - busy) * part.idle_power_w)
            };
            support_w + parts.iter().map(of_part).sum::<f64>()
        };
        Self {
            base_w,
            busy_w: model.application.tasks().map(while_running).collect(),
        }
    }
}

/// The power that each subsystem draws.
#[derive(Clone, Debug)]
pub struct PowerModel(Vec<PowerDraw>);

impl PowerModel {
    pub fn new(configuration: Configuration) -> Self {
        let subsystems = configuration.model.subsystem_ids();
        Self(
            subsystems
                .map(|id| PowerDraw::of(configuration, id))
                .collect(),
        )
    }

    /// The mean power of the whole chip under a plan.
    pub fn total_w(&self, workload: &Workload, plan: &Plan) -> f64 {
        self.mean_w(workload, &runs_without_faults(workload, plan))
            .iter()
            .sum()
    }

    /// Each subsystem's power while no task runs.
    pub fn idle_w(&self) -> Vec<f64> {
        self.0.iter().map(|draw| draw.base_w).collect()
    }

    /// Each subsystem's mean power over a hyperperiod with these runs.
    pub fn mean_w(&self, workload: &Workload, runs: &[TaskRun]) -> Vec<f64> {
        let mut power_w = self.idle_w();
        for run in runs {
            let subsystem = workload.processors[run.processor].subsystem;
            let PowerDraw { base_w, busy_w } = &self.0[subsystem];
            if let Some(busy_w) = busy_w.get(workload.tasks[run.task].declared) {
                power_w[subsystem] +=
                    (busy_w - base_w) * run.duration as f64 / workload.hyperperiod as f64;
            }
        }
        power_w
    }

    /// Moves tasks off the cores of highest power density, as far as the deadlines allow.
    pub fn balanced(
        &self,
        workload: &Workload,
        areas_mm2: &[f64],
        mut mapped: TaskMapping,
    ) -> TaskMapping {
        let density = |mapping: &[usize]| {
            let power_w = self.mean_w(workload, &runs_of(workload, mapping));
            let subsystems = workload
                .processors
                .iter()
                .map(|processor| processor.subsystem);
            subsystems
                .map(|id| (power_w[id] / areas_mm2[id].max(1e-6)).powi(DENSITY_EXPONENT))
                .sum::<f64>()
        };
        let mut tries = 0;
        for task in (0..workload.tasks.len())
            .cycle()
            .take(2 * workload.tasks.len())
        {
            if tries == MAX_BALANCING_TRIES || !mapped.is_valid() {
                break;
            }
            let density_now = density(&mapped.mapping);
            let mut mapping = mapped.mapping.clone();
            let moves = workload.declared(task).allowed.iter().map(|&to| {
                mapping[task] = to;
                (density(&mapping), to)
            });
            let best = moves.min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, to)) = best.filter(|best| best.0 < density_now) {
                tries += 1;
                let moved = mapped.moved(workload, task, to);
                if moved.is_valid() {
                    mapped = moved;
                }
            }
        }
        mapped
    }
}
