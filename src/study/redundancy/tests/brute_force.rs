//! Compares the solvers with the enumeration of every design, on seeded random models.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::{assert_no_point_is_dominated, solve, solve_best};
use crate::analysis::redundancy::{functions, hazard, options, ticks};
use crate::analysis::testing::allocation;
use crate::formats::examples::FYFFE;
use crate::formats::testing::controller;
use crate::model::{
    Component, Connection, DataAccess, FailureLaw, Function, Kind, Model, Strategy, Subsystem,
    SubsystemOption, with_ids,
};
use crate::random::{Random, random};
use crate::search::control::JobControl;
use crate::study::Method;
use crate::study::redundancy::sweep::{MAX_STATES, Sweep, every_option};
use crate::study::redundancy::table::OptionTable;
use crate::testing::{assert_close, system};

const RESOURCES: [&str; 3] = ["cost", "pins", "weight"];

/// Returns a random component. Its figures take few distinct values, so that ties are common. Its
/// amounts are tenths, which floats do not add up exactly.
fn component(random: &mut Random, name: String, kind: Kind) -> Component {
    let reliability = *[0.8, 0.9, 0.9, 0.95, 0.99, 0.999_999]
        .choose(random)
        .unwrap();
    let mut component = Component::new(name, kind, FailureLaw::Reliability(reliability));
    for resource in RESOURCES {
        component.set_amount(resource, f64::from(random.random_range(0..7)) / 10.0);
    }
    component.transient_share = 0.5;
    component.delay_s = (kind != Kind::Software).then(|| f64::from(random.random_range(1..4)));
    component.set_capacity(Some(
        f64::from(random.random_range(1..5)) * if kind == Kind::Software { 10.0 } else { 25.0 },
    ));
    component
}

fn random_model(random: &mut Random, with_functions: bool) -> Model {
    let mut model = Model {
        components: vec![component(random, "V".into(), Kind::Checker)],
        ..Model::default()
    };
    let voter = Some("V".to_owned());
    let library = [
        Strategy::Single,
        Strategy::Tmr {
            voter: voter.clone(),
            checker_copies: None,
        },
        Strategy::Parallel {
            min: 1,
            max: 2,
            mix: true,
        },
        Strategy::Parallel {
            min: 2,
            max: 3,
            mix: false,
        },
        Strategy::Standby {
            active: 1,
            spares: 1,
            switch_success: 0.9,
            dormancy: 0.5,
        },
        Strategy::Ecc {
            data_bits: 8,
            check_bits: 5,
            corrects: 1,
            words: 2,
            decoder: voter,
            checker_copies: None,
        },
        Strategy::RecoveryBlock {
            versions: 2,
            processors: 1,
            tester: None,
            checker_copies: None,
        },
        Strategy::NVersion {
            k: 1,
            n: 2,
            voter: None,
            checker_copies: None,
        },
        Strategy::ReExecution { coverage: 0.9 },
    ];
    for (name, kind) in [
        ("P", Kind::Processor),
        ("M", Kind::Memory),
        ("N", Kind::Memory),
        ("B", Kind::Interconnect),
    ] {
        let mut subsystem = Subsystem::new(name, kind);
        subsystem.components = (0..random.random_range(1..3))
            .map(|i| format!("{name}{i}"))
            .collect();
        model.components.extend(
            subsystem
                .components
                .iter()
                .map(|name| component(random, name.clone(), kind)),
        );
        let suited: Vec<&Strategy> = library
            .iter()
            .filter(|strategy| strategy.suits(kind))
            .collect();
        subsystem.strategies = suited
            .choose_multiple(random, 2)
            .map(|&strategy| strategy.clone())
            .collect();
        subsystem.ports = vec!["p".into()];
        model.subsystems.push(subsystem);
        if name != "B" {
            model.connections.push(Connection {
                from: (name.into(), "p".into()),
                to: ("B".into(), "p".into()),
                via: Vec::new(),
            });
        }
    }
    for name in ["X", "Y"] {
        let stored_in = [None, Some("M"), Some("N")]
            .choose(random)
            .unwrap()
            .filter(|_| with_functions);
        model.components.push(Component {
            stored_in: stored_in.map(Into::into),
            ..component(random, name.into(), Kind::Software)
        });
        model.subsystems[0].software.push(name.into());
    }
    for resource in RESOURCES {
        if random.random_bool(0.6) {
            model.limits.insert(
                resource.into(),
                f64::from(random.random_range(15..45)) / 10.0,
            );
        }
    }
    model.target = random
        .random_bool(0.3)
        .then(|| random.random_range(0.6..0.97));
    if with_functions {
        model.functions.push(Function {
            name: "F".into(),
            runs_on: "P".into(),
            operations: 2.0,
            data: vec![DataAccess {
                memory: "M".into(),
                bytes: 25.0,
                accesses: 1.0,
            }],
            min_reliability: random
                .random_bool(0.6)
                .then(|| random.random_range(0.7..0.95)),
            max_delay_s: random
                .random_bool(0.6)
                .then(|| f64::from(random.random_range(12..24))),
            min_capacity: random.random_bool(0.2).then_some(50.0),
            min_bandwidth_bits_per_s: random.random_bool(0.2).then_some(50.0),
        });
    }
    model
}

/// Returns the hazard and the objective resources of every design that is allowed and not
/// dominated, best first.
fn enumerated_front(model: &Model) -> Vec<(f64, Vec<f64>)> {
    let platform = &system(model).platform;
    let all: Vec<Vec<SubsystemOption>> = platform.subsystems.iter().map(options).collect();
    let mut designs: Vec<Vec<&SubsystemOption>> = vec![Vec::new()];
    for options in &all {
        designs = designs
            .iter()
            .flat_map(|start| {
                options
                    .iter()
                    .map(move |option| [&start[..], &[option]].concat())
            })
            .collect();
    }
    let mut front: Vec<(f64, Vec<f64>)> = Vec::new();
    for design in designs {
        let hazards: Vec<f64> = with_ids(&design)
            .map(|(id, option)| hazard(platform, id, option, model.mission_hours))
            .collect();
        let used = platform.amounts(&[0, 1, 2].map(|r| {
            with_ids(&design)
                .map(|(id, option)| ticks(platform, id, option, r))
                .sum()
        }));
        let point = (hazards.iter().sum::<f64>(), objectives(model, &used));
        let allowed = (0..3).all(|r| {
            model
                .limits
                .get(RESOURCES[r])
                .is_none_or(|&limit| used[r] <= limit)
        }) && model.target.is_none_or(|target| (-point.0).exp() >= target)
            && functions::unmet_count(platform, &design, &hazards) == 0;
        let covers = |a: &(f64, Vec<f64>), b: &(f64, Vec<f64>)| {
            a.0 <= b.0 * (1.0 + 1e-13) && a.1.iter().zip(&b.1).all(|(a, b)| a <= b)
        };
        if allowed && !front.iter().any(|other| covers(other, &point)) {
            front.retain(|other| !covers(&point, other));
            front.push(point);
        }
    }
    let goal = |point: &(f64, Vec<f64>)| (model.target.map(|_| point.1[0]), point.0);
    front.sort_by(|a, b| goal(a).partial_cmp(&goal(b)).unwrap());
    front
}

fn objectives(model: &Model, amounts: &[f64]) -> Vec<f64> {
    (0..3)
        .filter(|&r| r == 0 || model.limits.contains_key(RESOURCES[r]))
        .map(|r| amounts[r])
        .collect()
}

/// Returns how many models had a design, and how many of those fronts were proven complete.
fn compare_on_random_models(count: u64, with_functions: bool) -> (u32, u32) {
    let mut feasible = 0;
    let mut proven = 0;
    for seed in 0..count {
        let model = random_model(&mut random(seed, 0), with_functions);
        let expected = enumerated_front(&model);
        let whole = solve(&model, Method::Exact);
        let heuristic = (seed % 8 < 2)
            .then(|| solve(&model, [Method::Anneal, Method::Evolve][seed as usize % 2]));
        for front in [whole.clone(), solve_best(&model)]
            .into_iter()
            .chain(heuristic)
        {
            assert_no_point_is_dominated(&front);
            let is_heuristic = matches!(front.summary.method, Method::Anneal | Method::Evolve);
            assert!(
                front.summary.proven_optimal || is_heuristic || with_functions,
                "seed {seed}"
            );
            if front.summary.proven_optimal || is_heuristic {
                assert_eq!(front.points.is_empty(), expected.is_empty(), "seed {seed}");
                if let (Some(found), Some(best)) = (front.points.first(), expected.first()) {
                    assert_close(found.probability().hazard(), best.0, 1e-12);
                }
            }
            if !front.points.is_empty() {
                let chosen = front.best_model(&system(&model)).unwrap();
                let evaluated = allocation(&chosen);
                assert_eq!(evaluated.unmet(), [], "seed {seed}");
                let figures = evaluated.figures;
                assert_eq!(
                    (figures.total.probability(), &figures.total.amounts[..]),
                    (front.points[0].probability(), front.points[0].amounts())
                );
            }
        }
        if whole.summary.front_complete {
            assert_eq!(whole.points.len(), expected.len(), "seed {seed}");
            for point in &whole.points {
                let amounts = objectives(&model, point.amounts());
                assert_close(
                    point.probability().hazard(),
                    expected.iter().find(|other| other.1 == amounts).unwrap().0,
                    1e-12,
                );
            }
        }
        feasible += u32::from(!expected.is_empty());
        proven += u32::from(!expected.is_empty() && whole.summary.front_complete);
    }
    (feasible, proven)
}

#[test]
fn the_solvers_agree_with_brute_force() {
    let (feasible, proven) = compare_on_random_models(200, false);
    assert!(
        feasible > 100 && feasible < 200 && proven == feasible,
        "{feasible} feasible, {proven} proven"
    );
}

#[test]
fn with_functions_the_solvers_agree_with_brute_force_or_claim_no_proof() {
    let (feasible, proven) = compare_on_random_models(300, true);
    assert!(
        proven > 40 && proven < feasible,
        "{feasible} feasible, {proven} proven"
    );
}

#[test]
fn meeting_in_the_middle_finds_the_best_design_and_the_cheapest_of_equals() {
    let fyffe = [159.0, 175.0, 191.0].map(|weight| {
        let mut model = FYFFE.model();
        model.limits.insert("weight".to_owned(), weight);
        let best = solve(&model, Method::Exact).points.remove(0);
        (
            model,
            Some((best.probability().hazard(), best.amounts().to_vec())),
        )
    });
    let small = (0..200).map(|seed| random_model(&mut random(seed, 1), false));
    for (model, expected) in small
        .map(|model| (model.clone(), enumerated_front(&model).into_iter().next()))
        .chain(fyffe)
    {
        let platform = &system(&model).platform;
        let table = &OptionTable::new(platform);
        let control = &JobControl::default();
        let sweep = Sweep {
            table,
            bounds: &table.bounds,
            allowance: None,
            control,
            max_states: MAX_STATES,
        };
        let swept = sweep
            .meet_in_the_middle(&every_option(table), table.goal)
            .unwrap();
        let found = swept.genomes.last().map(|genome| table.totals(genome));
        assert_eq!(found.is_some(), expected.is_some());
        if let Some((found, (hazard, amounts))) = found.zip(expected) {
            assert_close(found.hazard, hazard, 1e-12);
            assert!(platform.resources[0].scale.amount(found.loads[0]) <= amounts[0]);
        }
    }
}

#[test]
fn options_are_counted_as_combinatorics_says() {
    let fyffe = allocation(&FYFFE.model());
    // The options are the multisets of one to eight units, drawn from four candidates in the first
    // subsystem and from three in the second.
    assert_eq!(
        [0, 1].map(|index| options(&fyffe.platform.subsystems[index]).len()),
        [494, 164]
    );
    let controller = allocation(&controller());
    assert_eq!(
        options(&controller.platform.subsystems[0]).len(),
        6 + 6 + 2 * 3 + 2 + 2
    );
}

#[test]
fn with_many_requirements_the_solver_agrees_with_brute_force() {
    let mut bound_by_functions = 0;
    for seed in 0..150 {
        let random = &mut random(seed, 7);
        let mut model = random_model(random, false);
        let free = enumerated_front(&model);
        for index in 0..12 {
            model.functions.push(Function {
                name: format!("F{index}"),
                runs_on: "P".into(),
                data: vec![DataAccess {
                    memory: ["M", "N"][index % 2].into(),
                    ..DataAccess::default()
                }],
                min_reliability: Some(random.random_range(0.5..0.85)),
                ..Function::default()
            });
        }
        let expected = enumerated_front(&model);
        bound_by_functions += u32::from(!expected.is_empty() && expected != free);
        let front = solve(&model, Method::Exact);
        let best = solve_best(&model);
        assert!(
            front.summary.proven_optimal && best.summary.proven_optimal,
            "seed {seed}"
        );
        assert_eq!(
            (
                front.points.len(),
                best.points.first().map(|point| &point.figures)
            ),
            (
                expected.len(),
                front.points.first().map(|point| &point.figures)
            ),
            "seed {seed}"
        );
    }
    assert!(bound_by_functions > 20, "{bound_by_functions}");
}
