//! What the workbench remembers between starts.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::files::DocumentChange;
use super::panels::{ChartTab, SideTab, TableTab};
use crate::study::Settings;

const MAX_RECENT_FILES: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub last: Option<DocumentChange>,
    pub recent: Vec<PathBuf>,
    pub folder: Option<PathBuf>,
    pub built_in_file_dialog: bool,
    pub snapping_off: bool,
    pub search: Settings,
    pub search_seconds: Option<f64>,
    #[serde(skip)]
    pub side_tab: SideTab,
    #[serde(skip)]
    pub table_tab: TableTab,
    #[serde(skip)]
    pub chart_tab: ChartTab,
}

impl Preferences {
    pub fn remember(&mut self, path: &Path) {
        self.last = Some(DocumentChange::Open(path.to_owned()));
        self.folder = path.parent().map(Path::to_owned);
        self.recent.retain(|known| known != path);
        self.recent.insert(0, path.to_owned());
        // A page cannot open a file again by its name.
        self.recent.truncate(if cfg!(target_arch = "wasm32") {
            0
        } else {
            MAX_RECENT_FILES
        });
    }
}
