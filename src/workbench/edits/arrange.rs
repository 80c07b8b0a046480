//! Edits that move cards and waypoints.

use super::Edit;
use crate::model::{Model, Side};
use crate::report::diagram::{self, Bounds, GRID, Point, Sheet, grown, overlap};

/// The room that is left between new cards and those that are there.
pub(super) const GAP: f32 = 3.0 * GRID;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// Returns a cosmetic edit in which `change` moves the corners of all cards on the sheet. A wire
/// whose ends move together takes its waypoints along.
fn arrange(sheet: Sheet, label: &str, change: impl FnOnce(&mut Vec<Point>) + 'static) -> Edit {
    let edit = Edit::plain(label, move |model| {
        let before = sheet.corners(model);
        let mut corners = before.clone();
        change(&mut corners);
        let shift = |card: usize| [0, 1].map(|i| (corners[card][i] - before[card][i]).round());
        let ends = sheet.wired_cards(model);
        for (via, ends) in sheet.waypoints_mut(model).into_iter().zip(ends) {
            if let Some([card, _]) = ends.filter(|&[a, b]| shift(a) == shift(b)) {
                shift_waypoints(via, shift(card));
            }
        }
        // Adding zero turns a negative zero into a plain one.
        let rounded = |corner: Point| corner.map(|coordinate| coordinate.round() + 0.0);
        sheet.place(model, corners.into_iter().map(rounded));
    });
    edit.cosmetic()
}

pub fn move_cards(sheet: Sheet, moved: Vec<(usize, Point)>) -> Edit {
    arrange(sheet, "Move", |corners| {
        for (card, corner) in moved {
            corners[card] = corner;
        }
    })
}

fn shift_waypoints(via: &mut [(f32, f32)], by: Point) {
    for (x, y) in via {
        (*x, *y) = (*x + by[0], *y + by[1]);
    }
}

pub fn nudge(sheet: Sheet, cards: Vec<usize>, towards: Side) -> Edit {
    let merge_key = Some(egui::Id::new(("nudge", sheet, &cards)));
    let step = diagram::outward(towards);
    let edit = arrange(sheet, "Move", move |corners| {
        for card in cards {
            corners[card] = [0, 1].map(|axis| corners[card][axis] + GRID * step[axis]);
        }
    });
    Edit { merge_key, ..edit }
}

pub fn lay_out(sheet: Sheet) -> Edit {
    let edit = Edit::plain("Lay out", move |model| {
        sheet.place(model, sheet.laid_out(model));
        sheet.waypoints_mut(model).into_iter().for_each(Vec::clear);
    });
    edit.cosmetic()
}

/// Moves all of `new` to where it covers no card of `model`. That is at the corner `wanted`, or
/// else where it is, or else the shortest way to the right or down from there.
pub(super) fn find_room(sheet: Sheet, new: &mut Model, model: &Model, wanted: Option<Point>) {
    let Some(bounds) = sheet.diagram(new).bounds() else {
        return;
    };
    let corners = sheet.corners(new);
    let lowest = diagram::bounds_of(corners.iter().map(|&corner| [corner; 2])).unwrap_or(bounds)[0];
    let start = wanted.map_or([0.0; 2], |at| {
        [0, 1].map(|axis| ((at[axis] - lowest[axis]) / GRID).round() * GRID)
    });
    let drawn = sheet.diagram(model);
    // A collapsed group needs its room again when it is expanded.
    let mut taken = Vec::from_iter(
        drawn
            .cards
            .iter()
            .map(|card| grown(card.own_bounds(), GAP - 1.0)),
    );
    let moved = |by: Point| -> Bounds { bounds.map(|[x, y]| [x + by[0], y + by[1]]) };
    let [right, down] = [0, 1].map(|axis| {
        taken.sort_by(|a, b| a[0][axis].total_cmp(&b[0][axis]));
        taken.iter().fold(start, |mut by, &card| {
            if overlap(moved(by), card) {
                by[axis] = ((card[1][axis] - bounds[0][axis]) / GRID).ceil() * GRID;
            }
            by
        })
    });
    let by = if right[0] - start[0] <= down[1] - start[1] {
        right
    } else {
        down
    };
    sheet.place(new, corners.iter().map(|[x, y]| [x + by[0], y + by[1]]));
    for via in sheet.waypoints_mut(new) {
        shift_waypoints(via, by);
    }
}

fn edit_waypoints(
    label: &str,
    sheet: Sheet,
    wire: usize,
    change: impl FnOnce(&mut Vec<(f32, f32)>) + 'static,
) -> Edit {
    let edit = Edit::plain(label, move |model| {
        if let Some(via) = sheet.waypoints_mut(model).into_iter().nth(wire) {
            change(via);
        }
    });
    edit.cosmetic()
}

pub fn add_waypoint(sheet: Sheet, wire: usize, index: usize, at: Point) -> Edit {
    edit_waypoints("Add waypoint", sheet, wire, move |via| {
        via.insert(index.min(via.len()), at.map(f32::round).into())
    })
}

/// Moves a waypoint or, with no place, removes it.
pub fn set_waypoint(sheet: Sheet, wire: usize, index: usize, to: Option<Point>) -> Edit {
    let label = to.map_or("Remove waypoint", |_| "Move waypoint");
    edit_waypoints(label, sheet, wire, move |via| {
        if index < via.len() {
            via.splice(index..=index, to.map(|[x, y]| (x + 0.0, y + 0.0)));
        }
    })
}

pub fn straighten(sheet: Sheet, wire: usize) -> Edit {
    edit_waypoints("Remove waypoints", sheet, wire, Vec::clear)
}

/// Returns the lowest and the highest coordinate that the cards cover.
fn extent(cards: &[usize], corners: &[Point], sizes: &[Point], axis: usize) -> (f32, f32) {
    let ends = cards
        .iter()
        .map(|&card| (corners[card][axis], corners[card][axis] + sizes[card][axis]));
    ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default()
}

pub fn align(
    sheet: Sheet,
    cards: Vec<usize>,
    sizes: Vec<Point>,
    axis: usize,
    anchor: Anchor,
) -> Edit {
    let share = match anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5,
        Anchor::End => 1.0,
    };
    arrange(sheet, "Align", move |corners| {
        let (low, high) = extent(&cards, corners, &sizes, axis);
        for card in cards {
            corners[card][axis] = low + share * (high - low - sizes[card][axis]);
        }
    })
}

/// Makes the gaps between the cards equal.
pub fn distribute(sheet: Sheet, mut cards: Vec<usize>, sizes: Vec<Point>, axis: usize) -> Edit {
    arrange(sheet, "Distribute", move |corners| {
        cards.sort_by(|&a, &b| corners[a][axis].total_cmp(&corners[b][axis]));
        let (mut next, high) = extent(&cards, corners, &sizes, axis);
        let gap = (high - next - cards.iter().map(|&card| sizes[card][axis]).sum::<f32>())
            / (cards.len().max(2) - 1) as f32;
        for card in cards {
            corners[card][axis] = next;
            next += sizes[card][axis] + gap;
        }
    })
}
