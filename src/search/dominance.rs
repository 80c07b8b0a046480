//! Pareto dominance. Every coordinate is minimized.

use std::cmp::Ordering;

/// Returns whether `a` is at most `b` in every coordinate, which is weak dominance.
pub fn covers<T: PartialOrd>(a: &[T], b: &[T]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

pub fn lexicographic<T: PartialOrd>(a: &[T], b: &[T]) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// Keeps the items that no other item dominates, and sorts them lexicographically. Of equal items,
/// the first is kept.
pub fn retain_front<I, T: PartialOrd + Copy>(items: &mut Vec<I>, point: impl Fn(&I) -> &[T]) {
    items.sort_by(|a, b| lexicographic(point(a), point(b)));
    let mut seen = DominanceIndex::new(items.first().map_or(0, |item| point(item).len() - 1));
    items.retain(|item| seen.insert_if_uncovered(&point(item)[1..]));
}

/// A growing set of points that can tell whether any of them covers a given point.
pub enum DominanceIndex<T> {
    /// With zero coordinates or one, only the smallest point is kept.
    Minimum(Option<Vec<T>>),
    /// With two coordinates, the corners of a staircase are kept, with x rising and y falling.
    Staircase(Vec<(T, T)>),
    /// With more coordinates, the points are kept in k-d trees that merge like the digits of a
    /// binary counter. `loose` holds the points that are not in a tree yet.
    Forest {
        dimensions: usize,
        trees: Vec<Tree<T>>,
        loose: Vec<T>,
    },
}

const LEAF_SIZE: usize = 8;

impl<T: PartialOrd + Copy> DominanceIndex<T> {
    pub fn new(dimensions: usize) -> Self {
        match dimensions {
            0 | 1 => Self::Minimum(None),
            2 => Self::Staircase(Vec::new()),
            _ => Self::Forest {
                dimensions,
                trees: Vec::new(),
                loose: Vec::new(),
            },
        }
    }

    #[inline]
    pub fn covers(&self, point: &[T]) -> bool {
        match self {
            Self::Minimum(minimum) => minimum
                .as_ref()
                .is_some_and(|minimum| covers(minimum, point)),
            Self::Staircase(corners) => {
                let left = corners.partition_point(|corner| corner.0 <= point[0]);
                left > 0 && corners[left - 1].1 <= point[1]
            }
            Self::Forest {
                dimensions,
                trees,
                loose,
            } => {
                loose
                    .chunks_exact(*dimensions)
                    .any(|other| covers(other, point))
                    || trees
                        .iter()
                        .rev()
                        .any(|tree| tree.covers(0, &tree.points, point))
            }
        }
    }

    pub fn insert_if_uncovered(&mut self, point: &[T]) -> bool {
        if self.covers(point) {
            return false;
        }
        match self {
            Self::Minimum(Some(minimum)) => minimum.copy_from_slice(point),
            Self::Minimum(minimum) => *minimum = Some(point.to_vec()),
            Self::Staircase(corners) => {
                let start = corners.partition_point(|corner| corner.0 < point[0]);
                let covered = corners[start..].partition_point(|corner| corner.1 >= point[1]);
                corners.splice(start..start + covered, [(point[0], point[1])]);
            }
            Self::Forest {
                dimensions,
                trees,
                loose,
            } => {
                loose.extend(point);
                if loose.len() == LEAF_SIZE * *dimensions {
                    let mut points = std::mem::take(loose);
                    while let Some(equal) = trees.pop_if(|tree| tree.points.len() == points.len()) {
                        points.extend(equal.points);
                    }
                    trees.push(Tree::new(&points, *dimensions));
                }
            }
        }
        true
    }
}

/// A complete binary tree over `LEAF_SIZE` × 2^n points. `corners` holds the lowest corner of the
/// bounding box of each node, in heap order.
pub struct Tree<T> {
    points: Vec<T>,
    corners: Vec<T>,
}

impl<T: PartialOrd + Copy> Tree<T> {
    fn new(points: &[T], dimensions: usize) -> Self {
        let mut rows: Vec<&[T]> = points.chunks_exact(dimensions).collect();
        let mut corners = Vec::new();
        let mut span = rows.len();
        let mut axis = 0;
        while span >= LEAF_SIZE {
            for node in rows.chunks_exact_mut(span) {
                let lowest = |axis: usize| {
                    node.iter().fold(
                        node[0][axis],
                        |low, row| if row[axis] < low { row[axis] } else { low },
                    )
                };
                corners.extend((0..dimensions).map(lowest));
                node.select_nth_unstable_by(span / 2, |a, b| {
                    lexicographic(&a[axis..=axis], &b[axis..=axis])
                });
            }
            (span, axis) = (span / 2, (axis + 1) % dimensions);
        }
        Self {
            points: rows.concat(),
            corners,
        }
    }

    fn covers(&self, node: usize, rows: &[T], point: &[T]) -> bool {
        let dimensions = point.len();
        if !covers(&self.corners[node * dimensions..][..dimensions], point) {
            return false;
        }
        if rows.len() == LEAF_SIZE * dimensions {
            return rows.chunks_exact(dimensions).any(|row| covers(row, point));
        }
        let (low, high) = rows.split_at(rows.len() / 2);
        self.covers(2 * node + 1, low, point) || self.covers(2 * node + 2, high, point)
    }
}
