//! Simulates one cycle of 512 runs, each as its difference from the run without faults.

use super::cones::Cones;
use super::lanes::{Lanes, Vectors, Word};
use super::program::{Program, Tap};
use super::reference::Reference;
use super::rows::Rows;

/// A watched net that counts in some cycles.
pub struct Probe {
    /// Its column in the reference.
    pub column: usize,
    pub alarm_level: Option<bool>,
}

/// All that the runs with upsets share.
pub struct Bench {
    /// Its results are the next state, and then the probes.
    pub program: Program,
    pub cones: Cones,
    pub probes: Vec<Probe>,
    pub watched_bits: usize,
    pub has_alarms: bool,
    pub inputs: Rows,
    pub input_columns: usize,
    pub reference: Reference,
    pub bits: usize,
    pub cycles: u32,
    /// How long a run with a wrong output waits for an alarm.
    pub alarm_delay: u32,
    pub vectors: Vectors,
}

/// The runs in which each thing has happened in one cycle.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub wrong: Lanes,
    pub alarmed: Lanes,
    /// The next state differs from that without faults.
    pub differs: Lanes,
    /// It differs in a flip-flop that was right.
    pub spread: Lanes,
}

impl Bench {
    /// Returns the memory that one thread needs for `step`.
    pub fn scratch(&self) -> Vec<Lanes> {
        vec![Lanes::NONE; self.program.slot_count]
    }

    /// The number of vector operations in one step, roughly.
    pub fn step_cost(&self) -> f64 {
        (self.program.steps.len() + 2 * self.bits + self.input_columns) as f64
    }

    /// Advances the `live` runs by one cycle, and puts the others back on the run without faults.
    pub fn step(
        &self,
        cycle: u32,
        live: Lanes,
        flipped: &mut [Lanes],
        scratch: &mut [Lanes],
    ) -> Seen {
        self.vectors.run(
            #[inline(always)]
            || self.inlined_step(cycle as usize, live, flipped, scratch),
        )
    }

    #[inline(always)]
    fn inlined_step(
        &self,
        cycle: usize,
        live: Lanes,
        flipped: &mut [Lanes],
        values: &mut [Lanes],
    ) -> Seen {
        let reference = &self.reference;
        let (state, inputs) = (reference.states.row(cycle), self.inputs.row(cycle));
        let (stored, rest) = values[1..].split_at_mut(self.bits);
        for (bit, (value, &flips)) in stored.iter_mut().zip(&*flipped).enumerate() {
            *value = flips & live ^ Lanes::all(state.get(bit));
        }
        for (column, value) in rest[..self.input_columns].iter_mut().enumerate() {
            *value = Lanes::all(inputs.get(column));
        }
        self.program.run(values);

        let (next_taps, probe_taps) = self.program.results.split_at(self.bits);
        let next = reference.states.row(cycle + 1);
        let mut seen = Seen::default();
        for (bit, (&tap, flips)) in next_taps.iter().zip(flipped).enumerate() {
            let now = difference(values, tap, next.get(bit));
            seen.differs |= now;
            seen.spread |= now & !*flips;
            *flips = now;
        }
        let (expected, counts) = (reference.expected.row(cycle), reference.counts.row(cycle));
        for (probe, &tap) in self.probes.iter().zip(probe_taps) {
            if counts.get(probe.column) {
                let right = expected.get(probe.column);
                // An alarm that should be raised and is not is a wrong output.
                if probe.alarm_level == Some(!right) {
                    seen.alarmed |= difference(values, tap, right);
                } else {
                    seen.wrong |= difference(values, tap, right);
                }
            }
        }
        seen
    }
}

#[inline(always)]
fn difference(values: &[Lanes], tap: Tap, right: bool) -> Lanes {
    values[tap.slot as usize] ^ Lanes::all(right != tap.is_inverted)
}
