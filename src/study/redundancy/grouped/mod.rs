//! The exact solver for a platform with groups, whose hazards do not add up. See docs/groups.md.

mod branching;
mod budgets;
mod front;
mod merged;

use super::optimum::{self, Optimum};
use super::sweep::{SweepError, SweepResult, whole_front};
use super::table::{Bounds, OptionTable, Quantity};
use crate::logic::Logic;
use crate::search::control::JobControl;
use branching::{Branching, Effort};
use merged::Merged;

/// The steps that branching may take for each partial design that a sweep could keep.
const STEPS_PER_STATE: u64 = 30_000;
/// With more choices than this beside the largest independent module, branching would try them all
/// again for each design of that module. The modules are then solved one by one.
const MAX_CHOICES_BESIDE_MODULE: usize = 4;

fn effort(max_states: usize, control: &JobControl) -> Effort<'_> {
    Effort::new(max_states as u64 * STEPS_PER_STATE, control)
}

/// Returns the table in series whose rows are the modules' fronts, if that is the better way.
fn merged<'a>(
    table: &'a OptionTable,
    logic: &Logic,
    bounds: &Bounds,
    effort: &mut Effort,
) -> Option<Merged<'a>> {
    let is_open = |&subsystem: &usize| table.options(subsystem).len() > 1;
    let modules = logic.factors().iter().flatten();
    let largest = modules
        .map(|module| {
            module
                .0
                .iter()
                .map(|layer| layer.part)
                .filter(is_open)
                .count()
        })
        .max()?;
    let beside = (0..table.subsystems.len()).filter(is_open).count() - largest;
    (beside > MAX_CHOICES_BESIDE_MODULE && !table.is_relaxed)
        .then(|| Merged::of(table, logic, bounds, effort))?
}

/// Works as [`optimum::best`] does.
pub fn best(
    table: &OptionTable,
    logic: &Logic,
    bounds: &Bounds,
    goal: Quantity,
    max_states: usize,
    control: &JobControl,
) -> Optimum {
    if let Some(merged) = merged(table, logic, bounds, &mut effort(max_states, control)) {
        let mut best = optimum::best(&merged.table, bounds, goal, max_states, control);
        for genome in best
            .genome
            .iter_mut()
            .chain(best.history.iter_mut().map(|entry| &mut entry.1))
        {
            *genome = merged.expanded(genome);
        }
        return best;
    }
    match logic.layers() {
        Some(layers) => Branching::new(table, &layers.0, bounds, goal)
            .optimum(goal, &mut effort(max_states, control)),
        None => Optimum {
            genome: None,
            proven: false,
            bound: 0.0,
            history: Vec::new(),
            states_kept: 0,
        },
    }
}

/// Works as [`whole_front`] does.
pub fn front(
    table: &OptionTable,
    logic: &Logic,
    max_states: usize,
    control: &JobControl,
) -> Result<SweepResult, SweepError> {
    control.report("Building the front", 0.0);
    if let Some(merged) = merged(
        table,
        logic,
        &table.bounds,
        &mut effort(max_states, control),
    ) {
        let swept = whole_front(&merged.table, max_states, control)?;
        return Ok(SweepResult {
            genomes: swept
                .genomes
                .iter()
                .map(|genome| merged.expanded(genome))
                .collect(),
            ..swept
        });
    }
    let layers = logic.layers().ok_or(SweepError::TooManyStates)?;
    let branching = Branching::new(table, &layers.0, &table.bounds, super::table::COST);
    let mut effort = effort(max_states, control);
    let designs = front::of(&branching, table.objective_width(), &mut effort)?;
    Ok(SweepResult {
        genomes: designs
            .iter()
            .map(|design| branching.genome(&design.options))
            .collect(),
        covered_penalty: f64::INFINITY,
        states_kept: effort.partial_designs,
    })
}
