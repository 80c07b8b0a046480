//! The geometry of a drawing of the platform or the application: where its cards, ports and wires
//! are. The canvas and the SVG both use this geometry.

mod figure;
mod frames;
mod lattice;
mod layout;
mod maze;
mod obstacles;
mod platform;
mod sheet;
mod svg;
mod tasks;
#[cfg(test)]
mod tests;
mod wires;

pub use figure::card_figures;
pub use frames::{Frame, member_marks};
pub use sheet::Sheet;
pub use svg::{svg, task_svg};
pub use tasks::{OUTPUT, TASK_COLOUR, wcet_range};
pub use wires::{Wire, curve};

use crate::model::{Kind, Side};

pub type Point = [f32; 2];
/// The lowest and the highest corner of a box.
pub type Bounds = [Point; 2];

pub const CARD_SIZE: Point = [190.0, 90.0];
pub const GRID: f32 = 10.0;
/// A stated position that is farther from the origin than this is ignored.
const MAX_COORDINATE: f32 = 1e7;

/// Returns the index of a kind's colour in the palette.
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
    pub frames: Vec<Frame>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Card {
    pub corner: Point,
    pub size: Point,
    pub ports: Vec<Port>,
    /// The box of the collapsed group that is drawn in place of this card.
    pub hidden_in: Option<Bounds>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub side: Side,
    pub at: Point,
    pub wired: bool,
    /// Whether the port's wire heads towards lower x.
    pub leans_left: bool,
}

pub fn outward(side: Side) -> Point {
    match side {
        Side::Top => [0.0, -1.0],
        Side::Right => [1.0, 0.0],
        Side::Bottom => [0.0, 1.0],
        Side::Left => [-1.0, 0.0],
    }
}

fn stated_point((x, y): (f32, f32)) -> Option<Point> {
    (x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE).then_some([x, y])
}

/// Whether the boxes share more than an edge.
pub fn overlap(a: Bounds, b: Bounds) -> bool {
    (0..2).all(|axis| a[0][axis] < b[1][axis] && b[0][axis] < a[1][axis])
}

pub fn grown([low, high]: Bounds, by: f32) -> Bounds {
    [low.map(|edge| edge - by), high.map(|edge| edge + by)]
}

/// Returns the box around all boxes.
pub fn bounds_of(boxes: impl Iterator<Item = Bounds>) -> Option<Bounds> {
    boxes.reduce(|a, b| {
        [
            [0, 1].map(|i| a[0][i].min(b[0][i])),
            [0, 1].map(|i| a[1][i].max(b[1][i])),
        ]
    })
}

impl Card {
    /// The box that is drawn for this card.
    pub fn bounds(&self) -> Bounds {
        self.hidden_in.unwrap_or(self.own_bounds())
    }

    pub fn own_bounds(&self) -> Bounds {
        [self.corner, [0, 1].map(|i| self.corner[i] + self.size[i])]
    }

    pub fn is_shown(&self) -> bool {
        self.hidden_in.is_none()
    }
}

impl Diagram {
    /// Returns the box around all cards, frames and wires.
    pub fn bounds(&self) -> Option<Bounds> {
        bounds_of(
            self.cards
                .iter()
                .map(Card::bounds)
                .chain(self.frames.iter().map(|frame| frame.bounds))
                .chain(self.wires.iter().map(|wire| wire.bounds)),
        )
    }
}
