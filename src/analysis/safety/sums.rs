//! The rates that add up over rows and subsystems, and the PMHF that follows from them.

use super::{Part, Role};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KindSums {
    pub rate: f64,
    pub residual: f64,
}

/// Faults that violate the goal only in a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pairs {
    /// The rate at which they come as the second fault.
    pub fit: f64,
    /// The chance that one is there as the first, at a random moment of the life.
    pub chance: f64,
}

/// All rates are in FIT.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sums {
    pub permanent: KindSums,
    pub transient: KindSums,
    pub latent: f64,
    /// The faults that would violate the goal alone if nothing covered them.
    pub covered: Pairs,
    /// The faults of checkers and spares, which weaken the protection of their own subsystem.
    pub own_guards_fit: f64,
    /// The other faults that cannot violate the goal alone. Nothing says what they weaken, so they
    /// pair with all covered faults of the chip.
    pub free_guards: Pairs,
    /// The dual-point failures whose second fault is stated, or is in the same subsystem.
    pub own_dual_fit: f64,
}

impl Sums {
    /// Adds up the parts of one subsystem.
    pub fn of(parts: &[Part]) -> Self {
        let mut sums = Self::default();
        for part in parts {
            for (mode, row) in part.modes.iter().zip(&part.rows) {
                let kind = if mode.transient {
                    &mut sums.transient
                } else {
                    &mut sums.permanent
                };
                kind.rate += row.rate;
                kind.residual += row.residual;
                sums.latent += row.latent;
                let chance = match mode.second_fault_fit {
                    Some(_) => 0.0,
                    None => row.chance_to_be_there(),
                };
                if mode.violates_alone {
                    sums.covered.add(Pairs {
                        fit: row.covered,
                        chance,
                    });
                } else if part.role == Role::Working {
                    sums.free_guards.add(Pairs {
                        fit: row.guard,
                        chance,
                    });
                } else {
                    sums.own_guards_fit += row.guard;
                }
            }
        }
        for part in parts {
            for (index, row) in part.rows.iter().enumerate() {
                let second_fit = second_fault_fit(part, index, &sums, &Self::default());
                sums.own_dual_fit += row.chance_to_be_there() * second_fit;
            }
        }
        sums
    }

    pub fn rate_fit(&self) -> f64 {
        self.permanent.rate + self.transient.rate
    }

    pub fn residual_fit(&self) -> f64 {
        self.permanent.residual + self.transient.residual
    }

    pub fn dual_point_fit(&self) -> f64 {
        self.own_dual_fit + self.covered.paired_with(self.free_guards)
    }

    pub fn pmhf_fit(&self) -> f64 {
        self.residual_fit() + self.dual_point_fit()
    }
}

/// `own` has the sums of the part's subsystem, and `all` those of the chip.
pub fn second_fault_fit(part: &Part, index: usize, own: &Sums, all: &Sums) -> f64 {
    let mode = &part.modes[index];
    mode.second_fault_fit
        .unwrap_or(match (mode.violates_alone, part.role) {
            (true, _) => {
                part.partner_share * own.covered.fit + own.own_guards_fit + all.free_guards.fit
            }
            (false, Role::Working) => all.covered.fit,
            (false, _) => own.covered.fit,
        })
}

impl Pairs {
    pub fn add(&mut self, other: Self) {
        self.fit += other.fit;
        self.chance += other.chance;
    }

    /// The rate of the pairs of one of these and one of `other`, in either order.
    pub fn paired_with(self, other: Self) -> f64 {
        self.chance * other.fit + other.chance * self.fit
    }
}

impl<'a> std::iter::Sum<&'a Self> for Sums {
    fn sum<I: Iterator<Item = &'a Self>>(all: I) -> Self {
        let mut total = Self::default();
        for one in all {
            for (sum, kind) in [
                (&mut total.permanent, one.permanent),
                (&mut total.transient, one.transient),
            ] {
                sum.rate += kind.rate;
                sum.residual += kind.residual;
            }
            total.latent += one.latent;
            total.covered.add(one.covered);
            total.own_guards_fit += one.own_guards_fit;
            total.free_guards.add(one.free_guards);
            total.own_dual_fit += one.own_dual_fit;
        }
        total
    }
}
