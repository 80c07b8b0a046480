//! The path of each wire: a plain curve where that is free, and else a way around the cards.

use rustc_hash::FxHashSet;

use super::maze::{Maze, Stop, TakenLines};
use super::obstacles::{Obstacles, crosses};
use super::{Bounds, Card, Diagram, Point, Port, bounds_of, grown, outward, stated_point};

const CURVE_SEGMENTS: u8 = 24;
/// How near a plain curve may come to a card that it does not end on.
const CURVE_CLEARANCE: f32 = 6.0;
/// The distance that a wire keeps from the cards, and how far it may stray. Each pair is tried only
/// if the pair before gives no way.
const ATTEMPTS: [(f32, f32); 3] = [(10.0, 60.0), (10.0, f32::INFINITY), (2.0, f32::INFINITY)];
/// The steps that the searches for neat ways share, and the most for one wire. They keep a tangle of
/// hundreds of wires from freezing the window.
const PATIENCE_FOR_ALL: usize = 200_000;
const PATIENCE_FOR_ONE: usize = 20_000;
const BEND_SEGMENTS: u8 = 4;

/// What a wire has to join.
pub struct Link<'a> {
    pub connection: usize,
    pub cards: [usize; 2],
    pub ports: [Port; 2],
    pub via: &'a [(f32, f32)],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wire {
    pub connection: usize,
    pub cards: [usize; 2],
    pub ports: [Port; 2],
    /// Each stated waypoint that can be drawn, with its index among the stated ones.
    pub waypoints: Vec<(usize, Point)>,
    pub path: Vec<Point>,
    pub bounds: Bounds,
}

fn between(a: Point, b: Point, share: f32) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// Returns points along the Bézier curve with these control points.
fn bezier<const N: usize>(controls: [Point; N], segments: u8) -> impl Iterator<Item = Point> {
    (0..=segments).map(move |step| {
        let mut points = controls;
        for index in (1..N).rev().flat_map(|count| 0..count) {
            let share = f32::from(step) / f32::from(segments);
            points[index] = between(points[index], points[index + 1], share);
        }
        points[0]
    })
}

/// Returns a curve whose ends follow the outward directions `leaving` and `arriving`.
pub fn curve(from: Point, leaving: Point, to: Point, arriving: Point) -> Vec<Point> {
    let ahead = |at: Point, other: Point, direction: Point| {
        (other[0] - at[0]) * direction[0] + (other[1] - at[1]) * direction[1]
    };
    let distance = (to[0] - from[0]).hypot(to[1] - from[1]);
    if ahead(from, to, leaving).min(ahead(to, from, arriving)) >= distance {
        return vec![from, to];
    }
    let control_point = |at: Point, other: Point, direction: Point| {
        let pull = (0.6 * ahead(at, other, direction).abs()).clamp(24.0, 160.0);
        [at[0] + pull * direction[0], at[1] + pull * direction[1]]
    };
    let controls = [
        from,
        control_point(from, to, leaving),
        control_point(to, from, arriving),
        to,
    ];
    bezier(controls, CURVE_SEGMENTS).collect()
}

/// Rounds the bends of a way. A point at which the way goes straight on is dropped.
fn rounded(mut way: Vec<Point>, radius: f32) -> Vec<Point> {
    way.dedup();
    let mut path = vec![way[0]];
    for corner in way.windows(3) {
        let [before, bend, after] = [corner[0], corner[1], corner[2]];
        let lengths =
            [before, after].map(|end| (end[0] - bend[0]).abs() + (end[1] - bend[1]).abs());
        if (before[0] - after[0]).abs() + (before[1] - after[1]).abs() < lengths[0] + lengths[1]
            || (before[0] != after[0] && before[1] != after[1])
        {
            let radius = radius.min(lengths[0] / 2.0).min(lengths[1] / 2.0);
            let controls = [
                between(bend, before, radius / lengths[0]),
                bend,
                between(bend, after, radius / lengths[1]),
            ];
            path.extend(bezier(controls, BEND_SEGMENTS));
        }
    }
    path.extend(way.last());
    path
}

fn around(path: &[Point]) -> Bounds {
    bounds_of(path.iter().map(|&point| [point; 2])).unwrap_or_default()
}

/// Returns the places that cards have come to or have left.
fn changed_places(before: &[Card], after: &[Card]) -> Obstacles {
    let [before, after] = [before, after].map(|cards| {
        let bits = |card: &Card| card.bounds().map(|corner| corner.map(f32::to_bits));
        FxHashSet::from_iter(cards.iter().map(bits))
    });
    let bounds = |bits: &[[u32; 2]; 2]| bits.map(|corner| corner.map(f32::from_bits));
    Obstacles::new(before.symmetric_difference(&after).map(bounds).collect())
}

struct Router<'a> {
    cards: &'a [Card],
    obstacles: Obstacles,
    taken: TakenLines,
}

impl Router<'_> {
    fn is_clear(&self, link: &Link, path: &[Point], of: &Obstacles) -> bool {
        let own = link.cards.map(|card| self.cards[card].bounds());
        let mut near = of.near(around(path), CURVE_CLEARANCE);
        !near.any(|card| {
            let margin = if own.contains(&card) {
                -0.5
            } else {
                CURVE_CLEARANCE
            };
            (path.windows(2)).any(|pair| crosses(pair[0], pair[1], grown(card, margin)))
        })
    }

    fn detour(
        &self,
        link: &Link,
        waypoints: &[(usize, Point)],
        patience: usize,
    ) -> Option<Vec<Point>> {
        ATTEMPTS.into_iter().find_map(|(clearance, reach)| {
            let ports = link.ports.map(|port| port.at);
            let maze = Maze {
                obstacles: &self.obstacles,
                taken: &self.taken,
                ports,
                clearance,
                reach,
                patience,
            };
            let stop = |port: Port, sign: f32| Stop {
                at: [0, 1].map(|axis| port.at[axis] + clearance * outward(port.side)[axis]),
                heading: Some(outward(port.side).map(|step| sign * step)),
            };
            // A waypoint that a card has come to cover is passed over.
            let free = (waypoints.iter())
                .filter(|(_, at)| self.obstacles.near([*at; 2], clearance).next().is_none())
                .map(|&(_, at)| Stop { at, heading: None });
            let mut from = stop(link.ports[0], 1.0);
            let mut way = vec![ports[0]];
            for to in free.chain([stop(link.ports[1], -1.0)]) {
                way.extend(maze.way(from, to)?);
                way.dedup();
                // The wire goes on as it came, so that it does not turn back on itself.
                let [before, at] = *way.last_chunk()?;
                let length = (at[0] - before[0]).abs() + (at[1] - before[1]).abs();
                let heading = Some([0, 1].map(|axis| (at[axis] - before[axis]) / length));
                from = Stop { at, heading };
            }
            way.push(ports[1]);
            Some(rounded(way, 0.8 * clearance))
        })
    }
}

/// Returns a wire for each link. An `earlier` detour is kept unless a card has moved close to it. Only
/// cards that overlap or touch can leave no way, and the wire is then a plain curve.
pub fn route(cards: &[Card], links: &[Link], earlier: &Diagram) -> Vec<Wire> {
    let mut router = Router {
        cards,
        obstacles: Obstacles::new(cards.iter().map(Card::bounds).collect()),
        taken: TakenLines::default(),
    };
    let changed = changed_places(&earlier.cards, cards);
    let mut wires = Vec::new();
    let mut blocked = Vec::new();
    for link in links {
        let stated = link
            .via
            .iter()
            .map(|&point| stated_point(point))
            .enumerate();
        let waypoints = Vec::from_iter(stated.filter_map(|(index, at)| Some((index, at?))));
        let ends = |ports: [Port; 2]| ports.map(|port| (port.at, port.side));
        let [from, to] = link.ports;
        let plain = curve(from.at, outward(from.side), to.at, outward(to.side));
        let is_plain = waypoints.is_empty() && router.is_clear(link, &plain, &router.obstacles);
        let kept = (earlier
            .wires
            .binary_search_by_key(&link.connection, |wire| wire.connection)
            .ok())
        .map(|index| &earlier.wires[index])
        .filter(|wire| !is_plain && ends(wire.ports) == ends(link.ports))
        .filter(|wire| wire.waypoints == waypoints && wire.path != plain)
        .filter(|wire| router.is_clear(link, &wire.path, &changed));
        let path = kept.map_or(plain, |wire| wire.path.clone());
        if is_plain || kept.is_some() {
            router.taken.take(&path, [from.at, to.at]);
        } else {
            blocked.push(wires.len());
        }
        wires.push(Wire {
            connection: link.connection,
            cards: link.cards,
            ports: link.ports,
            waypoints,
            bounds: around(&path),
            path,
        });
    }
    let patience = (PATIENCE_FOR_ALL / blocked.len().max(1)).min(PATIENCE_FOR_ONE);
    for index in blocked {
        let wire = &mut wires[index];
        if let Some(path) = router.detour(&links[index], &wire.waypoints, patience) {
            router.taken.take(&path, wire.ports.map(|port| port.at));
            (wire.bounds, wire.path) = (around(&path), path);
        }
    }
    wires
}
