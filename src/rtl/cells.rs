//! The gates and flip-flops of Yosys's internal cell library.

use super::graph::{Graph, Literal};

/// A wire of one bit. The first two are the constants.
pub type Net = u32;
pub const LOW: Net = 0;
pub const HIGH: Net = 1;

pub struct GateKind {
    pub name: &'static str,
    /// The inputs, whose names are single letters. The output is `Y`.
    pub pins: &'static str,
    pub build: fn(&mut Graph, &[Literal]) -> Literal,
}

const fn kind(
    name: &'static str,
    pins: &'static str,
    build: fn(&mut Graph, &[Literal]) -> Literal,
) -> GateKind {
    GateKind { name, pins, build }
}

pub const BUFFER: GateKind = kind("$_BUF_", "A", |_, pin| pin[0]);

pub const GATES: &[GateKind] = &[
    BUFFER,
    kind("$_NOT_", "A", |_, pin| !pin[0]),
    kind("$_AND_", "AB", |graph, pin| graph.and(pin[0], pin[1])),
    kind("$_NAND_", "AB", |graph, pin| !graph.and(pin[0], pin[1])),
    kind("$_ANDNOT_", "AB", |graph, pin| graph.and(pin[0], !pin[1])),
    kind("$_OR_", "AB", |graph, pin| graph.or(pin[0], pin[1])),
    kind("$_NOR_", "AB", |graph, pin| !graph.or(pin[0], pin[1])),
    kind("$_ORNOT_", "AB", |graph, pin| graph.or(pin[0], !pin[1])),
    kind("$_XOR_", "AB", |graph, pin| {
        graph.choose(pin[0], !pin[1], pin[1])
    }),
    kind("$_XNOR_", "AB", |graph, pin| {
        graph.choose(pin[0], pin[1], !pin[1])
    }),
    kind("$_MUX_", "SBA", |graph, pin| {
        graph.choose(pin[0], pin[1], pin[2])
    }),
    kind("$_NMUX_", "SBA", |graph, pin| {
        !graph.choose(pin[0], pin[1], pin[2])
    }),
    kind("$_AOI3_", "ABC", |graph, pin| {
        let both = graph.and(pin[0], pin[1]);
        !graph.or(both, pin[2])
    }),
    kind("$_OAI3_", "ABC", |graph, pin| {
        let either = graph.or(pin[0], pin[1]);
        !graph.and(either, pin[2])
    }),
    kind("$_AOI4_", "ABCD", |graph, pin| {
        let pairs = [graph.and(pin[0], pin[1]), graph.and(pin[2], pin[3])];
        !graph.or(pairs[0], pairs[1])
    }),
    kind("$_OAI4_", "ABCD", |graph, pin| {
        let pairs = [graph.or(pin[0], pin[1]), graph.or(pin[2], pin[3])];
        !graph.and(pairs[0], pairs[1])
    }),
];

/// These cells print, check or describe, and drive nothing.
pub fn is_inert(kind: &str) -> bool {
    let kinds =
        "$scopeinfo $print $check $assert $assume $cover $live $fair $specify2 $specify3 $specrule";
    kinds.split(' ').any(|inert| inert == kind)
}

pub fn is_latch(kind: &str) -> bool {
    let starts = ["$_DLATCH", "$_SR_", "$dlatch", "$adlatch", "$sr"];
    starts.iter().any(|start| kind.starts_with(start))
}

/// A net that acts while it is at a level. A clock acts when it goes to that level.
#[derive(Clone, Copy)]
pub struct Control {
    pub net: Net,
    pub level: bool,
}

pub struct FlipFlop {
    pub output: Net,
    pub clock: Control,
    pub data: Net,
    /// The enable and the synchronous reset, each with the value that it puts in place of the
    /// data. The last has priority.
    pub overrides: Vec<(Control, Net)>,
    /// The asynchronous resets and loads, likewise.
    pub loads: Vec<(Control, Net)>,
}

/// Each family of flip-flops with the pins whose levels its name lists. `V` is the reset's value.
const FAMILIES: [(&str, &str); 11] = [
    ("DFF", "C"),
    ("DFF", "CRV"),
    ("DFFE", "CE"),
    ("DFFE", "CRVE"),
    ("SDFF", "CRV"),
    ("SDFFE", "CRVE"),
    ("SDFFCE", "CRVE"),
    ("DFFSR", "CSR"),
    ("DFFSRE", "CSRE"),
    ("ALDFF", "CL"),
    ("ALDFFE", "CLE"),
];

/// A type of flip-flop, such as `$_SDFFE_PN0P_`.
pub struct FlipFlopKind {
    family: &'static str,
    levels: Vec<(char, bool)>,
}

impl FlipFlopKind {
    pub fn named(name: &str) -> Option<Self> {
        let (family, letters) = name
            .strip_prefix("$_")?
            .strip_suffix('_')?
            .split_once('_')?;
        let fits = |(known, pins): &(&str, &str)| *known == family && pins.len() == letters.len();
        let (family, pins) = FAMILIES.into_iter().find(fits)?;
        let level = |(pin, letter)| match (pin == 'V', letter) {
            (true, '0' | '1') | (false, 'N' | 'P') => Some((pin, matches!(letter, '1' | 'P'))),
            _ => None,
        };
        let levels = pins.chars().zip(letters.chars()).map(level);
        Some(Self {
            family,
            levels: levels.collect::<Option<_>>()?,
        })
    }

    pub fn connected<E>(
        &self,
        mut net_of: impl FnMut(&str) -> Result<Net, E>,
    ) -> Result<FlipFlop, E> {
        let (output, data) = (net_of("Q")?, net_of("D")?);
        let clock = Control {
            net: net_of("C")?,
            level: self.levels[0].1,
        };
        let reset_value = Net::from(self.levels.contains(&('V', true)));
        let (mut overrides, mut loads) = (Vec::new(), Vec::new());
        for &(pin, level) in self.levels[1..].iter().filter(|(pin, _)| *pin != 'V') {
            let net = net_of(&pin.to_string())?;
            let control = Control { net, level };
            match pin {
                'E' => {
                    let disabled = (Control { net, level: !level }, output);
                    let has_priority = self.family == "SDFFCE";
                    overrides.insert(usize::from(has_priority), disabled);
                }
                'S' => loads.push((control, HIGH)),
                'L' => loads.push((control, net_of("AD")?)),
                _ if self.family.starts_with('S') => overrides.push((control, reset_value)),
                _ => loads.push((control, reset_value)),
            }
        }
        Ok(FlipFlop {
            output,
            clock,
            data,
            overrides,
            loads,
        })
    }
}
