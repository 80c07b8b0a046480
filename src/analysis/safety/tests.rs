//! Tests of the safety metrics against the published figures, closed forms and a Markov chain.

use super::{Fmeda, Goal};
use crate::analysis::redundancy::{options, platform_hazard};
use crate::analysis::testing::allocation;
use crate::analysis::{Assessment, Requirement};
use crate::formats::examples::{ALL_STUDIES, SAFETY_CONTROLLER, TEN_REGISTERS};
use crate::formats::testing::model;
use crate::model::{
    Asil, Component, FailureLaw, FailureMode, Kind, Mechanism, Model, Strategy, validate,
};
use crate::testing::{assert_close, system};

fn fmeda(model: &Model) -> Fmeda {
    allocation(model).figures.safety.unwrap()
}

/// One subsystem of a part of 1,000 FIT, beside a checker of 100 FIT, over 10,000 hours.
fn one_part(kind: &str, modes: &str, subsystem: &str) -> Model {
    model(&format!(
        r#"mission_hours: 10000, safety: (asil: D, tolerant_time_s: 0.1),
        components: [
            (name: "Part", kind: {kind}, failure: Fit(1000), cost: 8, failure_modes: [{modes}]),
            (name: "Checker", kind: Checker, failure: Fit(100), cost: 1),
        ],
        subsystems: [(name: "S", kind: {kind}, components: ["Part"], {subsystem})]"#
    ))
}

const STUCK: &str = r#"(name: "stuck", share: 1)"#;

fn tested_mechanism() -> Model {
    let mechanisms = r#"mechanisms: [
        (name: "Monitor", coverage: 0.99, latent_coverage: 1, checker: "Checker"),
        (name: "Test", latent_coverage: 0.9, test_interval_s: 3600, covers: ["Checker"]),
    ]"#;
    one_part("Processor", STUCK, mechanisms)
}

#[test]
fn the_pmhf_of_a_tested_mechanism_is_that_of_the_formula_and_near_a_markov_chain() {
    let pmhf = fmeda(&tested_mechanism()).metrics.pmhf_fit;
    assert_close(pmhf, 10.049545, 5e-8);

    // The mechanism works, or has a fault that the hourly test will find, or one that it will not.
    let (function, mechanism, step) = (1e-6, 1e-7, 0.01);
    let (mut works, mut findable, mut hidden, mut violated) = (1.0, 0.0, 0.0, 0.0);
    for _hour in 0..10_000 {
        for _ in 0..100 {
            violated += step * function * (0.01 * works + findable + hidden);
            let failing = step * mechanism * works;
            works -= failing + step * function * 0.01 * works;
            findable += 0.9 * failing - step * function * findable;
            hidden += 0.1 * failing - step * function * hidden;
        }
        works += std::mem::take(&mut findable);
    }
    assert_close(pmhf, violated / 1e4 * 1e9, 1e-4);
}

#[test]
fn lockstep_doubles_the_rate_and_its_comparator_is_latent_unless_it_is_tested() {
    let lockstep = r#"strategies: [Lockstep(coverage: 0.99, comparator: "Checker")]"#;
    let mut paired = one_part("Processor", STUCK, lockstep);
    let figures = allocation(&paired).figures;
    assert_close(figures.total.fit(1e4), 2100.0, 1e-12);
    assert_eq!(figures.total.amounts, [17.0]);
    let untested = fmeda(&paired);
    assert_close(untested.metrics.spfm.unwrap(), 1.0 - 20.0 / 2100.0, 1e-11);
    assert_close(untested.total.latent, 100.0, 1e-12);
    assert_close(
        untested.metrics.pmhf_fit,
        20.0 + 1980.0 * 100e-9 * 5000.0,
        1e-11,
    );
    paired.subsystems[0].mechanisms = vec![tested_mechanism().subsystems[0].mechanisms[1].clone()];
    assert_close(fmeda(&paired).total.latent, 10.0, 1e-12);
    // A mechanism that names nothing looks after the working copies alone.
    paired.subsystems[0].mechanisms[0].covers.clear();
    assert_close(fmeda(&paired).total.latent, 100.0, 1e-12);
}

#[test]
fn each_strategy_gives_the_coverage_that_the_manual_states() {
    let modes = r#"(name: "stuck", share: 0.25), (name: "address", share: 0.25, escapes_code: true),
        (name: "upset", share: 0.5, transient: true)"#;
    let (hard, soft) = (0.9, 0.9 * 0.8);
    for (kind, strategy, copies, expected) in [
        ("Memory", "Single", 1.0, [0.0; 3]),
        ("Memory", "Parallel(min: 2, max: 2)", 2.0, [0.0; 3]),
        ("Memory", "Tmr()", 3.0, [hard, hard, soft]),
        ("Memory", "KOutOfN(k: 1, n: 2)", 2.0, [0.0; 3]),
        ("Memory", "KOutOfN(k: 2, n: 2)", 2.0, [0.0; 3]),
        (
            "Memory",
            r#"KOutOfN(k: 2, n: 2, voter: "Checker")"#,
            2.0,
            [hard, hard, soft],
        ),
        (
            "Memory",
            "Standby(spares: 1, switch_success: 0.5)",
            1.0,
            [0.45, 0.45, 0.0],
        ),
        (
            "Memory",
            "Ecc(data_bits: 8, check_bits: 5, corrects: 1, words: 4)",
            1.625,
            [hard, 0.0, soft],
        ),
        (
            "Memory",
            "Parity(data_bits: 8, coverage: 0.5)",
            1.125,
            [0.45, 0.0, 0.36],
        ),
        (
            "Processor",
            "Lockstep(coverage: 0.5)",
            2.0,
            [0.45, 0.45, 0.36],
        ),
        (
            "Processor",
            "ReExecution(coverage: 0.7)",
            1.0,
            [0.0, 0.0, 0.7],
        ),
    ] {
        let mut model = one_part(
            kind,
            modes,
            &format!("strategies: [{strategy}], common_cause: 0.1"),
        );
        model.components[0].multi_bit_share = 0.2;
        let part = &fmeda(&model).parts[0];
        assert_eq!(part.copies, copies, "{strategy}");
        for (row, expected) in part.rows.iter().zip(expected) {
            assert!(
                (row.cover.coverage - expected).abs() < 1e-12,
                "{strategy}: {row:?}"
            );
        }
    }
}

#[test]
fn the_pmhf_of_a_vote_or_a_code_is_its_failure_rate_in_the_reliability() {
    let upset = r#"(name: "upset", share: 1, transient: true)"#;
    let code = "strategies: [Ecc(data_bits: 64, check_bits: 8, corrects: 1, words: 16)]";
    let escaping =
        r#"(name: "cell", share: 0.999), (name: "address", share: 0.001, escapes_code: true)"#;
    for (modes, subsystem, tolerance) in [
        (STUCK, "strategies: [Tmr()]", 0.02),
        (STUCK, "strategies: [Tmr()], repair_hours: 10", 0.002),
        (upset, "strategies: [Tmr()], scrub_hours: 5", 0.001),
        (STUCK, code, 0.02),
        (escaping, code, 0.1),
    ] {
        let model = one_part("Memory", modes, subsystem);
        let fit = allocation(&model).figures.total.fit(1e4);
        let pmhf = fmeda(&model).metrics.pmhf_fit;
        assert!(
            (fit..fit * (1.0 + tolerance)).contains(&pmhf),
            "{subsystem}: {pmhf} and {fit}"
        );
    }
}

#[test]
fn only_the_best_mechanism_counts_and_a_weak_one_reports_only_what_it_covers() {
    let watched = r#"strategies: [Tmr()], common_cause: 0.2,
        mechanisms: [(name: "Watchdog", coverage: 0.6, latent_coverage: 1)]"#;
    let total = fmeda(&one_part("Processor", STUCK, watched)).total;
    assert_close(total.residual_fit(), 3000.0 * 0.2, 1e-12);
    assert_close(total.latent, 3000.0 * (0.8 - 0.6), 1e-12);
}

#[test]
fn a_self_test_covers_only_permanent_faults_and_only_within_the_tolerant_time() {
    let modes = r#"(name: "stuck", share: 0.5), (name: "upset", share: 0.5, transient: true)"#;
    let test = r#"mechanisms: [(name: "Test", coverage: 0.9, latent_coverage: 0.9, test_interval_s: 0.1)]"#;
    let mut model = one_part("Processor", modes, test);
    let metrics = fmeda(&model).metrics;
    assert_eq!(
        (metrics.permanent_spfm, metrics.transient_spfm),
        (Some(0.9), Some(0.0))
    );
    for time in [Some(0.09), None] {
        model.safety.tolerant_time_s = time;
        assert_eq!(fmeda(&model).metrics.permanent_spfm, Some(0.0));
        assert!(
            validate(&model)[0]
                .message
                .contains("only its latent coverage counts")
        );
    }
}

#[test]
fn a_goal_that_is_met_on_paper_is_met_and_one_that_is_missed_by_a_hair_is_missed() {
    let with = |fit: f64, coverage: f64| {
        let mode =
            format!(r#"(name: "stuck", share: 1, coverage: {coverage}, latent_coverage: 1)"#);
        let mut model = one_part("Processor", &mode, "");
        model.components[0].failure = FailureLaw::Fit(fit);
        fmeda(&model).metrics
    };
    assert_eq!(with(999.0, 0.99).reached(), Some(Asil::D));
    assert_eq!(with(100.0, 0.97).reached(), Some(Asil::C));
    assert_eq!(with(100.0, 0.9).reached(), Some(Asil::B));
    assert_eq!(with(100.0, 0.899_999_999).reached(), None);
    // The PMHF must stay below its limit.
    assert_eq!(
        Vec::from_iter(with(1000.0, 0.9).missed(Asil::B)),
        [Goal::Pmhf]
    );
}

#[test]
fn a_merged_spfm_does_not_hide_a_failing_one() {
    let modes = r#"(name: "stuck", share: 0.005),
        (name: "upset", share: 0.995, transient: true, coverage: 1)"#;
    let assessment = Assessment::new(one_part("Memory", modes, ""));
    assert_eq!(
        assessment.safety_result().unwrap().1.metrics.spfm,
        Some(0.995)
    );
    assert!(assessment.misses(&Requirement::Safety(Asil::D, Goal::PermanentSpfm)));
    assert_eq!(assessment.unmet().len(), 1);
}

#[test]
fn a_part_without_modes_counts_in_full_unless_it_is_not_safety_related() {
    let mut model = one_part("Processor", "", "");
    model.components[0].transient_share = 0.25;
    let total = fmeda(&model).total;
    assert_eq!(
        (total.permanent.residual, total.transient.residual),
        (750.0, 250.0)
    );
    model.subsystems.push(model.subsystems[0].clone());
    model.subsystems[1].name = "Other".to_owned();
    model.subsystems[0].safety_related = false;
    assert_eq!(fmeda(&model).total, total);
    model.subsystems[1].safety_related = false;
    assert!(
        validate(&model)[0]
            .message
            .contains("no subsystem is safety-related")
    );
}

#[test]
fn further_upsets_get_no_better_protection_than_the_dangerous_transient_modes() {
    let code = "strategies: [Ecc(data_bits: 8, check_bits: 5, corrects: 1, words: 4)]";
    let residual_share = |upsets: &str| {
        let mut model = one_part(
            "Memory",
            &format!(r#"(name: "stuck", share: 0.6), {upsets}"#),
            code,
        );
        model.components[0].transient_faults_per_s = Some(1e-9);
        let rows = fmeda(&model).parts.remove(1).rows;
        rows.iter().map(|row| row.residual).sum::<f64>() / (3600.0 * 1.625)
    };
    let escaping = r#"(name: "bit", share: 0.3, transient: true), (name: "address", share: 0.1, transient: true, escapes_code: true)"#;
    assert_close(residual_share(escaping), 0.25, 1e-12);
    let harmless = r#"(name: "status bit", share: 0.4, transient: true, violates_alone: false)"#;
    let mut plain = one_part(
        "Memory",
        &format!(r#"(name: "stuck", share: 0.6), {harmless}"#),
        "",
    );
    plain.components[0].transient_faults_per_s = Some(1e-9);
    assert_close(fmeda(&plain).total.transient.residual, 3600.0, 1e-12);
}

#[test]
fn the_upsets_of_a_profile_count_as_they_do_in_the_mission_at_each_level_and_when_hardened() {
    let mut model = TEN_REGISTERS.model();
    model.safety.asil = Some(Asil::B);
    model.soft_errors = Some(crate::model::SoftErrors::at_sea_level());
    let mut residuals = Vec::new();
    for step in 0..3 {
        let level = model.built_from(&model.subsystems[0])[0].levels[1]
            .name
            .clone();
        match step {
            1 => model.subsystems[0].level = Some(level),
            2 => model.subsystems[0]
                .profile
                .as_mut()
                .unwrap()
                .set_hardened(&[0, 1, 2]),
            _ => {}
        }
        let assessment = Assessment::new(model.clone());
        let total = assessment.safety_result().unwrap().1.total;
        assert_close(
            total.residual_fit(),
            assessment.mission_result().unwrap().risk.fit(),
            1e-9,
        );
        residuals.push(total.transient.residual);
    }
    assert!(
        residuals[0] < residuals[1] && residuals[2] < residuals[1],
        "{residuals:?}"
    );
}

#[test]
fn a_mechanism_adds_its_checker_to_every_figure_under_each_strategy() {
    let example = SAFETY_CONTROLLER.model();
    let checked = system(&example);
    for id in checked.platform.subsystem_ids() {
        for option in options(&checked.platform.subsystems[id])
            .into_iter()
            .step_by(3)
        {
            let mut model = example.clone();
            model.subsystems[id].chosen = Some(checked.platform.choice(id, &option));
            // A rate that is too small to matter makes the mission take its general path.
            for part in model
                .components
                .iter_mut()
                .filter(|part| part.kind == example.subsystems[id].kind)
            {
                part.transient_faults_per_s = Some(1e-30);
            }
            let assessment = Assessment::new(model);
            let hardware = assessment.allocation().unwrap();
            let hazard = platform_hazard(&hardware.platform, &hardware.allocation, 8000.0);
            assert_close(
                assessment.mission_result().unwrap().risk.hazard,
                hazard,
                1e-5,
            );
        }
    }

    let mut chip = ALL_STUDIES.model();
    let figures = |model: &Model| {
        Assessment::new(model.clone())
            .mission_result()
            .unwrap()
            .clone()
    };
    let before = figures(&chip);
    chip.components.push(Component {
        cost: 2.0,
        ..Component::new("Monitor", Kind::Checker, FailureLaw::Fit(1e5))
    });
    for subsystem in &mut chip.subsystems {
        subsystem.mechanisms.push(Mechanism {
            checker: Some("Monitor".to_owned()),
            ..Mechanism::new("M", 0.9, 1.0)
        });
    }
    let after = figures(&chip);
    assert_close(
        after.cost - before.cost,
        2.0 * chip.subsystems.len() as f64,
        1e-9,
    );
    assert!(after.risk.hazard - before.risk.hazard > 1e-4 * chip.mission_hours);
    assert!(after.life.mttf_hours < 1e4 && before.life.mttf_hours > 1e5);
}

#[test]
fn parity_enlarges_the_cost_and_every_rate() {
    let mut model = one_part("Memory", "", "");
    model.components[0].transient_faults_per_s = Some(1e-10);
    let figures = |model: &Model| {
        Assessment::new(model.clone())
            .mission_result()
            .unwrap()
            .clone()
    };
    let plain = figures(&model);
    model.subsystems[0].strategies = vec![Strategy::Parity {
        data_bits: 8,
        coverage: 0.6,
        checker: None,
        checker_copies: None,
    }];
    let checked = figures(&model);
    assert_eq!(checked.cost, 9.0);
    assert_close(checked.risk.hazard, 1.125 * plain.risk.hazard, 1e-12);
    assert_close(fmeda(&model).total.rate_fit(), checked.risk.fit(), 1e-12);
}

#[test]
fn bad_modes_and_mechanisms_are_named_with_a_remedy() {
    let message = |change: &dyn Fn(&mut Model)| {
        let mut model = tested_mechanism();
        change(&mut model);
        validate(&model).remove(0).message
    };
    let modes =
        |model: &mut Model, mode: FailureMode| model.components[0].stated_modes(true).push(mode);
    for (found, expected) in [
        (
            message(&|m| modes(m, FailureMode::new("open", 0.1))),
            "add up to 1.1; make",
        ),
        (
            message(&|m| modes(m, FailureMode::new("stuck", 0.0))),
            "\"stuck\" is listed twice",
        ),
        (
            message(&|m| m.components[0].stated_modes(true)[0].coverage = 90.0),
            "coverage of \"stuck\" is 90",
        ),
        (
            message(&|m| m.components[0].transient_share = 0.5),
            "remove transient_share",
        ),
        (
            message(&|m| m.subsystems[0].mechanisms[1].covers[0].push('s')),
            "did you mean \"Checker\"?",
        ),
        (
            message(&|m| m.subsystems[0].mechanisms[0].checker = Some("Part".into())),
            "choose a checker",
        ),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}
