//! Helpers for tests that state a model as text.

use super::model_file;
use crate::model::Model;

/// Reads a model from the fields that follow its version.
pub fn model(fields: &str) -> Model {
    model_file::read(&format!("(version: 1, {fields})")).unwrap()
}

/// A controller with functions, software and most strategies, and with no safety level.
pub fn controller() -> Model {
    model_file::read(include_str!("../../tests/cases/controller.ron")).unwrap()
}
