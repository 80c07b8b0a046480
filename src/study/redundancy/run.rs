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
use crate::search::{Archive, Problem, random};
use crate::study::{Account, DEFAULT_EVALUATIONS, Method, Settings};

/// The budgets at which a front that is too large to list is sampled.
const LADDER_STEPS: i64 = 32;

/// `preview`, if given, sees the result so far as it grows.
pub fn optimize(
    platform: &Platform,
    current: &[Pick],
    settings: Settings,
    control: &Control,
    preview: Option<&dyn Fn(Outcome)>,
) -> Outcome {
    optimize_within(MOST_STATES, platform, current, settings, control, preview)
}

pub(super) fn optimize_within(
    most_states: usize,
    platform: &Platform,
    current: &[Pick],
    settings: Settings,
    control: &Control,
    preview: Option<&dyn Fn(Outcome)>,
) -> Outcome {
    control.report("Listing options", 0.0);
    let table = Table::new(platform);
    let outcome = Outcome::empty(
        Account::new(settings.method, settings.seed),
        table
            .groups
            .iter()
            .map(|group| group.picks.clone())
            .collect(),
    );
    let mut run = Run {
        table: &table,
        settings,
        control,
        preview,
        most_states,
        found: Vec::new(),
        outcome,
    };
    for resource in platform
        .resources
        .iter()
        .filter(|resource| resource.rounded)
    {
        let tick = resource.scale.amount(1);
        run.outcome.account.notes.push(format!(
            "Amounts of {} are counted in steps of {tick:e}, rounded down.",
            resource.name
        ));
    }
    if table.groups.iter().all(|group| !group.picks.is_empty()) {
        run.search(&Encoding::new(&table, current));
    } else {
        run.outcome.account.proven_optimal = true;
    }
    run.settle();
    let mut outcome = run.outcome;
    if outcome.front.is_empty() {
        outcome.account.shortfall =
            Some(shortfall(&table, outcome.account.proven_optimal, control));
    }
    outcome
}

struct Run<'a> {
    table: &'a Table<'a>,
    settings: Settings,
    control: &'a Control,
    preview: Option<&'a dyn Fn(Outcome)>,
    most_states: usize,
    found: Vec<Genome>,
    outcome: Outcome,
}

impl Run<'_> {
    fn search(&mut self, encoding: &Encoding) {
        let Settings {
            method, best_only, ..
        } = self.settings;
        if matches!(method, Method::Anneal | Method::Evolve) {
            return self.heuristic(encoding);
        }
        self.outcome.account.method = Method::Exact;
        self.prove_best(encoding);
        let is_infeasible = self.outcome.account.proven_optimal && self.found.is_empty();
        let mut dropped_points = false;
        if !best_only && !is_infeasible && !self.outcome.account.stopped {
            dropped_points = self.whole_front();
        }
        let wants_more =
            method == Method::Auto && (!self.outcome.account.proven_optimal || dropped_points);
        if !is_infeasible && !self.outcome.account.stopped && (wants_more || self.found.is_empty())
        {
            self.heuristic(encoding);
        }
    }

    /// The outcome whose front is that of `found`.
    fn reduced(&self, found: Vec<Genome>, account: Account) -> Outcome {
        let table = self.table;
        let valid = found
            .into_iter()
            .filter(|genome| table.truly_meets_needs(genome));
        let front = front_of(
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
        let mut outcome = Outcome {
            front: Vec::new(),
            account,
            picks: self.outcome.picks.clone(),
        };
        outcome.set_front(
            table.platform,
            front.into_iter().take(wanted).map(|(genome, _)| genome),
        );
        outcome
    }

    fn settle(&mut self) {
        let found = std::mem::take(&mut self.found);
        self.outcome = self.reduced(found, self.outcome.account.clone());
        self.found = self
            .outcome
            .front
            .iter()
            .map(|point| point.genome.clone())
            .collect();
    }

    fn show(&mut self) {
        if let Some(preview) = self.preview {
            self.settle();
            preview(self.outcome.clone());
        }
    }

    fn goal_figure(&self, value: f64) -> f64 {
        match self.table.goal {
            Quantity::Hazard => Odds::of_hazard(value).fails,
            Quantity::Load(_) => self.table.platform.resources[0].scale.amount(value as i64),
        }
    }

    /// A figure counts in the convergence only if it beats those before it.
    fn improved(&self, goal_value: f64) -> Option<f64> {
        let best = self
            .outcome
            .account
            .convergence
            .last()
            .map_or(f64::INFINITY, |best| best.1);
        Some(self.goal_figure(goal_value)).filter(|&figure| figure < best)
    }

    fn prove_best(&mut self, encoding: &Encoding) {
        let table = self.table;
        self.control.report("Proving the optimum", 0.0);
        let Best {
            genome,
            proven,
            bound,
            history,
            states_kept,
        } = best(
            table,
            &table.bounds,
            table.goal,
            self.most_states,
            self.control,
        );
        for (states, genome) in history
            .iter()
            .filter(|(_, genome)| table.truly_meets_needs(genome))
        {
            let figure = self.improved(table.totals(genome).value(table.goal));
            self.outcome
                .account
                .convergence
                .extend(figure.map(|figure| (*states, figure)));
        }
        self.outcome.account.evaluations = states_kept;
        self.outcome.account.proven_optimal = proven
            && genome
                .as_ref()
                .is_none_or(|genome| table.truly_meets_needs(genome));
        self.outcome.account.stopped = !proven && self.control.should_stop();
        self.found.extend(genome);
        if !self.outcome.account.proven_optimal {
            let cause = match (proven, self.outcome.account.stopped) {
                (true, _) => "the choice of software changes what the memories must hold",
                (_, true) => "the search was stopped",
                _ => "the proof needs more partial designs than the solver keeps",
            };
            let what = if table.goal == COST {
                "cost"
            } else {
                "failure probability"
            };
            let least = self.goal_figure(bound.max(table.span(table.goal).0));
            self.outcome.account.notes.push(format!(
                "Not proven, as {cause}. No design has a {what} below about {least:.6e}."
            ));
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
        let every = |subsystem| {
            table
                .options(subsystem)
                .map(|option| Admitted {
                    option,
                    penalty: 0.0,
                })
                .collect()
        };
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
                self.outcome.account.evaluations += swept.states_kept;
                let mut dropped = false;
                if !table.platform.functions.is_empty() || table.coupled {
                    let relaxed = front_of(
                        table,
                        &table.bounds,
                        table.goal,
                        table.objective_width(),
                        swept.genomes.clone(),
                    );
                    dropped = !relaxed
                        .iter()
                        .all(|(genome, _)| table.truly_meets_needs(genome));
                }
                if dropped {
                    self.outcome.account.notes.push("The front is not proven complete, as the choice of software changes what the memories must hold.".to_owned());
                } else {
                    (
                        self.outcome.account.proven_optimal,
                        self.outcome.account.front_complete,
                    ) = (true, true);
                    self.outcome
                        .account
                        .notes
                        .retain(|note| !note.starts_with("Not proven"));
                }
                self.found.extend(swept.genomes);
                return dropped;
            }
            Err(Halt::Stopped) => self.outcome.account.stopped = true,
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
        let costs: Vec<i64> = ends
            .iter()
            .filter_map(|end| Some(table.totals(end.genome.as_ref()?).loads[0]))
            .collect();
        let mut solved = Vec::from(ends);
        let step = if let [cheapest, dearest] = costs[..] {
            (dearest - cheapest) / LADDER_STEPS + 1
        } else {
            0
        };
        let budgets: Vec<i64> = (1..LADDER_STEPS)
            .filter(|_| step > 0)
            .map(|rung| costs[0] + rung * step)
            .collect();
        for (batch, rungs) in budgets
            .chunks(4)
            .enumerate()
            .take_while(|_| !control.should_stop())
        {
            control.report(
                "Sampling the front",
                (4 * batch) as f64 / budgets.len() as f64,
            );
            let at_budget = |&budget: &i64| {
                let mut bounds = table.bounds.clone();
                bounds.max_loads[0] = bounds.max_loads[0].min(budget);
                solve(&bounds, Quantity::Hazard)
            };
            let batch: Vec<Best> = rungs.par_iter().map(at_budget).collect();
            self.found
                .extend(batch.iter().filter_map(|best| best.genome.clone()));
            solved.extend(batch);
            self.show();
        }
        self.outcome.account.stopped = control.should_stop();
        self.outcome.account.evaluations += solved.iter().map(|best| best.states_kept).sum::<u64>();
        let holds = |best: &Best| {
            best.proven
                && best
                    .genome
                    .as_ref()
                    .is_some_and(|g| table.truly_meets_needs(g))
        };
        let error = if !self.outcome.account.stopped && solved.iter().all(holds) {
            let step = table.platform.resources[0].scale.amount(step);
            format!(
                "For every design on the whole front, one listed here is at least as reliable and costs at most {step:.4} more."
            )
        } else {
            "Not all of them are proven.".to_owned()
        };
        self.outcome.account.notes.push(format!(
            "The front is too large to list, so it was thinned to the best designs at {} cost budgets. {error}",
            LADDER_STEPS + 1
        ));
        self.found
            .extend(solved.into_iter().filter_map(|best| best.genome));
        self.settle();
    }

    fn heuristic(&mut self, encoding: &Encoding) {
        let with_known = |archive: &Archive<Genome>| {
            self.found
                .iter()
                .chain(archive.front().into_iter().map(|design| &design.genome))
                .cloned()
                .collect()
        };
        let mut account = self.outcome.account.clone();
        let archive = account.search(
            &encoding.with_priced_start(),
            (self.settings, DEFAULT_EVALUATIONS),
            self.control,
            |best| {
                self.improved(if self.table.goal == COST {
                    best[0]
                } else {
                    best[0].exp()
                })
            },
            |account, archive| {
                self.preview
                    .into_iter()
                    .for_each(|preview| preview(self.reduced(with_known(archive), account.clone())))
            },
        );
        (self.found, self.outcome.account) = (with_known(&archive), account);
    }
}
