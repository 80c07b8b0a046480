//! The metrics, and the goal that each safety level sets for them.

use super::Sums;
use crate::model::Asil;

/// The metrics keep twelve digits, so that a figure which meets a goal on paper meets it here, and
/// one which only touches a limit does not pass below it.
const LAST_DIGIT: f64 = 1e-12;

/// The single-point metric must hold for each kind of fault, as a merged figure can hide a failing
/// one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    PermanentSpfm,
    TransientSpfm,
    Lfm,
    Pmhf,
}

impl Goal {
    pub const ALL: [Self; 4] = [
        Self::PermanentSpfm,
        Self::TransientSpfm,
        Self::Lfm,
        Self::Pmhf,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::PermanentSpfm => "permanent SPFM",
            Self::TransientSpfm => "transient SPFM",
            Self::Lfm => "LFM",
            Self::Pmhf => "PMHF",
        }
    }

    /// The least share that meets the goal, or the FIT rate that the PMHF must stay below.
    pub fn bound(self, asil: Asil) -> f64 {
        let [b, c, d] = match self {
            Self::PermanentSpfm | Self::TransientSpfm => [0.9, 0.97, 0.99],
            Self::Lfm => [0.6, 0.8, 0.9],
            Self::Pmhf => [100.0, 100.0, 10.0],
        };
        match asil {
            Asil::B => b,
            Asil::C => c,
            Asil::D => d,
        }
    }

    /// The bound that a figure must keep before it is rounded.
    pub fn unrounded_bound(self, asil: Asil) -> f64 {
        match self {
            Self::Pmhf => self.bound(asil) * (1.0 - LAST_DIGIT / 2.0),
            _ => self.bound(asil) - LAST_DIGIT / 2.0,
        }
    }

    /// The rate that counts against a share, and the rate that it is a share of. Both add up over
    /// the subsystems. The PMHF is no share.
    pub fn fraction(self, sums: &Sums) -> Option<[f64; 2]> {
        let Sums {
            permanent,
            transient,
            ..
        } = sums;
        match self {
            Self::PermanentSpfm => Some([permanent.residual, permanent.rate]),
            Self::TransientSpfm => Some([transient.residual, transient.rate]),
            Self::Lfm => Some([sums.latent, permanent.rate - permanent.residual]),
            Self::Pmhf => None,
        }
    }
}

/// A share is `None` if there are no faults to take it of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SafetyMetrics {
    pub spfm: Option<f64>,
    pub permanent_spfm: Option<f64>,
    pub transient_spfm: Option<f64>,
    pub lfm: Option<f64>,
    pub pmhf_fit: f64,
}

fn share_left([counted, whole]: [f64; 2]) -> Option<f64> {
    let digits = LAST_DIGIT.recip().round();
    (whole > 0.0).then(|| ((1.0 - counted / whole).max(0.0) * digits).round() / digits)
}

impl SafetyMetrics {
    pub fn of(total: &Sums) -> Self {
        let share = |goal: Goal| share_left(goal.fraction(total)?);
        let pmhf_fit = total.pmhf_fit();
        Self {
            spfm: share_left([total.residual_fit(), total.rate_fit()]),
            permanent_spfm: share(Goal::PermanentSpfm),
            transient_spfm: share(Goal::TransientSpfm),
            lfm: share(Goal::Lfm),
            pmhf_fit: format!("{pmhf_fit:.11e}").parse().unwrap_or(pmhf_fit),
        }
    }

    pub fn figure(&self, goal: Goal) -> Option<f64> {
        match goal {
            Goal::PermanentSpfm => self.permanent_spfm,
            Goal::TransientSpfm => self.transient_spfm,
            Goal::Lfm => self.lfm,
            Goal::Pmhf => Some(self.pmhf_fit),
        }
    }

    pub fn meets(&self, goal: Goal, asil: Asil) -> bool {
        self.figure(goal).is_none_or(|figure| match goal {
            Goal::Pmhf => figure < goal.bound(asil),
            _ => figure >= goal.bound(asil),
        })
    }

    pub fn missed(&self, asil: Asil) -> impl Iterator<Item = Goal> {
        Goal::ALL
            .into_iter()
            .filter(move |&goal| !self.meets(goal, asil))
    }

    /// The highest level whose goals are all met.
    pub fn reached(&self) -> Option<Asil> {
        Asil::ALL
            .into_iter()
            .rfind(|&asil| self.missed(asil).next().is_none())
    }
}
