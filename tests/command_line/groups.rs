//! Groups and fault trees on the command line.

use std::fs;
use std::process::Command;

use crate::program::{json, run, scratch};

#[track_caller]
fn assert_close(actual: &serde_json::Value, expected: f64, relative: f64) {
    let actual = actual.as_f64().unwrap();
    assert!(
        (actual - expected).abs() <= relative * expected,
        "{actual:e} is not {expected:e}"
    );
}

/// The examples, and the cases with groups.
fn models() -> Vec<String> {
    let entries = ["models", "tests/cases/groups"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path().to_str().unwrap().to_owned());
    paths
        .filter(|path| path.ends_with(".ron") && !path.ends_with("library.ron"))
        .collect()
}

#[test]
fn the_cases_match_their_enumerated_values() {
    let table = fs::read_to_string("tests/cases/groups/expected.csv").unwrap();
    assert_eq!(table.lines().count(), 6);
    for (name, expected) in table
        .lines()
        .skip(1)
        .map(|line| line.split_once(',').unwrap())
    {
        let path = format!("tests/cases/groups/{name}");
        for found in [
            json(&["evaluate", &path]),
            json(&["evaluate", &path, "--probability-only"]),
        ] {
            assert_close(&found["unreliability"], expected.parse().unwrap(), 1e-11);
            assert_close(
                &found["mission"]["unreliability"],
                expected.parse().unwrap(),
                1e-11,
            );
        }
    }
}

#[test]
fn an_exported_tree_imports_to_the_same_failure() {
    let ((_folder, tree), (_other, imported)) = (scratch("tree.xml"), scratch("tree.ron"));
    for model in models() {
        let (whole, quick) = (
            json(&["evaluate", &model]),
            json(&["evaluate", &model, "--probability-only"]),
        );
        assert_close(
            &quick["mission"]["unreliability"],
            whole["mission"]["unreliability"].as_f64().unwrap(),
            1e-12,
        );
        json(&["export", &model, "fault-tree", "-o", &tree]);
        json(&["import", &tree, "-o", &imported]);
        let again = json(&["evaluate", &imported, "--probability-only"]);
        assert_close(
            &again["unreliability"],
            whole["unreliability"].as_f64().unwrap(),
            1e-10,
        );
    }
}

#[test]
fn any_name_stays_text_in_a_tree_and_in_a_frame() {
    let ((_folder, model), (_other, output)) = (scratch("names.ron"), scratch("tree.xml"));
    let text = fs::read_to_string("tests/cases/groups/bridge.ron").unwrap();
    fs::write(
        &model,
        text.replace(r#""A""#, r#""核 <b>""#)
            .replace(r#""B""#, r#""核 &b""#)
            .replace("Upper", "<i>"),
    )
    .unwrap();
    json(&["export", &model, "fault-tree", "-o", &output]);
    let drawing = output.replace(".xml", ".svg");
    json(&["export", &model, "diagram", "-o", &drawing]);
    assert!(
        fs::read_to_string(&output)
            .unwrap()
            .contains("<label>核 &lt;b&gt;</label>")
    );
    assert!(
        fs::read_to_string(&drawing)
            .unwrap()
            .contains(">&lt;i&gt;: 2 of 2</text>")
    );
    json(&["import", &output, "-o", &model]);
    assert_close(
        &json(&["evaluate", &model])["unreliability"],
        2.152e-2,
        1e-12,
    );
}

#[test]
fn a_faulty_group_gets_its_line_and_an_uncredited_route_a_note() {
    let (_folder, path) = scratch("buses.ron");
    let text = fs::read_to_string("tests/cases/groups/two-buses.ron").unwrap();
    fs::write(&path, text.replace("connected: true", "needs: 3")).unwrap();
    let refused = run(&["evaluate", &path, "--probability-only"]);
    assert!(
        refused.status == 1
            && refused
                .err
                .contains("line 20: error: group \"Cores\": needs is 3"),
        "{}",
        refused.err
    );
    fs::write(&path, text.replace(", connected: true", "")).unwrap();
    assert!(
        run(&["evaluate", &path])
            .out
            .contains("The wires give a way round Bus A, Bus B")
    );
}

/// Returns the probability that SCRAM finds for the tree's only top gate, to its six digits.
fn by_scram(tree: &str) -> f64 {
    let output = Command::new("scram")
        .args(["--bdd", "--probability", "true", "--limit-order", "1", tree])
        .output()
        .unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        report.matches("<sum-of-products").count(),
        1,
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let (_, result) = report.split_once("<sum-of-products").unwrap();
    result
        .split("probability=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
#[ignore = "needs SCRAM"]
fn scram_agrees_on_exported_and_imported_trees() {
    let folder = tempfile::tempdir().unwrap();
    let [tree, imported] =
        ["tree.xml", "tree.ron"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    for model in models() {
        json(&["export", &model, "fault-tree", "-o", &tree]);
        assert_close(
            &json(&["evaluate", &model, "--probability-only"])["unreliability"],
            by_scram(&tree),
            1e-5,
        );
    }
    json(&["import", "tests/cases/groups/pumps.xml", "-o", &imported]);
    assert_close(
        &json(&["evaluate", &imported])["unreliability"],
        by_scram("tests/cases/groups/pumps.xml"),
        1e-5,
    );
}
