//! Edits that move cards.

use super::Edit;
use crate::model::{Model, Side};
use crate::report::diagram::{self, GRID, Point, Sheet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// Returns a cosmetic edit in which `change` moves the corners of all cards on the sheet.
fn arrange(
    sheet: Sheet,
    label: &str,
    change: impl FnOnce(&Model, &mut Vec<Point>) + 'static,
) -> Edit {
    let edit = Edit::plain(label, move |model| {
        let mut corners = sheet.corners(model);
        change(model, &mut corners);
        // Adding zero turns a negative zero into a plain one.
        sheet.place(
            model,
            corners
                .into_iter()
                .map(|corner| corner.map(|coordinate| coordinate.round() + 0.0)),
        );
    });
    edit.cosmetic()
}

pub fn move_cards(sheet: Sheet, moved: Vec<(usize, Point)>) -> Edit {
    arrange(sheet, "Move", |_, corners| {
        for (card, corner) in moved {
            corners[card] = corner;
        }
    })
}

pub fn nudge(sheet: Sheet, cards: Vec<usize>, towards: Side) -> Edit {
    let merge_key = Some(egui::Id::new(("nudge", sheet, &cards)));
    let step = diagram::outward(towards);
    let edit = arrange(sheet, "Move", move |_, corners| {
        for card in cards {
            corners[card] = [0, 1].map(|axis| corners[card][axis] + GRID * step[axis]);
        }
    });
    Edit { merge_key, ..edit }
}

pub fn lay_out(sheet: Sheet) -> Edit {
    arrange(sheet, "Lay out", move |model, corners| {
        *corners = sheet.laid_out(model)
    })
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
    arrange(sheet, "Align", move |_, corners| {
        let (low, high) = extent(&cards, corners, &sizes, axis);
        for card in cards {
            corners[card][axis] = low + share * (high - low - sizes[card][axis]);
        }
    })
}

/// Makes the gaps between the cards equal.
pub fn distribute(sheet: Sheet, mut cards: Vec<usize>, sizes: Vec<Point>, axis: usize) -> Edit {
    arrange(sheet, "Distribute", move |_, corners| {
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
