//! The start of a table and how it would be read, for a user who is to assign its columns and kinds.

use super::columns::{Column, ColumnLayout, find};
use super::headings::{KIND, keys};
use super::kinds::kind_of;
use super::rows::RowReader;
use super::{SKIP, TableChoices};
use crate::formats::sheet::Sheet;

const SHOWN_ROWS: usize = 5;
const MAX_KIND_WORDS: usize = 50;

pub struct PreviewColumn {
    pub heading: String,
    /// What the column is read as, or `None` if that is not known.
    pub meaning: Option<String>,
    pub cells: Vec<String>,
}

pub struct Preview {
    pub sheet: Option<String>,
    pub columns: Vec<PreviewColumn>,
    /// The kinds that are not known. An empty text stands for the rows that state no kind.
    pub unknown_kinds: Vec<String>,
}

/// What a user may choose as the meaning of a column.
pub fn meanings() -> Vec<&'static str> {
    let mut all = Vec::from_iter(keys());
    all.splice(5..5, ["λ (1/h)", "λ (per million hours)", "MTBF (years)"]);
    all.insert(0, SKIP);
    all
}

impl Preview {
    /// Returns `None` if there is no row that could be a header.
    pub fn of(sheets: &[Sheet], choices: &TableChoices) -> Option<Self> {
        let layout = &ColumnLayout::new(find(sheets, choices)?, choices);
        let column = |(index, column): (usize, &Column)| PreviewColumn {
            heading: layout.headings[index].clone(),
            meaning: match column {
                Column::Field(field) => field.factor.map(|_| field.key.to_owned()),
                Column::Resource(name) => Some(format!("uses:{name}")),
                Column::Unknown if layout.filled_cells(index).next().is_some() => None,
                Column::Skipped | Column::Unknown => Some(SKIP.to_owned()),
            },
            cells: layout
                .listing
                .rows
                .iter()
                .take(SHOWN_ROWS)
                .map(|row| row.text(index).to_owned())
                .collect(),
        };
        let mut unknown_kinds = Vec::new();
        for &row in &layout.listing.rows {
            let reader = RowReader { layout, row };
            let text = reader.cell(KIND).map_or("", |(_, text)| text).to_owned();
            let is_new = kind_of(&text).is_none()
                && reader.reason_to_skip().is_none()
                && !unknown_kinds.contains(&text);
            if is_new && unknown_kinds.len() < MAX_KIND_WORDS {
                unknown_kinds.push(text);
            }
        }
        Some(Self {
            sheet: layout.listing.sheet.name().map(str::to_owned),
            columns: layout.columns.iter().enumerate().map(column).collect(),
            unknown_kinds,
        })
    }
}
