//! Sentences about what a mission figure assumes, and about the requirements that a design misses.

use crate::analysis::mission::{MissionNote, MissionRisk};
use crate::analysis::survival::ServiceLife;
use crate::analysis::{Requirement, Unmet};
use crate::formats::number::exact;
use crate::model::{AREA, POWER, Platform, SubsystemId};
use crate::report::numbers::{amount, duration, figure, lifetime, probability};
use crate::report::safety;
use crate::wording::listed;

pub fn function_requirement(field: &str) -> &'static str {
    match field {
        "min_reliability" => "reliability",
        "max_delay_s" => "delay",
        "min_capacity" => "capacity",
        _ => "bandwidth",
    }
}

/// Names a requirement in running text, as in "the limit on cost".
pub fn requirement(requirement: &Requirement) -> String {
    use Requirement as R;
    match requirement {
        R::Limit(resource) => format!("the limit on {resource}"),
        R::Target => "the target reliability".to_owned(),
        R::ServiceLife => "the target MTTF".to_owned(),
        R::Deadlines => "the deadlines".to_owned(),
        R::FailurePerHour(None) => "the goal for the failure per hour".to_owned(),
        R::FailurePerHour(Some(job)) => format!("the goal of the job \"{job}\""),
        R::ToleratedLoss(name) => format!("the tolerated loss of \"{name}\""),
        R::Function(name, field) => {
            format!("the required {} of \"{name}\"", function_requirement(field))
        }
        R::MemorySize(name) => format!("the size of \"{name}\""),
        R::MinClock(name) => format!("the least clock of \"{name}\""),
        R::HardenedBits => "the limit on hardened bits".to_owned(),
        R::Safety(asil, goal) => format!("the {} of {asil}", goal.name()),
        R::PinnedBlock(name) => format!("the pinned block of \"{name}\""),
    }
}

pub fn unmet(unmet: &Unmet) -> String {
    use Requirement as R;
    let name = requirement(&unmet.requirement);
    let Some([value, bound]) = unmet.figures else {
        return match &unmet.requirement {
            R::FailurePerHour(_) => format!(
                "This design cannot be shown to meet {name}, as a processor states no transient \
                 fault rate."
            ),
            R::ToleratedLoss(lost) => {
                format!("This design has no schedule that tolerates the loss of \"{lost}\".")
            }
            _ => format!("This design misses {name}."),
        };
    };
    let limit = exact(bound);
    match &unmet.requirement {
        R::Limit(resource) => {
            // A mean power or a die has more digits than mean anything.
            let is_computed =
                [AREA, POWER].contains(&resource.as_str()) && amount(value) != exact(value);
            let used = if is_computed {
                crate::formats::number::at_least(value).to_string()
            } else {
                exact(value)
            };
            format!("This design's {resource} of {used} exceeds the limit of {limit}.")
        }
        R::Target => format!("This design misses the target reliability of {limit}."),
        R::ServiceLife => format!(
            "This design's MTTF of {} years misses the target of {limit}.",
            figure(value)
        ),
        R::FailurePerHour(_) => format!(
            "This design misses {name} of {limit}: it fails with {} per hour.",
            probability(value)
        ),
        R::MemorySize(memory) => format!(
            "\"{memory}\" must hold {} bytes, but has {limit}.",
            exact(value)
        ),
        R::MinClock(core) => format!(
            "\"{core}\" runs at {} MHz, below its min_mhz of {limit}.",
            exact(value)
        ),
        R::HardenedBits => format!(
            "This design hardens {} bits, more than the harden_bits of {limit}.",
            exact(value)
        ),
        R::PinnedBlock(core) => format!(
            "\"{core}\" needs {} mm², but its pinned block has {}.",
            figure(value),
            figure(bound)
        ),
        &R::Safety(asil, goal) => format!(
            "This design's {} is {}, but {asil} needs {}.",
            goal.name(),
            safety::words::figure(goal, value),
            safety::words::bound(goal, asil)
        ),
        R::Deadlines | R::ToleratedLoss(_) | R::Function(..) => {
            format!("This design misses {name}.")
        }
    }
}

/// Writes an MTTF, with its margin if it was sampled.
pub fn service_life(life: ServiceLife) -> String {
    if life.margin_hours == 0.0 {
        return lifetime(life.mttf_hours);
    }
    format!(
        "{} ± {:.1} %",
        lifetime(life.mttf_hours),
        100.0 * life.margin_hours / life.mttf_hours
    )
}

fn names(platform: &Platform, subsystems: &[SubsystemId]) -> String {
    listed(&Vec::from_iter(
        subsystems
            .iter()
            .map(|&id| platform.subsystems[id].name.as_str()),
    ))
}

/// Names what the permanent figure of a risk covers.
pub fn permanent_faults(risk: &MissionRisk) -> &'static str {
    if risk.has_upsets_in_laws() {
        "the failure laws"
    } else {
        "permanent faults"
    }
}

/// Says what a risk assumes, and what it leaves out.
pub fn notes(risk: &MissionRisk, platform: &Platform) -> Vec<String> {
    let transients = if risk.has_upsets_in_laws() {
        "Other transient faults"
    } else {
        "Transient faults"
    };
    risk.notes
        .iter()
        .map(|one| note(one, transients, platform))
        .collect()
}

fn note(note: &MissionNote, transients: &str, platform: &Platform) -> String {
    use MissionNote as N;
    let name = |id: &SubsystemId| &platform.subsystems[*id].name;
    match note {
        N::NoSchedule => {
            "No schedule was found that meets the deadlines even on the new chip, so the mission \
            fails; optimize with the schedule study, or raise the deadlines."
                .to_owned()
        }
        N::QuickSchedule => {
            "There is no stored schedule that works, so a quick schedule was used, with no retries \
            or replicas."
                .to_owned()
        }
        N::UpsetsInLaws(upset) => format!(
            "The upsets of {} are the transient_share of their failure laws, so they count in \
             the MTTF too.",
            names(platform, upset)
        ),
        N::NoTransientRates => {
            format!("{transients} are left out, as no transient fault rate is stated.")
        }
        N::UnknownTransientRates(unknown) => format!(
            "{transients} are left out in {}, for want of a transient fault rate.",
            names(platform, unknown)
        ),
        N::NoWear => {
            "Wear-out is left out, as no component's failure rate grows with age.".to_owned()
        }
        N::VoteWindow(id, seconds) => format!(
            "{} runs no tasks, so a window of {} between its votes or checks was assumed.",
            name(id),
            duration(*seconds)
        ),
        N::AlwaysBusy(busy) => format!(
            "These have no tasks and no profile, so they count as always busy: {}.",
            names(platform, busy)
        ),
        N::UnscrubbedMemory(id) => format!(
            "Nothing scrubs {}, so its upsets add up over the mission.",
            name(id)
        ),
        N::NoTimeToRetry(id) => format!(
            "Some slots on {} have no room for a second execution, so its re-execution is not \
             credited there.",
            name(id)
        ),
        N::UnprotectedAfterLoss => {
            "Tasks that migrate after the loss of a core run with no retries or replicas."
                .to_owned()
        }
        N::AssumedHardening => {
            "The effect and the price of hardening are assumed; state your own under \
            soft_errors, as `hardening`."
                .to_owned()
        }
        N::AcceleratedUpsets(fit_per_mbit) => format!(
            "The upset rate is {} FIT per Mbit, as in an accelerated test; memory at sea level \
             has about 1000. State fit_per_mbit for a real mission.",
            figure(*fit_per_mbit)
        ),
        N::Bounded => "The groups are too large for an exact figure, or a stop left no time for \
             one. The hardware's failure is a certified upper bound, its MTTF and curves are \
             sampled, and its importance, cut sets and uncertainty are estimates."
            .to_owned(),
        N::NotBackAfterRepair(repaired) => format!(
            "For the reliability, a subsystem that has failed as a whole stays failed, so its \
             repair counts only in the unavailability: {}.",
            names(platform, repaired)
        ),
        N::SparedInGroup(cores) => format!(
            "No group says how many of these it needs, so other cores may take over from \
             them: {}.",
            names(platform, cores)
        ),
        N::LeftBehind(left) => format!(
            "These are in no connected group, so the figures miss their being cut off: {}.",
            names(platform, left)
        ),
        N::SparedStores(memories) => format!(
            "The groups can do without {}, so the software there is taken to have a copy \
             elsewhere.",
            names(platform, memories)
        ),
        N::Sampled => {
            "The states after a loss were sampled, and the interval has 95 % confidence.".to_owned()
        }
    }
}
