//! Tests on other people's public files, which are not ours to ship. `STEADYCORE_OUTSIDE` names
//! their folder, and `STEADYCORE_E3S` names the folder of the E3S benchmarks.

use crate::program::{json, scratch};

/// Imports the file, checks its counts of jobs, tasks and edges, and finds a schedule.
fn import_and_schedule(file: &str, expected: [u64; 3]) {
    let (_folder, path) = scratch("imported.ron");
    json(&["import", file, "-o", &path]);
    let counts = &json(&["check", &path])["counts"];
    assert_eq!(
        ["jobs", "tasks", "edges"].map(|key| counts[key].as_u64().unwrap()),
        expected,
        "{file}"
    );
    let found = json(&[
        "optimize",
        &path,
        "--study",
        "schedule",
        "--scheme",
        "no-sharing",
        "--evaluations",
        "500",
        "--best-only",
    ]);
    assert_eq!(found["best"]["schedule"]["meets_deadlines"], true, "{file}");
}

#[test]
#[ignore = "needs STEADYCORE_OUTSIDE"]
fn outside_applications_import() {
    let folder = std::env::var("STEADYCORE_OUTSIDE").unwrap();
    for (file, expected) in [
        ("tgff/opendse_example.tgff", [1, 4, 3]),
        ("tgff/markov_002_040.tgff", [1, 40, 52]),
        ("tgff/markov_032_640.tgff", [1, 640, 848]),
        ("opendse/Specification1.xml", [1, 2, 1]),
        ("opendse/Specification3.xml", [2, 6, 4]),
        ("opendse/Specification5.xml", [2, 6, 4]),
        ("opendse/toy.xml", [2, 7, 6]),
        ("opendse/spec0002.xml", [3, 15, 17]),
    ] {
        import_and_schedule(&format!("{folder}/{file}"), expected);
    }
}

/// The instances are those of Feng, Chen, Che and Chu (doi 10.1287/ijoc.2024.0842).
#[test]
#[ignore = "needs STEADYCORE_OUTSIDE"]
fn outside_allocations_are_proven() {
    let folder = std::env::var("STEADYCORE_OUTSIDE").unwrap() + "/allocation";
    let table = std::fs::read_to_string(format!("{folder}/optima.csv")).unwrap();
    assert_eq!(table.lines().count(), 67);
    for line in table.lines().skip(1) {
        let [name, checked, published, seconds] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let found = json(&["optimize", &format!("{folder}/{name}"), "--best-only"]);
        assert!(
            found["proven_optimal"] == true && found["best"]["meets_requirements"] == true,
            "{name}"
        );
        let lead = |listed: &str| {
            found["best"]["reliability"].as_f64().unwrap() - listed.parse::<f64>().unwrap()
        };
        let agrees = match checked {
            // A published search that ran out of its 48 hours gives only a design to beat.
            "" if seconds == "172800" => lead(published) > 0.0,
            "" => lead(published).abs() < 5e-7,
            _ => lead(checked).abs() < 1e-11,
        };
        assert!(agrees, "{name}: {}", found["best"]["reliability"]);
    }
}

const E3S: [(&str, [u64; 3]); 5] = [
    ("auto-indust", [4, 24, 21]),
    ("consumer", [2, 12, 12]),
    ("networking", [4, 13, 9]),
    ("office-automation", [1, 5, 5]),
    ("telecom", [9, 30, 24]),
];

#[test]
#[ignore = "needs STEADYCORE_E3S"]
fn e3s_applications_import() {
    let folder = std::env::var("STEADYCORE_E3S").unwrap();
    for (application, expected) in E3S {
        for flavour in ["cords", "cowls", "mocsyn", "mocsyn-asic"] {
            import_and_schedule(&format!("{folder}/{application}-{flavour}.tgff"), expected);
        }
    }
}

#[test]
#[ignore = "needs STEADYCORE_E3S"]
fn e3s_applications_get_lifetime_designs_that_pass_the_checker() {
    let folder = std::env::var("STEADYCORE_E3S").unwrap();
    for (application, _) in E3S {
        let (_folder, path) = scratch("model.ron");
        json(&[
            "import",
            &format!("{folder}/{application}-mocsyn.tgff"),
            "-o",
            &path,
        ]);
        json(&[
            "optimize",
            &path,
            "--study",
            "lifetime",
            "--evaluations",
            "200",
            "--export",
            &path,
        ]);
        assert_eq!(
            json(&["check", &path])["problems"],
            serde_json::json!([]),
            "{application}"
        );
    }
}

#[test]
#[ignore = "needs STEADYCORE_OUTSIDE"]
fn outside_waveforms_import_and_fst_equals_vcd() {
    let folder = std::env::var("STEADYCORE_OUTSIDE").unwrap();
    let files = [
        "icarus_CPU.vcd",
        "icarus_CPU.vcd.fst",
        "model-sim_CPU_Design.msim.vcd",
        "systemc_waveform.vcd",
        "verilator_vlt_dump.vcd",
    ];
    let found = files.map(|file| {
        let (_folder, path) = scratch("imported.ron");
        json(&["import", &format!("{folder}/waves/{file}"), "-o", &path]);
        json(&["evaluate", &path])["soft_errors"].clone()
    });
    assert!(
        found
            .iter()
            .all(|figures| figures["pnr_per_w"].as_f64().is_some_and(|pnr| pnr > 0.0))
    );
    assert_eq!(found[0], found[1]);
}
