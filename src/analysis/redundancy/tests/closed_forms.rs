//! Tests of the strategies against published values and closed forms.

use super::one_subsystem;
use crate::analysis::redundancy::{ReliabilityFigures, importance, upgrades};
use crate::analysis::testing::allocation;
use crate::formats::examples::SIX_SUBSYSTEMS;
use crate::formats::testing::model;
use crate::model::StrategyId;
use crate::testing::assert_close;

fn figures(kind: &str, part: &str, strategy: &str) -> ReliabilityFigures {
    allocation(&one_subsystem(
        kind,
        part,
        &format!("strategies: [{strategy}]"),
        "",
    ))
    .figures
    .total
}

fn memory(part: &str, strategy: &str) -> ReliabilityFigures {
    figures("Memory", part, strategy)
}

#[test]
fn tiny_failure_probabilities_keep_their_digits() {
    for (k, fails) in [
        (1, 1e-20),
        (2, 3.99997e-15),
        (3, 5.99992e-10),
        (4, 3.99994e-5),
    ] {
        assert_close(
            memory("Reliability(0.99999)", &format!("KOutOfN(k: {k}, n: 4)"))
                .probability()
                .fails,
            fails,
            1e-9,
        );
    }
    assert_close(
        memory(
            "Reliability(0.99999)",
            "Parallel(min: 4, max: 4, mix: true)",
        )
        .probability()
        .fails,
        1e-20,
        1e-13,
    );
}

#[test]
fn tmr_raises_reliability_and_lowers_mttf() {
    assert_close(
        memory("Reliability(0.8)", "Tmr").probability().works,
        0.896,
        1e-14,
    );
    let evaluation = allocation(&one_subsystem(
        "Memory",
        "MttfHours(6000)",
        "strategies: [Tmr]",
        "",
    ))
    .figures;
    assert_close(evaluation.total.mttf_hours, 5000.0, 1e-7);
    assert_close(evaluation.shortened_lives[0].1, 6000.0, 1e-12);
}

#[test]
fn mttf_matches_closed_forms_at_every_scale() {
    assert_close(
        memory("Weibull(shape: 2, scale_hours: 50)", "Single").mttf_hours,
        44.311_346_27,
        1e-8,
    );
    for scale in [1e-20, 1e-3, 50.0, 1e9, 1e25] {
        assert_close(
            memory(&format!("MttfHours({scale:e})"), "Single").mttf_hours,
            scale,
            1e-7,
        );
        for shape in [0.05, 0.3, 1.0, 3.5, 40.0, 1000.0] {
            let law = format!("Weibull(shape: {shape}, scale_hours: {scale:e})");
            assert_close(
                memory(&law, "Single").mttf_hours,
                scale * libm::tgamma(1.0 + 1.0 / shape),
                2e-7,
            );
        }
        for sigma in [0.001_f64, 0.5, 3.0, 10.0] {
            let law = format!("Lognormal(median_hours: {scale:e}, sigma: {sigma})");
            assert_close(
                memory(&law, "Single").mttf_hours,
                scale * (sigma * sigma / 2.0).exp(),
                2e-7,
            );
        }
    }
    for (k, n) in [(1, 8), (3, 5), (500, 1000), (1, 1000)] {
        let harmonic: f64 = (k..=n).map(|i| 1.0 / f64::from(i)).sum();
        assert_close(
            memory("Fit(1e9)", &format!("KOutOfN(k: {k}, n: {n})")).mttf_hours,
            harmonic,
            2e-7,
        );
    }
}

#[test]
fn perfect_and_dead_parts_give_no_nan() {
    for strategy in [
        "Single",
        "Tmr",
        "Parallel(min: 2, max: 2, mix: true)",
        "Standby(spares: 2)",
        "Ecc(data_bits: 8, check_bits: 5, corrects: 1, words: 4)",
    ] {
        let perfect = memory("Reliability(1)", strategy);
        let dead = memory("Reliability(0)", strategy);
        assert_eq!(
            (perfect.probability().fails.to_bits(), perfect.mttf_hours),
            (0, f64::INFINITY),
            "{strategy}"
        );
        assert_eq!(
            (dead.probability().works, dead.mttf_hours),
            (0.0, 0.0),
            "{strategy}"
        );
    }
}

#[test]
fn times_to_a_failed_share_invert_the_law() {
    let evaluation = allocation(&one_subsystem(
        "Memory",
        "Weibull(shape: 2, scale_hours: 50)",
        "",
        "",
    ))
    .figures;
    assert_close(
        evaluation.hours_to_1_percent,
        50.0 * (-0.99_f64.ln()).sqrt(),
        1e-9,
    );
    assert_close(
        evaluation.hours_to_10_percent,
        50.0 * (-0.9_f64.ln()).sqrt(),
        1e-9,
    );
    assert_close(memory("Fit(250)", "Single").fit(100.0), 250.0, 1e-12);
}

/// Returns a constant-rate law and an equal Weibull law, which takes the numerical method. Each
/// comes with the tolerance of its method.
fn exponentials(mttf_hours: f64) -> [(String, f64); 2] {
    [
        (format!("MttfHours({mttf_hours:e})"), 1e-11),
        (
            format!("Weibull(shape: 1, scale_hours: {mttf_hours:e})"),
            1e-6,
        ),
    ]
}

#[test]
fn standby_matches_its_markov_chain() {
    for (law, tolerance) in exponentials(100.0) {
        let warm = memory(
            &law,
            "Standby(active: 1, spares: 2, switch_success: 0.99, dormancy: 0.1)",
        );
        assert_close(warm.probability().works, 0.894_212_490_426, tolerance);
        let cold = memory(&law, "Standby(active: 2, spares: 2)");
        assert_close(cold.probability().works, 0.676_676_416_183, tolerance);
        assert_close(cold.mttf_hours, 150.0, 1e-6);
    }
}

#[test]
fn standby_keeps_tiny_failure_probabilities() {
    for (law, _) in exponentials(1e9) {
        assert_close(
            memory(&law, "Standby(spares: 2)").probability().fails,
            1e-21 / 6.0,
            1e-6,
        );
        assert_close(
            memory(&law, "Standby(spares: 3, switch_success: 0.999)")
                .probability()
                .fails,
            1e-10,
            1e-6,
        );
    }
}

#[test]
fn ageing_standby_matches_what_is_known_in_closed_form() {
    let laws = [
        "Weibull(shape: 0.3, scale_hours: 900)",
        "Weibull(shape: 2.5, scale_hours: 300)",
        "Weibull(shape: 20, scale_hours: 110)",
        "Lognormal(median_hours: 110, sigma: 0.05)",
        "Lognormal(median_hours: 400, sigma: 0.5)",
        "Lognormal(median_hours: 900, sigma: 3)",
    ];
    for law in laws {
        // The lives of cold spares add up, and hot spares behave as k out of n.
        for spares in [1, 3] {
            let cold = memory(law, &format!("Standby(spares: {spares})"));
            assert_close(
                cold.mttf_hours,
                f64::from(spares + 1) * memory(law, "Single").mttf_hours,
                1e-6,
            );
        }
        let hot = memory(law, "Standby(active: 2, spares: 3, dormancy: 1)");
        let voted = memory(law, "KOutOfN(k: 2, n: 5)");
        assert_close(hot.probability().fails, voted.probability().fails, 1e-5);
        assert_close(hot.mttf_hours, voted.mttf_hours, 1e-6);
    }
    let many = memory(laws[1], "Standby(spares: 16)");
    assert_close(
        many.mttf_hours,
        17.0 * memory(laws[1], "Single").mttf_hours,
        1e-6,
    );
}

#[test]
fn ecc_matches_its_reference_and_costs_its_extra_bits() {
    let ecc = memory(
        "Reliability(0.986), cost: 40",
        "Ecc(data_bits: 32, check_bits: 7, corrects: 1, words: 8192)",
    );
    assert_close(ecc.probability().fails, 1.755_899_546_76e-8, 1e-10);
    assert_eq!(ecc.amounts, [48.75]);
}

#[test]
fn software_strategies_match_their_references() {
    let library = r#"(name: "A", kind: Software, failure: Reliability(0.976), cost: 3),
        (name: "B", kind: Software, failure: Reliability(0.97), cost: 5),
        (name: "T", kind: Checker, failure: Reliability(0.999), cost: 100)"#;
    let total = |strategy: &str| {
        let fields = format!(r#"software: ["A", "B"], strategies: [{strategy}]"#);
        allocation(&one_subsystem(
            "Processor",
            "Reliability(0.985), cost: 10",
            &fields,
            library,
        ))
        .figures
        .total
    };
    let block = total(r#"RecoveryBlock(versions: 2, processors: 2, tester: "T")"#);
    assert_close(block.probability().works, 0.998_056_106_838, 1e-12);
    assert_eq!(block.amounts, [128.0]);
    let versions = total(r#"NVersion(k: 1, n: 2, voter: "T", checker_copies: (k: 2, n: 3))"#);
    let voters = 3.0 * 0.999_f64.powi(2) - 2.0 * 0.999_f64.powi(3);
    assert_close(
        versions.probability().works,
        voters * (1.0 - (1.0 - 0.985 * 0.976) * (1.0 - 0.985 * 0.97)),
        1e-13,
    );
    assert_eq!(versions.amounts, [328.0]);
    let retry = figures(
        "Processor",
        "Reliability(0.985), transient_share: 0.8",
        "ReExecution(coverage: 0.99)",
    );
    assert_close(retry.probability().works, 0.996_861_299_388, 1e-12);
}

#[test]
fn a_common_cause_limits_redundancy_and_leaves_one_unit_as_it_is() {
    let works = |fields: &str| {
        allocation(&one_subsystem("Memory", "Reliability(0.9)", fields, ""))
            .figures
            .total
            .probability()
            .works
    };
    assert_close(works("common_cause: 0.1"), 0.9, 1e-14);
    let unit = 0.9_f64.powf(0.9);
    assert_close(
        works("common_cause: 0.1, strategies: [Tmr]"),
        0.9_f64.powf(0.1) * (3.0 * unit * unit - 2.0 * unit.powi(3)),
        1e-14,
    );
}

fn series(reliabilities: &[f64]) -> crate::model::Model {
    let list = |item: &dyn Fn(usize, f64) -> String| {
        reliabilities
            .iter()
            .enumerate()
            .map(|(i, &r)| item(i, r))
            .collect::<String>()
    };
    let components =
        list(&|i, r| format!(r#"(name: "C{i}", kind: Memory, failure: Reliability({r})),"#));
    let subsystems =
        list(&|i, _| format!(r#"(name: "S{i}", kind: Memory, components: ["C{i}"]),"#));
    model(&format!(
        "mission_hours: 1, components: [{components}], subsystems: [{subsystems}]"
    ))
}

#[test]
fn importance_of_a_series_matches_its_reference() {
    let importance_of = |reliabilities: &[f64]| {
        let evaluated = allocation(&series(reliabilities));
        importance(&evaluated.platform, &evaluated.figures)
    };
    let metrics = importance_of(&[0.7, 0.8, 0.85]);
    for (metric, birnbaum) in metrics.iter().zip([0.68, 0.595, 0.56]) {
        assert_close(metric.birnbaum, birnbaum, 1e-14);
        assert_close(metric.achievement_worth, 1.0 / 0.524, 1e-14);
        assert_close(
            metric.reduction_worth.unwrap(),
            0.524 / (1.0 - birnbaum),
            1e-14,
        );
    }
    assert_close(
        metrics.iter().filter_map(|metric| metric.share).sum(),
        1.0,
        1e-14,
    );
    assert_eq!(
        importance_of(&[0.7, 1.0])[0].reduction_worth,
        Some(f64::INFINITY)
    );
}

#[test]
fn the_best_upgrade_gains_most_for_its_cost() {
    let allocation = allocation(&SIX_SUBSYSTEMS.model());
    let best = &upgrades(
        &allocation.platform,
        &allocation.allocation,
        &allocation.figures,
    )[0];
    // In the paper's Table IV, TMR takes Processor 1 from 0.96136 to 0.994641.
    assert_eq!(
        (
            allocation.name_of(best.subsystem),
            best.option.strategy,
            best.extra_cost
        ),
        ("Processor 1", StrategyId(1), 200.0)
    );
    assert_close(best.gain, 0.889_473 * (0.994_641 / 0.961_36 - 1.0), 1e-4);
}
