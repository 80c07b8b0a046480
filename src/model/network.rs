//! How the processors reach each other over the drawn connections.

use std::collections::BTreeSet;

use super::routes::Routes;
use super::{Component, Kind, Model, Subsystem, SubsystemId};

/// One way to send from a processor. A message holds all its interconnects at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub interconnects: Vec<SubsystemId>,
    /// Of the slowest of them; infinite on a direct wire.
    pub bits_per_s: f64,
    /// Along the wires; only the lifetime study has their length.
    pub delay_s: f64,
    /// For each processor, whether it lies on the way.
    pub hears: Vec<bool>,
    /// A processor that this is the way to; `None` for the broadcast.
    pub to: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sender {
    /// The broadcast comes first.
    pub channels: Vec<Channel>,
    /// For each processor, the channel that is the way to it.
    pub channel_to: Vec<Option<usize>>,
}

/// One sender for each of `processors`. `built_from` has each subsystem's components.
pub fn senders(
    model: &Model,
    processors: &[SubsystemId],
    built_from: &[Vec<&Component>],
) -> Vec<Sender> {
    let routes = Routes::new(model, &model.subsystem_ids_by_name());
    let bandwidth = |(subsystem, components): (&Subsystem, &Vec<&Component>)| match subsystem.kind {
        Kind::Interconnect => components
            .iter()
            .filter_map(|part| part.bandwidth_bits_per_s)
            .fold(f64::INFINITY, f64::min),
        _ => f64::INFINITY,
    };
    let bandwidths: Vec<f64> = model
        .subsystems
        .iter()
        .zip(built_from)
        .map(bandwidth)
        .collect();
    let sender = |&from: &SubsystemId| {
        let reach = routes.from(from);
        let ways: Vec<Option<BTreeSet<SubsystemId>>> = (processors.iter())
            .map(|&to| {
                reach
                    .to(to)
                    .filter(|_| to != from)
                    .map(|route| route.interconnects.into_iter().collect())
            })
            .collect();
        let channel = |way: &BTreeSet<SubsystemId>, to| Channel {
            interconnects: way.iter().copied().collect(),
            bits_per_s: way
                .iter()
                .map(|&hop| bandwidths[hop])
                .fold(f64::INFINITY, f64::min),
            delay_s: 0.0,
            hears: ways
                .iter()
                .map(|other| other.as_ref().is_some_and(|other| other.is_subset(way)))
                .collect(),
            to,
        };
        let mut channels = vec![channel(
            &ways.iter().flatten().flatten().copied().collect(),
            None,
        )];
        let channel_to = |(to, way): (usize, &Option<BTreeSet<SubsystemId>>)| {
            let way = way.as_ref()?;
            Some(
                channels
                    .iter()
                    .position(|known| known.interconnects.iter().eq(way))
                    .unwrap_or_else(|| {
                        channels.push(channel(way, Some(to)));
                        channels.len() - 1
                    }),
            )
        };
        Sender {
            channel_to: ways.iter().enumerate().map(channel_to).collect(),
            channels,
        }
    };
    processors.iter().map(sender).collect()
}
