//! Tests of redundancy allocation, and the helpers that they share.

mod brute_force;
mod groups;
mod published;
mod safety;
mod uncertainty;

use super::STUDY;
use crate::model::Model;
use crate::study::{Front, Method, Point, Settings};

fn solve_with(model: &Model, settings: Settings) -> Front {
    STUDY.front_of(model, settings).0
}

fn solve(model: &Model, method: Method) -> Front {
    solve_with(
        model,
        Settings {
            method,
            evaluations: Some(6000),
            ..Settings::default()
        },
    )
}

fn solve_best(model: &Model) -> Front {
    solve_with(
        model,
        Settings {
            method: Method::Exact,
            best_only: true,
            ..Settings::default()
        },
    )
}

fn assert_no_point_is_dominated(front: &Front) {
    for (i, a) in front.points.iter().enumerate() {
        for b in front.points.iter().skip(i + 1) {
            let covers = |a: &Point, b: &Point| {
                a.probability().hazard() <= b.probability().hazard()
                    && a.amounts().iter().zip(b.amounts()).all(|(a, b)| a <= b)
            };
            assert!(!covers(a, b) && !covers(b, a), "{a:?} and {b:?}");
        }
    }
}
