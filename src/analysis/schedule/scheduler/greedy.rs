//! A first mapping with no redundancy: each task goes where it would finish first.

use super::gene::Gene;
use super::timeline::Timeline;
use crate::model::{Ticks, Workload};

/// Each task is taken to need `repeats` slots. Contention for interconnects is left to the builder.
pub fn earliest_finish(workload: &Workload, repeats: Ticks) -> Vec<Gene> {
    let mut timelines = vec![Timeline::default(); workload.processors.len()];
    let mut placed: Vec<(usize, Ticks)> = Vec::new();
    let mut hosts: Vec<Vec<usize>> = vec![Vec::new(); workload.declared.len()];
    for (task, instance) in workload.tasks.iter().enumerate() {
        let declared = workload.declared(task);
        let length_on = |on: usize| repeats * workload.duration(task, on, None).unwrap_or(0);
        let placement = |&on: &usize| {
            let arrival = |&before: &usize| {
                let (from, end) = placed[before];
                let channel = workload.processors[from].sender.channel_to[on];
                end + channel.map_or(0, |channel| {
                    workload.transfer(before, workload.channel(from, channel))
                })
            };
            let ready = instance
                .before
                .iter()
                .map(arrival)
                .fold(instance.release, Ticks::max);
            let length = length_on(on);
            let start = timelines[on].earliest(ready, length, workload.hyperperiod);
            let collides = declared
                .apart_from
                .iter()
                .any(|&other| hosts[other].contains(&on));
            (
                collides,
                start.is_none(),
                start.unwrap_or(ready) + length,
                length,
                on,
            )
        };
        // No processor can start before the last predecessor has ended, which rules most of them
        // out.
        let soonest = instance
            .before
            .iter()
            .map(|&before| placed[before].1)
            .fold(instance.release, Ticks::max);
        let mut best = None;
        for on in &declared.allowed {
            let length = length_on(*on);
            if best.is_none_or(|best| (false, false, soonest + length, length, *on) < best) {
                let tried = placement(on);
                best = Some(best.map_or(tried, |best| tried.min(best)));
            }
        }
        let (_, has_no_room, end, length, on) = best.unwrap_or_default();
        if !has_no_room {
            timelines[on].reserve(end - length, length, workload.hyperperiod);
        }
        placed.push((on, end));
        hosts[instance.declared].push(on);
    }
    placed.into_iter().map(|(on, _)| Gene::on(on)).collect()
}
