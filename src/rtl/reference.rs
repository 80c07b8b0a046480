//! The run without faults, which is checked against the waveform.

use super::StimulusError;
use super::cells::Net;
use super::circuit::Circuit;
use super::lanes::Word;
use super::program::{Program, Slots};
use super::rows::{Row, Rows};
use super::stimulus::Stimulus;
use super::watch::{Flag, Role, Strobe, Watch, Watched};
use crate::search::control::JobControl;
use crate::wording::listed;

const CYCLES_PER_REPORT: usize = 256;

/// Runs one copy of a circuit, without the vectors that many copies need.
pub struct Single {
    program: Program,
    values: Vec<u64>,
    input_columns: usize,
}

impl Single {
    pub fn new(circuit: &Circuit, nets: impl IntoIterator<Item = Net>) -> Self {
        let program = circuit.program(nets, Slots::Reused);
        Self {
            values: vec![0; program.slot_count],
            program,
            input_columns: circuit.input_columns(),
        }
    }

    /// Returns the next state, and then the nets.
    pub fn step(&mut self, state: &[bool], inputs: Row) -> Vec<bool> {
        let inputs = (0..self.input_columns).map(|column| inputs.get(column));
        for (value, bit) in self.values[1..]
            .iter_mut()
            .zip(state.iter().copied().chain(inputs))
        {
            *value = u64::all(bit);
        }
        self.program.run(&mut self.values);
        let results = self.program.results.iter();
        results
            .map(|tap| (self.values[tap.slot as usize] != 0) != tap.is_inverted)
            .collect()
    }
}

pub struct Reference {
    /// It has one row more than there are cycles.
    pub states: Rows,
    /// The watched nets, and which of them count in each cycle.
    pub expected: Rows,
    pub counts: Rows,
    /// The cycles in which each register changes, and those in which any does.
    pub active_cycles: Vec<u64>,
    pub busy_cycles: u64,
    pub notes: Vec<String>,
}

/// The watched nets in one cycle.
struct Moment<'a> {
    watch: &'a Watch,
    stimulus: &'a Stimulus,
    cycle: usize,
    simulated: &'a [bool],
}

impl Moment<'_> {
    /// What the user's simulator calls x means nothing, so no upset can make it wrong.
    fn is_defined(&self, signal: usize, bit: usize) -> bool {
        !self.stimulus.is_dumped[signal] || self.stimulus.known.row(self.cycle).get(bit)
    }

    fn is_on(&self, (signal, level): Strobe) -> bool {
        let mut bits = self.watch.signals[signal].bits.clone();
        bits.any(|bit| self.simulated[bit] == level && self.is_defined(signal, bit))
    }

    fn counts(&self, signal: &Watched) -> bool {
        let are_on = |strobes: &Vec<Strobe>| strobes.iter().all(|&strobe| self.is_on(strobe));
        match &signal.role {
            Role::Ignored => false,
            Role::Output(lists) => lists.iter().any(are_on),
            Role::Alarm { .. } => true,
        }
    }

    fn recorded(&self, bit: usize) -> Option<bool> {
        let is_known = self.stimulus.known.row(self.cycle).get(bit);
        is_known.then(|| self.stimulus.recorded.row(self.cycle).get(bit))
    }

    /// Returns the first bit in which the signal is unlike the waveform.
    fn difference(&self, signal: &Watched) -> Option<usize> {
        (signal.bits.clone()).find(|&bit| self.recorded(bit) == Some(!self.simulated[bit]))
    }

    fn mismatch(&self, signal: &Watched, bit: usize) -> StimulusError {
        StimulusError::Mismatch {
            signal: match signal.bits.len() {
                1 => signal.name.clone(),
                _ => format!("bit {} of {}", bit - signal.bits.start, signal.name),
            },
            cycle: self.cycle,
            time: self.stimulus.times[self.cycle],
            simulated: self.simulated[bit],
        }
    }
}

/// What one watched signal has done over the run.
#[derive(Clone, Default)]
struct History {
    has_counted: bool,
    has_differed: bool,
    alarmed_cycles: usize,
    quiet_cycles: usize,
}

impl Reference {
    pub fn new(
        circuit: &Circuit,
        watch: &Watch,
        stimulus: &Stimulus,
        control: &JobControl,
    ) -> Result<Self, StimulusError> {
        let mut reference = Self {
            states: Rows::new(circuit.bits()),
            expected: Rows::new(watch.nets.len()),
            counts: Rows::new(watch.nets.len()),
            active_cycles: vec![0; circuit.registers.len()],
            busy_cycles: 0,
            notes: Vec::new(),
        };
        let mut single = Single::new(circuit, watch.nets.iter().copied());
        // An asynchronous reset acts even before the first edge.
        let mut state = Single::new(circuit, circuit.stored.iter().copied())
            .step(&stimulus.first_state, stimulus.inputs.row(0))
            .split_off(circuit.bits());
        let mut histories = vec![History::default(); watch.signals.len()];
        let mut counts = Vec::new();
        reference.states.push(state.iter().copied());
        for cycle in 0..stimulus.times.len() {
            if cycle % CYCLES_PER_REPORT == 0 {
                control.report(
                    "Running without faults",
                    cycle as f64 / stimulus.times.len() as f64,
                );
                if control.should_stop() {
                    return Err(StimulusError::Stopped);
                }
            }
            let results = single.step(&state, stimulus.inputs.row(cycle));
            let (next, simulated) = results.split_at(state.len());
            let moment = Moment {
                watch,
                stimulus,
                cycle,
                simulated,
            };
            for (index, (signal, history)) in watch.signals.iter().zip(&mut histories).enumerate() {
                let (is_valid, difference) = (moment.counts(signal), moment.difference(signal));
                if let Some(bit) = difference.filter(|_| is_valid) {
                    return Err(moment.mismatch(signal, bit));
                }
                counts.extend(
                    (signal.bits.clone()).map(|bit| is_valid && moment.is_defined(index, bit)),
                );
                let counts_now = counts[signal.bits.clone()].contains(&true);
                history.has_counted |= counts_now;
                history.has_differed |= difference.is_some();
                if let Role::Alarm { level } = signal.role {
                    history.alarmed_cycles += usize::from(moment.is_on((index, level)));
                    history.quiet_cycles += usize::from(moment.is_on((index, !level)));
                }
            }
            reference.counts.push(counts.drain(..));
            reference.expected.push(simulated.iter().copied());
            reference.states.push(next.iter().copied());
            reference.busy_cycles += u64::from(next != state);
            for (register, active) in circuit.registers.iter().zip(&mut reference.active_cycles) {
                *active += u64::from(next[register.bits.clone()] != state[register.bits.clone()]);
            }
            state.copy_from_slice(next);
        }
        reference.notes = review(watch, stimulus, &histories)?;
        Ok(reference)
    }
}

/// Refuses a choice of signals under which no upset could show, and returns notes on doubtful ones.
fn review(
    watch: &Watch,
    stimulus: &Stimulus,
    histories: &[History],
) -> Result<Vec<String>, StimulusError> {
    let (mut unchecked, mut idle, mut differing, mut notes) = (vec![], vec![], vec![], vec![]);
    let mut compares = false;
    for ((signal, history), is_dumped) in
        watch.signals.iter().zip(histories).zip(&stimulus.is_dumped)
    {
        let name = signal.name.as_str();
        differing.extend(history.has_differed.then_some(name));
        match signal.role {
            Role::Ignored => continue,
            Role::Output(_) => compares |= history.has_counted,
            Role::Alarm { level } if history.alarmed_cycles > 0 => {
                let written = |level| {
                    Flag {
                        name: name.to_owned(),
                        level,
                    }
                    .to_string()
                };
                if history.quiet_cycles == 0 {
                    return Err(StimulusError::AlwaysAlarmed {
                        name: written(level),
                        other: written(!level),
                    });
                }
                notes.push(format!(
                    "The alarm {} is raised in {} of {} cycles even without an upset, and detects nothing in those",
                    written(level),
                    history.alarmed_cycles,
                    stimulus.times.len()
                ));
            }
            Role::Alarm { .. } => {}
        }
        unchecked.extend((!is_dumped).then_some(name));
        idle.extend((!history.has_counted).then_some(name));
    }
    if !compares {
        return Err(StimulusError::NothingCompared);
    }
    let remarks = [
        (
            "These signals are not in the waveform, so they were not checked against it",
            unchecked,
        ),
        (
            "These signals are never both valid and known, so they were never compared",
            idle,
        ),
        (
            "These signals differ from the waveform, but only where they do not count",
            differing,
        ),
    ];
    let remarks = remarks.into_iter().filter(|(_, names)| !names.is_empty());
    notes.extend(remarks.map(|(remark, names)| format!("{remark}: {}", listed(&names))));
    Ok(notes)
}
