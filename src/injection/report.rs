//! What a campaign found.

use super::target::Place;

const NORMAL_97_5_PERCENT: f64 = 1.959_963_984_540_054;

/// A proportion, kept as a count of events and a count of occasions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The number of times that the event happened.
    pub count: u64,
    /// The number of occasions on which the event could have happened.
    pub of: u64,
}

impl Share {
    /// Returns `count / of`, or `None` if there was no occasion.
    pub fn estimate(self) -> Option<f64> {
        (self.of > 0).then(|| self.count as f64 / self.of as f64)
    }

    /// Returns Wilson's 95 % confidence interval for the proportion.
    pub fn interval(self) -> (f64, f64) {
        let Some(share) = self.estimate() else {
            return (0.0, 1.0);
        };
        let spread = NORMAL_97_5_PERCENT.powi(2) / self.of as f64;
        let half = (spread * (share * (1.0 - share) + spread / 4.0)).sqrt();
        let [low, high] = [-half, half].map(|side| (share + spread / 2.0 + side) / (1.0 + spread));
        (
            if self.count == 0 { 0.0 } else { low },
            if self.count == self.of { 1.0 } else { high },
        )
    }

    pub(crate) fn add(&mut self, count: u64, of: u64) {
        self.count += count;
        self.of += of;
    }
}

/// How one run with upsets ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Masked,
    Corrupt,
    Crashed,
    Hung,
    Detected,
}

impl Outcome {
    pub const ALL: [Self; 5] = [
        Self::Masked,
        Self::Corrupt,
        Self::Crashed,
        Self::Hung,
        Self::Detected,
    ];

    /// A run fails if it neither gives the right output nor raises an alarm.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Masked | Self::Detected)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Masked => "masked",
            Self::Corrupt => "corrupt",
            Self::Crashed => "crashed",
            Self::Hung => "hung",
            Self::Detected => "detected",
        }
    }
}

/// How many runs ended in each way, compared with the run without faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcomes {
    /// The runs that gave the same output as the run without faults.
    pub masked: u64,
    /// The runs that gave a different output.
    pub corrupt: u64,
    /// The runs that ended in [`Trap::Crashed`](super::Trap::Crashed) or a panic.
    pub crashed: u64,
    /// The runs that ended in [`Trap::Hung`](super::Trap::Hung).
    pub hung: u64,
    /// The runs that ended in [`Trap::Detected`](super::Trap::Detected).
    pub detected: u64,
}

impl Outcomes {
    /// Returns the share of runs that neither gave the right output nor raised an alarm.
    pub fn failed(self) -> Share {
        let failures = Outcome::ALL
            .into_iter()
            .filter(|outcome| outcome.is_failure());
        let count = failures.map(|outcome| self.count(outcome)).sum();
        Share {
            count,
            of: count + self.masked + self.detected,
        }
    }

    pub(crate) fn runs(self) -> u64 {
        self.failed().of
    }

    fn counter(&mut self, outcome: Outcome) -> &mut u64 {
        match outcome {
            Outcome::Masked => &mut self.masked,
            Outcome::Corrupt => &mut self.corrupt,
            Outcome::Crashed => &mut self.crashed,
            Outcome::Hung => &mut self.hung,
            Outcome::Detected => &mut self.detected,
        }
    }

    pub(crate) fn count(mut self, outcome: Outcome) -> u64 {
        *self.counter(outcome)
    }

    pub(crate) fn add(&mut self, outcome: Outcome, runs: u64) {
        *self.counter(outcome) += runs;
    }

    pub(crate) fn merge(&mut self, other: Self) {
        for outcome in Outcome::ALL {
            self.add(outcome, other.count(outcome));
        }
    }
}

/// The results for one register or bank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegisterReport {
    /// The name that the register was created with.
    pub name: String,
    /// The number of bits in all the words of the register.
    pub bits: u64,
    /// The number of cycles in which the register was read or written.
    pub active_cycles: u64,
    /// The exact share of the register's bit-cycles whose next access is a read.
    pub vulnerability: f64,
    /// The share of injected upsets that were read before they were overwritten.
    pub visible: Share,
    /// The bits of one word.
    pub(crate) width: u32,
    /// The outcomes of the runs whose only upset was in this register.
    pub(crate) outcomes: Outcomes,
    /// As [`CoreReport::corrupting`], for this register.
    pub(crate) corrupting: Share,
    /// The vulnerability of each bit of a word, if the target can access single bits.
    pub(crate) bit_vulnerabilities: Vec<f64>,
}

impl RegisterReport {
    pub(crate) fn new(name: String, width: u32, words: u64) -> Self {
        Self {
            name,
            bits: words * u64::from(width),
            active_cycles: 0,
            vulnerability: 0.0,
            visible: Share::default(),
            width,
            outcomes: Outcomes::default(),
            corrupting: Share::default(),
            bit_vulnerabilities: Vec::new(),
        }
    }

    /// Returns the share of a run of `cycles` that this many word-cycles make up.
    pub(crate) fn share_of_run(&self, word_cycles: f64, cycles: u64) -> f64 {
        let words = self.bits / u64::from(self.width);
        word_cycles / (words as f64 * cycles as f64).max(1.0)
    }

    /// Adds what the monitors counted. A word-cycle is exposed if its next access is a read.
    pub(crate) fn used(self, active_cycles: u64, exposed_word_cycles: f64, cycles: u64) -> Self {
        Self {
            // An access after the last tick has no cycle of its own.
            active_cycles: active_cycles.min(cycles),
            vulnerability: self.share_of_run(exposed_word_cycles, cycles),
            ..self
        }
    }
}

/// The results for one core.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoreReport {
    /// The name that the core was created with.
    pub name: String,
    /// The number of cycles in which the core was not waiting.
    pub busy_cycles: u64,
    /// The core's registers and banks, in the order in which they were created.
    pub registers: Vec<RegisterReport>,
    /// The core's vulnerability: the share that was not masked among the runs whose only visible
    /// upset was in this core.
    pub corrupting: Share,
}

impl CoreReport {
    pub(crate) fn new(name: String, busy_cycles: u64, registers: Vec<RegisterReport>) -> Self {
        Self {
            name,
            busy_cycles,
            registers,
            corrupting: Share::default(),
        }
    }
}

/// The results of a whole campaign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The length of the run without faults, in cycles.
    pub cycles: u64,
    /// The cores, in the order in which they were created.
    pub cores: Vec<CoreReport>,
    /// The outcomes of the runs with faults.
    pub outcomes: Outcomes,
    /// How many of the crashes were panics.
    pub panics: u64,
}

impl Report {
    pub(crate) fn new(cycles: u64, cores: Vec<CoreReport>) -> Self {
        Self {
            cycles,
            cores,
            outcomes: Outcomes::default(),
            panics: 0,
        }
    }

    /// Returns the registers of all cores.
    pub(crate) fn places(&self) -> impl Iterator<Item = (Place, &RegisterReport)> {
        self.cores.iter().enumerate().flat_map(|(core, report)| {
            let registers = report.registers.iter().enumerate();
            registers.map(move |(register, report)| (Place { core, register }, report))
        })
    }

    pub(crate) fn register(&self, place: Place) -> &RegisterReport {
        &self.cores[place.core].registers[place.register]
    }

    pub(super) fn register_mut(&mut self, place: Place) -> &mut RegisterReport {
        &mut self.cores[place.core].registers[place.register]
    }

    pub(crate) fn bits(&self) -> u64 {
        self.places().map(|(_, register)| register.bits).sum()
    }

    /// The number of different single upsets.
    pub(crate) fn bit_cycles(&self) -> f64 {
        self.bits() as f64 * self.cycles as f64
    }
}
