//! Every change to a model, as a named step that the document can undo.

mod application;
mod arrange;
mod attachment;
mod clipboard;
mod error;
mod floorplan;
mod groups;
mod library;
mod references;
mod structure;

pub use application::{
    add_job, add_task, connect_tasks, move_task, rename_job, rename_task, replace_task,
    set_task_name, task_name_refusal,
};
pub use arrange::{Anchor, align, distribute, lay_out, move_cards, nudge};
pub use attachment::{Attachment, attach};
pub use clipboard::{copied, duplicate, paste};
pub use error::EditError;
pub use floorplan::{move_block, replan_floorplan};
pub use groups::{credit_routes, group, replace_group};
pub use library::{add_component, offered_components, strategy_templates};
pub use references::{name_refusal, rename, replace_component, replace_subsystem};
pub use structure::{
    add_function, add_ports, add_subsystem, connect, delete, set_limit, set_port_side,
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
