//! The hardware safety metrics of a design, from the analysis of its failure modes (FMEDA). See
//! docs/safety.md.

mod cover;
mod goals;
mod parts;
mod sums;
#[cfg(test)]
mod tests;

use crate::model::{Asil, Platform, SubsystemId, SubsystemOption, with_ids};
pub use cover::Credit;
pub use goals::{Goal, SafetyMetrics};
pub use parts::{Faults, Part, Role, Row};
pub use sums::{Pairs, Sums};

#[derive(Clone, Debug, PartialEq)]
pub struct Fmeda {
    /// The parts of the safety-related subsystems, in the subsystems' order.
    pub parts: Vec<Part>,
    /// The sums of each subsystem.
    pub subsystems: Vec<Sums>,
    pub total: Sums,
    pub metrics: SafetyMetrics,
}

impl Fmeda {
    /// Returns `None` if the model has no input of the safety metrics.
    pub fn of(platform: &Platform, allocation: &[SubsystemOption]) -> Option<Self> {
        platform.safety?;
        let (mut parts, mut subsystems) = (Vec::new(), Vec::new());
        for (id, option) in with_ids(allocation) {
            let own = parts::of(platform, id, option);
            subsystems.push(Sums::of(&own));
            parts.extend(own);
        }
        let total = subsystems.iter().sum::<Sums>();
        Some(Self {
            parts,
            subsystems,
            metrics: SafetyMetrics::of(&total),
            total,
        })
    }

    /// Every row with its part, and with its index among the part's modes.
    pub fn rows(&self) -> impl Iterator<Item = (&Part, usize, &Row)> {
        self.parts.iter().flat_map(|part| {
            let rows = part.rows.iter().enumerate();
            rows.map(move |(index, row)| (part, index, row))
        })
    }

    /// The rate of the faults that violate the goal once a fault of this row is there.
    pub fn second_fault_fit(&self, part: &Part, index: usize) -> f64 {
        sums::second_fault_fit(part, index, &self.subsystems[part.subsystem], &self.total)
    }

    /// What the row adds to the PMHF together with a second fault.
    pub fn dual_point_fit(&self, part: &Part, index: usize) -> f64 {
        part.rows[index].chance_to_be_there() * self.second_fault_fit(part, index)
    }

    /// The dual-point failures whose first fault is of one kind.
    pub fn dual_point_by_kind(&self, transient: bool) -> f64 {
        let rows = self
            .rows()
            .filter(|&(part, index, _)| part.modes[index].transient == transient);
        rows.fold(0.0, |sum, (part, index, _)| {
            sum + self.dual_point_fit(part, index)
        })
    }

    pub fn pmhf_by_kind(&self, transient: bool) -> f64 {
        let kind = if transient {
            self.total.transient
        } else {
            self.total.permanent
        };
        kind.residual + self.dual_point_by_kind(transient)
    }

    /// The row that takes most from the goal's metric.
    pub fn worst_row(&self, goal: Goal) -> Option<(&Part, usize, f64)> {
        let amount =
            |part: &Part, index: usize, row: &Row| match (goal, part.modes[index].transient) {
                (Goal::PermanentSpfm, false) | (Goal::TransientSpfm, true) => row.residual,
                (Goal::Lfm, _) => row.latent,
                (Goal::Pmhf, _) => row.residual + self.dual_point_fit(part, index),
                _ => 0.0,
            };
        let rows = self.rows();
        let amounts = rows.map(|(part, index, row)| (part, index, amount(part, index, row)));
        amounts.max_by(|a, b| a.2.total_cmp(&b.2))
    }
}

/// The sums of one subsystem under one option.
pub fn sums(platform: &Platform, id: SubsystemId, option: &SubsystemOption) -> Sums {
    Sums::of(&parts::of(platform, id, option))
}

/// The goals of the level that a design with these subsystems misses.
pub fn missed_goals(asil: Asil, subsystems: &[Sums]) -> Vec<Goal> {
    SafetyMetrics::of(&subsystems.iter().sum())
        .missed(asil)
        .collect()
}

/// Whether the design reaches the level that the model asks for, if it asks for one.
pub fn reaches_its_level(platform: &Platform, allocation: &[&SubsystemOption]) -> bool {
    platform.asil().is_none_or(|asil| {
        let each = with_ids(allocation).map(|(id, option)| sums(platform, id, option));
        missed_goals(asil, &Vec::from_iter(each)).is_empty()
    })
}
