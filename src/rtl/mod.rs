//! Upsets in the flip-flops of a Yosys netlist, whose inputs are replayed from a waveform. See
//! docs/verilog.md.

mod bench;
mod block;
mod cells;
mod chosen;
mod circuit;
mod cones;
mod error;
mod graph;
mod lanes;
mod netlist;
mod program;
mod pruning;
mod reference;
mod registers;
mod rows;
mod scope;
mod stimulus;
mod sweep;
#[cfg(test)]
mod tests;
mod trace;
mod watch;
mod yosys_json;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::formats::waveform::WaveformSource;
use crate::injection::{
    CoreReport, Details, Findings, Interruption, Place, RegisterReport, Report, Target, Trial,
    Upset,
};
use crate::search::control::JobControl;
use bench::{Bench, Probe};
use block::Fate;
use chosen::Flip;
pub use circuit::Circuit;
use cones::Cones;
pub use error::{NetlistError, SignalError, StimulusError};
use lanes::{LANES, Vectors};
use program::Slots;
pub use pruning::OverBudget;
use reference::Reference;
use stimulus::Stimulus;
use watch::Role;
pub use watch::{Criteria, Flag, Observed, Watch};
pub use yosys_json::NetlistFile;

/// The vector operations of a campaign that is affordable. A browser has one thread and narrow
/// vectors.
const AFFORDABLE: f64 = if cfg!(target_arch = "wasm32") {
    2e9
} else {
    1e10
};
/// An upset's mask has this many bits, so a wider register is a row of such words.
const MAX_WIDTH: usize = 64;

/// A circuit with its stimulus and its run without faults.
pub struct Design {
    circuit: Circuit,
    watch: Watch,
    bench: Bench,
    report: Report,
    /// The most vector operations of an exhaustive campaign.
    budget: f64,
    pub scope: String,
    pub notes: Vec<String>,
}

/// An instance of a module, and all the registers within it.
pub struct Instance {
    pub path: String,
    pub registers: Vec<usize>,
}

impl Design {
    pub fn new(
        circuit: Circuit,
        watch: Watch,
        waveform: &WaveformSource,
        scope: Option<&str>,
        control: &JobControl,
    ) -> Result<Self, StimulusError> {
        let stimulus = Stimulus::read(waveform, scope, &circuit, &watch)?;
        let mut reference = Reference::new(&circuit, &watch, &stimulus, control)?;
        let mut notes = stimulus.notes;
        notes.append(&mut reference.notes);
        if !circuit.netlist.wires.iter().any(|wire| wire.is_register) {
            notes.push("The netlist is not from Steadycore's script, so synthesis may have merged redundant registers or renamed some".to_owned());
        }
        let mut probes = Vec::new();
        for signal in &watch.signals {
            let alarm_level = match signal.role {
                Role::Ignored => continue,
                Role::Output(_) => None,
                Role::Alarm { level } => Some(level),
            };
            probes.extend(signal.bits.clone().map(|column| Probe {
                column,
                alarm_level,
            }));
        }
        let program =
            |slots| circuit.program(probes.iter().map(|probe| watch.nets[probe.column]), slots);
        let bench = Bench {
            program: program(Slots::Reused),
            cones: Cones::new(program(Slots::OneForEachValue)),
            watched_bits: watch.nets.len(),
            has_alarms: probes.iter().any(|probe| probe.alarm_level.is_some()),
            probes,
            inputs: stimulus.inputs,
            input_columns: circuit.input_columns(),
            reference,
            bits: circuit.bits(),
            cycles: stimulus.times.len() as u32,
            alarm_delay: watch.alarm_delay,
            vectors: Vectors::widest(),
        };
        let exposed = bench
            .cones
            .exposed_cycles(&bench, control)
            .map_err(|_| StimulusError::Stopped)?;
        Ok(Self {
            report: fault_free(&circuit, &bench, &exposed),
            circuit,
            watch,
            bench,
            budget: f64::INFINITY,
            scope: stimulus.scope,
            notes,
        })
    }

    /// Makes an exhaustive campaign give up when it is no longer affordable.
    pub fn keep_to_budget(&mut self) {
        self.budget = AFFORDABLE;
    }

    /// The vector operations of 512 runs that last through the whole stimulus.
    fn cost_of_a_block(&self) -> f64 {
        self.bench.step_cost() * f64::from(self.bench.cycles)
    }

    /// Returns the size of a sample that is affordable if one run in twenty is alive at a time.
    pub fn affordable_runs(&self) -> u64 {
        (20.0 * LANES as f64 * AFFORDABLE / self.cost_of_a_block()) as u64
    }

    pub fn gate_count(&self) -> usize {
        self.circuit.netlist.gates.len()
    }

    /// The top module is first, under its own name, and each instance comes before those within it.
    pub fn instances(&self) -> Vec<Instance> {
        let netlist = &self.circuit.netlist;
        let mut within = BTreeMap::<&str, Vec<usize>>::new();
        for (index, register) in self.circuit.registers.iter().enumerate() {
            let path = register.instance.as_str();
            let outer = path.match_indices('.').map(|(end, _)| &path[..end]);
            for path in outer
                .chain([path])
                .filter(|path| netlist.instances.contains(*path))
            {
                within.entry(path).or_default().push(index);
            }
        }
        let mut all = vec![(
            netlist.top.as_str(),
            Vec::from_iter(0..self.circuit.registers.len()),
        )];
        all.extend(within);
        all[1..].sort_by_cached_key(|(path, _)| crate::wording::natural_key(path));
        let instance = |(path, registers): (&str, _)| Instance {
            path: path.to_owned(),
            registers,
        };
        all.into_iter().map(instance).collect()
    }

    /// Returns a VCD of the run with this upset, beside the run without.
    pub fn trace(&self, upset: &Upset, comment: &str) -> String {
        trace::vcd(self, &self.flip(upset), comment)
    }

    fn flip(&self, upset: &Upset) -> Flip {
        let own = &self.circuit.registers[upset.place.register].bits;
        let first = own.start as u32 + upset.bit(MAX_WIDTH as u32) as u32;
        Flip {
            cycle: upset.cycle as u32,
            bits: first..(first + upset.mask.count_ones()).min(own.end as u32),
        }
    }
}

fn fault_free(circuit: &Circuit, bench: &Bench, exposed: &[u64]) -> Report {
    let cycles = f64::from(bench.cycles);
    let registers = circuit.registers.iter().zip(&bench.reference.active_cycles);
    let registers = registers.map(|(register, &active_cycles)| {
        let exposed = &exposed[register.bits.clone()];
        RegisterReport {
            bits: exposed.len() as u64,
            active_cycles,
            vulnerability: exposed.iter().sum::<u64>() as f64 / (exposed.len() as f64 * cycles),
            bit_vulnerabilities: exposed.iter().map(|&count| count as f64 / cycles).collect(),
            ..RegisterReport::new(
                register.name.clone(),
                exposed.len().min(MAX_WIDTH) as u32,
                1,
            )
        }
    });
    let core = CoreReport::new(
        circuit.netlist.top.clone(),
        bench.reference.busy_cycles,
        registers.collect(),
    );
    Report::new(bench.cycles.into(), vec![core])
}

fn trial(fate: Fate, visible: impl IntoIterator<Item = Place>) -> Trial {
    Trial {
        read: visible.into_iter().collect(),
        is_latent: fate.is_latent,
        ..Trial::ending(fate.outcome)
    }
}

impl Target for Design {
    type Error = OverBudget;

    fn fault_free(&self) -> &Report {
        &self.report
    }

    fn first_cycle(&self) -> u64 {
        0
    }

    fn details(&self) -> Option<Details> {
        Some(Details::new(&self.report))
    }

    /// A round passes through the whole stimulus however few runs it has.
    fn runs_per_round(&self) -> RangeInclusive<u64> {
        1 << 17..=1 << 18
    }

    /// Among several upsets in a run, one is visible if it would be so alone.
    fn run(
        &self,
        runs: &[Vec<Upset>],
        control: &JobControl,
    ) -> Result<Vec<Trial>, Interruption<OverBudget>> {
        let flips_of = |run: &Vec<Upset>| run.iter().map(|upset| self.flip(upset)).collect();
        let flips: Vec<Vec<Flip>> = runs.iter().map(flips_of).collect();
        let alone = chosen::settle_each(
            &self.bench,
            &Vec::from_iter(flips.iter().flatten()),
            control,
        )?;
        let together = match runs.iter().all(|run| run.len() == 1) {
            true => alone.clone(),
            false => chosen::settle_runs(&self.bench, &flips, control)?,
        };
        let mut alone = alone.into_iter();
        let of_run = |(run, fate): (&Vec<Upset>, Fate)| {
            let visible = run
                .iter()
                .zip(&mut alone)
                .filter(|(_, fate)| fate.is_visible);
            trial(fate, visible.map(|(upset, _)| upset.place))
        };
        Ok(runs.iter().zip(together).map(of_run).collect())
    }

    fn run_all(
        &self,
        adjacent_bits: u32,
        findings: &mut Findings,
        control: &JobControl,
    ) -> Result<(), Interruption<OverBudget>> {
        let (mut homes, mut upsets) = (Vec::new(), Vec::new());
        for (place, register) in self.report.places() {
            for bit in 0..register.bits {
                homes.push((place, bit));
                upsets.push(
                    self.flip(&Upset::new(place, register.width, bit, adjacent_bits, 0))
                        .bits,
                );
            }
        }
        pruning::settle(
            &self.bench,
            &upsets,
            |_, cycle| Some(cycle),
            self.budget,
            control,
            |class, fate| {
                let (place, bit) = homes[class.upset as usize];
                let cycles = class.cycles.start.into()..class.cycles.end.into();
                findings.add_alike(
                    place,
                    bit,
                    cycles,
                    &trial(fate, fate.is_visible.then_some(place)),
                );
            },
        )
    }
}
