//! Recognizes meshes, tori and rings among the wires, and gives each of their cards a cell.

use std::collections::{BTreeMap, BTreeSet};

/// A column and a row.
pub type Cell = [usize; 2];

/// The search for one shape gives up after this many steps for each card.
const STEPS_PER_CARD: usize = 200;
/// A mesh may have this many links beyond its own.
const MAX_EXTRA_LINKS: usize = 4;

/// The neighbours of each card of a connected part.
type Part = BTreeMap<usize, BTreeSet<usize>>;

/// Returns the cards and the cells of each lattice. A lattice has only hubs, or no hub at all, so
/// that two cores on two buses do not count as a ring.
pub fn find(neighbours: &[Vec<usize>], is_hub: impl Fn(usize) -> bool) -> Vec<Vec<(usize, Cell)>> {
    let mut is_seen = vec![false; neighbours.len()];
    let mut lattices = Vec::new();
    for first in 0..neighbours.len() {
        let (mut part, mut open) = (Part::new(), vec![first]);
        while let Some(card) = open.pop() {
            if !std::mem::replace(&mut is_seen[card], true) {
                let is_alike = |&other: &usize| other != card && is_hub(other) == is_hub(card);
                let alike = BTreeSet::from_iter(neighbours[card].iter().copied().filter(is_alike));
                open.extend(&alike);
                part.insert(card, alike);
            }
        }
        // A memory on one core of a mesh is no part of that mesh.
        let stubs = BTreeSet::from_iter(
            part.extract_if(.., |_, alike| alike.len() < 2)
                .map(|stub| stub.0),
        );
        for alike in part.values_mut() {
            alike.retain(|card| !stubs.contains(card));
        }
        lattices.extend(ring(&part).or_else(|| mesh(&part)));
    }
    lattices
}

/// Puts a ring around the edge of a rectangle, clockwise.
fn ring(part: &Part) -> Option<Vec<(usize, Cell)>> {
    if part.values().any(|alike| alike.len() != 2) {
        return None;
    }
    let mut order = vec![*part.keys().next()?];
    let mut seen = BTreeSet::from([order[0]]);
    while let Some(&next) = part[order.last()?].iter().find(|&&card| seen.insert(card)) {
        order.push(next);
    }
    let rows = (order.len() / 4 + 1).max(2);
    let columns = (order.len() + 4).div_ceil(2) - rows;
    let cells = (0..columns - 1)
        .map(|x| [x, 0])
        .chain((0..rows - 1).map(|y| [columns - 1, y]))
        .chain((1..columns).rev().map(|x| [x, rows - 1]))
        .chain((1..rows).rev().map(|y| [0, y]));
    Some(order.into_iter().zip(cells).collect())
}

/// Tries each shape that has about as many links as the part.
fn mesh(part: &Part) -> Option<Vec<(usize, Cell)>> {
    let count = part.len();
    let links = part.values().map(BTreeSet::len).sum::<usize>() / 2;
    let heights = || {
        (2..=count.isqrt())
            .rev()
            .filter(|&rows| count.is_multiple_of(rows))
    };
    let shapes = [true, false].map(|wraps| heights().map(move |rows| (rows, count / rows, wraps)));
    shapes
        .into_iter()
        .flatten()
        .find_map(|(rows, columns, wraps)| {
            // Two cards in a line are joined once, whether or not the line wraps.
            let in_line = |length: usize| length - usize::from(!wraps || length == 2);
            let own_links = rows * in_line(columns) + columns * in_line(rows);
            let spare = links.checked_sub(own_links)?;
            (spare <= MAX_EXTRA_LINKS).then(|| fill(part, [columns, rows], wraps))?
        })
}

/// Fills the cells by backtracking, so that the cards of neighbouring cells are wired together.
fn fill(part: &Part, size: Cell, wraps: bool) -> Option<Vec<(usize, Cell)>> {
    let [columns, rows] = size;
    // Two rows are filled together, as a wrong card then fails at once. They decide the rest.
    let cells = Vec::from_iter(
        (0..columns)
            .flat_map(|x| [[x, 0], [x, 1]])
            .chain((2..rows).flat_map(|y| (0..columns).map(move |x| [x, y]))),
    );
    let mut filled: BTreeMap<Cell, usize> = BTreeMap::new();
    let mut used = BTreeSet::new();
    // The cards that are still to be tried for each cell so far. The last is tried first.
    let mut corners = Vec::from_iter(part.keys().copied());
    corners.sort_by_key(|card| std::cmp::Reverse((part[card].len(), *card)));
    let mut untried = vec![corners];
    for _ in 0..STEPS_PER_CARD * part.len() {
        let depth = untried.len().checked_sub(1)?;
        if let Some(earlier) = filled.remove(&cells[depth]) {
            used.remove(&earlier);
        }
        let Some(card) = untried[depth].pop() else {
            untried.pop();
            continue;
        };
        filled.insert(cells[depth], card);
        used.insert(card);
        let Some(&next) = cells.get(depth + 1) else {
            return Some(
                filled
                    .into_iter()
                    .map(|(cell, card)| (card, cell))
                    .collect(),
            );
        };
        let beside =
            Vec::from_iter(adjacent(next, size, wraps).filter_map(|cell| filled.get(&cell)));
        let fits = |card: &usize| {
            !used.contains(card) && beside.iter().all(|other| part[card].contains(other))
        };
        let mut candidates = Vec::from_iter(part[*beside.first()?].iter().copied().filter(fits));
        // Cards are mostly listed row by row, so the next in the list belongs to the right, and a
        // later one below.
        let wanted = |card: &usize| {
            let place = part.range(..card).count();
            std::cmp::Reverse(place.abs_diff(next[1] * columns + next[0]))
        };
        candidates.sort_by_cached_key(wanted);
        untried.push(candidates);
    }
    None
}

/// Returns the cells beside `cell` that can be filled before it.
fn adjacent(cell: Cell, size: Cell, wraps: bool) -> impl Iterator<Item = Cell> {
    (0..2).flat_map(move |axis| {
        let closes = wraps && cell[axis] == size[axis] - 1;
        let places = [cell[axis].checked_sub(1), closes.then_some(0)];
        places.into_iter().flatten().map(move |place| {
            let mut other = cell;
            other[axis] = place;
            other
        })
    })
}
