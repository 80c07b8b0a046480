//! The steps of docs/tutorial.md, with real input events.

use egui::vec2;

use super::driver::Driver;
use crate::model::FailureLaw;

/// Returns the tab-separated lines that the tutorial gives for pasting.
fn tasks_of_the_tutorial() -> &'static str {
    let tutorial = include_str!("../../../docs/tutorial.md");
    tutorial.split("```\n").nth(1).unwrap()
}

#[test]
fn a_chip_of_four_cores_with_own_figures_and_five_tasks_reaches_a_whole_system_front() {
    let mut user = Driver::empty();
    user.clicks_through(&["Palette: Cores on a bus…", "Add the bus"]);
    user.drag(
        user.at("Palette: Memory"),
        user.rect("Card Bus 1").right_center() + vec2(190.0, 0.0),
    );
    user.drag(
        user.rect("Card Memory 1").left_center(),
        user.at("Card Bus 1"),
    );

    user.click("Library");
    let law = "900 FIT + Wear-out, 30 years at 50 °C";
    user.retype(law, "120");
    user.retype("40", "25");
    user.retype("RISC core", "My core");
    let core = &user.model().components[0];
    assert_eq!((core.failure, core.cost), (FailureLaw::Fit(120.0), 25.0));
    assert!(core.name == "My core" && core.wear_out.is_some());

    user.clicks_through(&["Tasks", "Add task"]);
    user.click_at(user.cell("Task 1"));
    user.paste(tasks_of_the_tutorial());
    user.click("Fit to view");
    for (from, to) in [
        ("Sense", "Filter"),
        ("Filter", "Plan"),
        ("Plan", "Act"),
        ("Plan", "Log"),
    ] {
        user.drag(
            user.rect(&format!("Card {from}")).center_bottom(),
            user.at(&format!("Card {to}")),
        );
    }
    let application = &user.model().application;
    assert_eq!((application.task_count(), application.edge_count()), (5, 4));
    assert_eq!(user.session().problems(), []);

    user.clicks_through(&["Choose a study", "Whole system"]);
    user.fill("Cost at most", "300");
    user.set_budget("30");
    user.optimize();
    let points = &user.session().fresh_front().unwrap().front.points;
    assert!(points.len() >= 2 && points.iter().all(|point| point.figures[1] <= 300.0));
    user.click("Export design…");
    let (exported, _) = crate::disk::read_model(&user.save_as("design.ron")).unwrap();
    assert!(exported.model.schedule.is_some());
}
