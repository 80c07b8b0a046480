//! Finds the oldest format version that can store a model, so that older releases can read the
//! file.

use super::convert::FileType;
use super::settings::Hardening;
use crate::formats::records::{Records, SYSTEM_STUDY, SavedDesigns};
use crate::model::{
    Application, Component, Connection, Job, Model, Safety, SoftErrors, Strategy, Subsystem,
};

pub fn needed_by(model: &Model, records: &Records) -> u32 {
    let listed_points = records
        .fronts
        .iter()
        .flat_map(|front| match &front.designs {
            SavedDesigns::Listed { points, .. } => &points[..],
            SavedDesigns::Indexed { .. } => &[],
        });
    let mut architectures = listed_points.filter_map(|point| point.architecture.as_ref());
    let needs_2 = hardware_needs_2(&model.components, &model.subsystems)
        || !model.groups.is_empty()
        || has_waypoints(&model.connections)
        || model.safety != Safety::default()
        || model.has_whole_system_settings()
        || records
            .fronts
            .iter()
            .any(|front| front.study == SYSTEM_STUDY)
        || application_needs_2(&model.application)
        || model.soft_errors.is_some_and(soft_errors_need_2)
        || architectures.any(|saved| {
            hardware_needs_2(&saved.added_components, &saved.subsystems)
                || has_waypoints(&saved.connections)
        });
    if needs_2 { 2 } else { 1 }
}

fn has_waypoints(connections: &[Connection]) -> bool {
    connections.iter().any(|wire| !wire.via.is_empty())
}

fn hardware_needs_2(components: &[Component], subsystems: &[Subsystem]) -> bool {
    let profiles = subsystems
        .iter()
        .filter_map(|subsystem| subsystem.profile.as_ref());
    components.iter().any(|part| {
        part.wear_out.is_some() || part.multi_bit_share != 0.0 || !part.failure_modes.is_empty()
    }) || subsystems.iter().any(|subsystem| {
        subsystem.scrub_hours.or(subsystem.repair_hours).is_some()
            || !subsystem.locked.is_empty()
            || safety_needs_2(subsystem)
    }) || profiles
        .flat_map(|profile| profile.registers.iter())
        .any(|register| register.hardened || register.corrupting.is_some())
}

fn safety_needs_2(subsystem: &Subsystem) -> bool {
    let chosen = subsystem.chosen.iter();
    let mut strategies =
        (chosen.clone().map(|choice| &choice.strategy)).chain(&subsystem.strategies);
    !subsystem.safety_related
        || !subsystem.mechanisms.is_empty()
        || chosen.clone().any(|choice| !choice.mechanisms.is_empty())
        || strategies.any(|new| matches!(new, Strategy::Lockstep { .. } | Strategy::Parity { .. }))
}

fn application_needs_2(application: &Application) -> bool {
    let job_needs_2 = |job: &Job| {
        job.max_failure_per_hour.is_some()
            || job.edges.iter().any(|edge| !edge.via.is_empty())
            || job.tasks.iter().any(|task| {
                !task.failure_probability.is_empty()
                    || task.wcet_s.values().any(|&time| time == 0.0)
            })
    };
    application.recovery_s != 0.0 || application.jobs.iter().any(job_needs_2)
}

fn soft_errors_need_2(settings: SoftErrors) -> bool {
    settings.upsets_per_bit_cycle.is_none()
        || settings.fit_per_mbit.is_some()
        || settings.flux_factor != 1.0
        || Hardening::from_working(&settings.hardening) != Hardening::default()
}
