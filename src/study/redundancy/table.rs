//! The allocation problem as a table of each option's hazard and loads. The loads add up over the
//! subsystems, and so do the hazards of a platform in series. A load is an option's use of a
//! resource or its share of a function's requirement or of a safety goal, as a whole number.

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::requirements::CommonRequirements;
use super::safety_loads::SafetyLoads;
use crate::analysis::redundancy::functions::{self, ROUNDING_ALLOWANCE};
use crate::analysis::redundancy::platform::joint_hazard;
use crate::analysis::redundancy::{hazard, options, ticks};
use crate::analysis::safety;
use crate::logic::Logic;
use crate::model::amount::hazard_of_reliability;
use crate::model::{Platform, SubsystemId, SubsystemOption, with_ids};
use crate::search::dominance::DominanceIndex;

/// e^-800 is 0 in an `f64`, so this hazard stands in for an infinite hazard and keeps sums finite.
pub const CERTAIN_FAILURE_HAZARD: f64 = 800.0;
/// The load that stands for the whole of a function's requirement. Each option's share is rounded
/// down, which can only relax the requirement.
const REQUIREMENT_SCALE: f64 = (1_u64 << 44) as f64;
/// Any share above 1 already breaks the requirement, so a cap keeps the sums from overflowing.
const MAX_REQUIREMENT_SHARE: f64 = 2.0;

/// One option index for each subsystem.
pub type Genome = Vec<u32>;
pub type Loads = SmallVec<[i64; 4]>;

/// What a column of loads measures. Each variant holds the index of its resource, function or
/// safety goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Resource(usize),
    FunctionHazard(usize),
    FunctionDelay(usize),
    SafetyGoal(usize),
}

/// A total that a solver can minimize or bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Hazard,
    Load(usize),
}

pub const COST: Quantity = Quantity::Load(0);

#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub max_hazard: f64,
    /// The limit of each column, or `i64::MAX` where a column has no limit.
    pub max_loads: Vec<i64>,
}

/// What replaces an option's own figures in a table.
#[derive(Default)]
pub struct Estimate {
    pub power_w: Option<f64>,
}

type Estimator<'a> = &'a (dyn Fn(SubsystemId, &SubsystemOption) -> Option<Estimate> + Sync);

/// A subsystem's options, safest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SubsystemOptions {
    pub options: Vec<SubsystemOption>,
    pub hazards: Vec<f64>,
    /// The loads in row-major order, with a row for each option and an entry for each column.
    pub loads: Vec<i64>,
}

pub struct OptionTable<'a> {
    pub platform: &'a Platform,
    /// The groups. With none, the hazards add up as the loads do.
    pub logic: Option<&'a Logic>,
    /// The cost comes first, then the other limited resources, then the requirements of functions
    /// and the safety goals.
    pub columns: Vec<Column>,
    pub subsystems: Vec<SubsystemOptions>,
    pub bounds: Bounds,
    pub goal: Quantity,
    /// Whether the choice of software changes what a memory must do, a function can take detours,
    /// or the PMHF is no sum. The table then holds only the requirements that add up under every
    /// choice, and a design must also pass [`OptionTable::meets_all_requirements`].
    pub is_relaxed: bool,
}

impl<'a> OptionTable<'a> {
    pub fn new(platform: &'a Platform) -> Self {
        Self::estimated(platform, &|_, _| Some(Estimate::default()))
    }

    /// Leaves out the options for which `estimate` gives nothing.
    pub fn estimated(platform: &'a Platform, estimate: Estimator) -> Self {
        let all_options: Vec<Vec<SubsystemOption>> =
            platform.subsystems.par_iter().map(options).collect();
        let requirements = CommonRequirements::common_to(platform, &all_options);
        let mut columns = Vec::new();
        let mut max_loads = Vec::new();
        for (index, resource) in platform.resources.iter().enumerate() {
            if index == 0 || resource.limit.is_some() {
                columns.push(Column::Resource(index));
                max_loads.push(resource.limit_ticks().unwrap_or(i64::MAX));
            }
        }
        for (index, function) in platform.functions.iter().enumerate() {
            if function.stated.min_reliability.is_some() {
                columns.push(Column::FunctionHazard(index));
            }
            if function.stated.max_delay_s.is_some() {
                columns.push(Column::FunctionDelay(index));
            }
        }
        max_loads.resize(
            columns.len(),
            (REQUIREMENT_SCALE * ROUNDING_ALLOWANCE).ceil() as i64,
        );
        let safety = SafetyLoads::new(platform, &all_options);
        for (index, &(_, max_load)) in safety.goals.iter().enumerate() {
            columns.push(Column::SafetyGoal(index));
            max_loads.push(max_load);
        }
        let max_hazard = platform.target.map_or(f64::INFINITY, |target| {
            hazard_of_reliability(target) * ROUNDING_ALLOWANCE
        });
        let mut table = Self {
            platform,
            logic: platform.logic(),
            columns,
            subsystems: Vec::new(),
            bounds: Bounds {
                max_hazard,
                max_loads,
            },
            goal: if platform.minimizes_cost() {
                COST
            } else {
                Quantity::Hazard
            },
            is_relaxed: requirements.is_relaxed || safety.is_relaxed,
        };
        table.subsystems = all_options
            .into_par_iter()
            .enumerate()
            .map(|(index, options)| {
                table.rows_of(
                    SubsystemId(index),
                    options,
                    &requirements,
                    &safety,
                    estimate,
                )
            })
            .collect();
        table
    }

    /// Returns the rows of one subsystem. Options that are too small are left out, and so are
    /// dominated options unless the table depends on the software.
    fn rows_of(
        &self,
        subsystem: SubsystemId,
        options: Vec<SubsystemOption>,
        requirements: &CommonRequirements,
        safety: &SafetyLoads,
        estimate: Estimator,
    ) -> SubsystemOptions {
        let platform = self.platform;
        let is_large_enough = |(_, option): &(usize, SubsystemOption)| {
            functions::capacity(platform, subsystem, option)
                .is_none_or(|offered| offered >= requirements.capacities[subsystem])
        };
        let row = |(index, option): (usize, SubsystemOption)| {
            let Estimate { power_w } = estimate(subsystem, &option)?;
            let hazard = hazard(platform, subsystem, &option, platform.mission_hours);
            let share = |part: f64, whole: f64| {
                if part == 0.0 || whole == f64::INFINITY {
                    0
                } else {
                    ((part / whole).min(MAX_REQUIREMENT_SHARE) * REQUIREMENT_SCALE) as i64
                }
            };
            let load = |column: &Column| match *column {
                Column::Resource(resource) => {
                    match power_w.filter(|_| platform.resources[resource].is_power()) {
                        // The cap keeps the sums within the resource's scale.
                        Some(watts) => platform.resources[resource]
                            .scale
                            .ticks(watts)
                            .0
                            .min(ticks(platform, subsystem, &option, resource)),
                        None => ticks(platform, subsystem, &option, resource),
                    }
                }
                Column::SafetyGoal(goal) => safety.load(goal, subsystem, index),
                Column::FunctionHazard(f) if !requirements.needed[f].contains(&subsystem) => 0,
                Column::FunctionDelay(f) if !requirements.paths[f].contains(&subsystem) => 0,
                Column::FunctionHazard(f) => share(
                    hazard,
                    platform.functions[f]
                        .stated
                        .min_reliability
                        .map_or(f64::INFINITY, hazard_of_reliability),
                ),
                Column::FunctionDelay(f) => {
                    let function = &platform.functions[f];
                    let delay_s =
                        functions::delay_s(platform, function, subsystem, &option).unwrap_or(0.0);
                    share(
                        delay_s,
                        function.stated.max_delay_s.unwrap_or(f64::INFINITY),
                    )
                }
            };
            Some((
                hazard.min(CERTAIN_FAILURE_HAZARD),
                self.columns.iter().map(load).collect::<Loads>(),
                option,
            ))
        };
        let mut rows: Vec<_> = options
            .into_iter()
            .enumerate()
            .filter(is_large_enough)
            .filter_map(row)
            .collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        let mut seen = DominanceIndex::new(self.width());
        let mut kept = SubsystemOptions::default();
        for (hazard, loads, option) in rows {
            if seen.insert_if_uncovered(&loads) || self.is_relaxed {
                kept.options.push(option);
                kept.hazards.push(hazard);
                kept.loads.extend(loads);
            }
        }
        kept
    }

    /// Returns a table in series with these columns and bounds, and no rows yet.
    pub fn without_rows(&self) -> Self {
        Self {
            logic: None,
            columns: self.columns.clone(),
            subsystems: Vec::new(),
            bounds: self.bounds.clone(),
            ..*self
        }
    }

    pub fn hazards(&self, genome: &[u32]) -> Vec<f64> {
        let chosen = self.subsystems.iter().zip(genome);
        chosen
            .map(|(rows, &option)| rows.hazards[option as usize])
            .collect()
    }

    /// Returns the number of columns.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Returns the number of leading columns that are resources, and so are objectives of the
    /// front.
    pub fn objective_width(&self) -> usize {
        self.columns
            .iter()
            .take_while(|column| matches!(column, Column::Resource(_)))
            .count()
    }

    #[inline]
    pub fn loads(&self, subsystem: usize, option: u32) -> &[i64] {
        &self.subsystems[subsystem].loads[option as usize * self.width()..][..self.width()]
    }

    pub fn options(&self, subsystem: usize) -> std::ops::Range<u32> {
        0..self.subsystems[subsystem].hazards.len() as u32
    }

    #[inline]
    pub fn value(&self, subsystem: usize, option: u32, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Hazard => self.subsystems[subsystem].hazards[option as usize],
            Quantity::Load(column) => self.loads(subsystem, option)[column] as f64,
        }
    }

    /// Returns the least and the greatest sum of a quantity, whatever the limits.
    pub fn span(&self, quantity: Quantity) -> (f64, f64) {
        let extremes = |subsystem| {
            let values = self
                .options(subsystem)
                .map(|option| self.value(subsystem, option, quantity));
            values.fold((f64::INFINITY, 0.0_f64), |(low, high), value| {
                (low.min(value), high.max(value))
            })
        };
        (0..self.subsystems.len())
            .map(extremes)
            .fold((0.0, 0.0), |sum, each| (sum.0 + each.0, sum.1 + each.1))
    }

    pub fn totals(&self, genome: &[u32]) -> Totals {
        let width = self.width();
        let mut hazard = 0.0;
        let mut loads: Loads = smallvec![0; width];
        let sums = &mut loads[..];
        for (rows, &option) in self.subsystems.iter().zip(genome) {
            hazard += rows.hazards[option as usize];
            for (sum, load) in sums.iter_mut().zip(&rows.loads[option as usize * width..]) {
                *sum += load;
            }
        }
        if self.logic.is_some() {
            hazard = joint_hazard(self.platform, &self.hazards(genome)).min(CERTAIN_FAILURE_HAZARD);
        }
        Totals { hazard, loads }
    }

    pub fn has_safety_goals(&self) -> bool {
        matches!(self.columns.last(), Some(Column::SafetyGoal(_)))
    }

    /// Whether a design within the bounds can still fail [`Self::meets_all_requirements`].
    pub fn needs_whole_design_check(&self) -> bool {
        !self.platform.functions.is_empty() || self.platform.asil().is_some() || self.is_relaxed
    }

    /// Checks a whole design against every function, memory size and safety goal.
    pub fn meets_all_requirements(&self, genome: &[u32]) -> bool {
        if !self.needs_whole_design_check() {
            return true;
        }
        let chosen = || {
            self.subsystems
                .iter()
                .zip(genome)
                .map(|(rows, &option)| (rows, option as usize))
        };
        let options: Vec<&SubsystemOption> = chosen()
            .map(|(rows, option)| &rows.options[option])
            .collect();

        functions::unmet_count(self.platform, &options, &self.hazards(genome)) == 0
            && safety::reaches_its_level(self.platform, &options)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Totals {
    pub hazard: f64,
    pub loads: Loads,
}

impl Totals {
    pub fn value(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Hazard => self.hazard,
            Quantity::Load(column) => self.loads[column] as f64,
        }
    }

    pub fn within(&self, bounds: &Bounds) -> bool {
        self.hazard <= bounds.max_hazard
            && crate::search::dominance::covers(&self.loads, &bounds.max_loads)
    }
}

impl Bounds {
    /// Returns each bounded quantity with its bound.
    pub fn finite(&self) -> Vec<(Quantity, f64)> {
        let loads = self
            .max_loads
            .iter()
            .enumerate()
            .filter(|(_, max)| **max < i64::MAX);
        let hazard = self
            .max_hazard
            .is_finite()
            .then_some((Quantity::Hazard, self.max_hazard));
        loads
            .map(|(column, &max)| (Quantity::Load(column), max as f64))
            .chain(hazard)
            .collect()
    }

    pub fn without(&self, quantity: Quantity) -> Self {
        let mut bounds = self.clone();
        match quantity {
            Quantity::Hazard => bounds.max_hazard = f64::INFINITY,
            Quantity::Load(column) => bounds.max_loads[column] = i64::MAX,
        }
        bounds
    }
}

/// Returns the costs of the cheapest design and of the dearest design, whatever the limits.
pub fn cost_span(platform: &Platform) -> (f64, f64) {
    let extremes = |(id, subsystem)| {
        let costs = options(subsystem)
            .into_iter()
            .map(|option| ticks(platform, id, &option, 0));
        costs.fold((i64::MAX, 0), |(min, max), cost| {
            (min.min(cost), max.max(cost))
        })
    };
    let (min, max) = with_ids(&platform.subsystems)
        .map(extremes)
        .fold((0_i64, 0_i64), |a, b| {
            (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
        });
    (
        platform.resources[0].scale.amount(min.min(max)),
        platform.resources[0].scale.amount(max),
    )
}
