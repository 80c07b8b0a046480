//! Automatic layout of the platform. A mesh, a torus and a ring keep their shapes. Any other
//! interconnect lies between a row of the subsystems that compute and a row of memories.

use std::collections::VecDeque;

use super::lattice::{self, Cell};
use super::platform::length_for;
use super::{CARD_SIZE, GRID, Point};
use crate::model::{Kind, Model, names};

/// The distance from one card to the next, across and down.
const PITCH: Point = [CARD_SIZE[0] + 30.0, CARD_SIZE[1] + 70.0];
/// The ratio of width to height that the whole drawing aims for.
const ASPECT: f32 = 1.7;

/// How much higher than a node of a mesh or a ring the cards on it stand.
const LEAF_RISE: f32 = CARD_SIZE[1] + 50.0;
/// The distance from one of those cards to the next. It leaves a lane for a wire.
const LEAF_PITCH: f32 = CARD_SIZE[0] + 50.0;

/// If more processors than this are new, they get the automatic layout instead of joining a row.
const MAX_CARDS_ADDED_TO_ROW: usize = 12;

/// Cards that are placed together. Their corners are relative to the cluster's corner.
struct Cluster {
    cards: Vec<(usize, Point)>,
    size: Point,
}

pub fn lay_out(model: &Model) -> Vec<Point> {
    let clusters = clusters(model);
    let area: f32 = clusters
        .iter()
        .map(|cluster| cluster.size[0] * cluster.size[1])
        .sum();
    let widest = clusters
        .iter()
        .map(|cluster| cluster.size[0])
        .fold(0.0, f32::max);
    let row_width = (area * ASPECT).sqrt().max(widest).max(4.0 * PITCH[0]);
    let mut corners = vec![[0.0; 2]; model.subsystems.len()];
    let mut x = 0.0;
    let mut y = 0.0;
    let mut row_height = 0.0_f32;
    for cluster in clusters {
        if x + cluster.size[0] > row_width {
            x = 0.0;
            y += row_height;
            row_height = 0.0;
        }
        for (card, at) in cluster.cards {
            corners[card] =
                [x + at[0], y + at[1]].map(|coordinate| (coordinate / GRID).round() * GRID);
        }
        x += cluster.size[0];
        row_height = row_height.max(cluster.size[1]);
    }
    corners
}

/// Puts each processor that has no corner into the row of the first placed processor, at the free
/// position nearest to the middle of the placed processors.
pub fn extend_row_of_processors(model: &Model, corners: &mut [Option<Point>]) {
    let (placed, new): (Vec<usize>, Vec<usize>) = model
        .processors()
        .into_iter()
        .partition(|&card| corners[card].is_some());
    let Some([x, y]) = placed
        .first()
        .and_then(|&card| corners[card])
        .filter(|_| new.len() <= MAX_CARDS_ADDED_TO_ROW)
    else {
        return;
    };
    let middle = placed
        .iter()
        .filter_map(|&card| corners[card])
        .map(|at| at[0])
        .sum::<f32>()
        / placed.len() as f32;
    let reach = 2 * MAX_CARDS_ADDED_TO_ROW as i32;
    for card in new {
        let is_free = |at: &Point| {
            corners.iter().flatten().all(|other| {
                [0, 1]
                    .iter()
                    .any(|&axis| (other[axis] - at[axis]).abs() >= CARD_SIZE[axis] + GRID)
            })
        };
        let free_corners = (-reach..=reach)
            .map(|step| [x + step as f32 * PITCH[0], y])
            .filter(is_free);
        corners[card] =
            free_corners.min_by(|a, b| (a[0] - middle).abs().total_cmp(&(b[0] - middle).abs()));
    }
}

fn clusters(model: &Model) -> Vec<Cluster> {
    let count = model.subsystems.len();
    let card_by_name = names::index(model.subsystems.iter().map(|s| &s.name));
    let mut neighbours = vec![Vec::new(); count];
    for connection in &model.connections {
        if let [Some(&a), Some(&b)] = connection
            .ends()
            .map(|end| card_by_name.get(end.0.as_str()))
        {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let is_hub = |card: usize| model.subsystems[card].kind == Kind::Interconnect;
    // The walk goes breadth first from the interconnects, so cards that are wired together end up
    // together.
    let mut order = Vec::new();
    let mut seen = vec![false; count];
    for start in (0..count).filter(|&card| is_hub(card)).chain(0..count) {
        let mut queue = VecDeque::from([start]);
        while let Some(card) = queue.pop_front() {
            if !std::mem::replace(&mut seen[card], true) {
                order.push(card);
                queue.extend(&neighbours[card]);
            }
        }
    }
    let mut placed = vec![false; count];
    let mut clusters = Vec::new();
    let lattices = lattice::find(&neighbours, is_hub);
    for &(card, _) in lattices.iter().flatten() {
        placed[card] = true;
    }
    for nodes in lattices {
        let with_leaves = |(node, cell): (usize, Cell)| {
            let mut leaves = neighbours[node].clone();
            leaves.retain(|&card| !is_hub(card) && !std::mem::replace(&mut placed[card], true));
            (node, cell, leaves)
        };
        clusters.push(tiles(nodes.into_iter().map(with_leaves).collect()));
    }
    for &hub in order.iter().filter(|&&card| is_hub(card)).chain(&order) {
        if std::mem::replace(&mut placed[hub], true) {
            continue;
        }
        let mut is_new_leaf =
            |&card: &usize| !is_hub(card) && !std::mem::replace(&mut placed[card], true);
        let mut leaves: Vec<usize> = neighbours[hub]
            .iter()
            .copied()
            .filter(&mut is_new_leaf)
            .collect();
        leaves.sort_by_key(|&card| (model.subsystems[card].kind, card));
        let computing = leaves
            .iter()
            .filter(|&&card| model.subsystems[card].kind.computes())
            .count();
        clusters.push(cluster_around(hub, &leaves, computing));
    }
    clusters
}

/// Places each node in its cell, with its leaves above it and to its right. The wires between the
/// nodes then have free rows and columns.
fn tiles(nodes: Vec<(usize, Cell, Vec<usize>)>) -> Cluster {
    let most_leaves = nodes.iter().map(|node| node.2.len()).max().unwrap_or(0);
    let (pitch, rise) = match most_leaves {
        0 => ([PITCH[0] + 60.0, PITCH[1]], 0.0),
        _ => (
            [(1 + most_leaves) as f32 * LEAF_PITCH, 2.0 * LEAF_RISE],
            LEAF_RISE,
        ),
    };
    let mut cluster = Cluster {
        cards: Vec::new(),
        size: [0.0; 2],
    };
    for (node, cell, leaves) in nodes {
        let [x, y] = [0, 1].map(|axis| cell[axis] as f32 * pitch[axis]);
        cluster.cards.push((node, [x, y + rise]));
        let beside = |(rank, leaf)| (leaf, [x + (rank + 1) as f32 * LEAF_PITCH, y]);
        (cluster.cards).extend(leaves.into_iter().enumerate().map(beside));
        // The margin leaves room for a frame, and for the wires that close a torus.
        cluster.size = [0, 1].map(|axis| cluster.size[axis].max([x, y][axis] + pitch[axis] + 80.0));
    }
    cluster
}

/// Places `leaves` in rows above and below `hub`. The first `computing` leaves form the upper row,
/// unless the rows would then be too uneven.
fn cluster_around(hub: usize, leaves: &[usize], computing: usize) -> Cluster {
    if leaves.is_empty() {
        return Cluster {
            cards: vec![(hub, [0.0; 2])],
            size: [PITCH[0], CARD_SIZE[1] + 40.0],
        };
    }
    let half = leaves.len().div_ceil(2);
    let (above, below) = leaves.split_at(if computing.abs_diff(half) <= 1 {
        computing
    } else {
        half
    });
    let columns = above.len().max(below.len());
    let width = columns as f32 * PITCH[0];
    // Long rows need more height for their wires to fan out.
    let rise = PITCH[1] + 14.0 * columns.saturating_sub(3).min(20) as f32;
    let mut cards = vec![(
        hub,
        [
            (width - PITCH[0] + CARD_SIZE[0] - length_for(columns, 0)) / 2.0,
            rise,
        ],
    )];
    for (row, y) in [(above, 0.0), (below, 2.0 * rise)] {
        let left = (width - row.len() as f32 * PITCH[0]) / 2.0;
        cards.extend(
            row.iter()
                .enumerate()
                .map(|(column, &card)| (card, [left + column as f32 * PITCH[0], y])),
        );
    }
    Cluster {
        cards,
        size: [width + 40.0, 2.0 * rise + PITCH[1]],
    }
}
