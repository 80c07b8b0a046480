//! The `thermal` command, HotSpot files and the lifetime study.

use std::fs;

use crate::program::{json, run, scratch};

const FANLESS: &str = "models/fanless-decoder.ron";
const FLOORPLAN: &str = "tests/cases/thermal/mesh2x2.flp";
const POWER: &str = "tests/cases/thermal/mesh2x2.ptrace";

#[test]
fn thermal_averages_the_rows_of_a_trace_in_any_order_of_columns() {
    let (_folder, path) = scratch("power.ptrace");
    fs::write(&path, "c1_1 c1_0 c0_1 c0_0\n1 7 2 10\n0 7 4 20\n").unwrap();
    let plain = json(&[
        "thermal",
        FLOORPLAN,
        POWER,
        "--config",
        "tests/cases/thermal/package.config",
    ]);
    assert_eq!(json(&["thermal", FLOORPLAN, &path]), plain);
    assert!(
        plain["blocks"][0]["name"] == "c0_0"
            && (329.19..332.08).contains(&plain["blocks"][0]["kelvin"].as_f64().unwrap())
    );
}

#[test]
fn thermal_names_what_it_cannot_solve() {
    let cases = [
        (
            "flp",
            "a 0.004 0.004 0 0\nb 0.004 0.004 0.003 0\n",
            "line 2, column 1: the blocks \"a\" and \"b\" overlap",
        ),
        (
            "flp",
            "c0_0 0.004 0,004 0 0\n",
            "the height of \"c0_0\" `0,004` is not a number",
        ),
        (
            "ptrace",
            "c0_0 c9_9\n1 2\n",
            "the power column \"c9_9\" has no block",
        ),
        (
            "ptrace",
            "c0_0\nNaN\n",
            "line 2, column 1: the power of \"c0_0\"",
        ),
        ("ptrace", "c0_0\n900\n", "\"c0_0\" reaches"),
        (
            "config",
            "-s_spreader 0.005\n",
            "is larger than its spreader",
        ),
        ("config", "-r_convect 0.5\n", "did you mean -r_convec?"),
        (
            "config",
            "-ambient 45\n",
            "the file's units are metres, watts and kelvin",
        ),
    ];
    for (kind, text, expected) in cases {
        let (_folder, path) = scratch("input");
        fs::write(&path, text).unwrap();
        let run = run(&match kind {
            "flp" => vec!["thermal", &path, POWER],
            "ptrace" => vec!["thermal", FLOORPLAN, &path],
            _ => vec!["thermal", FLOORPLAN, POWER, "--config", &path],
        });
        assert!(run.status == 1 && run.err.contains(expected), "{}", run.err);
    }
}

#[test]
fn hotspot_files_go_into_a_model_and_come_out_again() {
    let (_folder, model) = scratch("model.ron");
    let floorplan = format!("{model}.flp");
    json(&["import", FLOORPLAN, "-o", &model]);
    json(&["import", POWER, "--into", &model, "-o", &model]);
    json(&["export", &model, "floorplan", "-o", &floorplan]);
    let solved = json(&["thermal", &floorplan, POWER]);
    assert_eq!(solved, json(&["thermal", FLOORPLAN, POWER]));
    assert_eq!(
        json(&["evaluate", &model])["lifetime"]["subsystems"][0]["celsius"],
        solved["blocks"][0]["celsius"]
    );
}

#[test]
fn an_exported_lifetime_design_gives_the_figures_of_the_search_on_any_number_of_threads() {
    let (_folder, model) = scratch("model.ron");
    fs::write(
        &model,
        fs::read_to_string(FANLESS)
            .unwrap()
            .replace("lifetime: (", "lifetime: (trials: 200, "),
    )
    .unwrap();
    let best = format!("{model}.best");
    let page = format!("{model}.html");
    let flags = [
        "optimize",
        &model,
        "--study",
        "lifetime",
        "--evaluations",
        "20",
        "--limit",
        "area_mm2=22",
        "--save",
        &best,
    ];
    let found = json(&[&flags[..], &["--threads", "1"]].concat());
    assert_eq!(json(&[&flags[..], &["--threads", "3"]].concat()), found);
    assert_eq!(json(&["evaluate", &best]), found["best"]);
    assert_eq!(json(&["check", &best])["problems"], serde_json::json!([]));
    json(&["report", &best, "--samples", "4", "-o", &page]);
    assert!(
        [
            "Floorplan",
            "Failures if each part lives its mean life",
            "MTTF (years)"
        ]
        .iter()
        .all(|part| fs::read_to_string(&page).unwrap().contains(part))
    );
}
