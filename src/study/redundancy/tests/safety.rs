//! Compares the searches under a safety level with the enumeration of every design.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::{solve, solve_best};
use crate::analysis::redundancy::{options, platform_hazard, total_ticks};
use crate::analysis::safety::Fmeda;
use crate::formats::examples::SAFETY_CONTROLLER;
use crate::formats::testing::model;
use crate::model::{Asil, FailureLaw, FailureMode, Group, Lock, Model};
use crate::random::{Random, random};
use crate::search::dominance::retain_front;
use crate::study::tests::search;
use crate::study::{Method, system::STUDY as WHOLE_SYSTEM};
use crate::testing::{assert_close, system};

const TEMPLATE: &str = r#"mission_hours: 10000, safety: (tolerant_time_s: 1),
    components: [
        (name: "P1", kind: Processor, failure: Fit(1)), (name: "P2", kind: Processor, failure: Fit(1)),
        (name: "M1", kind: Memory, failure: Fit(1)), (name: "B1", kind: Interconnect, failure: Fit(1)),
        (name: "C", kind: Checker, failure: Fit(0.5), cost: 0.5),
    ],
    subsystems: [
        (name: "P", kind: Processor, components: ["P1", "P2"], common_cause: 0.002,
            strategies: [Single, Lockstep(coverage: 0.995, comparator: "C"), Tmr(voter: "C")],
            mechanisms: [(name: "T", coverage: 0.9, latent_coverage: 0.95, test_interval_s: 1, checker: "C", optional: true)]),
        (name: "M", kind: Memory, components: ["M1"], common_cause: 0.001,
            strategies: [Single, Parity(data_bits: 8, coverage: 0.95), Ecc(data_bits: 8, check_bits: 5, corrects: 1, words: 64)],
            mechanisms: [(name: "T", latent_coverage: 0.99, test_interval_s: 3600, checker: "C", optional: true)]),
        (name: "B", kind: Interconnect, components: ["B1"],
            strategies: [Parallel(max: 2)],
            mechanisms: [(name: "CRC", coverage: 0.99, latent_coverage: 1, checker: "C", optional: true)]),
    ]"#;

/// Few distinct figures make ties common, and put some designs exactly on a goal.
fn random_model(random: &mut Random, seed: u64) -> Model {
    let mut model = model(TEMPLATE);
    model.safety.asil = Some(Asil::ALL[seed as usize % 3]);
    for part in &mut model.components[..4] {
        part.failure = FailureLaw::Fit(*[10.0, 50.0, 200.0, 600.0].choose(random).unwrap());
        part.cost = f64::from(random.random_range(1..8));
        let mode = |(name, share): (&str, f64)| FailureMode {
            transient: name == "upset",
            violates_alone: name != "third" || !seed.is_multiple_of(4),
            safe_share: *[0.0, 0.5, 0.9].choose(random).unwrap(),
            coverage: *[0.0, 0.0, 0.9].choose(random).unwrap(),
            latent_coverage: *[0.6, 0.9, 1.0].choose(random).unwrap(),
            ..FailureMode::new(name, share)
        };
        part.failure_modes = Arc::new(
            [("stuck", 0.4), ("upset", 0.5), ("third", 0.1)]
                .map(mode)
                .into(),
        );
    }
    if seed.is_multiple_of(5) {
        model
            .limits
            .insert("cost".into(), f64::from(random.random_range(10..25)));
    }
    if seed.is_multiple_of(7) {
        let members = vec!["M".into(), "B".into()];
        model.groups.push(Group {
            name: "G".into(),
            members,
            needs: Some(1),
            connected: false,
            collapsed: false,
        });
    }
    model
}

/// Returns the cost and the hazard of each design on the front, cheapest first.
fn brute_force(model: &Model) -> Vec<[f64; 2]> {
    let system = system(model);
    let platform = &system.platform;
    let mut all = vec![Vec::new()];
    for (index, subsystem) in platform.subsystems.iter().enumerate() {
        let choices = match model.subsystems[index].locked[..] {
            [] => options(subsystem),
            _ => vec![system.current.allocation[index].clone()],
        };
        let extended = |start: &Vec<_>| {
            Vec::from_iter(
                choices
                    .iter()
                    .map(|next| [&start[..], std::slice::from_ref(next)].concat()),
            )
        };
        all = all.iter().flat_map(extended).collect();
    }
    all.retain(|design| {
        Fmeda::of(platform, design).unwrap().metrics.reached() >= model.safety.asil
    });
    let figures = |design: &Vec<_>| {
        let cost = platform.resources[0]
            .scale
            .amount(total_ticks(platform, design, 0));
        [
            cost,
            format!("{:.10e}", platform_hazard(platform, design, 1e4))
                .parse()
                .unwrap(),
        ]
    };
    let mut front = Vec::from_iter(all.iter().map(figures));
    front.retain(|[cost, _]| model.limits.get("cost").is_none_or(|limit| cost <= limit));
    retain_front(&mut front, |figures| figures);
    front
}

#[test]
fn the_exact_solver_finds_the_front_of_brute_force_under_each_level() {
    let (mut reached, mut refused) = (0, 0);
    for seed in 0..300 {
        let model = random_model(&mut random(seed, 0), seed);
        let expected = brute_force(&model);
        let (front, best) = (solve(&model, Method::Exact), solve_best(&model));
        assert!(
            front.summary.proven_optimal && best.summary.proven_optimal,
            "seed {seed}"
        );
        assert_eq!(front.points.len(), expected.len(), "seed {seed}");
        for (point, [cost, hazard]) in front
            .points
            .iter()
            .zip(&expected)
            .chain(best.points.iter().zip(&expected))
        {
            assert_eq!(point.amounts()[0], *cost, "seed {seed}");
            assert_close(point.probability().hazard(), *hazard, 1e-9);
        }
        match &front.summary.infeasibility {
            None => reached += 1,
            Some(reason) => {
                refused += 1;
                assert!(
                    reason.contains("ASIL") || reason.contains("raise the cost limit"),
                    "{reason}"
                );
            }
        }
    }
    assert!(reached > 200 && refused > 10, "{reached} and {refused}");
}

#[test]
fn every_method_of_both_studies_finds_the_cheapest_design() {
    for seed in 0..12 {
        let mut model = random_model(&mut random(seed, 0), seed);
        let Some(&[cheapest, _]) = brute_force(&model).first() else {
            continue;
        };
        for method in [Method::Anneal, Method::Evolve] {
            assert_eq!(
                solve(&model, method).points[0].amounts()[0],
                cheapest,
                "seed {seed}"
            );
        }
        if seed % 2 == 1 {
            let memory = &mut model.subsystems[1];
            memory.chosen = memory.choice_under(&memory.strategies[2]);
            memory.locked = vec![Lock::Components];
        }
        for method in [Method::Auto, Method::Anneal, Method::Evolve] {
            let front = search(WHOLE_SYSTEM, &model, method, 100);
            match brute_force(&model).first() {
                Some([cheapest, _]) => {
                    assert_eq!(front.points[0].figures[1], *cheapest, "seed {seed}")
                }
                None => assert!(front.summary.infeasibility.is_some()),
            }
        }
    }
}

#[test]
fn a_level_that_is_out_of_reach_is_explained_by_its_worst_failure_mode() {
    let mut model = SAFETY_CONTROLLER.model();
    model.safety.asil = Some(Asil::D);
    model.subsystems[5].mechanisms.clear();
    let reason = solve_best(&model).summary.infeasibility.unwrap();
    let culprit = "of \"stuck line\" in Crossbar of \"Main bus\"";
    assert!(
        reason.contains("the permanent SPFM is at best") && reason.contains(culprit),
        "{reason}"
    );
    let whole = search(WHOLE_SYSTEM, &model, Method::Auto, 200);
    assert_eq!(whole.summary.infeasibility, Some(reason));
}

#[test]
fn a_study_that_cannot_change_the_metrics_says_what_holds_them_back() {
    let mut model = crate::formats::examples::TEN_REGISTERS.model();
    model.safety.asil = Some(Asil::B);
    let notes = search(crate::study::voltage::STUDY, &model, Method::Auto, 1)
        .summary
        .notes;
    assert!(
        notes.iter().any(|note| note
            .text
            .contains("where ASIL B needs at least 90 %, chiefly from")),
        "{notes:?}"
    );
}
