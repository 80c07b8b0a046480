//! What a study other than redundancy found: designs as changes to the model, each with its figures.

use serde::{Deserialize, Serialize};

use super::study_inputs::{EDITED, digest};
use super::{Method, Metric, SearchSummary, Settings, Study};
use crate::model::{Model, Proposal, SavedFront};
use crate::search::control::JobControl;
use crate::search::{Archive, SearchProblem};

/// Sees the front as it grows. Its designs have their figures, but may have no change yet.
pub type Preview<'a> = Option<&'a dyn Fn(Front)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Front {
    pub study: Study,
    /// A digest of the model that was searched, before any of the designs changed it.
    pub origin: String,
    /// The first is charted up, against the second.
    pub metrics: Vec<Metric>,
    /// Which of the measures the best design is best in.
    pub goal: usize,
    /// Best first.
    pub designs: Vec<Proposal>,
    pub summary: SearchSummary,
}

/// At most `most` evenly spaced indices below `count`, with the first and the last.
pub fn spread(count: usize, most: usize) -> Vec<usize> {
    if count <= most {
        (0..count).collect()
    } else {
        (0..most)
            .map(|step| step * (count - 1) / (most - 1).max(1))
            .collect()
    }
}

impl Front {
    pub(super) fn new(study: Study, settings: Settings, metrics: &[Metric]) -> Self {
        let method = if settings.method == Method::Auto {
            Method::Evolve
        } else {
            settings.method
        };
        Self {
            study,
            origin: String::new(),
            metrics: metrics.to_vec(),
            goal: 0,
            designs: Vec::new(),
            summary: SearchSummary::new(method, settings.seed),
        }
    }

    /// Runs the heuristic. `figures` turns a design's objectives into this front's measures, if it belongs on the front.
    pub(super) fn search<P: SearchProblem>(
        &mut self,
        problem: &P,
        budget: (Settings, u64),
        (control, preview): (&JobControl, Preview),
        figures: impl Fn(&[f64]) -> Option<Vec<f64>>,
    ) -> Archive<P::Genome> {
        let blank = self.clone();
        let show = |summary: &SearchSummary, archive: &mut Archive<P::Genome>| {
            let Some(preview) = preview else { return };
            let all = archive
                .front()
                .into_iter()
                .filter_map(|design| figures(&design.score.objectives));
            let designs = all
                .map(|figures| Proposal {
                    figures,
                    ..Proposal::default()
                })
                .collect();
            preview(Self {
                designs,
                summary: summary.clone(),
                ..blank.clone()
            });
        };
        self.summary.search(
            problem,
            budget,
            control,
            |best| Some(figures(best)?[blank.goal]),
            show,
        )
    }

    /// `model` with this front attached.
    pub fn saved_in(&self, model: Model) -> Model {
        let front = SavedFront {
            study: self.study.name().to_owned(),
            method: self.summary.method.name().to_owned(),
            seed: self.summary.seed,
            proven_optimal: self.summary.proven_optimal,
            model_digest: digest(&model, self.study),
            searched_digest: self.origin.clone(),
            notes: self.summary.notes.clone(),
            measures: self
                .metrics
                .iter()
                .map(|metric| metric.key().to_owned())
                .collect(),
            designs: self.designs.clone(),
        };
        Model {
            front: Some(front),
            ..model
        }
    }

    /// The front that `model` carries.
    pub fn restored(model: &Model) -> Option<Result<Self, &'static str>> {
        let saved = model.front.as_ref()?;
        let restore = || {
            let study = Study::ALL
                .into_iter()
                .find(|study| study.name() == saved.study && *study != Study::Redundancy)?;
            let method = Method::named(&saved.method)?;
            let metric = |key: &String| {
                Metric::ALL
                    .iter()
                    .copied()
                    .find(|metric| metric.key() == key)
            };
            let metrics: Vec<Metric> = saved.measures.iter().map(metric).collect::<Option<_>>()?;
            let is_whole = metrics.len() >= 2
                && saved
                    .designs
                    .iter()
                    .all(|design| design.figures.len() == metrics.len());
            (is_whole && saved.model_digest == digest(model, study)).then(|| Self {
                study,
                origin: saved.searched_digest.clone(),
                metrics,
                goal: 0,
                designs: saved.designs.clone(),
                summary: SearchSummary {
                    proven_optimal: saved.proven_optimal,
                    notes: saved.notes.clone(),
                    ..SearchSummary::new(method, saved.seed)
                },
            })
        };
        Some(restore().ok_or(EDITED))
    }
}
