//! The counts of a campaign on any target, and how its upsets were chosen.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::details::Details;
use super::report::{Outcome, Outcomes, Report, Share};
use super::target::{Place, Target, Trial};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Selection {
    /// Each run has one upset, drawn evenly over bits and cycles.
    Sampled,
    /// Upsets arrive at a rate, so a run may have none or several.
    AtRate,
    Exhaustive,
    /// The user chose the upsets, so their shares say nothing about all upsets.
    Listed,
}

impl Selection {
    /// Returns the 95 % interval of a share. An exhaustive count leaves no doubt.
    pub fn interval(self, share: Share) -> (f64, f64) {
        match share.estimate() {
            Some(exact) if self == Self::Exhaustive => (exact, exact),
            _ => share.interval(),
        }
    }
}

/// The number of pairs of a bit and a cycle whose upset makes a run fail. Unlike a share, it can be
/// compared between designs of different size and speed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FailingBitCycles {
    pub estimate: f64,
    pub interval: (f64, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Findings {
    pub report: Report,
    pub selection: Selection,
    /// The outcome of each listed upset, in order.
    pub listed: Vec<Outcome>,
    /// The outcomes of the runs whose only visible upset was first read at each address.
    pub by_reader: BTreeMap<u32, Outcomes>,
    /// The outcomes of the runs with one upset, by bit and over time.
    pub details: Option<Details>,
    /// How many of the masked runs end with a wrong flip-flop.
    pub latent: u64,
    pub was_stopped: bool,
}

impl Findings {
    pub fn new(target: &impl Target, selection: Selection) -> Self {
        Self {
            report: target.fault_free().clone(),
            selection,
            listed: Vec::new(),
            by_reader: BTreeMap::new(),
            details: target.details(),
            latent: 0,
            was_stopped: false,
        }
    }

    /// Counts a trial with upsets in these registers as `runs` runs.
    pub fn add(&mut self, upsets: impl ExactSizeIterator<Item = Place>, trial: &Trial, runs: u64) {
        let report = &mut self.report;
        let is_single = upsets.len() == 1;
        for place in upsets {
            let register = report.register_mut(place);
            register.visible.add(0, runs);
            if is_single {
                register.outcomes.add(trial.outcome, runs);
            }
        }
        for &place in &trial.read {
            report.register_mut(place).visible.add(runs, 0);
        }
        // A failure can be blamed on a register only if exactly one upset was read in the run.
        if let [place] = trial.read[..] {
            let spoiled = u64::from(trial.outcome != Outcome::Masked) * runs;
            report.cores[place.core].corrupting.add(spoiled, runs);
            report.register_mut(place).corrupting.add(spoiled, runs);
            if let Some(address) = trial.reader {
                let outcomes = self.by_reader.entry(address).or_default();
                outcomes.add(trial.outcome, runs);
            }
        }
        report.outcomes.add(trial.outcome, runs);
        report.panics += u64::from(trial.has_panicked) * runs;
        self.latent += u64::from(trial.is_latent) * runs;
    }

    /// Counts a trial as one run for the upset of this bit in each of these cycles.
    pub fn add_alike(&mut self, place: Place, bit: u64, cycles: Range<u64>, trial: &Trial) {
        self.add([place].into_iter(), trial, cycles.end - cycles.start);
        if let Some(details) = &mut self.details {
            details.add(place.register, bit, cycles, trial.outcome);
        }
    }

    /// Scales a number of failed runs to all bits and cycles. That needs one evenly chosen upset in
    /// each run.
    pub fn failing_bit_cycles(&self, failed_runs: u64) -> Option<FailingBitCycles> {
        let share = Share {
            count: failed_runs,
            of: self.report.outcomes.runs(),
        };
        let exact = failed_runs as f64;
        let all = self.report.bit_cycles();
        let (low, high) = share.interval();
        match self.selection {
            Selection::Exhaustive => Some(FailingBitCycles {
                estimate: exact,
                interval: (exact, exact),
            }),
            Selection::Sampled => Some(FailingBitCycles {
                estimate: share.estimate()? * all,
                interval: (low * all, high * all),
            }),
            Selection::AtRate | Selection::Listed => None,
        }
    }
}
