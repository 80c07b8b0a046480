//! Dynamic programming over non-dominated partial designs, one subsystem at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::front::EQUAL_HAZARD_RATIO;
use super::grid::Grid;
use super::table::{Bounds, Genome, OptionTable};
use crate::search::control::JobControl;
use crate::search::dominance::{DominanceIndex, covers};

/// The largest number of partial designs (states) that a sweep keeps after one subsystem.
pub const MAX_STATES: usize = 200_000;
/// The largest number of partial designs over all stages of a sweep. Each takes 8 bytes.
const MAX_TOTAL_STATES: usize = 24_000_000;
/// A stage's share of [`MAX_TOTAL_STATES`] is never smaller than this.
const MIN_STAGE_SHARE: usize = 1000;
const ROUNDS_PER_STOP_CHECK: u32 = 4096;

/// An option that a sweep may choose, with the amount by which it raises the Lagrangian bound.
#[derive(Clone, Copy, Debug)]
pub struct AdmittedOption {
    pub option: u32,
    pub penalty: f64,
}

/// Admits every option of every subsystem with no penalty, for a sweep over all designs.
pub fn every_option(table: &OptionTable) -> Vec<Vec<AdmittedOption>> {
    let admit = |option| AdmittedOption {
        option,
        penalty: 0.0,
    };
    (0..table.subsystems.len())
        .map(|subsystem| table.options(subsystem).map(admit).collect())
        .collect()
}

/// Returns all non-dominated designs of a table in series.
pub fn whole_front(
    table: &OptionTable,
    max_states: usize,
    control: &JobControl,
) -> Result<SweepResult, SweepError> {
    let sweep = Sweep {
        table,
        bounds: &table.bounds,
        allowance: None,
        control,
        max_states,
    };
    match Grid::of(table, max_states) {
        Some(grid) => grid.front(control),
        None => sweep.over(&every_option(table)),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SweepError {
    Stopped,
    TooManyStates,
}

pub struct Sweep<'a> {
    pub table: &'a OptionTable<'a>,
    pub bounds: &'a Bounds,
    /// Partial designs whose penalties add up to more than this allowance are dropped. A sweep with
    /// no allowance covers all designs, and fails if its states exceed `max_states`. A sweep with
    /// an allowance then continues with the states of least penalty.
    pub allowance: Option<f64>,
    pub control: &'a JobControl,
    pub max_states: usize,
}

pub struct SweepResult {
    pub genomes: Vec<Genome>,
    /// Every design with at most this penalty is in `genomes` or is dominated by a design in it.
    pub covered_penalty: f64,
    pub states_kept: u64,
}

/// Partial designs, in order of rising hazard.
#[derive(Default)]
struct States {
    hazards: Vec<f64>,
    loads: Vec<i64>,
    penalties: Vec<f64>,
    /// For each state, the state of the previous stage that it extends and the option that was
    /// added.
    origins: Vec<(u32, u32)>,
}

/// The partial designs over some of the subsystems, with the links that lead back to their options.
pub struct PartialDesigns {
    subsystems: Vec<usize>,
    origins: Vec<Vec<(u32, u32)>>,
    pub hazards: Vec<f64>,
    pub loads: Vec<i64>,
    pub covered_penalty: f64,
    pub states_kept: u64,
}

impl PartialDesigns {
    /// Writes the options of the partial design `state` into `genome`.
    pub fn write_options(&self, mut state: u32, genome: &mut Genome) {
        for (&subsystem, origins) in self.subsystems.iter().zip(&self.origins).rev() {
            (state, genome[subsystem]) = origins[state as usize];
        }
    }
}

impl Sweep<'_> {
    /// Returns the non-dominated designs within the bounds that use only the admitted options.
    pub fn over(&self, admitted: &[Vec<AdmittedOption>]) -> Result<SweepResult, SweepError> {
        let Some(first): Option<Genome> = admitted
            .iter()
            .map(|options| Some(options.first()?.option))
            .collect()
        else {
            return Ok(SweepResult {
                genomes: Vec::new(),
                covered_penalty: self.allowance.unwrap_or(f64::INFINITY),
                states_kept: 0,
            });
        };
        let partial = self.partial_designs(admitted, &Vec::from_iter(0..admitted.len()), &[])?;
        let trace_back = |state: u32| {
            let mut genome = first.clone();
            partial.write_options(state, &mut genome);
            genome
        };
        let genomes = (0..partial.hazards.len() as u32).map(trace_back).collect();
        Ok(SweepResult {
            genomes,
            covered_penalty: partial.covered_penalty,
            states_kept: partial.states_kept,
        })
    }

    /// Sweeps `subsystems` in their order, and leaves room in the bounds for `others`. Every
    /// subsystem must have an admitted option.
    pub fn partial_designs(
        &self,
        admitted: &[Vec<AdmittedOption>],
        subsystems: &[usize],
        others: &[usize],
    ) -> Result<PartialDesigns, SweepError> {
        let table = self.table;
        // Subsystems with only one admitted option are summed into the starting state. The last
        // subsystem is always a stage, so that the bounds are checked at least once.
        let is_open = |subsystem: &usize| {
            admitted[*subsystem].len() > 1 || Some(subsystem) == subsystems.last()
        };
        let (open, settled): (Vec<usize>, Vec<usize>) =
            subsystems.iter().copied().partition(is_open);
        let mut states = States {
            hazards: vec![0.0],
            loads: vec![0; table.width()],
            penalties: vec![0.0],
            origins: Vec::new(),
        };
        for subsystem in settled {
            let AdmittedOption { option, penalty } = admitted[subsystem][0];
            states.hazards[0] += table.subsystems[subsystem].hazards[option as usize];
            states.penalties[0] += penalty;
            for (sum, load) in states.loads.iter_mut().zip(table.loads(subsystem, option)) {
                *sum += load;
            }
        }
        let mut origins = Vec::new();
        let mut covered_penalty = self.allowance.unwrap_or(f64::INFINITY);
        let mut states_kept = 0;
        let rooms = self.room_at_each_stage(&[&open, others].concat(), admitted);
        for (stage, (&subsystem, room)) in open.iter().zip(rooms).enumerate() {
            if self.allowance.is_none() {
                self.control
                    .report("Building the front", stage as f64 / open.len() as f64);
            }
            let fair_share =
                MAX_TOTAL_STATES.saturating_sub(states_kept as usize) / (open.len() - stage);
            let cap = fair_share.max(MIN_STAGE_SHARE).min(self.max_states);
            states = self.extend(
                &states,
                subsystem,
                &admitted[subsystem],
                &room,
                cap,
                &mut covered_penalty,
            )?;
            states_kept += states.hazards.len() as u64;
            states.origins.shrink_to_fit();
            origins.push(std::mem::take(&mut states.origins));
        }
        Ok(PartialDesigns {
            subsystems: open,
            origins,
            hazards: states.hazards,
            loads: states.loads,
            covered_penalty,
            states_kept,
        })
    }

    /// Returns, for each stage, the bounds minus the least that the later subsystems need.
    fn room_at_each_stage(&self, open: &[usize], admitted: &[Vec<AdmittedOption>]) -> Vec<Bounds> {
        let mut room = self.bounds.clone();
        let mut later_hazard = 0.0;
        let mut rooms = Vec::new();
        for &subsystem in open.iter().rev() {
            rooms.push(Bounds {
                max_hazard: self.bounds.max_hazard * EQUAL_HAZARD_RATIO - later_hazard,
                ..room.clone()
            });
            later_hazard +=
                self.table.subsystems[subsystem].hazards[admitted[subsystem][0].option as usize];
            for (column, max_load) in room.max_loads.iter_mut().enumerate() {
                *max_load -= admitted[subsystem]
                    .iter()
                    .map(|a| self.table.loads(subsystem, a.option)[column])
                    .min()
                    .unwrap_or(0);
            }
        }
        rooms.reverse();
        rooms
    }

    /// Adds a subsystem by merging one shifted copy of `states` for each option, in order of
    /// hazard. A partial design is then dominated exactly when an earlier partial design covers its
    /// loads.
    fn extend(
        &self,
        states: &States,
        subsystem: usize,
        options: &[AdmittedOption],
        room: &Bounds,
        cap: usize,
        covered_penalty: &mut f64,
    ) -> Result<States, SweepError> {
        let width = self.table.width();
        let hazards = &self.table.subsystems[subsystem].hazards;
        let mut allowance = self.allowance.unwrap_or(f64::INFINITY);
        let mut next = States::default();
        let mut seen = DominanceIndex::new(width);
        let mut loads = vec![0; width];
        // Each entry of the heap is an option's next state. Non-negative floats have the same order
        // as their bits.
        let key = |index: usize, state: usize| {
            (states.hazards[state] + hazards[options[index].option as usize]).to_bits()
        };
        let waiting = (0..options.len()).filter(|_| !states.hazards.is_empty());
        let mut heap: BinaryHeap<_> = waiting
            .map(|index| Reverse((key(index, 0), index, 0)))
            .collect();
        for round in 0_u32.. {
            let Some(mut top) = heap.peek_mut() else {
                break;
            };
            let Reverse((bits, index, first_state)) = *top;
            if f64::from_bits(bits) > room.max_hazard {
                break;
            }
            if round % ROUNDS_PER_STOP_CHECK == 0 && self.control.should_stop() {
                return Err(SweepError::Stopped);
            }
            let AdmittedOption { option, penalty } = options[index];
            let added = self.table.loads(subsystem, option);
            let mut state = first_state;
            // States that are already covered are skipped without passing through the heap.
            while state < states.hazards.len() {
                if states.penalties[state] + penalty <= allowance {
                    for ((sum, before), added) in loads
                        .iter_mut()
                        .zip(&states.loads[state * width..])
                        .zip(added)
                    {
                        *sum = before + added;
                    }
                    if covers(&loads, &room.max_loads) && !seen.covers(&loads) {
                        if state > first_state {
                            break;
                        }
                        seen.insert_if_uncovered(&loads);
                        next.hazards.push(f64::from_bits(bits));
                        next.loads.extend(&loads);
                        next.penalties.push(states.penalties[state] + penalty);
                        next.origins.push((state as u32, option));
                    }
                }
                state += 1;
            }
            if state < states.hazards.len() {
                *top = Reverse((key(index, state), index, state));
            } else {
                std::collections::binary_heap::PeekMut::pop(top);
            }
            if next.hazards.len() > cap {
                if self.allowance.is_none() {
                    return Err(SweepError::TooManyStates);
                }
                allowance = next.keep_most_promising_half(width);
                *covered_penalty = covered_penalty.min(allowance.next_down());
            }
        }
        Ok(next)
    }
}

impl States {
    /// Keeps the half of the states with the least penalties. Returns the least penalty that was
    /// dropped.
    fn keep_most_promising_half(&mut self, width: usize) -> f64 {
        let mut order: Vec<usize> = (0..self.hazards.len()).collect();
        order.sort_by(|&a, &b| self.penalties[a].total_cmp(&self.penalties[b]));
        let half = order.len() / 2;
        let least_dropped = self.penalties[order[half]];
        order.truncate(half);
        order.sort_unstable();
        *self = Self {
            hazards: order.iter().map(|&i| self.hazards[i]).collect(),
            loads: order
                .iter()
                .flat_map(|&i| &self.loads[i * width..][..width])
                .copied()
                .collect(),
            penalties: order.iter().map(|&i| self.penalties[i]).collect(),
            origins: order.iter().map(|&i| self.origins[i]).collect(),
        };
        least_dropped
    }
}
