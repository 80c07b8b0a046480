//! Scrubbing and repair against closed forms, and against a simulation of each copy.

use rand::Rng;
use rand_distr::Exp1;

use super::one_subsystem;
use crate::analysis::redundancy::AllocationFigures;
use crate::analysis::testing::allocation;
use crate::model::{Model, validate};
use crate::random::{Random, random};
use crate::testing::assert_close;

fn figures(mission_hours: f64, kind: &str, part: &str, fields: &str) -> AllocationFigures {
    allocation(&Model {
        mission_hours,
        ..one_subsystem(kind, part, fields, "")
    })
    .figures
}

#[test]
fn a_scrubbed_memory_matches_its_reference() {
    let code = "strategies: [Ecc(data_bits: 64, check_bits: 8, corrects: 1, words: 131072)]";
    for (multi_bit_share, scrub, expected) in [
        (0.0, "", 2.338174525e-6),
        (0.0, "scrub_hours: 24", 6.405990592e-10),
        (0.01, "scrub_hours: 24", 6.983501854e-3),
    ] {
        let part = format!("Fit(8000), transient_share: 1, multi_bit_share: {multi_bit_share:?}");
        let found = figures(87_600.0, "Memory", &part, &format!("{code}, {scrub}"));
        assert_close(found.total.probability().fails, expected, 1e-9);
    }
}

#[test]
fn repair_matches_its_reference() {
    let tmr = figures(
        8760.0,
        "Processor",
        "MttfHours(1e4)",
        "strategies: [Tmr], repair_hours: 10",
    );
    assert_close(tmr.total.probability().fails, 5.210320227e-3, 1e-9);
    assert_close(tmr.total.mttf_hours, 1_675_000.0, 1e-6);
    let down: f64 = 1e-3 / 1.001;
    assert_close(
        tmr.unavailability.unwrap().total,
        3.0 * down.powi(2) - 2.0 * down.powi(3),
        1e-12,
    );
    let unit = figures(8760.0, "Processor", "MttfHours(5000)", "repair_hours: 6");
    assert_close(1.0 - unit.unavailability.unwrap().total, 0.998801438, 1e-9);
    assert_close(unit.total.mttf_hours, 5000.0, 1e-6);
}

#[test]
fn a_rare_failure_under_quick_repair_keeps_its_digits() {
    // With λ = 1e-9 and μ = 100, a pair has an MTTF of (3λ + μ) / 2λ², and a cold spare (2λ + μ) /
    // λ².
    for (strategy, expected) in [
        ("Parallel(min: 2, max: 2)", 5e19),
        ("Standby(spares: 1)", 1e20),
    ] {
        let found = figures(
            1e5,
            "Processor",
            "Fit(1)",
            &format!("strategies: [{strategy}], repair_hours: 0.01"),
        );
        assert_close(found.total.mttf_hours, expected, 1e-6);
        assert_close(found.total.hazard, 1e5 / expected, 1e-6);
    }
    let standby = figures(
        100.0,
        "Processor",
        "MttfHours(10)",
        "strategies: [Standby(spares: 1)], repair_hours: 1",
    );
    assert_close(standby.unavailability.unwrap().total, 0.005 / 1.105, 1e-12);
}

#[test]
fn a_scrubbed_vote_has_the_mttf_of_a_renewal() {
    // All faults are upsets, so each interval starts anew.
    for interval in [50.0, 1.0] {
        let fields = format!("strategies: [Tmr], scrub_hours: {interval:?}");
        let found = figures(
            100.0,
            "Accelerator",
            "MttfHours(100), transient_share: 1",
            &fields,
        );
        let fails_by = |copies: f64| -(-copies * interval / 100.0_f64).exp_m1();
        let (lost, lived) = (
            3.0 * fails_by(2.0) - 2.0 * fails_by(3.0),
            150.0 * fails_by(2.0) - 200.0 / 3.0 * fails_by(3.0),
        );
        let shortfall = lived / lost - found.total.mttf_hours;
        assert!((-1e-3..interval / 2.0).contains(&shortfall), "{shortfall}");
    }
}

#[test]
fn upkeep_that_never_comes_changes_nothing_under_any_strategy() {
    let library = r#"(name: "Voter", kind: Checker, failure: MttfHours(900), transient_share: 0.5),
        (name: "V1", kind: Software, failure: MttfHours(700)), (name: "V2", kind: Software, failure: MttfHours(800)),
        (name: "V3", kind: Software, failure: MttfHours(600))"#;
    for law in [
        "MttfHours(300)",
        "Weibull(shape: 3, scale_hours: 200)",
        "Weibull(shape: 0.5, scale_hours: 900)",
    ] {
        for strategy in [
            "Single",
            r#"Tmr(voter: "Voter", checker_copies: (k: 2, n: 3))"#,
            "KOutOfN(k: 3, n: 5)",
            "Parallel(min: 2, max: 2, mix: true)",
            "Standby(active: 2, spares: 2, switch_success: 0.9, dormancy: 1)",
            "NVersion(k: 2, n: 3)",
            "RecoveryBlock(versions: 2, processors: 2)",
            "ReExecution(coverage: 0.9)",
        ] {
            let hazard = |upkeep: &str| {
                let fields = format!(
                    r#"software: ["V1", "V2", "V3"], common_cause: 0.1, strategies: [{strategy}], {upkeep}"#
                );
                let part = format!("{law}, transient_share: 0.6, multi_bit_share: 0.1");
                let system =
                    crate::testing::system(&one_subsystem("Processor", &part, &fields, library));
                crate::analysis::redundancy::platform_hazard(
                    &system.platform,
                    &system.current.allocation,
                    100.0,
                )
            };
            assert_close(
                hazard("scrub_hours: 1e3, repair_hours: 1e12"),
                hazard(""),
                1e-5,
            );
            let [scrubbed, repaired, both] = [
                "scrub_hours: 7",
                "repair_hours: 7",
                "scrub_hours: 7, repair_hours: 7",
            ]
            .map(hazard);
            assert!(
                both <= scrubbed.min(repaired) * (1.0 + 1e-5)
                    && scrubbed.max(repaired) <= hazard("") * (1.0 + 1e-5),
                "{strategy}"
            );
        }
    }
}

/// Follows "3 of 5" for 100 hours. A copy has the hazard (t / 150)^shape, of which 70 % is upsets,
/// and a repair leaves it as old as it was.
fn fails_in_a_trial(shape: f64, scrub_hours: f64, repair_hours: f64, random: &mut Random) -> bool {
    let mut strikes = Vec::new();
    for copy in 0..5 {
        let mut hazard = 0.0;
        loop {
            hazard += random.sample::<f64, _>(Exp1);
            let hours = 150.0 * hazard.powf(shape.recip());
            if hours > 100.0 {
                break;
            }
            strikes.push((hours, copy));
        }
    }
    strikes.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Each copy is out of action until its repair, or until the scrub if it is only upset.
    let mut back = [(0.0_f64, 0.0_f64); 5];
    strikes.into_iter().any(|(hours, copy)| {
        let (repaired, scrubbed) = &mut back[copy];
        if repaired.min(*scrubbed) <= hours {
            *repaired = hours + repair_hours * random.sample::<f64, _>(Exp1);
            *scrubbed = (hours / scrub_hours).ceil() * scrub_hours;
        }
        if !random.random_bool(0.7) {
            *scrubbed = f64::INFINITY;
        }
        back.iter()
            .filter(|back| back.0.min(back.1) > hours)
            .count()
            > 2
    })
}

#[test]
fn scrubbing_and_repair_agree_with_a_simulation() {
    const TRIALS: u32 = 200_000;
    for (shape, scrub_hours, repair_hours) in [
        (1.0, 13.0, 1e15),
        (1.0, 30.0, 40.0),
        (2.5, 9.0, 1e15),
        (2.5, 1e3, 25.0),
        (0.6, 3.0, 60.0),
    ] {
        let part = match shape {
            1.0 => "MttfHours(150), transient_share: 0.7".to_owned(),
            _ => format!("Weibull(shape: {shape}, scale_hours: 150), transient_share: 0.7"),
        };
        let fields = format!(
            "strategies: [KOutOfN(k: 3, n: 5)], scrub_hours: {scrub_hours:?}, \
                 repair_hours: {repair_hours:?}"
        );
        let expected = figures(100.0, "Accelerator", &part, &fields)
            .total
            .probability()
            .fails;
        let random = &mut random(1, 0);
        let failed = (0..TRIALS)
            .filter(|_| fails_in_a_trial(shape, scrub_hours, repair_hours, random))
            .count();
        let deviation = (expected * (1.0 - expected) / f64::from(TRIALS)).sqrt();
        assert!(
            (failed as f64 / f64::from(TRIALS) - expected).abs() < 4.0 * deviation,
            "{shape}: {failed} for {expected}"
        );
    }
}

#[test]
fn upkeep_that_is_useless_flattering_or_too_large_is_named() {
    for (part, fields, expected) in [
        (
            "Fit(1), transient_share: 1",
            "scrub_hours: 1",
            "no strategy hides an upset",
        ),
        (
            "Fit(1)",
            "strategies: [Tmr], scrub_hours: 1",
            "no candidate has a transient_share",
        ),
        (
            "Fit(1), transient_share: 1",
            "strategies: [Tmr], scrub_hours: 1",
            "with no multi_bit_share",
        ),
        (
            "Fit(1)",
            "strategies: [KOutOfN(k: 2, n: 90)], repair_hours: 1",
            "2 of 90 has more than 64 states",
        ),
        ("Fit(1)", "repair_hours: 0", "repair_hours is 0"),
        ("Fit(1), multi_bit_share: 2", "", "multi_bit_share is 2"),
    ] {
        let problems = validate(&one_subsystem("Memory", part, fields, ""));
        assert!(
            matches!(&problems[..], [only] if only.message.contains(expected)),
            "{problems:?}"
        );
    }
}

#[test]
fn upkeep_never_makes_a_figure_worse_and_a_worn_copy_does_not_last_for_ever() {
    let worn = "Lognormal(median_hours: 1e4, sigma: 0.5)";
    let of = |part: &str, fields: &str| figures(5e3, "Processor", part, fields);
    let standby = ["", ", repair_hours: 720"].map(|repair| {
        of(worn, &format!("strategies: [Standby(spares: 1)]{repair}"))
            .total
            .hazard
    });
    assert_eq!(standby[0], standby[1]);
    // Copies that a repair made new would give about m² / 6r, with a mean life m of 11,331 hours.
    let [plain, repaired, never] =
        ["", ", repair_hours: 24", ", repair_hours: 1e15"].map(|repair| {
            of(worn, &format!("strategies: [Tmr]{repair}"))
                .total
                .mttf_hours
        });
    assert!(
        10.0 * plain < repaired && repaired < 1.3 * 11_331.0_f64.powi(2) / 144.0,
        "{repaired}"
    );
    assert_close(never, plain, 1e-5);
    let down = ["", ", scrub_hours: 1e6", ", scrub_hours: 1"].map(|scrub| {
        let fields = format!("strategies: [Tmr], repair_hours: 10{scrub}");
        of("Fit(1e5), transient_share: 0.9", &fields)
            .unavailability
            .unwrap()
            .total
    });
    assert!(down[0] == down[1] && down[2] < down[0] / 2.0, "{down:?}");
}
