//! The long-run share of the time in which a repaired subsystem, or the platform, is down.
//!
//! Each failed copy is repaired at once and by itself. A rate that changes with age counts with its
//! mean over the mission.

use super::platform::bounded_hazard;
use super::subsystem::{
    common_hazard, copies_hazard, hazard, independent_law, mechanisms_hazard, versions_hazard,
};
use crate::analysis::law::Law;
use crate::analysis::survival::mean_until;
use crate::model::{Platform, Strategy, SubsystemId, SubsystemOption, with_ids};
use crate::probability::{Probability, k_of_different, k_of_n};

#[derive(Clone, Debug, PartialEq)]
pub struct Unavailability {
    pub total: f64,
    /// A subsystem that is not repaired counts with its mean over the mission.
    pub subsystems: Vec<f64>,
}

impl Unavailability {
    /// Returns `None` if nothing is repaired.
    pub fn of(platform: &Platform, allocation: &[SubsystemOption]) -> Option<Self> {
        platform
            .subsystems
            .iter()
            .find(|subsystem| subsystem.repair_hours.is_some())?;
        let down = |(id, option): (SubsystemId, &SubsystemOption)| match platform.subsystems[id]
            .repair_hours
        {
            Some(hours) => repaired(platform, id, option, hours),
            None => {
                let fails =
                    |hours| Probability::of_hazard(hazard(platform, id, option, hours)).fails;
                -(-mean_until(&fails, platform.mission_hours).min(1.0)).ln_1p()
            }
        };
        let hazards = Vec::from_iter(with_ids(allocation).map(down));
        let share = |&hazard: &f64| Probability::of_hazard(hazard).fails;
        Some(Self {
            total: share(&bounded_hazard(platform, &hazards)[1]),
            subsystems: hazards.iter().map(share).collect(),
        })
    }
}

/// Returns -ln of the availability, which adds up in series as a hazard does.
fn repaired(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
    repair_hours: f64,
) -> f64 {
    let mission = platform.mission_hours;
    let candidate = platform.candidate(id, option);
    let strategy = &candidate.strategy;
    let per_repair = |hazard: f64| hazard / mission * repair_hours;
    // A unit is up for 1/λ and then down for one repair.
    let unit = |hazard: f64| per_repair(hazard).ln_1p();
    let groups = option.copy_groups(strategy);
    let copy_hazards = groups.iter().map(|group| {
        let parts = [group.component].into_iter().chain(group.software);
        parts
            .map(|part| independent_law(platform, id, strategy, part).hazard(mission))
            .sum::<f64>()
    });
    let copy_hazards = Vec::from_iter(copy_hazards);
    let of_copies = match *strategy {
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => {
            let (active, failures) = (f64::from(active), per_repair(copy_hazards[0]));
            // In the steady state, as much flows from j failed copies to j + 1 as back.
            let (mut weight, mut up) = (1.0, 0.0);
            for failed in 0..=spares {
                up += weight;
                weight *= (active + f64::from(spares - failed) * dormancy) * failures
                    / f64::from(failed + 1);
            }
            let switching = if spares > 0 {
                active * (1.0 - switch_success) * failures
            } else {
                0.0
            };
            // `min` turns the NaN of a copy that fails at once into certain downtime.
            (weight / up + switching).ln_1p().min(f64::INFINITY)
        }
        _ if strategy.votes() => {
            let each = groups.iter().zip(copy_hazards).flat_map(|(group, hazard)| {
                std::iter::repeat_n(Probability::of_hazard(unit(hazard)), group.copies as usize)
            });
            let is_block = matches!(strategy, Strategy::RecoveryBlock { .. });
            let of_versions = if is_block {
                unit(versions_hazard(platform, id, option, mission))
            } else {
                0.0
            };
            let unscrubbed =
                k_of_different(strategy.needed_copies() as usize, each).hazard() + of_versions;
            // Neither ignoring the scrubs nor a whole repair after each failure understates the
            // time down.
            match platform.subsystems[id].scrub_hours {
                Some(_) => unscrubbed.min(unit(copies_hazard(platform, id, option, mission))),
                None => unscrubbed,
            }
        }
        _ => unit(copies_hazard(platform, id, option, mission)),
    };
    let of_checker = candidate.checker.map_or(0.0, |(part, copies)| {
        k_of_n(
            copies.k,
            copies.n,
            unit(Law::of(platform, id, part).hazard(mission)),
        )
    });
    let of_mechanisms = unit(mechanisms_hazard(platform, id, option, mission));
    of_copies + unit(common_hazard(platform, id, option, mission)) + of_checker + of_mechanisms
}
