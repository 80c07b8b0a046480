//! Writes the goals of a safety level as loads that add up over the subsystems.
//!
//! A share of at least g means `counted - (1 - g) × whole <= 0`, which is a sum. Its terms can be
//! negative, so each subsystem's least term is moved into the bound.

use rayon::prelude::*;

use crate::analysis::safety::{self, Goal, Pairs, Sums};
use crate::model::{Asil, Platform, SubsystemId, SubsystemOption};

/// The loads of a goal add up to at most this.
const SCALE: f64 = (1_u64 << 52) as f64;

pub struct SafetyLoads {
    /// The goals that some design can miss, each with its bound. A bound below 0 is out of reach.
    pub goals: Vec<(Goal, i64)>,
    /// For each of those goals, the load of each option of each subsystem.
    loads: Vec<Vec<Vec<i64>>>,
    /// Whether the loads of the PMHF are only a lower bound.
    pub is_relaxed: bool,
}

/// The sums of each option of each subsystem.
pub fn option_sums(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Vec<Vec<Sums>> {
    let of_subsystem = |(index, options): (usize, &Vec<SubsystemOption>)| {
        let sums = |option| safety::sums(platform, SubsystemId(index), option);
        options.iter().map(sums).collect()
    };
    options.par_iter().enumerate().map(of_subsystem).collect()
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn least_pairs(options: &[Sums], pairs: fn(&Sums) -> Pairs) -> Pairs {
    Pairs {
        fit: least(options.iter().map(|sums| pairs(sums).fit)),
        chance: least(options.iter().map(|sums| pairs(sums).chance)),
    }
}

/// Returns each option's term of the PMHF. Pairs across subsystems are a product of two sums, which
/// is replaced by its tangent at their least values. That is exact if either sum is the same in all
/// designs, and otherwise a lower bound.
pub fn pmhf_terms(sums: &[Vec<Sums>]) -> Vec<Vec<f64>> {
    let (mut least_guards, mut least_covered) = (Pairs::default(), Pairs::default());
    for options in sums {
        least_guards.add(least_pairs(options, |sums| sums.free_guards));
        least_covered.add(least_pairs(options, |sums| sums.covered));
    }
    let of_subsystem = |options: &Vec<Sums>| {
        let counted = least_covered.paired_with(least_pairs(options, |sums| sums.free_guards));
        let term = |sums: &Sums| {
            sums.residual_fit()
                + sums.own_dual_fit
                + sums.covered.paired_with(least_guards)
                + (least_covered.paired_with(sums.free_guards) - counted)
        };
        options.iter().map(term).collect()
    };
    sums.iter().map(of_subsystem).collect()
}

/// Returns each option's term of a sum that is at most 0 if the goal's share is at least `share`.
pub fn share_terms(sums: &[Vec<Sums>], goal: Goal, share: f64) -> Vec<Vec<f64>> {
    let term = |sums: &Sums| {
        let [counted, whole] = goal.fraction(sums).unwrap_or_default();
        counted - (1.0 - share) * whole
    };
    sums.iter()
        .map(|options| options.iter().map(term).collect())
        .collect()
}

/// Returns the bound and the loads, unless every design keeps the sum of the terms within `limit`.
/// Loads are rounded down, which can only relax the goal.
fn scaled(terms: &[Vec<f64>], limit: f64) -> Option<(i64, Vec<Vec<i64>>)> {
    let lowest = Vec::from_iter(terms.iter().map(|options| least(options.iter().copied())));
    let room = limit - lowest.iter().sum::<f64>();
    let extras = || {
        terms
            .iter()
            .zip(&lowest)
            .map(|(options, lowest)| options.iter().map(move |term| term - lowest))
    };
    if extras()
        .map(|extras| extras.fold(0.0, f64::max))
        .sum::<f64>()
        <= room
    {
        return None;
    }
    // An option that needs more than the room breaks the goal, by however much it does.
    let bound = (SCALE / (2 * terms.len()) as f64).floor();
    let load = |extra: f64| match extra > 0.0 {
        true => ((extra / room.max(0.0)).min(2.0) * bound) as i64,
        false => 0,
    };
    let loads = extras().map(|extras| extras.map(load).collect()).collect();
    Some((if room < 0.0 { -1 } else { bound as i64 }, loads))
}

impl SafetyLoads {
    pub fn new(platform: &Platform, options: &[Vec<SubsystemOption>]) -> Self {
        let mut all = Self {
            goals: Vec::new(),
            loads: Vec::new(),
            is_relaxed: false,
        };
        if let Some(asil) = platform.asil() {
            all.add_goals(asil, &option_sums(platform, options));
        }
        all
    }

    fn add_goals(&mut self, asil: Asil, sums: &[Vec<Sums>]) {
        let varies = |options: &Vec<Sums>| {
            options
                .iter()
                .any(|sums| sums.free_guards != options[0].free_guards)
        };
        self.is_relaxed = sums.iter().any(varies);
        for goal in Goal::ALL {
            let bound = goal.unrounded_bound(asil);
            let column = match goal {
                Goal::Pmhf => scaled(&pmhf_terms(sums), bound),
                _ => scaled(&share_terms(sums, goal, bound), 0.0),
            };
            if let Some((max_load, loads)) = column {
                self.goals.push((goal, max_load));
                self.loads.push(loads);
            }
        }
    }

    /// `goal` is an index into [`Self::goals`], and `option` one into the subsystem's options.
    pub fn load(&self, goal: usize, subsystem: SubsystemId, option: usize) -> i64 {
        self.loads[goal][subsystem][option]
    }
}
