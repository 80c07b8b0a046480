//! The `inject` and `header` commands.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::import::base_model;
use super::inject_arguments::{DesignFlags, FirmwareFlags, Inject};
use super::inject_design;
use super::outcome::{CommandError, Output};
use super::progress;
use crate::analysis::Assessment;
use crate::disk;
use crate::firmware::{self, FirmwareError, Options, Part};
use crate::formats::model_file;
use crate::import::{is_design, is_program};
use crate::model::{Model, names};
use crate::profiling::failure_mode::ModePlace;
use crate::profiling::{
    self, Campaign, CampaignError, DEFAULT_INJECTIONS, Executable, Extent, ProgramFile, Source,
    TimedTask,
};
use crate::report::json::joined;
use crate::report::soft_errors::campaign::{self, Build, Measurement};
use crate::report::soft_errors::{self, builds_json, campaign_json};
use crate::report::table::Table;
use crate::search::control::JobControl;
use crate::study::views::printed_tables;
use crate::workloads::Workload;

const MAX_PRINTED_SITES: usize = 12;

pub fn header(output: Option<&Path>, wants_json: bool) -> Result<Output, CommandError> {
    let header = profiling::header();
    Ok(match output {
        Some(path) => {
            disk::write(path, header.as_bytes())?;
            Output::wrote(path, &[], wants_json)
        }
        None if wants_json => Output::Json(json!({"header": header})),
        None => Output::Text(header),
    })
}

pub fn inject(arguments: &Inject, wants_json: bool) -> Result<Output, CommandError> {
    check_outputs(arguments)?;
    let source = source_of(arguments)?;
    if let Source::Design(setup) = &source
        && let Some(exported) = inject_design::export(setup, arguments, wants_json)?
    {
        return Ok(exported);
    }
    let (mut model, base_text) = base_model(arguments.into.as_deref())?;
    let mode = arguments
        .failure_mode
        .as_ref()
        .map(|name| ModePlace::find(&model, name));
    let mode = mode
        .transpose()
        .map_err(|error| CommandError::bad_input(format!("--failure-mode: {error}")))?;
    let first = campaign_of(source, arguments, &model)?;
    let campaigns = with_other_builds(first, &arguments.firmware.compare)?;
    let measurements = progress::watch(arguments.seconds, |control| run_all(&campaigns, control));
    let measurements = measurements.map_err(|error| match error {
        CampaignError::DecoderCores | CampaignError::WorkloadCores => {
            CommandError::bad_usage(format!("--cores {}: {error}", arguments.cores.unwrap_or(0)))
        }
        CampaignError::Hosts { .. } => CommandError::bad_usage(format!("--on: {error}")),
        _ => error.into(),
    })?;
    let (campaign, measurement) = (&campaigns[0], &measurements[0]);
    let result = campaign.result(measurement);
    let mut notes = match (mode, &result.counts) {
        (None, _) => result.add_to(&mut model),
        (Some(mode), Some(counts)) => [
            measurement.notes.clone(),
            vec![mode.take_shares(&mut model, counts)],
        ]
        .concat(),
        (Some(_), None) => {
            return Err(CommandError::bad_input(
                "--failure-mode: no run with an upset was made; raise --injections or --seconds",
            ));
        }
    };
    let mut builds = Vec::new();
    if campaigns.len() > 1 {
        for (other, measured) in campaigns.iter().zip(&measurements) {
            builds.extend(
                other
                    .build(measured)
                    .map(|build| named_by_path(build, other)),
            );
        }
        for other in &measurements[1..] {
            notes.extend(
                other
                    .notes
                    .iter()
                    .map(|note| format!("{}: {note}", other.title)),
            );
        }
        let unmeasured = campaigns[measurements.len()..].iter();
        notes.extend(
            unmeasured.map(|other| format!("{}: Stopped before its runs", other.source.title())),
        );
    }
    if let Some(output) = &arguments.output {
        let text = model_file::with_comments_of(&base_text, model_file::write(&model));
        disk::write(output, text.as_bytes())?;
    }
    if let Some(path) = &arguments.design.map {
        notes.push(inject_design::write_map(measurement, path)?);
    }
    let assessment = Assessment::new(model);
    Ok(
        match Output::noted(arguments.output.as_deref(), &notes, wants_json) {
            Output::Json(written) => {
                let mut all = joined(written, campaign_json(measurement));
                if !builds.is_empty() {
                    all["builds"] = builds_json(&builds);
                }
                if let Ok(cores) = assessment.cores() {
                    all["soft_errors"] = soft_errors::json(&cores);
                }
                Output::Json(all)
            }
            Output::Text(written) => {
                let shown = tables(campaign, measurement, &assessment, &builds);
                let texts = shown.iter().map(|table| table.to_text() + "\n");
                Output::Text(texts.collect::<String>() + &written)
            }
        },
    )
}

/// A campaign may take long, so a file that cannot be written is refused first.
fn check_outputs(arguments: &Inject) -> Result<(), CommandError> {
    let design = &arguments.design;
    let targets = arguments
        .target
        .iter()
        .filter(|path| workload_named(path).is_none());
    let others = [
        &arguments.faults,
        &arguments.executable.exec,
        &design.stimulus,
    ];
    let inputs = targets
        .chain(others.into_iter().flatten())
        .chain(&arguments.firmware.compare);
    let exports = [&design.map, &design.vcd, &design.write_netlist]
        .into_iter()
        .flatten();
    for output in arguments.output.iter().chain(exports.clone()) {
        inputs
            .clone()
            .try_for_each(|input| disk::protect(input, output))?;
        disk::check_writable(output)?;
    }
    // Only the model that is written may replace the one that is read.
    if let Some(model) = &arguments.into {
        exports
            .clone()
            .try_for_each(|export| disk::protect(model, export))?;
    }
    Ok(())
}

/// After a stop, the builds that have been measured are kept.
fn run_all(
    campaigns: &[Campaign],
    control: &JobControl,
) -> Result<Vec<Measurement>, CampaignError> {
    let mut measurements = Vec::new();
    for campaign in campaigns {
        match campaign.run(control) {
            Err(CampaignError::Firmware(_, FirmwareError::Stopped)) if !measurements.is_empty() => {
                break;
            }
            result => measurements.push(result?),
        }
    }
    Ok(measurements)
}

/// Builds often differ only in their folder.
fn named_by_path(mut build: Build, campaign: &Campaign) -> Build {
    if let Source::Firmware(file, _) = &campaign.source {
        build.title = file.path().display().to_string();
    }
    build
}

fn tables(
    campaign: &Campaign,
    measurement: &Measurement,
    assessment: &Assessment,
    builds: &[Build],
) -> Vec<Table> {
    if let Some(listed) = measurement.listed_faults() {
        return vec![listed, measurement.outcomes()];
    }
    if matches!(campaign.source, Source::Workload(..)) {
        let mut tables = vec![measurement.visibility(), measurement.outcomes()];
        tables.extend(printed_tables(assessment, &["soft-errors"]));
        return tables;
    }
    let mut tables = Vec::from_iter(printed_tables(assessment, &["soft-errors", "registers"]));
    if measurement.findings.report.outcomes.runs() > 0 {
        tables.push(measurement.registers());
        tables.extend(measurement.modules().filter(|table| table.rows.len() > 1));
        tables.extend(measurement.bits(MAX_PRINTED_SITES));
        tables.extend(measurement.functions(MAX_PRINTED_SITES));
        tables.extend(measurement.lines(MAX_PRINTED_SITES));
        tables.push(measurement.outcomes());
    }
    tables.extend((!builds.is_empty()).then(|| campaign::builds(builds)));
    tables
}

fn workload_named(target: &Path) -> Option<Workload> {
    Workload::from_str(target.to_str()?, false).ok()
}

fn campaign_of(
    source: Source,
    arguments: &Inject,
    model: &Model,
) -> Result<Campaign, CommandError> {
    let extent = match &arguments.faults {
        Some(path) => Extent::Listed {
            name: path.display().to_string(),
            text: disk::read_text(path)?.text,
        },
        None if arguments.exhaustive => Extent::Exhaustive,
        None if arguments.injections.is_none() && arguments.rate.is_none() => {
            Extent::usual(&source)
        }
        None => Extent::Sampled {
            injections: arguments.injections.unwrap_or(DEFAULT_INJECTIONS),
            rate: arguments.rate,
        },
    };
    let task = arguments.firmware.task.clone().map(|reference| TimedTask {
        reference,
        cycles_per_instruction: arguments.firmware.cpi.unwrap_or(1.0),
    });
    if let Some(task) = &task {
        task.find(model)
            .map_err(|error| CommandError::bad_input(format!("--task: {error}")))?;
    }
    Ok(Campaign {
        hosts: hosts_of(&arguments.hosts, &source, model)?,
        source,
        extent,
        seed: arguments.seed,
        adjacent_bits: arguments.adjacent_bits,
        task,
    })
}

fn hosts_of(named: &[String], source: &Source, model: &Model) -> Result<Vec<String>, CommandError> {
    let processors = model.processors();
    let known = || {
        processors
            .iter()
            .map(|&index| model.subsystems[index].name.as_str())
    };
    if let Some(unknown) = named.iter().find(|host| !known().any(|name| name == *host)) {
        let remedy = names::suggestion(unknown, known())
            .unwrap_or("name one of the model's processors".to_owned());
        return Err(CommandError::bad_input(format!(
            "--on {unknown}: there is no such processor; {remedy}"
        )));
    }
    if (1..named.len()).any(|index| named[..index].contains(&named[index])) {
        return Err(CommandError::bad_usage(
            "give --on a different processor each time",
        ));
    }
    Ok(match source {
        Source::Firmware(..) | Source::Design(_) if named.is_empty() && processors.len() == 1 => {
            known().map(String::from).collect()
        }
        _ => named.to_vec(),
    })
}

fn source_of(arguments: &Inject) -> Result<Source, CommandError> {
    let flags = &arguments.executable;
    let target = arguments.target.first().cloned().unwrap_or_default();
    let is_design = is_design(&target)
        || (arguments.design.stimulus.is_some()
            && flags.exec.is_none()
            && workload_named(&target).is_none()
            && !is_program(&target));
    if !is_design && arguments.design != DesignFlags::default() {
        return Err(CommandError::bad_usage(
            "a flag that is only for a Verilog design is given; `steadycore inject --help` lists them",
        ));
    } else if !is_design && arguments.target.len() > 1 {
        return Err(CommandError::bad_usage(
            "only a Verilog design has several files; name one program, and any other with --compare",
        ));
    } else if is_design && arguments.cores.is_some() {
        return Err(CommandError::bad_usage(
            "a design counts as one core; leave out --cores",
        ));
    }
    let source = match (&flags.exec, workload_named(&target)) {
        _ if is_design => Source::Design(Box::new(inject_design::setup(
            arguments.target.clone(),
            arguments,
        )?)),
        (Some(path), _) => Source::Executable(Executable {
            path: path.clone(),
            arguments: flags.arguments.clone(),
            max_seconds: flags.run_seconds,
            max_mib: flags.run_memory,
            restarts: flags.restart,
        }),
        (None, Some(workload)) => Source::Workload(
            workload,
            arguments.cores.unwrap_or(workload.default_cores()),
        ),
        (None, None) => return firmware_source(target, arguments),
    };
    if arguments.firmware != FirmwareFlags::default() || !(is_design || arguments.alarms.is_empty())
    {
        return Err(CommandError::bad_usage(
            "a flag that is only for an ELF program is given; `steadycore inject --help` lists them",
        ));
    }
    Ok(source)
}

fn firmware_source(path: PathBuf, arguments: &Inject) -> Result<Source, CommandError> {
    let word = path.to_string_lossy();
    if !path.exists() && word.chars().all(char::is_alphanumeric) {
        let workloads = Vec::from_iter(
            Workload::value_variants()
                .iter()
                .filter_map(Workload::to_possible_value),
        );
        let names = Vec::from_iter(workloads.iter().map(|value| value.get_name()));
        let remedy = names::suggestion(&word, names.iter().copied())
            .unwrap_or(format!("name an ELF file, or one of {}", names.join(", ")));
        return Err(CommandError::bad_usage(format!(
            "\"{word}\" is neither a workload nor a file; {remedy}"
        )));
    }
    if arguments.cores.is_some() {
        return Err(CommandError::bad_usage(
            "a program runs on one core; leave out --cores",
        ));
    }
    let flags = &arguments.firmware;
    if arguments.injections == Some(0) && !flags.compare.is_empty() {
        return Err(CommandError::bad_usage(
            "builds are compared by their failures, so --compare needs more than 0 injections",
        ));
    }
    let is_target = |part: &Part| flags.targets.is_empty() || flags.targets.contains(part);
    let options = Options {
        targets: Part::ALL.into_iter().filter(is_target).collect(),
        memory: flags.memory.clone(),
        stubs: flags.stubs.clone(),
        stops: flags.stops.clone(),
        alarms: arguments.alarms.clone(),
        results: flags.results.clone(),
        max_cycles: flags.max_cycles.unwrap_or(firmware::DEFAULT_MAX_CYCLES),
    };
    Ok(Source::Firmware(ProgramFile::OnDisk(path), options))
}

/// Returns the campaign, and then the same campaign on each other build. Often only the protected
/// build has an alarm, so an alarm needs to be in only one of them.
fn with_other_builds(first: Campaign, others: &[PathBuf]) -> Result<Vec<Campaign>, CommandError> {
    let Source::Firmware(file, options) = &first.source else {
        return Ok(vec![first]);
    };
    let files = [file.clone()]
        .into_iter()
        .chain(others.iter().cloned().map(ProgramFile::OnDisk));
    let mut builds = Vec::new();
    for file in files {
        let alarms = firmware::known_code(&file.read()?, &options.alarms);
        builds.push((file, alarms));
    }
    let mut unknown = options.alarms.clone();
    unknown.retain(|alarm| builds.iter().all(|(_, own)| !own.contains(alarm)));
    let campaign = |(file, own): &(ProgramFile, Vec<String>)| {
        let options = Options {
            alarms: [&own[..], &unknown].concat(),
            ..options.clone()
        };
        Campaign {
            source: Source::Firmware(file.clone(), options),
            ..first.clone()
        }
    };
    Ok(builds.iter().map(campaign).collect())
}
