//! Tests of campaigns on compiled programs and models.

use std::path::Path;

use super::driver::Driver;
use crate::formats::examples::VIDEO_DECODER;

const PLAIN: &str = "examples/firmware/filter.elf";

fn run(user: &mut Driver) {
    user.click("Run");
    user.wait_for_jobs();
}

#[test]
fn a_program_that_is_dropped_on_a_processor_gives_its_profile_and_a_tasks_time() {
    let mut user = Driver::example(&VIDEO_DECODER);
    user.command("show the platform");
    let before = user.model().clone();
    let processor = before.processors()[1];
    let card = format!("Card {}", before.subsystems[processor].name);
    user.send(egui::Event::PointerMoved(user.at(&card)));
    user.drop_file(Path::new(PLAIN));
    let job = &before.application.jobs[0];
    user.clicks_through(&[
        "Set the time of",
        &format!("{}/{}", job.name, job.tasks[0].name),
    ]);
    user.fill("Injections", "500");
    run(&mut user);
    user.assert_shows("Set the time of");
    user.click("OK");
    let profile = user.model().subsystems[processor].profile.as_ref().unwrap();
    assert_eq!(profile.registers[31].name, "pc");
    assert_ne!(user.model().application.jobs[0].tasks[0], job.tasks[0]);
    user.assert_shows("of 500 runs");
    user.click("By line");
    user.assert_shows("filter.c:");
    user.command("undo");
    assert!(*user.model() == before);
}

#[test]
fn a_refused_program_returns_to_its_dialog_and_builds_are_compared() {
    let mut user = Driver::empty();
    user.drop_file(Path::new(PLAIN));
    user.wait_until(|user| user.shows("Inject upsets into filter.elf"));
    user.fill("Injections", "2000");
    user.fill("Stops", "prnt");
    run(&mut user);
    user.assert_shows("has no function or label \"prnt\"");
    assert!(user.model().subsystems.is_empty());
    user.fill("Stops", " ");
    run(&mut user);
    user.click("OK");
    user.assert_shows("of 2000 runs");
    user.command("profile the example firmware");
    user.fill("Injections", "2000");
    run(&mut user);
    if user.shows("with notes") {
        user.click("OK");
    }
    assert_eq!(user.names(), ["Bus", "filter"]);
    user.click("Builds");
    assert!(user.shows("filter-checked.elf") && user.shows(" times"));
}

#[test]
fn a_dialogs_list_opens_in_front_of_it_after_each_tap() {
    let mut user = Driver::empty();
    user.command("profile the example firmware");
    for (upsets, is_sample) in [
        ("Every bit in every cycle", false),
        ("A random sample", true),
        ("A list", false),
    ] {
        user.tap("Which upsets");
        user.tap(upsets);
        assert_eq!(user.shows("Injection seed"), is_sample, "{upsets}");
    }
}

#[cfg(unix)]
#[test]
fn a_model_is_started_only_by_run() {
    use std::os::unix::fs::PermissionsExt;
    let mut user = Driver::empty();
    let (model, trace) = (user.path("model"), user.path("started"));
    std::fs::write(&model, format!("#!/bin/sh\ntouch '{}'\n", trace.display())).unwrap();
    std::fs::set_permissions(&model, std::fs::Permissions::from_mode(0o755)).unwrap();
    user.command("profile a systemc model");
    user.pick("model");
    user.assert_shows("with your rights");
    assert!(!trace.exists());
    run(&mut user);
    user.assert_shows("reports no registers");
    assert!(trace.exists());
}
