//! Builds a whole front from single optima.
//!
//! The loads that no design so far covers form a union of boxes. The safest design in any of them
//! is the front's next, and it splits each box that holds it into smaller ones that do not.

use super::branching::{Branching, Effort, Found};
use crate::search::dominance::covers;
use crate::study::redundancy::sweep::SweepError;
use crate::study::redundancy::table::Loads;

/// Returns the designs that are non-dominated in failure and the first `width` loads, safest first.
/// Designs that only tie with these in failure may be among them.
pub fn of(
    branching: &Branching,
    width: usize,
    effort: &mut Effort,
) -> Result<Vec<Found>, SweepError> {
    let mut front = Vec::new();
    // Each box is its greatest loads, with the safest design within them.
    let mut boxes: Vec<(Loads, Found)> = Vec::new();
    let mut empty_boxes: Vec<Loads> = Vec::new();
    let mut new_boxes = vec![branching.slack.clone()];
    loop {
        // A box that contains another comes first.
        new_boxes.sort_unstable_by(|a, b| b.cmp(a));
        for corner in new_boxes {
            effort.spend(boxes.len() + empty_boxes.len())?;
            let mut known = boxes.iter().map(|(known, _)| known).chain(&empty_boxes);
            if !known.any(|known| covers(&corner, known)) {
                match branching.safest(&corner, effort)? {
                    Some(safest) => boxes.push((corner, safest)),
                    None => empty_boxes.push(corner),
                }
            }
        }
        let designs = boxes.iter().map(|(_, design)| design);
        let Some(next) = designs.min_by(|a, b| a.fails.total_cmp(&b.fails)).cloned() else {
            return Ok(front);
        };
        let without_next = |corner: &Loads, column: usize| {
            let mut smaller = corner.clone();
            smaller[column] = next.extra[column] - 1;
            (smaller[column] >= 0).then_some(smaller)
        };
        let split = boxes.extract_if(.., |(corner, _)| covers(&next.extra, corner));
        new_boxes = split
            .flat_map(|(corner, _)| {
                (0..width).filter_map(move |column| without_next(&corner, column))
            })
            .collect();
        front.push(next);
    }
}
