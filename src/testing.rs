//! Helpers for the tests of every module.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::formats::examples::EXAMPLES;
use crate::formats::model_file;
use crate::model::{Model, Platform};
use crate::report::redundancy::Subject;

pub fn seeded_cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2017), failure_persistence: None, ..Config::default() }
}

pub fn example(index: usize) -> Model {
    model_file::read(EXAMPLES[index].text).unwrap()
}

/// A model from the fields that follow its version.
pub fn model(fields: &str) -> Model {
    model_file::read(&format!("(version: 1, {fields})")).unwrap()
}

pub fn subject(model: &Model) -> Subject {
    let (platform, design) = Platform::check(model).unwrap();
    Subject::new(Arc::new(platform), design)
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!(
        (actual - expected).abs() <= relative * expected.abs(),
        "{actual:e} is not within {relative:e} of {expected:e}"
    );
}
