//! Evaluating, searching and exporting schedules, and importing applications.

use std::fs;

use crate::program::{json, run, scratch};

const DECODER: &str = "models/video-decoder.ron";
const THREE_TASKS: &str = "tests/cases/schedules/tt-sp-3-tasks.ron";

#[test]
fn a_stored_schedule_is_evaluated_exactly_and_with_the_bounded_tree() {
    let schedule = &json(&["evaluate", THREE_TASKS, "--max-faults", "1"])["schedule"];
    let exact = schedule["failure_per_period"].as_f64().unwrap();
    assert!((exact / 1.24466651056e-09 - 1.0).abs() < 1e-9 && schedule["meets_deadlines"] == true);
    assert!(schedule["tree"]["failure_per_period"].as_f64().unwrap() > exact);
}

#[test]
fn overlapping_slots_are_refused_with_their_line_but_do_not_stop_a_search() {
    let (_folder, path) = scratch("overlap.ron");
    fs::write(
        &path,
        fs::read_to_string(THREE_TASKS).unwrap().replace(
            "start_s: 0.009, end_s: 0.012",
            "start_s: 0.008, end_s: 0.012",
        ),
    )
    .unwrap();
    for command in ["check", "evaluate"] {
        let run = run(&[command, &path]);
        assert!(
            run.status == 1
                && run.err.contains("line 40: error: schedule: the slot")
                && run.err.contains("overlaps"),
            "{}",
            run.err
        );
    }
    assert_eq!(
        json(&[
            "optimize",
            &path,
            "--study",
            "schedule",
            "--evaluations",
            "50"
        ])["best"]["schedule"]["meets_deadlines"],
        true
    );
}

#[test]
fn an_exported_schedule_gives_the_figures_of_the_search_on_any_number_of_threads() {
    for (scheme, method) in [
        ("tt-sp", "evolve"),
        ("tt-fs", "anneal"),
        ("no-sharing", "auto"),
        ("voting", "auto"),
    ] {
        let (_folder, path) = scratch("best.ron");
        let flags = [
            "optimize",
            DECODER,
            "--study",
            "schedule",
            "--evaluations",
            "300",
            "--scheme",
            scheme,
            "--method",
            method,
            "--save",
            &path,
        ];
        let found = json(&[&flags[..], &["--threads", "1"]].concat());
        assert_eq!(json(&[&flags[..], &["--threads", "3"]].concat()), found);
        assert_eq!(json(&["evaluate", &path]), found["best"]);
        assert_eq!(
            found["front"][0]["failure_per_hour"],
            found["best"]["schedule"]["failure_per_hour"]
        );
        assert!(!run(&["check", &path]).out.contains("earlier version"));
    }
}

#[test]
fn the_schedule_goes_into_the_report_and_into_csv() {
    let (_folder, stem) = scratch("out");
    let page = format!("{stem}.html");
    let table = format!("{stem}.csv");
    json(&["report", THREE_TASKS, "--samples", "4", "-o", &page]);
    json(&["export", THREE_TASKS, "slots", "-o", &table]);
    assert!(
        ["Schedule (TT-SP)", "Likeliest failures", "Task graphs"]
            .iter()
            .all(|part| fs::read_to_string(&page).unwrap().contains(part))
    );
    assert!(
        fs::read_to_string(table)
            .unwrap()
            .contains("\"normal\",\"slot\",\"P1\",0.012,0.018,\"t1, t2\"")
    );
}

#[test]
fn an_unreachable_goal_exits_with_3_and_a_model_without_tasks_with_1() {
    let missed = run(&[
        "optimize",
        DECODER,
        "--study",
        "schedule",
        "--evaluations",
        "100",
        "--limit",
        "failure_per_hour=1e-80",
    ]);
    assert!(
        missed.status == 3 && missed.err.contains("The best fails with"),
        "{}",
        missed.err
    );
    let empty = run(&["optimize", "models/fyffe.ron", "--study", "schedule"]);
    assert!(
        empty.status == 1 && empty.err.contains("has no tasks"),
        "{}",
        empty.err
    );
}

#[test]
fn imported_applications_can_be_optimized_at_once_also_inside_another_model() {
    for (file, tasks) in [
        ("tests/cases/quirks.tgff", 4),
        ("tests/cases/quirks.xml", 4),
    ] {
        let (_folder, path) = scratch("imported.ron");
        json(&["import", file, "-o", &path]);
        json(&["import", file, "--into", &path, "-o", &path]);
        assert_eq!(json(&["check", &path])["counts"]["tasks"], 2 * tasks);
        assert_eq!(
            json(&[
                "optimize",
                &path,
                "--study",
                "schedule",
                "--evaluations",
                "20"
            ])["best"]["schedule"]["meets_deadlines"],
            true
        );
    }
}
