//! The platform as a drawing: the size of each card, the side of each port, and the wires.

use std::collections::{BTreeSet, HashMap};

use super::wires::{self, Link};
use super::{CARD_SIZE, Card, Diagram, GRID, Point, Port, frames, outward};
use crate::model::{Kind, Model, Side, Subsystem, names};

/// The least distance between ports on a horizontal and on a vertical side.
const PORT_PITCH: Point = [44.0, 20.0];

/// The index of a card, and that of one of its ports.
type End = (usize, usize);

/// Returns the index and the ends of each connection whose ports exist.
fn joined_ends(model: &Model) -> Vec<(usize, [End; 2])> {
    let card_by_name = names::index(model.subsystems.iter().map(|s| &s.name));
    let find = |(subsystem, port): &(String, String)| {
        let card = *card_by_name.get(subsystem.as_str())?;
        let mut ports = model.subsystems[card].ports.iter();
        Some((card, ports.position(|name| name == port)?))
    };
    let connections = model.connections.iter().enumerate();
    connections
        .filter_map(|(index, wire)| Some((index, [find(&wire.from)?, find(&wire.to)?])))
        .collect()
}

impl Diagram {
    pub(super) fn of_platform(model: &Model, corners: &[Point], earlier: &Diagram) -> Self {
        let groups = frames::framed_groups(model);
        let hosts = frames::hosts(model, &groups, corners);
        let place = |card: usize| corners[hosts[card].unwrap_or(card)];
        let mut joined = joined_ends(model);
        joined.retain(|(_, [a, b])| hosts[a.0].is_none() || hosts[a.0] != hosts[b.0]);
        let mut peers: HashMap<End, Point> = HashMap::new();
        for &(_, [a, b]) in &joined {
            peers.entry(a).or_insert(place(b.0));
            peers.entry(b).or_insert(place(a.0));
        }
        let card = |(index, subsystem): (usize, &Subsystem)| {
            let peer = |port: usize| peers.get(&(index, port)).copied();
            let side = |(port, name): (usize, &String)| {
                let unwired = if subsystem.kind == Kind::Memory {
                    Side::Top
                } else {
                    Side::Bottom
                };
                let automatic = || peer(port).map_or(unwired, |peer| facing(corners[index], peer));
                let stated = subsystem.port_sides.get(name).copied();
                stated.unwrap_or_else(automatic)
            };
            let sides = Vec::from_iter(subsystem.ports.iter().enumerate().map(side));
            Card::new(corners[index], &sides, peer)
        };
        let mut cards: Vec<Card> = model.subsystems.iter().enumerate().map(card).collect();
        collapse(&mut cards, &hosts, &peers);
        for &(_, [a, b]) in &joined {
            let leans_left = cards[b.0].ports[b.1].at[0] < cards[a.0].ports[a.1].at[0];
            cards[a.0].ports[a.1].leans_left = leans_left;
            cards[b.0].ports[b.1].leans_left = !leans_left;
        }
        let link = |&(connection, ends): &(usize, [End; 2])| Link {
            connection,
            cards: ends.map(|(card, _)| card),
            ports: ends.map(|(card, port)| cards[card].ports[port]),
            via: &model.connections[connection].via,
        };
        let links = Vec::from_iter(joined.iter().map(link));
        let wires = wires::route(&cards, &links, earlier);
        Self {
            frames: frames::frames(model, groups, &cards, &wires),
            wires,
            cards,
        }
    }
}

/// Hides each card that has a host in one box at that host's place, and moves the ports that have
/// `peers` to the edges of the box.
fn collapse(cards: &mut [Card], hosts: &[Option<usize>], peers: &HashMap<End, Point>) {
    for host in BTreeSet::from_iter(hosts.iter().flatten().copied()) {
        let corner = cards[host].corner;
        let is_inside = |card: usize| hosts[card] == Some(host);
        let ends = BTreeSet::from_iter(peers.keys().filter(|end| is_inside(end.0)));
        let towards = Vec::from_iter(ends.iter().map(|end| peers[end]));
        let sides = Vec::from_iter(towards.iter().map(|&peer| facing(corner, peer)));
        let stand_in = Card::new(corner, &sides, |port| Some(towards[port]));
        for (&(card, index), &port) in ends.into_iter().zip(&stand_in.ports) {
            cards[card].ports[index] = port;
        }
        for card in (0..cards.len()).filter(|&card| is_inside(card)) {
            cards[card].hidden_in = Some(stand_in.bounds());
        }
    }
}

/// Returns the axis that a side runs along: 0 for x, and 1 for y.
fn along(side: Side) -> usize {
    usize::from(matches!(side, Side::Left | Side::Right))
}

/// Returns the side of the card at `corner` that faces `peer`. Wires run up or down wherever the
/// cards leave room, so a bus has its rows above and below.
fn facing(corner: Point, peer: Point) -> Side {
    let right = peer[0] - corner[0];
    let down = peer[1] - corner[1];
    let is_vertical = down.abs() > CARD_SIZE[1] + 20.0 || right.abs() < CARD_SIZE[0];
    match (is_vertical, down > 0.0, right > 0.0) {
        (true, true, _) => Side::Bottom,
        (true, false, _) => Side::Top,
        (false, _, true) => Side::Right,
        (false, _, false) => Side::Left,
    }
}

/// Returns the width or height that a card needs for `ports` ports on one side.
pub(super) fn length_for(ports: usize, axis: usize) -> f32 {
    ((ports as f32 * PORT_PITCH[axis] / GRID).ceil() * GRID).max(CARD_SIZE[axis])
}

impl Card {
    fn new(corner: Point, sides: &[Side], peer: impl Fn(usize) -> Option<Point>) -> Self {
        let ports_on = |side: Side| (0..sides.len()).filter(move |&port| sides[port] == side);
        let mut size = CARD_SIZE;
        for side in Side::ALL {
            size[along(side)] =
                size[along(side)].max(length_for(ports_on(side).count(), along(side)));
        }
        let mut ports: Vec<Port> = sides
            .iter()
            .enumerate()
            .map(|(port, &side)| Port {
                side,
                at: corner,
                wired: peer(port).is_some(),
                leans_left: false,
            })
            .collect();
        for side in Side::ALL {
            // Ports stand in the order of their peers, so their wires do not cross.
            let axis = along(side);
            let mut row: Vec<usize> = ports_on(side).collect();
            let peer_position = |port: usize| peer(port).map_or(f32::INFINITY, |peer| peer[axis]);
            row.sort_by(|&a, &b| peer_position(a).total_cmp(&peer_position(b)));
            // A port that is in line with its peer takes the middle if the others then still have
            // room, so that the links of a mesh are straight.
            let reach = |middle: f32| middle.max(row.len() as f32 - 1.0 - middle);
            let pitch = |middle: f32| size[axis] / (2.0 * reach(middle) + 1.0);
            let middle = (row.iter())
                .position(|&port| peer_position(port) == corner[axis])
                .map(|rank| rank as f32)
                .filter(|&rank| size == CARD_SIZE && pitch(rank) >= PORT_PITCH[axis])
                .unwrap_or((row.len() as f32 - 1.0) / 2.0);
            for (rank, &port) in row.iter().enumerate() {
                ports[port].at[axis] += size[axis] / 2.0 + pitch(middle) * (rank as f32 - middle);
                ports[port].at[1 - axis] += size[1 - axis] * outward(side)[1 - axis].max(0.0);
            }
        }
        Self {
            corner,
            size,
            ports,
            hidden_in: None,
        }
    }
}
