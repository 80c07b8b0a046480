//! Works out what each column of a table of components holds, and the table's decimal mark.

use super::ComponentsError;
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{CellAddress, Row, key_of, split};
use crate::model::{AREA, COST, POWER};

/// Each entry is a column's key, followed by the other headings that are accepted for the column.
const COLUMNS: &[&[&str]] = &[
    &["name", "component", "component_name", "part", "part_name"],
    &["kind", "type"],
    &["reliability"],
    &["fit", "fit_rate", "failure_rate_fit"],
    &["mttf_hours", "mttf_h"],
    &["shape", "weibull_shape"],
    &["scale_hours", "scale_h", "weibull_scale_hours"],
    &["median_hours", "median_h"],
    &["sigma"],
    &["mttf_years"],
    &["at_celsius"],
    &[COST, "price"],
    &[AREA, "area_mm²"],
    &[POWER],
    &["idle_power_w"],
    &["transient_share"],
    &["multi_bit_share"],
    &["transient_faults_per_s"],
    &["error_factor"],
    &["delay_s"],
    &["instructions"],
    &["logic_blocks"],
    &["size_bytes"],
    &["bandwidth_bits_per_s"],
    &["stored_in"],
    &["note", "notes", "comment", "source", "description"],
];
const TEXT_COLUMNS: [&str; 4] = ["name", "kind", "stored_in", "note"];

pub enum Column {
    BuiltIn(&'static str),
    /// The amount of a resource that the user has named.
    Resource(String),
    Skipped,
}

pub struct ColumnLayout {
    pub columns: Vec<Column>,
    pub headings: Vec<String>,
    /// The decimal mark, if the numbers in the file settle it.
    pub mark: Option<DecimalMark>,
}

fn built_in_key(heading: &str) -> Option<&'static str> {
    let key = key_of(heading);
    COLUMNS
        .iter()
        .find(|names| names.contains(&key.as_str()))
        .map(|names| names[0])
}

pub fn header_and_rows(text: &str) -> Option<(Row, Vec<Row>)> {
    split(text, |cells| {
        ["name", "kind"]
            .iter()
            .all(|&key| cells.iter().any(|cell| built_in_key(cell) == Some(key)))
    })
}

/// Returns whether `text` is a number with a decimal point, and whether it is one with a comma.
fn is_number_by_mark(text: &str) -> [bool; 2] {
    [DecimalMark::Point, DecimalMark::Comma].map(|mark| read_with(text, mark).is_some())
}

impl ColumnLayout {
    pub fn new(
        header: Row,
        rows: &[Row],
        notes: &mut Vec<String>,
    ) -> Result<Self, ComponentsError> {
        let filled_cells = |index: usize| {
            rows.iter()
                .filter_map(move |row| row.cells.get(index))
                .filter(|text| !text.is_empty())
        };
        let mut columns = Vec::new();
        let mut keys = Vec::new();
        let mut needs_point = false;
        let mut needs_comma = false;
        for (index, heading) in header.cells.iter().enumerate() {
            let cell = header.address(index);
            let holds_numbers =
                filled_cells(index).any(|text| is_number_by_mark(text).contains(&true));
            let column = Column::of(heading, cell, holds_numbers)?;
            let key = match &column {
                Column::BuiltIn(key) => key.to_string(),
                Column::Resource(name) => {
                    notes.push(format!(
                        "{cell}: the column \"{heading}\" was read as the resource \"{name}\""
                    ));
                    name.clone()
                }
                Column::Skipped => {
                    if filled_cells(index).next().is_some() {
                        notes.push(format!("{cell}: the column \"{heading}\" was skipped"));
                    }
                    columns.push(column);
                    continue;
                }
            };
            if keys.contains(&key) && key != "note" {
                return Err(ComponentsError::DuplicateColumn { cell, key });
            }
            if !TEXT_COLUMNS.contains(&key.as_str()) {
                for text in filled_cells(index) {
                    let [with_point, with_comma] = is_number_by_mark(text);
                    needs_point |= with_point && !with_comma;
                    needs_comma |= with_comma && !with_point;
                }
            }
            keys.push(key);
            columns.push(column);
        }
        let mark = match (needs_point, needs_comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        };
        Ok(Self {
            columns,
            headings: header.cells,
            mark,
        })
    }

    /// Returns whether the column at `index` is the built-in column `key`.
    pub fn has_key(&self, index: usize, key: &str) -> bool {
        matches!(self.columns[index], Column::BuiltIn(built_in) if built_in == key)
    }
}

impl Column {
    fn of(heading: &str, cell: CellAddress, holds_numbers: bool) -> Result<Self, ComponentsError> {
        if let Some(key) = built_in_key(heading) {
            return Ok(Self::BuiltIn(key));
        }
        if let Some((prefix, resource)) = heading.split_once(':')
            && key_of(prefix) == "uses"
        {
            return Ok(Self::Resource(resource.trim().to_owned()));
        }
        let key = key_of(heading);
        if key.is_empty() || !holds_numbers {
            return Ok(Self::Skipped);
        }
        // A typing error or another unit in a heading must not silently turn a built-in figure
        // into a new resource.
        let first_word = |text: &str| text.split('_').next().unwrap_or_default().to_owned();
        let mut numeric_keys = COLUMNS
            .iter()
            .map(|names| names[0])
            .filter(|built_in| !TEXT_COLUMNS.contains(built_in));
        match numeric_keys.find(|built_in| {
            first_word(built_in) == first_word(&key)
                || strsim::damerau_levenshtein(built_in, &key) <= built_in.len() / 4
        }) {
            Some(nearest) => Err(ComponentsError::MisspeltColumn {
                cell,
                heading: heading.to_owned(),
                key,
                nearest,
            }),
            None => Ok(Self::Resource(key)),
        }
    }
}
