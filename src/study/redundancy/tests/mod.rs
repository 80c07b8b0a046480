mod brute_force;
mod published;
mod uncertainty;

use super::{Outcome, optimize};
use crate::model::{Model, Platform};
use crate::search::control::JobControl;
use crate::study::{Method, Settings};

fn solve_with(model: &Model, settings: Settings) -> Outcome {
    let (platform, design) = Platform::check(model).unwrap();
    optimize(&platform, &design, settings, &JobControl::default(), None)
}

fn solve(model: &Model, method: Method) -> Outcome {
    solve_with(
        model,
        Settings {
            method,
            evaluations: Some(6000),
            ..Settings::default()
        },
    )
}

fn solve_best(model: &Model) -> Outcome {
    solve_with(
        model,
        Settings {
            method: Method::Exact,
            best_only: true,
            ..Settings::default()
        },
    )
}

fn assert_no_point_is_dominated(outcome: &Outcome) {
    for (i, a) in outcome.front.iter().enumerate() {
        for b in outcome.front.iter().skip(i + 1) {
            let covers = |a: &super::Point, b: &super::Point| {
                a.probability.hazard() <= b.probability.hazard()
                    && a.amounts.iter().zip(&b.amounts).all(|(a, b)| a <= b)
            };
            assert!(!covers(a, b) && !covers(b, a), "{a:?} and {b:?}");
        }
    }
}
