//! The platform as a drawing: the size of each card, the side of each port, and the wires.

use std::collections::HashMap;

use super::{CARD_SIZE, Card, Diagram, GRID, Point, Port, Wire, curve, outward};
use crate::model::{Kind, Model, Side, Subsystem, names};

/// The least distance between ports on a horizontal and on a vertical side.
const PORT_PITCH: Point = [44.0, 20.0];

impl Diagram {
    pub(super) fn of_platform(model: &Model, corners: &[Point]) -> Self {
        let card_by_name = names::index(model.subsystems.iter().map(|s| &s.name));
        let find = |(subsystem, port): &(String, String)| {
            let card = *card_by_name.get(subsystem.as_str())?;
            Some((
                card,
                model.subsystems[card]
                    .ports
                    .iter()
                    .position(|name| name == port)?,
            ))
        };
        // Each entry is the index of a connection, with the card and the port at both of its ends.
        let joined: Vec<(usize, [(usize, usize); 2])> = (model.connections.iter().enumerate())
            .filter_map(|(index, connection)| {
                Some((index, [find(&connection.from)?, find(&connection.to)?]))
            })
            .collect();
        let mut peers: HashMap<(usize, usize), usize> = HashMap::new();
        for &(_, [a, b]) in &joined {
            peers.entry(a).or_insert(b.0);
            peers.entry(b).or_insert(a.0);
        }
        let card = |(index, subsystem): (usize, &Subsystem)| {
            let peer = |port: usize| peers.get(&(index, port)).map(|&peer| corners[peer]);
            let side = |(port, name): (usize, &String)| {
                let unwired = if subsystem.kind == Kind::Memory {
                    Side::Top
                } else {
                    Side::Bottom
                };
                let automatic = || peer(port).map_or(unwired, |peer| facing(corners[index], peer));
                subsystem
                    .port_sides
                    .get(name)
                    .copied()
                    .unwrap_or_else(automatic)
            };
            Card::new(
                corners[index],
                &subsystem
                    .ports
                    .iter()
                    .enumerate()
                    .map(side)
                    .collect::<Vec<_>>(),
                peer,
            )
        };
        let mut cards: Vec<Card> = model.subsystems.iter().enumerate().map(card).collect();
        for &(_, [a, b]) in &joined {
            let leans_left = cards[b.0].ports[b.1].at[0] < cards[a.0].ports[a.1].at[0];
            cards[a.0].ports[a.1].leans_left = leans_left;
            cards[b.0].ports[b.1].leans_left = !leans_left;
        }
        let wire = |&(connection, ends): &(usize, [(usize, usize); 2])| {
            let [a, b] = ends.map(|(card, port)| cards[card].ports[port]);
            Wire {
                connection,
                curve: curve(a.at, outward(a.side), b.at, outward(b.side)),
            }
        };
        Self {
            wires: joined.iter().map(wire).collect(),
            frames: super::frames::frames(model, &cards),
            cards,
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
            for (rank, &port) in row.iter().enumerate() {
                ports[port].at[axis] += size[axis] * (rank as f32 + 0.5) / row.len() as f32;
                ports[port].at[1 - axis] += size[1 - axis] * outward(side)[1 - axis].max(0.0);
            }
        }
        Self {
            corner,
            size,
            ports,
        }
    }
}
