//! The whole-system study on the command line.

use crate::program::{json, run, scratch};

const MODEL: &str = "models/all-studies.ron";
const SEARCH: [&str; 6] = [
    "optimize",
    MODEL,
    "--study",
    "system",
    "--evaluations",
    "16",
];

#[test]
fn the_best_design_is_exported_with_the_figures_of_its_row() {
    let (_folder, path) = scratch("best.ron");
    let found = json(
        &[
            &SEARCH[..],
            &[
                "--export",
                &path,
                "--lock",
                "cores",
                "--objective",
                "life,area",
            ],
        ]
        .concat(),
    );
    let (row, mission) = (&found["front"][0], &json(&["evaluate", &path])["mission"]);
    for key in ["unreliability", "power_w", "area_mm2"] {
        let ratio = row[key].as_f64().unwrap() / mission[key].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 1e-6, "{key}");
    }
    assert!(row["unreliability"].as_f64().unwrap() < 2e-3 && row["cost"].as_f64().unwrap() <= 75.0);
    assert!(row["mttf_years"].is_f64() && row["summary"].as_str().unwrap().contains("ECC"));
}

#[test]
fn shards_merge_to_the_front_of_one_run_which_the_report_shows() {
    let [(_a, first), (_b, second), (_c, merged), (_d, report)] =
        ["1.ron", "2.ron", "all.ron", "report.html"].map(scratch);
    for (shard, path) in [("1/2", &first), ("2/2", &second)] {
        json(&[&SEARCH[..], &["--shard", shard, "--save", path]].concat());
    }
    let whole = json(&[&SEARCH[..], &["--seeds", "2"]].concat());
    assert_eq!(
        json(&["merge", &second, &first, "-o", &merged])["front"],
        whole["front"]
    );
    json(&["report", &merged, "-o", &report, "--samples", "10"]);
    assert!(
        std::fs::read_to_string(report)
            .unwrap()
            .contains("less often")
    );
}

#[test]
fn optimize_with_no_study_points_to_this_one() {
    let hint = |model| run(&["optimize", model]).err.contains("--study system");
    assert_eq!(
        [MODEL, "models/six-subsystems.ron"].map(hint),
        [true, false]
    );
}

#[test]
fn a_wrong_lock_or_objective_is_refused_with_a_remedy() {
    for (flags, message) in [
        (&["--lock", "core"][..], "components, cores, interconnect"),
        (&["--lock", "schedule=Bus"], "for one subsystem"),
        (&["--lock", "levels=Memroy"], "\"Memory\""),
        (&["--method", "exact"], "lock some choices"),
    ] {
        let refused = run(&[&SEARCH[..], flags].concat());
        assert!(
            refused.status != 0 && refused.err.contains(message),
            "{}",
            refused.err
        );
    }
    assert!(
        run(&["optimize", MODEL, "--lock", "cores"])
            .err
            .contains("need --study system")
    );
    let unknown = run(&[
        "optimize",
        "models/video-decoder.ron",
        "--study",
        "system",
        "--objective",
        "pnr",
    ]);
    assert!(
        unknown.err.contains("state a register profile"),
        "{}",
        unknown.err
    );
}
