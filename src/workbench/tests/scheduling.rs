//! Tests of drawing an application, scheduling it and injecting faults.

use egui::{Event, Key, vec2};

use super::driver::{CTRL, Driver};
use crate::analysis::Assessment;
use crate::formats::examples::VIDEO_DECODER;
use crate::formats::model_file;
use crate::workbench::preferences::DocumentChange;

fn task_names(user: &Driver) -> Vec<String> {
    user.model()
        .application
        .tasks()
        .map(|(_, task)| task.name.clone())
        .collect()
}

#[test]
fn an_application_is_drawn_scheduled_and_exported() {
    let mut user = Driver::empty();
    user.drag(user.at("Palette: Processor"), user.on_canvas(200.0, 200.0));
    user.click("Application");
    for x in [150.0, 450.0] {
        user.drag(user.at("Palette: Task"), user.on_canvas(x, 300.0));
    }
    user.fill("RISC core", "2 ms");
    user.drag_onto("Port output of Task 1", "Card Task 2");
    user.drag_onto("Port output of Task 2", "Card Task 1");
    user.assert_shows("would close a cycle");
    user.set_budget("300");
    user.optimize();
    user.assert_shows("Chart: Schedule (TT-SP)");
    user.click("Export design…");
    let path = user.save_as("design.ron");

    let exported =
        Assessment::new(model_file::read(&std::fs::read_to_string(path).unwrap()).unwrap());
    let job = &exported.model.application.jobs[0];
    assert_eq!(
        (
            job.edges.len(),
            job.edges[0].to.as_str(),
            job.tasks[1].wcet_s["RISC core"]
        ),
        (1, "Task 2", 0.002)
    );
    let per_hour = exported.schedule().unwrap().figures.risk.per_hour();
    user.assert_shows(&format!(
        "Transient failure {} per hour",
        crate::report::numbers::probability(per_hour)
    ));
}

#[test]
fn tasks_are_edited_as_subsystems_are_and_the_schedule_follows() {
    let mut user = Driver::start(DocumentChange::Open(
        std::path::absolute("tests/cases/schedules/tt-sp-3-tasks.ron").unwrap(),
    ));
    let before = user.model().clone();
    user.double_click_at(user.at("Card t1"));
    user.write("Filter");
    user.key(Key::Enter);
    assert_eq!(
        (
            user.session().problems(),
            user.model().application.jobs[0].edges[0].to.as_str()
        ),
        (&[][..], "Filter")
    );
    user.drag_by("Card t0", vec2(0.0, 100.0));
    assert!(
        user.model().application.jobs[0].tasks[0].position
            > before.application.jobs[0].tasks[0].position
    );
    user.press(CTRL, Key::A);
    user.send(Event::Copy);
    user.send(Event::Paste(user.clipboard.clone()));
    assert_eq!(
        (
            task_names(&user).len(),
            user.model().application.edge_count()
        ),
        (6, 4)
    );
    user.clicks_through(&["Pinned to P0"]);
    assert!(
        user.model()
            .application
            .tasks()
            .skip(3)
            .all(|(_, task)| task.pinned_to == ["P0"])
    );
    user.key(Key::Delete);
    assert!(
        task_names(&user) == ["t0", "Filter", "t2"]
            && user.session().assessment.schedule().is_some()
    );
    (0..5).for_each(|_| user.press(CTRL, Key::Z));
    assert_eq!(*user.model(), before);
}

#[test]
fn a_click_injects_a_fault_and_a_button_kills_a_processor() {
    let mut user = Driver::start(DocumentChange::Open(
        std::path::absolute("tests/cases/schedules/tt-sp-3-tasks.ron").unwrap(),
    ));
    // The rows are the bus, P1 and P0, from the bottom up.
    for (milliseconds, narrative) in [
        (10.5, "With 1 fault: every task succeeds."),
        (13.0, "With 2 faults: no result of t2."),
    ] {
        user.click_at(user.chart_point("Schedule (TT-SP)", milliseconds, 1.0));
        user.assert_shows(narrative);
    }
    user.click("Kill P1");
    user.assert_shows("no emergency schedule: no result of");
    user.clicks_through(&["Failures", "no result of t2"]);
    user.assert_shows("faults: no result of t2.");
}

#[test]
fn a_tolerated_loss_has_an_emergency_schedule_and_a_front_outlives_apply() {
    let mut user = Driver::example(&VIDEO_DECODER);
    user.clicks_through(&["Survive the loss of DSP 1"]);
    user.set_budget("300");
    user.optimize();
    user.click("Kill DSP 1");
    user.assert_shows("in the emergency schedule: every task succeeds");
    user.click("Apply design");
    assert!(user.model().schedule.is_some() && !user.shows("Stale"));
    user.fill("Failure per hour at most", "1e-3");
    user.assert_shows("Stale");
}

#[test]
fn a_swept_platform_is_previewed_on_the_canvas_and_applied() {
    let mut user = Driver::start(DocumentChange::Open(
        std::path::absolute("tests/cases/schedules/tt-sp-3-tasks.ron").unwrap(),
    ));
    user.clicks_through(&["Choose a study", "Platform sweep"]);
    user.set_budget("300");
    user.optimize();
    user.clicks_through(&["Designs", "3 × Core 1"]);
    user.drag_by("Card Core 1 3", vec2(60.0, 0.0));
    assert!(!user.session().document.is_unsaved());
    user.click("Apply design");
    assert_eq!(
        (user.names(), user.session().problems()),
        (vec!["Bus", "Core 1 1", "Core 1 2", "Core 1 3"], &[][..])
    );
}

#[test]
fn a_dropped_tgff_file_is_imported_with_its_notes() {
    let mut user = Driver::empty();
    user.drop_file(std::path::Path::new("tests/cases/quirks.tgff"));
    user.assert_shows("Skipped the soft deadlines");
    assert_eq!(
        (task_names(&user).len(), user.session().error_count()),
        (4, 0)
    );
}

#[test]
fn a_slot_is_dragged_only_to_where_the_checker_allows_it() {
    let mut user = Driver::start(DocumentChange::Open(
        std::path::absolute("tests/cases/schedules/tt-sp-3-tasks.ron").unwrap(),
    ));
    let slots = |user: &Driver| user.model().schedule.clone().unwrap().slots;
    let before = slots(&user);
    let last = (before.iter())
        .max_by(|a, b| a.end_s.total_cmp(&b.end_s))
        .unwrap();
    let row = if last.on == "P0" { 2.0 } else { 1.0 };
    let middle = 500.0 * (last.start_s + last.end_s);
    let drag = |user: &mut Driver, milliseconds: f64, to_row: f64| {
        let [from, to] = [(middle, row), (milliseconds, to_row)]
            .map(|(x, y)| user.chart_point("Schedule (TT-SP)", x, y));
        user.drag(from, to);
    };
    drag(&mut user, middle - 5.0, row);
    user.assert_shows("Not moved: the slot on");
    drag(&mut user, middle, 0.0);
    user.assert_shows("only be on a processor");
    assert_eq!(slots(&user), before);
    drag(&mut user, middle + 3.0, row);
    let end = slots(&user)
        .iter()
        .map(|slot| slot.end_s)
        .fold(0.0, f64::max);
    assert!((end - last.end_s - 0.003).abs() < 2e-4, "{end}");
    assert_eq!(user.session().error_count(), 0);
}
