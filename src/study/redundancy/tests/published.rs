//! Tests against published optima, and of the promises that every method keeps.

use super::{assert_no_point_is_dominated, solve, solve_best, solve_with};
use crate::formats::examples::{FYFFE, SIX_SUBSYSTEMS};
use crate::formats::model_file::ModelFile;
use crate::formats::testing::controller;
use crate::model::{Model, Strategy};
use crate::search::control::JobControl;
use crate::study::redundancy::optimize;
use crate::study::redundancy::search::optimize_within;
use crate::study::{Front, Method, Point, Settings};
use crate::testing::{assert_close, system};

fn limited(mut model: Model, resource: &str, limit: f64) -> Model {
    model.limits.insert(resource.to_owned(), limit);
    model
}

#[test]
fn every_method_finds_the_four_optima_of_the_paper() {
    let optima = [
        (400.0, [0, 0, 0, 0, 0, 0], 370.0, 0.889_472_995_6),
        (750.0, [1, 0, 1, 0, 0, 0], 700.0, 0.931_855_169_5),
        (1100.0, [1, 1, 1, 1, 0, 0], 1030.0, 0.973_085_369_8),
        (1800.0, [2, 2, 2, 1, 1, 1], 1780.0, 0.992_172_782_0),
    ];
    for method in Method::ALL {
        for (limit, strategies, cost, reliability) in optima {
            let front = solve(&limited(SIX_SUBSYSTEMS.model(), "cost", limit), method);
            assert_eq!(
                front
                    .allocation(0)
                    .unwrap()
                    .iter()
                    .map(|option| option.strategy.0)
                    .collect::<Vec<_>>(),
                strategies
            );
            assert_eq!(front.points[0].amounts(), [cost]);
            assert_close(front.points[0].probability().works, reliability, 1e-10);
            assert_eq!(
                front.summary.proven_optimal,
                matches!(method, Method::Auto | Method::Exact)
            );
            assert_no_point_is_dominated(&front);
        }
    }
}

#[test]
fn the_unlimited_front_has_27_points() {
    let front = solve(
        &Model {
            limits: Default::default(),
            ..SIX_SUBSYSTEMS.model()
        },
        Method::Exact,
    );
    assert_eq!(
        (front.points.len(), front.points[0].amounts()[0]),
        (27, 2150.0)
    );
    assert_close(front.points[0].probability().works, 0.992_983_340_1, 1e-10);
}

#[test]
fn the_exact_solver_gives_all_66_fyffe_optima() {
    let table = include_str!("../../../../tests/cases/fyffe-optima.csv");
    let rows: Vec<Vec<f64>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|x| x.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows.len(), 33);
    for (column, mix) in [(1, true), (2, false)] {
        let mut model = FYFFE.model();
        for subsystem in &mut model.subsystems {
            subsystem.strategies = vec![Strategy::Parallel {
                min: 1,
                max: 8,
                mix,
            }];
        }
        let whole = solve(&model, Method::Exact);
        assert!(whole.summary.front_complete && (!mix || whole.points.len() == 4184));
        for row in &rows {
            let best = solve_best(&limited(model.clone(), "weight", row[0]));
            assert!(best.summary.proven_optimal);
            assert_close(best.points[0].probability().works, row[column], 1e-10);
            let on_front = whole
                .points
                .iter()
                .find(|point| point.amounts()[1] <= row[0])
                .unwrap();
            assert_close(on_front.probability().works, row[column], 1e-10);
        }
    }
}

#[test]
fn a_seed_fixes_the_result_whatever_the_thread_count() {
    let on_threads = |threads, method, seed| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            solve_with(
                &FYFFE.model(),
                Settings {
                    method,
                    seed,
                    evaluations: Some(3000),
                    best_only: false,
                },
            )
        })
    };
    for method in [Method::Anneal, Method::Evolve] {
        assert_eq!(on_threads(1, method, 5), on_threads(4, method, 5));
        assert_ne!(
            on_threads(1, method, 5).points,
            on_threads(1, method, 6).points
        );
    }
}

#[test]
fn watching_a_search_does_not_change_it() {
    let system = system(&FYFFE.model());
    let settings = Settings {
        method: Method::Evolve,
        evaluations: Some(12_000),
        ..Settings::default()
    };
    let previews = std::cell::Cell::new(0);
    let watched = optimize(
        &system.platform,
        &system.current.allocation,
        settings,
        &JobControl::default(),
        Some(&|_| previews.set(previews.get() + 1)),
    );
    assert!(previews.get() > 0 && watched == solve_with(&FYFFE.model(), settings));
}

#[test]
fn a_stopped_search_keeps_a_design_and_claims_no_proof() {
    let system = system(&FYFFE.model());
    for method in Method::ALL {
        let control = JobControl::default();
        control.stop();
        let front = optimize(
            &system.platform,
            &system.current.allocation,
            Settings {
                method,
                ..Settings::default()
            },
            &control,
            None,
        );
        assert!(
            front.summary.stopped && !front.summary.proven_optimal && !front.points.is_empty(),
            "{method:?}"
        );
    }
}

#[test]
fn a_saved_front_comes_back_whole_until_the_model_changes() {
    for (model, method) in [
        (SIX_SUBSYSTEMS.model(), Method::Exact),
        (FYFFE.model(), Method::Evolve),
        (controller(), Method::Auto),
    ] {
        let system = system(&model);
        let front = solve(&model, method);
        let mut reloaded =
            ModelFile::read(&front.saved_in(model.clone().into(), &system).write()).unwrap();
        let restored =
            Front::restored(&reloaded.records.fronts[0], &reloaded.model, &system).unwrap();
        let designs = |front: &Front| {
            (0..front.points.len())
                .map(|i| (front.allocation(i).unwrap(), front.points[i].probability()))
                .collect::<Vec<_>>()
        };
        assert_eq!(designs(&restored), designs(&front));
        assert_no_point_is_dominated(&restored);
        reloaded.model.limits.clear();
        assert!(Front::restored(&reloaded.records.fronts[0], &reloaded.model, &system).is_err());
    }
}

#[test]
fn a_constant_cost_leaves_one_best_design() {
    let mut model = SIX_SUBSYSTEMS.model();
    for component in &mut model.components {
        component.cost = 0.0;
    }
    for method in Method::ALL {
        let front = solve(&model, method);
        assert_eq!(front.points.len(), 1);
        assert_close(front.points[0].probability().works, 0.992_983_340_1, 1e-10);
    }
}

#[test]
fn an_impossible_limit_gets_the_least_that_would_do() {
    let infeasibility = |model: &Model, method| solve(model, method).summary.infeasibility.unwrap();
    for method in Method::ALL {
        assert!(
            infeasibility(&limited(SIX_SUBSYSTEMS.model(), "cost", 369.0), method)
                .ends_with("raise the cost limit to 370.")
        );
    }
    let unreachable = Model {
        target: Some(0.99),
        ..SIX_SUBSYSTEMS.model()
    };
    assert!(
        infeasibility(&unreachable, Method::Auto)
            .ends_with("raise the cost limit to 1700, or lower the target to 0.97308.")
    );
    let both = limited(limited(FYFFE.model(), "cost", 1.0), "weight", 1.0);
    assert!(
        infeasibility(&both, Method::Auto)
            .contains("raise the cost limit to 34 and raise the weight limit to")
    );
    let mut slow = controller();
    slow.functions[0].max_delay_s = Some(1e-6);
    assert!(infeasibility(&slow, Method::Auto).contains(r#""Brake control" takes at least 4.38"#));
}

#[test]
fn a_front_too_large_to_list_is_thinned_within_its_stated_error() {
    let system = system(&FYFFE.model());
    let thinned = optimize_within(
        3000,
        &system.platform,
        &system.current.allocation,
        Settings::default(),
        &JobControl::default(),
        None,
    );
    assert!(thinned.summary.proven_optimal && !thinned.summary.front_complete);
    assert!(
        thinned.summary.notes[0]
            .text
            .contains("costs at most 3.0000 more"),
        "{:?}",
        thinned.summary.notes
    );
    for point in solve(&FYFFE.model(), Method::Exact).points {
        let stands_in = |kept: &Point| {
            kept.probability().fails <= point.probability().fails
                && kept.amounts()[0] <= point.amounts()[0] + 3.0
        };
        assert!(thinned.points.iter().any(stands_in), "{point:?}");
    }
}

#[test]
fn a_proof_that_runs_out_of_room_says_so() {
    let system = system(&FYFFE.model());
    let settings = Settings {
        method: Method::Exact,
        best_only: true,
        ..Settings::default()
    };
    let front = optimize_within(
        3,
        &system.platform,
        &system.current.allocation,
        settings,
        &JobControl::default(),
        None,
    );
    assert!(
        !front.summary.proven_optimal
            && front.summary.notes[0].text.starts_with("Not proven")
            && front.points.len() == 1
    );
}
