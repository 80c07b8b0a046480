//! The single best design, proven without building the whole front.

use super::front::front_of;
use super::relaxation::relax;
use super::sweep::{AdmittedOption, Sweep};
use super::table::{Bounds, Genome, OptionTable, Quantity};
use crate::search::control::JobControl;

/// After a sweep that keeps more, the next ones meet in the middle.
const MEET_IN_THE_MIDDLE_THRESHOLD: u64 = 3000;

#[derive(Debug)]
pub struct Optimum {
    pub genome: Option<Genome>,
    /// With no genome: that no design is within the bounds.
    pub proven: bool,
    /// No design has a smaller goal.
    pub bound: f64,
    /// The partial designs kept so far, and the best design, after each sweep that improved it.
    pub history: Vec<(u64, Genome)>,
    pub states_kept: u64,
}

/// A design's goal is at least the Lagrangian bound plus its options' penalties. So a sweep over the designs
/// with small penalties finds all that are near the bound; the allowance grows until the best is among them.
pub fn best(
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
    let mut needed = table.span(goal).1 * (1.0 + 1e-11) - relaxation.bound;
    let mut allowance = first_allowance(&relaxation.penalties).max(1e-7 * relaxation.bound.abs());
    let mut is_halved = false;
    while needed >= 0.0 {
        allowance = allowance.min(needed);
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
        let swept = if is_halved {
            sweep.best_of_halves(&admitted, goal)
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
            needed = totals.value(goal) * (1.0 + 1e-11) - relaxation.bound;
            if best.genome.as_ref() != Some(&genome) {
                best.history.push((best.states_kept, genome.clone()));
            }
            best.genome = Some(genome);
        }
        if swept.covered_penalty >= needed {
            break;
        }
        let is_outgrown = swept.covered_penalty < allowance;
        if is_outgrown && is_halved {
            return best;
        }
        is_halved |= is_outgrown || swept.states_kept > MEET_IN_THE_MIDDLE_THRESHOLD;
        allowance *= match () {
            () if is_outgrown => 1.0,
            () if is_halved => 1.5,
            () => 2.0,
        };
    }
    Optimum {
        proven: true,
        ..best
    }
}

/// Admits a handful of options beyond each subsystem's cheapest.
fn first_allowance(penalties: &[Vec<f64>]) -> f64 {
    let mut positive: Vec<f64> = penalties
        .iter()
        .flatten()
        .copied()
        .filter(|&penalty| penalty > 0.0)
        .collect();
    if positive.len() <= 8 {
        f64::INFINITY
    } else {
        *positive.select_nth_unstable_by(8, f64::total_cmp).1
    }
}
