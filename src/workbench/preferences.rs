//! What the workbench remembers between starts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::pane::Pane;
use crate::study::Settings;
use crate::study::views::{ChartTab, TableTab};

const MAX_RECENT_FILES: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The document to open at the next start.
    pub last: Option<DocumentChange>,
    pub recent: Vec<PathBuf>,
    /// The folder that the file dialog starts in.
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
    pub chart_tabs: BTreeMap<Pane, ChartTab>,
    /// The panel that is to come into view.
    #[serde(skip)]
    pub wanted_pane: Option<Pane>,
}

impl Preferences {
    pub fn show_table(&mut self, tab: TableTab) {
        self.table_tab = tab;
        self.wanted_pane = Some(Pane::Tables);
    }

    pub fn show_chart(&mut self, tab: ChartTab) {
        self.chart_tabs.insert(Pane::of(tab), tab);
        self.wanted_pane = Some(Pane::of(tab));
    }

    pub fn remember(&mut self, path: &Path) {
        self.last = Some(DocumentChange::Open(path.to_owned()));
        self.folder = path.parent().map(Path::to_owned);
        self.recent.retain(|recent| recent != path);
        self.recent.insert(0, path.to_owned());
        // A web page cannot open a file again by its name.
        self.recent.truncate(if cfg!(target_arch = "wasm32") {
            0
        } else {
            MAX_RECENT_FILES
        });
    }
}

/// Something that replaces or closes the document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DocumentChange {
    New,
    Open(PathBuf),
    Example(usize),
    Quit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SideTab {
    #[default]
    Palette,
    Outline,
}

#[test]
fn the_preferences_of_the_first_release_are_read_whole() {
    let saved = r#"(last: Some(Example(3)), recent: ["a.ron"], folder: None,
        built_in_file_dialog: true, snapping_off: true,
        search: (method: Anneal, seed: 7, best_only: true, evaluations: Some(9)),
        search_seconds: Some(2.0))"#;
    let expected = Preferences {
        last: Some(DocumentChange::Example(3)),
        recent: vec!["a.ron".into()],
        built_in_file_dialog: true,
        snapping_off: true,
        search: Settings {
            method: crate::study::Method::Anneal,
            seed: 7,
            best_only: true,
            evaluations: Some(9),
        },
        search_seconds: Some(2.0),
        ..Preferences::default()
    };
    assert_eq!(ron::from_str(saved), Ok(expected));
}
