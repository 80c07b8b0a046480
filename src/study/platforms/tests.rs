//! Tests of the platform sweep.

use super::{COST, FAILURE_PER_HOUR, STUDY};
use crate::analysis::Metric;
use crate::study::tests::search;
use crate::study::{Method, Point};
use crate::synthetic::application;

#[test]
fn the_sweep_puts_the_cheapest_platform_that_reaches_the_goal_first() {
    let mut model = application(5, 2, 2.0, 3);
    model.application.max_failure_per_hour = Some(1e-3);
    let front = search(STUDY, &model, Method::Auto, 400);
    assert_eq!(front.metrics[COST], Metric::Cost);
    let best = &front.points[0].figures;
    assert!(
        best[FAILURE_PER_HOUR] <= 1e-3
            && front
                .points
                .iter()
                .all(|other| other.figures[FAILURE_PER_HOUR] > 1e-3
                    || other.figures[COST] >= best[COST])
    );
    let processors = |point: &Point| point.figures[2];
    assert!(front.points.iter().any(|other| processors(other) == 4.0));
}
