use super::builder::{ReportBuilder, item_names};
use super::chart::Axis;
use super::diagram::Sheet;
use super::numbers;
use super::redundancy::library;
use crate::analysis::probability::Probability;
use crate::formats::examples::EXAMPLES;
use crate::formats::{components_csv, model_file};
use crate::model::{Connection, Kind, Model, Subsystem};
use crate::search::control::JobControl;
use crate::study::{Results, Settings, Start, Study};
use crate::testing::{allocation, example};

#[test]
fn nothing_below_one_prints_as_one() {
    let written = |fails: f64| {
        numbers::reliability(Probability {
            works: 1.0 - fails,
            fails,
        })
    };
    assert_eq!(
        [0.0269146302, 1.23e-9, 1e-20, 0.0].map(written),
        ["0.973085", "0.9999999988", "1 - 1.000e-20", "1"]
    );
    assert_eq!(
        [
            numbers::probability(0.999_999),
            numbers::figure(0.999_999),
            numbers::percent(0.999_99)
        ],
        ["9.999e-1", "0.9999", "99.9 %"]
    );
    assert_eq!(numbers::figure(f64::INFINITY), "∞");
}

#[test]
fn ticks_are_round_on_both_kinds_of_axis() {
    let labels = |axis: Axis, low, high| {
        axis.ticks(low, high, 6)
            .iter()
            .map(|&t| axis.tick_label(t))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        labels(Axis::linear(""), -0.05, 1.05),
        ["0", "0.2", "0.4", "0.6", "0.8", "1"]
    );
    assert_eq!(
        labels(
            Axis {
                log: true,
                ..Axis::default()
            },
            -20.5,
            -2.0
        ),
        ["1e-20", "1e-15", "1e-10", "1e-5"]
    );
    assert_eq!(
        labels(
            Axis {
                log: true,
                ..Axis::default()
            },
            -2.1,
            -0.9
        ),
        ["0.01", "0.02", "0.05", "0.1"]
    );
}

fn with_dossier(model: &Model, check: impl FnOnce(&ReportBuilder)) {
    let known = Results::restored(model, &allocation(model).platform)
        .map(Result::unwrap)
        .collect();
    check(&ReportBuilder::new(
        super::Assessment::new(model.clone()).into(),
        known,
        Settings::default(),
        4,
        &JobControl::default(),
    ));
}

/// Examples whose names are markup and formulas, each with the result of its own study.
fn with_hostile_names() -> Vec<Model> {
    let hostile = |example: usize| {
        let replacements = [
            ("Working RAM", "<script>x"),
            ("Main CPU", "=SUM(A1)"),
            ("SRAM 512 KiB", "@<script>&"),
            ("power_w: 0.35", "uses: {\"=<script>\": 1}"),
            ("Automotive", "</title><script>"),
            ("Brake", "+<script>"),
            ("IDCT", "<script>x"),
            ("DSP", "=<script>"),
            ("Decode", "-<script>"),
        ];
        let model = model_file::read(
            &replacements
                .iter()
                .fold(EXAMPLES[example].text.to_owned(), |text, (from, to)| {
                    text.replace(from, to)
                }),
        )
        .unwrap();
        let settings = Settings {
            evaluations: Some(40),
            ..Settings::default()
        };
        let (study, start) = (Study::suggested(&model), Start::of(model).unwrap());
        let results = study
            .search(&start, settings, &JobControl::default(), None)
            .unwrap();
        results.saved_in(
            results.best_in(&start.model, &start.platform).unwrap(),
            &start.platform,
        )
    };
    [2, 3, 5, 7].map(hostile).into()
}

#[test]
fn names_stay_text_in_every_export() {
    let mut unseen: Vec<&str> = item_names().collect();
    for model in with_hostile_names() {
        with_dossier(&model, |builder| {
            let page = builder.page().html().unwrap();
            assert!(!page.contains("<script") && page.contains("&lt;script&gt;x"));
            for name in item_names() {
                let Ok(item) = builder.item(name, usize::MAX) else {
                    continue;
                };
                unseen.retain(|other| *other != name);
                let text = String::from_utf8(item.encode(item.formats()[0]).unwrap()).unwrap();
                match item.formats()[0] {
                    "svg" => {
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
    with_dossier(&example(2), |builder| {
        let page = builder.page().html().unwrap();
        assert_eq!(
            (page.matches("<svg").count(), page.matches("<table").count()),
            (5, 10)
        );
        assert!(
            page.contains(&format!("Steadycore {}, seed 1", env!("CARGO_PKG_VERSION")))
                && page.contains("made up")
        );
        assert!(!page.contains("src=") && !page.contains("href="));
        let png = builder.item("tornado", 0).unwrap().encode("PNG").unwrap();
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
        let mut model = example(0);
        model.components.iter_mut().for_each(|component| {
            component.failure = crate::model::FailureLaw::Reliability(reliability)
        });
        with_dossier(&model, |builder| {
            assert!(!builder.page().html().unwrap().contains("NaN"))
        });
    }
}

#[test]
fn exported_components_import_as_they_were() {
    let model = with_hostile_names().remove(0);
    assert_eq!(
        components_csv::read(&library::importable(&model).to_csv())
            .unwrap()
            .components,
        model.components
    );
}

#[test]
fn laid_out_cards_do_not_overlap_and_a_twelve_port_bus_has_no_crossing() {
    let mut bus = Model {
        subsystems: vec![Subsystem::new("Bus", Kind::Interconnect)],
        ..Model::default()
    };
    for index in 0..12 {
        let (name, kind) = (
            format!("S{index}"),
            [Kind::Memory, Kind::Processor][index % 2],
        );
        bus.subsystems[0].ports.push(name.clone());
        bus.subsystems.push(Subsystem {
            ports: vec!["bus".into()],
            ..Subsystem::new(&name, kind)
        });
        bus.connections.push(Connection {
            from: (name.clone(), "bus".into()),
            to: ("Bus".into(), name),
        });
    }
    for model in [example(0), example(1), example(2), bus.clone()] {
        let cards = Sheet::Platform.diagram(&model).cards;
        for (i, a) in cards.iter().enumerate() {
            let is_apart = |b: &super::diagram::Card| {
                (0..2).any(|k| {
                    a.corner[k] + a.size[k] < b.corner[k] || b.corner[k] + b.size[k] < a.corner[k]
                })
            };
            assert!(cards[i + 1..].iter().all(is_apart), "{}", model.name);
        }
    }
    let wires = Sheet::Platform.diagram(&bus).wires;
    for (a, b) in wires
        .iter()
        .flat_map(|a| wires.iter().map(move |b| (a.curve, b.curve)))
    {
        if a[3][1] == b[3][1] && a[0][0] < b[0][0] {
            assert!(a[3][0] + 40.0 < b[3][0]);
        }
    }
}

#[test]
fn new_processors_join_the_row_of_the_drawn_ones() {
    let mut model = crate::testing::example(8);
    Sheet::place_missing(&mut model);
    let drawn = Sheet::Platform.corners(&model);
    let new = crate::model::Subsystem {
        position: None,
        ..model.subsystems[0].clone()
    };
    model.subsystems.extend([new.clone(), new]);
    let corners = Sheet::Platform.corners(&model);
    let pitch = drawn[1][0] - drawn[0][0];
    assert_eq!(
        corners,
        [
            &drawn[..],
            &[-1.0, 4.0].map(|step| [drawn[0][0] + step * pitch, drawn[0][1]])
        ]
        .concat()
    );
}
