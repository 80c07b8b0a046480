//! Random circuits, and a plain simulator of one run that shares no code with the product. It
//! follows the cells' definitions in Yosys's manual.

use std::fmt::Write;
use std::ops::Range;

use rand::prelude::*;

use super::*;
use crate::random::{Random, random};

const GATES: &str = "BUF:A NOT:A AND:AB NAND:AB ANDNOT:AB OR:AB NOR:AB ORNOT:AB XOR:AB XNOR:AB MUX:ABS MUX:ABS \
                     NMUX:ABS AOI3:ABC OAI3:ABC AOI4:ABCD OAI4:ABCD";
const FLIP_FLOPS: &str = "DFF: DFF:RV DFFE:E DFFE:E DFFE:E DFFE:RVE SDFF:RV SDFFE:RVE SDFFCE:RVE DFFSR:SR DFFSRE:SRE ALDFF:L ALDFFE:LE";
const CLOCK: usize = 2;
/// The last two inputs are seldom 1, and drive the asynchronous pins.
const INPUTS: Range<usize> = 3..9;
const OUTPUTS: [&str; 5] = ["a", "b", "c", "valid", "alarm"];

struct Cell {
    family: &'static str,
    /// The name, the net and the active level of each input.
    pins: Vec<(&'static str, usize, bool)>,
    reset_value: bool,
    output: usize,
}

impl Cell {
    fn is_on(&self, name: &str, nets: &[bool]) -> Option<bool> {
        let (_, net, level) = self.pins.iter().find(|pin| pin.0 == name)?;
        Some(nets[*net] == *level)
    }

    fn gate(&self, nets: &[bool]) -> bool {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|pin| self.pins.get(pin).is_some_and(|pin| nets[pin.1]));
        match self.family {
            "BUF" => a,
            "NOT" => !a,
            "AND" => a & b,
            "NAND" => !(a & b),
            "ANDNOT" => a & !b,
            "OR" => a | b,
            "NOR" => !(a | b),
            "ORNOT" => a | !b,
            "XOR" => a ^ b,
            "XNOR" => a == b,
            "MUX" => (c & b) | (!c & a),
            "NMUX" => (c & !b) | (!c & !a),
            "AOI3" => !(a & b | c),
            "OAI3" => !((a | b) & c),
            "AOI4" => !(a & b | c & d),
            _ => !((a | b) & (c | d)),
        }
    }

    /// The value that an asynchronous pin forces.
    fn forced(&self, nets: &[bool]) -> Option<bool> {
        let is_on = |name| self.is_on(name, nets) == Some(true);
        match () {
            _ if self.family.starts_with('S') => None,
            _ if is_on("R") => Some(self.reset_value),
            _ if is_on("S") => Some(true),
            _ => is_on("L").then(|| is_on("AD")),
        }
    }

    fn next(&self, nets: &[bool]) -> bool {
        let is_enabled = self.is_on("E", nets) != Some(false);
        let resets = self.is_on("R", nets) == Some(true) && (is_enabled || self.family != "SDFFCE");
        self.forced(nets).unwrap_or(match () {
            _ if resets => self.reset_value,
            _ if is_enabled => self.is_on("D", nets) == Some(true),
            _ => nets[self.output],
        })
    }
}

pub struct RandomCircuit {
    flip_flops: Vec<Cell>,
    gates: Vec<Cell>,
    outputs: [usize; 5],
    inputs: Vec<Vec<bool>>,
    /// The stored state and the outputs of each cycle without faults.
    right: Vec<(Vec<bool>, [bool; 5])>,
    pub criteria: Criteria,
}

fn any_kind(kinds: &'static str, random: &mut Random) -> (&'static str, Vec<&'static str>) {
    let (family, pins) = kinds
        .split_whitespace()
        .choose(random)
        .unwrap()
        .split_once(':')
        .unwrap();
    (
        family,
        (0..pins.len()).map(|index| &pins[index..=index]).collect(),
    )
}

impl RandomCircuit {
    pub fn new(seed: u64, bits: usize, cycles: usize) -> Self {
        let random = &mut random(seed, 0);
        let first_gate = INPUTS.end + bits;
        let nets = first_gate + 2 * bits;
        let gate = |output| {
            let (family, pins) = any_kind(GATES, random);
            let pins = pins
                .into_iter()
                .map(|pin| (pin, random.random_range(INPUTS.start..output), true));
            Cell {
                family,
                pins: pins.collect(),
                reset_value: false,
                output,
            }
        };
        let gates = Vec::from_iter((first_gate..nets).map(gate));
        let flip_flop = |output| {
            let (family, names) = any_kind(FLIP_FLOPS, random);
            let mut pins = Vec::new();
            for name in names.iter().copied().filter(|&name| name != "V") {
                let is_rare = (name != "E" && !family.starts_with('S')) || random.random_bool(0.5);
                pins.push(match is_rare {
                    true => (name, INPUTS.end - random.random_range(1..=2), true),
                    false => (
                        name,
                        random.random_range(INPUTS.start..nets),
                        random.random(),
                    ),
                });
            }
            pins.push(("D", random.random_range(INPUTS.start..nets), true));
            pins.extend(names.contains(&"L").then_some(("AD", INPUTS.start, true)));
            let reset_value = names.contains(&"V") && random.random();
            Cell {
                family,
                pins,
                reset_value,
                output,
            }
        };
        let flip_flops = Vec::from_iter((INPUTS.end..first_gate).map(flip_flop));
        let mut row = || {
            INPUTS
                .map(|net| random.random_bool(if net + 2 < INPUTS.end { 0.5 } else { 0.02 }))
                .collect()
        };
        let mut circuit = Self {
            flip_flops,
            gates,
            inputs: (0..cycles).map(|_| row()).collect(),
            outputs: OUTPUTS.map(|_| random.random_range(first_gate..nets)),
            right: Vec::new(),
            criteria: match seed % 3 {
                0 => Criteria::default(),
                1 => criteria(&["a", "b:valid"], &[]),
                _ => Criteria {
                    alarm_delay: (seed % 5) as u32,
                    ..criteria(&["a:!valid", "b"], &["alarm"])
                },
            },
        };
        let mut state = vec![false; bits];
        for cycle in 0..cycles {
            let (next, outputs) = circuit.step(&state, cycle);
            circuit
                .right
                .push((std::mem::replace(&mut state, next), outputs));
        }
        circuit.right.push((state, [false; 5]));
        circuit
    }

    fn step(&self, state: &[bool], cycle: usize) -> (Vec<bool>, [bool; 5]) {
        let mut nets = [&[false; INPUTS.start][..], &self.inputs[cycle], state].concat();
        for cell in &self.flip_flops {
            nets[cell.output] = cell.forced(&nets).unwrap_or(nets[cell.output]);
        }
        for gate in &self.gates {
            nets.push(gate.gate(&nets));
        }
        let next = self.flip_flops.iter().map(|cell| cell.next(&nets));
        (next.collect(), self.outputs.map(|net| nets[net]))
    }

    /// Returns whether the outputs are wrong, and whether they raise the alarm.
    fn judge(&self, [a, b, c, valid, alarm]: [bool; 5], cycle: usize) -> (bool, bool) {
        let right = self.right[cycle].1;
        let [a, b, c, valid] = [
            a != right[0],
            b != right[1],
            c != right[2],
            valid != right[3],
        ];
        match (
            self.criteria.observed.is_empty(),
            self.criteria.alarms.is_empty(),
        ) {
            (true, _) => (a | b | c | valid | (alarm != right[4]), false),
            (_, true) => (a | b & right[3] | valid, false),
            _ => (
                a & !right[3] | b | valid | right[4] & !alarm,
                alarm & !right[4],
            ),
        }
    }

    pub fn outcome(&self, flips: &[Flip]) -> (Outcome, bool) {
        let first = flips
            .iter()
            .map(|flip| flip.cycle as usize)
            .min()
            .unwrap_or(0);
        let mut state = self.right[first].0.clone();
        let delay = self.criteria.alarm_delay as usize;
        let mut first_wrong = None;
        for cycle in first..self.inputs.len() {
            for flip in flips.iter().filter(|flip| flip.cycle as usize == cycle) {
                flip.bits
                    .clone()
                    .for_each(|bit| state[bit as usize] ^= true);
            }
            let outputs;
            (state, outputs) = self.step(&state, cycle);
            let (is_wrong, is_alarmed) = self.judge(outputs, cycle);
            if is_alarmed {
                return (Outcome::Detected, false);
            }
            first_wrong = first_wrong.or(is_wrong.then_some(cycle));
            if first_wrong.is_some_and(|first| cycle == first + delay) {
                break;
            }
        }
        match first_wrong {
            Some(_) => (Outcome::Corrupt, false),
            None => (Outcome::Masked, state != self.right[self.inputs.len()].0),
        }
    }

    pub fn design(&self) -> Result<Design, String> {
        design(&self.netlist(), &self.vcd(), None, &self.criteria)
    }

    fn netlist(&self) -> String {
        let numbers = |nets: Range<usize>| String::from_iter(nets.map(|net| format!(" {net}")));
        let stored = INPUTS.end..INPUTS.end + self.flip_flops.len();
        let mut text = format!(
            "input clk {CLOCK}; input in{}; wire r{}",
            numbers(INPUTS),
            numbers(stored)
        );
        for (name, net) in OUTPUTS.iter().zip(self.outputs) {
            write!(text, "; output {name} {net}").unwrap();
        }
        let pins = |cell: &Cell| {
            String::from_iter(
                cell.pins
                    .iter()
                    .map(|(name, net, _)| format!(" {name}={net}")),
            )
        };
        for gate in &self.gates {
            write!(text, "; $_{}_ Y={}{}", gate.family, gate.output, pins(gate)).unwrap();
        }
        for cell in &self.flip_flops {
            let mut letters = "P".to_owned();
            for &(name, _, level) in cell.pins.iter().filter(|pin| !pin.0.ends_with('D')) {
                letters.push(if level { 'P' } else { 'N' });
                if name == "R" && !cell.family.contains("SR") {
                    letters.push(if cell.reset_value { '1' } else { '0' });
                }
            }
            write!(
                text,
                "; $_{}_{letters}_ C={CLOCK} Q={}{}",
                cell.family,
                cell.output,
                pins(cell)
            )
            .unwrap();
        }
        netlist(&text)
    }

    fn vcd(&self) -> String {
        let mut text = format!(
            "$scope module dut $end\n$var wire 1 k clk $end\n$var wire {} i in $end\n",
            INPUTS.len()
        );
        for name in OUTPUTS {
            writeln!(text, "$var wire 1 {name} {name} $end").unwrap();
        }
        text += "$upscope $end\n$enddefinitions $end\n#0\n";
        for (cycle, (inputs, (_, outputs))) in self.inputs.iter().zip(&self.right).enumerate() {
            let digits =
                String::from_iter(inputs.iter().rev().map(|&bit| if bit { '1' } else { '0' }));
            writeln!(text, "b{digits} i").unwrap();
            for (name, &bit) in OUTPUTS.iter().zip(outputs) {
                writeln!(text, "{}{name}", u8::from(bit)).unwrap();
            }
            writeln!(text, "#{}\n0k\n#{}\n1k", 10 * cycle + 5, 10 * cycle + 10).unwrap();
        }
        text
    }
}
