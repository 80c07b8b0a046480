//! The platform or the application as a drawing: where cards, ports and wires are. The canvas and the SVG both use it.

mod layout;
mod sheet;
mod svg;
mod tasks;

use std::collections::HashMap;

pub use sheet::Sheet;
pub use svg::{svg, task_svg};
pub use tasks::{OUTPUT, TASK_COLOUR, wcet_range};

use crate::model::{Kind, Model, Side, names};

pub type Point = [f32; 2];

pub const CARD_SIZE: Point = [190.0, 90.0];
pub const GRID: f32 = 10.0;
/// The least distance between ports on a horizontal and on a vertical side.
const PORT_PITCH: Point = [44.0, 20.0];

/// Each kind's index into the palette.
pub fn kind_colour(kind: Kind) -> usize {
    match kind {
        Kind::Processor => 0,
        Kind::Accelerator => 3,
        Kind::Memory => 2,
        Kind::Interconnect => 1,
        Kind::Software => 4,
        Kind::Checker => 6,
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    pub cards: Vec<Card>,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    pub corner: Point,
    pub size: Point,
    pub ports: Vec<Port>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub side: Side,
    pub at: Point,
    pub wired: bool,
    /// Whether its wire heads for lower x.
    pub leans_left: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    pub connection: usize,
    /// A cubic Bézier curve.
    pub curve: [Point; 4],
}

pub fn outward(side: Side) -> Point {
    match side {
        Side::Top => [0.0, -1.0],
        Side::Right => [1.0, 0.0],
        Side::Bottom => [0.0, 1.0],
        Side::Left => [-1.0, 0.0],
    }
}

/// The axis that a side runs along.
fn along(side: Side) -> usize {
    usize::from(matches!(side, Side::Left | Side::Right))
}

/// A curve that leaves and arrives along the given outward directions.
pub fn curve(from: Point, leaving: Point, to: Point, arriving: Point) -> [Point; 4] {
    let pulled = |at: Point, other: Point, direction: Point| {
        let ahead = (other[0] - at[0]) * direction[0] + (other[1] - at[1]) * direction[1];
        let pull = (0.6 * ahead.abs()).clamp(24.0, 160.0);
        [at[0] + pull * direction[0], at[1] + pull * direction[1]]
    };
    [
        from,
        pulled(from, to, leaving),
        pulled(to, from, arriving),
        to,
    ]
}

impl Diagram {
    fn of_platform(model: &Model, corners: &[Point]) -> Self {
        let places = names::index(model.subsystems.iter().map(|s| &s.name));
        let find = |(subsystem, port): &(String, String)| {
            let card = *places.get(subsystem.as_str())?;
            Some((
                card,
                model.subsystems[card]
                    .ports
                    .iter()
                    .position(|name| name == port)?,
            ))
        };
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
        let card = |(index, subsystem): (usize, &crate::model::Subsystem)| {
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
            (
                cards[a.0].ports[a.1].leans_left,
                cards[b.0].ports[b.1].leans_left,
            ) = (leans_left, !leans_left);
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
            cards,
        }
    }

    /// The lowest and the highest corner of all cards.
    pub fn bounds(&self) -> Option<[Point; 2]> {
        let boxes = self
            .cards
            .iter()
            .map(|card| [card.corner, [0, 1].map(|i| card.corner[i] + card.size[i])]);
        boxes.reduce(|a, b| {
            [
                [0, 1].map(|i| a[0][i].min(b[0][i])),
                [0, 1].map(|i| a[1][i].max(b[1][i])),
            ]
        })
    }
}

/// Wires run up or down wherever the cards leave room for that, so a bus has its rows above and below.
fn facing(own: Point, peer: Point) -> Side {
    let (right, down) = (peer[0] - own[0], peer[1] - own[1]);
    match (
        down.abs() > CARD_SIZE[1] + 20.0 || right.abs() < CARD_SIZE[0],
        down > 0.0,
        right > 0.0,
    ) {
        (true, true, _) => Side::Bottom,
        (true, false, _) => Side::Top,
        (false, _, true) => Side::Right,
        (false, _, false) => Side::Left,
    }
}

/// The card's width or height with `ports` on one side.
fn length_for(ports: usize, axis: usize) -> f32 {
    ((ports as f32 * PORT_PITCH[axis] / GRID).ceil() * GRID).max(CARD_SIZE[axis])
}

impl Card {
    fn new(corner: Point, sides: &[Side], peer: impl Fn(usize) -> Option<Point>) -> Self {
        let on = |side: Side| (0..sides.len()).filter(move |&port| sides[port] == side);
        let mut size = CARD_SIZE;
        for side in Side::ALL {
            size[along(side)] = size[along(side)].max(length_for(on(side).count(), along(side)));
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
            let mut row: Vec<usize> = on(side).collect();
            let place = |port: usize| peer(port).map_or(f32::INFINITY, |peer| peer[axis]);
            row.sort_by(|&a, &b| place(a).total_cmp(&place(b)));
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
