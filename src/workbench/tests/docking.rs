//! Tests of arranging the panels.

use egui::vec2;

use super::driver::Driver;
use crate::formats::examples::{ALL_STUDIES, FOUR_CORE_DECODER, SIX_SUBSYSTEMS};
use crate::workbench::dock::Dock;

#[test]
fn a_small_window_shows_the_front_the_life_and_the_registers_at_once() {
    let mut user = Driver::example(&ALL_STUDIES);
    user.set_budget("8");
    user.harness.set_size(vec2(1280.0, 720.0));
    user.steps(3);
    user.optimize();
    user.wait_until(|user| user.shows("Chart: Mission reliability over time"));
    let window = user.context().content_rect();
    for title in [
        "Pareto front",
        "Mission reliability over time",
        "PNR of each register",
    ] {
        let plot = user.rect(&format!("Chart: {title}"));
        assert!(
            window.contains_rect(plot) && plot.size().min_elem() > 100.0,
            "{title}: {plot}"
        );
    }
}

#[test]
fn long_axis_titles_leave_the_front_inside_a_narrow_panel() {
    let mut user = Driver::example(&FOUR_CORE_DECODER);
    user.harness.set_size(vec2(1280.0, 720.0));
    user.command("soft errors");
    user.optimize();
    let edge = user.rect("Close \"Which design?\"").right();
    for label in ["Axis up", "Chart: Pareto front"] {
        assert!(user.rect(label).right() <= edge, "{label}");
    }
}

#[test]
fn panels_are_maximized_closed_and_brought_back_when_they_are_needed() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let chart = "Chart: Hardware reliability over time";
    let usual = user.rect(chart);
    assert!(!user.shows("Which bits?"));
    user.click("Maximize \"How long?\"");
    assert!(user.rect(chart).width() > 3.0 * usual.width() && !user.shows("Inspector"));
    user.click("Restore \"How long?\"");
    assert_eq!(user.rect(chart), usual);
    user.clicks_through(&["Close \"How long?\"", "Close \"Which design?\""]);
    assert!(!user.shows(chart) && !user.shows("Apply design"));
    user.optimize();
    user.assert_shows("Chart: Pareto front");
    user.command("how long");
    // The chart is now of the previewed design, whose legend may take another number of lines.
    let back = user.rect(chart);
    assert_eq!((back.left(), back.max), (usual.left(), usual.max));
}

#[test]
fn a_dragged_panel_keeps_its_place_through_saving_until_the_layout_is_reset() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let chart = "Chart: Hardware reliability over time";
    let usual = user.rect(chart);
    let canvas = user.workbench().canvas.camera.viewport;
    user.drag(
        user.at("How long?"),
        canvas.center_bottom() - vec2(0.0, 60.0),
    );
    user.steps(5);
    let moved = user.rect(chart);
    assert!(
        canvas.intersects(moved) && !usual.intersects(moved),
        "{moved}"
    );
    let saved = ron::to_string(&user.workbench().dock).unwrap();
    user.command("reset the layout");
    assert_eq!(user.rect(chart), usual);
    let restored: Dock = ron::from_str(&saved).unwrap();
    assert!(restored.is_complete());
    user.harness.state_mut().as_mut().unwrap().dock = restored;
    user.steps(3);
    assert_eq!(user.rect(chart), moved);
}
