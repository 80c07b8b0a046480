//! How the processors reach each other over the drawn connections.

use std::collections::BTreeSet;

use super::routes::Routes;
use super::{Component, Kind, Model, Subsystem, SubsystemId};

/// A set of interconnects over which a processor can send. A message occupies all of them at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub interconnects: Vec<SubsystemId>,
    /// The bandwidth of the slowest interconnect on the route. It is infinite on a direct wire.
    pub bits_per_s: f64,
    /// The delay along the wires. Only the lifetime study knows their length and sets this.
    pub delay_s: f64,
    /// For each processor, whether it receives a message that is sent on this channel.
    pub reaches_processor: Vec<bool>,
    /// One of the processors that this channel is the route to, or `None` for the broadcast.
    pub to: Option<usize>,
}

/// The channels on which one processor can send.
#[derive(Clone, Debug, PartialEq)]
pub struct Sender {
    /// The broadcast channel comes first.
    pub channels: Vec<Channel>,
    /// For each processor, the index of the channel that is the route to it.
    pub channel_to: Vec<Option<usize>>,
}

/// The wires, and what each subsystem does to a message that passes through it.
#[derive(Clone, Debug, PartialEq)]
pub struct Links {
    pub routes: Routes,
    bandwidths: Vec<f64>,
    /// The list is empty while no delays are known.
    pub delays_s: Vec<f64>,
}

impl Links {
    /// `built_from` holds each subsystem's components. An interconnect's bandwidth follows the
    /// clock of its level.
    pub fn new(model: &Model, built_from: &[Vec<&Component>]) -> Self {
        let bandwidth =
            |(subsystem, components): (&Subsystem, &Vec<&Component>)| match subsystem.kind {
                Kind::Interconnect => components
                    .iter()
                    .filter_map(|part| {
                        Some(part.bandwidth_bits_per_s? * part.clock(subsystem.level.as_deref()))
                    })
                    .fold(f64::INFINITY, f64::min),
                _ => f64::INFINITY,
            };
        Self {
            routes: Routes::new(model, &model.subsystem_ids_by_name()),
            bandwidths: model
                .subsystems
                .iter()
                .zip(built_from)
                .map(bandwidth)
                .collect(),
            delays_s: Vec::new(),
        }
    }

    pub fn delay_s(&self, interconnects: &[SubsystemId]) -> f64 {
        interconnects
            .iter()
            .filter_map(|hop| self.delays_s.get(hop.0))
            .fold(0.0, |sum, delay| sum + delay)
    }

    /// Returns one sender for each of `processors`.
    pub fn senders(&self, processors: &[SubsystemId]) -> Vec<Sender> {
        let Self {
            routes, bandwidths, ..
        } = self;
        let sender = |&from: &SubsystemId| {
            let tree = routes.from(from);
            let paths: Vec<Option<BTreeSet<SubsystemId>>> = processors
                .iter()
                .map(|&to| {
                    tree.to(to)
                        .filter(|_| to != from)
                        .map(|route| route.interconnects.into_iter().collect())
                })
                .collect();
            let channel = |path: &BTreeSet<SubsystemId>, to| Channel {
                interconnects: path.iter().copied().collect(),
                bits_per_s: path
                    .iter()
                    .map(|&hop| bandwidths[hop])
                    .fold(f64::INFINITY, f64::min),
                delay_s: self.delay_s(&Vec::from_iter(path.iter().copied())),
                reaches_processor: paths
                    .iter()
                    .map(|other| other.as_ref().is_some_and(|other| other.is_subset(path)))
                    .collect(),
                to,
            };
            let mut channels = vec![channel(
                &paths.iter().flatten().flatten().copied().collect(),
                None,
            )];
            let channel_to = |(to, path): (usize, &Option<BTreeSet<SubsystemId>>)| {
                let path = path.as_ref()?;
                Some(
                    channels
                        .iter()
                        .position(|existing| existing.interconnects.iter().eq(path))
                        .unwrap_or_else(|| {
                            channels.push(channel(path, Some(to)));
                            channels.len() - 1
                        }),
                )
            };
            Sender {
                channel_to: paths.iter().enumerate().map(channel_to).collect(),
                channels,
            }
        };
        processors.iter().map(sender).collect()
    }
}
