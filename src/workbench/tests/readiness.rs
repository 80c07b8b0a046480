//! Tests that a user's own chip meets no dead end on its way to a front.

use egui::Key;

use super::driver::Driver;
use crate::formats::examples::{FANLESS_DECODER, VIDEO_DECODER};
use crate::model::FailureLaw;

fn with_a_processor() -> Driver {
    let mut user = Driver::empty();
    user.drag(user.at("Palette: Processor"), user.on_canvas(200.0, 200.0));
    user
}

/// The user's own component has only a failure rate and a cost.
fn with_an_own_core() -> Driver {
    let mut user = with_a_processor();
    user.command("add component");
    user.drag_onto("Palette: Component 1", "Card Processor 1");
    user
}

#[test]
fn the_starters_lack_nothing_that_any_study_needs() {
    let mut user = with_a_processor();
    user.drag(
        user.at("Palette: Interconnect"),
        user.on_canvas(500.0, 200.0),
    );
    user.drag_onto("Port p1 of Processor 1", "Card Interconnect 1");
    user.clicks_through(&[
        "Choose a study",
        "Soft errors",
        "Card Processor 1",
        "Add a profile",
    ]);
    user.command("add task");
    assert_eq!(user.session().problems(), []);
    assert_eq!(user.model().components[0].levels[0].mhz, 500.0);
    for &study in crate::study::STUDIES {
        assert_eq!(*user.session().obstacles(study), [], "{}", study.title());
    }
}

#[track_caller]
fn click_row(user: &mut Driver, start: &str) {
    let texts = user.texts();
    let row = texts.iter().find(|text| text.starts_with(start));
    user.click(row.unwrap_or_else(|| panic!("no \"{start}\" among {texts:?}")));
}

#[test]
fn the_rows_of_the_problems_list_lead_from_field_to_field_to_a_front() {
    let mut user = with_an_own_core();
    user.clicks_through(&["Choose a study", "Lifetime", "Optimize"]);
    assert!(user.session().search().is_none());
    user.assert_shows("Redundancy: Ready to optimize.");
    click_row(&mut user, "Lifetime: \"Component 1\" does not wear out");
    user.key(Key::Space);
    click_row(&mut user, "Lifetime: \"Component 1\" has no area");
    user.write("4");
    user.key(Key::Enter);
    assert_eq!(user.model().component("Component 1").unwrap().area_mm2, 4.0);
    user.assert_shows("Lifetime: Ready to optimize.");
    user.set_budget("10");
    user.optimize();
    assert!(user.session().fresh_front().is_some());
}

#[test]
fn a_refusal_of_the_search_settings_is_among_the_problems() {
    let mut user = Driver::example(&FANLESS_DECODER);
    user.clicks_through(&["Choose a study", "Lifetime"]);
    let workbench = user.harness.state_mut().as_mut().unwrap();
    workbench.preferences.search.method = crate::study::Method::Exact;
    user.optimize();
    user.click("Problems (1)");
    user.assert_shows("Lifetime: The lifetime study has no exact method");
}

#[test]
fn a_candidate_with_no_area_does_not_block_the_lifetime_search() {
    let mut user = with_an_own_core();
    user.drag_onto("Palette: Wearing core", "Card Processor 1");
    user.drag(user.at("Palette: Memory"), user.on_canvas(500.0, 200.0));
    user.click("Library");
    user.retype("1.5", "0");
    user.clicks_through(&["Choose a study", "Lifetime", "Floorplan"]);
    user.assert_shows("Not drawn: Memory 1.");
    user.set_budget("10");
    user.optimize();
    user.assert_shows("The candidate \"Component 1\" has no area");
    assert!(user.session().fresh_front().is_some());
}

#[test]
fn an_own_component_replaces_the_starter_and_keeps_its_rate_through_other_laws() {
    let mut user = with_a_processor();
    user.command("add component");
    user.fill("Failure rate", "250");
    user.clicks_through(&["Failure law", "Wear-out", "Failure law", "FIT rate"]);
    user.drag_onto("Palette: Component 1", "Card Processor 1");
    let model = user.model();
    assert_eq!(model.subsystems[0].components, ["Component 1"]);
    let core = model.built_from(&model.subsystems[0])[0];
    assert_eq!(core.failure, FailureLaw::Fit(250.0));
}

#[test]
fn an_island_gets_one_warning_until_it_is_wired() {
    let mut user = Driver::empty();
    for (kind, x) in [("Processor", 150.0), ("Memory", 500.0)] {
        for y in [150.0, 450.0] {
            user.drag(user.at(&format!("Palette: {kind}")), user.on_canvas(x, y));
        }
    }
    user.drag_onto("Port p1 of Processor 1", "Card Memory 1");
    user.drag_onto("Port p1 of Processor 2", "Card Memory 2");
    let [problem] = user.session().problems() else {
        panic!("{:?}", user.session().problems())
    };
    let text = "\"Processor 2\": no wire joins its island of 2 subsystems to \"Processor 1\"";
    assert!(problem.message.contains(text), "{problem:?}");
    user.drag_onto("Port p1 of Processor 1", "Card Memory 2");
    assert_eq!(user.session().problems(), []);
}

#[test]
fn a_deleted_processor_is_one_error_of_the_schedule() {
    let mut user = Driver::example(&VIDEO_DECODER);
    user.set_budget("300");
    user.optimize();
    user.clicks_through(&["Apply design", "Platform"]);
    let busy = user.model().schedule.as_ref().unwrap().slots[0].on.clone();
    user.click(&format!("Card {busy}"));
    user.key(Key::Delete);
    let count = |problems: &[crate::model::Problem]| {
        let texts = problems.iter().map(|problem| &problem.message);
        texts
            .filter(|text| text.contains("unknown processor"))
            .count()
    };
    assert!(count(&user.session().assessment.problems) > 1);
    assert_eq!(count(user.session().problems()), 1);
}
