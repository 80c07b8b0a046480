//! Dynamic programming over a grid of all budgets, for tables with one or two columns whose loads
//! span few whole steps.

use rayon::prelude::*;

use super::sweep::{SweepError, SweepResult};
use super::table::{Genome, OptionTable};
use crate::search::control::JobControl;

/// The largest number of cells over all stages. Every stage is kept, at 8 bytes a cell.
const MAX_TOTAL_CELLS: usize = 24_000_000;
/// The largest number of cell updates, which is the number of cells times the number of options.
const MAX_CELL_UPDATES: usize = 4_000_000_000;
const MIN_ROWS_PER_TASK: usize = 8;
const CELLS_TRACED_TOGETHER: usize = 128;

/// An option, with the rows and columns that it needs beyond the least that its subsystem needs.
type Move = (u32, [usize; 2]);

pub struct Grid<'a> {
    table: &'a OptionTable<'a>,
    moves: Vec<Vec<Move>>,
    rows: usize,
    columns: usize,
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

impl<'a> Grid<'a> {
    /// Returns `None` if the table does not suit a grid, so that a sweep over partial designs
    /// should be used.
    pub fn of(table: &'a OptionTable, max_cells: usize) -> Option<Self> {
        let width = table.width();
        let subsystems = 0..table.subsystems.len();
        if width > 2 {
            return None;
        }
        let mut moves: Vec<Vec<Move>> = subsystems
            .clone()
            .map(|subsystem| {
                table
                    .options(subsystem)
                    .map(|option| (option, [0; 2]))
                    .collect()
            })
            .collect();
        let mut size = [1_usize; 2];
        for column in 0..width {
            let loads = |subsystem| {
                table
                    .options(subsystem)
                    .map(move |option| table.loads(subsystem, option)[column])
            };
            let min_loads: Vec<i64> = subsystems
                .clone()
                .map(|subsystem| loads(subsystem).min())
                .collect::<Option<_>>()?;
            let extras = |subsystem: usize| {
                loads(subsystem)
                    .zip(std::iter::repeat(min_loads[subsystem]))
                    .map(|(load, min_load)| load - min_load)
            };
            let step = subsystems
                .clone()
                .flat_map(extras)
                .fold(0, greatest_common_divisor)
                .max(1);
            let widest: i64 = subsystems
                .clone()
                .filter_map(|subsystem| extras(subsystem).max())
                .sum();
            let room = (table.bounds.max_loads[column] - min_loads.iter().sum::<i64>()).min(widest);
            let axis = column + 2 - width;
            size[axis] = usize::try_from(room.div_euclid(step))
                .ok()?
                .checked_add(1)?;
            for (subsystem, moves) in moves.iter_mut().enumerate() {
                for ((_, offsets), extra) in moves.iter_mut().zip(extras(subsystem)) {
                    offsets[axis] = usize::try_from(extra / step).unwrap_or(usize::MAX);
                }
            }
        }
        let [rows, columns] = size;
        let cells = rows.checked_mul(columns)?;
        for moves in &mut moves {
            moves.retain(|(_, [down, across])| *down < rows && *across < columns);
        }
        let designs = moves
            .iter()
            .fold(1_usize, |count, moves| count.saturating_mul(moves.len()));
        let fits = cells <= max_cells.min(designs)
            && cells.saturating_mul(moves.len()) <= MAX_TOTAL_CELLS
            && cells.saturating_mul(moves.iter().map(Vec::len).sum()) <= MAX_CELL_UPDATES;
        fits.then_some(Self {
            table,
            moves,
            rows,
            columns,
        })
    }

    /// Finds the whole front. Each cell holds the least hazard that the subsystems so far can reach
    /// within the cell's budget. The front consists of the cells that beat both of their cheaper
    /// neighbours.
    pub fn front(&self, control: &JobControl) -> Result<SweepResult, SweepError> {
        let columns = self.columns;
        let cells = self.rows * columns;
        let mut stages = vec![vec![0.0; cells]];
        for (subsystem, moves) in self.moves.iter().enumerate() {
            if control.should_stop() {
                return Err(SweepError::Stopped);
            }
            control.report(
                "Building the front",
                subsystem as f64 / self.moves.len() as f64,
            );
            let before = &stages[subsystem];
            let hazards = &self.table.subsystems[subsystem].hazards;
            let mut next = vec![f64::INFINITY; cells];
            next.par_chunks_mut(columns)
                .enumerate()
                .with_min_len(MIN_ROWS_PER_TASK)
                .for_each(|(row, line)| {
                    for &(option, [down, across]) in
                        moves.iter().filter(|(_, [down, _])| *down <= row)
                    {
                        lower(
                            &mut line[across..],
                            &before[(row - down) * columns..],
                            hazards[option as usize],
                        );
                    }
                });
            stages.push(next);
        }
        let last = &stages[self.moves.len()];
        let is_on_front = |&cell: &usize| {
            last[cell].is_finite()
                && (cell % columns == 0 || last[cell] < last[cell - 1])
                && (cell < columns || last[cell] < last[cell - columns])
        };
        let front: Vec<usize> = (0..cells).filter(is_on_front).collect();
        let genomes = front
            .par_chunks(CELLS_TRACED_TOGETHER)
            .flat_map_iter(|cells| self.traced_back(&stages, cells))
            .collect();
        Ok(SweepResult {
            genomes,
            covered_penalty: f64::INFINITY,
            states_kept: (cells * self.moves.len()) as u64,
        })
    }

    /// Returns the design of each of `cells`. Neighbouring cells are traced back together, stage by
    /// stage, as they read the same memory and mostly take the same option.
    fn traced_back(&self, stages: &[Vec<f64>], cells: &[usize]) -> Vec<Genome> {
        let mut genomes = vec![vec![0; self.moves.len()]; cells.len()];
        let mut positions: Vec<[usize; 2]> = cells
            .iter()
            .map(|cell| [cell / self.columns, cell % self.columns])
            .collect();
        for (subsystem, moves) in self.moves.iter().enumerate().rev() {
            let hazards = &self.table.subsystems[subsystem].hazards;
            let mut taken = moves[0];
            for ([row, column], genome) in positions.iter_mut().zip(&mut genomes) {
                let reached = stages[subsystem + 1][*row * self.columns + *column];
                let leads_here = |&(option, [down, across]): &Move| {
                    down <= *row
                        && across <= *column
                        && stages[subsystem][(*row - down) * self.columns + *column - across]
                            + hazards[option as usize]
                            == reached
                };
                if !leads_here(&taken) {
                    taken = moves
                        .iter()
                        .copied()
                        .find(leads_here)
                        .expect("a cell's hazard is the sum that some move gave");
                }
                let (option, [down, across]) = taken;
                genome[subsystem] = option;
                *row -= down;
                *column -= across;
            }
        }
        genomes
    }
}

/// Sets each `line[i]` to the smaller of itself and `from[i] + added`, with AVX2 if the processor
/// has it.
fn lower(line: &mut [f64], from: &[f64], added: f64) {
    #[inline(always)]
    fn portable(line: &mut [f64], from: &[f64], added: f64) {
        for (cell, from) in line.iter_mut().zip(from) {
            *cell = if from + added < *cell {
                from + added
            } else {
                *cell
            };
        }
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(line: &mut [f64], from: &[f64], added: f64) {
            portable(line, from, added);
        }
        // SAFETY: the processor was just found to have AVX2.
        return unsafe { with_avx2(line, from, added) };
    }
    portable(line, from, added);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::Settings;
    use crate::study::redundancy::front::{front_of, points};
    use crate::study::redundancy::search::optimize_within;
    use crate::study::redundancy::sweep::{MAX_STATES, Sweep, every_option};

    #[test]
    fn the_grid_and_the_sweep_give_the_same_front() {
        for seed in 0..12 {
            let mut model = crate::synthetic::platform(8, seed);
            for part in &mut model.components {
                part.cost *= [1.0, 0.25, 30.0][seed as usize % 3];
            }
            model.limits.retain(|name, _| {
                (name == "cost" && seed % 3 == 0) || (name == "weight" && seed % 2 == 0)
            });
            let system = crate::testing::system(&model);
            let platform = &system.platform;
            let control = &JobControl::default();
            let table = &OptionTable::new(platform);
            assert!(Grid::of(table, MAX_STATES).is_some());

            let swept = Sweep {
                table,
                bounds: &table.bounds,
                allowance: None,
                control,
                max_states: MAX_STATES,
            }
            .over(&every_option(table))
            .unwrap();
            let options: Vec<_> = table
                .subsystems
                .iter()
                .map(|group| group.options.clone())
                .collect();
            let front = front_of(
                table,
                &table.bounds,
                table.goal,
                table.width(),
                swept.genomes,
            );
            let expected = points(
                platform,
                &options,
                front.into_iter().map(|(genome, _)| genome),
            );
            let found = optimize_within(
                MAX_STATES,
                platform,
                &system.current.allocation,
                Settings::default(),
                control,
                None,
            );
            assert_eq!(found.points.len(), expected.len());
            for (found, expected) in found.points.iter().zip(&expected) {
                crate::testing::assert_close(
                    found.probability().fails,
                    expected.probability().fails,
                    1e-12,
                );
                assert_eq!(found.amounts()[0], expected.amounts()[0]);
            }
        }
    }
}
