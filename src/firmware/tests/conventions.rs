//! Programs run unchanged under each convention, and on a board that the user declares.

use super::assembler::{self, *};
use super::{load, names, outcome_of};
use crate::firmware::{EXAMPLE, Options};
use crate::injection::{Outcome, Target};

fn result_of(file: &[u8]) -> (Option<u32>, String) {
    let behaviour = load(file, &Options::default()).unwrap().behaviour();
    (
        behaviour.exit_status,
        String::from_utf8(behaviour.output).unwrap(),
    )
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn the_example_prints_on_the_virt_board_what_its_source_computes() {
    let mut noise = 2_463_534_242_u32;
    let readings: [i32; 48] = std::array::from_fn(|index| {
        noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        40 * index as i32 + (noise >> 24) as i32
    });
    let medians: [i32; 48] = std::array::from_fn(|index| {
        let mut three = [index.saturating_sub(1), index, 47.min(index + 1)].map(|at| readings[at]);
        three.sort();
        three[1]
    });
    let checksum = medians.windows(5).fold(0_u32, |checksum, five| {
        let sum: i32 = five.iter().zip([1, 4, 6, 4, 1]).map(|(a, b)| a * b).sum();
        checksum.wrapping_mul(31).wrapping_add((sum >> 4) as u32)
    });
    assert_eq!(result_of(EXAMPLE), (Some(0), format!("{checksum:08x}\n")));
}

#[test]
fn semihosting_prints_and_exits_and_opens_no_file() {
    let data = [
        &words(&[DATA + 20, 0, 10, 0x2_0026, 7])[..],
        b"Cargo.toml\0",
    ]
    .concat();
    let call = |operation, offset| {
        [
            &[li(A0, operation), lui(A1, DATA_PAGE), addi(A1, A1, offset)][..],
            &SEMIHOSTING,
        ]
        .concat()
    };
    // The status is the handle that opening the file has given.
    let keep_handle = [store(2, A0, 16, A1)];
    let file = elf(
        &[&call(1, 0), &keep_handle, &call(4, 20), &call(0x20, 12)],
        &data,
        &[],
    );
    assert_eq!(result_of(&file), (Some(u32::MAX), "Cargo.toml".to_owned()));
    let notes = load(&file, &Options::default()).unwrap().behaviour().notes;
    assert!(
        notes[0].contains("status -1") && notes[1].contains("\"Cargo.toml\""),
        "{notes:?}"
    );
}

#[test]
fn newlib_is_given_a_stack_and_a_heap() {
    let on_stack = [addi(SP, SP, -16), li(T0, 65), store(0, T0, 0, SP)];
    let write = [li(A0, 1), addi(A1, SP, 0), li(A2, 1), li(A7, 64), ECALL];
    let on_heap = [
        li(A0, 0),
        li(A7, 214),
        ECALL,
        addi(A0, A0, 64),
        ECALL,
        store(2, T0, -4, A0),
        assembler::load(2, A0, -4, A0),
    ];
    let file = elf(&[&on_stack, &write, &on_heap, &exit()], &[0; 4], &[]);
    assert_eq!(result_of(&file), (Some(65), "A".to_owned()));
}

#[test]
fn htif_exits_from_a_trap_handler_and_answers_a_write() {
    let install = [
        lui(T0, CODE >> 12),
        addi(T0, T0, 44),
        write_csr(0x305, T0),
        lui(T1, DATA_PAGE),
    ];
    let write = [addi(T0, T1, 16), store(2, T0, 0, T1), ECALL];
    let end = [
        r_type(0, 0, T2, T2, T2),
        addi(T2, T2, 1),
        store(2, T2, 0, T1),
        SPIN,
    ];
    let handler = [
        read_csr(T2, 0x342),
        read_csr(T0, 0x341),
        addi(T0, T0, 4),
        write_csr(0x341, T0),
        MRET,
    ];
    let data = [
        &words(&[0, 0, 0, 0, 64, 0, 1, 0, DATA + 48, 0, 2, 0])[..],
        b"hi",
    ]
    .concat();
    let symbols = [("tohost", DATA, 8), ("fromhost", DATA + 8, 8)];
    let file = elf(&[&install, &write, &end, &handler], &data, &symbols);
    assert_eq!(result_of(&file), (Some(11), "hi".to_owned()));
}

#[test]
fn a_stack_far_from_the_program_is_found_and_grows() {
    let descend = [
        lui(SP, 0x2_0010),
        li(T0, 200),
        addi(SP, SP, -1024),
        store(2, T0, 0, SP),
        addi(T0, T0, -1),
        bnez(T0, -3),
    ];
    let firmware = load(&elf(&[&descend, &exit()], &[], &[]), &Options::default()).unwrap();
    let stack = firmware.fault_free().cores[0].registers.last().unwrap();
    assert_eq!((stack.name.as_str(), stack.bits), ("stack", 200 * 32));
}

#[test]
fn a_stack_that_only_the_way_to_an_alarm_uses_is_there() {
    let check = [lui(SP, 0x2_0010), bnez(T0, 3)];
    let raise = [store(2, T0, -4, SP), SPIN];
    // The compiler names a copy of a function in this way.
    let alarm = [("alarm.constprop.0", CODE + 20, 4)];
    let options = Options {
        alarms: names(&["alarm"]),
        ..Options::default()
    };
    let firmware = load(&elf(&[&check, &exit(), &raise], &[], &alarm), &options).unwrap();
    assert_eq!(outcome_of(&firmware, 1, "t0", 0), Outcome::Detected);
}

#[test]
fn only_mangled_names_are_demangled() {
    let symbols = [("i", DATA, 1), ("_ZN6sensor4gainE", DATA + 1, 1)];
    let firmware = load(&elf(&[&exit()], &[0; 2], &symbols), &Options::default()).unwrap();
    let data = &firmware.fault_free().cores[0].registers[32..];
    assert_eq!([&data[0].name, &data[1].name], ["i", "sensor::gain"]);
}

#[test]
fn a_stub_answers_loads_and_its_stores_are_the_output() {
    let code = [
        lui(T0, 0x4_0000),
        lui(T2, 0x5_0000),
        assembler::load(2, T1, 4, T0),
        store(0, T1, 0, T0),
        store(2, T1, 0, T2),
        SPIN,
    ];
    let options = Options {
        stubs: vec!["0x40000000:8=0x41".parse().unwrap()],
        memory: vec!["0x50000000:1K".parse().unwrap()],
        stops: names(&["idle"]),
        ..Options::default()
    };
    let firmware = load(&elf(&[&code], &[], &[("idle", CODE + 20, 4)]), &options).unwrap();
    assert_eq!(firmware.behaviour().output, b"\0\0\0\x40A");
    let outcomes = [
        ("t1", 0),
        ("t1", 8),
        ("t0", 2),
        ("t0", 3),
        ("t2", 9),
        ("t2", 10),
    ]
    .map(|(register, bit)| outcome_of(&firmware, 3, register, bit));
    use Outcome::*;
    assert_eq!(
        outcomes,
        [Corrupt, Masked, Corrupt, Crashed, Masked, Crashed]
    );
}

#[test]
fn a_silent_program_is_judged_by_its_variables_or_by_those_that_are_named() {
    let code = [lui(T0, DATA_PAGE), SPIN];
    let file = elf(
        &[&code],
        &[1, 2],
        &[("answer", DATA, 1), ("scratch", DATA + 1, 1)],
    );
    for (results, of_scratch) in [(&[][..], Outcome::Corrupt), (&["answer"], Outcome::Masked)] {
        let options = Options {
            stops: names(&["0x80000004"]),
            results: names(results),
            ..Options::default()
        };
        let firmware = load(&file, &options).unwrap();
        assert_eq!(outcome_of(&firmware, 1, "answer", 0), Outcome::Corrupt);
        assert_eq!(outcome_of(&firmware, 1, "scratch", 0), of_scratch);
    }
}

#[test]
fn an_exception_is_a_crash_unless_its_handler_is_an_alarm() {
    let install = [lui(T0, CODE >> 12), addi(T0, T0, 28), write_csr(0x305, T0)];
    let work = [
        lui(T1, DATA_PAGE),
        assembler::load(2, A0, 0, T1),
        lui(T2, 0x100),
        0x00c0_006f,
    ];
    let finish = [
        li(A0, 0),
        li(A0, 0),
        lui(T0, 5),
        addi(T0, T0, 0x555),
        store(2, T0, 0, T2),
    ];
    let file = elf(
        &[&install, &work, &finish],
        &[0; 4],
        &[("handler", CODE + 28, 4)],
    );
    for (alarms, expected) in [
        (&[][..], Outcome::Crashed),
        (&["0x1234"], Outcome::Crashed),
        (&["handler"], Outcome::Detected),
    ] {
        let options = Options {
            alarms: names(alarms),
            ..Options::default()
        };
        assert_eq!(
            outcome_of(&load(&file, &options).unwrap(), 4, "t1", 30),
            expected
        );
    }
}

#[test]
fn a_detour_does_not_change_the_time_that_a_program_reads() {
    let code = [
        li(T0, 8),
        addi(T0, T0, -1),
        bnez(T0, -1),
        read_csr(A0, 0xc00),
    ];
    let firmware = load(&elf(&[&code, &exit()], &[], &[]), &Options::default()).unwrap();
    assert_eq!(firmware.behaviour().exit_status, Some(18));
    assert_eq!(outcome_of(&firmware, 1, "t0", 1), Outcome::Masked);
    assert_eq!(outcome_of(&firmware, 1, "t0", 20), Outcome::Hung);
}
