//! The `inject` command.

use super::arguments::Inject;
use super::import::base_model;
use super::outcome::{CommandError, Output};
use super::progress;
use crate::analysis::Assessment;
use crate::disk;
use crate::formats::model_file;

use crate::model::names;
use crate::report::json;
use crate::report::soft_errors::{campaign_json, tables};
use crate::study::views::printed_tables;
use crate::study::voltage::campaigns::{self, Campaign};

pub fn inject(arguments: &Inject, wants_json: bool) -> Result<Output, CommandError> {
    disk::check_writable(&arguments.output)?;
    let mut notes = Vec::new();
    let (mut model, base_text) = base_model(arguments.into.as_deref())?;
    let workload = arguments.workload;
    let hosts = &arguments.hosts;
    let cores = arguments.cores.unwrap_or(workload.default_cores());
    let processor_names = || {
        model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind.computes())
            .map(|subsystem| subsystem.name.as_str())
    };
    if let Some(unknown) = hosts
        .iter()
        .find(|host| !processor_names().any(|name| name == *host))
    {
        let remedy = names::suggestion(unknown, processor_names())
            .unwrap_or("name one of the model's processors".to_owned());
        return Err(CommandError::bad_input(format!(
            "--on {unknown}: there is no such processor; {remedy}"
        )));
    }
    if !hosts.is_empty()
        && (hosts.len() != cores || (1..cores).any(|index| hosts[..index].contains(&hosts[index])))
    {
        return Err(CommandError::bad_usage(format!(
            "give --on {cores} times, each with a different processor"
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
    let (report, profiles) = progress::watch(arguments.seconds, |control| campaign.run(control))
        .map_err(|cause| CommandError::bad_usage(format!("--cores {cores}: {cause}")))?;
    if profiles.runs < injections {
        notes.push(format!("Stopped after {} runs", profiles.runs));
    }
    notes.extend(campaigns::attach(&mut model, profiles));
    disk::write(
        &arguments.output,
        model_file::with_comments_of(&base_text, model_file::write(&model)).as_bytes(),
    )?;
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
