//! The outcomes by bit and over time, for a target that is one core of flip-flops.

use std::ops::Range;

use super::report::{Outcome, Outcomes, Report};

const MAX_PERIODS: u64 = 60;
/// A design with very many registers gets fewer periods, to keep to this many tallies.
const MAX_TALLIES: u64 = 1 << 19;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub outcomes: Outcomes,
    /// The cycle and the bit of the earliest upset that has failed.
    pub first_failure: Option<(u64, u64)>,
}

impl Tally {
    fn add(&mut self, bit: u64, cycles: Range<u64>, outcome: Outcome) {
        self.outcomes.add(outcome, cycles.end - cycles.start);
        if outcome.is_failure() {
            let upset = (cycles.start, bit);
            self.first_failure = Some(self.first_failure.map_or(upset, |first| first.min(upset)));
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RegisterDetails {
    pub bits: Vec<Tally>,
    pub periods: Vec<Tally>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Details {
    /// The cycles of a period. The last may be shorter.
    pub period: u64,
    pub registers: Vec<RegisterDetails>,
}

impl Details {
    pub fn new(report: &Report) -> Self {
        let periods = (MAX_TALLIES / report.places().count().max(1) as u64).clamp(1, MAX_PERIODS);
        let period = report.cycles.div_ceil(periods).max(1);
        let tallies = |count: u64| vec![Tally::default(); count as usize];
        let registers = report.places().map(|(_, register)| RegisterDetails {
            bits: tallies(register.bits),
            periods: tallies(report.cycles.div_ceil(period)),
        });
        Self {
            period,
            registers: registers.collect(),
        }
    }

    /// Counts an upset of the bit in each of these cycles.
    pub(super) fn add(
        &mut self,
        register: usize,
        bit: u64,
        mut cycles: Range<u64>,
        outcome: Outcome,
    ) {
        let register = &mut self.registers[register];
        register.bits[bit as usize].add(bit, cycles.clone(), outcome);
        while !cycles.is_empty() {
            let period = cycles.start / self.period;
            let end = cycles.end.min((period + 1) * self.period);
            register.periods[period as usize].add(bit, cycles.start..end, outcome);
            cycles.start = end;
        }
    }
}
