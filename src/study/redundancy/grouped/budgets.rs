//! Bounds the failure of a partial design by what the rest of one budget could still buy.
//!
//! The bound lets each open subsystem choose its option after seeing which of the earlier ones have
//! failed. That is a dynamic programme over the diagram, and no fixed design does better.

use super::branching::Level;

/// The value of a state in which no design fits the budget. It is above every probability.
const UNAFFORDABLE: f64 = 2.0;
/// Loads are rounded down to whole cells, but for these margins against rounding errors.
const OPTION_MARGIN: f64 = 1e-9;
const SLACK_MARGIN: f64 = 1e-5;

/// A weighted sum of the loads beyond the least, counted in cells.
pub struct Budget {
    /// Each column with its cells per tick, and the most slack that can be of use in it.
    columns: Vec<(usize, f64, i64)>,
    /// For each level and after the last, the least failure probability of each state, cell by
    /// cell.
    least_failures: Vec<Vec<f64>>,
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Budget {
    /// `slacks` has the columns that share the budget, each with its greatest slack.
    pub fn new(levels: &[Level], slacks: &[(usize, i64)], max_cells: usize) -> Self {
        let weighted = |&(column, slack): &(usize, i64)| {
            let extras = levels
                .iter()
                .flat_map(|level| &level.options)
                .map(|option| option.extra[column]);
            let weight = (max_cells - 1) as f64 / (slacks.len() as f64 * slack as f64);
            // Where one cell can be the loads' common step, nothing is lost to rounding.
            let whole_steps = 1.0 / extras.fold(0, gcd) as f64;
            (
                column,
                if slacks.len() == 1 {
                    weight.min(whole_steps)
                } else {
                    weight
                },
                slack,
            )
        };
        let mut budget = Self {
            columns: slacks.iter().map(weighted).collect(),
            least_failures: Vec::new(),
        };
        let cells = budget.cell(|_| i64::MAX) + 1;
        let mut later = [1.0, 0.0].repeat(cells);
        for level in levels.iter().rev() {
            let earlier = budget.before(level, &later, cells);
            budget
                .least_failures
                .push(std::mem::replace(&mut later, earlier));
        }
        budget.least_failures.push(later);
        budget.least_failures.reverse();
        budget
    }

    fn before(&self, level: &Level, later: &[f64], cells: usize) -> Vec<f64> {
        let (width, later_width) = (level.next.len(), later.len() / cells);
        let mut values = vec![UNAFFORDABLE; width * cells];
        let mut fewest_cells = cells;
        // The options come safest first, so only one that takes fewer cells can help.
        for option in &level.options {
            let weights = self
                .columns
                .iter()
                .map(|&(column, weight, _)| weight * option.extra[column] as f64);
            let taken = (weights.sum::<f64>() + OPTION_MARGIN) as usize;
            if taken >= fewest_cells {
                continue;
            }
            fewest_cells = taken;
            for (values, later) in values
                .chunks_exact_mut(width)
                .skip(taken)
                .zip(later.chunks_exact(later_width))
            {
                for (value, &[works, fails]) in values.iter_mut().zip(level.next) {
                    *value = value.min(
                        option.chance.works * later[works as usize]
                            + option.chance.fails * later[fails as usize],
                    );
                }
            }
        }

        values
    }

    #[inline]
    fn cell(&self, slack: impl Fn(usize) -> i64) -> usize {
        let cells = self
            .columns
            .iter()
            .map(|&(column, weight, most)| weight * slack(column).min(most) as f64);
        (cells.sum::<f64>() + SLACK_MARGIN) as usize
    }

    /// The least failure probability of each of the `width` states before a level.
    #[inline]
    pub fn least_failures(
        &self,
        level: usize,
        width: usize,
        slack: impl Fn(usize) -> i64,
    ) -> &[f64] {
        &self.least_failures[level][self.cell(slack) * width..][..width]
    }
}
