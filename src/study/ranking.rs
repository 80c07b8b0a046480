//! Which proposals belong on a front, and which is the best. A search and a merge of searches rank alike.

use std::collections::BTreeSet;

use super::{Front, Metric, Study};
use crate::model::{Model, Proposal};
use crate::search::dominance::{lexicographic, retain_front};

impl Front {
    /// What is minimized. The hottest temperature is only reported, and the PNR follows from the others.
    fn objectives(&self, figures: &[f64]) -> Vec<f64> {
        let objective = |(metric, &figure): (&Metric, &f64)| match metric {
            Metric::HottestCelsius | Metric::Pnr => None,
            Metric::MttfYears => Some(-figure),
            _ => Some(figure),
        };
        self.metrics
            .iter()
            .zip(figures)
            .filter_map(objective)
            .collect()
    }

    /// The best design has the smallest list. With a goal for the first measure, the second decides.
    pub(super) fn standing(&self, model: &Model, figures: &[f64]) -> Vec<f64> {
        let (mut standing, goal) = (self.objectives(figures), self.metrics[0].bound(model));
        match self.study {
            Study::Voltage if Metric::DynamicPower.bound(model).is_none() => {
                standing.insert(0, -figures.last().unwrap_or(&0.0))
            }
            Study::Platforms => {
                let reaches = goal.is_some_and(|goal| standing[0] <= goal);
                standing.insert(0, if reaches { standing[1] } else { f64::INFINITY });
            }
            _ => standing.swap(0, usize::from(goal.is_some())),
        }
        standing
    }

    /// Keeps those of `designs` that no other beats, best first. Their order does not matter.
    pub(super) fn set_designs(&mut self, model: &Model, mut designs: Vec<Proposal>) {
        designs.sort_by(|a, b| {
            lexicographic(
                &self.standing(model, &a.figures),
                &self.standing(model, &b.figures),
            )
            .then_with(|| format!("{a:?}").cmp(&format!("{b:?}")))
        });
        if self.study == Study::Platforms {
            // The sweep lists every platform, each with its safest schedule.
            let mut seen = BTreeSet::new();
            designs.retain(|design| seen.insert(design.summary.clone()));
            self.designs = designs;
            return;
        }
        let mut front: Vec<_> = designs
            .into_iter()
            .zip(0..)
            .map(|(design, rank)| (self.objectives(&design.figures), rank, design))
            .collect();
        retain_front(&mut front, |design| &design.0);
        front.sort_by_key(|design| design.1);
        self.designs = front.into_iter().map(|design| design.2).collect();
    }
}
