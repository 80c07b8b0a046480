//! One set of cores as a chip, and the design that it becomes.

use std::sync::Arc;

use crate::analysis::lifetime::ChipModel;
use crate::analysis::redundancy::total_ticks;
use crate::analysis::schedule::scheduler::Genome;
use crate::analysis::schedule::scheduler::protection::add_retries;
use crate::analysis::schedule::{Plan, stored};
use crate::model::{Design, POWER, Schedule, System};

pub struct Candidate {
    pub system: Arc<System>,
    pub chip: ChipModel,
}

impl Candidate {
    /// Returns the design with these cores, their floorplan and their schedule.
    pub fn design(&self) -> Design {
        let mut design = Design {
            schedule: self.schedule(),
            ..self.system.current.clone()
        };
        // A floorplan that had to move a pinned block would replace the user's pin.
        if self.chip.outgrown_pins(&design).is_empty() {
            design.blocks.clone_from(&self.chip.blocks);
        }
        design
    }

    /// The chip's mapping, with retries where they fit and a schedule for each tolerated loss.
    fn schedule(&self) -> Option<Schedule> {
        let (workload, mapped) = self.chip.work.as_ref()?;
        let application = &self.system.model.application;
        let plain = Genome::of_mapping(&mapped.mapping);
        let mut genome = plain.clone();
        add_retries(workload, application, application.scheme, &mut genome);
        let protected = (genome != plain).then(|| {
            genome
                .build(workload, application.scheme)
                .plan(workload, &genome.genes)
        });
        Some(stored(
            workload,
            protected.as_ref().unwrap_or(&mapped.plan),
            &self.emergencies()?,
        ))
    }

    /// Returns the plan for each tolerated loss, or `None` if the chip does not outlive one of
    /// them.
    pub fn emergencies(&self) -> Option<Vec<(usize, Plan)>> {
        let tolerated = &self.system.model.application.tolerates_loss_of;
        let processors = self
            .chip
            .work
            .iter()
            .flat_map(|(workload, _)| workload.processors.iter().enumerate());
        processors
            .filter(|(_, processor)| tolerated.contains(&processor.name))
            .map(|(lost, processor)| {
                Some((
                    lost,
                    self.chip
                        .degraded(self.chip.speeds_without(&[processor.subsystem]))?
                        .1?,
                ))
            })
            .collect()
    }

    pub fn die_area_mm2(&self) -> f64 {
        self.chip.die().unwrap_or_default().area_mm2()
    }

    /// Returns the share by which the chip exceeds the limit on a resource other than area, or 0.
    pub fn excess(&self, name: &str, limit: f64) -> f64 {
        let platform = &self.system.platform;
        let used = match platform.resource_index(name) {
            _ if name == POWER => self.chip.initial.power_w.iter().sum(),
            Some(index) => platform.resources[index].scale.amount(total_ticks(
                platform,
                &self.system.current.allocation,
                index,
            )),
            None => 0.0,
        };
        if used > limit {
            (used - limit) / used
        } else {
            0.0
        }
    }
}
