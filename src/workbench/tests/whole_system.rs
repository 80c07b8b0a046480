//! Tests of the whole-system study.

use super::driver::Driver;
use crate::formats::examples::ALL_STUDIES;
use crate::model::{Lock, Objective};
use crate::study::system;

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
