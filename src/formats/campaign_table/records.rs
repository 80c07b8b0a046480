//! Reads the rows of a campaign's table, and checks each row by itself.

use std::collections::HashMap;

use super::CampaignError;
use crate::formats::number::{DecimalMark, read_with};
use crate::formats::sheet::{CellAddress, Listing, Row, Sheet, decimal_mark, key_of, unguarded};

/// Each entry is a column's key, followed by the other headings that are accepted for the column.
const COLUMNS: &[&[&str]] = &[
    &["core", "processor"],
    &["register", "signal"],
    &["bits", "size", "width"],
    &["active_cycles", "active"],
    &["injected", "injected_errors", "injections"],
    &["visible", "visible_errors"],
    &["corrupting", "corrupted", "failures"],
    &["busy_cycles"],
    &["cycles", "observed_cycles"],
];

/// One row of the table. A count is `None` if its cell is empty or its column is absent.
pub struct Record<'a> {
    pub line: u64,
    pub core: &'a str,
    pub register: &'a str,
    pub bits: Option<f64>,
    pub active_cycles: Option<f64>,
    pub injected: Option<f64>,
    pub visible: Option<f64>,
    pub corrupting: Option<f64>,
    pub busy_cycles: Option<f64>,
    pub cycles: Option<f64>,
}

pub struct ColumnLayout {
    /// The index of each column that the header has, by the column's key.
    indices: HashMap<&'static str, usize>,
    header_width: usize,
    /// The decimal mark, if the counts in the table settle it.
    mark: Option<DecimalMark>,
}

fn column_key(heading: &str) -> Option<&'static str> {
    let key = key_of(heading);
    COLUMNS
        .iter()
        .find(|names| names.contains(&key.as_str()))
        .map(|names| names[0])
}

/// Returns the key of the column that `heading` seems to be a misspelling of.
fn similar_key(heading: &str) -> Option<&'static str> {
    let typed = key_of(heading);
    COLUMNS
        .iter()
        .map(|names| names[0])
        .find(|key| strsim::damerau_levenshtein(key, &typed) <= key.len() / 4)
}

/// Returns the first table that has the columns of a campaign.
pub fn listing(sheets: &[Sheet]) -> Option<Listing<'_>> {
    let is_header = |row: &Row| {
        ["core", "register"]
            .iter()
            .all(|&key| row.cells.iter().any(|cell| column_key(cell) == Some(key)))
    };
    sheets.iter().find_map(|sheet| sheet.listing(is_header))
}

fn count_with(text: &str, mark: DecimalMark) -> Option<f64> {
    read_with(text, mark)
        .filter(|value| value.fract() == 0.0 && *value >= 0.0 && !text.ends_with('%'))
}

/// A count is a whole number, which usually settles whether a point or a comma is the decimal mark.
fn read_count(
    text: &str,
    cell: CellAddress,
    mark: Option<DecimalMark>,
) -> Result<f64, CampaignError> {
    if let Some(count) = mark.and_then(|mark| count_with(text, mark)) {
        return Ok(count);
    }
    match (
        count_with(text, DecimalMark::Point),
        count_with(text, DecimalMark::Comma),
    ) {
        (Some(with_point), Some(with_comma)) if with_point != with_comma => {
            Err(CampaignError::AmbiguousCount {
                cell,
                text: text.to_owned(),
                with_point,
                with_comma,
            })
        }
        (Some(value), _) | (_, Some(value)) => Ok(value),
        (None, None) => Err(CampaignError::NotACount {
            cell,
            text: text.to_owned(),
        }),
    }
}

impl ColumnLayout {
    pub fn new(
        Listing { header, rows, .. }: &Listing,
        notes: &mut Vec<String>,
    ) -> Result<Self, CampaignError> {
        let mut indices = HashMap::new();
        for (index, heading) in header.cells.iter().enumerate() {
            if heading.is_empty() {
                continue;
            }
            let cell = header.address(index);
            if let Some(key) = column_key(heading) {
                if indices.insert(key, index).is_some() {
                    return Err(CampaignError::DuplicateColumn { cell, key });
                }
            } else if let Some(nearest) = similar_key(heading) {
                return Err(CampaignError::MisspeltColumn {
                    cell,
                    heading: heading.clone(),
                    nearest,
                });
            } else {
                notes.push(format!("{cell}: the column \"{heading}\" was skipped"));
            }
        }
        let counted = indices
            .iter()
            .filter(|(key, _)| !["core", "register"].contains(key));
        let counts = counted.flat_map(|(_, &index)| rows.iter().map(move |row| row.text(index)));
        Ok(Self {
            mark: decimal_mark(counts, |text, mark| count_with(text, mark).is_some()),
            indices,
            header_width: header.cells.len(),
        })
    }

    pub fn record<'a>(&self, row: &'a Row) -> Result<Record<'a>, CampaignError> {
        if let Some(extra) =
            (self.header_width..row.cells.len()).find(|&index| !row.cells[index].is_empty())
        {
            return Err(CampaignError::NoHeading {
                cell: row.address(extra),
            });
        }
        let line = row.line;
        let filled_cell = |key: &str| {
            let index = *self.indices.get(key)?;
            let text = row.cells.get(index).filter(|text| !text.is_empty())?;
            Some((text, row.address(index)))
        };
        let count = |key| {
            filled_cell(key)
                .map(|(text, cell)| read_count(text, cell, self.mark))
                .transpose()
        };
        let name = |key| {
            filled_cell(key)
                .map(|(text, _)| unguarded(text))
                .ok_or(CampaignError::EmptyName { line, key })
        };
        let record = Record {
            line,
            bits: count("bits")?,
            active_cycles: count("active_cycles")?,
            injected: count("injected")?,
            visible: count("visible")?,
            corrupting: count("corrupting")?,
            busy_cycles: count("busy_cycles")?,
            cycles: count("cycles")?,
            core: name("core")?,
            register: name("register")?,
        };
        record.check_counts()?;
        Ok(record)
    }
}

impl Record<'_> {
    /// Corrupting errors are a part of the visible errors, which are a part of the injected errors.
    fn check_counts(&self) -> Result<(), CampaignError> {
        let line = self.line;
        for ((part, part_key), (whole, whole_key)) in [
            ((self.visible, "visible"), (self.injected, "injected")),
            ((self.corrupting, "corrupting"), (self.visible, "visible")),
        ] {
            match (part, whole) {
                (Some(part), Some(whole)) if part > whole => {
                    return Err(CampaignError::PartExceedsWhole {
                        line,
                        register: self.register.to_owned(),
                        part_key,
                        part,
                        whole_key,
                        whole,
                    });
                }
                (Some(_), None) => {
                    return Err(CampaignError::PartWithoutWhole {
                        line,
                        register: self.register.to_owned(),
                        part_key,
                        whole_key,
                    });
                }
                _ => {}
            }
        }
        if self.injected.is_some_and(|injected| injected > 0.0) && self.visible.is_none() {
            return Err(CampaignError::NoVisibleCount {
                line,
                register: self.register.to_owned(),
            });
        }
        Ok(())
    }
}
