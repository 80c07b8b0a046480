//! Injection into compiled programs.

use crate::program::{json, number, run, scratch};

const PLAIN: &str = "examples/firmware/filter.elf";
const CHECKED: &str = "examples/firmware/filter-checked.elf";

#[test]
fn a_programs_profile_is_the_same_on_any_threads_and_feeds_the_mission_figure() {
    let (_folder, path) = scratch("filter.ron");
    let inject = |threads| {
        json(&[
            "inject",
            PLAIN,
            "--injections",
            "3000",
            "--threads",
            threads,
            "-o",
            &path,
        ])
    };
    let found = inject("1");
    assert_eq!(found, inject("3"));
    let registers = found["cores"][0]["registers"].as_array().unwrap();
    let names = Vec::from_iter(
        registers
            .iter()
            .map(|register| register["name"].as_str().unwrap()),
    );
    assert_eq!(
        names[30..],
        ["t6", "pc", "taps", "readings", "medians", "stack"]
    );
    let failures: f64 = registers
        .iter()
        .map(|register| number(&register["failed"]["count"]))
        .sum();
    assert_eq!(failures, number(&found["failed"]["count"]));

    // The model has 1,000 FIT in a million bits, and 25 FIT of permanent faults.
    let failing_bits = number(&found["failing_bit_cycles"]["estimate"]) / number(&found["cycles"]);
    let mission = &json(&["evaluate", &path])["mission"];
    let of_upsets = number(&mission["fit"]) - 25.0;
    assert!(
        (of_upsets / (failing_bits * 1e-3) - 1.0).abs() < 0.05,
        "{of_upsets}"
    );
}

#[test]
fn builds_are_compared_by_their_failing_bit_cycles_and_only_one_needs_the_alarm() {
    let found = json(&[
        "inject",
        CHECKED,
        "--alarm",
        "alarm",
        "--compare",
        PLAIN,
        "--targets",
        "pc,registers",
    ]);
    let [checked, plain] = [0, 1].map(|index| &found["builds"][index]);
    assert!(number(&found["outcomes"]["detected"]) > 0.0 && found["output"].is_null());
    assert_eq!(checked["failing_bit_cycles"], found["failing_bit_cycles"]);
    let alone = json(&["inject", PLAIN, "--targets", "registers,pc"]);
    assert_eq!(plain["failing_bit_cycles"], alone["failing_bit_cycles"]);
    let misspelt = run(&["inject", CHECKED, "--alarm", "alarn", "--compare", PLAIN]);
    assert!(misspelt.status == 1 && misspelt.err.contains("\"alarn\""));
}

#[test]
fn listed_upsets_are_answered_in_order() {
    let (_folder, list) = scratch("faults.csv");
    std::fs::write(&list, "cycle,register,bit\n900,pc,30\n5,x27,0\n").unwrap();
    let expected = serde_json::json!([
        {"cycle": 900, "register": "pc", "bit": 30, "outcome": "crashed"},
        {"cycle": 5, "register": "x27", "bit": 0, "outcome": "masked"},
    ]);
    assert_eq!(
        json(&["inject", PLAIN, "--faults", &list])["faults"],
        expected
    );
}

#[test]
fn misuse_is_refused_and_the_program_is_never_overwritten() {
    let (_folder, copy) = scratch("copy.elf");
    std::fs::copy(PLAIN, &copy).unwrap();
    for (arguments, status, phrase) in [
        (
            &["inject", &copy, "-o", &copy][..],
            1,
            "would replace this input",
        ),
        (&["inject", "decodr"], 2, "\"decoder\""),
        (&["inject", "missing.elf"], 1, "no such file"),
        (
            &["inject", "aes", "--alarm", "alarm"],
            2,
            "only for an ELF program",
        ),
        (
            &["inject", PLAIN, "--compare", CHECKED, "--injections", "0"],
            2,
            "more than 0",
        ),
        (&["inject", PLAIN, "--memory", "0x1000"], 2, "START:SIZE"),
        (
            &[
                "inject",
                PLAIN,
                "--into",
                "models/video-decoder.ron",
                "--task",
                "none",
            ],
            1,
            "no task \"none\"",
        ),
        (&["import", PLAIN, "--dry-run"], 1, "steadycore inject"),
    ] {
        let refused = run(arguments);
        assert!(
            refused.status == status && refused.err.contains(phrase),
            "{}",
            refused.err
        );
    }
}

/// The ISA tests and the Embench programs check themselves, and exit with 0 if they pass.
#[test]
#[ignore = "needs STEADYCORE_PROGRAMS"]
fn local_programs_pass() {
    let folder = std::env::var("STEADYCORE_PROGRAMS").unwrap();
    let paths = Vec::from_iter(
        std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path()),
    );
    assert!(!paths.is_empty());
    for path in paths {
        let found = json(&["inject", path.to_str().unwrap(), "--injections", "0"]);
        assert_eq!(found["program"]["exit_status"], 0, "{path:?}");
    }
}
