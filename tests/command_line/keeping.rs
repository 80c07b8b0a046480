//! No command loses the user's files or the work done so far.

use std::fs;
use std::time::{Duration, SystemTime};

use crate::program::{json, run, scratch};

const FYFFE: &str = "models/fyffe.ron";

#[test]
fn an_output_never_replaces_a_source_of_another_kind() {
    let (_folder, path) = scratch("parts.csv");
    let table = "name,kind,fit\nA,Memory,1\n";
    fs::write(&path, table).unwrap();
    let refused = run(&["import", &path, "-o", &path]);
    assert!(refused.status == 1 && refused.err.contains("would replace this input"));
    assert_eq!(fs::read_to_string(&path).unwrap(), table);
}

#[test]
fn a_missing_folder_is_reported_before_the_search() {
    let (_folder, path) = scratch("missing/best.ron");
    for flag in ["--save", "--export"] {
        let refused = run(&["optimize", FYFFE, flag, &path]);
        assert!(
            refused.status == 1
                && refused.out.is_empty()
                && refused.err.contains("no such file or folder")
        );
    }
}

#[test]
fn a_replaced_checkpoint_is_backed_up_and_stale_files_are_cleared() {
    let (folder, path) = scratch("results.ron");
    let [stale, fresh] =
        [".steadycore-abc123", ".steadycore-def456"].map(|name| folder.path().join(name));
    fs::File::create(&stale)
        .unwrap()
        .set_modified(SystemTime::now() - Duration::from_secs(3600))
        .unwrap();
    fs::File::create(&fresh).unwrap();
    json(&["optimize", FYFFE, "--best-only", "--save", &path]);
    let first = fs::read(&path).unwrap();
    json(&[
        "optimize",
        FYFFE,
        "--best-only",
        "--limit",
        "cost=120",
        "--save",
        &path,
    ]);
    assert!(fs::read(format!("{path}.bak")).unwrap() == first && fs::read(&path).unwrap() != first);
    assert!(!stale.exists() && fresh.exists());
}

#[test]
fn every_command_that_writes_a_model_keeps_its_comments() {
    let (_folder, path) = scratch("model.ron");
    let text = fs::read_to_string(FYFFE)
        .unwrap()
        .replace("limits:", "// From the data sheet.\n    limits:");
    fs::write(&path, text).unwrap();
    let commands: [&[&str]; 5] = [
        &["optimize", &path, "--best-only", "--export", &path],
        &["optimize", &path, "--best-only", "--save", &path],
        &["merge", &path, "-o", &path],
        &[
            "import",
            "tests/cases/parts.xlsx",
            "--into",
            &path,
            "-o",
            &path,
        ],
        &[
            "inject",
            "fft",
            "--injections",
            "0",
            "--into",
            &path,
            "-o",
            &path,
        ],
    ];
    for command in commands {
        json(command);
        assert!(
            fs::read_to_string(&path)
                .unwrap()
                .contains("    // From the data sheet.\n    limits:"),
            "{command:?}"
        );
    }
}

/// `timeout` sends its signal twice.
#[cfg(unix)]
#[test]
fn a_search_that_is_signalled_twice_saves_its_best() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    let (_folder, path) = scratch("results.ron");
    json(&["optimize", FYFFE, "--best-only", "--save", &path]);
    let mut search = Command::new(env!("CARGO_BIN_EXE_steadycore"))
        .args([
            "optimize",
            FYFFE,
            "--method",
            "anneal",
            "--seconds",
            "600",
            "--save",
            &path,
        ])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The note on the backup shows that the search is about to start.
    BufReader::new(search.stderr.take().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    let twice = format!("kill -TERM {0}; kill -INT {0}; true", search.id());
    Command::new("sh").args(["-c", &twice]).status().unwrap();
    assert!(search.wait().unwrap().success());
    assert!(fs::read_to_string(&path).unwrap().contains("search_digest"));
}

#[test]
fn a_library_prints_nothing_into_the_json() {
    let (_folder, path) = scratch("run.vcd");
    let noisy = "$attrbegin misc 02 CHARACTER 1039 $end\n$var string 0 q letter $end\n$upscope";
    fs::write(
        &path,
        fs::read_to_string("tests/cases/counter.vcd")
            .unwrap()
            .replacen("$upscope", noisy, 1),
    )
    .unwrap();
    assert!(
        json(&["import", &path, "--dry-run"])["notes"]
            .to_string()
            .contains("1 reals or strings")
    );
}

#[test]
fn the_units_of_a_core_are_not_swapped_for_each_other() {
    let (_folder, path) = scratch("units.flp");
    fs::write(&path, "cache 0.008 0.008 0 0\nalu 0.001 0.001 0.008 0\n").unwrap();
    let model = format!("{path}.ron");
    json(&["import", &path, "-o", &model]);
    assert!(
        run(&["optimize", &model, "--study", "lifetime"])
            .err
            .contains("functional units keep their places")
    );
}

#[test]
fn a_stopped_search_of_a_huge_model_writes_its_design_and_keeps_the_keys_of_its_json() {
    let (folder, path) = scratch("huge.ron");
    let design = folder.path().join("design.ron").display().to_string();
    let tasks: String = (0..400)
        .map(|task| format!("(name: \"T{task}\", wcet_s: {{\"Core\": 0.001}}),"))
        .collect();
    let model = format!(
        "(version: 1, mission_hours: 1000.0,
          components: [(name: \"Core\", kind: Processor, failure: Fit(100), transient_faults_per_s: 1e-6)],
          subsystems: [(name: \"P\", kind: Processor, components: [\"Core\"])],
          application: (jobs: [(name: \"Job\", period_s: 1.0, tasks: [{tasks}])]))"
    );
    fs::write(&path, model).unwrap();
    let search = [
        "optimize",
        &path,
        "--study",
        "schedule",
        "--seconds",
        "0.001",
        "--export",
        &design,
    ];
    let printed = run(&search);
    assert!(
        printed.status == 0 && printed.err.contains("no time for the tables"),
        "{}",
        printed.err
    );
    let found = run(&[&search[..], &["--json"]].concat()).out;
    let found: serde_json::Value = serde_json::from_str(&found).unwrap();
    let evaluated = json(&["evaluate", &design]);
    assert_eq!(found["stopped"], true);
    for figures in [&found["best"], &evaluated] {
        let length = figures["schedule"]["length_s"].as_f64().unwrap();
        assert!((0.4..=1.0).contains(&length));
    }
}
