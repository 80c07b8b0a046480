//! The things that a report shows and that can be exported one by one.

use super::chart::Chart;
use super::figure;
use super::table::Table;
use super::workbook::Workbook;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum ReportItem {
    Table(Table),
    Chart(Chart),
    /// A diagram, as SVG text.
    Drawing(String),
    Statements(Vec<String>),
    /// The text of a HotSpot floorplan.
    Floorplan(String),
    /// The XML of an Open-PSA fault tree.
    FaultTree(String),
    Workbook(Workbook),
}

#[derive(Debug, thiserror::Error)]
pub enum EncodeError {
    #[error(
        "this cannot be written as \"{given}\"; end the file name in .{}",
        allowed.join(" or .")
    )]
    WrongExtension {
        given: String,
        allowed: &'static [&'static str],
    },
    /// Each of the drawing library's backends has its own type of error, so only the text is kept.
    #[error("the chart cannot be drawn: {0}")]
    Drawing(String),
    #[error("the image cannot be encoded: {0}")]
    Png(#[from] png::EncodingError),
    #[error("the workbook cannot be written: {0}")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
}

impl From<Table> for ReportItem {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl From<Chart> for ReportItem {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl ReportItem {
    /// Returns the file extensions that this item can be written as, with the default first.
    pub fn formats(&self) -> &'static [&'static str] {
        match self {
            Self::Table(_) => &["csv"],
            Self::Chart(_) => &["svg", "png"],
            Self::Drawing(_) => &["svg"],
            Self::Statements(_) => &["txt"],
            Self::Floorplan(_) => &["flp"],
            Self::FaultTree(_) => &["xml"],
            Self::Workbook(_) => &["xlsx", "csv"],
        }
    }

    pub fn encode(&self, extension: &str) -> Result<Vec<u8>, EncodeError> {
        match (self, extension.to_lowercase().as_str()) {
            // Without a byte-order mark, spreadsheets read UTF-8 in a legacy code page.
            (Self::Table(table), "csv") => Ok(format!("\u{feff}{}", table.to_csv()).into_bytes()),
            (Self::Workbook(book), "csv") => Ok(format!("\u{feff}{}", book.csv()).into_bytes()),
            (Self::Workbook(book), "xlsx") => Ok(book.xlsx()?),
            (Self::Chart(chart), "svg") => figure::svg(chart).map(String::into_bytes),
            (Self::Chart(chart), "png") => figure::png(chart),
            (Self::Drawing(text), "svg")
            | (Self::Floorplan(text), "flp")
            | (Self::FaultTree(text), "xml") => Ok(text.clone().into_bytes()),
            (Self::Statements(lines), "txt") => Ok((lines.join("\n") + "\n").into_bytes()),
            _ => Err(EncodeError::WrongExtension {
                given: extension.to_owned(),
                allowed: self.formats(),
            }),
        }
    }
}
