//! Seeded mutation of every kind of file that we read. `STEADYCORE_MUTATIONS` sets how many for each sample.

use std::fs;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::import;
use super::waveform::{Corrections, Waveform, is_waveform};
use crate::disk;
use crate::formats::model_file;
use crate::model::Model;
use crate::panics::caught;
use crate::random::{Random, random};
use crate::report::Assessment;

const SAMPLES: [&str; 14] = [
    "models/safety-controller.ron",
    "tests/cases/wear-out.ron",
    "tests/cases/mc-registers.ron",
    "tests/formats/1/results.ron",
    "tests/formats/1/schedule-results.ron",
    "tests/formats/1/voltage-results.ron",
    "tests/formats/1/components.csv",
    "tests/cases/campaign.csv",
    "tests/cases/counter.vcd",
    "tests/cases/quirks.tgff",
    "tests/cases/quirks.xml",
    "tests/cases/two.flp",
    "tests/cases/two.ptrace",
    "tests/cases/two.config",
];
const WORDS: [&str; 22] = [
    "0",
    "-1",
    "1",
    "2",
    "1e308",
    "1e-320",
    "NaN",
    "inf",
    "4294967295",
    "18446744073709551616",
    "999",
    "0.5",
    "",
    "é",
    "\"",
    "(",
    "]",
    "{",
    "<",
    ",",
    "\n",
    "\u{0}",
];

/// Changes whole words mostly, as a file that still parses reaches further.
fn mutated(text: &str, random: &mut Random) -> String {
    let mut words: Vec<&str> =
        text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').collect();
    let mut own = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let numbers: Vec<usize> = (0..words.len())
            .filter(|&place| words[place].starts_with(|c: char| c.is_ascii_digit()))
            .collect();
        let (place, other) = (random.random_range(0..words.len()), random.random_range(0..words.len()));
        match random.random_range(0..10) {
            0 => words[place] = "",
            1 => words[place] = words[other],
            2 => words[place] = WORDS.choose(random).unwrap(),
            3 => words.iter_mut().skip(place).take(other % 40).for_each(|word| *word = ""),
            4 => words.extend_from_within(place.min(other)..place.max(other)),
            _ => own.push((
                numbers.choose(random).copied().unwrap_or(place),
                WORDS[..12].choose(random).unwrap(),
            )),
        }
    }
    let word = |(place, word): (usize, &&str)| {
        let end = word.trim_start_matches(|c: char| c.is_alphanumeric() || c == '.');
        own.iter().find(|own| own.0 == place).map_or(word.to_string(), |(_, number)| format!("{number}{end}"))
    };
    words.iter().enumerate().map(word).collect()
}

fn read(path: &std::path::Path) -> Result<Model, disk::FileError> {
    let base = || model_file::read(include_str!("../../tests/cases/wear-out.ron")).unwrap();
    Ok(match disk::extension(path).as_str() {
        "ron" => disk::read_model(path)?.0,
        _ if is_waveform(path) => {
            let waveform = Waveform::open(path)?;
            waveform
                .added_to(
                    &Model::default(),
                    waveform.profiles(&waveform.survey(None, &Corrections::default())?)?,
                )
                .model
        }
        "ptrace" => {
            import(
                path,
                &import("tests/cases/two.flp".as_ref(), &Model::default(), &Default::default())?.model,
                &Default::default(),
            )?
            .model
        }
        "config" => import(path, &base(), &Default::default())?.model,
        _ => import(path, &Model::default(), &Default::default())?.model,
    })
}

#[test]
fn no_mutation_of_a_file_causes_a_panic() {
    let count = std::env::var("STEADYCORE_MUTATIONS").map_or(40, |count| count.parse().unwrap());
    let (folder, mut panics, mut accepted) = (tempfile::tempdir().unwrap(), Vec::new(), 0);
    for (stream, sample) in (0..).zip(SAMPLES) {
        let (text, path) =
            (fs::read_to_string(sample).unwrap(), folder.path().join(sample.rsplit('/').next().unwrap()));
        for seed in 0..count {
            let changed = mutated(&text, &mut random(seed, stream));
            fs::write(&path, &changed).unwrap();
            let used = caught(|| {
                let Ok(mut model) = read(&path) else { return };
                model.lifetime.trials = model.lifetime.trials.or(Some(100)).min(Some(100));
                let assessment = Assessment::new(model);
                let _ = (
                    assessment.json(),
                    assessment.record_problems(),
                    assessment.exhibit("harden"),
                    assessment.exhibit("pnr-time"),
                );
                model_file::read(&model_file::write(&assessment.exported())).unwrap();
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
            panics.extend(
                used.err().map(|cause| format!("{sample}, seed {seed}: {cause}, with {:?}", changes())),
            );
        }
    }
    assert!(panics.is_empty() && accepted > 2 * count, "{accepted} were read\n{}", panics.join("\n"));
}

#[test]
fn every_text_format_reads_the_same_in_every_dress() {
    let folder = tempfile::tempdir().unwrap();
    for sample in SAMPLES {
        let (text, path) =
            (fs::read_to_string(sample).unwrap(), folder.path().join(sample.rsplit('/').next().unwrap()));
        let wide =
            |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
        let dresses: [Vec<u8>; 6] = [
            format!("\u{feff}{text}").into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(text.trim_start_matches('\u{feff}')).0.into(),
            text.replace('\n', "\r\n").into(),
            (text.replace('\n', " \t\n") + "\n\n").into(),
        ];
        let expected = read(sample.as_ref()).unwrap();
        for (dress, bytes) in dresses.iter().enumerate() {
            fs::write(&path, bytes).unwrap();
            assert!(read(&path).unwrap() == expected, "{sample} in dress {dress}");
        }
    }
}

#[test]
fn a_model_beyond_a_limit_is_refused_before_any_work() {
    let mut options = crate::synthetic::platform(40, 1);
    options.subsystems.iter_mut().for_each(|own| {
        own.strategies = vec![crate::model::Strategy::Parallel { min: 1, max: 90, mix: true }]
    });
    let mut resources = crate::synthetic::platform(1, 1);
    (0..70).for_each(|index| resources.components[0].set_amount(&format!("r{index}"), 1.0));
    for (model, expected) in
        [(options, "together allow more than"), (resources, "72 resources, and the limit is 64")]
    {
        let problems = Assessment::new(model).problems;
        assert!(problems[0].message.contains(expected), "{problems:?}");
    }
}
