//! Getting profiles in the background, from a workload or from a waveform, and what is shown of them.

mod waveform_dialog;
mod workload_dialog;

use std::path::PathBuf;

use super::Workbench;
use super::commands::Command;
use super::dialogs::Dialog;
use super::job::{Job, Update};
use super::panels::{ChartTab, TableTab};
use crate::analysis::soft_error::Pnr;
use crate::formats::waveform::Survey;
use crate::import::Imported;
use crate::import::waveform::{Corrections, Waveform};
use crate::injection::{Policy, Report};
use crate::model::{Component, Model, Profile, SoftErrors};
use crate::report::sentence;
use crate::report::soft_errors::View;
use crate::search::control::Control;
use crate::study::{Study, campaigns};
pub use waveform_dialog::WaveformDialog;
pub use workload_dialog::WorkloadDialog;

#[derive(Default)]
pub struct Profiling {
    pub view: View,
    /// Of the chart of registers.
    pub page: usize,
    /// The register that the inspector shows of the selected processor.
    pub register: usize,
    /// The last one, with its workload's title.
    pub campaign: Option<(String, Report)>,
    pub compared: Option<Comparison>,
    pub job: Option<Job<Result<Profiled, String>>>,
}

pub struct Comparison {
    basis: Box<(SoftErrors, Component, Option<String>)>,
    pub workloads: Vec<(String, Pnr)>,
}

pub enum ProfileAction {
    Show(View, usize),
    Inspect(usize),
    Run(WorkloadDialog),
    /// Guesses anew, with this clock if one is named.
    Survey(PathBuf, Option<String>),
    Read(Waveform, Survey),
}

pub enum Profiled {
    Campaign(WorkloadDialog, Report),
    Compared(Comparison),
    Surveyed(Waveform, Survey),
    /// A waveform in which no clock could be guessed.
    Unclear(PathBuf, String),
    Read(Waveform, Vec<(String, Profile)>),
}

impl Profiling {
    pub fn follow(&mut self, model: &Model, is_sound: bool) {
        self.compared.take_if(|compared| is_sound && *compared.basis != campaigns::basis(model));
    }
}

impl Workbench {
    fn start_profiling(&mut self, work: impl FnOnce(&Control) -> Result<Profiled, String> + Send + 'static) {
        self.session.profiling.job = Some(Job::start(&self.context, None, |control, _| work(control)));
    }

    pub(super) fn compare_workloads(&mut self) {
        let (model, seed) = (self.session.document.model().clone(), self.preferences.search.seed);
        self.perform(Command::Choose(Study::Voltage).into());
        self.preferences.chart_tab = ChartTab::Workloads;
        self.start_profiling(move |control| {
            Ok(Profiled::Compared(Comparison {
                basis: Box::new(campaigns::basis(&model)),
                workloads: campaigns::compare(&model, seed, control),
            }))
        });
    }

    pub(super) fn handle_profile(&mut self, action: ProfileAction) {
        let profiling = &mut self.session.profiling;
        match action {
            ProfileAction::Show(view, page) => (profiling.view, profiling.page) = (view, page),
            ProfileAction::Inspect(register) => profiling.register = register,
            ProfileAction::Run(run) => self.start_profiling(move |control| {
                let policy = Policy::default()
                    .with_runs(run.injections)
                    .with_seed(run.seed)
                    .with_adjacent_bits(run.adjacent_bits);
                let policy = run.rate.map_or(policy, |rate| policy.with_rate(rate));
                campaigns::inject(run.workload, run.cores, &policy, control)
                    .map(|report| Profiled::Campaign(run, report))
            }),
            ProfileAction::Survey(path, clock) => self.start_profiling(move |control| {
                control.report("Reading the waveform", 0.0);
                let waveform = Waveform::open(&path).map_err(|error| error.to_string())?;
                match waveform
                    .survey(clock.as_deref(), &Corrections::default())
                    .map_err(|error| error.to_string())
                {
                    Ok(survey) => Ok(Profiled::Surveyed(waveform, survey)),
                    Err(cause) if cause.contains("no clock") => Ok(Profiled::Unclear(path, cause)),
                    Err(cause) => Err(cause),
                }
            }),
            ProfileAction::Read(waveform, survey) => self.start_profiling(move |control| {
                control.report("Counting cycles", 0.5);
                let profiles = waveform.profiles(&survey).map_err(|error| error.to_string())?;
                if control.should_stop() {
                    Err("the import was stopped".to_owned())
                } else {
                    Ok(Profiled::Read(waveform, profiles))
                }
            }),
        }
        self.session.forget();
    }

    pub(super) fn poll_profiling(&mut self) {
        match Job::poll(&mut self.session.profiling.job) {
            Some(Update::Finished(Ok(Profiled::Campaign(run, report)))) => {
                let (mut model, title) = (self.session.model().clone(), run.workload.title(run.cores));
                let mut notes = campaigns::attach(&mut model, &title, &report, &run.hosts);
                notes.push(format!("Took the profiles from {} runs", report.outcomes.failed().of));
                self.take_in("Run workload", Imported { model, notes });
                self.session.profiling.campaign = Some((title, report));
                self.preferences.table_tab = TableTab::Injection;
            }
            Some(Update::Finished(Ok(Profiled::Compared(compared)))) => {
                self.session.profiling.compared =
                    Some(compared).filter(|compared| !compared.workloads.is_empty());
                self.session.follow_document();
            }
            Some(Update::Finished(Ok(Profiled::Surveyed(waveform, survey)))) => {
                self.dialogs.push(Dialog::Waveform(Box::new(WaveformDialog::of(waveform, survey))))
            }
            Some(Update::Finished(Ok(Profiled::Unclear(path, cause)))) => {
                self.dialogs.push(Dialog::Waveform(Box::new(WaveformDialog::without_clock(path, cause))))
            }
            Some(Update::Finished(Ok(Profiled::Read(waveform, profiles)))) => {
                self.take_in("Import", waveform.added_to(self.session.model(), profiles))
            }
            Some(Update::Finished(Err(cause)) | Update::Failed(cause)) => {
                self.alert("No profile was made", if cause.contains(": ") { cause } else { sentence(&cause) })
            }
            Some(Update::Partial(_)) | None => {}
        }
    }
}
