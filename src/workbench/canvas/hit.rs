//! What lies under the pointer on the canvas.

use egui::Pos2;

use super::paint::{DETAIL_ZOOM, PORT_RADIUS, rect_between, rect_of};
use crate::report::diagram::{Diagram, Port, Sheet, Wire};
use crate::workbench::edits::WireEnd;
use crate::workbench::selection::Selection;

/// How far from its centre a port or a waypoint can be grabbed, in canvas coordinates.
pub const PORT_REACH: f32 = PORT_RADIUS + 4.0;
/// How far a card's rim reaches to each side of its edge, in canvas coordinates.
const RIM_REACH: f32 = 6.0;
/// How far from a wire the pointer may be and still hit it, in screen points.
const WIRE_REACH: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    /// The index of a card, and the index of one of its ports.
    Port(usize, usize),
    /// The edge of a card, where a wire can start.
    Rim(usize),
    Card(usize),
    Wire(usize),
    /// The index of a wire, and the index of one of its waypoints.
    Waypoint(usize, usize),
    /// The label of a group's frame, or the box of a collapsed group.
    Group(usize),
    Background,
}

/// Returns the distance from a point to the wire, and the index of the nearest segment.
fn nearest_segment(wire: &Wire, point: Pos2) -> (f32, usize) {
    let distance = |pair: &[[f32; 2]]| {
        let (from, to) = (Pos2::from(pair[0]), Pos2::from(pair[1]));
        let along = (point - from).dot(to - from) / (to - from).length_sq().max(1e-6);
        point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    let segments = wire.path.windows(2).map(distance).zip(0..);
    (segments.min_by(|a, b| a.0.total_cmp(&b.0))).unwrap_or((f32::INFINITY, 0))
}

/// Returns the index that a new waypoint at this place on the wire has among the others.
pub fn place_of_waypoint(wire: &Wire, at: Pos2) -> usize {
    let progress = |point: Pos2| {
        let (_, segment) = nearest_segment(wire, point);
        (segment, point.distance(wire.path[segment].into()))
    };
    let mut waypoints = wire.waypoints.iter();
    let before = waypoints.rfind(|(_, other)| progress((*other).into()) < progress(at));
    before.map_or(0, |(index, _)| index + 1)
}

impl Hit {
    pub fn at(diagram: &Diagram, at: Pos2, zoom: f32) -> Self {
        let is_detailed = zoom >= DETAIL_ZOOM;
        let is_near = |point: [f32; 2]| (at - Pos2::from(point)).abs().max_elem() <= PORT_REACH;
        let cards = diagram.cards.iter().enumerate().rev();
        for (index, card) in cards.filter(|(_, card)| card.is_shown()) {
            let port = card.ports.iter().position(|port: &Port| is_near(port.at));
            let rect = rect_of(card);
            let is_on_rim =
                rect.expand(RIM_REACH).contains(at) && !rect.shrink(RIM_REACH).contains(at);
            match port {
                Some(port) if is_detailed => return Self::Port(index, port),
                _ if is_detailed && is_on_rim => return Self::Rim(index),
                _ if rect.contains(at) => return Self::Card(index),
                _ => {}
            }
        }
        let mut frames = diagram.frames.iter();
        if let Some(frame) = frames.find(|frame| rect_between(frame.label_bounds).contains(at)) {
            return Self::Group(frame.group);
        }
        for wire in &diagram.wires {
            if let Some(&(index, _)) = wire.waypoints.iter().find(|(_, point)| is_near(*point)) {
                return Self::Waypoint(wire.connection, index);
            }
        }
        let reach = WIRE_REACH / zoom;
        (diagram.wires.iter())
            .filter(|wire| rect_between(wire.bounds).expand(reach).contains(at))
            .map(|wire| (nearest_segment(wire, at).0, wire.connection))
            .filter(|&(distance, _)| distance <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Self::Background, |(_, wire)| Self::Wire(wire))
    }

    pub fn wire_end(self) -> Option<WireEnd> {
        match self {
            Self::Port(card, port) => Some((card, Some(port))),
            Self::Rim(card) | Self::Card(card) => Some((card, None)),
            _ => None,
        }
    }

    pub fn selection(self, sheet: Sheet) -> Selection {
        match (self, sheet) {
            (Self::Port(card, port), Sheet::Platform) => Selection::Port(card, port),
            (Self::Card(card) | Self::Rim(card) | Self::Port(card, _), _) => {
                Selection::on(sheet, [card])
            }
            (Self::Wire(wire) | Self::Waypoint(wire, _), Sheet::Platform) => Selection::Wire(wire),
            (Self::Wire(wire) | Self::Waypoint(wire, _), Sheet::Application) => {
                Selection::Edge(wire)
            }
            (Self::Group(group), _) => Selection::Group(group),
            (Self::Background, _) => Selection::Nothing,
        }
    }
}
