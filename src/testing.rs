//! Helpers for the tests of every module.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::{Model, System};
use crate::random::Random;

pub fn seeded_cases(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2017),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The system of a model whose platform has no errors.
pub fn system(model: &Model) -> Arc<System> {
    let (system, problems) = System::check(Arc::new(model.clone()));
    system.unwrap_or_else(|| panic!("{problems:?}"))
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!(
        (actual - expected).abs() <= relative * expected.abs(),
        "{actual:e} is not within {relative:e} of {expected:e}"
    );
}

/// How many mutations of each sample a fuzzing test tries.
pub fn mutation_count() -> u64 {
    std::env::var("STEADYCORE_MUTATIONS").map_or(40, |count| count.parse().unwrap())
}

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
pub fn mutated(text: &str, random: &mut Random) -> String {
    let mut words: Vec<&str> = text
        .split_inclusive(|c: char| !c.is_alphanumeric() && c != '.' && c != '_')
        .collect();
    let mut own = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let numbers: Vec<usize> = (0..words.len())
            .filter(|&place| words[place].starts_with(|c: char| c.is_ascii_digit()))
            .collect();
        let (place, other) = (
            random.random_range(0..words.len()),
            random.random_range(0..words.len()),
        );
        match random.random_range(0..10) {
            0 => words[place] = "",
            1 => words[place] = words[other],
            2 => words[place] = WORDS.choose(random).unwrap(),
            3 => words
                .iter_mut()
                .skip(place)
                .take(other % 40)
                .for_each(|word| *word = ""),
            4 => words.extend_from_within(place.min(other)..place.max(other)),
            _ => own.push((
                numbers.choose(random).copied().unwrap_or(place),
                WORDS[..12].choose(random).unwrap(),
            )),
        }
    }
    let word = |(place, word): (usize, &&str)| {
        let end = word.trim_start_matches(|c: char| c.is_alphanumeric() || c == '.');
        own.iter()
            .find(|own| own.0 == place)
            .map_or(word.to_string(), |(_, number)| format!("{number}{end}"))
    };
    words.iter().enumerate().map(word).collect()
}
