//! What a waveform has at a design's ports just before each active edge of its clock.

use std::collections::BTreeMap;
use std::ops::Range;

use super::StimulusError;
use super::circuit::{Circuit, Pulse};
use super::rows::Rows;
use super::scope::{self, Scope};
use super::watch::Watch;
use crate::formats::waveform::{self, Signal, WaveformSource};
use crate::wording::listed;

/// The most bits that are kept of the run without faults.
const MAX_BIT_CYCLES: u64 = if cfg!(target_arch = "wasm32") {
    1 << 31
} else {
    1 << 33
};

/// This allows for the time of a cycle, and for the padding of its rows.
const OTHER_BITS_PER_CYCLE: usize = 512;

pub struct Stimulus {
    pub scope: String,
    /// The time of each cycle's edge.
    pub times: Vec<u64>,
    /// The bits of the inputs, then the pulses that come before the next cycle's edge, and then
    /// the inputs that the circuit foresees.
    pub inputs: Rows,
    /// The watched nets, and which of them are neither x nor z.
    pub recorded: Rows,
    pub known: Rows,
    /// Whether the waveform has each watched signal.
    pub is_dumped: Vec<bool>,
    pub first_state: Vec<bool>,
    pub notes: Vec<String>,
}

/// The values of some signals side by side, as one row of columns.
struct Sampler<'a> {
    source: &'a WaveformSource<'a>,
    signals: &'a [Signal],
    /// The first column of each place that a signal fills.
    places: BTreeMap<usize, Vec<usize>>,
    columns: usize,
}

impl Sampler<'_> {
    fn add(&mut self, signal: Option<usize>, bits: usize) -> Range<usize> {
        if let Some(signal) = signal {
            self.places.entry(signal).or_default().push(self.columns);
        }
        self.columns += bits;
        self.columns - bits..self.columns
    }

    /// Calls `edge` with its time, the columns just before it, and whether each pulse has come
    /// since the edge before. It ends when `edge` returns false.
    fn edges(
        &self,
        circuit: &Circuit,
        mut edge: impl FnMut(u64, &[Option<bool>], &[bool]) -> bool,
    ) -> Result<(), StimulusError> {
        let Circuit { clock, pulses, .. } = circuit;
        let mut before = vec![None; self.columns];
        let mut now = before.clone();
        let mut has_come = vec![false; pulses.len()];
        let wanted = Vec::from_iter(self.places.keys().copied());
        let places = Vec::from_iter(self.places.values());
        let (mut has_begun, mut unknown_since, mut gap) = (false, None, None);
        waveform::values(self.source, self.signals, &wanted, |time, changes| {
            let apply = |row: &mut [Option<bool>]| {
                for (signal, bits) in changes {
                    for &first in places[*signal] {
                        row[first..][..bits.len()].copy_from_slice(bits);
                    }
                }
            };
            apply(&mut now);
            let is_edge =
                [before[clock.bit], now[clock.bit]] == [Some(!clock.level), Some(clock.level)];
            if has_begun && now[clock.bit].is_none() {
                unknown_since.get_or_insert(time);
            } else if unknown_since.is_some() {
                gap = unknown_since;
                return false;
            }
            has_begun |= is_edge;
            let goes_on = !is_edge || edge(time, &before, &has_come);
            for (Pulse { input, .. }, has_come) in pulses.iter().zip(&mut has_come) {
                *has_come = (*has_come && !is_edge) || now[input.bit] == Some(input.level);
            }
            apply(&mut before);
            goes_on
        })?;
        gap.map_or(Ok(()), |time| Err(StimulusError::Gap(time)))
    }
}

impl Stimulus {
    pub fn read(
        source: &WaveformSource,
        wanted_scope: Option<&str>,
        circuit: &Circuit,
        watch: &Watch,
    ) -> Result<Self, StimulusError> {
        let (signals, scopes, _) = waveform::declarations(source)?;
        let by_name = scope::by_name(&signals);
        let scope = Scope::find(circuit, wanted_scope, (&signals, &scopes), &by_name)?;
        let mut ports = Sampler {
            source,
            signals: &signals,
            places: BTreeMap::new(),
            columns: 0,
        };
        let mut inputs = Vec::new();
        for input in &circuit.netlist.inputs {
            let signal = scope.signal(&input.name, input.nets.len())?;
            inputs.push((input.name.as_str(), ports.add(signal, input.nets.len())));
        }
        let first_state = first_state(circuit, &scope, &ports)?;
        let mut is_dumped = Vec::new();
        for watched in &watch.signals {
            let signal = scope.signal(&watched.name, watched.bits.len())?;
            is_dumped.push(signal.is_some());
            ports.add(signal, watched.bits.len());
        }
        let input_bits = circuit.input_bits();
        let mut stimulus = Self {
            scope: scope.name.clone(),
            times: Vec::new(),
            inputs: Rows::new(circuit.input_columns()),
            recorded: Rows::new(watch.nets.len()),
            known: Rows::new(watch.nets.len()),
            is_dumped,
            first_state,
            notes: Vec::new(),
        };
        let bits_per_cycle =
            OTHER_BITS_PER_CYCLE + circuit.bits() + input_bits + 4 * watch.nets.len();
        let max_cycles = (MAX_BIT_CYCLES / bits_per_cycle as u64) as usize;
        let mut last_inputs = Vec::new();
        let mut was_unknown = vec![false; input_bits];
        ports.edges(circuit, |time, row, pulses| {
            let (inputs, watched) = row.split_at(input_bits);
            if !stimulus.times.is_empty() {
                last_inputs.extend(pulses);
                last_inputs.extend(
                    circuit
                        .foreseen
                        .iter()
                        .map(|&bit| inputs[bit] == Some(true)),
                );
                stimulus.inputs.push(last_inputs.drain(..));
            }
            last_inputs.extend(inputs.iter().map(|&bit| bit == Some(true)));
            for (was_unknown, bit) in was_unknown.iter_mut().zip(inputs) {
                *was_unknown |= bit.is_none();
            }
            (stimulus.recorded).push(watched.iter().map(|&bit| bit == Some(true)));
            stimulus.known.push(watched.iter().map(Option::is_some));
            stimulus.times.push(time);
            stimulus.times.len() <= max_cycles
        })?;
        if stimulus.times.is_empty() {
            let clock = circuit.netlist.label(circuit.input_net(circuit.clock.bit));
            return Err(StimulusError::NoCycles(scope.full_name(&clock)));
        } else if stimulus.times.len() > max_cycles {
            return Err(StimulusError::TooLong(max_cycles));
        }
        // After the last edge the inputs stay as they are.
        let foreseen = circuit.foreseen.iter().map(|&bit| last_inputs[bit]);
        let pulses = circuit.pulses.iter().map(|_| false);
        (stimulus.inputs).push(last_inputs.iter().copied().chain(pulses).chain(foreseen));
        inputs.retain(|(_, bits)| was_unknown[bits.clone()].contains(&true));
        if !inputs.is_empty() {
            let names = listed(&Vec::from_iter(inputs.iter().map(|&(name, _)| name)));
            (stimulus.notes).push(format!("Took x and z as 0 in the inputs {names}"));
        }
        Ok(stimulus)
    }
}

/// A waveform may begin in the middle of a run, so the registers that it has come before the
/// source's first values.
fn first_state(
    circuit: &Circuit,
    scope: &Scope,
    inputs: &Sampler,
) -> Result<Vec<bool>, StimulusError> {
    let mut sampler = Sampler {
        places: inputs.places.clone(),
        ..*inputs
    };
    for register in &circuit.registers {
        let signal = scope.signal(&register.name, register.bits.len());
        sampler.add(signal.ok().flatten(), register.bits.len());
    }
    let mut state = circuit.first_state();
    sampler.edges(circuit, |_, row, pulses| {
        let come = circuit
            .pulses
            .iter()
            .zip(pulses)
            .filter(|(_, has_come)| **has_come);
        for &(bit, value) in come.flat_map(|(pulse, _)| &pulse.resets) {
            state[bit] = value;
        }
        for (bit, dumped) in state.iter_mut().zip(&row[inputs.columns..]) {
            *bit = dumped.unwrap_or(*bit);
        }
        false
    })?;
    Ok(state)
}
