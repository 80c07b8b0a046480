//! The things that a report shows and that can be exported one by one.

use super::chart::Chart;
use super::figure;
use super::table::Table;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum ReportItem {
    Table(Table),
    Chart(Chart),
    /// SVG text.
    Drawing(String),
    Statements(Vec<String>),
    /// The text of a HotSpot floorplan.
    Floorplan(String),
}

/// A part of the report.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct ReportSection {
    pub title: String,
    pub items: Vec<ReportItem>,
}

impl ReportItem {
    /// The file extensions it can be written as, the usual one first.
    pub fn formats(&self) -> &'static [&'static str] {
        match self {
            Self::Table(_) => &["csv"],
            Self::Chart(_) => &["svg", "png"],
            Self::Drawing(_) => &["svg"],
            Self::Statements(_) => &["txt"],
            Self::Floorplan(_) => &["flp"],
        }
    }

    pub fn encode(&self, extension: &str) -> Result<Vec<u8>, String> {
        match (self, extension.to_lowercase().as_str()) {
            // Without a byte-order mark, spreadsheets read UTF-8 in a legacy code page.
            (Self::Table(table), "csv") => Ok(format!("\u{feff}{}", table.to_csv()).into_bytes()),
            (Self::Chart(chart), "svg") => figure::svg(chart).map(String::into_bytes),
            (Self::Chart(chart), "png") => figure::png(chart),
            (Self::Drawing(text), "svg") | (Self::Floorplan(text), "flp") => {
                Ok(text.clone().into_bytes())
            }
            (Self::Statements(lines), "txt") => Ok((lines.join("\n") + "\n").into_bytes()),
            _ => Err(format!(
                "this cannot be written as \"{extension}\"; end the file name in .{}",
                self.formats().join(" or .")
            )),
        }
    }
}
