//! Checks that the platform can run the application's tasks and carry their messages.

use std::collections::BTreeSet;

use super::{Element, Validator};
use crate::model::workload::MAX_PROCESSORS;
use crate::model::{Component, Model, SubsystemId, network};

/// The components of each subsystem's stated choice.
pub(super) fn stated_components(model: &Model) -> Vec<Vec<&Component>> {
    model
        .subsystems
        .iter()
        .map(|subsystem| model.built_from(subsystem))
        .collect()
}

/// Checks that the processors can run the tasks and reach each other. `built_from` has each
/// subsystem's components.
pub(super) fn check(check: &mut Validator, built_from: &[Vec<&Component>]) {
    let model = check.model;
    let hosts = model.processor_ids();
    check.element = Element::Application;
    if hosts.len() > MAX_PROCESSORS {
        return check.error(format!(
            "it can be scheduled on at most {MAX_PROCESSORS} processors; remove some"
        ));
    }
    let name = |processor: usize| &model.subsystems[hosts[processor]].name;

    let senders = network::Links::new(model, built_from).senders(&hosts);
    let cut_off = |from: usize| {
        (0..hosts.len())
            .filter(|&to| to != from && senders[from].channel_to[to].is_none())
            .collect()
    };
    let cut_off: Vec<Vec<usize>> = (0..hosts.len()).map(cut_off).collect();
    let mut reported = BTreeSet::new();
    for (job_index, job) in model.application.jobs.iter().enumerate() {
        let mut allowed = Vec::new();
        for (index, task) in job.tasks.iter().enumerate() {
            check.element = Element::Task(job_index, index);
            let able_hosts: Vec<usize> = (0..hosts.len())
                .filter(|&p| task.can_run_on(&model.subsystems[hosts[p]], &built_from[hosts[p]]))
                .collect();
            match able_hosts[..] {
                [] => check.error(format!(
                    "no processor can run it; give it a wcet_s for the component of {}",
                    if task.pinned_to.is_empty() {
                        "a drawn processor"
                    } else {
                        "a processor that it is pinned to"
                    }
                )),
                [only] if model.application.tolerates_loss_of.contains(name(only)) => {
                    check.error(format!(
                        "only \"{}\" can run it, whose loss is to be tolerated; let another \
                         processor run it",
                        name(only)
                    ))
                }
                _ => {}
            }
            allowed.push(able_hosts);
        }
        for (edge, from, to) in job.links() {
            let mut pairs = allowed[from]
                .iter()
                .flat_map(|&a| cut_off[a].iter().map(move |&b| (a, b)));
            let Some((a, b)) = pairs.find(|(_, b)| allowed[to].contains(b)) else {
                continue;
            };
            // The processor that reaches fewer others is the one that needs a wire.
            let (isolated, other) = if cut_off[a].len() > cut_off[b].len() {
                (a, b)
            } else {
                (b, a)
            };
            if reported.insert(isolated) {
                check.element = Element::Edge(job_index, edge);
                check.error(format!(
                    "\"{}\" cannot be reached from \"{}\", and the two tasks of this edge may run \
                     on them; wire them, or pin the tasks",
                    name(isolated),
                    name(other)
                ));
            }
        }
    }
    if model
        .application
        .jobs
        .iter()
        .flat_map(|job| &job.edges)
        .any(|edge| edge.bits > 0.0)
    {
        check.element = Element::Application;
        let used: BTreeSet<SubsystemId> = senders
            .iter()
            .flat_map(|sender| sender.channels[0].interconnects.iter())
            .copied()
            .collect();
        let parts = used.into_iter().flat_map(|hop| &built_from[hop]);
        for name in parts
            .filter(|part| part.bandwidth_bits_per_s.is_none())
            .map(|part| &part.name)
            .collect::<BTreeSet<_>>()
        {
            check.error(format!(
                "its messages need the bandwidth_bits_per_s of \"{name}\"; state it"
            ));
        }
    }
}
