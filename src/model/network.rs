//! How the processors reach each other over the drawn connections.

use std::collections::HashMap;
use std::sync::Arc;

use super::routes::Routes;
use super::{Component, Kind, Model, Subsystem, SubsystemId};
use crate::recent::Recent;

/// The work on the routes grows with the cube of the processors, so from this many up it is kept.
const MANY_PROCESSORS: usize = 48;

/// A set of interconnects over which a processor can send. A message occupies all of them at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub interconnects: Arc<[SubsystemId]>,
    /// The bandwidth of the slowest interconnect on the route. It is infinite on a direct wire.
    pub bits_per_s: f64,
    /// The delay along the wires. Only the lifetime study knows their length and sets this.
    pub delay_s: f64,
    /// For each processor, whether it receives a message that is sent on this channel.
    pub reaches_processor: Arc<[bool]>,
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
    /// For each processor, whether it is the sender.
    pub is_itself: Vec<bool>,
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
    pub fn senders(&self, processors: &[SubsystemId]) -> Vec<Arc<Sender>> {
        type Inputs = (Links, Vec<SubsystemId>);
        static RECENT: Recent<Inputs, Vec<Arc<Sender>>> = Recent::new();
        let compute = || {
            processors
                .iter()
                .map(|&from| Arc::new(self.sender(from, processors)))
                .collect()
        };
        if processors.len() < MANY_PROCESSORS {
            compute()
        } else {
            RECENT.get((self.clone(), processors.to_vec()), compute)
        }
    }

    fn sender(&self, from: SubsystemId, processors: &[SubsystemId]) -> Sender {
        let tree = self.routes.from(from);
        let paths: Vec<Option<Vec<SubsystemId>>> = processors
            .iter()
            .map(|&to| Some(tree.to(to)?.interconnects))
            .collect();
        // The routes form a tree, so a route lies within another if its last interconnect does.
        let last_hops = Vec::from_iter(
            paths
                .iter()
                .map(|path| Some(path.as_ref()?.last().copied())),
        );
        let channel = |mut interconnects: Vec<SubsystemId>, to| {
            let mut is_used = vec![false; self.bandwidths.len()];
            interconnects.retain(|&hop| !std::mem::replace(&mut is_used[hop], true));
            interconnects.sort_unstable();
            Channel {
                bits_per_s: interconnects
                    .iter()
                    .map(|&hop| self.bandwidths[hop])
                    .fold(f64::INFINITY, f64::min),
                delay_s: self.delay_s(&interconnects),
                reaches_processor: last_hops
                    .iter()
                    .map(|last| last.is_some_and(|last| last.is_none_or(|hop| is_used[hop])))
                    .collect(),
                interconnects: interconnects.into(),
                to,
            }
        };
        let mut channels = vec![channel(
            paths.iter().flatten().flatten().copied().collect(),
            None,
        )];
        let mut by_last_hop = HashMap::new();
        let channel_to = |(to, path): (usize, &Option<Vec<SubsystemId>>)| {
            let path = path.as_ref()?;
            if path.len() == channels[0].interconnects.len() {
                return Some(0);
            }
            Some(*by_last_hop.entry(path.last().copied()).or_insert_with(|| {
                channels.push(channel(path.clone(), Some(to)));
                channels.len() - 1
            }))
        };
        Sender {
            channel_to: paths.iter().enumerate().map(channel_to).collect(),
            channels,
            is_itself: processors.iter().map(|&other| other == from).collect(),
        }
    }
}
