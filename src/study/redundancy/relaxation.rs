//! The Lagrangian bound, which puts a price on each bounded quantity and lets each subsystem choose
//! independently.
//!
//! Any non-negative prices give a valid bound, so the search for good prices affects only speed,
//! never correctness.

use super::table::{Bounds, OptionTable, Quantity};
use crate::search::control::JobControl;

/// The search for prices stops when the bound can rise by at most this share of itself, divided by
/// the number of subsystems. The more subsystems there are, the less one option changes the bound.
const RELATIVE_GAP: f64 = 1e-3;
const MAX_ROUNDS: usize = 4000;
/// At the highest prices, exceeding a limit by a millionth outweighs anything that the goal can
/// gain.
const MAX_PRICE_FACTOR: f64 = 1e6;
/// The margin for rounding errors, as a share of the terms that make up the bound.
const ROUNDING_SHARE: f64 = 1e-11;

pub struct Relaxation {
    /// No design within the bounds has a smaller goal. A margin for rounding errors is already
    /// subtracted.
    pub bound: f64,
    /// For each option of each subsystem, the least amount by which choosing it raises the bound.
    pub penalties: Vec<Vec<f64>>,
}

/// The Lagrangian dual problem, whose variables are the prices.
struct Dual {
    /// For each subsystem, one row for each option: the goal, followed by the priced quantities.
    rows: Vec<Vec<f64>>,
    limits: Vec<f64>,
}

pub fn relax(
    table: &OptionTable,
    bounds: &Bounds,
    goal: Quantity,
    control: &JobControl,
) -> Relaxation {
    let can_bind = |&(quantity, limit): &(Quantity, f64)| {
        let (least, greatest) = table.span(quantity);
        quantity != goal && greatest > limit && greatest > least
    };
    let (priced, limits): (Vec<Quantity>, Vec<f64>) =
        bounds.finite().into_iter().filter(can_bind).unzip();
    let rows_of = |subsystem: usize| {
        let row = |option| {
            [goal]
                .into_iter()
                .chain(priced.iter().copied())
                .map(move |quantity| table.value(subsystem, option, quantity))
        };
        table.options(subsystem).flat_map(row).collect()
    };
    let dual = Dual {
        rows: (0..table.subsystems.len()).map(rows_of).collect(),
        limits,
    };
    let (least, greatest) = table.span(goal);

    let max_price = |(&quantity, limit): (&Quantity, &f64)| {
        (greatest - least) * MAX_PRICE_FACTOR
            / if *limit > 0.0 {
                *limit
            } else {
                table.span(quantity).1
            }
    };
    let prices = dual.best_prices(
        &priced
            .iter()
            .zip(&dual.limits)
            .map(max_price)
            .collect::<Vec<_>>(),
        greatest,
        control,
    );

    let mut priced_sum = 0.0;
    let penalties_of = |rows: &Vec<f64>| {
        let totals: Vec<f64> = rows
            .chunks_exact(prices.len() + 1)
            .map(|row| priced_total(row, &prices))
            .collect();
        let cheapest = totals.iter().copied().fold(f64::INFINITY, f64::min);
        priced_sum += cheapest;
        totals.iter().map(|total| total - cheapest).collect()
    };
    let penalties = dual.rows.iter().map(penalties_of).collect();
    let price_of_limits = dot(&prices, &dual.limits);
    Relaxation {
        bound: priced_sum - price_of_limits - ROUNDING_SHARE * (priced_sum + price_of_limits),
        penalties,
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn priced_total(row: &[f64], prices: &[f64]) -> f64 {
    row[0] + dot(&row[1..], prices)
}

impl Dual {
    /// Returns the bound at `prices`, and the direction in which the bound rises.
    fn bound_and_slope(&self, prices: &[f64]) -> (f64, Vec<f64>) {
        let mut totals = vec![0.0; prices.len() + 1];
        for rows in &self.rows {
            let mut cheapest = (f64::INFINITY, &rows[..0]);
            for row in rows.chunks_exact(totals.len()) {
                let total = priced_total(row, prices);
                if total < cheapest.0 {
                    cheapest = (total, row);
                }
            }
            for (sum, value) in totals.iter_mut().zip(cheapest.1) {
                *sum += value;
            }
        }
        let slope: Vec<f64> = totals[1..]
            .iter()
            .zip(&self.limits)
            .map(|(used, limit)| used - limit)
            .collect();
        (totals[0] + dot(prices, &slope), slope)
    }

    /// Maximizes the bound by the ellipsoid method. The method needs no step size, which matters
    /// because good prices may lie thirty orders of magnitude below `max_prices`.
    fn best_prices(&self, max_prices: &[f64], worst_goal: f64, control: &JobControl) -> Vec<f64> {
        let count = max_prices.len();
        let n = count as f64;
        let mut centre: Vec<f64> = max_prices.iter().map(|price| price / 2.0).collect();
        // The ellipsoid is the centre plus any combination of these axes with weights in the unit
        // ball.
        let axis = |i: usize| {
            (0..count)
                .map(|j| if i == j { centre[i] * n.sqrt() } else { 0.0 })
                .collect()
        };
        let mut axes: Vec<Vec<f64>> = (0..count).map(axis).collect();
        let mut best_prices = vec![0.0; count];
        let mut best_bound = self.bound_and_slope(&best_prices).0;
        for _ in (0..MAX_ROUNDS).take_while(|_| count > 0 && !control.should_stop()) {
            let negative = centre.iter().position(|&price| price < 0.0);
            let (bound, uphill) = match negative {
                Some(price) => (
                    f64::NEG_INFINITY,
                    (0..count)
                        .map(|j| f64::from(u8::from(j == price)))
                        .collect(),
                ),
                None => self.bound_and_slope(&centre),
            };
            if bound > best_bound {
                best_bound = bound;
                best_prices = centre.clone();
            }
            let mut weights: Vec<f64> = axes.iter().map(|axis| dot(axis, &uphill)).collect();
            let reach = weights
                .iter()
                .fold(0.0, |length: f64, weight| length.hypot(*weight));
            let has_converged = negative.is_none()
                && bound + reach - best_bound
                    <= RELATIVE_GAP * best_bound.abs() / self.rows.len() as f64;
            // A bound far above the worst goal already shows that no design is within the limits.
            if has_converged || !reach.is_normal() || best_bound > 2.0 * worst_goal {
                break;
            }
            for weight in &mut weights {
                *weight /= reach;
            }
            let stride: Vec<f64> = (0..count)
                .map(|j| axes.iter().zip(&weights).map(|(a, w)| a[j] * w).sum())
                .collect();
            let along = n / (n + 1.0);
            let across = if count == 1 {
                along
            } else {
                n / (n * n - 1.0).sqrt()
            };
            for (axis, weight) in axes.iter_mut().zip(&weights) {
                for (a, s) in axis.iter_mut().zip(&stride) {
                    *a = across * *a + (along - across) * weight * s;
                }
            }
            for (price, s) in centre.iter_mut().zip(&stride) {
                *price += s / (n + 1.0);
            }
        }
        best_prices
    }
}
