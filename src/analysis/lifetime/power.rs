//! The mean power of each subsystem under a mapping of tasks.

use crate::analysis::redundancy::ticks;
use crate::analysis::schedule::scheduler::TaskMapping;
use crate::model::{Configuration, POWER, SubsystemId, Ticks, Workload, with_ids};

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

/// How much of the named resource each subsystem uses.
pub fn amounts(configuration: Configuration, name: &str) -> Vec<f64> {
    let Configuration {
        platform, design, ..
    } = configuration;
    let Some(resource) = platform
        .resources
        .iter()
        .position(|resource| resource.name == name)
    else {
        return vec![0.0; design.allocation.len()];
    };
    let scale = platform.resources[resource].scale;
    let amount = |(subsystem, option)| scale.amount(ticks(platform, subsystem, option, resource));
    with_ids(&design.allocation).map(amount).collect()
}

#[derive(Clone, Debug)]
struct PowerDraw {
    /// The power between tasks or, for a subsystem that runs no tasks, at all times.
    base_w: f64,
    /// The power while each declared task runs.
    busy_w: Vec<f64>,
}

/// The power that each subsystem draws.
#[derive(Clone, Debug)]
pub struct PowerModel(Vec<PowerDraw>);

impl PowerModel {
    pub fn new(configuration: Configuration, runs_tasks: bool) -> Self {
        let Configuration {
            model,
            platform,
            design,
        } = configuration;
        let tasks = || model.application.tasks().map(|(_, task)| task);
        let draw = |(id, stated_w): (SubsystemId, f64)| {
            let subsystem = &model.subsystems[id];
            let option = &design.allocation[id];
            let component = configuration.first_component(id);
            let (clock, supply) = configuration.clock_and_supply(id, component);
            let level_factor = clock * supply * supply;
            let follows_tasks = runs_tasks
                && subsystem.kind.computes()
                && subsystem.power_w.is_none()
                && tasks().any(|task| task.wcet_of(component).is_some());
            if !follows_tasks {
                let base_w = subsystem.power_w.unwrap_or(level_factor * stated_w);
                return PowerDraw {
                    base_w,
                    busy_w: Vec::new(),
                };
            }
            let copies = f64::from(platform.candidate(id, option).strategy.copies_of_each())
                * option.components.len() as f64;
            PowerDraw {
                base_w: copies * level_factor * component.idle_power_w,
                busy_w: tasks()
                    .map(|task| copies * level_factor * task.power_of(model, component))
                    .collect(),
            }
        };
        Self(with_ids(amounts(configuration, POWER)).map(draw).collect())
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
