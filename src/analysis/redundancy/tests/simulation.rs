//! Tests each strategy against a simulation that draws lives and plays out the failures. The
//! simulation shares no code with the analysis.

use rand::Rng;
use rand_distr::{Exp, LogNormal, Weibull};

use super::one_subsystem;
use crate::analysis::testing::allocation;
use crate::model::Model;
use crate::random::{Random, random};

const TRIALS: u32 = 60_000;
const WEIBULL: &str = "Weibull(shape: 2, scale_hours: 160)";
const LIBRARY: &str = r#"
    (name: "A", kind: Software, failure: MttfHours(300)),
    (name: "B", kind: Software, failure: MttfHours(200)),
    (name: "C", kind: Software, failure: Lognormal(median_hours: 150, sigma: 0.8)),
    (name: "V", kind: Checker, failure: MttfHours(500)),
    (name: "Other", kind: Processor, failure: MttfHours(90))"#;

fn weibull(random: &mut Random) -> f64 {
    random.sample(Weibull::new(160.0, 2.0).unwrap())
}

fn exponential(random: &mut Random, mean: f64) -> f64 {
    random.sample(Exp::new(1.0 / mean).unwrap())
}

fn lognormal(random: &mut Random) -> f64 {
    random.sample(LogNormal::new(150_f64.ln(), 0.8).unwrap())
}

/// Returns the time from which fewer than `k` of the units with these lives still work.
fn kth_longest(k: usize, lives: impl IntoIterator<Item = f64>) -> f64 {
    let mut lives = Vec::from_iter(lives);
    lives.sort_by(|a, b| b.total_cmp(a));
    lives[k - 1]
}

fn processor(fields: &str) -> Model {
    one_subsystem("Processor", WEIBULL, fields, LIBRARY)
}

/// Mission reliability and MTTF must both lie within four standard errors.
#[track_caller]
fn assert_agrees(model: &Model, mut life: impl FnMut(&mut Random) -> f64) {
    let mut random = random(7, 0);
    let lives: Vec<f64> = (0..TRIALS).map(|_| life(&mut random)).collect();
    let total = allocation(model).figures.total;
    let survived = lives
        .iter()
        .map(|&life| f64::from(u8::from(life > 100.0)))
        .collect();
    for (samples, computed) in [
        (survived, total.probability().works),
        (lives, total.mttf_hours),
    ] {
        let mean = samples.iter().sum::<f64>() / f64::from(TRIALS);
        let error = samples
            .iter()
            .map(|x| (x - mean).powi(2))
            .sum::<f64>()
            .sqrt()
            / f64::from(TRIALS);
        assert!(
            (computed - mean).abs() < 4.0 * error,
            "computed {computed}, simulated {mean} ± {error}"
        );
    }
}

#[test]
fn single_and_voted_units() {
    let unit = |random: &mut Random| weibull(random).min(exponential(random, 300.0));
    assert_agrees(&processor(r#"software: ["A"]"#), unit);
    assert_agrees(
        &processor(r#"software: ["A"], strategies: [Tmr(voter: "V")]"#),
        |random| kth_longest(2, [(); 3].map(|()| unit(random))).min(exponential(random, 500.0)),
    );
    assert_agrees(
        &processor(
            r#"strategies: [KOutOfN(k: 3, n: 6, voter: "V", checker_copies: (k: 2, n: 3))]"#,
        ),
        |random| {
            kth_longest(3, [(); 6].map(|()| weibull(random)))
                .min(kth_longest(2, [(); 3].map(|()| exponential(random, 500.0))))
        },
    );
}

#[test]
fn mixed_parallel_units() {
    let mut model = processor(
        r#"strategies: [Parallel(max: 3, mix: true)],
        chosen: (strategy: Parallel(max: 3, mix: true), components: ["Part", "Other", "Other"])"#,
    );
    model.subsystems[0].components.push("Other".to_owned());
    assert_agrees(&model, |random| {
        weibull(random)
            .max(exponential(random, 90.0))
            .max(exponential(random, 90.0))
    });
}

#[test]
fn a_common_cause() {
    // A Weibull hazard times f is a Weibull life divided by the square root of f.
    assert_agrees(
        &processor("common_cause: 0.2, strategies: [Parallel(min: 3, max: 3)]"),
        |random| {
            kth_longest(1, [(); 3].map(|()| weibull(random) / 0.8_f64.sqrt()))
                .min(weibull(random) / 0.2_f64.sqrt())
        },
    );
}

fn standby(
    random: &mut Random,
    unit: fn(&mut Random) -> f64,
    (active, spares, switch, dormancy): (usize, usize, f64, f64),
) -> f64 {
    let mut deaths: Vec<f64> = (0..active).map(|_| unit(random)).collect();
    let mut waiting: Vec<f64> = (0..spares).map(|_| unit(random)).collect();
    loop {
        deaths.sort_by(f64::total_cmp);
        let now = deaths[0];
        waiting.retain(|life| *life > dormancy * now);
        match waiting.pop() {
            Some(life) if random.random_bool(switch) => deaths[0] = now + life - dormancy * now,
            _ => return now,
        }
    }
}

#[test]
fn standby_of_every_warmth_and_law() {
    type Draw = fn(&mut Random) -> f64;
    let units: [(&str, &str, Draw); 4] = [
        ("MttfHours(70)", "", |random| exponential(random, 70.0)),
        ("Weibull(shape: 0.7, scale_hours: 60)", "", |random| {
            random.sample(Weibull::new(60.0, 0.7).unwrap())
        }),
        ("Lognormal(median_hours: 150, sigma: 0.8)", "", lognormal),
        (WEIBULL, r#"software: ["B"],"#, |random| {
            weibull(random).min(exponential(random, 200.0))
        }),
    ];
    for (law, software, unit) in units {
        for shape @ (active, spares, switch, dormancy) in
            [(1, 1, 1.0, 0.0), (2, 3, 0.9, 0.3), (3, 2, 0.8, 1.0)]
        {
            let fields = format!(
                "{software} strategies: [Standby(active: {active}, spares: {spares}, \
                 switch_success: {switch}, dormancy: {dormancy})]"
            );
            assert_agrees(
                &one_subsystem("Processor", law, &fields, LIBRARY),
                |random| standby(random, unit, shape),
            );
        }
    }
}

#[test]
fn error_correction_bit_by_bit() {
    let fields =
        r#"strategies: [Ecc(data_bits: 4, check_bits: 7, corrects: 2, words: 3, decoder: "V")]"#;
    assert_agrees(
        &one_subsystem("Memory", "MttfHours(60)", fields, LIBRARY),
        |random| {
            let words = [(); 3]
                .map(|()| kth_longest(9, [(); 11].map(|()| exponential(random, 60.0 * 12.0))));
            kth_longest(3, words).min(exponential(random, 500.0))
        },
    );
}

#[test]
fn diverse_software() {
    let versions = |random: &mut Random| {
        [
            exponential(random, 300.0),
            exponential(random, 200.0),
            lognormal(random),
        ]
    };
    let with = |strategy: &str| {
        processor(&format!(
            r#"software: ["A", "B", "C"], strategies: [{strategy}]"#
        ))
    };
    assert_agrees(
        &with(r#"RecoveryBlock(versions: 3, processors: 2, tester: "V")"#),
        |random| {
            kth_longest(1, versions(random))
                .min(weibull(random).max(weibull(random)))
                .min(exponential(random, 500.0))
        },
    );
    assert_agrees(&with("NVersion(k: 2, n: 3)"), |random| {
        kth_longest(2, versions(random).map(|life| life.min(weibull(random))))
    });
}

#[test]
fn re_execution_fault_by_fault() {
    let model = one_subsystem(
        "Accelerator",
        "MttfHours(40), transient_share: 0.8",
        "strategies: [ReExecution(coverage: 0.9)]",
        "",
    );
    assert_agrees(&model, |random| {
        let mut now = exponential(random, 40.0);
        while random.random_bool(0.8) && random.random_bool(0.9) {
            now += exponential(random, 40.0);
        }
        now
    });
}
