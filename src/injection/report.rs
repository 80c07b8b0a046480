//! What a campaign found.

const NORMAL_97_5_PERCENT: f64 = 1.959_963_984_540_054;

/// So many of so many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// How often it happened.
    pub count: u64,
    /// How often it could have.
    pub of: u64,
}

impl Share {
    /// `None` if there was no occasion.
    pub fn estimate(self) -> Option<f64> {
        (self.of > 0).then(|| self.count as f64 / self.of as f64)
    }

    /// Wilson's 95 % confidence interval.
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
        (self.count, self.of) = (self.count + count, self.of + of);
    }
}

/// How many runs ended in each way, against the run without faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcomes {
    /// With the same output.
    pub masked: u64,
    /// With another output.
    pub corrupt: u64,
    /// With [`Trap::Crashed`](super::Trap::Crashed) or a panic.
    pub crashed: u64,
    /// With [`Trap::Hung`](super::Trap::Hung).
    pub hung: u64,
}

impl Outcomes {
    /// The runs that did not give the right output.
    pub fn failed(self) -> Share {
        let count = self.corrupt + self.crashed + self.hung;
        Share {
            count,
            of: count + self.masked,
        }
    }
}

/// One register or bank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegisterReport {
    /// As it signed in.
    pub name: String,
    /// Of all its words.
    pub bits: u64,
    /// The cycles in which it was read or written.
    pub active_cycles: u64,
    /// Exact: the share of its bit-cycles whose next access is a read.
    pub vulnerability: f64,
    /// The injected upsets that were read before they were overwritten.
    pub visible: Share,
}

/// One core.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoreReport {
    /// As it was made.
    pub name: String,
    /// The cycles in which it did not wait.
    pub busy_cycles: u64,
    /// In the order in which they signed in.
    pub registers: Vec<RegisterReport>,
    /// Its vulnerability: of the runs whose only visible upset was in this core, those that failed.
    pub corrupting: Share,
}

/// A whole campaign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The length of the run without faults.
    pub cycles: u64,
    /// In the order in which they were made.
    pub cores: Vec<CoreReport>,
    /// Of the runs with faults.
    pub outcomes: Outcomes,
    /// How many of the crashes were panics.
    pub panics: u64,
}
