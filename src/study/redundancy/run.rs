//! Runs the chosen method, and says how far its answer can be trusted.

use rayon::prelude::*;

use super::best::{Best, best};
use super::encoding::Encoding;
use super::grid::Grid;
use super::outcome::{Outcome, front_of};
use super::shortfall::shortfall;
use super::sweep::{Admitted, Halt, MOST_STATES, Sweep};
use super::table::{COST, Genome, Quantity, Table};
use crate::analysis::odds::Odds;
use crate::model::{Pick, Platform};
use crate::search::control::Control;
use crate::search::{Archive, Problem, drive, random};
use crate::study::{DEFAULT_EVALUATIONS, Method, Settings};

/// The budgets at which a front that is too large to list is sampled.
const LADDER_STEPS: i64 = 32;
const EVALUATIONS_BETWEEN_PREVIEWS: u64 = 10_000;

/// `preview`, if given, sees the result so far as it grows.
pub fn optimize(
    platform: &Platform,
    current: &[Pick],
    settings: Settings,
    control: &Control,
    preview: Option<&dyn Fn(&Outcome)>,
) -> Outcome {
    optimize_within(MOST_STATES, platform, current, settings, control, preview)
}

pub(super) fn optimize_within(
    most_states: usize,
    platform: &Platform,
    current: &[Pick],
    settings: Settings,
    control: &Control,
    preview: Option<&dyn Fn(&Outcome)>,
) -> Outcome {
    control.report("Listing options", 0.0);
    let table = Table::new(platform);
    let outcome = Outcome::empty(settings, table.groups.iter().map(|group| group.picks.clone()).collect());
    let mut run = Run { table: &table, settings, control, preview, most_states, found: Vec::new(), outcome };
    for resource in platform.resources.iter().filter(|resource| resource.rounded) {
        let tick = resource.scale.amount(1);
        run.outcome
            .notes
            .push(format!("Amounts of {} are counted in steps of {tick:e}, rounded down.", resource.name));
    }
    if table.groups.iter().all(|group| !group.picks.is_empty()) {
        run.search(&Encoding::new(&table, current));
    } else {
        run.outcome.proven_optimal = true;
    }
    run.settle();
    let mut outcome = run.outcome;
    if outcome.front.is_empty() {
        outcome.shortfall = Some(shortfall(&table, outcome.proven_optimal, control));
    }
    outcome
}

struct Run<'a> {
    table: &'a Table<'a>,
    settings: Settings,
    control: &'a Control,
    preview: Option<&'a dyn Fn(&Outcome)>,
    most_states: usize,
    found: Vec<Genome>,
    outcome: Outcome,
}

impl Run<'_> {
    fn search(&mut self, encoding: &Encoding) {
        let Settings { method, best_only, .. } = self.settings;
        if matches!(method, Method::Anneal | Method::Evolve) {
            return self.heuristic(encoding, method);
        }
        self.outcome.method = Method::Exact;
        self.prove_best(encoding);
        let is_infeasible = self.outcome.proven_optimal && self.found.is_empty();
        let mut dropped_points = false;
        if !best_only && !is_infeasible && !self.outcome.stopped {
            dropped_points = self.whole_front();
        }
        let wants_more = method == Method::Auto && (!self.outcome.proven_optimal || dropped_points);
        if !is_infeasible && !self.outcome.stopped && (wants_more || self.found.is_empty()) {
            self.heuristic(encoding, Method::Evolve);
        }
    }

    /// Reduces what was found to a front.
    fn settle(&mut self) {
        let table = self.table;
        let valid =
            std::mem::take(&mut self.found).into_iter().filter(|genome| table.truly_meets_needs(genome));
        let front = front_of(table, &table.bounds, table.goal, table.objective_width(), valid);
        let wanted = if self.settings.best_only { 1 } else { usize::MAX };
        self.found = front.into_iter().take(wanted).map(|(genome, _)| genome).collect();
        self.outcome.set_front(table.platform, self.found.iter().cloned());
    }

    fn show(&mut self) {
        if let Some(preview) = self.preview {
            self.settle();
            preview(&self.outcome);
        }
    }

    fn goal_figure(&self, value: f64) -> f64 {
        match self.table.goal {
            Quantity::Hazard => Odds::of_hazard(value).fails,
            Quantity::Load(_) => self.table.platform.resources[0].scale.amount(value as i64),
        }
    }

    fn note_improvement(&mut self, evaluations: u64, goal_value: f64) {
        let figure = self.goal_figure(goal_value);
        if self.outcome.convergence.last().is_none_or(|&(_, best)| figure < best) {
            self.outcome.convergence.push((evaluations, figure));
        }
    }

    fn prove_best(&mut self, encoding: &Encoding) {
        let table = self.table;
        self.control.report("Proving the optimum", 0.0);
        let Best { genome, proven, bound, history, states_kept } =
            best(table, &table.bounds, table.goal, self.most_states, self.control);
        for (states, genome) in history.iter().filter(|(_, genome)| table.truly_meets_needs(genome)) {
            self.note_improvement(*states, table.totals(genome).value(table.goal));
        }
        self.outcome.evaluations = states_kept;
        self.outcome.proven_optimal =
            proven && genome.as_ref().is_none_or(|genome| table.truly_meets_needs(genome));
        self.outcome.stopped = !proven && self.control.should_stop();
        self.found.extend(genome);
        if !self.outcome.proven_optimal {
            let cause = match (proven, self.outcome.stopped) {
                (true, _) => "the choice of software changes what the memories must hold",
                (_, true) => "the search was stopped",
                _ => "the proof needs more partial designs than the solver keeps",
            };
            let what = if table.goal == COST { "cost" } else { "failure probability" };
            let least = self.goal_figure(bound.max(table.span(table.goal).0));
            self.outcome
                .notes
                .push(format!("Not proven, as {cause}. No design has a {what} below about {least:.6e}."));
            let mut fallback = encoding.least_demanding();
            encoding.repair(&mut fallback, &mut random(self.settings.seed, 0));
            self.found.push(fallback);
        }
        self.settle();
        self.show();
    }

    /// Returns whether points had to be dropped because they miss a need that the table cannot express.
    fn whole_front(&mut self) -> bool {
        let table = self.table;
        let every =
            |subsystem| table.options(subsystem).map(|option| Admitted { option, penalty: 0.0 }).collect();
        let sweep = Sweep {
            table,
            bounds: &table.bounds,
            allowance: None,
            control: self.control,
            most_states: self.most_states,
        };
        let swept = match Grid::of(table, self.most_states) {
            Some(grid) => grid.front(self.control),
            None => sweep.over(&(0..table.groups.len()).map(every).collect::<Vec<_>>()),
        };
        match swept {
            Ok(swept) => {
                self.outcome.evaluations += swept.states_kept;
                let mut dropped = false;
                if !table.platform.functions.is_empty() || table.coupled {
                    let relaxed = front_of(
                        table,
                        &table.bounds,
                        table.goal,
                        table.objective_width(),
                        swept.genomes.clone(),
                    );
                    dropped = !relaxed.iter().all(|(genome, _)| table.truly_meets_needs(genome));
                }
                if dropped {
                    self.outcome.notes.push("The front is not proven complete, as the choice of software changes what the memories must hold.".to_owned());
                } else {
                    (self.outcome.proven_optimal, self.outcome.front_complete) = (true, true);
                    self.outcome.notes.retain(|note| !note.starts_with("Not proven"));
                }
                self.found.extend(swept.genomes);
                return dropped;
            }
            Err(Halt::Stopped) => self.outcome.stopped = true,
            Err(Halt::Outgrown) => self.sample_front(),
        }
        false
    }

    /// Solves for the safest design at evenly spaced budgets.
    fn sample_front(&mut self) {
        let (table, control, most_states) = (self.table, self.control, self.most_states);
        control.report("Sampling the front", 0.0);
        let solve = |bounds: &_, goal| best(table, bounds, goal, most_states, control);
        let ends = [COST, Quantity::Hazard].map(|goal| solve(&table.bounds, goal));
        let costs: Vec<i64> =
            ends.iter().filter_map(|end| Some(table.totals(end.genome.as_ref()?).loads[0])).collect();
        let mut solved = Vec::from(ends);
        let step =
            if let [cheapest, dearest] = costs[..] { (dearest - cheapest) / LADDER_STEPS + 1 } else { 0 };
        let budgets: Vec<i64> =
            (1..LADDER_STEPS).filter(|_| step > 0).map(|rung| costs[0] + rung * step).collect();
        for (batch, rungs) in budgets.chunks(4).enumerate().take_while(|_| !control.should_stop()) {
            control.report("Sampling the front", (4 * batch) as f64 / budgets.len() as f64);
            let at_budget = |&budget: &i64| {
                let mut bounds = table.bounds.clone();
                bounds.max_loads[0] = bounds.max_loads[0].min(budget);
                solve(&bounds, Quantity::Hazard)
            };
            let batch: Vec<Best> = rungs.par_iter().map(at_budget).collect();
            self.found.extend(batch.iter().filter_map(|best| best.genome.clone()));
            solved.extend(batch);
            self.show();
        }
        self.outcome.stopped = control.should_stop();
        self.outcome.evaluations += solved.iter().map(|best| best.states_kept).sum::<u64>();
        let holds =
            |best: &Best| best.proven && best.genome.as_ref().is_some_and(|g| table.truly_meets_needs(g));
        let error = if !self.outcome.stopped && solved.iter().all(holds) {
            let step = table.platform.resources[0].scale.amount(step);
            format!(
                "For every design on the whole front, one listed here is at least as reliable and costs at most {step:.4} more."
            )
        } else {
            "Not all of them are proven.".to_owned()
        };
        self.outcome.notes.push(format!(
            "The front is too large to list, so it was thinned to the best designs at {} cost budgets. {error}",
            LADDER_STEPS + 1
        ));
        self.found.extend(solved.into_iter().filter_map(|best| best.genome));
        self.settle();
    }

    fn heuristic(&mut self, encoding: &Encoding, method: Method) {
        let control = self.control;
        let encoding = &encoding.with_priced_start();
        let (mut search, budget) = self.settings.heuristic(method, encoding, DEFAULT_EVALUATIONS, control);
        if !self.outcome.proven_optimal {
            self.outcome.method = method;
        }
        let (before, known) = (self.outcome.evaluations, self.found.clone());
        let with_known = |archive: &Archive<Genome>| {
            known.iter().chain(archive.front().into_iter().map(|design| &design.genome)).cloned().collect()
        };
        let mut next_preview = 0;
        let archive = drive(encoding, search.as_mut(), budget, control, |done, archive| {
            control.report(method.title(), done as f64 / budget as f64);
            self.outcome.evaluations = before + done;
            if let Some(best) = archive.best_objectives() {
                self.note_improvement(
                    before + done,
                    if self.table.goal == COST { best[0] } else { best[0].exp() },
                );
            }
            if done >= next_preview && self.preview.is_some() {
                next_preview = done + EVALUATIONS_BETWEEN_PREVIEWS;
                self.found = with_known(archive);
                self.show();
            }
        });
        self.found = with_known(&archive);
        self.outcome.stopped = self.outcome.evaluations - before < budget;
    }
}
