use super::STUDY;
use crate::analysis::Metric;
use crate::study::Method;
use crate::study::tests::search;
use crate::synthetic::application;

#[test]
fn the_sweep_puts_the_cheapest_platform_that_reaches_the_goal_first() {
    let mut model = application(5, 2, 2.0, 3);
    model.application.max_failure_per_hour = Some(1e-3);
    let front = search(STUDY, &model, Method::Auto, 400);
    assert_eq!(front.metrics[1], Metric::Cost);
    let best = &front.points[0].figures;
    assert!(
        best[0] <= 1e-3
            && front
                .points
                .iter()
                .all(|other| other.figures[0] > 1e-3 || other.figures[1] >= best[1])
    );
    assert!(front.points.iter().any(|other| other.figures[2] == 4.0));
}
