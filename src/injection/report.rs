//! What a campaign found.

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

    pub(super) fn add(&mut self, count: u64, of: u64) {
        self.count += count;
        self.of += of;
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
}

impl Outcomes {
    /// Returns the share of runs that did not give the right output.
    pub fn failed(self) -> Share {
        let count = self.corrupt + self.crashed + self.hung;
        Share {
            count,
            of: count + self.masked,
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
    /// The core's vulnerability: the share of failures among the runs whose only visible upset was
    /// in this core.
    pub corrupting: Share,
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
