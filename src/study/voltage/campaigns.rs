//! Runs the built-in workloads under fault injection, and turns the results into register profiles.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::analysis::Assessment;
use crate::analysis::soft_error::{Pnr, cores, system};
use crate::injection::{CoreReport, Policy, Report, Trap, campaign_under};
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

/// A built-in workload, and the upsets to inject into it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Campaign {
    pub workload: Workload,
    pub cores: usize,
    pub injections: u64,
    pub seed: u64,
    pub rate: Option<f64>,
    pub adjacent_bits: u32,
    /// The processors that get the cores' profiles, in order. A core with no entry here gives its
    /// profile to the processor of the same name.
    pub hosts: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum CampaignError {
    #[error("the decoder runs on 2 to 5 cores")]
    DecoderCores,
    #[error("this workload runs on 2 cores")]
    WorkloadCores,
    #[error(transparent)]
    Trap(#[from] Trap),
}

/// The register profiles that a campaign measured, each with the name of its host processor.
#[derive(Serialize, Deserialize)]
pub struct Profiles {
    pub title: String,
    pub runs: u64,
    by_host: Vec<(String, Profile)>,
}

impl Campaign {
    /// Creates a campaign with one upset of one bit in each run.
    pub fn new((workload, cores): (Workload, usize), injections: u64, seed: u64) -> Self {
        Self {
            workload,
            cores,
            injections,
            seed,
            rate: None,
            adjacent_bits: 1,
            hosts: Vec::new(),
        }
    }

    /// Runs the campaign. A campaign that is stopped reports the runs so far.
    pub fn run(&self, control: &JobControl) -> Result<(Report, Profiles), CampaignError> {
        let program =
            self.workload
                .program(self.cores)
                .ok_or(if self.workload == Workload::Decoder {
                    CampaignError::DecoderCores
                } else {
                    CampaignError::WorkloadCores
                })?;
        let policy = Policy::default()
            .with_runs(self.injections)
            .with_seed(self.seed)
            .with_adjacent_bits(self.adjacent_bits);
        let should_continue = |done| {
            control.report("Injecting", done);
            !control.should_stop()
        };
        let report = campaign_under(
            &program,
            &self.rate.map_or(policy, |rate| policy.with_rate(rate)),
            should_continue,
        )?;
        let hosted = |(index, core): (usize, &CoreReport)| {
            (
                self.hosts.get(index).unwrap_or(&core.name).clone(),
                profile(core, report.cycles),
            )
        };
        let profiles = Profiles {
            title: self.workload.title(self.cores),
            runs: report.outcomes.failed().of,
            by_host: report.cores.iter().enumerate().map(hosted).collect(),
        };
        Ok((report, profiles))
    }
}

fn profile(core: &CoreReport, cycles: u64) -> Profile {
    let six_digits = |share: f64| format!("{share:.5e}").parse().unwrap_or(share);
    let to_register = |register: &crate::injection::RegisterReport| Register {
        name: register.name.clone(),
        bits: register.bits,
        active_cycles: register.active_cycles as f64,
        vulnerability: Some(six_digits(register.vulnerability)),
        hardened: false,
    };
    let registers = Arc::new(core.registers.iter().map(to_register).collect());
    Profile {
        cycles: Some(cycles as f64),
        busy_cycles: core.busy_cycles as f64,
        vulnerability: core.corrupting.estimate().map(six_digits),
        registers,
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
    let compared = |(index, workload): (usize, (Workload, usize))| {
        control.report(
            "Comparing workloads",
            index as f64 / Workload::ALL.len() as f64,
        );
        let (_, profiles) = control
            .quietly(|| Campaign::new(workload, COMPARISON_RUNS, seed).run(control))
            .ok()?;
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
