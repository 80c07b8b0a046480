//! Turns the results of campaigns into register profiles, and compares the built-in workloads.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::analysis::Assessment;
use crate::analysis::soft_error::{Pnr, cores, system};
use crate::injection::{
    CoreReport, Findings, Instrumented, Plan, Policy, RegisterReport, Selection, Share, inject,
};
use crate::model::{
    Component, FailureLaw, Kind, Level, Model, Profile, Register, SoftErrors, Subsystem, System,
    assumed_core,
};
use crate::search::control::JobControl;
use crate::workloads::Workload;

/// The number of injections into each workload of a comparison.
const COMPARISON_RUNS: u64 = 1000;
/// The illustrative failure rate of the bus that an empty model gets.
const ASSUMED_BUS_FIT: f64 = 5.0;

/// A register's own share of corrupting errors is taken from at least this many sampled runs.
const MIN_RUNS_FOR_A_SHARE: u64 = 30;

/// The register profiles that a campaign measured, each with the name of its host processor.
#[derive(Serialize, Deserialize)]
pub struct Profiles {
    pub title: String,
    pub runs: u64,
    by_host: Vec<(String, Profile)>,
}

impl Profiles {
    /// A core with no entry in `hosts` gives its profile to the processor of the same name.
    pub fn new(title: &str, findings: &Findings, hosts: &[String]) -> Self {
        let report = &findings.report;
        let hosted = |(index, core): (usize, &CoreReport)| {
            let profile = Profile {
                cycles: Some(report.cycles as f64),
                busy_cycles: core.busy_cycles as f64,
                vulnerability: corrupting_share(findings, core.corrupting),
                registers: Arc::new(core.registers.iter().map(register).collect()),
            };
            (hosts.get(index).unwrap_or(&core.name).clone(), profile)
        };
        Self {
            title: title.to_owned(),
            runs: report.outcomes.runs(),
            by_host: report.cores.iter().enumerate().map(hosted).collect(),
        }
    }

    /// Gives each register its own share of corrupting errors. The registers that a sample has
    /// seldom hit get the share of all of them together.
    pub fn with_shares_by_register(mut self, findings: &Findings) -> Self {
        let is_sure = |share: Share| {
            findings.selection == Selection::Exhaustive || share.of >= MIN_RUNS_FOR_A_SHARE
        };
        for ((_, profile), core) in self.by_host.iter_mut().zip(&findings.report.cores) {
            let shares = core.registers.iter().map(|register| register.corrupting);
            let mut pooled = Share::default();
            for share in shares.clone().filter(|&share| !is_sure(share)) {
                pooled.add(share.count, share.of);
            }
            for (register, own) in Arc::make_mut(&mut profile.registers).iter_mut().zip(shares) {
                let share = Some(own).filter(|&own| is_sure(own)).unwrap_or(pooled);
                let is_exposed = register.vulnerability != Some(0.0);
                register.corrupting =
                    corrupting_share(findings, share).filter(|_| is_exposed && is_sure(share));
            }
        }
        self
    }

    pub fn first_host(&self) -> &str {
        self.by_host.first().map_or("", |(host, _)| host)
    }
}

fn six_digits(share: f64) -> f64 {
    format!("{share:.5e}").parse().unwrap_or(share)
}

fn corrupting_share(findings: &Findings, share: Share) -> Option<f64> {
    let is_even = findings.selection != Selection::Listed;
    share.estimate().filter(|_| is_even).map(six_digits)
}

fn register(report: &RegisterReport) -> Register {
    Register {
        name: report.name.clone(),
        bits: report.bits,
        active_cycles: report.active_cycles as f64,
        vulnerability: Some(six_digits(report.vulnerability)),
        ..Register::default()
    }
}

/// Gives each profile to its host, and returns notes on what had to be assumed. An empty model also
/// gets a bus.
pub fn attach(
    model: &mut Model,
    Profiles {
        title,
        runs,
        by_host,
    }: Profiles,
) -> Vec<String> {
    let mut notes = Vec::new();

    if model.subsystems.is_empty() && model.component("Bus").is_none() {
        model.name = title;
        model.description = format!(
            "Profiles from {runs} runs with injected faults. The cores' own figures are \
             illustrative."
        );
        model.components.push(Component {
            note: "illustrative".to_owned(),
            ..Component::new("Bus", Kind::Interconnect, FailureLaw::Fit(ASSUMED_BUS_FIT))
        });
        model.subsystems.push(Subsystem {
            components: vec!["Bus".to_owned()],
            ..Subsystem::new("Bus", Kind::Interconnect)
        });
    }
    let is_host = |name: &String| by_host.iter().any(|(host, _)| host == name);
    let earlier = model
        .subsystems
        .iter()
        .filter(|other| other.profile.is_some() && !is_host(&other.name));
    notes.extend(earlier.map(|other| {
        format!(
            "\"{}\" keeps its earlier profile, and still counts in the system",
            other.name
        )
    }));
    for (name, profile) in by_host {
        model.attach_profile(&name, profile, &mut notes);
    }
    notes
}

/// What a comparison of workloads takes from a design: the upset settings, and the component and
/// level of the first profiled core.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ComparisonBasis {
    settings: SoftErrors,
    component: Component,
    level: Level,
}

impl ComparisonBasis {
    pub fn of(assessment: &Assessment) -> Self {
        let settings = SoftErrors {
            harden_bits: None,
            ..assessment.model.soft_errors.unwrap_or_default()
        };
        match assessment.cores().unwrap_or_default().first() {
            Some(core) => Self {
                settings,
                component: core.part.clone(),
                level: core.level.clone(),
            },
            None => {
                let component = assumed_core("Core");
                Self {
                    settings,
                    level: component.levels[0].clone(),
                    component,
                }
            }
        }
    }
}

/// Returns the system PNR of every workload on every number of cores. A job that is stopped returns
/// the workloads that it finished.
pub fn compare(basis: &ComparisonBasis, seed: u64, control: &JobControl) -> Vec<(String, Pnr)> {
    let compared = |(index, (workload, core_count)): (usize, (Workload, usize))| {
        control.report(
            "Comparing workloads",
            index as f64 / Workload::ALL.len() as f64,
        );
        let program = workload.program(core_count)?;
        let target = Instrumented::new(&program).ok()?;
        let plan = Plan::Sampled(Policy::default().with_runs(COMPARISON_RUNS).with_seed(seed));
        let Ok(findings) = control.quietly(|| inject(&target, &plan, control));
        let profiles = Profiles::new(&workload.title(core_count), &findings, &[]);
        let core = |(name, profile): &(String, Profile)| Subsystem {
            components: vec![basis.component.name.clone()],
            level: Some(basis.level.name.clone()),
            profile: Some(profile.clone()),
            ..Subsystem::new(name, basis.component.kind)
        };
        let plain_cores = System::of_valid(Model {
            components: vec![Component {
                based_on: None,
                speed: 1.0,
                ..basis.component.clone()
            }],
            subsystems: profiles.by_host.iter().map(core).collect(),
            soft_errors: Some(basis.settings),
            ..Model::default()
        })?;
        (!control.should_stop()).then(|| {
            (
                profiles.title.clone(),
                system(&cores(plain_cores.as_stated())),
            )
        })
    };
    Workload::ALL
        .into_iter()
        .enumerate()
        .map_while(compared)
        .collect()
}
