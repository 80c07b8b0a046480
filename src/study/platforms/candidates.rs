//! The platforms that the sweep tries: each number of each type of processor.

use crate::model::{
    Architecture, Kind, Model, Routes, Subsystem, SubsystemId, Task, Workload, names,
};
use crate::thinning::spread;

const MAX_PLATFORMS: usize = 64;
/// Where there are more platforms, this many sizes are tried.
const SAMPLED_SIZES: usize = 8;
/// A platform may have this many processors more than are drawn.
const EXTRA_PROCESSORS: usize = 2;

#[derive(Debug, thiserror::Error)]
pub enum NothingToSweep {
    #[error("the sweep wires its processors to an interconnect, and there is none; draw one")]
    NoInterconnect,
    #[error(
        "every processor has a task pinned to it, runs a function or is in a group, so none can \
         be varied; draw another"
    )]
    AllProcessorsFixed,
}

/// The drawn platform without the processors that the sweep varies.
pub struct FixedPlatform {
    architecture: Architecture,
    /// One unnamed subsystem for each type of processor.
    types: Vec<Subsystem>,
    /// The index of the interconnect that each new processor is wired to, in turn. They take the
    /// places of those that were taken out.
    hubs: Vec<usize>,
    /// How many processors of each type were taken out.
    drawn_counts: Vec<usize>,
    /// The number of processors that were taken out.
    removed: usize,
    /// Whether the loss of a removed processor was to be tolerated. If so, the loss of each new
    /// processor must be tolerated too.
    tolerates_loss: bool,
}

impl FixedPlatform {
    /// Removes the processors that can vary. A processor stays if a task is pinned to it, if it
    /// runs a function, if it is in a group, or if it can run no task.
    pub fn of(model: &Model) -> Result<Self, NothingToSweep> {
        let runs_a_task = |component: &&String| {
            model
                .application
                .tasks()
                .any(|(_, task)| task.runs_on(model, component))
        };
        let mut fixed = Self {
            architecture: Architecture::drawn_in(model),
            types: Vec::new(),
            hubs: Vec::new(),
            drawn_counts: Vec::new(),
            removed: 0,
            tolerates_loss: false,
        };
        let routes = Routes::new(model, &model.subsystem_ids_by_name());
        let mut places = Vec::new();
        for index in model.processors() {
            let subsystem = &model.subsystems[index];
            let useful: Vec<&String> = subsystem.components.iter().filter(runs_a_task).collect();
            let is_fixed = model.application.pins_a_task_to(&subsystem.name)
                || model.is_in_a_group(&subsystem.name)
                || model
                    .functions
                    .iter()
                    .any(|function| function.runs_on == subsystem.name);
            if useful.is_empty() || is_fixed {
                continue;
            }
            for name in useful {
                if fixed
                    .types
                    .iter()
                    .all(|listed| listed.components[0] != *name)
                {
                    fixed.types.push(Subsystem {
                        components: vec![name.clone()],
                        min_mhz: subsystem.min_mhz,
                        profile: model
                            .component(name)
                            .and_then(|part| model.profile_for(part))
                            .cloned(),
                        ..Subsystem::new("", subsystem.kind)
                    });
                }
            }
            fixed.drawn_counts.resize(fixed.types.len(), 0);
            let built_from = model.built_from(subsystem);
            let is_drawn = |listed: &Subsystem| {
                built_from
                    .first()
                    .is_some_and(|part| part.name == listed.components[0])
            };
            fixed.drawn_counts[fixed.types.iter().position(is_drawn).unwrap_or(0)] += 1;
            places.extend(
                routes
                    .wired_to(SubsystemId(index))
                    .into_iter()
                    .find(|&next| routes.forwards(next)),
            );
            fixed.architecture.wiring().remove(index - fixed.removed);
            fixed.removed += 1;
            let tolerated = &mut fixed.architecture.tolerates_loss_of;
            fixed.tolerates_loss |= tolerated.contains(&subsystem.name);
            tolerated.retain(|name| *name != subsystem.name);
        }
        let kept = &fixed.architecture.subsystems;
        let index_of = |place: SubsystemId| {
            kept.iter()
                .position(|subsystem| subsystem.name == model.subsystems[place].name)
        };
        fixed.hubs = places.into_iter().filter_map(index_of).collect();
        if fixed.hubs.is_empty() {
            let first = kept
                .iter()
                .position(|subsystem| subsystem.kind == Kind::Interconnect);
            fixed
                .hubs
                .push(first.ok_or(NothingToSweep::NoInterconnect)?);
        }
        if fixed.types.is_empty() {
            return Err(NothingToSweep::AllProcessorsFixed);
        }
        Ok(fixed)
    }

    /// Returns the platform with one processor of each type.
    pub fn with_each_type(&self) -> Architecture {
        self.with(&vec![1; self.types.len()])
    }

    /// Returns each platform's count of each type, with the fewest processors first, and whether
    /// some platforms were left out.
    pub fn counts(&self, workload: &Workload, model: &Model) -> (Vec<Vec<usize>>, bool) {
        let mut all = vec![vec![0; self.types.len()]];
        let mut extended_count = 0;
        while all.len() <= MAX_PLATFORMS + 1
            && all[extended_count].iter().sum::<usize>() < self.removed + EXTRA_PROCESSORS
        {
            // Adding only the last type that is present, or a later type, reaches each platform
            // once.
            let last_present = all[extended_count]
                .iter()
                .rposition(|&count| count > 0)
                .unwrap_or(0);
            for kind in last_present..self.types.len() {
                let mut larger = all[extended_count].clone();
                larger[kind] += 1;
                all.push(larger);
            }
            extended_count += 1;
        }
        if all.len() <= MAX_PLATFORMS + 1 {
            return (all.split_off(1), false);
        }
        // The drawn platform comes first, so that even a short sweep has an answer.
        let least = self.least_size(workload, model).min(self.removed);
        let small = all
            .into_iter()
            .skip(1)
            .take(MAX_PLATFORMS)
            .filter(|counts| counts.iter().sum::<usize>() >= least);
        let mut tried = vec![self.drawn_counts.clone()];
        for counts in small.chain(self.samples(least)) {
            if !tried.contains(&counts) {
                tried.push(counts);
            }
        }
        (tried, true)
    }

    /// No platform with fewer new processors than this has the time for all tasks.
    fn least_size(&self, workload: &Workload, model: &Model) -> usize {
        let shortest = |task: &Task| {
            model
                .components
                .iter()
                .filter_map(|part| task.wcet_of(part))
                .fold(f64::INFINITY, f64::min)
        };
        let load: f64 = model
            .application
            .tasks()
            .map(|(job, task)| shortest(task) / job.period_s)
            .sum();
        (load as usize)
            .saturating_sub(workload.processors.len() - self.removed)
            .max(1)
    }

    /// Returns platforms of evenly spaced sizes, the largest first: in the drawn mix, and of each type
    /// alone.
    fn samples(&self, least: usize) -> impl Iterator<Item = Vec<usize>> {
        let sizes = spread(self.removed + EXTRA_PROCESSORS - least + 1, SAMPLED_SIZES);
        sizes.into_iter().rev().flat_map(move |extra| {
            let size = least + extra;
            let mixed = self
                .drawn_counts
                .iter()
                .map(|count| (count * size).div_ceil(self.removed))
                .collect();
            let pure = move |kind: usize| {
                Vec::from_iter(
                    (0..self.types.len()).map(|other| if other == kind { size } else { 0 }),
                )
            };
            [mixed]
                .into_iter()
                .chain((0..self.types.len().min(SAMPLED_SIZES)).map(pure))
        })
    }

    /// Returns the architecture with `counts[i]` new processors of type `i`.
    pub fn with(&self, counts: &[usize]) -> Architecture {
        let mut architecture = self.architecture.clone();
        let mut hubs = self.hubs.iter().cycle();
        for (kind, &count) in self.types.iter().zip(counts) {
            for &hub in hubs.by_ref().take(count) {
                let name = names::fresh(&format!("{} 1", kind.components[0]), |name| {
                    architecture.has_name(name)
                });
                if self.tolerates_loss {
                    architecture.tolerates_loss_of.push(name.clone());
                }
                architecture.wiring().add(
                    Subsystem {
                        name,
                        ..kind.clone()
                    },
                    hub,
                );
            }
        }
        architecture
    }

    pub fn describe(&self, counts: &[usize]) -> String {
        let present = self
            .types
            .iter()
            .zip(counts)
            .filter(|(_, count)| **count > 0);
        present
            .map(|(kind, count)| format!("{count} × {}", kind.components[0]))
            .collect::<Vec<_>>()
            .join(" + ")
    }
}
