//! Compares the front of each method with brute force on small seeded models.

use super::{small_chip, small_hardware};
use crate::analysis::Assessment;
use crate::analysis::redundancy::options;
use crate::model::{Model, with_ids};
use crate::search::dominance::retain_front;
use crate::study::system::STUDY;
use crate::study::system::figures::{COST, FAILURE};
use crate::study::system::scheduling::Scheduler;
use crate::study::tests::search;
use crate::study::{Front, Method};
use crate::testing::{assert_close, system};

/// Returns the cost and the mission failure of each model that no other beats, cheapest first.
fn front_of_all(models: Vec<Model>) -> Vec<[f64; 2]> {
    let figures = |model| {
        let assessment = Assessment::new(model);
        let mission = assessment
            .mission_result()
            .ok()
            .filter(|mission| mission.unmet.is_empty())?;
        Some([mission.cost, mission.risk.probability().fails])
    };
    let mut all = Vec::from_iter(models.into_iter().filter_map(figures));
    retain_front(&mut all, |figures| figures);
    all
}

fn assert_finds(model: &Model, expected: &[[f64; 2]]) {
    assert!(expected.len() >= 3, "{expected:?}");
    let figures = |front: Front| {
        Vec::from_iter(
            front
                .points
                .iter()
                .rev()
                .map(|point| [point.figures[COST], point.figures[FAILURE]]),
        )
    };
    let exact = figures(search(STUDY, model, Method::Exact, 1));
    assert_eq!(
        exact.len(),
        expected.len(),
        "{exact:?} against {expected:?}"
    );
    for (found, expected) in exact.iter().flatten().zip(expected.iter().flatten()) {
        assert_close(*found, *expected, 1e-9);
    }
    for method in [Method::Evolve, Method::Anneal] {
        let found = figures(search(STUDY, model, method, 1500));
        for [cost, failure] in expected {
            let is_matched = found
                .iter()
                .any(|found| found[0] <= *cost && found[1] <= 1.02 * failure);
            assert!(is_matched, "{method:?} misses {cost}, {failure}: {found:?}");
        }
    }
}

#[test]
fn the_front_of_strategies_and_levels_is_that_of_brute_force() {
    for seed in 0..3 {
        let model = small_hardware(seed);
        let platform = system(&model).platform.clone();
        let mut all = vec![model.clone(), model.clone()];
        all[1].subsystems[0].level = Some("low".to_owned());
        for (id, subsystem) in with_ids(&platform.subsystems) {
            let chosen = |(mut model, option): (Model, _)| {
                model.subsystems[id].chosen = Some(platform.choice(id, &option));
                model
            };
            all = all
                .iter()
                .flat_map(|model| {
                    options(subsystem)
                        .into_iter()
                        .map(|option| chosen((model.clone(), option)))
                })
                .collect();
        }
        assert_finds(&model, &front_of_all(all));
    }
}

#[test]
fn the_front_of_cores_and_schedules_is_that_of_brute_force() {
    for seed in 0..2 {
        let mut all = Vec::new();
        for (cores, strategy) in (1..=3).flat_map(|cores| [(cores, 0), (cores, 1)]) {
            let mut model = small_chip(seed, cores);
            let bus = &mut model.subsystems[0];
            bus.chosen = bus.choice_under(&bus.strategies[strategy]);
            let system = system(&model);
            let scheduler = Scheduler::new(&system).unwrap();
            let schedules = scheduler
                .all_genomes(1000)
                .unwrap()
                .into_iter()
                .map(|genome| scheduler.schedule(&genome).ok());
            all.extend(schedules.chain([None]).map(|schedule| Model {
                schedule,
                ..model.clone()
            }));
        }
        assert_finds(&small_chip(seed, 1), &front_of_all(all));
    }
}
