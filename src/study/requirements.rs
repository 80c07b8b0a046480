//! Holds the designs of every study to all of the model's limits and requirements, also those that
//! the study does not search for.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Front, NoteKind, Point, SearchSummary};
use crate::analysis::{Evaluation, Metric, Requirement, Unmet, Wanted, evaluate};
use crate::model::{Design, Model, System};
use crate::report::mission::words;
use crate::report::numbers::probability;
use crate::report::safety;
use crate::stop::StopSignal;

/// The number of designs that a study may evaluate in full, times the size of the model.
const EVALUATIONS_TIMES_SIZE: usize = 4000;
const MIN_EVALUATIONS: usize = 16;
const MAX_EVALUATIONS: usize = 600;
/// A note warns if the best design fails its mission this many times as often as the current one.
const MUCH_WORSE: f64 = 2.0;

pub fn affordable_evaluations(model: &Model) -> usize {
    (EVALUATIONS_TIMES_SIZE / model.size()).clamp(MIN_EVALUATIONS, MAX_EVALUATIONS)
}

/// A design with the figures of its own evaluation, and with what it misses.
#[derive(Clone)]
pub struct CheckedPoint {
    pub point: Point,
    pub unmet: BTreeSet<Requirement>,
    /// Whether the design's stored schedule does not fit it.
    loses_schedule: bool,
}

impl CheckedPoint {
    /// Returns `None` if the design cannot be built, or lacks one of the figures.
    pub fn of(evaluation: &Evaluation, description: String, metrics: &[Metric]) -> Option<Self> {
        let figures = metrics
            .iter()
            .map(|metric| evaluation.metric(metric))
            .collect::<Option<_>>();
        Some(Self {
            point: Point::new(
                evaluation.design.clone(),
                description,
                figures.filter(|_| evaluation.is_valid())?,
            ),
            unmet: missed_by(evaluation),
            loses_schedule: evaluation.design.schedule.is_some() && evaluation.schedule.is_none(),
        })
    }

    pub fn evaluated(
        system: &Arc<System>,
        design: &Design,
        description: String,
        metrics: &[Metric],
    ) -> Option<Self> {
        Self::of(
            &evaluate(system, design, Wanted::Everything),
            description,
            metrics,
        )
    }
}

pub fn missed_by(evaluation: &Evaluation) -> BTreeSet<Requirement> {
    evaluation
        .unmet()
        .iter()
        .map(|unmet| unmet.requirement.clone())
        .collect()
}

/// A smaller key is better. A design that misses its deadlines does no work at all, so it comes
/// last.
pub fn shortfall(unmet: &BTreeSet<Requirement>) -> (bool, usize, &BTreeSet<Requirement>) {
    (unmet.contains(&Requirement::Deadlines), unmet.len(), unmet)
}

/// Returns the evaluation of the design that misses the fewest requirements, by the least.
pub fn nearest(system: &Arc<System>, designs: &[Design]) -> Option<Evaluation> {
    let measured = |design: &Design| {
        let evaluation =
            Some(evaluate(system, design, Wanted::Everything)).filter(Evaluation::is_valid)?;
        let excess: f64 = evaluation.unmet().iter().map(Unmet::ln_excess).sum();
        Some((missed_by(&evaluation), excess, evaluation))
    };
    let least = system
        .stop
        .filter_map(designs, measured)
        .into_iter()
        .min_by(|a, b| {
            shortfall(&a.0)
                .cmp(&shortfall(&b.0))
                .then(a.1.total_cmp(&b.1))
        });
    least.map(|(.., evaluation)| evaluation)
}

pub fn listed(requirements: &BTreeSet<Requirement>) -> String {
    Vec::from_iter(requirements.iter().map(words::requirement)).join(", ")
}

/// Returns the points that meet every requirement. If there are none, it returns those that miss
/// the fewest, and says in the summary what they miss.
pub fn keep_best(mut checked: Vec<CheckedPoint>, summary: &mut SearchSummary) -> Vec<Point> {
    let Some(missed) = checked
        .iter()
        .map(|design| &design.unmet)
        .min_by_key(|unmet| shortfall(unmet))
        .cloned()
    else {
        return Vec::new();
    };
    checked.retain(|design| design.unmet == missed);
    if !missed.is_empty() {
        summary.note(
            NoteKind::Unmet,
            format!(
                "This study found no design that meets every requirement. These designs leave \
                 unmet: {}.",
                listed(&missed)
            ),
        );
    }
    if checked.iter().any(|design| design.loses_schedule) {
        summary.note(
            NoteKind::Remark,
            "The stored schedule does not fit every design. Those designs were checked with a \
             quick schedule that has no protection; optimize the schedule again after applying \
             one.",
        );
    }
    checked.into_iter().map(|design| design.point).collect()
}

impl Front {
    /// Says what a stop has left undone.
    pub(super) fn note_haste(&mut self, stop: &StopSignal) {
        if stop.has_left_out() {
            self.summary.stopped = true;
            self.summary.withdraw_proofs();
            self.summary.note(
                NoteKind::Incomplete,
                "The stop left no time to evaluate every design that was found.",
            );
        }
        if stop.has_cut_short() {
            self.summary.note(
                NoteKind::Incomplete,
                "The stop left time only for rough figures; evaluate a design for its full ones.",
            );
        }
    }

    /// Returns the evaluation of the design that comes nearest to the requirements.
    pub fn nearest(&self, system: &Arc<System>) -> Option<Evaluation> {
        let designs = (0..self.points.len()).filter_map(|index| self.design(index, system));
        nearest(system, &Vec::from_iter(designs))
    }

    /// Says what keeps the nearest design from its safety level, if no design reaches it.
    pub(super) fn explain_missed_safety(&mut self, system: &Arc<System>) {
        let is_unmet = self
            .summary
            .notes
            .iter()
            .any(|note| note.kind == NoteKind::Unmet);
        if is_unmet
            && system.platform.asil().is_some()
            && let Some(hardware) = self.nearest(system).and_then(|nearest| nearest.allocation)
            && let Some(fmeda) = &hardware.figures.safety
        {
            let misses = safety::words::misses(&hardware.platform, fmeda);
            if !misses.is_empty() {
                let text = format!(
                    "The nearest design misses its safety level. {}",
                    misses.join(" ")
                );
                self.summary.note(NoteKind::Remark, text);
            }
        }
    }

    /// A study optimizes its own figure, so this warns if its best design is much worse for the
    /// mission than the current design.
    pub(super) fn compare_missions(&mut self, system: &Arc<System>) {
        let failure_of = |design: &Design| {
            let metric = Metric::MissionUnreliability;
            evaluate(system, design, Wanted::Everything).metric(&metric)
        };
        let Some(best) = self
            .design(0, system)
            .filter(|_| !system.model.is_hardware_only())
        else {
            return;
        };
        if let (Some(best), Some(current)) =
            rayon::join(|| failure_of(&best), || failure_of(&system.current))
            && best > MUCH_WORSE * current
        {
            let text = format!(
                "The best design here fails its mission with {}, against {} for the current \
                 design. State a target reliability to rule such designs out.",
                probability(best),
                probability(current)
            );
            self.summary.note(NoteKind::Remark, text);
        }
    }
}
