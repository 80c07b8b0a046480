//! Edits of the blocks on the die.

use super::{Edit, EditError};
use crate::model::Block;

/// A block that is dropped this near to another block's edge lines up with that edge.
const SNAP_MM: f64 = 0.15;
/// A block that lines up with no edge is placed on a grid with this many steps in a millimetre.
const GRID_STEPS_PER_MM: f64 = 100.0;
/// Every position is rounded to this many steps in a millimetre, to drop floating-point noise.
const ROUNDING_STEPS_PER_MM: f64 = 1e4;

/// Pins the block at its new place. If it overlaps an unpinned block, the floorplanner places all
/// unpinned blocks again.
pub fn move_block(mut blocks: Vec<Option<Block>>, moved: usize, by: [f64; 2]) -> Edit {
    Edit::new("Move block", move |model| {
        let Some(old) = blocks[moved].take() else {
            return Ok(None);
        };
        let place = |axis: usize| {
            let wanted = old.low()[axis] + by[axis];
            let length = old.high()[axis] - old.low()[axis];
            let edges = blocks
                .iter()
                .flatten()
                .flat_map(|other| [other.low()[axis], other.high()[axis]])
                .flat_map(|edge| [edge, edge - length]);
            let nearest = edges
                .min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()))
                .filter(|edge| (edge - wanted).abs() <= SNAP_MM);
            let on_grid = (wanted * GRID_STEPS_PER_MM).round() / GRID_STEPS_PER_MM;
            (nearest.unwrap_or(on_grid) * ROUNDING_STEPS_PER_MM).round() / ROUNDING_STEPS_PER_MM
        };
        let new = Block {
            x_mm: place(0),
            y_mm: place(1),
            pinned: true,
            ..old
        };
        if let Some(pinned) = blocks
            .iter()
            .position(|other| other.is_some_and(|other| other.pinned && other.overlaps(&new)))
        {
            return Err(EditError::BlockPinned(
                model.subsystems[pinned].name.clone(),
            ));
        }
        let is_in_the_way = blocks.iter().flatten().any(|other| other.overlaps(&new));
        for (subsystem, block) in model.subsystems.iter_mut().zip(blocks) {
            subsystem.block = block.filter(|block| block.pinned || !is_in_the_way);
        }
        model.subsystems[moved].block = Some(new);
        Ok(None)
    })
}

pub fn replan_floorplan() -> Edit {
    Edit::plain("Plan anew", |model| {
        for subsystem in &mut model.subsystems {
            subsystem.block = None;
        }
    })
}
