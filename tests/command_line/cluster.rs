//! What a run on a cluster needs: shards, sweeps, merging, resuming and shell completions.

use std::fs;

use crate::program::{json, run, scratch};

const ALL_STUDIES: &str = "models/all-studies.ron";
const FYFFE: &str = "models/fyffe.ron";

#[test]
fn shards_merge_in_any_order_to_what_one_command_finds() {
    let studies = [
        (FYFFE, "redundancy", "400"),
        (ALL_STUDIES, "schedule", "200"),
        (ALL_STUDIES, "platforms", "30"),
        (ALL_STUDIES, "lifetime", "12"),
        ("models/four-core-decoder.ron", "voltage", "1"),
    ];
    for (model, study, budget) in studies {
        let files = ["1.ron", "2.ron", "3.ron", "a.ron", "b.ron"].map(scratch);
        let [one, two, three, a, b] = files.each_ref().map(|file| file.1.as_str());
        let command = [
            "optimize",
            model,
            "--study",
            study,
            "--method",
            "evolve",
            "--evaluations",
            budget,
        ];
        let shards = [("1/3", one), ("2/3", two), ("0/3", three)].map(|(shard, path)| {
            json(&[&command[..], &["--shard", shard, "--save", path]].concat())
        });
        assert_eq!(
            shards[0]["front"] == shards[1]["front"],
            study == "voltage",
            "{study}"
        );
        let merged = json(&["merge", one, two, three, "-o", a]);
        json(&["merge", three, one, two, "-o", b]);
        assert!(fs::read(a).unwrap() == fs::read(b).unwrap());
        assert_eq!(
            merged["front"],
            json(&[&command[..], &["--seeds", "3"]].concat())["front"]
        );
        assert_eq!(json(&["check", a])["problems"], serde_json::json!([]));
    }
}

#[test]
fn a_sweep_gives_each_limits_optimum_and_other_models_are_refused() {
    let files = ["1.ron", "2.ron", "out.ron"].map(scratch);
    let [one, two, out] = files.each_ref().map(|file| file.1.as_str());
    for (shard, path) in [("1/2", one), ("2/2", two)] {
        json(&[
            "optimize",
            FYFFE,
            "--best-only",
            "--sweep",
            "weight=190,191",
            "--shard",
            shard,
            "--save",
            path,
        ]);
    }
    let half = run(&["merge", one, "-o", out, "--json"]);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&half.out).unwrap()["proven_optimal"],
        false
    );
    assert!(
        half.status == 0 && half.err.contains("shard 2/2 is not among"),
        "{}",
        half.err
    );
    let merged = json(&["merge", one, two, "-o", out]);
    let reliabilities = [0, 1].map(|point| {
        format!(
            "{:.10}",
            merged["front"][point]["reliability"].as_f64().unwrap()
        )
    });
    assert!(reliabilities == ["0.9868110159", "0.9864160743"] && merged["proven_optimal"] == true);
    json(&[
        "optimize",
        FYFFE,
        "--best-only",
        "--limit",
        "cost=120",
        "--save",
        two,
    ]);
    for (other, cause) in [(two, "of another model"), (FYFFE, "holds no results")] {
        let refused = run(&["merge", one, other, "-o", out]);
        assert!(
            refused.status == 1 && refused.err.contains(cause),
            "{}",
            refused.err
        );
    }
}

#[test]
fn a_stopped_search_resumes_to_the_same_front() {
    let (_folder, path) = scratch("results.ron");
    for (model, study, method) in [
        (FYFFE, "redundancy", "anneal"),
        ("models/video-decoder.ron", "schedule", "evolve"),
        ("models/video-decoder.ron", "system", "anneal"),
    ] {
        let command = [
            "optimize",
            model,
            "--study",
            study,
            "--method",
            method,
            "--evaluations",
            if study == "system" { "40" } else { "1500" },
        ];
        let with = |flags: &[&str]| json(&[&command[..], flags].concat());
        assert_eq!(
            with(&["--save", &path, "--seconds", "1e-9"])["stopped"],
            true
        );
        assert!(fs::read_to_string(&path).unwrap().contains("search_digest"));
        assert!(
            run(&[&command[..], &["--save", &path, "--resume", "--seed", "2"]].concat())
                .err
                .contains("other flags")
        );
        let resumed = with(&["--save", &path, "--resume"]);
        let whole = with(&[]);
        assert!(resumed["stopped"] == false && resumed["front"] == whole["front"]);
        assert_eq!(
            with(&["--save", &path, "--resume"])["front"],
            resumed["front"]
        );
    }
}

#[test]
fn completions_name_the_commands() {
    assert!(run(&["completions", "bash"]).out.contains("optimize"));
}
