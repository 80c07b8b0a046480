//! The solvers under groups, against the evaluation of every design.

use rand::Rng;

use super::{solve, solve_best};
use crate::analysis::redundancy::platform::{joint_hazard, subsystem_hazards};
use crate::analysis::redundancy::{functions, options, total_ticks};
use crate::model::{
    Allocation, Component, DataAccess, FailureLaw, Function, Group, Kind, Model, Strategy, System,
};
use crate::probability::Probability;
use crate::random::random;
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::assess;
use crate::study::{Front, Method};
use crate::synthetic::{grouped, mesh};
use crate::testing::{assert_close, system};

/// Gives each subsystem a dearer component and a second copy to choose from, and limits them.
fn with_choices(mut model: Model, seed: u64) -> Model {
    let random = &mut random(seed, 1);
    let count = model.subsystems.len();
    for index in 0..count {
        model.components[index].cost = random.random_range(1..4).into();
        model.components[index].set_amount("weight", random.random_range(1.0..4.0));
        let mut better = Component {
            name: format!("Better {index}"),
            ..model.components[index].clone()
        };
        better.failure = FailureLaw::Reliability(random.random_range(0.9..0.999));
        better.cost += f64::from(random.random_range(0..25)) / 10.0;
        better.set_amount("weight", random.random_range(1.0..4.0));
        let subsystem = &mut model.subsystems[index];
        match random.random_range(0..5) {
            0 => {}
            1 | 2 => {
                subsystem.strategies = vec![Strategy::Parallel {
                    min: 1,
                    max: 3,
                    mix: false,
                }]
            }
            _ => subsystem.components.push(better.name.clone()),
        }
        model.components.push(better);
    }
    model.limits.insert("cost".to_owned(), 3.0 * count as f64);
    if seed.is_multiple_of(2) {
        model.limits.insert("weight".to_owned(), 3.2 * count as f64);
    }
    model
}

/// Returns the failure probability and the limited resources of each design that meets everything.
fn allowed_designs(model: &Model) -> Vec<Vec<f64>> {
    let platform = &system(model).platform;
    let mut all = vec![Allocation::new()];
    for subsystem in &platform.subsystems {
        let extended = |start: &Allocation| {
            Vec::from_iter(
                options(subsystem)
                    .into_iter()
                    .map(|option| [start.clone(), vec![option]].concat()),
            )
        };
        all = all.iter().flat_map(extended).collect();
    }
    let figures = |allocation: &Allocation| {
        let hazards = subsystem_hazards(platform, allocation, platform.mission_hours);
        let chance = Probability::of_hazard(joint_hazard(platform, &hazards));
        let mut figures = vec![chance.fails];
        for (index, resource) in platform.resources.iter().enumerate() {
            let ticks = total_ticks(platform, allocation, index);
            if let Some(limit) = resource.limit_ticks() {
                (ticks <= limit).then(|| figures.push(resource.scale.amount(ticks)))?;
            }
        }
        let meets_functions =
            functions::unmet_count(platform, &Vec::from_iter(allocation), &hazards) == 0;
        (meets_functions && chance.works >= model.target.unwrap_or(0.0)).then_some(figures)
    };
    all.iter().filter_map(figures).collect()
}

fn covers(a: &[f64], b: &[f64]) -> bool {
    a[0] <= b[0] * (1.0 + 1e-10) && a[1..b.len()].iter().zip(&b[1..]).all(|(a, b)| a <= b)
}

fn assert_solved_exactly(model: &Model) {
    let designs = allowed_designs(model);
    let (best, whole) = (solve_best(model), solve(model, Method::Exact));
    assert!(
        best.summary.proven_optimal && (whole.summary.front_complete || designs.is_empty()),
        "{:?}",
        whole.summary.notes
    );
    let goal = usize::from(model.target.is_some());
    let least = designs.iter().map(|design| design[goal]).reduce(f64::min);
    assert_eq!(best.points.is_empty(), least.is_none());
    if let Some(least) = least {
        assert_close(best.points[0].figures[goal], least, 1e-10);
        assert!(covers(
            &best.points[0].figures,
            &whole.points[0].figures[..2]
        ));
    }
    assert!(designs.iter().all(|design| {
        whole
            .points
            .iter()
            .any(|point| covers(&point.figures, design))
    }));
    for point in &whole.points {
        let figures = &point.figures[..designs[0].len()];
        assert!(designs.iter().any(|design| covers(design, figures)));
    }
}

fn random_models(seeds: u64) -> impl Iterator<Item = Model> {
    (0..seeds)
        .map(|seed| with_choices(grouped(9, seed), seed))
        .filter(|model| System::of_valid(model.clone()).is_some())
}

#[test]
fn optima_and_fronts_agree_with_enumeration() {
    for (index, mut model) in random_models(160).enumerate() {
        if index % 3 == 0 {
            let least = allowed_designs(&model)
                .iter()
                .map(|design| design[0])
                .fold(1.0, f64::min);
            model.target = Some((1.0 - least * if index % 9 == 0 { 0.9 } else { 1.4 }).max(0.0));
        }
        assert_solved_exactly(&model);
    }
}

#[test]
fn independent_groups_beside_a_series_agree_with_enumeration() {
    for seed in 0..12 {
        let mut model = mesh(2, 3);
        model
            .subsystems
            .extend(crate::synthetic::platform(3, seed).subsystems);
        model.components.extend(
            crate::synthetic::platform(3, seed)
                .components
                .into_iter()
                .step_by(3),
        );
        for (subsystem, part) in model.subsystems.iter_mut().zip(&model.components).skip(8) {
            *subsystem = crate::model::Subsystem {
                components: vec![part.name.clone()],
                ..crate::model::Subsystem::new(&subsystem.name, part.kind)
            };
        }
        let pair = |name: &str, members: [&str; 2]| Group {
            name: name.to_owned(),
            members: members.map(str::to_owned).into(),
            needs: Some(1),
            connected: false,
            collapsed: false,
        };
        model.groups = vec![
            pair("A", ["Core 0", "Core 1"]),
            pair("B", ["Core 2", "Core 3"]),
            pair("C", ["S1", "S2"]),
        ];
        assert_solved_exactly(&with_choices(model, seed));
    }
}

#[test]
fn equal_members_are_tried_in_one_order_only() {
    let mut model = mesh(8, 60);
    model.groups[0].connected = false;
    for (subsystem, part) in model
        .subsystems
        .iter_mut()
        .zip(&mut model.components)
        .step_by(2)
    {
        subsystem.strategies = vec![Strategy::Parallel {
            min: 1,
            max: 2,
            mix: false,
        }];
        part.cost = 1.0;
    }
    model.limits.insert("cost".to_owned(), 94.0);
    let front = solve(&model, Method::Exact);
    assert!(front.summary.front_complete && front.points.len() == 31);
}

#[test]
fn a_requirement_of_a_function_with_detours_is_met_at_the_least_cost() {
    for seed in 0..6 {
        let mut model = mesh(2, 3);
        model.subsystems[6].kind = Kind::Memory;
        model.components[6].kind = Kind::Memory;
        model.functions.push(Function {
            name: "Read".to_owned(),
            runs_on: "Core 0".to_owned(),
            data: vec![DataAccess {
                memory: "Core 3".to_owned(),
                ..DataAccess::default()
            }],
            min_reliability: Some(0.9),
            ..Function::default()
        });
        assert_solved_exactly(&with_choices(model, seed));
    }
}

#[test]
fn both_heuristics_find_the_optimum_under_groups() {
    let best_of = |front: Front| front.points.first().map(|point| point.figures[front.goal]);
    for (index, mut model) in random_models(24).enumerate() {
        if index % 2 == 0 {
            model.target = best_of(solve_best(&model)).map(|fails| (1.0 - 1.3 * fails).max(0.0));
        }
        let Some(optimum) = best_of(solve_best(&model)) else {
            continue;
        };
        for method in [Method::Anneal, Method::Evolve] {
            assert_close(best_of(solve(&model, method)).unwrap(), optimum, 1e-9);
        }
    }
}

#[test]
fn uncertainty_follows_the_groups() {
    let mut model = mesh(2, 1);
    model.error_factor = Some(2.0);
    let system = system(&model);
    let found = assess(
        &system.platform,
        &system.current.allocation,
        8,
        1,
        &JobControl::default(),
    )
    .unwrap();
    assert_close(found.nominal, 0.05_f64.powi(4), 1e-12);
    assert_close(
        found.swings[0].high,
        0.05_f64.powi(3) * (1.0 - 0.95 * 0.95),
        1e-12,
    );
    assert!(found.percentiles[2] < 1e-4 && found.stays_best == 1.0);
}
