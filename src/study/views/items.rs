//! The tables, charts and drawings that can be asked for by name.

use super::{ReportBuilder, common};
use crate::analysis::{Assessment, MissingInput, Unavailable};
use crate::report::ReportItem;
use crate::report::redundancy::fault_tree::GroupTooLarge;
use crate::report::table::Table;
use crate::study::{NoDesign, STUDIES, SearchError};

/// A longer table is thinned in the terminal and in the report.
pub const MAX_PRINTED_ROWS: usize = 40;

type ItemResult = Result<ReportItem, ItemError>;

/// A named table, chart or drawing. Its build function is given the largest number of rows to show.
pub struct Item {
    pub(super) name: &'static str,
    pub(super) build: Build,
}

pub(super) enum Build {
    FromDesign(fn(&Assessment, usize) -> ItemResult),
    FromSearch(fn(&ReportBuilder, usize) -> ItemResult),
}

impl Item {
    /// Declares an item that needs only the design's figures.
    pub const fn of_design(
        name: &'static str,
        build: fn(&Assessment, usize) -> ItemResult,
    ) -> Self {
        Self {
            name,
            build: Build::FromDesign(build),
        }
    }

    /// Declares an item that needs a front, a sampling or a campaign, which the report builder runs
    /// or has been given.
    pub const fn of_search(
        name: &'static str,
        build: fn(&ReportBuilder, usize) -> ItemResult,
    ) -> Self {
        Self {
            name,
            build: Build::FromSearch(build),
        }
    }
}

pub struct Section {
    pub title: &'static str,
    /// Whether the section gives the reason for each item that the model cannot supply. Other
    /// sections leave such items out.
    pub is_always_shown: bool,
    pub items: &'static [Item],
}

/// The reason why a report item cannot be built.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ItemError {
    #[error(transparent)]
    Unavailable(#[from] Unavailable),
    #[error(transparent)]
    Search(#[from] SearchError),
    #[error(transparent)]
    FaultTree(#[from] GroupTooLarge),
    #[error(transparent)]
    NoDesign(#[from] NoDesign),
    #[error("The model carries no front; save one with `optimize --study … --save`.")]
    NoSavedFront,
    #[error("The sampling was stopped before it had a result.")]
    SamplingStopped,
    #[error("There is no report item named \"{0}\".")]
    UnknownName(String),
}

impl From<MissingInput> for ItemError {
    fn from(missing: MissingInput) -> Self {
        Self::Unavailable(missing.into())
    }
}

/// Returns the sections of the report, in order.
pub(super) fn sections() -> impl Iterator<Item = &'static Section> {
    let of_studies = STUDIES.iter().flat_map(|study| study.views().sections);
    common::OPENING_SECTIONS
        .iter()
        .chain(of_studies)
        .chain(common::CLOSING_SECTIONS)
}

fn all_items() -> impl Iterator<Item = &'static Item> {
    let extras = STUDIES.iter().flat_map(|study| study.views().extra_items);
    sections()
        .flat_map(|section| section.items)
        .chain(common::EXTRA_ITEMS)
        .chain(extras)
}

pub fn item_names() -> impl Iterator<Item = &'static str> {
    all_items().map(|item| item.name)
}

pub(super) fn find(name: &str) -> Result<&'static Item, ItemError> {
    all_items()
        .find(|item| item.name == name)
        .ok_or_else(|| ItemError::UnknownName(name.to_owned()))
}

/// Builds an item that needs no search.
pub fn item(assessment: &Assessment, name: &str, max_rows: usize) -> ItemResult {
    match find(name)?.build {
        Build::FromDesign(build) => build(assessment, max_rows),
        Build::FromSearch(_) => Err(ItemError::NoSavedFront),
    }
}

/// Returns the named tables that the model has data for, thinned for the terminal.
pub fn printed_tables(assessment: &Assessment, names: &[&str]) -> Vec<Table> {
    let table = |name: &&str| match item(assessment, name, MAX_PRINTED_ROWS) {
        Ok(ReportItem::Table(table)) => Some(table),
        _ => None,
    };
    names.iter().filter_map(table).collect()
}
