//! Finds the single best design and proves it optimal, without building the whole front.

use super::binding;
use super::front::front_of;
use super::relaxation::relax;
use super::sweep::{AdmittedOption, Sweep};
use super::table::{Bounds, COST, Genome, OptionTable, Quantity};
use crate::search::control::JobControl;

/// Once a sweep keeps more partial designs than this, the later sweeps meet in the middle.
const MEET_IN_THE_MIDDLE_THRESHOLD: u64 = 3000;
/// A proof covers the best goal times this factor, so that rounding errors cannot hide a design.
const ROUNDING_MARGIN: f64 = 1.0 + 1e-11;
/// The first allowance is the positive penalty of this rank, counted from 0.
const FIRST_ADMITTED_RANK: usize = 8;
/// The least first allowance, as a share of the Lagrangian bound.
const MIN_ALLOWANCE_SHARE: f64 = 1e-7;
/// The factor by which the allowance grows from one sweep to the next.
const ALLOWANCE_GROWTH: f64 = 2.0;
/// The growth factor once the sweeps meet in the middle.
const ALLOWANCE_GROWTH_IN_HALVES: f64 = 1.5;

#[derive(Debug)]
pub struct Optimum {
    pub genome: Option<Genome>,
    /// Whether `genome` is proven best or, if it is `None`, whether it is proven that no design is
    /// within the bounds.
    pub proven: bool,
    /// A lower bound on the goal of every design within the bounds.
    pub bound: f64,
    /// One entry for each sweep that improved the best design: the number of partial designs kept
    /// so far, and the new best design.
    pub history: Vec<(u64, Genome)>,
    pub states_kept: u64,
}

/// Returns the design within the bounds that is best in `goal`.
///
/// A design's goal is at least the Lagrangian bound plus the penalties of its options. So a sweep
/// over the designs with small penalties finds every design that is near the bound. The allowance
/// for penalties grows until the sweep must include the best design.
pub fn best(
    table: &OptionTable,
    bounds: &Bounds,
    goal: Quantity,
    max_states: usize,
    control: &JobControl,
) -> Optimum {
    if let Some(logic) = table.logic {
        return super::grouped::best(table, logic, bounds, goal, max_states, control);
    }
    if binding::has_many_requirements(table) && matches!(goal, Quantity::Hazard | COST) {
        return binding::best(table, bounds, |table| {
            best_in_series(table, &table.bounds, goal, max_states, control)
        });
    }
    best_in_series(table, bounds, goal, max_states, control)
}

fn best_in_series(
    table: &OptionTable,
    bounds: &Bounds,
    goal: Quantity,
    max_states: usize,
    control: &JobControl,
) -> Optimum {
    let relaxation = relax(table, bounds, goal, control);
    let mut best = Optimum {
        genome: None,
        proven: false,
        bound: relaxation.bound,
        history: Vec::new(),
        states_kept: 0,
    };
    // A sweep that covers this much penalty completes the proof.
    let mut needed_penalty = table.span(goal).1 * ROUNDING_MARGIN - relaxation.bound;
    let mut allowance =
        first_allowance(&relaxation.penalties).max(MIN_ALLOWANCE_SHARE * relaxation.bound.abs());
    let mut meets_in_the_middle = false;
    while needed_penalty >= 0.0 {
        allowance = allowance.min(needed_penalty);
        let admit = |penalties: &Vec<f64>| {
            let all = (0..)
                .zip(penalties)
                .map(|(option, &penalty)| AdmittedOption { option, penalty });
            all.filter(|admitted| admitted.penalty <= allowance)
                .collect()
        };
        let sweep = Sweep {
            table,
            bounds,
            allowance: Some(allowance),
            control,
            max_states,
        };
        let admitted: Vec<_> = relaxation.penalties.iter().map(admit).collect();
        let swept = if meets_in_the_middle {
            sweep.meet_in_the_middle(&admitted, goal)
        } else {
            sweep.over(&admitted)
        };
        let Ok(swept) = swept else { return best };
        best.states_kept += swept.states_kept;
        best.bound = best
            .bound
            .max(relaxation.bound + swept.covered_penalty.max(0.0));
        let found = swept.genomes.into_iter().chain(best.genome.clone());
        if let Some((genome, totals)) = front_of(table, bounds, goal, table.width(), found)
            .into_iter()
            .next()
        {
            needed_penalty = totals.value(goal) * ROUNDING_MARGIN - relaxation.bound;
            if best.genome.as_ref() != Some(&genome) {
                best.history.push((best.states_kept, genome.clone()));
            }
            best.genome = Some(genome);
        }
        if swept.covered_penalty >= needed_penalty {
            break;
        }
        let ran_out_of_states = swept.covered_penalty < allowance;
        if ran_out_of_states && meets_in_the_middle {
            return best;
        }
        meets_in_the_middle |=
            ran_out_of_states || swept.states_kept > MEET_IN_THE_MIDDLE_THRESHOLD;
        // A sweep that ran out of states is tried again in halves, at the same allowance.
        if !ran_out_of_states {
            allowance *= if meets_in_the_middle {
                ALLOWANCE_GROWTH_IN_HALVES
            } else {
                ALLOWANCE_GROWTH
            };
        }
    }
    Optimum {
        proven: true,
        ..best
    }
}

/// Returns an allowance that admits a handful of options beyond the penalty-free options.
fn first_allowance(penalties: &[Vec<f64>]) -> f64 {
    let mut positive: Vec<f64> = penalties
        .iter()
        .flatten()
        .copied()
        .filter(|&penalty| penalty > 0.0)
        .collect();
    if positive.len() <= FIRST_ADMITTED_RANK {
        f64::INFINITY
    } else {
        *positive
            .select_nth_unstable_by(FIRST_ADMITTED_RANK, f64::total_cmp)
            .1
    }
}
