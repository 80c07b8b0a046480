//! What a campaign asks of a design that takes upsets.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::details::Details;
use super::findings::Findings;
use super::report::{Outcome, Report};
use crate::search::control::JobControl;

/// The number of runs that an exhaustive campaign hands to a target at once.
const RUNS_PER_ROUND: usize = 2048;

/// A register, by its place in the [`Report`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub core: usize,
    pub register: usize,
}

/// One planned flip of bits, which happens just before `cycle`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Upset {
    pub place: Place,
    pub word: usize,
    pub mask: u64,
    pub cycle: u64,
}

impl Upset {
    /// Flips `bit`, which is counted through all the words of a register, and the bits above it.
    pub fn new(place: Place, width: u32, bit: u64, adjacent_bits: u32, cycle: u64) -> Self {
        let in_word = (bit % u64::from(width)) as u32;
        Self {
            place,
            word: (bit / u64::from(width)) as usize,
            mask: flip_mask(width, in_word, adjacent_bits),
            cycle,
        }
    }

    /// The lowest bit that it flips, counted through all the words of a register of this width.
    pub fn bit(&self, width: u32) -> u64 {
        self.word as u64 * u64::from(width) + u64::from(self.mask.trailing_zeros())
    }
}

/// Returns the mask of `adjacent_bits` bits from `bit` up, as far as the word reaches.
pub(crate) fn flip_mask(width: u32, bit: u32, adjacent_bits: u32) -> u64 {
    (u64::MAX >> (64 - adjacent_bits) << bit) & (u64::MAX >> (64 - width))
}

/// Returns the last cycle of a run that does not count as hung.
pub(crate) fn hang_limit(fault_free_cycles: u64) -> u64 {
    fault_free_cycles.saturating_mul(4).saturating_add(100)
}

/// What one run with upsets showed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trial {
    pub outcome: Outcome,
    /// The register of each upset that was read before it was overwritten.
    pub read: SmallVec<[Place; 1]>,
    /// The address of the instruction that first read an upset, if the target is a program.
    pub reader: Option<u32>,
    pub has_panicked: bool,
    /// The run is masked, but a flip-flop is still wrong at its end.
    pub is_latent: bool,
}

impl Trial {
    /// Returns a run in which no upset was read.
    pub fn ending(outcome: Outcome) -> Self {
        Self {
            outcome,
            read: SmallVec::new(),
            reader: None,
            has_panicked: false,
            is_latent: false,
        }
    }
}

/// Why a target gives no answer.
#[derive(Debug)]
pub(crate) enum Interruption<E> {
    Stopped,
    Failed(E),
}

impl<E> From<E> for Interruption<E> {
    fn from(error: E) -> Self {
        Self::Failed(error)
    }
}

/// A design whose run without faults is known.
pub(crate) trait Target: Sync {
    type Error;

    /// Returns the cores and registers with their exact figures, and no runs yet.
    fn fault_free(&self) -> &Report;

    /// The first of the [`Report::cycles`] cycles that an upset can come before. It is 1 for a
    /// clocked model, which creates its registers in cycle 0.
    fn first_cycle(&self) -> u64;

    /// Returns empty tallies by bit and over time, if the target has them.
    fn details(&self) -> Option<Details> {
        None
    }

    /// The fewest and the most runs that are best handed to [`Self::run`] at once.
    fn runs_per_round(&self) -> RangeInclusive<u64> {
        64..=1 << 15
    }

    /// Makes one run for each list of upsets, and returns the trials in the same order.
    fn run(
        &self,
        runs: &[Vec<Upset>],
        control: &JobControl,
    ) -> Result<Vec<Trial>, Interruption<Self::Error>>;

    /// Returns the register and its bit that a name other than the report's stands for.
    fn alias(&self, _name: &str) -> Option<(Place, u64)> {
        None
    }

    /// Adds an upset of every bit before every cycle to the findings.
    fn run_all(
        &self,
        adjacent_bits: u32,
        findings: &mut Findings,
        control: &JobControl,
    ) -> Result<(), Interruption<Self::Error>> {
        let report = self.fault_free();
        let of_cycle = |cycle| {
            report.places().flat_map(move |(place, register)| {
                let upset = move |bit| Upset::new(place, register.width, bit, adjacent_bits, cycle);
                (0..register.bits).map(move |bit| vec![upset(bit)])
            })
        };
        let mut all = (self.first_cycle()..self.first_cycle() + report.cycles).flat_map(of_cycle);
        loop {
            let done = findings.report.outcomes.runs() as f64;
            control.report("Injecting every upset", done / report.bit_cycles());
            let runs = Vec::from_iter(all.by_ref().take(RUNS_PER_ROUND));
            if runs.is_empty() {
                return Ok(());
            }
            if control.should_stop() {
                return Err(Interruption::Stopped);
            }
            for (upsets, trial) in runs.iter().zip(self.run(&runs, control)?) {
                findings.add(upsets.iter().map(|upset| upset.place), &trial, 1);
            }
        }
    }
}
