//! Writes a run with one upset as a VCD, beside the run without.

use std::fmt::Write;

use super::Design;
use super::cells::Net;
use super::chosen::Flip;
use super::reference::Single;

/// The time of one cycle. Its values appear at its start, its upset just after the middle, and its
/// edge is at its end.
const PERIOD: u64 = 10;
const UPSET_TIME: u64 = 8;
const SCOPES: [&str; 2] = ["fault_free", "with_upset"];
const MARKERS: [(&str, usize); 3] = [("cycle", 32), ("state_differs", 1), ("output_differs", 1)];

/// A VCD that is being written. Signals are numbered in the order of their declarations.
#[derive(Default)]
struct Dump {
    text: String,
    last: Vec<Vec<bool>>,
    /// The time that has yet to be written before the next change.
    due: Option<u64>,
}

fn code(mut signal: usize) -> String {
    let mut code = String::new();
    loop {
        code.push(char::from(b'A' + (signal % 26) as u8));
        signal /= 26;
        if signal == 0 {
            return code;
        }
    }
}

/// Keeps a name from being read as several words or as a keyword.
fn plain(name: &str) -> String {
    name.replace(
        |letter: char| !letter.is_ascii_graphic() || letter == '$',
        "_",
    )
}

impl Dump {
    fn line(&mut self, line: std::fmt::Arguments) {
        let _ = writeln!(self.text, "{line}");
    }

    fn declare(&mut self, kind: &str, name: &str, bits: usize) {
        let code = code(self.last.len());
        // Without a range, the index of a memory's word would be read as that of a bit.
        let range = match bits {
            1 if !name.ends_with(']') => String::new(),
            _ => format!(" [{}:0]", bits - 1),
        };
        self.line(format_args!(
            "$var {kind} {bits} {code} {}{range} $end",
            plain(name)
        ));
        self.last.push(Vec::new());
    }

    /// Closes and opens scopes to get from one path of instances to another.
    fn move_between(&mut self, from: &[&str], to: &[&str]) {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        self.text += &"$upscope $end\n".repeat(from.len() - shared);
        for name in &to[shared..] {
            self.line(format_args!("$scope module {} $end", plain(name)));
        }
    }

    fn set(&mut self, signal: usize, bits: &[bool]) {
        if self.last[signal] == bits {
            return;
        }
        if let Some(time) = self.due.take() {
            self.line(format_args!("#{time}"));
        }
        let digits = String::from_iter(bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }));
        match bits.len() {
            1 => self.line(format_args!("{digits}{}", code(signal))),
            _ => self.line(format_args!("b{digits} {}", code(signal))),
        }
        self.last[signal] = bits.to_vec();
    }
}

/// A signal of the dump, with its kind, its scopes and its own name.
type Shown<'a> = (&'static str, Vec<&'a str>, &'a str, &'a [Net]);

fn shown(design: &Design) -> Vec<Shown<'_>> {
    let (circuit, watch) = (&design.circuit, &design.watch);
    let mut all = Vec::<Shown>::new();
    for register in &circuit.registers {
        let path = register.instance.split('.').filter(|part| !part.is_empty());
        let name = register.name[register.instance.len()..].trim_start_matches('.');
        all.push((
            "reg",
            path.collect(),
            name,
            &circuit.stored[register.bits.clone()],
        ));
    }
    let mut wires =
        Vec::from_iter((circuit.netlist.inputs.iter()).map(|wire| (&wire.name, &wire.nets[..])));
    for signal in &watch.signals {
        let is_shown = wires.iter().any(|(name, _)| **name == signal.name)
            || circuit
                .registers
                .iter()
                .any(|register| register.name == signal.name);
        wires.extend((!is_shown).then(|| (&signal.name, &watch.nets[signal.bits.clone()])));
    }
    all.extend(
        wires
            .into_iter()
            .map(|(name, nets)| ("wire", Vec::new(), name.as_str(), nets)),
    );
    all.sort_by(|a, b| (&a.1, b.0).cmp(&(&b.1, a.0)));
    all
}

pub fn vcd(design: &Design, flip: &Flip, comment: &str) -> String {
    let (circuit, bench) = (&design.circuit, &design.bench);
    let shown = shown(design);
    let mut dump = Dump::default();
    dump.line(format_args!(
        "$comment {} $end\n$timescale 1 ns $end",
        comment.replace('$', "_")
    ));
    let mut open = vec!["upset"];
    dump.move_between(&[], &open);
    MARKERS
        .iter()
        .for_each(|&(name, bits)| dump.declare("wire", name, bits));
    for scope in SCOPES {
        for (kind, path, name, nets) in &shown {
            let path = [&[scope][..], path].concat();
            dump.move_between(&open, &path);
            open = path;
            dump.declare(kind, name, nets.len());
        }
    }
    dump.move_between(&open, &[]);
    dump.line(format_args!("$enddefinitions $end"));

    let shown_nets = Vec::from_iter(shown.iter().flat_map(|signal| signal.3).copied());
    let clock_net = circuit.input_net(circuit.clock.bit);
    let clock = shown_nets
        .iter()
        .position(|&net| net == clock_net)
        .unwrap_or(0);
    let mut single = Single::new(
        circuit,
        shown_nets.iter().chain(&design.watch.nets).copied(),
    );
    let first = Vec::from_iter((0..bench.bits).map(|bit| bench.reference.states.row(0).get(bit)));
    let mut states = [first.clone(), first];
    for cycle in 0..bench.cycles {
        let inputs = bench.inputs.row(cycle as usize);
        let counts = bench.reference.counts.row(cycle as usize);
        let mut results = states.each_ref().map(|state| single.step(state, inputs));
        let times = [0, PERIOD / 2, UPSET_TIME];
        for time in times
            .into_iter()
            .filter(|&time| time != UPSET_TIME || cycle == flip.cycle)
        {
            if time == UPSET_TIME {
                flip.bits
                    .clone()
                    .for_each(|bit| states[1][bit as usize] ^= true);
                results[1] = single.step(&states[1], inputs);
            }
            dump.due = Some(u64::from(cycle) * PERIOD + time);
            let [right, faulty] = results
                .each_ref()
                .map(|all| &all[bench.bits + shown_nets.len()..]);
            let differs = (0..right.len()).any(|bit| counts.get(bit) && right[bit] != faulty[bit]);
            dump.set(0, &Vec::from_iter((0..32).map(|bit| cycle >> bit & 1 == 1)));
            dump.set(1, &[states[0] != states[1]]);
            dump.set(2, &[differs]);
            let mut signal = MARKERS.len();
            for all in &mut results {
                let mut rest = &mut all[bench.bits..];
                // No edge has come before the first cycle.
                rest[clock] = circuit.clock.level == (time == 0 && cycle > 0);
                for (.., nets) in &shown {
                    let bits;
                    (bits, rest) = rest.split_at_mut(nets.len());
                    dump.set(signal, bits);
                    signal += 1;
                }
            }
        }
        states = results.map(|all| all[..bench.bits].to_vec());
    }
    dump.line(format_args!("#{}", u64::from(bench.cycles) * PERIOD));
    dump.text
}
