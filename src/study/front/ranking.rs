//! Decides which points belong on a front, and which point is best. A search and a merge of
//! searches use the same ranking.

use std::cmp::Ordering;

use super::{Front, Point, PointDesign};
use crate::analysis::Metric;
use crate::model::Model;
use crate::search::dominance::{lexicographic, retain_front};

impl Front {
    /// Returns the figures as values to minimize. The hottest temperature is left out because it is
    /// only reported, and the PNR because it follows from the other figures.
    pub(in crate::study) fn minimized(&self, figures: &[f64]) -> Vec<f64> {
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

    /// Ranks by the first metric or, if the model bounds the first metric, by the second.
    pub(in crate::study) fn default_rank(&self, model: &Model, figures: &[f64]) -> Vec<f64> {
        let mut key = self.minimized(figures);
        if self.metrics[0].bound(model).is_some() {
            key.swap(0, 1);
        }
        key
    }

    /// Returns the points that no other point dominates, in the order of `ranked`.
    pub(in crate::study) fn non_dominated(
        ranked: Vec<Point>,
        minimized: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Vec<Point> {
        let keyed = |(rank, point): (usize, Point)| (minimized(&point.figures), rank, point);
        let mut front: Vec<_> = ranked.into_iter().enumerate().map(keyed).collect();
        retain_front(&mut front, |(objectives, ..)| objectives);
        front.sort_by_key(|&(_, rank, _)| rank);
        front.into_iter().map(|(.., point)| point).collect()
    }

    /// Ranks the points and keeps the ones that the study selects. The order of `points` does not
    /// matter.
    pub(in crate::study) fn set_points(&mut self, model: &Model, mut points: Vec<Point>) {
        let rank = |point: &Point| self.study.rank(self, model, &point.figures);
        points.sort_by(|a, b| lexicographic(&rank(a), &rank(b)).then_with(|| break_tie(a, b)));
        self.points = self.study.select(self, model, points);
    }
}

/// Puts equally good points in a fixed order, so that shards merge to the same front in any order.
fn break_tie(a: &Point, b: &Point) -> Ordering {
    let by_design = || match (&a.design, &b.design) {
        (PointDesign::Whole(a), PointDesign::Whole(b)) => {
            let by_schedule = a
                .schedule
                .partial_cmp(&b.schedule)
                .unwrap_or(Ordering::Equal);
            by_schedule.then_with(|| (&a.levels, &a.allocation).cmp(&(&b.levels, &b.allocation)))
        }
        _ => Ordering::Equal,
    };
    a.description
        .cmp(&b.description)
        .then_with(|| lexicographic(&a.figures, &b.figures))
        .then_with(by_design)
}
