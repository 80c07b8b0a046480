//! Soft-error figures, fault injection, waveform import and the voltage study.

use crate::program::{json, run, scratch};

#[test]
fn evaluate_gives_each_registers_pnr() {
    let found = &json(&["evaluate", "tests/cases/mc-registers.ron"])["soft_errors"];
    let first = &found["cores"][0]["registers"][0];
    assert!((first["pnr_per_w"].as_f64().unwrap() - 165.29).abs() < 0.005 && first["bits"] == 1);
    assert!((found["power_w"].as_f64().unwrap() - 7.92e-3).abs() < 1e-12);
    assert_eq!(
        json(&["check", "tests/cases/mc-registers.ron"])["counts"]["registers"],
        10
    );
}

#[test]
fn an_injected_model_is_the_same_on_any_threads_and_can_be_optimized() {
    let (_folder, path) = scratch("aes.ron");
    let inject = |threads| {
        (
            json(&[
                "inject",
                "aes",
                "--injections",
                "600",
                "--threads",
                threads,
                "-o",
                &path,
            ]),
            std::fs::read(&path).unwrap(),
        )
    };
    assert_eq!(inject("1"), inject("3"));
    let found = json(&["optimize", &path, "--study", "voltage"]);
    assert_eq!(
        found["best"]["soft_errors"]["cores"][0]["level"],
        "half speed"
    );
    assert_eq!(
        run(&[
            "optimize",
            &path,
            "--study",
            "voltage",
            "--limit",
            "power_w=1e-9"
        ])
        .status,
        3
    );
    let refused = run(&["inject", "aes", "--cores", "3", "-o", &path]);
    assert!(refused.status == 2 && refused.err.contains("runs on 2 cores"));
}

#[test]
fn a_waveform_is_imported_as_corrected_and_takes_campaign_counts() {
    let (_model_folder, model) = scratch("wave.ron");
    let (_counts_folder, counts) = scratch("counts.csv");
    assert!(
        run(&["import", "tests/cases/counter.vcd", "--dry-run"])
            .out
            .contains("changes at clock edges")
    );
    json(&[
        "import",
        "tests/cases/counter.vcd",
        "--core",
        "core0=CPU",
        "--exclude",
        "fl*",
        "-o",
        &model,
    ]);
    std::fs::write(
        &counts,
        "core,register,injected,visible\nCPU,count,200,50\n",
    )
    .unwrap();
    json(&["import", &counts, "--into", &model, "-o", &model]);
    let cores = &json(&["evaluate", &model])["soft_errors"]["cores"];
    let registers = cores[0]["registers"].as_array().unwrap();
    assert!(cores[1].is_null() && registers.len() == 1 && registers[0]["vulnerability"] == 0.25);
    assert!(
        run(&[
            "import",
            "tests/cases/counter.vcd",
            "--registers",
            "nope",
            "-o",
            &model
        ])
        .err
        .contains("no signal fits")
    );
}

#[test]
fn the_limit_that_a_refusal_suggests_is_enough() {
    let command = [
        "optimize",
        "models/four-core-decoder.ron",
        "--study",
        "voltage",
        "--limit",
    ];
    let refusal = run(&[&command[..], &["power_w=1e-6"]].concat()).err;
    let enough = refusal.split_whitespace().rev().nth(1).unwrap();
    assert_eq!(
        json(&[&command[..], &[&format!("power_w={enough}")]].concat())["front"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}
