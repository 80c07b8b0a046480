//! Helpers for tests that state a model as text.

use super::model_file;
use crate::model::Model;

/// Reads a model from the fields that follow its version.
pub fn model(fields: &str) -> Model {
    model_file::read(&format!("(version: 1, {fields})")).unwrap()
}
