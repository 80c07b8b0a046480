//! The commands that make a model, or add to one: `import` and `inject`.

use std::path::Path;

use serde_json::json;

use super::arguments::{Import, Inject};

use super::outcome::{CommandError, Output};
use super::progress;
use crate::disk;
use crate::formats::foreign::ImportDefaults;
use crate::formats::model_file;
use crate::formats::waveform::SignalSelection;
use crate::import::Imported;
use crate::import::waveform::{Corrections, Waveform, is_waveform};

use crate::analysis::Assessment;
use crate::model::{Model, names};
use crate::report::numbers::amount;
use crate::report::soft_errors::{campaign_json, tables};
use crate::report::table::{Cell, Table};
use crate::report::{json, printable};
use crate::study::views::printed_tables;
use crate::study::voltage::campaigns::{self, Campaign};

fn base(into: Option<&Path>) -> Result<Imported, CommandError> {
    let Some(path) = into else {
        return Ok(Imported {
            model: Model::default(),
            notes: Vec::new(),
        });
    };
    let (file, decoded) = disk::read_model(path)?;
    let notes = model_file::has_comments(&decoded.text)
        .then(|| format!("The comments of {} are not copied", path.display()));
    Ok(Imported {
        model: file.model,
        notes: Vec::from_iter(notes),
    })
}

fn signals(survey: &SignalSelection) -> Table {
    let mut table = Table::new("Signals", ["Signal", "Bits", "Core", "Register", "Why"]);
    for signal in &survey.signals {
        table.rows.push(vec![
            Cell::text(&signal.name),
            Cell::number(f64::from(signal.bits), amount),
            Cell::text(
                survey
                    .home(signal)
                    .map_or("", |(core, _)| &survey.cores[core].1),
            ),
            Cell::text(if signal.is_register { "yes" } else { "no" }),
            Cell::text(&*signal.reason),
        ]);
    }
    table
}

pub fn import(arguments: &Import, wants_json: bool) -> Result<Output, CommandError> {
    let Imported {
        model: base,
        mut notes,
    } = base(arguments.into.as_deref())?;
    let (output, mut front_view) = (
        arguments.output.as_ref().filter(|_| !arguments.dry_run),
        String::new(),
    );
    let corrections = Corrections {
        cores: &arguments.cores,
        registers: &arguments.registers,
        excluded: &arguments.exclude,
    };
    let imported = if is_waveform(&arguments.file) {
        progress::watch(None, |control| {
            let waveform = Waveform::open(&arguments.file)?;
            let survey = waveform
                .survey(arguments.clock.as_deref(), &corrections, control)
                .map_err(|refusal| CommandError::bad_input(refusal.to_string()))?;
            notes.extend(survey.describe());
            if output.is_some() {
                return Ok::<_, CommandError>(waveform.profiles(&survey, control)?.added_to(&base));
            }
            front_view = signals(&survey).to_text() + "\n";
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
        let assumptions = ImportDefaults {
            fit: arguments.fit,
            transient_faults_per_s: arguments.transient_rate,
            bandwidth_bits_per_s: arguments.bandwidth,
            time_unit_s: arguments.time_unit,
        };
        crate::import::import(&arguments.file, &base, &assumptions)?
    };
    notes.extend(imported.notes);
    let Some(output) = output else {
        return Ok(if wants_json {
            Output::Json(json!({"output": null, "notes": notes}))
        } else {
            Output::Text(
                notes
                    .iter()
                    .fold(front_view, |text, note| text + &printable(note) + "\n"),
            )
        });
    };
    disk::write(output, model_file::write(&imported.model).as_bytes())?;
    Ok(Output::wrote(output, &notes, wants_json))
}

pub fn inject(arguments: &Inject, wants_json: bool) -> Result<Output, CommandError> {
    let Imported {
        mut model,
        mut notes,
    } = base(arguments.into.as_deref())?;
    let (workload, hosts) = (arguments.workload, &arguments.hosts);
    let cores = arguments.cores.unwrap_or(workload.default_cores());
    let known = || {
        model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind.computes())
            .map(|subsystem| subsystem.name.as_str())
    };
    if let Some(unknown) = hosts.iter().find(|host| !known().any(|name| name == *host)) {
        let remedy =
            names::suggestion(unknown, known()).unwrap_or("name one of the model's".to_owned());
        return Err(CommandError::bad_input(format!(
            "--on {unknown}: there is no such processor; {remedy}"
        )));
    }
    if !hosts.is_empty()
        && (hosts.len() != cores || (1..cores).any(|index| hosts[..index].contains(&hosts[index])))
    {
        return Err(CommandError::bad_usage(format!(
            "give --on {cores} times, each with another processor"
        )));
    }
    let &Inject {
        injections,
        seed,
        rate,
        adjacent_bits,
        ..
    } = arguments;
    let campaign = Campaign {
        workload,
        cores,
        injections,
        seed,
        rate,
        adjacent_bits,
        hosts: hosts.clone(),
    };
    let (report, profiles) = progress::watch(None, |control| campaign.run(control))
        .map_err(|cause| CommandError::bad_usage(format!("--cores {cores}: {cause}")))?;
    notes.extend(
        (profiles.runs < injections).then(|| format!("Stopped after {} runs", profiles.runs)),
    );
    notes.extend(campaigns::attach(&mut model, profiles));
    disk::write(&arguments.output, model_file::write(&model).as_bytes())?;
    Ok(match Output::wrote(&arguments.output, &notes, wants_json) {
        Output::Json(written) => Output::Json(json::joined(written, campaign_json(&report))),
        Output::Text(written) => {
            let shown = [
                tables::campaign(&workload.title(cores), &report),
                tables::outcomes(&report),
            ]
            .into_iter()
            .chain(printed_tables(&Assessment::new(model), &["soft-errors"]));
            Output::Text(
                shown
                    .map(|table| table.to_text() + "\n")
                    .collect::<String>()
                    + &written,
            )
        }
    })
}
