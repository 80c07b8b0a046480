//! Runs the chosen method of allocation, and says how far its answer can be trusted.

use rayon::prelude::*;

use super::binding;
use super::encoding::Encoding;
use super::front::{self, front_of};
use super::grouped;
use super::infeasibility::infeasibility;
use super::optimum::{Optimum, best};
use super::sweep::{MAX_STATES, SweepError, whole_front};
use super::table::{COST, Estimate, Genome, OptionTable, Quantity};
use crate::analysis::redundancy::platform::is_exact;
use crate::model::{Platform, SubsystemId, SubsystemOption};
use crate::probability::Probability;
use crate::search::control::JobControl;
use crate::search::{Archive, SearchProblem, random};
use crate::study::{
    DEFAULT_EVALUATIONS, Front, Method, NoteKind, Preview, SearchSummary, Settings,
};
use crate::thinning::spread;

/// A front that is too large to list is sampled at the ends of this many steps of cost.
const BUDGET_STEPS: i64 = 32;
/// The number of budgets that are solved in parallel between two previews.
const BUDGETS_PER_BATCH: usize = 4;
/// Under groups or safety goals, each of those budgets gets the effort for one proof divided by this.
const BUDGETS_PER_PROOF: usize = 10;
/// Groups that are too large take seconds for each design's figure, so the front is thinned.
const MAX_BOUNDED_DESIGNS: usize = 5;
/// A heuristic scores at most this many designs times the nodes of the groups' diagram.
const HEURISTIC_WORK: u64 = 200_000_000;
const MIN_EVALUATIONS: u64 = 2000;
const NOT_ADDITIVE: &str =
    "a requirement depends on the choice of software, on a detour or on faults in two subsystems";

/// Searches the platform's allocations. `preview`, if given, is called as the front grows.
pub fn optimize(
    platform: &Platform,
    current: &[SubsystemOption],
    settings: Settings,
    control: &JobControl,
    preview: Preview,
) -> Front {
    optimize_within(MAX_STATES, platform, current, settings, control, preview)
}

/// Finds the front of the allocations that keep to each subsystem's `allowed` options.
pub fn optimize_among(
    platform: &Platform,
    current: &[SubsystemOption],
    allowed: &(dyn Fn(SubsystemId, &SubsystemOption) -> bool + Sync),
    control: &JobControl,
) -> Front {
    let table = OptionTable::estimated(platform, &|id, option| {
        allowed(id, option).then(Estimate::default)
    });
    solve(
        &table,
        MAX_STATES,
        current,
        Settings::default(),
        control,
        None,
    )
}

/// Runs [`optimize`] with at most `max_states` partial designs for each subsystem.
pub(super) fn optimize_within(
    max_states: usize,
    platform: &Platform,
    current: &[SubsystemOption],
    settings: Settings,
    control: &JobControl,
    preview: Preview,
) -> Front {
    control.report("Listing options", 0.0);
    solve(
        &OptionTable::new(platform),
        max_states,
        current,
        settings,
        control,
        preview,
    )
}

pub(super) fn solve(
    table: &OptionTable,
    max_states: usize,
    current: &[SubsystemOption],
    settings: Settings,
    control: &JobControl,
    preview: Preview,
) -> Front {
    let platform = table.platform;
    let front = front::empty(
        platform,
        settings,
        table
            .subsystems
            .iter()
            .map(|rows| rows.options.clone())
            .collect(),
    );
    let mut run = SolverRun {
        table,
        settings,
        control,
        preview: preview.filter(|_| is_exact(platform)),
        max_states,
        found: Vec::new(),
        front,
    };
    for resource in platform
        .resources
        .iter()
        .filter(|resource| resource.rounded)
    {
        let tick = resource.scale.amount(1);
        run.front.summary.note(
            NoteKind::Remark,
            format!(
                "Amounts of {} are counted in steps of {tick:e}, rounded down.",
                resource.name
            ),
        );
    }
    if table.subsystems.iter().all(|rows| !rows.options.is_empty()) {
        run.search(&Encoding::new(table, current));
    } else {
        run.front.summary.proven_optimal = true;
    }
    run.update_front();
    let mut front = run.front;
    if front.points.is_empty() {
        front.summary.infeasibility =
            Some(infeasibility(table, front.summary.proven_optimal, control));
    }
    front
}

struct SolverRun<'a> {
    table: &'a OptionTable<'a>,
    settings: Settings,
    control: &'a JobControl,
    preview: Preview<'a>,
    max_states: usize,
    found: Vec<Genome>,
    front: Front,
}

impl SolverRun<'_> {
    fn search(&mut self, encoding: &Encoding) {
        let Settings {
            method, best_only, ..
        } = self.settings;
        if matches!(method, Method::Anneal | Method::Evolve) {
            return self.run_heuristic(encoding);
        }
        self.front.summary.method = Method::Exact;
        self.prove_best(encoding);
        let is_infeasible = self.front.summary.proven_optimal && self.found.is_empty();
        let mut dropped_points = false;
        // Under groups, a front is no easier to prove than its best design.
        let is_hopeless = self.table.logic.is_some() && !self.front.summary.proven_optimal;
        if !best_only && !is_infeasible && !is_hopeless && !self.front.summary.stopped {
            dropped_points = self.find_whole_front();
        }
        let wants_more = (method == Method::Auto || (is_hopeless && !best_only))
            && (!self.front.summary.proven_optimal || dropped_points);
        if !is_infeasible && !self.front.summary.stopped && (wants_more || self.found.is_empty()) {
            self.run_heuristic(encoding);
        }
    }

    /// Returns the front of the designs in `found` that meet all requirements.
    fn front_from(&self, found: Vec<Genome>, summary: SearchSummary) -> Front {
        let table = self.table;
        let valid = found
            .into_iter()
            .filter(|genome| table.meets_all_requirements(genome));
        let best_first = front_of(
            table,
            &table.bounds,
            table.goal,
            table.objective_width(),
            valid,
        );
        let wanted = if self.settings.best_only {
            1
        } else {
            usize::MAX
        };
        let count = best_first.len().min(wanted);
        let shown = spread(
            count,
            if is_exact(table.platform) {
                count
            } else {
                MAX_BOUNDED_DESIGNS
            },
        );
        let genomes = shown.into_iter().map(|index| best_first[index].0.clone());
        let mut front = self.front.without_points();
        front.points = front::points(table.platform, &front.options, genomes);
        // A design that was ranked by an estimate may miss the target by its bound.
        front.points.retain(|point| {
            is_exact(table.platform) || point.probability().hazard() <= table.bounds.max_hazard
        });
        front.summary = summary;
        front
    }

    /// Updates the front from the designs found so far, and forgets the designs that are not on it.
    fn update_front(&mut self) {
        let found = std::mem::take(&mut self.found);
        self.front = self.front_from(found, self.front.summary.clone());
        self.found = self
            .front
            .points
            .iter()
            .map(|point| point.genome().to_vec())
            .collect();
    }

    fn show(&mut self) {
        if let Some(preview) = self.preview {
            self.update_front();
            preview(self.front.clone());
        }
    }

    /// Converts a total of the goal to the figure that users see: a failure probability or a cost.
    fn goal_figure(&self, value: f64) -> f64 {
        match self.table.goal {
            Quantity::Hazard => Probability::of_hazard(value).fails,
            Quantity::Load(_) => self.table.platform.resources[0].scale.amount(value as i64),
        }
    }

    /// Returns the figure of `goal_value` if it beats the last entry in the convergence.
    fn improved_figure(&self, goal_value: f64) -> Option<f64> {
        let best = self
            .front
            .summary
            .convergence
            .last()
            .map_or(f64::INFINITY, |best| best.1);
        Some(self.goal_figure(goal_value)).filter(|&figure| figure < best)
    }

    fn prove_best(&mut self, encoding: &Encoding) {
        let table = self.table;
        self.control.report("Proving the optimum", 0.0);
        let Optimum {
            genome,
            proven,
            bound,
            history,
            states_kept,
        } = best(
            table,
            &table.bounds,
            table.goal,
            self.max_states,
            self.control,
        );
        for (states, genome) in history
            .iter()
            .filter(|(_, genome)| table.meets_all_requirements(genome))
        {
            if let Some(figure) = self.improved_figure(table.totals(genome).value(table.goal)) {
                self.front.summary.convergence.push((*states, figure));
            }
        }
        self.front.summary.evaluations = states_kept;
        self.front.summary.proven_optimal = proven
            && genome
                .as_ref()
                .is_none_or(|genome| table.meets_all_requirements(genome));
        self.front.summary.stopped = !proven && self.control.should_stop();
        self.found.extend(genome);
        if !self.front.summary.proven_optimal {
            let cause = match (proven, self.front.summary.stopped) {
                (true, _) => NOT_ADDITIVE,
                (_, true) => "the search was stopped",
                _ if !is_exact(table.platform) => "the groups are too large for an exact figure",
                _ => "the proof needs more partial designs than the solver keeps",
            };
            let goal_name = if table.goal == COST {
                "cost"
            } else {
                "failure probability"
            };
            let least_sum = if table.logic.is_none() || table.goal == COST {
                table.span(table.goal).0
            } else {
                0.0
            };
            let lower_bound = self.goal_figure(bound.max(least_sum));
            let floor = format!(" No design has a {goal_name} below about {lower_bound:.6e}.");
            self.front.summary.note(
                NoteKind::Unproven,
                format!(
                    "Not proven, as {cause}.{}",
                    if lower_bound > 0.0 { &floor } else { "" }
                ),
            );
            let mut fallback = encoding.least_demanding();
            encoding.repair(&mut fallback, &mut random(self.settings.seed, 0));
            self.found.push(fallback);
        }
        self.update_front();
        self.show();
    }

    /// Finds the whole front, or samples a front that is too large. Returns whether points had to
    /// be dropped because they miss a requirement that the table cannot express.
    fn find_whole_front(&mut self) -> bool {
        let table = self.table;

        let swept = match table.logic {
            Some(logic) => grouped::front(table, logic, self.max_states, self.control),
            None if binding::has_many_requirements(table) => binding::front(table, |table| {
                whole_front(table, self.max_states / table.width().max(1), self.control)
            }),
            None => whole_front(table, self.max_states, self.control),
        };
        match swept {
            Ok(swept) => {
                self.front.summary.evaluations += swept.states_kept;
                let mut dropped = false;
                if table.needs_whole_design_check() {
                    let relaxed = front_of(
                        table,
                        &table.bounds,
                        table.goal,
                        table.objective_width(),
                        swept.genomes.clone(),
                    );
                    dropped = !relaxed
                        .iter()
                        .all(|(genome, _)| table.meets_all_requirements(genome));
                }
                if dropped {
                    self.front.summary.note(
                        NoteKind::Incomplete,
                        format!("The front is not proven complete, as {NOT_ADDITIVE}."),
                    );
                } else {
                    self.front.summary.proven_optimal = true;
                    self.front.summary.front_complete = true;
                    self.front
                        .summary
                        .notes
                        .retain(|note| note.kind != NoteKind::Unproven);
                }
                self.found.extend(swept.genomes);
                return dropped;
            }
            Err(SweepError::Stopped) => self.front.summary.stopped = true,
            Err(SweepError::TooManyStates) => self.sample_front(),
        }
        false
    }

    /// Solves for the safest design at evenly spaced budgets.
    fn sample_front(&mut self) {
        let Self {
            table,
            control,
            max_states,
            ..
        } = *self;
        control.report("Sampling the front", 0.0);
        let max_states = if table.logic.is_some() || table.has_safety_goals() {
            max_states / BUDGETS_PER_PROOF
        } else {
            max_states
        };
        let solve = |bounds: &_, goal| best(table, bounds, goal, max_states, control);
        let ends = [COST, Quantity::Hazard].map(|goal| solve(&table.bounds, goal));
        let costs: Vec<i64> = ends
            .iter()
            .filter_map(|end| Some(table.totals(end.genome.as_ref()?).loads[0]))
            .collect();
        let mut solved = Vec::from(ends);
        let step = if let [cheapest, dearest] = costs[..] {
            (dearest - cheapest) / BUDGET_STEPS + 1
        } else {
            0
        };
        let budgets: Vec<i64> = (1..BUDGET_STEPS)
            .filter(|_| step > 0)
            .map(|steps| costs[0] + steps * step)
            .collect();
        for (batch, batch_budgets) in budgets
            .chunks(BUDGETS_PER_BATCH)
            .enumerate()
            .take_while(|_| !control.should_stop())
        {
            control.report(
                "Sampling the front",
                (BUDGETS_PER_BATCH * batch) as f64 / budgets.len() as f64,
            );
            let at_budget = |&budget: &i64| {
                let mut bounds = table.bounds.clone();
                bounds.max_loads[0] = bounds.max_loads[0].min(budget);
                solve(&bounds, Quantity::Hazard)
            };
            let batch: Vec<Optimum> = batch_budgets.par_iter().map(at_budget).collect();
            self.found
                .extend(batch.iter().filter_map(|best| best.genome.clone()));
            solved.extend(batch);
            self.show();
        }
        self.front.summary.stopped = control.should_stop();
        self.front.summary.evaluations += solved.iter().map(|best| best.states_kept).sum::<u64>();
        let is_proven = |best: &Optimum| {
            best.proven
                && best
                    .genome
                    .as_ref()
                    .is_some_and(|genome| table.meets_all_requirements(genome))
        };
        let accuracy = if !self.front.summary.stopped && solved.iter().all(is_proven) {
            let step = table.platform.resources[0].scale.amount(step);
            format!(
                "For every design on the whole front, one listed here is at least as reliable \
                 and costs at most {step:.4} more."
            )
        } else {
            "Not all of those designs are proven best at their budget.".to_owned()
        };
        self.front.summary.note(
            NoteKind::Incomplete,
            format!(
                "The front is too large to list, so it was thinned to the best designs at {} \
                 cost budgets. {accuracy}",
                BUDGET_STEPS + 1
            ),
        );
        self.found
            .extend(solved.into_iter().filter_map(|best| best.genome));
        self.update_front();
    }

    fn run_heuristic(&mut self, encoding: &Encoding) {
        let with_found = |archive: &Archive<Genome>| {
            self.found
                .iter()
                .chain(archive.front().into_iter().map(|design| &design.genome))
                .cloned()
                .collect()
        };
        let nodes = self.table.logic.map_or(1, |logic| logic.diagram().size());
        let mut summary = self.front.summary.clone();
        let archive = summary.run_heuristic(
            &encoding.with_priced_start(),
            self.settings,
            (HEURISTIC_WORK / nodes as u64).clamp(MIN_EVALUATIONS, DEFAULT_EVALUATIONS),
            self.control,
            |best| {
                self.improved_figure(if self.table.goal == COST {
                    best[0]
                } else {
                    best[0].exp()
                })
            },
            |summary, archive| {
                if let Some(preview) = self.preview {
                    preview(self.front_from(with_found(archive), summary.clone()));
                }
            },
        );
        self.found = with_found(&archive);
        self.front.summary = summary;
    }
}
