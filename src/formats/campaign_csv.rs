//! The counts of a user's own injection campaign, as CSV.

use std::collections::HashMap;
use std::sync::Arc;

use super::number::{DecimalMark, read_with};
use super::sheet::{Row, cell_name, key_of, split, unguarded};
use crate::model::{Model, Profile, Register, names};

/// Each column's key, then other headings for it.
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
const MAX_CORES: usize = 1024;
const COUNTS: usize = COLUMNS.len() - 2;

fn column_of(heading: &str) -> Option<usize> {
    COLUMNS
        .iter()
        .position(|names| names.contains(&key_of(heading).as_str()))
}

fn sheet(text: &str) -> Option<(Row, Vec<Row>)> {
    split(text, |cells| {
        [0, 1]
            .iter()
            .all(|&column| cells.iter().any(|cell| column_of(cell) == Some(column)))
    })
}

pub fn is_campaign(text: &str) -> bool {
    sheet(&text.lines().take(30).collect::<Vec<_>>().join("\n")).is_some()
}

struct Record<'a> {
    line: u64,
    core: &'a str,
    register: &'a str,
    counts: [Option<f64>; COUNTS],
}

/// A count is whole, which settles most doubts about its marks.
fn count(cell: &str, place: &str) -> Result<f64, String> {
    let [point, comma] = [DecimalMark::Point, DecimalMark::Comma].map(|mark| {
        read_with(cell, mark)
            .filter(|value| value.fract() == 0.0 && *value >= 0.0 && !cell.ends_with('%'))
    });
    match (point, comma) {
        (Some(point), Some(comma)) if point != comma => Err(format!(
            "{place}: \"{cell}\" could be {point} or {comma}; write it without a thousands mark"
        )),
        (Some(value), _) | (_, Some(value)) => Ok(value),
        _ => Err(format!(
            "{place}: \"{cell}\" is not a count; write a whole number from 0 up"
        )),
    }
}

fn record<'a>(row: &'a Row, places: &[Option<usize>], width: usize) -> Result<Record<'a>, String> {
    if let Some(extra) = (width..row.cells.len()).find(|&place| !row.cells[place].is_empty()) {
        return Err(format!(
            "{}: it has no heading above it; add one, or put quotes around cells that hold the separator",
            cell_name(extra, row.line)
        ));
    }
    let cell = |column: usize| {
        Some((
            places[column]?,
            row.cells
                .get(places[column]?)
                .filter(|cell| !cell.is_empty())?,
        ))
    };
    let [core, register] = [0, 1].map(|column| {
        cell(column).map(|cell| unguarded(cell.1)).ok_or_else(|| {
            format!(
                "row {}: the {} is empty; fill it in",
                row.line, COLUMNS[column][0]
            )
        })
    });
    let mut counts = [None; COUNTS];
    for (column, value) in counts.iter_mut().enumerate() {
        *value = cell(column + 2)
            .map(|(place, cell)| count(cell, &cell_name(place, row.line)))
            .transpose()?;
    }
    let (core, register, [_, _, injected, visible, corrupting, ..]) = (core?, register?, counts);
    for ((part, of_part), (whole, of_whole)) in [
        ((visible, "visible"), (injected, "injected")),
        ((corrupting, "corrupting"), (visible, "visible")),
    ] {
        match (part, whole) {
            (Some(part), Some(whole)) if part > whole => {
                return Err(format!(
                    "row {}: \"{register}\" has more {of_part} errors ({part}) than {of_whole} ones ({whole}); correct the counts",
                    row.line
                ));
            }
            (Some(_), None) => {
                return Err(format!(
                    "row {}: \"{register}\" has {of_part} errors, but no count of {of_whole} ones; add it",
                    row.line
                ));
            }
            _ => {}
        }
    }
    if injected.is_some_and(|injected| injected > 0.0) && visible.is_none() {
        return Err(format!(
            "row {}: \"{register}\" has injected errors, but no count of visible ones; add it, even if it is 0",
            row.line
        ));
    }
    Ok(Record {
        line: row.line,
        core,
        register,
        counts,
    })
}

/// Adds the counts to the profiles of the cores of those names, or lists every row that is in the way.
pub fn merge_into(
    text: &str,
    model: &mut Model,
    notes: &mut Vec<String>,
) -> Result<(), Vec<String>> {
    let (header, rows) = sheet(text)
        .filter(|sheet| !sheet.1.is_empty())
        .ok_or_else(|| vec!["there is no row below the header; add the registers".to_owned()])?;
    let mut places = vec![None; COLUMNS.len()];
    for (place, heading) in header
        .cells
        .iter()
        .enumerate()
        .filter(|(_, heading)| !heading.is_empty())
    {
        let cell = cell_name(place, header.line);
        match (
            column_of(heading),
            COLUMNS.iter().find(|names| {
                strsim::damerau_levenshtein(names[0], &key_of(heading)) <= names[0].len() / 4
            }),
        ) {
            (Some(column), _) if places[column].replace(place).is_some() => {
                return Err(vec![format!(
                    "{cell}: a second column gives the {}; keep one",
                    COLUMNS[column][0]
                )]);
            }
            (Some(_), _) => {}
            (None, Some(near)) => {
                return Err(vec![format!(
                    "{cell}: unknown column \"{heading}\"; did you mean \"{}\"?",
                    near[0]
                )]);
            }
            (None, None) => notes.push(format!("{cell}: the column \"{heading}\" was skipped")),
        }
    }
    let (mut errors, mut by_core) = (Vec::new(), Vec::<Vec<Record>>::new());
    for record in rows.iter().filter_map(|row| {
        record(row, &places, header.cells.len())
            .map_err(|error| errors.push(error))
            .ok()
    }) {
        match by_core
            .iter_mut()
            .find(|records| records[0].core == record.core)
        {
            Some(records) => records.push(record),
            None => by_core.push(vec![record]),
        }
        if by_core.len() > MAX_CORES {
            return Err(vec![format!(
                "it names more than {MAX_CORES} cores; check the column `core`"
            )]);
        }
    }
    by_core
        .iter()
        .for_each(|records| merge_core(records, model, notes, &mut errors));
    errors.truncate(100);
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

fn merge_core(
    records: &[Record],
    model: &mut Model,
    notes: &mut Vec<String>,
    errors: &mut Vec<String>,
) {
    let core = records[0].core;
    let known = model
        .subsystems
        .iter()
        .find(|subsystem| subsystem.name == core)
        .and_then(|subsystem| subsystem.profile.clone());
    let (is_new, mut profile): (bool, Profile) = (known.is_none(), known.unwrap_or_default());
    let before = profile.registers.clone();
    let (places, registers) = (
        names::index(before.iter().map(|register| &register.name)),
        Arc::make_mut(&mut profile.registers),
    );
    let (mut lines, mut sums) = (HashMap::new(), [0.0; 2]);
    for &Record {
        line,
        register: name,
        counts: [bits, active_cycles, injected, visible, corrupting, ..],
        ..
    } in records
    {
        if let Some(first) = lines.insert(name, line) {
            errors.push(format!(
                "row {line}: \"{name}\" of \"{core}\" is in row {first} too; add the two up"
            ));
            continue;
        }
        let vulnerability = visible
            .zip(injected.filter(|&injected| injected > 0.0))
            .map(|(visible, injected)| visible / injected);
        let register = match (places.get(name), bits, active_cycles) {
            (Some(&place), Some(bits), _) if bits != before[place].bits as f64 => {
                errors.push(format!(
                    "row {line}: \"{name}\" has {bits} bits here and {} in the model; correct one of them",
                    before[place].bits
                ));
                continue;
            }
            (Some(&place), ..) => &mut registers[place],
            (None, Some(bits), Some(active_cycles)) => registers.push_mut(Register {
                name: name.to_owned(),
                bits: bits as u64,
                active_cycles,
                vulnerability,
            }),
            (None, ..) => {
                let suggestion = (errors.len() < 20)
                    .then(|| {
                        names::suggestion(name, before.iter().map(|known| known.name.as_str()))
                    })
                    .flatten();
                let remedy = suggestion.unwrap_or(
                    "give its bits and active cycles, or import into the model that has it"
                        .to_owned(),
                );
                errors.push(format!(
                    "row {line}: \"{core}\" has no register \"{name}\"; {remedy}"
                ));
                continue;
            }
        };
        (register.active_cycles, register.vulnerability) = (
            active_cycles.unwrap_or(register.active_cycles),
            vulnerability.or(register.vulnerability),
        );
        // Each register weighs by its share of the visible errors in the field, however often the campaign hit it.
        if let Some((corrupting, visible)) =
            corrupting.zip(visible.filter(|&visible| visible > 0.0))
        {
            sums = [
                sums[0] + register.exposed_bits() * corrupting / visible,
                sums[1] + register.exposed_bits(),
            ];
        }
    }
    let [busy_cycles, cycles] = [5, 6].map(|column| {
        records
            .iter()
            .filter_map(|record| record.counts[column])
            .reduce(f64::max)
    });
    let (added, busiest) = (
        registers.len() - before.len(),
        registers
            .iter()
            .map(|register| register.active_cycles)
            .fold(0.0, f64::max),
    );
    notes.push(format!(
        "\"{core}\": merged registers: {}, added: {added}",
        records.len().saturating_sub(added)
    ));
    notes.extend((is_new && busy_cycles.is_none()).then(|| {
        format!(
            "Assumed that \"{core}\" is as busy as its most active register (column busy_cycles)"
        )
    }));
    profile.busy_cycles = busy_cycles.unwrap_or(if is_new { busiest } else { profile.busy_cycles });
    (profile.cycles, profile.vulnerability) = (
        cycles.or(profile.cycles),
        (sums[1] > 0.0)
            .then(|| sums[0] / sums[1])
            .or(profile.vulnerability),
    );
    model.attach_profile(core, profile, notes);
}
