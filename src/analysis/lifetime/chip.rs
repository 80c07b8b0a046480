//! A design as a die: its floorplan, its power under a mapping, and its temperatures.

use std::borrow::Cow;
use std::sync::Arc;

use super::layout::{Layout, can_hold};
use super::power::{PowerModel, TaskRun, amounts, runs_of, runs_without_faults};
use super::thermal::{ThermalModel, overheating};
use crate::analysis::schedule::scheduler::{Effort, TaskMapping, genome_of};
use crate::analysis::schedule::{
    CheckedSchedule, Plan, ScheduleRisk, StateBudget, on_other_routes,
};
use crate::model::lifetime::MAX_CELSIUS;
use crate::model::{
    AREA, Block, Configuration, Design, Element, Problem, SubsystemId, Workload, with_ids,
};

/// The default delay, which we assume to be about that of a global wire with repeaters.
pub const WIRE_DELAY_S_PER_MM: f64 = 1e-10;

/// Where the mapping of tasks to processors comes from.
#[derive(Clone, Copy)]
pub enum MappingSource<'a> {
    Stored(&'a Arc<CheckedSchedule>),
    /// Each task goes where it finishes first.
    Earliest,
    /// Tasks move off the cores of highest power density, as far as the deadlines allow.
    Balanced,
}

/// The state of the chip between two failures.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChipCondition {
    /// Each subsystem's mean power.
    pub power_w: Vec<f64>,
    /// Each subsystem's temperature. A subsystem that is neither on the die nor held at a
    /// temperature has none.
    pub celsius: Vec<Option<f64>>,
    /// The share of its speed that each subsystem has left, which is 0 once it has failed.
    pub speeds: Vec<f64>,
    /// Each task's subsystem.
    pub hosts: Vec<SubsystemId>,
}

impl ChipCondition {
    pub fn hottest(&self) -> Option<(SubsystemId, f64)> {
        with_ids(&self.celsius)
            .filter_map(|(id, celsius)| Some((id, (*celsius)?)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub fn overheated(&self) -> Option<(SubsystemId, f64)> {
        self.hottest().filter(|&(_, celsius)| celsius > MAX_CELSIUS)
    }
}

/// The die of one design. Every list has one entry for each subsystem.
#[derive(Clone, Debug)]
pub struct ChipModel {
    pub areas_mm2: Vec<f64>,
    pub blocks: Vec<Option<Block>>,
    /// Only interconnects have a wire length.
    pub wire_lengths_mm: Vec<Option<f64>>,
    /// The application, with the delays of the wires, and its mapping.
    pub work: Option<(Workload, TaskMapping)>,
    /// The condition before anything has failed.
    pub initial: ChipCondition,
    power: PowerModel,
    held_celsius: Vec<Option<f64>>,
    thermal: Option<ThermalModel>,
    stored: Option<Arc<CheckedSchedule>>,
    /// Whether `work` has the stored schedule, and not one that was made for this chip.
    runs_stored_schedule: bool,
    /// Whether tasks may be mapped anew where no stored schedule works.
    migrates: bool,
    pub effort: Effort,
}

impl ChipModel {
    /// Maps the tasks and computes the power. [`Self::planned`] adds the floorplan and the
    /// temperatures, which take longer.
    pub fn unplanned(configuration: Configuration, source: MappingSource, effort: Effort) -> Self {
        let (stored, workload) = match source {
            MappingSource::Stored(schedule) => {
                (Some(schedule.clone()), Some(schedule.workload.clone()))
            }
            MappingSource::Earliest | MappingSource::Balanced => {
                (None, Workload::of(configuration))
            }
        };
        let subsystems = &configuration.model.subsystems;
        let mut chip = Self {
            areas_mm2: amounts(configuration, AREA),
            blocks: vec![None; subsystems.len()],
            wire_lengths_mm: vec![None; subsystems.len()],
            work: None,
            initial: ChipCondition::default(),
            power: PowerModel::new(configuration),
            held_celsius: subsystems
                .iter()
                .map(|subsystem| subsystem.celsius)
                .collect(),
            thermal: None,
            migrates: stored.is_none() || configuration.has_die(),
            runs_stored_schedule: false,
            stored,
            effort,
        };
        let full_speed = vec![1.0; subsystems.len()];
        let Some(workload) = workload else {
            chip.initial = chip.condition(full_speed, None);
            return chip;
        };
        let (mapped, runs) = if let Some(found) = chip.stored_work(&full_speed) {
            chip.runs_stored_schedule = true;
            found
        } else {
            let mut mapped = TaskMapping::find(&workload, effort);
            if matches!(source, MappingSource::Balanced) {
                mapped = chip.power.balanced(&workload, &chip.areas_mm2, mapped);
            }
            let runs = runs_of(&workload, &mapped.mapping);
            (mapped, runs)
        };
        chip.initial = chip.condition(full_speed, Some((&workload, &mapped, &runs)));
        chip.work = Some((workload, mapped));
        chip
    }

    /// Returns the mapping and the executions of a stored schedule that needs only the processors
    /// at full speed, on the routes that are left. Each task counts as mapped to the processor of
    /// its first execution.
    fn stored_work(&self, speeds: &[f64]) -> Option<(TaskMapping, Vec<TaskRun>)> {
        let schedule = self.stored.as_ref()?;
        let workload = &schedule.workload;
        let (routed, speeds) = with_routes_at(workload, speeds);
        let mut plan = schedule.plan_without(|on| speeds[on] < 1.0)?;
        if let Cow::Owned(rerouted) = &routed {
            plan = on_other_routes(workload, rerouted, &plan)
                .or_else(|| laid_out_again(rerouted, &plan))?;
        }
        let runs = runs_without_faults(&routed, &plan);
        let mut mapping = vec![0; workload.tasks.len()];
        for run in runs.iter().rev() {
            mapping[run.task] = run.processor;
        }
        Some((TaskMapping::given(mapping, plan), runs))
    }

    /// Adds the floorplan and the temperatures. It fails if the blocks overlap or do not fit, or if
    /// the chip overheats.
    pub fn planned(mut self, configuration: Configuration) -> Result<Self, Problem> {
        let model = configuration.model;
        let layout = Layout::new(configuration, &self.areas_mm2, &self.initial.power_w);
        let name = |block: usize| model.subsystems[layout.subsystems[block]].name.as_str();
        let thermal =
            ThermalModel::new(&model.lifetime.package, &layout.blocks, name).map_err(|error| {
                let subsystem = error
                    .block()
                    .map(|block| Element::Subsystem(layout.subsystems[block].0));
                Problem::error(
                    subsystem.unwrap_or(Element::Field("lifetime")),
                    error.to_string(),
                )
            })?;
        self.thermal = Some(thermal);
        for (&subsystem, &block) in layout.subsystems.iter().zip(&layout.blocks) {
            self.blocks[subsystem] = Some(block);
        }
        for (interconnect, length) in layout.wire_lengths_mm() {
            self.wire_lengths_mm[interconnect] = Some(length);
        }
        if let Some((workload, mapped)) = &mut self.work {
            let delay_per_mm = model
                .lifetime
                .wire_delay_s_per_mm
                .unwrap_or(WIRE_DELAY_S_PER_MM);
            let delays = self
                .wire_lengths_mm
                .iter()
                .map(|length| delay_per_mm * length.unwrap_or(0.0));
            workload.delay_wires(&Vec::from_iter(delays));
            if !self.runs_stored_schedule {
                *mapped = TaskMapping::of(workload, mapped.mapping.clone());
            }
        }
        self.initial.celsius = self.celsius(&self.initial.power_w);
        match self.initial.overheated() {
            Some((id, celsius)) => Err(Problem::error(
                Element::Subsystem(id.0),
                overheating(&model.subsystems[id].name, celsius).unwrap_or_default(),
            )),
            None => Ok(self),
        }
    }

    pub fn die(&self) -> Option<Block> {
        Block::around(self.blocks.iter().flatten().copied())
    }

    pub fn meets_deadlines(&self) -> bool {
        self.work.as_ref().is_none_or(|(_, mapped)| {
            mapped.is_valid() && (self.runs_stored_schedule || self.migrates)
        })
    }

    pub fn migrates(&self) -> bool {
        self.migrates
    }

    pub fn runs_stored_schedule(&self) -> bool {
        self.runs_stored_schedule
    }

    /// The risk of transient faults in the new chip's schedule, if it has one.
    pub fn risk(&self) -> Option<ScheduleRisk> {
        let (workload, mapped) = self.work.as_ref()?;
        Some(
            match self
                .stored
                .as_ref()
                .filter(|stored| stored.plan == mapped.plan)
            {
                Some(stored) => stored.figures.risk,
                None => ScheduleRisk::of(
                    workload,
                    &mapped.plan,
                    self.effort.budget(StateBudget::FULL),
                ),
            },
        )
    }

    /// Whether the application outlives the loss of this processor. If there is a stored schedule,
    /// only what that has planned counts.
    pub fn tolerates_loss_of(&self, lost: SubsystemId) -> bool {
        let speeds = self.speeds_without(&[lost]);
        match self.stored {
            Some(_) => self.stored_work(&speeds).is_some(),
            None => self.degraded(speeds).is_some(),
        }
    }

    pub fn speeds_without(&self, lost: &[SubsystemId]) -> Vec<f64> {
        let mut speeds = self.initial.speeds.clone();
        for &subsystem in lost {
            speeds[subsystem] = 0.0;
        }
        speeds
    }

    /// The subsystems that are too large for the blocks that `design` pins them to.
    pub fn outgrown_pins(&self, design: &Design) -> Vec<SubsystemId> {
        let is_outgrown = |(id, block): (SubsystemId, &Option<Block>)| {
            block
                .filter(|block| block.pinned && !can_hold(block, self.areas_mm2[id]))
                .map(|_| id)
        };
        with_ids(&design.blocks).filter_map(is_outgrown).collect()
    }

    /// Holds every subsystem at one temperature.
    pub fn held_at(mut self, celsius: Option<f64>) -> Self {
        self.held_celsius.fill(celsius);
        self.initial.celsius.fill(celsius);
        self
    }

    /// The highest power density of any subsystem of the new chip, in W/mm².
    pub fn peak_power_density(&self) -> f64 {
        let on_die = self
            .initial
            .power_w
            .iter()
            .zip(&self.areas_mm2)
            .filter(|(_, area)| **area > 0.0);
        on_die.map(|(watts, area)| watts / area).fold(0.0, f64::max)
    }

    fn celsius(&self, power_w: &[f64]) -> Vec<Option<f64>> {
        let on_die: Vec<f64> = self
            .blocks
            .iter()
            .zip(power_w)
            .filter_map(|(block, &watts)| block.map(|_| watts))
            .collect();
        let mut solved = self
            .thermal
            .as_ref()
            .map(|thermal| thermal.celsius(&on_die))
            .unwrap_or_default()
            .into_iter();
        self.blocks
            .iter()
            .zip(&self.held_celsius)
            .map(|(block, held)| held.or(block.and_then(|_| solved.next())))
            .collect()
    }

    fn condition(
        &self,
        speeds: Vec<f64>,
        work: Option<(&Workload, &TaskMapping, &[TaskRun])>,
    ) -> ChipCondition {
        let (mut power_w, hosts) = match work {
            None => (self.power.idle_w(), Vec::new()),
            Some((workload, mapped, runs)) => {
                let hosts = mapped
                    .mapping
                    .iter()
                    .map(|&on| workload.processors[on].subsystem);
                (self.power.mean_w(workload, runs), hosts.collect())
            }
        };
        for (watts, &speed) in power_w.iter_mut().zip(&speeds) {
            *watts = if speed == 0.0 { 0.0 } else { watts.max(0.0) };
        }
        ChipCondition {
            celsius: self.celsius(&power_w),
            power_w,
            speeds,
            hosts,
        }
    }

    /// Returns the workload for a plan that runs with each subsystem at a share of its speed.
    pub fn workload_at(&self, speeds: &[f64]) -> Option<Workload> {
        let (workload, _) = self.work.as_ref()?;
        let (routed, speeds) = with_routes_at(workload, speeds);
        // Lost processors need no new times, as no plan for these speeds uses them.
        match speeds.iter().all(|&speed| speed == 0.0 || speed == 1.0) {
            true => Some(routed.into_owned()),
            false => routed.at_speeds(&speeds),
        }
    }

    /// Returns the condition and the plan at these speeds, or `None` if the deadlines can no longer
    /// be met. A stored schedule that still works goes before a migration.
    pub fn degraded(&self, speeds: Vec<f64>) -> Option<(ChipCondition, Option<Plan>)> {
        let Some((workload, mapped)) = &self.work else {
            return Some((self.condition(speeds, None), None));
        };
        if let Some((mapped, runs)) = self.stored_work(&speeds) {
            return Some((
                self.condition(speeds, Some((workload, &mapped, &runs))),
                Some(mapped.plan),
            ));
        }
        let (routed, usable) = with_routes_at(workload, &speeds);
        let (mapped, times) = self
            .migrates
            .then(|| mapped.migrated(&routed, &usable, self.effort))??;
        let run = |(task, (&processor, duration))| TaskRun {
            task,
            processor,
            duration,
        };
        let runs = Vec::from_iter(mapped.mapping.iter().zip(times).enumerate().map(run));
        Some((
            self.condition(speeds, Some((&routed, &mapped, &runs))),
            Some(mapped.plan),
        ))
    }
}

/// Returns the workload on the interconnects that are left, and the speed of each processor. One
/// that is cut off has none.
fn with_routes_at<'a>(workload: &'a Workload, speeds: &[f64]) -> (Cow<'a, Workload>, Vec<f64>) {
    let mut usable = Vec::from_iter(
        workload
            .processors
            .iter()
            .map(|processor| speeds[processor.subsystem]),
    );
    let Some(rerouted) = workload.rerouted(|id| speeds[id] == 0.0) else {
        return (Cow::Borrowed(workload), usable);
    };
    workload.stop_cut_off(&rerouted, &mut usable);
    (Cow::Owned(rerouted), usable)
}

/// Gives the plan's executions, with their replicas and retries, new times for other routes.
fn laid_out_again(rerouted: &Workload, plan: &Plan) -> Option<Plan> {
    let mut genome = genome_of(rerouted, plan)?;
    for gene in &mut genome.genes {
        gene.moves_to = None;
    }
    let built = genome.build(rerouted, plan.scheme);
    (built.excess == 0).then(|| built.plan(rerouted, &genome.genes))
}
