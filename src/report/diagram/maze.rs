//! Finds a way between the cards that runs only across and down, by A* search.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use super::obstacles::{Obstacles, span};
use super::{Point, grown};

/// The lanes beside each card, as distances beyond the clearance.
const LANES: [f32; 4] = [0.0, 10.0, 17.0, 24.0];
/// A bend counts as this much length.
const BEND: f32 = 40.0;
/// A stretch that another wire takes counts this many times, as two wires on one line look joined.
const SHARED_FACTOR: f32 = 6.0;
/// A stretch this near to a card counts this many times, as it seems to touch the card's ports.
const NEAR_A_CARD: f32 = 20.0;
const NEAR_FACTOR: f32 = 1.6;
/// Lines that are nearer to each other than this look like one.
const SAME_LINE: i32 = 4;
/// How many times the distance that is left counts in the search for a good way, and for any way.
/// The second exceeds the cost of any stretch, so that search heads straight for its end.
const HASTE_FOR_GOOD: f32 = 2.0;
const HASTE_FOR_ANY: f32 = SHARED_FACTOR + NEAR_FACTOR;
const MAX_STEPS: usize = 200_000;
/// Rounding must not close a lane that runs exactly at the clearance.
const SLACK: f32 = 0.25;

/// The four headings. Two that are opposite differ in their lowest bit.
const HEADINGS: [Point; 4] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];

/// A crossing of two lanes, and the heading in which it is reached.
type State = ([usize; 2], usize);

/// An end of a way.
#[derive(Clone, Copy)]
pub struct Stop {
    pub at: Point,
    /// The heading of the wire as it leaves or reaches this end, if that is fixed.
    pub heading: Option<Point>,
}

/// A straight part of a wire, along its line.
struct Stretch {
    from: f32,
    to: f32,
    /// Wires on one port are joined anyway, so they may share a line.
    ports: [Point; 2],
}

/// The lines that wires have taken, by their axis and their place on the other axis.
#[derive(Default)]
pub struct TakenLines(BTreeMap<(usize, i32), Vec<Stretch>>);

impl TakenLines {
    pub fn take(&mut self, path: &[Point], ports: [Point; 2]) {
        for pair in path.windows(2) {
            let [low, high] = span(pair[0], pair[1]);
            for axis in (0..2).filter(|&axis| low[1 - axis] == high[1 - axis]) {
                let line = self.0.entry((axis, low[1 - axis] as i32)).or_default();
                line.push(Stretch {
                    from: low[axis],
                    to: high[axis],
                    ports,
                });
            }
        }
    }

    fn has(&self, a: Point, b: Point, axis: usize, ports: [Point; 2]) -> bool {
        let ([low, high], place) = (span(a, b), a[1 - axis] as i32);
        let lines = (self.0).range((axis, place - SAME_LINE)..=(axis, place + SAME_LINE));
        lines.flat_map(|(_, line)| line).any(|stretch| {
            stretch.from < high[axis]
                && low[axis] < stretch.to
                && !ports.iter().any(|port| stretch.ports.contains(port))
        })
    }
}

pub struct Maze<'a> {
    pub obstacles: &'a Obstacles,
    pub taken: &'a TakenLines,
    /// The ports of the wire that is being routed.
    pub ports: [Point; 2],
    /// The least distance to any card.
    pub clearance: f32,
    /// The way uses the lanes of the cards within this distance of the box around its ends.
    pub reach: f32,
    /// The steps that the search for the best way may take, and then that for a good way.
    pub patience: usize,
}

/// A search has used up its steps.
struct OutOfSteps;

impl Maze<'_> {
    fn is_free(&self, a: Point, b: Point) -> bool {
        let mut near = self.obstacles.near(span(a, b), self.clearance - SLACK);
        near.next().is_none()
    }

    fn lanes(&self, ends: [Point; 2], axis: usize) -> Vec<f32> {
        let cards = self.obstacles.near(span(ends[0], ends[1]), self.reach);
        let around = cards.flat_map(|card| LANES.map(|lane| grown(card, self.clearance + lane)));
        let mut lanes = Vec::from_iter(around.flatten().chain(ends).map(|point| point[axis]));
        lanes.sort_by(f32::total_cmp);
        lanes.dedup();
        lanes
    }

    /// Returns the ends and the bends of a way, or `None` if the cards leave none.
    pub fn way(&self, from: Stop, to: Stop) -> Option<Vec<Point>> {
        if !self.is_free(from.at, from.at) || !self.is_free(to.at, to.at) {
            return None;
        }
        let lanes = [0, 1].map(|axis| self.lanes([from.at, to.at], axis));
        let mut searches = [
            (1.0, self.patience),
            (HASTE_FOR_GOOD, self.patience),
            (HASTE_FOR_ANY, MAX_STEPS),
        ]
        .into_iter();
        searches.find_map(|(haste, steps)| self.search(&lanes, [from, to], haste, steps).ok())?
    }

    fn search(
        &self,
        lanes: &[Vec<f32>; 2],
        [from, to]: [Stop; 2],
        haste: f32,
        steps: usize,
    ) -> Result<Option<Vec<Point>>, OutOfSteps> {
        let point = |crossing: [usize; 2]| [0, 1].map(|axis| lanes[axis][crossing[axis]]);
        let start = [0, 1].map(|axis| lanes[axis].partition_point(|&lane| lane < from.at[axis]));
        let still_to_go = |at: Point| {
            let [across, down] = [0, 1].map(|axis| (at[axis] - to.at[axis]).abs());
            let least = across + down + if across * down > 0.0 { BEND } else { 0.0 };
            least * haste
        };
        let turn = |old: usize, new: usize| match old ^ new {
            0 => 0.0,
            1 => f32::INFINITY,
            _ => BEND,
        };
        let last_heading = HEADINGS.iter().position(|&step| Some(step) == to.heading);
        let mut reached: FxHashMap<State, (f32, Option<State>)> = FxHashMap::default();
        // The bits of a positive number sort as the number does.
        let mut open: BinaryHeap<(Reverse<u32>, u32, State)> = BinaryHeap::new();
        for heading in
            (0..4).filter(|&heading| from.heading.is_none_or(|own| own == HEADINGS[heading]))
        {
            reached.insert((start, heading), (0.0, None));
            open.push((Reverse(0), 0, (start, heading)));
        }
        for _ in 0..steps {
            let Some((_, cost_bits, state)) = open.pop() else {
                return Ok(None);
            };
            let (cost, here) = (reached[&state].0, point(state.0));
            if cost.to_bits() != cost_bits {
                continue;
            }
            if here == to.at {
                let back = std::iter::successors(Some(state), |state| reached[state].1);
                let mut states = Vec::from_iter(back);
                states.dedup_by_key(|state| state.1);
                let bends = states.iter().rev().map(|state| point(state.0));
                return Ok(Some([from.at].into_iter().chain(bends).collect()));
            }
            for (heading, step) in HEADINGS.into_iter().enumerate() {
                let (axis, mut crossing) = (heading / 2, state.0);
                let lane = crossing[axis].checked_add_signed(step[axis] as isize);
                let Some(lane) = lane.filter(|&lane| lane < lanes[axis].len()) else {
                    continue;
                };
                crossing[axis] = lane;
                let (next, there) = ((crossing, heading), point(crossing));
                let length = (there[axis] - here[axis]).abs();
                let last_turn = last_heading.filter(|_| there == to.at);
                let mut total = cost + length + turn(state.1, heading);
                total += last_turn.map_or(0.0, |last| turn(heading, last));
                // A quick search does not go back to a state, as it would do so again and again.
                let known = reached
                    .get(&next)
                    .map_or(f32::INFINITY, |known| match haste > 1.0 {
                        true => 0.0,
                        false => known.0,
                    });
                if total >= known || !self.is_free(here, there) {
                    continue;
                }
                if self.taken.has(here, there, axis, self.ports) {
                    total += (SHARED_FACTOR - 1.0) * length;
                }
                if self
                    .obstacles
                    .near(span(here, there), NEAR_A_CARD)
                    .next()
                    .is_some()
                {
                    total += (NEAR_FACTOR - 1.0) * length;
                }
                if total < known {
                    reached.insert(next, (total, Some(state)));
                    let estimate = Reverse((total + still_to_go(there)).to_bits());
                    open.push((estimate, total.to_bits(), next));
                }
            }
        }
        Err(OutOfSteps)
    }
}
