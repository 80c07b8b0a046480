//! What a mission figure assumes, and what it leaves out.

use std::collections::BTreeSet;

use super::outcome::{Cause, Outcome};
use super::series::separates_upsets;
use super::transient_rates::Unscheduled;
use crate::analysis::law::Law;
use crate::analysis::lifetime::{ChipModel, Spares};
use crate::analysis::redundancy::functions::stores;
use crate::analysis::redundancy::platform::is_exact;
use crate::model::{
    Configuration, Hardening, Platform, SoftErrors, SubsystemId, SubsystemOption, with_ids,
};

/// No place on or near the Earth comes close to this many FIT per Mbit.
const ACCELERATED_FIT_PER_MBIT: f64 = 1e8;

#[derive(Clone, Debug, PartialEq)]
pub enum MissionNote {
    /// No schedule meets the deadlines even on the new chip.
    NoSchedule,
    /// There is no stored schedule that works, so each task runs once where it finishes first.
    QuickSchedule,
    /// The failure laws of these subsystems hold upsets, which are scrubbed or defeat their
    /// strategy.
    UpsetsInLaws(Vec<SubsystemId>),
    NoTransientRates,
    UnknownTransientRates(Vec<SubsystemId>),
    NoWear,
    /// The subsystem runs no tasks, so this many seconds between its votes or retries were assumed.
    VoteWindow(SubsystemId, f64),
    /// These subsystems run no tasks and have no profile, so they were taken to be always busy.
    AlwaysBusy(Vec<SubsystemId>),
    UnscrubbedMemory(SubsystemId),
    /// The subsystem's slots are too short for its own retries, so those are not credited.
    NoTimeToRetry(SubsystemId),
    /// Some failures are transient ones after a loss, when tasks may have lost their protection.
    UnprotectedAfterLoss,
    AssumedHardening,
    /// The profiles' upset rate is that of an accelerated test: this many FIT per Mbit.
    AcceleratedUpsets(f64),
    Sampled,
    /// The groups are too large for an exact figure.
    Bounded,
    /// These cores are in a group that states no `needs`, so the mission may outlive their loss.
    SparedInGroup(Vec<SubsystemId>),
    /// These subsystems are in no connected group, although one can cut them off.
    LeftBehind(Vec<SubsystemId>),
    /// The groups can do without these memories, although software is stored in them.
    SparedStores(Vec<SubsystemId>),
    /// These subsystems are repaired, but their groups get no credit for that in the reliability.
    NotBackAfterRepair(Vec<SubsystemId>),
}

pub(super) fn on_wear(platform: &Platform, allocation: &[SubsystemOption]) -> Option<MissionNote> {
    let ages = |(id, option): (SubsystemId, &SubsystemOption)| {
        option
            .components
            .iter()
            .any(|&part| Law::of(platform, id, part).ages())
    };
    (!with_ids(allocation).any(ages)).then_some(MissionNote::NoWear)
}

pub(super) fn on_upsets_in_laws(
    platform: &Platform,
    allocation: &[SubsystemOption],
) -> Option<MissionNote> {
    let upset = platform
        .subsystem_ids()
        .filter(|&id| separates_upsets(platform, id, &allocation[id]));
    naming(MissionNote::UpsetsInLaws, upset)
}

fn naming(
    note: fn(Vec<SubsystemId>) -> MissionNote,
    ids: impl Iterator<Item = SubsystemId>,
) -> Option<MissionNote> {
    Some(Vec::from_iter(BTreeSet::from_iter(ids)))
        .filter(|ids| !ids.is_empty())
        .map(note)
}

pub(super) fn on_structure(
    platform: &Platform,
    allocation: &[SubsystemOption],
) -> Vec<MissionNote> {
    let Some(groups) = &platform.groups else {
        return Vec::new();
    };
    let is_spared = |id: &SubsystemId| !platform.needs(*id);
    let repaired = platform
        .subsystem_ids()
        .filter(|&id| platform.subsystems[id].repair_hours.is_some());
    let stores = allocation
        .iter()
        .flat_map(|option| stores(platform, option));
    let notes = [
        naming(
            MissionNote::LeftBehind,
            groups.left_behind.iter().map(|left| left.0),
        ),
        naming(MissionNote::SparedStores, stores.filter(is_spared)),
        naming(MissionNote::NotBackAfterRepair, repaired.filter(is_spared)),
        (!is_exact(platform)).then_some(MissionNote::Bounded),
    ];
    notes.into_iter().flatten().collect()
}

pub(super) fn on_grouped_cores(configuration: Configuration) -> Option<MissionNote> {
    let groups = configuration.platform.groups.as_ref()?;
    let spares = Spares::of(configuration);
    let is_overruled = |&id: &SubsystemId| {
        !spares.is_spared(id) && spares.spare_cores != Some(0) && groups.holds(id)
    };
    naming(
        MissionNote::SparedInGroup,
        spares.losable().into_iter().filter(is_overruled),
    )
}

fn on_upset_rate(configuration: Configuration) -> Option<MissionNote> {
    let rate_of = |id: SubsystemId| {
        let (_, settings) = configuration.profile(id)?;
        let part = Some(configuration.first_component(id))
            .filter(|part| part.transient_faults_per_s.is_none())?;
        Some(SoftErrors::fit_per_mbit_of(
            settings.upsets_per_bit_cycle?,
            configuration.level(id, part)?.mhz,
        ))
    };
    let rates = configuration.model.subsystem_ids().filter_map(rate_of);
    rates
        .reduce(f64::max)
        .filter(|&rate| rate > ACCELERATED_FIT_PER_MBIT)
        .map(MissionNote::AcceleratedUpsets)
}

pub(super) fn of(
    configuration: Configuration,
    chip: &ChipModel,
    outcome: &Outcome,
) -> Vec<MissionNote> {
    let model = configuration.model;
    let mut notes = Vec::new();
    let mut unknown = Vec::new();
    if let Some((workload, mapped)) = &chip.work {
        if !chip.runs_stored_schedule() {
            notes.push(MissionNote::QuickSchedule);
        }
        let subsystem_of = |on: usize| workload.processors[on].subsystem;
        unknown.extend(workload.unrated_processors().into_iter().map(subsystem_of));
        let short = mapped.plan.processors_short_of_retry_time(workload);
        notes.extend(
            short
                .into_iter()
                .map(subsystem_of)
                .map(MissionNote::NoTimeToRetry),
        );
        if outcome
            .blame
            .0
            .keys()
            .any(|&(_, cause)| cause == Cause::TransientAfterLoss)
            && chip.migrates()
            && workload.processors.len() > 1
        {
            notes.push(MissionNote::UnprotectedAfterLoss);
        }
    }
    let mut always_busy = Vec::new();
    for id in model
        .subsystem_ids()
        .filter(|&id| !configuration.runs_tasks(id))
    {
        if configuration.mean_copy_rates(id).is_none() {
            unknown.push(id);
        }
        let Some(faults) = Unscheduled::of(configuration, id) else {
            continue;
        };
        let vote = configuration.vote(id);
        if configuration.strategy(id).is_code() {
            notes.extend(
                model.subsystems[id]
                    .scrub_hours
                    .is_none()
                    .then_some(MissionNote::UnscrubbedMemory(id)),
            );
        } else if vote.working_copies() > vote.needed || vote.retried > 0.0 {
            notes.push(MissionNote::VoteWindow(id, faults.window_s));
        }
        if configuration.profile(id).is_none() {
            always_busy.push(id);
        }
    }
    unknown.sort_unstable();
    notes.extend(on_upsets_in_laws(
        configuration.platform,
        &configuration.design.allocation,
    ));
    let has_a_rate = model
        .subsystem_ids()
        .any(|id| configuration.vote(id).checker.is_some())
        || chip
            .work
            .as_ref()
            .is_some_and(|(workload, _)| workload.can_have_faults());
    if unknown.len() == model.subsystems.len() && !has_a_rate {
        notes.push(MissionNote::NoTransientRates);
    } else if !unknown.is_empty() {
        notes.push(MissionNote::UnknownTransientRates(unknown));
    }
    if !always_busy.is_empty() {
        notes.push(MissionNote::AlwaysBusy(always_busy));
    }
    notes.extend(on_wear(
        configuration.platform,
        &configuration.design.allocation,
    ));
    let hardens = configuration
        .design
        .hardened
        .iter()
        .any(|registers| !registers.is_empty());
    if hardens
        && model
            .soft_errors
            .is_some_and(|settings| settings.hardening == Hardening::default())
    {
        notes.push(MissionNote::AssumedHardening);
    }
    notes.extend(on_upset_rate(configuration));
    notes.extend(on_structure(
        configuration.platform,
        &configuration.design.allocation,
    ));
    if outcome.is_sampled {
        notes.push(MissionNote::Sampled);
    }
    notes
}
