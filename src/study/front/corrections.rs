//! Corrects the figures of a front that an earlier release has saved.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::Front;
use crate::analysis::Metric;
use crate::formats::records::{RELATIVE_TOLERANCE, SAMPLED_TOLERANCE};
use crate::model::System;
use crate::study::NoteKind;
use crate::study::requirements::{CheckedPoint, listed};

impl Front {
    fn checked(&self, point: usize, system: &Arc<System>) -> Option<CheckedPoint> {
        CheckedPoint::evaluated(
            system,
            &self.design(point, system)?,
            String::new(),
            &self.metrics,
        )
    }

    fn has_figures(&self, point: usize, figures: &[f64]) -> bool {
        let saved = self.metrics.iter().zip(&self.points[point].figures);
        saved.zip(figures).all(|((metric, &saved), &now)| {
            let tolerance = if *metric == Metric::MttfYears {
                SAMPLED_TOLERANCE
            } else {
                RELATIVE_TOLERANCE
            };
            saved == now || (saved - now).abs() <= tolerance * now.abs()
        })
    }

    /// Whether the first design, if there is one, still has the figures that were saved with it.
    pub(super) fn best_is_as_saved(&self, system: &Arc<System>) -> bool {
        self.points.is_empty()
            || self
                .checked(0, system)
                .is_some_and(|now| self.has_figures(0, &now.point.figures))
    }

    /// Evaluates every design again. All designs stay, in their order, so nothing of the file is
    /// lost.
    pub(super) fn correct_figures(&mut self, system: &Arc<System>) {
        let checked: Vec<_> = (0..self.points.len())
            .into_par_iter()
            .map(|point| self.checked(point, system))
            .collect();
        let mut is_corrected = false;
        let mut missed = BTreeSet::new();
        for (point, now) in checked.into_iter().enumerate() {
            let Some(now) = now else {
                is_corrected = true;
                continue;
            };
            is_corrected |= !self.has_figures(point, &now.point.figures);
            self.points[point].figures = now.point.figures;
            missed.extend(now.unmet);
        }
        if is_corrected {
            self.note_correction();
        }
        if !missed.is_empty() {
            let text = format!(
                "Some of these saved designs leave unmet: {}.",
                listed(&missed)
            );
            self.summary.note(NoteKind::Unmet, text);
        }
    }

    pub(in crate::study) fn note_correction(&mut self) {
        self.summary.withdraw_proofs();
        self.summary.note(
            NoteKind::Unproven,
            "The saved figures of these designs were corrected, so their order may be wrong; \
             optimize again.",
        );
    }
}
