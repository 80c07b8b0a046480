//! Fault-tolerance strategies and the shape of a choice under each.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Kind;

/// A checker that works while `k` of its `n` copies do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CheckerCopies {
    pub k: u32,
    pub n: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Strategy {
    Single,
    Tmr {
        voter: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    KOutOfN {
        k: u32,
        n: u32,
        voter: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    Parallel {
        min: u32,
        max: u32,
        mix: bool,
    },
    Standby {
        active: u32,
        spares: u32,
        switch_success: f64,
        dormancy: f64,
    },
    Ecc {
        data_bits: u32,
        check_bits: u32,
        corrects: u32,
        words: u64,
        decoder: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    RecoveryBlock {
        versions: u32,
        processors: u32,
        tester: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    NVersion {
        k: u32,
        n: u32,
        voter: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    ReExecution {
        coverage: f64,
    },
    /// Two copies whose outputs are compared. A mismatch stops the subsystem.
    Lockstep {
        coverage: f64,
        comparator: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
    /// One check bit for each word, which shows an error and corrects none.
    Parity {
        data_bits: u32,
        coverage: f64,
        checker: Option<String>,
        checker_copies: Option<CheckerCopies>,
    },
}

/// Common codes as (name, data bits, check bits, corrected errors).
pub const ECC_PRESETS: [(&str, u32, u32, u32); 8] = [
    ("SEC-DED (13,8)", 8, 5, 1),
    ("SEC-DED (22,16)", 16, 6, 1),
    ("SEC-DED (39,32)", 32, 7, 1),
    ("SEC-DED (72,64)", 64, 8, 1),
    ("SEC (136,128)", 128, 8, 1),
    ("DEC BCH (44,32)", 32, 12, 2),
    ("DEC BCH (78,64)", 64, 14, 2),
    ("Golay (23,12)", 12, 11, 3),
];

impl Strategy {
    pub fn suits(&self, kind: Kind) -> bool {
        match self {
            Self::Ecc { .. } => kind == Kind::Memory,
            Self::RecoveryBlock { .. } | Self::NVersion { .. } => kind == Kind::Processor,
            Self::ReExecution { .. } => kind.computes(),
            Self::Parity { .. } => matches!(kind, Kind::Memory | Kind::Interconnect),
            _ => true,
        }
    }

    /// The kinds of subsystem that this strategy suits, as running text.
    pub fn suited_kinds(&self) -> String {
        let kinds = Kind::OF_SUBSYSTEMS
            .into_iter()
            .filter(|&kind| self.suits(kind));
        kinds
            .map(Kind::with_article)
            .collect::<Vec<_>>()
            .join(" or ")
    }

    pub fn checker(&self) -> Option<&str> {
        match self {
            Self::Tmr { voter: name, .. }
            | Self::KOutOfN { voter: name, .. }
            | Self::NVersion { voter: name, .. }
            | Self::Ecc { decoder: name, .. }
            | Self::Lockstep {
                comparator: name, ..
            }
            | Self::Parity { checker: name, .. }
            | Self::RecoveryBlock { tester: name, .. } => name.as_deref(),
            _ => None,
        }
    }

    pub fn checker_copies(&self) -> Option<CheckerCopies> {
        match self {
            Self::Tmr { checker_copies, .. }
            | Self::KOutOfN { checker_copies, .. }
            | Self::NVersion { checker_copies, .. }
            | Self::Ecc { checker_copies, .. }
            | Self::Lockstep { checker_copies, .. }
            | Self::Parity { checker_copies, .. }
            | Self::RecoveryBlock { checker_copies, .. } => *checker_copies,
            _ => None,
        }
    }

    /// The checker's name and number of copies, if this strategy can have a checker.
    pub fn checker_mut(&mut self) -> Option<(&mut Option<String>, &mut Option<CheckerCopies>)> {
        match self {
            Self::Tmr {
                voter: name,
                checker_copies,
            }
            | Self::KOutOfN {
                voter: name,
                checker_copies,
                ..
            }
            | Self::NVersion {
                voter: name,
                checker_copies,
                ..
            }
            | Self::Ecc {
                decoder: name,
                checker_copies,
                ..
            }
            | Self::Lockstep {
                comparator: name,
                checker_copies,
                ..
            }
            | Self::Parity {
                checker: name,
                checker_copies,
                ..
            }
            | Self::RecoveryBlock {
                tester: name,
                checker_copies,
                ..
            } => Some((name, checker_copies)),
            _ => None,
        }
    }

    /// How many components a choice lists: one for each parallel copy, otherwise one.
    pub fn listed_components(&self) -> RangeInclusive<usize> {
        match *self {
            Self::Parallel { min, max, .. } => min as usize..=max as usize,
            _ => 1..=1,
        }
    }

    /// How many different software versions the strategy runs, if it relies on diversity.
    pub fn versions(&self) -> Option<usize> {
        match *self {
            Self::RecoveryBlock { versions, .. } | Self::NVersion { n: versions, .. } => {
                Some(versions as usize)
            }
            _ => None,
        }
    }

    /// Whether the strategy is an error-correcting code.
    pub fn is_code(&self) -> bool {
        matches!(self, Self::Ecc { .. })
    }

    /// The data bits and all the bits of a word, if the strategy adds check bits.
    pub fn word_bits(&self) -> Option<(u32, u32)> {
        match *self {
            Self::Ecc {
                data_bits,
                check_bits,
                ..
            } => Some((data_bits, data_bits + check_bits)),
            Self::Parity { data_bits, .. } => Some((data_bits, data_bits + 1)),
            _ => None,
        }
    }

    /// The factor by which check bits enlarge a part.
    pub fn bit_factor(&self) -> f64 {
        self.word_bits()
            .map_or(1.0, |(data, all)| f64::from(all) / f64::from(data))
    }

    /// Whether a vote, a test or a code puts one wrong result right. Parallel copies do not, as
    /// nothing tells which of them is wrong.
    pub fn masks_a_fault(&self) -> bool {
        match *self {
            Self::Tmr { .. } => true,
            Self::KOutOfN { k, n, .. } | Self::NVersion { k, n, .. } => 2 <= k && k < n,
            Self::RecoveryBlock { processors, .. } => processors >= 2,
            Self::Ecc { corrects, .. } => corrects >= 1,
            _ => false,
        }
    }

    /// Whether the copies all run and vote, so that each lost copy weakens the vote.
    pub fn votes(&self) -> bool {
        match self {
            Self::Tmr { .. }
            | Self::KOutOfN { .. }
            | Self::Parallel { .. }
            | Self::NVersion { .. }
            | Self::Lockstep { .. }
            | Self::RecoveryBlock { .. } => true,
            Self::Single
            | Self::Standby { .. }
            | Self::Ecc { .. }
            | Self::Parity { .. }
            | Self::ReExecution { .. } => false,
        }
    }

    /// Whether copies or bits cover for each other as they work. An upset then stays hidden until
    /// a scrub, unless it strikes several of them.
    pub fn works_side_by_side(&self) -> bool {
        self.votes() || self.is_code()
    }

    pub fn mixes(&self) -> bool {
        matches!(self, Self::Parallel { mix: true, .. })
    }

    /// How many copies are built of each component that a choice lists.
    pub fn copies_of_each(&self) -> u32 {
        match *self {
            Self::Single
            | Self::Parallel { .. }
            | Self::Ecc { .. }
            | Self::Parity { .. }
            | Self::ReExecution { .. } => 1,
            Self::Lockstep { .. } => 2,
            Self::Tmr { .. } => 3,
            Self::KOutOfN { n, .. } | Self::NVersion { n, .. } => n,
            Self::Standby { active, spares, .. } => active.saturating_add(spares),
            Self::RecoveryBlock { processors, .. } => processors,
        }
    }

    /// How many copies of each listed component do the work. Standby spares only wait.
    pub fn running_copies(&self) -> u32 {
        match *self {
            Self::Standby { active, .. } => active,
            _ => self.copies_of_each(),
        }
    }

    /// How many copies of each listed component draw power. A waiting spare draws the same share of
    /// the power as it has of the hazard, so a cold spare draws none.
    pub fn powered_copies(&self) -> f64 {
        match *self {
            Self::Standby {
                active,
                spares,
                dormancy,
                ..
            } => f64::from(active) + dormancy * f64::from(spares),
            _ => f64::from(self.copies_of_each()),
        }
    }

    /// How many of the running copies must give a right result.
    pub fn needed_copies(&self) -> u32 {
        match *self {
            Self::Tmr { .. } | Self::Lockstep { .. } => 2,
            Self::KOutOfN { k, .. } | Self::NVersion { k, .. } => k,
            Self::Standby { active, .. } => active,
            Self::Single
            | Self::Parallel { .. }
            | Self::Ecc { .. }
            | Self::RecoveryBlock { .. }
            | Self::Parity { .. }
            | Self::ReExecution { .. } => 1,
        }
    }

    /// Whether a choice that lists `listed` components outlives one transient fault.
    pub fn masks_transients(&self, listed: usize) -> bool {
        self.running_copies() as usize * listed > self.needed_copies() as usize
            || matches!(self, Self::Ecc { .. } | Self::ReExecution { .. })
    }

    /// The short name of a choice that lists `listed` components.
    pub fn label(&self, listed: usize) -> String {
        match self {
            Self::Parallel { .. } if listed == 1 => "Single".to_owned(),
            Self::Parallel { .. } => format!("Parallel ×{listed}"),
            other => other.to_string(),
        }
    }
}

/// The alternate form is the one in JSON, which programs may compare.
impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Single => write!(f, "Single"),
            Self::Tmr { .. } => write!(f, "TMR"),
            Self::KOutOfN { k, n, .. } => write!(f, "{k} of {n}"),
            Self::Parallel { min, max, mix } => {
                write!(
                    f,
                    "Parallel {min} to {max}{}",
                    if mix { ", mixed" } else { "" }
                )
            }
            Self::Standby {
                active,
                spares,
                dormancy,
                ..
            } => {
                let warmth = match dormancy {
                    ..=0.0 => "Cold",
                    1.0.. => "Hot",
                    _ => "Warm",
                };
                write!(f, "{warmth} standby {active}+{spares}")
            }
            Self::Ecc {
                data_bits,
                check_bits,
                ..
            } => {
                write!(
                    f,
                    "ECC ({},{data_bits})",
                    u64::from(data_bits) + u64::from(check_bits)
                )
            }
            Self::RecoveryBlock {
                versions,
                processors,
                ..
            } => match f.alternate() {
                true => write!(f, "Recovery block {versions} on {processors}"),
                false => write!(f, "Recovery block: {versions} versions, {processors}× CPU"),
            },
            Self::NVersion { k, n, .. } => write!(f, "N-version {k} of {n}"),
            Self::ReExecution { .. } => write!(f, "Re-execution"),
            Self::Lockstep { .. } => write!(f, "Lockstep"),
            Self::Parity { data_bits, .. } => {
                write!(f, "Parity ({},{data_bits})", u64::from(data_bits) + 1)
            }
        }?;
        match self.checker_copies() {
            Some(CheckerCopies { k, n }) => write!(f, ", checker {k} of {n}"),
            None => Ok(()),
        }
    }
}
