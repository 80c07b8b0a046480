//! A design as a die: its floorplan, its power under a mapping, and its temperatures.

use crate::analysis::lifetime::floorplan::{self, BlockSpec, wire_length_mm};
use crate::analysis::lifetime::thermal::{ThermalModel, overheating};
use crate::analysis::redundancy::ticks;
use crate::analysis::schedule::CheckedSchedule;
use crate::analysis::schedule::run::{ExecutionOutcome, Simulator};
use crate::model::lifetime::MAX_BLOCKS;
use crate::model::lifetime::MAX_CELSIUS;
use crate::model::{
    AREA, Block, Element, Model, POWER, Platform, Problem, Severity, SubsystemOption, Ticks,
    Workload, names,
};
use crate::study::schedule::mapping::TaskMapping;

/// About that of a repeated global wire; an assumption of ours.
pub const WIRE_DELAY_S_PER_MM: f64 = 1e-10;
/// A stored block whose area is off by more was planned for another design.
const AREA_TOLERANCE: f64 = 0.005;
const MAX_BALANCING_TRIES: usize = 150;

/// Where the mapping comes from.
#[derive(Clone, Copy)]
pub enum MappingSource<'a> {
    /// There is no application, or it has errors.
    None,
    Stored(&'a CheckedSchedule),
    Earliest,
    /// Moved off the core of highest power density while the deadlines allow.
    Balanced,
}

/// All lists are by subsystem.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChipCondition {
    pub power_w: Vec<f64>,
    /// `None` for what is neither on the die nor held at a temperature.
    pub celsius: Vec<Option<f64>>,
    /// The share of its speed that is left; 0 once it has failed.
    pub speeds: Vec<f64>,
    /// Each task's subsystem.
    pub hosts: Vec<usize>,
}

impl ChipCondition {
    pub fn hottest(&self) -> Option<(usize, f64)> {
        self.celsius
            .iter()
            .enumerate()
            .filter_map(|(index, celsius)| Some((index, (*celsius)?)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub fn overheated(&self) -> Option<(usize, f64)> {
        self.hottest().filter(|&(_, celsius)| celsius > MAX_CELSIUS)
    }
}

/// What one subsystem dissipates.
#[derive(Clone, Debug)]
struct PowerDraw {
    /// Between tasks or, if it runs none, always.
    base_w: f64,
    /// For each declared task.
    busy_w: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct ChipModel {
    pub areas_mm2: Vec<f64>,
    pub blocks: Vec<Option<Block>>,
    /// Of each interconnect.
    pub wire_lengths_mm: Vec<Option<f64>>,
    /// With the wires' delays.
    pub work: Option<(Workload, TaskMapping)>,
    pub new: ChipCondition,
    loads: Vec<PowerDraw>,
    held_celsius: Vec<Option<f64>>,
    thermal: Option<ThermalModel>,
}

fn problem(element: Element, message: String) -> Problem {
    Problem {
        severity: Severity::Error,
        element,
        message,
    }
}

impl ChipModel {
    /// Everything but the floorplan and the temperatures.
    pub fn unplanned(
        model: &Model,
        platform: &Platform,
        design: &[SubsystemOption],
        tasks: MappingSource,
    ) -> Self {
        let amounts = |name: &str| -> Vec<f64> {
            let resource = platform
                .resources
                .iter()
                .position(|resource| resource.name == name);
            let amount = |(index, pick)| {
                resource.map_or(0.0, |resource| {
                    platform.resources[resource]
                        .scale
                        .amount(ticks(platform, index, pick, resource))
                })
            };
            design.iter().enumerate().map(amount).collect()
        };
        let workload = match tasks {
            MappingSource::None => None,
            MappingSource::Stored(scheduled) => Some(scheduled.workload.clone()),
            _ => Workload::of(model),
        };
        let load = |(index, stated_w): (usize, f64)| {
            let (subsystem, part) = (
                &model.subsystems[index],
                &model.components[design[index].components[0]],
            );
            let (clock, supply) = part.clock_and_supply(subsystem);
            let copies = f64::from(
                platform
                    .candidate(index, &design[index])
                    .strategy
                    .copies_of_each(),
            ) * design[index].components.len() as f64;
            let (level, tasks) = (clock * supply * supply, || {
                model.application.tasks().map(|(_, task)| task)
            });
            match subsystem.power_w {
                None if workload.is_some()
                    && subsystem.kind.computes()
                    && tasks().any(|task| task.wcet_of(part).is_some()) =>
                {
                    PowerDraw {
                        base_w: copies * level * part.idle_power_w,
                        busy_w: tasks()
                            .map(|task| copies * level * task.power_of(model, part))
                            .collect(),
                    }
                }
                fixed => PowerDraw {
                    base_w: fixed.unwrap_or(level * stated_w),
                    busy_w: Vec::new(),
                },
            }
        };
        let count = design.len();
        let mut chip = Self {
            areas_mm2: amounts(AREA),
            blocks: vec![None; count],
            wire_lengths_mm: vec![None; count],
            work: None,
            new: ChipCondition::default(),
            loads: amounts(POWER).into_iter().enumerate().map(load).collect(),
            held_celsius: model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.celsius)
                .collect(),
            thermal: None,
        };
        let mut runs = Vec::new();
        if let Some(workload) = workload {
            let mapped = match tasks {
                MappingSource::Stored(scheduled) => {
                    let (calm, mut mapping) = (
                        Simulator::new(&workload, &scheduled.plan)
                            .run(None, |_, _| ExecutionOutcome::Right),
                        vec![0; workload.tasks.len()],
                    );
                    runs.extend(calm.executions.iter().map(|run| {
                        (
                            run.task,
                            scheduled.plan.slots[run.slot].on,
                            run.end - run.start,
                        )
                    }));
                    runs.iter()
                        .rev()
                        .for_each(|&(task, on, _)| mapping[task] = on);
                    if scheduled.meets_deadlines() {
                        TaskMapping::given(mapping, scheduled.plan.clone())
                    } else {
                        TaskMapping::of(&workload, mapping)
                    }
                }
                MappingSource::Balanced => chip.balanced(&workload, TaskMapping::find(&workload)),
                _ => TaskMapping::find(&workload),
            };
            runs = if runs.is_empty() {
                runs_of(&workload, &mapped.mapping)
            } else {
                runs
            };
            chip.work = Some((workload, mapped));
        }
        chip.new = chip.condition(
            vec![1.0; count],
            chip.work
                .as_ref()
                .map(|(workload, mapped)| (workload, mapped, &runs[..])),
        );
        chip
    }

    pub fn of(
        model: &Model,
        platform: &Platform,
        design: &[SubsystemOption],
        tasks: MappingSource,
    ) -> Result<Self, Problem> {
        Self::unplanned(model, platform, design, tasks)
            .planned(model, matches!(tasks, MappingSource::Stored(_)))
    }

    pub fn planned(mut self, model: &Model, keeps_schedule: bool) -> Result<Self, Problem> {
        let on_die: Vec<usize> = (0..self.blocks.len())
            .filter(|&index| self.areas_mm2[index] > 0.0 || model.subsystems[index].block.is_some())
            .collect();
        let (nets, name) = (nets(model, &on_die), |block: usize| {
            model.subsystems[on_die[block]].name.as_str()
        });
        let blocks = self.floorplan(model, &on_die, &nets);
        let thermal = ThermalModel::new(&model.lifetime.package, &blocks, name);
        self.thermal = Some(thermal.map_err(|(block, cause)| {
            problem(
                block.map_or(Element::Field("lifetime"), |block| {
                    Element::Subsystem(on_die[block])
                }),
                cause,
            )
        })?);
        on_die
            .iter()
            .zip(&blocks)
            .for_each(|(&index, &block)| self.blocks[index] = Some(block));
        nets.iter()
            .for_each(|(hub, net)| self.wire_lengths_mm[*hub] = Some(wire_length_mm(&blocks, net)));
        if let Some((workload, mapped)) = &mut self.work {
            let per_mm = model
                .lifetime
                .wire_delay_s_per_mm
                .unwrap_or(WIRE_DELAY_S_PER_MM);
            workload.delay_wires(
                &self
                    .wire_lengths_mm
                    .iter()
                    .map(|length| per_mm * length.unwrap_or(0.0))
                    .collect::<Vec<_>>(),
            );
            if !keeps_schedule {
                *mapped = TaskMapping::of(workload, mapped.mapping.clone());
            }
        }
        self.new.celsius = self.celsius(&self.new.power_w);
        match self.new.overheated() {
            Some((index, celsius)) => Err(problem(
                Element::Subsystem(index),
                overheating(&model.subsystems[index].name, celsius).unwrap_or_default(),
            )),
            None => Ok(self),
        }
    }

    /// The stored blocks if they are all there and up to date, or else a new plan around the pinned ones.
    fn floorplan(
        &self,
        model: &Model,
        on_die: &[usize],
        nets: &[(usize, Vec<usize>)],
    ) -> Vec<Block> {
        let stored = |&index: &usize| {
            let area = self.areas_mm2[index];
            model.subsystems[index].block.filter(|block| {
                block.pinned
                    || area == 0.0
                    || (block.area_mm2() / area - 1.0).abs() <= AREA_TOLERANCE
            })
        };
        let block_spec = |index: &usize| BlockSpec {
            area_mm2: stored(index).map_or(self.areas_mm2[*index], |block| block.area_mm2()),
            power_w: self.new.power_w[*index],
            pinned: stored(index).filter(|block| block.pinned),
        };
        on_die
            .iter()
            .map(stored)
            .collect::<Option<_>>()
            .unwrap_or_else(|| match on_die.len() {
                ..=MAX_BLOCKS => floorplan::plan(
                    &on_die.iter().map(block_spec).collect::<Vec<_>>(),
                    &nets.iter().map(|net| net.1.clone()).collect::<Vec<_>>(),
                ),
                too_many => vec![Block::default(); too_many],
            })
    }

    pub fn die(&self) -> Option<Block> {
        Block::around(self.blocks.iter().flatten().copied())
    }

    pub fn meets_deadlines(&self) -> bool {
        self.work
            .as_ref()
            .is_none_or(|(_, mapped)| mapped.is_valid())
    }

    /// Holds every subsystem at one temperature.
    pub fn held_at(mut self, celsius: Option<f64>) -> Self {
        self.held_celsius.fill(celsius);
        self.new.celsius.fill(celsius);
        self
    }

    /// The subsystem with the most watts for its area, and that density.
    pub fn densest(&self, power_w: &[f64]) -> Option<(usize, f64)> {
        let on_die = (0..power_w.len()).filter(|&index| self.areas_mm2[index] > 0.0);
        on_die
            .map(|index| (index, power_w[index] / self.areas_mm2[index]))
            .max_by(|a, b| a.1.total_cmp(&b.1))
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

    fn power_w(&self, workload: &Workload, runs: &[TaskRun]) -> Vec<f64> {
        let mut power_w: Vec<f64> = self.loads.iter().map(|load| load.base_w).collect();
        for &(task, on, duration) in runs {
            let subsystem = workload.processors[on].subsystem;
            if let (PowerDraw { base_w, busy_w }, declared) =
                (&self.loads[subsystem], workload.tasks[task].declared)
                && let Some(busy_w) = busy_w.get(declared)
            {
                power_w[subsystem] +=
                    (busy_w - base_w) * duration as f64 / workload.hyperperiod as f64;
            }
        }
        power_w
    }

    fn condition(
        &self,
        speeds: Vec<f64>,
        work: Option<(&Workload, &TaskMapping, &[TaskRun])>,
    ) -> ChipCondition {
        let mut power_w = work.map_or_else(
            || self.loads.iter().map(|load| load.base_w).collect(),
            |(workload, _, runs)| self.power_w(workload, runs),
        );
        power_w
            .iter_mut()
            .zip(&speeds)
            .for_each(|(watts, &speed)| *watts = if speed == 0.0 { 0.0 } else { watts.max(0.0) });
        let hosts = work.map(|(workload, mapped, _)| {
            mapped
                .mapping
                .iter()
                .map(|&on| workload.processors[on].subsystem)
                .collect()
        });
        ChipCondition {
            celsius: self.celsius(&power_w),
            power_w,
            speeds,
            hosts: hosts.unwrap_or_default(),
        }
    }

    /// After migration to what is left; `None` if the deadlines can no longer be met.
    pub fn degraded(&self, speeds: Vec<f64>) -> Option<ChipCondition> {
        let Some((workload, mapped)) = &self.work else {
            return Some(self.condition(speeds, None));
        };
        let own_speeds: Vec<f64> = workload
            .processors
            .iter()
            .map(|processor| speeds[processor.subsystem])
            .collect();
        let slowed = workload.at_speeds(&own_speeds)?;
        let mapped = mapped.migrated(&slowed, &own_speeds)?;
        Some(self.condition(
            speeds,
            Some((&slowed, &mapped, &runs_of(&slowed, &mapped.mapping))),
        ))
    }

    fn balanced(&self, workload: &Workload, mut mapped: TaskMapping) -> TaskMapping {
        let density = |mapping: &[usize]| {
            let power_w = self.power_w(workload, &runs_of(workload, mapping));
            let of = |subsystem: usize| {
                (power_w[subsystem] / self.areas_mm2[subsystem].max(1e-6)).powi(4)
            };
            workload
                .processors
                .iter()
                .map(|processor| of(processor.subsystem))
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
            let (now, mut mapping) = (density(&mapped.mapping), mapped.mapping.clone());
            let with = |&to: &usize| {
                mapping[task] = to;
                (density(&mapping), to)
            };
            if let Some((_, to)) = workload
                .declared(task)
                .allowed
                .iter()
                .map(with)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|best| best.0 < now)
            {
                tries += 1;
                mapped = Some(mapped.moved(workload, task, to))
                    .filter(TaskMapping::is_valid)
                    .unwrap_or(mapped);
            }
        }
        mapped
    }
}

/// A task, its processor, and how long it runs there.
type TaskRun = (usize, usize, Ticks);

fn runs_of(workload: &Workload, mapping: &[usize]) -> Vec<TaskRun> {
    mapping
        .iter()
        .enumerate()
        .map(|(task, &on)| (task, on, workload.declared(task).wcet[on].unwrap_or(0)))
        .collect()
}

/// Each interconnect, and the blocks that it joins, its own among them.
fn nets(model: &Model, on_die: &[usize]) -> Vec<(usize, Vec<usize>)> {
    let places = names::index(model.subsystems.iter().map(|subsystem| &subsystem.name));
    let ends = model.connections.iter().filter_map(|wire| {
        Some([
            *places.get(wire.from.0.as_str())?,
            *places.get(wire.to.0.as_str())?,
        ])
    });
    let mut members: Vec<Vec<usize>> = (0..model.subsystems.len()).map(|own| vec![own]).collect();
    for [a, b] in ends {
        members[a].push(b);
        members[b].push(a);
    }
    let hubs = members
        .into_iter()
        .enumerate()
        .filter(|(hub, _)| model.subsystems[*hub].kind == crate::model::Kind::Interconnect);
    hubs.map(|(hub, members)| {
        (
            hub,
            members
                .iter()
                .filter_map(|member| on_die.binary_search(member).ok())
                .collect(),
        )
    })
    .collect()
}
