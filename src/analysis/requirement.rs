//! The requirements that a model states, and which of them a design misses.

use super::{Evaluation, Metric};
use crate::model::SubsystemId;

#[derive(Clone, Debug, PartialEq)]
pub enum Requirement {
    /// The model's goal or limit for a metric; see [`Metric::bound`].
    Bound(Metric),
    Deadlines,
    /// All the requirements of the function with this index.
    Function(usize),
    /// The memory must be large enough for all that is stored in it.
    MemorySize(SubsystemId),
}

impl Evaluation {
    /// A requirement whose figure was not computed does not count as missed.
    pub fn misses(&self, requirement: &Requirement) -> bool {
        self.is_missed(requirement).unwrap_or(false)
    }

    /// Returns `None` if the requirement has no bound, or if its figure was not computed.
    fn is_missed(&self, requirement: &Requirement) -> Option<bool> {
        let hardware = || Some(&self.allocation.as_ref()?.figures);
        Some(match requirement {
            // The allocation's figures compare decimals and hazards exactly, which a comparison of
            // the metrics would not.
            Requirement::Bound(Metric::Unreliability) => hardware()?.misses_target,
            Requirement::Bound(Metric::Resource(name)) => {
                let resources = &self.system.platform.resources;
                hardware()?
                    .exceeded
                    .iter()
                    .any(|&index| resources[index].name == *name)
            }
            Requirement::Bound(metric) => {
                let bound = metric.bound(&self.system.model)?;
                let value = self.metric(metric)?;
                if *metric == Metric::MttfYears {
                    value < bound
                } else {
                    value > bound
                }
            }
            Requirement::Deadlines => match &self.schedule {
                Some(schedule) => !schedule.meets_deadlines(),
                None => !self.chip()?.meets_deadlines(),
            },
            Requirement::Function(index) => !hardware()?.functions[*index].unmet.is_empty(),
            Requirement::MemorySize(id) => hardware()?
                .overfull_memories
                .iter()
                .any(|memory| memory.0 == *id),
        })
    }

    /// Every requirement that the design misses. A target for the MTTF makes this run the lifetime
    /// simulation.
    pub fn unmet(&self) -> Vec<Requirement> {
        let platform = &self.system.platform;
        let resources = platform
            .resources
            .iter()
            .map(|resource| Metric::Resource(resource.name.clone()));
        let metrics = [Metric::Unreliability]
            .into_iter()
            .chain(resources)
            .chain(Metric::RECORDED.iter().cloned());
        metrics
            .map(Requirement::Bound)
            .chain([Requirement::Deadlines])
            .chain((0..platform.functions.len()).map(Requirement::Function))
            .chain(platform.subsystem_ids().map(Requirement::MemorySize))
            .filter(|requirement| self.misses(requirement))
            .collect()
    }
}
