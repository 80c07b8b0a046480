//! The platforms that the sweep tries: each number of each type of processor, on one interconnect.

use crate::model::{Architecture, Kind, Model, Subsystem, names};

pub const MAX_PLATFORMS: usize = 64;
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
    /// The index of the interconnect that new processors are wired to.
    hub: usize,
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
            hub: 0,
            removed: 0,
            tolerates_loss: false,
        };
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
            fixed.architecture.wiring().remove(index - fixed.removed);
            fixed.removed += 1;
            let tolerated = &mut fixed.architecture.tolerates_loss_of;
            fixed.tolerates_loss |= tolerated.contains(&subsystem.name);
            tolerated.retain(|name| *name != subsystem.name);
        }
        let hub = fixed
            .architecture
            .subsystems
            .iter()
            .position(|subsystem| subsystem.kind == Kind::Interconnect);
        fixed.hub = hub.ok_or(NothingToSweep::NoInterconnect)?;
        if fixed.types.is_empty() {
            return Err(NothingToSweep::AllProcessorsFixed);
        }
        Ok(fixed)
    }

    /// Returns each platform's count of each type, with the fewest processors first, and whether
    /// some platforms were left out.
    pub fn counts(&self) -> (Vec<Vec<usize>>, bool) {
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
        (
            all.iter().skip(1).take(MAX_PLATFORMS).cloned().collect(),
            all.len() > MAX_PLATFORMS + 1,
        )
    }

    /// Returns the architecture with `counts[i]` new processors of type `i`.
    pub fn with(&self, counts: &[usize]) -> Architecture {
        let mut architecture = self.architecture.clone();
        for (kind, &count) in self.types.iter().zip(counts) {
            for _ in 0..count {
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
                    self.hub,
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
