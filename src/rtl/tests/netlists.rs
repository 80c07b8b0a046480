//! What the reader of netlists accepts, and how it refuses the rest.

use super::*;
use crate::injection::Policy;
use crate::random::random;
use crate::testing::{mutated, mutation_count};

const PORTS: &str = "input clk 2; input d 3; output q 4;";

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    for (cells, words) in [
        ("$_DLATCH_P_ E=2 D=3 Q=4", "q is a latch"),
        ("$_NOT_ A=3 Y=4", "module top has no flip-flop"),
        ("$add A=3 Y=4", "u3 has the unknown type $add; only gates"),
        (
            "sram A=3 Y=4",
            "u3 has the unknown type sram; add the Verilog",
        ),
        ("$_DFF_X_ C=2 D=3 Q=4", "unknown type $_DFF_X_"),
        ("$_DFFE_PP_ C=2 D=3 Q=4", "pin E of the cell u3"),
        ("inout pad 5", "port pad is an inout"),
        (
            "$_DFF_P_ C=2 D=3 Q=4; $_NOT_ A=3 Y=4",
            "q has more than one driver",
        ),
        (
            "$_DFF_P_ C=2 D=3 Q='1'",
            "a constant has more than one driver",
        ),
        (
            "wire gated 5; $_AND_ A=2 B=3 Y=5; $_DFF_P_ C=5 D=3 Q=4",
            "q is clocked by gated, which is no input",
        ),
        (
            "wire half 5; $_DFF_P_ C=2 D=3 Q=5; $_DFF_P_ C=5 D=3 Q=4",
            "q is clocked by half",
        ),
        (
            "input slow 6; wire p 5; $_DFF_P_ C=6 D=3 Q=5; $_DFF_P_ C=2 D=5 Q=4",
            "p is clocked by posedge slow, and q by posedge clk",
        ),
        (
            "wire p 5; $_DFF_N_ C=2 D=3 Q=5; $_DFF_P_ C=2 D=5 Q=4",
            "p is clocked by negedge clk, and q by posedge clk",
        ),
        (
            "wire ring 5 6; $_AND_ A=3 B=6 Y=5; $_NOT_ A=5 Y=6; $_DFF_P_ C=2 D=5 Q=4",
            "loop through ring[0], ring[1]",
        ),
        (
            "$_DFF_PP0_ C=2 D=3 R=4 Q=4",
            "reset of q depends on that register itself",
        ),
        ("top clk=2 d=3 q=4", "module top contains itself"),
    ] {
        assert_refused(circuit(&netlist(&format!("{PORTS} {cells}"))), words);
    }
    assert_refused(
        circuit("{\"modules\": 3}"),
        "no Yosys netlist (invalid type",
    );
    assert_refused(circuit("{\"modules\": {}}"), "no module");
    let two = json!({"modules": {"a": module(PORTS), "b": module(PORTS)}});
    assert_refused(circuit(&two.to_string()), "name one of a, b");
}

#[test]
fn instances_are_flattened_and_a_part_of_a_wire_keeps_its_declared_indices() {
    let mut stage = module(&format!(
        "{PORTS} wire r 3 5 4; $_DFF_P_ C=2 D=3 Q=5; $_DFF_P_ C=2 D=5 Q=4"
    ));
    stage["netnames"]["r"]["offset"] = json!(4);
    stage["netnames"]["r"]["attributes"] = json!({"is_register": "1", "init": "10x"});
    let mut top = module(&format!(
        "{PORTS} stage clk=2 d=3 q=5; $_NOT_ A=2 Y=6; $_NOT_ A=6 Y=7; stage clk=7 d=5 q=4"
    ));
    top["attributes"] = json!({"top": 1});
    let text = json!({"modules": {"stage": stage, "top": top}}).to_string();
    for text in [NetlistFile::read(&text).unwrap().compact_text(), text] {
        let circuit = circuit(&text).unwrap();
        let registers = circuit
            .registers
            .iter()
            .map(|register| (&*register.instance, &*register.name));
        assert_eq!(
            Vec::from_iter(registers),
            [("u3", "u3.r[6:5]"), ("u6", "u6.r[6:5]")]
        );
        assert_eq!(circuit.first_state(), [false, true, false, true]);
    }
}

#[test]
fn no_mutation_of_a_netlist_or_a_stimulus_panics() {
    let netlist = include_str!("../../../examples/rtl/averager.json");
    let vcd = include_str!("../../../examples/rtl/run.vcd");
    let (mut simulated, mut refused) = (0, 0);
    for seed in 0..10 * mutation_count() {
        let random = &mut random(seed, 0);
        let (netlist, vcd) = match seed % 4 {
            0 => (netlist.to_owned(), mutated(vcd, random)),
            // Without the outputs in the waveform, a changed circuit passes the check.
            _ => (
                mutated(netlist, random),
                vcd.replace("average", "other").replace("parity", "other"),
            ),
        };
        match design(&netlist, &vcd, None, &Criteria::default()) {
            Ok(design) => {
                let findings = inject(
                    &design,
                    &Plan::Exhaustive(Policy::default()),
                    &JobControl::default(),
                );
                let report = findings.unwrap().report;
                assert_eq!(report.outcomes.runs() as f64, report.bit_cycles());
                simulated += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(simulated > 0 && refused > 0, "{simulated} and {refused}");
}
