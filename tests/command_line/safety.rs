//! The safety metrics from the command line: sheets in and out, levels, and measured coverage.

use std::fs;
use std::path::Path;
use std::process::Command;

use calamine::{Data, Reader, Xlsx};
use serde_json::Value;

use crate::program::{json, number, run, scratch};

const CONTROLLER: &str = "models/safety-controller.ron";

fn safety_of_sheet(sheet: &str) -> Value {
    let (_folder, model) = scratch("model.ron");
    json(&["import", sheet, "-o", &model]);
    json(&["evaluate", &model])["safety"].take()
}

#[track_caller]
fn assert_near(actual: &Value, expected: f64, tolerance: f64) {
    assert!(
        (number(actual) - expected).abs() <= tolerance,
        "{actual} is not {expected}"
    );
}

#[track_caller]
fn assert_same_metrics(actual: &Value, expected: &Value) {
    for key in [
        "/spfm",
        "/lfm",
        "/pmhf_fit",
        "/dual_point_fit",
        "/fit",
        "/permanent/spfm",
        "/transient/spfm",
    ] {
        let expected = number(expected.pointer(key).unwrap());
        assert_near(actual.pointer(key).unwrap(), expected, 1e-9 * expected);
    }
    assert_eq!(actual["asil"], expected["asil"]);
}

#[test]
fn the_reference_sheets_give_their_figures() {
    for (name, spfm, permanent, lfm, residual, level) in [
        (
            "lpddr5",
            0.894774,
            0.894774,
            0.548650,
            441.9789,
            Value::Null,
        ),
        ("lockstep", 0.996538, 0.969737, 0.895115, 1.6030, "B".into()),
    ] {
        let safety = safety_of_sheet(&format!("tests/cases/safety/{name}.csv"));
        assert_near(&safety["spfm"], spfm, 5e-7);
        assert_near(&safety["permanent"]["spfm"], permanent, 5e-7);
        assert_near(&safety["lfm"], lfm, 5e-7);
        assert_near(&safety["residual_fit"], residual, 5e-5);
        assert_near(&safety["pmhf_fit"], 1.002 * residual, 0.002 * residual);
        assert_eq!(safety["reached_asil"], level);
    }
}

#[test]
fn a_figure_just_short_of_a_goal_never_reads_as_the_goal() {
    let (folder, model) = scratch("model.ron");
    let sheet = folder.path().join("sheet.csv");
    let rows = "ASIL,B\npart,fit,failure mode,coverage,latent coverage\nA,999.9,x,89.99999%,1";
    fs::write(&sheet, rows).unwrap();
    json(&["import", sheet.to_str().unwrap(), "-o", &model]);
    let printed = run(&["evaluate", &model]).out;
    assert!(printed.contains("permanent SPFM is 89.99 %, but ASIL B needs at least 90 %"));
    assert!(
        printed.contains("below ASIL B") && !printed.contains("90.0"),
        "{printed}"
    );
    fs::write(&sheet, rows.replace("999.9,x,89.99999%", "999.999,x,90%")).unwrap();
    json(&["import", sheet.to_str().unwrap(), "-o", &model]);
    let printed = run(&["evaluate", &model]).out;
    let line = printed
        .lines()
        .find(|line| line.starts_with("PMHF"))
        .unwrap();
    assert!(line.ends_with(" 99.99"), "{line}");
}

#[test]
fn the_example_reaches_b_cheaply_and_d_at_a_price_in_both_studies() {
    let cost_of = |asil: &str, study: &str| {
        let flags = [
            "--asil",
            asil,
            "--study",
            study,
            "--best-only",
            "--evaluations",
            "100",
        ];
        let best = json(&[&["optimize", CONTROLLER][..], &flags].concat())["best"].take();
        assert_eq!(best["safety"]["reached_asil"], asil);
        number(&best["resources"]["cost"])
    };
    let plain = number(&json(&["evaluate", CONTROLLER])["resources"]["cost"]);
    let (b, d) = (cost_of("B", "redundancy"), cost_of("D", "redundancy"));
    assert!(b < 1.15 * plain && d > 1.4 * plain, "{plain}, {b} and {d}");
    assert_eq!(cost_of("D", "system"), d);
    let refused = run(&["optimize", CONTROLLER, "--asil", "D", "--limit", "cost=25"]);
    assert_eq!(refused.status, 3);
    assert!(
        refused
            .err
            .contains(&format!("raise the cost limit to {d}")),
        "{}",
        refused.err
    );
    assert_eq!(run(&["optimize", CONTROLLER, "--asil", "A"]).status, 2);
}

/// Exports the sample that has every kind of row, and names that look like formulas.
fn exported(extension: &str) -> (tempfile::TempDir, String, Value) {
    const SAMPLE: &str = "tests/formats/2/safety.ron";
    let (folder, path) = scratch(&format!("fmeda.{extension}"));
    json(&["export", SAMPLE, "fmeda", "-o", &path]);
    (folder, path, json(&["evaluate", SAMPLE])["safety"].take())
}

fn workbook(path: impl AsRef<Path>) -> Xlsx<std::io::BufReader<fs::File>> {
    calamine::open_workbook(path).unwrap()
}

#[test]
fn an_export_imports_back_to_its_figures_and_keeps_names_as_text() {
    for extension in ["csv", "xlsx"] {
        let (_folder, path, safety) = exported(extension);
        let imported = safety_of_sheet(&path);
        assert_same_metrics(&imported, &safety);
        assert!(imported["failure_modes"].to_string().contains("\"=1+1\""));
        let again = run(&[
            "import",
            &path,
            "--into",
            "tests/formats/2/safety.ron",
            "--dry-run",
        ]);
        assert!(
            again.err.contains("import it into an empty model"),
            "{}",
            again.err
        );
    }
    let (_folder, path, _) = exported("xlsx");
    let formulas = workbook(&path).worksheet_formula("FMEDA").unwrap();
    assert!(formulas.used_cells().count() > 100);
    assert!(
        formulas
            .used_cells()
            .all(|(.., formula)| !["1+1", "=1+1", "CPU"].contains(&formula.as_str()))
    );
}

/// Has LibreOffice calculate the workbook. It would trust the stored results, so its settings say
/// to calculate on loading.
fn recalculated(path: &str, folder: &Path) -> std::path::PathBuf {
    const SETTINGS: &str = r#"<oor:items xmlns:oor="http://openoffice.org/2001/registry">
        <item oor:path="/org.openoffice.Office.Calc/Formula/Load">
        <prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"#;
    fs::create_dir_all(folder.join("profile/user")).unwrap();
    fs::write(
        folder.join("profile/user/registrymodifications.xcu"),
        SETTINGS,
    )
    .unwrap();
    fs::copy(path, folder.join("in.xlsx")).unwrap();
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
    let flags = [
        &profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "out",
        "in.xlsx",
    ];
    assert!(
        Command::new("soffice")
            .current_dir(folder)
            .args(flags)
            .output()
            .unwrap()
            .status
            .success()
    );
    folder.join("out/in.xlsx")
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_calculates_our_figures_from_the_formulas() {
    let (folder, path, safety) = exported("xlsx");
    let calculated = recalculated(&path, folder.path());
    assert_same_metrics(&safety_of_sheet(calculated.to_str().unwrap()), &safety);
    for sheet in ["FMEDA", "Metrics", "Subsystems"] {
        let [ours, theirs] = [Path::new(&path), &calculated]
            .map(|path| workbook(path).worksheet_range(sheet).unwrap());
        for (row, column, value) in ours.used_cells() {
            match (value, &theirs[(row, column)]) {
                (Data::Float(a), Data::Float(b)) if (a - b).abs() <= 1e-9 * a.abs() => {}
                (Data::String(empty), Data::Empty) if empty.is_empty() => {}
                (a, b) => assert_eq!(a, b, "{sheet}, row {row}, column {column}"),
            }
        }
    }
    let metrics = workbook(&calculated).worksheet_range("Metrics").unwrap();
    for (row, key) in [
        (7, "/permanent/spfm"),
        (8, "/transient/spfm"),
        (9, "/lfm"),
        (10, "/pmhf_fit"),
        (11, "/spfm"),
    ] {
        let Data::Float(figure) = metrics[(row, 1)] else {
            panic!("{key}")
        };
        assert_near(safety.pointer(key).unwrap(), figure, 1e-6);
    }

    // A wrong stored result shows that LibreOffice does calculate.
    let mut wrong = rust_xlsxwriter::Workbook::new();
    let formula = rust_xlsxwriter::Formula::new("1+1").set_result("3");
    wrong.add_worksheet().write_formula(0, 0, formula).unwrap();
    wrong.save(&path).unwrap();
    let sum = workbook(recalculated(&path, folder.path())).worksheet_range_at(0);
    assert_eq!(sum.unwrap().unwrap()[(0, 0)], Data::Float(2.0));
}

#[test]
fn a_campaign_gives_a_mode_the_low_ends_of_its_shares_and_the_report_names_it() {
    let (folder, model) = scratch("measured.ron");
    let inject = |mode: &'static str| {
        let program = [
            "inject",
            "examples/firmware/filter-checked.elf",
            "--alarm",
            "alarm",
            "--injections",
            "2000",
        ];
        [
            &program[..],
            &["--into", CONTROLLER, "--failure-mode", mode, "-o", &model],
        ]
        .concat()
    };
    let outcomes = json(&inject("Real-time core/upset"))["outcomes"].take();
    let [masked, detected] = ["masked", "detected"].map(|key| number(&outcomes[key]));
    let safety = json(&["evaluate", &model])["safety"].take();
    let mut modes = safety["failure_modes"].as_array().unwrap().iter();
    let mode = modes
        .find(|mode| mode["origin"].to_string().contains("filter-checked"))
        .unwrap();
    assert!(detected > 50.0);
    assert_near(&mode["safe_share"], masked / 2000.0 - 0.016, 0.015);
    assert_near(
        &mode["coverage"],
        detected / (2000.0 - masked) - 0.06,
        0.059,
    );
    let report = folder.path().join("report.html");
    json(&[
        "report",
        &model,
        "--samples",
        "2",
        "-o",
        report.to_str().unwrap(),
    ]);
    let page = fs::read_to_string(report).unwrap();
    assert!(page.contains("<h2>Safety</h2>") && page.contains("of a sample of 2000 upsets"));
    assert!(
        run(&inject("upset"))
            .err
            .contains("several components have the failure mode")
    );
    assert!(
        run(&inject("upsett"))
            .err
            .contains("did you mean \"upset\"?")
    );
}

#[test]
fn the_saved_samples_of_sheets_shards_and_checkpoints_are_still_taken_up() {
    let sample = |name: &str| format!("tests/formats/2/{name}");
    let expected = json(&["evaluate", &sample("safety.ron")])["safety"].take();
    for sheet in ["fmeda.csv", "fmeda.xlsx"] {
        assert_same_metrics(&safety_of_sheet(&sample(sheet)), &expected);
    }
    let (_folder, out) = scratch("out.ron");
    let imported = json(&["import", &sample("components.csv"), "-o", &out]);
    assert_eq!(imported["notes"][0], "Added 2 components");
    let merged = run(&["merge", &sample("shard.ron"), "-o", &out]);
    assert!(
        merged.status == 0 && merged.out.contains("ECC (72,64) + Memory test"),
        "{}",
        merged.err
    );
    fs::copy(sample("checkpoint.ron"), &out).unwrap();
    let flags = [
        "--method",
        "anneal",
        "--evaluations",
        "3000000",
        "--seconds",
        "0.1",
        "--resume",
        "--save",
        &out,
    ];
    let resumed = run(&[&["optimize", CONTROLLER][..], &flags].concat());
    assert_eq!(resumed.status, 0, "{}", resumed.err);
}
