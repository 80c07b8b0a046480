//! The outcome of a subsystem that fails independently of the others, and has a closed form.

use super::outcome::{Blame, Cause, Outcome};
use super::parts::Term;
use crate::analysis::law::Law;
use crate::analysis::redundancy::coded_hazard;
use crate::model::{Platform, SubsystemId, SubsystemOption};

/// Returns the outcome under permanent faults alone.
pub fn permanent(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
    hours: f64,
) -> Outcome {
    let mut blame = Blame::default();
    let mut total = 0.0;
    for term in [Term::Copies, Term::Common, Term::Checker] {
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

/// Returns what the hazard `upsets` of a memory's data bits adds under its code. Nothing scrubs the
/// memory, so an upset stays, and pairs up with stuck bits and with later upsets.
pub fn coded_upsets(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
    upsets: f64,
    hours: f64,
) -> Outcome {
    let strategy = &platform.candidate(id, option).strategy;
    let common_cause = platform.subsystems[id].common_cause;
    let stuck = Law::of(platform, id, option.components[0])
        .times(1.0 - common_cause)
        .hazard(hours);
    let independent = (1.0 - common_cause) * upsets;
    let alone = coded_hazard(strategy, independent);
    let with_stuck = coded_hazard(strategy, stuck + independent) - coded_hazard(strategy, stuck);
    // `max` also removes the NaN of a memory that has certainly failed.
    let after_loss = (with_stuck - alone).max(0.0);
    let mut outcome = transient(id, alone + common_cause * upsets);
    outcome.blame.add(id, Cause::TransientAfterLoss, after_loss);
    Outcome::exact(outcome.hazard + after_loss, 0.0, outcome.blame)
}
