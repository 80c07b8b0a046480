//! More protection that adds no heat never makes a design worse, on seeded random models.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::{evaluated, risk};
use crate::analysis::Assessment;
use crate::analysis::mission::{MissionFigures, upgrades};
use crate::formats::examples::ALL_STUDIES;
use crate::model::{
    FailureLaw, Kind, Model, Profile, Register, Schedule, SoftErrors, StoredSlot, Strategy,
    Subsystem,
};
use crate::random::random;
use crate::synthetic;

const SEEDS: u64 = 24;

fn voting(k: u32, n: u32) -> Strategy {
    Strategy::KOutOfN {
        k,
        n,
        voter: None,
        checker_copies: None,
    }
}

fn standby(spares: u32) -> Strategy {
    Strategy::Standby {
        active: 1,
        spares,
        switch_success: 0.95,
        dormancy: 0.2,
    }
}

/// Two or three cores that draw no power, with random laws, strategies and profiles.
fn chip(seed: u64) -> Model {
    let mut random = random(seed, 1);
    let mut model = synthetic::application(
        random.random_range(2..=5),
        random.random_range(2..=3),
        3.0,
        seed,
    );
    model.application.detectors.clear();
    model.lifetime.trials = Some(2000);
    model.mission_hours = 50_000.0;
    model.soft_errors = Some(SoftErrors {
        upsets_per_bit_cycle: Some(1e-20),
        ..SoftErrors::default()
    });
    let levels = case!("small-chip").components[0].levels.clone();
    for part in &mut model.components[..2] {
        let laws = [
            FailureLaw::Fit(random.random_range(10.0..5000.0)),
            FailureLaw::Weibull {
                shape: 2.0,
                scale_hours: 2e5,
            },
            FailureLaw::Lognormal {
                median_hours: 1.5e5,
                sigma: 0.6,
            },
        ];
        part.failure = *laws.choose(&mut random).unwrap();
        part.transient_faults_per_s = random.random::<bool>().then_some(1e-9);
        part.levels.clone_from(&levels);
        part.capacitance_farads = Some(1e-12);
    }
    for core in &mut model.subsystems[1..] {
        let strategies = [
            Strategy::Single,
            voting(2, 3),
            standby(1),
            Strategy::ReExecution { coverage: 0.9 },
        ];
        core.strategies = vec![strategies.choose(&mut random).unwrap().clone()];
        let register = |name: &str| Register {
            name: name.to_owned(),
            bits: 100,
            active_cycles: 1e9,
            ..Register::default()
        };
        core.profile = Some(Profile {
            busy_cycles: 1e9,
            registers: vec![register("a"), register("b")].into(),
            ..Profile::default()
        });
    }
    if seed.is_multiple_of(3) {
        model.application = Default::default();
        model.lifetime.cores_needed = Some(2);
    }
    model
}

/// The chip with equal cores. Among unequal ones, a loss may move tasks to a core that has fewer
/// transient faults, and then it does no good to put that loss off.
fn chip_of_equal_cores(seed: u64) -> Model {
    let mut model = chip(seed);
    let first = model.subsystems[1].clone();
    for core in &mut model.subsystems[2..] {
        (core.components, core.strategies) = (first.components.clone(), first.strategies.clone());
    }
    model
}

#[track_caller]
fn assert_no_worse(before: &Model, after: &Model, seed: u64) {
    let [before, after] = assert_lives_no_shorter(before, after, seed).map(|figures| figures.risk);
    assert!(
        after.hazard_interval[0] <= before.hazard_interval[1] * (1.0 + 1e-6),
        "seed {seed}: {before:?} became {after:?}"
    );
}

#[track_caller]
fn assert_lives_no_shorter(before: &Model, after: &Model, seed: u64) -> [MissionFigures; 2] {
    let [before, after] = [before, after].map(|model| evaluated(model).mission().unwrap().clone());
    let context = format!("seed {seed}: {before:?} became {after:?}");
    assert!(
        after.risk.permanent_hazard <= before.risk.permanent_hazard * (1.0 + 1e-4),
        "{context}"
    );
    let margin = 2.0 * (before.life.margin_hours + after.life.margin_hours);
    assert!(
        after.life.mttf_hours + margin >= before.life.mttf_hours * (1.0 - 1e-6),
        "{context}"
    );
    [before, after]
}

#[test]
fn an_extra_copy_or_standby_spare_never_makes_a_design_worse() {
    for seed in 0..SEEDS {
        for strategies in [
            [voting(2, 3), voting(2, 4)],
            [voting(1, 2), voting(1, 3)],
            [standby(1), standby(2)],
            [Strategy::Single, standby(1)],
        ] {
            let with_each = |model: Model| {
                strategies.clone().map(|strategy| {
                    let mut model = model.clone();
                    model.subsystems[1].strategies = vec![strategy];
                    model
                })
            };
            let [before, after] = with_each(chip(seed));
            assert_lives_no_shorter(&before, &after, seed);
            let mut plain = chip_of_equal_cores(seed);
            plain
                .subsystems
                .iter_mut()
                .for_each(|subsystem| subsystem.strategies = vec![Strategy::Single]);
            let [before, after] = with_each(plain);
            assert_no_worse(&before, &after, seed);
        }
    }
}

#[test]
fn an_extra_core_never_makes_a_design_of_equal_cores_worse() {
    for seed in 0..SEEDS {
        let before = chip_of_equal_cores(seed);
        let first = before.subsystems[1].clone();
        let mut after = before.clone();
        after.wiring().add(
            Subsystem {
                name: "Spare".to_owned(),
                ports: Vec::new(),
                ..first
            },
            0,
        );
        assert_no_worse(&before, &after, seed);
    }
}

#[test]
fn a_core_that_the_stored_schedule_does_not_use_never_makes_a_design_worse() {
    let before = case!("mission/two-processors");
    let mut after = before.clone();
    after.wiring().add(
        Subsystem {
            components: vec!["B".to_owned()],
            ..Subsystem::new("Spare", Kind::Processor)
        },
        2,
    );
    assert_no_worse(&before, &after, 0);
}

#[test]
fn an_extra_retry_never_makes_a_design_worse() {
    for seed in (0..SEEDS).filter(|seed| seed % 3 != 0) {
        let mut model = chip(seed);
        let job = &mut model.application.jobs[0];
        (job.period_s, job.edges) = (1.0, Vec::new());
        let tasks = job.tasks.len();
        let mut schedule = Schedule::default();
        let mut before: Option<Model> = None;
        // Each task gets one slot, and then each gets a second one.
        for index in 0..2 * tasks {
            let start_s = 0.03 * index as f64;
            schedule.slots.push(StoredSlot {
                on: format!("P{}", index % tasks % 2),
                start_s,
                end_s: start_s + 0.025,
                tasks: vec![format!("t{}", index % tasks)],
                ..StoredSlot::default()
            });
            model.schedule = Some(schedule.clone());
            if let Some(before) = &before {
                assert_no_worse(before, &model, seed);
            }
            before = (index + 1 >= tasks).then(|| model.clone());
        }
    }
}

#[test]
fn a_hardened_register_never_makes_a_design_worse() {
    let mut gains = 0;
    for seed in 0..SEEDS {
        let before = chip(seed);
        let mut after = before.clone();
        after.subsystems[1]
            .profile
            .as_mut()
            .unwrap()
            .set_hardened(&[1]);
        assert_no_worse(&before, &after, seed);
        gains += u64::from(risk(&after).hazard < risk(&before).hazard);
    }
    assert!(gains > SEEDS / 2);
}

#[test]
fn an_upgrade_costs_and_gains_what_it_says() {
    for model in [case!("small-chip"), ALL_STUDIES.model(), chip(1), chip(3)] {
        let now = evaluated(&model);
        let figures = now.mission().unwrap();
        let found = upgrades(&now);
        assert!(!found.is_empty());
        for upgrade in found {
            let applied = Assessment::new(upgrade.applied_to(&model, &now.system));
            assert_eq!(applied.problems, [], "{upgrade:?}");
            let then = applied.mission_result().unwrap();
            let [before, after] = [figures, then].map(|figures| figures.risk.probability().fails);
            assert!(
                (before - after - upgrade.gain).abs() <= 1e-9 * before,
                "{upgrade:?}: {before} to {after}"
            );
            assert!(
                (then.cost - figures.cost - upgrade.extra_cost).abs() < 1e-9,
                "{upgrade:?}"
            );
            assert_eq!(upgrade.within_limits, then.unmet.is_empty(), "{upgrade:?}");
        }
    }
}
