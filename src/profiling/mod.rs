//! Runs a campaign on a built-in workload, a program, a model or a design, for the command line
//! and the workbench.

#[cfg(not(target_arch = "wasm32"))]
mod child;
mod design;
mod design_campaign;
#[cfg(not(target_arch = "wasm32"))]
mod executable;
pub mod failure_mode;
mod fault_list;
mod request;
#[cfg(test)]
mod tests;
mod timing;
#[cfg(not(target_arch = "wasm32"))]
mod yosys;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::disk::FileError;
use crate::firmware::{Firmware, FirmwareError, Part};
use crate::injection::{Instrumented, Plan, Policy, Selection, Target, Trap, inject};
use crate::model::{Measured, Model, SoftErrors};
use crate::report::soft_errors::campaign::{Build, Measurement};
use crate::search::control::JobControl;
use crate::study::voltage::campaigns::{self, Profiles};
use crate::workloads::Workload;
pub use design::{Definition, DesignError, DesignFiles, DesignSetup, Elaboration, Trace};
use fault_list::FaultListError;
pub use request::{Campaign, DEFAULT_INJECTIONS, Executable, Extent, ProgramFile, Source};
pub use timing::TimedTask;

/// Returns the header for C++ and SystemC models, as one file.
pub fn header() -> String {
    include_str!("../../include/steadycore.h")
        .replace(
            "#include \"steadycore_simulation.h\"",
            include_str!("../../include/steadycore_simulation.h").trim_end(),
        )
        .replace(
            "#include \"steadycore_words.h\"",
            include_str!("../../include/steadycore_words.h").trim_end(),
        )
}

#[derive(Debug, thiserror::Error)]
pub enum CampaignError {
    #[error("the decoder runs on 2 to 5 cores")]
    DecoderCores,
    #[error("this workload runs on 2 cores")]
    WorkloadCores,
    #[error(transparent)]
    Trap(#[from] Trap),
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{}: {}", .0.display(), .1)]
    Firmware(PathBuf, FirmwareError),
    #[cfg(not(target_arch = "wasm32"))]
    #[error("{}: {}", .0.display(), .1)]
    Executable(PathBuf, executable::ExecutableError),
    #[cfg(target_arch = "wasm32")]
    #[error("a browser cannot start a model; use the desktop program")]
    InBrowser,
    #[error(transparent)]
    Design(#[from] DesignError),
    #[error("all upsets would take too long; make a sample")]
    OverBudget,
    #[error("{0}: {1}")]
    FaultList(String, FaultListError),
    #[error("{hosts} processors are named for the cores {cores}; name one for each core, in order")]
    Hosts { hosts: usize, cores: String },
}

impl Campaign {
    /// Runs the campaign. One that is stopped reports the runs so far.
    pub fn run(&self, control: &JobControl) -> Result<Measurement, CampaignError> {
        match &self.source {
            &Source::Workload(workload, cores) => {
                let program = workload.program(cores).ok_or(match workload {
                    Workload::Decoder => CampaignError::DecoderCores,
                    _ => CampaignError::WorkloadCores,
                })?;
                self.measure(
                    &Instrumented::new(&program)?,
                    &self.extent,
                    control,
                    |never| match never {},
                )
            }
            Source::Firmware(file, options) => {
                let firmware = Firmware::new(&file.stem(), file.read()?, options, control)
                    .map_err(|error| CampaignError::Firmware(file.path().to_owned(), error))?;
                let mut measurement =
                    self.measure(&firmware, &self.extent, control, |never| match never {})?;
                let mut behaviour = firmware.behaviour();
                measurement.notes.append(&mut behaviour.notes);
                measurement.program = Some((behaviour, firmware.blame(&measurement.findings)));
                Ok(measurement)
            }
            #[cfg(not(target_arch = "wasm32"))]
            Source::Executable(executable) => {
                let failure = |error| CampaignError::Executable(executable.path.clone(), error);
                let model = executable::Model::new(executable, control).map_err(failure)?;
                let mut measurement = self.measure(&model, &self.extent, control, failure)?;
                measurement.notes.extend(model.notes());
                Ok(measurement)
            }
            #[cfg(target_arch = "wasm32")]
            Source::Executable(_) => Err(CampaignError::InBrowser),
            Source::Design(setup) => self.run_on_design(setup, control),
        }
    }

    fn measure<T: Target>(
        &self,
        target: &T,
        extent: &Extent,
        control: &JobControl,
        failure: impl FnOnce(T::Error) -> CampaignError,
    ) -> Result<Measurement, CampaignError> {
        let cores = &target.fault_free().cores;
        if !self.hosts.is_empty() && self.hosts.len() != cores.len() {
            let names = Vec::from_iter(cores.iter().map(|core| core.name.as_str()));
            return Err(CampaignError::Hosts {
                hosts: self.hosts.len(),
                cores: crate::wording::listed(&names),
            });
        }
        let policy = Policy::default()
            .with_seed(self.seed)
            .with_adjacent_bits(self.adjacent_bits);
        let mut listed = Vec::new();
        let plan = match extent {
            Extent::Automatic => Plan::Sampled(policy.with_runs(DEFAULT_INJECTIONS)),
            &Extent::Sampled { injections, rate } => {
                let policy = policy.with_runs(injections);
                Plan::Sampled(rate.map_or(policy, |rate| policy.with_rate(rate)))
            }
            Extent::Exhaustive => Plan::Exhaustive(policy),
            Extent::Listed { name, text } => {
                let faults = fault_list::read(text, target, policy.adjacent_bits())
                    .map_err(|error| CampaignError::FaultList(name.clone(), error))?;
                let upsets;
                (listed, upsets) = faults.into_iter().unzip();
                Plan::Listed(upsets)
            }
        };
        let findings = inject(target, &plan, control).map_err(failure)?;
        let mut notes = Vec::new();
        if findings.was_stopped {
            let runs = findings.report.outcomes.runs();
            notes.push(match extent {
                Extent::Exhaustive if runs > 0 => {
                    format!("Stopped before all upsets were made, so these figures are from a sample of {runs} runs")
                }
                _ => format!("Stopped after {runs} runs"),
            });
        }
        Ok(Measurement {
            title: self.source.title(),
            findings,
            listed,
            program: None,
            design: None,
            notes,
        })
    }

    pub fn result(&self, measurement: &Measurement) -> CampaignResult {
        let findings = &measurement.findings;
        let profiles = Profiles::new(&measurement.title, findings, &self.hosts);
        let mut notes = measurement.notes.clone();
        if findings.selection == Selection::Listed {
            notes.push("Listed upsets are no even sample, so the profile assumes that every upset that is read corrupts the run".to_owned());
        }
        if let Source::Firmware(_, options) = &self.source
            && options.targets.contains(&Part::Memory)
        {
            notes.push("The profile counts the program's data as unprotected; if its memory has an error-correcting code, leave it out (--targets registers,pc)".to_owned());
        }
        let follows_the_paper = matches!(self.source, Source::Workload(..));
        CampaignResult {
            profiles: if follows_the_paper {
                profiles
            } else {
                profiles.with_shares_by_register(findings)
            },
            counts: failure_mode::measured_by(measurement),
            follows_the_paper,
            task: self.task.clone(),
            cycles: findings.report.cycles,
            notes,
        }
    }

    /// Returns what a comparison of builds needs, unless the campaign cannot be compared.
    pub fn build(&self, measurement: &Measurement) -> Option<Build> {
        let mut targets = match &self.source {
            Source::Workload(..) => return None,
            Source::Firmware(_, options) => {
                Vec::from_iter(options.targets.iter().map(|part| part.name())).join(", ")
            }
            Source::Executable(_) => "model".to_owned(),
            Source::Design(setup) => format!("flip-flops; {}", setup.criteria),
        };
        if self.adjacent_bits > 1 {
            targets += &format!("; {} bits an upset", self.adjacent_bits);
        }
        measurement.build(targets)
    }
}

/// What a campaign adds to a model.
#[derive(Serialize, Deserialize)]
pub struct CampaignResult {
    pub profiles: Profiles,
    /// What a failure mode can take from the campaign.
    pub counts: Option<Measured>,
    /// A built-in workload keeps to the paper's upset rate and to its one share for each core, which
    /// format version 1 can store.
    follows_the_paper: bool,
    task: Option<TimedTask>,
    cycles: u64,
    notes: Vec<String>,
}

impl CampaignResult {
    /// Returns notes on the campaign, and on what was changed and assumed.
    pub fn add_to(self, model: &mut Model) -> Vec<String> {
        let mut notes = self.notes;
        let host = self.profiles.first_host().to_owned();
        if model.soft_errors.is_none() && !self.follows_the_paper {
            model.soft_errors = Some(SoftErrors::at_sea_level());
            notes.push(format!(
                "Assumed {} FIT per Mbit, a usual upset rate at sea level; state that of your process",
                SoftErrors::USUAL_FIT_PER_MBIT
            ));
        }
        notes.extend(campaigns::attach(model, self.profiles));
        match self.task.map(|task| task.apply(model, &host, self.cycles)) {
            Some(Ok(changes)) => notes.extend(changes),
            Some(Err(error)) => notes.push(format!("No time was set, as {error}")),
            None => {}
        }
        notes
    }
}
