//! The `import` command.

use std::path::Path;

use serde_json::json;

use super::arguments::Import;
use super::outcome::{CommandError, Output};
use super::progress;
use crate::disk;
use crate::formats::component_table::TableChoices;
use crate::formats::imported::ImportDefaults;
use crate::formats::model_file;
use crate::formats::waveform::SignalSelection;
use crate::import::waveform::{Corrections, Waveform, is_waveform};
use crate::import::{ImportOptions, Imported};
use crate::model::Model;
use crate::report::numbers::amount;
use crate::report::printable;
use crate::report::table::{Cell, Table};

/// Reads the model that `--into` names, or starts an empty one. Returns its text too, for its comments.
pub fn base_model(into: Option<&Path>) -> Result<(Model, String), CommandError> {
    let read = into.map(disk::read_model).transpose()?;
    Ok(read
        .map(|(file, decoded)| (file.model, decoded.text))
        .unwrap_or_default())
}

fn signals(survey: &SignalSelection) -> Table {
    let mut table = Table::new("Signals", ["Signal", "Bits", "Core", "Register", "Why"]);
    for signal in &survey.signals {
        table.rows.push(vec![
            Cell::text(&signal.name),
            Cell::number(f64::from(signal.bits), amount),
            Cell::text(
                survey
                    .core_of(signal)
                    .map_or("", |(core, _)| &survey.cores[core].1),
            ),
            Cell::text(if signal.is_register { "yes" } else { "no" }),
            Cell::text(&*signal.reason),
        ]);
    }
    table
}

pub fn import(arguments: &Import, wants_json: bool) -> Result<Output, CommandError> {
    let mut notes = Vec::new();
    let (base, base_text) = base_model(arguments.into.as_deref())?;
    let output = arguments.output.as_ref().filter(|_| !arguments.dry_run);
    if let Some(output) = output {
        disk::protect(&arguments.file, output)?;
        disk::check_writable(output)?;
    }
    let mut signal_table = String::new();
    let corrections = Corrections {
        cores: &arguments.cores,
        registers: &arguments.registers,
        excluded: &arguments.exclude,
    };
    let imported = if is_waveform(&arguments.file) {
        // The library that reads waveforms prints remarks of its own, which would spoil the JSON.
        let _silenced = gag::Gag::stdout();
        progress::watch(None, |control| {
            let waveform = Waveform::open(&arguments.file)?;
            let survey = waveform
                .survey(arguments.clock.as_deref(), &corrections, control)
                .map_err(|refusal| CommandError::bad_input(refusal.to_string()))?;
            notes.extend(survey.describe());
            if output.is_some() {
                return Ok::<_, CommandError>(waveform.profiles(&survey, control)?.added_to(&base));
            }
            signal_table = signals(&survey).to_text() + "\n";
            Ok(Imported {
                model: base,
                notes: Vec::new(),
            })
        })?
    } else if arguments.clock.is_some()
        || [
            corrections.cores,
            corrections.registers,
            corrections.excluded,
        ]
        .iter()
        .any(|given| !given.is_empty())
    {
        return Err(CommandError::bad_usage(
            "--clock, --core, --registers and --exclude are for a .vcd or .fst file",
        ));
    } else {
        let defaults = ImportDefaults {
            cycle_s: arguments.cycle_time,
            fit: arguments.fit,
            transient_faults_per_s: arguments.transient_rate,
            bandwidth_bits_per_s: arguments.bandwidth,
            time_unit_s: arguments.time_unit,
        };
        let table = TableChoices {
            sheet: arguments.sheet.clone(),
            columns: arguments.columns.clone(),
            kinds: arguments.kinds.clone(),
        };
        crate::import::import(&arguments.file, &base, &ImportOptions { defaults, table })?
    };
    notes.extend(imported.notes);
    let Some(output) = output else {
        return Ok(if wants_json {
            Output::Json(json!({"output": null, "notes": notes}))
        } else {
            Output::Text(
                notes
                    .iter()
                    .fold(signal_table, |text, note| text + &printable(note) + "\n"),
            )
        });
    };
    disk::write(
        output,
        model_file::with_comments_of(&base_text, model_file::write(&imported.model)).as_bytes(),
    )?;
    Ok(Output::wrote(output, &notes, wants_json))
}
