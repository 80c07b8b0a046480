//! The fault policy, and the campaign that every target shares.

use rand::Rng;
use rand_distr::Exp1;

use super::findings::{Findings, Selection};
use super::instrumented::Instrumented;
use super::machine::{Machine, Trap};
use super::report::Report;
use super::target::{Interruption, Place, Target, Upset};
use crate::random::{Random, random};
use crate::search::control::JobControl;

/// The most runs of the first round, if the time is limited or the runs may be long.
const QUICK_FIRST_ROUND: u64 = 2048;
/// The cap on the upsets of one run. More upsets would only show that nothing works at that rate.
const MAX_UPSETS_PER_RUN: usize = 100_000;
/// A round ends at this many upsets, which bounds its memory at a high rate.
const MAX_UPSETS_PER_ROUND: usize = 2_000_000;
/// The largest sample that is taken before an exhaustive campaign, to have an answer if it stops.
const FALLBACK_RUNS: u64 = 1000;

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

    pub(crate) fn adjacent_bits(self) -> u32 {
        self.adjacent_bits
    }
}

/// The upsets of a campaign.
pub(crate) enum Plan {
    Sampled(Policy),
    /// Every bit before every cycle. The policy gives the bits of an upset.
    Exhaustive(Policy),
    /// One run for each of these upsets.
    Listed(Vec<Upset>),
}

/// A register among the consecutively numbered bits of all registers.
struct BitRange {
    place: Place,
    width: u32,
    first_bit: u64,
}

/// Draws the upsets of each run.
struct Sampler {
    policy: Policy,
    registers: Vec<BitRange>,
    bits: u64,
    first_cycle: u64,
    cycles: u64,
}

impl Sampler {
    fn new(target: &impl Target, policy: Policy) -> Self {
        let mut registers = Vec::new();
        let mut bits = 0;
        for (place, register) in target.fault_free().places() {
            registers.push(BitRange {
                place,
                width: register.width,
                first_bit: bits,
            });
            bits += register.bits;
        }
        Self {
            policy,
            registers,
            bits,
            first_cycle: target.first_cycle(),
            cycles: target.fault_free().cycles,
        }
    }

    fn upset(&self, cycle: u64, random: &mut Random) -> Upset {
        let bit = random.random_range(0..self.bits);
        let after = (self.registers).partition_point(|register| register.first_bit <= bit);
        let register = &self.registers[after - 1];
        Upset::new(
            register.place,
            register.width,
            bit - register.first_bit,
            self.policy.adjacent_bits,
            self.first_cycle + cycle,
        )
    }

    /// Returns the upsets of a run, with the earliest first.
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

/// Runs `workload` without faults, and then as the policy says, on all threads.
///
/// The workload returns its output, which must be the same in every run without faults. The
/// campaign fails only if the run without faults ends in a [`Trap`].
pub fn campaign(
    workload: &(impl Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync),
    policy: &Policy,
) -> Result<Report, Trap> {
    let target = Instrumented::new(workload)?;
    let Ok(findings) = inject(&target, &Plan::Sampled(*policy), &JobControl::default());
    Ok(findings.report)
}

/// Runs a campaign. One that is stopped reports the runs so far.
pub(crate) fn inject<T: Target>(
    target: &T,
    plan: &Plan,
    control: &JobControl,
) -> Result<Findings, T::Error> {
    match plan {
        Plan::Sampled(policy) => sample(target, *policy, control),
        Plan::Exhaustive(policy) => exhaust(target, *policy, control),
        Plan::Listed(upsets) => {
            let upset = |run: u64| vec![upsets[run as usize]];
            in_rounds(
                target,
                Selection::Listed,
                upsets.len() as u64,
                upset,
                control,
            )
        }
    }
}

fn sample<T: Target>(
    target: &T,
    policy: Policy,
    control: &JobControl,
) -> Result<Findings, T::Error> {
    let sampler = Sampler::new(target, policy);
    let has_room = sampler.bits > 0 && sampler.cycles > 0;
    let runs = if has_room { policy.runs } else { 0 };
    let selection = match policy.upsets_per_bit_cycle {
        Some(_) => Selection::AtRate,
        None => Selection::Sampled,
    };
    in_rounds(target, selection, runs, |run| sampler.upsets(run), control)
}

/// The first part of an exhaustive campaign covers only the first cycles, and would mislead. So a
/// campaign that is stopped returns an even sample.
fn exhaust<T: Target>(
    target: &T,
    policy: Policy,
    control: &JobControl,
) -> Result<Findings, T::Error> {
    let a_tenth = (target.fault_free().bit_cycles() / 10.0) as u64;
    let mut fallback = sample(
        target,
        policy.with_runs(FALLBACK_RUNS.min(a_tenth)),
        control,
    )?;
    let mut findings = Findings::new(target, Selection::Exhaustive);
    match target.run_all(policy.adjacent_bits, &mut findings, control) {
        Ok(()) => Ok(findings),
        Err(Interruption::Failed(error)) => Err(error),
        Err(Interruption::Stopped) => {
            fallback.was_stopped = true;
            Ok(fallback)
        }
    }
}

/// A stop discards the round in progress, because its quick runs alone would be a biased sample.
/// Rounds grow with the work that is done, so beyond the smallest ones at most a fifth of it is lost.
fn in_rounds<T: Target>(
    target: &T,
    selection: Selection,
    runs: u64,
    upsets_of: impl Fn(u64) -> Vec<Upset>,
    control: &JobControl,
) -> Result<Findings, T::Error> {
    let mut findings = Findings::new(target, selection);
    let (mut fewest, most) = target.runs_per_round().into_inner();
    if control.has_time_limit() || selection == Selection::AtRate {
        fewest = fewest.min(QUICK_FIRST_ROUND);
    }
    let mut done = 0;
    while done < runs && !findings.was_stopped {
        control.report("Injecting", done as f64 / runs as f64);
        let size = (done / 4).clamp(fewest, most);
        let mut round = Vec::new();
        let mut upset_count = 0;
        while (round.len() as u64) < size && done < runs && upset_count < MAX_UPSETS_PER_ROUND {
            upset_count += round.push_mut(upsets_of(done)).len();
            done += 1;
        }
        let trials = match target.run(&round, control) {
            Ok(trials) => trials,
            Err(Interruption::Failed(error)) => return Err(error),
            Err(Interruption::Stopped) => Vec::new(),
        };
        findings.was_stopped = trials.is_empty();
        for (upsets, trial) in round.iter().zip(&trials) {
            if let [only] = upsets[..] {
                let bit = only.bit(findings.report.register(only.place).width);
                findings.add_alike(only.place, bit, only.cycle..only.cycle + 1, trial);
            } else {
                findings.add(upsets.iter().map(|upset| upset.place), trial, 1);
            }
            if selection == Selection::Listed {
                findings.listed.push(trial.outcome);
            }
        }
    }
    Ok(findings)
}
