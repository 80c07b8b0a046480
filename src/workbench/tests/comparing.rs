//! Tests that fronts and comparisons stay true to the designs that they show.

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::analysis::Metric;
use crate::formats::examples::{FANLESS_DECODER, SAFETY_CONTROLLER, VIDEO_DECODER};
use crate::study::views::ChartTab;
use crate::testing::assert_close;

fn rename(user: &mut Driver, card: &str, name: &str) {
    user.key(Key::Escape);
    user.click(&format!("Card {card}"));
    user.fill("Name", name);
    assert!(!user.session().is_stale);
}

/// Applies the best design, and checks that it has the figure that the front promised.
fn apply_the_best(user: &mut Driver, metric: &Metric) {
    let promised = user.session().fresh_front().unwrap().front.points[0].figures[0];
    let workbench = user.harness.state_mut().as_mut().unwrap();
    workbench.session.show_point(Some(0));
    user.command("apply");
    assert_eq!(user.session().problems(), []);
    let reached = user.session().assessment.metric(metric).unwrap();
    assert_close(reached, promised, 1e-6);
}

#[test]
fn a_lifetime_front_follows_a_renamed_card_and_its_convergence_ends_at_its_best() {
    let mut user = Driver::example(&FANLESS_DECODER);
    user.clicks_through(&["Choose a study", "Lifetime"]);
    user.fill("Trials", "200");
    user.set_budget("20");
    user.optimize();
    let view = user.session().fresh_front().unwrap();
    let (steps, best) = (
        &view.convergence().series[0].points,
        view.front.points[0].figures[0],
    );
    assert!(steps.iter().all(|step| step[1] <= best) && steps.last().unwrap()[1] == best);

    let old = user.names()[4].to_owned();
    rename(&mut user, &old, "Frames");
    user.press(CTRL, Key::Z);
    assert!(!user.session().is_stale && user.names()[4] == old);
    rename(&mut user, &old, "Store");
    apply_the_best(&mut user, &Metric::MttfYears);
    assert!(user.names().contains(&"Store") && !user.names().contains(&old.as_str()));
}

#[test]
fn a_front_of_schedules_follows_a_renamed_task_and_processor() {
    let mut user = Driver::example(&VIDEO_DECODER);
    user.set_budget("300");
    user.optimize();
    let task = user.model().application.jobs[0].tasks[0].name.clone();
    rename(&mut user, &task, "First");
    user.click("Platform");
    let core = user.names()[0].to_owned();
    rename(&mut user, &core, "Main");
    apply_the_best(&mut user, &Metric::FailurePerHour);
}

#[test]
fn compared_designs_fit_their_panel_and_keep_their_colours() {
    let mut user = Driver::example(&SAFETY_CONTROLLER);
    user.harness.set_size(egui::vec2(1440.0, 900.0));
    user.command("pin");
    user.optimize();
    let panel = user.workbench().canvas.camera.viewport;
    assert!(user.rect("Sort by Preview").right() <= panel.right());

    let colours = |tab| {
        let chart =
            crate::workbench::panels::chart_of(user.context(), tab, user.session()).unwrap();
        ["Current", "Pin 1"].map(|name| {
            let series = chart.series.iter().find(|series| series.name == name);
            series.unwrap().colour
        })
    };
    assert_eq!(colours(ChartTab::Front), colours(ChartTab::Survival));
}
