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

#[test]
fn a_sweep_that_cannot_try_every_platform_tries_the_drawn_one() {
    let model = crate::synthetic::loaded_mesh(6);
    let fixed = super::candidates::FixedPlatform::of(&model).unwrap();
    let system = crate::testing::system(&model);
    let (counts, is_cut_short) = fixed.counts(
        &crate::model::Workload::of(system.as_stated()).unwrap(),
        &model,
    );
    assert!(is_cut_short && counts[0] == [18, 18]);
    let rebuilt = fixed.with(&counts[0]);
    assert!(
        rebuilt
            .subsystems
            .iter()
            .all(|subsystem| subsystem.ports.len() <= 5)
    );
}
