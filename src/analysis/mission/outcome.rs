//! What happens to one independent part of a design within a time, and how such parts add up.

use std::collections::BTreeMap;

use crate::model::SubsystemId;

/// A hazard that stands for certain failure, and keeps sums and differences finite.
pub const CERTAIN: f64 = 1e30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A permanent fault at a rate that does not grow with age.
    Random,
    WearOut,
    Transient,
    /// The transient failures that the intact chip would not have had. They count for the subsystem
    /// that has lost a copy, or is lost.
    TransientAfterLoss,
}

impl Cause {
    pub const ALL: [Self; 4] = [
        Self::Random,
        Self::WearOut,
        Self::Transient,
        Self::TransientAfterLoss,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::WearOut => "wear-out",
            Self::Transient => "transient",
            Self::TransientAfterLoss => "transient after a loss",
        }
    }
}

/// Amounts of failure by subsystem and cause.
#[derive(Clone, Debug, Default)]
pub struct Blame(pub BTreeMap<(SubsystemId, Cause), f64>);

impl Blame {
    pub fn add(&mut self, subsystem: SubsystemId, cause: Cause, amount: f64) {
        if amount > 0.0 {
            *self.0.entry((subsystem, cause)).or_default() += amount.min(CERTAIN);
        }
    }

    /// Adds permanent failures, of which the share `ageing` comes from wear.
    pub fn add_permanent(&mut self, subsystem: SubsystemId, ageing: f64, amount: f64) {
        self.add(subsystem, Cause::WearOut, amount.min(CERTAIN) * ageing);
        self.add(
            subsystem,
            Cause::Random,
            amount.min(CERTAIN) * (1.0 - ageing),
        );
    }

    /// Adds `amount`, in the proportions of `other`.
    pub fn add_like(&mut self, other: &Self, amount: f64) {
        let total = other.total();
        for (&(subsystem, cause), part) in &other.0 {
            self.add(subsystem, cause, amount * (part / total));
        }
    }

    pub fn total(&self) -> f64 {
        self.0.values().sum()
    }
}

/// All figures are hazards, so those of independent parts add.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub hazard: f64,
    /// The hazard lies between these bounds, or with 95 % confidence if it was sampled.
    pub bounds: [f64; 2],
    pub permanent: f64,
    /// What transient faults add to `permanent`, with its own bounds.
    pub transient: (f64, [f64; 2]),
    pub is_sampled: bool,
    /// Only the proportions count.
    pub blame: Blame,
}

impl Outcome {
    pub fn exact(hazard: f64, permanent: f64, blame: Blame) -> Self {
        let transient = (hazard - permanent).max(0.0);
        Self {
            hazard,
            bounds: [hazard; 2],
            permanent,
            transient: (transient, [transient; 2]),
            is_sampled: false,
            blame,
        }
    }

    /// Puts bounds on the permanent hazard in place of its estimate. What transient faults add is
    /// known far more closely than either figure, as both come from the same paths.
    pub fn with_permanent(self, [least, permanent]: [f64; 2]) -> Self {
        let (transient, [low, high]) = self.transient;
        Self {
            hazard: permanent + transient,
            bounds: [least + low, permanent + high],
            permanent,
            ..self
        }
    }

    /// Takes what transient faults add from the other figures.
    pub fn derive_transient(&mut self) {
        let added = |hazard: f64| (hazard - self.permanent).max(0.0);
        self.transient = (added(self.hazard), self.bounds.map(added));
    }

    pub fn sum(parts: &[Self]) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.hazard += part.hazard;
            sum.bounds = [0, 1].map(|end| sum.bounds[end] + part.bounds[end]);
            sum.permanent += part.permanent;
            sum.transient.0 += part.transient.0;
            sum.transient.1 = [0, 1].map(|end| sum.transient.1[end] + part.transient.1[end]);
            sum.is_sampled |= part.is_sampled;
            sum.blame.add_like(&part.blame, part.hazard.min(CERTAIN));
        }
        sum
    }
}
