//! A file or a program that cannot be profiled gets a message, and never a panic.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::assembler::{self, *};
use super::{load, names};
use crate::firmware::{EXAMPLE, Options, Span};
use crate::injection::{Plan, Policy, inject};
use crate::random::random;
use crate::search::control::JobControl;
use crate::testing::mutation_count;

fn brief() -> Options {
    Options {
        max_cycles: 20_000,
        ..Options::default()
    }
}

#[track_caller]
fn assert_refused(file: &[u8], options: &Options, phrases: &[&str]) {
    let message = load(file, options)
        .err()
        .expect("it was accepted")
        .to_string();
    assert!(
        phrases.iter().all(|phrase| message.contains(phrase)),
        "{message}"
    );
}

#[test]
fn a_run_that_crashes_or_never_ends_is_refused_with_its_place_and_a_remedy() {
    let cases: [(&[u32], [&str; 2]); 7] = [
        (
            &[0x0020_f053],
            ["floating-point instruction 0x0020f053", "-march=rv32imac"],
        ),
        (
            &[assembler::load(2, T1, 8, T0)],
            ["loads from 0x40000008", "--memory"],
        ),
        (&[store(2, T1, 0, 0)], ["stores to 0x00000000", "--stub"]),
        (&[i_type(0x67, 0, 0, T0, 0)], ["to 0x40000000", "--memory"]),
        (&[ECALL], ["the call 0", "--stop"]),
        (&[SPIN], ["never ends", "--stop 0x80000004"]),
        (&[bnez(T0, 0)], ["after 20000 instructions", "--max-cycles"]),
    ];
    for (code, [fault, remedy]) in cases {
        let file = elf(&[&[lui(T0, 0x4_0000)], code], &[], &[]);
        assert_refused(&file, &brief(), &["0x80000004 (main+0x4)", fault, remedy]);
    }
}

#[test]
fn a_failed_assertion_is_no_right_result() {
    let write = [lui(T0, 0x1_0000), li(T1, 78), store(0, T1, 0, T0)];
    let file = elf(&[&write, &exit()], &[], &[("abort", CODE + 12, 8)]);
    assert_refused(&file, &brief(), &["0x8000000c (abort) after writing `N`"]);
}

#[test]
fn a_stub_over_a_variable_is_pointed_out() {
    let file = elf(&[&exit()], &[], &[("total", DATA, 4)]);
    for stub in [format!("{DATA}:4"), format!("{}:1", DATA + 2)] {
        let mut options = brief();
        options.stubs = vec![stub.parse().unwrap()];
        let notes = load(&file, &options).unwrap().behaviour().notes.concat();
        assert!(notes.contains("covers the variable \"total\""), "{notes}");
        options.results = names(&["total"]);
        assert_refused(&file, &options, &["covers the result \"total\""]);
    }
}

#[test]
fn another_kind_of_file_is_named() {
    let changed = |at: usize, byte: u8| {
        let mut file = EXAMPLE.to_vec();
        file[at] = byte;
        file
    };
    assert_refused(&changed(18, 40), &brief(), &["for Arm", "-march=rv32imac"]);
    assert_refused(&changed(4, 2), &brief(), &["for 64-bit RISC-V"]);
    assert_refused(&changed(16, 1), &brief(), &["object file", "link it"]);
    assert_refused(&changed(27, 0x70), &brief(), &["starts at 0x70"]);
    assert_refused(b":020000040800F2", &brief(), &["no ELF file"]);
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    for length in (4..EXAMPLE.len()).step_by(7) {
        assert_refused(&EXAMPLE[..length], &brief(), &["cut off", "build it again"]);
    }
    assert_refused(&EXAMPLE[..400], &brief(), &["segment at 0x80000000"]);
}

#[test]
fn wrong_options_are_refused() {
    let with = |change: fn(&mut Options)| {
        let mut options = brief();
        change(&mut options);
        options
    };
    assert_refused(
        EXAMPLE,
        &with(|it| it.alarms = names(&["alarn"])),
        &["\"alarn\"", "\"alarm\""],
    );
    assert_refused(
        EXAMPLE,
        &with(|it| it.alarms = names(&["smooth"])),
        &["raises the alarm", "(smooth)"],
    );
    assert_refused(
        EXAMPLE,
        &with(|it| it.alarms = names(&["put"])),
        &["inlined \"put\"", "(print+", "noinline"],
    );
    assert_refused(
        EXAMPLE,
        &with(|it| it.results = names(&["main"])),
        &["no variable \"main\""],
    );
    assert_refused(
        EXAMPLE,
        &with(|it| it.memory = vec!["0:2048M".parse().unwrap()]),
        &["limit is"],
    );
    assert_refused(
        EXAMPLE,
        &with(|it| it.stubs = vec!["0x80000000:4".parse().unwrap()]),
        &["move the stub"],
    );
    for text in [
        "0x1000",
        "0x1000:0",
        "0xffffffff:2",
        "1000h:4",
        "-1:4",
        "0:99999999999999999999M",
    ] {
        assert!(text.parse::<Span>().is_err(), "{text}");
    }
}

#[test]
fn no_mutation_of_a_program_panics() {
    let mut accepted = 0;
    for seed in 0..10 * mutation_count() {
        let random = &mut random(seed, 0);
        let mut file = EXAMPLE.to_vec();
        for _ in 0..random.random_range(1..=4) {
            // The headers, the code and the symbols are near the two ends.
            let places = [
                0..160,
                0..900,
                0..file.len() - 4,
                file.len() - 1800..file.len() - 4,
            ];
            let place = places.choose(random).unwrap().clone();
            let at = random.random_range(place);
            match [0, 1, 0x7fff_ffff, 0x8000_0000, 0xffff_fff0, u32::MAX]
                .get(random.random_range(0..12))
            {
                Some(word) => file[at / 4 * 4..][..4].copy_from_slice(&word.to_le_bytes()),
                None => file[at] ^= 1 << random.random_range(0..8),
            }
        }
        let options = Options {
            alarms: names(&["alarm"][..seed as usize % 2]),
            ..brief()
        };
        if let Ok(firmware) = load(&file, &options) {
            let plan = Plan::Sampled(Policy::default().with_runs(30));
            let Ok(findings) = inject(&firmware, &plan, &JobControl::default());
            assert_eq!(findings.report.outcomes.runs(), 30);
            firmware.blame(&findings);
            accepted += 1;
        }
    }
    assert!(accepted > mutation_count());
}
