//! Tests that every reader copes with damaged files and other encodings. `STEADYCORE_MUTATIONS`
//! sets the number of seeded mutations of each sample.

use std::fs;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::import;
use super::waveform::{Corrections, Waveform, is_waveform};
use crate::analysis::Assessment;
use crate::disk;
use crate::formats::model_file::{self, ModelFile};
use crate::model::Model;
use crate::panics::catch_panic;
use crate::random::random;
use crate::search::control::JobControl;
use crate::study::{FrontView, STUDIES, SearchContext, Settings, exported, record_problems, views};
use crate::testing::{mutated, mutation_count};

const SAMPLES: [&str; 21] = [
    "models/safety-controller.ron",
    "tests/cases/wear-out.ron",
    "tests/cases/mc-registers.ron",
    "tests/formats/1/results.ron",
    "tests/formats/1/schedule-results.ron",
    "tests/formats/1/voltage-results.ron",
    "tests/formats/1/components.csv",
    "tests/formats/2/system-results.ron",
    "tests/formats/2/safety.ron",
    "tests/cases/safety/lockstep.csv",
    "tests/cases/safety/as-written.csv",
    "tests/cases/campaign.csv",
    "tests/cases/counter.vcd",
    "tests/cases/quirks.tgff",
    "tests/cases/quirks.xml",
    "tests/cases/two.flp",
    "tests/cases/two.ptrace",
    "tests/cases/two.config",
    "models/scrubbed-fpga.ron",
    "tests/cases/groups/mesh-2x2.ron",
    "tests/cases/groups/pumps.xml",
];

fn read(path: &std::path::Path) -> Result<ModelFile, disk::FileError> {
    let base = || model_file::read(include_str!("../../tests/cases/wear-out.ron")).unwrap();
    let model = match disk::extension(path).as_str() {
        "ron" => return Ok(disk::read_model(path)?.0),
        _ if is_waveform(path) => {
            let waveform = Waveform::open(path)?;
            let control = JobControl::default();
            let survey = waveform.survey(None, &Corrections::default(), &control);
            let survey = survey.map_err(|refusal| {
                disk::FileError::Content(path.to_owned(), vec![refusal.to_string()])
            })?;
            waveform
                .profiles(&survey, &control)?
                .added_to(&Model::default())
                .model
        }
        "ptrace" => {
            import(
                path,
                &import(
                    "tests/cases/two.flp".as_ref(),
                    &Model::default(),
                    &Default::default(),
                )?
                .model,
                &Default::default(),
            )?
            .model
        }
        "config" => import(path, &base(), &Default::default())?.model,
        _ => import(path, &Model::default(), &Default::default())?.model,
    };
    Ok(model.into())
}

/// Runs one of the studies that suit the model for a moment, and prints the model and the result.
fn search_and_print(assessment: &Assessment, turn: u64) {
    let names = Vec::from_iter(
        STUDIES
            .iter()
            .flat_map(|study| study.views().evaluate_tables)
            .chain(views::MISSION_TABLES)
            .chain(views::SAFETY_TABLES)
            .copied(),
    );
    for table in views::printed_tables(assessment, &names) {
        table.to_text();
    }
    if let Ok(workbook) = views::item(assessment, "fmeda", usize::MAX) {
        workbook.encode("xlsx").unwrap();
    }
    let studies = Vec::from_iter(STUDIES.iter().filter(|study| {
        study.missing_input(&assessment.model).is_none() && study.can_search(assessment)
    }));
    let (Some(study), Ok(system)) = (
        studies.get(turn as usize % studies.len().max(1)),
        assessment.system(),
    ) else {
        return;
    };
    let context = SearchContext {
        system,
        settings: Settings {
            evaluations: Some(20),
            best_only: true,
            ..Settings::default()
        },
        control: &JobControl::for_seconds(Some(0.02)),
        preview: None,
    };
    if let Ok(front) = &study.optimize(context) {
        let view = FrontView { front, system };
        let _ = (
            view.table(views::MAX_PRINTED_ROWS).to_text(),
            view.json(None),
            front.best_model(system),
        );
    }
}

#[test]
fn no_mutation_of_a_file_causes_a_panic() {
    let count = mutation_count();
    let folder = tempfile::tempdir().unwrap();
    let mut panics = Vec::new();
    let mut accepted = 0;
    for (stream, sample) in (0..).zip(SAMPLES) {
        let text = fs::read_to_string(sample).unwrap();
        let path = folder.path().join(sample.rsplit('/').next().unwrap());
        for seed in 0..count {
            let changed = mutated(&text, &mut random(seed, stream));
            fs::write(&path, &changed).unwrap();
            let outcome = catch_panic(|| {
                let Ok(ModelFile { mut model, records }) = read(&path) else {
                    return;
                };
                model.lifetime.trials = model.lifetime.trials.or(Some(100)).min(Some(100));
                let assessment = Assessment::new(model);
                let _ = (
                    views::evaluation_json(&assessment),
                    record_problems(&assessment, &records),
                    views::item(&assessment, "harden", usize::MAX),
                    views::item(&assessment, "pnr-time", usize::MAX),
                );
                model_file::read(&exported(&assessment).write()).unwrap();
                search_and_print(&assessment, seed);
                accepted += 1;
            });
            let changes = || {
                changed
                    .lines()
                    .filter(|line| !text.contains(line))
                    .take(3)
                    .map(|line| crate::report::shortened(line, 200))
                    .collect::<Vec<_>>()
            };
            if let Err(cause) = outcome {
                panics.push(format!(
                    "{sample}, seed {seed}: {cause}, with {:?}",
                    changes()
                ));
            }
        }
    }
    assert!(
        panics.is_empty() && accepted > 2 * count,
        "{accepted} were read\n{}",
        panics.join("\n")
    );
}

#[test]
fn every_text_format_reads_the_same_in_every_encoding() {
    let folder = tempfile::tempdir().unwrap();
    for sample in SAMPLES {
        let text = fs::read_to_string(sample).unwrap();
        let path = folder.path().join(sample.rsplit('/').next().unwrap());
        let wide = |order: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(order)
                .collect()
        };
        let encodings: [Vec<u8>; 6] = [
            format!("\u{feff}{text}").into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            encoding_rs::WINDOWS_1252
                .encode(text.trim_start_matches('\u{feff}'))
                .0
                .into(),
            text.replace('\n', "\r\n").into(),
            (text.replace('\n', " \t\n") + "\n\n").into(),
        ];
        let expected = read(sample.as_ref()).unwrap();
        for (encoding, bytes) in encodings.iter().enumerate() {
            fs::write(&path, bytes).unwrap();
            assert!(
                read(&path).unwrap() == expected,
                "{sample} in encoding {encoding}"
            );
        }
    }
}

#[test]
fn a_model_beyond_a_limit_is_refused_before_any_work() {
    let mut options = crate::synthetic::platform(40, 1);
    for subsystem in &mut options.subsystems {
        subsystem.strategies = vec![crate::model::Strategy::Parallel {
            min: 1,
            max: 90,
            mix: true,
        }];
    }
    let mut resources = crate::synthetic::platform(1, 1);
    for index in 0..70 {
        resources.components[0].set_amount(&format!("r{index}"), 1.0);
    }
    for (model, expected) in [
        (options, "together allow more than"),
        (resources, "72 resources, and the limit is 64"),
    ] {
        let problems = Assessment::new(model).problems;
        assert!(problems[0].message.contains(expected), "{problems:?}");
    }
}

/// `counter.vcd` as GTKWave's vcd2fst packs it: with LZ4, with zlib, and with zlib around the
/// whole.
const FST_SAMPLES: [&str; 3] = [
    "tests/cases/fst/lz4.fst",
    "tests/cases/fst/zlib.fst",
    "tests/cases/fst/wrapped.fst",
];

#[test]
fn an_fst_reads_as_its_vcd_and_no_mutation_of_it_ends_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let expected = read("tests/cases/counter.vcd".as_ref()).unwrap();
    let path = folder.path().join("damaged.fst");
    let mut refused = 0;
    for (stream, sample) in (0..).zip(FST_SAMPLES) {
        assert_eq!(
            read(sample.as_ref()).unwrap().model.subsystems,
            expected.model.subsystems
        );
        for seed in 0..25 * mutation_count() {
            let mut bytes = fs::read(sample).unwrap();
            let random = &mut random(seed, stream);
            let offset = random.random_range(0..bytes.len());
            let run = bytes[offset..]
                .iter_mut()
                .take(*[1, 1, 1, 2, 5, 9].choose(random).unwrap());
            match random.random_range(0..8) {
                0 => bytes.truncate(offset),
                1 => _ = bytes.remove(offset),
                2..5 => {
                    for byte in run {
                        *byte = random.random();
                    }
                }
                kind => {
                    for byte in run {
                        *byte = [0, 0x10, 0xff][kind - 5];
                    }
                }
            }
            fs::write(&path, bytes).unwrap();
            refused += u64::from(read(&path).is_err());
        }
    }
    assert!(refused > 25 * mutation_count(), "{refused}");
}

#[test]
fn a_waveform_is_not_read_once_it_is_stopped_or_has_changed() {
    let path = "tests/cases/counter.vcd".as_ref();
    let control = JobControl::default();
    let waveform = Waveform::open(path).unwrap();
    let mut survey = waveform
        .survey(None, &Corrections::default(), &control)
        .unwrap();
    control.stop();
    assert!(
        waveform
            .profiles(&survey, &control)
            .err()
            .unwrap()
            .to_string()
            .contains("was stopped")
    );
    survey.signals[1].bits += 1;
    assert!(
        waveform
            .profiles(&survey, &JobControl::default())
            .err()
            .unwrap()
            .to_string()
            .contains("has changed")
    );
}

#[test]
fn an_fst_that_states_absurd_sizes_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let whole = fs::read(FST_SAMPLES[0]).unwrap();
    let after = |text: &[u8]| {
        whole
            .windows(text.len())
            .position(|window| window == text)
            .unwrap()
            + text.len()
    };
    let cases: [(usize, &[u8], &str); 3] = [
        (331, &[0xff; 8], "a block's length"),
        (331, &[0; 8], "has no length"),
        (after(b"clk\0\x01"), &[0x7f], "not declared"),
    ];
    for (offset, bytes, expected) in cases {
        let path = folder.path().join("absurd.fst");
        fs::write(
            &path,
            [&whole[..offset], bytes, &whole[offset + bytes.len()..]].concat(),
        )
        .unwrap();
        let error = read(&path).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn no_damage_to_a_workbook_ends_the_program() {
    let folder = tempfile::tempdir().unwrap();
    for (stream, name) in (0..).zip(["parts.xlsx", "parts.ods"]) {
        let path = folder.path().join(name);
        let is_refused = |seed: &u64| {
            let mut bytes = fs::read(format!("tests/cases/{name}")).unwrap();
            let random = &mut random(*seed, stream);
            for _ in 0..4 {
                let offset = random.random_range(0..bytes.len());
                bytes[offset] = random.random();
            }
            fs::write(&path, bytes).unwrap();
            read(&path).is_err()
        };
        assert!((0..5 * mutation_count()).filter(is_refused).count() > 0);
    }
}
