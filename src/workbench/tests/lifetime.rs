//! Tests of the floorplan and the lifetime study.

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::formats::examples::FANLESS_DECODER;

fn fanless() -> Driver {
    let mut user = Driver::example(&FANLESS_DECODER);
    user.clicks_through(&["Choose a study", "Lifetime"]);
    user.fill("Trials", "200");
    user
}

fn centre_of(user: &Driver, subsystem: usize) -> egui::Pos2 {
    let [x, y] = user.session().assessment.chip().unwrap().blocks[subsystem]
        .unwrap()
        .centre();
    user.chart_point("Floorplan", x, y)
}

#[test]
fn a_dragged_block_is_pinned_and_the_others_make_way() {
    let mut user = fanless();
    let target = user.session().assessment.chip().unwrap().blocks[4].unwrap();
    user.drag(centre_of(&user, 0), centre_of(&user, 4));
    let moved = user.model().subsystems[0].block.unwrap();
    assert!(moved.pinned && moved.overlaps(&target) && user.session().problems().is_empty());
    user.drag(centre_of(&user, 1), centre_of(&user, 0));
    user.assert_shows("RISC 1 is pinned there");
    user.click_at(centre_of(&user, 1));
    assert_eq!(user.session().selection().cards(), [1]);
    user.click("Unpin all and plan anew");
    assert_eq!(user.model().subsystems[0].block, None);
    user.press(CTRL, Key::Z);
    assert_eq!(user.model().subsystems[0].block, Some(moved));
}

#[test]
fn the_time_line_steps_through_failures_and_the_package_changes_the_figures() {
    let mut user = fanless();
    user.click("Later failure");
    assert!(user.shows("1 of") && user.shows("fails: ") && user.shows("Failed"));
    user.clicks_through(&["Time line", "the system fails"]);
    assert_eq!(
        user.session().life_step,
        user.session()
            .assessment
            .lifetime_result()
            .unwrap()
            .conditions()
            .count()
            - 1
    );
    let hours = |user: &Driver| {
        user.session()
            .assessment
            .lifetime_result()
            .unwrap()
            .service_life
            .mttf_hours
    };
    let before = hours(&user);
    user.click("Package");
    user.fill("Ambient", "20");
    assert!(hours(&user) > 2.0 * before);
}

#[test]
fn an_applied_lifetime_design_has_its_cores_on_the_canvas_and_wired() {
    let mut user = fanless();
    user.set_budget("20");
    user.optimize();
    user.click("Wear-out");
    assert!(user.shows("Chart: Survival of permanent faults, with task migration"));
    user.click("Apply design");
    let model = user.model();
    assert!(
        model.components.iter().any(|part| part.based_on.is_some())
            && user.session().problems().is_empty()
    );
    assert!(
        model.connections.len() == model.subsystems.len() - 1
            && model
                .subsystems
                .iter()
                .all(|subsystem| subsystem.position.is_some())
    );
}
