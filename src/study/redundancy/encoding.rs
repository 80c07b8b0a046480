//! The option table as a problem for the heuristics, with its moves, repair and scores.

use std::ops::Range;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::relaxation::relax;
use super::table::{COST, Genome, Loads, OptionTable, Quantity, Totals};
use crate::analysis::redundancy::platform::hazard_slopes;
use crate::model::SubsystemOption;
use crate::search::control::JobControl;
use crate::search::dominance::covers;
use crate::search::{Random, Score, SearchProblem};

/// Options are sorted by hazard, so a repair looks first at this many options next to the current
/// option.
const NEARBY_OPTIONS: u32 = 16;
/// A repair gives up after a run of tries that remove no excess. The run may have this many tries
/// for each subsystem with a choice, up to [`MAX_FAILED_TRIES`].
const FAILED_TRIES_PER_SUBSYSTEM: usize = 2;
const MAX_FAILED_TRIES: usize = 40;
/// A change must remove this share of the excess, so that a rounding error is not taken for
/// progress.
const MIN_RELIEF_SHARE: f64 = 1e-9;
/// The probability that a design uses up its slack, if the design needed no repair.
const SLACK_PROBABILITY: f64 = 0.3;
const SLACK_PROBABILITY_AFTER_REPAIR: f64 = 0.7;
/// The number of random subsystems in which the slack is then used.
const SLACK_SUBSYSTEMS: usize = 2;

/// The probability that a mutation moves by at most [`SMALL_MOVE_REACH`] options.
const SMALL_MOVE_PROBABILITY: f64 = 0.7;
const SMALL_MOVE_REACH: u32 = 6;

/// The stand-in for a hazard of 0 in a divisor or a logarithm.
const MIN_HAZARD: f64 = 1e-300;
/// A hazard above its bound has at least this excess, even if the logarithm rounds to 0.
const MIN_HAZARD_EXCESS: f64 = 1e-16;
/// The violation of a design that is within the table's bounds, but misses a requirement that
/// depends on its software.
const MISSED_REQUIREMENT_VIOLATION: f64 = 1e-3;
/// The least cost offset, as a share of the dearest design's cost.
const MIN_COST_OFFSET_SHARE: f64 = 1e-3;
/// When the hazard is the goal and the cost weight is 1, a relative change in cost counts this many
/// times as much as the same relative change in hazard.
const LN_COST_SCALE: f64 = 20.0;

/// A subsystem, and by how much the platform's hazard grows with its own. That is 1 in series.
/// Under groups it holds only for small changes, which is enough to guide a repair.
type Slope = (usize, f64);

#[derive(Clone)]
pub struct Encoding<'a> {
    table: &'a OptionTable<'a>,
    /// The subsystems that have more than one option.
    open_subsystems: Vec<usize>,
    /// The reciprocal of each column's bound, which makes the excesses of the columns comparable.
    inverse_bounds: Vec<f64>,
    starts: Vec<Genome>,
    /// An offset that is added to a cost before taking its logarithm, as a cost can be 0.
    cost_offset: f64,
}

impl<'a> Encoding<'a> {
    /// Every subsystem of `table` must have an option.
    pub fn new(table: &'a OptionTable, current: &[SubsystemOption]) -> Self {
        let option_of = |(rows, wanted): (&super::table::SubsystemOptions, &SubsystemOption)| {
            rows.options.iter().position(|option| option == wanted)
        };
        let inverse_bound = |(column, &max_load): (usize, &i64)| {
            1.0 / if max_load > 0 {
                max_load as f64
            } else {
                table.span(Quantity::Load(column)).1.max(1.0)
            }
        };
        let (min_cost, max_cost) = table.span(COST);
        Self {
            table,
            open_subsystems: (0..table.subsystems.len())
                .filter(|&subsystem| table.options(subsystem).len() > 1)
                .collect(),
            inverse_bounds: table
                .bounds
                .max_loads
                .iter()
                .enumerate()
                .map(inverse_bound)
                .collect(),
            starts: Vec::from_iter(
                table
                    .subsystems
                    .iter()
                    .zip(current)
                    .map(|pair| Some(option_of(pair)? as u32))
                    .collect::<Option<Genome>>(),
            ),
            cost_offset: min_cost.max(MIN_COST_OFFSET_SHARE * max_cost).max(1.0),
        }
    }

    /// Adds a starting design in which each subsystem takes its best option at the prices of the
    /// Lagrangian bound. In a large platform, moves of one or two subsystems would take too long to
    /// reach that design.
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
            .map(|penalties| {
                penalties
                    .iter()
                    .position(|&penalty| penalty == 0.0)
                    .unwrap_or(0) as u32
            })
            .collect();
        Self {
            starts: [priced].into_iter().chain(self.starts.clone()).collect(),
            ..self.clone()
        }
    }

    /// Returns the design in which each subsystem takes the option that uses the smallest total
    /// share of the bounds.
    pub fn least_demanding(&self) -> Genome {
        let demand = |subsystem: usize, option: u32| {
            let loads = self
                .table
                .loads(subsystem, option)
                .iter()
                .zip(&self.inverse_bounds);
            let hazard_share = self.table.value(subsystem, option, Quantity::Hazard)
                / self.table.bounds.max_hazard.max(MIN_HAZARD);
            loads
                .map(|(&load, inverse)| load as f64 * inverse)
                .sum::<f64>()
                + hazard_share
        };
        let least_demanding = |subsystem: usize| {
            self.table
                .options(subsystem)
                .min_by(|&a, &b| demand(subsystem, a).total_cmp(&demand(subsystem, b)))
                .unwrap_or(0)
        };
        (0..self.table.subsystems.len())
            .map(least_demanding)
            .collect()
    }

    /// Returns how far a design is outside the bounds: the sum of each load's relative excess, plus
    /// the logarithm of the ratio by which the hazard exceeds its bound.
    #[inline(always)]
    fn excess(&self, hazard: f64, loads: impl Iterator<Item = i64>) -> f64 {
        let bounds = &self.table.bounds;
        let over = loads
            .zip(&bounds.max_loads)
            .map(|(load, max_load)| (load - max_load).max(0) as f64);
        let hazard_excess = if hazard > bounds.max_hazard {
            (hazard / bounds.max_hazard.max(MIN_HAZARD))
                .ln()
                .max(MIN_HAZARD_EXCESS)
        } else {
            0.0
        };
        over.zip(&self.inverse_bounds)
            .map(|(over, inverse)| over * inverse)
            .sum::<f64>()
            + hazard_excess
    }

    /// Returns the option that removes the most excess for the least loss in the goal, together
    /// with the excess that remains. Returns `None` if none of `options` removes any excess.
    fn best_relief(
        &self,
        totals: &Totals,
        excess: f64,
        (subsystem, slope): Slope,
        from: u32,
        options: Range<u32>,
    ) -> Option<(u32, f64)> {
        let table = self.table;
        let hazards = &table.subsystems[subsystem].hazards;
        let others: Loads = totals
            .loads
            .iter()
            .zip(table.loads(subsystem, from))
            .map(|(total, load)| total - load)
            .collect();
        let others = &others[..];
        let loads = &table.subsystems[subsystem].loads;
        let goal = |option: u32| {
            if table.goal == COST {
                loads[option as usize * others.len()] as f64
            } else {
                hazards[option as usize]
            }
        };
        let mut best = None;
        let mut best_loss_per_relief = f64::INFINITY;
        for option in options {
            let loss = goal(option) - goal(from);
            // Even removing all of the excess would not make up for such a loss.
            if best_loss_per_relief > 0.0 && loss >= best_loss_per_relief * excess {
                continue;
            }
            let loads = others
                .iter()
                .zip(&loads[option as usize * others.len()..])
                .map(|(others, load)| others + load);
            let left = self.excess(
                totals.hazard + slope * (hazards[option as usize] - hazards[from as usize]),
                loads,
            );

            if left < excess * (1.0 - MIN_RELIEF_SHARE)
                && loss < best_loss_per_relief * (excess - left)
            {
                best = Some((option, left));
                best_loss_per_relief = loss / (excess - left);
            }
        }
        best
    }

    fn change(&self, genome: &mut Genome, totals: &mut Totals, (subsystem, slope): Slope, to: u32) {
        let from = std::mem::replace(&mut genome[subsystem], to);
        let hazards = &self.table.subsystems[subsystem].hazards;
        totals.hazard += slope * (hazards[to as usize] - hazards[from as usize]);
        let change = self
            .table
            .loads(subsystem, to)
            .iter()
            .zip(self.table.loads(subsystem, from));
        for (total, (new, old)) in totals.loads.iter_mut().zip(change) {
            *total += new - old;
        }
    }

    /// Improves the goal in one subsystem, as far as the slack in the bounds allows.
    fn use_slack(&self, genome: &mut Genome, totals: &mut Totals, (subsystem, slope): Slope) {
        let table = self.table;
        let from = genome[subsystem];
        let rows = &table.subsystems[subsystem];
        let left = table
            .bounds
            .max_loads
            .iter()
            .zip(&totals.loads)
            .map(|(max_load, total)| max_load - total);
        let room: Loads = left
            .zip(table.loads(subsystem, from))
            .map(|(left, load)| left + load)
            .collect();
        let room = &room[..];
        let max_hazard =
            (table.bounds.max_hazard - totals.hazard) / slope + rows.hazards[from as usize];
        let numbered = (0..).zip(rows.loads.chunks_exact(room.len()));
        let mut fitting = numbered.filter(|(option, loads)| {
            covers(loads, room) && rows.hazards[*option as usize] <= max_hazard
        });
        let best = if table.goal == COST {
            fitting.min_by_key(|(_, loads)| loads[0])
        } else {
            fitting.next()
        };
        self.change(
            genome,
            totals,
            (subsystem, slope),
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
        (0..self.table.subsystems.len())
            .map(|subsystem| random.random_range(self.table.options(subsystem)))
            .collect()
    }

    fn mutate(&self, genome: &mut Genome, random: &mut Random) {
        for _ in 0..random.random_range(1..=2) {
            let Some(&subsystem) = self.open_subsystems.choose(random) else {
                return;
            };
            // Options are sorted by hazard, so a step to a nearby option is a small move.
            let reach = if random.random_bool(SMALL_MOVE_PROBABILITY) {
                SMALL_MOVE_REACH
            } else {
                u32::MAX
            };
            let current_option = genome[subsystem];
            let last = current_option
                .saturating_add(reach)
                .min(self.table.options(subsystem).end - 1);
            let other = random.random_range(current_option.saturating_sub(reach)..last);
            genome[subsystem] = other + u32::from(other >= current_option);
        }
    }

    fn cross(&self, a: &Genome, b: &Genome, random: &mut Random) -> Genome {
        a.iter()
            .zip(b)
            .map(|(&a, &b)| if random.random() { a } else { b })
            .collect()
    }

    /// Visits random subsystems, and takes in each the option that removes the most excess for the
    /// least loss in the goal. A design within the bounds may then use up its slack.
    fn repair(&self, genome: &mut Genome, random: &mut Random) {
        let table = self.table;
        let mut totals = table.totals(genome);
        let mut excess = self.excess(totals.hazard, totals.loads.iter().copied());
        let was_outside = excess > 0.0;
        let slopes = table
            .logic
            .map(|_| hazard_slopes(table.platform, &table.hazards(genome)));
        let with_slope = |subsystem: usize| {
            (
                subsystem,
                slopes
                    .as_ref()
                    .map_or(1.0, |slopes| slopes[subsystem].max(MIN_HAZARD)),
            )
        };
        let max_failed_tries =
            (FAILED_TRIES_PER_SUBSYSTEM * self.open_subsystems.len()).min(MAX_FAILED_TRIES);
        let mut failed_tries = 0;
        while excess > 0.0 && failed_tries < max_failed_tries {
            let Some(&subsystem) = self.open_subsystems.choose(random) else {
                return;
            };
            let from = genome[subsystem];
            let all = table.options(subsystem);
            let exceeds_hazard = totals.hazard > table.bounds.max_hazard;
            let near = if exceeds_hazard {
                from.saturating_sub(NEARBY_OPTIONS)..from
            } else {
                from + 1..all.end.min(from + 1 + NEARBY_OPTIONS)
            };
            let relief =
                |options| self.best_relief(&totals, excess, with_slope(subsystem), from, options);
            let (to, left) = relief(near)
                .or_else(|| if failed_tries > 0 { relief(all) } else { None })
                .unwrap_or((from, excess));
            failed_tries = if to == from { failed_tries + 1 } else { 0 };
            self.change(genome, &mut totals, with_slope(subsystem), to);
            excess = left;
        }
        let slack_probability = if was_outside {
            SLACK_PROBABILITY_AFTER_REPAIR
        } else {
            SLACK_PROBABILITY
        };
        if excess == 0.0 && random.random_bool(slack_probability) {
            for _ in 0..SLACK_SUBSYSTEMS {
                let Some(&subsystem) = self.open_subsystems.choose(random) else {
                    return;
                };
                self.use_slack(genome, &mut totals, with_slope(subsystem));
            }
        }
    }

    /// The objectives are the logarithm of the hazard and the resource loads, with the goal first.
    fn score(&self, genome: &Genome) -> Score {
        let table = self.table;
        let Totals { hazard, loads } = table.totals(genome);
        let mut objectives = Vec::with_capacity(1 + loads.len());
        objectives.push(hazard.max(MIN_HAZARD).ln());
        objectives.extend(
            loads[..table.objective_width()]
                .iter()
                .map(|&load| load as f64),
        );
        if table.goal == COST {
            objectives.swap(0, 1);
        }
        let excess = self.excess(hazard, loads.into_iter());
        let misses_requirements =
            excess == 0.0 && table.is_relaxed && !table.meets_all_requirements(genome);
        Score {
            objectives,
            violation: if misses_requirements {
                MISSED_REQUIREMENT_VIOLATION
            } else {
                excess
            },
        }
    }

    /// Adds the logarithms of the hazard and the cost. `cost_weight` scales whichever of the two is
    /// not the goal.
    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let ln_cost = |cost: f64| (cost + self.cost_offset).ln();
        match self.table.goal {
            Quantity::Hazard => {
                score.objectives[0] + LN_COST_SCALE * cost_weight * ln_cost(score.objectives[1])
            }
            Quantity::Load(_) => ln_cost(score.objectives[0]) + cost_weight * score.objectives[1],
        }
    }

    fn neighbourhood(&self) -> usize {
        self.open_subsystems
            .iter()
            .map(|&subsystem| self.table.options(subsystem).len() - 1)
            .sum()
    }
}
