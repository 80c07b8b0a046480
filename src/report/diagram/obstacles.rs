//! The boxes that wires must keep out of, and a quick way to find those near a place.

use super::{Bounds, Point, grown, overlap};

/// The boxes are sorted into this many strips for the square root of their number.
const STRIPS_PER_ROOT: usize = 2;

pub struct Obstacles {
    /// Where each strip but the first begins, from left to right.
    borders: Vec<f32>,
    /// The boxes that reach into each strip.
    strips: Vec<Vec<Bounds>>,
}

pub fn span(a: Point, b: Point) -> Bounds {
    [
        [0, 1].map(|axis| a[axis].min(b[axis])),
        [0, 1].map(|axis| a[axis].max(b[axis])),
    ]
}

/// Whether the line from `a` to `b` goes through the inside of the box.
pub fn crosses(a: Point, b: Point, [low, high]: Bounds) -> bool {
    let side = |[x, y]: Point| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
    let sides = [low, high, [low[0], high[1]], [high[0], low[1]]].map(side);
    overlap(span(a, b), [low, high])
        && sides.iter().any(|&side| side >= 0.0)
        && sides.iter().any(|&side| side <= 0.0)
}

impl Obstacles {
    pub fn new(mut boxes: Vec<Bounds>) -> Self {
        boxes.sort_by(|a, b| (a[0][0].total_cmp(&b[0][0])).then(a[0][1].total_cmp(&b[0][1])));
        boxes.dedup();
        let per_strip = boxes.len().isqrt().div_ceil(STRIPS_PER_ROOT).max(1);
        let mut borders = Vec::from_iter(boxes.iter().step_by(per_strip).map(|[low, _]| low[0]));
        borders.dedup();
        let mut obstacles = Self {
            strips: vec![Vec::new(); borders.len() + 1],
            borders,
        };
        for bounds in boxes {
            for strip in obstacles.strips_of(bounds) {
                obstacles.strips[strip].push(bounds);
            }
        }
        obstacles
    }

    fn strips_of(&self, [low, high]: Bounds) -> std::ops::RangeInclusive<usize> {
        let strip = |x: f32| self.borders.partition_point(|&border| border <= x);
        strip(low[0])..=strip(high[0])
    }

    /// Returns the boxes that come nearer to `area` than `margin`, some of them more than once.
    pub fn near(&self, area: Bounds, margin: f32) -> impl Iterator<Item = Bounds> {
        let area = grown(area, margin);
        let boxes = self.strips[self.strips_of(area)].iter().flatten().copied();
        boxes.filter(move |&bounds| overlap(bounds, area))
    }
}
