//! Tests of the mission figure. The program's tests compare it with `tests/cases/mission`.

/// Reads a model of `tests/cases`.
macro_rules! case {
    ($name:literal) => {
        crate::formats::model_file::read(include_str!(concat!(
            "../../../../tests/cases/",
            $name,
            ".ron"
        )))
        .unwrap()
    };
}

mod closed_forms;
mod groups;
mod properties;
mod simulator;

use super::MissionRisk;
use crate::analysis::{Evaluation, Wanted, evaluate};

use crate::model::Model;
use crate::testing::system;

fn evaluated(model: &Model) -> Evaluation {
    let system = system(model);
    let evaluation = evaluate(&system, &system.current, Wanted::Everything);
    assert!(evaluation.is_valid(), "{:?}", evaluation.problems);
    evaluation
}

fn risk(model: &Model) -> MissionRisk {
    evaluated(model).mission_risk().unwrap().clone()
}
