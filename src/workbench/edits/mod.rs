//! Every change to a model, as a named step that the document can undo.

mod application;
mod arrange;
mod attachment;
mod cells;
mod clipboard;
mod error;
mod floorplan;
mod groups;
mod library;
mod networks;
mod references;
mod repeat;
mod slots;
mod structure;

pub use application::{
    add_job, add_task, connect_tasks, move_task, rename_job, rename_task, replace_task,
    set_task_name, task_name_refusal,
};
pub use arrange::{
    Anchor, add_waypoint, align, distribute, lay_out, move_cards, nudge, set_waypoint, straighten,
};
pub use attachment::{Attachment, attach};
pub use cells::{CellBlock, Cells, ModeRow, fill_cells};
pub use clipboard::{copied, duplicate, paste};
pub use error::EditError;
pub use floorplan::{move_block, replan_floorplan};
pub use groups::{credit_routes, group, replace_group, set_collapsed};
pub use library::{add_component, offered_components, strategy_templates};
pub use networks::{MAX_CORES, Network, Topology, add_network};
pub use references::{name_refusal, rename, replace_component, replace_subsystem};
pub use repeat::repeat;
pub use slots::move_in_schedule;
pub use structure::{
    WireEnd, add_function, add_ports, add_subsystem, connect, delete, set_limit, set_port_side,
};

use super::selection::Selection;
use crate::model::Model;

/// The new selection, if the edit changes it, or the reason why the edit is refused.
type EditResult = Result<Option<Selection>, EditError>;

pub struct Edit {
    pub label: String,
    /// Successive edits with the same key, such as the keystrokes in a field, undo together.
    pub merge_key: Option<egui::Id>,
    /// Whether the edit changes only the drawing, and no figure.
    pub is_cosmetic: bool,
    pub change: Box<dyn FnOnce(&mut Model) -> EditResult>,
}

impl Edit {
    fn new(
        label: impl Into<String>,
        change: impl FnOnce(&mut Model) -> EditResult + 'static,
    ) -> Self {
        Self {
            label: label.into(),
            merge_key: None,
            is_cosmetic: false,
            change: Box::new(change),
        }
    }

    /// An edit that cannot be refused and keeps the selection.
    pub fn plain(label: impl Into<String>, change: impl FnOnce(&mut Model) + 'static) -> Self {
        Self::new(label, |model| {
            change(model);
            Ok(None)
        })
    }

    fn cosmetic(self) -> Self {
        Self {
            is_cosmetic: true,
            ..self
        }
    }
}
