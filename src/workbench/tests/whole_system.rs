//! Tests of the whole-system study.

use super::driver::Driver;
use crate::formats::examples::ALL_STUDIES;
use crate::model::{Lock, Objective};
use crate::study::system;
use crate::study::views::ChartTab;
use crate::workbench::panels::chart_of;

#[test]
fn one_click_gives_designs_in_words_and_the_best_can_be_applied() {
    let mut user = Driver::example(&ALL_STUDIES);
    assert_eq!(user.session().study, system::STUDY);
    user.clicks_through(&[
        "Low power",
        "Number and types of cores",
        "Memory",
        "Its component and strategy",
    ]);
    let model = user.model().clone();
    assert_eq!(
        (
            &model.whole_system.objectives[..],
            &model.whole_system.locked[..]
        ),
        (&[Objective::Power][..], &[Lock::Cores][..])
    );
    assert_eq!(model.subsystems[4].locked, [Lock::Components]);
    user.set_budget("24");
    user.optimize();
    user.click("Designs");
    user.assert_shows("less often");
    let best = user.session().search().unwrap().front().unwrap().points[0].figures[0];
    user.command("apply");
    let applied = user
        .session()
        .assessment
        .mission_result()
        .unwrap()
        .risk
        .probability()
        .fails;
    crate::testing::assert_close(applied, best, 1e-6);
    assert_eq!(
        user.model().subsystems[4].choice(),
        model.subsystems[4].choice()
    );
    assert!(!user.session().is_stale && *user.model() != model);
}

#[test]
fn a_range_on_one_objective_greys_the_other_designs_of_the_coloured_front() {
    let mut user = Driver::example(&ALL_STUDIES);
    user.set_budget("24");
    user.optimize();
    let front = user.session().search().unwrap().front().unwrap();
    let costs = Vec::from_iter(front.points.iter().map(|point| point.figures[1]));
    let [low, high] = [f64::min, f64::max].map(|pick| costs.iter().copied().reduce(pick).unwrap());
    let cheap = Vec::from_iter((0..costs.len()).filter(|&at| costs[at] <= (low + high) / 2.0));
    user.click("All objectives");
    let axis = user.rect("Range of Cost");
    user.drag(axis.center(), axis.left_center());
    user.assert_shows(&format!(
        "{} of {} are in the ranges",
        cheap.len(),
        costs.len()
    ));
    let chart = chart_of(user.context(), ChartTab::Front, user.session()).unwrap();
    let mut coloured = chart.series[1].designs.clone();
    coloured.sort_unstable();
    assert_eq!(coloured, cheap);
    assert_eq!(
        chart.series[1].shades.as_ref().unwrap().shares.len(),
        cheap.len()
    );
    assert_eq!(chart.series[0].designs.len(), costs.len() - cheap.len());
    user.click("Range of Cost");
    user.assert_shows("Each line is a design");
}
