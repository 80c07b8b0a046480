use super::{Machine, Policy, Share, Trap, campaign};
use crate::testing::assert_close;

/// Runs for ten cycles. `word` is written in cycles 0 and 5, and read in cycles 3 and 6. One of the
/// two words of `pair` is read at the end.
fn plain_program(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let core = machine.core("Core");
    let word = core.register("word", 0_u8);
    let pair = core.bank("pair", 2, 0_u8);
    let mut output = Vec::new();
    for cycle in 0..8 {
        match cycle {
            0 | 5 => word.set(cycle),
            3 => output.push(word.get()),
            6 => _ = word.get(),
            _ => {}
        }
        core.tick()?;
    }
    core.wait_until(10)?;
    output.push(pair.get(1)?);
    Ok(output)
}

#[test]
fn the_monitors_count_what_can_be_worked_out_from_the_program() {
    let report = campaign(&plain_program, &Policy::default().with_runs(6000)).unwrap();
    let (core, [word, pair]) = (&report.cores[0], &report.cores[0].registers[..]) else {
        panic!()
    };
    assert_eq!(
        (
            report.cycles,
            core.busy_cycles,
            word.active_cycles,
            word.vulnerability,
            pair.bits,
            pair.vulnerability
        ),
        (10, 8, 4, 0.4, 16, 0.5)
    );
    // Of the 14 visible word-cycles, the one before the read at 6 changes no output.
    for (share, exact) in [
        (word.visible, 0.4),
        (pair.visible, 0.5),
        (core.corrupting, 13.0 / 14.0),
        (report.outcomes.failed(), 13.0 / 30.0),
    ] {
        assert_close(share.estimate().unwrap(), exact, 0.08);
    }
    assert_close(pair.visible.of as f64, 4000.0, 0.04);
}

#[test]
fn upsets_arrive_as_a_poisson_process() {
    let report = campaign(
        &plain_program,
        &Policy::default().with_runs(4000).with_rate(1.0 / 240.0),
    )
    .unwrap();
    assert_close(
        report.cores[0]
            .registers
            .iter()
            .map(|register| register.visible.of)
            .sum::<u64>() as f64,
        4000.0,
        0.06,
    );
    assert_close(
        report.outcomes.failed().estimate().unwrap(),
        1.0 - (-13.0 / 30.0_f64).exp(),
        0.09,
    );
}

#[test]
fn a_flipped_counter_or_index_is_an_outcome_and_a_panic_a_crash() {
    let countdown = |machine: &Machine| {
        let core = machine.core("Core");
        let left = core.register("left", 20_u32);
        let index = core.register("index", 1_u8);
        let divisor = core.register("divisor", true);
        let table = core.bank("table", 2, 0_u8);
        while left.get() > 0 {
            left.set(left.get() - 1);
            core.tick()?;
        }
        assert!(divisor.get());
        Ok(vec![table.get(index.get().into())?])
    };
    let report = campaign(&countdown, &Policy::default().with_runs(400)).unwrap();
    assert!(
        report.outcomes.hung > 100 && report.outcomes.crashed > report.panics && report.panics > 0,
        "{report:?}"
    );
}

#[test]
fn intervals_are_wilsons() {
    let (low, high) = Share { count: 81, of: 263 }.interval();
    assert!((low - 0.2553).abs() < 5e-5 && (high - 0.3662).abs() < 5e-5);
}
