//! How a waveform is found, sampled and checked, and which signals count.

use super::*;

/// A register with an asynchronous reset to 1, and a strobe that is passed through.
const REGISTER: &str =
    "input clk 2; input d 3; input reset 5; output q 4; output valid 3; $_DFF_PP1_ C=2 D=3 R=5 Q=4";

/// Each step is a time and its changes. A signal's code is its first letter, in capitals in all but
/// the first scope.
fn vcd(scopes: &[(&str, &str)], steps: &str) -> String {
    let mut text = String::new();
    for (index, (path, names)) in scopes.iter().enumerate() {
        text.extend(
            path.split('.')
                .map(|scope| format!("$scope module {scope} $end\n")),
        );
        for name in names.split(' ') {
            let code = if index == 0 {
                name[..1].to_owned()
            } else {
                name[..1].to_uppercase()
            };
            text += &format!("$var wire 1 {code} {name} $end\n");
        }
        text.extend(path.split('.').map(|_| "$upscope $end\n"));
    }
    text + "$enddefinitions $end\n" + &steps.replace(' ', "\n") + "\n"
}

const ALL: &[(&str, &str)] = &[("tb.dut", "clk d reset q")];
/// The reset comes and goes before the first edge, and again between the second and the third.
const RUN: &str = "#0 0c 0d 1r 1q #2 0r #5 1c 0q #10 0c #15 1c #17 1r 1q #18 0r #20 0c #25 1c 1d 0q #30 0c #35 1c 1q";

fn register(vcd: &str, scope: Option<&str>, criteria: &Criteria) -> Result<Design, String> {
    design(&netlist(REGISTER), vcd, scope, criteria)
}

fn states(design: &Design) -> Vec<u8> {
    let rows = &design.bench.reference.states;
    (0..=design.bench.cycles as usize)
        .map(|cycle| rows.row(cycle).get(0).into())
        .collect()
}

fn failures(design: &Design) -> u64 {
    let plan = Plan::Exhaustive(Default::default());
    inject(design, &plan, &JobControl::default())
        .unwrap()
        .report
        .outcomes
        .failed()
        .count
}

#[test]
fn a_reset_between_two_edges_acts_and_an_input_that_changes_at_an_edge_comes_after_it() {
    let checked = register(&vcd(ALL, RUN), None, &Criteria::default()).unwrap();
    assert_eq!(
        (states(&checked), &*checked.scope),
        (vec![1, 0, 1, 0, 1], "tb.dut")
    );
    let inputs_only = vcd(
        &[("tb", "clk d reset")],
        &RUN.replace(" 1q", "").replace(" 0q", ""),
    );
    let unchecked = register(&inputs_only, None, &Criteria::default()).unwrap();
    assert_eq!(states(&unchecked), states(&checked));
    assert!(unchecked.notes[0].ends_with("not checked against it: q, valid"));
}

#[test]
fn a_falling_clock_and_a_dump_from_the_middle_of_a_run_are_followed() {
    let falling = netlist("input clk 2; input d 3; output q 4; $_DFF_N_ C=2 D=3 Q=4");
    let run = vcd(
        &[("tb", "clk d q")],
        "#100 1c 0d 1q #105 0c 0q #110 1c xd #115 0c",
    );
    let design = design(&falling, &run, None, &Criteria::default()).unwrap();
    assert_eq!(states(&design), [1, 0, 0]);
    assert_eq!(design.notes[0], "Took x and z as 0 in the inputs d");
}

#[test]
fn an_upset_that_ends_a_reset_does_not_bring_the_old_value_back() {
    let cleared = netlist(
        "input clk 2; input d 3; output q 4; wire clear 5; $_DFF_P_ C=2 D=3 Q=5; $_DFF_PP0_ C=2 D='1' R=5 Q=4",
    );
    let run = vcd(
        &[("tb", "clk d q")],
        "#0 0c 0d 0q #5 1c 1q #10 0c 1d #15 1c 0q #20 0c #25 1c",
    );
    let design = design(&cleared, &run, None, &Criteria::default()).unwrap();
    let flips = [1, 2].map(|cycle| Flip { cycle, bits: 0..1 });
    let fates =
        chosen::settle_each(&design.bench, &flips.each_ref(), &JobControl::default()).unwrap();
    assert_eq!(
        [fates[0].outcome, fates[1].outcome],
        [Outcome::Corrupt, Outcome::Masked]
    );
}

#[test]
fn an_output_counts_only_while_it_is_valid_and_known() {
    let count = |run: &str, observed| {
        failures(&register(&vcd(ALL, run), None, &criteria(&[observed], &[])).unwrap())
    };
    assert_eq!(
        ["q", "q:valid", "q:!d", "q:!d&!reset"].map(|observed| count(RUN, observed)),
        [4, 1, 3, 3]
    );
    assert_eq!(count(&RUN.replacen("1q", "xq", 1), "q"), 3);
}

#[test]
fn the_first_mismatch_is_named_unless_it_does_not_count() {
    let wrong = vcd(ALL, &RUN.replace("#5 1c 0q", "#5 1c"));
    assert_refused(
        register(&wrong, None, &Criteria::default()),
        "q is 0 in cycle 1, but the waveform has 1 just before the time 15",
    );
    let strobed = register(&wrong, None, &criteria(&["q:valid"], &[])).unwrap();
    assert!(
        strobed
            .notes
            .iter()
            .any(|note| note.ends_with("do not count: q"))
    );
}

#[test]
fn a_stimulus_that_does_not_fit_is_refused_by_name() {
    let usual = &Criteria::default();
    let run = vcd(ALL, RUN);
    assert_refused(
        register(&run.replace(" reset ", " rst "), None, usual),
        "\"tb.dut\" lacks the input reset; dump",
    );
    assert_refused(
        register(&run, Some("tb.uut"), usual),
        "no scope \"tb.uut\"; the design seems to be at tb.dut",
    );
    assert_refused(
        register(&run, Some("tb"), usual),
        "\"tb\" lacks the inputs clk, d, reset; the design seems",
    );
    assert_refused(
        register(&run.replace("1 d d", "2 d d"), None, usual),
        "tb.dut.d has 2 bits, but the design's port has 1",
    );
    assert_refused(
        register(&vcd(ALL, "#0 1c 0d 0r #5 0c"), None, usual),
        "tb.dut.clk has no active edge",
    );
    let paused = vcd(ALL, &RUN.replace("#20 0c", "#19 xc #20 0c"));
    assert_refused(
        register(&paused, None, usual),
        "unknown from the time 19 on",
    );
    let twice = vcd(&[ALL[0], ("tb.twin", ALL[0].1)], RUN);
    assert_refused(register(&twice, None, usual), "could be at tb.dut, tb.twin");
    assert_eq!(
        register(&twice, Some("dut"), usual).unwrap().scope,
        "tb.dut"
    );
    let nested = vcd(&[ALL[0], ("tb", ALL[0].1)], RUN);
    assert_eq!(register(&nested, None, usual).unwrap().scope, "tb.dut");
}

#[test]
fn a_choice_of_signals_that_cannot_work_is_refused() {
    let run = vcd(ALL, RUN);
    let cases: [(&[&str], &[&str], &str); 7] = [
        (
            &["q:vaild"],
            &[],
            "no signal \"vaild\"; did you mean \"valid\"?",
        ),
        (&["q[3:0]"], &[], "no signal \"q[3:0]\""),
        (&["d"], &[], "d is an input"),
        (&[], &["reset"], "reset is an input"),
        (
            &["q:valid"],
            &["valid"],
            "valid is named as an alarm and as",
        ),
        (&[], &["q", "valid"], "no output to compare"),
        (&["q:reset"], &[], "no output is ever valid"),
    ];
    for (observed, alarms, words) in cases {
        assert_refused(register(&run, None, &criteria(observed, alarms)), words);
    }
    let quiet = vcd(ALL, "#0 0c 0d 0r 0q #5 1c");
    assert_refused(
        register(&quiet, None, &criteria(&[], &["!valid"])),
        "!valid is always raised, even without an upset; write it as valid",
    );
    for text in ["", ":valid", "q:", "q:valid&!"] {
        assert!(text.parse::<Observed>().is_err(), "{text}");
    }
}
