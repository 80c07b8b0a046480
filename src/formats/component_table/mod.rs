//! Components from a table of failure rates, as people keep it in a spreadsheet.

mod columns;
mod error;
pub(super) mod headings;
pub(super) mod kinds;
mod laws;
#[cfg(feature = "workbench")]
pub mod preview;
mod rows;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashSet};

use super::sheet::Sheet;
use crate::model::{Component, Element, Kind, Model, Severity, names, validate};
use columns::ColumnLayout;
pub use error::ComponentsError;
use rows::RowReader;

/// The meaning of a column, or of a kind, that is to be left out.
pub const SKIP: &str = "skip";
const MAX_ERRORS: usize = 100;

/// What the user has said about a table that cannot be read by its headings alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableChoices {
    pub sheet: Option<String>,
    /// A heading or a column's letter, and the heading to read in its place.
    pub columns: Vec<(String, String)>,
    /// A text in the column of kinds, and its kind, or `None` to skip those rows. The empty text
    /// stands for every row whose kind is not known otherwise.
    pub kinds: Vec<(String, Option<Kind>)>,
}

/// The components of a table so far.
struct Reading<'a> {
    model: &'a Model,
    choices: &'a TableChoices,
    /// Each component with its line, and the index of the model's component that it changes.
    read: Vec<(Component, u64, Option<usize>)>,
    notes: Vec<String>,
    /// How the words in the column of kinds were understood.
    kind_words: BTreeSet<String>,
}

/// Adds the table's components to `model`. One that the model has changes only in what its row
/// states. Returns notes for the user, or lists the faulty rows and leaves the model as it was.
pub fn merge_into(
    sheets: &[Sheet],
    choices: &TableChoices,
    model: &mut Model,
) -> Result<Vec<String>, Vec<ComponentsError>> {
    let mut reading = Reading {
        model,
        choices,
        read: Vec::new(),
        notes: Vec::new(),
        kind_words: BTreeSet::new(),
    };
    let layout = &reading.layout(sheets).map_err(|error| vec![error])?;
    let rows = layout.listing.rows.iter();
    let mut errors =
        Vec::from_iter(rows.filter_map(|row| reading.add(RowReader { layout, row }).err()));
    errors.extend(reading.invalid());
    if reading.read.is_empty() && errors.is_empty() {
        errors.push(ComponentsError::NoRows);
    }
    if !errors.is_empty() {
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }
    let Reading {
        read,
        mut notes,
        kind_words,
        ..
    } = reading;
    if !kind_words.is_empty() {
        notes.push(format!("Read {}", Vec::from_iter(kind_words).join(", ")));
    }
    let before = model.components.len();
    let mut changed = Vec::new();
    for (part, _, existing) in read {
        match existing {
            Some(index) => {
                changed.push(part.name.clone());
                model.components[index] = part;
            }
            None => model.components.push(part),
        }
    }
    let added = model.components.len() - before;
    let summary = format!(
        "Added {added} component{}",
        if added == 1 { "" } else { "s" }
    );
    notes.push(if changed.is_empty() {
        summary
    } else {
        format!("{summary} and updated {}", changed.join(", "))
    });
    Ok(notes)
}

impl Reading<'_> {
    fn layout<'s>(&mut self, sheets: &'s [Sheet]) -> Result<ColumnLayout<'s>, ComponentsError> {
        let filled = Vec::from_iter(
            sheets
                .iter()
                .filter(|sheet| !sheet.rows.is_empty())
                .filter_map(Sheet::name),
        );
        if let Some(name) = self
            .choices
            .sheet
            .as_ref()
            .filter(|name| !filled.contains(&name.as_str()))
        {
            return Err(ComponentsError::NoSuchSheet {
                name: name.clone(),
                known: filled.join(", "),
            });
        }
        let listing = columns::find(sheets, self.choices).ok_or(ComponentsError::NoHeader)?;
        if let Some(name) = listing
            .sheet
            .name()
            .filter(|_| filled.len() > 1 && self.choices.sheet.is_none())
        {
            self.notes
                .push(format!("Read only the sheet \"{name}\" (--sheet)"));
        }
        let mut layout = ColumnLayout::new(listing, self.choices);
        layout.settle(self.choices, &mut self.notes)?;
        Ok(layout)
    }

    fn add(&mut self, row: RowReader) -> Result<(), ComponentsError> {
        let line = row.row.line;
        let mut note = |text: String| self.notes.push(format!("Row {line} {text}"));
        if let Some(reason) = row.reason_to_skip() {
            note(format!("{reason}, and was skipped"));
            return Ok(());
        }
        row.check_headings()?;
        let name = row.name()?;
        let library = &self.model.components;
        let index = names::position_in_any_case(name, library.iter().map(|part| &part.name));
        let existing = index.map(|index| &library[index]);
        let Some(kind) = row.kind(self.choices, existing.map(|part| part.kind))? else {
            note("was skipped for its kind".to_owned());
            return Ok(());
        };
        let (law, wear) = row.laws()?;
        let failure = law.or(wear.map(|wear| wear.law()));
        let mut part = match (existing, failure) {
            (Some(existing), _) => Component {
                kind,
                ..existing.clone()
            },
            (None, Some(failure)) => Component::new(name, kind, failure),
            (None, None) => {
                return Err(ComponentsError::NotOneFailureLaw {
                    line,
                    name: name.to_owned(),
                });
            }
        };
        if law.is_some() && wear.is_none() && part.failure.wear().is_some() {
            note(format!("replaces the wear-out law of \"{}\"", part.name));
        }
        if law.is_some() || part.wear_out.is_some() {
            part.failure = law.unwrap_or(part.failure);
            part.wear_out = wear.or(part.wear_out);
        } else {
            part.failure = failure.unwrap_or(part.failure);
        }
        row.set_figures(&mut part)?;
        let quantity = row.quantity()?;
        if quantity > 1.0 {
            note(format!(
                "became one component with the failure rate and the resources of {quantity} parts"
            ));
        }
        let word = row.kind_text();
        if !word.is_empty() && !word.eq_ignore_ascii_case(kind.name()) {
            self.kind_words
                .insert(format!("\"{word}\" as {}", kind.with_article()));
        }
        self.read.push((part, line, index));
        Ok(())
    }

    /// Returns what the model's validation refuses in the components themselves.
    fn invalid(&self) -> Vec<ComponentsError> {
        let named: HashSet<&String> = self.read.iter().map(|(part, ..)| &part.name).collect();
        // `stored_in` names a subsystem, which is checked with the whole model.
        let read = self.read.iter().map(|(part, ..)| Component {
            stored_in: None,
            ..part.clone()
        });
        let others = self
            .model
            .components
            .iter()
            .filter(|part| !named.contains(&part.name));
        let library = Model {
            components: read.chain(others.cloned()).collect(),
            ..Model::default()
        };
        let error = |problem: crate::model::Problem| match (problem.element, problem.severity) {
            (Element::Component(index), Severity::Error) => Some(ComponentsError::Invalid {
                line: self.read.get(index)?.1,
                message: problem.message,
            }),
            _ => None,
        };
        validate(&library).into_iter().filter_map(error).collect()
    }
}

/// Reads a text into an empty library.
#[cfg(test)]
pub fn read(text: &str) -> Result<Vec<Component>, Vec<ComponentsError>> {
    let mut model = Model::default();
    merge_into(
        &super::sheet::of_text(text),
        &TableChoices::default(),
        &mut model,
    )?;
    Ok(model.components)
}
