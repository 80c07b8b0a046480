//! The fault policy, and many seeded runs under it.

use std::rc::Rc;

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::machine::{CoreState, Location, Machine, Trap, Upset, Watch};
use super::report::{CoreReport, Outcomes, RegisterReport, Report, Share};
use crate::panics::catch_panic;
use crate::random::{Random, random};

const RUNS_PER_ROUND: u64 = 256;
/// The cap on the upsets of one run. More upsets would only show that nothing works at that rate.
const MAX_UPSETS_PER_RUN: usize = 100_000;

/// How upsets are injected. Upsets fall evenly over all cycles, and over all registers in
/// proportion to their bits.
///
/// The default is 10,000 runs with seed 1 and one upset of one bit in each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Policy {
    runs: u64,
    seed: u64,
    upsets_per_bit_cycle: Option<f64>,
    adjacent_bits: u32,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            runs: 10_000,
            seed: 1,
            upsets_per_bit_cycle: None,
            adjacent_bits: 1,
        }
    }
}

impl Policy {
    /// Sets the number of runs with faults. With 0 runs, only the exact vulnerabilities are worked
    /// out.
    pub fn with_runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// Sets the seed, which fixes the report whatever the number of threads.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes upsets arrive as a Poisson process at this rate, so a run may have none or several.
    pub fn with_rate(self, upsets_per_bit_cycle: f64) -> Self {
        Self {
            upsets_per_bit_cycle: Some(upsets_per_bit_cycle),
            ..self
        }
    }

    /// Makes each upset flip up to this many neighbouring bits of one word.
    pub fn with_adjacent_bits(self, bits: u32) -> Self {
        Self {
            adjacent_bits: bits.clamp(1, 64),
            ..self
        }
    }
}

/// A register that upsets can hit. The bits of all registers are numbered consecutively, and the
/// bits of this register start at `first_bit`.
struct Target {
    core: usize,
    location: usize,
    width: u32,
    first_bit: u64,
}

struct Injector {
    policy: Policy,
    targets: Vec<Target>,
    bits: u64,
    cycles: u64,
}

impl Injector {
    fn upset(&self, cycle: u64, random: &mut Random) -> Upset {
        let bit = random.random_range(0..self.bits);
        let &Target {
            core,
            location,
            width,
            first_bit,
        } = &self.targets[self
            .targets
            .partition_point(|target| target.first_bit <= bit)
            - 1];
        let word = (bit - first_bit) / u64::from(width);
        let bit_in_word = (bit - first_bit) % u64::from(width);
        let mask = (u64::MAX >> (64 - self.policy.adjacent_bits) << bit_in_word)
            & (u64::MAX >> (64 - width));
        Upset {
            core,
            location,
            word: word as usize,
            mask,
            cycle,
        }
    }

    fn upsets(&self, run: u64) -> Vec<Upset> {
        let random = &mut random(self.policy.seed, run);
        let Some(rate) = self.policy.upsets_per_bit_cycle else {
            return vec![self.upset(random.random_range(0..self.cycles), random)];
        };
        let mut upsets = Vec::new();
        let mut time = 0.0;
        loop {
            time += random.sample::<f64, _>(Exp1) / (rate * self.bits as f64);
            if !(0.0..self.cycles as f64).contains(&time) || upsets.len() == MAX_UPSETS_PER_RUN {
                return upsets;
            }
            upsets.push(self.upset(time as u64, random));
        }
    }
}

/// How one run with faults ended.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Masked,
    Corrupt,
    Trapped(Trap),
    Panicked,
}

/// The upsets of one run that were read from one register.
struct VisibleUpsets {
    core: usize,
    location: usize,
    count: u64,
}

/// One run with faults.
struct Trial {
    upsets: Vec<Upset>,
    /// The registers from which at least one upset was read.
    visible: Vec<VisibleUpsets>,
    outcome: Outcome,
}

/// Runs `workload` without faults, and then as the policy says, on all threads.
///
/// The workload returns its output, which must be the same in every run without faults. The
/// campaign fails only if the run without faults ends in a [`Trap`].
pub fn campaign(
    workload: &(impl Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync),
    policy: &Policy,
) -> Result<Report, Trap> {
    campaign_under(workload, policy, |_| true)
}

/// Runs `workload` once, with no faults and with the monitors off, and returns its output.
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) fn plain_run(
    workload: &impl Fn(&Machine) -> Result<Vec<u8>, Trap>,
) -> Result<Vec<u8>, Trap> {
    workload(&Machine::new(Watch::Off, Vec::new(), u64::MAX))
}

/// Runs a [`campaign`] that can be stopped. `should_continue` is given the fraction of the runs
/// that are done. If it returns false, the report covers the runs so far.
pub(crate) fn campaign_under(
    workload: &(impl Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync),
    policy: &Policy,
    should_continue: impl Fn(f64) -> bool,
) -> Result<Report, Trap> {
    let machine = Machine::new(Watch::Everything, Vec::new(), u64::MAX);
    let golden_output = workload(&machine)?;
    let mut report = fault_free_report(&machine);
    let mut injector = Injector {
        policy: *policy,
        targets: Vec::new(),
        bits: 0,
        cycles: report.cycles,
    };
    for (core, state) in machine.cores.borrow().iter().enumerate() {
        for (location, register) in state.locations.borrow().iter().enumerate() {
            injector.targets.push(Target {
                core,
                location,
                width: register.width,
                first_bit: injector.bits,
            });
            injector.bits += register.words() as u64 * u64::from(register.width);
        }
    }
    let trial = |run: u64| {
        let upsets = injector.upsets(run);
        let machine = Machine::new(Watch::Off, upsets.clone(), 4 * injector.cycles + 100);
        let outcome = match catch_panic(|| workload(&machine)) {
            Ok(Ok(output)) if output == golden_output => Outcome::Masked,
            Ok(Ok(_)) => Outcome::Corrupt,
            Ok(Err(trap)) => Outcome::Trapped(trap),
            Err(_) => Outcome::Panicked,
        };
        let mut visible = Vec::new();
        for (core, state) in machine.cores.borrow().iter().enumerate() {
            for (location, register) in state.locations.borrow().iter().enumerate() {
                let count = register.exposed.get();
                if count > 0 {
                    visible.push(VisibleUpsets {
                        core,
                        location,
                        count,
                    });
                }
            }
        }
        Trial {
            upsets,
            visible,
            outcome,
        }
    };
    let runs = if injector.bits == 0 || injector.cycles == 0 {
        0
    } else {
        policy.runs
    };
    for first in (0..runs)
        .step_by(RUNS_PER_ROUND as usize)
        .take_while(|&first| should_continue(first as f64 / runs as f64))
    {
        let trials: Vec<Trial> = (first..runs.min(first + RUNS_PER_ROUND))
            .into_par_iter()
            .map(trial)
            .collect();
        for trial in &trials {
            add_trial(&mut report, trial);
        }
    }
    Ok(report)
}

fn fault_free_report(machine: &Machine) -> Report {
    let cores = machine.cores.borrow();
    let cycles = cores.iter().map(|core| core.now.get()).max().unwrap_or(0);
    let core_report = |core: &Rc<CoreState>| {
        let register_report = |register: &Rc<Location>| RegisterReport {
            name: register.name.clone(),
            bits: register.words() as u64 * u64::from(register.width),
            // An access after the last tick has no cycle of its own.
            active_cycles: register.active_cycles.get().min(cycles),
            vulnerability: register.exposed.get() as f64
                / (register.words() as f64 * cycles as f64).max(1.0),
            visible: Share::default(),
        };
        let registers = core
            .locations
            .borrow()
            .iter()
            .map(register_report)
            .collect();
        CoreReport {
            name: core.name.clone(),
            busy_cycles: core.now.get() - core.idle_cycles.get(),
            registers,
            corrupting: Share::default(),
        }
    };
    Report {
        cycles,
        cores: cores.iter().map(core_report).collect(),
        outcomes: Outcomes::default(),
        panics: 0,
    }
}

fn add_trial(report: &mut Report, trial: &Trial) {
    for upset in &trial.upsets {
        report.cores[upset.core].registers[upset.location]
            .visible
            .add(0, 1);
    }
    for upsets in &trial.visible {
        report.cores[upsets.core].registers[upsets.location]
            .visible
            .add(upsets.count, 0);
    }
    // A failure can be blamed on a core only if exactly one upset was read in the run.
    if let [VisibleUpsets { core, count: 1, .. }] = trial.visible[..] {
        report.cores[core]
            .corrupting
            .add(u64::from(trial.outcome != Outcome::Masked), 1);
    }
    let outcomes = &mut report.outcomes;
    match trial.outcome {
        Outcome::Masked => outcomes.masked += 1,
        Outcome::Corrupt => outcomes.corrupt += 1,
        Outcome::Trapped(Trap::Hung) => outcomes.hung += 1,
        Outcome::Trapped(Trap::Crashed) => outcomes.crashed += 1,
        Outcome::Panicked => {
            outcomes.crashed += 1;
            report.panics += 1;
        }
    }
}
