//! Runs the built-in workloads under injection, and turns what they show into profiles.

use std::sync::Arc;

use crate::analysis::soft_error::{Pnr, cores, system};
use crate::injection::{CoreReport, Policy, Report, campaign_under};
use crate::model::{Component, Failure, Kind, Model, Profile, Register, SoftErrors, Subsystem, assumed_core};
use crate::search::control::Control;
use crate::workloads::Workload;

const COMPARISON_RUNS: u64 = 1000;

/// A stopped campaign reports the runs so far.
pub fn inject(
    workload: Workload,
    cores: usize,
    policy: &Policy,
    control: &Control,
) -> Result<Report, String> {
    let program = workload.program(cores).ok_or(if workload == Workload::Decoder {
        "the decoder runs on 2 to 5 cores"
    } else {
        "this workload runs on 2 cores"
    })?;
    let goes_on = |done| {
        control.report("Injecting", done);
        !control.should_stop()
    };
    campaign_under(&program, policy, goes_on).map_err(|trap| trap.to_string())
}

fn profile(core: &CoreReport, cycles: u64) -> Profile {
    let short = |share: f64| format!("{share:.5e}").parse().unwrap_or(share);
    let register = |own: &crate::injection::RegisterReport| Register {
        name: own.name.clone(),
        bits: own.bits,
        active_cycles: own.active_cycles as f64,
        vulnerability: Some(short(own.vulnerability)),
    };
    let registers = Arc::new(core.registers.iter().map(register).collect());
    Profile {
        cycles: Some(cycles as f64),
        busy_cycles: core.busy_cycles as f64,
        vulnerability: core.corrupting.estimate().map(short),
        registers,
    }
}

/// Gives each core's profile to its one of the `hosts`, or else to the processor of its own name, and returns what
/// had to be assumed. An empty model gets a bus too.
pub fn attach(model: &mut Model, title: &str, report: &Report, hosts: &[String]) -> Vec<String> {
    let mut notes = Vec::new();
    model.forget_records();
    if model.subsystems.is_empty() && model.component("Bus").is_none() {
        title.clone_into(&mut model.name);
        model.description = format!(
            "Profiles from {} runs with injected faults. The cores' own figures are illustrative.",
            report.outcomes.failed().of
        );
        model.components.push(Component {
            note: "illustrative".to_owned(),
            ..Component::new("Bus", Kind::Interconnect, Failure::Fit(5.0))
        });
        model.subsystems.push(Subsystem {
            components: vec!["Bus".to_owned()],
            ..Subsystem::new("Bus", Kind::Interconnect)
        });
    }
    let names: Vec<&String> =
        report.cores.iter().enumerate().map(|(index, core)| hosts.get(index).unwrap_or(&core.name)).collect();
    let earlier =
        model.subsystems.iter().filter(|other| other.profile.is_some() && !names.contains(&&other.name));
    notes.extend(earlier.map(|other| {
        format!("\"{}\" keeps its earlier profile, and still counts in the system", other.name)
    }));
    for (core, name) in report.cores.iter().zip(names) {
        model.attach_profile(name, profile(core, report.cycles), &mut notes);
    }
    notes
}

/// What a comparison of workloads takes from the model: its rate and time, and its first profiled core's component and level.
pub fn basis(model: &Model) -> (SoftErrors, Component, Option<String>) {
    let like = cores(model).first().map(|core| (core.part.clone(), Some(core.level.name.clone())));
    let (part, level) = like.unwrap_or((assumed_core("Core"), None));
    (SoftErrors { harden_bits: None, ..model.soft_errors.unwrap_or_default() }, part, level)
}

/// Every workload on every number of cores.
pub fn compare(model: &Model, seed: u64, control: &Control) -> Vec<(String, Pnr)> {
    let (settings, part, level) = basis(model);
    let compared = |(index, (workload, count)): (usize, (Workload, usize))| {
        control.report("Comparing workloads", index as f64 / Workload::ALL.len() as f64);
        let report = control
            .quietly(|| {
                inject(
                    workload,
                    count,
                    &Policy::default().with_runs(COMPARISON_RUNS).with_seed(seed),
                    control,
                )
            })
            .ok()?;
        let subsystem = |core: &CoreReport| Subsystem {
            components: vec![part.name.clone()],
            level: level.clone(),
            profile: Some(profile(core, report.cycles)),
            ..Subsystem::new(&core.name, Kind::Processor)
        };
        let (subsystems, soft_errors) = (report.cores.iter().map(subsystem).collect(), Some(settings));
        let own = Model { components: vec![part.clone()], subsystems, soft_errors, ..Model::default() };
        (!control.should_stop()).then(|| (workload.title(count), system(&cores(&own))))
    };
    Workload::ALL.into_iter().enumerate().map_while(compared).collect()
}
