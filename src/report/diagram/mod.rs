//! The geometry of a drawing of the platform or the application: where its cards, ports and wires
//! are. The canvas and the SVG both use this geometry.

mod figure;
mod frames;
mod layout;
mod platform;
mod sheet;
mod svg;
mod tasks;

pub use figure::card_figures;
pub use frames::{Frame, member_marks};
pub use sheet::Sheet;
pub use svg::{svg, task_svg};
pub use tasks::{OUTPUT, TASK_COLOUR, wcet_range};

use crate::model::{Kind, Side};

pub type Point = [f32; 2];

pub const CARD_SIZE: Point = [190.0, 90.0];
pub const GRID: f32 = 10.0;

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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub side: Side,
    pub at: Point,
    pub wired: bool,
    /// Whether the port's wire heads towards lower x.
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

/// Returns a Bézier curve whose ends follow the outward directions `leaving` and `arriving`.
pub fn curve(from: Point, leaving: Point, to: Point, arriving: Point) -> [Point; 4] {
    let control_point = |at: Point, other: Point, direction: Point| {
        let ahead = (other[0] - at[0]) * direction[0] + (other[1] - at[1]) * direction[1];
        let pull = (0.6 * ahead.abs()).clamp(24.0, 160.0);
        [at[0] + pull * direction[0], at[1] + pull * direction[1]]
    };
    [
        from,
        control_point(from, to, leaving),
        control_point(to, from, arriving),
        to,
    ]
}

/// Returns the lowest and the highest corner of the box around all boxes.
fn bounds_of(boxes: impl Iterator<Item = [Point; 2]>) -> Option<[Point; 2]> {
    boxes.reduce(|a, b| {
        [
            [0, 1].map(|i| a[0][i].min(b[0][i])),
            [0, 1].map(|i| a[1][i].max(b[1][i])),
        ]
    })
}

impl Card {
    fn bounds(&self) -> [Point; 2] {
        [self.corner, [0, 1].map(|i| self.corner[i] + self.size[i])]
    }
}

impl Diagram {
    /// Returns the lowest and the highest corner of the box around all cards and frames.
    pub fn bounds(&self) -> Option<[Point; 2]> {
        bounds_of(
            self.cards
                .iter()
                .map(Card::bounds)
                .chain(self.frames.iter().map(|frame| frame.bounds)),
        )
    }
}
