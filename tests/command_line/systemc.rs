//! Injection into compiled C++ and SystemC models. These tests need g++ and Debian's libsystemc-dev.

use std::process::Command;

use serde_json::{Value, json};
use steadycore::injection::{Machine, Policy, Trap, campaign};

use crate::program::{json, run, scratch};

/// Builds a model against the header that the program writes.
fn built(source: &str, libraries: &str) -> (tempfile::TempDir, String) {
    let (folder, model) = scratch("model");
    let header = folder.path().join("steadycore.h");
    json(&["header", "-o", header.to_str().unwrap()]);
    let mut compiler = Command::new("g++");
    compiler.args([
        "-std=c++17",
        "-O1",
        "-Wall",
        "-Wextra",
        "-Werror",
        source,
        libraries,
        "-o",
        &model,
    ]);
    assert!(
        compiler
            .arg("-I")
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
    (folder, model)
}

fn registers(found: &Value) -> impl Iterator<Item = &Value> {
    let cores = found["cores"].as_array().unwrap().iter();
    cores.flat_map(|core| core["registers"].as_array().unwrap())
}

/// examples/systemc/sensor.cpp on the Rust API. The receiver goes first in each cycle, as it sees
/// what the sender wrote in the cycle before.
fn twin(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let (sender, receiver) = (machine.core("Sender"), machine.core("Receiver"));
    let (noise, phase) = (
        sender.register("noise", 1_u32),
        sender.register("phase", 0_u8),
    );
    let sample = sender.register("sample", 0_i16);
    let (parity, valid) = (
        sender.register("parity", false),
        sender.register("valid", false),
    );
    let (window, slot) = (
        receiver.bank("window", 8, 0_i16),
        receiver.register("slot", 0_u8),
    );
    let (sum, signs) = (
        receiver.register("sum", 0_i32),
        receiver.bank("signs", 8, false),
    );
    let received = receiver.register("received", 0_u16);
    let parity_of = |sample: i16| sample.count_ones() % 2 == 1;
    let mut output = Vec::new();
    loop {
        let is_valid = valid.get();
        if is_valid {
            let next = sample.get();
            if parity_of(next) != parity.get() {
                return Err(Trap::Detected);
            }
            let oldest = window.get(slot.get().into())?;
            sum.set(sum.get().wrapping_add(i32::from(next) - i32::from(oldest)));
            window.set(slot.get().into(), next)?;
            signs.set(slot.get().into(), next < 0)?;
            slot.set((slot.get() + 1) % 8);
            if slot.get() == 0 {
                output.extend(sum.get().to_le_bytes());
                output.extend([signs.get(0)?, signs.get(1)?].map(u8::from));
            }
            received.set(received.get().wrapping_add(1));
        }
        phase.set(phase.get().wrapping_add(1));
        valid.set(phase.get().is_multiple_of(4));
        if phase.get().is_multiple_of(4) {
            noise.set(
                noise
                    .get()
                    .wrapping_mul(1_664_525)
                    .wrapping_add(1_013_904_223),
            );
            let next = (noise.get() >> 16) as i16;
            sample.set(next);
            parity.set(parity_of(next));
        }
        if is_valid && received.get() == 200 {
            return Ok(output);
        }
        sender.tick()?;
        if is_valid {
            receiver.tick()?;
        }
        receiver.wait_until(sender.now())?;
    }
}

#[test]
#[ignore = "needs g++ and SystemC"]
fn the_example_and_its_twin_agree_whether_it_forks_or_restarts() {
    let (_folder, model) = built("examples/systemc/sensor.cpp", "-lsystemc");
    let inject = |flags: &[&str]| json(&[&["inject", "--exec", &model], flags].concat());
    let policy = Policy::default().with_runs(1500);
    for (flags, policy) in [
        (&[][..], policy),
        (&["--rate", "1e-5"], policy.with_rate(1e-5)),
    ] {
        let found = inject(&[flags, &["--injections", "1500"]].concat());
        let expected = campaign(&twin, &policy).unwrap();
        assert_eq!(found["notes"].to_string().matches("forked").count(), 0);
        assert_eq!(found["cycles"], expected.cycles);
        let of_twin = expected.cores.iter().flat_map(|core| &core.registers);
        assert_eq!(registers(&found).count(), 10);
        for (found, expected) in registers(&found).zip(of_twin) {
            assert_eq!(
                ["name", "bits", "active_cycles", "vulnerability"].map(|key| found[key].clone()),
                [
                    json!(expected.name),
                    json!(expected.bits),
                    json!(expected.active_cycles),
                    json!(expected.vulnerability)
                ]
            );
        }
        assert_eq!(
            found["cores"][1]["busy_cycles"],
            expected.cores[1].busy_cycles
        );
        let outcomes = expected.outcomes;
        let counts = [
            outcomes.masked,
            outcomes.corrupt,
            outcomes.crashed,
            outcomes.hung,
            outcomes.detected,
        ];
        assert!(counts.iter().all(|&count| count > 0), "{outcomes:?}");
        let keys = ["masked", "corrupt", "crashed", "hung", "detected"];
        assert_eq!(
            keys.map(|key| found["outcomes"][key].as_u64().unwrap()),
            counts
        );
    }
    let flags = ["--injections", "300", "--adjacent-bits", "3"];
    let forked = inject(&flags);
    assert_eq!(forked, inject(&[&flags[..], &["--restart"]].concat()));
    // Bit 0 is written 28 cycles before each read and bit 1 24 cycles before, in 25 rounds of 32.
    let signs = registers(&forked)
        .find(|register| register["name"] == "signs")
        .unwrap();
    assert_eq!(
        signs["bit_vulnerabilities"],
        json!([0.875, 0.75, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    );
}

#[test]
#[ignore = "needs g++ and SystemC"]
fn the_types_compute_as_systemcs_do_and_an_upset_wakes_a_sensitive_process() {
    let (_folder, model) = built("tests/cases/types.cpp", "-lsystemc");
    let traced = Command::new(&model).arg(&model).output().unwrap();
    assert!(traced.status.success());
    let waveform = std::fs::read_to_string(format!("{model}.vcd")).unwrap();
    assert!(waveform.contains("number [11:0]") && waveform.contains("b111111111101 "));
    let found = json(&["inject", "--exec", &model, "--exhaustive"]);
    assert_eq!(found["cycles"], 10);
    for register in registers(&found) {
        let name = register["name"].as_str().unwrap();
        let expected = f64::from(["wire", "strobe", "state"].contains(&name));
        assert_eq!(register["vulnerability"], expected, "{name}");
        assert_eq!(
            register["failed"]["interval"],
            json!([expected, expected]),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs g++ and SystemC"]
fn each_run_is_confined_and_a_model_that_cannot_be_measured_is_refused() {
    let (_folder, model) = built("tests/cases/hazards.cpp", "-pthread");
    let ((_list_folder, list), (_log_folder, log)) = (scratch("faults.csv"), scratch("log.txt"));
    let rows: String = (0..7).map(|bit| format!("2,trigger,{bit}\n")).collect();
    std::fs::write(&list, format!("cycle,register,bit\n{rows}")).unwrap();
    let command = [
        "inject",
        "--exec",
        &model,
        "--faults",
        &list,
        "--run-memory",
        "500",
        "--arg",
    ];
    for habit in [
        &["plain"][..],
        &["plain", "--restart"],
        &["threads"],
        &["log", "--arg", &log],
    ] {
        let found = json(&[&command[..], habit].concat());
        let outcomes = found["faults"]
            .as_array()
            .unwrap()
            .iter()
            .map(|fault| &fault["outcome"]);
        let expected = [
            "hung", "hung", "crashed", "detected", "crashed", "corrupt", "masked",
        ];
        assert_eq!(Vec::from_iter(outcomes), expected, "{habit:?}");
        assert_eq!(
            found["notes"].to_string().contains("cannot be forked"),
            habit == ["threads"]
        );
    }
    assert_eq!(std::fs::read_to_string(&log).unwrap(), "0000");
    for (habit, phrase) in [
        (&["bare"][..], "reports no registers"),
        (&["twice"], "\"trigger\" is empty or is used twice"),
        (&["silent"], "steadycore::output()"),
        (&["erratic"], "two runs without faults differ"),
        (&["fails"], "no stimulus"),
        (&["beyond"], "indexes \"trigger\" at 8 after 4 cycles"),
        (
            &["endless", "--run-seconds", "0.2"],
            "has not ended after 0.2 s",
        ),
        (&["endless", "--seconds", "0.2"], "was stopped"),
    ] {
        let refused = run(&[&command[..], habit].concat());
        assert!(
            refused.status == 1 && refused.err.contains(phrase),
            "{}",
            refused.err
        );
    }
}

#[test]
fn a_file_is_started_only_by_exec_and_never_from_the_search_path() {
    let refused = run(&["inject", "--exec", "true"]);
    assert!(
        refused.status == 1 && refused.err.contains("cannot be started"),
        "{}",
        refused.err
    );
    let refused = run(&["inject", env!("CARGO_BIN_EXE_steadycore")]);
    let remedy = if cfg!(target_os = "linux") {
        "--exec"
    } else {
        "no ELF file"
    };
    assert!(
        refused.status == 1 && refused.err.contains(remedy),
        "{}",
        refused.err
    );
}
