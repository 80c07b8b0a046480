//! How a search went, and how far its designs can be trusted. Every study gives the same account.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;

use super::{Method, Note, NoteKind, Settings};
use crate::search::anneal::Annealing;
use crate::search::control::JobControl;
use crate::search::evolve::Evolution;
use crate::search::{Archive, Heuristic, SearchProblem, drive};

const PREVIEW_INTERVAL: Duration = Duration::from_millis(150);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SearchSummary {
    pub method: Method,
    pub seed: u64,
    /// Whether the first design is proven best or, with none, that no design meets the limits.
    pub proven_optimal: bool,
    pub front_complete: bool,
    pub stopped: bool,
    /// Designs scored by a heuristic, and partial designs kept by an exact solver.
    pub evaluations: u64,
    /// The evaluations after which the best design changed, and the figure that it is best in.
    pub convergence: Vec<(u64, f64)>,
    pub notes: Vec<Note>,
    /// Set if no design meets the limits: what would have to change.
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

    /// One line on a front of `count` designs.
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
        (self.proven_optimal, self.front_complete) = (false, false);
    }

    pub(super) fn note_best(&mut self, figure: f64) {
        if self.convergence.last().is_none_or(|last| last.1 != figure) {
            self.convergence.push((self.evaluations, figure));
        }
    }

    /// Runs annealing if the settings say so, and otherwise NSGA-II.
    ///
    /// `figure` turns the best design's objectives into its entry in the convergence. `show` sees the search now and then.
    pub(super) fn search<P: SearchProblem>(
        &mut self,
        problem: &P,
        (settings, default_budget): (Settings, u64),
        control: &JobControl,
        figure: impl Fn(&[f64]) -> Option<f64>,
        mut show: impl FnMut(&Self, &mut Archive<P::Genome>),
    ) -> Archive<P::Genome> {
        let planned = settings.evaluations.unwrap_or(default_budget);
        let (method, mut search): (_, Box<dyn Heuristic<P>>) = match settings.method {
            Method::Anneal => (
                Method::Anneal,
                Box::new(Annealing::new(problem, settings.seed, planned)),
            ),
            _ => (Method::Evolve, Box::new(Evolution::new(settings.seed))),
        };
        let budget = if settings.evaluations.is_none() && control.has_time_limit() {
            u64::MAX
        } else {
            planned
        };
        if !self.proven_optimal {
            self.method = method;
        }
        let (before, mut shown) = (self.evaluations, None::<Instant>);
        let archive = drive(
            problem,
            search.as_mut(),
            budget,
            control,
            |done, archive| {
                control.report(method.title(), done as f64 / budget as f64);
                self.evaluations = before + done;
                archive
                    .best_objectives()
                    .and_then(&figure)
                    .into_iter()
                    .for_each(|best| self.note_best(best));
                if shown.is_none_or(|at| at.elapsed() >= PREVIEW_INTERVAL) {
                    show(self, archive);
                    shown = Some(Instant::now());
                }
            },
        );
        self.stopped = self.evaluations - before < budget;
        archive
    }

    /// Of several searches of one question, in any order. Only those that found designs lend their proofs and notes.
    pub(super) fn of_all(all: &[&Self]) -> Self {
        let feasible = || all.iter().filter(|own| own.infeasibility.is_none());
        let notes =
            BTreeSet::from_iter(feasible().flat_map(|own| &own.notes).map(|note| &note.text));
        let shared = |text: &String| {
            let mut in_each =
                feasible().map(|own| own.notes.iter().find(|note| note.text == *text));
            in_each.try_fold(None, |_, note| note.map(Some))?.cloned()
        };
        Self {
            method: Method::ALL
                .into_iter()
                .find(|&method| all.iter().all(|own| own.method == method))
                .unwrap_or_default(),
            seed: all.iter().map(|own| own.seed).min().unwrap_or_default(),
            proven_optimal: feasible().any(|own| own.proven_optimal),
            front_complete: feasible().any(|own| own.front_complete),
            stopped: all.iter().any(|own| own.stopped),
            evaluations: all.iter().map(|own| own.evaluations).sum(),
            notes: notes.into_iter().filter_map(shared).collect(),
            ..Self::default()
        }
    }
}
