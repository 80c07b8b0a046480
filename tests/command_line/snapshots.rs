//! Pins the whole JSON and the exit status of every command, and the digests in the files that they
//! save.
//!
//! Users' scripts depend on this output, so a snapshot may only gain keys or have a wrong figure
//! corrected.
//! `STEADYCORE_UPDATE_SNAPSHOTS=1 cargo test snapshots` writes the files in `tests/snapshots`
//! again.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::program::run;

/// The mathematical functions of two platforms may differ in their last digits.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// An object or a list of up to this many bytes stays on one line of a snapshot.
const MAX_INLINE_BYTES: usize = 200;

/// Runs each command, in which `OUT` stands for a scratch folder, and compares all their results
/// with one file.
fn assert_snapshot(name: &str, commands: &[impl AsRef<str>]) {
    let folder = tempfile::tempdir().unwrap();
    let mut results = Map::new();
    for command in commands {
        let command = command.as_ref();
        results.insert(command.to_owned(), result_of(command, folder.path()));
    }
    let actual = Value::Object(results);
    let path = format!("tests/snapshots/{name}.json");
    if std::env::var_os("STEADYCORE_UPDATE_SNAPSHOTS").is_some() {
        fs::write(&path, layout(&actual, 0) + "\n").unwrap();
    }
    let expected: Value = serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
    assert_same(&actual, &expected, &path);
}

fn result_of(command: &str, folder: &Path) -> Value {
    let folder = folder.to_str().unwrap();
    let words: Vec<String> = command
        .split(' ')
        .map(|word| word.replace("OUT", folder))
        .collect();
    let mut arguments: Vec<&str> = words.iter().map(String::as_str).collect();
    arguments.push("--json");
    let finished = run(&arguments);
    let folder_in_json = json!(folder).to_string();
    let printed = finished
        .out
        .replace(folder_in_json.trim_matches('"'), "OUT");
    let output: Value = serde_json::from_str(&printed).unwrap();
    let mut result = json!({"status": finished.status, "output": output});
    let saved = words.iter().skip_while(|word| *word != "--save").nth(1);
    if let Some(text) = saved.and_then(|path| fs::read_to_string(path).ok()) {
        for key in ["model_digest", "searched_digest", "plan_digest"] {
            if let Some((_, rest)) = text.split_once(&format!("{key}: \"")) {
                result[key] = rest.split('"').next().into();
            }
        }
    }
    result
}

/// Writes each small object or list on one line, which keeps the files short and their changes
/// readable.
fn layout(value: &Value, depth: usize) -> String {
    let compact = value.to_string();
    let (brackets, items): (_, Vec<String>) = match value {
        Value::Array(items) if compact.len() > MAX_INLINE_BYTES => (
            ['[', ']'],
            items.iter().map(|item| layout(item, depth + 1)).collect(),
        ),
        Value::Object(entries) if compact.len() > MAX_INLINE_BYTES => {
            let entry = |(key, value)| format!("{}: {}", json!(key), layout(value, depth + 1));
            (['{', '}'], entries.iter().map(entry).collect())
        }
        _ => return compact,
    };
    let indent = " ".repeat(depth);
    let items = items.join(&format!(",\n {indent}"));
    format!("{}\n {indent}{items}\n{indent}{}", brackets[0], brackets[1])
}

fn assert_same(actual: &Value, expected: &Value, place: &str) {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => {
            let keys = [actual, expected].map(|object| Vec::from_iter(object.keys()));
            assert_eq!(keys[0], keys[1], "the keys of {place}");
            for (key, value) in actual {
                assert_same(value, &expected[key], &format!("{place} > {key}"));
            }
        }
        (Value::Array(actual), Value::Array(expected)) => {
            assert_eq!(actual.len(), expected.len(), "the length of {place}");
            for (index, value) in actual.iter().enumerate() {
                assert_same(value, &expected[index], &format!("{place} > {index}"));
            }
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() && b.is_f64() => {
            let [a, b] = [a, b].map(|number| number.as_f64().unwrap());
            assert!(
                (a - b).abs() <= RELATIVE_TOLERANCE * b.abs(),
                "{place} is {a:e}, not {b:e}"
            );
        }
        _ => assert_eq!(actual, expected, "{place}"),
    }
}

/// Checks the snapshot of every command that reads a model, and of every study, whether or not the
/// example has data for that study.
fn assert_model(folder: &str, name: &str) {
    let model = format!("{folder}/{name}.ron");
    let mut commands = vec![
        format!("check {model}"),
        format!("evaluate {model}"),
        format!("evaluate {model} --uncertainty --samples 16"),
        format!("evaluate {model} --max-faults 2"),
        format!("optimize {model} --save OUT/redundancy.ron"),
        format!("optimize {model} --method anneal --evaluations 300 --best-only"),
        format!("optimize {model} --limit cost=0.001"),
        format!("report {model} --samples 2 -o OUT/report.html"),
        format!("export {model} summary -o OUT/summary.csv"),
    ];
    for (study, evaluations) in [
        ("schedule", 400),
        ("platforms", 40),
        ("lifetime", 20),
        ("voltage", 1),
    ] {
        let flags = format!("--study {study} --evaluations {evaluations} --save OUT/{study}.ron");
        commands.push(format!("optimize {model} {flags}"));
    }
    assert_snapshot(name, &commands);
}

macro_rules! examples {
    ($($test:ident: $name:literal,)*) => {
        $(#[test]
        fn $test() {
            assert_model("models", $name);
        })*

        #[test]
        fn every_example_has_a_snapshot() {
            for entry in fs::read_dir("models").unwrap() {
                let path = entry.unwrap().path();
                let name = path.file_stem().unwrap().to_str().unwrap();
                assert!([$($name),*].contains(&name), "{name} has no snapshot");
            }
        }
    };
}

examples! {
    all_studies: "all-studies",
    detectors: "detectors",
    fanless_decoder: "fanless-decoder",
    four_core_decoder: "four-core-decoder",
    fyffe: "fyffe",
    mesh_noc: "mesh-noc",
    safety_controller: "safety-controller",
    scrubbed_fpga: "scrubbed-fpga",
    six_subsystems: "six-subsystems",
    starter_library: "starter-library",
    ten_registers: "ten-registers",
    video_decoder: "video-decoder",
}

#[test]
fn controller() {
    assert_model("tests/cases", "controller");
}

#[test]
fn goals_and_limits() {
    let commands = [
        "optimize models/six-subsystems.ron --target 0.97 --limit cost=none --save OUT/target.ron",
        "optimize models/six-subsystems.ron --sweep cost=700,900 --best-only --save OUT/sweep.ron",
        "optimize models/six-subsystems.ron --method evolve --evaluations 200 --seeds 2",
        "optimize models/video-decoder.ron --study schedule --scheme tt-fs --target 0.5 \
         --evaluations 300",
        "optimize models/video-decoder.ron --study platforms --limit failure_per_hour=1e-3 \
         --evaluations 40",
        "optimize models/fanless-decoder.ron --study lifetime --mttf-years 20 --evaluations 20",
        "optimize models/fanless-decoder.ron --study lifetime --limit area_mm2=1 --evaluations 20",
        "optimize models/four-core-decoder.ron --study soft-errors --limit power_w=0.01",
        "optimize models/all-studies.ron --study system --lock cores --objective power \
         --evaluations 8 --save OUT/system.ron",
        "optimize models/six-subsystems.ron --limit cots=1",
        "optimize models/six-subsystems.ron --mttf-years 1",
    ];
    assert_snapshot("goals-and-limits", &commands);
}

#[test]
fn files_of_format_version_1() {
    let mut commands = Vec::new();
    for name in ["all-studies", "design", "checkpoint"] {
        commands.push(format!("check tests/formats/1/{name}.ron"));
        commands.push(format!("evaluate tests/formats/1/{name}.ron"));
    }
    for name in [
        "results",
        "shard",
        "schedule-results",
        "lifetime-results",
        "voltage-results",
    ] {
        let path = format!("tests/formats/1/{name}.ron");
        commands.push(format!("check {path}"));
        commands.push(format!("merge {path} -o OUT/one.ron"));
        commands.push(format!("merge {path} {path} -o OUT/two.ron"));
    }
    assert_snapshot("format-1", &commands);
}

#[test]
fn commands_that_read_no_model() {
    let commands = [
        "import tests/formats/1/components.csv -o OUT/components.ron",
        "import tests/cases/quirks.tgff -o OUT/tgff.ron",
        "evaluate OUT/tgff.ron",
        "import tests/cases/quirks.xml -o OUT/opendse.ron",
        "evaluate OUT/opendse.ron",
        "import tests/cases/two.flp -o OUT/floorplan.ron",
        "import tests/cases/two.ptrace --into OUT/floorplan.ron -o OUT/power.ron",
        "import tests/cases/two.config --into OUT/power.ron -o OUT/package.ron",
        "evaluate OUT/package.ron",
        "import tests/cases/campaign.csv -o OUT/campaign.ron",
        "evaluate OUT/campaign.ron",
        "import tests/cases/counter.vcd --dry-run",
        "import tests/cases/counter.vcd -o OUT/waveform.ron",
        "evaluate OUT/waveform.ron",
        "inject decoder --cores 2 --injections 50 -o OUT/decoder.ron",
        "thermal tests/cases/two.flp tests/cases/two.ptrace --config tests/cases/two.config",
        "completions bash",
    ];
    assert_snapshot("other-commands", &commands);
}
