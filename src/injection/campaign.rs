//! The fault policy, and many seeded runs under it.

use rand::Rng;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::machine::{Machine, Trap, Upset, Watch};
use super::report::{CoreReport, Outcomes, RegisterReport, Report, Share};
use crate::panics::catch_panic;
use crate::random::{Random, random};

const RUNS_PER_ROUND: u64 = 256;
/// Far more would only say that nothing works at that rate.
const MAX_UPSETS_PER_RUN: usize = 100_000;

/// How upsets are injected. They fall evenly over all cycles, and over all registers in proportion to their bits.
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
    /// With 0, only the exact vulnerabilities are worked out.
    pub fn with_runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// A seed fixes the report, on any number of threads.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Upsets then arrive as a Poisson process at this rate, so a run may have none or several.
    pub fn with_rate(self, upsets_per_bit_cycle: f64) -> Self {
        Self {
            upsets_per_bit_cycle: Some(upsets_per_bit_cycle),
            ..self
        }
    }

    /// Each upset flips up to this many neighbouring bits of one word.
    pub fn with_adjacent_bits(self, bits: u32) -> Self {
        Self {
            adjacent_bits: bits.clamp(1, 64),
            ..self
        }
    }
}

/// A register in the row of all bits.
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
        let (word, within) = (
            (bit - first_bit) / u64::from(width),
            (bit - first_bit) % u64::from(width),
        );
        let mask =
            (u64::MAX >> (64 - self.policy.adjacent_bits) << within) & (u64::MAX >> (64 - width));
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
        let (mut upsets, mut time) = (Vec::new(), 0.0);
        loop {
            time += random.sample::<f64, _>(Exp1) / (rate * self.bits as f64);
            if !(0.0..self.cycles as f64).contains(&time) || upsets.len() == MAX_UPSETS_PER_RUN {
                return upsets;
            }
            upsets.push(self.upset(time as u64, random));
        }
    }
}

/// What one run with faults came to.
struct Trial {
    upsets: Vec<Upset>,
    /// (core, location, upsets that were read).
    seen: Vec<(usize, usize, u64)>,
    /// Whether the output was right; the outer error is a panic.
    result: Result<Result<bool, Trap>, String>,
}

/// Runs `workload` without faults, and then as the policy says, on all threads.
///
/// The workload returns its output, and must give the same whenever there is no fault. The error is that of the run without faults.
pub fn campaign(
    workload: &(impl Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync),
    policy: &Policy,
) -> Result<Report, Trap> {
    campaign_under(workload, policy, |_| true)
}

/// The output with the monitors off.
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) fn plain_run(
    workload: &impl Fn(&Machine) -> Result<Vec<u8>, Trap>,
) -> Result<Vec<u8>, Trap> {
    workload(&Machine::new(Watch::Off, Vec::new(), u64::MAX))
}

/// `goes_on` sees the share that is done, and can end the campaign with the runs so far.
pub(crate) fn campaign_under(
    workload: &(impl Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync),
    policy: &Policy,
    should_continue: impl Fn(f64) -> bool,
) -> Result<Report, Trap> {
    let machine = Machine::new(Watch::Everything, Vec::new(), u64::MAX);
    let right_output = workload(&machine)?;
    let mut report = monitored(&machine);
    let mut injector = Injector {
        policy: *policy,
        targets: Vec::new(),
        bits: 0,
        cycles: report.cycles,
    };
    for (core, state) in machine.cores.borrow().iter().enumerate() {
        for (location, own) in state.locations.borrow().iter().enumerate() {
            injector.targets.push(Target {
                core,
                location,
                width: own.width,
                first_bit: injector.bits,
            });
            injector.bits += own.words() as u64 * u64::from(own.width);
        }
    }
    let trial = |run: u64| {
        let upsets = injector.upsets(run);
        let machine = Machine::new(Watch::Off, upsets.clone(), 4 * injector.cycles + 100);
        let result = catch_panic(|| workload(&machine).map(|output| output == right_output));
        let mut seen = Vec::new();
        for (core, state) in machine.cores.borrow().iter().enumerate() {
            seen.extend(
                state
                    .locations
                    .borrow()
                    .iter()
                    .enumerate()
                    .map(|(location, own)| (core, location, own.exposed.get()))
                    .filter(|seen| seen.2 > 0),
            );
        }
        Trial {
            upsets,
            seen,
            result,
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
        trials
            .into_iter()
            .for_each(|trial| count(&mut report, trial));
    }
    Ok(report)
}

fn monitored(machine: &Machine) -> Report {
    let cores = machine.cores.borrow();
    let cycles = cores.iter().map(|core| core.now.get()).max().unwrap_or(0);
    let core = |core: &std::rc::Rc<super::machine::CoreState>| {
        let register = |own: &std::rc::Rc<super::machine::Location>| RegisterReport {
            name: own.name.clone(),
            bits: own.words() as u64 * u64::from(own.width),
            // An access after the last tick has no cycle of its own.
            active_cycles: own.active_cycles.get().min(cycles),
            vulnerability: own.exposed.get() as f64 / (own.words() as f64 * cycles as f64).max(1.0),
            visible: Share::default(),
        };
        let registers = core.locations.borrow().iter().map(register).collect();
        CoreReport {
            name: core.name.clone(),
            busy_cycles: core.now.get() - core.idle_cycles.get(),
            registers,
            corrupting: Share::default(),
        }
    };
    Report {
        cycles,
        cores: cores.iter().map(core).collect(),
        outcomes: Outcomes::default(),
        panics: 0,
    }
}

fn count(
    report: &mut Report,
    Trial {
        upsets,
        seen,
        result,
    }: Trial,
) {
    upsets.iter().for_each(|upset| {
        report.cores[upset.core].registers[upset.location]
            .visible
            .add(0, 1)
    });
    seen.iter().for_each(|&(core, location, read)| {
        report.cores[core].registers[location].visible.add(read, 0)
    });
    if let [(core, _, 1)] = seen[..] {
        report.cores[core]
            .corrupting
            .add(u64::from(result != Ok(Ok(true))), 1);
    }
    report.panics += u64::from(result.is_err());
    let outcomes = &mut report.outcomes;
    *match result {
        Ok(Ok(true)) => &mut outcomes.masked,
        Ok(Ok(false)) => &mut outcomes.corrupt,
        Ok(Err(Trap::Hung)) => &mut outcomes.hung,
        Ok(Err(Trap::Crashed)) | Err(_) => &mut outcomes.crashed,
    } += 1;
}
