//! The redundancy study, and the errors, exit statuses and files that all commands share.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::program::{json, run, scratch};

const SIX_SUBSYSTEMS: &str = "models/six-subsystems.ron";
const FYFFE: &str = "models/fyffe.ron";
const CONTROLLER: &str = "tests/cases/controller.ron";

fn ron_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
        .collect()
}

#[test]
fn check_counts_a_valid_model() {
    let checked = json(&["check", SIX_SUBSYSTEMS]);
    assert_eq!(checked["problems"], Value::Array(Vec::new()));
    let counts = [
        "components",
        "subsystems",
        "connections",
        "jobs",
        "tasks",
        "edges",
        "registers",
    ];
    assert_eq!(
        counts.map(|key| checked["counts"][key].as_u64().unwrap()),
        [9, 6, 5, 0, 0, 0, 0]
    );
}

#[test]
fn bad_input_names_file_line_and_element_and_exits_with_1() {
    let (_folder, path) = scratch("bad.ron");
    fs::write(
        &path,
        fs::read_to_string(SIX_SUBSYSTEMS)
            .unwrap()
            .replace("0.985", "1.5"),
    )
    .unwrap();
    for command in ["check", "evaluate", "optimize"] {
        let run = run(&[command, &path]);
        assert!(
            run.status == 1
                && run
                    .err
                    .contains("bad.ron: line 7: error: component \"GPP 1\""),
            "{}",
            run.err
        );
    }
    fs::write(&path, "(version: 1,\n  nmae: \"x\")").unwrap();
    let broken = run(&["check", &path, "--json"]);
    let problem = &serde_json::from_str::<Value>(&broken.out).unwrap()["problems"][0];
    assert_eq!(
        (broken.status, &problem["line"], &problem["column"]),
        (1, &2.into(), &3.into())
    );
    assert!(
        run(&["evaluate", "missing.ron"])
            .err
            .contains("missing.ron: cannot read it")
    );
    assert!(
        run(&["optimize", SIX_SUBSYSTEMS, "--limit", "cots=5"])
            .err
            .contains("did you mean \"cost\"?")
    );
}

#[test]
fn bad_usage_exits_with_2() {
    for flags in [
        ["--limit", "cost"],
        ["--limit", "cost=-1"],
        ["--target", "1.5"],
        ["--method", "luck"],
        ["--threads", "0"],
        ["--seconds", "nan"],
    ] {
        assert_eq!(
            run(&[&["optimize", SIX_SUBSYSTEMS], &flags[..]].concat()).status,
            2,
            "{flags:?}"
        );
    }
    assert!(
        run(&["optimise"])
            .err
            .contains("did you mean \"optimize\"?")
    );
}

#[test]
fn an_impossible_limit_exits_with_3() {
    let run = run(&["optimize", SIX_SUBSYSTEMS, "--limit", "cost=100"]);
    assert!(
        run.status == 3 && run.err.contains("raise the cost limit to 370"),
        "{}",
        run.err
    );
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_display_it_names_the_optimize_command() {
    let run = run(&[]);
    assert!(
        run.status == 1 && run.err.contains("steadycore optimize"),
        "{}",
        run.err
    );
}

#[test]
fn an_exported_design_evaluates_to_the_figures_of_the_search() {
    for model in [SIX_SUBSYSTEMS, FYFFE, CONTROLLER] {
        let (_folder, path) = scratch("best.ron");
        let found = json(&["optimize", model, "--best-only", "--export", &path]);
        assert_eq!(
            (&found["proven_optimal"], &found["seed"]),
            (&true.into(), &1.into())
        );
        assert_eq!(json(&["evaluate", &path]), found["best"]);
        assert_eq!(
            found["front"][0]["unreliability"],
            found["best"]["unreliability"]
        );
        assert_eq!(
            json(&["check", &path])["problems"],
            Value::Array(Vec::new())
        );
    }
}

#[test]
fn a_target_gives_the_least_cost() {
    let found = json(&["optimize", SIX_SUBSYSTEMS, "--target", "0.93"]);
    assert_eq!(found["best"]["resources"]["cost"], 700);
    let tables = run(&[
        "optimize",
        SIX_SUBSYSTEMS,
        "--target",
        "0.99",
        "--limit",
        "cost=none",
    ])
    .out;
    assert!(
        tables.contains("the whole front, proven") && tables.contains("1700"),
        "{tables}"
    );
}

#[test]
fn one_seed_gives_the_same_bytes_on_any_number_of_threads() {
    for method in ["exact", "anneal", "evolve"] {
        let run_on = |threads| {
            let (_folder, path) = scratch("results.ron");
            let flags = [
                "--seed",
                "9",
                "--evaluations",
                "4000",
                "--json",
                "--method",
                method,
                "--threads",
                threads,
                "--save",
                &path,
            ];
            (
                run(&[&["optimize", FYFFE], &flags[..]].concat()).out,
                fs::read(path).unwrap(),
            )
        };
        assert!(run_on("1") == run_on("3"), "{method}");
    }
}

#[test]
fn a_time_limit_ends_an_endless_search_with_its_best() {
    let found = json(&["optimize", FYFFE, "--method", "anneal", "--seconds", "0.05"]);
    assert!(
        found["stopped"] == true
            && found["proven_optimal"] == false
            && found["best"]["reliability"].is_f64()
    );
}

#[test]
fn a_failed_write_leaves_the_old_file_and_still_prints_the_result() {
    let (_folder, path) = scratch("best.ron");
    fs::write(&path, "old").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let refused = run(&["optimize", SIX_SUBSYSTEMS, "--export", &path]);
    assert!(refused.status == 1 && refused.err.contains("read-only"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    if cfg!(target_os = "linux") {
        let full = run(&["optimize", SIX_SUBSYSTEMS, "--export", "/dev/full"]);
        assert!(
            full.status == 1 && full.err.contains("disk is full") && full.out.contains("0.973085")
        );
    }
}

#[test]
fn components_are_imported_into_a_model() {
    let (_folder, csv) = scratch("parts.csv");
    let out = format!("{csv}.ron");
    fs::write(
        &csv,
        "Name;Kind;Reliability;Cost\r\nFPGA;Accelerator;99,9%;61\r\nSpare;Memory;0,9;1\r\n",
    )
    .unwrap();
    assert!(
        run(&["import", &csv, "--into", SIX_SUBSYSTEMS, "-o", &out])
            .out
            .contains("Added 1 component and updated FPGA")
    );
    assert_eq!(json(&["evaluate", &out])["resources"]["cost"], 371);
}

#[test]
fn the_report_its_items_and_uncertainty_come_from_the_command_line() {
    let (_folder, stem) = scratch("out");
    let written = |arguments: &[&str], extension: &str| {
        let path = format!("{stem}.{extension}");
        assert_eq!(
            run(&[arguments, &["-o", &path, "--samples", "8"]].concat()).status,
            0
        );
        fs::read(path).unwrap()
    };
    assert!(written(&["report", CONTROLLER], "html").starts_with(b"<!doctype html>"));
    assert!(written(&["export", SIX_SUBSYSTEMS, "front-chart"], "png").starts_with(b"\x89PNG"));
    assert!(
        String::from_utf8(written(&["export", SIX_SUBSYSTEMS, "subsystems"], "csv"))
            .unwrap()
            .contains("\"Platform\",\"\",0.88947299")
    );
    assert!(
        run(&[
            "export",
            SIX_SUBSYSTEMS,
            "diagram",
            "-o",
            &format!("{stem}.csv")
        ])
        .err
        .contains("end the file name in .svg")
    );
    let sampled = json(&[
        "evaluate",
        SIX_SUBSYSTEMS,
        "--error-factor",
        "2",
        "--samples",
        "20",
    ]);
    assert_eq!(
        sampled["uncertainty"]["tornado"][0]["component"],
        "Software 2"
    );
}

#[test]
fn every_saved_sample_of_a_released_format_opens_whole() {
    for version in ["1", "2"] {
        let samples = ron_files(&Path::new("tests/formats").join(version));
        assert!(samples.len() >= 2);
        for path in samples {
            // A warning tells of recorded metrics or results that are no longer reproduced.
            let checked = json(&["check", path.to_str().unwrap()]);
            let problems = checked["problems"].as_array().unwrap();
            if path.ends_with("1/design.ron") {
                // Its recorded power counts cold spares, which draw none.
                assert_eq!(problems.len(), 1);
                assert!(
                    problems[0]["message"]
                        .as_str()
                        .unwrap()
                        .contains("whose power_w differs")
                );
            } else {
                assert_eq!(problems, &[] as &[Value], "{path:?}");
            }
        }
    }
}

#[test]
fn a_mistaken_command_line_names_the_remedy_in_json_too() {
    let mistakes: [(&[&str], i32, &str); 3] = [
        (
            &["evalute", "models/fyffe.ron"],
            2,
            "did you mean \"evaluate\"?",
        ),
        (
            &["optimize", "models/fyffe.ron", "--target", "5"],
            2,
            "--target",
        ),
        (
            &["evaluate", "tests/cases/counter.vcd"],
            1,
            "steadycore import",
        ),
    ];
    for (words, status, remedy) in mistakes {
        let failed = run(&[words, &["--json"]].concat());
        let printed: serde_json::Value = serde_json::from_str(&failed.out).unwrap();
        assert!(
            failed.status == status && printed["error"].as_str().unwrap().contains(remedy),
            "{}",
            failed.err
        );
    }
}
