//! The problem as a table: each option's hazard and loads, which add up over the subsystems.

use std::collections::BTreeSet;

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::analysis::redundancy::functions::{self, ROUNDING_ALLOWANCE};
use crate::analysis::redundancy::{hazard, options, ticks};
use crate::model::amount::hazard_of_reliability;
use crate::model::{
    CheckedFunction, ComponentId, Kind, Platform, SubsystemId, SubsystemOption, with_ids,
};
use crate::search::dominance::DominanceIndex;

/// e^-800 is 0 in an f64, so this stands in for an infinite hazard and keeps sums finite.
const CERTAIN_FAILURE_HAZARD: f64 = 800.0;
/// A function's requirement, as a load. Each option's share of it is rounded down, which only relaxes it.
const REQUIREMENT_SCALE: f64 = (1_u64 << 44) as f64;

/// One option index for each subsystem.
pub type Genome = Vec<u32>;
pub type Loads = SmallVec<[i64; 4]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Resource(usize),
    FunctionHazard(usize),
    FunctionDelay(usize),
}

/// Something to minimize or to bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Hazard,
    Load(usize),
}

pub const COST: Quantity = Quantity::Load(0);

#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub max_hazard: f64,
    /// `i64::MAX` where a column has no limit.
    pub max_loads: Vec<i64>,
}

/// A subsystem's options, safest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SubsystemOptions {
    pub options: Vec<SubsystemOption>,
    pub hazards: Vec<f64>,
    /// One row for each option, one entry for each column.
    pub loads: Vec<i64>,
}

pub struct OptionTable<'a> {
    pub platform: &'a Platform,
    /// Cost, the other limited resources, then the requirements of functions.
    pub columns: Vec<Column>,
    pub groups: Vec<SubsystemOptions>,
    pub bounds: Bounds,
    pub goal: Quantity,
    /// Whether the choice of software changes what a memory must do. The table then asks only for what every
    /// choice needs, and [`OptionTable::meets_all_requirements`] has the last word.
    pub coupled: bool,
}

impl<'a> OptionTable<'a> {
    pub fn new(platform: &'a Platform) -> Self {
        let all: Vec<Vec<SubsystemOption>> = platform.subsystems.par_iter().map(options).collect();
        let needs = CommonRequirements::common_to(platform, &all);
        let mut columns = Vec::new();
        let mut max_loads = Vec::new();
        for (index, resource) in platform.resources.iter().enumerate() {
            if index == 0 || resource.limit.is_some() {
                columns.push(Column::Resource(index));
                max_loads.push(resource.limit_ticks().unwrap_or(i64::MAX));
            }
        }
        for (index, function) in platform.functions.iter().enumerate() {
            columns.extend(
                function
                    .stated
                    .min_reliability
                    .map(|_| Column::FunctionHazard(index)),
            );
            columns.extend(
                function
                    .stated
                    .max_delay_s
                    .map(|_| Column::FunctionDelay(index)),
            );
        }
        max_loads.resize(
            columns.len(),
            (REQUIREMENT_SCALE * ROUNDING_ALLOWANCE).ceil() as i64,
        );
        let max_hazard = platform.target.map_or(f64::INFINITY, |target| {
            hazard_of_reliability(target) * ROUNDING_ALLOWANCE
        });
        let mut table = Self {
            platform,
            columns,
            groups: Vec::new(),
            bounds: Bounds {
                max_hazard,
                max_loads,
            },
            goal: if platform.target.is_some() {
                COST
            } else {
                Quantity::Hazard
            },
            coupled: needs.coupled,
        };
        table.groups = all
            .into_par_iter()
            .enumerate()
            .map(|(index, options)| table.group(SubsystemId(index), options, &needs))
            .collect();
        table
    }

    fn group(
        &self,
        subsystem: SubsystemId,
        options: Vec<SubsystemOption>,
        needs: &CommonRequirements,
    ) -> SubsystemOptions {
        let platform = self.platform;
        let is_large_enough = |option: &SubsystemOption| {
            functions::capacity(platform, option)
                .is_none_or(|offered| offered >= needs.capacities[subsystem])
        };
        let row = |option: SubsystemOption| {
            let hazard = hazard(platform, subsystem, &option, platform.mission_hours);
            let share = |part: f64, whole: f64| {
                if part == 0.0 || whole == f64::INFINITY {
                    0
                } else {
                    ((part / whole).min(2.0) * REQUIREMENT_SCALE) as i64
                }
            };
            let load = |column: &Column| match *column {
                Column::Resource(resource) => ticks(platform, subsystem, &option, resource),
                Column::FunctionHazard(f) | Column::FunctionDelay(f)
                    if !needs.paths[f].contains(&subsystem) =>
                {
                    0
                }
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
            (
                hazard.min(CERTAIN_FAILURE_HAZARD),
                self.columns.iter().map(load).collect::<Loads>(),
                option,
            )
        };
        let mut rows: Vec<_> = options
            .into_iter()
            .filter(is_large_enough)
            .map(row)
            .collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        let mut seen = DominanceIndex::new(self.width());
        let mut group = SubsystemOptions::default();
        for (hazard, loads, option) in rows {
            if seen.insert_if_uncovered(&loads) || self.coupled {
                group.options.push(option);
                group.hazards.push(hazard);
                group.loads.extend(loads);
            }
        }
        group
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The leading columns, which are resources and so objectives of the front.
    pub fn objective_width(&self) -> usize {
        self.columns
            .iter()
            .take_while(|column| matches!(column, Column::Resource(_)))
            .count()
    }

    #[inline]
    pub fn loads(&self, subsystem: usize, option: u32) -> &[i64] {
        &self.groups[subsystem].loads[option as usize * self.width()..][..self.width()]
    }

    pub fn options(&self, subsystem: usize) -> std::ops::Range<u32> {
        0..self.groups[subsystem].options.len() as u32
    }

    #[inline]
    pub fn value(&self, subsystem: usize, option: u32, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Hazard => self.groups[subsystem].hazards[option as usize],
            Quantity::Load(column) => self.loads(subsystem, option)[column] as f64,
        }
    }

    /// The least and the greatest total of a quantity, whatever the limits.
    pub fn span(&self, quantity: Quantity) -> (f64, f64) {
        let extremes = |subsystem| {
            let values = self
                .options(subsystem)
                .map(|option| self.value(subsystem, option, quantity));
            values.fold((f64::INFINITY, 0.0_f64), |(low, high), value| {
                (low.min(value), high.max(value))
            })
        };
        (0..self.groups.len())
            .map(extremes)
            .fold((0.0, 0.0), |sum, each| (sum.0 + each.0, sum.1 + each.1))
    }

    pub fn totals(&self, genome: &[u32]) -> Totals {
        let (width, mut hazard) = (self.width(), 0.0);
        let mut loads: Loads = smallvec![0; width];
        let sums = &mut loads[..];
        for (group, &option) in self.groups.iter().zip(genome) {
            hazard += group.hazards[option as usize];
            sums.iter_mut()
                .zip(&group.loads[option as usize * width..])
                .for_each(|(sum, load)| *sum += load);
        }
        Totals { hazard, loads }
    }

    /// Checks a whole design against every function and memory size.
    pub fn meets_all_requirements(&self, genome: &[u32]) -> bool {
        if self.platform.functions.is_empty() && !self.coupled {
            return true;
        }
        let chosen = || {
            self.groups
                .iter()
                .zip(genome)
                .map(|(group, &option)| (group, option as usize))
        };
        let options: Vec<&SubsystemOption> = chosen()
            .map(|(group, option)| &group.options[option])
            .collect();
        let hazards: Vec<f64> = chosen()
            .map(|(group, option)| group.hazards[option])
            .collect();
        functions::unmet_count(self.platform, &options, &hazards) == 0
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
    /// Each bounded quantity with its bound.
    pub fn finite(&self) -> Vec<(Quantity, f64)> {
        let loads = self
            .max_loads
            .iter()
            .enumerate()
            .filter(|(_, most)| **most < i64::MAX);
        let hazard = self
            .max_hazard
            .is_finite()
            .then_some((Quantity::Hazard, self.max_hazard));
        loads
            .map(|(column, &most)| (Quantity::Load(column), most as f64))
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

/// What functions and software ask of the subsystems under every choice of software.
pub struct CommonRequirements {
    pub paths: Vec<BTreeSet<SubsystemId>>,
    pub capacities: Vec<f64>,
    coupled: bool,
}

impl CommonRequirements {
    pub fn common_to(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Self {
        let mut coupled = false;
        let path_of = |function: &CheckedFunction| {
            let stores = options[function.host]
                .iter()
                .map(|option| functions::stores(platform, option));
            functions::path(function, &intersection(stores, &mut coupled)).0
        };
        let paths = platform.functions.iter().map(path_of).collect();
        let takes_room = |&part: &ComponentId| {
            platform.components[part]
                .stored_in
                .and(platform.components[part].capacity)
                .is_some()
        };
        let held =
            |option: &SubsystemOption| option.software.iter().copied().filter(takes_room).collect();
        let software = options
            .iter()
            .flat_map(|options| intersection(options.iter().map(held), &mut coupled))
            .collect();
        let mut capacities = functions::bytes_held(platform, &software);
        for (subsystem, capacity) in with_ids(&mut capacities) {
            *capacity = if platform.subsystems[subsystem].kind == Kind::Memory {
                *capacity / ROUNDING_ALLOWANCE
            } else {
                let asked = platform
                    .functions
                    .iter()
                    .filter_map(|function| functions::capacity_asked(function, subsystem));
                asked.map(|(asked, _)| asked).fold(0.0, f64::max)
            };
        }
        Self {
            paths,
            capacities,
            coupled,
        }
    }
}

/// Returns what all the sets share, and sets `differ` if they are not all equal.
fn intersection<T: Ord + Clone>(
    sets: impl Iterator<Item = BTreeSet<T>>,
    differ: &mut bool,
) -> BTreeSet<T> {
    let common = sets.reduce(|common, next| {
        *differ |= common != next;
        &common & &next
    });
    common.unwrap_or_default()
}

/// The cost of the cheapest design and of the dearest, whatever the limits.
pub fn cost_span(platform: &Platform) -> (f64, f64) {
    let extremes = |(id, subsystem)| {
        let costs = options(subsystem)
            .into_iter()
            .map(|option| ticks(platform, id, &option, 0));
        costs.fold((i64::MAX, 0), |(least, most), cost| {
            (least.min(cost), most.max(cost))
        })
    };
    let (least, most) = with_ids(&platform.subsystems)
        .map(extremes)
        .fold((0_i64, 0_i64), |a, b| {
            (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
        });
    (
        platform.resources[0].scale.amount(least.min(most)),
        platform.resources[0].scale.amount(most),
    )
}
