//! The outcome of the subsystems that fail independently of the others, and have a closed form.

use super::outcome::{Blame, Cause, Outcome};
use super::parts::Term;
use crate::analysis::redundancy::platform::{decisive_failures, joint_hazard, subsystem_hazards};
use crate::analysis::redundancy::{KeptCopies, coded_hazard, independent_law};
use crate::model::{ComponentId, FailureLaw, Platform, SubsystemId, SubsystemOption, with_ids};
use crate::probability::scaled;
use std::cell::LazyCell;

/// Returns the outcome under permanent faults alone.
pub fn permanent(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> Outcome {
    let mut blame = Blame::default();
    let mut total = 0.0;
    for term in Term::OF_A_SUBSYSTEM {
        let hazard = term.hazard(platform, id, option, hours);
        if hazard > 0.0 {
            blame.add_permanent(id, term.ageing_share(platform, id, option, hours), hazard);
        }
        total += hazard;
    }
    Outcome::exact(total, total, blame)
}

pub fn transient(id: SubsystemId, hazard: f64) -> Outcome {
    let mut blame = Blame::default();
    blame.add(id, Cause::Transient, hazard);
    Outcome::exact(hazard, 0.0, blame)
}

/// Returns what upsets of a memory's data bits, at `per_hour`, add under its code. An upset stays
/// until the next scrub, and pairs up with stuck bits and with later upsets.
pub fn coded_upsets(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
    per_hour: f64,
    hours: f64,
) -> Outcome {
    let strategy = &platform.candidate(id, option).strategy;
    let part = option.components[0];
    let corrected = (1.0 - platform.subsystems[id].common_cause)
        * (1.0 - platform.components[part].multi_bit_share);
    let upsets = corrected * per_hour;
    let [stuck_alone, alone, both] = match KeptCopies::of(platform, id, option) {
        Some(scrubbed) => {
            let stuck_alone = scrubbed.hazard(hours);
            let scrubbed = scrubbed.with_upsets(upsets);
            let both = scrubbed.hazard(hours);
            [stuck_alone, scrubbed.without_laws().hazard(hours), both]
        }
        None => {
            let stuck = independent_law(platform, id, strategy, part).hazard(hours);
            [stuck, upsets * hours, stuck + upsets * hours]
                .map(|hazard| coded_hazard(strategy, hazard))
        }
    };
    // `max` also removes the NaN of a memory that has certainly failed.
    let after_loss = (both - stuck_alone - alone).max(0.0);
    let mut outcome = transient(id, alone + (1.0 - corrected) * per_hour * hours);
    outcome.blame.add(id, Cause::TransientAfterLoss, after_loss);
    Outcome::exact(outcome.hazard + after_loss, 0.0, outcome.blame)
}

/// Divides each subsystem's amount of failure among the causes of its own failure.
pub fn blame_of(
    platform: &Platform,
    allocation: &[SubsystemOption],
    amounts: &[f64],
    hours: f64,
) -> Blame {
    let mut blame = Blame::default();
    for (id, &amount) in with_ids(amounts).filter(|(_, amount)| **amount > 0.0) {
        blame.add_like(
            &permanent(platform, id, &allocation[id], hours).blame,
            amount,
        );
    }
    blame
}

/// Returns the outcome of the subsystems that the groups can do without, under permanent faults.
pub fn of_groups(platform: &Platform, allocation: &[SubsystemOption], hours: f64) -> Outcome {
    let is_spared = |id| !platform.needs(id);
    let mut hazards = subsystem_hazards(platform, allocation, hours);
    for id in platform.subsystem_ids().filter(|&id| !is_spared(id)) {
        hazards[id] = 0.0;
    }
    let hazard = joint_hazard(platform, &hazards);
    let decisive = decisive_failures(platform, allocation, hours, is_spared);
    Outcome::exact(
        hazard,
        hazard,
        blame_of(platform, allocation, &decisive, hours),
    )
}

/// Whether scrubbing or a multi-bit share tells the upsets in the subsystem's laws from the rest.
pub fn separates_upsets(platform: &Platform, id: SubsystemId, option: &SubsystemOption) -> bool {
    let strategy = &platform.candidate(id, option).strategy;
    let is_scrubbed = platform.subsystems[id].scrub_hours.is_some();
    let has_upsets = |&part: &ComponentId| {
        let part = &platform.components[part];
        part.transient_share > 0.0 && (is_scrubbed || part.multi_bit_share > 0.0)
    };
    strategy.works_side_by_side() && option.components.iter().any(has_upsets)
}

/// Counts the failures of such subsystems as transient, as far as they would not have happened
/// without the upsets.
pub fn blame_upsets(platform: &Platform, allocation: &[SubsystemOption], blame: &mut Blame) {
    let without_upsets = LazyCell::new(|| {
        let mut platform = platform.clone();
        for part in &mut platform.components {
            let permanent = 1.0 - std::mem::take(&mut part.transient_share);
            let escaping = part.escaping_shares[0] / permanent.max(f64::MIN_POSITIVE);
            part.escaping_shares = [escaping, 0.0];
            match &mut part.failure {
                FailureLaw::Fit(fit) => *fit = scaled(permanent, *fit),
                _ => part.hazard_factor *= permanent,
            }
        }
        platform
    });
    for (id, option) in
        with_ids(allocation).filter(|&(id, option)| separates_upsets(platform, id, option))
    {
        let [with, without] = [platform, &without_upsets]
            .map(|platform| permanent(platform, id, option, platform.mission_hours));
        let by_law = [Cause::Random, Cause::WearOut]
            .map(|cause| blame.0.remove(&(id, cause)).unwrap_or(0.0));
        let amount: f64 = by_law.iter().sum();
        let permanent_share = (without.hazard / with.hazard).min(1.0);
        blame.add_like(&without.blame, amount * permanent_share);
        blame.add(id, Cause::Transient, amount * (1.0 - permanent_share));
    }
}
