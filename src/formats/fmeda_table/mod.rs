//! Failure modes from an FMEDA sheet, as people keep it in a spreadsheet.

mod cells;
mod columns;
mod error;
mod rates;
mod rows;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use super::component_table::kinds::kind_of;
use super::number::{exact, read_typed};
use super::sheet::{Row, key_of};
use crate::model::safety::assumed_modes;
use crate::model::{
    Asil, Component, FailureLaw, FailureMode, Kind, Model, Range, Subsystem, names,
};
use crate::wording::listed;
use cells::Cells;
pub use columns::layouts;
use columns::{Field, Layout};
pub use error::FmedaError;
use rows::{Reader, SheetPart};

const MAX_ERRORS: usize = 100;

/// Returns the rate of one part, and its modes.
fn settled(
    part: &SheetPart,
    notes: &mut Vec<String>,
) -> Result<(f64, Vec<FailureMode>), FmedaError> {
    if part.records.is_empty() {
        let [permanent, transient] = part.unused_fits();
        let fit = permanent + transient;
        if part.is_related == Some(true) {
            notes.push(format!(
                "\"{}\" has no failure modes, so all its faults count as dangerous",
                part.name()
            ));
        }
        return Ok((
            fit,
            assumed_modes(transient / fit.max(f64::MIN_POSITIVE), true),
        ));
    }
    let (fit, shares) = rates::of_part(&part.name(), &part.records, notes)?;
    let mut taken = HashSet::new();
    let mut modes = Vec::new();
    for (record, share) in part.records.iter().zip(shares) {
        let mut name = record.mode.name.clone();
        if taken.contains(&name) && record.mode.transient {
            name += " (transient)";
        }
        let name = names::fresh(&name, |name| taken.contains(name));
        taken.insert(name.clone());
        modes.push(FailureMode {
            name,
            share,
            ..record.mode.clone()
        });
    }
    Ok((fit, modes))
}

/// Takes the life and the safety level from labelled cells above the header.
fn read_title(layout: &Layout, model: &mut Model, notes: &mut Vec<String>) {
    let listing = &layout.listing;
    let above = listing
        .sheet
        .rows
        .iter()
        .take_while(|row| row.line < listing.header.line);
    let mut has_life = false;
    for row in above {
        for ((_, label), (_, value)) in row.filled().zip(row.filled().skip(1)) {
            let hours = read_typed(value)
                .ok()
                .filter(|&hours| Range::Positive.refusal(hours).is_none());
            match (key_of(label).as_str(), hours) {
                ("asil" | "target_asil", _) => model.safety.asil = Asil::named(value),
                (
                    "lifetime_h" | "lifetime_hours" | "operating_hours" | "mission_hours",
                    Some(hours),
                ) => {
                    (model.mission_hours, has_life) = (hours, true);
                }
                _ => {}
            }
        }
    }
    notes.extend(
        model
            .safety
            .asil
            .map(|asil| format!("Read {asil} as the level to reach")),
    );
    let verb = if has_life { "Read" } else { "Assumed" };
    notes.push(format!(
        "{verb} a life of {} hours, on which the PMHF depends",
        exact(model.mission_hours)
    ));
}

/// Says what was left out, and what was assumed for want of a column.
fn note_omissions(layout: &Layout, reader: &Reader, totals: &[&Row], notes: &mut Vec<String>) {
    let header = layout.listing.header;
    let is_read = |index: usize| layout.columns.iter().any(|column| column.index == index);
    let unread = Vec::from_iter(
        header
            .filled()
            .filter(|(index, _)| !is_read(*index))
            .map(|(_, text)| text),
    );
    if !unread.is_empty() {
        notes.push(format!("Skipped the columns {}", listed(&unread)));
    }
    let mut lines = Vec::from_iter(
        totals
            .iter()
            .map(|row| row.line)
            .chain(reader.skipped_lines.clone()),
    );
    lines.sort_unstable();
    let lines = Vec::from_iter(lines.iter().map(u64::to_string));
    if !lines.is_empty() {
        let lines = listed(&Vec::from_iter(lines.iter().map(String::as_str)));
        notes.push(format!(
            "Skipped the rows {lines}, which hold totals or no failure mode"
        ));
    }
    let has_kinds = layout.has_kinds_side_by_side();
    for (field, is_needed, assumption) in [
        (Field::Type, !has_kinds, "all faults are permanent"),
        (Field::Alone, true, "every mode can violate the goal alone"),
        (Field::Coverage, true, "no fault is covered"),
        (Field::LatentCoverage, true, "no latent fault is found"),
    ] {
        if is_needed && reader.column(field, false).is_none() {
            notes.push(format!(
                "Assumed that {assumption}, as no column states \"{}\"",
                field.name()
            ));
        }
    }
}

/// Gives the modes to the model's component of the part's name, or else to a new subsystem.
fn add_parts(
    parts: Vec<(&SheetPart, f64, Vec<FailureMode>)>,
    counts_quantity: bool,
    model: &mut Model,
    notes: &mut Vec<String>,
) {
    let mut taken: HashSet<String> = model
        .member_names()
        .chain(model.components.iter().map(|c| &c.name))
        .cloned()
        .collect();
    let mut unchanged = Vec::from_iter(0..model.components.len());
    let mut changed = Vec::new();
    for (part, fit, modes) in parts {
        let name = part.name();
        let is_named = |&index: &usize| {
            let known = &model.components[index];
            known.kind != Kind::Software
                && (known.name == name || part.names.last() == Some(&known.name))
        };
        if let Some(position) = unchanged.iter().position(is_named) {
            let known = &mut model.components[unchanged.remove(position)];
            known.wear_out = known.wear_law();
            (known.failure, known.transient_share, known.failure_modes) =
                (FailureLaw::Fit(fit), 0.0, Arc::new(modes));
            changed.push(known.name.clone());
            continue;
        }
        let name = names::fresh(&name, |name| taken.contains(name));
        taken.insert(name.clone());
        let kind = kind_of(&name)
            .filter(|kind| Kind::OF_SUBSYSTEMS.contains(kind))
            .unwrap_or(Kind::Accelerator);
        let quantity = part.quantity.filter(|_| counts_quantity).unwrap_or(1.0);
        model.components.push(Component {
            failure_modes: Arc::new(modes),
            ..Component::new(&name, kind, FailureLaw::Fit(quantity * fit))
        });
        model.subsystems.push(Subsystem {
            components: vec![name.clone()],
            safety_related: part.is_related != Some(false),
            ..Subsystem::new(name, kind)
        });
    }
    if !changed.is_empty() {
        let changed = listed(&Vec::from_iter(changed.iter().map(String::as_str)));
        notes.push(format!(
            "Replaced the rate of one copy and the failure modes of {changed}"
        ));
    }
}

/// Adds the first of the tables to `model`. Returns notes for the user, or lists the faulty cells
/// and leaves the model as it was.
pub fn merge_into(
    layout: &Layout,
    others: &[Layout],
    model: &mut Model,
) -> Result<Vec<String>, Vec<FmedaError>> {
    let mut notes = Vec::new();
    layout.check().map_err(|error| vec![error])?;
    let (totals, rows): (Vec<&Row>, Vec<&Row>) = layout
        .listing
        .rows
        .iter()
        .partition(|row| rows::is_a_total(layout, row));
    let cells = Cells::new(layout, &rows, &mut notes).map_err(|error| vec![error])?;
    let mut reader = Reader::new(cells, &rows);
    let mut errors = Vec::from_iter(rows.iter().filter_map(|row| reader.read(row).err()));
    let mut parts = Vec::new();
    // A faulty row would also spoil the sum of its part.
    for part in reader
        .parts
        .iter()
        .filter(|_| errors.is_empty())
        .collect::<Vec<_>>()
    {
        match settled(part, &mut notes) {
            Ok((fit, modes)) => parts.push((part, fit, modes)),
            Err(error) => errors.push(error),
        }
    }
    if layout.all(Field::SecondFault).next().is_some() {
        let is_drawn = |name: &&String| model.subsystems.iter().any(|drawn| drawn.name == **name);
        let mut first_names = reader
            .parts
            .iter()
            .filter(|part| part.names.len() > 1)
            .map(|part| &part.names[0]);
        errors.extend(
            first_names
                .find(is_drawn)
                .cloned()
                .map(FmedaError::OwnExport),
        );
    }
    if errors.is_empty() && parts.is_empty() {
        errors.push(FmedaError::NoRows);
    }
    if !errors.is_empty() {
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }
    let modes: usize = parts.iter().map(|(.., modes)| modes.len()).sum();
    notes.insert(
        0,
        format!("Read parts: {}, failure modes: {modes}", parts.len()),
    );
    note_omissions(layout, &reader, &totals, &mut notes);
    let other_sheets = Vec::from_iter(others.iter().filter_map(|other| other.listing.sheet.name()));
    if let Some(name) = layout
        .listing
        .sheet
        .name()
        .filter(|_| !other_sheets.is_empty())
    {
        notes.push(format!(
            "Read only the sheet \"{name}\", and not {}; import each of those by itself",
            listed(&other_sheets)
        ));
    }
    if model.subsystems.is_empty() {
        read_title(layout, model, &mut notes);
    }
    let rate = layout
        .column(Field::PartFit, false)
        .or(layout.column(Field::ModeFit, false));
    add_parts(
        parts,
        rate.is_none_or(|rate| !rate.is_total),
        model,
        &mut notes,
    );
    Ok(notes)
}
