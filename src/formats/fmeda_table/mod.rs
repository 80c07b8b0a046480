//! Failure modes from an FMEDA sheet, as people keep it in a spreadsheet.

mod cells;
mod error;
mod headings;
mod layout;
mod rates;
mod rows;
#[cfg(test)]
mod tests;
mod totals;

use std::collections::HashSet;
use std::sync::Arc;

use super::component_table::kinds::kind_of;
use super::number::{exact, read_typed};
use super::sheet::{Row, column_letters, key_of};
use crate::model::{
    Asil, Component, FailureLaw, FailureMode, Kind, Model, Range, Subsystem, names,
};
use crate::wording::listed;
use cells::Cells;
pub use error::FmedaError;
use headings::Field;
use layout::Layout;
pub use layout::layouts;
use rows::{Reader, SheetPart};

const MAX_ERRORS: usize = 100;

/// Returns the rate of one part, and its modes. A rate that no mode has a share of counts in full.
fn settled(
    part: &SheetPart,
    notes: &mut Vec<String>,
) -> Result<(f64, Vec<FailureMode>), FmedaError> {
    let (of_modes, shares) = match part.records[..] {
        [] => (0.0, Vec::new()),
        _ => rates::of_part(&part.name(), &part.records, notes)?,
    };
    let unused = Some(part.unused_fits())
        .filter(|[a, b]| !rates::is_sum(a + b, of_modes))
        .unwrap_or_default();
    let fit = of_modes + unused[0] + unused[1];
    let scale = if fit > of_modes { of_modes / fit } else { 1.0 };
    let stated = part.records.iter().zip(shares);
    let mut modes = Vec::from_iter(stated.map(|(record, share)| FailureMode {
        share: share * scale,
        ..record.mode.clone()
    }));
    for (transient, rate) in [false, true]
        .into_iter()
        .zip(unused)
        .filter(|(_, rate)| *rate > 0.0)
    {
        modes.push(FailureMode {
            transient,
            ..FailureMode::new("any", rate / fit)
        });
        if part.is_related == Some(true) {
            notes.push(format!(
                "{} FIT of \"{}\" have no failure mode, so they all count as dangerous",
                exact(rate),
                part.name()
            ));
        }
    }
    let mut taken = HashSet::new();
    for mode in &mut modes {
        if taken.contains(&mode.name) && mode.transient {
            mode.name += " (transient)";
        }
        mode.name = names::fresh(&mode.name, |name| taken.contains(name));
        taken.insert(mode.name.clone());
    }
    Ok((fit, modes))
}

/// Leaves out each block that only states the sum of the sub-parts below it.
fn drop_sums(parts: &mut Vec<(&SheetPart, f64, Vec<FailureMode>)>) {
    let is_a_sum = |index: usize| {
        let (block, fit, _) = parts[index];
        let depth = block
            .names
            .iter()
            .take_while(|name| !name.is_empty())
            .count();
        let inner = parts[index + 1..]
            .iter()
            .take_while(|(other, ..)| other.names.starts_with(&block.names[..depth]));
        block.records.is_empty()
            && inner.clone().count() > 0
            && (fit == 0.0 || rates::is_sum(fit, inner.map(|(_, fit, _)| fit).sum()))
    };
    let mut sums = Vec::from_iter((0..parts.len()).map(is_a_sum)).into_iter();
    parts.retain(|_| sums.next() == Some(false));
}

/// Takes the life and the safety level from labelled cells above the header.
fn read_title(layout: &Layout, model: &mut Model, notes: &mut Vec<String>) {
    let above = layout
        .sheet
        .rows
        .iter()
        .take_while(|row| row.line < layout.header.line);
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
    let header = &layout.header;
    let meanings = layout
        .columns
        .iter()
        .filter(|column| column.field != Field::Result)
        .map(|column| {
            let kind = column
                .transient
                .filter(|_| column.field != Field::Type)
                .map_or("", |transient| {
                    if transient {
                        "transient "
                    } else {
                        "permanent "
                    }
                });
            let negation = if column.is_negated {
                "the opposite of "
            } else {
                ""
            };
            format!(
                "{} as {negation}{kind}\"{}\"",
                column_letters(column.index),
                column.field.name()
            )
        });
    notes.push(format!(
        "Read column {}",
        Vec::from_iter(meanings).join(", ")
    ));
    let unrelated = reader
        .parts
        .iter()
        .filter(|part| part.is_related == Some(false));
    let unrelated = Vec::from_iter(unrelated.map(SheetPart::name));
    if !unrelated.is_empty() {
        let names = listed(&Vec::from_iter(unrelated.iter().map(String::as_str)));
        notes.push(format!(
            "These are not marked as safety-related, so the metrics leave them out: {names}"
        ));
    }
    let records = reader.parts.iter().flat_map(|part| &part.records);
    let never_latent = records.filter(|record| record.is_never_latent).count();
    if never_latent > 0 {
        notes.push(format!("Gave {never_latent} covered modes a latent coverage of 100 %, as they are not marked as violating the goal in combination"));
    }
    let is_read = |index: usize| {
        layout
            .columns
            .iter()
            .any(|column| column.index == index && column.field != Field::Result)
    };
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
        (
            Field::LatentCoverage,
            never_latent == 0,
            "no latent fault is found",
        ),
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
    is_total: bool,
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
    for (part, fit, mut modes) in parts {
        let name = part.name();
        let quantity = part.quantity.unwrap_or(1.0);
        let is_named = |&index: &usize| {
            let known = &model.components[index];
            known.kind != Kind::Software
                && (known.name == name || part.names.last() == Some(&known.name))
        };
        if let Some(position) = unchanged.iter().position(is_named) {
            let known = &mut model.components[unchanged.remove(position)];
            // No sheet says which modes escape a code, and to forget that would raise the coverage.
            for old in known.failure_modes.iter().filter(|old| old.escapes_code) {
                match modes.iter_mut().find(|mode| mode.name.eq_ignore_ascii_case(&old.name)) {
                    Some(mode) => mode.escapes_code = true,
                    None => notes.push(format!("\"{}\" of {} escaped a code and is gone; set escapes_code on the modes that take its place", old.name, known.name)),
                }
            }
            let fit = if is_total {
                fit / quantity.max(1.0)
            } else {
                fit
            };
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
        model.components.push(Component {
            failure_modes: Arc::new(modes),
            ..Component::new(
                &name,
                kind,
                FailureLaw::Fit(if is_total { fit } else { quantity * fit }),
            )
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
    let all_rows = layout.rows();
    let (totals, rows) = totals::set_apart(layout, &all_rows);
    let cells = Cells::new(layout, &rows, &mut notes).map_err(|error| vec![error])?;
    let mut reader = Reader::new(cells, &rows);
    let mut errors = Vec::from_iter(rows.iter().filter_map(|row| reader.read(row).err()));
    if rates::settle_column(&mut reader.parts, layout.has(&[Field::Share])) {
        notes.push("Read each row's rate as that of its failure mode alone".to_owned());
    }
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
    if layout.has(&[Field::SecondFault]) {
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
    drop_sums(&mut parts);
    let modes: usize = parts.iter().map(|(.., modes)| modes.len()).sum();
    notes.insert(
        0,
        format!("Read parts: {}, failure modes: {modes}", parts.len()),
    );
    note_omissions(layout, &reader, &totals, &mut notes);
    let other_sheets = Vec::from_iter(others.iter().filter_map(|other| other.sheet.name()));
    if let Some(name) = layout.sheet.name().filter(|_| !other_sheets.is_empty()) {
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
        rate.is_some_and(|rate| rate.is_total),
        model,
        &mut notes,
    );
    Ok(notes)
}
