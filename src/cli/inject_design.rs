//! What the `inject` command does only for a Verilog design or a netlist.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::inject_arguments::Inject;
use super::outcome::{CommandError, Output};
use super::progress;
use crate::disk;
use crate::profiling::{CampaignError, DesignFiles, DesignSetup, Elaboration};
use crate::report::ReportItem;
use crate::report::json::joined;
use crate::report::soft_errors::campaign::Measurement;
use crate::rtl::{Criteria, Flag};

pub fn setup(sources: Vec<PathBuf>, arguments: &Inject) -> Result<DesignSetup, CommandError> {
    let flags = &arguments.design;
    if flags.stimulus.is_none() && flags.write_netlist.is_none() {
        return Err(CommandError::bad_usage(
            "a design needs the waveform of a run, whose inputs are replayed; name it with --stimulus",
        ));
    }
    if let Some(map) = flags
        .map
        .as_ref()
        .filter(|map| !["svg", "png"].contains(&&*disk::extension(map)))
    {
        return Err(CommandError::bad_usage(format!(
            "--map {}: name an .svg or a .png file",
            map.display()
        )));
    }
    let alarms = arguments.alarms.iter().flat_map(|list| list.split(','));
    let alarms = alarms.map(str::parse::<Flag>).collect::<Result<_, _>>();
    Ok(DesignSetup {
        files: DesignFiles::OnDisk {
            sources,
            stimulus: flags.stimulus.clone().unwrap_or_default(),
        },
        elaboration: Elaboration {
            top: flags.top.clone(),
            parameters: flags.parameters.clone(),
            defines: flags.defines.clone(),
            includes: flags.includes.clone(),
        },
        scope: flags.scope.clone(),
        criteria: Criteria {
            observed: flags.observed.clone(),
            alarms: alarms.map_err(|_| {
                CommandError::bad_usage("--alarm: a name is missing; write it like error or !ok")
            })?,
            alarm_delay: flags.alarm_delay.unwrap_or(Criteria::DEFAULT_ALARM_DELAY),
        },
    })
}

/// Writes the netlist or one upset's waveform, if one of them is asked for in place of a campaign.
pub fn export(
    setup: &DesignSetup,
    arguments: &Inject,
    wants_json: bool,
) -> Result<Option<Output>, CommandError> {
    let flags = &arguments.design;
    if let Some(path) = &flags.write_netlist {
        let netlist = progress::watch(arguments.seconds, |control| setup.netlist_text(control));
        let (text, warnings) = netlist.map_err(CampaignError::from)?;
        disk::write(path, text.as_bytes())?;
        return Ok(Some(Output::wrote(path, &warnings, wants_json)));
    }
    let Some((fault, path)) = flags.trace.as_ref().zip(flags.vcd.as_ref()) else {
        return Ok(None);
    };
    let trace = progress::watch(arguments.seconds, |control| {
        setup.trace(fault, arguments.adjacent_bits, control)
    });
    let trace = trace.map_err(CampaignError::from)?;
    disk::write(path, trace.vcd.as_bytes())?;
    Ok(Some(
        match Output::wrote(path, &[trace.summary], wants_json) {
            Output::Json(written) => {
                Output::Json(joined(written, json!({"outcome": trace.outcome})))
            }
            text => text,
        },
    ))
}

/// Returns a note on what was done.
pub fn write_map(measurement: &Measurement, path: &Path) -> Result<String, CommandError> {
    let Some(map) = measurement.failure_map() else {
        return Ok("Drew no map, as there were no runs".to_owned());
    };
    let picture = ReportItem::Chart(map.chart).encode(&disk::extension(path));
    disk::write(
        path,
        &picture.map_err(|error| CommandError::bad_input(error.to_string()))?,
    )?;
    Ok(format!("Drew the map in {}", path.display()))
}
