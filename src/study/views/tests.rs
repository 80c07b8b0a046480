//! Tests of the report items and their exports.

use std::collections::BTreeSet;

use super::items::{self, Build};
use super::{ChartTab, ReportBuilder, TableTab, item_names};
use crate::analysis::Assessment;
use crate::formats::component_table;
use crate::formats::examples::{
    Example, FANLESS_DECODER, FOUR_CORE_DECODER, SAFETY_CONTROLLER, SCRUBBED_FPGA, SIX_SUBSYSTEMS,
    VIDEO_DECODER,
};
use crate::formats::model_file::{self, ModelFile};
use crate::formats::records::Records;
use crate::report::redundancy::library;
use crate::search::control::JobControl;
use crate::study::{Front, STUDIES, Settings, StudyRef};
use crate::testing::system;

#[test]
fn no_two_items_share_a_name() {
    let mut seen = BTreeSet::new();
    for name in item_names() {
        assert!(seen.insert(name), "{name}");
    }
}

#[test]
fn each_name_in_a_studys_views_is_an_item_that_needs_no_search() {
    for study in STUDIES {
        let views = study.views();
        let mut names = [views.evaluate_tables, views.best_design_tables].concat();
        for tab in views.table_tabs {
            if let TableTab::Item(_, name) = tab {
                names.push(name);
            }
        }
        let chart_tabs = views.chart_tabs.iter().map(|&(tab, _)| tab);
        for tab in chart_tabs.chain(views.opening_chart) {
            if let ChartTab::Item(name) = tab {
                names.push(name);
            }
        }
        for name in names {
            let build = items::find(name).map(|item| &item.build);
            assert!(
                matches!(build, Ok(Build::FromDesign(_))),
                "{study:?}: {name}"
            );
        }
    }
}

fn with_builder(file: impl Into<ModelFile>, check: impl FnOnce(&ReportBuilder)) {
    let ModelFile { model, records } = file.into();
    let system = system(&model);
    let restored = |saved| Front::restored(saved, &model, &system).unwrap();
    check(&ReportBuilder::new(
        Assessment::new(model.clone()).into(),
        records.fronts.iter().map(restored).collect(),
        Settings::default(),
        4,
        &JobControl::default(),
    ));
}

/// Returns examples whose names contain markup and formulas. Each carries a saved front of its
/// suggested study.
fn with_hostile_names() -> Vec<ModelFile> {
    let hostile = |example: Example| {
        let replacements = [
            ("Working RAM", "<script>x"),
            ("Main CPU", "=SUM(A1)"),
            ("SRAM 512 KiB", "@<script>&"),
            ("power_w: 0.35", "uses: {\"=<script>\": 1}"),
            ("Automotive", "</title><script>"),
            ("Brake", "+<script>"),
            ("IDCT", "<script>x"),
            ("Boot flash", "@<script>&"),
            ("User logic", "<script>x"),
            ("DSP", "=<script>"),
            ("Decode", "-<script>"),
        ];
        let mut text = example.text.to_owned();
        for (from, to) in replacements {
            text = text.replace(from, to);
        }
        let model = model_file::read(&text).unwrap();
        let settings = Settings {
            evaluations: Some(40),
            ..Settings::default()
        };
        let study = StudyRef::suggested(&model, &Records::default());
        let (front, system) = study.front_of(&model, settings);
        front.saved_in(front.best_model(&system).unwrap().into(), &system)
    };
    [
        SAFETY_CONTROLLER,
        VIDEO_DECODER,
        FANLESS_DECODER,
        FOUR_CORE_DECODER,
        SCRUBBED_FPGA,
    ]
    .map(hostile)
    .into()
}

#[test]
fn names_stay_text_in_every_export() {
    let mut unseen: Vec<&str> = item_names().collect();
    for file in with_hostile_names() {
        with_builder(file, |builder| {
            let page = builder.page().html().unwrap();
            assert!(!page.contains("<script") && page.contains("&lt;script&gt;x"));
            for name in item_names() {
                let Ok(item) = builder.item(name) else {
                    continue;
                };
                unseen.retain(|other| *other != name);
                let format = *item
                    .formats()
                    .iter()
                    .find(|&&format| format != "xlsx")
                    .unwrap();
                let text = String::from_utf8(item.encode(format).unwrap()).unwrap();
                match format {
                    "svg" | "xml" => {
                        assert!(
                            !text.contains("<script") && roxmltree::Document::parse(&text).is_ok(),
                            "{name}"
                        )
                    }
                    "csv" => {
                        let mut reader = csv::ReaderBuilder::new()
                            .has_headers(false)
                            .from_reader(text.as_bytes());
                        let is_formula = |cell: &str| {
                            cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err()
                        };
                        assert!(
                            reader
                                .records()
                                .all(|row| !row.unwrap().iter().any(is_formula)),
                            "{name}"
                        );
                    }
                    other => assert!(["txt", "flp"].contains(&other)),
                }
            }
        });
    }
    assert_eq!(unseen, [""; 0]);
}

#[test]
fn the_report_is_self_contained_and_has_every_part() {
    with_builder(SAFETY_CONTROLLER.model(), |builder| {
        let page = builder.page().html().unwrap();
        assert_eq!(
            (page.matches("<svg").count(), page.matches("<table").count()),
            (7, 12)
        );
        assert!(
            page.contains(&format!("Steadycore {}, seed 1", env!("CARGO_PKG_VERSION")))
                && page.contains("made up")
        );
        assert!(!page.contains("src=") && !page.contains("href="));
        let png = builder.item("tornado").unwrap().encode("PNG").unwrap();
        assert_eq!(
            png::Decoder::new(std::io::Cursor::new(png))
                .read_info()
                .unwrap()
                .info()
                .size(),
            (1720, 920)
        );
    });
}

#[test]
fn a_platform_that_never_or_always_fails_still_gets_a_report() {
    for reliability in [0.0, 1.0] {
        let mut model = SIX_SUBSYSTEMS.model();
        for component in &mut model.components {
            component.failure = crate::model::FailureLaw::Reliability(reliability);
        }
        with_builder(model, |builder| {
            assert!(!builder.page().html().unwrap().contains("NaN"))
        });
    }
}

#[test]
fn exported_components_import_as_they_were() {
    let mut model = with_hostile_names().remove(0).model;
    // The table has a transient share in place of the failure modes.
    for part in &mut model.components {
        part.transient_share = part.upset_share();
        part.failure_modes = Default::default();
    }
    assert_eq!(
        component_table::read(&library::importable(&model).to_csv()).unwrap(),
        model.components
    );
}
