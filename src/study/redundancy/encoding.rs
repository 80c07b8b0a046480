//! The table as a problem for the heuristics: moves, repair and scores.

use std::ops::Range;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::relaxation::relax;
use super::table::{COST, Genome, Loads, OptionTable, Quantity, Totals};
use crate::model::SubsystemOption;
use crate::search::control::JobControl;
use crate::search::dominance::covers;
use crate::search::{Random, Score, SearchProblem};

/// Options are sorted by hazard, so a repair looks first at this many next to the present one.
const NEARBY_OPTIONS: u32 = 16;

#[derive(Clone)]
pub struct Encoding<'a> {
    table: &'a OptionTable<'a>,
    /// The subsystems that have a choice.
    open: Vec<usize>,
    /// One over each column's bound, to make excesses comparable.
    per_bound: Vec<f64>,
    starts: Vec<Genome>,
    least_cost: f64,
}

impl<'a> Encoding<'a> {
    /// Every group of `table` must have an option.
    pub fn new(table: &'a OptionTable, current: &[SubsystemOption]) -> Self {
        let option_of = |(group, wanted): (&super::table::SubsystemOptions, &SubsystemOption)| {
            group.options.iter().position(|p| p == wanted)
        };
        let per_bound = |(column, &most): (usize, &i64)| {
            1.0 / if most > 0 {
                most as f64
            } else {
                table.span(Quantity::Load(column)).1.max(1.0)
            }
        };
        let (least_cost, greatest_cost) = table.span(COST);
        Self {
            table,
            open: (0..table.groups.len())
                .filter(|&subsystem| table.options(subsystem).len() > 1)
                .collect(),
            per_bound: table
                .bounds
                .max_loads
                .iter()
                .enumerate()
                .map(per_bound)
                .collect(),
            starts: Vec::from_iter(
                table
                    .groups
                    .iter()
                    .zip(current)
                    .map(|pair| Some(option_of(pair)? as u32))
                    .collect::<Option<Genome>>(),
            ),
            least_cost: least_cost.max(1e-3 * greatest_cost).max(1.0),
        }
    }

    /// Also starts from what each subsystem would choose at the prices of the Lagrangian bound. Moves of one or two
    /// subsystems would take too long to get there in a large platform.
    pub fn with_priced_start(&self) -> Self {
        let penalties = relax(
            self.table,
            &self.table.bounds,
            self.table.goal,
            &JobControl::default(),
        )
        .penalties;
        let priced = penalties
            .iter()
            .map(|own| own.iter().position(|&penalty| penalty == 0.0).unwrap_or(0) as u32)
            .collect();
        Self {
            starts: [priced].into_iter().chain(self.starts.clone()).collect(),
            ..self.clone()
        }
    }

    /// Each subsystem's option with the least share of all bounds.
    pub fn least_demanding(&self) -> Genome {
        let demand = |subsystem: usize, option: u32| {
            let loads = self
                .table
                .loads(subsystem, option)
                .iter()
                .zip(&self.per_bound);
            let of_target = self.table.value(subsystem, option, Quantity::Hazard)
                / self.table.bounds.max_hazard.max(1e-300);
            loads
                .map(|(&load, per_bound)| load as f64 * per_bound)
                .sum::<f64>()
                + of_target
        };
        let least = |s: usize| {
            self.table
                .options(s)
                .min_by(|&a, &b| demand(s, a).total_cmp(&demand(s, b)))
                .unwrap_or(0)
        };
        (0..self.table.groups.len()).map(least).collect()
    }

    #[inline(always)]
    fn excess(&self, hazard: f64, loads: impl Iterator<Item = i64>) -> f64 {
        let bounds = &self.table.bounds;
        let over = loads
            .zip(&bounds.max_loads)
            .map(|(load, most)| (load - most).max(0) as f64);
        let of_hazard = if hazard > bounds.max_hazard {
            (hazard / bounds.max_hazard.max(1e-300)).ln().max(1e-16)
        } else {
            0.0
        };
        over.zip(&self.per_bound)
            .map(|(over, per_bound)| over * per_bound)
            .sum::<f64>()
            + of_hazard
    }

    /// The one of `options` that removes the most excess for the least loss in the goal, and the excess that it leaves.
    fn best_relief(
        &self,
        totals: &Totals,
        excess: f64,
        subsystem: usize,
        from: u32,
        options: Range<u32>,
    ) -> Option<(u32, f64)> {
        let (table, hazards) = (self.table, &self.table.groups[subsystem].hazards);
        let others: Loads = totals
            .loads
            .iter()
            .zip(table.loads(subsystem, from))
            .map(|(total, own)| total - own)
            .collect();
        let (others, loads) = (&others[..], &table.groups[subsystem].loads);
        let goal = |option: u32| {
            if table.goal == COST {
                loads[option as usize * others.len()] as f64
            } else {
                hazards[option as usize]
            }
        };
        let (mut best, mut least_loss) = (None, f64::INFINITY);
        for option in options {
            let loss = goal(option) - goal(from);
            // Even removing all of the excess would not make up for such a loss.
            if least_loss > 0.0 && loss >= least_loss * excess {
                continue;
            }
            let loads = others
                .iter()
                .zip(&loads[option as usize * others.len()..])
                .map(|(others, own)| others + own);
            let left = self.excess(
                totals.hazard + (hazards[option as usize] - hazards[from as usize]),
                loads,
            );

            if left < excess * (1.0 - 1e-9) && loss < least_loss * (excess - left) {
                (best, least_loss) = (Some((option, left)), loss / (excess - left));
            }
        }
        best
    }

    fn change(&self, genome: &mut Genome, totals: &mut Totals, subsystem: usize, to: u32) {
        let from = std::mem::replace(&mut genome[subsystem], to);
        let hazards = &self.table.groups[subsystem].hazards;
        totals.hazard += hazards[to as usize] - hazards[from as usize];
        let change = self
            .table
            .loads(subsystem, to)
            .iter()
            .zip(self.table.loads(subsystem, from));
        totals
            .loads
            .iter_mut()
            .zip(change)
            .for_each(|(total, (new, old))| *total += new - old);
    }

    /// Spends what the bounds leave over on the goal, in one subsystem.
    fn use_slack(&self, genome: &mut Genome, totals: &mut Totals, subsystem: usize) {
        let (table, from, group) = (self.table, genome[subsystem], &self.table.groups[subsystem]);
        let left = table
            .bounds
            .max_loads
            .iter()
            .zip(&totals.loads)
            .map(|(most, total)| most - total);
        let room: Loads = left
            .zip(table.loads(subsystem, from))
            .map(|(left, own)| left + own)
            .collect();
        let (room, max_hazard) = (
            &room[..],
            table.bounds.max_hazard - totals.hazard + group.hazards[from as usize],
        );
        let rows = (0..).zip(group.loads.chunks_exact(room.len()));
        let mut fitting = rows.filter(|(option, loads)| {
            covers(loads, room) && group.hazards[*option as usize] <= max_hazard
        });
        let best = if table.goal == COST {
            fitting.min_by_key(|(_, loads)| loads[0])
        } else {
            fitting.next()
        };
        self.change(
            genome,
            totals,
            subsystem,
            best.map_or(from, |(option, _)| option),
        );
    }
}

impl SearchProblem for Encoding<'_> {
    type Genome = Genome;

    fn starts(&self) -> Vec<Genome> {
        self.starts
            .iter()
            .cloned()
            .chain([self.least_demanding()])
            .collect()
    }

    fn random(&self, random: &mut Random) -> Genome {
        (0..self.table.groups.len())
            .map(|subsystem| random.random_range(self.table.options(subsystem)))
            .collect()
    }

    fn mutate(&self, genome: &mut Genome, random: &mut Random) {
        for _ in 0..random.random_range(1..=2) {
            let Some(&subsystem) = self.open.choose(random) else {
                return;
            };
            // Options are sorted by hazard, so near ones make a small move.
            let reach = if random.random_bool(0.7) { 6 } else { u32::MAX };
            let now = genome[subsystem];
            let last = now
                .saturating_add(reach)
                .min(self.table.options(subsystem).end - 1);
            let other = random.random_range(now.saturating_sub(reach)..last);
            genome[subsystem] = other + u32::from(other >= now);
        }
    }

    fn cross(&self, a: &Genome, b: &Genome, random: &mut Random) -> Genome {
        a.iter()
            .zip(b)
            .map(|(&a, &b)| if random.random() { a } else { b })
            .collect()
    }

    /// In random subsystems, takes the option that removes the most excess for the least loss in the goal.
    fn repair(&self, genome: &mut Genome, random: &mut Random) {
        let table = self.table;
        let mut totals = table.totals(genome);
        let mut excess = self.excess(totals.hazard, totals.loads.iter().copied());
        let was_outside = excess > 0.0;
        let mut fruitless = 0;
        while excess > 0.0 && fruitless < 2 * self.open.len().min(20) {
            let Some(&subsystem) = self.open.choose(random) else {
                return;
            };
            let from = genome[subsystem];
            let (all, lacks_safety) = (
                table.options(subsystem),
                totals.hazard > table.bounds.max_hazard,
            );
            let near = if lacks_safety {
                from.saturating_sub(NEARBY_OPTIONS)..from
            } else {
                from + 1..all.end.min(from + 1 + NEARBY_OPTIONS)
            };
            let relief = |options| self.best_relief(&totals, excess, subsystem, from, options);
            let (to, left) = relief(near)
                .or_else(|| if fruitless > 0 { relief(all) } else { None })
                .unwrap_or((from, excess));
            fruitless = if to == from { fruitless + 1 } else { 0 };
            self.change(genome, &mut totals, subsystem, to);
            excess = left;
        }
        if excess == 0.0 && random.random_bool(if was_outside { 0.7 } else { 0.3 }) {
            for _ in 0..2 {
                let Some(&subsystem) = self.open.choose(random) else {
                    return;
                };
                self.use_slack(genome, &mut totals, subsystem);
            }
        }
    }

    fn score(&self, genome: &Genome) -> Score {
        let table = self.table;
        let Totals { hazard, loads } = table.totals(genome);
        let mut objectives = Vec::with_capacity(1 + loads.len());
        objectives.push(hazard.max(1e-300).ln());
        objectives.extend(
            loads[..table.objective_width()]
                .iter()
                .map(|&load| load as f64),
        );
        if table.goal == COST {
            objectives.swap(0, 1);
        }
        let excess = self.excess(hazard, loads.into_iter());
        let misses_needs = excess == 0.0 && table.coupled && !table.meets_all_requirements(genome);
        Score {
            objectives,
            violation: if misses_needs { 1e-3 } else { excess },
        }
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let ln_cost = |cost: f64| (cost + self.least_cost).ln();
        match self.table.goal {
            Quantity::Hazard => {
                score.objectives[0] + 20.0 * cost_weight * ln_cost(score.objectives[1])
            }
            Quantity::Load(_) => ln_cost(score.objectives[0]) + cost_weight * score.objectives[1],
        }
    }

    fn neighbourhood(&self) -> usize {
        self.open
            .iter()
            .map(|&subsystem| self.table.options(subsystem).len() - 1)
            .sum()
    }
}
