//! The mission figure, and the places where the studies meet.

use serde_json::Value;

use crate::program::{json, number, run, scratch};

fn seam(name: &str) -> String {
    format!("tests/cases/seams/{name}.ron")
}

fn evaluated(name: &str) -> Value {
    json(&["evaluate", &seam(name)])
}

fn years(design: &Value) -> f64 {
    number(&design["mission"]["mttf_hours"]) / 8760.0
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!(
        (actual / expected - 1.0).abs() <= relative,
        "{actual:e} against {expected:e}"
    );
}

/// Returns the search's output, and the text of the design that it exported.
fn optimized(path: &str, flags: &[&str]) -> (Value, String) {
    let (_folder, exported) = scratch("best.ron");
    let found = json(&[&["optimize", path, "--export", &exported], flags].concat());
    assert_eq!(json(&["evaluate", &exported]), found["best"]);
    (found, std::fs::read_to_string(exported).unwrap())
}

/// The expected figures come from matrix exponentials with 50 digits.
#[test]
fn the_mission_figures_are_those_of_the_markov_chains() {
    let table = std::fs::read_to_string("tests/cases/mission/expected.csv").unwrap();
    assert_eq!(table.lines().count(), 7);
    for row in table.lines().skip(1) {
        let row: Vec<&str> = row.split(',').collect();
        let mission = &json(&["evaluate", &format!("tests/cases/mission/{}", row[0])])["mission"];
        for (key, expected) in [
            ("unreliability", row[1]),
            ("permanent_unreliability", row[2]),
        ] {
            assert_close(number(&mission[key]), expected.parse().unwrap(), 1e-8);
        }
        let causes = mission["causes"].as_array().unwrap();
        assert_close(
            causes.iter().map(|cause| number(&cause["share"])).sum(),
            1.0,
            1e-12,
        );
    }
}

#[test]
fn the_power_is_that_of_the_copies_that_run_and_their_voter() {
    for (name, watts) in [
        ("cold-spares", 5.0),
        ("mixed-power", 10.0),
        ("voter-power", 5.0),
    ] {
        assert_close(number(&evaluated(name)["mission"]["power_w"]), watts, 1e-12);
    }
    assert!(years(&evaluated("cold-spares")) >= 60.0);
}

#[test]
fn idle_time_is_discounted_once() {
    assert_close(
        number(&evaluated("busy-share")["schedule"]["failure_per_period"]),
        2e-7,
        1e-6,
    );
}

#[test]
fn a_level_acts_on_the_delay_and_the_power() {
    let design = evaluated("level-delay");
    assert_close(number(&design["functions"][0]["delay_s"]), 2e-5, 1e-12);
    assert_close(number(&design["resources"]["power_w"]), 0.25, 1e-12);
    assert_eq!(design["mission"]["unmet"].as_array().unwrap().len(), 1);
    assert_eq!(design["meets_requirements"], false);
}

#[test]
fn spare_cores_and_emergency_schedules_count() {
    for name in ["migration", "emergency"] {
        assert_close(years(&evaluated(name)), 10.0 / 3.0 + 10.0 / 2.0, 1e-6);
    }
    let fails = 1.0 - (-0.1_f64).exp();
    let three_or_four_fail = 4.0 * fails.powi(3) * (1.0 - fails) + fails.powi(4);
    assert_close(
        number(&evaluated("two-of-four")["mission"]["unreliability"]),
        three_or_four_fail,
        1e-9,
    );
}

#[test]
fn cores_that_outgrow_their_pinned_block_keep_their_area_and_name_the_block() {
    let mission = &evaluated("pinned-area")["mission"];
    assert_close(number(&mission["area_mm2"]), 12.0, 1e-4);
    assert!(
        mission["unmet"][0]
            .as_str()
            .unwrap()
            .contains("\"P\" needs 12.00 mm², but its pinned block")
    );
}

#[test]
fn a_row_of_the_redundancy_front_has_its_designs_own_temperatures() {
    let (found, _) = optimized(&seam("front-row"), &["--target", "0.99"]);
    assert_eq!(
        found["front"][0]["unreliability"],
        found["best"]["unreliability"]
    );
    assert!(number(&found["best"]["mission"]["reliability"]) >= 0.99);
}

#[test]
fn the_redundancy_study_chooses_only_cores_that_can_run_the_tasks_in_time() {
    for name in ["too-slow", "no-wcet"] {
        let (found, _) = optimized(&seam(name), &[]);
        assert_eq!(found["best"]["subsystems"][0]["components"][0], "Fast");
    }
}

#[test]
fn the_power_of_a_variant_follows_its_voltage_and_clock() {
    let (found, _) = optimized(
        &seam("variant-level"),
        &["--study", "lifetime", "--limit", "area_mm2=3.1"],
    );
    // The task of 12 ms shows how much faster the variant is.
    let speed = 0.012 / number(&found["best"]["schedule"]["length_s"]);
    let watts = 5.5e-11 * 2.5 * 2.5 * 200e6 * speed * 0.5;
    assert_close(
        number(&found["best"]["soft_errors"]["power_w"]),
        watts,
        1e-4,
    );
}

#[test]
fn the_lifetime_study_keeps_the_tolerated_losses() {
    let (found, exported) = optimized(
        &seam("tolerated-loss"),
        &[
            "--study",
            "lifetime",
            "--mttf-years",
            "10",
            "--evaluations",
            "60",
        ],
    );
    assert!(
        exported.contains("tolerates_loss_of: [\"P1\", \"P2\"]"),
        "{exported}"
    );
    assert_eq!(found["best"]["mission"]["unmet"], serde_json::json!([]));
}

#[test]
fn a_target_keeps_the_models_goal_and_counts_permanent_faults() {
    let path = seam("target");
    for limit in [&[][..], &["--limit", "cost=5"]] {
        let (found, exported) = optimized(
            &path,
            &[&["--study", "schedule", "--target", "0.9"], limit].concat(),
        );
        assert!(
            exported.contains("target: 0.9") && exported.contains("max_failure_per_hour: 1e-12"),
            "{exported}"
        );
        assert!(number(&found["best"]["schedule"]["failure_per_hour"]) <= 1e-12);
        let missed = run(&[
            &[
                "optimize", &path, "--study", "schedule", "--target", "0.9999",
            ],
            limit,
        ]
        .concat());
        assert_eq!(missed.status, 3);
        assert!(
            missed.err.contains("by permanent faults alone"),
            "{}",
            missed.err
        );
    }
}

#[test]
fn a_limit_on_power_bounds_the_mean_power_in_the_voltage_study_too() {
    let (found, exported) = optimized(
        "tests/cases/small-chip.ron",
        &["--study", "voltage", "--limit", "power_w=0.6"],
    );
    assert!(
        number(&found["best"]["mission"]["power_w"]) <= 0.6
            && exported.contains("\"power_w\": 0.6")
    );
    assert_eq!(found["best"]["meets_requirements"], true);
}

#[test]
fn the_platform_sweep_takes_rates_from_profiles() {
    let (found, _) = optimized(
        "tests/cases/small-chip.ron",
        &["--study", "platforms", "--evaluations", "100"],
    );
    assert!(number(&found["best"]["schedule"]["failure_per_hour"]) > 0.0);
}

#[test]
fn every_study_reaches_a_target_that_one_of_its_designs_meets() {
    for (study, target) in [
        ("schedule", "0.999"),
        ("voltage", "0.98"),
        ("lifetime", "0.99"),
    ] {
        let (found, _) = optimized(
            "tests/cases/small-chip.ron",
            &["--study", study, "--target", target, "--evaluations", "300"],
        );
        assert!(
            number(&found["best"]["mission"]["reliability"]) >= target.parse().unwrap(),
            "{study}"
        );
    }
}

#[test]
fn the_remedy_for_a_limit_on_power_is_the_least_mean_power() {
    for study in ["redundancy", "schedule"] {
        let missed = run(&[
            "optimize",
            "tests/cases/small-chip.ron",
            "--study",
            study,
            "--limit",
            "power_w=0.5",
            "--evaluations",
            "300",
        ]);
        assert!(
            missed.status == 3 && missed.err.contains("0.8"),
            "{}",
            missed.err
        );
    }
}
