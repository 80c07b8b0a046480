//! How a study is shown. A study declares its views as data, and the window, the terminal and the
//! report draw them.

mod builder;
mod common;
mod items;
mod status;
#[cfg(test)]
mod tests;

use serde_json::Value;

use super::{FrontView, Limit, STUDIES};
use crate::analysis::Assessment;

use crate::report::diagram::Sheet;
use crate::report::table::Cell;
use crate::report::{mission, safety};
pub use builder::ReportBuilder;
pub use common::{MISSION_TABLES, SAFETY_TABLES, UPGRADES_TABLE};
pub use items::{Item, ItemError, MAX_PRINTED_ROWS, Section, item, item_names, printed_tables};
pub use status::{ShownDesign, StatusFigure, mission_status, safety_status};

pub struct Views {
    /// The drawing that the canvas shows when the study is chosen.
    pub sheet: Sheet,
    /// The editor that adds the study's fields and card figures to the workbench, if there is one.
    pub editor: Option<Editor>,
    /// The tabs below the canvas. The tabs that all studies share come after these.
    pub table_tabs: &'static [TableTab],
    /// The tabs beside the canvas, with their titles.
    pub chart_tabs: &'static [(ChartTab, &'static str)],
    /// The chart tab that is selected when the study is chosen. With `None`, the selected tab
    /// stays.
    pub opening_chart: Option<ChartTab>,
    /// The text that is shown in place of the front before the first search.
    pub invitation: &'static str,
    pub limit_field: LimitField,
    /// Returns the study's own figures, which follow the mission's in the status bar.
    pub status: fn(ShownDesign) -> Vec<StatusFigure>,
    pub front: FrontFormat,
    /// The study's sections of the report. Each of their items can also be exported by name.
    pub sections: &'static [Section],
    /// Items that can be exported, but are not in the report.
    pub extra_items: &'static [Item],
    /// The names of the tables that `evaluate` prints.
    pub evaluate_tables: &'static [&'static str],
    /// The names of the tables that `optimize` prints about the best design.
    pub best_design_tables: &'static [&'static str],
    /// Adds the study's keys to the JSON of an evaluation.
    pub add_json: fn(&Assessment, &mut Value),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Editor {
    Lifetime,
    SoftErrors,
    WholeSystem,
}

/// A tab below the canvas. [`Self::Item`] shows any table; the other tabs are interactive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TableTab {
    #[default]
    Reliability,
    Functions,
    Importance,
    CutSets,
    Fmeda,
    Upgrades,
    Designs,
    Compare,
    Library,
    Problems,
    Gantt,
    Floorplan,
    Registers,
    /// A table of the last fault-injection campaign.
    Campaign(CampaignTab),
    /// The title of the tab, and the name of the report item that it shows.
    Item(&'static str, &'static str),
}

impl TableTab {
    pub fn title(self) -> &'static str {
        match self {
            Self::Reliability => "Reliability",
            Self::Functions => "Functions",
            Self::Importance => "Importance",
            Self::CutSets => "Cut sets",
            Self::Fmeda => "FMEDA",
            Self::Upgrades => "Upgrades",
            Self::Designs => "Designs",
            Self::Compare => "Compare",
            Self::Library => "Library",
            Self::Problems => "Problems",
            Self::Gantt => "Gantt",
            Self::Floorplan => "Floorplan",
            Self::Registers => "Registers",
            Self::Campaign(tab) => tab.title(),
            Self::Item(title, _) => title,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum CampaignTab {
    Outcomes,
    Visibility,
    Functions,
    Lines,
    Modules,
    Bits,
    Listed,
    Builds,
}

impl CampaignTab {
    fn title(self) -> &'static str {
        match self {
            Self::Outcomes => "Outcomes",
            Self::Visibility => "Injection",
            Self::Functions => "By function",
            Self::Lines => "By line",
            Self::Modules => "By module",
            Self::Bits => "By bit",
            Self::Listed => "Listed",
            Self::Builds => "Builds",
        }
    }
}

/// A chart beside the canvas. [`Self::Item`] shows a chart of soft errors from the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChartTab {
    Front,
    /// The front in parallel coordinates.
    Objectives,
    Causes,
    Survival,
    Mttf,
    Convergence,
    Uncertainty,
    LifetimeSurvival,
    Pnr,
    Workloads,
    /// The upsets of a design that fail, by register and time.
    FailureMap,
    /// The name of the report item that the tab shows.
    Item(&'static str),
}

/// The toolbar's field for the limit that the study is most often given.
pub struct LimitField {
    pub limit: Limit,
    /// The field's name for screen readers.
    pub label: &'static str,
    pub caption: &'static str,
}

/// How the points of a front are written. The `usize` argument is the index of a point.
pub struct FrontFormat {
    pub title: &'static str,
    pub headings: fn(FrontView) -> Vec<String>,
    pub cells: fn(FrontView, usize) -> Vec<Cell>,
    pub json: fn(FrontView, usize) -> Value,
    /// Whether the JSON has the key `front_complete`.
    pub can_be_proven_complete: bool,
}

impl FrontFormat {
    /// A format with one column and one JSON key for each metric, followed by the design's
    /// description.
    pub const PLAIN: Self = Self {
        title: "Designs",
        headings: |view| view.plain_headings(),
        cells: |view, point| view.plain_cells(point),
        json: |view, point| view.plain_json(point),
        can_be_proven_complete: false,
    };
}

/// Returns the JSON of a design, with the keys of every study that the model has data for.
pub fn evaluation_json(assessment: &Assessment) -> Value {
    let mut json = Value::Null;
    for study in STUDIES {
        (study.views().add_json)(assessment, &mut json);
    }
    if let (Ok(figures), Ok(system)) = (assessment.mission_result(), assessment.system()) {
        json["mission"] = mission::json(figures, &system.platform);
    }
    if let Ok((hardware, fmeda)) = assessment.safety_result() {
        json["safety"] = safety::json(&hardware.platform, fmeda);
    }
    json
}
