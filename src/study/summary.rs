//! How a search went, and how far its designs can be trusted. All studies share this summary.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;

use super::{Method, Note, NoteKind, Settings};
use crate::search::anneal::Annealing;
use crate::search::control::JobControl;
use crate::search::evolve::Evolution;
use crate::search::{Archive, SearchProblem, drive};

const PREVIEW_INTERVAL: Duration = Duration::from_millis(150);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SearchSummary {
    pub method: Method,
    pub seed: u64,
    /// Whether the first design is proven best or, on an empty front, whether it is proven that no
    /// design meets the limits.
    pub proven_optimal: bool,
    pub front_complete: bool,
    pub stopped: bool,
    /// The number of designs that a heuristic scored plus the partial designs that an exact solver
    /// kept.
    pub evaluations: u64,
    /// One entry for each change of the best design: the number of evaluations so far, and the
    /// design's figure in the goal metric.
    pub convergence: Vec<(u64, f64)>,
    pub notes: Vec<Note>,
    /// If no design meets the limits, a message that says what would have to change.
    pub infeasibility: Option<String>,
}

impl SearchSummary {
    pub fn new(method: Method, seed: u64) -> Self {
        Self {
            method,
            seed,
            ..Self::default()
        }
    }

    /// Returns a one-line verdict on a front of `count` designs.
    pub fn verdict(&self, count: usize) -> String {
        let designs = format!("{count} design{}", if count == 1 { "" } else { "s" });
        let stopped = if self.stopped { ", stopped early" } else { "" };
        match (self.proven_optimal, self.front_complete) {
            _ if count == 0 => format!("No design{stopped}"),
            (true, true) => format!("{designs}: the whole front, proven"),
            (true, false) => format!("{designs}: the best is proven optimal{stopped}"),
            _ => format!(
                "{designs}: not proven optimal ({}, seed {}{stopped})",
                self.method.title(),
                self.seed
            ),
        }
    }

    pub fn note_texts(&self) -> Vec<String> {
        self.notes.iter().map(Note::to_string).collect()
    }

    pub(super) fn note(&mut self, kind: NoteKind, text: impl Into<String>) {
        self.notes.push(kind.note(text));
    }

    pub(super) fn withdraw_proofs(&mut self) {
        self.proven_optimal = false;
        self.front_complete = false;
    }

    /// Adds the best design's figure to the convergence, unless the figure is unchanged.
    pub(super) fn record_best(&mut self, figure: f64) {
        if self.convergence.last().is_none_or(|last| last.1 != figure) {
            self.convergence.push((self.evaluations, figure));
        }
    }

    /// Runs annealing if the settings say so, and otherwise NSGA-II.
    ///
    /// `goal_figure` turns the best design's objectives into an entry of [`Self::convergence`].
    /// `show` is called at intervals with the search so far.
    pub(super) fn run_heuristic<P: SearchProblem>(
        &mut self,
        problem: &P,
        settings: Settings,
        default_budget: u64,
        control: &JobControl,
        goal_figure: impl Fn(&[f64]) -> Option<f64>,
        mut show: impl FnMut(&Self, &mut Archive<P::Genome>),
    ) -> Archive<P::Genome> {
        let planned = settings.evaluations.unwrap_or(default_budget);
        let method = if settings.method == Method::Anneal {
            Method::Anneal
        } else {
            Method::Evolve
        };
        let mut heuristic = problem.heuristic(settings.seed, planned, |budget| match method {
            Method::Anneal => Box::new(Annealing::new(problem, settings.seed, budget)),
            _ => Box::new(Evolution::new(settings.seed)),
        });
        let budget = if settings.evaluations.is_none() && control.has_time_limit() {
            u64::MAX
        } else {
            planned
        };
        if !self.proven_optimal {
            self.method = method;
        }
        let earlier_evaluations = self.evaluations;
        let mut last_shown: Option<Instant> = None;
        let archive = drive(
            problem,
            heuristic.as_mut(),
            budget,
            control,
            |done, archive| {
                control.report(method.title(), done as f64 / budget as f64);
                self.evaluations = earlier_evaluations + done;
                if let Some(best) = archive.best_objectives().and_then(&goal_figure) {
                    self.record_best(best);
                }
                if last_shown.is_none_or(|at| at.elapsed() >= PREVIEW_INTERVAL) {
                    show(self, archive);
                    last_shown = Some(Instant::now());
                }
            },
        );
        self.stopped =
            self.evaluations - earlier_evaluations < budget && !heuristic.is_finished(&archive);
        archive
    }

    /// Combines the summaries of several searches of the same study inputs, in any order. Proofs
    /// and notes come only from the searches that found designs, and a note is kept only if all of
    /// those searches have it.
    pub(super) fn merged(all: &[&Self]) -> Self {
        let feasible = || all.iter().filter(|summary| summary.infeasibility.is_none());
        let notes = BTreeSet::from_iter(
            feasible()
                .flat_map(|summary| &summary.notes)
                .map(|note| &note.text),
        );
        let if_shared = |text: &String| {
            let mut in_each =
                feasible().map(|summary| summary.notes.iter().find(|note| note.text == *text));
            in_each.try_fold(None, |_, note| note.map(Some))?.cloned()
        };
        Self {
            method: Method::ALL
                .into_iter()
                .find(|&method| all.iter().all(|summary| summary.method == method))
                .unwrap_or_default(),
            seed: all
                .iter()
                .map(|summary| summary.seed)
                .min()
                .unwrap_or_default(),
            proven_optimal: feasible().any(|summary| summary.proven_optimal),
            front_complete: feasible().any(|summary| summary.front_complete),
            stopped: all.iter().any(|summary| summary.stopped),
            evaluations: all.iter().map(|summary| summary.evaluations).sum(),
            notes: notes.into_iter().filter_map(if_shared).collect(),
            ..Self::default()
        }
    }
}
