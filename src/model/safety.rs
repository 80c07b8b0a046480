//! The inputs of the hardware safety metrics: failure modes, safety mechanisms and the ASIL. See
//! docs/safety.md.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Component, Model, Subsystem};

/// A part's shares may miss a sum of 1 by this much, which allows for thirds with seven digits.
pub(super) const SHARE_TOLERANCE: f64 = 1e-6;

/// The automotive safety integrity levels that set goals for the hardware metrics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Asil {
    B,
    C,
    D,
}

impl Asil {
    pub const ALL: [Self; 3] = [Self::B, Self::C, Self::D];

    pub fn letter(self) -> &'static str {
        match self {
            Self::B => "B",
            Self::C => "C",
            Self::D => "D",
        }
    }

    /// Reads `D`, `d`, `ASIL D` or `ASIL-D`.
    pub fn named(text: &str) -> Option<Self> {
        let upper = text.trim().to_uppercase();
        let letter = upper.trim_start_matches("ASIL");
        let letter = letter.trim_start_matches([' ', '-', '_', ':']);
        Self::ALL.into_iter().find(|asil| asil.letter() == letter)
    }
}

impl fmt::Display for Asil {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "ASIL {}", self.letter())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Safety {
    /// The level to reach. With one, a search minimizes cost.
    pub asil: Option<Asil>,
    /// How long a fault may go unnoticed before it violates the safety goal.
    pub tolerant_time_s: Option<f64>,
}

/// One way in which a component fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FailureMode {
    pub name: String,
    /// Its share of the rate of the component's failure law.
    pub share: f64,
    pub transient: bool,
    /// The share of its faults that can do no harm.
    pub safe_share: f64,
    /// Whether it can violate the safety goal with no second fault.
    pub violates_alone: bool,
    /// Whether it gets past ECC and parity, as a wrong address does.
    pub escapes_code: bool,
    /// The name of what the component itself has against it. The next three fields describe that.
    pub mechanism: String,
    pub coverage: f64,
    pub latent_coverage: f64,
    /// The time until a fault is found. With none, it is found at once.
    pub test_interval_s: Option<f64>,
    /// The rate of the faults that violate the goal once this one is there. The default follows
    /// from the design.
    pub second_fault_fit: Option<f64>,
    pub measured: Option<Measured>,
}

impl FailureMode {
    /// A permanent mode with no protection and no safe faults.
    pub fn new(name: impl Into<String>, share: f64) -> Self {
        Self {
            name: name.into(),
            share,
            transient: false,
            safe_share: 0.0,
            violates_alone: true,
            escapes_code: false,
            mechanism: String::new(),
            coverage: 0.0,
            latent_coverage: 0.0,
            test_interval_s: None,
            second_fault_fit: None,
            measured: None,
        }
    }
}

/// The counts of the campaign that a mode's safe share and coverage come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    pub origin: String,
    pub masked: u64,
    pub detected: u64,
    pub failed: u64,
    /// Whether every upset was made, so that the shares have no sampling error.
    pub exhaustive: bool,
}

/// A safety mechanism that a subsystem has beside its strategy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mechanism {
    pub name: String,
    /// The share of the dangerous faults that it keeps from violating the goal.
    pub coverage: f64,
    /// The share of the faults that it handles which it also reports.
    pub latent_coverage: f64,
    /// The time between two runs, if it is a periodic self-test.
    pub test_interval_s: Option<f64>,
    /// Names of failure modes and components. An empty list means the subsystem's working copies.
    pub covers: Vec<String>,
    /// The component that gives it a cost and a failure rate.
    pub checker: Option<String>,
    /// Whether a design may leave it out.
    pub optional: bool,
}

impl Mechanism {
    pub fn new(name: impl Into<String>, coverage: f64, latent_coverage: f64) -> Self {
        Self {
            name: name.into(),
            coverage,
            latent_coverage,
            test_interval_s: None,
            covers: Vec::new(),
            checker: None,
            optional: false,
        }
    }

    /// A self-test that is slower than the tolerant time finds a fault only after the harm.
    pub fn is_in_time(&self, safety: Safety) -> bool {
        self.test_interval_s.is_none_or(|interval| {
            safety
                .tolerant_time_s
                .is_some_and(|tolerated| interval <= tolerated)
        })
    }
}

impl Component {
    /// The share of the failure law's rate that is in the modes which `counts`.
    pub fn share_of_modes(&self, counts: impl Fn(&FailureMode) -> bool) -> f64 {
        let counted = self.failure_modes.iter().filter(|mode| counts(mode));
        counted.fold(0.0, |sum, mode| sum + mode.share)
    }

    /// Whether the shares of its failure modes add up to 1.
    pub fn has_whole_shares(&self) -> bool {
        (self.share_of_modes(|_| true) - 1.0).abs() <= SHARE_TOLERANCE
    }

    /// The share of the failure law that is upsets. Failure modes state it, if there are any.
    pub fn upset_share(&self) -> f64 {
        match self.failure_modes[..] {
            [] => self.transient_share,
            _ => self.share_of_modes(|mode| mode.transient).min(1.0),
        }
    }

    /// Returns the modes for editing. A component that has none gets those that it was taken to
    /// have.
    pub fn stated_modes(&mut self, violates_alone: bool) -> &mut Vec<FailureMode> {
        let transient_share = std::mem::take(&mut self.transient_share);
        if self.failure_modes.is_empty() {
            self.failure_modes = Arc::new(assumed_modes(transient_share, violates_alone));
        }
        Arc::make_mut(&mut self.failure_modes)
    }
}

/// The worst that a part with no stated modes can do.
pub fn assumed_modes(transient_share: f64, violates_alone: bool) -> Vec<FailureMode> {
    let modes = [
        ("any permanent fault", 1.0 - transient_share, false),
        ("any upset", transient_share, true),
    ];
    let mode = |(name, share, transient)| FailureMode {
        transient,
        violates_alone,
        ..FailureMode::new(name, super::tuning::rounded(share))
    };
    let present = modes.into_iter().filter(|(_, share, _)| *share > 0.0);
    present.map(mode).collect()
}

impl Subsystem {
    /// The checkers of all its candidate strategies and of its mechanisms.
    pub fn checkers(&self) -> impl Iterator<Item = &str> {
        let of_mechanisms = self.mechanisms.iter().filter_map(|m| m.checker.as_deref());
        let of_strategies = self.strategies.iter().filter_map(|s| s.checker());
        of_strategies.chain(of_mechanisms)
    }

    pub fn optional_mechanisms(&self) -> impl Iterator<Item = &String> {
        let optional = self.mechanisms.iter().filter(|m| m.optional);
        optional.map(|mechanism| &mechanism.name)
    }
}

impl Model {
    /// Whether the model states any input of the safety metrics.
    pub fn has_safety(&self) -> bool {
        self.safety.asil.is_some()
            || self.subsystems.iter().any(|s| !s.mechanisms.is_empty())
            || self.components.iter().any(|c| !c.failure_modes.is_empty())
    }

    /// Whether a search looks for the cheapest design, instead of the most reliable one.
    pub fn minimizes_cost(&self) -> bool {
        self.target.is_some() || self.safety.asil.is_some()
    }
}
