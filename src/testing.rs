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

/// Returns the system of a model whose platform has no errors.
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

/// How many of the [`WORDS`], from the first, are numbers.
const NUMERIC_WORDS: usize = 12;
/// The words that a mutation puts into a text.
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

/// Returns `text` with a few random changes. Most of them replace a whole number, because a file
/// that still parses exercises more of the program.
pub fn mutated(text: &str, random: &mut Random) -> String {
    let mut words: Vec<&str> = text
        .split_inclusive(|c: char| !c.is_alphanumeric() && c != '.' && c != '_')
        .collect();
    let mut number_changes = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let numbers: Vec<usize> = (0..words.len())
            .filter(|&position| words[position].starts_with(|c: char| c.is_ascii_digit()))
            .collect();
        let position = random.random_range(0..words.len());
        let other = random.random_range(0..words.len());
        match random.random_range(0..10) {
            0 => words[position] = "",
            1 => words[position] = words[other],
            2 => words[position] = WORDS.choose(random).unwrap(),
            3 => {
                for word in words.iter_mut().skip(position).take(other % 40) {
                    *word = "";
                }
            }
            4 => words.extend_from_within(position.min(other)..position.max(other)),
            _ => number_changes.push((
                numbers.choose(random).copied().unwrap_or(position),
                WORDS[..NUMERIC_WORDS].choose(random).unwrap(),
            )),
        }
    }
    let word = |(position, word): (usize, &&str)| {
        let end = word.trim_start_matches(|c: char| c.is_alphanumeric() || c == '.');
        number_changes
            .iter()
            .find(|(changed, _)| *changed == position)
            .map_or(word.to_string(), |(_, number)| format!("{number}{end}"))
    };
    words.iter().enumerate().map(word).collect()
}
