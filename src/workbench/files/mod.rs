//! Asks for files, watches the open file, and keeps a copy of unsaved work.

#[cfg_attr(target_arch = "wasm32", path = "browser_picker.rs")]
pub mod picker;
mod purpose;
pub mod recovery;
mod request;
mod watcher;

pub use purpose::{FilePurpose, slug};
pub use recovery::RecoveredCopy;
pub use watcher::Watcher;
