//! Campaigns against closed forms, and against runs that take no shortcut.

use std::convert::Infallible;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::assembler::{self, *};
use super::{load, names, outcome_of, place_of};
use crate::firmware::{EXAMPLE, EXAMPLE_ALARM, Firmware, Options};
use crate::injection::{
    Findings, Interruption, Outcome, Plan, Policy, Report, Selection, Target, Trial, Upset, inject,
};
use crate::random::random;
use crate::search::control::JobControl;

/// Runs every upset from the program's start to its end.
struct Plain<'a>(&'a Firmware);

impl Target for Plain<'_> {
    type Error = Infallible;

    fn fault_free(&self) -> &Report {
        self.0.fault_free()
    }

    fn first_cycle(&self) -> u64 {
        0
    }

    fn run(
        &self,
        runs: &[Vec<Upset>],
        control: &JobControl,
    ) -> Result<Vec<Trial>, Interruption<Infallible>> {
        self.0
            .plain_trials(runs, control)
            .ok_or(Interruption::Stopped)
    }
}

fn run(target: &impl Target<Error = Infallible>, plan: &Plan) -> Findings {
    let Ok(findings) = inject(target, plan, &JobControl::default());
    findings
}

fn example() -> Firmware {
    let options = Options {
        alarms: names(&[EXAMPLE_ALARM]),
        ..Options::default()
    };
    load(EXAMPLE, &options).unwrap()
}

#[test]
fn the_counts_of_a_short_program_can_be_worked_out_from_its_text() {
    let code = [
        lui(T0, DATA_PAGE),
        li(T1, 1),
        assembler::load(4, T1, 1, T0),
        i_type(0x13, 7, A0, T1, 15),
    ];
    let file = elf(&[&code, &exit()], &[0; 2], &[("pair", DATA, 2)]);
    let firmware = load(&file, &Options::default()).unwrap();
    let report = run(&firmware, &Plan::Exhaustive(Policy::default())).report;
    assert_eq!(
        (report.cycles, report.outcomes.runs()),
        (6, 6 * (32 * 32 + 16))
    );
    // Each row has the active cycles, the bit-cycles that are read, and those that fail.
    for (name, active, read, failed) in [
        ("t1", 3, 32, 4),
        ("a0", 2, 64, 64),
        ("pair", 1, 24, 12),
        ("s5", 0, 0, 0),
    ] {
        let register = report.register(place_of(&firmware, name));
        let counts = (
            register.active_cycles,
            register.visible.count,
            register.outcomes.failed().count,
        );
        assert_eq!(counts, (active, read, failed), "{name}");
        assert_eq!(
            register.vulnerability,
            read as f64 / (6 * register.bits) as f64,
            "{name}"
        );
    }
    assert_eq!(
        report.register(place_of(&firmware, "pc")).vulnerability,
        1.0
    );
}

/// Returns a loop of random arithmetic, loads and stores, which then prints its data. Some of the
/// programs also change one of their own instructions.
fn random_program(seed: u64) -> Vec<u8> {
    let random = &mut random(seed, 0);
    let start = [
        lui(A1, DATA_PAGE),
        lui(SP, CODE >> 12),
        li(T0, 5),
        addi(T1, T1, 3),
    ];
    let mut body = vec![addi(T1, T1, 1)];
    for _ in 0..12 {
        let [rd, rs1, rs2] = [(); 3].map(|()| *[T1, T2, A0, A2].choose(random).unwrap());
        let (size, offset) = (random.random_range(0..3), random.random_range(0..9));
        body.push(match random.random_range(0..7) {
            0 | 1 => r_type(
                random.random_range(0..2),
                random.random_range(0..8),
                rd,
                rs1,
                rs2,
            ),
            2 => addi(rd, rs1, random.random_range(-99..99)),
            3 => assembler::load(size, rd, offset, A1),
            4 => store(size, rs1, offset, A1),
            5 => bnez(rs1, 2),
            // The last byte of the loop's first instruction is a part of its immediate.
            _ => store(0, rs1, 19, SP),
        });
    }
    let again = [li(A7, 64), addi(T0, T0, -1), bnez(T0, -15)];
    let print = [li(A0, 1), li(A2, 6), ECALL, addi(A0, T1, 0)];
    let data: [u8; 12] = random.random();
    elf(
        &[&start, &body, &again, &print, &exit()],
        &data,
        &[("first", DATA, 4), ("second", DATA + 4, 4)],
    )
}

#[test]
fn pruned_and_plain_campaigns_agree_on_all_upsets_of_random_programs() {
    for seed in 0..6 {
        let firmware = load(&random_program(seed), &Options::default()).unwrap();
        let plan = Plan::Exhaustive(Policy::default().with_adjacent_bits(1 + seed as u32 % 2));
        let pruned = run(&firmware, &plan);
        assert!(pruned == run(&Plain(&firmware), &plan), "seed {seed}");
        for (_, register) in pruned.report.places() {
            assert_eq!(
                register.visible.estimate(),
                Some(register.vulnerability),
                "{}",
                register.name
            );
        }
    }
}

#[test]
fn an_upset_that_has_left_the_registers_and_the_data_still_counts() {
    const MSCRATCH: i32 = 0x340;
    let wait = [li(T0, 60), addi(T0, T0, -1), bnez(T0, -1)];
    // Each start leaves a trace in or for the instruction at the offset 24.
    for (start, last, register, bit, expected) in [
        (
            [lui(A1, DATA_PAGE), li(T1, 0), store(2, T1, 24, A1)],
            li(A0, 0),
            "a1",
            14,
            Outcome::Crashed,
        ),
        (
            [lui(A1, CODE >> 12), li(T1, 0), store(0, T1, 27, A1)],
            li(A0, 0),
            "t1",
            0,
            Outcome::Corrupt,
        ),
        (
            [li(A1, 0), li(T1, 0), write_csr(MSCRATCH, T1)],
            read_csr(A0, MSCRATCH),
            "t1",
            0,
            Outcome::Corrupt,
        ),
    ] {
        let file = elf(&[&start, &wait, &[last], &exit()], &[0; 28], &[]);
        let firmware = load(&file, &Options::default()).unwrap();
        assert_eq!(outcome_of(&firmware, 2, register, bit), expected);
    }
}

#[test]
fn pruned_and_plain_campaigns_agree_on_a_sample_of_the_example() {
    let firmware = example();
    let plan = Plan::Sampled(Policy::default().with_runs(6000));
    let pruned = run(&firmware, &plan);
    assert!(pruned == run(&Plain(&firmware), &plan));
    for outcome in Outcome::ALL {
        assert!(pruned.report.outcomes.count(outcome) > 0, "{outcome:?}");
    }
    let blame = firmware.blame(&pruned);
    for sites in [&blame.functions, &blame.lines] {
        let failures: u64 = sites
            .iter()
            .map(|(_, outcomes)| outcomes.failed().count)
            .sum();
        assert_eq!(failures, pruned.report.outcomes.failed().count);
    }
    let source = include_str!("../../../examples/firmware/filter.c");
    let mut lines = blame.lines.iter().map(|(site, _)| site);
    let site = lines.find(|site| site.function == "smooth").unwrap();
    let (file, line) = site.line.as_ref().unwrap();
    let text = source.lines().nth(*line as usize - 1).unwrap();
    assert!(
        file.ends_with("filter.c") && text.contains("tap"),
        "{file}: {text}"
    );
}

#[test]
fn a_rate_of_one_upset_in_ten_runs_fails_about_a_tenth_as_often() {
    let firmware = load(&random_program(1), &Options::default()).unwrap();
    let failed = |plan| run(&firmware, &plan).report.outcomes.failed();
    let exact = failed(Plan::Exhaustive(Policy::default()))
        .estimate()
        .unwrap();
    let policy = Policy::default().with_runs(20_000);
    let rate = 0.1 / firmware.fault_free().bit_cycles();
    let (low, high) = failed(Plan::Sampled(policy.with_rate(rate))).interval();
    assert!(
        (low..high).contains(&(1.0 - (-0.1 * exact).exp())),
        "{low} {high} {exact}"
    );
}

#[test]
fn an_exhaustive_campaign_that_is_stopped_claims_only_its_sample() {
    struct Stopping(Firmware);
    impl Target for Stopping {
        type Error = Infallible;

        fn fault_free(&self) -> &Report {
            self.0.fault_free()
        }

        fn first_cycle(&self) -> u64 {
            0
        }

        fn run(
            &self,
            runs: &[Vec<Upset>],
            control: &JobControl,
        ) -> Result<Vec<Trial>, Interruption<Infallible>> {
            if control.progress().stage.contains("every") {
                control.stop();
            }
            self.0.run(runs, control)
        }
    }
    let findings = run(&Stopping(example()), &Plan::Exhaustive(Policy::default()));
    let claim = (
        findings.selection,
        findings.was_stopped,
        findings.report.outcomes.runs(),
    );
    assert_eq!(claim, (Selection::Sampled, true, 1000));
}
