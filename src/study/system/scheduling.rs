//! Finds a schedule for the hardware of one design, and an emergency schedule for each core's loss.

use crate::analysis::lifetime::power::{PowerModel, amounts};
use crate::analysis::schedule::scheduler::protection::{add_retries, plan_on};
use crate::analysis::schedule::scheduler::{Effort, Genome, TaskMapping};
use crate::analysis::schedule::{Plan, stored};
use crate::model::{AREA, Application, OnLoss, POWER, Schedule, System, Workload};
use crate::search::{Random, SearchProblem};
use crate::study::schedule::{Encoding, Walker, all_genomes};

/// Up to this many tasks times processors, every processor gets an emergency schedule. Above it,
/// only those whose loss must be tolerated do.
const MAX_EMERGENCY_SIZE: usize = 1000;

/// The application on one design's hardware.
///
/// A workload's order of tasks depends on the processors. So the genomes that go in and out number
/// the tasks as they are declared, and stay valid on other processors.
pub struct Scheduler<'a> {
    system: &'a System,
    pub workload: Workload,
    /// The application with the requirements that the normal schedule must meet by itself.
    application: Application,
    /// The workload's index of each task, by the number that it has in a genome.
    indices: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    pub fn new(system: &'a System) -> Option<Self> {
        let stated = &system.model.application;
        // The jobs' tasks are in the workload, and copying them would take longer than all else.
        let mut application = stated.without_tasks();
        if application.on_loss == OnLoss::Migrate {
            application.tolerates_loss_of.clear();
        }
        let workload = Workload::of(system.as_stated())?;
        let mut indices = Vec::from_iter(0..workload.tasks.len());
        indices.sort_by_key(|&task| (workload.tasks[task].declared, workload.tasks[task].number));
        Some(Self {
            system,
            workload,
            application,
            indices,
        })
    }

    /// Returns the genome in the workload's numbering, if each task can run where the genome puts
    /// it.
    fn read(&self, genome: &Genome) -> Option<Genome> {
        Some(genome.renumbered(&self.indices)).filter(|genome| genome.can_run(&self.workload))
    }

    fn written(&self, genome: &Genome) -> Genome {
        let mut numbers = vec![0; self.indices.len()];
        for (number, &task) in self.indices.iter().enumerate() {
            numbers[task] = number;
        }
        genome.renumbered(&numbers)
    }

    /// Returns every mapping, if there are at most `max_count`.
    pub fn all_genomes(&self, max_count: usize) -> Option<Vec<Genome>> {
        Some(
            all_genomes(&self.encoding(), max_count)?
                .map(|genome| self.written(&genome))
                .collect(),
        )
    }

    pub fn mutated(&self, genome: &Genome, random: &mut Random) -> Option<Genome> {
        let encoding = self.encoding();
        let mut genome = self.read(genome)?;
        encoding.mutate(&mut genome, random);
        encoding.repair(&mut genome, random);
        Some(self.written(&genome))
    }

    fn encoding(&self) -> Encoding<'_> {
        let mut encoding = Encoding::new(&self.workload, &self.application);
        let limit = self.system.model.limits.get(POWER);
        encoding.power_limit =
            limit.map(|&limit| (PowerModel::new(self.system.as_stated()), limit));
        encoding
    }

    /// A mapping with retries where they fit. Unlike replicas, those add no power and no heat.
    fn first_genome(&self, spreads_heat: bool) -> Genome {
        let configuration = self.system.as_stated();
        let mut mapped = TaskMapping::find(&self.workload, Effort::Quick);
        if spreads_heat {
            mapped = PowerModel::new(configuration).balanced(
                &self.workload,
                &amounts(configuration, AREA),
                mapped,
            );
        }
        let mut genome = Genome::of_mapping(&mapped.mapping);
        if mapped.is_valid() {
            add_retries(
                &self.workload,
                &self.application,
                self.application.scheme,
                &mut genome,
            );
        }
        genome
    }

    /// Searches for a schedule until its hazard per hour is at most `enough`, or until `work` is
    /// spent. The same inputs always give the same schedule. If none meets the deadlines, the
    /// result is late.
    pub fn search(
        &self,
        earlier: Option<&Genome>,
        spreads_heat: bool,
        enough: f64,
        work: u64,
    ) -> Genome {
        let encoding = self.encoding();
        let mut starts = vec![self.first_genome(spreads_heat)];
        starts.extend(earlier.and_then(|genome| self.read(genome)));
        let found = Walker::new(&encoding).safest(&starts, enough, work);
        self.written(found.as_ref().unwrap_or(&starts[0]))
    }

    /// Returns a plan without the `lost` processor.
    ///
    /// On a chip with no die, only a stored plan can take over after a loss. So the plan then uses
    /// as few of the next processors as give it all its retries, and it also serves after further
    /// losses.
    fn emergency(&self, lost: usize) -> Option<Plan> {
        let count = self.workload.processors.len();
        let next = Vec::from_iter((1..count).map(|step| (lost + step) % count));
        let on_first = |kept: usize| plan_on(&self.workload, &self.application, &next[..kept]);
        let on_all = on_first(next.len())?;
        let mut on_fewer = (1..next.len())
            .filter(|_| !self.system.model.has_lifetime())
            .filter_map(on_first);
        Some(
            on_fewer
                .find(|plan| plan.slots.len() >= on_all.slots.len())
                .unwrap_or(on_all),
        )
    }

    /// Returns the genome's schedule with its emergency schedules, or the share of a period by
    /// which it is late. A task that cannot run counts as a whole period.
    pub fn schedule(&self, genome: &Genome) -> Result<Schedule, f64> {
        let workload = &self.workload;
        let encoding = self.encoding();
        let genome = &self.read(genome).ok_or(1.0)?;
        let built = encoding.build(genome);
        if built.excess > 0 {
            return Err(built.excess as f64 / workload.hyperperiod as f64);
        }
        let mut emergencies = encoding.emergencies(&built, &genome.genes);
        let is_small = workload.tasks.len() * workload.processors.len() <= MAX_EMERGENCY_SIZE;
        for (lost, processor) in workload.processors.iter().enumerate() {
            let is_wanted = is_small
                || self
                    .system
                    .model
                    .application
                    .tolerates_loss_of
                    .contains(&processor.name);
            if is_wanted && !self.application.tolerates_loss_of.contains(&processor.name) {
                emergencies.extend(self.emergency(lost).map(|plan| (lost, plan)));
            }
        }
        Ok(stored(
            workload,
            &built.plan(workload, &genome.genes),
            &emergencies,
        ))
    }
}
