//! Tests of the life of a whole chip against closed forms and direct integration.

use crate::analysis::Assessment;
use crate::analysis::lifetime::LifeEstimate;
use crate::analysis::survival::{hours_to_hazard, mean_life_hours};
use crate::formats::examples::FANLESS_DECODER;
use crate::formats::model_file;
use crate::model::{Block, CoreUnit, HOURS_PER_YEAR, Model, SubsystemId};
use crate::probability::k_of_n;
use crate::synthetic;
use crate::testing::assert_close;

fn four_cores() -> Model {
    model_file::read(include_str!("../../../../tests/cases/wear-out.ron")).unwrap()
}

fn life(model: &Model) -> LifeEstimate {
    Assessment::new(model.clone())
        .lifetime_result()
        .unwrap()
        .life
        .clone()
}

/// A correct simulation is off by more than 1.8 margins for about one seed in two thousand.
#[track_caller]
fn assert_within_interval(life: &LifeEstimate, hours: f64) {
    assert!(
        (life.mean_hours - hours).abs() <= 1.8 * life.margin_hours
            && life.margin_hours < 0.02 * hours,
        "{} ± {} against {hours}",
        life.mean_hours,
        life.margin_hours
    );
}

/// The hazard of the first subsystem.
fn law_of(model: &Model) -> impl Fn(f64) -> f64 + use<> {
    let allocation = Assessment::new(model.clone()).allocation().unwrap().clone();
    move |hours| allocation.hazard_of(SubsystemId(0), hours)
}

#[test]
fn four_cores_live_20_years_where_algorithm_1_says_30() {
    let model = four_cores();
    assert_close(
        Assessment::new(model.clone())
            .allocation()
            .unwrap()
            .figures
            .total
            .mttf_hours
            / HOURS_PER_YEAR,
        20.2593,
        1e-6,
    );
    let life = life(&model);
    assert!((life.mean_hours - 20.2593 * HOURS_PER_YEAR).abs() <= life.margin_hours);
    assert_close(life.algorithm_1_hours() / HOURS_PER_YEAR, 30.0, 5e-4);
    let law = law_of(&model);
    assert_close(
        life.hours_to_percent_failed(10),
        hours_to_hazard(&|hours| 4.0 * law(hours), -0.9_f64.ln(), 1e5, 1e-9),
        0.02,
    );
}

#[test]
fn k_of_n_cores_at_a_fixed_temperature_match_the_closed_form() {
    for (needed, celsius) in [(1, 50.0), (2, 71.4), (3, 90.0)] {
        let mut model = four_cores();
        model.lifetime.cores_needed = Some(needed);
        for subsystem in &mut model.subsystems {
            subsystem.celsius = Some(celsius);
        }
        let law = law_of(&model);
        assert_within_interval(
            &life(&model),
            mean_life_hours(&|hours| k_of_n(needed, 4, law(hours)), 1e5),
        );
    }
}

#[test]
fn spares_inside_a_core_match_quadrature() {
    let mut model = four_cores();
    model.components[0].units = [(0.5, 3, false), (0.4, 2, true)]
        .map(|(share, copies, active)| CoreUnit {
            name: String::new(),
            share,
            copies,
            active,
        })
        .into();
    let quadrature = Assessment::new(model.clone())
        .allocation()
        .unwrap()
        .figures
        .total
        .mttf_hours;
    assert!(quadrature > 28.0 * HOURS_PER_YEAR);
    assert_within_interval(&life(&model), quadrature);
}

/// Two cores and one task of half a period, which heats the core that runs it.
fn pair() -> Model {
    let mut model = synthetic::wearing(synthetic::application(1, 2, 1.0, 1));
    model.subsystems[2].components = vec!["RISC".into()];
    model.components[2].failure = crate::model::FailureLaw::Fit(0.0);
    let job = &mut model.application.jobs[0];
    job.period_s = 0.01;
    job.tasks[0].wcet_s = [("RISC".to_owned(), 0.005)].into();
    model.components[0].power_w = 8.0;
    model.components[0].area_mm2 = 1.0;
    model
}

#[test]
fn wear_is_carried_across_a_migration_as_direct_integration_has_it() {
    let model = pair();
    let assessment = Assessment::new(model.clone());
    let chip = assessment.chip().unwrap();
    let life = assessment.lifetime_result().unwrap().life;
    let at = |celsius: Option<f64>| {
        let mut alone = four_cores();
        alone.subsystems[0].celsius = celsius;
        law_of(&alone)
    };
    let busy = at(chip.initial.celsius[1]);
    let idle = at(chip.initial.celsius[2]);
    let survivor = |lost: usize| {
        at(chip
            .degraded(
                (0..3)
                    .map(|index| f64::from(u8::from(index != lost)))
                    .collect(),
            )
            .unwrap()
            .0
            .celsius[3 - lost])
    };
    assert!(
        chip.initial.celsius[1].unwrap() > chip.initial.celsius[2].unwrap() + 10.0
            && chip.initial.power_w[1] > 4.0
    );
    // The integral runs over the time of the first failure. It weights, by that failure's density,
    // the time so far plus the mean life that the other core has left from its equivalent age.
    let mut mean = 0.0;
    let step = 0.02_f64;
    for (first, other, after) in [(&busy, &idle, survivor(1)), (&idle, &busy, survivor(2))] {
        for hours in (0..260).map(|index| 3e3 * (step * f64::from(index)).exp()) {
            let mass = (first(hours * (step / 2.0).exp()) - first(hours / (step / 2.0).exp()))
                * (-first(hours) - other(hours)).exp();
            let age = hours_to_hazard(&after, other(hours).max(1e-30), 1e5, 1e-9);
            mean += mass * (hours + mean_life_hours(&|more| after(age + more) - after(age), 1e4));
        }
    }
    assert_within_interval(life, mean);
    assert_eq!(
        life.steps
            .iter()
            .map(|step| (step.subsystem, step.after.is_some()))
            .collect::<Vec<_>>(),
        [(SubsystemId(1), true), (SubsystemId(2), false)]
    );
}

#[test]
fn a_slowed_core_gives_up_its_task_only_when_it_would_be_late() {
    let mut model = pair();
    model.components[0].units = vec![CoreUnit {
        name: "Cache".into(),
        share: 1.0,
        copies: 2,
        active: true,
    }];
    for (speed, host) in [(0.8, 1), (0.4, 2)] {
        model.components[0].speed_after_loss = Some(speed);
        let first = life(&model).steps.remove(0);
        assert_eq!(
            (first.subsystem, first.is_fatal, first.after.unwrap().hosts),
            (SubsystemId(1), false, vec![SubsystemId(host)])
        );
    }
}

#[test]
fn the_redundancy_study_sees_the_modelled_temperature() {
    let mttf_at = |convection| {
        let mut model = FANLESS_DECODER.model();
        model.lifetime.package.convection_k_per_w = convection;
        Assessment::new(model)
            .allocation()
            .unwrap()
            .figures
            .total
            .mttf_hours
    };
    assert!(mttf_at(1.0) > 2.0 * mttf_at(9.0));
}

#[test]
fn a_chip_that_cannot_be_solved_is_named_and_has_no_figures() {
    type Change = fn(&mut Model);
    const PINNED: Option<Block> = Some(Block {
        x_mm: 0.0,
        y_mm: 0.0,
        width_mm: 2.0,
        height_mm: 2.0,
        pinned: true,
    });
    let cases: [(Change, &str); 4] = [
        (
            |m| (m.subsystems[0].block, m.subsystems[1].block) = (PINNED, PINNED),
            "the blocks \"RISC 1\" and \"RISC 2\" overlap",
        ),
        (
            |m| m.lifetime.package.spreader_side_mm = 2.0,
            "is larger than its spreader of 2 mm",
        ),
        (
            |m| m.subsystems[2].power_w = Some(90.0),
            "\"DSP 1\" reaches",
        ),
        (
            |m| m.subsystems[0].celsius = Some(227.0),
            "celsius is 227, but must be between -55 and 175",
        ),
    ];
    for (change, expected) in cases {
        let mut model = FANLESS_DECODER.model();
        change(&mut model);
        let assessment = Assessment::new(model);
        assert!(
            assessment.problems[0].message.contains(expected) && assessment.allocation().is_none(),
            "{:?}",
            assessment.problems
        );
    }
}

#[test]
fn a_large_chip_that_loses_its_cores_in_leaps_lives_as_k_of_n_says() {
    let mut model = synthetic::wearing(synthetic::application(1, 120, 1.0, 1));
    model.application = Default::default();
    model.wiring().remove(0);
    for subsystem in &mut model.subsystems {
        subsystem.celsius = Some(60.0);
        subsystem.components = vec!["RISC".to_owned()];
    }
    model.lifetime.cores_needed = Some(93);
    model.lifetime.trials = Some(400);
    let hazard = law_of(&model);
    assert_within_interval(
        &life(&model),
        mean_life_hours(&|hours| k_of_n(93, 120, hazard(hours)), 1e5),
    );
}
